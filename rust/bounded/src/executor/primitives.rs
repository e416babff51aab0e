//! The steps of a bundled model that relations cannot state.

use heapspec_circuit::Lit;
use heapspec_classes::{Name, Type};
use heapspec_logic::Num;
use heapspec_properties::{ModelFunction, Openness, Otherwise, Primitive};

use super::models::ModelCall;
use super::{Executor, Flow, State};
use crate::formula::Env;
use crate::symbolic::{Atom, Contents, Heap, Key, Kind, Relation, Value, width_of};
use crate::universe::{LONGEST_KNOWN_RUN, STATICS};

impl Executor<'_> {
    /// `None` where no path goes on.
    pub(super) fn primitive(
        &mut self,
        primitive: &Primitive,
        call: &mut ModelCall,
        env: &mut Env,
        mut state: State,
    ) -> Option<State> {
        let (variable, value) = match primitive {
            Primitive::When { condition, otherwise } => {
                let holds = self.formula_on_path(env, &state, condition);
                let (own, other) = self.fork(state, holds);
                call.other_cases.extend(other.map(|state| match otherwise {
                    Otherwise::Model(effect) => self.follow_model(effect, &mut env.clone(), state, call.arguments),
                    Otherwise::Bytecode(method) => self.call_method(*method, state, call.arguments),
                }));
                return own;
            }
            Primitive::CopyElements { count, source, from, target, to } => {
                let run = [count, source, from, target, to].map(|expr| self.value_on_path(env, &state, expr));
                return self.copy_elements(state, &run, &mut call.thrown);
            }
            Primitive::Halt => {
                self.record.halts.push(state.path.lit());
                return None;
            }
            Primitive::Any { var, ty, source, what } => {
                (var, Relation::from(&self.open_value(call, &mut state, *ty, *source, what.as_str())))
            }
            Primitive::Keep(var, value) => (var, Relation::from(&self.value_on_path(env, &state, value))),
            Primitive::Copy(var, original) => {
                let original = self.value_on_path(env, &state, original);
                (var, Relation::from(&self.shallow_copy(&mut state.heap, &original)))
            }
            Primitive::Constants(var, of) => {
                let (of, constants) = (self.value_on_path(env, &state, of), &mut Vec::new());
                for (object, guard) in of.objects() {
                    let Some(class) = self.universe.enum_of(object) else {
                        state = self.supported_if(state, !guard, || "the class of an enum is not known".to_owned())?;
                        continue;
                    };
                    let values;
                    (state, values) = self.enum_values(state, class, &mut call.thrown)?;
                    constants.extend(values.iter().filter_map(|value| Some((value.without_null().only()?, guard))));
                }
                (var, self.cx.set(constants.drain(..), false))
            }
        };
        env.bind(*variable, value);
        env.set_heap(&state.heap);
        Some(state)
    }

    fn open_value(
        &mut self,
        call: &ModelCall,
        state: &mut State,
        ty: Type,
        source: Openness,
        what: &'static str,
    ) -> Value {
        if ty.is_ref() {
            return self.unknown_string(&mut state.heap);
        }
        let width = if ty == Type::Boolean { 1 } else { width_of(ty.computational()) };
        let bits = match source {
            Openness::Unknown => self.cx.approximate(width, what),
            Openness::Function => {
                let operands = call.arguments.iter().map(|number| self.cx.bits(number, 64)).collect();
                let function = Name::new(call.effect.name.split('(').next().unwrap_or_default());
                self.cx.uninterpreted(function.as_str(), operands, width, what)
            }
            Openness::Drawn => return self.cx.free_number(ty),
        };
        match ty {
            Type::Boolean => Value::boolean(bits.0[0]),
            Type::Float => self.cx.real(Num::Float, &bits),
            Type::Double => self.cx.real(Num::Double, &bits),
            _ => self.cx.number(Kind::Integer, bits),
        }
    }

    fn shallow_copy(&mut self, heap: &mut Heap, originals: &Value) -> Value {
        let mut copies = Vec::new();
        for (original, guard) in originals.objects() {
            self.universe.observe_class(&mut self.cx, original);
            let class = self.class_of(original);
            let mut contents = Contents::clone(&self.contents(heap, original));
            contents.values.retain(|entry| !matches!(entry.0, Key::IdentityHash | Key::Exposed));
            for field in self.program.instance_fields(if class.is_array() { Name::object() } else { class }) {
                contents.set(Key::Field(field.id), self.get(heap, original, Key::Field(field.id)));
            }
            let copy = self.allocate(heap, class);
            *self.universe.contents_mut(heap, copy) = contents;
            copies.push((Atom::Object(copy), guard));
        }
        self.cx.value(copies)
    }

    /// An enum's constants on a path, where its initialiser may yet run and throw. The starting heap has no path, and
    /// takes them from [`Host::constant_in`](crate::universe::Host::constant_in).
    pub(super) fn enum_values(
        &mut self,
        mut state: State,
        class: Name,
        thrown: &mut Vec<Flow>,
    ) -> Option<(State, Vec<Value>)> {
        if self.task.starts_with_program(class) {
            state = self.initialise_in_path(state, class, thrown)?;
        }
        let mut values = Vec::new();
        for field in self.task.enum_fields(class)? {
            if let Err(reason) = self.prepare_static(&mut state.heap, field) {
                self.cx.doubt(state.path.lit(), reason);
                return None;
            }
            values.push(self.get(&state.heap, STATICS, Key::Field(field)));
        }
        Some((state, values))
    }

    pub fn intrinsic(&mut self, intrinsic: ModelFunction, heap: &Heap, argument: &Value) -> Value {
        match intrinsic {
            ModelFunction::IdentityHash => {
                let hash = self.load(heap, argument, Key::IdentityHash);
                self.cx.choose(argument.guard_of(Atom::Null), &Value::integer(0), &hash)
            }
            ModelFunction::TextRank => {
                let strings = self.universe.strings_in(argument);
                if strings.0.is_empty() {
                    return Value::integer(0);
                }
                // The text's own code in the low half keeps unequal strings apart.
                let text = self.load(heap, &strings, Key::Text);
                let mut rank = self.cx.bits(&text, 32);
                rank.0.extend(self.cx.uninterpreted("rank", vec![rank.clone()], 32, "the order of strings").0);
                self.cx.number(Kind::Integer, rank)
            }
            ModelFunction::Listable => {
                Value::boolean(Lit::constant(argument.greatest().is_some_and(|most| most <= LONGEST_KNOWN_RUN)))
            }
        }
    }
}
