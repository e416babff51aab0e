//! Static fields and class initialisers.
//!
//! A program that starts at an entry point runs each initialiser at the first use of its class. Otherwise, and for the
//! JDK, an initialiser runs apart from any path when a final field is first read, and what it makes is constant.

use std::mem::{replace, take};

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name, name};
use heapspec_ir::{Const, Op, Raised};
use heapspec_jdk::{FieldFact, Trait};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Executor, Flow, State};
use crate::context::Context;
use crate::symbolic::{Atom, Heap, Key, ObjectId, Value};
use crate::universe::{Host, Origin, STATICS, Universe};

/// How far a class's initialiser has come on a path; zero before it starts.
const STARTED: i64 = 1;
const FAILED: i64 = 2;

#[derive(Clone, PartialEq)]
enum Progress {
    Running,
    Done,
    /// With the reason. Some fields may have their values all the same.
    Stopped(String),
}

#[derive(Default)]
pub struct Classes {
    progress: IndexMap<Name, Progress>,
    values: FxHashMap<FieldRef, Value>,
    /// The heap of the running initialiser when it last set a static field.
    running: Heap,
    /// That initialiser's class, and the first object that it makes.
    innermost: Option<(Name, ObjectId)>,
    /// The objects that finished initialisers have made.
    finished: FxHashSet<ObjectId>,
}

impl Classes {
    /// Whether the running initialiser did not make the object.
    pub fn is_older(&self, object: ObjectId) -> bool {
        self.innermost.is_some_and(|it| object < it.1) || self.finished.contains(&object)
    }
}

impl Executor<'_> {
    /// What a static field holds at first, unless that is free.
    pub(super) fn initial_static(&mut self, field: FieldRef) -> Option<Value> {
        if field.name == "$assertionsDisabled" {
            return Some(Value::integer(self.task.is_jdk(field.owner).into()));
        }
        if let Some(constant) = self.program.field(field).and_then(|field| field.constant).and_then(Const::from_pool) {
            return Some(self.constant(constant.into()));
        }
        if let Some(value) = self.set_at_boot(field) {
            return Some(value);
        }
        let is_fixed = self.is_fixed(field) || self.task.starts_with_program(field.owner);
        let value =
            is_fixed.then(|| self.classes.values.get(&field).cloned().unwrap_or_else(|| Value::zero(field.ty)))?;
        Some(if self.cx.is_initialising { value } else { self.universe.with_freed(&mut self.cx, &value) })
    }

    fn is_fixed(&self, field: FieldRef) -> bool {
        let is_constant = self.task.is_final(field) && !self.universe.scope.statics.contains(&field);
        self.cx.is_initialising || self.task.is_platform(field.owner) || is_constant
    }

    /// The state in which `op` runs. What an initialiser throws is added to `thrown`.
    pub(super) fn initialise_on_use(&mut self, mut state: State, op: &Op, thrown: &mut Vec<Flow>) -> Option<State> {
        if matches!(op, Op::InstanceOf(..) | Op::Cast(..) | Op::Const(Const::Class(_)))
            && self.stack.last().is_some_and(|frame| !self.task.is_platform(frame.0.owner))
        {
            self.universe.observe_op(op);
        }
        if let Some(class) = op.initialises().filter(|&class| self.task.starts_with_program(class)) {
            return self.initialise_in_path(state, class, thrown);
        }
        if let Op::GetStatic(field) = op
            && let Err(reason) = self.prepare_static(&mut state.heap, *field)
        {
            self.cx.doubt(state.path.lit(), reason);
            return None;
        }
        Some(state)
    }

    pub fn initialise_in_path(&mut self, state: State, class: Name, thrown: &mut Vec<Flow>) -> Option<State> {
        let key = Key::Initialised(class);
        let stage = self.get(&state.heap, STATICS, key);
        let has_failed = stage.guard_of(Atom::integer(FAILED));
        let state = self.require(state, !has_failed, Raised::NoClassDefinition.class(), thrown)?;
        let (done, fresh) = self.fork(state, stage.guard_of(Atom::integer(STARTED)));
        let Some(mut state) = fresh else { return done };
        self.universe.contents_mut(&mut state.heap, STATICS).set(key, Value::integer(STARTED));
        let mut failures = Vec::new();
        let mut state = (self.initialised_before(class).into_iter())
            .try_fold(state, |state, earlier| self.initialise_in_path(state, earlier, &mut failures));
        if let Some(initialiser) = self.program.class(class).and_then(|class| class.initialiser()) {
            let exits = state.map(|state| self.run(initialiser.id, state, &[])).unwrap_or_default();
            failures.extend(exits.threw.into_iter().flat_map(|flow| self.as_error(flow)));
            state = exits.returned.map(|flow| flow.state);
        }
        for mut flow in failures {
            self.universe.contents_mut(&mut flow.state.heap, STATICS).set(key, Value::integer(FAILED));
            thrown.push(flow);
        }
        done.into_iter().chain(state).reduce(|a, b| self.merge_states(a, b).0)
    }

    /// A class's superclass, then those of its interfaces that have code for instances, each after its own.
    fn initialised_before(&self, class: Name) -> Vec<Name> {
        let Some(declared) = self.program.class(class).filter(|it| !it.access.is_interface()) else {
            return Vec::new();
        };
        let mut earlier = Vec::from_iter(declared.superclass.filter(|&parent| !self.task.is_jdk(parent)));
        let mut pending: Vec<(Name, bool)> = declared.interfaces.iter().rev().map(|&it| (it, false)).collect();
        let mut opened = FxHashSet::default();
        while let Some((name, is_open)) = pending.pop() {
            let Some(interface) = self.program.class(name).filter(|it| !it.is_jdk) else { continue };
            if is_open {
                let has_default = interface.methods.iter().any(|it| it.has_code() && !it.access.is_static());
                earlier.extend(has_default.then_some(name));
            } else if opened.insert(name) {
                pending.push((name, true));
                pending.extend(interface.interfaces.iter().rev().map(|&it| (it, false)));
            }
        }
        earlier
    }

    /// What leaves an initialiser is wrapped, unless it is an `Error`.
    fn as_error(&mut self, Flow { state, value }: Flow) -> Vec<Flow> {
        let is_error = self.instance_of(state.path.lit(), &value, name!("java/lang/Error"));
        let (as_it_is, other) = self.fork(state, is_error);
        let wrapped = other.map(|state| {
            let mut flow = self.raise(state, Raised::Initialiser.class());
            let [_, cause] = super::natives::throwable_fields();
            self.store(&mut flow.state.heap, &flow.value, cause, &value);
            flow
        });
        as_it_is.map(|state| Flow { state, value }).into_iter().chain(wrapped).collect()
    }

    /// Makes sure that a static field can be read, or says why it cannot.
    pub fn prepare_static(&mut self, heap: &mut Heap, field: FieldRef) -> Result<(), String> {
        let Some(declared) = self.program.field(field) else { return Err(format!("the field {field} is missing")) };
        let is_plain = declared.constant.is_some() || field.name == "$assertionsDisabled";
        let needs_no_run = is_plain || !self.is_fixed(field) || self.task.starts_with_program(field.owner);
        if needs_no_run || self.set_at_boot(field).is_some() {
            return Ok(());
        }
        if Trait::SetByVm.of(field.owner) && !FieldFact::StartsUnset.of(field) {
            return Err(format!("the JVM sets {field} as it starts"));
        }
        if !self.classes.progress.contains_key(&field.owner) {
            let first = self.classes.progress.len();
            self.initialise_apart(heap, field.owner);
            self.free_counters_from(first);
        }
        let (progress, value) = (&self.classes.progress[&field.owner], self.classes.values.get(&field).cloned());
        if let (Progress::Stopped(reason), None) = (progress, &value) {
            return Err(format!("the value of {field} is not known: {reason}"));
        }
        if self.task.is_platform(field.owner) {
            if !self.task.is_final(field) {
                self.cx.rely_on(format!("{field} is as its initialiser left it"));
            }
        } else if let Some((running, _)) = self.classes.innermost.filter(|it| it.0 != field.owner) {
            let is_unset = heap.get(STATICS).is_none_or(|it| it.get(Key::Field(field)).is_none());
            if *progress == Progress::Running && is_unset && self.task.is_final(field) {
                return Err(format!("{field} depends on whether {} is initialised first", running.java_name()));
            }
            let first = self.get(heap, STATICS, Key::Field(field));
            let value = self.left_by_others(field, &first)?;
            if value != first {
                self.universe.contents_mut(heap, STATICS).set(Key::Field(field), value);
            }
        } else if let Some(value) = value.filter(|_| field.ty.is_ref() && !self.cx.is_initialising) {
            self.universe.observe_constant(&mut self.cx, field, &value);
        }
        Ok(())
    }

    /// What an initialiser finds in a field that is not its own to set up. Any calls may have come before it.
    pub(super) fn left_by_others(&mut self, field: FieldRef, first: &Value) -> Result<Value, String> {
        let is_assigned = self.universe.is_assigned_later(field);
        if is_assigned && !field.ty.is_ref() {
            return Ok(self.open_number(field.ty, "what ran before a class was initialised"));
        }
        let is_known = !is_assigned && !self.universe.may_have_changed(field, first);
        is_known.then(|| first.clone()).ok_or_else(|| format!("what {field} holds depends on what ran before"))
    }

    /// For the classes that were initialised from position `first` on, once no initialiser is running.
    fn free_counters_from(&mut self, first: usize) {
        if self.cx.is_initialising {
            return;
        }
        let classes = self.classes.progress.keys().skip(first).filter(|&&class| !self.task.is_platform(class));
        let fields: Vec<_> = classes.filter_map(|&class| self.program.class(class)).flat_map(|it| &it.fields).collect();
        for field in fields.into_iter().filter(|field| !field.access.is_synthetic()) {
            let object = self.classes.values.get(&field.id).and_then(|value| value.only()?.object());
            if let Some(object) = object.filter(|&object| self.universe[object].held_in == Some(field.id)) {
                self.universe.free_counters(&mut self.cx, field.id, object);
            }
        }
        self.universe.refer_to_freed(&mut self.cx);
    }

    /// What the JVM puts in a field as it starts, which no initialiser shows. Only its class is known.
    fn set_at_boot(&mut self, field: FieldRef) -> Option<Value> {
        let object = self.universe.intern(field.ty.class().filter(|_| FieldFact::SetAtBoot.of(field))?, field.name);
        self.universe[object].held_in = Some(field);
        Some(object.into())
    }

    /// An initialiser that another one sets off works on that one's `heap`, as they may read each other's fields.
    fn initialise_apart(&mut self, heap: &mut Heap, class: Name) {
        self.classes.progress.insert(class, Progress::Running);
        let (outer, is_nested) = (take(&mut self.classes.running), replace(&mut self.cx.is_initialising, true));
        let start = State { heap: if is_nested { heap.clone() } else { Heap::default() }, ..State::default() };
        let (doubts, failures) = (take(&mut self.cx.doubts), self.record.failures.len());
        let first = ObjectId(self.universe.ids().count() as u32 + 1);
        let enclosing = self.classes.innermost.replace((class, first));
        let (stack, place) = (take(&mut self.stack), self.cx.place.take());
        let returned = match self.program.class(class).and_then(|class| class.initialiser()) {
            Some(initialiser) => self.run(initialiser.id, start, &[]).returned.map(|flow| flow.state),
            None => Some(start),
        };
        (self.stack, self.cx.place, self.cx.is_initialising) = (stack, place, is_nested);
        self.record.failures.truncate(failures);
        self.classes.innermost = enclosing;
        let doubts = replace(&mut self.cx.doubts, doubts);
        // The class has been initialised, so the `assumed` methods and earlier calls were such that this returned.
        let has_returned = |state: &State| match state.path.length() {
            0 => doubts.iter().all(|doubt| doubt.0 != Lit::TRUE || self.task.is_platform(class)),
            _ => doubts.is_empty() && !self.task.is_platform(class),
        };
        let (returned, reason) = (returned.filter(has_returned), doubts.first().map(|doubt| doubt.1.clone()));
        let reached = replace(&mut self.classes.running, outer);
        let progress = match returned {
            Some(state) => {
                self.cx.assume(state.path.lit());
                self.keep_constants(&state.heap, (class, first), true);
                if self.cx.is_initialising {
                    *heap = state.heap;
                }
                Progress::Done
            }
            None => {
                self.keep_constants(&reached, (class, first), false);
                Progress::Stopped(reason.unwrap_or_else(|| "its initialiser does not return".to_owned()))
            }
        };
        self.classes.progress.insert(class, progress);
    }

    /// Remembers how far the running initialiser has come, in case it goes no further.
    pub(super) fn checkpoint(&mut self, state: &State) {
        let is_sure = || state.path.length() == 0 && self.cx.doubts.iter().all(|doubt| doubt.0 != Lit::TRUE);
        if self.cx.is_initialising && self.stack.len() == 1 && is_sure() {
            self.classes.running = state.heap.clone();
        }
    }

    /// From an initialiser that did not finish, only final values that nothing could still change are kept.
    fn keep_constants(&mut self, heap: &Heap, (class, first): (Name, ObjectId), is_finished: bool) {
        for (object, contents) in heap.touched().filter(|entry| entry.0 != STATICS) {
            if self.universe.pool_of(object).is_some() {
                continue;
            }
            self.universe[object].base = contents.clone();
            if !self.task.is_jdk(class) && object >= first {
                self.classes.finished.insert(object);
                self.universe[object].table_of.get_or_insert(class);
            }
        }
        for (key, value) in heap.get(STATICS).iter().flat_map(|statics| &statics.values) {
            let Key::Field(field) = *key else { continue };
            let object = value.only().and_then(Atom::object);
            let is_final = self.task.is_final(field);
            let is_settled = is_final && object.is_none_or(|object| self.universe.is_immutable(object));
            if field.owner == class && (is_finished || is_settled) {
                self.classes.values.insert(field, value.clone());
                if let Some(object) =
                    object.filter(|&object| is_final && self.universe[object].origin == Origin::Constant)
                {
                    self.universe[object].held_in.get_or_insert(field);
                }
            }
        }
    }
}

impl<'a> Host<'a> for Executor<'a> {
    fn parts(&mut self) -> (&mut Universe<'a>, &mut Context) {
        (&mut self.universe, &mut self.cx)
    }

    fn constant_in(&mut self, field: FieldRef) -> Option<Atom> {
        self.prepare_static(&mut Heap::default(), field).ok()?;
        self.initial_static(field)?.only()
    }
}
