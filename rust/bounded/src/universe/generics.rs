//! Declared types with their generic arguments, which say what a collection or a node may hold.

use heapspec_classes::{FieldRef, Linkage, MethodRef, Name, Type};
use heapspec_properties::{Column, ModelDecl};

use super::Universe;

/// Arguments nested deeper are forgotten, so that a type cannot grow without end.
const MAX_DEPTH: usize = 4;

/// A wildcard or a free variable is replaced by its bound. An array's one argument is its element type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Generic {
    pub ty: Type,
    /// Empty if all would be `Object`.
    pub(super) arguments: Vec<Generic>,
    /// A type variable with no bound: what generic code holds without looking inside.
    pub is_variable: bool,
    /// The bound of a wildcard or a variable, which any subtype may stand for.
    is_bound: bool,
    /// If not empty, its objects have no other classes.
    pub(super) only: Vec<Name>,
}

type Variables = Vec<(&'static str, Generic)>;

impl Generic {
    pub fn erased(ty: Type) -> Generic {
        Generic { ty, arguments: Vec::new(), is_variable: false, is_bound: false, only: Vec::new() }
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
        Generic { arguments, ..Generic::erased(ty) }
    }

    fn or_subtype(self) -> Generic {
        Generic { is_bound: !self.is_variable, ..self }
    }

    /// What `other` has where this has the type `marker`.
    fn matching<'g>(&self, marker: Type, other: &'g Generic) -> Option<&'g Generic> {
        let inner = self.arguments.iter().zip(&other.arguments).filter(|_| self.ty == other.ty);
        (self.ty == marker).then_some(other).or_else(|| inner.into_iter().find_map(|it| it.0.matching(marker, it.1)))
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
struct Reader {
    rest: &'static str,
    /// The variables that it used before any declaration.
    undeclared: Vec<&'static str>,
}

impl Reader {
    fn of(rest: &'static str) -> Reader {
        Reader { rest, undeclared: Vec::new() }
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn until(&mut self, marks: &[char]) -> Option<&'static str> {
        let (word, rest) = self.rest.split_at(self.rest.find(marks)?);
        self.rest = rest;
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
                if !self.rest.starts_with(':') {
                    bounds.push(self.generic(variables)?);
                }
            }
            let argument = given.get(position).filter(|argument| argument.ty != Type::object());
            let bound = bounds.first().filter(|bound| bound.ty != Type::object());
            variables.push((
                name,
                argument.cloned().or(bound.cloned().map(Generic::or_subtype)).unwrap_or(Generic::variable()),
            ));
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
            let declared = variables.iter().rfind(|entry| entry.0 == name);
            self.undeclared.extend(declared.is_none().then_some(name));
            return Some(declared.map_or(Generic::variable(), |entry| entry.1.clone()));
        }
        if !self.eat('L') {
            let (letter, rest) = self.rest.split_at_checked(1)?;
            self.rest = rest;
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
            } else if self.eat('+') {
                self.generic(variables)?.or_subtype()
            } else {
                self.generic(variables)?
            });
        }
        Some(arguments)
    }
}

impl Universe<'_> {
    /// The class's variables, and its direct supertypes in terms of them. Those that it takes from an enclosing class
    /// or method come after its own.
    fn open(&self, ty: &Generic) -> (Variables, Vec<Generic>) {
        let Some(class) = self.program.try_class(ty.class()) else { return Default::default() };
        let mut variables = Vec::new();
        let generic = class.generic_signature.and_then(|signature| {
            let mut reader = Reader::of(signature.as_str());
            reader.parameters(&ty.arguments, &mut variables)?;
            let mut scout = Reader::of(reader.rest);
            while class.enclosing.is_some() && scout.generic(&variables).is_some() {}
            for name in scout.undeclared {
                let is_new = variables.iter().all(|it| it.0 != name);
                variables.extend(is_new.then(|| (name, ty.argument(variables.len()))));
            }
            Some(std::iter::from_fn(|| reader.generic(&variables)).collect())
        });
        let erased = || class.superclass.iter().chain(&class.interfaces).map(|&name| Generic::raw(name)).collect();
        (variables, generic.unwrap_or_else(erased))
    }

    /// The type of `this` in the class.
    pub(super) fn within_itself(&self, class: Name) -> Generic {
        Generic::new(Type::Ref(class), self.open(&Generic::raw(class)).0.into_iter().map(|it| it.1).collect())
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
            return Some(Generic { arguments: declared.arguments.clone(), ..Generic::raw(class) });
        }
        if declared.arguments.is_empty() || class.is_array() {
            return Some(Generic::raw(class));
        }
        let count = self.open(&Generic::raw(class)).0.len();
        let markers: Vec<Generic> =
            (0..count).map(|position| Generic::raw(Name::new(&format!("?{position}")))).collect();
        let seen = self.as_supertype(&Generic { arguments: markers.clone(), ..Generic::raw(class) }, declared.class());
        let argument = |marker: &Generic| seen.matching(marker.ty, declared).cloned().unwrap_or(Generic::variable());
        Some(Generic::new(Type::Ref(class), markers.iter().map(argument).collect()))
            .filter(|it| self.may_be(it, declared) || seen.arguments.is_empty() && self.may_be_raw(class, declared))
    }

    /// Whether a class that gives `declared` no arguments may be one: it is a lambda that fits, or extends the raw type.
    fn may_be_raw(&self, class: Name, declared: &Generic) -> bool {
        let Some(own) = self.program.try_class(class) else { return false };
        let Some(Linkage::Lambda(lambda)) = &own.linkage else {
            let generic = format!("L{}<", declared.class());
            let mut parents = self.program.supertypes(class).iter().filter(|&&it| it != declared.class());
            return !parents.any(|&it| self.signature_of(it).contains(&generic));
        };
        let wanted = own.interfaces.first().zip(own.methods.first()).and_then(|(&owner, method)| {
            let method = self.program.resolve_method(MethodRef { owner, ..method.id })?.id;
            Some(self.signature_types(method, &self.as_supertype(&self.as_subtype(declared, owner)?, method.owner)))
        });
        let given = lambda.instantiated.params.iter().chain(&lambda.instantiated.result).map(|it| it.class());
        wanted.is_some_and(|(params, result)| {
            let mut pairs = params.iter().chain(&result).zip(given).filter_map(|(a, b)| Some((a.class(), b?)));
            pairs.all(|(a, b)| self.task.is_subtype(a, b) || self.task.is_subtype(b, a))
        })
    }

    fn signature_of(&self, class: Name) -> &'static str {
        self.program.try_class(class).and_then(|it| it.generic_signature).map_or("", Name::as_str)
    }

    /// Whether what the class captures must be of types that depend on the arguments of `declared`.
    pub(super) fn captures_untyped(&self, class: Name, declared: &Generic) -> bool {
        let Some(own) = self.program.try_class(class).filter(|_| !declared.arguments.is_empty()) else { return false };
        let is_generic = |it: Name| it == Name::object() || it.is_array() || self.signature_of(it).starts_with('<');
        let captured = own.fields.iter().filter(|it| own.is_lambda() || it.access.is_synthetic());
        !own.is_jdk && captured.filter(|it| !it.access.is_static()).filter_map(|it| it.id.ty.class()).any(is_generic)
    }

    /// The widest type whose objects places of both types may hold.
    pub(super) fn meet(&self, a: &Generic, b: &Generic) -> Option<Generic> {
        if a == b {
            return Some(a.clone());
        } else if let Some((x, y)) = a.element().zip(b.element()) {
            let both = self.meet(&x, &y).filter(|_| x.ty.is_ref() && y.ty.is_ref())?;
            let element = self.as_subtype(&both, both.only.first().copied().unwrap_or(both.class()))?;
            return Some(Generic::new(Type::Ref(element.ty.array_class()), vec![element]));
        }
        let is_below = |(lower, upper): &(&Generic, &Generic)| self.task.is_subtype(lower.class(), upper.class());
        let Some((lower, upper)) = [(a, b), (b, a)].into_iter().find(is_below) else {
            let mut only = self.common_classes(a.class(), b.class());
            let fits = |class, ty| self.is_given(class, ty) && self.as_subtype(ty, class).is_some();
            only.retain(|&class| fits(class, a) && fits(class, b));
            let (&first, both) = (only.first()?, Generic { only: only.clone(), ..a.clone() });
            return if only.len() > 1 { Some(both) } else { self.meet(&self.as_subtype(a, first)?, b) };
        };
        let other = self.as_subtype(upper, lower.class())?;
        let arguments = (0..lower.arguments.len().max(other.arguments.len())).map(|position| {
            let pair = [lower.argument(position), other.argument(position)];
            let (both, is_open) = (self.meet(&pair[0], &pair[1])?, |it: &Generic| it.is_bound || it.is_variable);
            let fits = pair.iter().all(|it| is_open(it) || it.ty == both.ty && it.only == both.only);
            fits.then(|| if pair.iter().all(is_open) { both.or_subtype() } else { Generic { is_bound: false, ..both } })
        });
        Some(Generic { only: lower.only.clone(), ..Generic::new(lower.ty, arguments.collect::<Option<_>>()?) })
    }

    /// Whether an object made as `actual` may be held as `declared`.
    pub fn may_be(&self, actual: &Generic, declared: &Generic) -> bool {
        if !actual.only.is_empty() {
            let plain = Generic { only: Vec::new(), ..actual.clone() };
            return actual
                .only
                .iter()
                .all(|&it| self.as_subtype(&plain, it).is_some_and(|it| self.may_be(&it, declared)));
        }
        let is_listed = declared.only.is_empty() || declared.only.contains(&actual.class());
        if !is_listed || !self.task.is_subtype(actual.class(), declared.class()) {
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
        self.as_held(field, self.read_type(signature.map(|it| Reader::of(it.as_str())).as_mut(), variables, field.ty))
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
            self.program.method(id).and_then(|method| method.generic_signature).map(|it| Reader::of(it.as_str()));
        reader = reader.and_then(|mut it| (it.parameters(&[], &mut variables).is_some() && it.eat('(')).then_some(it));
        // The signature of an inner class's constructor leaves out the parameters that the compiler adds.
        let written = reader.as_ref().map_or(0, |reader| {
            let mut counter = Reader::of(reader.rest);
            std::iter::from_fn(|| counter.generic(&variables)).count()
        });
        let added = erased.params.len().saturating_sub(written);
        let read = |(at, &ty)| self.read_type(reader.as_mut().filter(|_| at >= added), &variables, ty);
        let params = erased.params.iter().enumerate().map(read).collect();
        reader = reader.and_then(|mut reader| reader.eat(')').then_some(reader));
        (params, erased.result.map(|ty| self.read_type(reader.as_mut(), &variables, ty)))
    }
}
