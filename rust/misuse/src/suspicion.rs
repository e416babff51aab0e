//! A fault that the search has met, before it is confirmed.

use crate::cause::Cause;
use crate::history::{Line, Site};
use crate::interpreter::{Arguments, Blame, Fault};

/// One path that ends in a misuse.
#[derive(Clone)]
pub struct Suspicion {
    pub fault: Fault,
    pub blame: Blame,
    /// The calls that lead to the failure and to its cause, from the method that was run.
    pub failure: Vec<Site>,
    pub cause: Vec<Site>,
    /// What it has in common with other failures for the same reason.
    pub root_cause: Option<Cause>,
    pub trace: Vec<Line>,
    pub arguments: Arguments,
    /// The path is taken for some arguments and not for others.
    pub needs_arguments: bool,
    /// Its arguments are probably ones that no caller passes.
    pub is_defensive: bool,
    /// Something is absent on a path that a range of numbers takes, or numbers that only a callee singles out.
    pub is_absent_for_some_numbers: bool,
    pub is_certain: bool,
    /// Worth reporting even if it is not confirmed.
    pub is_credible: bool,
}
