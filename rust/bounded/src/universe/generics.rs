//! Declared types with their generic arguments, which say what a collection or a node may hold.

use heapspec_classes::{FieldRef, MethodRef, Name, Type};
use heapspec_properties::{Column, ModelDecl};

use super::Universe;

/// Arguments nested deeper are forgotten, so that a type cannot grow without end.
const MAX_DEPTH: usize = 4;

/// A wildcard or a free variable is replaced by its bound. An array's one argument is its element type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Generic {
    pub ty: Type,
    /// Empty if all would be `Object`.
    arguments: Vec<Generic>,
    /// A type variable with no bound: what generic code holds without looking inside.
    pub is_variable: bool,
}

type Variables = Vec<(&'static str, Generic)>;

impl Generic {
    pub fn erased(ty: Type) -> Generic {
        Generic { ty, arguments: Vec::new(), is_variable: false }
    }

    fn variable() -> Generic {
        Generic { is_variable: true, ..Generic::raw(Name::object()) }
    }

    pub fn raw(class: Name) -> Generic {
        Generic::erased(Type::Ref(class))
    }

    fn new(ty: Type, mut arguments: Vec<Generic>) -> Generic {
        let is_plain = |argument: &Generic| {
            argument.arguments.is_empty() && (argument.ty == Type::object() || ty.element().is_some())
        };
        if arguments.iter().all(is_plain) || arguments.iter().any(|argument| argument.depth() >= MAX_DEPTH) {
            arguments.clear();
        }
        Generic { ty, arguments, is_variable: false }
    }

    fn depth(&self) -> usize {
        1 + self.arguments.iter().map(Generic::depth).max().unwrap_or(0)
    }

    /// `Object` for a primitive.
    pub fn class(&self) -> Name {
        self.ty.class().unwrap_or(Name::object())
    }

    pub fn argument(&self, position: usize) -> Generic {
        self.arguments.get(position).cloned().unwrap_or(Generic::variable())
    }

    pub fn element(&self) -> Option<Generic> {
        self.ty.element().map(|element| self.arguments.first().cloned().unwrap_or(Generic::erased(element)))
    }
}

/// Reads a `Signature` attribute. The JVM does not verify these, so any step may fail.
struct Reader(&'static str);

impl Reader {
    fn eat(&mut self, mark: char) -> bool {
        self.0.strip_prefix(mark).map(|rest| self.0 = rest).is_some()
    }

    fn until(&mut self, marks: &[char]) -> Option<&'static str> {
        let (word, rest) = self.0.split_at(self.0.find(marks)?);
        self.0 = rest;
        Some(word)
    }

    /// Adds each declared variable, as the argument that `given` has for it or else as its bound.
    fn parameters(&mut self, given: &[Generic], variables: &mut Variables) -> Option<()> {
        if !self.eat('<') {
            return Some(());
        }
        for position in 0.. {
            if self.eat('>') {
                break;
            }
            let (name, mut bounds) = (self.until(&[':'])?, Vec::new());
            while self.eat(':') {
                if !self.0.starts_with(':') {
                    bounds.push(self.generic(variables)?);
                }
            }
            let argument = given.get(position).filter(|argument| argument.ty != Type::object());
            let bound = bounds.first().filter(|bound| bound.ty != Type::object());
            variables.push((name, argument.or(bound).cloned().unwrap_or(Generic::variable())));
        }
        Some(())
    }

    fn generic(&mut self, variables: &Variables) -> Option<Generic> {
        if self.eat('[') {
            let element = self.generic(variables)?;
            return Some(Generic::new(Type::Ref(element.ty.array_class()), vec![element]));
        }
        if self.eat('T') {
            let name = self.until(&[';'])?;
            self.eat(';');
            return Some(
                variables.iter().rfind(|entry| entry.0 == name).map_or(Generic::variable(), |entry| entry.1.clone()),
            );
        }
        if !self.eat('L') {
            let (letter, rest) = self.0.split_at_checked(1)?;
            self.0 = rest;
            return Type::parse(letter).map(Generic::erased);
        }
        let mut name = String::new();
        loop {
            name += self.until(&['<', '.', ';'])?;
            let arguments = if self.eat('<') { self.arguments(variables)? } else { Vec::new() };
            if self.eat(';') {
                return Some(Generic::new(Type::Ref(Name::new(&name)), arguments));
            }
            self.eat('.').then(|| name.push('$'))?;
        }
    }

    fn arguments(&mut self, variables: &Variables) -> Option<Vec<Generic>> {
        let mut arguments = Vec::new();
        while !self.eat('>') {
            let is_unbounded = self.eat('*') || self.eat('-') && self.generic(variables).is_some();
            arguments.push(if is_unbounded {
                Generic::variable()
            } else {
                self.eat('+');
                self.generic(variables)?
            });
        }
        Some(arguments)
    }
}

impl Universe<'_> {
    /// The class's own variables, and its direct supertypes in terms of them.
    fn open(&self, ty: &Generic) -> (Variables, Vec<Generic>) {
        let Some(class) = self.program.try_class(ty.class()) else { return Default::default() };
        let mut variables = Vec::new();
        let generic = class.generic_signature.and_then(|signature| {
            let mut reader = Reader(signature.as_str());
            reader.parameters(&ty.arguments, &mut variables)?;
            Some(std::iter::from_fn(|| reader.generic(&variables)).collect())
        });
        let erased = || class.superclass.iter().chain(&class.interfaces).map(|&name| Generic::raw(name)).collect();
        (variables, generic.unwrap_or_else(erased))
    }

    /// `ty` seen as one of its supertypes.
    pub fn as_supertype(&self, ty: &Generic, class: Name) -> Generic {
        let mut current = ty.clone();
        for _ in self.program.supertypes(ty.class()).iter().filter(|_| class != Name::object()) {
            if current.class() == class {
                return current;
            }
            let Some(next) =
                self.open(&current).1.into_iter().find(|parent| self.task.is_subtype(parent.class(), class))
            else {
                break;
            };
            current = next;
        }
        Generic::raw(class)
    }

    /// `class` with the arguments that make it a `declared`, unless none do.
    pub fn as_subtype(&self, declared: &Generic, class: Name) -> Option<Generic> {
        if class == declared.class() {
            return Some(Generic { is_variable: false, ..declared.clone() });
        }
        if declared.arguments.is_empty() || class.is_array() {
            return Some(Generic::raw(class));
        }
        let count = self.open(&Generic::raw(class)).0.len();
        let markers: Vec<Generic> =
            (0..count).map(|position| Generic::raw(Name::new(&format!("?{position}")))).collect();
        let seen = self.as_supertype(&Generic { arguments: markers.clone(), ..Generic::raw(class) }, declared.class());
        let argument =
            |marker| declared.argument(seen.arguments.iter().position(|it| it == marker).unwrap_or(usize::MAX));
        Some(Generic::new(Type::Ref(class), markers.iter().map(argument).collect()))
            .filter(|it| self.may_be(it, declared))
    }

    /// Whether an object made as `actual` may be held as `declared`.
    pub fn may_be(&self, actual: &Generic, declared: &Generic) -> bool {
        if !self.task.is_subtype(actual.class(), declared.class()) {
            return false;
        }
        let seen = if actual.class().is_array() { None } else { Some(self.as_supertype(actual, declared.class())) };
        let own = |position| seen.as_ref().map_or_else(|| actual.element(), |seen| Some(seen.argument(position)));
        declared.arguments.iter().enumerate().all(|(at, wanted)| own(at).is_some_and(|own| self.may_be(&own, wanted)))
    }

    /// The generic type if it fits the erased one, which is all that the JVM goes by.
    fn read_type(&self, reader: Option<&mut Reader>, variables: &Variables, erased: Type) -> Generic {
        let fits = |read: &Generic| {
            read.ty.is_ref() && erased.class().is_some_and(|class| self.task.is_subtype(read.class(), class))
        };
        reader.and_then(|reader| reader.generic(variables)).filter(fits).unwrap_or(Generic::erased(erased))
    }

    fn field_type(&self, field: FieldRef, variables: &Variables) -> Generic {
        let signature = self.program.field(field).and_then(|field| field.generic_signature);
        self.as_held(field, self.read_type(signature.map(|it| Reader(it.as_str())).as_mut(), variables, field.ty))
    }

    pub fn static_type(&self, field: FieldRef) -> Generic {
        self.field_type(field, &Vec::new())
    }

    /// The instance fields of an object, less those that a model or a built-in stands in for.
    pub fn field_types(&self, ty: &Generic) -> Vec<(FieldRef, Generic)> {
        let is_opaque = self.task.is_modelled(ty.class()) || heapspec_jdk::is_text(ty.class());
        let mut types = Vec::new();
        for class in
            self.program.superclasses(ty.class()).filter(|class| !is_opaque || !self.task.is_platform(class.name))
        {
            let variables = self.open(&self.as_supertype(ty, class.name)).0;
            let fields = class.fields.iter().filter(|field| !field.access.is_static());
            types.extend(fields.map(|field| (field.id, self.field_type(field.id, &variables))));
        }
        types
    }

    pub(super) fn column_type(&self, owner: &Generic, model: &ModelDecl, column: &Column) -> Generic {
        let narrowed = |position: u8| self.as_supertype(owner, model.field.owner).argument(position.into());
        column.type_argument.map_or(Generic::erased(column.ty), narrowed)
    }

    /// The types of the columns of those of an object's model fields that are `wanted`.
    pub(super) fn column_types(&self, ty: &Generic, wanted: fn(&ModelDecl) -> bool) -> Vec<Generic> {
        let models = self.task.model_fields(ty.class());
        let columns = models.iter().filter(|it| wanted(it)).flat_map(|it| it.columns.iter().map(move |c| (it, c)));
        columns.map(|(model, column)| self.column_type(ty, model, column)).collect()
    }

    /// The types of the parameters, then that of the result if there is one, where `owner` has these arguments.
    pub fn signature_types(&self, id: MethodRef, owner: &Generic) -> (Vec<Generic>, Option<Generic>) {
        let (erased, mut variables) = (id.signature(), self.open(owner).0);
        let mut reader =
            self.program.method(id).and_then(|method| method.generic_signature).map(|it| Reader(it.as_str()));
        reader = reader.and_then(|mut it| (it.parameters(&[], &mut variables).is_some() && it.eat('(')).then_some(it));
        // The signature of an inner class's constructor leaves out the parameters that the compiler adds.
        let written = reader.as_ref().map_or(0, |reader| {
            let mut counter = Reader(reader.0);
            std::iter::from_fn(|| counter.generic(&variables)).count()
        });
        let added = erased.params.len().saturating_sub(written);
        let read = |(at, &ty)| self.read_type(reader.as_mut().filter(|_| at >= added), &variables, ty);
        let params = erased.params.iter().enumerate().map(read).collect();
        reader = reader.and_then(|mut reader| reader.eat(')').then_some(reader));
        (params, erased.result.map(|ty| self.read_type(reader.as_mut(), &variables, ty)))
    }
}
