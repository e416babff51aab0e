//! Summary nodes, and the value states on their edges (§3.1).
//!
//! A segment is a non-empty tree of objects along the spine fields of a layout. At most one spine field, the *hole*,
//! leads out of it; every other one is null or stays inside. A list always has a hole, even if it holds null.

use super::{Heap, Id, Kind, Value, Width};
use crate::layout::{Layout, MAX_NUMBERS};
use heapspec_classes::FieldRef;
use heapspec_polyhedra::{Domain, Linear, Var};

/// The variables below this index are the edge-local identifiers.
pub(super) const FIRST_FREE_VAR: u32 = 2 * MAX_NUMBERS as u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Segment {
    pub layout: usize,
    /// The numbers of the first object.
    pub first: Vec<Var>,
    pub hole: Option<Hole>,
    pub length: Option<Var>,
    /// For each back field, its value in the first object and what the others hold.
    pub backs: Vec<(Value, Fill)>,
    pub payloads: Vec<Fill>,
    /// Each object on the way to the hole belongs to one waiting call of a recursive method.
    pub suspended: bool,
    /// Only the way to the hole is described: the branches beside it lead anywhere.
    pub bare_path: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Hole {
    pub target: Value,
    /// The numbers of the object that holds the hole.
    pub last: Vec<Var>,
}

/// What a reference field off the spine holds in a set of objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fill {
    /// The set is empty.
    Absent,
    /// The object whose spine field points to this one.
    Parent,
    Null,
    /// An unknown reference that is not null.
    Object,
    Any,
}

impl Fill {
    pub fn join(self, other: Fill) -> Fill {
        match (self, other) {
            (Fill::Absent, fill) | (fill, Fill::Absent) => fill,
            (Fill::Parent, Fill::Object) | (Fill::Object, Fill::Parent) => Fill::Object,
            _ if self == other => self,
            _ => Fill::Any,
        }
    }
}

/// A set of objects or pairs of objects of a segment. Its value state holds of each member, whose numbers it calls by
/// the edge-local identifiers of [`End`]. The small number is a spine field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Edge {
    /// Every object.
    Each,
    /// The source's field is the target.
    Step(usize),
    /// The source's field leads to the target, in any number of further steps.
    Below(usize),
    /// In a tree, the objects in which the field is null.
    Nil(usize),
    /// In a tree, the objects whose field leads to the hole.
    Toward(usize),
    /// In a tree, the states in which this field of the last object is the hole. It has no identifiers.
    Exit(usize),
    /// Each source of `Toward` with each object of another segment.
    Across(usize, Id),
}

#[derive(Clone, Copy)]
pub(crate) enum End {
    Source,
    Target,
}

impl End {
    pub fn vars(self, layout: &Layout) -> Vec<Var> {
        let base = self as u32 * MAX_NUMBERS as u32;
        layout.numbers.iter().zip(base..).map(|(field, index)| Width::of(field.ty).var(index)).collect()
    }

    /// What `state` says when this end is the object with the given numbers.
    pub fn at<D: Domain>(self, layout: &Layout, state: &D, numbers: &[Var]) -> D {
        state.substitute(&self.vars(layout).into_iter().zip(numbers.iter().copied()).collect::<Vec<_>>())
    }

    /// `state`, where this end is the object with the given numbers.
    pub fn fixed<D: Domain>(self, layout: &Layout, mut state: D, numbers: &[Var]) -> D {
        for (own, &number) in self.vars(layout).into_iter().zip(numbers) {
            state.assume_zero(&(Linear::from(own) - number));
        }
        state
    }

    /// What a state on pairs says of the other end, as the source, when this end has the given numbers.
    pub fn opposite<D: Domain>(self, layout: &Layout, state: &D, numbers: &[Var]) -> D {
        End::Target.at(layout, &self.at(layout, state, numbers), &End::Source.vars(layout))
    }
}

impl Layout {
    pub(super) fn toward(&self, field: usize) -> Edge {
        if self.is_list() { Edge::Each } else { Edge::Toward(field) }
    }
}

impl<'a, D: Domain> Heap<'a, D> {
    pub fn segment(&self, id: Id) -> Option<&Segment> {
        if let Kind::Segment(segment) = &self.node(id).kind { Some(segment) } else { None }
    }

    pub fn segment_mut(&mut self, id: Id) -> Option<&mut Segment> {
        if let Kind::Segment(segment) = &mut self.node_mut(id).kind { Some(segment) } else { None }
    }

    pub fn layout(&self, segment: &Segment) -> &'a Layout {
        &self.cx.layouts[segment.layout]
    }

    /// The layout that a cell or segment follows.
    pub fn family(&self, id: Id) -> Option<usize> {
        match &self.node(id).kind {
            Kind::Segment(segment) => Some(segment.layout),
            Kind::Cell(_) => self.cx.layout_of(self.node(id).class),
            _ => None,
        }
    }

    /// A field of the first object of a segment, if it is known without materialising that object.
    pub(super) fn first_field(&self, id: Id, field: FieldRef) -> Option<Value> {
        let segment = self.segment(id)?;
        let among = |fields: &[FieldRef]| fields.iter().position(|&own| own == field);
        let number = among(&self.layout(segment).numbers).map(|at| Value::Var(segment.first[at]));
        number.or_else(|| Some(self.find(segment.backs[among(&self.layout(segment).backs)?].0)))
    }

    /// The numbers of a cell or of the first object of a segment.
    pub fn numbers(&mut self, id: Id, layout: &Layout) -> Vec<Var> {
        if let Kind::Member(numbers) = &self.node(id).kind {
            return numbers.clone();
        }
        let number = |&field: &FieldRef| match self.first_field(id, field) {
            Some(Value::Var(var)) => var,
            _ => match self.field(id, field) {
                Value::Var(var) if Width::of_var(var) == Width::of(field.ty) => var,
                value => {
                    let e = self.linear(value);
                    self.define(e, Width::of(field.ty))
                }
            },
        };
        layout.numbers.iter().map(number).collect()
    }

    /// A back field of a cell or of the first object of a segment.
    pub fn back(&mut self, id: Id, layout: &Layout, index: usize) -> Value {
        match self.segment(id) {
            Some(segment) => self.find(segment.backs[index].0),
            None => self.field(id, layout.backs[index]),
        }
    }

    pub fn fresh_numbers(&mut self, layout: &Layout) -> Vec<Var> {
        layout.numbers.iter().map(|field| self.fresh_of(field.ty)).collect()
    }

    pub fn fresh_length(&mut self) -> Option<Var> {
        let length = self.cx.counts.then(|| self.fresh(Width::Int))?;
        self.values.assume(&(Linear::from(1) - length));
        Some(length)
    }

    pub fn edge(&self, id: Id, edge: Edge) -> D {
        self.edges.get(&(id, edge)).cloned().unwrap_or_else(D::top)
    }

    /// Adds to what an edge says.
    pub fn strengthen(&mut self, id: Id, edge: Edge, state: &D) {
        self.cx.spend(state.weight());
        self.edges.entry((id, edge)).or_insert_with(D::top).meet(state);
    }

    /// Adds to what is known of the named numbers.
    pub(super) fn learn(&mut self, state: &D) {
        self.cx.spend(self.values.weight());
        self.values.meet(state);
    }

    /// The edges that a segment can have, apart from those across to others.
    pub(super) fn own_edges(&self, segment: &Segment) -> Vec<Edge> {
        let layout = self.layout(segment);
        let mut kinds: Vec<fn(usize) -> Edge> = vec![Edge::Step, Edge::Below];
        if !layout.is_list() {
            kinds.push(Edge::Nil);
            if segment.hole.is_some() {
                kinds.extend([Edge::Toward, Edge::Exit] as [fn(usize) -> Edge; 2]);
            }
        }
        kinds.into_iter().flat_map(|kind| (0..layout.spine.len()).map(kind)).chain([Edge::Each]).collect()
    }

    /// The `Across` edges worth keeping: from each tree with a hole to every other tree of its layout.
    pub(super) fn edges_across(&self) -> Vec<(Id, usize, Id)> {
        let is_tree = |&(_, segment): &(Id, &Segment)| !self.layout(segment).is_list();
        let trees: Vec<_> =
            (0..self.nodes.len()).filter_map(|id| Some((id, self.segment(id)?))).filter(is_tree).collect();
        let mut all = Vec::new();
        for &(from, source) in trees.iter().filter(|tree| tree.1.hole.is_some()) {
            for &(to, _) in trees.iter().filter(|&&(to, target)| to != from && target.layout == source.layout) {
                all.extend((0..self.layout(source).spine.len()).map(|field| (from, field, to)));
            }
        }
        all
    }

    /// All that is known of an edge, from itself, from the edges that contain it and from the named numbers.
    pub(super) fn whole_edge(&self, id: Id, edge: Edge) -> D {
        let mut state = self.edge(id, edge);
        if id == super::WEB {
            self.cx.spend(2 * self.values.weight());
            state.meet(&self.values);
            return state;
        }
        let Some(segment) = self.segment(id).filter(|_| !state.is_bottom()) else { return state };
        let layout = self.layout(segment);
        let as_target = |of: Id| End::Source.at(layout, &self.edge(of, Edge::Each), &End::Target.vars(layout));
        let each = || self.edge(id, Edge::Each);
        let context = match edge {
            Edge::Each => vec![],
            Edge::Nil(_) | Edge::Toward(_) => vec![each()],
            Edge::Step(field) => vec![self.edge(id, Edge::Below(field)), each(), as_target(id)],
            Edge::Below(_) => vec![each(), as_target(id)],
            Edge::Across(field, to) => vec![self.edge(id, layout.toward(field)), each(), as_target(to)],
            Edge::Exit(field) => {
                let last = segment.hole.iter().map(|hole| &hole.last);
                last.map(|last| End::Source.at(layout, &self.edge(id, layout.toward(field)), last)).collect()
            }
        };
        for part in context.iter().chain([&self.values]) {
            state.meet(part);
            self.cx.spend(state.weight());
        }
        state
    }

    /// Relates a segment's objects to its first and last ones, whose numbers have just been named.
    pub fn relate_ends(&mut self, id: Id) {
        let Some(segment) = self.segment(id).cloned() else { return };
        let layout = self.layout(&segment);
        let last = segment.hole.as_ref().map(|hole| &hole.last);
        let ends = [(End::Source, Some(&segment.first)), (End::Target, last.filter(|_| layout.is_list()))];
        for (end, numbers) in ends {
            let Some(numbers) = numbers else { continue };
            let others = (0..layout.spine.len()).map(|f| end.opposite(layout, &self.edge(id, Edge::Below(f)), numbers));
            let each = others.fold(End::Source.fixed(layout, D::top(), numbers), |all, some| all.join(&some));
            self.strengthen(id, Edge::Each, &each);
        }
        let incoming: Vec<_> = self
            .edges
            .iter()
            .filter_map(|(&(from, edge), state)| match edge {
                Edge::Across(field, to) if to == id => Some((from, field, state.clone())),
                _ => None,
            })
            .collect();
        for numbers in [&segment.first].into_iter().chain(last) {
            self.learn(&End::Source.at(layout, &self.edge(id, Edge::Each), numbers));
            let avoided = self.listed_as_avoided(id).into_iter();
            self.disequalities.pairs.extend(avoided.map(|(field, probe)| (probe, numbers[field])));
            for (from, field, state) in &incoming {
                self.strengthen(*from, Edge::Toward(*field), &End::Target.at(layout, state, numbers));
            }
        }
    }
}
