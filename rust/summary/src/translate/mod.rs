//! From terms to formulas. A term with no unknown part becomes an equality; any other becomes bounds.

mod bounds;
mod exact;
mod rows;

use heapspec_classes::Program;
use heapspec_logic::{Expr, Op as Formula, State};
use rustc_hash::FxHashMap;

use crate::summary::{Way, reach};
use crate::term::{Importer, Op, Term, Terms};
use crate::{Allocation, Bounds, Cause, Ending, Exit, NamedCall, Precision, Reason, Spec, Summary};

const MAX_REASONS: usize = 4;

struct Translator<'t> {
    terms: &'t Terms<'t>,
    done: FxHashMap<Term, Expr>,
    /// The conjuncts of the condition of the exit at hand, which narrow the bounds of its unknowns.
    facts: &'t [Term],
    /// The arrays met so far, by symbol.
    lengths: FxHashMap<u64, Term>,
}

impl Summary {
    pub fn spec(&self, program: &Program) -> Spec {
        self.translated(program, false)
    }

    pub(crate) fn translated(&self, program: &Program, bounds_searches: bool) -> Spec {
        let mut terms = Terms::new(program);
        terms.bounds_searches = bounds_searches;
        let mut importer = Importer::new(&mut terms, &self.terms, ());
        let mut ways = self.ways.clone();
        for term in ways.iter_mut().flat_map(|way| way.heaps.iter_mut().chain([&mut way.condition, &mut way.result])) {
            *term = importer.import(&mut terms, *term);
        }
        ways.retain(|way| way.condition != Term::FALSE);
        ways.sort_by_key(|way| way.ending != Ending::Return);
        let calls: Vec<Term> = self.calls.iter().map(|&call| importer.import(&mut terms, call)).collect();
        let mut translator =
            Translator { terms: &terms, done: FxHashMap::default(), facts: &[], lengths: FxHashMap::default() };
        let exits: Vec<Exit> = ways.iter().map(|way| translator.exit(way, ways.len() == 1)).collect();
        let precision = Precision::of(&exits);
        Spec {
            method: self.method,
            calls: calls.into_iter().filter_map(|call| translator.named_call(call)).collect(),
            writes: self.writes.clone(),
            assumptions: self.assumptions.clone(),
            reasons: if precision == Precision::Exact { Vec::new() } else { reasons(&terms, &ways) },
            precision,
            exits,
        }
    }
}

/// The gravest first. The symbols for exceptions come of other causes, so they are named only where alone.
fn reasons(terms: &Terms<'_>, ways: &[Way]) -> Vec<Reason> {
    let mut reasons: Vec<Reason> = ways.iter().filter_map(|way| Some(way.clobber?.1)).collect();
    terms.visit(ways.iter().flat_map(|way| way.heaps.iter().chain([&way.result])).copied(), |term| {
        reasons.extend(terms.op(term).reason());
        terms.is_vague(term)
    });
    reasons.sort_unstable();
    reasons.dedup();
    if reasons.first().is_some_and(|reason| reason.cause < Cause::Exception) {
        reasons.retain(|reason| reason.cause != Cause::Exception);
    }
    reasons.truncate(MAX_REASONS);
    reasons
}

impl<'t> Translator<'t> {
    fn exit(&mut self, way: &'t Way, is_only: bool) -> Exit {
        self.facts = self.terms.conjuncts(&way.condition);
        let mut changes: Vec<_> =
            way.heaps.iter().map(|&heap| (self.terms.location(heap), self.heap_bounds(heap))).collect();
        changes.retain(|(location, bounds)| *bounds != Bounds::Exact(Expr::read(*location, State::Pre)));
        changes.sort_by_key(|(location, _)| *location);
        let mut exit = Exit {
            ending: way.ending,
            condition: self.consequence(way.condition, true),
            condition_is_exact: is_only || !self.terms.is_vague(way.condition),
            result: (way.result != Term::UNIT).then(|| self.value_bounds(way.result)),
            changes,
            others: reach(way.clobber),
            allocations: Vec::new(),
        };
        let mut sites = Vec::new();
        for formula in exit.formulas().filter(|formula| formula.mentions_fresh()) {
            formula.visit(|part| {
                sites.extend(if let Formula::Fresh(site) = part.op() { Some(site) } else { None });
                part.mentions_fresh()
            });
        }
        sites.sort_unstable_by_key(|site| site.id);
        sites.dedup();
        for site in sites {
            let length = self.lengths.get(&site.id).copied().filter(|_| site.ty.element().is_some());
            let length = length.and_then(|length| self.known(length)).filter(|length| !length.mentions_fresh());
            exit.allocations.push(Allocation { site, length });
        }
        exit
    }

    fn named_call(&mut self, call: Term) -> Option<NamedCall> {
        let Op::Call(_, method) = self.terms.op(call) else { return None };
        Some(NamedCall {
            method,
            arguments: self.terms.args(call).iter().map(|&argument| self.known(argument)).collect(),
        })
    }

    /// The term itself, if it has no unknown part.
    fn known(&mut self, term: Term) -> Option<Expr> {
        (!self.terms.is_vague(term) || matches!(self.terms.op(term), Op::New(..))).then(|| self.exact(term))
    }
}
