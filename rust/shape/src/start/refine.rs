//! Putting an assumption on the edges of a segment.
//!
//! For each edge, an arbitrary member is materialised and the assumption is applied to it. What is left of the member's
//! numbers, over all cases, holds of every member.

use super::Assumption;
use crate::heap::{Edge, End, Fill, Heap, Id, Value, WEB, Width};
use crate::layout::Layout;
use heapspec_polyhedra::{Domain, Var};
use std::collections::BTreeMap;

/// What has been seen of the members of one segment.
struct Observed<D> {
    edges: BTreeMap<Edge, D>,
    backs: Vec<Fill>,
    payloads: Vec<Fill>,
    /// The numeric fields that differ from an argument in every object.
    avoided: Vec<(usize, Var)>,
    /// The variables from this one on belong to single cases.
    first_private: Var,
}

impl<D: Domain> Observed<D> {
    fn add(&mut self, edge: Edge, heap: &mut Heap<D>, layout: &Layout, members: &[Id]) {
        let numbers: Vec<_> = members.iter().map(|&member| heap.numbers(member, layout)).collect();
        let ends = [End::Source, End::Target].into_iter().zip(&numbers);
        let state = ends.fold(heap.values.clone(), |state, (end, numbers)| end.fixed(layout, state, numbers));
        let state = shared(&state, self.first_private);
        heap.cx.spend(4 * state.weight());
        self.edges.entry(edge).and_modify(|all| *all = all.join(&state)).or_insert(state);
    }

    fn edge(&self, edge: Edge) -> D {
        self.edges.get(&edge).cloned().unwrap_or_else(D::bottom)
    }
}

fn shared<D: Domain>(state: &D, first_private: Var) -> D {
    state.select(&state.vars().iter().filter(|&&var| var < first_private).map(|&var| (var, var)).collect::<Vec<_>>())
}

impl Assumption<'_> {
    /// Refines every list, and names its last object so that the assumption can be applied to that too.
    pub(super) fn refine_lists<'a, D: Domain>(&self, heap: Heap<'a, D>) -> Vec<Heap<'a, D>> {
        let mut lists = heap.objects();
        lists.retain(|&id| heap.segment(id).is_some_and(|segment| heap.layout(segment).is_list()));
        let refined = lists.iter().try_fold(heap, |heap, &id| self.refine(heap, id));
        lists.iter().fold(refined.into_iter().collect(), |heaps: Vec<_>, &id| {
            heaps.into_iter().flat_map(|heap| heap.unfold_last(id)).map(|case| case.0).collect()
        })
    }

    /// The heap with what the assumption says of a list, or of a tree without a hole.
    pub(super) fn refine<'a, D: Domain>(&self, mut heap: Heap<'a, D>, id: Id) -> Option<Heap<'a, D>> {
        let layout = heap.layout(heap.segment(id)?);
        let mut observed = Observed {
            edges: BTreeMap::new(),
            backs: vec![Fill::Absent; layout.backs.len()],
            payloads: vec![Fill::Absent; layout.payloads.len()],
            avoided: (0..layout.numbers.len())
                .flat_map(|field| self.probes.iter().map(move |&probe| (field, probe)))
                .collect(),
            first_private: heap.fresh(Width::Int),
        };
        for (case, member) in heap.clone().inner_objects(id).into_iter().chain([(heap.clone(), id)]) {
            let known = case.objects();
            for case in case.unfold(member) {
                self.examine(case, layout, member, &known, &mut observed);
            }
        }
        heap.strengthen(id, Edge::Each, &observed.edge(Edge::Each));
        let steps: Vec<_> = (0..layout.spine.len()).map(|field| observed.edge(Edge::Step(field))).collect();
        let any_step = steps.iter().fold(D::bottom(), |all, step| all.join(step));
        for (field, step) in steps.iter().enumerate() {
            let closure = closure(&mut heap, layout, step, &any_step, observed.first_private);
            heap.strengthen(id, Edge::Step(field), step);
            heap.strengthen(id, Edge::Below(field), &closure);
            heap.strengthen(id, Edge::Below(field), &observed.edge(Edge::Below(field)));
            if !layout.is_list() {
                heap.strengthen(id, Edge::Nil(field), &observed.edge(Edge::Nil(field)));
            }
        }
        let segment = heap.segment_mut(id)?;
        segment.backs.iter_mut().zip(observed.backs).for_each(|(back, fill)| back.1 = fill);
        segment.payloads = observed.payloads;
        heap.set_avoided(id, &observed.avoided);
        heap.relate_ends(id);
        heap.feasible()
    }

    /// Gives the heap the edges of a web, of which `members` cover every object.
    pub(super) fn refine_web<D: Domain>(
        &self,
        heap: &mut Heap<D>,
        layout: &Layout,
        members: [(Heap<D>, Id); 2],
        first_private: Var,
    ) {
        let mut observed = Observed {
            edges: BTreeMap::new(),
            backs: Vec::new(),
            payloads: Vec::new(),
            avoided: Vec::new(),
            first_private,
        };
        for (case, member) in members {
            let mut examine = |edge, case, focus: &[Id]| {
                for mut case in self.evaluator.focused(focus).cases(case, &self.quantified, true) {
                    observed.add(edge, &mut case, layout, focus);
                }
            };
            for (index, &field) in layout.spine.iter().enumerate() {
                let children = case.clone().read(Value::Node(member), field).into_iter();
                for (case, child) in children.flat_map(|(case, child)| case.resolve(child)) {
                    examine(Edge::Step(index), case, &[member, child]);
                }
            }
            examine(Edge::Each, case, &[member]);
        }
        for edge in (0..layout.spine.len()).map(Edge::Step).chain([Edge::Each]) {
            heap.strengthen(WEB, edge, &observed.edge(edge));
        }
    }

    /// Applies the assumption to the cell `member`, alone and with each object below it in its segment. Those are the
    /// children that were not `known` before it was unfolded.
    fn examine<D: Domain>(&self, heap: Heap<D>, layout: &Layout, member: Id, known: &[Id], observed: &mut Observed<D>) {
        let assume = |heap, focus: &[Id]| self.evaluator.focused(focus).cases(heap, &self.quantified, true);
        let children: Vec<_> = layout.spine.iter().map(|&field| heap.peek(member, field)).collect();
        for mut case in assume(heap.clone(), &[member]) {
            observed.add(Edge::Each, &mut case, layout, &[member]);
            let numbers = case.numbers(member, layout);
            observed.avoided.retain(|&(field, probe)| case.are_unequal(numbers[field], probe));
            for field in (0..children.len()).filter(|&field| children[field] == Some(Value::Null)) {
                observed.add(Edge::Nil(field), &mut case, layout, &[member]);
            }
            for (fill, &field) in observed.payloads.iter_mut().zip(&layout.payloads) {
                let value = case.field(member, field);
                *fill = fill.join(case.fill_of(value));
            }
        }
        for (field, child) in children.iter().enumerate() {
            let is_inside = |child: &Id| !known.contains(child) && heap.segment(*child).is_some();
            let Some(child) = child.and_then(Value::id).filter(is_inside) else { continue };
            for mut case in assume(heap.clone(), &[member, child]) {
                observed.add(Edge::Step(field), &mut case, layout, &[member, child]);
                observed.add(Edge::Below(field), &mut case, layout, &[member, child]);
                for (index, fill) in observed.backs.iter_mut().enumerate() {
                    let back = case.back(child, layout, index);
                    *fill = fill.join(if back == Value::Node(member) { Fill::Parent } else { case.fill_of(back) });
                }
            }
            for (case, descendant) in heap.clone().inner_objects(child) {
                for mut case in assume(case, &[member, descendant]) {
                    observed.add(Edge::Below(field), &mut case, layout, &[member, descendant]);
                }
            }
        }
    }
}

/// What holds of the two ends of a `first` step followed by any number of `further` ones.
fn closure<D: Domain>(heap: &mut Heap<D>, layout: &Layout, first: &D, further: &D, first_private: Var) -> D {
    let middle: Vec<_> = layout.numbers.iter().map(|field| heap.fresh(Width::of(field.ty))).collect();
    let onward = End::Source.at(layout, further, &middle);
    let mut all = first.clone();
    for round in 0.. {
        let mut longer = End::Target.at(layout, &all, &middle);
        longer.meet(&onward);
        let longer = shared(&longer, first_private);
        heap.cx.spend(8 * longer.weight());
        if all.includes(&longer) || heap.cx.is_stopped() {
            break;
        }
        all = if round < 2 { all.join(&longer) } else { all.widen(&all.join(&longer), &[]) };
    }
    all
}
