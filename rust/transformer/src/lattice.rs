//! The order on transformers: join (§5.1), comparison, minimisation and widening.

use crate::atom::Function;
use crate::compose::{invert, preimages, without_subsumed};
use crate::domain::{Merge, Part};
use crate::micro::{Case, Transformer};
use crate::term::{Literal, Term};
use crate::theory::{Inexact, Theory};

impl Theory<'_> {
    /// Adds the paths of `new` to `alternatives`, and says whether that changed any result.
    pub fn join_into(&self, alternatives: &mut Vec<Transformer>, new: Transformer) -> Result<bool, Inexact> {
        if self.parts(Merge::Each).any(|part| new.0[part.0].as_ref().is_some_and(Vec::is_empty)) {
            return Ok(false);
        }
        for old in alternatives.iter_mut() {
            if self.agree_where_apart(old, &new)? {
                return self.join(old, &new);
            }
        }
        alternatives.push(new);
        Ok(true)
    }

    fn parts(&self, merge: Merge) -> impl Iterator<Item = Part> {
        self.domain.parts().filter(move |part| self.domain.component(*part).merge == merge)
    }

    fn agree_where_apart(&self, a: &Transformer, b: &Transformer) -> Result<bool, Inexact> {
        for part in self.parts(Merge::Apart) {
            let (a, b) = (a.cases(self.domain, part), b.cases(self.domain, part));
            if !(self.covers_all(part, &a, &b)? && self.covers_all(part, &b, &a)?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Makes `old` yield the join of what it and `new` yield, for every input.
    pub fn join(&self, old: &mut Transformer, new: &Transformer) -> Result<bool, Inexact> {
        let mut changed = false;
        for part in self.domain.parts() {
            if old.0[part.0] == new.0[part.0] {
                continue;
            }
            let (before, after) = (old.cases(self.domain, part), new.cases(self.domain, part));
            let mut joined = Vec::new();
            let mut grew = false;
            if matches!(self.domain.component(part).merge, Merge::Intersection | Merge::Apart) {
                for case in before.iter() {
                    if self.covers(part, &after, case)? {
                        joined.push(case.clone());
                        continue;
                    }
                    grew = true;
                    for way in preimages(part, &after, &case.to)? {
                        let mut both = case.clone();
                        both.guard.extend(way.guard);
                        both.guard.extend(way.value.zip(case.value.clone()).map(|(a, b)| Literal::equal(a, b)));
                        joined.extend(self.normalise(part, both)?);
                    }
                }
            } else {
                joined = before.to_vec();
                for case in after.iter() {
                    if !self.covers(part, &before, case)? {
                        grew = true;
                        joined.push(case.clone());
                    }
                }
            }
            if grew {
                changed = true;
                old.0[part.0] = Some(self.without_covered(part, without_subsumed(joined))?);
            }
        }
        Ok(changed)
    }

    fn covers_all(&self, part: Part, cases: &[Case], candidates: &[Case]) -> Result<bool, Inexact> {
        for candidate in candidates {
            if !self.covers(part, cases, candidate)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `cases` yield, for every input, whatever `candidate` yields.
    fn covers(&self, part: Part, cases: &[Case], candidate: &Case) -> Result<bool, Inexact> {
        if cases.contains(candidate) {
            return Ok(true);
        }
        let ordered = self.domain.component(part).merge == Merge::Greatest;
        let mut options = Vec::new();
        for mut way in cases.iter().flat_map(|case| invert(part, case, &candidate.to).0) {
            match way.value.zip(candidate.value.clone()) {
                Some((theirs, ours)) if ordered && !at_least(&theirs, &ours) => continue,
                Some((theirs, ours)) if !ordered => way.guard.push(Literal::equal(theirs, ours)),
                _ => {}
            }
            options.push(way.guard);
        }
        let mut assumed = candidate.guard.clone();
        assumed.extend((!candidate.from.is_empty()).then(|| Literal::member(part, &candidate.from)));
        Ok(!options.is_empty() && self.implies(&assumed, &options)?)
    }

    fn without_covered(&self, part: Part, mut cases: Vec<Case>) -> Result<Vec<Case>, Inexact> {
        // The most particular cases go first, so that the general ones stay.
        let generality = |case: &Case| case.from.iter().filter(|term| matches!(term, Term::Column(_))).count();
        cases.sort_by_key(|case| (std::cmp::Reverse(generality(case)), case.guard.len()));
        for index in (0..cases.len()).rev() {
            let case = cases.remove(index);
            if !self.covers(part, &cases, &case)? {
                cases.insert(index, case);
            }
        }
        Ok(without_subsumed(cases))
    }

    /// The same function in fewer cases and literals. What is saved and restored comes out as the identity.
    pub fn minimise(&self, transformer: &mut Transformer) -> Result<(), Inexact> {
        for part in self.domain.parts() {
            let Some(mut cases) = transformer.0[part.0].clone() else { continue };
            for index in 0..cases.len() {
                for literal in (0..cases[index].guard.len()).rev() {
                    let mut wider = cases[index].clone();
                    let dropped = wider.guard.remove(literal);
                    if !defines_a_value(&dropped, &wider) && self.covers(part, &cases, &wider)? {
                        cases[index] = wider;
                    }
                }
            }
            let cases = self.without_covered(part, cases)?;
            transformer.0[part.0] = (cases != [Case::keep(self.domain, part)]).then_some(cases);
        }
        Ok(())
    }

    /// A sound approximation in fewer cases: paths are no longer kept apart, facts that must hold keep only their
    /// simplest cases, and facts that may hold lose their conditions.
    pub fn widen(&self, alternatives: Vec<Transformer>, cases_kept: usize) -> Result<Vec<Transformer>, Inexact> {
        let shrink = |transformer: &mut Transformer| {
            for part in self.domain.parts() {
                let Some(cases) = &mut transformer.0[part.0] else { continue };
                if matches!(self.domain.component(part).merge, Merge::Intersection | Merge::Apart) {
                    cases.sort_by_key(|case| (case.from.is_empty(), case.guard.len()));
                    cases.truncate(cases_kept);
                } else if cases.len() > cases_kept {
                    for case in cases.iter_mut() {
                        let whole = case.clone();
                        case.guard.retain(|literal| defines_a_value(literal, &whole));
                    }
                }
                *cases = without_subsumed(std::mem::take(cases));
            }
        };
        let mut alternatives = alternatives.into_iter();
        let Some(mut widened) = alternatives.next() else { return Ok(Vec::new()) };
        shrink(&mut widened);
        for other in alternatives {
            self.join(&mut widened, &other)?;
            shrink(&mut widened);
        }
        Ok(vec![widened])
    }
}

/// Whether `literal` is what allows `case` to look up one of the values that it uses.
fn defines_a_value(literal: &Literal, case: &Case) -> bool {
    let mut terms = case.guard.iter().flat_map(Literal::terms).chain(&case.value);
    terms.any(|term| matches!(term.subject(), Term::Lookup(part, key) if *literal == Literal::member(*part, key)))
}

/// Whether `high` is no less than `low` for every input.
fn at_least(high: &Term, low: &Term) -> bool {
    let table = |term: &Term| match term {
        Term::Apply(Function::Table(table), inner) if **inner == *term.subject() => Some(table.clone()),
        Term::Apply(..) => None,
        _ => Some(Default::default()),
    };
    match (high, low, table(high), table(low)) {
        (Term::Const(high), Term::Const(low), ..) => high >= low,
        (_, _, Some(upper), Some(lower)) if high.subject() == low.subject() => {
            upper.keys().chain(lower.keys()).all(|key| upper.get(key).unwrap_or(key) >= lower.get(key).unwrap_or(key))
        }
        _ => high == low,
    }
}
