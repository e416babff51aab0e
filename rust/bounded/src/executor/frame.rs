//! Control flow within one call: blocks in order, with each loop unrolled (section 5.2).

use std::ops::Range;
use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::MethodRef;
use heapspec_ir::{self as ir, BlockId, Body, Comparison, Edge, Liveness, Op, Raised, Terminator};
use heapspec_logic::Num;

use super::{Executor, Exits, Flow, Note, State};
use crate::context::Ahead;
use crate::symbolic::{Atom, Value};

/// The values of a method's variables.
#[derive(Clone)]
pub struct Locals(Vec<Option<Rc<Value>>>);

impl Locals {
    pub fn get(&self, variable: ir::Value) -> Rc<Value> {
        self.0[variable.index()].clone().unwrap_or_default()
    }

    pub fn all(&self, variables: &[ir::Value]) -> Vec<Value> {
        variables.iter().map(|&variable| Value::clone(&self.get(variable))).collect()
    }
}

/// What is worked out once for each method.
pub struct Layout {
    live: Liveness,
    /// The blocks that run only when assertions are enabled.
    asserting: Vec<bool>,
    is_platform: bool,
    /// In place of the usual body, where the method may catch what an initialiser throws.
    catching: Option<Body>,
}

type Waiting = (State, Locals);

struct Frame<'a> {
    body: &'a Body,
    layout: &'a Layout,
    /// The states that wait at each block.
    waiting: Vec<Vec<Waiting>>,
    returned: Vec<Flow>,
    threw: Vec<Flow>,
}

impl Frame<'_> {
    /// `first` is the exception, on an edge that carries one.
    fn follow(&mut self, edge: &Edge, state: State, mut locals: Locals, first: Option<Value>) {
        let passed: Vec<_> =
            first.map(Rc::new).into_iter().chain(edge.arguments.iter().map(|&v| locals.get(v))).collect();
        for (param, value) in self.body[edge.target].params.iter().zip(passed) {
            locals.0[param.index()] = Some(value);
        }
        self.waiting[edge.target.index()].push((state, locals));
    }
}

impl Executor<'_> {
    /// Runs a method's own bytecode.
    pub fn run(&mut self, method: MethodRef, state: State, arguments: &[Value]) -> Exits {
        let body = match ir::body(self.program, method) {
            Ok(body) => body,
            Err(error) => return self.give_up(&state, format!("{method} cannot be run: {error}")),
        };
        let layout = self.layout(body);
        let body = layout.catching.as_ref().unwrap_or(body);
        if body.loops.iter().any(|nest| nest.irreducible) {
            return self.give_up(&state, format!("{method} has a loop with two entries"));
        }
        self.record.departures += usize::from(method.is_class_initialiser() && !self.cx.is_initialising);
        let mut locals = Locals(vec![None; body.values.len()]);
        for (param, value) in body.params().iter().zip(arguments) {
            locals.0[param.index()] = Some(Rc::new(value.clone()));
        }
        let mut frame = Frame {
            body,
            layout: &layout,
            waiting: vec![Vec::new(); body.blocks.len()],
            returned: Vec::new(),
            threw: Vec::new(),
        };
        self.stack.push((method, state.path.length(), 0));
        let caller = self.cx.place;
        self.cx.place = if layout.is_platform { caller } else { Some((method, 0)) };
        frame.waiting[0].push((state, locals));
        self.run_blocks(&mut frame, 0..body.blocks.len());
        self.stack.pop();
        self.cx.place = caller;
        Exits { returned: self.merge_flows(frame.returned), threw: self.merge_flows(frame.threw) }
    }

    fn layout(&mut self, body: &Body) -> Rc<Layout> {
        if let Some(known) = self.layouts.get(&body.method) {
            return known.clone();
        }
        let is_platform = self.task.is_platform(body.method.owner);
        let (method, declared) = (body.method, self.program.method(body.method));
        let catching = declared.filter(|_| self.task.starts_with_program(method.owner));
        let catching = catching.and_then(|declared| ir::lift_catching_initialisers(self.program, declared).ok());
        let body = catching.as_ref().unwrap_or(body);
        let (live, asserting) = (Liveness::of(body), body.asserting_blocks());
        self.record.has_assert |= !self.task.is_jdk(method.owner) && asserting.contains(&true);
        let layout = Rc::new(Layout { live, asserting, is_platform, catching });
        self.layouts.insert(method, layout.clone());
        layout
    }

    /// Whether only those repetitions count against `unroll` that depend on the inputs. The bound is for the user's
    /// code, and must not stop a table from being filled.
    pub(super) fn repeats_freely(&self, is_platform: bool) -> bool {
        is_platform || self.cx.is_initialising || self.stack.iter().any(|frame| frame.0.is_class_initialiser())
    }

    fn run_blocks(&mut self, frame: &mut Frame, blocks: Range<usize>) {
        let mut block = blocks.start;
        while block < blocks.end {
            match frame.body.loop_at(BlockId(block as u32)) {
                Some(nest) => {
                    self.run_loop(frame, nest.range());
                    block = nest.end.index();
                }
                None => {
                    self.run_block(frame, block);
                    block += 1;
                }
            }
        }
    }

    fn run_loop(&mut self, frame: &mut Frame, blocks: Range<usize>) {
        let (head, mut repeats) = (blocks.start, 0);
        let paths = |frame: &Frame| frame.waiting[head].iter().map(|entry| entry.0.path.lit()).collect::<Vec<_>>();
        while !frame.waiting[head].is_empty() {
            let entered = paths(frame);
            self.run_block(frame, head);
            self.run_blocks(frame, head + 1..blocks.end);
            frame.waiting[head].retain(|entry| self.cx.is_possible(&entry.0.path, Ahead::Loop));
            let is_certain = paths(frame) == entered;
            repeats += u32::from(!(is_certain && self.repeats_freely(frame.layout.is_platform)));
            if !frame.waiting[head].is_empty() && !self.may_repeat(repeats, is_certain) {
                let line = frame.body.blocks[head].insts.first().map_or(frame.body.blocks[head].line, |it| it.line);
                for (state, _) in std::mem::take(&mut frame.waiting[head]) {
                    self.cut_off(&state, Some(line));
                }
            }
        }
    }

    fn run_block(&mut self, frame: &mut Frame, index: usize) {
        let waiting = std::mem::take(&mut frame.waiting[index]);
        let merged =
            waiting.into_iter().rev().reduce(|later, earlier| self.merge_locals(frame.layout, index, earlier, later));
        let Some((mut state, mut locals)) = merged else { return };
        let block = &frame.body.blocks[index];
        if !self.spend(block.insts.len() as u64 + 1) {
            self.give_up(&state, super::TOO_LARGE.to_owned());
            return;
        }
        for inst in &block.insts {
            self.reach_line(&state, inst.line, frame.layout.is_platform);
            if frame.layout.asserting[index] && inst.op == Op::New(Raised::Assertion.class()) {
                return self.fail(state, None);
            }
            if !frame.layout.is_platform && reads_assertion_switch(&inst.op) {
                self.record.asserts.push(state.path.lit());
            }
            let exits = self.execute(frame.body, inst, &locals, state);
            match (exits.threw, &inst.on_throw) {
                (Some(flow), Some(edge)) => frame.follow(edge, flow.state, locals.clone(), Some(flow.value)),
                (flow, _) => frame.threw.extend(flow),
            }
            let Some(flow) = exits.returned else { return };
            state = flow.state;
            if let Some(result) = inst.result {
                locals.0[result.index()] = Some(Rc::new(flow.value));
            }
        }
        self.reach_line(&state, block.line, frame.layout.is_platform);
        self.leave_block(frame, &block.terminator, state, locals);
    }

    fn leave_block(&mut self, frame: &mut Frame, terminator: &Terminator, mut state: State, locals: Locals) {
        let (branches, otherwise) = match terminator {
            Terminator::Jump(edge) => (Vec::new(), edge),
            Terminator::Branch { comparison, left, right, then, otherwise } => {
                let (a, b) = (locals.get(*left), locals.get(*right));
                let is_ref = frame.body.ty(*left).is_ref();
                (vec![(self.condition(&state, *comparison, is_ref, &a, &b), then)], otherwise)
            }
            Terminator::Switch { value, cases, default } => {
                let value = locals.get(*value);
                let number = |key: i32| Value::integer(key.into());
                (cases.iter().map(|(key, edge)| (self.cx.equal(&value, &number(*key)), edge)).collect(), default)
            }
            Terminator::Return(result) => {
                let value = result.map(|result| Value::clone(&locals.get(result))).unwrap_or_default();
                return frame.returned.push(Flow { state, value });
            }
            Terminator::Throw(exception) => {
                let value = locals.get(*exception).without_null();
                if frame.body.inst_of(*exception).is_some() {
                    self.note(&state, Note::Throws(value.clone()));
                }
                return frame.threw.push(Flow { state, value });
            }
        };
        for (condition, edge) in branches {
            match self.fork(state, condition) {
                (Some(taken), None) => return frame.follow(edge, taken, locals, None),
                (taken, Some(rest)) => {
                    taken.into_iter().for_each(|taken| frame.follow(edge, taken, locals.clone(), None));
                    state = rest;
                }
                (None, None) => return,
            }
        }
        frame.follow(otherwise, state, locals, None);
    }

    fn condition(&mut self, state: &State, comparison: Comparison, is_ref: bool, a: &Value, b: &Value) -> Lit {
        if !matches!(comparison, Comparison::Eq | Comparison::Ne) {
            return self.cx.comparison(comparison, Num::Long, a, b);
        }
        let equal = match (a.only(), b.only()) {
            (Some(Atom::Null), _) => b.guard_of(Atom::Null),
            (_, Some(Atom::Null)) => a.guard_of(Atom::Null),
            _ if is_ref => {
                let identical = self.identical(&state.heap, a, b);
                self.record.departures += usize::from(identical != self.cx.equal(a, b));
                identical
            }
            _ => self.cx.equal(a, b),
        };
        equal.negated_if(comparison == Comparison::Ne)
    }

    fn merge_locals(&mut self, layout: &Layout, block: usize, a: Waiting, b: Waiting) -> Waiting {
        let (state, is_a) = self.merge_states(a.0, b.0);
        let mut locals = a.1;
        for &variable in layout.live.on_entry(BlockId(block as u32)) {
            let (mine, theirs) = (locals.get(variable), b.1.get(variable));
            if !Rc::ptr_eq(&mine, &theirs) {
                locals.0[variable.index()] = Some(Rc::new(self.cx.choose(is_a, &mine, &theirs)));
            }
        }
        (state, locals)
    }
}

pub fn reads_assertion_switch(op: &Op) -> bool {
    matches!(op, Op::GetStatic(field) if field.name == "$assertionsDisabled")
}
