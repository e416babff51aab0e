//! What a request can set.

use serde::{Deserialize, Serialize};

/// How the solver sees calls. The verdicts do not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strategy {
    /// Inlines the light calls, and refines the heavy ones for as long as that keeps a question much smaller.
    #[default]
    Auto,
    /// Starts from each call's summary, and adds a call's code when a false counterexample needs it.
    Refine,
    /// Every call's code, from the start.
    Inline,
}

/// Limits on the work for one method. Past one, the verdict is `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Budget {
    /// Instructions run and subformulas translated.
    pub steps: u64,
    pub gates: usize,
    /// Literals that the solver propagates.
    pub propagations: u64,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget { steps: 20_000_000, gates: 2_000_000, propagations: 250_000_000 }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Options {
    pub strategy: Strategy,
    pub budget: Budget,
}

impl Strategy {
    /// In gates. A smaller call is as cheap to keep as to abstract.
    pub(crate) fn smallest_abstract_call(self) -> Option<usize> {
        match self {
            Strategy::Auto => Some(1000),
            Strategy::Refine => Some(40),
            Strategy::Inline => None,
        }
    }
}
