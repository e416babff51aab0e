//! Which path runs next, and how much work an exploration may do.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use heapspec_ir::Op;
use rustc_hash::FxHashMap;

use super::{End, Interpreter, Mode, Path, Step, Stop};
use crate::facts::Code;

/// Steps on paths that have assumed nothing.
const CERTAIN_STEPS: u32 = 400_000;
/// Steps on the other paths, in calls that have assumed nothing yet.
const CALM_STEPS: u32 = 8_000;
/// Steps in calls that have, and as many again for each call in the checked method.
const DOUBTFUL_STEPS: u32 = 1_000;
const DOUBTFUL_STEPS_PER_CALL: u32 = 500;
const MOST_DOUBTFUL_STEPS: u32 = 20_000;
/// One call on one path, before it is skipped.
const CERTAIN_CALL_STEPS: u32 = 40_000;
const DOUBTFUL_CALL_STEPS: u32 = 700;
/// While confirming: the steps of all the paths that have split, and of one call on one of them.
const SPLIT_STEPS: u32 = 40_000;
const SPLIT_CALL_STEPS: u32 = 2_500;
const INITIALISER_STEPS: u32 = 30_000;
const INITIALISER_CALL_STEPS: u32 = 3_000;
const OBJECTS_PER_STEP: usize = 12;
const MOST_FRAMES: usize = 64;
const MOST_WAITING: usize = 2_000;

/// A way out of a branch, and how often the search may take it.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub key: u64,
    pub limit: u32,
}

/// The least runs first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_doubted: bool,
    times_taken: u32,
    depth: usize,
    age: Reverse<u32>,
}

pub(super) struct Schedule<'p> {
    waiting: BTreeMap<Rank, (Option<Choice>, Path<'p>)>,
    added: u32,
    taken: FxHashMap<u64, u32>,
    /// Certain, calm and doubtful steps left.
    steps: [u32; 3],
    started: bool,
    pub is_complete: bool,
}

impl<'p> Schedule<'p> {
    pub fn new(root: &Code<'_>, mode: Mode) -> Self {
        let calls = root.body.insts().filter(|inst| matches!(inst.op, Op::Call(_))).count() as u32;
        let doubtful = (DOUBTFUL_STEPS + DOUBTFUL_STEPS_PER_CALL * calls).min(MOST_DOUBTFUL_STEPS);
        let steps = match mode {
            Mode::Search => [CERTAIN_STEPS, CALM_STEPS + doubtful, doubtful],
            Mode::Confirm { .. } => [CERTAIN_STEPS, 0, SPLIT_STEPS],
            Mode::Initialise { .. } => [INITIALISER_STEPS, 0, 0],
        };
        let (waiting, taken) = Default::default();
        Self { waiting, added: 0, taken, steps, started: false, is_complete: true }
    }

    pub fn times_taken(&self, choice: Choice) -> u32 {
        self.taken.get(&choice.key).copied().unwrap_or(0)
    }

    pub fn take(&mut self, choice: Choice) {
        *self.taken.entry(choice.key).or_default() += 1;
    }

    pub fn add(&mut self, path: Path<'p>, choice: Option<Choice>) {
        self.added += 1;
        let (is_doubted, times_taken, depth) =
            choice.map_or((false, 0, 0), |choice| (path.doubt > 0, self.times_taken(choice), path.frames.len()));
        // Copying a path is work too.
        let pool = &mut self.steps[if path.doubt == 0 { 0 } else { 2 }];
        *pool = pool.saturating_sub(((path.heap.size() + path.registers.len() / 4) / OBJECTS_PER_STEP) as u32);
        self.waiting.insert(Rank { is_doubted, times_taken, depth, age: Reverse(self.added) }, (choice, path));
        if self.waiting.len() > MOST_WAITING {
            self.waiting.pop_last();
            self.is_complete = false;
        }
    }

    /// `Some(None)` is the first path, which the interpreter already holds.
    pub fn next(&mut self) -> Option<Option<Path<'p>>> {
        if !std::mem::replace(&mut self.started, true) {
            return Some(None);
        }
        loop {
            let (rank, (choice, path)) = self.waiting.pop_first()?;
            let Some(choice) = choice else { return Some(Some(path)) };
            let taken = self.times_taken(choice);
            if taken >= choice.limit {
                self.is_complete = false;
            } else if taken > rank.times_taken {
                self.waiting.insert(Rank { times_taken: taken, ..rank }, (Some(choice), path));
            } else {
                self.take(choice);
                return Some(Some(path));
            }
        }
    }
}

impl Interpreter<'_, '_> {
    /// Counts one step, and skips the rest of a call that has had its share.
    pub(super) fn spend(&mut self) -> Step {
        let path = &self.path;
        let (pool, call_steps) = match self.mode {
            Mode::Search if path.doubt == 0 => (0, CERTAIN_CALL_STEPS),
            Mode::Search if path.doubt < path.call_started => (1, CALM_STEPS / 2),
            Mode::Search => (2, DOUBTFUL_CALL_STEPS),
            Mode::Confirm { .. } if path.doubt == 0 => (0, CERTAIN_CALL_STEPS),
            Mode::Confirm { .. } => (2, SPLIT_CALL_STEPS),
            Mode::Initialise { .. } => (0, INITIALISER_CALL_STEPS),
        };
        let left = &mut self.schedule.steps[pool];
        *left = left.checked_sub(1).ok_or(Stop::End(End::GaveUp))?;
        if path.frames.len() == 1 || (path.clock - path.call_started < call_steps && path.frames.len() < MOST_FRAMES) {
            return Ok(());
        }
        // The less is skipped, the less is forgotten.
        let is_long = |depth: &usize| path.clock - path.frames[*depth].entered > call_steps * 3 / 4;
        let long = (1..path.frames.len()).rev().find(is_long).filter(|_| path.frames.len() < MOST_FRAMES);
        self.path.call_started = self.path.clock;
        self.schedule.is_complete = false;
        Err(self.abandon(long.unwrap_or(1)))
    }
}
