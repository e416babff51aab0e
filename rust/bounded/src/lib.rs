//! Checks written properties on every execution within bounds.
//!
//! `universe` builds the heaps that a call may start from, `machine` runs the method on all of them at once, `formula`
//! translates the properties, and `check` asks the solver for an execution that breaks one. `refinement` decides how
//! much of each call the solver sees.

mod check;
mod formula;
mod machine;
mod refinement;
mod symbolic;
mod universe;

use heapspec_classes::{MethodRef, Program};
use heapspec_properties::{Bounds, Contract, Library, Properties};
use heapspec_summary::Summaries;
use heapspec_verdict::{Kind, Outcome};
use serde::{Deserialize, Serialize};

pub use refinement::Audit;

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

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub program: &'a Program,
    pub properties: &'a Properties,
    pub library: &'a Library,
    /// Of the methods that are checked and of what they call. A call with none starts as its frame.
    pub summaries: &'a Summaries<'a>,
    pub options: Options,
}

impl Checker<'_> {
    /// One outcome for each property of the method, within the contract's bounds, other than those in `decided`.
    pub fn check(&self, contract: &Contract, decided: &[Kind]) -> Vec<Outcome> {
        self.check_from(contract, false, decided)
    }

    /// Checks every `assert` that a program reaches when it starts at a static method.
    pub fn check_entry(&self, method: MethodRef, bounds: Bounds) -> Vec<Outcome> {
        let contract = Contract {
            method,
            is_static: true,
            is_constructor: false,
            assumed: false,
            block: None,
            parameter_names: Vec::new(),
            invariants: Vec::new(),
            requires: Vec::new(),
            ensures: Vec::new(),
            throws: Vec::new(),
            throws_nothing: None,
            modifies: None,
            bounds,
        };
        self.check_from(&contract, true, &[])
    }

    /// Holds what refinement would take from the summaries of the method's calls against the code of those calls.
    pub fn audit(&self, contract: &Contract) -> Audit {
        let library = self.library.without(self.program, contract.method.owner);
        let checker =
            Checker { library: &library, options: Options { strategy: Strategy::Refine, ..self.options }, ..*self };
        refinement::audit(&mut check::run_in_scope(&checker, contract, false, &[]).0)
    }

    fn check_from(&self, contract: &Contract, is_entry: bool, decided: &[Kind]) -> Vec<Outcome> {
        let library = self.library.without(self.program, contract.method.owner);
        check::check(&Checker { library: &library, ..*self }, contract, is_entry, decided)
    }
}
