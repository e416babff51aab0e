//! Zones: difference-bound matrices, always closed.

use crate::{Domain, Linear, Var, union};
use std::rc::Rc;

/// Stands for no bound. Sums of three entries cannot overflow.
const NONE: i64 = 1 << 61;

/// Bounds are kept within this magnitude by weakening them.
const LARGEST: i64 = 1 << 58;

/// A conjunction of constraints `x <= c`, `-x <= c` and `x - y <= c`.
#[derive(Clone, Debug)]
pub struct Zone(Option<Rc<Matrix>>);

/// Entry `(i, j)` bounds `x_i - x_j`, where `x_0` is zero and `x_i` is `vars[i - 1]`.
#[derive(Clone, Debug)]
struct Matrix {
    vars: Vec<Var>,
    bounds: Vec<i64>,
}

fn clamped(bound: i64) -> i64 {
    if bound > LARGEST { NONE } else { bound.max(-LARGEST) }
}

impl Matrix {
    fn build(vars: Vec<Var>, entry: impl Fn(usize, usize) -> i64) -> Matrix {
        let side = vars.len() + 1;
        let mut bounds = Vec::with_capacity(side * side);
        for i in 0..side {
            bounds.extend((0..side).map(|j| if i == j { 0 } else { entry(i, j) }));
        }
        Matrix { vars, bounds }
    }

    fn side(&self) -> usize {
        self.vars.len() + 1
    }

    fn get(&self, i: usize, j: usize) -> i64 {
        self.bounds[i * self.side() + j]
    }

    fn between(&self, i: Option<usize>, j: Option<usize>) -> i64 {
        i.zip(j).map_or(NONE, |(i, j)| self.get(i, j))
    }

    fn index(&self, var: Var) -> Option<usize> {
        self.vars.binary_search(&var).ok().map(|at| at + 1)
    }

    /// The indices of zero and then of `vars`.
    fn indices(&self, vars: &[Var]) -> Vec<Option<usize>> {
        std::iter::once(Some(0)).chain(vars.iter().map(|&var| self.index(var))).collect()
    }

    fn over(&self, vars: Vec<Var>) -> Matrix {
        let at = self.indices(&vars);
        Matrix::build(vars, |i, j| self.between(at[i], at[j]))
    }

    /// Adds `x_i - x_j <= bound` and restores closure. False if nothing is left.
    fn tighten(&mut self, i: usize, j: usize, bound: i64) -> bool {
        if bound + self.get(j, i) < 0 {
            return false;
        }
        let side = self.side();
        for from in 0..side {
            let to_j = self.get(from, i) + bound;
            if to_j <= LARGEST && to_j < self.get(from, j) {
                for to in 0..side {
                    let via = clamped(to_j + self.bounds[j * side + to]);
                    let entry = &mut self.bounds[from * side + to];
                    *entry = via.min(*entry);
                }
            }
        }
        true
    }

    /// Drops the variables that no bound mentions.
    fn trimmed(self) -> Zone {
        let used = |i: usize| (0..self.side()).any(|j| i != j && self.get(i, j).min(self.get(j, i)) < NONE);
        let vars: Vec<_> = self.vars.iter().enumerate().filter(|(at, _)| used(at + 1)).map(|(_, &var)| var).collect();
        Zone(Some(Rc::new(if vars.len() == self.vars.len() { self } else { self.over(vars) })))
    }

    /// Bounds a sum of terms by pairing a positive one with a negative one where that helps.
    fn upper(&self, terms: &[(Var, i128)]) -> Option<i128> {
        let Some((&(var, k), rest)) = terms.split_first() else { return Some(0) };
        let i = self.index(var)?;
        let along = |j: usize| {
            let bound = if k > 0 { self.get(i, j) } else { self.get(j, i) };
            (bound < NONE).then_some(i128::from(bound))?.checked_mul(k.abs()).filter(|n| n.abs() < 1 << 120)
        };
        let alone = along(0).and_then(|bound| Some(bound + self.upper(rest)?));
        let partners = rest.iter().enumerate().filter(|(_, term)| term.1 == -k && rest.len() < 5);
        let paired = partners.filter_map(|(at, term)| {
            Some(along(self.index(term.0)?)? + self.upper(&[&rest[..at], &rest[at + 1..]].concat())?)
        });
        paired.chain(alone).min()
    }
}

impl Zone {
    /// Adds `plus - minus <= bound`, where a missing variable is zero.
    fn bound(&mut self, plus: Option<Var>, minus: Option<Var>, bound: i128) {
        let Some(matrix) = &mut self.0 else { return };
        let bound = clamped(bound.clamp(-i128::from(NONE), i128::from(NONE)) as i64);
        let index = |matrix: &Matrix, var: Option<Var>| var.map_or(Some(0), |var| matrix.index(var));
        if matrix.between(index(matrix, plus), index(matrix, minus)) <= bound {
            return;
        }
        if index(matrix, plus).and(index(matrix, minus)).is_none() {
            *matrix = Rc::new(matrix.over(union(&matrix.vars, plus.into_iter().chain(minus))));
        }
        if let (Some(i), Some(j)) = (index(matrix, plus), index(matrix, minus))
            && !Rc::make_mut(matrix).tighten(i, j, bound)
        {
            self.0 = None;
        }
    }
}

impl Domain for Zone {
    fn top() -> Self {
        Zone(Some(Rc::new(Matrix { vars: Vec::new(), bounds: vec![0] })))
    }

    fn bottom() -> Self {
        Zone(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn vars(&self) -> &[Var] {
        self.0.as_ref().map_or(&[], |matrix| &matrix.vars)
    }

    fn assume(&mut self, e: &Linear) {
        let e = e.tightened();
        match *e.terms() {
            [] => self.bound(None, None, -e.constant()),
            [(x, 1)] => self.bound(Some(x), None, -e.constant()),
            [(x, -1)] => self.bound(None, Some(x), -e.constant()),
            [(x, 1), (y, -1)] | [(y, -1), (x, 1)] => self.bound(Some(x), Some(y), -e.constant()),
            _ => {
                // Each part that a zone can hold is at most what the least value of the rest leaves for it.
                let side =
                    |sign| e.terms().iter().filter(move |t| t.1.signum() == sign).copied().map(Some).chain([None]);
                for (plus, minus) in side(1).flat_map(|plus| side(-1).map(move |minus| (plus, minus))) {
                    let Some(k) = plus.iter().chain(&minus).map(|term| term.1.abs()).min() else { continue };
                    let linear = |term: Option<(Var, i128)>| term.map_or_else(Linear::default, |term| term.0.into());
                    if let Some(rest) = self.lower(&(e.clone() - (linear(plus) - linear(minus)).scaled(k))) {
                        self.bound(plus.map(|term| term.0), minus.map(|term| term.0), (-rest).div_euclid(k));
                    }
                }
            }
        }
    }

    fn upper(&self, e: &Linear) -> Option<i128> {
        Some(self.0.as_ref()?.upper(e.terms())? + e.constant())
    }

    fn meet(&mut self, other: &Self) {
        let (Some(own), Some(theirs)) = (&mut self.0, &other.0) else { return self.0 = None };
        if own.vars.is_empty() {
            return *own = theirs.clone();
        }
        if theirs.vars.iter().any(|&var| own.index(var).is_none()) {
            *own = Rc::new(own.over(union(&own.vars, theirs.vars.iter().copied())));
        }
        let at: Vec<_> = own.indices(&theirs.vars).into_iter().flatten().collect();
        for (row, &i) in theirs.bounds.chunks(at.len()).zip(&at) {
            for (&bound, &j) in row.iter().zip(&at) {
                if bound < own.get(i, j) && !Rc::make_mut(own).tighten(i, j, bound) {
                    return self.0 = None;
                }
            }
        }
    }

    fn join(&self, other: &Self) -> Self {
        let (Some(a), Some(b)) = (&self.0, &other.0) else {
            return if self.is_bottom() { other.clone() } else { self.clone() };
        };
        let vars: Vec<_> = a.vars.iter().copied().filter(|&var| b.index(var).is_some()).collect();
        let (in_a, in_b) = (a.indices(&vars), b.indices(&vars));
        Matrix::build(vars, |i, j| a.between(in_a[i], in_a[j]).max(b.between(in_b[i], in_b[j]))).trimmed()
    }

    fn widen(&self, next: &Self, thresholds: &[i64]) -> Self {
        let (Some(old), Some(new)) = (&self.0, &next.0) else { return next.clone() };
        let at = old.indices(&new.vars);
        let mut widened = Matrix::build(new.vars.clone(), |_, _| NONE);
        for (i, j) in (0..new.side()).flat_map(|i| (0..new.side()).map(move |j| (i, j))) {
            let mut bound = new.get(i, j);
            if bound > old.between(at[i], at[j]) {
                bound = thresholds.iter().find(|&&limit| limit >= bound).map_or(NONE, |&limit| clamped(limit));
            }
            if bound < widened.get(i, j) {
                widened.tighten(i, j, bound);
            }
        }
        widened.trimmed()
    }

    fn includes(&self, other: &Self) -> bool {
        let (Some(a), Some(b)) = (&self.0, &other.0) else { return other.is_bottom() };
        let at = b.indices(&a.vars);
        (0..a.side()).all(|i| (0..a.side()).all(|j| i == j || b.between(at[i], at[j]) <= a.get(i, j)))
    }

    fn select(&self, copies: &[(Var, Var)]) -> Self {
        let Some(matrix) = &self.0 else { return self.clone() };
        let (vars, sources): (Vec<_>, Vec<_>) = {
            let mut copies = copies.to_vec();
            copies.sort_unstable();
            copies.into_iter().unzip()
        };
        let at = matrix.indices(&sources);
        let are_twins = |i: usize, j: usize| i > 0 && j > 0 && sources[i - 1] == sources[j - 1];
        Matrix::build(vars, |i, j| if are_twins(i, j) { 0 } else { matrix.between(at[i], at[j]) }).trimmed()
    }

    fn weight(&self) -> u64 {
        (self.vars().len() as u64 + 4).pow(2)
    }
}
