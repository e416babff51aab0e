//! The Alloy name of each class, field and called method of one file. The declarations give each one's Java name.

use heapspec_classes::{MethodRef, Name, Program, Type};
use heapspec_logic::{ArrayKind, Expr, Location, Op};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{Exit, Spec};

/// Alloy's keywords and built-in names, and those that every file declares.
const RESERVED: &str = "abstract after all always and as assert before but check disj else enum eventually exactly exh expect \
    extends fact for fun historically iden iff implies in int Int let lone module no none not once one open or part pred \
    private releases run seq set sig since some steps String sum this triggered univ until var Time \
    add sub plus minus mul div rem negate eq gt lt gte lte zero pos neg nonpos nonneg signum int2elem elem2int max min nexts \
    prevs larger smaller totalOrder \
    null true false Object Live Array Static Java Call length getClass on number object threw result thrown throws modifies \
    isNew cast anyValue range collections nonFinal anything text classNamed wide real i_ x_ y_";

/// Alloy has functions on integers of these names. A field may share them, but not a bare use of it.
pub(super) const OVERLOADED: [&str; 2] = ["next", "prev"];

type Map<K> = IndexMap<K, String, FxBuildHasher>;

pub(super) struct Vocabulary<'a> {
    pub program: &'a Program,
    taken: FxHashSet<String>,
    predicates: FxHashSet<String>,
    pub classes: Map<Name>,
    pub locations: Map<Location>,
    pub calls: Map<MethodRef>,
    /// The operators that Alloy lacks, with their numbers of operands.
    pub operators: IndexSet<(String, usize), FxBuildHasher>,
    /// The calls in the tests of searches, each of which is a function of its arguments.
    pub tests: Vec<(MethodRef, String)>,
    /// The helpers that some predicate uses.
    pub helpers: IndexSet<&'static str, FxBuildHasher>,
    pub most_arguments: usize,
}

static RESERVED_WORDS: std::sync::LazyLock<FxHashSet<&str>> =
    std::sync::LazyLock::new(|| RESERVED.split_whitespace().collect());

/// Alloy takes neither `$` nor a leading digit or `_`.
pub(super) fn identifier(text: &str) -> String {
    let text = text.replace("[]", "Array").replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) { text } else { format!("n{text}") }
}

/// The first of `wanted`, `wanted_`, `wanted_2` and so on that is free.
pub(super) fn first_free(wanted: String, is_taken: impl Fn(&str) -> bool) -> String {
    if !is_taken(&wanted) {
        return wanted;
    }
    let suffixed = std::iter::once(format!("{wanted}_")).chain((2..).map(|number| format!("{wanted}_{number}")));
    suffixed.into_iter().find(|name| !is_taken(name)).unwrap_or(wanted)
}

fn elements_name(kind: ArrayKind) -> String {
    if kind == ArrayKind::Ref { "elems".to_owned() } else { format!("{}Elems", kind.element()) }
}

impl<'a> Vocabulary<'a> {
    /// Names the fields first, the class's own before others, so that they keep their names where something clashes.
    pub fn new(program: &'a Program, class: Name, specs: &[Spec]) -> Self {
        let mut vocabulary = Self {
            program,
            taken: FxHashSet::default(),
            predicates: FxHashSet::default(),
            classes: Map::default(),
            locations: Map::default(),
            calls: Map::default(),
            operators: IndexSet::default(),
            tests: Vec::new(),
            helpers: IndexSet::default(),
            most_arguments: 0,
        };
        vocabulary.class(class);
        let own =
            program.class(class).into_iter().flat_map(|class| &class.fields).filter(|field| !field.access.is_static());
        own.for_each(|field| _ = vocabulary.location(Location::Field(field.id)));
        let mut seen = FxHashSet::default();
        for spec in specs {
            spec.exits
                .iter()
                .flat_map(|exit| &exit.changes)
                .for_each(|(location, _)| _ = vocabulary.location(*location));
            spec.exits.iter().flat_map(Exit::formulas).for_each(|formula| vocabulary.name_fields(formula, &mut seen));
        }
        vocabulary
    }

    fn name_fields(&mut self, formula: &Expr, seen: &mut FxHashSet<u128>) {
        if let Op::Read(location, _) = formula.op() {
            self.location(location);
        } else if !formula.args().is_empty() && seen.insert(formula.stable_hash()) {
            formula.args().iter().for_each(|arg| self.name_fields(arg, seen));
        }
    }

    fn is_taken(&self, name: &str) -> bool {
        self.is_needed(name) || self.predicates.contains(name)
    }

    /// No predicate uses another, so a variable may hide one.
    pub fn predicate(&mut self, wanted: &str) -> String {
        let name = self.claim(wanted);
        self.taken.remove(&name);
        self.predicates.insert(name.clone());
        name
    }

    /// Whether a variable must not have this name.
    pub fn is_needed(&self, name: &str) -> bool {
        let is_argument = name.strip_prefix("argument").is_some_and(|rest| rest.parse::<u16>().is_ok());
        RESERVED_WORDS.contains(name) || self.taken.contains(name) || is_argument || name.starts_with("java_")
    }

    fn claim(&mut self, wanted: &str) -> String {
        let wanted = identifier(wanted).replacen("java_", "Java_", 1);
        let name = first_free(wanted, |name| self.is_taken(name) || OVERLOADED.contains(&name));
        self.taken.insert(name.clone());
        name
    }

    pub fn class(&mut self, class: Name) -> &str {
        if !self.classes.contains_key(&class) {
            let mut wanted = identifier(&short_name(class));
            wanted[..1].make_ascii_uppercase();
            let name = if class == Name::object() { wanted } else { self.claim(&wanted) };
            self.classes.insert(class, name);
        }
        &self.classes[&class]
    }

    pub fn location(&mut self, location: Location) -> &str {
        if !self.locations.contains_key(&location) {
            let (owner, own) = match location {
                Location::Field(field) | Location::Static(field) => (field.owner, identifier(&field.name)),
                Location::Model(field) => (field.owner, identifier(&field.name)),
                Location::Elements(kind) => (Name::object(), elements_name(kind)),
            };
            let name = match location {
                Location::Field(_) if OVERLOADED.contains(&own.as_str()) && self.taken.insert(own.clone()) => own,
                _ if self.is_taken(&own) || OVERLOADED.contains(&own.as_str()) => {
                    self.claim(&format!("{}_{own}", short_name(owner)))
                }
                _ => self.claim(&own),
            };
            self.locations.insert(location, name);
        }
        &self.locations[&location]
    }

    pub fn call(&mut self, method: MethodRef) -> &str {
        if !self.calls.contains_key(&method) {
            let name = self.claim(&format!("call_{}_{}", short_name(method.owner), method.java_name()));
            self.calls.insert(method, name);
        }
        &self.calls[&method]
    }

    /// The set of a type's values.
    pub fn ty(&mut self, ty: Type) -> String {
        match ty {
            Type::Ref(class) => format!("{} + null", self.class(class)),
            Type::Boolean => "true + false".to_owned(),
            _ => "Int".to_owned(),
        }
    }
}

/// Without its package, and without the classes around it unless it has no name of its own.
pub(super) fn short_name(class: Name) -> String {
    let full = class.java_name();
    let last = full.rsplit(['.', '$']).next().unwrap_or_default();
    if last.starts_with(|c: char| c.is_ascii_alphabetic()) {
        last.to_owned()
    } else {
        class.rsplit('/').next().unwrap_or_default().to_owned()
    }
}
