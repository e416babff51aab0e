//! The analyses that are built on the framework.

pub mod constants;
pub mod dependence;
pub mod distributive;
pub mod nulls;
pub mod paths;
pub mod typestate;
pub mod widths;
