//! Where the analysis widens.

use serde::{Deserialize, Serialize};

/// Larger limits give more precise specs, later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// The operators in one expression. A larger one is replaced by a bound.
    pub size: u32,
    /// The new objects of one class that a spec names. The rest form a set.
    pub allocations: usize,
    /// The turns of a loop or levels of a recursion after which `x + x.r + x.r.r` becomes `x.*r`.
    pub unions: usize,
    /// The calls in one method for which the callee is analysed again, knowing its arguments.
    pub contexts: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { size: 1300, allocations: 5, unions: 3, contexts: 5 }
    }
}
