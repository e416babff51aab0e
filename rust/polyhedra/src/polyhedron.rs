//! Closed convex polyhedra, as cones with one more column: column 0 holds a constraint's constant and a vertex's divisor.

use crate::cone::{self, Bits, Row, System};
use crate::int::Int;
use crate::{Domain, Linear, Var, union};
use std::borrow::Cow;
use std::rc::Rc;

/// A conjunction of linear constraints. Operations are exact over the rationals until a description needs hundreds
/// of rows; then they drop constraints.
#[derive(Clone, Debug)]
pub struct Polyhedron(Option<Rc<Solid>>);

/// A polyhedron with at least one point.
#[derive(Clone, Debug)]
struct Solid {
    vars: Vec<Var>,
    constraints: System,
    generators: System,
}

impl Solid {
    fn whole_space(vars: Vec<Var>) -> Solid {
        let mut generators = System::whole_space(vars.len() + 1);
        generators.rays.push(generators.lines.swap_remove(0));
        Solid { constraints: System { lines: Vec::new(), rays: generators.rays.clone() }, generators, vars }
    }

    fn column(&self, var: Var) -> Option<usize> {
        self.vars.binary_search(&var).ok().map(|at| at + 1)
    }

    /// The same polyhedron over `vars`, which include its own.
    fn over(&self, vars: &[Var]) -> Cow<'_, Solid> {
        if vars.len() == self.vars.len() {
            return Cow::Borrowed(self);
        }
        let columns: Vec<_> = vars.iter().map(|&var| self.column(var)).collect();
        let mut generators = self.generators.map(|row| gather(row, &columns));
        let added = columns.iter().enumerate().filter(|(_, column)| column.is_none());
        generators.lines.extend(added.map(|(at, _)| cone::unit(vars.len() + 1, at + 1)));
        let constraints = self.constraints.map(|row| gather(row, &columns));
        Cow::Owned(Solid { vars: vars.to_vec(), constraints, generators })
    }

    /// The row of `e`, unless it has a variable that is unconstrained here.
    fn row(&self, e: &Linear) -> Option<Row> {
        let mut row = vec![Int::ZERO; self.vars.len() + 1];
        row[0] = e.constant().into();
        for &(var, k) in e.terms() {
            row[self.column(var)?] = k.into();
        }
        Some(row)
    }

    fn constrained(&self, extra: System) -> Polyhedron {
        let mut next = self.clone();
        if cone::extend(&mut next.constraints, &mut next.generators, extra).is_err() {
            next = self.clone();
        }
        Polyhedron(next.generators.rays.iter().any(|ray| !ray[0].is_zero()).then(|| Rc::new(next)))
    }

    fn generated(vars: Vec<Var>, from: System) -> Polyhedron {
        let (mut generators, mut constraints) = (System::default(), System::whole_space(vars.len() + 1));
        match cone::extend(&mut generators, &mut constraints, from) {
            Ok(()) => Solid { vars, constraints, generators }.trimmed(),
            Err(cone::TooLarge) => Polyhedron::top(),
        }
    }

    /// Drops the variables that no constraint mentions.
    fn trimmed(self) -> Polyhedron {
        let rows = || self.constraints.lines.iter().chain(&self.constraints.rays);
        let used: Vec<_> = (1..=self.vars.len()).filter(|&column| rows().any(|row| !row[column].is_zero())).collect();
        if used.len() == self.vars.len() {
            return Polyhedron(Some(Rc::new(self)));
        }
        let columns: Vec<_> = used.iter().copied().map(Some).collect();
        let mut generators = self.generators.map(|row| gather(row, &columns));
        cone::eliminate(&mut generators);
        let constraints = self.constraints.map(|row| gather(row, &columns));
        let vars = used.iter().map(|column| self.vars[column - 1]).collect();
        Polyhedron(Some(Rc::new(Solid { vars, constraints, generators })))
    }
}

/// Column 0 of `row`, then the given columns, with zero for a missing one.
fn gather(row: &Row, columns: &[Option<usize>]) -> Row {
    let rest = columns.iter().map(|column| column.map_or(Int::ZERO, |at| row[at].clone()));
    std::iter::once(row[0].clone()).chain(rest).collect()
}

fn aligned<'a>(a: &'a Solid, b: &'a Solid) -> (Cow<'a, Solid>, Cow<'a, Solid>) {
    let vars = union(&a.vars, b.vars.iter().copied());
    (a.over(&vars), b.over(&vars))
}

impl Polyhedron {
    /// The standard widening of Halbwachs: the constraints of `next` that could stand in for one of `old`. It waits
    /// while the dimension grows.
    fn standard_widening(old: &Solid, next: &Solid) -> Polyhedron {
        let (old, next) = aligned(old, next);
        if old.constraints.lines.len() != next.constraints.lines.len() {
            return next.into_owned().trimmed();
        }
        let generators = &old.generators.rays;
        let face = |row: &Row| Bits::slack(row, generators, generators.len());
        let touches = |row: &&Row| generators.iter().any(|point| !point[0].is_zero() && Int::dot(point, row).is_zero());
        let faces: Vec<_> = old.constraints.rays.iter().filter(touches).map(face).collect();
        let rays = next.constraints.rays.iter().filter(|row| faces.contains(&face(row))).cloned().collect();
        Solid::whole_space(next.vars.clone()).constrained(System { lines: next.constraints.lines.clone(), rays })
    }
}

impl Domain for Polyhedron {
    fn top() -> Self {
        Polyhedron(Some(Rc::new(Solid::whole_space(Vec::new()))))
    }

    fn bottom() -> Self {
        Polyhedron(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn vars(&self) -> &[Var] {
        self.0.as_ref().map_or(&[], |solid| &solid.vars)
    }

    fn assume(&mut self, e: &Linear) {
        let Some(solid) = &self.0 else { return };
        let e = e.tightened().scaled(-1);
        let solid = solid.over(&union(&solid.vars, e.terms().iter().map(|term| term.0)));
        if let Some(row) = solid.row(&e).filter(|row| !solid.generators.satisfies(row, false)) {
            *self = solid.constrained(System { lines: Vec::new(), rays: vec![row] });
        }
    }

    fn upper(&self, e: &Linear) -> Option<i128> {
        let solid = self.0.as_ref()?;
        let row = solid.row(e)?;
        if !solid.generators.lines.iter().all(|line| Int::dot(line, &row).is_zero()) {
            return None;
        }
        let mut best = None;
        for ray in &solid.generators.rays {
            let product = Int::dot(ray, &row);
            if !ray[0].is_zero() {
                // Callers add to a bound, so one near the end of `i128` counts as none.
                best = best.max(Some(product.floor_div(&ray[0]).to_i128().filter(|n| n.unsigned_abs() < 1 << 126)?));
            } else if product.sign().is_gt() {
                return None;
            }
        }
        best
    }

    fn meet(&mut self, other: &Self) {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) if !a.vars.is_empty() => {
                if !b.vars.is_empty() {
                    let (a, b) = aligned(a, b);
                    *self = a.constrained(b.constraints.clone());
                }
            }
            (Some(_), _) => *self = other.clone(),
            (None, _) => {}
        }
    }

    fn join(&self, other: &Self) -> Self {
        let (Some(a), Some(b)) = (&self.0, &other.0) else {
            return if self.is_bottom() { other.clone() } else { self.clone() };
        };
        let (a, b) = aligned(a, b);
        let mut hull = a.into_owned();
        match cone::extend(&mut hull.generators, &mut hull.constraints, b.generators.clone()) {
            Ok(()) => hull.trimmed(),
            Err(cone::TooLarge) => Polyhedron::top(),
        }
    }

    fn widen(&self, next: &Self, thresholds: &[i64]) -> Self {
        let (Some(old), Some(new)) = (&self.0, &next.0) else { return next.clone() };
        let mut widened = Polyhedron::standard_widening(old, new);
        let mut keep = |e: Linear, limits: &[i64]| {
            let Some(bound) = next.upper(&e) else { return };
            // `bound` is rounded down, so a limit may still cut off a vertex that is not an integer point.
            let mut candidates = limits.iter().map(|&limit| i128::from(limit)).filter(|&limit| limit >= bound);
            let holds = |limit| {
                new.row(&(Linear::from(limit) - e.clone())).is_some_and(|row| new.generators.satisfies(&row, false))
            };
            if let Some(limit) = candidates.find(|&limit| holds(limit)) {
                widened.assume(&(e - limit));
            }
        };
        // Which of two variables is larger is often implied by a facet that moves, and so would be lost with it.
        let orders: &[i64] = if thresholds.is_empty() { &[] } else { &[-1, 0] };
        for &x in next.vars() {
            keep(Linear::from(x), thresholds);
            keep(Linear::from(x).scaled(-1), thresholds);
            next.vars().iter().filter(|&&y| y != x).for_each(|&y| keep(Linear::from(x) - y, orders));
        }
        widened
    }

    fn includes(&self, other: &Self) -> bool {
        let (Some(a), Some(b)) = (&self.0, &other.0) else { return other.is_bottom() };
        let (a, b) = aligned(a, b);
        a.constraints.lines.iter().all(|row| b.generators.satisfies(row, true))
            && a.constraints.rays.iter().all(|row| b.generators.satisfies(row, false))
    }

    fn select(&self, copies: &[(Var, Var)]) -> Self {
        let Some(solid) = &self.0 else { return self.clone() };
        let mut copies = copies.to_vec();
        copies.sort_unstable();
        let solid = solid.over(&union(&solid.vars, copies.iter().map(|copy| copy.1)));
        let columns: Vec<_> = copies.iter().map(|copy| solid.column(copy.1)).collect();
        let vars: Vec<_> = copies.iter().map(|copy| copy.0).collect();
        let generators = solid.generators.map(|row| gather(row, &columns));
        let is_renaming = vars.len() == solid.vars.len() && (1..=vars.len()).all(|at| columns.contains(&Some(at)));
        if is_renaming {
            Solid { vars, constraints: solid.constraints.map(|row| gather(row, &columns)), generators }.trimmed()
        } else {
            Solid::generated(vars, generators)
        }
    }

    fn weight(&self) -> u64 {
        self.0.as_ref().map_or(1, |solid| {
            let rows = |system: &System| (system.lines.len() + system.rays.len()) as u64;
            rows(&solid.constraints) * rows(&solid.generators) * (solid.vars.len() as u64 + 8)
        })
    }
}
