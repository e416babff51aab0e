//! Symbolic execution of one method, with the states of its paths merged wherever they meet (§3.2).

mod breaches;
mod calls;
mod context;
mod finish;
mod garbage;
mod instructions;
mod loops;
mod models;
mod natives;
mod recursion;
mod searches;
mod state;
mod steps;
mod widening;

use std::ops::Range;

use heapspec_callgraph::CallGraph;
use heapspec_classes::{MethodRef, Trace};
use heapspec_ir::{Block, BlockId, Body, Comparison, Edge, Terminator, Value};
use heapspec_logic::Location;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::boundary::Boundary;
use crate::term::{Op, Term, Terms};
use crate::{Assumption, Cause, Limits, Reach, Summary};

pub(crate) use recursion::summarise_cycle;
use state::{Flow, State};

/// The work that any method may take, and what each of its instructions adds to that.
const BASE_BUDGET: u64 = 1_000_000;
const BUDGET_PER_INSTRUCTION: u64 = 2_000;

/// What is the same for all the methods of one run.
pub(crate) struct Setting<'a> {
    pub boundary: Boundary<'a>,
    pub graph: CallGraph,
    pub limits: Limits,
}

/// The summaries that the method under analysis may use.
pub(crate) type Callees<'a> = &'a dyn Fn(MethodRef) -> Option<&'a Summary>;

/// The work budget ran out, or the code has a shape that the analysis does not follow.
struct GaveUp;

/// One way in which a call or an instruction ends.
struct Outcome {
    state: State,
    /// The result or the exception.
    value: Term,
    threw: bool,
}

type Outcomes = SmallVec<[Outcome; 2]>;

/// What is noted of the whole method rather than of a path.
#[derive(Clone, Default)]
struct Notes {
    calls: Vec<Term>,
    assumptions: Vec<Assumption>,
    writes: Vec<Location>,
}

pub(crate) struct Analysis<'a> {
    terms: Terms<'a>,
    setting: &'a Setting<'a>,
    callees: Callees<'a>,
    method: MethodRef,
    budget: u64,
    notes: Notes,
    /// By the location's `Initial` term.
    reach_needed: FxHashMap<Term, Reach>,
    contexts_left: usize,
    /// How many callees are being analysed again around the current instruction.
    depth: usize,
    has_writing_comparator: bool,
}

/// One activation of a body.
struct Frame<'b> {
    body: &'b Body,
    values: Vec<Term>,
    /// What each loop was found to change, so that an outer loop's next pass need not find it again.
    loops: FxHashMap<BlockId, loops::Changes>,
}

/// A range of blocks that is run once: the body, or one turn of a loop.
struct Region {
    blocks: Range<usize>,
    /// What has arrived at each block. After the run, the first holds the back edges.
    arrived: Vec<Vec<Flow>>,
    leaving: Vec<(BlockId, Flow)>,
    outcomes: Vec<Outcome>,
}

impl Region {
    fn send(&mut self, target: BlockId, flow: Flow) {
        if self.blocks.contains(&target.index()) {
            self.arrived[target.index() - self.blocks.start].push(flow);
        } else {
            self.leaving.push((target, flow));
        }
    }
}

pub(crate) fn summarise<'a>(setting: &'a Setting<'a>, method: MethodRef, callees: Callees<'a>) -> Summary {
    let program = setting.boundary.program;
    let mut analysis = Analysis {
        terms: Terms::new(program),
        setting,
        callees,
        method,
        budget: BASE_BUDGET,
        notes: Notes::default(),
        reach_needed: FxHashMap::default(),
        contexts_left: setting.limits.contexts,
        depth: 0,
        has_writing_comparator: false,
    };
    // The cache's key covers this body. In the trace, it would stand for all the code of its class.
    let (body, _) = Trace::record(|| heapspec_ir::body(program, method));
    let summary = match (program.method(method), body) {
        (_, Ok(body)) => analysis.summarise(body).map_err(|GaveUp| Cause::Budget),
        (None, _) => Err(Cause::Missing),
        (Some(declared), _) => Err(if declared.has_code() { Cause::Undecoded } else { Cause::Native }),
    };
    summary.unwrap_or_else(|cause| Summary::opaque(method, cause.at(method), &mut analysis.terms))
}

impl Analysis<'_> {
    fn summarise(&mut self, body: &Body) -> Result<Summary, GaveUp> {
        self.budget += BUDGET_PER_INSTRUCTION * body.values.len() as u64;
        self.has_writing_comparator = self.makes_writing_comparator(body);
        let receivers = usize::from(!body.is_static);
        let parameter = |(position, &param): (usize, &Value)| match position.checked_sub(receivers) {
            None => self.terms.intern(Op::This(body.method.owner), &[]),
            Some(position) => self.terms.intern(Op::Param(position as u16, body.ty(param)), &[]),
        };
        let values = body.params().iter().enumerate().map(parameter).collect();
        let outcomes = self.run_body(body, Flow { state: State::default(), values })?;
        Ok(self.finish(outcomes))
    }

    fn run_body(&mut self, body: &Body, entry: Flow) -> Result<Vec<Outcome>, GaveUp> {
        if body.loops.iter().any(|nest| nest.irreducible) {
            return Err(GaveUp);
        }
        let mut frame = Frame { body, values: vec![Term::UNIT; body.values.len()], loops: FxHashMap::default() };
        Ok(self.run_region(&mut frame, 0..body.blocks.len(), entry)?.outcomes)
    }

    fn run_region(&mut self, frame: &mut Frame<'_>, blocks: Range<usize>, entry: Flow) -> Result<Region, GaveUp> {
        let arrived = blocks.clone().map(|_| Vec::new()).collect();
        let mut region = Region { blocks: blocks.clone(), arrived, leaving: Vec::new(), outcomes: Vec::new() };
        let body = frame.body;
        self.run_block(frame, &mut region, &body.blocks[blocks.start], entry)?;
        for index in blocks.start + 1..blocks.end {
            let flows = std::mem::take(&mut region.arrived[index - blocks.start]);
            let Some(flow) = self.merge(flows) else { continue };
            match body.loop_at(BlockId(index as u32)) {
                Some(nest) => {
                    let turn = self.run_loop(frame, nest, flow)?;
                    turn.leaving.into_iter().for_each(|(target, flow)| region.send(target, flow));
                    region.outcomes.extend(turn.outcomes);
                }
                None => self.run_block(frame, &mut region, &body.blocks[index], flow)?,
            }
        }
        Ok(region)
    }

    fn run_block(
        &mut self,
        frame: &mut Frame<'_>,
        region: &mut Region,
        block: &Block,
        entry: Flow,
    ) -> Result<(), GaveUp> {
        let Flow { mut state, values } = entry;
        block.params.iter().zip(values).for_each(|(param, value)| frame.values[param.index()] = value);
        let mut thrown = Vec::new();
        for inst in &block.insts {
            self.terms.work += 1;
            if self.terms.work > self.budget {
                return Err(GaveUp);
            }
            let value = self.execute(frame, inst, &mut state, &mut thrown)?;
            for (state, exception) in thrown.drain(..) {
                match &inst.on_throw {
                    Some(edge) => {
                        let mut flow = self.along(frame, edge, state);
                        flow.values.insert(0, exception);
                        region.send(edge.target, flow);
                    }
                    None => region.outcomes.push(Outcome { state, value: exception, threw: true }),
                }
            }
            let Some(value) = value else { return Ok(()) };
            if let Some(result) = inst.result {
                frame.values[result.index()] = self.limited(value);
            }
        }
        self.terminate(frame, region, &block.terminator, state);
        Ok(())
    }

    fn operand(&self, frame: &Frame<'_>, state: &State, value: Value) -> Term {
        self.terms.settled(&state.path, frame.values[value.index()])
    }

    fn along(&self, frame: &Frame<'_>, edge: &Edge, state: State) -> Flow {
        Flow { values: edge.arguments.iter().map(|&argument| self.operand(frame, &state, argument)).collect(), state }
    }

    fn terminate(&mut self, frame: &Frame<'_>, region: &mut Region, terminator: &Terminator, state: State) {
        let mut take = |analysis: &Self, edge: &Edge, state: Option<State>| {
            state.into_iter().for_each(|state| region.send(edge.target, analysis.along(frame, edge, state)));
        };
        match terminator {
            Terminator::Jump(edge) => take(self, edge, Some(state)),
            Terminator::Branch { comparison, left, right, then, otherwise } => {
                let (left, right) = (self.operand(frame, &state, *left), self.operand(frame, &state, *right));
                let (test, wanted) = match comparison {
                    Comparison::Eq | Comparison::Ne => (self.terms.equal(left, right), *comparison == Comparison::Eq),
                    Comparison::Lt | Comparison::Ge => (self.terms.less(left, right), *comparison == Comparison::Lt),
                    Comparison::Gt | Comparison::Le => (self.terms.less(right, left), *comparison == Comparison::Gt),
                };
                let (holds, fails) = self.split(state, test);
                take(self, if wanted { then } else { otherwise }, holds);
                take(self, if wanted { otherwise } else { then }, fails);
            }
            Terminator::Switch { value, cases, default } => {
                let value = self.operand(frame, &state, *value);
                let mut rest = Some(state);
                for same_edge in cases.chunk_by(|(_, a), (_, b)| a == b) {
                    let Some(state) = rest else { break };
                    let test = same_edge.iter().fold(Term::FALSE, |test, &(key, _)| {
                        let key = self.terms.integer(key.into());
                        let matches = self.terms.equal(value, key);
                        let test = self.terms.or(test, matches);
                        self.limited(test)
                    });
                    let (holds, fails) = self.split(state, test);
                    take(self, &same_edge[0].1, holds);
                    rest = fails;
                }
                take(self, default, rest);
            }
            Terminator::Return(value) => {
                let value = value.map_or(Term::UNIT, |value| self.operand(frame, &state, value));
                region.outcomes.push(Outcome { state, value, threw: false });
            }
            Terminator::Throw(value) => {
                let value = self.operand(frame, &state, *value);
                region.outcomes.push(Outcome { state, value, threw: true });
            }
        }
    }
}
