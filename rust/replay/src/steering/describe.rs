//! Describes a counterexample's objects so that `Finder.java` knows them in a run.

use std::collections::BTreeSet;

use heapspec_classes::{FieldRef, Name, Program, Type};
use heapspec_verdict::{Contents, Heap, Object, ObjectId, Value};

use crate::plan::Plan;
use crate::script::{Operand, binary_name};

/// How many references deep a description goes.
const DEPTH: usize = 3;

pub struct Describer<'a> {
    pub program: &'a Program,
    pub heap: &'a Heap,
    /// Those that the finder holds.
    pub known: &'a BTreeSet<ObjectId>,
}

impl Describer<'_> {
    pub fn describe(&self, value: Value, ty: Type) -> Operand {
        self.down_to(DEPTH, value, ty)
    }

    /// That the object's field has this value.
    pub fn with(&self, field: FieldRef, value: Value) -> Operand {
        with(field, self.describe(value, field.ty))
    }

    /// That the object has its contents, if it is a container.
    pub fn holding(&self, object: &Object) -> Option<Operand> {
        self.holding_down_to(DEPTH, object)
    }

    fn holding_down_to(&self, depth: usize, object: &Object) -> Option<Operand> {
        let contents = match &object.contents {
            Contents::String(text) if object.class != Name::string() => vec![Operand::text(text)],
            _ => items(object)?.into_iter().map(|item| self.down_to(depth, item, item_type(object))).collect(),
        };
        Some(Operand::Query("finder.holding", contents))
    }

    fn down_to(&self, depth: usize, value: Value, ty: Type) -> Operand {
        let Some((id, object)) = value.object().and_then(|id| Some((id, self.heap.get(id)?))) else {
            return Plan::new(self.program, Vec::new()).operand(value, ty).unwrap_or(Operand::Null);
        };
        match (by_value(self.program, object), &object.contents) {
            (Some(value), _) => value,
            (_, &Contents::Constant(field)) => Operand::Query("finder.constant", names(field).into()),
            _ if self.known.contains(&id) => same(id),
            _ => self.like(depth, object),
        }
    }

    /// A model's class need not be the real one, and a lambda's has no name.
    fn like(&self, depth: usize, object: &Object) -> Operand {
        let class = self.program.try_class(object.class);
        let is_modelled = |it: Name| self.program.try_class(it).is_some_and(|it| it.is_jdk) && items(object).is_some();
        let is_named = !class.is_some_and(|class| class.is_lambda()) && !is_modelled(object.class);
        let mut parts = vec![Operand::text(&binary_name(if is_named { object.class } else { Name::object() }))];
        if let Some(depth) = depth.checked_sub(1) {
            // A field that the code has not written is not listed.
            for field in self.program.instance_fields(object.class).map(|field| field.id).filter(|_| is_named) {
                let is_own = self.program.try_class(field.owner).is_some_and(|it| !it.is_jdk);
                if is_own || object.fields.iter().any(|it| it.0 == field) {
                    parts.push(with(field, self.down_to(depth, object.field(field), field.ty)));
                }
            }
            parts.extend(self.holding_down_to(depth, object));
        }
        Operand::Query("finder.like", parts)
    }
}

fn with(field: FieldRef, description: Operand) -> Operand {
    Operand::Query("finder.with", names(field).into_iter().chain([description]).collect())
}

pub fn names(field: FieldRef) -> [Operand; 2] {
    [Operand::text(&binary_name(field.owner)), Operand::Literal(field.name)]
}

pub fn same(id: ObjectId) -> Operand {
    Operand::Query("finder.same", vec![Operand::number(id.0 as usize)])
}

/// A string, a box or a class.
pub fn by_value(program: &Program, object: &Object) -> Option<Operand> {
    match &object.contents {
        Contents::String(text) if object.class == Name::string() => Some(Operand::text(text)),
        &Contents::Boxed(number) => Plan::new(program, Vec::new()).operand(number, Type::unboxed(object.class)?).ok(),
        &Contents::Class(class) => Some(Operand::Class(class)),
        _ => None,
    }
}

/// The elements of an array or a collection, or a map's keys and values in turn.
pub fn items(object: &Object) -> Option<Vec<Value>> {
    match &object.contents {
        Contents::Array(values) | Contents::Collection(values) => Some(values.clone()),
        Contents::Map(entries) => Some(entries.iter().flat_map(|&(key, value)| [key, value]).collect()),
        _ => None,
    }
}

pub fn item_type(container: &Object) -> Type {
    Type::Ref(container.class).element().unwrap_or(Type::object())
}
