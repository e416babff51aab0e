//! What a client can name, construct and call.

use heapspec_classes::{Access, Class, Method, MethodRef, Name, Program, Type};
use heapspec_ir::{Op, body};

const MAX_SUBTYPES: usize = 64;

/// A constructor or method that a client can call.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    /// Its owner is a type that the client can name.
    pub id: MethodRef,
    pub is_static: bool,
    pub params: Vec<Type>,
    pub param_names: Vec<Name>,
    pub result: Option<Type>,
    /// Another of the same name takes as many arguments, so source code has to state their types.
    pub is_overloaded: bool,
}

/// A client in the package of the class under study, or outside the JDK if that is where the class is.
#[derive(Clone, Copy)]
pub(crate) struct Client<'p> {
    pub program: &'p Program,
    pub package: Option<&'static str>,
}

impl<'p> Client<'p> {
    pub fn can_name(&self, name: Name) -> bool {
        if name.is_array() {
            return Type::Ref(name).element().and_then(Type::class).is_none_or(|element| self.can_name(element));
        }
        let Some(class) = self.program.try_class(name) else { return false };
        let is_local = name.java_name().contains('$');
        match class.enclosing {
            _ if is_local => false,
            // The flags of a private nested class are those of a package-private one.
            Some(outer) => {
                class.access.is_public() && name.starts_with(outer.as_str()) && name != outer && self.can_name(outer)
            }
            None => class.access.is_public() || self.package == Some(name.package()),
        }
    }

    /// A public class is studied through its public members.
    fn can_call(&self, class: &Class, access: Access) -> bool {
        let is_internal =
            !class.access.is_public() && !access.is_private() && self.package == Some(class.name.package());
        !access.is_synthetic() && (access.is_public() || is_internal)
    }

    fn member(&self, owner: Name, method: &Method) -> Member {
        let rivals = self.program.supertypes(owner).iter().filter_map(|name| self.program.try_class(*name));
        let rivals = rivals.filter(|class| class.name == owner || !method.id.is_constructor());
        let params = &method.signature.params;
        let is_rival = |other: &Method| {
            other.id.name == method.id.name
                && other.signature.params.len() == params.len()
                && other.signature.params != *params
        };
        let receivers = usize::from(!method.access.is_static());
        let names = body(self.program, method.id).map(|code| code.param_names().split_off(receivers));
        Member {
            id: MethodRef { owner, ..method.id },
            is_static: method.access.is_static(),
            params: params.clone(),
            param_names: names.unwrap_or_else(|_| (0..params.len()).map(|i| Name::new(&format!("arg{i}"))).collect()),
            result: if method.id.is_constructor() { Some(Type::Ref(owner)) } else { method.signature.result },
            is_overloaded: rivals.flat_map(|class| &class.methods).any(is_rival),
        }
    }

    /// The instance methods of an object of exactly `class`, by name, without those that `Object` gives it.
    pub fn methods(&self, class: Name) -> Vec<Member> {
        let mut members: Vec<Member> = Vec::new();
        for owner in self.program.supertypes(class).iter().filter_map(|name| self.program.try_class(*name)) {
            let through = if self.can_name(class) { class } else { owner.name };
            if owner.name == Name::object() || !self.can_name(through) {
                continue;
            }
            for method in owner.methods.iter().filter(|m| !m.access.is_static() && !m.id.name.starts_with('<')) {
                let is_listed =
                    members.iter().any(|own| own.id.name == method.id.name && own.params == method.signature.params);
                let Some(target) = self.program.dispatch(class, method.id) else { continue };
                // Through its own class, a generic method is called by its override's signature.
                let is_replaced = through == class && target.access.is_bridge() && owner.access.is_public();
                if self.can_call(owner, method.access)
                    && !is_listed
                    && !is_replaced
                    && target.id.owner != Name::object()
                {
                    members.push(self.member(through, method));
                }
            }
        }
        members.sort_by_key(|member| (member.id.name, member.params.len(), member.id.descriptor));
        members
    }

    /// The constructors of `class`. An inner class has none: its outer object makes it.
    pub fn constructors(&self, class: &Class) -> Vec<Member> {
        let is_inner = class.fields.iter().any(|field| field.id.name.starts_with("this$"));
        if !class.is_concrete() || is_inner || !self.can_name(class.name) {
            return Vec::new();
        }
        let constructors = class.methods.iter().filter(|m| m.id.is_constructor() && self.can_call(class, m.access));
        constructors.map(|method| self.member(class.name, method)).collect()
    }

    /// The static methods of `owner` that allocate a `class` and can return it.
    pub fn factories(&self, owner: &Class, class: Name) -> Vec<Member> {
        let returns_it = |method: &Method| {
            let result = method.signature.result.and_then(Type::class);
            result.is_some_and(|result| self.program.is_subtype(class, result) == Some(true))
        };
        let statics =
            owner.methods.iter().filter(|m| m.access.is_static() && self.can_call(owner, m.access) && returns_it(m));
        let factories = statics.filter(|method| self.can_name(owner.name) && self.allocates(method.id, class, 2));
        factories.map(|method| self.member(owner.name, method)).collect()
    }

    /// Whether `method`, or a method of its own class that it calls, allocates a `class`.
    fn allocates(&self, method: MethodRef, class: Name, depth: u32) -> bool {
        let instructions = body(self.program, method).into_iter().flat_map(|code| code.insts());
        instructions.into_iter().any(|inst| match &inst.op {
            Op::New(made) => *made == class,
            Op::Call(call) => {
                depth > 0 && call.method.owner == method.owner && self.allocates(call.method, class, depth - 1)
            }
            _ => false,
        })
    }

    /// The classes that allocate `class`, among those around it and those that its constructors take.
    pub fn makers(&self, class: &Class) -> Vec<&'p Class> {
        let constructors = class.methods.iter().filter(|method| method.id.is_constructor());
        let mut candidates: Vec<Name> = class.enclosing.into_iter().collect();
        candidates.extend(constructors.flat_map(|method| &method.signature.params).filter_map(|ty| ty.class()));
        let is_maker = |name: &Name| {
            let methods = self.program.try_class(*name).into_iter().flat_map(|maker| &maker.methods);
            *name != class.name && methods.into_iter().any(|method| self.allocates(method.id, class.name, 0))
        };
        candidates.retain(is_maker);
        if let (true, Some(outer)) = (candidates.is_empty(), class.enclosing) {
            let nest = format!("{outer}$");
            candidates.extend(self.program.class_names().filter(|name| name.starts_with(&nest)).filter(is_maker));
        }
        candidates.sort();
        candidates.dedup();
        candidates.into_iter().filter_map(|name| self.program.try_class(name)).collect()
    }

    /// The classes whose objects the methods of `class` allocate and return.
    pub fn products(&self, class: &Class) -> Vec<Name> {
        let mut products = Vec::new();
        for method in class.methods.iter().filter(|m| !m.access.is_static() && self.can_call(class, m.access)) {
            let Some(result) = method.signature.result.and_then(Type::class) else { continue };
            for inst in body(self.program, method.id).into_iter().flat_map(|code| code.insts()) {
                if let Op::New(made) = inst.op
                    && !products.contains(&made)
                    && self.program.is_subtype(made, result) == Some(true)
                {
                    products.push(made);
                }
            }
        }
        products
    }

    /// The concrete classes that can stand for `class`: itself, or its subclasses in its package, smallest first.
    pub fn stand_ins(&self, class: &'p Class) -> Vec<&'p Class> {
        if class.is_concrete() {
            return vec![class];
        }
        let package = class.name.package();
        // Asking for the subtypes of a class of the JDK would read all of the JDK.
        let neighbours: Vec<Name> = match class.is_jdk {
            true => self.program.class_names().filter(|name| name.starts_with(package)).collect(),
            false => self.program.subtypes(class.name, MAX_SUBTYPES).unwrap_or_default(),
        };
        let neighbours = neighbours.into_iter().filter(|name| name.package() == package && !name.contains('$'));
        let subclasses = neighbours.filter_map(|name| self.program.try_class(name)).filter(|own| {
            own.is_concrete() && self.program.superclasses(own.name).any(|ancestor| ancestor.name == class.name)
        });
        let mut found: Vec<&Class> = subclasses.collect();
        found.sort_by_key(|own| (self.program.instance_fields(own.name).count(), own.name));
        found
    }
}
