//! Generic types, read from `Signature` attributes. They only choose among fields of one name and tell numbers from
//! objects, so whatever cannot be read falls back to the erased type.

use heapspec_classes::{Class, Field, Method, Name, Program, Type};

const DEEPEST: u32 = 8;

#[derive(Clone, Debug, PartialEq)]
pub struct Generic {
    pub ty: Type,
    /// Empty for a raw type. An array has its element here.
    pub arguments: Vec<Generic>,
}

impl From<Type> for Generic {
    fn from(ty: Type) -> Self {
        Self { ty, arguments: Vec::new() }
    }
}

type Bindings<'a> = Vec<(&'a str, Generic)>;

impl Generic {
    fn object() -> Self {
        Type::object().into()
    }

    pub fn argument(&self, position: usize) -> Generic {
        self.arguments.get(position).cloned().unwrap_or_else(Self::object)
    }

    pub fn element(&self) -> Option<Generic> {
        let erased = self.ty.element()?;
        Some(self.arguments.first().cloned().unwrap_or(erased.into()))
    }

    /// This type as its supertype `target`, with the arguments that it gives to it.
    pub fn seen_as(&self, program: &Program, target: Name) -> Generic {
        let mut current = self.clone();
        for _ in 0..4 * DEEPEST {
            let Some(class) = current.ty.class().and_then(|name| program.try_class(name)) else { break };
            if class.name == target {
                return current;
            }
            let leads_there =
                |parent: &Generic| parent.ty.class().is_some_and(|it| program.supertypes(it).contains(&target));
            let Some(parent) = parents(class, &current.arguments).into_iter().find(leads_there) else { break };
            current = parent;
        }
        Type::Ref(target).into()
    }

    /// The type of a field in an object of this type.
    pub fn field_type(&self, program: &Program, field: &Field) -> Generic {
        let read = || {
            let signature = field.generic_signature?.as_str();
            let owner = self.seen_as(program, field.id.owner);
            let (bindings, _) = class_bindings(program.try_class(field.id.owner)?, &owner.arguments);
            Reader(signature).ty(&bindings, 0)
        };
        read().filter(|found| *found != Self::object()).unwrap_or(field.id.ty.into())
    }
}

/// The types of a method's parameters and of its result.
pub fn method_types(class: &Class, method: &Method) -> (Vec<Generic>, Option<Generic>) {
    let read = || {
        let mut reader = Reader(method.generic_signature?.as_str());
        let (mut bindings, _) = class_bindings(class, &[]);
        reader.type_parameters(&mut bindings)?;
        reader.eat('(').then_some(())?;
        let mut parameters = Vec::new();
        while !reader.eat(')') {
            parameters.push(reader.ty(&bindings, 0)?);
        }
        (parameters.len() == method.signature.params.len()).then(|| (parameters, reader.ty(&bindings, 0)))
    };
    read().unwrap_or_else(|| {
        (method.signature.params.iter().map(|&ty| ty.into()).collect(), method.signature.result.map(Generic::from))
    })
}

/// The position of one of a class's type parameters.
pub fn type_parameter(class: &Class, name: &str) -> Option<usize> {
    class_bindings(class, &[]).0.iter().position(|(own, _)| *own == name)
}

/// Each type parameter with its argument, or else its bound; and the rest of the signature.
fn class_bindings(class: &Class, arguments: &[Generic]) -> (Bindings<'static>, Reader<'static>) {
    let mut reader = Reader(class.generic_signature.map_or("", Name::as_str));
    let mut bindings = Vec::new();
    reader.type_parameters(&mut bindings);
    for ((_, bound), argument) in bindings.iter_mut().zip(arguments).filter(|(_, it)| it.ty != Type::object()) {
        *bound = argument.clone();
    }
    (bindings, reader)
}

fn parents(class: &Class, arguments: &[Generic]) -> Vec<Generic> {
    let (bindings, mut reader) = class_bindings(class, arguments);
    let erased = class.superclass.iter().chain(&class.interfaces).map(|&name| Type::Ref(name).into());
    std::iter::from_fn(|| reader.ty(&bindings, 0)).chain(erased).collect()
}

struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn eat(&mut self, c: char) -> bool {
        self.0.strip_prefix(c).map(|rest| self.0 = rest).is_some()
    }

    fn until(&mut self, ends: &[char]) -> Option<&'a str> {
        let (taken, rest) = self.0.split_at(self.0.find(ends)?);
        self.0 = rest;
        Some(taken)
    }

    fn type_parameters(&mut self, bindings: &mut Bindings<'a>) -> Option<()> {
        if !self.eat('<') {
            return Some(());
        }
        while !self.eat('>') {
            let name = self.until(&[':'])?;
            let mut first_bound = None;
            while self.eat(':') {
                if !self.0.starts_with(':') {
                    first_bound.get_or_insert(self.ty(bindings, 0)?);
                }
            }
            bindings.push((name, first_bound?));
        }
        Some(())
    }

    fn ty(&mut self, bindings: &Bindings, depth: u32) -> Option<Generic> {
        if depth > DEEPEST {
            return None;
        }
        let letter = self.0.get(..1)?;
        self.0 = &self.0[1..];
        match letter {
            "*" => Some(Generic::object()),
            "+" => self.ty(bindings, depth + 1),
            "-" => self.ty(bindings, depth + 1).map(|_| Generic::object()),
            "[" => {
                let element = self.ty(bindings, depth + 1)?;
                Some(Generic { ty: Type::Ref(element.ty.array_class()), arguments: vec![element] })
            }
            "T" => {
                let name = self.until(&[';'])?;
                self.eat(';');
                Some(bindings.iter().rfind(|(own, _)| *own == name).map_or_else(Generic::object, |(_, it)| it.clone()))
            }
            "L" => self.class_type(bindings, depth),
            _ => Type::parse(letter).map(Generic::from),
        }
    }

    fn class_type(&mut self, bindings: &Bindings, depth: u32) -> Option<Generic> {
        let mut name = String::new();
        loop {
            name.push_str(self.until(&['<', '.', ';'])?);
            let mut arguments = Vec::new();
            if self.eat('<') {
                while !self.eat('>') {
                    arguments.push(self.ty(bindings, depth + 1)?);
                }
            }
            if self.eat(';') {
                return Some(Generic { ty: Type::Ref(Name::new(&name)), arguments });
            }
            self.eat('.').then(|| name.push('$'))?;
        }
    }
}
