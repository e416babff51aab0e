//! What is checked, and the questions about the program that no execution changes the answer to.

use heapspec_classes::{FieldRef, Name, Program};
use heapspec_jdk::Trait;
use heapspec_logic::ModelField;
use heapspec_properties::{Bounds, Contract, Library, ModelDecl, Properties, Shape};
use heapspec_summary::Summaries;

use crate::options::Options;

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub program: &'a Program,
    pub properties: &'a Properties,
    pub library: &'a Library,
    /// Of the methods that are checked and of what they call. A call with none starts as its frame.
    pub summaries: &'a Summaries<'a>,
    pub options: Options,
}

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub checker: &'a Checker<'a>,
    pub program: &'a Program,
    pub properties: &'a Properties,
    pub library: &'a Library,
    pub contract: &'a Contract,
    pub bounds: &'a Bounds,
    /// The program starts here, so static fields are as their initialisers leave them.
    pub is_entry: bool,
}

/// The top-level class that this one is nested in, or itself.
pub fn outermost(class: Name) -> &'static str {
    class.as_str().split('$').next().unwrap_or_default()
}

impl<'a> Task<'a> {
    pub fn new(checker: &'a Checker<'a>, contract: &'a Contract, is_entry: bool) -> Task<'a> {
        let Checker { program, properties, library, .. } = *checker;
        Task { checker, program, properties, library, contract, bounds: &contract.bounds, is_entry }
    }

    pub fn is_final(&self, field: FieldRef) -> bool {
        self.program.field(field).is_some_and(|field| field.access.is_final())
    }

    pub fn has(&self, class: Name, inherited: Trait) -> bool {
        inherited.inherited_by(self.program, class)
    }

    pub fn enum_fields(&self, class: Name) -> Option<impl Iterator<Item = FieldRef> + use<'a>> {
        Some(self.program.class(class)?.fields.iter().filter(|field| field.access.is_enum()).map(|field| field.id))
    }

    pub fn is_jdk(&self, class: Name) -> bool {
        self.program.try_class(class).is_some_and(|class| class.is_jdk)
    }

    /// Whether an object of exactly this class stands for one of a class that is not known.
    pub fn is_stand_in(&self, class: Name) -> bool {
        self.program.try_class(class).is_some_and(|class| !class.is_concrete())
    }

    /// Whether it has no subtypes that matter: an enum's are its constants, and a missing class's are not known.
    pub fn is_leaf(&self, class: Name) -> bool {
        self.program.try_class(class).is_none_or(|it| it.access.is_final()) || self.is_enum(class)
    }

    pub fn is_subtype(&self, sub: Name, sup: Name) -> bool {
        self.program.is_subtype(sub, sup) == Some(true)
    }

    /// Whether `class` is a part of the JDK other than the class under check and its nested classes.
    pub fn is_platform(&self, class: Name) -> bool {
        self.is_jdk(class) && outermost(class) != outermost(self.contract.method.owner)
    }

    pub fn is_modelled(&self, class: Name) -> bool {
        self.library.class(self.program, class).is_some()
    }

    pub fn starts_with_program(&self, class: Name) -> bool {
        self.is_entry && !self.is_jdk(class)
    }

    pub fn is_enum(&self, class: Name) -> bool {
        !Trait::Enum.of(class) && self.has(class, Trait::Enum)
    }

    /// Whether its `equals` and the like go through its members. Collections that hold each other make those run wild.
    pub fn is_container(&self, class: Name) -> bool {
        class.is_array() || self.has(class, Trait::Collection) || self.has(class, Trait::Entry)
    }

    pub fn model_fields(&self, class: Name) -> Vec<ModelDecl> {
        let bundled = self.library.class(self.program, class).into_iter().flat_map(|model| &model.fields);
        let written = self.properties.models.iter().filter(|model| self.is_subtype(class, model.field.owner));
        bundled.chain(written).cloned().collect()
    }

    fn declaration(&self, field: ModelField) -> Option<&ModelDecl> {
        self.properties.models.iter().find(|model| model.field == field).or_else(|| self.library.model(field))
    }

    pub fn shape_of(&self, field: ModelField) -> Option<Shape> {
        self.declaration(field).map(|model| model.shape)
    }

    pub fn is_hidden(&self, field: ModelField) -> bool {
        self.declaration(field).is_some_and(|model| model.hidden)
    }

    pub fn bound_of(&self, class: Name) -> usize {
        let own = self.bounds.classes.iter().find(|bound| bound.0.class() == Some(class));
        let inherited =
            || self.bounds.classes.iter().find(|bound| bound.0.class().is_some_and(|it| self.is_subtype(class, it)));
        own.or_else(inherited).map_or(self.bounds.objects(), |bound| bound.1) as usize
    }
}
