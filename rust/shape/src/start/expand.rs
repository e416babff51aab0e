//! Turning an unknown reference into the lists or trees that it can be.

use super::Assumption;
use crate::heap::{Fill, Heap, Hole, Id, Kind, Segment, Traits, Value, Width};
use heapspec_polyhedra::Domain;

/// A new segment of old objects, of which nothing is known but the shape.
fn segment<D: Domain>(heap: &mut Heap<D>, family: usize, exit: Option<Value>) -> Id {
    let layout = &heap.cx.layouts[family];
    let segment = Segment {
        layout: family,
        first: heap.fresh_numbers(layout),
        hole: exit.map(|target| Hole { target, last: heap.fresh_numbers(layout) }),
        length: heap.fresh_length(),
        backs: layout.backs.iter().map(|field| (heap.arbitrary(field.ty), Fill::Any)).collect(),
        payloads: vec![Fill::Any; layout.payloads.len()],
        suspended: false,
        bare_path: exit.is_some() && !layout.is_list(),
    };
    heap.add(layout.class, Traits::OLD, Kind::Segment(segment))
}

/// The cases in which the unknown reference at `id` is an object that the heap already describes.
fn known_objects<'a, D: Domain>(heap: &Heap<'a, D>, id: Id) -> Vec<Heap<'a, D>> {
    let bind = |(mut heap, alias): (Heap<'a, D>, Id)| {
        heap.bind(id, Value::Node(alias));
        heap
    };
    heap.aliases(heap.node(id).class).into_iter().map(bind).collect()
}

/// Makes the unknown reference at `id` a path through new objects, and gives the unknown reference at its end.
fn path<D: Domain>(heap: &mut Heap<D>, id: Id, family: usize) -> Id {
    let end = heap.add(heap.cx.layouts[family].class, Traits::OLD, Kind::Unknown { nullable: true });
    let path = segment(heap, family, Some(Value::Node(end)));
    heap.bind(id, Value::Node(path));
    end
}

impl Assumption<'_> {
    /// Cases that cover the heap, in which as much as is sound is known of the shape of what `root` reaches.
    pub(super) fn expand<'a, D: Domain>(&self, heap: Heap<'a, D>, root: Value, family: usize) -> Vec<Heap<'a, D>> {
        if heap.cx.layouts[family].is_list() {
            let mut cases = lists(heap, root, family);
            cases.retain(|heap| !self.apply_to_named(heap.clone()).is_empty());
            return cases;
        }
        let Some(id) = heap.as_unknown(root).filter(|_| heap.web != Some(family)) else { return vec![heap] };
        if !self.implies_tree(&heap, id, family) {
            return self.web(heap, id, family);
        }
        let mut tree = heap.clone();
        let top = segment(&mut tree, family, None);
        tree.bind(id, Value::Node(top));
        heap.test_null(root, true).into_iter().chain(self.refine(tree, top)).collect()
    }

    /// Makes the web of what the unknown reference reaches, if that can only be new objects.
    fn web<'a, D: Domain>(&self, mut heap: Heap<'a, D>, id: Id, family: usize) -> Vec<Heap<'a, D>> {
        if heap.web.is_some() || !known_objects(&heap, id).is_empty() {
            return vec![heap];
        }
        let null = heap.clone().test_null(Value::Node(id), true);
        let first_private = heap.fresh(Width::Int);
        let mut onward = heap.clone();
        let end = path(&mut onward, id, family);
        let layout = &heap.cx.layouts[family];
        let members = [(heap.clone(), id), (onward, end)].map(|(mut heap, member)| {
            heap.node_mut(member).kind = Kind::Cell(Vec::new());
            (heap, member)
        });
        self.refine_web(&mut heap, layout, members, first_private);
        heap.web = Some(family);
        let root = heap.member(layout);
        heap.bind(id, Value::Node(root));
        null.into_iter().chain([heap]).collect()
    }

    /// Whether the assumption rules out every way in which what the unknown reference reaches could fail to be a
    /// tree of new objects: meeting a known object, a cycle, or two ways to one object.
    fn implies_tree<D: Domain>(&self, heap: &Heap<D>, id: Id, family: usize) -> bool {
        let mut witnesses: Vec<_> = known_objects(heap, id).into_iter().map(|heap| (heap, vec![id])).collect();
        let mut onward = heap.clone();
        let end = path(&mut onward, id, family);
        witnesses.extend(known_objects(&onward, end).into_iter().map(|heap| (heap, vec![end])));
        witnesses.extend(diamonds(heap.clone(), id, family));
        witnesses.extend(diamonds(onward, end, family));
        witnesses.into_iter().all(|(witness, focus)| {
            let focus: Vec<_> = focus.into_iter().filter_map(|id| witness.find(Value::Node(id)).id()).collect();
            if self.evaluator.focused(&focus).cases(witness.clone(), &self.quantified, true).is_empty() {
                return true;
            }
            // Links to parents and counts of predecessors clash only at the objects just before the meeting point.
            let paths = witness.objects().into_iter().filter(|&id| witness.segment(id).is_some_and(|s| s.bare_path));
            let named = paths.fold(vec![(witness.clone(), focus)], |cases, path| {
                let with_last = |(heap, focus): (_, Vec<Id>)| {
                    Heap::unfold_last(heap, path)
                        .into_iter()
                        .map(move |(heap, last)| (heap, [&focus[..], &[last]].concat()))
                };
                cases.into_iter().flat_map(with_last).collect()
            });
            named.into_iter().all(|(heap, focus)| {
                let survivors = self.evaluator.focused(&focus).cases(heap, &self.quantified, true);
                self.evaluator.in_each(survivors, &self.plain, true).is_empty()
            })
        })
    }
}

/// Along one field, an object leads through new objects to null or to an object that has been met already.
fn lists<D: Domain>(mut heap: Heap<D>, root: Value, family: usize) -> Vec<Heap<D>> {
    let field = heap.cx.layouts[family].spine[0];
    let (mut at, mut seen) = (heap.find(root), Vec::new());
    while let Some(id) = at.id().filter(|id| !seen.contains(id) && heap.as_unknown(at).is_none()) {
        seen.push(id);
        at = match heap.segment(id) {
            Some(Segment { layout, hole: Some(hole), .. }) if *layout == family => heap.find(hole.target),
            Some(_) => return vec![heap],
            None => heap.field(id, field),
        };
    }
    let Some(id) = heap.as_unknown(at) else { return vec![heap] };
    let mut onward = heap.clone();
    let end = path(&mut onward, id, family);
    let mut cases = Vec::new();
    for (heap, id) in [(heap, id), (onward, end)] {
        cases.extend(known_objects(&heap, id).into_iter().flat_map(|heap| lists(heap, root, family)));
        cases.extend(heap.test_null(Value::Node(id), true));
    }
    cases
}

/// The heaps in which two fields of the new object at `fork` lead, by separate paths, to one more new object.
fn diamonds<D: Domain>(mut heap: Heap<D>, fork: Id, family: usize) -> Vec<(Heap<D>, Vec<Id>)> {
    let layout = &heap.cx.layouts[family];
    heap.node_mut(fork).kind = Kind::Cell(Vec::new());
    let meeting = heap.add(layout.class, Traits::OLD, Kind::Cell(Vec::new()));
    let mut cases = Vec::new();
    for (at, &first) in layout.spine.iter().enumerate() {
        for &second in &layout.spine[..at] {
            for direct in [[true, true], [true, false], [false, true], [false, false]] {
                let mut heap = heap.clone();
                for (field, direct) in [first, second].into_iter().zip(direct) {
                    let target = if direct { meeting } else { segment(&mut heap, family, Some(Value::Node(meeting))) };
                    heap.set(fork, field, Value::Node(target));
                }
                cases.push((heap, vec![fork, meeting]));
            }
        }
    }
    cases
}
