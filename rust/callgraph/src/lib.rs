//! Who calls whom, and an order of work in which callees come first.
//!
//! A [`CallGraph`] holds only what its roots reach, as far as a [`Policy`] follows calls. What it says of a method
//! depends on the code that the method reaches, and not on the other roots or on the number of threads.

mod components;
mod graph;
mod targets;

pub use components::{Component, MAX_CYCLE, Schedule};
pub use graph::{CallGraph, NodeId, Policy};
pub use targets::virtual_targets;
