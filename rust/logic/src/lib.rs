//! Relational formulas over the JVM heap: the one language of written properties and inferred summaries.
//!
//! An [`Expr`] is an [`Op`] applied to arguments. It denotes a relation of some arity, or a truth value at arity 0.
//! Atoms are objects, `null` and numbers. A single value is a set of one; "no value" is the empty set.
//! Take expressions apart with `match (e.op(), e.args()) { (Op::Join, [left, right]) => ... }`.

mod arithmetic;
mod build;
mod display;
mod eval;
mod expr;
mod fingerprint;
mod op;
mod serial;
mod walk;

pub use display::Printer;
pub use eval::{Atom, Evaluator, Execution, Relation, Undecided};
pub use expr::{ArityError, Expr};
pub use heapspec_ir::{ArrayKind, BinaryOp, Comparison};
pub use op::{Const, Function, Location, ModelField, Multiplicity, Narrow, Num, Op, Site, State, Var};
pub use serial::with_sharing;
