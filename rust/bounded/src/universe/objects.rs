//! The objects that values can name, and where each comes from.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name, Type, name};
use heapspec_jdk::Trait;
use heapspec_logic::ArrayKind;
use heapspec_properties::ModelClass;
use rustc_hash::FxHashMap;

use super::Universe;
use crate::context::Context;
use crate::symbolic::{Contents, Heap, Key, ObjectId, Value};

/// The most elements that are copied or listed one by one.
pub const LONGEST_KNOWN_RUN: i64 = 4096;
/// Holds the static fields.
pub const STATICS: ObjectId = ObjectId(0);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Part of the starting heap where `exists` holds.
    Before {
        exists: Lit,
        pool: usize,
    },
    /// Made by a class initialiser or by the JVM, and the same in every execution.
    Constant,
    New,
    /// A new box from `valueOf`, which may really be a cached one.
    Boxed,
}

/// When something is true of each object.
pub type Guards = FxHashMap<ObjectId, Lit>;

pub struct Object {
    pub class: Name,
    pub origin: Origin,
    /// What it holds until a path writes to it.
    pub base: Rc<Contents>,
    /// The final static field that holds it.
    pub held_in: Option<FieldRef>,
    /// The program's class whose initialiser made it, if it is taken to stay as it was made.
    pub table_of: Option<Name>,
    /// The type that it is the `Class` object of.
    pub reflects: Option<Type>,
}

/// Where a box keeps its number.
pub fn box_key(class: Name) -> Option<Key> {
    Some(Key::Field(FieldRef { owner: class, name: name!("value"), ty: Type::unboxed(class)? }))
}

impl std::ops::Index<ObjectId> for Universe<'_> {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.all[id.0 as usize]
    }
}

impl std::ops::IndexMut<ObjectId> for Universe<'_> {
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        &mut self.all[id.0 as usize]
    }
}

impl<'a> Universe<'a> {
    pub fn add(&mut self, class: Name, origin: Origin) -> ObjectId {
        self.all.push(Object { class, origin, base: Rc::default(), held_in: None, table_of: None, reflects: None });
        ObjectId(self.all.len() as u32 - 1)
    }

    /// Without [`STATICS`].
    pub fn ids(&self) -> impl Iterator<Item = ObjectId> + use<> {
        (1..self.all.len() as u32).map(ObjectId)
    }

    pub fn base_mut(&mut self, object: ObjectId) -> &mut Contents {
        Rc::make_mut(&mut self[object].base)
    }

    pub fn class_of(&self, object: ObjectId) -> Name {
        self[object].class
    }

    pub fn is_a(&self, object: ObjectId, class: Name) -> bool {
        self.task.is_subtype(self[object].class, class)
    }

    /// Whether the call makes the object.
    pub fn is_new(&self, object: ObjectId) -> bool {
        self.existed(object) == Lit::FALSE
    }

    /// Whether it is what the constructor under check builds, and another constructor may have set the field first.
    pub fn is_set_early(&self, object: ObjectId, field: FieldRef) -> bool {
        let method = self.task.contract.method;
        let built = self.allocated.get(&(method.owner, false)).and_then(|all| all.first());
        method.is_constructor() && built == Some(&object) && heapspec_ir::may_be_set_before(self.program, method, field)
    }

    pub fn model_of(&self, object: ObjectId) -> Option<&'a ModelClass> {
        self.task.library.class(self.program, self[object].class)
    }

    /// The cases of a reference that are strings.
    pub fn strings_in(&self, value: &Value) -> Value {
        value.keeping(|atom, _| atom.object().is_some_and(|it| self[it].class == Name::string()))
    }

    /// `None` unless the object is of the starting heap.
    pub fn pool_of(&self, object: ObjectId) -> Option<usize> {
        if let Origin::Before { pool, .. } = self[object].origin { Some(pool) } else { None }
    }

    /// Whether the object existed before the call.
    pub fn existed(&self, object: ObjectId) -> Lit {
        match self[object].origin {
            Origin::Before { exists, .. } => exists,
            origin => Lit::constant(origin == Origin::Constant),
        }
    }

    /// The instances of `class` that `heap` may have, reachable or not.
    pub fn instances(&self, heap: &Heap, class: Name) -> Vec<ObjectId> {
        let present = |&object: &ObjectId| self.existed(object) != Lit::FALSE || heap.get(object).is_some();
        self.ids().filter(present).filter(|&object| self.is_a(object, class)).collect()
    }

    pub fn allocate(&mut self, cx: &Context, heap: &mut Heap, class: Name, origin: Origin) -> ObjectId {
        let key = (class, origin == Origin::Boxed);
        let known = self.allocated.get(&key).map_or(&[][..], Vec::as_slice);
        let object = match known.get(known.partition_point(|&object| heap.get(object).is_some())) {
            _ if cx.is_initialising => self.add(class, Origin::Constant),
            Some(&unused) => unused,
            None => {
                let object = self.add(class, origin);
                self.allocated.entry(key).or_default().push(object);
                object
            }
        };
        *heap.entry(object) = Some(Rc::default());
        object
    }

    /// The one object of `class` that stands for `meaning`.
    pub fn intern(&mut self, class: Name, meaning: Name) -> ObjectId {
        let known = self.interned.get(&(class, meaning)).copied();
        let object = known.unwrap_or_else(|| self.add(class, Origin::Constant));
        self.interned.insert((class, meaning), object);
        object
    }

    pub fn contents(&self, heap: &Heap, object: ObjectId) -> Rc<Contents> {
        heap.get(object).unwrap_or(&self[object].base).clone()
    }

    pub fn contents_mut<'h>(&self, heap: &'h mut Heap, object: ObjectId) -> &'h mut Contents {
        Rc::make_mut(heap.entry(object).get_or_insert_with(|| self[object].base.clone()))
    }

    /// Whether the field is a part of a JDK class that a model stands in for.
    pub fn is_behind_model(&self, object: ObjectId, field: FieldRef) -> bool {
        object != STATICS && self.task.library.hides(self.program, self.class_of(object), field)
    }

    /// Adds the new objects that these reach, or the static fields and other objects that were there `before`.
    pub fn reach_new_objects(&self, cx: &mut Context, heap: &Heap, before: &Heap, mut reached: Guards) -> Guards {
        let mut inner = Vec::new();
        for (owner, contents) in heap.touched() {
            let is_new = self.is_new(owner) && before.get(owner).is_none();
            let targets = cx.references(contents).into_iter().filter(|it| self.is_new(it.0));
            inner.extend(targets.map(|(target, guard)| (is_new.then_some(owner), target, guard)));
        }
        let rounds = inner.iter().filter_map(|edge| edge.0).collect::<rustc_hash::FxHashSet<_>>().len();
        for _ in 0..=rounds {
            let earlier = reached.clone();
            for &(owner, target, guard) in &inner {
                let is_reached = |object| reached.get(&object).copied().unwrap_or(Lit::FALSE);
                let is_owned = owner.map_or(Lit::TRUE, is_reached);
                reached.insert(target, cx.or_both(is_reached(target), is_owned, guard));
            }
            if reached == earlier {
                break;
            }
        }
        reached
    }

    pub fn element_type(&self, array: ObjectId) -> Option<Type> {
        Type::Ref(self.class_of(array)).element()
    }

    pub fn element_kind(&self, array: ObjectId) -> ArrayKind {
        self.element_type(array).map_or(ArrayKind::Ref, ArrayKind::of)
    }

    pub fn class_object(&mut self, ty: Type) -> ObjectId {
        let object = self.intern(Name::class(), Name::new(&ty.descriptor()));
        self[object].reflects = Some(ty);
        object
    }

    /// Where a box or a string keeps the value that it stands for.
    pub fn value_key(&self, object: ObjectId) -> Option<Key> {
        let class = self.class_of(object);
        if class == Name::string() { Some(Key::Text) } else { box_key(class) }
    }

    /// The enum that the object is a constant of, or the `Class` of.
    pub fn enum_of(&self, object: ObjectId) -> Option<Name> {
        let is_enum = |class: &&heapspec_classes::Class| class.superclass.is_some_and(|it| Trait::Enum.of(it));
        let found = match self[object].reflects {
            Some(ty) => self.program.try_class(ty.class()?).filter(is_enum),
            None => self.program.superclasses(self.class_of(object)).find(is_enum),
        };
        found.map(|class| class.name)
    }

    pub fn is_immutable(&self, object: ObjectId) -> bool {
        let class = self.class_of(object);
        if class.is_array() {
            return self[object].base.get(Key::Length) == Some(&Value::integer(0));
        }
        let is_plain = |field: &heapspec_classes::Field| {
            field.access.is_final() && (!field.id.ty.is_ref() || field.id.ty == Type::string())
        };
        class == Name::string() || self[object].reflects.is_some() || self.program.instance_fields(class).all(is_plain)
    }
}
