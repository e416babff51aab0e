//! Exceptions: where each was raised, which state made it so, and whose code is to blame.

use heapspec_classes::{MethodRef, Name};
use heapspec_ir::{BlockId, CallKind, Op, Terminator, Value};
use heapspec_jdk::Trait;

use super::{End, Interpreter, Stop};
use crate::history::{LineId, Origin, OriginId, OriginKind, Site, SiteId};
use crate::value::{Id, Slot, Time, Val};

/// How many frames may lie between a `throw` and the constructor of its exception.
const FACTORY_DEPTH: usize = 8;

/// An instruction of the checked method.
pub type Position = (BlockId, u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum FaultKind {
    Protocol,
    Null,
}

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub exception: Name,
    pub position: Position,
    /// `None` for an exception that no state explains.
    pub blame: Option<Blame>,
    /// A client caught it, and threw another with it as the cause.
    pub is_wrapped: bool,
    pub site: SiteId,
    pub line: LineId,
    pub raised_at: (MethodRef, u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Blame {
    pub kind: FaultKind,
    pub origin: Origin,
    /// The innermost running method that was already running when the objects were made, and its depth.
    pub owner: (MethodRef, usize),
    /// The path has assumed something since the state was set.
    pub is_doubted: bool,
    /// The same, since the objects were made.
    pub is_history_doubted: bool,
    /// It has done so only in the very call that made the objects.
    pub is_doubted_in_making: bool,
    /// The failing call has guessed its way to the failure.
    pub is_guessed: bool,
    /// What is dereferenced: a variable's or a field's name, or the call that returned it.
    pub subject: Option<Subject>,
}

#[derive(Clone, Copy, Debug)]
pub enum Subject {
    Named(Name),
    ResultOf(MethodRef),
}

impl Interpreter<'_, '_> {
    /// Unwinds to the nearest handler.
    pub(super) fn throw(&mut self, exception: Id) -> Stop {
        loop {
            if let Some(edge) = self.frame().inst().and_then(|inst| inst.on_throw.as_deref()) {
                self.follow(edge, Some(exception));
                self.frame_mut().guard = None;
                return Stop::Moved;
            }
            if self.depth() == 0 {
                return Stop::End(End::Threw(exception));
            }
            self.pop_frames(self.depth());
        }
    }

    /// Throws as the JVM itself does, for a null in `dereferenced` or for another reason.
    pub(super) fn raise(&mut self, class: Name, dereferenced: Option<(Value, Slot)>) -> Stop {
        let blame = dereferenced.and_then(|(value, slot)| self.blame_null(value, slot));
        self.throw_new(class, blame, None)
    }

    /// Throws for an index that the state in `origin` puts out of range.
    pub(super) fn overrun(&mut self, class: Name, origin: OriginId) -> Stop {
        self.throw_new(class, self.blame_state(origin, self.depth()), None)
    }

    /// Throws from a modelled method of the JDK because of the state in `guard`.
    pub(super) fn refuse(&mut self, class: Name, guard: Slot, method: MethodRef) -> Stop {
        let blame = self.history.origins.get(guard.origin).map(|origin| self.blame(FaultKind::Protocol, origin, None));
        self.throw_new(class, blame, Some(method))
    }

    fn throw_new(&mut self, class: Name, blame: Option<Blame>, callee: Option<MethodRef>) -> Stop {
        let exception = self.allocate(class);
        let site = self.site(callee);
        self.record(exception, blame, site, self.depth());
        self.throw(exception)
    }

    fn record(&mut self, exception: Id, blame: Option<Blame>, site: SiteId, thrower: usize) {
        let (root, frame) = (&self.path.frames[0], &self.path.frames[thrower]);
        self.faults.push(Fault {
            exception: self.path.heap[exception].class,
            position: (root.block, root.position),
            blame,
            is_wrapped: false,
            site,
            line: self.path.line,
            raised_at: (frame.code.method.id, frame.line()),
        });
        self.path.heap[exception].fault = Some(self.faults.len() as u32 - 1);
    }

    /// Notes why an exception is being constructed. Its constructor is not run.
    pub(super) fn construct_exception(&mut self, exception: Id, arguments: &[Slot]) {
        let fault_of = |slot: &Slot| self.path.heap[slot.val.id()?].fault;
        if let Some(cause) = arguments.iter().find_map(fault_of) {
            let mut fault = self.faults[cause as usize];
            match self.in_client_code() {
                true => fault.is_wrapped = true,
                false => fault.exception = self.path.heap[exception].class,
            }
            self.faults.push(fault);
            self.path.heap[exception].fault = Some(self.faults.len() as u32 - 1);
            return;
        }
        let frames = &self.path.frames;
        let is_throwing = |depth: &usize| frames[*depth].code.is_doomed(frames[*depth].block);
        let builds_it = |depth: &usize| {
            frames[*depth].code.method.id.is_constructor() && self.receiver_at(*depth) == Val::Ref(exception)
        };
        let maker = (0..frames.len()).rev().find(|depth| !builds_it(depth)).unwrap_or(0);
        let returns_it = |depth: &usize| frames[*depth].code.method.signature.result.is_some_and(|ty| ty.is_ref());
        let thrower = (1..=maker)
            .rev()
            .take(FACTORY_DEPTH)
            .take_while(|depth| is_throwing(depth) || returns_it(depth))
            .find(is_throwing);
        let thrower = thrower.unwrap_or(maker);
        // A helper that always throws leaves the decision to its caller.
        let decider = (0..=thrower).rev().find(|&depth| !frames[depth].code.is_doomed(BlockId::ENTRY)).unwrap_or(0);
        // So does one that only hands the refusal on, as an executor does to its policy.
        let only_forwards = |depth: usize| decider < thrower && frames[depth].code.is_straight();
        let tester =
            (0..=decider).rev().find(|&depth| !only_forwards(depth)).filter(|&depth| frames[depth].guard.is_some());
        let tester = tester.unwrap_or(decider);
        let site = frames[tester].site;
        let is_unsupported = Trait::Unsupported.inherited_by(self.program, self.path.heap[exception].class);
        let refusal = (is_unsupported && decider < thrower).then(|| self.blame_class(decider + 1)).flatten();
        match refusal {
            Some(blame) => self.record(exception, Some(blame), frames[decider + 1].site, thrower),
            None => self.record(exception, self.blame_state(frames[tester].guard.flatten(), tester), site, thrower),
        }
    }

    /// For a test of the state in `origin` that the frame at `depth` made.
    fn blame_state(&self, origin: OriginId, depth: usize) -> Option<Blame> {
        let origin = self.history.origins.get(origin)?;
        let blame = self.blame(FaultKind::Protocol, origin, None);
        // State that the owner read itself and passed on is only an argument.
        let called = self.path.frames.get(blame.owner.1 + 1).filter(|_| depth > blame.owner.1)?;
        (matches!(origin.kind, OriginKind::Initial | OriginKind::Changed) && origin.read > called.entered)
            .then_some(blame)
    }

    /// For a method that always throws where its supertype's need not, as `add` does on an unmodifiable list.
    fn blame_class(&self, depth: usize) -> Option<Blame> {
        let Op::Call(call) = &self.path.frames[depth - 1].inst()?.op else { return None };
        let is_overridden = call.kind == CallKind::Virtual && !self.path.frames[depth].code.body.is_static;
        let object = &self.path.heap[is_overridden.then(|| self.receiver_at(depth))?.id()?];
        if object.is_unknown() || object.born == 0 || call.named_class == object.class {
            return None;
        }
        let origin = Origin::new(OriginKind::Class, object.site, object.born);
        Some(self.blame(FaultKind::Protocol, origin, None))
    }

    fn receiver_at(&self, depth: usize) -> Val {
        let frame = &self.path.frames[depth];
        self.path.registers[frame.base + frame.code.body.params()[0].index()].val
    }

    fn blame_null(&mut self, value: Value, slot: Slot) -> Option<Blame> {
        let frame = self.frame();
        let body = frame.code.body;
        let origin = self.history.origins.get(slot.origin)?;
        let block = &body[frame.block];
        let is_last = frame.position as usize + 1 == block.insts.len();
        // Compilers write `throw null` where control cannot arrive, and programmers where they want this exception.
        if is_last
            && body.constant(value).is_some()
            && !matches!(block.terminator, Terminator::Branch { .. } | Terminator::Return(_))
        {
            return None;
        }
        // After other paths have joined, a test for null says only that null is allowed there.
        if origin.kind == OriginKind::NullTest && self.path.joined.max(self.path.interference) >= origin.written {
            return None;
        }
        let source = frame.code.op_of(frame.code.without_casts(value));
        let subject = body[value].name.map(Subject::Named).or(match source {
            Some(Op::GetField(_, field) | Op::GetStatic(field)) => Some(Subject::Named(field.name)),
            Some(Op::Call(call)) => Some(Subject::ResultOf(call.method)),
            _ => None,
        });
        Some(self.blame(FaultKind::Null, origin, subject))
    }

    /// When the frame at `depth` began the step that set some state. A call sets it in one piece, whatever it assumed.
    fn set_at(&self, origin: Origin, depth: usize) -> Time {
        let entered = self.path.frames[depth].entered;
        let sites =
            std::iter::successors(self.history.sites.get(origin.site), |site| self.history.sites.get(site.caller));
        sites.map(|site| site.time).take_while(|&time| time > entered).last().unwrap_or(origin.written)
    }

    pub(super) fn blame(&self, kind: FaultKind, origin: Origin, subject: Option<Subject>) -> Blame {
        let frames = &self.path.frames;
        let mut depth = frames.iter().rposition(|frame| frame.entered <= origin.born).unwrap_or(0);
        // The JDK is not to blame for what a client's callback did to an older object.
        if origin.from_elsewhere && origin.site != frames[depth].site {
            depth = (0..=depth).rev().find(|&depth| self.is_client(depth)).unwrap_or(0);
        }
        let set = self.set_at(origin, depth);
        let is_elsewhere = |site: Site| site.callee.is_some() || site.method != frames[depth].code.method.id;
        let is_from_a_call = self.history.sites.get(origin.site).is_some_and(is_elsewhere);
        let since = match origin.kind {
            OriginKind::Initial => set.min(origin.born),
            // Why a call gives null, or what an array holds, may go back to anything before.
            OriginKind::NullLiteral(_) if is_from_a_call || origin.is_conditional => 1,
            OriginKind::Changed if origin.field.is_none() => 1,
            _ => set,
        }
        .max(1);
        let is_doubted_in_making = origin.kind == OriginKind::Initial && self.path.doubted_call == Some(since);
        let is_doubted =
            if origin.kind == OriginKind::NullTest { self.path.doubt > since } else { self.path.doubt >= since };
        Blame {
            kind,
            origin,
            owner: (frames[depth].code.method.id, depth),
            is_doubted,
            is_history_doubted: origin.from_elsewhere || self.path.doubt >= origin.born.max(1),
            is_doubted_in_making,
            is_guessed: frames[depth + 1..].iter().any(|frame| frame.has_guessed),
            subject,
        }
    }
}
