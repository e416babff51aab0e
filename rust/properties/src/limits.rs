//! The limits on property files. Past one, a file is refused with an error that names it.

/// The version of the language that `heapspec 1` at the top of a file asks for.
pub const FORMAT: i64 = 1;
/// Bytes in one file.
pub const FILE_SIZE: usize = 4 << 20;
/// Levels of nesting in a formula, with its `fun`s and `pred`s written out.
pub const NESTING: u32 = 256;
/// Operators in one clause, with its `fun`s, `pred`s and `let`s written out.
pub const CLAUSE_SIZE: u32 = 200_000;
/// Columns in a relation.
pub const ARITY: usize = 8;
/// The bound on `objects`, and on one class.
pub const OBJECTS: u32 = 1_000;
/// The bound on `unroll`.
pub const UNROLL: u32 = 100_000;
