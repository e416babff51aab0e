//! Summarising many methods: callees first, in parallel, through the cache.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;

use heapspec_callgraph::{CallGraph, Component, MAX_CYCLE, NodeId};
use heapspec_classes::{MethodRef, Name, Program, Trace, Traced};
use heapspec_ir::{Body, CallKind, Op};
use heapspec_logic::Location;
use indexmap::IndexSet;

use crate::boundary::Boundary;
use crate::cache::{self, Key};
use crate::run::{Setting, summarise, summarise_cycle};
use crate::term::Terms;
use crate::{Cache, Cause, Limits, Reach, Spec, Summary};

struct Slot {
    summary: Summary,
    /// 0 without a cache.
    hash: u128,
    reused: bool,
}

/// The summaries of some methods and of the code that they call.
pub struct Summaries<'a> {
    setting: Setting<'a>,
    slots: Vec<OnceLock<Slot>>,
}

/// The cache, and the part of keys that all components share.
struct Caching<'c> {
    cache: &'c dyn Cache,
    setting: u128,
}

impl<'a> Summaries<'a> {
    /// Runs on the current rayon pool, whose threads need large stacks. A method that cannot be analysed gets an opaque
    /// summary that says why.
    pub fn compute(
        program: &'a Program,
        roots: impl IntoIterator<Item = MethodRef>,
        limits: Limits,
        cache: Option<&dyn Cache>,
    ) -> Self {
        let roots: Vec<MethodRef> = roots.into_iter().collect();
        let boundary = Boundary::new(program, &roots);
        let mut graph = CallGraph::build(program, roots, &boundary);
        let schedule = graph.schedule();
        log::debug!("summarising {} methods in {} components", graph.methods().len(), schedule.components().len());
        let slots = graph.methods().iter().map(|_| OnceLock::new()).collect();
        let summaries = Self { setting: Setting { boundary, graph, limits }, slots };
        let caching = cache.map(|cache| Caching { cache, setting: Key::of_setting(&summaries.setting) });
        schedule.run(|component| summaries.settle(component, caching.as_ref()));
        summaries
    }

    pub fn program(&self) -> &'a Program {
        self.setting.boundary.program
    }

    pub(crate) fn boundary(&self) -> &Boundary<'a> {
        &self.setting.boundary
    }

    fn slot(&self, method: MethodRef) -> Option<&Slot> {
        self.slots[self.setting.graph.node(method)?.index()].get()
    }

    /// `Some` for every root, and for the callees that were read.
    pub fn get(&self, method: MethodRef) -> Option<&Summary> {
        self.slot(method).map(|slot| &slot.summary)
    }

    pub fn spec(&self, method: MethodRef) -> Option<Spec> {
        self.get(method).map(|summary| summary.spec(self.program()))
    }

    /// A weaker spec, in which the node that a search finds is some node of the chain. A prover that cannot list the
    /// members of a closure gets further with that.
    pub fn spec_for_proofs(&self, method: MethodRef) -> Option<Spec> {
        self.get(method).map(|summary| summary.translated(self.program(), true))
    }

    /// The method and those whose summaries its own may rest on, at any depth.
    pub fn below(&self, method: MethodRef) -> IndexSet<MethodRef> {
        let (graph, mut found) = (&self.setting.graph, IndexSet::from([method]));
        for next in 0.. {
            let Some(&caller) = found.get_index(next) else { break };
            found.extend(graph.node(caller).into_iter().flat_map(|it| graph.callees(it)).map(|it| graph.method(it)));
        }
        found
    }

    /// A hash of the summaries [`below`](Self::below) the method. Only with a cache does it tell them apart.
    pub fn fingerprint(&self, method: MethodRef) -> u128 {
        let hashes = self.below(method).into_iter().filter_map(|callee| self.slot(callee));
        hashes.fold(0, |sum: u128, slot| sum.wrapping_add(slot.hash))
    }

    /// Whether the method's summary came from the cache.
    pub fn was_reused(&self, method: MethodRef) -> bool {
        self.slot(method).is_some_and(|slot| slot.reused)
    }

    /// How many methods were summarised, those of libraries included.
    pub fn method_count(&self) -> usize {
        self.slots.len()
    }

    /// Whether specs describe what the objects of exactly this class hold.
    pub fn is_container(&self, class: Name) -> bool {
        self.setting.boundary.models.is_container(class)
    }

    /// Whether an exit with these `others` lets a location that it does not list change.
    pub fn may_change(&self, others: Reach, location: Location) -> bool {
        others != Reach::Nothing && self.setting.boundary.reach_needed(location) <= others
    }

    /// The callee's summary, if the caller's edge to it was kept. In a large cycle it may not be there yet.
    fn callee(&self, caller: NodeId, callee: MethodRef) -> Option<&Summary> {
        let node = self.setting.graph.node(callee).filter(|&node| self.setting.graph.calls(caller, node))?;
        self.slots[node.index()].get().map(|slot| &slot.summary)
    }

    fn settle(&self, component: &Component, caching: Option<&Caching<'_>>) {
        if component.is_recursive && component.members.len() <= MAX_CYCLE {
            self.settle_together(&component.members, true, caching);
        } else {
            // A call that closes a large cycle is kept by name, which needs no fixpoint.
            component.members.chunks(1).for_each(|member| self.settle_together(member, false, caching));
        }
    }

    fn settle_together(&self, members: &[NodeId], is_cycle: bool, caching: Option<&Caching<'_>>) {
        let methods: Vec<MethodRef> = members.iter().map(|&member| self.setting.graph.method(member)).collect();
        let keyed = caching.map(|caching| (caching.cache, self.key(members, is_cycle, caching)));
        let stored = keyed.and_then(|(cache, key)| cache.all(key).find_map(|it| cache::decode(self.program(), &it)));
        let stored = stored.filter(|summaries| summaries.iter().map(Summary::method).eq(methods.iter().copied()));
        let reused = stored.is_some();
        let summaries = stored.unwrap_or_else(|| {
            let analyse = || self.analyse(members, &methods, is_cycle);
            let Some((cache, key)) = keyed else { return analyse() };
            let entry = Traced::new(self.program(), Trace::record(analyse));
            cache.put(key, &cache::encode(&entry));
            entry.result
        });
        for (member, summary) in members.iter().zip(summaries) {
            let hash = caching.map_or(0, |caching| Key::of_summary(caching.setting, &summary));
            self.slots[member.index()].get_or_init(|| Slot { summary, hash, reused });
        }
    }

    fn analyse(&self, members: &[NodeId], methods: &[MethodRef], is_cycle: bool) -> Vec<Summary> {
        let analysed = catch_unwind(AssertUnwindSafe(|| {
            if is_cycle {
                let outside = |caller, callee| self.callee(self.setting.graph.node(caller)?, callee);
                return summarise_cycle(&self.setting, methods, outside);
            }
            vec![summarise(&self.setting, methods[0], &|callee| self.callee(members[0], callee))]
        }));
        analysed.unwrap_or_else(|_| {
            let opaque =
                |&method: &MethodRef| Summary::opaque(method, Cause::Fault.at(method), &mut Terms::new(self.program()));
            methods.iter().map(opaque).collect()
        })
    }

    fn key(&self, members: &[NodeId], is_cycle: bool, caching: &Caching<'_>) -> u128 {
        let (graph, mut key) = (&self.setting.graph, Key::default());
        key.add(&(caching.setting, is_cycle));
        for &member in members {
            let method = graph.method(member);
            let body = heapspec_ir::body(self.program(), method).ok();
            key.add(&(method.stable_hash(), body.map(Body::content_hash)));
            let mut callees: Vec<_> = graph
                .callees(member)
                .map(|callee| {
                    (graph.method(callee).stable_hash(), self.slots[callee.index()].get().map(|slot| slot.hash))
                })
                .collect();
            callees.sort_unstable();
            key.add(&callees);
            for inst in body.into_iter().flat_map(Body::insts) {
                if let Op::Call(call) = &inst.op
                    && call.kind == CallKind::Virtual
                {
                    key.add(&graph.targets(call));
                }
            }
        }
        key.value()
    }
}
