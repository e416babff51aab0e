//! Summaries for a whole call graph, callees first and in parallel.

use crate::domain::Domain;
use crate::flow::Procedure;
use crate::instances::constants::Constants;
use crate::instances::dependence::Dependence;
use crate::instances::distributive::Distributive;
use crate::instances::nulls::Nulls;
use crate::instances::widths::Widths;
use crate::lower::lower;
use crate::micro::Transformer;
use crate::solve::{Instance, Limits, Solver, Summary};
use heapspec_callgraph::{CallGraph, Component, NodeId, Policy, Schedule};
use heapspec_classes::{MethodRef, Name, Program};
use heapspec_ir::{Call, CallKind, Op, body};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::OnceLock;

/// A virtual call with more targets is unknown code.
const MAX_TARGETS: usize = 8;

/// Follows the program's own code, the JDK methods that it calls directly, and the leaves under those.
struct NearCode<'a>(&'a Program);

impl NearCode<'_> {
    fn is_jdk(&self, class: Name) -> bool {
        self.0.try_class(class).is_some_and(|class| class.is_jdk)
    }
}

impl Policy for NearCode<'_> {
    fn follows(&self, caller: MethodRef, target: MethodRef) -> bool {
        let is_leaf = |code: &heapspec_ir::Body| code.insts().all(|inst| !matches!(inst.op, Op::Call(_)));
        body(self.0, target).is_ok_and(|code| !self.is_jdk(caller.owner) || is_leaf(code))
    }

    fn target_limit(&self, call: &Call) -> usize {
        if self.is_jdk(call.named_class) { 0 } else { MAX_TARGETS }
    }
}

/// The methods that some roots reach, as steps. Any number of instances can share them.
pub struct Procedures {
    graph: CallGraph,
    schedule: Schedule,
    procedures: Vec<Option<Procedure>>,
}

impl Procedures {
    pub fn reachable(program: &Program, roots: &[MethodRef]) -> Procedures {
        let mut graph = CallGraph::build(program, roots.iter().copied(), &NearCode(program));
        let schedule = graph.schedule();
        let procedure = |&method: &MethodRef| {
            let caller = graph.node(method)?;
            let targets = |call: &Call| {
                let targets =
                    if call.kind == CallKind::Virtual { graph.targets(call)?.to_vec() } else { vec![call.method] };
                let is_followed =
                    |target: &MethodRef| graph.node(*target).is_some_and(|node| graph.calls(caller, node));
                targets.iter().all(is_followed).then_some(targets)
            };
            Some(lower(program, body(program, method).ok()?, &targets))
        };
        let procedures = graph.methods().par_iter().map(procedure).collect();
        Procedures { graph, schedule, procedures }
    }

    /// `None` for a method that has no code, cannot be decoded, or is not reached.
    pub fn get(&self, method: MethodRef) -> Option<&Procedure> {
        self.procedures[self.graph.node(method)?.index()].as_ref()
    }
}

/// One instance's summary of each of some [`Procedures`].
pub struct Summaries<'a, I> {
    instance: I,
    procedures: &'a Procedures,
    limits: Limits,
    summaries: Vec<OnceLock<Summary>>,
}

impl<'a, I: Instance> Summaries<'a, I> {
    pub fn compute(procedures: &'a Procedures, instance: I, limits: Limits) -> Self {
        let summaries = procedures.procedures.iter().map(|_| OnceLock::new()).collect();
        let all = Summaries { instance, procedures, limits, summaries };
        procedures.schedule.run(|component| all.summarise(component));
        all
    }

    /// The least fixpoint of a recursion starts from methods that never end. Each one's work limit bounds the rounds.
    fn summarise(&self, component: &Component) {
        let solver = |&node: &NodeId| {
            let procedure = self.procedures.procedures[node.index()].as_ref()?;
            Some((node, procedure.method, Solver::new(&self.instance, procedure, self.limits)))
        };
        let solvers: Vec<_> = component.members.iter().filter_map(solver).collect();
        let mut current: BTreeMap<_, _> =
            solvers.iter().map(|(_, method, _)| (*method, Summary::never_ends())).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (_, method, solver) in &solvers {
                let callees = |callee| current.get(&callee).or_else(|| self.get(callee));
                if let Some(improved) = solver.improve(&current[method], &callees) {
                    current.insert(*method, improved);
                    changed = component.is_recursive;
                }
            }
        }
        for (node, method, _) in solvers {
            current.remove(&method).map(|summary| self.summaries[node.index()].set(summary));
        }
    }

    pub fn get(&self, method: MethodRef) -> Option<&Summary> {
        self.summaries[self.procedures.graph.node(method)?.index()].get()
    }

    pub fn instance(&self) -> &I {
        &self.instance
    }

    pub fn domain(&self) -> &Domain {
        self.instance.domain()
    }

    pub fn procedure(&self, method: MethodRef) -> Option<&Procedure> {
        self.procedures.get(method)
    }

    /// The transformers from the entry of `method` to each of its nodes, unless that is past the limits.
    pub fn at_each_node(&self, method: MethodRef) -> Option<(&Procedure, Vec<Vec<Transformer>>)> {
        let procedure = self.procedure(method)?;
        let reached = Solver::new(&self.instance, procedure, self.limits).transformers(&|callee| self.get(callee));
        Some((procedure, reached.ok()?))
    }

    fn text(&self, title: &str, method: MethodRef) -> String {
        self.get(method).map_or_else(String::new, |summary| format!("-- {title}\n{}\n", summary.to_text(self.domain())))
    }
}

/// What the instances that need no protocol say of one method, as text. Empty for a method without code.
pub fn explain(program: &Program, method: MethodRef) -> String {
    let (procedures, limits) = (Procedures::reachable(program, &[method]), Limits::default());
    let Ok(code) = body(program, method) else { return String::new() };
    let names = code.param_names();
    let nulls = Summaries::compute(&procedures, Nulls::default(), limits);
    let constants = Summaries::compute(&procedures, Constants::default(), limits);
    let dependence = Summaries::compute(&procedures, Distributive::<Dependence>::default(), limits);
    let widths = Summaries::compute(&procedures, Distributive::<Widths>::default(), limits);

    let mut facts: Vec<String> = names.iter().enumerate().map(|(index, name)| format!("p{index} is {name}")).collect();
    facts.extend(nulls.null_dereferences(method).iter().map(|site| format!("line {} dereferences null", site.line)));
    facts.extend(constants.constant_result(method).map(|value| format!("the result is {value}")));
    facts.extend(
        widths.result_width(method).filter(|bits| *bits < 32).map(|bits| format!("the result fits in {bits} bits")),
    );
    let inputs = dependence.result_depends_on(method).into_iter().flatten();
    facts.extend(inputs.map(|index| format!("the result may be computed from {}", names[index as usize])));
    facts.push("d0 is any variable, d1 any field; a fact that no line keeps or makes is unknown afterwards".to_owned());
    let facts: String = facts.into_iter().map(|fact| fact + "\n").collect();
    format!("-- {method}\n{facts}\n{}{}", nulls.text("what must be null", method), constants.text("constants", method))
}
