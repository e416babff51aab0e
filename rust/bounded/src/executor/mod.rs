//! Symbolic execution (section 5.2.1): runs a method on every input at once. A *state* is a heap with the *path
//! condition* under which it is reached. States that split are merged again where control flow meets.

mod answers;
mod arrays;
mod assumed;
mod callbacks;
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
pub mod record;
mod string_arrays;
mod string_methods;
mod string_objects;

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Name, Program};
use heapspec_ir::Raised;
use rustc_hash::FxHashMap;

use crate::context::{Ahead, Context};
use crate::strings::{Strings, Texts};
use crate::symbolic::{Heap, Path, Value};
use crate::task::Task;
use crate::universe::{Scope, Universe};

pub use answers::{Answer, Choice};
pub use frame::reads_assertion_switch;
pub use record::{Call, Failure, Note, Record};

pub const TOO_LARGE: &str = "the executions within these bounds are too large to encode; lower the bounds";
/// A run that has to be made again goes on for this many gates, to find more of what the next one needs.
const LOOK_AHEAD: usize = 20_000;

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

pub struct Executor<'a> {
    pub program: &'a Program,
    pub task: Task<'a>,
    pub cx: Context,
    pub universe: Universe<'a>,
    pub texts: Texts,
    pub record: Record,
    pub cuts: cuts::Cuts,
    callbacks: callbacks::Callbacks,
    hash_keys: hash_keys::HashKeys,
    classes: initialisers::Classes,
    targets: FxHashMap<(Name, bool, MethodRef), calls::Target<'a>>,
    layouts: FxHashMap<MethodRef, Rc<frame::Layout>>,
    /// Each running method, the length of the path when it was called, and the line that it is at.
    stack: Vec<(MethodRef, usize, u32)>,
    steps_taken: u64,
    /// The size of the circuit when the scope was last seen as it started.
    gates_in_scope: usize,
}

impl<'a> Executor<'a> {
    pub fn new(task: Task<'a>, scope: Scope) -> Executor<'a> {
        Executor {
            program: task.program,
            task,
            cx: Context::new(task.checker.options.budget, task.bounds.bits),
            universe: Universe::new(task, scope),
            texts: Texts::default(),
            record: Record::default(),
            cuts: cuts::Cuts::default(),
            callbacks: callbacks::Callbacks::default(),
            hash_keys: hash_keys::HashKeys::default(),
            classes: initialisers::Classes::default(),
            targets: FxHashMap::default(),
            layouts: FxHashMap::default(),
            stack: Vec::new(),
            steps_taken: 0,
            gates_in_scope: 0,
        }
    }

    pub fn strings(&mut self) -> Strings<'_> {
        Strings { texts: &mut self.texts, cx: &mut self.cx }
    }

    /// Counts work, and gives whether the budget still allows more.
    pub fn spend(&mut self, steps: u64) -> bool {
        self.steps_taken += steps;
        let gates = self.cx.circuit.size();
        if !self.universe.has_outgrown_scope() {
            self.gates_in_scope = gates;
        }
        self.steps_taken <= self.cx.budget.steps && gates <= self.cx.gate_limit.min(self.gates_in_scope + LOOK_AHEAD)
    }

    /// Leaves room to translate the properties of the paths that ended, however much the code took.
    pub fn renew_budget(&mut self) {
        (self.steps_taken, self.cx.gate_limit) = (0, self.cx.circuit.size() + self.cx.budget.gates / 2);
    }

    /// The state where `condition` holds and the state where it does not, if they can be reached.
    pub fn fork(&mut self, state: State, condition: Lit) -> (Option<State>, Option<State>) {
        let sides = |taken: bool, state| if taken { (Some(state), None) } else { (None, Some(state)) };
        if let Some(taken) = state.path.decides(condition) {
            return sides(taken, state);
        }
        let [then, otherwise] = [condition, !condition].map(|side| state.path.and(&mut self.cx.circuit, side));
        if !self.cx.is_possible(&then, Ahead::Branch) {
            return sides(false, state);
        }
        if !self.cx.is_possible(&otherwise, Ahead::Branch) {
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

    fn require_non_null(&mut self, state: State, is_null: Lit, thrown: &mut Vec<Flow>) -> Option<State> {
        self.require(state, !is_null, Raised::NullPointer.class(), thrown)
    }

    /// Goes on where `condition` holds. Elsewhere nothing is known.
    fn supported_if(&mut self, state: State, condition: Lit, reason: impl FnOnce() -> String) -> Option<State> {
        let (supported, other) = self.fork(state, condition);
        if let Some(other) = other {
            self.cx.doubt(other.path.lit(), reason());
        }
        supported
    }

    fn raise(&mut self, mut state: State, exception: Name) -> Flow {
        let object = self.allocate(&mut state.heap, exception);
        self.construct_raised(&mut state.heap, object);
        self.note(&state, Note::Throws(object.into()));
        Flow { state, value: object.into() }
    }

    /// Ends the path with no knowledge of what follows.
    fn give_up(&mut self, state: &State, reason: String) -> Exits {
        self.cx.doubt(state.path.lit(), reason);
        Exits::default()
    }

    /// Also gives what tells that `a` was taken.
    fn merge_states(&mut self, a: State, b: State) -> (State, Lit) {
        let (path, is_a) = a.path.join(&mut self.cx.circuit, &b.path);
        (State { path, heap: self.merge_heaps(is_a, a.heap, &b.heap) }, is_a)
    }

    /// Later flows split from each other last, so they are merged first.
    pub fn merge_flows(&mut self, flows: Vec<Flow>) -> Option<Flow> {
        flows.into_iter().rev().reduce(|later, earlier| {
            let (state, is_earlier) = self.merge_states(earlier.state, later.state);
            Flow { state, value: self.cx.choose(is_earlier, &earlier.value, &later.value) }
        })
    }

    pub fn merge_exits(&mut self, all: Vec<Exits>) -> Exits {
        let (returned, threw): (Vec<_>, Vec<_>) = all.into_iter().map(|exits| (exits.returned, exits.threw)).unzip();
        let [returned, threw] = [returned, threw].map(|flows| self.merge_flows(flows.into_iter().flatten().collect()));
        Exits { returned, threw }
    }

    /// How `run` ends, with the exceptions that it adds on its way. It gives `None` where no path goes on.
    fn throwing(&mut self, run: impl FnOnce(&mut Self, &mut Vec<Flow>) -> Option<Exits>) -> Exits {
        let mut thrown = Vec::new();
        let exits = run(self, &mut thrown).unwrap_or_default();
        if thrown.is_empty() { exits } else { self.also_throwing(exits, thrown) }
    }

    /// `exits`, with exceptions that were thrown on the way there.
    fn also_throwing(&mut self, exits: Exits, mut thrown: Vec<Flow>) -> Exits {
        thrown.extend(exits.threw);
        Exits { returned: exits.returned, threw: self.merge_flows(thrown) }
    }
}
