//! Materialisation: splitting a segment, by cases, so that one of its objects has a name.

use super::{Edge, End, Fill, Heap, Hole, Id, Kind, Segment, Value};
use heapspec_polyhedra::{Domain, Linear, Var};

impl<D: Domain> Heap<'_, D> {
    /// The cases in which the object `Node(id)` is a cell.
    pub fn unfold(self, id: Id) -> Vec<Self> {
        self.unfold_where(id, false)
    }

    /// The cases in which the object `Last(id)` is a cell, and that cell.
    pub fn unfold_last(self, id: Id) -> Vec<(Self, Id)> {
        let on_path = self.on_path(id).into_iter();
        on_path.flat_map(|(heap, id)| heap.unfold_where(id, true).into_iter().map(move |heap| (heap, id))).collect()
    }

    /// Every object of a segment but its first, by cases, as the first object of some segment.
    pub fn inner_objects(self, id: Id) -> Vec<(Self, Id)> {
        let mut cases = self.cut(id);
        if self.segment(id).is_some_and(|segment| segment.hole.is_some() && !self.layout(segment).is_list()) {
            for (heap, fork) in self.on_path(id) {
                let parts_from = heap.nodes.len();
                for heap in heap.unfold(fork) {
                    let is_side = |&part: &Id| heap.segment(part).is_some_and(|segment| segment.hole.is_none());
                    for side in (parts_from..heap.nodes.len()).filter(is_side) {
                        cases.extend(heap.clone().on_path(side));
                    }
                }
            }
        }
        cases
    }

    /// Every object on the way to a segment's hole, or every object of a segment that has none.
    fn on_path(self, id: Id) -> Vec<(Self, Id)> {
        let mut cases = self.cut(id);
        cases.push((self, id));
        cases
    }

    /// The segment at `id`, if splitting it keeps the stack of waiting calls in step.
    fn splittable(&self, id: Id) -> Option<&Segment> {
        let segment = self.segment(id)?;
        if segment.suspended {
            self.cx.give_up("a recursive call reaches the objects of its callers");
        }
        Some(segment)
    }

    fn unfold_where(self, id: Id, holds_hole: bool) -> Vec<Self> {
        let Some(segment) = self.splittable(id) else { return vec![self] };
        let branches = self.layout(segment).spine.len();
        let paths: Vec<_> = if segment.hole.is_some() { (0..branches).map(Some).collect() } else { vec![None] };
        let mut cases = Vec::new();
        for path in paths {
            let on_path = path.map_or(0, |field| 1 << field);
            let forbidden = if holds_hole { on_path } else { 0 } | if segment.bare_path { !on_path } else { 0 };
            for inner in (0..1 << branches).filter(|inner| inner & forbidden == 0) {
                cases.extend(self.clone().unfold_as(id, segment, path, inner));
            }
        }
        cases
    }

    /// The case in which field `path` of the first object leads to the hole, and the fields in the bit set `inner`
    /// point to further objects of the segment.
    fn unfold_as(mut self, id: Id, segment: &Segment, path: Option<usize>, inner: u32) -> Option<Self> {
        let (layout, first) = (self.layout(segment), &segment.first);
        let mut fields: Vec<_> = layout.numbers.iter().zip(first).map(|(&f, &var)| (f, Value::Var(var))).collect();
        let (mut parts, mut last) = (Vec::new(), Value::Node(id));
        for (index, &field) in layout.spine.iter().enumerate() {
            let hole = segment.hole.as_ref().filter(|_| path == Some(index));
            if hole.is_some() {
                self.name_on_path(id, segment, index, first);
            }
            if inner >> index & 1 == 1 {
                let part = self.add_part(id, segment, (Value::Node(id), first), index, hole.cloned())?;
                last = if hole.is_some() { Value::Last(part) } else { last };
                fields.push((field, Value::Node(part)));
                parts.push(part);
            } else if let Some(hole) = hole {
                first.iter().zip(&hole.last).for_each(|(&a, &b)| self.values.assume_zero(&(Linear::from(a) - b)));
                self.learn(&self.edge(id, Edge::Exit(index)));
                fields.push((field, hole.target));
            } else if !segment.bare_path {
                self.learn(&End::Source.at(layout, &self.edge(id, Edge::Nil(index)), first));
                fields.push((field, Value::Null));
            }
            self = self.feasible()?;
        }
        fields.extend(layout.backs.iter().zip(&segment.backs).map(|(&field, back)| (field, back.0)));
        for (&field, &fill) in layout.payloads.iter().zip(&segment.payloads) {
            fields.push((field, self.filling(fill, field, Value::Null)?));
        }
        self.remove(id);
        self.node_mut(id).kind = Kind::Cell(fields);
        self.redirect(Value::Last(id), last);
        self.finish_split(segment, 1, &parts)
    }

    /// The cases in which a segment is two, the second holding its hole if it has one; and that second one.
    fn cut(&self, id: Id) -> Vec<(Self, Id)> {
        let Some(segment) = self.splittable(id) else { return Vec::new() };
        (0..self.layout(segment).spine.len()).filter_map(|field| self.clone().cut_at(id, segment, field)).collect()
    }

    fn cut_at(mut self, id: Id, segment: &Segment, field: usize) -> Option<(Self, Id)> {
        let layout = self.layout(segment);
        let last = self.fresh_numbers(layout);
        let rest = self.nodes.len();
        self.redirect(Value::Last(id), Value::Last(rest));
        self.add_part(id, segment, (Value::Last(id), &last), field, segment.hole.clone())?;
        let named = self.segment(rest)?.first.clone();
        for index in 0..layout.spine.len() {
            let below = self.edge(id, Edge::Below(index));
            self.strengthen(id, layout.toward(index), &End::Target.at(layout, &below, &named));
            if !layout.is_list() {
                self.edges.insert((id, Edge::Across(index, rest)), below);
                self.edges.insert((id, Edge::Exit(index)), if index == field { D::top() } else { D::bottom() });
            }
        }
        self.name_on_path(id, segment, field, &last);
        let length = self.fresh_length();
        let front = self.segment_mut(id)?;
        (front.hole, front.length) = (Some(Hole { target: Value::Node(rest), last }), length);
        Some((self.finish_split(segment, 0, &[id, rest])?, rest))
    }

    /// Learns that the object with these numbers is one of a segment whose `field` leads to the hole.
    fn name_on_path(&mut self, id: Id, segment: &Segment, field: usize, numbers: &[Var]) {
        let layout = self.layout(segment);
        self.learn(&End::Source.at(layout, &self.edge(id, layout.toward(field)), numbers));
        let across = self.edges.range((id, Edge::Across(field, 0))..=(id, Edge::Across(field, Id::MAX)));
        for (edge, state) in across.map(|(key, state)| (key.1, state.clone())).collect::<Vec<_>>() {
            if let Edge::Across(_, to) = edge {
                self.strengthen(to, Edge::Each, &End::Source.opposite(layout, &state, numbers));
            }
        }
    }

    /// Adds the part of the segment at `id` that hangs from `field` of its object `parent`. It is the next node.
    fn add_part(
        &mut self,
        id: Id,
        whole: &Segment,
        parent: (Value, &[Var]),
        field: usize,
        hole: Option<Hole>,
    ) -> Option<Id> {
        let layout = self.layout(whole);
        let (step, below) = (self.edge(id, Edge::Step(field)), self.edge(id, Edge::Below(field)));
        if step.is_bottom() {
            return None;
        }
        let part = self.add(self.node(id).class, self.node(id).traits, Kind::Same(Value::Null));
        let mut backs = Vec::new();
        for (&back, &(_, fill)) in layout.backs.iter().zip(&whole.backs) {
            backs.push((self.filling(fill, back, parent.0)?, fill));
        }
        let inherit = |(&(owner, edge), state): (&(Id, Edge), &D)| match edge {
            Edge::Across(field, to) if to == id => Some(((owner, Edge::Across(field, part)), state.clone())),
            Edge::Toward(_) | Edge::Exit(_) | Edge::Across(..) if hole.is_none() => None,
            _ => (owner == id).then(|| ((part, edge), state.clone())),
        };
        let inherited: Vec<_> = self.edges.iter().filter_map(inherit).collect();
        self.edges.extend(inherited);
        self.set_avoided(part, &self.listed_as_avoided(id));
        let (first, length) = (self.fresh_numbers(layout), self.fresh_length());
        self.learn(&End::Target.at(layout, &End::Source.at(layout, &step, parent.1), &first));
        self.strengthen(part, Edge::Each, &End::Source.opposite(layout, &below, parent.1));
        self.node_mut(part).kind = Kind::Segment(Segment { first, hole, length, backs, ..whole.clone() });
        Some(part)
    }

    /// A value that `fill` allows.
    fn filling(&mut self, fill: Fill, field: heapspec_classes::FieldRef, parent: Value) -> Option<Value> {
        match fill {
            Fill::Absent => None,
            Fill::Parent => Some(parent),
            Fill::Null => Some(Value::Null),
            Fill::Object | Fill::Any => Some(self.unknown(field.ty.class()?, fill == Fill::Any)),
        }
    }

    /// Records that `whole` is now `cells` cells and the segments `parts`.
    fn finish_split(mut self, whole: &Segment, cells: i128, parts: &[Id]) -> Option<Self> {
        if let Some(length) = whole.length {
            let lengths = parts.iter().filter_map(|&part| self.segment(part)?.length);
            let total = lengths.fold(Linear::from(cells), |sum, length| sum + length);
            self.values.assume_zero(&(total - length));
        }
        parts.iter().for_each(|&part| self.relate_ends(part));
        self.feasible()
    }
}
