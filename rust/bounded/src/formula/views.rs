//! The contents of the JDK's wrappers and views, which run from their bytecode and have no model fields of their own.

use heapspec_circuit::Lit;
use heapspec_classes::Name;
use heapspec_jdk::Shows;
use heapspec_logic::{Location, ModelField, Op};

use super::Translator;
use crate::symbolic::{Heap, Key, ObjectId, Relation, Tuple, Value};

impl Translator<'_, '_> {
    /// What `read`, of `field`, gives for `view`; `None` if that is not known.
    pub(super) fn shown_by_view(
        &mut self,
        read: Op,
        field: ModelField,
        heap: &Heap,
        view: ObjectId,
    ) -> Option<Relation> {
        let Op::Read(_, state) = read else { return None };
        let is_size = ModelField::sizes().contains(&field);
        let size = |count| Relation::from(&Value::integer(count));
        let of = |field| Op::Read(Location::Model(field), state);
        let (shows, name) = Shows::of(self.executor.class_of(view))?;
        Some(match shows {
            Shows::Nothing if is_size => size(0),
            Shows::Item | Shows::Member if is_size => size(1),
            Shows::Member if field == ModelField::members() => Relation::from(&self.part(heap, view, name)?),
            Shows::Item if field == ModelField::items() => {
                let element = Relation::from(&self.part(heap, view, name)?);
                self.executor.cx.product(&size(0), &element)
            }
            Shows::Nothing | Shows::Item | Shows::Member => Relation::default(),
            Shows::Contents => {
                let backing = self.part(heap, view, name)?;
                self.of_each(view, &backing, |this, backing| this.row(read, backing))
            }

            Shows::Array => {
                let array = self.part(heap, view, name)?;
                self.of_each(view, &array, |this, array| match field {
                    _ if is_size => Relation::from(&this.executor.get(heap, array, Key::Length)),
                    _ if field == ModelField::items() => this.elements(heap, array),
                    _ => Relation::default(),
                })
            }
            Shows::Values if !is_size => return None,
            Shows::Keys | Shows::Values => {
                let contents = self.executor.contents(heap, view);
                let source = contents.models.iter().find(|entry| entry.0.name == name)?;
                let map = self.executor.cx.value(source.1.atoms());
                self.of_each(view, &map, |this, map| match field {
                    _ if is_size => this.row(of(ModelField::map_size()), map),
                    _ if field == ModelField::members() => {
                        let mapping = this.row(of(ModelField::mapping()), map);
                        this.executor.cx.set(mapping.tuples.iter().map(|(tuple, guard)| (tuple[0], *guard)), false)
                    }
                    _ => Relation::default(),
                })
            }
        })
    }

    fn part(&mut self, heap: &Heap, view: ObjectId, name: Name) -> Option<Value> {
        let class = self.executor.class_of(view);
        let field = self.executor.program.instance_fields(class).find(|it| it.id.name == name)?;
        Some(self.executor.get(heap, view, Key::Field(field.id)))
    }

    /// The tuples of whichever object `backing` is.
    fn of_each(&mut self, view: ObjectId, backing: &Value, read: impl Fn(&mut Self, ObjectId) -> Relation) -> Relation {
        let (mut tuples, mut functional): (Vec<(Tuple, Lit)>, _) = (Vec::new(), true);
        self.views.push(view);
        for (object, guard) in backing.objects() {
            // Merged paths can make two views seem to wrap each other.
            if self.views.contains(&object) {
                self.doubt(guard, "a formula reads a view of itself".to_owned());
                continue;
            }
            let row = self.under(guard, |this| read(this, object));
            functional &= row.functional;
            tuples.extend(self.executor.cx.only_if(guard, row.tuples));
        }
        self.views.pop();
        self.executor.cx.relation(tuples, functional)
    }
}
