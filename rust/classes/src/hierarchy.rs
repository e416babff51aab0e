//! Supertypes, resolution and dispatch, by the rules of chapter 5 of the JVM specification.

use crate::{Class, Field, FieldRef, Method, MethodRef, Name, Program, Trace, Type};

pub(crate) struct Ancestry {
    /// The class itself, then its superclasses, then its interfaces.
    types: Vec<Name>,
    /// How many of `types` are the class and its superclasses.
    chain_length: usize,
    /// No supertype is missing.
    complete: bool,
    /// What finding them read.
    trace: Trace,
}

impl Program {
    fn ancestry<'a>(&'a self, class: &'a Class) -> &'a Ancestry {
        let ancestry = class.ancestry.get_or_init(|| {
            let (ancestry, trace) = Trace::record(|| self.find_ancestry(class));
            Ancestry { trace, ..ancestry }
        });
        // The class's own dependency covers its supertypes, but not that the absent ones are needed.
        if !ancestry.complete {
            ancestry.trace.repeat();
        }
        ancestry
    }

    fn find_ancestry(&self, class: &Class) -> Ancestry {
        let mut types = vec![class.name];
        let mut current = Some(class);
        // A damaged hierarchy may be circular.
        while let Some(superclass) = current.and_then(|class| class.superclass).filter(|name| !types.contains(name)) {
            types.push(superclass);
            current = self.class(superclass);
        }
        let (chain_length, mut complete, mut next) = (types.len(), true, 0);
        while let Some(&name) = types.get(next) {
            next += 1;
            let supertype = self.class(name);
            complete &= supertype.is_some();
            for interface in supertype.iter().flat_map(|supertype| &supertype.interfaces) {
                if !types.contains(interface) {
                    types.push(*interface);
                }
            }
        }
        Ancestry { types, chain_length, complete, trace: Trace::default() }
    }

    /// The class itself, then its superclasses nearest first, then all its interfaces. Missing ones are named, but
    /// not what they extend.
    pub fn supertypes(&self, class: Name) -> &[Name] {
        self.class(class).map_or(&[], |class| &self.ancestry(class).types)
    }

    /// The class itself and its superclasses, nearest first, as far as they are present.
    pub fn superclasses(&self, class: Name) -> impl Iterator<Item = &Class> {
        let ancestry = self.class(class).map(|class| self.ancestry(class));
        let chain = ancestry.map_or(&[][..], |ancestry| &ancestry.types[..ancestry.chain_length]);
        chain.iter().map_while(|&name| self.class(name))
    }

    /// Whether the class and all its supertypes are present.
    pub fn is_complete(&self, class: Name) -> bool {
        self.class(class).is_some_and(|class| self.ancestry(class).complete)
    }

    /// The instance fields of an object of this class, those of its superclasses included.
    pub fn instance_fields(&self, class: Name) -> impl Iterator<Item = &Field> {
        self.superclasses(class).flat_map(|class| &class.fields).filter(|field| !field.access.is_static())
    }

    /// Whether an object of class `sub` is an instance of `sup`; arrays too. `None` if a missing class decides it.
    pub fn is_subtype(&self, sub: Name, sup: Name) -> Option<bool> {
        if sub == sup || sup == Name::object() {
            return Some(true);
        }
        if sub.is_array() || sup.is_array() {
            return match (Type::Ref(sub).element(), Type::Ref(sup).element()) {
                (Some(Type::Ref(sub)), Some(Type::Ref(sup))) => self.is_subtype(sub, sup),
                (Some(_), None) => Some(sup == "java/lang/Cloneable" || sup == "java/io/Serializable"),
                _ => Some(false),
            };
        }
        let ancestry = self.ancestry(self.class(sub)?);
        let found = ancestry.types.contains(&sup);
        (found || ancestry.complete).then_some(found)
    }

    /// The declaration of a field that code names through `field.owner`.
    pub fn resolve_field(&self, field: FieldRef) -> Option<&Field> {
        let declared_in =
            |name: Name| self.class(name)?.fields.iter().find(|own| own.id.name == field.name && own.id.ty == field.ty);
        self.superclasses(field.owner).find_map(|class| {
            let interfaces = class.interfaces.iter().flat_map(|&interface| self.supertypes(interface));
            std::iter::once(&class.name).chain(interfaces).find_map(|&name| declared_in(name))
        })
    }

    /// The declaration of a method that code names through `method.owner`. It may be abstract. `None` if there is
    /// none, or if a missing class could hold it.
    pub fn resolve_method(&self, method: MethodRef) -> Option<&Method> {
        let owner = if method.owner.is_array() { Name::object() } else { method.owner };
        let through_interface = self.class(owner)?.access.is_interface();
        let visible = |found: &&Method| !through_interface || found.id.owner == owner || found.access.is_public();
        let in_classes = self.superclasses(owner).find_map(|class| declared(class, method).filter(visible));
        in_classes.or_else(|| {
            let candidates = self.most_specific(owner, method)?;
            candidates.iter().find(|candidate| candidate.has_code()).or(candidates.first()).copied()
        })
    }

    /// The method that a virtual call of `method` runs on an object of exactly the class `receiver`. `None` if the
    /// JVM would raise a linkage error, or if a missing class decides it.
    pub fn dispatch(&self, receiver: Name, method: MethodRef) -> Option<&Method> {
        let receiver = if receiver.is_array() { Name::object() } else { receiver };
        let resolved = self.resolve_method(method);
        if let Some(resolved) = resolved.filter(|resolved| resolved.access.is_private() || resolved.access.is_final()) {
            return Some(resolved);
        }
        let mut candidates =
            self.superclasses(receiver).filter_map(|class| class.method(method.name, method.descriptor));
        let selected = candidates.find(|candidate| match resolved {
            Some(resolved) => self.overrides(candidate, resolved),
            None => is_overridable(candidate),
        });
        match selected {
            Some(selected) => (!selected.access.is_abstract()).then_some(selected),
            None => {
                let mut defaults =
                    self.most_specific(receiver, method)?.into_iter().filter(|candidate| candidate.has_code());
                defaults.next().filter(|_| defaults.next().is_none())
            }
        }
    }

    /// Whether `method` is `base` or overrides it. Both have one name and descriptor, and `method` is the lower.
    fn overrides(&self, method: &Method, base: &Method) -> bool {
        if !is_overridable(method) {
            return false;
        }
        let package = base.id.owner.package();
        // A package-private method is overridden from another package only by way of an exported override in its own.
        let mut between = self.superclasses(method.id.owner).take_while(|class| class.name != base.id.owner);
        let exports_it =
            |class: &Class| class.method(base.id.name, base.id.descriptor).is_some_and(|own| own.access.is_exported());
        base.access.is_exported()
            || method.id.owner.package() == package
            || between.any(|class| class.name.package() == package && exports_it(class))
    }

    /// The declarations in the interfaces of `class` that no other of them overrides.
    fn most_specific(&self, class: Name, method: MethodRef) -> Option<Vec<&Method>> {
        let ancestry = self.ancestry(self.class(class)?);
        let interfaces = ancestry.types[ancestry.chain_length..].iter().filter_map(|&name| self.class(name));
        let all: Vec<&Method> = interfaces
            .filter_map(|class| class.method(method.name, method.descriptor))
            .filter(|own| is_overridable(own))
            .collect();
        let hidden = |own: &Method| {
            all.iter().any(|other| other.id != own.id && self.supertypes(other.id.owner).contains(&own.id.owner))
        };
        ancestry.complete.then(|| all.iter().copied().filter(|own| !hidden(own)).collect())
    }
}

fn is_overridable(method: &Method) -> bool {
    !method.access.is_private() && !method.access.is_static()
}

/// The native methods of `MethodHandle` and `VarHandle` answer to every descriptor.
fn declared(class: &Class, method: MethodRef) -> Option<&Method> {
    class.method(method.name, method.descriptor).or_else(|| {
        let polymorphic = class.name == "java/lang/invoke/MethodHandle" || class.name == "java/lang/invoke/VarHandle";
        class.methods.iter().find(|own| polymorphic && own.id.name == method.name && own.access.is_native())
    })
}
