//! All that heapspec knows of the JDK. The analyses ask here, and name none of its classes.
//!
//! It comes from data: a *model* in `models/` says exactly what a method does, in the property language, and a line of
//! `facts.txt` says less about a method that has none. Where both could answer, the model does. A *contract* is the
//! little that is taken of a call whose code is not read, and an *intrinsic* is a method that an interpreter carries out
//! itself. A call of which nothing is known has no contract, and may do anything to what it can reach.

mod calls;
mod classes;
pub mod contracts;
mod facts;
pub mod implied;
mod models;
pub mod table;

pub use calls::{
    Question, facts, fill_in_stack_trace, gives, halts, intrinsic, may_return_null, may_write, refusal, to_array,
    writes,
};
pub use classes::{is_holder, is_text, is_undescribed, is_value, is_worth_reading, mirror, stand_ins};
pub use contracts::Contract;
pub use facts::{
    Access, Behaviour, FieldFact, Gives, Intrinsic, Link, Mark, MethodFacts, Reflection, Returns, Role, Shows, Trait,
};
pub use models::{library, models};

/// The text of all the data, for the key of a cache.
pub fn texts() -> impl Iterator<Item = &'static str> {
    models().texts().chain([table::TEXT])
}
