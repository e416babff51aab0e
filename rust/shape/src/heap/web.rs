//! The summary node for a branching structure that is not known to be a tree: the paper's own kind (§3.1).
//!
//! The *web* is any set of objects without names, with any sharing and cycles. Each spine field of one is null, or
//! points into the web or to a cell that is `in_web`. Its edges `Each` and `Step` are as a segment's. A heap has at most
//! one web, and then no segments of that layout.

use super::{Age, Edge, End, Heap, Id, Kind, Traits, Value};
use crate::layout::Layout;
use heapspec_classes::FieldRef;
use heapspec_polyhedra::{Domain, Var};

/// Stands for the web among the owners of edges.
pub(crate) const WEB: Id = Id::MAX;

impl<'a, D: Domain> Heap<'a, D> {
    pub fn web_layout(&self) -> Option<&'a Layout> {
        self.web.map(|family| &self.cx.layouts[family])
    }

    pub fn is_member(&self, id: Id) -> bool {
        matches!(self.node(id).kind, Kind::Member(_))
    }

    /// Whether the cell is of the web's layout.
    pub fn can_join_web(&self, id: Id) -> bool {
        self.web.is_some() && self.family(id) == self.web
    }

    pub(super) fn web_cells(&self) -> Vec<Id> {
        self.objects().into_iter().filter(|&id| self.node(id).traits.in_web).collect()
    }

    /// Lets the web, and references into it, point to a cell.
    pub fn admit(&mut self, id: Id) {
        let traits = &mut self.node_mut(id).traits;
        (traits.in_web, traits.exposed) = (true, true);
    }

    /// A reference to some object that is in the web, or that it may point to.
    pub fn member(&mut self, layout: &Layout) -> Id {
        let numbers = self.fresh_numbers(layout);
        self.add(layout.class, Traits::OLD, Kind::Member(numbers))
    }

    /// The cases of the reference [`Kind::Member`] at `id`, each with the cell that it points to.
    pub(super) fn resolve_member(mut self, id: Id, numbers: &[Var]) -> Vec<(Self, Id)> {
        let Some(layout) = self.web_layout() else { return Vec::new() };
        let mut cases = Vec::new();
        for cell in self.web_cells() {
            let mut heap = self.clone();
            heap.bind(id, Value::Node(cell));
            let own = heap.numbers(cell, layout);
            let equal = End::Source.fixed(layout, D::top(), &own);
            heap.learn(&End::Source.at(layout, &equal, numbers));
            cases.extend(heap.feasible().map(|heap| (heap, cell)));
        }
        self.node_mut(id).traits = self.unnamed_traits();
        cases.extend(self.take_from_web(id, numbers).into_iter().map(|heap| (heap, id)));
        cases
    }

    /// Every object of the web, by cases, as a cell.
    pub fn web_objects(mut self) -> Vec<(Self, Id)> {
        let Some(layout) = self.web_layout() else { return Vec::new() };
        let (numbers, id) =
            (self.fresh_numbers(layout), self.add(layout.class, self.unnamed_traits(), Kind::Cell(Vec::new())));
        self.take_from_web(id, &numbers).into_iter().map(|heap| (heap, id)).collect()
    }

    /// Materialises an object of the web as the cell at `id`, by cases on which of its spine fields are null.
    fn take_from_web(mut self, id: Id, numbers: &[Var]) -> Vec<Self> {
        let Some(layout) = self.web_layout() else { return Vec::new() };
        self.node_mut(id).kind =
            Kind::Cell(layout.numbers.iter().zip(numbers).map(|(&f, &n)| (f, Value::Var(n))).collect());
        self.admit(id);
        self.learn(&End::Source.at(layout, &self.edge(WEB, Edge::Each), numbers));
        let mut cases: Vec<_> = self.feasible().into_iter().collect();
        for (index, &field) in layout.spine.iter().enumerate() {
            let both = |mut heap: Self| {
                let mut linked = heap.clone();
                let child = linked.member(layout);
                let step = End::Source.at(layout, &linked.edge(WEB, Edge::Step(index)), numbers);
                let child_numbers = linked.numbers(child, layout);
                linked.learn(&End::Target.at(layout, &step, &child_numbers));
                linked.set(id, field, Value::Node(child));
                heap.set(id, field, Value::Null);
                linked.feasible().into_iter().chain([heap])
            };
            cases = cases.into_iter().flat_map(both).collect();
        }
        cases
    }

    /// A number of a cell has changed, and with it the target of whatever in the web may point to the cell.
    pub(super) fn note_change_in_web(&mut self, id: Id, field: FieldRef) {
        let Some(layout) =
            self.web_layout().filter(|layout| self.node(id).traits.in_web && layout.numbers.contains(&field))
        else {
            return;
        };
        let numbers = self.numbers(id, layout);
        for index in 0..layout.spine.len() {
            self.weaken_web(Edge::Step(index), &End::Target.fixed(layout, self.whole_edge(WEB, Edge::Each), &numbers));
        }
        for member in (0..self.nodes.len()).filter(|&id| self.is_member(id)).collect::<Vec<_>>() {
            self.node_mut(member).kind = Kind::Member(self.fresh_numbers(layout));
        }
    }

    fn weaken_web(&mut self, edge: Edge, piece: &D) {
        self.edges.insert((WEB, edge), self.whole_edge(WEB, edge).join(piece));
    }

    /// Merges into the web the cells of its layout that no root points to, if a root or the web may still reach them.
    pub(super) fn fold_into_web(&mut self, roots: &[Value]) {
        let Some(layout) = self.web_layout() else { return };
        let pinned: Vec<_> = roots.iter().filter_map(|&root| self.find(root).id()).collect();
        loop {
            let live = self.live(roots).into_iter().map(|seen| seen.0);
            let mut loose = live.chain(self.web_cells()).filter(|&id| self.can_join_web(id) && !pinned.contains(&id));
            let Some(id) = loose.next().filter(|_| !self.cx.is_stopped()) else { return };
            let child = |heap: &mut Self, field| match heap.field(id, field) {
                Value::Null => Some(None),
                value => value.id().filter(|&child| heap.is_member(child) || heap.can_join_web(child)).map(Some),
            };
            match layout.spine.iter().map(|&field| child(self, field)).collect::<Option<Vec<_>>>() {
                Some(children) => self.merge_into_web(id, layout, &children),
                None if self.node(id).traits.in_web => self.cx.give_up("a graph is linked to unknown objects"),
                None => self.forget(id),
            }
        }
    }

    fn merge_into_web(&mut self, id: Id, layout: &Layout, children: &[Option<Id>]) {
        let numbers = self.numbers(id, layout);
        for (index, child) in children.iter().enumerate().filter_map(|(index, child)| Some((index, (*child)?))) {
            let child_numbers = self.numbers(child, layout);
            let step = End::Source.fixed(layout, self.values.clone(), &numbers);
            self.weaken_web(Edge::Step(index), &End::Target.fixed(layout, step, &child_numbers));
            if !self.is_member(child) {
                self.admit(child);
            }
        }
        self.weaken_web(Edge::Each, &End::Source.fixed(layout, self.values.clone(), &numbers));
        self.node(id).values().into_iter().for_each(|value| self.expose(value));
        self.leaked |= self.node(id).traits.age != Age::Old;
        self.lost |= self.node(id).traits.perhaps_in;
        let node = self.node_mut(id);
        (node.class, node.traits, node.kind) = (layout.class, Traits::OLD, Kind::Member(numbers));
    }
}
