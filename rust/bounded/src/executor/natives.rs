//! The intrinsics whose meaning depends on how values are represented here.

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Name, Type};
use heapspec_ir::{CallKind, Raised};
use heapspec_jdk::{Intrinsic, Question, Reflection, Role, Trait};
use heapspec_logic::Num;

use super::calls::Target;
use super::{Executor, Exits, Flow, State};
use crate::symbolic::{Atom, Heap, Key, Kind, ObjectId, Relation, Value, width_of};
use crate::universe::{Origin, box_key};

const CACHED_BOXES: std::ops::Range<i64> = -128..128;

/// The message and the cause.
pub(super) fn throwable_fields() -> [Key; 2] {
    [Role::Message, Role::Cause].map(|role| Key::Field(role.field()))
}

impl Executor<'_> {
    /// `None` where the method is to run from its bytecode.
    pub(super) fn call_built_in(&mut self, method: MethodRef, state: &State, arguments: &[Value]) -> Option<Exits> {
        if heapspec_jdk::is_text(method.owner) {
            return self.call_string_method(method, state.clone(), arguments);
        }
        let is_constant =
            |value: &Value| value.objects().any(|(object, _)| self.universe[object].origin == Origin::Constant);
        if Trait::Console.of(method.owner) && arguments.first().is_some_and(is_constant) {
            return Some(self.give_up(state, format!("{method} is not modelled")));
        }
        let intrinsic = heapspec_jdk::intrinsic(method)?;
        let mut state = state.clone();
        let heap = &mut state.heap;
        let value = match (intrinsic, arguments) {
            (Intrinsic::RegisterNatives, []) => Value::default(),
            (Intrinsic::EnumNamed, [class, name]) => {
                return self.enum_named(state, class, name, heapspec_jdk::refusal(method));
            }
            (Intrinsic::NewThrowable | Intrinsic::WrapThrowable, [this, rest @ ..]) => {
                return Some(self.throwing(|it, thrown| it.construct_throwable(state, method, this, rest, thrown)));
            }
            (Intrinsic::Message, [this]) => self.message_of(heap, this),
            (Intrinsic::Reflection(Reflection::Cast), _) => return None,
            (Intrinsic::Reflection(Reflection::PrimitiveClass), [keyword]) => {
                let keyword = self.load(heap, keyword, Key::Text);
                let ty = Type::from_keyword(&self.texts.known(keyword.as_integer()?)?)?;
                self.universe.class_object(ty).into()
            }
            (Intrinsic::Reflection(question), [this, rest @ ..]) => match self.reflect(question, &state, this, rest) {
                Some(value) => value,
                None => return Some(self.give_up(&state, format!("reflection through {method} is not modelled"))),
            },
            (Intrinsic::NewArray, [component, length]) => return self.new_array_of(state, component, length),
            (Intrinsic::Box, [number]) => self.boxed(heap, method.owner, number)?,
            (Intrinsic::ParseNumber, [string, radix]) if radix.as_integer() == Some(10) => {
                return self.parse_decimal(state, string, Type::unboxed(method.owner)?, heapspec_jdk::refusal(method));
            }
            (Intrinsic::Character, _) => self.character_method(method, arguments)?,
            (Intrinsic::NumberText, [number]) => {
                let text = self.text_of(heap, number, Type::unboxed(method.owner)?);
                self.new_string(heap, &text)
            }
            (Intrinsic::RawBits, [real]) => {
                let bits = self.cx.raw_bits(real, width_of(Type::unboxed(method.owner)?));
                self.cx.number(Kind::Integer, bits)
            }
            (Intrinsic::FromBits, [number]) => {
                let ty = Type::unboxed(method.owner)?;
                let bits = self.cx.bits(number, width_of(ty));
                self.cx.real(Num::of(ty)?, &bits)
            }
            _ => return None,
        };
        Some(Exits::returning(state, if method.descriptor.ends_with(")V") { Value::default() } else { value }))
    }

    fn construct_throwable(
        &mut self,
        mut state: State,
        method: MethodRef,
        this: &Value,
        arguments: &[Value],
        thrown: &mut Vec<Flow>,
    ) -> Option<Exits> {
        let [message, cause] = throwable_fields();
        self.store(&mut state.heap, this, cause, this);
        let keeps_trace = if let [_, _, _, flag] = arguments { self.cx.is_true(flag) } else { Lit::TRUE };
        let filled = self.cx.filter(&Relation::from(this), |_, _| keeps_trace);
        state = self.ask(state, heapspec_jdk::fill_in_stack_trace(), &filled, Lit::TRUE, thrown)?;
        let wraps = heapspec_jdk::intrinsic(method) == Some(Intrinsic::WrapThrowable);
        if wraps {
            state = self.ask(state, Question::ToString.method(), &Relation::from(&arguments[0]), Lit::TRUE, thrown)?;
        }
        let heap = &mut state.heap;
        for (ty, value) in method.signature().params.into_iter().zip(arguments).filter(|param| param.0.is_ref()) {
            self.store(heap, this, if ty == Type::string() { message } else { cause }, value);
        }
        let may_keep_none = method.descriptor.ends_with("ZZ)V");
        let count = self.task.library.models().iter().find(|it| it.field.name == "suppressedCount");
        if let Some(count) = count.filter(|_| !may_keep_none && !self.cx.is_initialising).map(|it| it.field) {
            for (object, guard) in this.objects() {
                self.store_model(heap, object, guard, count, &Relation::from(&Value::integer(0)));
            }
        }
        if wraps {
            let text = self.unknown_string(heap);
            let text = self.cx.choose(arguments[0].guard_of(Atom::Null), &Value::null(), &text);
            self.store(heap, this, message, &text);
        }
        Some(Exits::returning(state, Value::default()))
    }

    /// An exception that the JVM or a model raises has no cause yet, and may have any message.
    pub(super) fn construct_raised(&mut self, heap: &mut Heap, exception: ObjectId) {
        let (class, mut cause) = (self.class_of(exception), exception);
        if class == Raised::NoClassDefinition.class() {
            cause = self.allocate(heap, Raised::Initialiser.class());
            self.callbacks.unworded.insert(cause);
        }
        self.store(heap, &exception.into(), throwable_fields()[1], &cause.into());
        self.callbacks.unworded.extend((class != Raised::Initialiser.class()).then_some(exception));
    }

    fn message_of(&mut self, heap: &mut Heap, exception: &Value) -> Value {
        let message = self.load(heap, exception, throwable_fields()[0]);
        let raised = exception.objects().filter(|(object, _)| self.callbacks.unworded.contains(object));
        let is_raised = self.cx.circuit.any(raised.map(|case| case.1));
        if is_raised == Lit::FALSE {
            return message;
        }
        let (has_one, text) = (self.cx.approximate(1, "an exception's message").0[0], self.unknown_string(heap));
        let is_unknown = self.cx.and(is_raised, has_one);
        self.cx.choose(is_unknown, &text, &message)
    }

    pub fn class_objects(&mut self, value: &Value) -> Value {
        let mut class_of = |object| {
            self.universe.observe_class(&mut self.cx, object);
            let model = self.universe.model_of(object).and_then(|model| self.program.class(model.name));
            if model.is_some_and(|class| !class.access.is_public()) {
                self.cx
                    .rely_on("no code relies on the exact class of a view, an iterator or an unmodifiable collection");
            }
            Atom::Object(self.universe.class_object(Type::Ref(self.class_of(object))))
        };
        let cases: Vec<_> = value.objects().map(|(object, guard)| (class_of(object), guard)).collect();
        self.cx.value(cases)
    }

    fn reflect(&mut self, question: Reflection, state: &State, class: &Value, arguments: &[Value]) -> Option<Value> {
        let mut options = Vec::new();
        for (object, guard) in class.objects() {
            let ty = self.universe[object].reflects?;
            let answer = match (question, arguments) {
                (Reflection::ComponentType, []) => {
                    ty.element().map_or(Value::null(), |it| self.universe.class_object(it).into())
                }
                (Reflection::IsArray, []) => {
                    self.universe.observe_value(&mut self.cx, Type::object().array_class());
                    Value::integer(ty.element().is_some().into())
                }
                (Reflection::Superclass, []) => {
                    let parent = match ty.class().filter(|_| ty.is_ref()) {
                        Some(class) if class.is_array() => Some(Name::object()),
                        Some(class) => {
                            self.program.class(class).map(|it| it.superclass.filter(|_| !it.access.is_interface()))?
                        }
                        None => None,
                    };
                    parent.map_or(Value::null(), |it| self.universe.class_object(Type::Ref(it)).into())
                }
                (Reflection::IsPrimitive, []) => Value::integer((!ty.is_ref()).into()),
                (Reflection::IsInstance, [value]) => {
                    Value::boolean(self.instance_of(state.path.lit(), value, ty.class()?))
                }
                // The JVM names a lambda's class as it runs.
                (Reflection::Name, []) if self.program.try_class(ty.class()?).is_some_and(|it| it.is_lambda()) => {
                    return None;
                }
                (Reflection::Name, []) => self.literal(Name::new(&ty.class()?.replace('/', "."))).into(),
                (Reflection::SimpleName, []) if !ty.to_string().contains('$') => {
                    self.literal(Name::new(&ty.class()?.simple_name())).into()
                }
                _ => return None,
            };
            options.push((answer, guard));
        }
        Some(self.cx.one_of(&options))
    }

    fn enum_named(&mut self, state: State, class: &Value, name: &Value, refusal: Name) -> Option<Exits> {
        let class = self.universe[class.only()?.object()?].reflects?.class()?;
        Some(self.throwing(|this, thrown| {
            let state = this.require_non_null(state, name.guard_of(Atom::Null), thrown)?;
            let (state, constants) = this.enum_values(state, class, thrown)?;
            let (wanted, mut options) = (this.load(&state.heap, name, Key::Text), Vec::new());
            let name_key = Key::Field(Role::ConstantName.field());
            for constant in constants {
                let own = this.load(&state.heap, &constant, name_key);
                let own = this.load(&state.heap, &own, Key::Text);
                options.push((constant, this.cx.equal(&wanted, &own)));
            }
            let (is_found, found) = (this.cx.circuit.any(options.iter().map(|it| it.1)), this.cx.one_of(&options));
            Some(this.checked(state, is_found, refusal, found))
        }))
    }

    fn new_array_of(&mut self, state: State, component: &Value, length: &Value) -> Option<Exits> {
        let classes =
            component.cases().map(|(atom, guard)| Some((self.universe[atom.object()?].reflects?.array_class(), guard)));
        let classes: Vec<_> = classes.collect::<Option<_>>()?;
        let is_negative = self.cx.less(length, &Value::integer(0));
        let mut exits = self.checked(state, !is_negative, Raised::NegativeSize.class(), Value::default());
        if let Some(flow) = &mut exits.returned {
            flow.value = self.new_arrays(&mut flow.state.heap, classes, length);
        }
        Some(exits)
    }

    pub(super) fn boxed(&mut self, heap: &mut Heap, class: Name, number: &Value) -> Option<Value> {
        let key = box_key(class)?;
        let mut cases = Vec::new();
        for (atom, guard) in number.cases() {
            let Some(known) = atom.as_integer().filter(|known| CACHED_BOXES.contains(known)) else {
                let object = self.universe.allocate(&self.cx, heap, class, Origin::Boxed);
                self.universe.contents_mut(heap, object).set(key, number.clone());
                return Some(object.into());
            };
            let object = self.universe.intern(class, Name::new(&known.to_string()));
            self.universe.base_mut(object).set(key, atom.into());
            cases.push((Atom::Object(object), guard));
        }
        Some(self.cx.value(cases))
    }

    /// Java's `==` on references. Two boxes or strings with one value may be one object, by the JVM's caches.
    pub(super) fn identical(&mut self, heap: &Heap, a: &Value, b: &Value) -> Lit {
        self.universe.observe_classes(&mut self.cx, a, b);
        self.universe.observe_comparison(&mut self.cx, a, b);
        let is_entry = |(it, _)| self.universe.model_of(it).is_some_and(|it| self.task.has(it.name, Trait::Entry));
        if a.objects().any(is_entry) && b.objects().any(is_entry) {
            self.cx.rely_on("no code relies on whether two entries of a map are one object");
        }
        let (same, both_empty) = (self.cx.equal(a, b), self.are_empty_optionals(heap, [a, b]));
        let mut identical = self.cx.or(same, both_empty);
        let is_made_by_new =
            |this: &Self, object| this.universe[object].origin == Origin::New && !this.universe.is_free(object);
        for (x, is_x) in a.objects() {
            let Some(key) = self.universe.value_key(x).filter(|_| !is_made_by_new(self, x)) else { continue };
            for (y, is_y) in b.objects() {
                let origins = [x, y].map(|object| self.universe[object].origin);
                let both_free = self.universe.is_free(x) && self.universe.is_free(y);
                if x == y
                    || self.class_of(x) != self.class_of(y)
                    || is_made_by_new(self, y)
                    || both_free && key == Key::Text
                    || origins == [Origin::Constant; 2]
                {
                    continue;
                }
                let (left, right) = (self.get(heap, x, key), self.get(heap, y, key));
                let mut conditions = vec![is_x, is_y, self.cx.equal(&left, &right)];
                if key != Key::Text {
                    conditions.push(!self.cx.less(&left, &Value::integer(CACHED_BOXES.start)));
                    conditions.push(self.cx.less(&left, &Value::integer(CACHED_BOXES.end)));
                }
                if both_free {
                    // Only `new Integer` makes two such boxes.
                    self.cx.rarities.push(self.cx.algebra.circuit.all(conditions));
                    continue;
                }
                if let Some(&free) = [x, y].iter().find(|&&object| self.universe.is_free(object)) {
                    let operand = heapspec_circuit::Bits::constant(free.0.into(), 32);
                    let what = "the identity of a string or box";
                    conditions.push(self.cx.uninterpreted("is cached", vec![operand], 1, what).0[0]);
                }
                let shared = self.cx.circuit.all(conditions);
                identical = self.cx.or(identical, shared);
            }
        }
        identical
    }

    /// The JVM has one empty `Optional`, and a starting heap may have several.
    fn are_empty_optionals(&mut self, heap: &Heap, values: [&Value; 2]) -> Lit {
        let field = Role::OptionalValue.field();
        let optionals =
            values.map(|value| Vec::from_iter(value.objects().filter(|&(it, _)| self.class_of(it) == field.owner)));
        if optionals.iter().any(Vec::is_empty) {
            return Lit::FALSE;
        }
        let [a, b] = optionals.map(|cases| {
            cases.into_iter().fold(Lit::FALSE, |others, (optional, is_it)| {
                let is_empty = self.get(heap, optional, Key::Field(field)).guard_of(Atom::Null);
                self.cx.or_both(others, is_it, is_empty)
            })
        });
        self.cx.and(a, b)
    }

    /// `Objects.equals`, without any effect that `equals` has.
    pub fn java_equals(&mut self, state: &State, a: Atom, b: Atom) -> Lit {
        let (Atom::Object(x), Atom::Object(y)) = (a, b) else { return self.cx.same(a, b) };
        if x == y {
            return Lit::TRUE;
        }
        let class = self.class_of(x);
        self.universe.observe_comparison(&mut self.cx, &a.into(), &b.into());
        if let Some(key) = self.universe.value_key(x) {
            if class != self.class_of(y) {
                return Lit::FALSE;
            }
            let (left, right) = (self.get(&state.heap, x, key), self.get(&state.heap, y, key));
            return self.cx.equal(&left, &right);
        }
        let equals = Question::Equals.method();
        self.universe.observe_call(&mut self.cx, x, equals);
        let by_identity = |method: MethodRef| method.owner == Name::object() || Trait::Enum.of(method.owner);
        match self.target(class, true, equals) {
            Target::Method(method) if by_identity(method) => return Lit::FALSE,
            Target::Unknown(_) if self.task.is_stand_in(class) => {
                self.cx.rely_on(format!("a {} of unknown class equals only itself", class.java_name()));
                return Lit::FALSE;
            }
            _ => self.cx.rely_on("`equals` is symmetric and agrees with `hashCode`, which reads only the key"),
        }
        let steps = self.record.steps.len();
        let exits = self.call(CallKind::Virtual, equals, state.clone(), &[a.into(), b.into()]);
        self.record.steps.truncate(steps);
        if let Some(flow) = exits.threw {
            self.cx.doubt(flow.state.path.lit(), format!("`equals` of {} may throw", class.java_name()));
        }
        let Some(flow) = exits.returned else { return Lit::FALSE };
        let changes = self.has_changed(&state.heap, &flow.state.heap);
        self.cx.doubt_if(flow.state.path.lit(), changes, || {
            format!("`equals` of {} changes something", class.java_name())
        });
        self.cx.is_true(&flow.value)
    }
}
