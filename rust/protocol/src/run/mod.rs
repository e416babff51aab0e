//! Runs one call of a client on the real bytecode, in place of the paper's Boolean methods (§4). What depends on an
//! unknown value is havocked, not explored, so each call has one outcome, and says how sure it is.

mod control;
mod havoc;
mod natives;
mod operations;
pub(crate) mod trace;

use crate::heap::{Heap, Id, Kind, Object, Val};
use crate::throws::{doomed_blocks, is_throwable};
use havoc::Writes;
use heapspec_classes::{FieldRef, MethodRef, Name, Program, Type, name};
use heapspec_ir::{BlockId, Body, CallKind, Const, body};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use trace::{Doubt, Slot, Source, Store, Test, Trace};

const MAX_STEPS_PER_CALL: u64 = 30_000;
const MAX_DEPTH: u32 = 64;

/// The exception that a method threw.
pub(crate) struct Thrown(pub Val);

pub(crate) type Ending = Result<Slot, Thrown>;

#[derive(Clone)]
struct Code<'p> {
    body: &'p Body,
    doomed: Rc<[bool]>,
}

pub(crate) struct Interpreter<'p> {
    pub program: &'p Program,
    pub heap: Heap,
    pub trace: Trace,
    /// Instructions run so far, in all calls.
    pub steps: u64,
    /// The instructions that one call of the client, or one class initialiser, may run.
    pub steps_per_call: u64,
    deadline: u64,
    depth: u32,
    /// The client's objects from this number on were made by the current call.
    first_new: u32,
    initialising: bool,
    shared: Vec<Object>,
    statics: FxHashMap<FieldRef, Val>,
    /// The first static field that was given each shared object.
    names: FxHashMap<Id, FieldRef>,
    strings: FxHashMap<Name, Val>,
    texts: FxHashMap<Id, Name>,
    initialised: FxHashSet<Name>,
    code: FxHashMap<MethodRef, Option<Code<'p>>>,
    targets: FxHashMap<(Name, MethodRef), Option<MethodRef>>,
    writes: FxHashMap<(MethodRef, BlockId, Vec<Name>), Rc<Writes>>,
}

impl<'p> Interpreter<'p> {
    /// No call may take more than a small share of `budget`.
    pub fn new(program: &'p Program, budget: u64) -> Interpreter<'p> {
        Interpreter {
            program,
            heap: Heap::default(),
            trace: Trace::default(),
            steps: 0,
            steps_per_call: (budget / 50).min(MAX_STEPS_PER_CALL),
            deadline: 0,
            depth: 0,
            first_new: 0,
            initialising: false,
            shared: Vec::new(),
            statics: FxHashMap::default(),
            names: FxHashMap::default(),
            strings: FxHashMap::default(),
            texts: FxHashMap::default(),
            initialised: FxHashSet::default(),
            code: FxHashMap::default(),
            targets: FxHashMap::default(),
            writes: FxHashMap::default(),
        }
    }

    /// Starts a new call of the client, on `heap`.
    pub fn begin(&mut self, heap: Heap) {
        self.first_new = heap.0.len() as u32;
        self.heap = heap;
        self.trace = Trace::default();
        // Copying the heap and looking at the result is work too.
        self.steps += 40;
        self.deadline = self.steps + self.steps_per_call;
    }

    /// Calls a constructor, which then gives its object, or a method.
    pub fn invoke(&mut self, method: MethodRef, receiver: Option<Val>, arguments: &[Val]) -> Result<Val, Thrown> {
        self.initialise(method.owner);
        let made = method.is_constructor().then(|| self.allocate(Object::new(method.owner, Kind::Plain)));
        let all: Vec<Slot> = made.or(receiver).iter().chain(arguments).map(|&val| val.into()).collect();
        let result = self.call(if receiver.is_some() { CallKind::Virtual } else { CallKind::Direct }, method, &all)?;
        Ok(made.unwrap_or(result.val))
    }

    fn call(&mut self, kind: CallKind, method: MethodRef, arguments: &[Slot]) -> Ending {
        if let Some(ending) = self.intrinsic(method, arguments) {
            return ending;
        }
        let target = match (kind, arguments.first().map(|receiver| self.object(receiver.val))) {
            (CallKind::Virtual, Some(Some(object))) if object.kind == Kind::Stub => {
                return Ok(method.signature().result.map_or(Val::Unknown, Val::zero).into());
            }
            (CallKind::Virtual, Some(Some(object))) if object.kind == Kind::Plain => {
                let (program, class) = (self.program, object.class);
                *self.targets.entry((class, method)).or_insert_with(|| Some(program.dispatch(class, method)?.id))
            }
            (CallKind::Virtual, _) => None,
            _ => Some(method),
        };
        match target.and_then(|target| self.code(target)) {
            Some(code) if self.depth < MAX_DEPTH => {
                self.depth += 1;
                let ending = self.run(&code, arguments);
                self.depth -= 1;
                ending
            }
            Some(code) => {
                self.doubt(Doubt::Unsafe);
                Ok(self.havoc_rest(code.body, BlockId::ENTRY, arguments))
            }
            None => self.native(target, arguments),
        }
    }

    fn code(&mut self, method: MethodRef) -> Option<Code<'p>> {
        let (program, steps) = (self.program, &mut self.steps);
        let load = || {
            let body = body(program, method).ok()?;
            // Decoding is charged whether or not another analysis has done it, so that results do not depend on that.
            *steps += body.values.len() as u64;
            Some(Code { body, doomed: doomed_blocks(program, body).into() })
        };
        self.code.entry(method).or_insert_with(load).clone()
    }

    /// Runs the class's initialiser. A static field that it does not get to stays unknown.
    fn initialise(&mut self, class: Name) {
        if !self.initialised.insert(class) || is_throwable(self.program, class) {
            return;
        }
        let Some(initialiser) = self.program.class(class).and_then(|class| class.initialiser()) else { return };
        let (trace, left) = (std::mem::take(&mut self.trace), self.deadline.saturating_sub(self.steps));
        let outer = std::mem::replace(&mut self.initialising, true);
        self.deadline = self.steps + if outer { left } else { self.steps_per_call };
        let _ = self.call(CallKind::Static, initialiser.id, &[]);
        (self.trace, self.initialising) = (trace, outer);
        if !outer {
            self.deadline = self.steps + left;
        }
    }

    fn doubt(&mut self, doubt: Doubt) {
        self.trace.doubt = self.trace.doubt.max(doubt);
    }

    pub fn allocate(&mut self, object: Object) -> Val {
        if self.initialising {
            return self.share(object);
        }
        self.heap.0.push(Rc::new(object));
        Val::Object(Id::Client(self.heap.0.len() as u32 - 1))
    }

    fn share(&mut self, object: Object) -> Val {
        self.shared.push(object);
        Val::Object(Id::Shared(self.shared.len() as u32 - 1))
    }

    pub fn object(&self, val: Val) -> Option<&Object> {
        match val.object()? {
            Id::Shared(index) => self.shared.get(index as usize),
            id => self.heap.get(id),
        }
    }

    /// The object to write, and what writing `value` to it stores. Clients are emulated in no order, so what one
    /// writes to a shared object is unknown to all; a string only caches its hash.
    fn for_writing(&mut self, id: Id, value: Val) -> Option<(&mut Object, Val)> {
        match id {
            Id::Client(index) => {
                self.trace.wrote |= index < self.first_new;
                self.trace.havocked |= index < self.first_new && value == Val::Unknown;
                Some((Rc::make_mut(self.heap.0.get_mut(index as usize)?), value))
            }
            Id::Shared(index) => {
                let object = self.shared.get_mut(index as usize)?;
                let kept = self.initialising || object.class == Name::string();
                Some((object, if kept { value } else { Val::Unknown }))
            }
        }
    }

    fn load(&mut self, from: Slot, field: FieldRef) -> Slot {
        let val = self.object(from.val).map_or(Val::Unknown, |object| object.get(field));
        match (from.val, from.source) {
            (Val::Object(object @ Id::Client(index)), _) if index < self.first_new => {
                self.trace.read(trace::Place { object, field, reading: crate::predicate::Reading::Value }, val)
            }
            (Val::Object(id), Source::Place(place, 0)) if self.names.contains_key(&id) && field.name == "ordinal" => {
                Slot { val, source: Source::Constant(place) }
            }
            _ => val.into(),
        }
    }

    fn store(&mut self, to: Val, field: FieldRef, value: Slot, after: &[Test]) {
        let Some(object) = to.object() else { return };
        let is_first = self.trace.stores.iter().all(|store| (store.object, store.field) != (object, field));
        if matches!(object, Id::Client(index) if index < self.first_new) && is_first {
            let from = self.trace.field_of(value);
            self.trace.stores.push(Store { object, field, from, after: after.to_vec() });
        }
        if let Some((object, value)) = self.for_writing(object, value.val) {
            object.set(field, value);
        }
    }

    fn static_field(&mut self, field: FieldRef) -> Val {
        self.initialise(field.owner);
        let constant = || Const::from_pool(self.program.field(field)?.constant?);
        match (self.statics.get(&field).copied(), constant()) {
            // The JVM itself fills some in, such as `System.out`.
            (Some(Val::Const(Const::Null)), _) | (None, None) => Val::Unknown,
            (Some(val), _) => val,
            (None, Some(constant)) => self.constant(constant),
        }
    }

    fn set_static_field(&mut self, field: FieldRef, val: Val) {
        self.initialise(field.owner);
        self.statics.insert(field, if self.initialising { val } else { Val::Unknown });
        if let Val::Object(id @ Id::Shared(_)) = val {
            self.names.entry(id).or_insert(field);
        }
    }

    pub fn constant(&mut self, constant: Const) -> Val {
        let Const::String(text) = constant else { return Val::Const(constant) };
        if let Some(known) = self.strings.get(&text) {
            return *known;
        }
        let units = text.utf16();
        let is_compact = units.iter().all(|unit| *unit <= 0xFF);
        let mut string = Object::new(Name::string(), if is_compact { Kind::Plain } else { Kind::Opaque });
        if is_compact {
            let mut bytes = Object::array(name!("[B"), units.len());
            units.iter().enumerate().for_each(|(index, unit)| bytes.set_element(index, Val::int((*unit as i8).into())));
            string.set(
                FieldRef { owner: Name::string(), name: name!("value"), ty: Type::Ref(bytes.class) },
                self.share(bytes),
            );
        }
        let val = self.share(string);
        self.texts.extend(val.object().map(|id| (id, text)));
        *self.strings.entry(text).or_insert(val)
    }

    /// An exception that the JVM raises: no test of the state chose it.
    fn raise(&mut self, class: Name) -> Thrown {
        self.trace.cause.clear();
        Thrown(self.allocate(Object::new(class, Kind::Opaque)))
    }
}
