//! Plans one call of an `assumed` method: it finds the objects that the code has made, makes sure that all that the
//! clauses read is as in the counterexample, and then makes, changes and gives what the counterexample does.

use std::collections::{BTreeSet, VecDeque};

use heapspec_classes::{FieldRef, Name, Program, Type, name};
use heapspec_jdk::Trait;
use heapspec_properties::Properties;
use heapspec_verdict::{AssumedCall, Contents, Object, ObjectId, Reply, Value};

use super::clauses::{Reads, changes_written_model};
use super::describe::{Describer, by_value, item_type, items, names};
use super::{Steered, argument_types};
use crate::plan::Plan;
use crate::recipes;
use crate::script::{Operand, Recipe, Step};

struct Answer<'a> {
    program: &'a Program,
    call: &'a AssumedCall,
    reads: Reads,
    /// The objects that the finder holds.
    known: &'a mut BTreeSet<ObjectId>,
    steered: &'a mut Steered,
    plan: Plan<'a>,
}

/// `arrange` puts the contents of a collection in the order in which to add them.
pub fn plan(
    program: &Program,
    properties: &Properties,
    call: &AssumedCall,
    arrange: impl Fn(ObjectId, &Object) -> Object,
    known: &mut BTreeSet<ObjectId>,
    steered: &mut Steered,
) -> Result<(), String> {
    let contract = properties.contract(call.method).ok_or_else(|| format!("{} is not assumed", call.method))?;
    let changes_model = changes_written_model(properties, contract);
    let (reads, plan) = (Reads::of(properties, contract), Plan::new(program, Vec::new()));
    let mut answer = Answer { program, call, reads, known, steered, plan };
    let result = match call.reply {
        Reply::Refuses => Operand::Query("call.refuse", Vec::new()),
        Reply::Returns(value) | Reply::Throws(value) => {
            if answer.reads.model || changes_model {
                answer.command("call.expectTurn", []);
            }
            answer.find();
            let changed = answer.changed()?;
            let given = answer.given(value, &changed);
            answer.expect(&given);
            answer.make(&given, &arrange)?;
            answer.change(&changed, &arrange)?;
            match call.reply {
                Reply::Throws(_) => Operand::Query("call.raise", vec![answer.plan.operand(value, Type::object())?]),
                _ => answer.plan.operand(value, call.method.signature().result.unwrap_or(Type::object()))?,
            }
        }
    };
    answer.steered.steps.push(Step::Answer(call.method, answer.plan.steps, result));
    Ok(())
}

fn held(id: ObjectId) -> Operand {
    Operand::Query("finder.held", vec![Operand::number(id.0 as usize)])
}

fn static_field(field: FieldRef) -> Operand {
    Operand::Query("finder.field", [Operand::Null].into_iter().chain(names(field)).collect())
}

impl<'a> Answer<'a> {
    fn command<const N: usize>(&mut self, name: &'static str, given: [Operand; N]) {
        self.plan.steps.push(Step::Command(name, given.into()));
    }

    fn describer(&self) -> Describer<'_> {
        Describer { program: self.program, heap: &self.call.before, known: self.known }
    }

    fn hold(&mut self, id: ObjectId, object: Operand) {
        self.known.insert(id);
        self.command("finder.hold", [Operand::number(id.0 as usize), object]);
    }

    /// Holds all that the call can reach, each object by its shortest way. Most of these steps are dropped later.
    fn find(&mut self) {
        let (call, before) = (self.call, &self.call.before);
        let argument = |position| Operand::Query("call.argument", vec![Operand::number(position)]);
        let mut places: VecDeque<_> = (0..).map(argument).zip(call.arguments.iter().copied()).collect();
        for (id, object) in (0..).map(ObjectId).zip(&before.objects) {
            match object.contents {
                _ if self.known.contains(&id) => places.extend(self.places_in(id, object)),
                Contents::Constant(field) => places.push_back((static_field(field), Value::Ref(id))),
                _ => {}
            }
        }
        places.extend(before.statics.iter().map(|&(field, value)| (static_field(field), value)));
        while let Some((place, value)) = places.pop_front() {
            if let Some(id) = value.object().filter(|id| !self.known.contains(id)) {
                self.hold(id, place);
                places.extend(before.get(id).into_iter().flat_map(|object| self.places_in(id, object)));
            }
        }
    }

    fn places_in(&self, id: ObjectId, object: &Object) -> Vec<(Operand, Value)> {
        let is_open = |value: Value| value.object().is_some_and(|id| !self.known.contains(&id));
        let query = |name, given: &[Operand]| Operand::Query(name, [&[held(id)], given].concat());
        let by_key = |name, key| query(name, &[self.describer().describe(key, Type::object())]);
        let mut places = Vec::new();
        for &(field, value) in object.fields.iter().filter(|it| is_open(it.1)) {
            let lambda = self.program.try_class(field.owner).filter(|class| class.is_lambda());
            let captured = lambda.and_then(|class| class.fields.iter().position(|it| it.id == field));
            let captured =
                captured.map(|position| [Operand::text(""), Operand::text(&format!("arg${}", position + 1))]);
            places.push((query("finder.field", &captured.unwrap_or_else(|| names(field))), value));
        }
        let sequences = [name!("java/util/List"), name!("java/util/Deque")];
        let is_ordered = object.class.is_array()
            || sequences.into_iter().any(|it| self.program.is_subtype(object.class, it) == Some(true));
        let items = items(object).unwrap_or_default();
        for (index, &item) in items.iter().enumerate().filter(|it| is_open(*it.1)) {
            let place = match object.contents {
                _ if is_ordered => query("finder.element", &[Operand::number(index)]),
                Contents::Map(_) if index % 2 == 1 => by_key("finder.valueAt", items[index - 1]),
                _ => by_key("finder.member", item),
            };
            places.push((place, item));
        }
        places
    }

    /// The objects that the call changes, and that a run can find.
    fn changed(&mut self) -> Result<Vec<ObjectId>, String> {
        let (call, mut changed) = (self.call, Vec::new());
        for (id, (old, new)) in (0..).map(ObjectId).zip(call.before.objects.iter().zip(&call.after.objects)) {
            let is_refilled = old.contents != new.contents;
            if call.made.contains(&id) || !is_refilled && new.fields.iter().all(|it| old.field(it.0) == it.1) {
                continue;
            }
            let reason = format!("a run cannot find the {} that {} changes", old.class.simple_name(), call.method);
            if self.known.contains(&id) {
                changed.push(id);
            } else if self.reads.anywhere || is_refilled && self.reads.contents {
                return Err(reason);
            } else {
                // `modifies` allows a change, and asks for none.
                self.steered.doubt = Some(reason);
            }
        }
        Ok(changed)
    }

    fn changed_statics(&self) -> impl Iterator<Item = (FieldRef, Value)> + use<'a> {
        let call = self.call;
        call.after.statics.iter().copied().filter(|&(field, value)| call.before.static_field(field) != Some(value))
    }

    /// The objects that the call makes, gives or stores, with what those hold that the finder does not.
    fn given(&self, result: Value, changed: &[ObjectId]) -> BTreeSet<ObjectId> {
        let (after, mut given) = (&self.call.after, BTreeSet::new());
        let mut pending: Vec<Value> = self.changed_statics().map(|it| it.1).chain([result]).collect();
        pending.extend(self.call.made.iter().copied().map(Value::Ref));
        for (old, new) in changed.iter().filter_map(|&id| self.call.before.get(id).zip(after.get(id))) {
            pending.extend(new.fields.iter().filter(|it| old.field(it.0) != it.1).map(|it| it.1));
            pending.extend(items(new).filter(|_| old.contents != new.contents).unwrap_or_default());
        }
        while let Some(value) = pending.pop() {
            if let Some(id) = value.object().filter(|&id| given.insert(id) && !self.known.contains(&id)) {
                pending.extend(after.get(id).into_iter().flat_map(Object::values));
            }
        }
        given
    }

    fn expect(&mut self, given: &BTreeSet<ObjectId>) {
        let (call, mut pending) = (self.call, Vec::new());
        for (position, (&value, ty)) in call.arguments.iter().zip(argument_types(call.method)).enumerate() {
            if self.reads.arguments.contains(&position) {
                self.command("call.expectArgument", [Operand::number(position), self.describer().describe(value, ty)]);
                pending.extend(value.object());
            }
        }
        for &(field, value) in &call.before.statics {
            if self.reads.fields.contains(&field) {
                self.command("call.expect", [static_field(field), self.describer().describe(value, field.ty)]);
                pending.extend(value.object());
            }
        }
        pending.extend(if self.reads.anywhere { &*self.known } else { given });
        let mut visited = BTreeSet::new();
        while let Some(id) = pending.pop() {
            let Some(object) = call.before.get(id).filter(|_| self.known.contains(&id) && visited.insert(id)) else {
                continue;
            };
            let mut parts = Vec::new();
            for &(field, value) in &object.fields {
                let is_lambda = self.program.try_class(field.owner).is_some_and(|class| class.is_lambda());
                let is_read = self.reads.has(field) && !is_lambda;
                parts.extend(is_read.then(|| self.describer().with(field, value)));
                // The contents of a wrapper are those of the collection in its field.
                pending.extend(value.object().filter(|_| is_read || self.plan.in_jdk(field.owner)));
            }
            if self.reads.contents {
                parts.extend(self.describer().holding(object));
                pending.extend(items(object).into_iter().flatten().filter_map(Value::object));
            }
            parts.into_iter().for_each(|part| self.command("call.expect", [held(id), part]));
        }
    }

    fn make(
        &mut self,
        given: &BTreeSet<ObjectId>,
        arrange: impl Fn(ObjectId, &Object) -> Object,
    ) -> Result<(), String> {
        let (call, mut made) = (self.call, Vec::new());
        self.plan.objects = (0..call.after.objects.len() as u32).map(|id| held(ObjectId(id))).collect();
        for &id in given.difference(&self.known.clone()) {
            let Some(object) = call.after.get(id) else { continue };
            let (is_new, class) = (call.made.contains(&id), object.class);
            if let Some(literal) = by_value(self.program, object).filter(|_| !is_new) {
                self.plan.objects[id.0 as usize] = literal;
                continue;
            }
            if !is_new {
                let reason = format!("a run cannot find the {} that {} gives", class.simple_name(), call.method);
                self.steered.doubt = Some(reason);
            }
            let mut object = arrange(id, object);
            let operand = if call.reply == Reply::Throws(Value::Ref(id)) {
                object.fields.retain(|it| !self.plan.in_jdk(it.0.owner));
                self.plan.make(Recipe::Exception(class))
            } else {
                self.create(id, &object)?
            };
            self.hold(id, operand.clone());
            self.plan.objects[id.0 as usize] = operand.clone();
            made.push((operand, object));
        }
        made.into_iter().try_for_each(|(operand, object)| self.plan.populate(operand, &object, None))
    }

    fn create(&mut self, id: ObjectId, object: &Object) -> Result<Operand, String> {
        let (class, method) = (object.class, self.call.method);
        // Free fields make a `LocalDate` of the thirteenth month, which no method can give.
        let is_guarded = self.plan.in_jdk(class) && (!Trait::Unguarded.of(class) || Trait::Enum.of(class));
        if is_guarded && object.contents == Contents::Plain && !object.fields.is_empty() {
            return Err(format!("{method} gives a {} whose fields may be such as no real one has", class.java_name()));
        }
        match (recipes::key_class(self.program, method, &self.call.after, id.0 as usize), &object.contents) {
            (Some(keys), _) => Ok(self.plan.make(Recipe::OfEnum(class, keys))),
            (_, Contents::String(text)) => self.plan.create(object, &mut BTreeSet::from([text.as_str()])),
            _ => self.plan.create(object, &mut BTreeSet::new()),
        }
    }

    fn change(&mut self, changed: &[ObjectId], arrange: impl Fn(ObjectId, &Object) -> Object) -> Result<(), String> {
        let call = self.call;
        for &id in changed {
            let Some((old, new)) = call.before.get(id).zip(call.after.get(id)) else { continue };
            for &(field, value) in new.fields.iter().filter(|it| old.field(it.0) != it.1) {
                self.plan.steps.push(Step::Set(held(id), field, self.plan.operand(value, field.ty)?));
            }
            let mut given = vec![held(id)];
            match (&new.contents, items(&arrange(id, new))) {
                (contents, _) if *contents == old.contents => continue,
                (Contents::String(text), _) if new.class != Name::string() => given.push(Operand::text(text)),
                (_, Some(items)) => {
                    for item in items {
                        given.push(self.plan.operand(item, item_type(new))?);
                    }
                }
                _ => continue,
            }
            self.plan.steps.push(Step::Command("call.refill", given));
        }
        for (field, value) in self.changed_statics() {
            self.steered.spoils_jvm |= self.plan.in_jdk(field.owner);
            self.plan.steps.push(Step::Set(Operand::Null, field, self.plan.operand(value, field.ty)?));
        }
        Ok(())
    }
}
