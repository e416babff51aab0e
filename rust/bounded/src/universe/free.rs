//! Values and objects that may be anything of their type.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{Name, Type};
use heapspec_logic::{ModelField, Num};
use heapspec_properties::{Column, ModelDecl, Shape};
use smallvec::smallvec;

use super::Generic;
use crate::machine::Machine;
use crate::symbolic::{Atom, Contents, Key, Relation, Term, Tuple, Value};

/// Says what a free reference may be.
pub trait Candidates {
    /// Sorted, starting with `null`; each with the condition under which it is allowed. `places` of them may be
    /// needed at once.
    fn candidates(&mut self, machine: &mut Machine, ty: &Generic, places: usize) -> Vec<(Atom, Lit)>;

    /// The most elements of an array or a collection.
    fn most_items(&self, machine: &Machine) -> usize {
        machine.bounds.objects() as usize
    }
}

/// A place of this type, with the references that it may hold.
pub type Slot = (Generic, Vec<(Atom, Lit)>);

impl Machine<'_> {
    pub fn free_number(&mut self, ty: Type) -> Value {
        let width = match ty {
            Type::Boolean => return Value::boolean(self.algebra.circuit.input()),
            Type::Float | Type::Double => {
                let bits = self.algebra.circuit.input_bits(if ty == Type::Float { 32 } else { 64 });
                let real = self.algebra.real(if ty == Type::Float { Num::Float } else { Num::Double }, &bits);
                self.record.numbers.push(real.clone());
                return real;
            }
            Type::Byte => 8,
            Type::Char | Type::Short => 16,
            Type::Long => 64,
            Type::Int | Type::Ref(_) => 32,
        };
        let bits =
            self.algebra.circuit.input_bits(self.bounds.bits.map_or(width, |bits| width.min(bits.max(1) as usize)));
        let bits = if ty == Type::Char { bits.resized_unsigned(32) } else { bits.resized(width) };
        let number = self.algebra.input_number(bits);
        self.record.numbers.push(number.clone());
        number
    }

    pub fn free_value(&mut self, ty: &Generic, candidates: &mut dyn Candidates) -> Value {
        if !ty.ty.is_ref() {
            return self.free_number(ty.ty);
        }
        let candidates = candidates.candidates(self, ty, 1);
        let wishes = self.algebra.circuit.choice(candidates.len());
        let mut cases = Vec::new();
        for ((atom, allowed), wished) in candidates.into_iter().zip(wishes) {
            cases.extend([(atom, self.and(wished, allowed)), (Atom::Null, self.and(wished, !allowed))]);
        }
        self.algebra.value(cases)
    }

    /// A length, and for each index whether it is below that.
    fn free_length(&mut self, most: usize) -> (Value, Vec<Lit>) {
        let lengths = self.algebra.circuit.choice(most + 1);
        let longer = (1..lengths.len())
            .map(|least| self.algebra.circuit.any(lengths[least..].iter().rev().copied()))
            .collect::<Vec<_>>();
        self.record.sizes.extend(&longer);
        (self.algebra.value((0..).map(Atom::integer).zip(lengths)), longer)
    }

    /// With `is_whole`, every field gets a value; otherwise only the references in scope, as numbers are made on demand.
    pub fn free_contents(
        &mut self,
        ty: &Generic,
        is_whole: bool,
        candidates: &mut dyn Candidates,
    ) -> (Contents, Vec<Slot>) {
        let (mut contents, mut slots) = (Contents::default(), Vec::new());
        if let Some(element) = ty.element() {
            let (length, longer) = self.free_length(candidates.most_items(self));
            contents.set(Key::Length, length);
            for (index, is_inside) in (0..).zip(longer) {
                let value = self.free_value(&element, candidates);
                if element.ty.is_ref() {
                    slots.push((
                        element.clone(),
                        value.cases().map(|(atom, guard)| (atom, self.and(is_inside, guard))).collect(),
                    ));
                }
                contents.cells.insert(Term::constant(index), value);
            }
            return (contents, slots);
        }
        if is_whole && ty.class().starts_with("java/lang/String") {
            contents.set(Key::Text, self.free_text());
        }
        let wanted = if is_whole { self.field_types(ty) } else { self.fields_in_scope(ty) };
        for (field, declared) in wanted {
            let value = self.free_value(&declared, candidates);
            slots.extend(declared.ty.is_ref().then(|| (declared, value.cases().collect())));
            contents.set(Key::Field(field), value);
        }
        slots.extend(self.free_models(ty, &self.model_fields(ty.class()), &mut contents, candidates));
        (contents, slots)
    }

    /// Sets these fields in `contents`, which has none yet.
    pub fn free_models(
        &mut self,
        ty: &Generic,
        models: &[ModelDecl],
        contents: &mut Contents,
        candidates: &mut dyn Candidates,
    ) -> Vec<Slot> {
        let (most, mut slots) = (candidates.most_items(self) as i64, Vec::new());
        for model in models {
            let (tuples, its_slots) = self.free_model(ty, model, candidates);
            contents.set_model(model.field, Rc::new(tuples));
            slots.extend(its_slots);
        }
        // A collection's invariant would fix its size anyway, but only through the solver.
        let held =
            [ModelField::items(), ModelField::members(), ModelField::mapping()].map(|field| contents.model(field));
        let presences: Vec<Lit> = held.iter().flat_map(|tuples| self.algebra.presences(tuples)).collect();
        for (field, size) in &mut contents.models {
            if ModelField::sizes().contains(field) {
                let counts = self.algebra.count(&presences);
                *size = Rc::new(Relation::from(&self.algebra.enumerate(&counts, 0..most + 1).0));
            }
        }
        slots
    }

    pub fn model_fields(&self, class: Name) -> Vec<ModelDecl> {
        let bundled = self.checker.library.class(self.program, class).into_iter().flat_map(|model| &model.fields);
        let written = self.checker.properties.models.iter().filter(|model| self.is_subtype(class, model.field.owner));
        bundled.chain(written).cloned().collect()
    }

    fn declaration(&self, field: ModelField) -> Option<&ModelDecl> {
        self.checker
            .properties
            .models
            .iter()
            .find(|model| model.field == field)
            .or_else(|| self.checker.library.model(field))
    }

    pub fn shape_of(&self, field: ModelField) -> Option<Shape> {
        self.declaration(field).map(|model| model.shape)
    }

    pub fn is_hidden(&self, field: ModelField) -> bool {
        self.declaration(field).is_some_and(|model| model.hidden)
    }

    pub(super) fn column_type(&self, owner: &Generic, model: &ModelDecl, column: &Column) -> Generic {
        let narrowed = |position: u8| self.as_supertype(owner, model.field.owner).argument(position.into());
        column.type_argument.map_or(Generic::erased(column.ty), narrowed)
    }

    fn free_model(
        &mut self,
        owner: &Generic,
        model: &ModelDecl,
        candidates: &mut dyn Candidates,
    ) -> (Relation, Vec<Slot>) {
        let types: Vec<Generic> = model.columns.iter().map(|column| self.column_type(owner, model, column)).collect();
        let Some((last, first)) = types.split_last().filter(|_| !model.hidden) else {
            let is_number = model.shape == Shape::One && !types.iter().any(|it| it.ty.is_ref());
            return (if is_number { Relation::from(&Value::integer(0)) } else { Relation::default() }, Vec::new());
        };
        let (key_types, value_type) = if model.shape == Shape::Set { (&types[..], None) } else { (first, Some(last)) };
        let mut keys: Vec<(Tuple, Lit)> = vec![(Tuple::new(), Lit::TRUE)];
        if model.shape == Shape::Seq {
            keys = (0..)
                .map(|index| smallvec![Atom::integer(index)])
                .zip(self.free_length(candidates.most_items(self)).1)
                .collect();
        } else if model.shape != Shape::One {
            let (most, is_bundled) = (candidates.most_items(self), self.checker.library.model(model.field).is_some());
            for ty in key_types {
                let column = self.free_column(ty, if is_bundled { most } else { 1 }, candidates);
                let column = self.algebra.set(column, false);
                keys = self.algebra.product(&Relation { tuples: keys, functional: false }, &column).tuples;
            }
            for (_, guard) in &mut keys {
                let is_present = self.algebra.circuit.input();
                *guard = self.and(*guard, is_present);
            }
            self.record.sizes.extend(keys.iter().map(|key| key.1));
            if is_bundled {
                let too_many = self.algebra.circuit.more_than(keys.iter().map(|key| key.1), most + 1)[most];
                self.assume(!too_many);
            }
        }
        let (mut tuples, mut slots) = (Vec::new(), Vec::new());
        for (key, is_present) in keys {
            slots.extend(key_types.iter().cloned().zip(key.iter().map(|&atom| vec![(atom, is_present)])));
            let Some(ty) = value_type else {
                tuples.push((key, is_present));
                continue;
            };
            let value = self.free_value(ty, candidates);
            let cases: Vec<_> = value.cases().map(|(atom, guard)| (atom, self.and(is_present, guard))).collect();
            tuples.extend(cases.iter().map(|&(atom, guard)| (key.iter().copied().chain([atom]).collect(), guard)));
            slots.push((ty.clone(), cases));
        }
        (self.algebra.relation(tuples, value_type.is_some()), slots)
    }

    /// What a column may hold. No two are both allowed and equal.
    fn free_column(&mut self, ty: &Generic, places: usize, candidates: &mut dyn Candidates) -> Vec<(Atom, Lit)> {
        if ty.ty.is_ref() {
            return candidates.candidates(self, ty, places);
        }
        // An `assumed` method may add to what the earlier ones left.
        let count = self.bounds.objects() as usize + self.record.assumed_calls;
        let numbers: Vec<Value> = (0..count).map(|_| self.free_number(ty.ty)).collect();
        let numbers = self.algebra.set(numbers.iter().flat_map(Value::cases), false);
        self.algebra.distinct(&numbers).atoms().collect()
    }
}
