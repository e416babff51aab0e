//! The property language: [`resolve`] turns `.heapspec` files into [`Properties`], and [`Library`] holds the
//! models of the JDK that `heapspec-jdk` bundles, which are written in the same language.

mod contract;
mod effect;
mod library;
pub mod limits;
mod resolve;
mod syntax;
mod text;

pub use contract::{
    Bounds, Check, Clause, Column, Contract, Exits, Invariant, ModelDecl, Modifies, Premise, Properties, Remarks,
    Shape, Source, Throws,
};
pub use effect::{Allocation, Ask, Assignment, Call, Effect, ModelFunction, Openness, Otherwise, Primitive};
pub use library::{Library, Lookup, ModelClass};
pub use resolve::model_files::ModelFiles;
pub use resolve::{class_names, is_keyword, resolve, resolve_present};
pub use text::{PropertyError, PropertyErrors, PropertyFile};
