//! Tells the user what a pass left out.

use std::collections::BTreeSet;

use heapspec_circuit::{Answer, Lit};
use heapspec_classes::{MethodRef, Name};
use heapspec_ir::{self as ir, CallKind, Op, Raised};
use heapspec_verdict::{Kind, Verdict};
use indexmap::IndexSet;

use super::Judge;
use super::goals::Goal;
use crate::executor::{Executor, reads_assertion_switch};
use crate::options::{Budget, Options, Strategy};
use crate::task::Checker;
use crate::task::Task;

/// The most methods that are searched for an `assert`, and the most of those that a warning names.
const MAX_CALLEES: usize = 200;
const MAX_NAMED: usize = 5;
/// Propagations for asking whether one line is reached.
const LINE_WORK: u64 = 1_000_000;
/// For the run that measures how many turns the code takes.
const MEASURING: Budget = Budget { steps: 2_000_000, gates: 300_000, propagations: 0 };
const MEASURING_CONFLICTS: u64 = 500;

impl Judge<'_, '_> {
    /// The warnings of a `holds`.
    pub(super) fn unreached(&mut self) -> Vec<String> {
        self.unreached_lines().into_iter().chain(self.unreached_asserts()).collect()
    }

    /// Why a goal with no violation says nothing, although some execution ends.
    pub(super) fn why_unchecked(&mut self, goal: &Goal) -> Option<(Verdict, String)> {
        let awaits_assert = goal.kind == Kind::Assert && self.executor.task.is_entry && !self.reaches_assert();
        let halts = self.executor.cx.circuit.any(self.executor.record.halts.iter().copied().filter(|_| awaits_assert));
        let goes_on = self.executor.cx.or(self.run.returns, halts);
        if !(goal.needs_return || awaits_assert) || !self.is_impossible(goes_on) {
            return None;
        }
        // An execution that a failed `assert` ends has its own result, and might have returned.
        let Some(class) = self.thrown_class() else {
            return Some((Verdict::Unknown, "no execution within the bounds and assumptions returns".to_owned()));
        };
        let thrown = format!("throws an exception, such as {}", class.simple_name());
        Some(match self.first_cut() {
            Some(cut) => {
                (Verdict::Unknown, format!("`unroll` cuts off {cut}, and every other execution {thrown}; raise it"))
            }
            None if awaits_assert => (
                Verdict::Vacuous,
                format!("nothing was checked: before it reaches an `assert`, every execution {thrown}"),
            ),
            None => (
                Verdict::Vacuous,
                format!(
                    "nothing was checked: within the bounds and assumptions the method never returns, but {thrown}; if it needs a larger input, raise `objects`"
                ),
            ),
        })
    }

    fn reaches_assert(&mut self) -> bool {
        let reached = self.executor.cx.circuit.any(self.executor.record.asserts.iter().copied());
        !self.is_impossible(reached)
    }

    /// The class of an exception with which some execution ends.
    fn thrown_class(&mut self) -> Option<Name> {
        let (throws, exception) = self.run.throws.as_ref()?;
        let Answer::Sat(mut model) = self.solve_briefly(*throws) else { return None };
        let (object, _) = exception.objects().find(|it| model.value(&self.executor.cx.circuit, it.1))?;
        Some(self.executor.class_of(object))
    }

    /// The warnings of a goal that holds, about its parts that checked nothing.
    pub(super) fn unmet_premises(&mut self, goal: &Goal) -> Vec<String> {
        let (mut open, mut warnings) = (goal.premises.clone(), Vec::new());
        open.reverse();
        while let Some((premise, warning)) = open.pop() {
            match self.solve_briefly(premise) {
                Answer::Sat(mut model) => open.retain(|other| !model.value(&self.executor.cx.circuit, other.0)),
                Answer::Unsat(_) => warnings.push(warning),
                Answer::Unknown => {}
            }
        }
        if let Some(class) =
            (goal.kind == Kind::Assert && self.executor.task.is_entry).then(|| self.thrown_class()).flatten()
        {
            warnings.push(format!(
                "it can throw {}, and the assertions after that point are then not checked",
                class.simple_name()
            ));
        }
        if goal.kind == Kind::Assert && !self.reaches_assert() {
            warnings.push("no execution within the bounds reaches an `assert`, so none was checked".to_owned());
        }
        warnings
    }

    fn solve_briefly(&mut self, lit: Lit) -> Answer {
        self.last_work = self.search.work(&self.executor) + LINE_WORK;
        self.solve(lit)
    }

    fn is_impossible(&mut self, lit: Lit) -> bool {
        matches!(self.solve_briefly(lit), Answer::Unsat(_))
    }

    fn is_unreached(&mut self, method: MethodRef, line: u32) -> bool {
        let steps = self.executor.record.steps.iter().filter(|step| step.line == line && step.method == method);
        let reached = self.executor.cx.circuit.any(steps.map(|step| step.taken));
        line != 0 && self.is_impossible(reached)
    }

    fn unreached_lines(&mut self) -> Option<String> {
        let method = self.executor.task.contract.method;
        let blocks = &ir::body(self.executor.program, method).ok()?.blocks;
        let lines = blocks.iter().flat_map(|block| block.insts.iter().map(|inst| inst.line).chain([block.line]));
        let lines = lines.collect::<BTreeSet<u32>>().into_iter().filter(|&line| self.is_unreached(method, line));
        let unreached: Vec<String> = lines.map(|line| line.to_string()).collect();
        let noun = if unreached.len() == 1 { "line" } else { "lines" };
        (!unreached.is_empty())
            .then(|| format!("no execution within the bounds and assumptions reaches {noun} {}", unreached.join(", ")))
    }

    /// Those in other methods, and only if `unroll` may be why.
    fn unreached_asserts(&mut self) -> Option<String> {
        let asserts = if self.executor.cuts.paths.is_empty() { Vec::new() } else { self.asserts_in_callees() };
        let unreached = asserts.into_iter().filter(|&(method, line)| self.is_unreached(method, line)).take(MAX_NAMED);
        let places: Vec<String> = unreached.map(|(method, line)| format!("{method}, line {line}")).collect();
        let cut = if places.is_empty() { None } else { self.first_cut() }?;
        Some(format!("`unroll` cuts off {cut}, and no execution reaches the `assert` in {}", places.join("; ")))
    }

    fn asserts_in_callees(&self) -> Vec<(MethodRef, u32)> {
        let ran = self.executor.record.steps.iter().map(|step| step.method);
        let mut methods: IndexSet<MethodRef> = std::iter::once(self.executor.task.contract.method).chain(ran).collect();
        let (program, mut asserts) = (self.executor.program, Vec::new());
        for next in 0..MAX_CALLEES {
            let Some(&method) = methods.get_index(next) else { break };
            let is_assumed = self.executor.task.properties.assumed().any(|it| it.method == method);
            let Some(body) = ir::body(program, method).ok().filter(|_| !is_assumed) else { continue };
            for (block, is_asserting) in body.blocks.iter().zip(body.asserting_blocks()) {
                for inst in &block.insts {
                    match &inst.op {
                        Op::Call(call) if !self.executor.task.is_jdk(call.method.owner) => {
                            let is_virtual = call.kind == CallKind::Virtual;
                            let universe = &self.executor.universe;
                            let heirs = universe.ids().filter(|&it| is_virtual && universe.is_a(it, call.method.owner));
                            let targets = heirs.filter_map(|it| program.dispatch(universe.class_of(it), call.method));
                            methods.extend(targets.map(|it| it.id).chain([call.method]));
                        }
                        Op::New(class) if is_asserting && next > 0 && *class == Raised::Assertion.class() => {
                            asserts.push((method, first_line_of_assert(body, inst.line)));
                        }
                        _ => {}
                    }
                }
            }
        }
        asserts
    }

    fn first_cut(&mut self) -> Option<String> {
        let cuts = self.executor.cuts.paths.clone();
        let is_possible = |(path, _): &(Lit, String)| !self.is_impossible(*path);
        cuts.into_iter().find(is_possible).map(|cut| cut.1)
    }

    pub(super) fn why_none_ends(&mut self) -> String {
        let Some(cut) = self.first_cut() else { return "no execution that meets the assumptions ends".to_owned() };
        let advice = self.turns_needed().map_or("raise it".to_owned(), |turns| format!("it takes `unroll {turns}`"));
        format!("no execution that meets the assumptions ends within the bounds: `unroll` cuts off {cut}; {advice}")
    }

    /// An `unroll` with which some execution ends, if the turns that were cut off do not depend on the inputs.
    fn turns_needed(&self) -> Option<u32> {
        let (task, options) = (self.executor.task, Options { strategy: Strategy::Inline, budget: MEASURING });
        let checker = &Checker { options, ..*task.checker };
        let mut executor = Executor::new(Task { checker, ..task }, self.executor.universe.scope.clone());
        executor.cuts.most_turns = Some(0);
        let ends = executor.run_contract(&[]).ends;
        let turns = executor.cuts.most_turns.filter(|&turns| turns > self.executor.task.bounds.unroll())?;
        (executor.cx.is_satisfiable(ends, MEASURING_CONFLICTS) == Some(true)).then_some(turns)
    }
}

/// The error of an `assert` that spans lines is made on its last, which no passing execution need reach.
fn first_line_of_assert(body: &ir::Body, last_line: u32) -> u32 {
    let starts = body.insts().filter(|inst| reads_assertion_switch(&inst.op)).map(|inst| inst.line);
    starts.filter(|&line| line <= last_line).max().unwrap_or(last_line)
}
