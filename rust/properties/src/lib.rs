//! The property language.

mod contract;
mod effect;

pub use contract::{
    Bounds, Check, Clause, Column, Contract, Exits, Invariant, ModelDecl, Modifies, Properties, Shape, Source, Throws,
};
pub use effect::{Allocation, Assignment, Call, Effect};
