//! The property language: [`resolve`] turns `.heapspec` files into [`Properties`], and [`Library`] holds the bundled
//! models of the JDK, which are written in the same language.

mod contract;
mod effect;
mod library;
pub mod limits;
mod resolve;
mod syntax;
mod text;

pub use contract::{
    Bounds, Check, Clause, Column, Contract, Exits, Invariant, ModelDecl, Modifies, Properties, Shape, Source, Throws,
};
pub use effect::{Allocation, Assignment, Call, Effect, Intrinsic, Openness, Otherwise, Primitive};
pub use library::{Library, Lookup, ModelClass};
pub use resolve::{class_names, is_keyword, resolve, resolve_present};
pub use text::{PropertyError, PropertyErrors, PropertyFile};
