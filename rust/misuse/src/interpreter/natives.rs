//! The JDK's methods that are modelled rather than run: natives, and those whose work never bears on a protocol.

use heapspec_classes::{FieldRef, MethodRef, Name, Type, name};
use heapspec_ir::Raised;
use heapspec_jdk::{self as jdk, Intrinsic, Mark, Reflection, Trait};

use super::memory::MOST_ELEMENTS;
use super::{Interpreter, Step, Stop};
use crate::heap::{Interned, Object, Source};
use crate::value::{Id, Slot, Val};

/// `None` if the method has no model for these arguments.
pub(super) type Modelled = Option<Step<Option<Slot>>>;

pub(super) fn gives(val: impl Into<Slot>) -> Modelled {
    Some(Ok(Some(val.into())))
}

pub(super) const NOTHING: Modelled = Some(Ok(None));

/// The most elements that are copied one by one from an array whose contents are unknown.
const FEW_ELEMENTS: i64 = 16;

impl Interpreter<'_, '_> {
    pub(super) fn model(&mut self, method: MethodRef, arguments: &[Slot], result: Option<Type>) -> Modelled {
        let first = arguments.first().map_or(Val::Null, |slot| slot.val);
        match jdk::intrinsic(method) {
            Some(Intrinsic::NewObject | Intrinsic::Notify) => self.built(method, arguments),
            Some(Intrinsic::GetClass) => match self.path.heap[first.id()?] {
                Object { exact: true, class, .. } => gives(self.intern(Interned::Class(class))),
                _ => gives(self.unknown_present(result?)),
            },
            Some(Intrinsic::IdentityHash) => {
                // Any identity hash can occur, so choosing one chooses a run that exists.
                let id = first.id().filter(|&id| !self.path.heap[id].is_unknown() && self.path.heap[id].exact)?;
                self.path.touches_the_world = true;
                gives(Val::Int(id.0 as i32))
            }
            // The JDK runs with its default settings.
            Some(Intrinsic::SystemFlag) if !self.in_client_code() => gives(Val::Int(0)),
            Some(Intrinsic::SecurityManager) if !self.in_client_code() => gives(Val::Null),
            Some(Intrinsic::Clone) => self.copy(first.id()?),
            Some(Intrinsic::ObjectText | Intrinsic::Clock | Intrinsic::CollectionAccess) => {
                gives(self.unknown_present(result?))
            }
            Some(Intrinsic::ArrayCopy) => self.copy_elements(arguments),
            Some(Intrinsic::NewArray) => {
                let class = Type::Ref(self.class_of(first)?).array_class();
                gives(Val::Ref(self.allocate_array(class, &[arguments[1].val])))
            }
            Some(Intrinsic::Reflection(question)) => self.reflect(question, arguments, result),
            Some(Intrinsic::Forward(owner)) => {
                self.enter(MethodRef { owner, ..method }, method, &arguments[1..]).then_some(Err(Stop::Moved))
            }
            Some(Intrinsic::PrintTrace) if arguments.len() > 1 => Some(Ok(self.run_unseen(&arguments[1..], None))),
            Some(Intrinsic::AddSuppressed | Intrinsic::PrintTrace | Intrinsic::SetTrace | Intrinsic::Fence) => NOTHING,
            Some(Intrinsic::InitCause | Intrinsic::FillInStackTrace) => gives(first),
            Some(Intrinsic::CurrentThread) => gives(self.intern(Interned::CurrentThread(method.owner))),
            Some(Intrinsic::NewThread) => self.construct_opaque(method, arguments),
            Some(Intrinsic::StartThread) => self.start_thread(method, arguments),
            Some(Intrinsic::Print) => self.print(method, arguments, result),
            Some(Intrinsic::Join) if self.is_of_client_class(arguments[1].val) => {
                Some(Ok(self.run_unseen(arguments, result)))
            }
            Some(Intrinsic::EnumConstants) => {
                let class = self.class_of(arguments[1].val)?;
                let descriptor = Name::new(&format!("()[L{class};"));
                let values = MethodRef { owner: class, name: name!("values"), descriptor };
                self.enter(values, method, &[]).then_some(Err(Stop::Moved))
            }
            Some(Intrinsic::Lookup) => Some(Ok(self.answer(method, &[], result))),
            Some(Intrinsic::Access(access)) => self.access_through(method, access, arguments, result),
            Some(
                aim @ (Intrinsic::FieldHandle | Intrinsic::FieldOffset | Intrinsic::ArrayBase | Intrinsic::ArrayScale),
            ) => self.aim(aim, arguments, result),
            _ if Trait::Builder.of(method.owner) => self.build_text(method, arguments, result),
            _ if Trait::Value.of(method.owner) || Trait::Arithmetic.of(method.owner) => {
                self.compute(method, arguments, result)
            }
            _ if method.is_constructor() && self.program.is_subtype(method.owner, Name::throwable()) == Some(true) => {
                self.construct_exception(first.id()?, &arguments[1..]);
                self.construct_opaque(method, arguments)
            }
            _ => None,
        }
    }

    /// A constructor that keeps its arguments in fields that are not followed.
    fn construct_opaque(&mut self, method: MethodRef, arguments: &[Slot]) -> Modelled {
        self.path.heap[arguments.first()?.val.id()?].havocked = self.path.clock;
        arguments[1..].iter().for_each(|argument| self.path.heap.expose(argument.val));
        self.built(method, arguments)
    }

    fn is_of_client_class(&self, val: Val) -> bool {
        let class = val.id().map(|id| self.path.heap[id].class).filter(|class| !class.is_array());
        class.and_then(|class| self.program.class(class)).is_some_and(|class| !class.is_jdk)
    }

    pub(super) fn built(&mut self, method: MethodRef, arguments: &[Slot]) -> Modelled {
        if let Some(id) = self.being_built(method, arguments) {
            self.path.heap[id].built = true;
        }
        NOTHING
    }

    pub(super) fn class_of(&self, val: Val) -> Option<Name> {
        match self.path.heap[val.id()?].interned? {
            Interned::Class(class) => Some(class),
            _ => None,
        }
    }

    fn reflect(&mut self, question: Reflection, arguments: &[Slot], result: Option<Type>) -> Modelled {
        let class = arguments.first().and_then(|receiver| self.class_of(receiver.val));
        match (question, class) {
            (Reflection::AssertionStatus, _) => gives(Val::Int(0)),
            (Reflection::IsInstance, Some(class)) => gives(self.instance_of(arguments[1].val, class)),
            (Reflection::ComponentType, Some(class)) if class.starts_with("[L") => {
                gives(self.intern(Interned::Class(Type::Ref(class).element()?.class()?)))
            }
            (Reflection::Cast, _) => None,
            (Reflection::Load, _) => Some(Ok(self.run_unseen(&[], result))),
            _ => {
                self.may_throw();
                Some(Ok(result.map(|ty| self.unknown(ty, self.source_here(), None).into())))
            }
        }
    }

    /// The JVM itself records that a thread has started, so this one protocol is written here.
    fn start_thread(&mut self, method: MethodRef, arguments: &[Slot]) -> Modelled {
        let started = FieldRef { owner: method.owner, name: name!("started"), ty: Type::Boolean };
        let id = arguments.first()?.val.id()?;
        if let Some(state) = self.read_model_field(id, started) {
            return Some(Err(self.refuse(jdk::refusal(method), state, method)));
        }
        self.run_unseen(arguments, None);
        self.write_model_field(id, started, method);
        NOTHING
    }

    /// Forgets the elements of the array that a method of a string or a box fills.
    pub(super) fn forget_written_array(&mut self, method: MethodRef, arguments: &[Slot]) {
        if let Some(id) = jdk::facts(method).writes.flatten().and_then(|position| arguments.get(position)?.val.id()) {
            self.forget_elements(id);
        }
    }

    /// Strings, boxes and arithmetic. They are run on known values, and are otherwise questions that change nothing.
    fn compute(&mut self, method: MethodRef, arguments: &[Slot], result: Option<Type>) -> Modelled {
        let is_string = method.owner == Name::string();
        let text = |position: usize| self.text_of(arguments.get(position).filter(|_| is_string)?.val);
        match (method.name.as_str(), arguments, text(0)) {
            ("length", _, Some(text)) => return gives(Val::Int(text.len() as i32)),
            ("hashCode", _, Some(text)) => {
                let hash = text.iter().fold(0_i32, |hash, &unit| hash.wrapping_mul(31).wrapping_add(unit.into()));
                return gives(self.derived(hash, arguments));
            }
            ("equals", _, Some(own)) if text(1).is_some() => {
                let are_equal = text(1) == Some(own);
                return gives(self.derived(are_equal.into(), arguments));
            }
            ("equals", [a, b], _) if a.val == b.val => return gives(Val::Int(1)),
            _ => {}
        }
        let facts = jdk::facts(method);
        match (facts.intrinsic, arguments.first().map(|slot| slot.val)) {
            (Some(Intrinsic::Box), Some(number)) => return self.boxed(method.owner, number),
            (Some(Intrinsic::RawBits), Some(Val::Double(bits))) => return gives(Val::Long(bits as i64)),
            (Some(Intrinsic::RawBits), Some(Val::Float(bits))) => return gives(Val::Int(bits as i32)),
            (Some(Intrinsic::FromBits), Some(Val::Long(bits))) => return gives(Val::Double(bits as u64)),
            (Some(Intrinsic::FromBits), Some(Val::Int(bits))) => return gives(Val::Float(bits as u32)),
            _ if facts.is(Mark::Lazy) => return None,
            _ => {}
        }
        let gives_text = is_string || result.is_some_and(Type::is_ref);
        let is_known = |slot: &Slot| match slot.val {
            Val::Sym(..) => !gives_text && self.terms.is_computable(slot.val),
            Val::Ref(id) => {
                let object = &self.path.heap[id];
                let is_text = object.class == Name::string();
                !object.is_unknown()
                    && object.havocked == 0
                    && (!is_text || !object.built || self.text_of(slot.val).is_some())
            }
            _ => true,
        };
        let has_code = self.program.method(method).is_some_and(|method| method.has_code());
        if !facts.is(Mark::Costly) && has_code && arguments.iter().all(is_known) {
            return None;
        }
        if let ("valueOf", [only]) = (method.name.as_str(), arguments)
            && self.text_of(only.val).is_some()
            && is_string
        {
            return gives(only.val);
        }
        if method.is_constructor() {
            let id = arguments[0].val.id()?;
            self.path.heap[id].havocked = self.path.clock;
            return self.built(method, arguments);
        }
        arguments.iter().for_each(|argument| self.show(argument.val));
        self.forget_written_array(method, arguments);
        self.may_throw();
        self.path.touches_the_world |= result.is_some_and(|ty| !ty.is_ref()) || arguments.len() > 1;
        Some(Ok(self.answer(method, arguments, result)))
    }

    /// A client may keep its state in a string, so what it computes from one depends on that state.
    fn derived(&mut self, number: i32, operands: &[Slot]) -> Slot {
        let origin = operands.iter().fold(None, |origin, operand| self.history.combine(origin, operand.origin));
        Slot { val: Val::Int(number), origin: origin.filter(|_| self.in_client_code()) }
    }

    fn boxed(&mut self, class: Name, number: Val) -> Modelled {
        let is_cached = |number: &i64| (-128..128).contains(number);
        if Type::unboxed(class) == Some(Type::Boolean) && number.constant().is_some() {
            return None;
        }
        if let Some(small) = number.integer().filter(is_cached) {
            return gives(self.intern(Interned::Boxed(class, small)));
        }
        // The box of an unknown number may be any other box.
        let source = if self.terms.is_computable(number) { Source::New } else { Source::Internal };
        let mut boxed = Object { exact: true, built: true, ..Object::new(class, source, self.path.clock) };
        boxed.set_field((class, name!("value")), Self::fixed(number));
        gives(Val::Ref(self.path.heap.add(boxed)))
    }

    fn copy(&mut self, id: Id) -> Modelled {
        let original = &self.path.heap[id];
        if let (Source::Shared(..), Some(length @ Val::Int(_))) = (original.source, original.length) {
            let copy = Val::Ref(self.allocate_array(original.class, &[length]));
            self.copy_elements(&[Val::Ref(id), Val::Int(0), copy, Val::Int(0), length].map(Slot::from));
            return gives(copy);
        }
        let is_plain = original.source == Source::New && !original.exposed && original.exact;
        let may_be_copied = Trait::Copyable.inherited_by(self.program, original.class) || original.class.is_array();
        let copy = match is_plain && may_be_copied {
            true => Object { born: self.path.clock, ..original.clone() },
            false => Object {
                exact: original.exact,
                length: original.length,
                ..Object::new(original.class, Source::Unknown, 0)
            },
        };
        if !is_plain {
            self.path.heap.expose(Val::Ref(id));
        }
        gives(Val::Ref(self.path.heap.add(copy)))
    }

    fn copy_elements(&mut self, arguments: &[Slot]) -> Modelled {
        let [source, from, target, to, count] = arguments else { return None };
        let (Val::Ref(source), Val::Ref(target)) = (source.val, target.val) else {
            return Some(Err(self.raise(Raised::NullPointer.class(), None)));
        };
        let numbers = from.val.integer().zip(to.val.integer()).zip(count.val.integer());
        let mut fits = |array: Id, start: i64, count: i64| {
            start >= 0 && count >= 0 && self.length(array).integer().is_none_or(|length| start + count <= length)
        };
        if let Some(((from, to), count)) = numbers
            && !(fits(source, from, count) && fits(target, to, count))
        {
            return Some(Err(self.raise(Raised::ArrayIndex.class(), None)));
        }
        if numbers.is_none()
            || self.path.heap[source].class != self.path.heap[target].class
                && self.path.heap[target].class != Type::object().array_class()
        {
            self.may_throw();
        }
        let object = &self.path.heap[source];
        let most = if object.is_unknown() || object.havocked > 0 { FEW_ELEMENTS } else { MOST_ELEMENTS as i64 };
        match (numbers, Type::Ref(object.class).element()) {
            (Some(((from, to), count)), Some(element)) if count <= most => {
                let kind = if element.is_ref() { Type::object() } else { element };
                let values: Vec<Val> =
                    (from..from + count).map(|at| self.read_element(source, Val::Int(at as i32), kind).val).collect();
                (to..).zip(values).for_each(|(at, val)| self.write_element(target, Val::Int(at as i32), val));
            }
            (_, element) => {
                if element.is_none_or(Type::is_ref) {
                    self.path.heap.expose(Val::Ref(source));
                }
                self.forget_elements(target);
            }
        }
        NOTHING
    }
}
