//! The heaps that a call may start from.

mod constants;
mod counters;
mod exposure;
mod free;
mod generics;
mod held;
mod narrowing;
mod scope;
mod start;
mod supply;
mod symmetry;

use free::Candidates;
pub use generics::Generic;
pub use scope::Scope;
pub use start::Pools;
pub use supply::Supply;
