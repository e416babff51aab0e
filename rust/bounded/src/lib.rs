//! Bounded checking, after Taghdiri, "Automating Modular Program Verification by Refining Specifications", MIT, 2008,
//! chapters 2, 3, 5 and 6. The modules cite its sections.
//!
//! The *bounds* limit the objects of each class and the turns of each loop (section 3.3). A *violation* is an execution
//! within them of which a property is false. `universe` builds the heaps that a call may start from, `executor` runs
//! the method on all of them at once, `formula` translates the properties, and `check` asks the solver for a violation.
//! `refinement` decides how much of each call the solver sees.

mod check;
mod context;
mod executor;
mod formula;
mod options;
mod refinement;
mod strings;
mod symbolic;
mod task;
mod universe;

use heapspec_classes::MethodRef;
use heapspec_properties::{Bounds, Contract};

use heapspec_verdict::{Kind, Outcome};

pub use options::{Budget, Options, Strategy};
pub use refinement::Audit;
pub use task::Checker;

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
        refinement::audit(&mut check::run_in_scope(task::Task::new(&checker, contract, false), &[]).0)
    }

    fn check_from(&self, contract: &Contract, is_entry: bool, decided: &[Kind]) -> Vec<Outcome> {
        let library = self.library.without(self.program, contract.method.owner);
        check::check(&Checker { library: &library, ..*self }, contract, is_entry, decided)
    }
}
