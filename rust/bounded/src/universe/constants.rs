//! Whether the object in a final static field is as its initialiser left it, or may hold anything.

use heapspec_classes::{FieldRef, Name};
use heapspec_properties::Shape;

use crate::machine::Machine;
use crate::symbolic::{Atom, ObjectId, Value};

impl Machine<'_> {
    /// An enum constant, or an array whose numbers are free.
    fn observe_loose_constant(&mut self, field: FieldRef, object: ObjectId) {
        let class = self.class_of(object);
        let holds_state = |it: &heapspec_classes::Field| {
            let kind = it.id.ty.class().filter(|_| it.id.ty.is_ref());
            !self.is_platform(it.id.owner) && kind.is_some_and(|kind| !it.access.is_final() || self.is_container(kind))
        };
        if class.is_array() {
            self.share_constant(field, class);
        } else if self.program.instance_fields(class).any(holds_state) {
            self.rely_on(format!("what {field} refers to is as its initialiser left it"));
        }
    }

    /// Gives whether this is the first time.
    fn rely_on_table(&mut self, field: FieldRef) -> bool {
        self.record.assumptions.insert(format!("what {field} holds is as its initialiser left it"))
    }

    fn share_constant(&mut self, field: FieldRef, class: Name) {
        if self.pools.may_hold(|declared| self.is_subtype(class, declared)) {
            self.scope.constants.insert(field);
        }
    }

    /// The code has read a final static field that holds this object.
    pub fn observe_constant(&mut self, field: FieldRef, value: &Value) {
        let Some(object) = value.only().and_then(Atom::object) else { return };
        let class = self.class_of(object);
        let is_synthetic = self.program.field(field).is_some_and(|field| field.access.is_synthetic());
        if self.is_platform(field.owner) || is_synthetic || self.value_key(object).is_some() {
            return;
        }
        if self.is_enum(class) || class.is_array() && self.objects[object].held_in.is_none() {
            return self.observe_loose_constant(field, object);
        }
        let is_changeable = if self.is_modelled(class) && !self.model_fields(class).is_empty() {
            // A collection that starts empty is there to be filled. One that starts full may be a table.
            let filled = |entry: &(_, std::rc::Rc<crate::symbolic::Relation>)| {
                !entry.1.tuples.is_empty() && self.shape_of(entry.0) != Some(Shape::One) && !self.is_hidden(entry.0)
            };
            !self.objects[object].base.models.iter().any(filled) || self.is_changed_through(field)
        } else if class.starts_with("java/lang/StringBu")
            || self.is_platform(class) && !class.is_array() && self.is_container(class)
        {
            self.is_changed_through(field)
        } else {
            let has_state = !self.is_platform(class) || class.starts_with("java/util/concurrent/atomic/");
            has_state && !class.is_array() && self.program.instance_fields(class).any(|field| !field.access.is_final())
        };
        if is_changeable {
            self.scope.statics.insert(field);
            return;
        }
        if !self.is_immutable(object) && self.rely_on_table(field) && class.is_array() && self.is_changed_through(field)
        {
            self.pools.stale_tables.insert(field);
        }
        self.share_constant(field, class);
    }
}
