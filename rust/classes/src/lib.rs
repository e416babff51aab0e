//! Class files, jars, the JDK image and the class hierarchy.
//!
//! [`Program`] is the way in: it finds a [`Class`] by [`Name`], loads it on first use, and answers questions about
//! subtypes, resolution and dispatch as the JVM would.

mod attributes;
mod cancellation;
mod class;
mod class_path;
mod code;
mod error;
mod hierarchy;
mod jar;
mod jdk;
mod lookup;
mod manifest;
mod member;
mod name;
mod pool;
mod program;
mod reader;
mod site;
mod sources;
mod subtypes;
mod trace;
mod types;

pub use cancellation::Cancellation;
pub use class::{Access, Annotation, Class, Field, Method};
pub use classfile_parser::code_attribute::Instruction;
pub use code::{Code, Handler, LocalVariable};
pub use error::{ClassError, Damaged, OpenError};
pub use jar::{MAX_CLASS_BYTES, MAX_UNPACKED_BYTES};
pub use jdk::default_jdk_home;
pub use lookup::LookupError;
pub use member::{FieldRef, MethodRef};
pub use name::Name;
pub use pool::{Constant, Handle, Pool};
pub use program::{InputClass, Program};
pub use site::{DynamicSite, Lambda, Linkage};
pub use sources::{ClassBytes, Input, Origin, Sources};
pub use trace::{Trace, Traced};
pub use types::{Signature, Type};
