//! Which objects `assumed` methods can get hold of: all but the new ones that have never left the code under check.

use heapspec_circuit::Lit;
use heapspec_classes::Name;
use indexmap::IndexMap;

use super::{Generic, STATICS, Universe};
use crate::context::Context;
use crate::symbolic::{Heap, Key, ObjectId, Value};

impl Universe<'_> {
    /// Notes the type as which an `assumed` method is handed the value.
    pub fn hand_over(&mut self, value: &Value, declared: &Generic) {
        for (object, _) in value.objects() {
            let ty = self.type_as(object, declared);
            if ty != Generic::raw(ty.class()) || !self.pools.exposed.contains_key(&object) {
                self.pools.exposed.insert(object, ty);
            }
        }
    }

    /// An `assumed` method is called, and may keep all that it can reach for later.
    pub fn expose(&mut self, cx: &mut Context, heap: &mut Heap, arguments: &[Value]) {
        let new: Vec<ObjectId> = heap.touched().map(|it| it.0).filter(|&it| self.is_new(it)).collect();
        let kept: Vec<_> = new.iter().map(|&object| (object, self.is_exposed(cx, heap, object))).collect();
        let roots = cx.joined(arguments.iter().flat_map(Value::objects).chain(kept));
        let reached = self.reach_new_objects(cx, heap, &Heap::default(), roots.into_iter().collect());
        self.note_handed(cx, heap, arguments, |object| reached.contains_key(&object));
        let mut is_any = false;
        for (object, &is_reached) in new.into_iter().filter_map(|object| Some((object, reached.get(&object)?))) {
            if is_reached != self.is_exposed(cx, heap, object) {
                self.contents_mut(heap, object).set(Key::Exposed, Value::boolean(is_reached));
                is_any = true;
            }
        }
        if is_any {
            let typed = self.exposed_objects(heap);
            self.pools.exposed.extend(typed);
        }
    }

    /// A constant table is in reach of an `assumed` method only once the code has let it go.
    fn note_handed(
        &mut self,
        cx: &mut Context,
        heap: &Heap,
        arguments: &[Value],
        is_reached: impl Fn(ObjectId) -> bool,
    ) {
        let written = heap.touched().map(|it| it.0).filter(|&it| it != STATICS && (!self.is_new(it) || is_reached(it)));
        let mut pending: Vec<ObjectId> =
            arguments.iter().flat_map(Value::objects).map(|it| it.0).chain(written).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(object) = pending.pop() {
            if seen.insert(object) && self.pool_of(object).is_none_or(|_| heap.get(object).is_some()) {
                self.pools.handed.insert(object);
                pending.extend(cx.references(&self.contents(heap, object)).into_iter().map(|it| it.0));
            }
        }
    }

    pub fn is_exposed(&self, cx: &mut Context, heap: &Heap, object: ObjectId) -> Lit {
        if self.existed(object) != Lit::FALSE {
            return self.existed(object);
        }
        let flag = heap.get(object).and_then(|it| it.get(Key::Exposed));
        flag.map_or(Lit::FALSE, |flag| cx.is_true(flag))
    }

    fn type_as(&self, object: ObjectId, declared: &Generic) -> Generic {
        let class = self.class_of(object);
        let seen = match self.pool_of(object) {
            Some(pool) => self.pools.all.get_index(pool).map(|entry| entry.0.clone()),
            None => self.task.is_subtype(class, declared.class()).then(|| self.as_subtype(declared, class)).flatten(),
        };
        seen.unwrap_or_else(|| Generic::raw(class))
    }

    /// Those that may be exposed, each with as much of its generic type as is known.
    pub(super) fn exposed_objects(&self, heap: &Heap) -> IndexMap<ObjectId, Generic> {
        let any = Generic::raw(Name::object());
        let mut found = self.pools.exposed.clone();
        found.retain(|&object, _| {
            self.existed(object) != Lit::FALSE || heap.get(object).is_some_and(|it| it.get(Key::Exposed).is_some())
        });
        for (key, value) in &self.contents(heap, STATICS).values {
            let declared = if let Key::Field(field) = *key { self.static_type(field) } else { any.clone() };
            value.objects().for_each(|(it, _)| _ = found.entry(it).or_insert_with(|| self.type_as(it, &declared)));
        }
        for object in self.ids().filter(|&object| self.existed(object) != Lit::FALSE) {
            found.entry(object).or_insert_with(|| self.type_as(object, &any));
        }
        for next in 0.. {
            let Some((&object, ty)) = found.get_index(next) else { break };
            // Only a path's own writes lead to a new object.
            let Some(contents) = heap.get(object) else { continue };
            let (fields, mut held) = (self.field_types(ty), Vec::new());
            for (key, value) in &contents.values {
                let declared = fields.iter().find(|field| Key::Field(field.0) == *key).map_or(&any, |field| &field.1);
                held.extend(value.objects().map(|(it, _)| (it, declared.clone())));
            }
            let element = ty.element().unwrap_or(any.clone());
            held.extend(contents.cells.values().flat_map(Value::objects).map(|(it, _)| (it, element.clone())));
            for model in self.task.model_fields(ty.class()) {
                for (tuple, _) in &contents.model(model.field).tuples {
                    let columns = tuple.iter().rev().zip(model.columns.iter().rev());
                    held.extend(
                        columns.filter_map(|(it, column)| Some((it.object()?, self.column_type(ty, &model, column)))),
                    );
                }
            }
            held.into_iter()
                .for_each(|(it, declared)| _ = found.entry(it).or_insert_with(|| self.type_as(it, &declared)));
        }
        found
    }
}
