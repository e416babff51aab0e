//! The summary of one procedure: a fixpoint whose abstract values are transformers (§5.1).

use crate::atom::Var;
use crate::domain::{Domain, Part, State};
use crate::flow::{Action, Call, ENTRY, Exit, Origins, Procedure, Step, unknown_code};
use crate::micro::Transformer;
use crate::term::{Query, Term};
use crate::theory::{Answer, Inexact, Theory};
use heapspec_classes::MethodRef;
use std::cell::Cell;
use std::collections::BTreeSet;

/// An analysis: a domain, and a monotone transformer for each basic statement.
pub trait Instance: Sync {
    fn domain(&self) -> &Domain;

    /// The step's transformers; more than one where the domain keeps paths apart.
    fn step(&self, step: &Step) -> Vec<Transformer>;

    /// Restates a query about an immutable component so that it names no private variable.
    fn context(&self, _origins: Origins, part: Part, key: Vec<Term>) -> Answer {
        Answer::Open(Query::Member(part, key))
    }

    /// The transformers of a call that the instance treats as a basic statement.
    fn primitive(&self, _call: &Call, _exit: Exit) -> Option<Vec<Transformer>> {
        None
    }

    /// Covers whatever `procedure` may do.
    fn havoc(&self, procedure: &Procedure) -> Vec<Transformer> {
        self.step(&unknown_code(Var::Result, procedure.method, procedure.has_receiver, procedure.formals()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Past this many cases at one point of a method, they are widened.
    pub cases: usize,
    /// How many preconditions may be simplified for one method, over all rounds of a recursion.
    pub work: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { cases: 256, work: 100_000 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    /// Applying the summary gives what analysing the method again would.
    Exact,
    /// It uses the summary of this method, which is not exact.
    Inherited(MethodRef),
    /// It grew past [`Limits::cases`], and says less than it could.
    Widened,
    /// Widening was not enough, or [`Limits::work`] was spent: the method may do anything.
    Abandoned,
}

/// What a method does to any abstract value, in terms of [`Var::Formal`] and [`Var::Result`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    /// By [`Exit`]. An exit that is never taken has no transformer.
    pub exits: [Vec<Transformer>; 2],
    pub precision: Precision,
}

impl Summary {
    /// Where the fixpoint of a recursion starts.
    pub(crate) fn never_ends() -> Summary {
        Summary { exits: [Vec::new(), Vec::new()], precision: Precision::Exact }
    }

    pub fn apply(&self, domain: &Domain, exit: Exit, state: &State) -> Vec<State> {
        self.exits[exit as usize].iter().map(|transformer| transformer.apply(domain, state)).collect()
    }

    pub fn case_count(&self) -> usize {
        self.exits.iter().map(|exit| case_count(exit)).sum()
    }
}

fn case_count(alternatives: &[Transformer]) -> usize {
    alternatives.iter().map(Transformer::case_count).sum()
}

pub(crate) struct Solver<'a> {
    instance: &'a dyn Instance,
    procedure: &'a Procedure,
    limits: Limits,
    work: Cell<u64>,
    precision: Cell<Precision>,
}

pub(crate) type Callees<'a> = &'a dyn Fn(MethodRef) -> Option<&'a Summary>;

impl<'a> Solver<'a> {
    pub fn new(instance: &'a dyn Instance, procedure: &'a Procedure, limits: Limits) -> Solver<'a> {
        Solver { instance, procedure, limits, work: Cell::new(limits.work), precision: Cell::new(Precision::Exact) }
    }

    /// `summary` joined with one more analysis of the body; `None` if that adds nothing.
    pub fn improve(&self, summary: &Summary, callees: Callees) -> Option<Summary> {
        if summary.precision == Precision::Abandoned {
            return None;
        }
        let attempt = || {
            let (mut improved, mut changed) = (summary.clone(), false);
            for (old, new) in improved.exits.iter_mut().zip(self.transformers(callees)?) {
                changed |= self.join(old, new)?;
                self.theory(None, |theory| old.iter_mut().try_for_each(|transformer| theory.minimise(transformer)))?;
            }
            improved.precision = self.precision.get();
            Ok((changed || improved.precision != summary.precision).then_some(improved))
        };
        attempt().unwrap_or_else(|_: Inexact| Some(self.abandoned()))
    }

    fn abandoned(&self) -> Summary {
        let havoc = self.instance.havoc(self.procedure);
        Summary { exits: [havoc.clone(), havoc], precision: Precision::Abandoned }
    }

    /// For each node, the transformers from the entry to it.
    pub fn transformers(&self, callees: Callees) -> Result<Vec<Vec<Transformer>>, Inexact> {
        let nodes = &self.procedure.nodes;
        self.work.set(self.work.get().checked_sub(nodes.len() as u64).ok_or(Inexact::OutOfWork)?);
        let live = self.procedure.live();
        let mut incoming = vec![0; nodes.len()];
        nodes.iter().flatten().for_each(|edge| incoming[edge.to] += 1);
        let mut reached = vec![Vec::new(); nodes.len()];
        reached[ENTRY].push(Transformer::identity(self.instance.domain()));
        let mut pending = BTreeSet::from([ENTRY]);
        while let Some(node) = pending.pop_first() {
            for edge in &nodes[node] {
                let mut after = match &edge.action {
                    Action::Steps(steps) => self.steps(None, reached[node].clone(), steps.iter().cloned())?,
                    Action::Call(call, exit) => self.call(&reached[node], call, *exit, callees)?,
                };
                after.iter_mut().for_each(|transformer| forget(transformer, &live[edge.to]));
                // Steps are monotone, so where no paths meet the new value replaces the old.
                if incoming[edge.to] == 1 {
                    reached[edge.to].clear();
                }
                if self.join(&mut reached[edge.to], after)? {
                    pending.insert(edge.to);
                }
            }
        }
        Ok(reached)
    }

    fn theory<T>(&self, call: Option<&Call>, with: impl FnOnce(&Theory) -> T) -> T {
        let context = |part, key| self.instance.context(Origins { procedure: self.procedure, call }, part, key);
        with(&Theory::new(self.instance.domain(), &context, &self.work))
    }

    fn lose(&self, precision: Precision) {
        self.precision.set(self.precision.get().max(precision));
    }

    fn join(&self, old: &mut Vec<Transformer>, new: Vec<Transformer>) -> Result<bool, Inexact> {
        self.theory(None, |theory| {
            let mut changed = false;
            for transformer in new {
                changed |= match &mut old[..] {
                    [only] if self.precision.get() == Precision::Widened => theory.join(only, &transformer)?,
                    _ => theory.join_into(old, transformer)?,
                };
            }
            if case_count(old) > self.limits.cases {
                self.lose(Precision::Widened);
                *old = theory.widen(std::mem::take(old), self.limits.cases / 2)?;
            }
            if case_count(old) > self.limits.cases { Err(Inexact::OutOfWork) } else { Ok(changed) }
        })
    }

    fn then(&self, call: Option<&Call>, first: &[Transformer], second: &[Transformer]) -> Composed {
        let pairs = first.iter().flat_map(|first| second.iter().map(move |second| (first, second)));
        self.theory(call, |theory| pairs.map(|(first, second)| theory.compose(first, second)).collect())
    }

    fn steps(&self, call: Option<&Call>, before: Vec<Transformer>, mut steps: impl Iterator<Item = Step>) -> Composed {
        steps.try_fold(before, |so_far, step| self.then(call, &so_far, &self.instance.step(&step)))
    }

    fn call(&self, before: &[Transformer], call: &Call, exit: Exit, callees: Callees) -> Composed {
        if let Some(primitive) = self.instance.primitive(call, exit) {
            return self.then(None, before, &primitive);
        }
        let summaries = call.targets.as_ref().and_then(|targets| {
            targets.iter().map(|&target| Some((target, callees(target)?))).collect::<Option<Vec<_>>>()
        });
        let Some(summaries) = summaries else {
            return self.then(None, before, &self.instance.step(&call.as_unknown_code()));
        };
        let mut renamed = Vec::new();
        for (target, summary) in summaries {
            if summary.precision != Precision::Exact {
                self.lose(Precision::Inherited(target));
            }
            renamed.extend(summary.exits[exit as usize].iter().map(as_called));
        }
        if renamed.is_empty() {
            return Ok(renamed);
        }
        let entered = self.steps(Some(call), before.to_vec(), call.enter())?;
        let mut ran = Vec::new();
        self.join(&mut ran, self.then(Some(call), &entered, &renamed)?)?;
        self.steps(Some(call), ran, call.leave(exit))
    }
}

type Composed = Result<Vec<Transformer>, Inexact>;

/// A callee's summary in its caller's terms.
fn as_called(summary: &Transformer) -> Transformer {
    summary.replace(&|term| match term.as_var()? {
        Var::Formal(index) => Some(Var::Argument(index).into()),
        Var::Result => Some(Var::Returned.into()),
        _ => None,
    })
}

/// Drops the facts about private variables that nothing will read.
fn forget(transformer: &mut Transformer, live: &BTreeSet<Var>) {
    for cases in transformer.0.iter_mut().flatten() {
        cases
            .retain(|case| case.to.iter().filter_map(Term::as_var).all(|var| !var.is_private() || live.contains(&var)));
    }
}
