//! Finding the methods that some roots reach.

use dashmap::DashMap;
use heapspec_classes::{MethodRef, Name, Program};
use heapspec_ir::{Call, CallKind, Op};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::virtual_targets;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where the graph stops.
pub trait Policy: Sync {
    /// Whether the code of `target` is wanted for a call in `caller`.
    fn follows(&self, caller: MethodRef, target: MethodRef) -> bool;
    /// The most targets that this virtual call may have and still be followed.
    fn target_limit(&self, call: &Call) -> usize;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub callee: NodeId,
    /// Every call that leads there has other targets too.
    pub polymorphic: bool,
}

type Dispatches = FxHashMap<(Name, MethodRef), Option<Vec<MethodRef>>>;

pub struct CallGraph {
    methods: Vec<MethodRef>,
    ids: FxHashMap<MethodRef, NodeId>,
    /// For each caller, ordered by callee.
    pub(crate) edges: Vec<Vec<Edge>>,
    dispatches: Dispatches,
}

impl CallGraph {
    /// Decodes the roots and what they reach, in parallel. A method that has no code or cannot be decoded calls nothing.
    pub fn build(program: &Program, roots: impl IntoIterator<Item = MethodRef>, policy: &impl Policy) -> Self {
        let mut graph = Self {
            methods: Vec::new(),
            ids: FxHashMap::default(),
            edges: Vec::new(),
            dispatches: Dispatches::default(),
        };
        roots.into_iter().for_each(|root| _ = graph.add(root));
        let dispatches = DashMap::with_hasher(FxBuildHasher);
        while graph.edges.len() < graph.methods.len() {
            let frontier = graph.methods[graph.edges.len()..].par_iter();
            let found: Vec<_> = frontier.map(|&caller| callees_of(program, caller, policy, &dispatches)).collect();
            for callees in found {
                let mut edges: Vec<Edge> = callees
                    .into_iter()
                    .map(|(method, polymorphic)| Edge { callee: graph.add(method), polymorphic })
                    .collect();
                edges.sort_unstable();
                edges.dedup_by_key(|edge| edge.callee);
                graph.edges.push(edges);
            }
        }
        graph.dispatches = dispatches.into_iter().collect();
        graph
    }

    fn add(&mut self, method: MethodRef) -> NodeId {
        *self.ids.entry(method).or_insert_with(|| {
            self.methods.push(method);
            NodeId(self.methods.len() as u32 - 1)
        })
    }

    /// Indexed by [`NodeId`].
    pub fn methods(&self) -> &[MethodRef] {
        &self.methods
    }

    pub fn method(&self, node: NodeId) -> MethodRef {
        self.methods[node.index()]
    }

    pub fn node(&self, method: MethodRef) -> Option<NodeId> {
        self.ids.get(&method).copied()
    }

    pub fn callees(&self, caller: NodeId) -> impl Iterator<Item = NodeId> {
        self.edges[caller.index()].iter().map(|edge| edge.callee)
    }

    pub fn calls(&self, caller: NodeId, callee: NodeId) -> bool {
        self.edges[caller.index()].binary_search_by_key(&callee, |edge| edge.callee).is_ok()
    }

    /// All that a virtual call in one of the graph's methods can run; `None` if that is not known or too much.
    pub fn targets(&self, call: &Call) -> Option<&[MethodRef]> {
        self.dispatches.get(&(call.named_class, call.method))?.as_deref()
    }
}

fn callees_of(
    program: &Program,
    caller: MethodRef,
    policy: &impl Policy,
    dispatches: &DashMap<(Name, MethodRef), Option<Vec<MethodRef>>, FxBuildHasher>,
) -> Vec<(MethodRef, bool)> {
    let mut callees = Vec::new();
    for inst in heapspec_ir::body(program, caller).into_iter().flat_map(|body| body.insts()) {
        let Op::Call(call) = &inst.op else { continue };
        if call.kind != CallKind::Virtual {
            callees.push((call.method, false));
            continue;
        }
        let key = (call.named_class, call.method);
        let known = dispatches.get(&key).map(|targets| targets.clone());
        let targets = known.unwrap_or_else(|| {
            let targets = virtual_targets(program, call.named_class, call.method, policy.target_limit(call));
            dispatches.insert(key, targets.clone());
            targets
        });
        let targets = targets.unwrap_or_default();
        callees.extend(targets.iter().map(|&target| (target, targets.len() > 1)));
    }
    callees.retain(|&(target, _)| policy.follows(caller, target));
    callees
}
