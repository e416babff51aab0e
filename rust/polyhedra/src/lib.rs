//! Numeric abstract domains over integer variables. [`Domain`] is the value domain that is a parameter in Ferrara, Müller
//! and Novacek, "Automatic Inference of Heap Properties Exploiting Value Domains", VMCAI 2015, §3.1 and §4.1.
//!
//! A [`Zone`] is cheap and knows bounds on `x` and `x - y`. A [`Polyhedron`] knows any linear constraint, in exact
//! arithmetic. Both are sparse: a variable that a value does not mention is unconstrained and costs nothing.

mod cone;
mod int;
mod linear;
mod polyhedron;
mod zone;

pub use linear::{Linear, Var};
pub use polyhedron::Polyhedron;
pub use zone::Zone;

/// A set of assignments of integers to variables. Every operation may over-approximate, none under-approximates.
pub trait Domain: Clone + std::fmt::Debug {
    /// Every assignment.
    fn top() -> Self;

    /// No assignment.
    fn bottom() -> Self;

    /// True only if there is no assignment.
    fn is_bottom(&self) -> bool;

    /// The variables that may be constrained, in ascending order.
    fn vars(&self) -> &[Var];

    /// Keeps the assignments in which `e <= 0`.
    fn assume(&mut self, e: &Linear);

    /// A number that `e` never exceeds, if one is known.
    fn upper(&self, e: &Linear) -> Option<i128>;

    fn meet(&mut self, other: &Self);

    fn join(&self, other: &Self) -> Self;

    /// An upper bound of `self` and `next`, which must include `self`. Bounds that moved stop at the nearest of the
    /// ascending `thresholds`, or are dropped.
    fn widen(&self, next: &Self, thresholds: &[i64]) -> Self;

    /// True only if every assignment of `other` is one of `self`.
    fn includes(&self, other: &Self) -> bool;

    /// The value over the first variables of the pairs, each a copy of its second. All other variables are forgotten.
    fn select(&self, copies: &[(Var, Var)]) -> Self;

    /// The rough cost of one operation on this value, for work budgets.
    fn weight(&self) -> u64;

    /// Keeps the assignments in which `e = 0`.
    fn assume_zero(&mut self, e: &Linear) {
        self.assume(e);
        self.assume(&e.scaled(-1));
    }

    /// A number that `e` never falls below, if one is known.
    fn lower(&self, e: &Linear) -> Option<i128> {
        self.upper(&e.scaled(-1)).map(|bound| -bound)
    }

    fn mentions(&self, var: Var) -> bool {
        self.vars().binary_search(&var).is_ok()
    }

    /// Writes the second variable of each pair wherever the first stood. The two sides must not share a variable.
    fn substitute(&self, pairs: &[(Var, Var)]) -> Self {
        let mut value = std::borrow::Cow::Borrowed(self);
        let mut copies: Vec<_> =
            self.vars().iter().filter(|&&var| pairs.iter().all(|pair| pair.0 != var)).map(|&var| (var, var)).collect();
        if copies.len() == self.vars().len() {
            return self.clone();
        }
        for &(from, to) in pairs.iter().filter(|pair| self.mentions(pair.0)) {
            match copies.iter().find(|copy| copy.0 == to) {
                Some(&(_, twin)) => value.to_mut().assume_zero(&(Linear::from(from) - twin)),
                None => copies.push((to, from)),
            }
        }
        value.select(&copies)
    }
}

/// The ascending union of two ascending lists.
fn union(a: &[Var], b: impl IntoIterator<Item = Var>) -> Vec<Var> {
    let mut all = a.to_vec();
    all.extend(b.into_iter().filter(|var| a.binary_search(var).is_err()));
    if all.len() > a.len() {
        all.sort_unstable();
        all.dedup();
    }
    all
}
