//! What a state has beside its heap: the call stack.

use crate::heap::{Heap, Value};
use heapspec_ir::{BlockId, Body};

#[derive(Clone)]
pub(super) struct State<'a, D> {
    pub heap: Heap<'a, D>,
    pub control: Control,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Control {
    /// What the goals need at the end.
    pub slots: Vec<Value>,
    pub stack: Vec<Entry>,
    pub flow: Flow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Flow {
    Running,
    /// A call has just ended, and the top of the stack waits for it.
    Returning(Value),
    Throwing(Value),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Entry {
    Frame(Frame),
    /// One or more waiting frames of a recursion, each like one of `frames`. With a `path`, which is a suspended
    /// segment, there is one for each object on the way to its hole, in that order.
    Recursion {
        path: Option<Value>,
        /// How many frames there are, if objects are counted and there is no path. Otherwise `Any`.
        count: Value,
        frames: Vec<Waiting>,
    },
}

/// A frame that waits for a call stands at that call.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub code: usize,
    pub block: BlockId,
    pub position: usize,
    /// By SSA value.
    pub values: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Waiting {
    pub frame: Frame,
    /// The SSA values that hold the frame's own object: one of the path, or else one of the web.
    pub own: Vec<usize>,
    /// The spine field by which the path leaves that object.
    pub direction: usize,
}

impl Frame {
    pub fn new(code: usize, body: &Body, arguments: &[Value]) -> Frame {
        let mut values = vec![Value::Any; body.values.len()];
        body.params().iter().zip(arguments).for_each(|(param, &argument)| values[param.index()] = argument);
        Frame { code, block: BlockId::ENTRY, position: 0, values }
    }

    pub fn site(&self) -> (usize, BlockId, usize) {
        (self.code, self.block, self.position)
    }

    pub fn retain(&mut self, live: &[heapspec_ir::Value]) {
        let mut values = vec![Value::Any; self.values.len()];
        live.iter().for_each(|value| values[value.index()] = self.values[value.index()]);
        self.values = values;
    }
}

impl Entry {
    pub fn frames(&self) -> Vec<&Frame> {
        match self {
            Entry::Frame(frame) => vec![frame],
            Entry::Recursion { frames, .. } => frames.iter().map(|waiting| &waiting.frame).collect(),
        }
    }

    pub fn values(&self) -> Vec<Value> {
        let own = if let Entry::Recursion { path, count, .. } = self { path.unwrap_or(*count) } else { Value::Any };
        let values = self.frames().into_iter().flat_map(|frame| frame.values.iter().copied());
        values.chain([own]).filter(|&value| value != Value::Any).collect()
    }
}

impl Control {
    pub fn roots(&mut self) -> Vec<&mut Value> {
        let mut roots: Vec<_> = self.slots.iter_mut().collect();
        for entry in &mut self.stack {
            match entry {
                Entry::Frame(frame) => roots.extend(&mut frame.values),
                Entry::Recursion { path, count, frames } => {
                    roots.push(count);
                    roots.extend(frames.iter_mut().flat_map(|waiting| &mut waiting.frame.values).chain(path));
                }
            }
        }
        if let Flow::Returning(value) | Flow::Throwing(value) = &mut self.flow {
            roots.push(value);
        }
        roots.retain(|value| **value != Value::Any);
        roots
    }

    pub fn root_values(&mut self) -> Vec<Value> {
        self.roots().into_iter().map(|value| *value).collect()
    }

    pub fn places(&self) -> Vec<(BlockId, usize)> {
        self.stack.iter().flat_map(Entry::frames).map(|frame| (frame.block, frame.position)).collect()
    }

    /// How many entries of the stack have a frame of this code.
    pub fn entries_of(&self, code: usize) -> usize {
        self.stack.iter().filter(|entry| entry.frames().iter().any(|frame| frame.code == code)).count()
    }

    /// The frame on top. Only [`Flow::Running`] is sure to have one.
    pub fn top(&mut self) -> &mut Frame {
        match self.stack.last_mut() {
            Some(Entry::Frame(frame)) => frame,
            _ => unreachable!("only a frame can run"),
        }
    }
}
