//! The classes that an emulated client uses together, and the arguments that it passes.

use crate::api::{Client, Member};
use crate::heap::{Heap, Kind, Object, Val};
use crate::run::Interpreter;
use crate::run::trace::Doubt;
use crate::throws::has_guarded_throw;
use heapspec_classes::{Class, Name, Type};
use heapspec_ir::Const;
use rustc_hash::FxHashMap;
use std::rc::Rc;

const MAX_CLASSES: usize = 5;
const MAX_CREATORS: usize = 4;
pub(crate) const ARRAY_LENGTH: usize = 2;

/// An argument, as a client would write it.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    /// A number, a string or null.
    Constant(Const),
    Array(Name),
    /// An implementation of this interface that does nothing.
    Stub(Name),
    /// One of the objects that the client holds, by position.
    Held(usize),
    Made(Rc<Member>, Vec<Argument>),
}

/// A class of which the client holds objects.
pub(crate) struct Role {
    pub class: Name,
    pub creators: Vec<Rc<Member>>,
    pub methods: Vec<Rc<Member>>,
    /// How many of them the client holds at most.
    pub most: usize,
}

pub(crate) struct Component<'p> {
    pub client: Client<'p>,
    /// The class under study comes first.
    pub roles: Vec<Role>,
    samples: FxHashMap<Type, Vec<Argument>>,
}

impl<'p> Component<'p> {
    /// `subject`, the classes that make it, `products`, and the classes with state that it keeps hold of.
    pub fn around(interpreter: &mut Interpreter<'p>, subject: &'p Class, products: &[Name]) -> Component<'p> {
        let program = interpreter.program;
        let client = Client { program, package: (!subject.is_jdk).then(|| subject.name.package()) };
        let mut component = Component { client, roles: Vec::new(), samples: FxHashMap::default() };
        component.add(interpreter, subject, if products.is_empty() { 2 } else { 1 });
        for product in products.iter().filter_map(|name| program.try_class(*name)) {
            component.add(interpreter, product, 2);
        }
        if component.roles.iter().all(|role| role.creators.is_empty()) {
            return component;
        }
        component.list_methods();
        let role = &component.roles[0];
        let params = role.creators.iter().chain(&role.methods).flat_map(|member| &member.params);
        let mut kept: Vec<Name> = params.filter_map(|ty| ty.class()).collect();
        kept.retain(|name| program.instance_fields(subject.name).any(|field| field.id.ty == Type::Ref(*name)));
        for class in kept.into_iter().filter(|name| *name != Name::string()).filter_map(|name| program.try_class(name))
        {
            let is_plain_class = !class.access.is_interface() && !class.access.is_enum();
            if is_plain_class && let Some((part, _)) = component.stand_in(interpreter, class, 1) {
                match has_guarded_throw(program, part) {
                    true => component.add(interpreter, part, 2),
                    false if !part.is_jdk && !client.methods(part.name).is_empty() => {
                        component.add(interpreter, part, 1)
                    }
                    false => {}
                }
            }
        }
        component.list_methods();
        for index in 0..component.roles.len() {
            component.choose_creators(interpreter, index);
        }
        component
    }

    fn add(&mut self, interpreter: &mut Interpreter<'p>, class: &'p Class, most: usize) {
        if self.roles.len() >= MAX_CLASSES || self.role_of(class.name).is_some() {
            return;
        }
        let client = self.client;
        let mut creators = client.constructors(class);
        let makers = if creators.is_empty() { client.makers(class) } else { Vec::new() };
        creators.extend(makers.iter().copied().chain([class]).flat_map(|owner| client.factories(owner, class.name)));
        let shared = |members: Vec<Member>| members.into_iter().map(Rc::new).collect();
        let is_made_statically = !creators.is_empty();
        self.roles.push(Role { class: class.name, creators: shared(creators), methods: Vec::new(), most });
        for maker in makers.into_iter().filter(|_| !is_made_statically) {
            let concrete = if maker.is_concrete() {
                Some(maker)
            } else {
                self.stand_in(interpreter, maker, 1).map(|found| found.0)
            };
            concrete.into_iter().for_each(|maker| self.add(interpreter, maker, 1));
        }
    }

    fn list_methods(&mut self) {
        for role in self.roles.iter_mut().filter(|role| role.methods.is_empty()) {
            role.methods = self.client.methods(role.class).into_iter().map(Rc::new).collect();
        }
    }

    /// Keeps the simplest ways to make an object: for the subject a few, and for the other classes one.
    fn choose_creators(&mut self, interpreter: &mut Interpreter<'p>, index: usize) {
        let mut creators = std::mem::take(&mut self.roles[index].creators);
        let own = Type::Ref(self.roles[index].class);
        let held = self.roles.iter().map(|role| role.class).collect::<Vec<_>>();
        let program = self.client.program;
        let is_held = |ty: &Type| {
            ty.class().is_some_and(|to| held.iter().any(|class| program.superclasses(*class).any(|c| c.name == to)))
        };
        creators.retain(|creator| !creator.params.contains(&own));
        let is_simple = |creator: &Rc<Member>| creator.params.iter().all(|ty| is_plain(*ty) || is_held(ty));
        creators.sort_by_key(|creator| {
            (!is_simple(creator), creator.params.len(), !creator.params.iter().all(|ty| is_plain(*ty)))
        });
        let count = if index == 0 {
            creators.iter().filter(|creator| is_simple(creator)).count().clamp(1, MAX_CREATORS)
        } else {
            1
        };
        let works =
            |creator: &Rc<Member>| creator.params.iter().any(is_held) || self.trial(interpreter, creator, 1).is_some();
        self.roles[index].creators = creators.into_iter().filter(works).take(count).collect();
    }

    pub fn role_of(&self, class: Name) -> Option<usize> {
        self.roles.iter().position(|role| role.class == class)
    }

    /// Values of `ty`, other than the objects that the client holds. None if it has no way to make one.
    pub fn samples(&mut self, interpreter: &mut Interpreter<'p>, ty: Type, depth: u32) -> Vec<Argument> {
        if let Some(known) = self.samples.get(&ty) {
            return known.clone();
        }
        let program = self.client.program;
        let constants = |constants: &[Const]| constants.iter().copied().map(Argument::Constant).collect();
        let samples = match ty {
            Type::Long => constants(&[Const::Long(1), Const::Long(0)]),
            Type::Float => constants(&[Const::Float(1f32.to_bits())]),
            Type::Double => constants(&[Const::Double(1f64.to_bits())]),
            Type::Ref(class) if !self.client.can_name(class) => Vec::new(),
            Type::Ref(class) if class.is_array() => vec![Argument::Array(class)],
            Type::Ref(class) if program.is_subtype(Name::string(), class) == Some(true) => {
                constants(&[Const::String("a".into()), Const::String("b".into())])
            }
            Type::Ref(name) => match program.try_class(name) {
                Some(class) if class.access.is_interface() => {
                    class.permitted_subclasses.is_empty().then_some(Argument::Stub(name)).into_iter().collect()
                }
                Some(class) if depth > 0 => {
                    self.stand_in(interpreter, class, depth - 1).map(|found| found.1).into_iter().collect()
                }
                _ => return Vec::new(),
            },
            _ => constants(&[Const::Int(1), Const::Int(0)]),
        };
        self.samples.entry(ty).or_insert(samples).clone()
    }

    /// A concrete class for `class`, with an expression that surely makes one.
    fn stand_in(
        &mut self,
        interpreter: &mut Interpreter<'p>,
        class: &'p Class,
        depth: u32,
    ) -> Option<(&'p Class, Argument)> {
        let client = self.client;
        let candidates = client.stand_ins(class);
        candidates.into_iter().take(8).find_map(|candidate| {
            let mut creators = client.constructors(candidate);
            creators.extend(client.factories(candidate, candidate.name));
            creators
                .retain(|creator| depth > 0 && class.is_concrete() || creator.params.iter().all(|ty| is_plain(*ty)));
            creators.sort_by_key(|creator| creator.params.len());
            let mut trials =
                creators.into_iter().take(2).filter_map(|creator| self.trial(interpreter, &Rc::new(creator), depth));
            let allowed = if class.is_concrete() { Doubt::Abstracted } else { Doubt::None };
            let (made, _) = trials.find(|(_, doubt)| *doubt <= allowed)?;
            (class.is_concrete() || self.is_ready(interpreter, candidate.name, &made)).then_some((candidate, made))
        })
    }

    /// Whether the object can be used as it is: a pipe that is not connected is a poor example of a stream.
    fn is_ready(&self, interpreter: &mut Interpreter<'p>, class: Name, made: &Argument) -> bool {
        let methods = self.client.methods(class);
        methods.iter().filter(|method| method.params.iter().all(|ty| *ty == Type::Int)).all(|method| {
            interpreter.begin(Heap::default());
            let object = made.evaluate(interpreter, &[]);
            object.is_some() && interpreter.invoke(method.id, object, &vec![Val::int(1); method.params.len()]).is_ok()
        })
    }

    /// A call of `creator` that returns, and how sure that is.
    fn trial(
        &mut self,
        interpreter: &mut Interpreter<'p>,
        creator: &Rc<Member>,
        depth: u32,
    ) -> Option<(Argument, Doubt)> {
        let first = |ty: &Type| self.samples(interpreter, *ty, depth).into_iter().next();
        let made = Argument::Made(creator.clone(), creator.params.iter().map(first).collect::<Option<_>>()?);
        interpreter.begin(Heap::default());
        made.evaluate(interpreter, &[])?;
        Some((made, interpreter.trace.doubt))
    }
}

fn is_plain(ty: Type) -> bool {
    ty.class()
        .is_none_or(|class| class == Name::string() || class == Name::object() || class.len() == 2 && class.is_array())
}

impl Argument {
    /// `None` if making it throws.
    pub fn evaluate(&self, interpreter: &mut Interpreter, held: &[Val]) -> Option<Val> {
        Some(match self {
            Argument::Constant(constant) => interpreter.constant(*constant),
            Argument::Array(class) => interpreter.allocate(Object::array(*class, ARRAY_LENGTH)),
            Argument::Stub(interface) => interpreter.allocate(Object::new(*interface, Kind::Stub)),
            Argument::Held(position) => held[*position],
            Argument::Made(creator, arguments) => {
                let values: Vec<Val> =
                    arguments.iter().map(|own| own.evaluate(interpreter, held)).collect::<Option<_>>()?;
                interpreter.invoke(creator.id, None, &values).ok()?
            }
        })
    }

    pub fn uses_stub(&self) -> bool {
        match self {
            Argument::Stub(_) => true,
            Argument::Made(_, arguments) => arguments.iter().any(Argument::uses_stub),
            _ => false,
        }
    }
}
