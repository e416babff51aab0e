//! Procedure summaries that lose nothing against analysing the callee again, after Yorsh, Yahav and Chandra,
//! "Generating Precise and Concise Procedure Summaries", POPL 2008. The modules cite its sections and figures.
//!
//! - A *fact* is a tuple of atoms. An abstract value has one set of facts for each *component* of its [`Domain`].
//! - A *micro-transformer* says what code does to one fact. A *conditional* one is a list of [`Case`]s, each with a
//!   *guard* (the paper's precondition) that may ask about the other components. *Λ* is the input that is always there.
//! - A [`Summary`] is the composition of the micro-transformers that an [`Instance`] gives for a method's [`Step`]s.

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
