//! Procedure summaries that lose nothing against analysing the callee again.
//!
//! An [`Instance`] gives a [`Domain`] and a conditional micro-transformer for each kind of [`Step`].
//! [`Summaries::compute`] composes them into one [`Summary`] for each method, callees first.

mod atom;
mod bottom_up;
mod compose;
mod domain;
mod flow;
pub mod instances;
mod lattice;
mod lower;
mod micro;
mod print;
mod solve;
mod term;
mod theory;

pub use atom::{Atom, EPSILON, Function, Site, Var};
pub use bottom_up::{Procedures, Summaries, explain};
pub use domain::{Component, Domain, Facts, Merge, Part, Property, Rule, State};
pub use flow::{Action, Call, Dereference, ENTRY, Edge, Exit, Origin, Origins, Procedure, Step};
pub use micro::{Case, Transformer};
pub use solve::{Instance, Limits, Precision, Summary};
pub use term::{Guard, Literal, Query, Term};
pub use theory::{Answer, Context, Inexact, Theory};
