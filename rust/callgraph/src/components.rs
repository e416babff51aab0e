//! Recursive components, and running a job on each after those that it calls.

use std::sync::atomic::{AtomicUsize, Ordering};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

use crate::{CallGraph, NodeId};

/// A cycle of more methods than this is cut at its virtual calls, which mostly are not recursion at all.
pub const MAX_CYCLE: usize = 8;

/// Methods that all reach one another.
#[derive(Debug)]
pub struct Component {
    /// Callees before callers, as far as a cycle allows.
    pub members: Vec<NodeId>,
    pub is_recursive: bool,
}

pub struct Schedule {
    components: Vec<Component>,
    /// For each component, those that call into it.
    dependants: Vec<Vec<usize>>,
}

impl CallGraph {
    /// The components, and the number of each node's. Kosaraju's algorithm is the one that does not recurse.
    fn components(&self) -> (Vec<Vec<NodeId>>, Vec<usize>) {
        let mut graph = DiGraph::<(), ()>::new();
        self.methods().iter().for_each(|_| _ = graph.add_node(()));
        for (caller, edges) in (0u32..).zip(&self.edges) {
            graph.extend_with_edges(edges.iter().map(|edge| (caller, edge.callee.0)));
        }
        let ids =
            |nodes: Vec<petgraph::graph::NodeIndex>| nodes.iter().map(|node| NodeId(node.index() as u32)).collect();
        let components: Vec<Vec<NodeId>> = kosaraju_scc(&graph).into_iter().map(ids).collect();
        let mut numbers = vec![0; self.methods().len()];
        for (number, members) in components.iter().enumerate() {
            members.iter().for_each(|member| numbers[member.index()] = number);
        }
        (components, numbers)
    }

    /// Cuts large cycles, so that [`Self::calls`] no longer lists some targets of their virtual calls, and orders the rest.
    pub fn schedule(&mut self) -> Schedule {
        let (components, numbers) = self.components();
        for (edges, &own) in self.edges.iter_mut().zip(&numbers).filter(|(_, own)| components[**own].len() > MAX_CYCLE)
        {
            edges.retain(|edge| !edge.polymorphic || numbers[edge.callee.index()] != own);
        }
        let (components, numbers) = self.components();
        let mut dependants = vec![Vec::new(); components.len()];
        for (own, members) in components.iter().enumerate() {
            for callee in members.iter().flat_map(|&member| self.callees(member)).map(|callee| numbers[callee.index()])
            {
                if callee != own && dependants[callee].last() != Some(&own) {
                    dependants[callee].push(own);
                }
            }
        }
        let component = |members: Vec<NodeId>| Component {
            is_recursive: members.len() > 1 || self.calls(members[0], members[0]),
            members: self.callees_first(members, &numbers),
        };
        Schedule { components: components.into_iter().map(component).collect(), dependants }
    }

    /// A post-order that goes by names alone, since node numbers depend on the roots.
    fn callees_first(&self, members: Vec<NodeId>, numbers: &[usize]) -> Vec<NodeId> {
        if members.len() == 1 {
            return members;
        }
        let mut pending: Vec<_> =
            members.iter().min_by_key(|&&node| self.method(node)).map(|&node| (node, false)).into_iter().collect();
        let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
        while let Some((node, finished)) = pending.pop() {
            if finished {
                order.push(node);
            } else if seen.insert(node) {
                let mut inside: Vec<_> =
                    self.callees(node).filter(|callee| numbers[callee.index()] == numbers[node.index()]).collect();
                inside.sort_unstable_by_key(|&callee| self.method(callee));
                pending.push((node, true));
                pending.extend(inside.into_iter().map(|callee| (callee, false)));
            }
        }
        order
    }
}

impl Schedule {
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// Runs `job` once on each component, on the current rayon pool, and never before it has ended on the components
    /// that this one calls.
    pub fn run(&self, job: impl Fn(&Component) + Sync) {
        let mut waiting = vec![0; self.components.len()];
        self.dependants.iter().flatten().for_each(|&dependant| waiting[dependant] += 1);
        let ready: Vec<usize> = (0..waiting.len()).filter(|&number| waiting[number] == 0).collect();
        let run = Run { schedule: self, waiting: waiting.into_iter().map(AtomicUsize::new).collect(), job };
        rayon::scope(|scope| ready.into_iter().for_each(|number| run.start(scope, number)));
    }
}

struct Run<'a, Job> {
    schedule: &'a Schedule,
    /// For each component, how many of its callees' have not ended.
    waiting: Vec<AtomicUsize>,
    job: Job,
}

impl<Job: Fn(&Component) + Sync> Run<'_, Job> {
    fn start<'s>(&'s self, scope: &rayon::Scope<'s>, number: usize) {
        scope.spawn(move |scope| {
            (self.job)(&self.schedule.components[number]);
            for &dependant in &self.schedule.dependants[number] {
                if self.waiting[dependant].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(scope, dependant);
                }
            }
        });
    }
}
