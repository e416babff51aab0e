//! From text to a syntax tree. Nothing here knows a class.

pub(crate) mod ast;
mod formulas;
mod lexer;
mod library;
mod members;
mod parser;

pub(crate) use parser::{Dialect, parse};
