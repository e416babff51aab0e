//! What the name of a class means in one file, by Java's rules.

use heapspec_classes::{Class, Name, Program, Type};

use crate::syntax::ast::{File, Ident, TypeName};
use crate::text::{Fallible, Fault};

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub program: &'a Program,
    pub file: &'a File,
    /// The class whose block this is.
    pub inside: Option<&'a Class>,
    /// What a bundled model's `each` has made a name stand for.
    pub alias: Option<(&'a str, Type)>,
}

fn last_part(path: &str) -> &str {
    path.rsplit(['.', '/', '$']).next().unwrap_or(path)
}

impl<'a> Scope<'a> {
    fn package(&self) -> &str {
        self.file.package.as_ref().map_or("", |package| &package.text)
    }

    /// A class nested in `outer` or in a supertype of it.
    pub fn nested(&self, outer: Name, name: &str) -> Option<&'a Class> {
        let supertypes = self.program.supertypes(outer).iter();
        supertypes.into_iter().find_map(|owner| self.program.try_class(Name::new(&format!("{owner}${name}"))))
    }

    /// The class of the block, then those that it is nested in.
    pub fn enclosing(&self) -> impl Iterator<Item = &'a Class> {
        let program = self.program;
        std::iter::successors(self.inside, move |class| program.try_class(class.enclosing?)).take(32)
    }

    fn simple(&self, name: &str) -> Option<&'a Class> {
        let within = |package: &str| self.program.find_class(format!("{package}.{name}").trim_start_matches('.'));
        let own =
            |class: &'a Class| self.nested(class.name, name).or((last_part(&class.name) == name).then_some(class));
        let imported = self.file.imports.iter().find(|import| last_part(&import.text) == name);
        (self.enclosing().find_map(own))
            .or_else(|| self.program.find_class(&imported?.text))
            .or_else(|| within(self.package()))
            .or_else(|| self.file.wildcards.iter().find_map(|package| within(&package.text)))
            .or_else(|| within("java.lang"))
    }

    pub fn find(&self, path: &str) -> Option<&'a Class> {
        const LONGEST: usize = 1_000;
        if path.len() > LONGEST {
            return None;
        }
        let mut parts = path.split('.');
        let relative = self.simple(parts.next()?);
        let relative = relative.and_then(|outer| parts.try_fold(outer, |outer, part| self.nested(outer.name, part)));
        relative.or_else(|| path.contains('.').then(|| self.program.find_class(path))?)
    }

    pub fn class(&self, name: &Ident) -> Fallible<&'a Class> {
        self.find(&name.text).ok_or_else(|| self.no_class(name))
    }

    pub fn no_class(&self, name: &Ident) -> Box<Fault> {
        let fault = Fault::new(name.span, format!("there is no class `{}`", name.text));
        let wanted = last_part(&name.text);
        let elsewhere = self.program.class_names().filter(|class| last_part(class) == wanted);
        let likeliest =
            |class: &Name| (!self.program.is_input(*class), !class.starts_with("java/"), class.len(), *class);
        match elsewhere.min_by_key(likeliest) {
            Some(class) if self.program.is_input(class) || class.starts_with("java/") => {
                fault.help(format!("did you mean `{}`? Write it in full, or import it", class.java_name()))
            }
            _ => fault.suggest(&name.text, self.visible_names()),
        }
    }

    /// Every way to write a class that is near at hand.
    pub fn visible_names(&self) -> Vec<String> {
        let package = self.package().replace('.', "/");
        let mut names: Vec<String> =
            self.file.imports.iter().map(|import| last_part(&import.text).to_owned()).collect();
        for class in self.program.class_names() {
            if class.package() == package || class.package() == "java/lang" {
                names.push(class.java_name()[class.package().len()..].trim_start_matches('.').to_owned());
            }
            if self.inside.is_some_and(|own| class.strip_prefix(&*own.name).is_some_and(|it| it.starts_with('$'))) {
                names.push(last_part(&class).to_owned());
            }
            if self.program.is_input(class) || class.package() == "java/util" {
                names.push(class.java_name());
            }
        }
        names
    }

    pub fn find_type(&self, path: &str) -> Option<Type> {
        let aliased = self.alias.filter(|alias| alias.0 == path).map(|alias| alias.1);
        aliased.or(Type::from_keyword(path)).or_else(|| self.find(path).map(|class| Type::Ref(class.name)))
    }

    pub fn ty(&self, written: &TypeName) -> Fallible<Type> {
        let name = &written.name;
        let element = self.find_type(&name.text).or((name.text == "Int").then_some(Type::Int));
        let element = element.ok_or_else(|| self.no_class(name))?;
        Ok((0..written.dimensions).fold(element, |ty, _| Type::Ref(ty.array_class())))
    }
}
