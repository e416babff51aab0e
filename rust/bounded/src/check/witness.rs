//! Reads one execution out of a *model*, the solver's satisfying assignment (section 6.1.1).

mod steering;

use heapspec_circuit::{Lit, Model};
use heapspec_classes::{FieldRef, Name, Type};
use heapspec_ir as ir;
use heapspec_ir::Raised;
use heapspec_properties::{ModelDecl, Shape};
use heapspec_verdict::{self as concrete, Contents, Counterexample, Exit, Location, Object, Step};
use indexmap::IndexSet;

use super::goals::{Ending, Violation};
use crate::executor::{Executor, Failure, Note, record};
use crate::symbolic::{Atom, Heap, Key, Kind, ObjectId, Tuple, Value};
use crate::universe::{LONGEST_KNOWN_RUN, Origin, STATICS, box_key};

struct Decoder<'r, 'a> {
    executor: &'r mut Executor<'a>,
    model: Model,
    /// The objects met so far, in the order of their concrete ids.
    met: IndexSet<ObjectId>,
    /// The constants that it has written are spelled out like other objects.
    opened: Heap,
}

pub fn counterexample(executor: &mut Executor, model: Model, arguments: &[Value], end: &Violation) -> Counterexample {
    let contract = executor.task.contract;
    let mut decoder = Decoder { executor, model, met: IndexSet::new(), opened: Heap::default() };
    let (this, parameters) = arguments.split_at(usize::from(!contract.is_static));
    let receiver = this.first().filter(|_| !contract.is_constructor).map(|this| decoder.value(this, Type::object()));
    let mut names = contract.parameter_names.clone();
    if names.len() != parameters.len() {
        let own = ir::body(decoder.executor.program, contract.method).map(ir::Body::param_names).unwrap_or_default();
        names = own.iter().skip(this.len()).map(Name::to_string).collect();
    }
    let values = parameters.iter().zip(contract.method.signature().params).map(|(value, ty)| decoder.value(value, ty));
    let arguments = names.into_iter().zip(values).collect();
    let before = decoder.starting_heap();
    let trace = decoder.trace();
    let last_throw = trace.iter().rfind(|step| step.note.as_ref().is_some_and(|note| note.starts_with("throws")));
    let exit = match &end.ending {
        Ending::Returned(value) if value.0.is_empty() => Exit::Returned(None),
        Ending::Returned(value) => {
            Exit::Returned(Some(decoder.value(value, contract.method.signature().result.unwrap_or(Type::object()))))
        }
        Ending::Threw(exception) => Exit::Threw {
            class: decoder.class_of(exception),
            object: decoder.value(exception, Type::object()).object(),
            at: last_throw.map(|step| (step.method, step.location.line)),
        },
        Ending::Failed(Failure { method, line, .. }) => {
            Exit::Threw { class: Raised::Assertion.class(), object: None, at: Some((*method, *line)) }
        }
    };
    let after = decoder.heap(&end.heap);
    let obstacles = decoder.executor.record.unreplayable.clone();
    let unreplayable = obstacles.into_iter().find(|obstacle| decoder.holds(obstacle.0)).map(|obstacle| obstacle.1);
    let steering = decoder.steering();
    Counterexample { method: contract.method, before, receiver, arguments, trace, after, exit, steering, unreplayable }
}

impl Decoder<'_, '_> {
    fn holds(&mut self, lit: Lit) -> bool {
        self.model.value(&self.executor.cx.circuit, lit)
    }

    fn atom(&mut self, value: &Value) -> Atom {
        value.cases().find(|case| self.holds(case.1)).map_or(Atom::Null, |case| case.0)
    }

    fn number(&mut self, value: &Value) -> i64 {
        let atom = self.atom(value);
        let bits = self.executor.cx.bits(&atom.into(), 64);
        self.model.number(&self.executor.cx.circuit, &bits)
    }

    fn class_of(&mut self, value: &Value) -> Name {
        self.atom(value).object().map_or(Name::object(), |object| self.executor.class_of(object))
    }

    fn value(&mut self, value: &Value, ty: Type) -> concrete::Value {
        let atom = self.atom(value);
        self.concrete(atom, ty)
    }

    fn concrete(&mut self, atom: Atom, ty: Type) -> concrete::Value {
        match atom {
            Atom::Null => concrete::Value::default_of(ty),
            Atom::Object(object) => concrete::Value::Ref(concrete::ObjectId(self.met.insert_full(object).0 as u32)),
            Atom::Number(kind, _) => match (kind, ty, self.number(&atom.into())) {
                (Kind::Float, _, bits) => concrete::Value::Float(bits as u32),
                (Kind::Double, _, bits) => concrete::Value::Double(bits as u64),
                (_, Type::Boolean, number) => concrete::Value::Boolean(number != 0),
                (_, Type::Long, number) => concrete::Value::Long(number),
                (_, _, number) => concrete::Value::Int(number as i32),
            },
        }
    }

    /// The static fields, the objects met so far, and all that they reach.
    fn heap(&mut self, heap: &Heap) -> concrete::Heap {
        let mut result = concrete::Heap::default();
        let mut fetched = Vec::new();
        for (field, value) in self.fields(heap, STATICS) {
            let is_final = self.executor.task.is_final(field);
            if is_final { &mut fetched } else { &mut result.statics }.push((field, value));
        }
        while let Some(&object) = self.met.get_index(result.objects.len()) {
            let described = self.object(heap, object);
            let id = concrete::Value::Ref(result.add(described));
            for model in self.executor.task.properties.models.iter() {
                let tuples = self.tuples(heap, object, model);
                let (key, rows) =
                    ((model.field.owner, model.field.name), tuples.into_iter().map(|row| [vec![id], row].concat()));
                match result.models.iter_mut().find(|entry| entry.0 == key) {
                    Some(entry) => entry.1.extend(rows),
                    None => result.models.push((key, rows.collect())),
                }
            }
        }
        for (field, value) in fetched {
            match value.object().map(|id| &mut result.objects[id.0 as usize].contents) {
                Some(contents @ Contents::Plain) => *contents = Contents::Constant(field),
                _ => result.statics.push((field, value)),
            }
        }
        result
    }

    fn fields(&mut self, heap: &Heap, object: ObjectId) -> Vec<(FieldRef, concrete::Value)> {
        let (first, latest) = (self.executor.contents(&Heap::default(), object), self.executor.contents(heap, object));
        let field_of = |entry: &(Key, Value)| if let Key::Field(field) = entry.0 { Some(field) } else { None };
        let mut keys: Vec<_> = first.values.iter().chain(&latest.values).filter_map(field_of).collect();
        let Executor { program, universe, .. } = &self.executor;
        keys.retain(|&it| !universe.is_behind_model(object, it) && (object != STATICS || !it.name.starts_with('$')));
        let position = |field: &FieldRef| program.class(field.owner)?.fields.iter().position(|it| it.id == *field);
        keys.sort_by_key(|field| (field.owner, position(field)));
        keys.dedup();
        let values = keys.into_iter().map(|field| {
            let value = self.executor.get(heap, object, Key::Field(field));
            (field, self.value(&value, field.ty))
        });
        values.collect()
    }

    fn object(&mut self, heap: &Heap, object: ObjectId) -> Object {
        let own = &self.executor.universe[object];
        let (class, held_in, reflects) =
            (own.class, own.held_in.filter(|_| own.origin == Origin::Constant), own.reflects);
        let held_in = held_in.filter(|_| self.opened.get(object).is_none());
        if let Some((key, ty)) = box_key(class).zip(Type::unboxed(class)) {
            let value = self.executor.get(heap, object, key);
            return Object::new(class, Contents::Boxed(self.value(&value, ty)));
        }
        let is_builder = heapspec_jdk::Trait::Builder.of(class);
        if class == Name::string() || is_builder && held_in.is_none() {
            let text = self.executor.get(heap, object, Key::Text);

            return Object::new(class, Contents::String(self.text(&text)));
        }
        let contents = match (held_in, reflects, self.executor.universe.element_type(object)) {
            (Some(field), ..) if heap.get(object).is_none() => return Object::new(class, Contents::Constant(field)),
            (Some(field), _, None) => Contents::Constant(field),
            (_, Some(ty), _) => Contents::Class(ty.class().unwrap_or_else(|| Name::new(&ty.to_string()))),
            (_, _, Some(element)) => Contents::Array(self.elements(heap, object, element)),
            _ => self.collection(heap, object),
        };
        Object { class, fields: self.fields(heap, object), contents }
    }

    fn elements(&mut self, heap: &Heap, array: ObjectId, element: Type) -> Vec<concrete::Value> {
        let length = self.executor.get(heap, array, Key::Length);
        let length = self.number(&length).clamp(0, LONGEST_KNOWN_RUN);
        let mut elements = vec![concrete::Value::default_of(element); length as usize];
        for (&index, value) in &self.executor.contents(heap, array).cells {
            let index = self.number(&Atom::Number(Kind::Integer, index).into()) as usize;
            if index < elements.len() {
                elements[index] = self.value(value, element);
            }
        }
        elements
    }

    fn tuples(&mut self, heap: &Heap, object: ObjectId, model: &ModelDecl) -> Vec<Vec<concrete::Value>> {
        let mut tuples = self.executor.contents(heap, object).model(model.field).tuples.clone();
        tuples.retain(|tuple| self.holds(tuple.1));
        let row = |it: &(Tuple, Lit)| it.0.iter().zip(&model.columns).map(|(&a, of)| self.concrete(a, of.ty)).collect();
        let mut rows: Vec<Vec<_>> = tuples.iter().map(row).collect();
        rows.sort();
        rows.dedup();
        rows
    }

    fn collection(&mut self, heap: &Heap, object: ObjectId) -> Contents {
        let mut fields = self.executor.universe.model_of(object).into_iter().flat_map(|model| &model.fields);
        let Some(held) = fields.find(|field| !field.hidden && field.shape != Shape::One) else {
            return Contents::Plain;
        };
        let rows = self.tuples(heap, object, held).into_iter();
        match held.shape {
            Shape::Map => Contents::Map(rows.map(|row| (row[0], row[1])).collect()),
            _ => Contents::Collection(rows.filter_map(|row| row.last().copied()).collect()),
        }
    }

    fn text(&mut self, code: &Value) -> String {
        let code = self.number(code);
        self.executor.texts.example(&self.executor.cx.circuit, &mut self.model, code)
    }

    fn trace(&mut self) -> Vec<Step> {
        let mut trace: Vec<Step> = Vec::new();
        for index in 0..self.executor.record.steps.len() {
            let record::Step { taken, method, line, depth, note } = self.executor.record.steps[index].clone();
            if !self.holds(taken) {
                continue;
            }
            let note = note.map(|note| self.note(&note));
            match trace.last_mut().filter(|last| (last.method, last.location.line, last.depth) == (method, line, depth))
            {
                Some(last) if last.note.is_none() || note.is_none() => last.note = note.or(last.note.take()),
                _ => {
                    let location = Location::in_class(self.executor.program, method.owner, line);
                    trace.push(Step { method, location, depth, note });
                }
            }
        }
        trace
    }

    fn note(&mut self, note: &Note) -> String {
        match note {
            Note::Throws(exception) => format!("throws {}", self.class_of(exception).simple_name()),
            Note::Draws(number, ty) => format!("draws {}", self.shown(number, *ty)),
            Note::Returns(method, value) => {
                let shown = self.shown(value, method.signature().result.unwrap_or(Type::Int));
                format!("{}#{} returns {shown}", method.owner.simple_name(), method.java_name())
            }
        }
    }

    fn shown(&mut self, value: &Value, ty: Type) -> String {
        if let Atom::Number(Kind::Text, _) = self.atom(value) {
            return format!("{:?}", self.text(value));
        }
        match self.value(value, ty) {
            concrete::Value::Null => "null".to_owned(),
            concrete::Value::Boolean(truth) => truth.to_string(),
            concrete::Value::Int(number) => number.to_string(),
            concrete::Value::Long(number) => number.to_string(),
            concrete::Value::Float(bits) => f32::from_bits(bits).to_string(),
            concrete::Value::Double(bits) => f64::from_bits(bits).to_string(),
            concrete::Value::Ref(_) => format!("a {}", self.class_of(value).simple_name()),
        }
    }
}
