//! The methods of `java.lang` whose meaning depends on how values are represented here.

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, MethodRef, Name, Type, name};
use heapspec_ir::CallKind;
use heapspec_logic::Num;

use super::calls::Target;
use super::{Exits, Machine, Origin, State};
use crate::symbolic::{Atom, Heap, Key, Kind, ObjectId, Relation, Value};

const CACHED_BOXES: std::ops::Range<i64> = -128..128;

/// The message and the cause.
pub(super) fn throwable_fields() -> [Key; 2] {
    let fields = [("detailMessage", Type::string()), ("cause", Type::Ref(Name::throwable()))];
    fields.map(|(name, ty)| Key::Field(FieldRef::new("java/lang/Throwable", name, ty)))
}

impl Machine<'_> {
    /// `None` where the method is to run from its bytecode.
    pub(super) fn call_built_in(&mut self, method: MethodRef, state: &State, arguments: &[Value]) -> Option<Exits> {
        let class = method.owner.as_str().strip_prefix("java/lang/").unwrap_or(method.owner.as_str());
        let mut state = state.clone();
        let heap = &mut state.heap;
        let value = match (class, method.name.as_str(), arguments) {
            ("String" | "StringBuilder" | "StringBuffer" | "AbstractStringBuilder", ..) => {
                return self.call_string_method(method, state, arguments);
            }
            (_, "registerNatives", []) => Value::default(),
            ("java/io/PrintStream", _, [stream, ..])
                if stream.objects().any(|(object, _)| self.objects[object].origin == Origin::Constant) =>
            {
                return Some(self.give_up(&state, format!("{method} is not modelled")));
            }
            ("Enum", "valueOf", [class, name]) => return self.enum_named(state, class, name),
            ("Throwable", "<init>", [this, rest @ ..]) => self.construct_throwable(heap, method, this, rest),
            ("Throwable", "getMessage", [this]) => self.message_of(heap, this),
            ("Class", "getPrimitiveClass", [keyword]) => {
                let keyword = self.load(heap, keyword, Key::Text);
                let ty = Type::from_keyword(&self.texts.known(keyword.as_integer()?)?)?;
                self.class_object(ty).into()
            }
            ("Class", _, [this, rest @ ..]) => match self.reflect(method, &state, this, rest) {
                Some(value) => value,
                None if method.name == "cast" || method.name == "cannotCastMsg" => return None,
                None => return Some(self.give_up(&state, format!("reflection through {method} is not modelled"))),
            },
            ("reflect/Array", "newArray", [component, length]) => return self.new_array_of(state, component, length),
            ("Integer" | "Long" | "Short" | "Byte" | "Character", "valueOf", [number])
                if !method.descriptor.starts_with("(L") =>
            {
                self.boxed(heap, method.owner, number)?
            }
            ("Integer", "parseInt", [string, radix]) | ("Long", "parseLong", [string, radix])
                if radix.as_integer() == Some(10) =>
            {
                return self.parse_decimal(state, string, Type::unboxed(method.owner)?);
            }
            ("Character", ..) => self.character_method(method, arguments)?,
            ("Integer" | "Long" | "Float" | "Double", "toString", [number]) if !method.descriptor.starts_with("()") => {
                let text = self.text_of(heap, number, Type::unboxed(method.owner)?);
                self.new_string(heap, &text)
            }
            ("Float", "floatToRawIntBits", [real]) | ("Double", "doubleToRawLongBits", [real]) => {
                let bits = self.algebra.raw_bits(real, if class == "Float" { 32 } else { 64 });
                self.algebra.number(Kind::Integer, bits)
            }
            ("Float", "intBitsToFloat", [number]) | ("Double", "longBitsToDouble", [number]) => {
                let (num, width) = if class == "Float" { (Num::Float, 32) } else { (Num::Double, 64) };
                let bits = self.algebra.bits(number, width);
                self.algebra.real(num, &bits)
            }
            _ => return None,
        };
        Some(Exits::returning(state, if method.descriptor.ends_with(")V") { Value::default() } else { value }))
    }

    fn construct_throwable(
        &mut self,
        heap: &mut Heap,
        constructor: MethodRef,
        this: &Value,
        arguments: &[Value],
    ) -> Value {
        let [message, cause] = throwable_fields();
        self.store(heap, this, cause, this);
        for (ty, value) in constructor.signature().params.into_iter().zip(arguments).filter(|param| param.0.is_ref()) {
            self.store(heap, this, if ty == Type::string() { message } else { cause }, value);
        }
        let may_keep_none = constructor.descriptor.ends_with("ZZ)V");
        let count = self.checker.library.models().iter().find(|it| it.field.name == "suppressedCount");
        if let Some(count) = count.filter(|_| !may_keep_none && !self.classes.is_initialising()).map(|it| it.field) {
            for (object, guard) in this.objects() {
                self.store_model(heap, object, guard, count, &Relation::from(&Value::integer(0)));
            }
        }
        if constructor.descriptor == "(Ljava/lang/Throwable;)V" {
            let text = self.unknown_string(heap);
            let text = self.algebra.choose(arguments[0].guard_of(Atom::Null), &Value::null(), &text);
            self.store(heap, this, message, &text);
        }
        Value::default()
    }

    /// An exception that the JVM or a model raised has neither field set, and may have any message.
    fn message_of(&mut self, heap: &mut Heap, exception: &Value) -> Value {
        let [message, cause] = throwable_fields().map(|key| self.load(heap, exception, key));
        let is_raised = self.and(message.guard_of(Atom::Null), cause.guard_of(Atom::Null));
        if is_raised == Lit::FALSE {
            return message;
        }
        let (has_one, text) = (self.algebra.approximate(1, "an exception's message").0[0], self.unknown_string(heap));
        let is_unknown = self.and(is_raised, has_one);
        self.algebra.choose(is_unknown, &text, &message)
    }

    pub fn class_object(&mut self, ty: Type) -> ObjectId {
        let object = self.intern(name!("java/lang/Class"), Name::new(&ty.descriptor()));
        self.objects[object].reflects = Some(ty);
        object
    }

    pub fn class_objects(&mut self, value: &Value) -> Value {
        let mut class_of = |object| {
            self.observe_class(object);
            Atom::Object(self.class_object(Type::Ref(self.class_of(object))))
        };
        let cases: Vec<_> = value.objects().map(|(object, guard)| (class_of(object), guard)).collect();
        self.algebra.value(cases)
    }

    fn reflect(&mut self, method: MethodRef, state: &State, class: &Value, arguments: &[Value]) -> Option<Value> {
        let mut options = Vec::new();
        for (object, guard) in class.objects() {
            let ty = self.objects[object].reflects?;
            let answer = match (method.name.as_str(), arguments) {
                ("getComponentType" | "componentType", []) => {
                    ty.element().map_or(Value::null(), |it| self.class_object(it).into())
                }
                ("isArray", []) => {
                    self.observe_value(Type::object().array_class());
                    Value::integer(ty.element().is_some().into())
                }
                ("getSuperclass", []) => {
                    let parent = match ty.class().filter(|_| ty.is_ref()) {
                        Some(class) if class.is_array() => Some(Name::object()),
                        Some(class) => {
                            self.program.class(class).map(|it| it.superclass.filter(|_| !it.access.is_interface()))?
                        }
                        None => None,
                    };
                    parent.map_or(Value::null(), |it| self.class_object(Type::Ref(it)).into())
                }
                ("isPrimitive", []) => Value::integer((!ty.is_ref()).into()),
                ("isInstance", [value]) => Value::boolean(self.instance_of(state.path.lit(), value, ty.class()?)),
                // The JVM names a lambda's class as it runs.
                ("getName", []) if self.program.try_class(ty.class()?).is_some_and(|it| it.is_lambda()) => return None,
                ("getName", []) => self.literal(Name::new(&ty.class()?.replace('/', "."))).into(),
                ("getSimpleName", []) if !ty.to_string().contains('$') => {
                    self.literal(Name::new(&ty.class()?.simple_name())).into()
                }
                _ => return None,
            };
            options.push((answer, guard));
        }
        Some(self.algebra.one_of(&options))
    }

    fn enum_named(&mut self, state: State, class: &Value, name: &Value) -> Option<Exits> {
        let class = self.objects[class.only()?.object()?].reflects?.class()?;
        let mut thrown = Vec::new();
        let named =
            self.require(state, !name.guard_of(Atom::Null), name!("java/lang/NullPointerException"), &mut thrown);
        let ready = named.and_then(|state| self.enum_values(state, class, &mut thrown));
        let Some((state, constants)) = ready else { return Some(self.also_throwing(Exits::default(), thrown)) };
        let (wanted, mut options) = (self.load(&state.heap, name, Key::Text), Vec::new());
        for constant in constants {
            let own =
                self.load(&state.heap, &constant, Key::Field(FieldRef::new("java/lang/Enum", "name", Type::string())));
            let own = self.load(&state.heap, &own, Key::Text);
            options.push((constant, self.algebra.equal(&wanted, &own)));
        }
        let (is_found, found) =
            (self.algebra.circuit.any(options.iter().map(|it| it.1)), self.algebra.one_of(&options));
        let exits = self.checked(state, is_found, name!("java/lang/IllegalArgumentException"), found);
        Some(self.also_throwing(exits, thrown))
    }

    fn new_array_of(&mut self, state: State, component: &Value, length: &Value) -> Option<Exits> {
        let classes =
            component.cases().map(|(atom, guard)| Some((self.objects[atom.object()?].reflects?.array_class(), guard)));
        let classes: Vec<_> = classes.collect::<Option<_>>()?;
        let is_negative = self.algebra.less(length, &Value::integer(0));
        let mut exits =
            self.checked(state, !is_negative, name!("java/lang/NegativeArraySizeException"), Value::default());
        if let Some(flow) = &mut exits.returned {
            let arrays = classes
                .into_iter()
                .map(|(class, guard)| (Atom::Object(self.new_array(&mut flow.state.heap, class, length)), guard));
            let arrays: Vec<_> = arrays.collect();
            flow.value = self.algebra.value(arrays);
        }
        Some(exits)
    }

    /// Where a box keeps its number.
    pub fn box_key(class: Name) -> Option<Key> {
        Some(Key::Field(FieldRef { owner: class, name: name!("value"), ty: Type::unboxed(class)? }))
    }

    /// Where a box or a string keeps the value that it stands for.
    pub fn value_key(&self, object: ObjectId) -> Option<Key> {
        let class = self.class_of(object);
        if class == Name::string() { Some(Key::Text) } else { Self::box_key(class) }
    }

    pub(super) fn boxed(&mut self, heap: &mut Heap, class: Name, number: &Value) -> Option<Value> {
        let key = Self::box_key(class)?;
        let mut cases = Vec::new();
        for (atom, guard) in number.cases() {
            let Some(known) = atom.as_integer().filter(|known| CACHED_BOXES.contains(known)) else {
                let object = self.allocate_as(heap, class, Origin::Boxed);
                self.contents_mut(heap, object).set(key, number.clone());
                return Some(object.into());
            };
            let object = self.intern(class, Name::new(&known.to_string()));
            self.objects.base_mut(object).set(key, atom.into());
            cases.push((Atom::Object(object), guard));
        }
        Some(self.algebra.value(cases))
    }

    /// Java's `==` on references. Two boxes or strings with one value may be one object, by the JVM's caches.
    pub(super) fn identical(&mut self, heap: &Heap, a: &Value, b: &Value) -> Lit {
        self.observe_classes(a, b);
        self.observe_comparison(a, b);
        let (same, both_empty) = (self.algebra.equal(a, b), self.are_empty_optionals(heap, [a, b]));
        let mut identical = self.or(same, both_empty);
        let is_made_by_new = |this: &Self, object| this.objects[object].origin == Origin::New && !this.is_free(object);
        for (x, is_x) in a.objects() {
            let Some(key) = self.value_key(x).filter(|_| !is_made_by_new(self, x)) else { continue };
            for (y, is_y) in b.objects() {
                let origins = [x, y].map(|object| self.objects[object].origin);
                let both_free = self.is_free(x) && self.is_free(y);
                if x == y
                    || self.class_of(x) != self.class_of(y)
                    || is_made_by_new(self, y)
                    || both_free && key == Key::Text
                    || origins == [Origin::Constant; 2]
                {
                    continue;
                }
                let (left, right) = (self.get(heap, x, key), self.get(heap, y, key));
                let mut conditions = vec![is_x, is_y, self.algebra.equal(&left, &right)];
                if key != Key::Text {
                    conditions.push(!self.algebra.less(&left, &Value::integer(CACHED_BOXES.start)));
                    conditions.push(self.algebra.less(&left, &Value::integer(CACHED_BOXES.end)));
                }
                if both_free {
                    // Only `new Integer` makes two such boxes.
                    self.record.rarities.push(self.algebra.circuit.all(conditions));
                    continue;
                }
                if let Some(&free) = [x, y].iter().find(|&&object| self.is_free(object)) {
                    let operand = heapspec_circuit::Bits::constant(free.0.into(), 32);
                    conditions.push(
                        self.algebra
                            .unknown_function("is cached", vec![operand], 1, "the identity of a string or box")
                            .0[0],
                    );
                }
                let shared = self.algebra.circuit.all(conditions);
                identical = self.or(identical, shared);
            }
        }
        identical
    }

    /// The JVM has one empty `Optional`, and a starting heap may have several.
    fn are_empty_optionals(&mut self, heap: &Heap, values: [&Value; 2]) -> Lit {
        let field = FieldRef::new("java/util/Optional", "value", Type::object());
        let optionals =
            values.map(|value| Vec::from_iter(value.objects().filter(|&(it, _)| self.class_of(it) == field.owner)));
        if optionals.iter().any(Vec::is_empty) {
            return Lit::FALSE;
        }
        let [a, b] = optionals.map(|cases| {
            cases.into_iter().fold(Lit::FALSE, |others, (optional, is_it)| {
                let is_empty = self.get(heap, optional, Key::Field(field)).guard_of(Atom::Null);
                let here = self.and(is_it, is_empty);
                self.or(others, here)
            })
        });
        self.and(a, b)
    }

    /// `Objects.equals`, without any effect that `equals` has.
    pub fn java_equals(&mut self, state: &State, a: Atom, b: Atom) -> Lit {
        let (Atom::Object(x), Atom::Object(y)) = (a, b) else { return self.algebra.same(a, b) };
        if x == y {
            return Lit::TRUE;
        }
        self.observe_comparison(&a.into(), &b.into());
        if let Some(key) = self.value_key(x) {
            if self.class_of(x) != self.class_of(y) {
                return Lit::FALSE;
            }
            let (left, right) = (self.get(&state.heap, x, key), self.get(&state.heap, y, key));
            return self.algebra.equal(&left, &right);
        }
        let equals =
            MethodRef { owner: Name::object(), name: name!("equals"), descriptor: name!("(Ljava/lang/Object;)Z") };
        self.observe_call(x, equals);
        let by_identity = |method: MethodRef| method.owner == Name::object() || method.owner == "java/lang/Enum";
        match self.target(self.class_of(x), true, equals) {
            Target::Method(method) if by_identity(method) => return Lit::FALSE,
            Target::Unknown(_) if self.is_stand_in(self.class_of(x)) => {
                self.rely_on(format!("a {} of unknown class equals only itself", self.class_of(x).java_name()));
                return Lit::FALSE;
            }
            _ => self.rely_on("`equals` has no side effect, and agrees with `hashCode`".to_owned()),
        }
        let steps = self.record.steps.len();
        let exits = self.call(CallKind::Virtual, equals, state.clone(), &[a.into(), b.into()]);
        self.record.steps.truncate(steps);
        if let Some(flow) = exits.threw {
            self.doubt(flow.state.path.lit(), format!("`equals` of {} may throw", self.class_of(x).java_name()));
        }
        exits.returned.map_or(Lit::FALSE, |flow| self.algebra.is_true(&flow.value))
    }
}
