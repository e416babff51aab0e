//! The abstract interpreter.
//!
//! Between loop heads it follows each path on its own, with strong updates. At a loop head, and where a recursive call
//! begins or ends, the heap is summarised and joined with the one graph that is kept there for each outline.

mod calls;
mod instructions;
mod recursion;
mod state;

use crate::context::Context;
use crate::formula::slot;
use crate::heap::{Heap, Outline, Value};
use crate::problem::Problem;
use heapspec_classes::MethodRef;
use heapspec_ir::{BlockId, Body, Liveness};
use heapspec_polyhedra::Domain;
use rustc_hash::FxHashMap;
use state::{Control, Entry, Flow, Frame, State};
use std::collections::BTreeSet;

/// A graph is joined until it has been explored this often, and widened from then on.
const WIDENING_DELAY: u32 = 2;
/// After this many explorations, widening no longer stops at thresholds.
const THRESHOLD_ROUNDS: u32 = 10;
const MAX_THRESHOLDS: usize = 15;
/// When this many paths from one graph have entered a block, the later ones are joined there.
const MAX_PATHS: u32 = 300;
const MAX_NODES: usize = 32;

/// A method's code, and what has been worked out about it.
struct Code<'a> {
    body: &'a Body,
    liveness: Liveness,
}

/// The graph kept for one place and outline.
struct Invariant<'a, D> {
    state: State<'a, D>,
    explored: u32,
    /// Where its latest exploration left the method; earlier ones started from less.
    exits: Vec<Exit<'a, D>>,
}

#[derive(Clone)]
pub(crate) struct Exit<'a, D> {
    pub heap: Heap<'a, D>,
    pub slots: Vec<Value>,
}

pub(crate) struct Run<'a, D> {
    pub exits: Vec<Exit<'a, D>>,
    /// The methods that were taken to change nothing.
    pub trusted: BTreeSet<MethodRef>,
    pub reaches_assertion: bool,
    pub fails_assertion: bool,
}

/// Graphs are explored in program order, and the returns of a recursion after all its calls.
type Priority = (bool, Vec<(BlockId, usize)>, usize);

pub(crate) struct Interpreter<'a, D> {
    cx: &'a Context<'a>,
    replaced: &'a [MethodRef],
    codes: Vec<Code<'a>>,
    thresholds: Vec<i64>,
    invariants: Vec<Invariant<'a, D>>,
    index: FxHashMap<(Control, Outline), usize>,
    changed: BTreeSet<Priority>,
    /// The paths from the graph that is being explored.
    paths: Vec<State<'a, D>>,
    arrivals: FxHashMap<(usize, BlockId), u32>,
    run: Run<'a, D>,
}

impl<'a, D: Domain> Interpreter<'a, D> {
    /// States that cover every way in which the method can end, unless the context has stopped.
    pub fn run(cx: &'a Context<'a>, problem: &'a Problem, starts: Vec<(Heap<'a, D>, Vec<Value>)>) -> Run<'a, D> {
        let mut interpreter = Interpreter {
            cx,
            replaced: &problem.replaced,
            codes: Vec::new(),
            thresholds: vec![-1, 0, 1],
            invariants: Vec::new(),
            index: FxHashMap::default(),
            changed: BTreeSet::new(),
            paths: Vec::new(),
            arrivals: FxHashMap::default(),
            run: Run { exits: Vec::new(), trusted: BTreeSet::new(), reaches_assertion: false, fails_assertion: false },
        };
        for term in problem.terms() {
            if let crate::formula::Term::Integer(constant) = term {
                interpreter.add_threshold(*constant);
            }
        }
        let Some(code) = interpreter.code(problem.method.id) else { return interpreter.run };
        let kept: Vec<_> = (0..starts.first().map_or(0, |start| start.1.len())).map(|at| problem.keeps(at)).collect();
        for (heap, slots) in starts {
            let frame = Frame::new(code, interpreter.codes[code].body, &slots[slot::ARGUMENTS..]);
            let slots = slots.iter().zip(&kept).map(|(&value, &kept)| if kept { value } else { Value::Any }).collect();
            interpreter.keep(State {
                heap,
                control: Control { slots, stack: vec![Entry::Frame(frame)], flow: Flow::Running },
            });
        }
        while let Some((_, _, at)) = interpreter.changed.pop_first().filter(|_| !cx.is_stopped()) {
            interpreter.explore(at);
        }
        interpreter.run.exits = interpreter.invariants.into_iter().flat_map(|invariant| invariant.exits).collect();
        interpreter.run
    }

    fn explore(&mut self, at: usize) {
        self.invariants[at].explored += 1;
        self.paths.push(self.invariants[at].state.clone());
        self.arrivals.clear();
        while let Some(state) = self.paths.pop().filter(|_| !self.cx.is_stopped()) {
            self.cx.spend(300);
            match state.control.flow {
                Flow::Running => self.step(state),
                Flow::Returning(_) | Flow::Throwing(_) => self.resume(state),
            }
        }
        self.invariants[at].exits = std::mem::take(&mut self.run.exits);
    }

    /// Summarises a state and joins it with the graph of its place and outline.
    fn keep(&mut self, mut state: State<'a, D>) {
        self.forget_dead(&mut state.control);
        state.heap.summarise(&state.control.root_values());
        self.fold_stack(&mut state);
        state.heap.canonicalise(state.control.roots());
        if state.heap.objects().len() > MAX_NODES {
            self.cx.give_up("the heap has too many parts that are neither lists nor trees");
        }
        let Some(heap) = state.heap.feasible() else { return };
        let state = State { heap, control: state.control };
        let (unwinding, places) = (state.control.flow != Flow::Running, state.control.places());
        let at = *self.index.entry((state.control.clone(), state.heap.outline())).or_insert(self.invariants.len());
        let changed = match self.invariants.get_mut(at) {
            Some(Invariant { state: kept, explored, .. }) => {
                let thresholds = if *explored < THRESHOLD_ROUNDS { &self.thresholds[..] } else { &[] };
                kept.heap.include(&state.heap, (*explored >= WIDENING_DELAY).then_some(thresholds))
            }
            None => {
                self.invariants.push(Invariant { state, explored: 0, exits: Vec::new() });
                true
            }
        };
        if changed {
            log::trace!(
                "graph {at} at {places:?}: {:?}\n{:?}",
                self.invariants[at].state.control,
                self.invariants[at].state.heap
            );
            self.changed.insert((unwinding, places, at));
        }
    }

    fn forget_dead(&self, control: &mut Control) {
        let running = if control.flow == Flow::Running { control.stack.len() - 1 } else { usize::MAX };
        for (depth, entry) in control.stack.iter_mut().enumerate() {
            let Entry::Frame(frame) = entry else { continue };
            let Code { body, liveness } = &self.codes[frame.code];
            let mut live = liveness.before(body, frame.block, frame.position + usize::from(depth != running));
            if let Some(call) = body[frame.block].insts.get(frame.position).filter(|_| depth != running) {
                live.retain(|&value| Some(value) != call.result);
                if let Some(edge) = &call.on_throw {
                    let inherited =
                        liveness.on_entry(edge.target).iter().filter(|v| !body[edge.target].params.contains(v));
                    live.extend(inherited.chain(&edge.arguments));
                }
            }
            frame.retain(&live);
        }
    }

    fn add_threshold(&mut self, constant: i64) {
        if self.thresholds.len() < MAX_THRESHOLDS && constant.unsigned_abs() < 1 << 32 {
            // A zone keeps a lower bound as an upper bound of the negation.
            self.thresholds.extend([constant - 1, constant, -constant]);
            self.thresholds.sort_unstable();
            self.thresholds.dedup();
        }
    }
}

/// Fewer and smaller graphs that cover the same exits.
pub(crate) fn summarised<'a, D: Domain>(exits: &[Exit<'a, D>]) -> Vec<Exit<'a, D>> {
    let (mut joined, mut index): (Vec<Exit<D>>, FxHashMap<_, usize>) = Default::default();
    for mut exit in exits.iter().cloned() {
        exit.heap.summarise(&exit.slots);
        exit.heap.canonicalise(exit.slots.iter_mut().collect());
        let at = *index.entry((exit.slots.clone(), exit.heap.outline())).or_insert(joined.len());
        match joined.get_mut(at) {
            Some(kept) => _ = kept.heap.include(&exit.heap, None),
            None => joined.push(exit),
        }
    }
    joined
}
