//! From a contract to its outcomes: solves for the code and the negation of each property (section 2.6).

mod goals;
mod minimal;
mod reach;
mod witness;

use heapspec_circuit::{Answer, Lit, Model};
use heapspec_classes::Name;
use heapspec_jdk::{Link, Trait};
use heapspec_properties::Contract;
use heapspec_verdict::{Approximation, Bounds, Contents, Heap, Kind, Location, Object, Outcome, Statement, Verdict};

use crate::executor::Executor;
use crate::refinement::Search;
use crate::task::Checker;
use crate::task::Task;
use crate::universe::Scope;
use goals::{Goal, Run};

/// How often a method is run again because the scope grew.
const MAX_RUNS: usize = 40;
/// Where part of the method cannot be modelled, only a counterexample can decide. It gets this share of the budget.
const SHARE_IN_DOUBT: u64 = 50;
const APPROXIMATION_CONFLICTS: u64 = 500;

/// Where a model does not cover a call, the collections that the method makes may still run from their bytecode.
pub fn check(checker: &Checker, contract: &Contract, is_entry: bool, decided: &[Kind]) -> Vec<Outcome> {
    let (mut outcomes, made) = attempt(checker, contract, is_entry, decided);
    let (open, closed): (Vec<_>, Vec<_>) = outcomes.iter().partition(|it| it.verdict == Verdict::Unknown);
    if made.is_empty() || open.is_empty() {
        return outcomes;
    }
    let decided: Vec<Kind> = decided.iter().copied().chain(closed.iter().map(|it| it.kind)).collect();
    let backing = made.iter().flat_map(|&class| Link::BackedBy.of(class));
    let library =
        made.iter().chain(backing).fold(checker.library.clone(), |it, &class| it.without(checker.program, class));
    let (again, _) = attempt(&Checker { library: &library, ..*checker }, contract, is_entry, &decided);
    for better in again.into_iter().filter(|it| matches!(it.verdict, Verdict::Holds | Verdict::Violated)) {
        match outcomes.iter_mut().find(|it| it.kind == better.kind) {
            Some(outcome) => *outcome = better,
            None => outcomes.push(better),
        }
    }
    outcomes
}

/// The partly modelled classes that the run made objects of, if some model fell short.
fn worth_running(executor: &Executor) -> Vec<Name> {
    let is_made = |&class: &Name| {
        let mut new = executor.universe.ids().filter(|&object| executor.universe.is_new(object));
        new.any(|object| executor.universe.is_a(object, class))
    };
    let applies = executor.record.outran_model && !executor.task.is_jdk(executor.task.contract.method.owner);
    Trait::PartlyModelled.classes().into_iter().filter(|class| applies && is_made(class)).collect()
}

fn attempt(checker: &Checker, contract: &Contract, is_entry: bool, decided: &[Kind]) -> (Vec<Outcome>, Vec<Name>) {
    let (executor, run) = run_in_scope(Task::new(checker, contract, is_entry), decided);
    let made = worth_running(&executor);
    let judge = Judge { search: Search::new(&executor), executor, run: &run, undecided: None, last_work: 0 };
    (judge.outcomes(), made)
}

/// Runs the method until the starting heap has all that it reads.
pub fn run_in_scope<'a>(task: Task<'a>, decided: &[Kind]) -> (Executor<'a>, Run) {
    let (mut scope, mut runs) = (Scope::first_guess(task.checker, task.contract), 0);
    loop {
        let mut executor = Executor::new(task, scope);
        let run = executor.run_contract(decided);
        runs += 1;
        let (gates, work) = (executor.cx.circuit.size(), executor.cx.solver.work());
        log::debug!("{}: run {runs}, {gates} gates, {work} propagations", task.contract.method);
        if !executor.universe.has_outgrown_scope() {
            return (executor, run);
        }
        if runs == MAX_RUNS {
            executor.cx.doubt(Lit::TRUE, "the method reaches too many kinds of object".to_owned());
            return (executor, run);
        }
        scope = executor.universe.scope;
    }
}

struct Judge<'a, 'r> {
    executor: Executor<'a>,
    search: Search,
    run: &'r Run,
    /// Why a property with no counterexample does not hold, if it does not.
    undecided: Option<(Verdict, String)>,
    /// The solver's total work at which it gives up on the question at hand.
    last_work: u64,
}

impl Judge<'_, '_> {
    fn outcomes(mut self) -> Vec<Outcome> {
        let mut budget = self.executor.cx.budget.propagations;
        self.last_work = self.search.work(&self.executor) + budget / 2;
        let doubts = self.executor.cx.doubts.clone();
        self.undecided = self.first_possible(&doubts).or_else(|| self.vacuity());
        if self.undecided.is_some() {
            budget /= SHARE_IN_DOUBT;
        } else {
            self.undecided = self.first_possible(&self.run.changed_tables);
        }
        let mut outcomes = Vec::new();
        for (position, goal) in self.run.goals.iter().enumerate() {
            // A hard property leaves some of the budget to those after it.
            let (before, is_last) = (self.search.work(&self.executor), position + 1 == self.run.goals.len());
            self.last_work = before + if is_last { budget } else { budget / 2 };
            outcomes.push(self.decide(goal));
            budget = budget.saturating_sub(self.search.work(&self.executor) - before);
        }
        let has_pass = outcomes.iter().any(|it| it.verdict == Verdict::Holds);
        let warnings = if has_pass { self.unreached() } else { Vec::new() };
        for (outcome, goal) in outcomes.iter_mut().zip(&self.run.goals).filter(|it| it.0.verdict == Verdict::Holds) {
            outcome.warnings.extend(self.unmet_premises(goal));
            outcome.warnings.extend(warnings.clone());
        }
        outcomes
    }

    fn solve(&mut self, lit: Lit) -> Answer {
        self.search.solve(&mut self.executor, &[lit], self.last_work)
    }

    /// Asks again with floating point worked out, if the first answer may rest on that. Past the budget it stands.
    fn solve_exactly(&mut self, lit: Lit) -> Answer {
        let first = self.solve(lit);
        if !matches!(first, Answer::Sat(_)) || !self.executor.cx.settle_reals(lit) {
            return first;
        }
        match self.solve(lit) {
            Answer::Unknown => first,
            exact => exact,
        }
    }

    fn decide(&mut self, goal: &Goal) -> Outcome {
        let (program, contract) = (self.executor.program, self.executor.task.contract);
        let bounds = Bounds {
            objects: contract.bounds.objects(),
            unroll: contract.bounds.unroll(),
            bits: contract.bounds.bits,
            classes: contract.bounds.classes.iter().filter_map(|&(ty, count)| Some((ty.class()?, count))).collect(),
        };
        let message = format!("true of every execution within the bounds ({bounds})");
        let location = Location::of_method(program, contract.method);
        let mut outcome = Outcome::new(contract.method, goal.kind, Verdict::Holds, location, message);
        outcome.bounds = Some(bounds);
        outcome.statement =
            goal.source.as_ref().map(|it| Statement { text: it.text.clone(), file: it.file.clone(), line: it.line });
        outcome.assumptions = self.executor.cx.assumptions.iter().cloned().collect();
        let refinements = self.search.refinements;
        let doubts: Vec<Lit> = self.executor.cx.doubts.iter().chain(&goal.doubts).map(|doubt| doubt.0).collect();
        let circuit = &mut self.executor.cx.circuit;
        let (violated, doubtful) = (circuit.any(goal.violations.iter().map(|it| it.lit)), circuit.any(doubts));
        let surely_violated = circuit.and(violated, !doubtful);
        let other = match self.solve_exactly(surely_violated) {
            Answer::Sat(model) => {
                self.describe_violation(&mut outcome, goal, surely_violated, model);
                None
            }
            Answer::Unsat(_) => {
                self.executor.cx.solver.assert_later(&self.executor.cx.algebra.circuit, !surely_violated);
                let open = self.undecided.clone().or_else(|| self.first_possible(&goal.doubts));
                open.or_else(|| self.why_unchecked(goal))
            }
            Answer::Unknown => self.undecided.clone().or_else(|| Some(out_of_budget())),
        };
        if let Some(other) = other {
            (outcome.verdict, outcome.message) = other;
        }
        outcome.refinements = self.search.refinements - refinements;
        let work = self.search.work(&self.executor);
        log::debug!("{} {}: {} after {work} propagations", contract.method, goal.kind, outcome.verdict);
        outcome
    }

    fn first_possible(&mut self, doubts: &[(Lit, String)]) -> Option<(Verdict, String)> {
        let any = self.executor.cx.circuit.any(doubts.iter().map(|doubt| doubt.0));
        match self.solve_exactly(any) {
            Answer::Sat(mut model) => {
                let met = doubts.iter().find(|doubt| model.value(&self.executor.cx.circuit, doubt.0));
                met.map(|doubt| (Verdict::Unknown, doubt.1.clone()))
            }
            // An assumption that was not translated to its end may be what leaves no starting state.
            Answer::Unsat(_) => doubts.iter().find(|it| it.0 == Lit::TRUE).map(|it| (Verdict::Unknown, it.1.clone())),
            Answer::Unknown => Some(out_of_budget()),
        }
    }

    fn vacuity(&mut self) -> Option<(Verdict, String)> {
        let reason = match self.solve(self.run.ends) {
            Answer::Sat(_) => return None,
            Answer::Unknown => return Some(out_of_budget()),
            Answer::Unsat(_) if matches!(self.solve(Lit::TRUE), Answer::Unsat(_)) => {
                "no starting state within the bounds meets the invariants and `requires`".to_owned()
            }
            Answer::Unsat(_) => self.why_none_ends(),
        };
        Some((Verdict::Vacuous, format!("nothing was checked: {reason}")))
    }

    fn describe_violation(&mut self, outcome: &mut Outcome, goal: &Goal, violated: Lit, model: Model) {
        let mut model = minimal::minimise(&mut self.executor, &mut self.search, violated, model);
        let Some(violation) = goal.violations.iter().find(|it| model.value(&self.executor.cx.circuit, it.lit)) else {
            return;
        };
        let approximation = self.approximation_behind(violation.lit, &mut model);
        let counterexample = witness::counterexample(&mut self.executor, model, &self.run.arguments, violation);
        // Free fields allow a negative ordinal, or no name.
        let is_made_up = |it: &Object| Trait::Enum.of(it.class) && !it.fields.is_empty();
        let made_up = counterexample.before.objects.iter().any(is_made_up);
        let approximation = approximation.or(made_up.then_some("the constants of an enum that is not known"));
        let is_priority_queue = |it: &Object| self.executor.task.has(it.class, Trait::HidesComparator);
        let flaw = match (approximation, &counterexample.unreplayable) {
            (Some(what), Some(why)) => Some(format!("depends on {what}, and no JVM can confirm it, as {why}")),
            // A replay would put it in natural order, and the program's may have a comparator.
            (Some(what), _) if counterexample.before.objects.iter().any(is_priority_queue) => {
                Some(format!("depends on {what}, and the comparator of a queue made before the call is not known"))
            }
            _ => self.forged_object(&counterexample.before),
        };
        if let Some(flaw) = flaw {
            (outcome.verdict, outcome.message) = (Verdict::Unknown, format!("a counterexample {flaw}"));
            return;
        }
        outcome.verdict = Verdict::Violated;
        outcome.message = violation.describe(&counterexample.exit);
        let own_step = counterexample.trace.iter().rfind(|step| step.depth == 0).map(|step| step.location.clone());
        let place =
            violation.place().map(|(method, line)| Location::in_class(self.executor.program, method.owner, line));
        outcome.location = place.or(own_step).unwrap_or(outcome.location.clone());
        outcome.needs_replay = approximation.map(|what| Approximation(what.to_owned()));
        outcome.counterexample = Some(Box::new(counterexample));
    }

    /// What is not worked out, if the model's inputs make `violated` true for only some values of it.
    fn approximation_behind(&mut self, violated: Lit, model: &mut Model) -> Option<&'static str> {
        let algebra = &self.executor.cx.algebra;
        let inputs = algebra.circuit.inputs_under(&[&[violated][..], &self.executor.cx.operands].concat());
        let what = algebra.circuit.inputs_under(&[violated]).into_iter().find_map(|it| algebra.approximated_by(it))?;
        let exact = inputs.into_iter().filter(|&input| algebra.approximated_by(input).is_none());
        let fixed = exact.map(|input| input.negated_if(!model.value(&algebra.circuit, input)));
        let question: Vec<Lit> = fixed.chain([!violated]).collect();
        (!matches!(self.executor.cx.solve(&question, APPROXIMATION_CONFLICTS), Answer::Unsat(_))).then_some(what)
    }

    /// Free fields make a `LocalDate` of the thirteenth month, which a replay would build and no program can.
    fn forged_object(&self, before: &Heap) -> Option<String> {
        let task = self.executor.task;
        let is_forged = |object: &&Object| {
            let is_guarded = task.is_jdk(object.class) && !Trait::Unguarded.of(object.class);
            is_guarded && object.contents == Contents::Plain && !object.fields.is_empty()
        };
        let class = before.objects.iter().find(is_forged).filter(|_| !task.is_jdk(task.contract.method.owner))?.class;
        Some(format!("starts from a {} whose fields may be such as no real one has", class.java_name()))
    }
}

fn out_of_budget() -> (Verdict, String) {
    (Verdict::Unknown, "the solver spent its budget; lower the bounds".to_owned())
}
