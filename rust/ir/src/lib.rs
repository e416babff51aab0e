//! Typed 3-address SSA for JVM methods.

mod arithmetic;
mod body;
mod op;

pub use arithmetic::{BinaryOp, Comparison};
pub use body::{Block, BlockId, Body, Definition, Edge, Inst, Loop, Value, ValueInfo};
pub use op::{ArrayKind, Call, CallKind, Check, Const, Op, Terminator, Values};
