//! Deciding a branch, or splitting the path at it.

use std::hash::BuildHasher;

use heapspec_classes::Type;
use heapspec_ir::{BinaryOp, Comparison, Edge, Op, Terminator, Value};
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::schedule::Choice;
use super::{End, Interpreter, Mode, Step, Stop};
use crate::heap::{Identity, Source};
use crate::history::OriginId;
use crate::terms::Condition;
use crate::value::{Id, Slot, Val};

/// How often the search takes one way out of a branch on the checked method's parameters, and of any other.
const INPUT_VISITS: u32 = 48;
const INPUT_VISITS_IN_DOUBT: u32 = 4;
const OTHER_VISITS: u32 = 2;
/// From this depth on, a call is also skipped whole.
const DEEP: usize = 3;
/// While confirming, a call that has branched on unknowns this often is skipped: it is probably in a loop.
const FORKS_PER_FRAME: u32 = 12;

#[derive(Clone)]
enum Assumption {
    Numbers(SmallVec<[Condition; 1]>),
    Null(Id, bool),
    Same(Id, Id, bool),
}

struct Arm<'p> {
    edge: &'p Edge,
    assumption: Assumption,
}

impl<'p> Interpreter<'_, 'p> {
    pub(super) fn branch(&mut self, comparison: Comparison, operands: [Value; 2], edges: [&'p Edge; 2]) -> Step {
        let [left, right] = operands.map(|operand| self.get(operand));
        let wants_equal = comparison == Comparison::Eq;
        let condition = Condition { left: left.val, comparison, right: right.val };
        let decided = match (left.val, right.val) {
            (Val::Int(a), Val::Int(b)) => Some(comparison.holds(a.cmp(&b))),
            (Val::Ref(_) | Val::Null, _) => self.are_same(left.val, right.val).map(|same| same == wants_equal),
            _ => self.decide(condition),
        };
        if let Some(holds) = decided {
            let edge = edges[usize::from(!holds)];
            // A guard counts if the state decides it, and not the arguments or what the path has assumed.
            let is_guess = self.history.is_guess(left.origin) || self.history.is_guess(right.origin);
            let is_settled = match (left.val, right.val) {
                (Val::Sym(a, _), Val::Sym(b, _)) => a == b,
                (Val::Sym(..), _) | (_, Val::Sym(..)) => false,
                _ => !is_guess,
            };
            let mut origin = self.history.combine(left.origin, right.origin).filter(|_| is_settled);
            let code = &self.frame().code;
            // What a loop has counted is no copy of a version.
            let may_be_version = |operand: Value| !code.is_fixed(operand) && !code.is_loop_variable(operand);
            let found_different = comparison == if holds { Comparison::Ne } else { Comparison::Eq };
            if origin.is_some()
                && found_different
                && code.is_doomed(edge.target)
                && operands.into_iter().all(may_be_version)
            {
                origin = self.history.as_version(origin);
            }
            if origin.is_none()
                && self.is_searching()
                && self.depth() > 0
                && self.frame().code.is_doomed(edge.target)
                && !self.frame().code.is_doomed(self.frame().block)
                && !self.has_client_handler(self.depth())
            {
                // The exception is nobody's misuse and nobody catches it.
                return Err(Stop::End(End::Dropped));
            }
            if is_guess {
                self.guess();
            }
            if (left.val, right.val) == (Val::Null, Val::Null) && self.in_client_code() {
                self.frame_mut().has_found_null = true;
            }
            self.take(edge, origin);
            return Ok(());
        }
        let (assumptions, is_on_input) = match (left.val, right.val) {
            (Val::Ref(id), Val::Null) | (Val::Null, Val::Ref(id)) => (
                [wants_equal, !wants_equal].map(|is_null| Assumption::Null(id, is_null)),
                self.path.heap[id].source == Source::Parameter,
            ),
            (Val::Ref(a), Val::Ref(b)) => ([wants_equal, !wants_equal].map(|same| Assumption::Same(a, b, same)), false),
            _ => (
                [condition, condition.negated()].map(|condition| Assumption::Numbers(smallvec![condition])),
                self.terms.is_computable(left.val) && self.terms.is_computable(right.val),
            ),
        };
        let arms = edges.into_iter().zip(assumptions).map(|(edge, assumption)| Arm { edge, assumption }).collect();
        self.split(arms, is_on_input)
    }

    pub(super) fn switch(&mut self, tested: Slot, cases: &'p [(i32, Edge)], default: &'p Edge) -> Step {
        if let Val::Int(number) = tested.val {
            self.take(cases.iter().find(|case| case.0 == number).map_or(default, |case| &case.1), tested.origin);
            return Ok(());
        }
        let equals = |number: i32| Condition { left: tested.val, comparison: Comparison::Eq, right: Val::Int(number) };
        let mut arms = SmallVec::new();
        for (number, edge) in cases {
            match self.decide(equals(*number)) {
                Some(true) => {
                    self.take(edge, None);
                    return Ok(());
                }
                Some(false) => {}
                None => arms.push(Arm { edge, assumption: Assumption::Numbers(smallvec![equals(*number)]) }),
            }
        }
        let none_of_them = cases.iter().map(|case| equals(case.0).negated()).collect();
        arms.push(Arm { edge: default, assumption: Assumption::Numbers(none_of_them) });
        self.split(arms, self.terms.is_computable(tested.val))
    }

    pub(super) fn decide(&self, condition: Condition) -> Option<bool> {
        self.terms.decide(&self.path.conditions, condition, !self.is_searching())
    }

    pub(super) fn are_same(&self, left: Val, right: Val) -> Option<bool> {
        let heap = &self.path.heap;
        let (a, b) = match (left, right) {
            _ if left == right => return Some(true),
            (Val::Ref(a), Val::Ref(b)) => (a, b),
            (Val::Ref(id), _) | (_, Val::Ref(id)) => {
                return (heap[id].identity != Identity::MaybeNull).then_some(false);
            }
            _ => return None,
        };
        let (first, second) = (&heap[a], &heap[b]);
        let is_outside = |id: Id, other: Id| {
            // A parameter existed before anything that the path has made.
            heap[id].source == Source::New
                && heap[id].interned.is_none()
                && !heap[id].is_value()
                && (!heap[id].exposed || heap[other].source == Source::Parameter)
        };
        let both_may_be_null = first.identity == Identity::MaybeNull && second.identity == Identity::MaybeNull;
        let excludes = |id: Id, other: Id| {
            heap[id].exact && self.program.is_subtype(heap[id].class, heap[other].class) == Some(false)
        };
        let differ = !(first.is_unknown() || second.is_unknown())
            || first.is_sample && second.is_sample
            || is_outside(a, b)
            || is_outside(b, a)
            || self.path.distinct.iter().any(|&pair| pair == (a, b) || pair == (b, a))
            || !both_may_be_null && (excludes(a, b) || excludes(b, a));
        differ.then_some(false)
    }

    fn take(&mut self, edge: &Edge, origin: OriginId) {
        let frame = self.frame_mut();
        // Once a throw is certain, later branches only choose its class or its message.
        if !frame.code.is_doomed(frame.block) {
            frame.guard = Some(origin);
        }
        self.follow(edge, None);
    }

    fn split(&mut self, arms: SmallVec<[Arm<'p>; 2]>, is_on_input: bool) -> Step {
        let code = &self.frame().code;
        let survives = |arm: &Arm<'_>| !code.is_doomed(arm.edge.target);
        let survivors = arms.iter().filter(|arm| survives(arm)).count();
        let is_validation = survivors == 1 && !self.is_confirming();
        if is_validation && self.depth() > 0 {
            // A call is taken to pass the checks that nothing on the path decides.
            let passing = arms.iter().position(survives).unwrap_or(0);
            self.enter_arm(&arms[passing], false);
            return Ok(());
        }
        let present = arms.iter().find(|arm| matches!(arm.assumption, Assumption::Null(_, false)));
        if let Some(arm) = present.filter(|_| self.is_searching() && self.depth() > 0 && self.is_beside_the_point()) {
            self.enter_arm(arm, !is_on_input);
            return Ok(());
        }
        let survivor = arms.iter().position(survives).filter(|_| is_validation);
        if !is_on_input && let Some(depth) = self.frame_to_skip(survivors) {
            return Err(if depth == 0 { Stop::End(End::GaveUp) } else { self.abandon(depth) });
        }
        let is_on_number = |own: &Condition| [own.left, own.right].iter().any(|&val| self.terms.is_input_number(val));
        if !is_on_input {
            self.also_skip_the_call();
        } else if matches!(&arms[0].assumption, Assumption::Numbers(tests) if tests.iter().any(is_on_number)) {
            self.path.calls_that_tested_numbers.extend(self.path.frames[1..].iter().map(|frame| frame.entered));
        }
        self.frame_mut().forks += 1;
        let is_doubtful = |index: usize| !is_on_input && survivor != Some(index);
        let choices: SmallVec<[Option<Choice>; 2]> =
            (0..arms.len()).map(|index| self.choice(index, is_on_input)).collect();
        let times_taken =
            |interpreter: &Self, index: usize| choices[index].map_or(0, |own| interpreter.schedule.times_taken(own));
        let mut open: SmallVec<[usize; 2]> = (0..arms.len())
            .filter(|&index| {
                survivor == Some(index) || choices[index].is_none_or(|own| times_taken(self, index) < own.limit)
            })
            .collect();
        self.schedule.is_complete &= open.len() == arms.len();
        let is_rare = |arm: &Arm<'_>| matches!(arm.assumption, Assumption::Null(_, true) | Assumption::Same(.., true));
        open.sort_by_key(|&index| {
            (self.frame().code.is_doomed(arms[index].edge.target), times_taken(self, index), is_rare(&arms[index]))
        });
        let Some((&first, others)) = open.split_first() else { return Err(self.leave_well_trodden_call()) };
        for &index in others {
            let kept = self.path.clone();
            self.enter_arm(&arms[index], is_doubtful(index));
            self.schedule.add(std::mem::replace(&mut self.path, kept), choices[index]);
        }
        choices[first].into_iter().for_each(|choice| self.schedule.take(choice));
        self.enter_arm(&arms[first], is_doubtful(first));
        Ok(())
    }

    /// Paths can get lost in a call that has to be guessed through, so one goes round it.
    fn also_skip_the_call(&mut self) {
        let root = &self.path.frames[0];
        let choice = Choice { key: FxBuildHasher.hash_one((root.block, root.position)), limit: 1 };
        if self.is_searching() && self.depth() >= DEEP && self.schedule.times_taken(choice) < choice.limit {
            self.schedule.take(choice);
            let kept = self.path.clone();
            self.assume_something();
            let goes_on = matches!(self.abandon(1), Stop::Moved);
            let skipped = std::mem::replace(&mut self.path, kept);
            if goes_on {
                self.schedule.add(skipped, Some(Choice { limit: 2, key: !choice.key }));
            }
        }
    }

    /// Every way on has been tried, but maybe no path has yet come out of the call to run what follows it.
    fn leave_well_trodden_call(&mut self) -> Stop {
        let root = &self.path.frames[0];
        let key = FxBuildHasher.hash_one((root.block, root.position, self.path.changes, self.depth()));
        let choice = Choice { key, limit: 1 };
        if self.depth() == 0 || self.schedule.times_taken(choice) >= choice.limit {
            return Stop::End(End::GaveUp);
        }
        self.schedule.take(choice);
        self.abandon(self.depth())
    }

    /// The depth of a call that is better skipped than split.
    fn frame_to_skip(&mut self, survivors: usize) -> Option<usize> {
        let depth = self.depth();
        match self.mode {
            Mode::Initialise { .. } => Some(depth),
            Mode::Confirm { .. } if self.frame().forks >= FORKS_PER_FRAME && (depth > 0 || survivors > 1) => {
                Some(depth)
            }
            _ if depth == 0 => None,
            _ if self.is_beside_the_point() => Some(depth),
            Mode::Confirm { skip_unless_writing: Some(field) } => self.is_harmless(field).then_some(depth),
            _ => None,
        }
    }

    fn choice(&self, arm: usize, is_on_input: bool) -> Option<Choice> {
        let (root, top) = (&self.path.frames[0], self.frame());
        let place = (root.block, root.position, top.code.method.id, top.block, arm);
        let limit = match (is_on_input, self.path.doubt) {
            (true, 0) => INPUT_VISITS,
            (true, _) => INPUT_VISITS_IN_DOUBT,
            _ => OTHER_VISITS,
        };
        // A path that has changed other objects than those before it deserves its own visits.
        let changes = if limit == INPUT_VISITS { 0 } else { self.path.changes };
        self.is_searching().then(|| Choice { key: FxBuildHasher.hash_one((place, limit, changes)), limit })
    }

    fn enter_arm(&mut self, arm: &Arm<'_>, is_doubtful: bool) {
        if is_doubtful {
            self.assume_something();
            self.guess();
        }
        match arm.assumption {
            Assumption::Numbers(ref conditions) => {
                self.path.conditions.extend(conditions);
                self.learn_class(conditions);
            }
            Assumption::Null(id, false) => self.path.heap[id].identity = Identity::Itself,
            Assumption::Null(id, true) => self.assume_null(id),
            Assumption::Same(a, b, false) => self.path.distinct.push((a, b)),
            Assumption::Same(a, b, true) => {
                let heap = &self.path.heap;
                let keeps_first = !heap[a].is_unknown() || (heap[b].is_unknown() && a.0 < b.0);
                let (kept, dropped) = if keeps_first { (a, b) } else { (b, a) };
                self.path.heap[dropped].identity = Identity::Same(kept);
                self.replace(dropped, |slot| slot.val = Val::Ref(kept));
            }
        }
        // What is only assumed guards nothing.
        self.take(arm.edge, None);
    }

    /// Notes that the way out of the current branch is only a guess.
    fn guess(&mut self) {
        if self.is_searching() && !self.is_routine_test() {
            let frame = self.frame_mut();
            (frame.is_guessing, frame.has_guessed) = (true, true);
        }
    }

    /// Whether the current branch only asks if the method's work is done already, as `if (closed) return` does in a
    /// method that sets `closed`, or which class something has. How far a position or a count has got is no such question.
    fn is_routine_test(&self) -> bool {
        let frame = self.frame();
        let body = frame.code.body;
        let Terminator::Branch { left, right, .. } = body[frame.block].terminator else { return false };
        let is_counted = |value| matches!(frame.code.op_of(value), Some(Op::Binary(BinaryOp::Add | BinaryOp::Sub, ..)));
        let sets = |op: &Op, field| matches!(*op, Op::PutField(_, own, value) if own == field && !is_counted(value));
        match frame.code.op_of(left) {
            Some(Op::GetField(_, own)) => frame.code.is_fixed(right) && body.insts().any(|inst| sets(&inst.op, *own)),
            Some(Op::Call(call)) => {
                !body.is_static && call.arguments[..] == body.params()[..1] && body.ty(left) == Type::Boolean
            }
            Some(Op::InstanceOf(..)) => true,
            _ => false,
        }
    }

    /// What passes an `instanceof` is not null.
    fn learn_class(&mut self, assumed: &[Condition]) {
        let frame = self.frame();
        let Terminator::Branch { left, .. } = frame.code.body[frame.block].terminator else { return };
        if let Some(Op::InstanceOf(tested, _)) = frame.code.op_of(left)
            && let [Condition { comparison: Comparison::Ne, right: Val::Int(0), .. }] = assumed
            && let Val::Ref(id) = self.get(*tested).val
        {
            self.path.heap[id].identity = Identity::Itself;
        }
    }

    pub(super) fn replace(&mut self, id: Id, change: impl Fn(&mut Slot)) {
        self.path.registers.iter_mut().filter(|slot| slot.val == Val::Ref(id)).for_each(change);
    }
}
