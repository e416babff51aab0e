//! What runs on a real JVM.
//!
//! [`replay`] rebuilds each counterexample in a separate JVM and judges what really happens. [`junit_tests`] writes the
//! same counterexamples as tests. The agent's recordings are read with [`Reader`] and judged with [`Judge`].

mod harness;
mod judge;
mod junit;
mod jvm;
mod plan;
mod recipes;
mod script;
mod steering;
mod wire;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use heapspec_classes::{Name, Program};
use heapspec_logic::Expr;
use heapspec_properties::{Check, Contract, Properties};
use heapspec_verdict::{Counterexample, Exit, Kind, Outcome, Reply, Verdict};

pub use judge::{Judge, Violation};
pub use junit::{JunitTest, junit_tests};
pub use wire::{Frame, Observed, Reader};

#[derive(Clone, Debug)]
pub struct Options {
    /// Where the compiled Java side is kept. Without one, it is compiled on each call.
    pub cache: Option<PathBuf>,
    /// For each counterexample: the time in which it computes or waits, but not that in which the machine holds it up.
    pub time_limit: Duration,
}

impl Default for Options {
    fn default() -> Self {
        Self { cache: None, time_limit: Duration::from_secs(30) }
    }
}

/// The machine kept a replay from being made. That says nothing of the program, so it is no verdict.
#[derive(Debug, thiserror::Error)]
#[error(
    "the counterexamples cannot be replayed: {0}\nMend that, or turn replay off (--no-replay; in Gradle, replay = false)."
)]
pub struct MachineFault(String);

impl MachineFault {
    /// For `map_err`.
    fn in_file(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self(format!("{}: {cause}", path.display()))
    }
}

/// Runs the counterexample of each `violated` outcome. One that shows its violation becomes `replayed`. One that does
/// not becomes `unknown`, or `possible` if it is a finding that needs no property, and its message says why. One that
/// a run cannot be steered along stays `violated`, and says why.
pub fn replay(
    program: &Program,
    properties: &Properties,
    options: &Options,
    outcomes: &mut [Outcome],
) -> Result<(), MachineFault> {
    let mut trials = Vec::new();
    for (index, outcome) in outcomes.iter_mut().enumerate() {
        let Some(example) = violation(outcome) else { continue };
        match Trial::new(program, properties, outcome, example) {
            Ok(trial) => trials.push((index, trial)),
            Err(reason) => settle(properties, outcome, Setback::Open(reason)),
        }
    }
    let scripts: Vec<_> = trials.iter().map(|(_, trial)| &trial.script).collect();
    for ((index, trial), ran) in trials.iter().zip(jvm::run(program, options, &scripts)?) {
        let outcome = &mut outcomes[*index];
        let doubt = ran.as_ref().ok().and_then(|ran| ran.doubt.clone()).or(trial.script.doubt.clone());
        match (ran.map_err(Setback::Open).and_then(|ran| trial.confirm(program, outcome, &ran)), doubt) {
            (Ok(()), _) => outcome.replayed = true,
            (Err(_), Some(doubt)) => settle(properties, outcome, Setback::Open(doubt)),
            (Err(setback), None) => settle(properties, outcome, setback),
        }
    }
    Ok(())
}

/// Why a counterexample is not confirmed.
enum Setback {
    /// The run was made as planned, and does not show it.
    Refuted(String),
    /// There was no such run, or it does not decide.
    Open(String),
}

impl From<String> for Setback {
    fn from(reason: String) -> Self {
        Self::Open(reason)
    }
}

/// A limit of steering says nothing against a counterexample.
fn settle(properties: &Properties, outcome: &mut Outcome, setback: Setback) {
    let is_exact = outcome.needs_replay.is_none();
    let steered = outcome.counterexample.as_mut().filter(|it| is_exact && steering::has_limits(properties, it));
    match (setback, steered) {
        (Setback::Open(reason), Some(example)) => example.unreplayable = Some(reason),
        (Setback::Open(reason) | Setback::Refuted(reason), _) => withdraw(outcome, &reason),
    }
}

/// Its counterexample, if that is one for a JVM to repeat.
fn violation(outcome: &Outcome) -> Option<&Counterexample> {
    let example = outcome.counterexample.as_deref()?;
    (outcome.verdict == Verdict::Violated && example.unreplayable.is_none()).then_some(example)
}

fn withdraw(outcome: &mut Outcome, reason: &str) {
    if outcome.kind.is_finding() {
        outcome.verdict = Verdict::Possible;
        outcome.warnings.push(format!("not confirmed on the JVM: {reason}"));
    } else {
        outcome.verdict = Verdict::Unknown;
        outcome.message = format!("a counterexample was found, but not confirmed on the JVM: {reason}");
    }
    outcome.counterexample = None;
}

/// What a counterexample claims to show.
enum Claim {
    Fails(Check),
    Modifies,
    Asserts,
    Throws(Name),
    /// This `requires` of an `assumed` method is false at its last call.
    Breaks(Expr),
}

/// A counterexample, ready to run.
struct Trial<'a> {
    contract: Option<&'a Contract>,
    /// The `assumed` method whose `requires` it breaks.
    callee: Option<&'a Contract>,
    claim: Claim,
    script: script::Script,
}

impl<'a> Trial<'a> {
    fn new(
        program: &Program,
        properties: &'a Properties,
        outcome: &Outcome,
        example: &Counterexample,
    ) -> Result<Self, String> {
        let mut contract = properties.contract(example.method).filter(|contract| !contract.assumed);
        let check = contract.and_then(|contract| {
            contract.checks().into_iter().find(|check| Kind::of_clause(&check.name) == outcome.kind)
        });
        let refused = example.steering.calls.last().filter(|call| call.reply == Reply::Refuses);
        let callee = refused.and_then(|call| properties.contract(call.method));
        let claim = match (outcome.kind, check, &example.exit) {
            (Kind::Requires, ..) if callee.is_some() => {
                Claim::Breaks(Expr::conjunction(callee.iter().flat_map(|it| &it.requires).map(|it| it.formula.clone())))
            }
            (Kind::Finding(_), _, Exit::Threw { class, .. }) => {
                contract = None;
                Claim::Throws(*class)
            }
            (_, Some(check), _) => Claim::Fails(check),
            (Kind::Assert, ..) => Claim::Asserts,
            (Kind::Modifies, ..) if contract.is_some_and(|contract| contract.modifies.is_some()) => Claim::Modifies,
            (kind, ..) => return Err(format!("a run cannot show that `{kind}` fails")),
        };
        let mut judged = contract.map(Contract::assumptions).unwrap_or_default();
        if let Claim::Fails(Check { formula, .. }) | Claim::Breaks(formula) = &claim {
            judged.push(formula.clone());
        }
        if !example.steering.calls.is_empty() && judged.iter().any(|it| steering::reads_written_model(properties, it)) {
            return Err("the property reads a `model` field, which no real object has".to_owned());
        }
        let mut watched: BTreeSet<Name> = contract.into_iter().chain(callee).flat_map(judge::static_owners).collect();
        let mut doubt = None;
        if matches!(claim, Claim::Modifies) {
            let mut called = example.steering.calls.iter().filter_map(|call| properties.contract(call.method));
            doubt = called
                .any(|it| steering::changes_written_model(properties, it))
                .then(|| "it changes a `model` field, which no real object has".to_owned());
            watched.extend(example.after.statics.iter().map(|(field, _)| field.owner));
        }
        let script = plan::script(program, properties, example, watched)?;
        Ok(Self { contract, callee, claim, script: script::Script { doubt: script.doubt.or(doubt), ..script } })
    }

    fn confirm(&self, program: &Program, outcome: &Outcome, ran: &jvm::Ran) -> Result<(), Setback> {
        let (observed, ending) = (&ran.call, ran.call.ending());
        if observed.left_the_model(program) {
            return Err(Setback::Open(ending));
        }
        let judge = self.contract.map(|contract| Judge::new(program, contract, observed));
        if let Some(judge) = &judge
            && let Some(unmet) = judge.unmet_assumption()?
        {
            return Err(Setback::Refuted(format!("the starting heap breaks `{}`", unmet.kind)));
        }
        let failed_assert = observed.failed_assert(program);
        let shown = match (&self.claim, &judge) {
            (Claim::Asserts, _) => failed_assert,
            (Claim::Throws(class), _) => observed.thrown().is_some_and(|thrown| {
                program.is_subtype(thrown, *class) == Some(true) && passes_through(&observed.trace, outcome)
            }),
            (Claim::Breaks(required), _) => match self.callee.zip(ran.refused.as_ref()) {
                Some((callee, call)) if Judge::new(program, callee, call).holds(required)? => {
                    return Err(Setback::Refuted(format!("the call of {} meets its `requires`", callee.method)));
                }
                refused => refused.is_some(),
            },
            (_, None) => false,
            _ if failed_assert => return Err(Setback::Refuted("an `assert` fails first".to_owned())),
            (Claim::Fails(check), Some(judge)) => !judge.passes(check)?,
            (Claim::Modifies, Some(judge)) => judge.forbidden_change(|_| true).is_some(),
        };
        if shown { Ok(()) } else { Err(Setback::Refuted(format!("{ending}, and does not show it"))) }
    }
}

/// Whether the exception came by way of the finding's line. One with no stack trace cannot say otherwise.
fn passes_through(trace: &[Frame], outcome: &Outcome) -> bool {
    let place = &outcome.location;
    let is_there = |frame: &Frame| {
        place.line == 0 || frame.line == place.line && place.file.rsplit('/').next() == Some(frame.file.as_str())
    };
    trace.is_empty() || trace.iter().any(is_there)
}
