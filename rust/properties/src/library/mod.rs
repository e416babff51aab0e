//! The models of the JDK, resolved: which classes they stand in for, and what a call on one does.

mod catalogue;
mod load;
mod overloads;
mod single;
mod steps;

use std::sync::Arc;

use heapspec_classes::{FieldRef, MethodRef, Name, Program, Type};
use heapspec_logic::{Expr, ModelField};
use rustc_hash::FxHashMap;

use crate::{Allocation, Effect, ModelDecl};

/// A method's name and its parameters' descriptors. The result type is left out, so that a bridge finds its model too.
type Key = (Name, &'static str);

fn key(method: MethodRef) -> Key {
    (method.name, method.descriptor.as_str().split_inclusive(')').next().unwrap_or_default())
}

/// The models, resolved against one program's JDK. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Library {
    classes: FxHashMap<Name, Arc<ModelClass>>,
    /// The modelled classes that run from their bytecode for now.
    excluded: Vec<Name>,
    /// The JDK class under check.
    checked: Option<Name>,
    /// The models of single methods, whose classes otherwise run from their bytecode.
    single: Arc<single::Singles>,
    stand_ins: Arc<FxHashMap<Name, Vec<Name>>>,
    models: Arc<[ModelDecl]>,
}

/// A JDK class that a model stands in for. Its objects have model fields and none of the JDK's own.
#[derive(Debug)]
pub struct ModelClass {
    pub name: Name,
    /// Reading any other field of an owner that is among these gives nothing. Reading the contents of a collection that
    /// carries no field of their owner (a view, or one with no model) has no answer, and the verdict is `unknown`.
    pub fields: Vec<ModelDecl>,
    /// Holds of `this` whenever no method is running.
    pub invariant: Expr,
    /// What a result rests on if it calls a method of one.
    pub assumptions: Vec<String>,
    methods: FxHashMap<Key, Arc<Effect>>,
    /// For a method's name, the class whose bytecode does the same through the modelled methods.
    runs: FxHashMap<Name, Name>,
}

/// What to do with a call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lookup<'a> {
    Model(&'a Effect),
    /// Run this method's bytecode, with no further lookup. It changes the receiver only through other calls. If it is not
    /// the target, it does what the target does while no callback changes the receiver's structure.
    Bytecode(MethodRef),
    /// The receiver is modelled, but not this method: the verdict is `unknown`.
    Unmodelled,
    /// Run the target as any other code.
    NotLibrary,
}

impl Library {
    /// The models to use while `class` is under check: it runs from its bytecode, and so do its superclasses, its
    /// subclasses and the classes nested in them. A class outside the JDK changes nothing.
    pub fn without(&self, program: &Program, class: Name) -> Self {
        let mut library = self.clone();
        if program.try_class(class).is_some_and(|class| class.is_jdk) {
            let top = |name: Name| Name::new(name.split('$').next().unwrap_or_default());
            let extends = |sub, sup| program.superclasses(sub).any(|it| it.name == sup && it.is_concrete());
            let own = top(class);
            let is_involved =
                |&name: &Name, _: &mut _| top(name) == own || extends(own, top(name)) || extends(top(name), own);
            library.excluded.extend(library.classes.extract_if(is_involved).map(|(name, _)| name));
            library.checked = Some(own);
        }
        library
    }

    /// The model of a class or of its nearest modelled superclass.
    pub fn class(&self, program: &Program, class: Name) -> Option<&ModelClass> {
        let own = self.classes.get(&class);
        own.or_else(|| program.superclasses(class).find_map(|class| self.classes.get(&class.name))).map(|it| &**it)
    }

    /// Every model field of the bundled models.
    pub fn models(&self) -> &[ModelDecl] {
        &self.models
    }

    pub fn model(&self, field: ModelField) -> Option<&ModelDecl> {
        self.models.iter().find(|decl| decl.field == field)
    }

    /// Whether objects of `class` lack this field of the JDK's, because a model stands in for them.
    pub fn hides(&self, program: &Program, class: Name, field: FieldRef) -> bool {
        self.class(program, class).is_some_and(|model| program.supertypes(model.name).contains(&field.owner))
    }

    /// The class of the object in a field or parameter of this declared type before the call.
    pub fn stand_in(&self, declared: Name) -> Option<Name> {
        self.stand_ins(declared).next()
    }

    /// Every kind of object that may be there, the likeliest first: a `Collection` may be a list or a set.
    pub fn stand_ins(&self, declared: Name) -> impl Iterator<Item = Name> {
        self.stand_ins.get(&declared).into_iter().flatten().copied().filter(|class| self.classes.contains_key(class))
    }

    /// `target` is the method that would run, after dispatch; `receiver` is the exact class of the object, or for a
    /// static method its owner.
    pub fn lookup(&self, program: &Program, receiver: Name, target: MethodRef) -> Lookup<'_> {
        if let Some(effect) = self.single.get(program, target) {
            let is_checked =
                self.checked == Some(target.owner) && program.method(target).is_some_and(|it| it.has_code());
            let applies = !is_checked && self.can_run(effect);
            return if applies { Lookup::Model(effect) } else { Lookup::NotLibrary };
        }
        if program.method(target).is_some_and(|method| method.access.is_static()) {
            return Lookup::NotLibrary;
        }
        let Some(model) = self.class(program, receiver) else { return Lookup::NotLibrary };
        if target.owner == Name::object() || !program.supertypes(model.name).contains(&target.owner) {
            return Lookup::NotLibrary;
        }
        let subclass = Subclass::of(program, receiver, model.name);
        if subclass == Subclass::Hooks {
            return Lookup::Unmodelled;
        }
        if let Some(effect) = model.methods.get(&key(target)) {
            let fits = match subclass {
                Subclass::None => true,
                _ if effect.made().is_some_and(|made| made.1 == model.name) => false,
                Subclass::Adds => true,
                _ => effect.then.is_none(),
            };
            return if fits && self.can_run(effect) { Lookup::Model(effect) } else { Lookup::Unmodelled };
        }
        // A supertype with no model has no state of its own, so its code is as good on the model as on the real thing.
        if self.class(program, target.owner).is_none() {
            return Lookup::Bytecode(target);
        }
        let owner = model.runs.get(&target.name).and_then(|&owner| program.try_class(owner));
        match owner.and_then(|owner| owner.method(target.name, target.descriptor)) {
            Some(method) if method.has_code() && subclass != Subclass::Overrides => Lookup::Bytecode(method.id),
            _ => Lookup::Unmodelled,
        }
    }

    /// Every method that has a model, in order. That of a modelled class has the class as its owner, and no result.
    pub fn methods(&self, program: &Program) -> Vec<MethodRef> {
        let mut all = self.single.methods(program, &mut Default::default());
        for (&owner, class) in &self.classes {
            let method =
                |&(name, params): &Key| MethodRef { owner, name, descriptor: Name::new(&format!("{params}V")) };
            all.extend(class.methods.keys().map(method));
        }
        all.sort();
        all.dedup();
        all
    }

    fn can_run(&self, effect: &Effect) -> bool {
        effect.fresh.iter().all(|(_, allocation)| match allocation {
            Allocation::Instance(Type::Ref(class)) | Allocation::Shared(Type::Ref(class), _) => {
                !self.excluded.contains(class)
            }
            _ => true,
        })
    }
}

/// How a receiver's class differs from the modelled class that it extends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Subclass {
    None,
    Adds,
    /// It would notice which methods the JDK's own code calls.
    Overrides,
    /// It overrides a protected method, such as `removeEldestEntry`, that no model calls.
    Hooks,
}

impl Subclass {
    fn of(program: &Program, receiver: Name, modelled: Name) -> Self {
        let below = program.superclasses(receiver).take_while(|class| class.name != modelled);
        let methods = below.flat_map(|class| &class.methods).filter(|method| !method.id.is_constructor());
        let kinds = methods.map(|method| match program.resolve_method(MethodRef { owner: modelled, ..method.id }) {
            Some(base) if base.access.is_protected() && base.id.owner != Name::object() => Self::Hooks,
            Some(base) if base.access.is_public() && !base.access.is_static() => Self::Overrides,
            _ => Self::Adds,
        });
        kinds.max().unwrap_or(if receiver == modelled { Self::None } else { Self::Adds })
    }
}
