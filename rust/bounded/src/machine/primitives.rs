//! The steps of a bundled model that relations cannot state.

use heapspec_circuit::Lit;
use heapspec_classes::{Name, Type, name};
use heapspec_properties::{ModelFunction, Openness, Otherwise, Primitive};

use super::instructions::num_of;
use super::models::Call;
use super::{Flow, LONGEST_KNOWN_RUN, Machine, STATICS, State};
use crate::formula::Scene;
use crate::symbolic::{Atom, Contents, Heap, Key, Kind, ObjectId, Relation, Value};

impl Machine<'_> {
    /// `None` where no path goes on.
    pub(super) fn primitive(
        &mut self,
        primitive: &Primitive,
        call: &mut Call,
        scene: &mut Scene,
        mut state: State,
    ) -> Option<State> {
        let (variable, value) = match primitive {
            Primitive::When { condition, otherwise } => {
                let holds = self.formula_on_path(scene, &state, condition);
                let (own, other) = self.fork(state, holds);
                call.other_cases.extend(other.map(|state| match otherwise {
                    Otherwise::Model(effect) => self.follow_model(effect, &mut scene.clone(), state, call.arguments),
                    Otherwise::Bytecode(method) => self.call_method(*method, state, call.arguments),
                }));
                return own;
            }
            Primitive::CopyElements { count, source, from, target, to } => {
                let run = [count, source, from, target, to].map(|expr| self.value_on_path(scene, &state, expr));
                return self.copy_elements(state, &run, &mut call.thrown);
            }
            Primitive::Halt => {
                self.record.halts.push(state.path.lit());
                return None;
            }
            Primitive::Any { var, ty, source, what } => {
                (var, Relation::from(&self.open_value(call, &mut state, *ty, *source, what.as_str())))
            }
            Primitive::Copy(var, original) => {
                let original = self.value_on_path(scene, &state, original);
                (var, Relation::from(&self.shallow_copy(&mut state.heap, &original)))
            }
            Primitive::Constants(var, of) => {
                let (of, constants) = (self.value_on_path(scene, &state, of), &mut Vec::new());
                for (object, guard) in of.objects() {
                    let Some(class) = self.enum_of(object) else {
                        state = self.supported_if(state, !guard, || "the class of an enum is not known".to_owned())?;
                        continue;
                    };
                    let values;
                    (state, values) = self.enum_values(state, class, &mut call.thrown)?;
                    constants.extend(values.iter().filter_map(|value| Some((value.without_null().only()?, guard))));
                }
                (var, self.algebra.set(constants.drain(..), false))
            }
        };
        scene.bind(*variable, value);
        scene.set_heap(&state.heap);
        Some(state)
    }

    fn open_value(&mut self, call: &Call, state: &mut State, ty: Type, source: Openness, what: &'static str) -> Value {
        let width = match ty {
            Type::Ref(_) => return self.unknown_string(&mut state.heap),
            Type::Boolean => 1,
            Type::Long | Type::Double => 64,
            _ => 32,
        };
        let bits = match source {
            Openness::Unknown => self.algebra.approximate(width, what),
            Openness::Function => {
                let operands = call.arguments.iter().map(|number| self.algebra.bits(number, 64)).collect();
                let function = Name::new(call.effect.name.split('(').next().unwrap_or_default());
                self.algebra.unknown_function(function.as_str(), operands, width, what)
            }
            Openness::Drawn => {
                self.record.unreplayable.push((state.path.lit(), format!("it draws {what}")));
                return self.free_number(ty);
            }
        };
        match ty {
            Type::Boolean => Value::boolean(bits.0[0]),
            Type::Float | Type::Double => self.algebra.real(num_of(ty), &bits),
            _ => self.algebra.number(Kind::Integer, bits),
        }
    }

    fn shallow_copy(&mut self, heap: &mut Heap, originals: &Value) -> Value {
        let mut copies = Vec::new();
        for (original, guard) in originals.objects() {
            self.observe_class(original);
            let class = self.class_of(original);
            let mut contents = Contents::clone(&self.contents(heap, original));
            contents.values.retain(|entry| !matches!(entry.0, Key::IdentityHash | Key::Exposed));
            for field in self.program.instance_fields(if class.is_array() { Name::object() } else { class }) {
                contents.set(Key::Field(field.id), self.get(heap, original, Key::Field(field.id)));
            }
            let copy = self.allocate(heap, class);
            *self.contents_mut(heap, copy) = contents;
            copies.push((Atom::Object(copy), guard));
        }
        self.algebra.value(copies)
    }

    /// The enum that the object is a constant of, or the `Class` of.
    pub fn enum_of(&self, object: ObjectId) -> Option<Name> {
        let is_enum = |class: &&heapspec_classes::Class| class.superclass == Some(name!("java/lang/Enum"));
        let found = match self.objects[object].reflects {
            Some(ty) => self.program.try_class(ty.class()?).filter(is_enum),
            None => self.program.superclasses(self.class_of(object)).find(is_enum),
        };
        found.map(|class| class.name)
    }

    /// An enum's constants, once it is initialised.
    pub(super) fn enum_values(
        &mut self,
        mut state: State,
        class: Name,
        thrown: &mut Vec<Flow>,
    ) -> Option<(State, Vec<Value>)> {
        if self.starts_with_program(class) {
            state = self.initialise_in_path(state, class, thrown)?;
        }
        let mut values = Vec::new();
        for field in self.program.class(class)?.fields.iter().filter(|field| field.access.is_enum()) {
            if let Err(reason) = self.prepare_static(&mut state.heap, field.id) {
                self.doubt(state.path.lit(), reason);
                return None;
            }
            values.push(self.get(&state.heap, STATICS, Key::Field(field.id)));
        }
        Some((state, values))
    }

    pub fn intrinsic(&mut self, intrinsic: ModelFunction, heap: &Heap, argument: &Value) -> Value {
        match intrinsic {
            ModelFunction::IdentityHash => {
                let hash = self.load(heap, argument, Key::IdentityHash);
                self.algebra.choose(argument.guard_of(Atom::Null), &Value::integer(0), &hash)
            }
            ModelFunction::TextRank => {
                let strings =
                    argument.keeping(|atom, _| atom.object().is_some_and(|it| self.class_of(it) == Name::string()));
                if strings.0.is_empty() {
                    return Value::integer(0);
                }
                // The text's own code in the low half keeps unequal strings apart.
                let text = self.load(heap, &strings, Key::Text);
                let mut rank = self.algebra.bits(&text, 32);
                rank.0.extend(self.algebra.unknown_function("rank", vec![rank.clone()], 32, "the order of strings").0);
                self.algebra.number(Kind::Integer, rank)
            }
            ModelFunction::Listable => {
                Value::boolean(Lit::constant(argument.greatest().is_some_and(|most| most <= LONGEST_KNOWN_RUN)))
            }
        }
    }
}
