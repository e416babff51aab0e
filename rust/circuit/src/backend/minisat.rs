#![expect(unsafe_code, reason = "only MiniSat's C interface has cores and budgets")]

use super::Backend;
use minisat::sys;

/// MiniSat 2.2. Every call below passes the live solver and literals of its own variables.
pub struct MiniSat {
    solver: *mut sys::minisat_solver,
}

impl Default for MiniSat {
    fn default() -> MiniSat {
        // SAFETY: the solver is new. Elimination is turned off as later clauses use any variable.
        unsafe {
            let solver = sys::minisat_new();
            sys::minisat_eliminate(solver, 1);
            MiniSat { solver }
        }
    }
}

impl Drop for MiniSat {
    fn drop(&mut self) {
        // SAFETY: nothing else holds the pointer.
        unsafe { sys::minisat_delete(self.solver) }
    }
}

impl MiniSat {
    fn convert(&self, literal: i32) -> sys::minisat_Lit {
        // SAFETY: the solver is live, and the assertion keeps foreign variables from it.
        unsafe {
            assert!((1..=sys::minisat_num_vars(self.solver)).contains(&literal.abs()));
            sys::minisat_mkLit_args(literal.abs() - 1, (literal < 0).into())
        }
    }
}

impl Backend for MiniSat {
    fn new_variable(&mut self) -> i32 {
        // SAFETY: see the type.
        unsafe { sys::minisat_newVar(self.solver) + 1 }
    }

    fn add_clause(&mut self, literals: &[i32]) {
        // SAFETY: see the type.
        unsafe {
            sys::minisat_addClause_begin(self.solver);
            for &literal in literals {
                sys::minisat_addClause_addLit(self.solver, self.convert(literal));
            }
            sys::minisat_addClause_commit(self.solver);
        }
    }

    fn solve(&mut self, assumptions: &[i32], conflicts: u64) -> Option<bool> {
        // SAFETY: see the type.
        unsafe {
            sys::minisat_set_conf_budget(self.solver, conflicts.try_into().unwrap_or(i32::MAX));
            sys::minisat_solve_begin(self.solver);
            for &literal in assumptions {
                sys::minisat_solve_addLit(self.solver, self.convert(literal));
            }
            let answer = sys::minisat_limited_solve_commit(self.solver);
            (answer != sys::minisat_get_l_Undef()).then(|| answer == sys::minisat_get_l_True())
        }
    }

    fn value(&self, variable: i32) -> bool {
        // SAFETY: see the type. The model of the last answer covers every variable.
        unsafe { sys::minisat_modelValue_Lit(self.solver, self.convert(variable)) == sys::minisat_get_l_True() }
    }

    fn in_core(&self, assumption: i32) -> bool {
        let negated = self.convert(-assumption);
        // SAFETY: see the type. The index stays below the conflict's length.
        unsafe {
            (0..sys::minisat_conflict_len(self.solver))
                .any(|index| sys::minisat_conflict_nthLit(self.solver, index) == negated)
        }
    }

    fn conflicts(&self) -> u64 {
        // SAFETY: see the type.
        unsafe { sys::minisat_num_conflicts(self.solver) as u64 }
    }

    fn propagations(&self) -> u64 {
        // SAFETY: see the type.
        unsafe { sys::minisat_num_propagations(self.solver) as u32 }.into()
    }
}
