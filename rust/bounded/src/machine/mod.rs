//! Runs a method on every input at once. Paths that split are merged again where control flow meets.

mod answers;
mod arrays;
mod assumed;
mod calls;
mod characters;
mod cuts;
mod frame;
mod hash_keys;
mod initialisers;
mod instructions;
mod memory;
mod models;
mod natives;
mod primitives;
mod reals;
mod record;
mod strings;

use std::rc::Rc;

use heapspec_circuit::{Answer, Lit, Solver};
use heapspec_classes::{MethodRef, Name, Program};
use heapspec_properties::{Bounds, Contract};
use rustc_hash::FxHashMap;

use crate::symbolic::{Algebra, Heap, Path, Value};
use crate::universe::{Pools, Scope};
use crate::{Budget, Checker};

pub use arrays::LONGEST_KNOWN_RUN;
pub use frame::asserting_blocks;
pub use memory::{Objects, Origin, STATICS};
pub use record::{Call, Note, Record};

pub const TOO_LARGE: &str = "the executions within these bounds are too large to encode; lower the bounds";
/// Conflicts for asking whether one branch can be taken. Past it, the branch is taken to be possible.
const BRANCH_CONFLICTS: u64 = 200;
/// Past this much solver work, in propagations, only loops and recursion are still pruned.
const BRANCH_WORK: u64 = 2_000_000;
/// And past this much, nothing is.
const LOOP_WORK: u64 = 6_000_000;
/// A run that meets something it cannot model can only find counterexamples. It goes on for this many gates.
const GATES_IN_DOUBT: usize = 60_000;
/// A run that has to be made again goes on for this many gates, to find more of what the next one needs.
const LOOK_AHEAD: usize = 20_000;

/// What a path is about to do. The more it stands to cost, the more it is worth asking whether any input takes it.
#[derive(Clone, Copy, PartialEq)]
enum Ahead {
    Branch,
    Loop,
    Recursion,
}

#[derive(Clone, Default)]
pub struct State {
    pub path: Path,
    pub heap: Heap,
}

/// A state with the result or the exception that comes with it. A `void` result has no cases.
#[derive(Clone)]
pub struct Flow {
    pub state: State,
    pub value: Value,
}

/// How a call ends. Paths that were cut off or are in doubt are in neither.
#[derive(Clone, Default)]
pub struct Exits {
    pub returned: Option<Flow>,
    pub threw: Option<Flow>,
}

impl Exits {
    fn returning(state: State, value: Value) -> Exits {
        Exits { returned: Some(Flow { state, value }), threw: None }
    }
}

pub struct Machine<'a> {
    pub program: &'a Program,
    pub checker: &'a Checker<'a>,
    pub contract: &'a Contract,
    pub bounds: &'a Bounds,
    /// The program starts here, so static fields are as their initialisers leave them.
    pub is_entry: bool,
    pub algebra: Algebra,
    pub solver: Solver,
    pub objects: Objects,
    pub pools: Pools,
    /// The scope that this run has found it needs. If it grows, the run must be made again.
    pub scope: Scope,
    pub record: Record,
    pub texts: strings::Texts,
    pub cuts: cuts::Cuts,
    hash_keys: hash_keys::HashKeys,
    reals: reals::Reals,
    classes: initialisers::Classes,
    targets: FxHashMap<(Name, bool, MethodRef), calls::Target<'a>>,
    layouts: FxHashMap<MethodRef, Rc<frame::Layout>>,
    /// Each running method, the length of the path when it was called, and the line that it is at.
    stack: Vec<(MethodRef, usize, u32)>,
    steps_taken: u64,
    /// The solver's work before any code ran.
    pub work_at_start: u64,
    first_scope: usize,
    gate_limit: usize,
    /// The size of the circuit when the scope was last seen as it started.
    gates_in_scope: usize,
}

impl<'a> Machine<'a> {
    pub fn new(checker: &'a Checker<'a>, contract: &'a Contract, is_entry: bool, scope: Scope) -> Machine<'a> {
        Machine {
            program: checker.program,
            checker,
            contract,
            bounds: &contract.bounds,
            is_entry,
            algebra: Algebra::default(),
            solver: Solver::new(),
            objects: Objects::default(),
            pools: Pools::default(),
            first_scope: scope.size(),
            scope,
            record: Record::default(),
            texts: strings::Texts::default(),
            cuts: cuts::Cuts::default(),
            hash_keys: hash_keys::HashKeys::default(),
            reals: reals::Reals::default(),
            classes: initialisers::Classes::default(),
            targets: FxHashMap::default(),
            layouts: FxHashMap::default(),
            stack: Vec::new(),
            steps_taken: 0,
            work_at_start: 0,
            gates_in_scope: 0,
            gate_limit: checker.options.budget.gates,
        }
    }

    pub fn budget(&self) -> Budget {
        self.checker.options.budget
    }

    /// Counts work, and gives whether the budget still allows more.
    pub fn spend(&mut self, steps: u64) -> bool {
        self.steps_taken += steps;
        let gates = self.algebra.circuit.size();
        if !self.has_outgrown_scope() {
            self.gates_in_scope = gates;
        }
        self.steps_taken <= self.budget().steps && gates <= self.gate_limit.min(self.gates_in_scope + LOOK_AHEAD)
    }

    /// Leaves room to translate the properties of the paths that ended, however much the code took.
    pub fn renew_budget(&mut self) {
        (self.steps_taken, self.gate_limit) = (0, self.algebra.circuit.size() + self.budget().gates / 2);
    }

    pub fn has_outgrown_scope(&self) -> bool {
        self.scope.size() > self.first_scope
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.algebra.circuit.and(a, b)
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        self.algebra.circuit.or(a, b)
    }

    /// Restricts the inputs for good.
    pub fn assume(&mut self, fact: Lit) {
        self.solver.assert(&self.algebra.circuit, fact);
    }

    /// `None` when the conflicts run out.
    pub fn is_satisfiable(&mut self, lit: Lit, conflicts: u64) -> Option<bool> {
        if self.solver.is_guessed(&self.algebra.circuit, &[lit]) {
            return Some(true);
        }
        self.prepare(&[lit]);
        self.solver.is_satisfiable(&self.algebra.circuit, &[lit], conflicts)
    }

    pub fn solve(&mut self, assumptions: &[Lit], conflicts: u64) -> Answer {
        self.prepare(assumptions);
        self.solver.solve(&self.algebra.circuit, assumptions, conflicts)
    }

    fn prepare(&mut self, question: &[Lit]) {
        self.solver.load(&self.algebra.circuit, question);
        for lemma in self.algebra.order_lemmas(|lit| self.solver.knows(lit)) {
            self.solver.assert_clause(&self.algebra.circuit, &lemma);
        }
    }

    /// False only if no input takes the path.
    fn is_possible(&mut self, path: &Path, ahead: Ahead) -> bool {
        // A question about a product costs more than the code that its answer could save.
        let is_hard = self.algebra.is_nonlinear && ahead != Ahead::Recursion;
        let has_patience =
            self.solver.work() - self.work_at_start < if ahead == Ahead::Branch { BRANCH_WORK } else { LOOP_WORK };
        match path.lit().as_constant() {
            Some(possible) => possible,
            None if is_hard || !has_patience => true,
            None => self.is_satisfiable(path.lit(), BRANCH_CONFLICTS) != Some(false),
        }
    }

    /// The state where `condition` holds and the state where it does not, if they can be reached.
    pub fn fork(&mut self, state: State, condition: Lit) -> (Option<State>, Option<State>) {
        let sides = |taken: bool, state| if taken { (Some(state), None) } else { (None, Some(state)) };
        if let Some(taken) = state.path.decides(condition) {
            return sides(taken, state);
        }
        let [then, otherwise] = [condition, !condition].map(|side| state.path.and(&mut self.algebra.circuit, side));
        if !self.is_possible(&then, Ahead::Branch) {
            return sides(false, state);
        }
        if !self.is_possible(&otherwise, Ahead::Branch) {
            return sides(true, state);
        }
        (Some(State { path: then, heap: state.heap.clone() }), Some(State { path: otherwise, heap: state.heap }))
    }

    /// Goes on where `condition` holds, and throws a new `exception` elsewhere.
    fn require(&mut self, state: State, condition: Lit, exception: Name, thrown: &mut Vec<Flow>) -> Option<State> {
        let (passes, fails) = self.fork(state, condition);
        thrown.extend(fails.map(|state| self.raise(state, exception)));
        passes
    }

    /// Goes on where `condition` holds. Elsewhere nothing is known.
    fn supported_if(&mut self, state: State, condition: Lit, reason: impl FnOnce() -> String) -> Option<State> {
        let (supported, other) = self.fork(state, condition);
        if let Some(other) = other {
            self.doubt(other.path.lit(), reason());
        }
        supported
    }

    fn raise(&mut self, mut state: State, exception: Name) -> Flow {
        let object = self.allocate(&mut state.heap, exception);
        self.note(&state, Note::Throws(object.into()));
        Flow { state, value: object.into() }
    }

    /// Ends the path with no knowledge of what follows.
    fn give_up(&mut self, state: &State, reason: String) -> Exits {
        self.doubt(state.path.lit(), reason);
        Exits::default()
    }

    /// Also gives what tells that `a` was taken.
    fn merge_states(&mut self, a: State, b: State) -> (State, Lit) {
        let (path, is_a) = a.path.join(&mut self.algebra.circuit, &b.path);
        (State { path, heap: self.merge_heaps(is_a, a.heap, &b.heap) }, is_a)
    }

    /// Later flows split from each other last, so they are merged first.
    pub fn merge_flows(&mut self, flows: Vec<Flow>) -> Option<Flow> {
        flows.into_iter().rev().reduce(|later, earlier| {
            let (state, is_earlier) = self.merge_states(earlier.state, later.state);
            Flow { state, value: self.algebra.choose(is_earlier, &earlier.value, &later.value) }
        })
    }

    pub fn merge_exits(&mut self, all: Vec<Exits>) -> Exits {
        let (returned, threw): (Vec<_>, Vec<_>) = all.into_iter().map(|exits| (exits.returned, exits.threw)).unzip();
        let [returned, threw] = [returned, threw].map(|flows| self.merge_flows(flows.into_iter().flatten().collect()));
        Exits { returned, threw }
    }

    /// `exits`, with exceptions that were thrown on the way there.
    fn also_throwing(&mut self, exits: Exits, mut thrown: Vec<Flow>) -> Exits {
        thrown.extend(exits.threw);
        Exits { returned: exits.returned, threw: self.merge_flows(thrown) }
    }

    pub fn is_jdk(&self, class: Name) -> bool {
        self.program.try_class(class).is_some_and(|class| class.is_jdk)
    }

    /// Whether an object of exactly this class stands for one of a class that is not known.
    pub fn is_stand_in(&self, class: Name) -> bool {
        self.program.try_class(class).is_some_and(|class| !class.is_concrete())
    }

    pub fn is_subtype(&self, sub: Name, sup: Name) -> bool {
        self.program.is_subtype(sub, sup) == Some(true)
    }

    /// Whether `class` is a part of the JDK other than the class under check and its nested classes.
    pub fn is_platform(&self, class: Name) -> bool {
        let outermost = |name: Name| name.as_str().split('$').next();
        self.is_jdk(class) && outermost(class) != outermost(self.contract.method.owner)
    }
}
