//! Keeping the stack of a recursion finite.
//!
//! A recursion down a list or tree leaves one waiting frame at each object on its way. Those objects are summarised by
//! a segment, and the frames with them. A return materialises the last object again, and gives it back to its frame.
//! The whole heap stays in one state throughout, so what is known of the callers' objects applies in the callee.

use super::Interpreter;
use super::state::{Control, Entry, Flow, Frame, State, Waiting};
use crate::heap::{Heap, Id, Value, Width};
use heapspec_ir::Op;
use heapspec_logic::Comparison;
use heapspec_polyhedra::{Domain, Linear};

/// The objects of lists and trees among the values.
fn linked_objects<D: Domain>(heap: &Heap<D>, values: &[Value]) -> Vec<Id> {
    let mut ids: Vec<_> = values.iter().filter_map(|&value| heap.find(value).id()).collect();
    ids.retain(|&id| heap.family(id).is_some());
    ids.sort_unstable();
    ids.dedup();
    ids
}

/// Clears the SSA values of the frame that point to the cell, and gives their numbers.
fn take_out<D: Domain>(heap: &Heap<D>, frame: &mut Frame, id: Id) -> Vec<usize> {
    let own: Vec<_> = (0..frame.values.len()).filter(|&at| heap.find(frame.values[at]) == Value::Node(id)).collect();
    own.iter().for_each(|&at| frame.values[at] = Value::Any);
    own
}

/// Frames like those of either list, unless two at one call hold different references.
fn merged<D: Domain>(heap: &Heap<D>, mut frames: Vec<Waiting>, more: Vec<Waiting>) -> Option<Vec<Waiting>> {
    let key = |waiting: &Waiting| (waiting.frame.site(), waiting.direction, waiting.own.clone());
    for waiting in more {
        let Some(like) = frames.iter_mut().find(|own| key(own) == key(&waiting)) else {
            frames.push(waiting);
            continue;
        };
        for (own, theirs) in like.frame.values.iter_mut().zip(waiting.frame.values) {
            match (heap.find(*own), heap.find(theirs)) {
                (a, b) if a == b => {}
                (Value::Var(a), Value::Var(b)) if heap.are_equal(a, b) => {}
                (Value::Var(_) | Value::Const(_) | Value::Any, _) => *own = Value::Any,
                _ => return None,
            }
        }
    }
    frames.sort_by_key(key);
    Some(frames)
}

/// The cases in which just one of `count` frames waits, or more do, each with the number of the others.
fn one_fewer<'a, D: Domain>(heap: Heap<'a, D>, count: Value, is_last: bool) -> Vec<(Heap<'a, D>, Value)> {
    let Value::Var(var) = count else { return vec![(heap, count)] };
    let cases = heap.compare(count, if is_last { Comparison::Eq } else { Comparison::Gt }, Value::Const(1));
    let with_rest = |mut heap: Heap<'a, D>| {
        let rest = heap.define(Linear::from(var) - 1, Width::Long);
        (heap, Value::Var(rest))
    };
    cases.into_iter().map(with_rest).collect()
}

impl<'a, D: Domain> Interpreter<'a, D> {
    /// Summarises the waiting frames of recursive calls, in a heap that has just been summarised.
    pub(super) fn fold_stack(&self, State { heap, control }: &mut State<'a, D>) {
        if control.flow != Flow::Running {
            return;
        }
        for depth in 0..control.stack.len() {
            self.suspend(heap, control, depth);
        }
        for depth in (1..control.stack.len() - 1).rev() {
            if let Some(both) = self.combined(heap, control, depth) {
                control.stack.splice(depth - 1..=depth, [both]);
            }
        }
        if heap.web.is_some() {
            heap.summarise(&control.root_values());
        }
    }

    /// The frame at `depth`, if it waits in a recursion and may be merged with its neighbours.
    fn foldable<'c>(&self, control: &'c Control, depth: usize) -> Option<&'c Frame> {
        let Entry::Frame(frame) = &control.stack[depth] else { return None };
        let recurs = control.stack[depth + 1..].iter().flat_map(Entry::frames).any(|above| above.code == frame.code);
        let body = self.codes[frame.code].body;
        let Op::Call(call) = &body[frame.block].insts.get(frame.position).filter(|_| recurs)?.op else { return None };
        // A call that passes on other numbers starts a new search, and merging it would lose what each has shown.
        let is_uniform = call.arguments.iter().all(|value| body.ty(*value).is_ref() || body.params().contains(value));
        let repeats =
            control.stack.iter().flat_map(Entry::frames).filter(|other| other.site() == frame.site()).count() > 1;
        (is_uniform || repeats).then_some(frame)
    }

    /// If the frame at `depth` is the only root of exactly one object, makes the two a path of length one.
    fn suspend(&self, heap: &mut Heap<D>, control: &mut Control, depth: usize) -> Option<()> {
        let mut frame = self.foldable(control, depth)?.clone();
        let others =
            control.stack.iter().enumerate().filter(|other| other.0 != depth).flat_map(|other| other.1.values());
        let shared = linked_objects(heap, &others.chain(control.slots.iter().copied()).collect::<Vec<_>>());
        let mut private = linked_objects(heap, &frame.values);
        private.retain(|id| !shared.contains(id));
        let [id] = private[..] else { return None };
        let direction = heap.suspend(id, &control.root_values())?;
        let own = take_out(heap, &mut frame, id);
        control.stack[depth] = Entry::Recursion {
            path: Some(Value::Node(id)),
            count: Value::Any,
            frames: vec![Waiting { frame, own, direction }],
        };
        Some(())
    }

    /// One entry for the two that end at `depth`.
    fn combined(&self, heap: &mut Heap<D>, control: &mut Control, depth: usize) -> Option<Entry> {
        let passed_on = linked_objects(heap, &control.stack.last()?.values());
        let mut as_recursion = |depth: usize| match &control.stack[depth] {
            Entry::Recursion { path, count, frames } => Some((*path, *count, frames.clone())),
            Entry::Frame(_) => {
                let mut frame = self.foldable(control, depth)?.clone();
                let own = match linked_objects(heap, &frame.values)[..] {
                    [id] if heap.can_join_web(id) => {
                        heap.admit(id);
                        take_out(heap, &mut frame, id)
                    }
                    ref held if held.iter().all(|id| passed_on.contains(id)) => Vec::new(),
                    _ => return None,
                };
                Some((None, Value::Const(1), vec![Waiting { frame, own, direction: 0 }]))
            }
        };
        let ((path, count, frames), (next, added, more)) = (as_recursion(depth - 1)?, as_recursion(depth)?);
        let frames = merged(heap, frames, more)?;
        let is_chained = match (path, next) {
            (None, None) => true,
            (Some(path), Some(next)) => {
                let mut roots = control.root_values();
                roots.remove(roots.iter().position(|&root| root == next)?);
                heap.chain(path.id()?, next.id()?, &roots)
            }
            _ => false,
        };
        let count = if self.cx.counts && is_chained && path.is_none() {
            let sum = heap.linear(count) + heap.linear(added);
            Value::Var(heap.define(sum, Width::Long))
        } else {
            Value::Any
        };
        is_chained.then_some(Entry::Recursion { path, count, frames })
    }

    /// Goes on with each frame that can be the last of the recursion on top of the stack.
    pub(super) fn unfold_stack(&mut self, State { mut heap, mut control }: State<'a, D>) {
        let Some(Entry::Recursion { path, count, ref frames }) = control.stack.pop() else { return };
        let mut go_on = |heap: &Heap<'a, D>, is_last: bool, frame: Frame| {
            for (heap, count) in one_fewer(heap.clone(), count, is_last) {
                let mut control = control.clone();
                control.stack.extend((!is_last).then(|| Entry::Recursion { path, count, frames: frames.clone() }));
                control.stack.push(Entry::Frame(frame.clone()));
                self.paths.push(State { heap, control });
            }
        };
        let Some(id) = path.and_then(Value::id) else {
            for waiting in frames {
                let mut frame = waiting.frame.clone();
                if let Some(member) = heap.web_layout().map(|layout| heap.member(layout)) {
                    waiting.own.iter().for_each(|&at| frame.values[at] = Value::Node(member));
                }
                go_on(&heap, true, frame.clone());
                go_on(&heap, false, frame);
            }
            return;
        };
        let Some(segment) = heap.segment_mut(id) else { return };
        segment.suspended = false;
        let (layout, target) = (segment.layout, segment.hole.as_ref().map(|hole| hole.target));
        for (mut heap, last) in heap.unfold_last(id) {
            if let Some(rest) = heap.segment_mut(id) {
                rest.suspended = true;
            }
            let spine = &heap.cx.layouts[layout].spine;
            for waiting in
                frames.iter().filter(|w| heap.peek(last, spine[w.direction]) == target.map(|to| heap.find(to)))
            {
                let mut frame = waiting.frame.clone();
                waiting.own.iter().for_each(|&at| frame.values[at] = Value::Node(last));
                go_on(&heap, last == id, frame);
            }
        }
    }
}
