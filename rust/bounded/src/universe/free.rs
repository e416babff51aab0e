//! Values and objects that may be anything of their type.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_logic::ModelField;
use heapspec_properties::{ModelDecl, Shape};
use smallvec::smallvec;

use super::{Generic, Host};
use crate::strings::free_text;
use crate::symbolic::{Atom, Contents, Key, Relation, Term, Tuple, Value};

/// A place of this type, with the references that it may hold.
pub type Slot = (Generic, Vec<(Atom, Lit)>);

/// Says what a free reference may be, and makes free values from that.
pub trait Candidates {
    /// Sorted, starting with `null`; each with the condition under which it is allowed. `places` of them may be
    /// needed at once.
    fn candidates(&mut self, host: &mut dyn Host, ty: &Generic, places: usize) -> Vec<(Atom, Lit)>;

    /// The most elements of an array or a collection.
    fn most_items(&self) -> usize;

    fn free_value(&mut self, host: &mut dyn Host, ty: &Generic) -> Value {
        if !ty.ty.is_ref() {
            return host.cx().free_number(ty.ty);
        }
        let candidates = self.candidates(host, ty, 1);
        let wishes = host.cx().circuit.choice(candidates.len());
        let mut cases = Vec::new();
        for ((atom, allowed), wished) in candidates.into_iter().zip(wishes) {
            cases.extend([(atom, host.cx().and(wished, allowed)), (Atom::Null, host.cx().and(wished, !allowed))]);
        }
        host.cx().value(cases)
    }

    /// With `is_whole`, every field gets a value; otherwise only the references in scope, as numbers are made on demand.
    fn free_contents(&mut self, host: &mut dyn Host, ty: &Generic, is_whole: bool) -> (Contents, Vec<Slot>) {
        let (mut contents, mut slots) = (Contents::default(), Vec::new());
        if let Some(element) = ty.element() {
            let (length, longer) = host.cx().free_length(self.most_items());
            contents.set(Key::Length, length);
            for (index, is_inside) in (0..).zip(longer) {
                let value = self.free_value(host, &element);
                if element.ty.is_ref() {
                    slots.push((element.clone(), host.cx().only_if(is_inside, value.cases())));
                }
                contents.cells.insert(Term::constant(index), value);
            }
            return (contents, slots);
        }
        if is_whole && heapspec_jdk::is_text(ty.class()) {
            contents.set(Key::Text, free_text(host.cx()));
        }
        let wanted = if is_whole { host.universe().field_types(ty) } else { host.universe().fields_in_scope(ty) };
        for (field, declared) in wanted {
            let value = self.free_value(host, &declared);
            slots.extend(declared.ty.is_ref().then(|| (declared, value.cases().collect())));
            contents.set(Key::Field(field), value);
        }
        let models = host.universe().task.model_fields(ty.class());
        slots.extend(self.free_models(host, ty, &models, &mut contents));
        (contents, slots)
    }

    /// Sets these fields in `contents`, which has none yet.
    fn free_models(
        &mut self,
        host: &mut dyn Host,
        ty: &Generic,
        models: &[ModelDecl],
        contents: &mut Contents,
    ) -> Vec<Slot> {
        let (most, mut slots) = (self.most_items() as i64, Vec::new());
        for model in models {
            let (tuples, its_slots) = self.free_model(host, ty, model);
            contents.set_model(model.field, Rc::new(tuples));
            slots.extend(its_slots);
        }
        // A collection's invariant would fix its size anyway, but only through the solver.
        let held =
            [ModelField::items(), ModelField::members(), ModelField::mapping()].map(|field| contents.model(field));
        let presences: Vec<Lit> = held.iter().flat_map(|tuples| host.cx().presences(tuples)).collect();
        for (field, size) in &mut contents.models {
            if ModelField::sizes().contains(field) {
                let counts = host.cx().count(&presences);
                *size = Rc::new(Relation::from(&host.cx().enumerate(&counts, 0..most + 1).0));
            }
        }
        slots
    }

    fn free_model(&mut self, host: &mut dyn Host, owner: &Generic, model: &ModelDecl) -> (Relation, Vec<Slot>) {
        let types: Vec<Generic> =
            model.columns.iter().map(|column| host.universe().column_type(owner, model, column)).collect();
        let Some((last, first)) = types.split_last().filter(|_| !model.hidden) else {
            let is_number = model.shape == Shape::One && !types.iter().any(|it| it.ty.is_ref());
            return (if is_number { Relation::from(&Value::integer(0)) } else { Relation::default() }, Vec::new());
        };
        let (key_types, value_type) = if model.shape == Shape::Set { (&types[..], None) } else { (first, Some(last)) };
        let mut keys: Vec<(Tuple, Lit)> = vec![(Tuple::new(), Lit::TRUE)];
        if model.shape == Shape::Seq {
            let is_inside = host.cx().free_length(self.most_items()).1;
            keys = (0..).map(|index| smallvec![Atom::integer(index)]).zip(is_inside).collect();
        } else if model.shape != Shape::One {
            let (most, is_bundled) = (self.most_items(), host.universe().task.library.model(model.field).is_some());
            for ty in key_types {
                let column = self.free_column(host, ty, if is_bundled { most } else { 1 });
                let column = host.cx().set(column, false);
                keys = host.cx().product(&Relation { tuples: keys, functional: false }, &column).tuples;
            }
            for (_, guard) in &mut keys {
                let is_present = host.cx().circuit.input();
                *guard = host.cx().and(*guard, is_present);
            }
            host.cx().sizes.extend(keys.iter().map(|key| key.1));
            if is_bundled {
                host.cx().assume_at_most(most, keys.iter().map(|key| key.1));
            }
        }
        let (mut tuples, mut slots) = (Vec::new(), Vec::new());
        for (key, is_present) in keys {
            slots.extend(key_types.iter().cloned().zip(key.iter().map(|&atom| vec![(atom, is_present)])));
            let Some(ty) = value_type else {
                tuples.push((key, is_present));
                continue;
            };
            let value = self.free_value(host, ty);
            let cases = host.cx().only_if(is_present, value.cases());
            tuples.extend(cases.iter().map(|&(atom, guard)| (key.iter().copied().chain([atom]).collect(), guard)));
            slots.push((ty.clone(), cases));
        }
        (host.cx().relation(tuples, value_type.is_some()), slots)
    }

    /// What a column may hold. No two are both allowed and equal.
    fn free_column(&mut self, host: &mut dyn Host, ty: &Generic, places: usize) -> Vec<(Atom, Lit)> {
        if ty.ty.is_ref() {
            return self.candidates(host, ty, places);
        }
        // An `assumed` method may add to what the earlier ones left.
        let count = host.universe().task.bounds.objects() as usize + host.universe().assumed_calls;
        let numbers: Vec<Value> = (0..count).map(|_| host.cx().free_number(ty.ty)).collect();
        let numbers = host.cx().set(numbers.iter().flat_map(Value::cases), false);
        host.cx().distinct(&numbers).atoms().collect()
    }
}
