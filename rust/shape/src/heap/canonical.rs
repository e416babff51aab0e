//! One numbering for isomorphic heaps, and their join (§3.3) and widening (§3.4), edge by edge.

use super::disequalities::Disequalities;
use super::segment::FIRST_FREE_VAR;
use super::{Edge, Fill, Heap, Id, Kind, Node, Traits, Value, WEB, Width};
use heapspec_polyhedra::{Domain, Var};
use std::rc::Rc;

/// What two canonical heaps must share to be joined.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Outline(Vec<Node>, Option<usize>);

impl Node {
    /// Weakens this node so that it also describes the objects of `other`.
    pub(super) fn join(&mut self, other: &Node) {
        self.traits = self.traits.join(other.traits);
        if let (Kind::Segment(own), Kind::Segment(theirs)) = (&mut self.kind, &other.kind) {
            for ((_, own), (_, theirs)) in own.backs.iter_mut().zip(&theirs.backs) {
                let both = own.join(*theirs);
                self.traits.exposed |= both != Fill::Parent && [*own, *theirs].contains(&Fill::Parent);
                *own = both;
            }
            own.payloads.iter_mut().zip(&theirs.payloads).for_each(|(own, theirs)| *own = own.join(*theirs));
        }
    }
}

/// Numbers nodes and variables in the order in which they are met.
#[derive(Default)]
struct Numbering {
    nodes: Vec<Id>,
    /// Each new variable with the old one that it copies.
    copies: Vec<(Var, Var)>,
}

impl Numbering {
    fn node(&mut self, id: Id) -> Id {
        self.nodes.iter().position(|&seen| seen == id).unwrap_or_else(|| {
            self.nodes.push(id);
            self.nodes.len() - 1
        })
    }

    fn var(&mut self, var: &mut Var) {
        let new = Width::of_var(*var).var(FIRST_FREE_VAR + self.copies.len() as u32);
        self.copies.push((new, std::mem::replace(var, new)));
    }

    fn value(&mut self, value: &mut Value) {
        match value {
            Value::Node(id) | Value::Last(id) => *id = self.node(*id),
            Value::Var(var) => self.var(var),
            _ => {}
        }
    }
}

impl<D: Domain> Heap<'_, D> {
    /// Keeps what the roots reach and renumbers it, and the roots with it.
    pub fn canonicalise(&mut self, roots: Vec<&mut Value>) {
        self.collect_garbage(&roots.iter().map(|root| **root).collect::<Vec<_>>());
        let mut numbering = Numbering::default();
        for root in roots {
            *root = self.find(*root);
            numbering.value(root);
        }
        let (mut nodes, root_vars) = (Vec::new(), numbering.copies.len());
        while let Some(&id) = numbering.nodes.get(nodes.len()) {
            let mut node = self.node(id).clone();
            match &mut node.kind {
                Kind::Cell(fields) => fields.sort_by_key(|field| field.0),
                Kind::Member(numbers) => numbers.iter_mut().for_each(|var| numbering.var(var)),
                Kind::Segment(segment) => {
                    let last = segment.hole.iter_mut().flat_map(|hole| &mut hole.last);
                    segment.first.iter_mut().chain(last).chain(&mut segment.length).for_each(|var| numbering.var(var));
                }
                _ => {}
            }
            for value in node.values_mut() {
                *value = self.find(*value);
                numbering.value(value);
            }
            nodes.push(Rc::new(node));
        }

        let disequalities = self.renumbered_disequalities(&numbering, root_vars);
        let new = |id: Id| numbering.nodes.iter().position(|&seen| seen == id);
        let mut edges: Vec<_> = self.edges.keys().filter(|key| key.0 == WEB).map(|&key| (key, key)).collect();
        for (at, &id) in numbering.nodes.iter().enumerate() {
            let own = self.segment(id).map(|segment| self.own_edges(segment)).unwrap_or_default();
            edges.extend(own.into_iter().map(|edge| ((at, edge), (id, edge))));
        }
        edges.extend(self.edges_across().into_iter().filter_map(|(from, field, to)| {
            Some(((new(from)?, Edge::Across(field, new(to)?)), (from, Edge::Across(field, to))))
        }));
        let project = |state: D| {
            let local = state.vars().iter().filter(|var| var.0 < 2 * FIRST_FREE_VAR).map(|&var| (var, var));
            self.cx.spend(state.weight());
            state.select(&local.chain(numbering.copies.iter().copied()).collect::<Vec<_>>())
        };
        let edges = edges.into_iter().map(|(key, (id, edge))| (key, project(self.whole_edge(id, edge)))).collect();
        (self.values, self.edges, self.nodes) = (project(self.values.clone()), edges, nodes);
        self.disequalities = disequalities;
        self.next_var = FIRST_FREE_VAR + numbering.copies.len() as u32;
    }

    /// What differs from the first `root_vars` variables, in the new numbering.
    fn renumbered_disequalities(&mut self, numbering: &Numbering, root_vars: usize) -> Disequalities {
        let (in_roots, in_nodes) = numbering.copies.split_at(root_vars);
        let pairs = in_roots.iter().flat_map(|a| in_nodes.iter().map(move |b| (a, b)));
        let pairs = pairs.filter(|(a, b)| self.are_unequal(a.1, b.1)).map(|(a, b)| (a.0, b.0)).collect();
        self.disequalities.probes = in_roots.iter().map(|copy| copy.1).collect();
        let mut avoided = Vec::new();
        for (at, &id) in numbering.nodes.iter().enumerate() {
            for (field, probe) in self.avoided_by(&[id], None) {
                avoided.extend(in_roots.iter().filter(|copy| copy.1 == probe).map(|copy| (at, field, copy.0)));
            }
        }
        avoided.sort_unstable();
        avoided.dedup();
        Disequalities { pairs, avoided, probes: Vec::new() }
    }

    pub fn outline(&self) -> Outline {
        let outline = |node: &Rc<Node>| {
            let mut node = Node { traits: Traits::OLD, ..Node::clone(node) };
            if let Kind::Segment(segment) = &mut node.kind {
                segment.backs.iter_mut().for_each(|back| back.1 = Fill::Any);
                segment.payloads.clear();
            }
            node
        };
        Outline(self.nodes.iter().map(outline).collect(), self.web)
    }

    /// Joins in a canonical heap of the same outline, and widens if there are thresholds. True if anything changed.
    pub fn include(&mut self, other: &Self, thresholds: Option<&[i64]>) -> bool {
        let mut changed = (other.leaked && !self.leaked) || other.lost & !self.lost != 0;
        self.lost |= other.lost;
        changed |= self.disequalities.intersect(&other.disequalities);
        for &location in other.written.iter() {
            changed |= !self.written.contains(&location);
            self.note_write(location);
        }
        for (own, theirs) in self.nodes.iter_mut().zip(&other.nodes) {
            let mut both = Node::clone(own);
            both.join(theirs);
            changed |= both != **own;
            *own = Rc::new(both);
        }
        let edges = self.edges.iter_mut().map(|(&(id, edge), state)| (state, other.edge(id, edge)));
        for (own, theirs) in edges.chain([(&mut self.values, other.values.clone())]) {
            self.cx.spend(own.weight());
            if !own.includes(&theirs) {
                let both = own.join(&theirs);
                self.cx.spend(4 * both.weight());
                *own = thresholds.map_or_else(|| both.clone(), |thresholds| own.widen(&both, thresholds));
                changed = true;
            }
        }
        changed
    }
}
