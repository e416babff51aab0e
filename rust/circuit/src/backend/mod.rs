//! SAT solvers behind one trait. Literals are numbered as in DIMACS.

mod batsat;
#[cfg(feature = "minisat")]
mod minisat;

pub use self::batsat::BatSat;
#[cfg(feature = "minisat")]
pub use self::minisat::MiniSat;

pub trait Backend {
    /// The next unused variable, counting from 1.
    fn new_variable(&mut self) -> i32;

    fn add_clause(&mut self, literals: &[i32]);

    /// `None` after `conflicts` conflicts with no answer.
    fn solve(&mut self, assumptions: &[i32], conflicts: u64) -> Option<bool>;

    /// A variable's value after a satisfiable answer.
    fn value(&self, variable: i32) -> bool;

    /// Whether an unsatisfiable answer needed this assumption.
    fn in_core(&self, assumption: i32) -> bool;

    fn conflicts(&self) -> u64;

    /// Propagated literals so far, which follow running time closely.
    fn propagations(&self) -> u64;
}

/// The solver that the cargo features select.
pub fn preferred() -> Box<dyn Backend> {
    #[cfg(feature = "minisat")]
    return Box::new(MiniSat::default());
    #[cfg(not(feature = "minisat"))]
    Box::new(BatSat::default())
}
