//! Boolean circuits, bit vectors, and an incremental SAT solver over them.
//!
//! A [`Circuit`] shares equal gates and folds constants as it is built. A [`Solver`] turns into
//! clauses only the gates that a question depends on, and keeps what it learns between questions.

mod abstraction;
pub mod backend;
mod bits;
mod encoder;
mod gates;
mod model;
mod reals;
mod solver;

pub use abstraction::{Abstraction, Validation};
pub use bits::Bits;
pub use gates::{Circuit, Lit};
pub use model::Model;
pub use reals::Rounding;
pub use solver::{Answer, Solver};
