//! The domains against the Parma Polyhedra Library, and against the integer points that they stand for.

mod against_ppl;
mod points;

use heapspec_polyhedra::{Linear, Var};

/// The expression with the constant `row[0]` and the coefficients that follow it.
fn linear(row: &[i64]) -> Linear {
    let terms = row[1..].iter().zip(0..).map(|(&k, var)| Linear::from(Var(var)).scaled(k.into()));
    terms.fold(Linear::from(i128::from(row[0])), |sum, term| sum + term)
}
