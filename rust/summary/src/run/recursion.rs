//! Recursion. Each method is assumed to stay within some bounds, which grow until its body stays within them too.

use heapspec_classes::MethodRef;
use heapspec_logic::Location;

use super::{Callees, Setting, summarise};
use crate::summary::{Clobber, Ending, Way, reach, wider};
use crate::term::{Generaliser, Importer, Term, Terms};
use crate::{Assumption, Cause, Summary};

/// What is assumed of a recursive call. At first, that it never ends.
struct Hypothesis {
    method: MethodRef,
    endings: Vec<Ending>,
    result: Term,
    /// Each location's `Initial` term, the objects written and the values written.
    writes: Vec<[Term; 3]>,
    clobber: Clobber,
    assumptions: Vec<Assumption>,
    locations: Vec<Location>,
}

fn add_new<T: Copy + Ord>(known: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> bool {
    let before = known.len();
    known.extend(more);
    known.sort_unstable();
    known.dedup();
    known.len() > before
}

impl Hypothesis {
    fn new(method: MethodRef) -> Self {
        Self {
            method,
            endings: Vec::new(),
            result: Term::EMPTY,
            writes: Vec::new(),
            clobber: None,
            assumptions: Vec::new(),
            locations: Vec::new(),
        }
    }

    fn to_summary(&self, terms: &mut Terms<'_>) -> Summary {
        let reason = Cause::Recursion.at(self.method);
        let heaps: Vec<Term> = self
            .writes
            .iter()
            .map(|&[initial, objects, values]| terms.havoc(reason, initial, objects, values))
            .collect();
        let (mut ways, mut otherwise) = (Vec::new(), Term::TRUE);
        for (position, &ending) in self.endings.iter().enumerate() {
            let taken = if position + 1 == self.endings.len() { Term::TRUE } else { terms.maybe(reason) };
            let result = match ending {
                Ending::Return if terms.is_value(self.result) => self.result,
                Ending::Return => terms.unknown(reason, self.result),
                _ => Term::UNIT,
            };
            ways.push(Way {
                ending,
                condition: terms.and(otherwise, taken),
                result,
                heaps: heaps.clone(),
                clobber: self.clobber,
            });
            let skipped = terms.not(taken);
            otherwise = terms.and(otherwise, skipped);
        }
        Summary {
            assumptions: self.assumptions.clone(),
            writes: self.locations.clone(),
            ..Summary::freeze(self.method, terms, ways, &[])
        }
    }

    /// Grows to allow what the summary does, and says whether it had to.
    fn cover(&mut self, setting: &Setting<'_>, terms: &mut Terms<'_>, summary: &Summary, round: usize) -> bool {
        let mut grew = add_new(&mut self.endings, summary.ways.iter().map(|way| way.ending));
        grew |= add_new(&mut self.assumptions, summary.assumptions.iter().copied());
        grew |= add_new(&mut self.locations, summary.writes.iter().copied());
        grew |= reach(summary.clobber()) > reach(self.clobber);
        self.clobber = wider(self.clobber, summary.clobber());
        let mut importer = Importer::new(terms, &summary.terms, ());
        let mut generaliser = Generaliser::new(1, []);
        let mut grow = |terms: &mut Terms<'_>, bound: &mut Term, more: &[Term]| {
            let more = generaliser.bound_all(terms, more);
            grew |= terms.grow(bound, more, round, setting.limits.unions);
        };
        for way in &summary.ways {
            if way.ending == Ending::Return {
                let result = importer.import(terms, way.result);
                grow(terms, &mut self.result, &[result]);
            }
            for &heap in &way.heaps {
                let heap = importer.import(terms, heap);
                let initial = terms.initial(terms.location(heap));
                let (mut objects, mut values) = (Vec::new(), Vec::new());
                terms.writes_since(initial, heap, &mut objects, &mut values);
                // The objects that deeper calls allocate are not named, so their fields are not described.
                objects.retain(|&object| terms.allocation(object).is_none());
                if !self.writes.iter().any(|write| write[0] == initial) {
                    self.writes.push([initial, Term::EMPTY, Term::EMPTY]);
                }
                for [_, known_objects, known_values] in self.writes.iter_mut().filter(|write| write[0] == initial) {
                    grow(terms, known_objects, &objects);
                    grow(terms, known_values, &values);
                }
            }
        }
        let clobbered = reach(self.clobber);
        let is_clobbered = |write: &[Term; 3]| setting.boundary.reach_needed(terms.location(write[0])) <= clobbered;
        self.writes.iter_mut().filter(|write| is_clobbered(write)).for_each(|write| write[1..].fill(Term::ANY));
        grew
    }
}

/// The summaries of methods that call one another. `outside` gives the summary that a
/// member may use for another method.
pub(crate) fn summarise_cycle<'a>(
    setting: &'a Setting<'a>,
    members: &[MethodRef],
    outside: impl Fn(MethodRef, MethodRef) -> Option<&'a Summary>,
) -> Vec<Summary> {
    let mut terms = Terms::new(setting.boundary.program);
    let mut hypotheses: Vec<Hypothesis> = members.iter().map(|&method| Hypothesis::new(method)).collect();
    let mut assumed: Vec<Summary> = hypotheses.iter().map(|hypothesis| hypothesis.to_summary(&mut terms)).collect();
    let mut round = 0;
    loop {
        round += 1;
        let (mut summaries, mut grew) = (Vec::new(), false);
        for (position, &method) in members.iter().enumerate() {
            let callees: Callees<'_> =
                &|callee| assumed.iter().find(|summary| summary.method == callee).or_else(|| outside(method, callee));
            let summary = summarise(setting, method, callees);
            if hypotheses[position].cover(setting, &mut terms, &summary, round) {
                assumed[position] = hypotheses[position].to_summary(&mut terms);
                grew = true;
            }
            summaries.push(summary);
        }
        if !grew {
            return summaries;
        }
    }
}
