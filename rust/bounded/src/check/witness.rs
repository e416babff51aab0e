//! Reads one execution out of a model.

use heapspec_circuit::{Lit, Model};
use heapspec_classes::{Name, Type, name};
use heapspec_ir as ir;
use heapspec_properties::Shape;
use heapspec_verdict::{self as concrete, AssumedCall, Contents, Counterexample, Exit, Given, Location, Object, Step};
use indexmap::IndexSet;

use super::goals::{Breach, Ending};
use crate::machine::{LONGEST_KNOWN_RUN, Machine, Note, Origin, STATICS};
use crate::symbolic::{Atom, Heap, Key, Kind, ObjectId, Relation, Value};

struct Reader<'r, 'a> {
    machine: &'r mut Machine<'a>,
    model: Model,
    /// The objects met so far, in the order of their concrete ids.
    met: IndexSet<ObjectId>,
}

pub fn counterexample(machine: &mut Machine, model: Model, arguments: &[Value], breach: &Breach) -> Counterexample {
    let contract = machine.contract;
    let mut reader = Reader { machine, model, met: IndexSet::new() };
    let (this, parameters) = arguments.split_at(usize::from(!contract.is_static));
    let receiver = this.first().filter(|_| !contract.is_constructor).map(|this| reader.value(this, Type::object()));
    let mut names = contract.parameter_names.clone();
    if names.len() != parameters.len() {
        let own = ir::body(reader.machine.program, contract.method).map(ir::Body::param_names).unwrap_or_default();
        names = own.iter().skip(this.len()).map(Name::to_string).collect();
    }
    let values = parameters.iter().zip(contract.method.signature().params).map(|(value, ty)| reader.value(value, ty));
    let arguments = names.into_iter().zip(values).collect();
    let before = reader.heap(&Heap::default());
    let trace = reader.trace();
    let last_throw = trace.iter().rfind(|step| step.note.as_ref().is_some_and(|note| note.starts_with("throws")));
    let exit = match &breach.ending {
        Ending::Returned(value) if value.0.is_empty() => Exit::Returned(None),
        Ending::Returned(value) => {
            Exit::Returned(Some(reader.value(value, contract.method.signature().result.unwrap_or(Type::object()))))
        }
        Ending::Threw(exception) => Exit::Threw {
            class: reader.class_of(exception),
            object: reader.value(exception, Type::object()).object(),
            at: last_throw.map(|step| (step.method, step.location.line)),
        },
        Ending::Failed { method, line, .. } => {
            Exit::Threw { class: name!("java/lang/AssertionError"), object: None, at: Some((*method, *line)) }
        }
    };
    let after = reader.heap(&breach.heap);
    let obstacles = reader.machine.record.unreplayable.clone();
    let unreplayable = obstacles.into_iter().find(|obstacle| reader.holds(obstacle.0)).map(|obstacle| obstacle.1);
    let assumed_calls = if unreplayable.is_none() { reader.assumed_calls() } else { Vec::new() };
    Counterexample {
        method: contract.method,
        before,
        receiver,
        arguments,
        trace,
        after,
        exit,
        assumed_calls,
        unreplayable,
    }
}

impl Reader<'_, '_> {
    fn holds(&mut self, lit: Lit) -> bool {
        self.model.value(&self.machine.algebra.circuit, lit)
    }

    fn atom(&mut self, value: &Value) -> Atom {
        value.cases().find(|case| self.holds(case.1)).map_or(Atom::Null, |case| case.0)
    }

    fn number(&mut self, atom: Atom) -> i64 {
        let bits = self.machine.algebra.bits(&atom.into(), 64);
        self.model.number(&self.machine.algebra.circuit, &bits)
    }

    fn number_in(&mut self, value: &Value) -> i64 {
        let atom = self.atom(value);
        self.number(atom)
    }

    fn class_of(&mut self, value: &Value) -> Name {
        self.atom(value).object().map_or(Name::object(), |object| self.machine.class_of(object))
    }

    fn value(&mut self, value: &Value, ty: Type) -> concrete::Value {
        let atom = self.atom(value);
        self.concrete(atom, ty)
    }

    fn concrete(&mut self, atom: Atom, ty: Type) -> concrete::Value {
        match atom {
            Atom::Null => concrete::Value::default_of(ty),
            Atom::Object(object) => concrete::Value::Ref(concrete::ObjectId(self.met.insert_full(object).0 as u32)),
            Atom::Number(kind, _) => match (kind, ty, self.number(atom)) {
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
            let is_final = self.machine.program.field(field).is_some_and(|field| field.access.is_final());
            if is_final { &mut fetched } else { &mut result.statics }.push((field, value));
        }
        while let Some(&object) = self.met.get_index(result.objects.len()) {
            let described = self.object(heap, object);
            let id = concrete::Value::Ref(result.add(described));
            for model in self.machine.checker.properties.models.iter() {
                let types: Vec<Type> = model.columns.iter().map(|column| column.ty).collect();
                let tuples = self.tuples(&self.machine.contents(heap, object).model(model.field), &types);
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

    fn fields(&mut self, heap: &Heap, object: ObjectId) -> Vec<(heapspec_classes::FieldRef, concrete::Value)> {
        let (first, latest) = (self.machine.contents(&Heap::default(), object), self.machine.contents(heap, object));
        let mut keys: Vec<_> = first
            .values
            .iter()
            .chain(&latest.values)
            .filter_map(|entry| if let Key::Field(field) = entry.0 { Some(field) } else { None })
            .collect();
        keys.retain(|&field| {
            !self.machine.is_behind_model(object, field) && (object != STATICS || !field.name.starts_with('$'))
        });
        let position = |field: &heapspec_classes::FieldRef| {
            self.machine.program.class(field.owner).and_then(|class| class.fields.iter().position(|it| it.id == *field))
        };
        keys.sort_by_key(|field| (field.owner, position(field)));
        keys.dedup();
        let values = keys.into_iter().map(|field| {
            let value = self.machine.get(heap, object, Key::Field(field));
            (field, self.value(&value, field.ty))
        });
        values.collect()
    }

    fn object(&mut self, heap: &Heap, object: ObjectId) -> Object {
        let own = &self.machine.objects[object];
        let (class, held_in, reflects) =
            (own.class, own.held_in.filter(|_| own.origin == Origin::Constant), own.reflects);
        if let Some(key) = self.machine.value_key(object) {
            let value = self.machine.get(heap, object, key);
            return match Type::unboxed(class) {
                Some(ty) => Object::new(class, Contents::Boxed(self.value(&value, ty))),
                None => {
                    let code = self.atom(&value);
                    Object::string(self.text(code))
                }
            };
        }
        if held_in.is_none() && (class == "java/lang/StringBuilder" || class == "java/lang/StringBuffer") {
            let text = self.machine.get(heap, object, Key::Text);
            let code = self.atom(&text);
            return Object::new(class, Contents::String(self.text(code)));
        }
        let contents = match (held_in, reflects, self.machine.element_type(object)) {
            (Some(field), ..) if heap.get(object).is_none() => return Object::new(class, Contents::Constant(field)),
            (Some(field), _, None) => Contents::Constant(field),
            (_, Some(ty), _) => Contents::Class(ty.class().unwrap_or_else(|| Name::new(&ty.to_string()))),
            (_, _, Some(element)) => Contents::Array(self.elements(heap, object, element)),
            _ => self.collection(heap, object),
        };
        Object { class, fields: self.fields(heap, object), contents }
    }

    fn elements(&mut self, heap: &Heap, array: ObjectId, element: Type) -> Vec<concrete::Value> {
        let length = self.machine.get(heap, array, Key::Length);
        let mut elements =
            vec![concrete::Value::default_of(element); self.number_in(&length).clamp(0, LONGEST_KNOWN_RUN) as usize];
        for (&index, value) in &self.machine.contents(heap, array).cells {
            let index = self.number(Atom::Number(Kind::Integer, index)) as usize;
            if index < elements.len() {
                elements[index] = self.value(value, element);
            }
        }
        elements
    }

    fn tuples(&mut self, relation: &Relation, types: &[Type]) -> Vec<Vec<concrete::Value>> {
        let present: Vec<_> = relation.tuples.iter().filter(|tuple| self.holds(tuple.1)).collect();
        let mut rows: Vec<Vec<_>> = present
            .into_iter()
            .map(|(tuple, _)| tuple.iter().zip(types).map(|(&atom, &ty)| self.concrete(atom, ty)).collect())
            .collect();
        rows.sort();
        rows.dedup();
        rows
    }

    fn collection(&mut self, heap: &Heap, object: ObjectId) -> Contents {
        let Some(model) = self.machine.checker.library.class(self.machine.program, self.machine.class_of(object))
        else {
            return Contents::Plain;
        };
        let Some(held) = model.fields.iter().find(|field| !field.hidden && field.shape != Shape::One) else {
            return Contents::Plain;
        };
        let types: Vec<Type> = held.columns.iter().map(|column| column.ty).collect();
        let rows = self.tuples(&self.machine.contents(heap, object).model(held.field), &types).into_iter();
        match held.shape {
            Shape::Map => Contents::Map(rows.map(|row| (row[0], row[1])).collect()),
            _ => Contents::Collection(rows.filter_map(|row| row.last().copied()).collect()),
        }
    }

    fn given(&mut self, value: &Value, ty: Type) -> Given {
        match self.atom(value) {
            code @ Atom::Number(Kind::Text, _) => Given::Text(self.text(code)),
            atom => Given::Plain(self.concrete(atom, ty)),
        }
    }

    fn text(&mut self, code: Atom) -> String {
        let code = self.number(code);
        self.machine.texts.example(&self.machine.algebra.circuit, &mut self.model, code)
    }

    fn assumed_calls(&mut self) -> Vec<AssumedCall> {
        let mut answers = self.machine.record.answers.clone();
        answers.retain(|answer| self.holds(answer.taken));
        let calls = answers.into_iter().map(|answer| {
            let signature = answer.method.signature();
            let arguments = answer.arguments.iter().zip(signature.params);
            AssumedCall {
                method: answer.method,
                arguments: arguments.map(|(value, ty)| Some(self.given(value.as_ref()?, ty))).collect(),
                outcome: answer.outcome.map(|result| self.given(&result, signature.result.unwrap_or(Type::object()))),
            }
        });
        calls.collect()
    }

    fn trace(&mut self) -> Vec<Step> {
        let mut trace: Vec<Step> = Vec::new();
        for index in 0..self.machine.record.steps.len() {
            let step = &self.machine.record.steps[index];
            let (taken, method, line, depth, note) =
                (step.taken, step.method, step.line, step.depth, step.note.clone());
            if !self.holds(taken) {
                continue;
            }
            let note = note.map(|note| self.note(&note));
            match trace.last_mut().filter(|last| (last.method, last.location.line, last.depth) == (method, line, depth))
            {
                Some(last) if last.note.is_none() || note.is_none() => last.note = note.or(last.note.take()),
                _ => trace.push(Step {
                    method,
                    location: Location::in_class(self.machine.program, method.owner, line),
                    depth,
                    note,
                }),
            }
        }
        trace
    }

    fn note(&mut self, note: &Note) -> String {
        let (method, value) = match note {
            Note::Throws(exception) => return format!("throws {}", self.class_of(exception).simple_name()),
            Note::Returns(method, value) => (method, value),
        };
        let shown = match self.given(value, method.signature().result.unwrap_or(Type::Int)) {
            Given::Plain(concrete::Value::Null) => "null".to_owned(),
            Given::Plain(concrete::Value::Boolean(truth)) => truth.to_string(),
            Given::Plain(concrete::Value::Int(number)) => number.to_string(),
            Given::Plain(concrete::Value::Long(number)) => number.to_string(),
            Given::Plain(concrete::Value::Float(bits)) => f32::from_bits(bits).to_string(),
            Given::Plain(concrete::Value::Double(bits)) => f64::from_bits(bits).to_string(),
            Given::Plain(concrete::Value::Ref(_)) => format!("a {}", self.class_of(value).simple_name()),
            Given::Text(text) => format!("{text:?}"),
        };
        format!("{}#{} returns {shown}", method.owner.simple_name(), method.java_name())
    }
}
