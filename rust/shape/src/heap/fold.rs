//! Merging nodes into one segment (§3.4). Each edge of the result is the join of the edges that it replaces.

use super::{Edge, End, Fill, Heap, Hole, Id, Kind, Segment, Value, Width};
use heapspec_polyhedra::{Domain, Linear};
use std::collections::BTreeMap;

/// What a spine field of a cell becomes when the cell is made a segment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Branch {
    Nil,
    /// A segment without a hole, to which nothing else points, is taken in.
    Side(Id),
    Exit(Value),
}

/// Edges under construction.
struct Joined<D>(BTreeMap<(Id, Edge), D>);

impl<D: Domain> Joined<D> {
    fn add(&mut self, id: Id, edge: Edge, piece: D) {
        if let Some(state) = self.0.get_mut(&(id, edge)) {
            *state = state.join(&piece);
        }
    }
}

impl<D: Domain> Heap<'_, D> {
    /// Makes the cell at `id` a segment. At most one of its branches is an exit.
    pub(super) fn wrap(&mut self, id: Id, family: usize, branches: &[Branch]) {
        let layout = &self.cx.layouts[family];
        let first = self.numbers(id, layout);
        let sides =
            || branches.iter().filter_map(|branch| if let Branch::Side(side) = branch { Some(*side) } else { None });
        let hole = branches.iter().find_map(|branch| match *branch {
            Branch::Exit(target) => Some(Hole { target, last: first.clone() }),
            _ => None,
        });
        let backs = layout.backs.iter().map(|&field| (self.field(id, field), Fill::Absent)).collect();
        let payloads = layout.payloads.iter().map(|&field| self.peek(id, field)).collect::<Vec<_>>();
        let payloads =
            payloads.into_iter().map(|value| value.map_or(Fill::Any, |value| self.abstract_to_fill(value))).collect();
        if let Kind::Cell(fields) = self.node(id).kind.clone() {
            let dropped =
                fields.iter().filter(|(field, _)| !layout.spine.contains(field) && !layout.backs.contains(field));
            dropped.for_each(|field| self.expose(field.1));
        }
        let length = self.total_length(1, &sides().collect::<Vec<_>>());
        let segment =
            Segment { layout: family, first, hole, length, backs, payloads, suspended: false, bare_path: false };

        let avoided = self.avoided_by(&sides().collect::<Vec<_>>(), Some(&segment.first));
        self.set_avoided(id, &avoided);
        let mut joined = self.empty_edges(id, &segment);
        let itself = End::Source.fixed(layout, self.values.clone(), &segment.first);
        joined.add(id, Edge::Each, itself.clone());
        for (field, &branch) in branches.iter().enumerate() {
            match branch {
                Branch::Nil => joined.add(id, Edge::Nil(field), itself.clone()),
                Branch::Exit(_) => {
                    joined.add(id, Edge::Toward(field), itself.clone());
                    joined.add(id, Edge::Exit(field), self.values.clone());
                }
                Branch::Side(side) => {
                    let child = self.numbers(side, layout);
                    joined.add(id, Edge::Step(field), End::Target.fixed(layout, itself.clone(), &child));
                    let each = End::Source.at(layout, &self.whole_edge(side, Edge::Each), &End::Target.vars(layout));
                    joined.add(id, Edge::Below(field), End::Source.fixed(layout, each, &segment.first));
                    self.add_own_edges(&mut joined, id, side, false);
                }
            }
        }
        // A lone cell needs no edges across: its numbers have names, which the other segment's edges mention.
        for (from, field, to) in self.edges_across().into_iter().filter(|edge| sides().any(|side| side == edge.2)) {
            let to_cell = || End::Target.fixed(layout, self.whole_edge(from, Edge::Toward(field)), &segment.first);
            joined.0.entry((from, Edge::Across(field, id))).or_insert_with(to_cell);
            joined.add(from, Edge::Across(field, id), self.whole_edge(from, Edge::Across(field, to)));
        }

        let exit = segment.hole.as_ref().and_then(|hole| hole.target.id());
        self.node_mut(id).kind = Kind::Segment(segment);
        sides().for_each(|side| self.absorb(id, Value::Node(id), side));
        self.edges.extend(joined.0);
        if let Some(exit) = exit.filter(|&exit| self.family(exit) == Some(family)) {
            self.change_backs(exit, |_, back| if back == Value::Node(id) { Value::Last(id) } else { back });
        }
    }

    /// Makes one segment of the segment at `id` and the one that its hole points to.
    pub(super) fn concatenate(&mut self, id: Id, next: Id) {
        let (Some(front), Some(back)) = (self.segment(id).cloned(), self.segment(next).cloned()) else { return };
        let Some(seam) = &front.hole else { return };
        let layout = self.layout(&front);
        let avoided = self.avoided_by(&[id, next], None);
        self.set_avoided(id, &avoided);
        let mut joined = self.empty_edges(id, &back);
        self.add_own_edges(&mut joined, id, id, false);
        self.add_own_edges(&mut joined, id, next, true);
        for field in 0..layout.spine.len() {
            let step = End::Source.fixed(layout, self.whole_edge(id, Edge::Exit(field)), &seam.last);
            joined.add(id, Edge::Step(field), End::Target.fixed(layout, step, &back.first));
            joined.add(id, Edge::Below(field), self.whole_edge(id, Edge::Across(field, next)));
        }
        for (from, field, to) in self.edges_across() {
            let merged = |node| if node == next { id } else { node };
            let is_kept =
                merged(from) != merged(to) && (merged(to) == id || (merged(from) == id && back.hole.is_some()));
            if is_kept {
                let edge = Edge::Across(field, merged(to));
                joined.0.entry((merged(from), edge)).or_insert_with(D::bottom);
                joined.add(merged(from), edge, self.whole_edge(from, Edge::Across(field, to)));
            }
        }

        let length = self.total_length(0, &[id, next]);
        if let Some(segment) = self.segment_mut(id) {
            (segment.hole, segment.length) = (back.hole, length);
        }
        self.absorb(id, Value::Last(id), next);
        self.redirect(Value::Last(next), Value::Last(id));
        self.edges.retain(|key, _| key.0 != id);
        self.edges.extend(joined.0);
    }

    /// The edges of a segment like `like` at `id`, with no members yet.
    fn empty_edges(&self, id: Id, like: &Segment) -> Joined<D> {
        Joined(self.own_edges(like).into_iter().map(|edge| ((id, edge), D::bottom())).collect())
    }

    fn add_own_edges(&self, joined: &mut Joined<D>, id: Id, part: Id, holds_hole: bool) {
        for edge in self.segment(part).map(|segment| self.own_edges(segment)).unwrap_or_default() {
            if joined.0.contains_key(&(id, edge)) && (holds_hole || !matches!(edge, Edge::Exit(_))) {
                joined.add(id, edge, self.whole_edge(part, edge));
            }
        }
    }

    fn total_length(&mut self, cells: i128, parts: &[Id]) -> Option<heapspec_polyhedra::Var> {
        let lengths = parts.iter().filter_map(|&part| self.segment(part)?.length);
        let total = lengths.fold(Linear::from(cells), |sum, length| sum + length);
        self.cx.counts.then(|| self.define(total, Width::Int))
    }

    /// Takes what is not numeric from the segment `part`, which hangs from the object `parent` of the segment `id`.
    fn absorb(&mut self, id: Id, parent: Value, part: Id) {
        let mut node = self.node(part).clone();
        if let Kind::Segment(segment) = &mut node.kind {
            for (first, rest) in &mut segment.backs {
                let fill = if self.find(*first) == parent { Fill::Parent } else { self.abstract_to_fill(*first) };
                let both = rest.join(fill);
                if both != Fill::Parent && (fill == Fill::Parent || *rest == Fill::Parent) {
                    node.traits.exposed = true;
                }
                *rest = both;
            }
            // Abstracting may have exposed the part itself.
            node.traits = node.traits.join(self.node(part).traits);
            if node.class != self.node(id).class {
                (self.node_mut(id).class, node.traits.exact) = (self.layout(segment).class, false);
            }
        }
        self.node_mut(id).join(&node);
        self.remove(part);
    }

    /// Forgets which object `value` is.
    fn abstract_to_fill(&mut self, value: Value) -> Fill {
        self.expose(value);
        self.fill_of(value)
    }

    pub fn fill_of(&self, value: Value) -> Fill {
        match self.find(value) {
            Value::Null => Fill::Null,
            value if self.may_be_null(value) => Fill::Any,
            _ => Fill::Object,
        }
    }

    /// Rewrites the back fields of a cell, or of the first object of a segment.
    pub(super) fn change_backs(&mut self, id: Id, change: impl Fn(&mut Self, Value) -> Value) {
        let Some(layout) = self.family(id).map(|family| &self.cx.layouts[family]) else { return };
        for (index, &field) in layout.backs.iter().enumerate() {
            let old = self.back(id, layout, index);
            let new = change(self, old);
            match self.segment_mut(id) {
                Some(segment) => segment.backs[index].0 = new,
                None => self.set(id, field, new),
            }
        }
    }
}
