//! Typed 3-address SSA for JVM methods.
//!
//! What the JVM does implicitly is explicit here, once for all analyses: each null, bounds and cast check is an
//! instruction, exception handlers are branches, and lambdas, records and pattern switches are objects and calls.

mod arithmetic;
mod body;
mod builder;
mod dominators;
mod hash;
mod lift;
mod linked;
mod liveness;
mod normalise;
mod op;
mod order;
mod print;
mod raised;
mod stores;
mod verify;

use heapspec_classes::{ClassError, Method, MethodRef, Program, Trace};
use thiserror::Error;

pub use arithmetic::{BinaryOp, Comparison};
pub use body::{Block, BlockId, Body, Definition, Edge, Inst, Loop, Value, ValueInfo};
pub use liveness::Liveness;
pub use op::{ArrayKind, Call, CallKind, Check, Const, Op, Terminator, Values};
pub use raised::Raised;
pub use stores::{Source, chained_constructor, may_ask_access_order, may_be_set_before, stored_by, stored_by_owner};
pub use verify::verify;

/// Why a method has no [`Body`]. Displays as a predicate: "`m` *is native*".
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub enum LiftError {
    #[error("is not on the class path")]
    Missing,
    #[error("is abstract")]
    Abstract,
    #[error("is native")]
    Native,
    #[error("is damaged: {0}")]
    Damaged(#[from] ClassError),
    #[error("has code that a JVM would refuse: {0}")]
    Invalid(String),
}

impl LiftError {
    fn invalid(cause: impl Into<String>) -> Self {
        Self::Invalid(cause.into())
    }
}

/// The body of the method that `method.owner` declares. It is made once and kept as long as the program.
pub fn body(program: &Program, method: MethodRef) -> Result<&Body, &LiftError> {
    body_of(program, program.method(method).ok_or(&LiftError::Missing)?)
}

/// [`body`], for a method already found.
pub fn body_of<'a>(program: &'a Program, method: &'a Method) -> Result<&'a Body, &'a LiftError> {
    let (body, trace) = method.lowered(|| Trace::record(|| lift(program, method))).ok_or(&LiftError::Missing)?;
    trace.repeat();
    body.as_ref()
}

/// Makes a method's body anew. Code from outside the JDK is verified.
pub fn lift(program: &Program, method: &Method) -> Result<Body, LiftError> {
    lift_as(program, method, false)
}

/// [`lift`], for where a class's initialiser may throw. Under a handler, a call of the class's `<clinit>` comes before
/// each `new` and each use of a static field, to carry the edge that those lack.
pub fn lift_catching_initialisers(program: &Program, method: &Method) -> Result<Body, LiftError> {
    lift_as(program, method, true)
}

fn lift_as(program: &Program, method: &Method, catches_initialisers: bool) -> Result<Body, LiftError> {
    if method.access.is_native() {
        return Err(LiftError::Native);
    }
    if method.access.is_abstract() {
        return Err(LiftError::Abstract);
    }
    let class = program.class(method.id.owner).ok_or(LiftError::Missing)?;
    let builder = match &class.linkage {
        Some(linkage) => linked::build(program, class, method, linkage)?,
        None => lift::build(program, class, method, catches_initialisers)?,
    };
    let body = normalise::finish(builder.into_draft());
    if !class.is_jdk {
        verify(&body).map_err(LiftError::Invalid)?;
    }
    Ok(body)
}
