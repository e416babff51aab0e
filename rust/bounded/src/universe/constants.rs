//! Whether the object in a final static field is as its initialiser left it, or may hold anything.

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name, Type};
use heapspec_jdk::Trait;
use heapspec_properties::Shape;

use super::{Host, Universe};
use crate::context::Context;
use crate::symbolic::{Atom, ObjectId, Value};

impl Universe<'_> {
    /// An enum constant, or an array whose numbers are free.
    fn observe_loose_constant(&mut self, cx: &mut Context, field: FieldRef, object: ObjectId) {
        let class = self.class_of(object);
        let holds_state = |it: &heapspec_classes::Field| {
            let kind = it.id.ty.class().filter(|_| it.id.ty.is_ref());
            !self.task.is_platform(it.id.owner)
                && kind.is_some_and(|kind| !it.access.is_final() || self.task.is_container(kind))
        };
        if class.is_array() {
            self.share_constant(field, class);
        } else if self.program.instance_fields(class).any(holds_state) {
            cx.rely_on(format!("what {field} refers to is as its initialiser left it"));
        }
    }

    fn share_constant(&mut self, field: FieldRef, class: Name) {
        if self.pools.declared.keys().any(|declared| self.task.is_subtype(class, declared.class())) {
            self.scope.constants.insert(field);
        }
    }

    /// The code has read a final static field that holds this object.
    pub fn observe_constant(&mut self, cx: &mut Context, field: FieldRef, value: &Value) {
        let Some(object) = value.only().and_then(Atom::object) else { return };
        let class = self.class_of(object);
        let is_synthetic = self.program.field(field).is_some_and(|field| field.access.is_synthetic());
        if self.task.is_platform(field.owner) || is_synthetic || self.value_key(object).is_some() {
            return;
        }
        if self.task.is_enum(class) || class.is_array() && self[object].held_in.is_none() {
            return self.observe_loose_constant(cx, field, object);
        }
        let is_changeable = if self.task.is_modelled(class) && !self.task.model_fields(class).is_empty() {
            // A collection that starts empty is there to be filled. One that starts full may be a table.
            let is_contents = |field| self.task.shape_of(field) != Some(Shape::One) && !self.task.is_hidden(field);
            let is_filled = self[object].base.models.iter().any(|it| !it.1.tuples.is_empty() && is_contents(it.0));
            !is_filled || self.is_changed_through(field)
        } else if Trait::Builder.of(class)
            || self.task.is_platform(class) && !class.is_array() && self.task.is_container(class)
        {
            self.is_changed_through(field)
        } else {
            let has_state = !self.task.is_platform(class) || Trait::Atomic.of(class);
            has_state && !class.is_array() && self.program.instance_fields(class).any(|field| !field.access.is_final())
        };
        if is_changeable {
            self.scope.statics.insert(field);
            return;
        }
        let assumption = format!("what {field} holds is as its initialiser left it");
        let is_first_use = !self.is_immutable(object) && cx.assumptions.insert(assumption);
        if is_first_use && class.is_array() && self.is_changed_through(field) {
            self.pools.stale_tables.insert(field);
        }
        self.share_constant(field, class);
    }
}

/// The constant objects that a value of this type may be.
pub fn constants_of(host: &mut dyn Host, class: Name) -> Vec<Atom> {
    let (task, mut atoms) = (host.universe().task, Vec::new());
    for kind in host.universe().kinds(class).0 {
        let boolean = |name| FieldRef::new(&kind, name, Type::Ref(kind));
        let fields: Option<Vec<FieldRef>> = match Type::unboxed(kind) {
            Some(Type::Boolean) => Some(["FALSE", "TRUE"].map(boolean).into()),
            _ if task.is_enum(kind) => task.enum_fields(kind).map(Vec::from_iter),
            _ => continue,
        };
        match fields.and_then(|all| all.into_iter().map(|field| host.constant_in(field)).collect::<Option<Vec<_>>>()) {
            Some(constants) => atoms.extend(constants),
            None => host.cx().doubt(Lit::TRUE, format!("the constants of {} cannot be worked out", kind.java_name())),
        }
    }
    let universe = host.universe();
    if class == Name::object() || Type::Ref(class) == Type::class_object() {
        atoms.extend(universe.scope.reflected.clone().into_iter().map(|ty| Atom::Object(universe.class_object(ty))));
    }
    for field in universe.scope.constants.clone() {
        let constant = host.constant_in(field);
        atoms.extend(constant.filter(|atom| atom.object().is_some_and(|it| host.universe().is_a(it, class))));
    }
    atoms
}
