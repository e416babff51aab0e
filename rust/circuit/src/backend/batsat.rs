use super::Backend;
use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, Var, lbool};

/// Stops the search by counting learnt clauses, one to a conflict.
#[derive(Default)]
struct Budget {
    conflicts_left: u64,
}

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts_left = self.conflicts_left.saturating_sub(1);
        }
    }

    fn stop(&self) -> bool {
        self.conflicts_left == 0
    }
}

/// MiniSat's algorithm in Rust.
#[derive(Default)]
pub struct BatSat {
    solver: Solver<Budget>,
    variables: Vec<Var>,
    clause: Vec<Lit>,
}

fn convert(variables: &[Var], literal: i32) -> Lit {
    Lit::new(variables[literal.unsigned_abs() as usize - 1], literal > 0)
}

impl Backend for BatSat {
    fn new_variable(&mut self) -> i32 {
        self.variables.push(self.solver.new_var_default());
        self.variables.len() as i32
    }

    fn add_clause(&mut self, literals: &[i32]) {
        self.clause.clear();
        self.clause.extend(literals.iter().map(|&literal| convert(&self.variables, literal)));
        self.solver.add_clause_reuse(&mut self.clause);
    }

    fn solve(&mut self, assumptions: &[i32], conflicts: u64) -> Option<bool> {
        self.solver.cb_mut().conflicts_left = conflicts;
        let lits: Vec<Lit> = assumptions.iter().map(|&a| convert(&self.variables, a)).collect();
        let answer = self.solver.solve_limited(&lits);
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    fn value(&self, variable: i32) -> bool {
        self.solver.value_lit(convert(&self.variables, variable)) == lbool::TRUE
    }

    fn in_core(&self, assumption: i32) -> bool {
        self.solver.unsat_core_contains_lit(convert(&self.variables, -assumption))
    }

    fn conflicts(&self) -> u64 {
        self.solver.num_conflicts()
    }

    fn propagations(&self) -> u64 {
        self.solver.num_propagations()
    }
}
