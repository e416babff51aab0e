//! Resolved properties: names bound, types checked, and every `fun`, `pred` and `let` inlined.

use heapspec_classes::{MethodRef, Name, Type};
use heapspec_logic::{Expr, Location, ModelField, Op};
use heapspec_verdict::Kind;
use serde::{Deserialize, Serialize};

/// Everything that a set of property files says.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Properties {
    /// One for each method that has a `method` block or must keep an invariant: by class in the order written, then in
    /// the order of the class file.
    pub contracts: Vec<Contract>,
    /// The `model` fields that the files declare.
    pub models: Vec<ModelDecl>,
}

impl Properties {
    pub fn contract(&self, method: MethodRef) -> Option<&Contract> {
        self.contracts.iter().find(|contract| contract.method == method)
    }

    /// The contracts to check.
    pub fn checked(&self) -> impl Iterator<Item = &Contract> {
        self.contracts.iter().filter(|contract| !contract.assumed)
    }

    /// The contracts that stand in for their methods' code.
    pub fn assumed(&self) -> impl Iterator<Item = &Contract> {
        self.contracts.iter().filter(|contract| contract.assumed)
    }
}

/// Where something is written, and how.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub file: String,
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    /// The whole clause, keyword included.
    pub text: String,
}

/// A condition that some execution must meet, or a part of a clause checks nothing: that of an implication, or that the
/// range of a quantifier has a member.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Premise {
    pub formula: Expr,
    /// For a pass in which none does.
    pub warning: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Remarks {
    /// The outermost first.
    pub premises: Vec<Premise>,
    /// Where the clause probably does not say what is meant. They are warnings of its result, whatever the verdict.
    pub cautions: Vec<String>,
}

/// A `requires` (whose name is `requires`) or an `ensures`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clause {
    pub name: String,
    pub formula: Expr,
    pub source: Source,
    pub remarks: Remarks,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Invariant {
    pub name: String,
    /// Over the heap before the call. Assumed, except by a constructor.
    pub before: Expr,
    /// Over the heap after the call. Checked on every exit; of a constructor, on normal returns.
    pub after: Expr,
    pub source: Source,
    pub remarks: Remarks,
}

/// `throws class when { when }`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Throws {
    pub class: Type,
    /// Over the heap before the call.
    pub when: Expr,
    pub source: Source,
    pub remarks: Remarks,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Modifies {
    /// What is listed, with bare names expanded to the fields that the class can see, and `elems` to all contents.
    pub locations: Vec<Location>,
    /// The bare names, which cover fields of any class.
    pub names: Vec<Name>,
    pub source: Source,
}

impl Modifies {
    /// Whether the method may change this location in objects that existed before.
    pub fn allows(&self, location: Location) -> bool {
        self.locations.contains(&location)
            || matches!(location, Location::Field(field) | Location::Static(field) if self.names.contains(&field.name))
    }
}

/// The limits of a search as written: a method's over its class's. `None` means the default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    pub objects: Option<u32>,
    pub unroll: Option<u32>,
    pub bits: Option<u32>,
    pub classes: Vec<(Type, u32)>,
}

impl Bounds {
    pub const DEFAULT_OBJECTS: u32 = 4;

    pub fn objects(&self) -> u32 {
        self.objects.unwrap_or(Self::DEFAULT_OBJECTS)
    }

    pub fn unroll(&self) -> u32 {
        self.unroll.unwrap_or(self.objects() + 1)
    }

    pub fn objects_of(&self, class: Type) -> u32 {
        self.classes.iter().find(|(named, _)| *named == class).map_or(self.objects(), |&(_, count)| count)
    }
}

/// All that is said of one method.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Contract {
    pub method: MethodRef,
    pub is_static: bool,
    pub is_constructor: bool,
    /// Not checked: callers take the clauses in place of the code, and of its overriders'. With no `modifies` it changes
    /// nothing, and it throws only what `throws` lists.
    pub assumed: bool,
    /// The head of the `method` block. Java's `assert` is checked only where there is one.
    pub block: Option<Source>,
    /// As the block names them; empty without one.
    pub parameter_names: Vec<String>,
    pub invariants: Vec<Invariant>,
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    pub throws: Vec<Throws>,
    /// `throws nothing`
    pub throws_nothing: Option<Source>,
    pub modifies: Option<Modifies>,
    pub bounds: Bounds,
}

/// The exits on which a check applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Exits {
    Normal,
    All,
}

/// A formula that must hold when the call ends, under the name of its result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Check {
    pub name: String,
    pub formula: Expr,
    pub exits: Exits,
    pub source: Source,
}

impl Contract {
    /// What is taken to hold on entry: the invariants, then each `requires`.
    pub fn assumptions(&self) -> Vec<Expr> {
        let invariants = self.invariants.iter().filter(|_| !self.is_constructor).map(|invariant| &invariant.before);
        invariants.chain(self.requires.iter().map(|clause| &clause.formula)).cloned().collect()
    }

    /// The invariants, each `ensures`, and `throws`. That leaves `modifies` and `assert`, which are not formulas.
    pub fn checks(&self) -> Vec<Check> {
        let check = |name: &str, formula: &Expr, exits, source: &Source| Check {
            name: name.to_owned(),
            formula: formula.clone(),
            exits,
            source: source.clone(),
        };
        let exits = if self.is_constructor { Exits::Normal } else { Exits::All };
        let invariants = self.invariants.iter().map(|it| check(&it.name, &it.after, exits, &it.source));
        let ensures = self.ensures.iter().map(|it| check(&it.name, &it.formula, Exits::Normal, &it.source));
        let throws =
            self.throws_source().map(|source| check(Kind::Throws.name(), &self.throws_formula(), Exits::All, &source));
        invariants.chain(ensures).chain(throws).collect()
    }

    /// The premises of the invariant or `ensures` with this name.
    pub fn premises(&self, name: &str) -> &[Premise] {
        self.remarks_of(name).map_or(&[], |remarks| &remarks.premises)
    }

    /// Those of the clauses that the result with this name rests on.
    pub fn cautions(&self, name: &str) -> impl Iterator<Item = &String> {
        let throws = self.throws.iter().filter(move |_| name == Kind::Throws.name()).map(|clause| &clause.remarks);
        let requires = self.requires.iter().map(|clause| &clause.remarks);
        self.remarks_of(name).into_iter().chain(throws).chain(requires).flat_map(|remarks| &remarks.cautions)
    }

    fn remarks_of(&self, name: &str) -> Option<&Remarks> {
        let invariants = self.invariants.iter().map(|it| (&it.name, &it.remarks));
        invariants.chain(self.ensures.iter().map(|it| (&it.name, &it.remarks))).find(|it| it.0 == name).map(|it| it.1)
    }

    /// All `throws` clauses as one formula over [`Op::Thrown`].
    pub fn throws_formula(&self) -> Expr {
        let thrown = Expr::leaf(Op::Thrown);
        let listed = self.throws.iter().map(|clause| thrown.instance_of(clause.class));
        let only_listed = self.throws_nothing.as_ref().map(|_| Expr::disjunction(listed.chain([thrown.no()])));
        let exactly = self.throws.iter().map(|clause| thrown.instance_of(clause.class).iff(&clause.when));
        Expr::conjunction(exactly.chain(only_listed))
    }

    /// The place of the first `throws` clause with the text of them all; `None` if there is none.
    pub fn throws_source(&self) -> Option<Source> {
        let sources: Vec<_> = self.throws.iter().map(|clause| &clause.source).chain(&self.throws_nothing).collect();
        let text = sources.iter().map(|source| source.text.as_str()).collect::<Vec<_>>().join("\n");
        sources.first().map(|&first| Source { text, ..first.clone() })
    }
}

/// What one object holds in a model field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shape {
    /// One value.
    One,
    /// At most one value.
    Lone,
    /// Any set of tuples.
    Set,
    /// Tuples whose last column the others determine.
    Map,
    /// `index -> value` for the indices from 0 up to some length.
    Seq,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModelDecl {
    pub field: ModelField,
    pub shape: Shape,
    /// The columns after the owner's.
    pub columns: Vec<Column>,
    /// Bookkeeping of a bundled model that no program can read, such as the count of changes. Before the call it is 0
    /// if its shape is `One`, and otherwise empty. `modifies` does not cover it.
    pub hidden: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Column {
    /// A reference column may hold `null` too.
    pub ty: Type,
    /// Which generic argument of the owner narrows it: 0 for a collection's elements or a map's keys, 1 for its values.
    pub type_argument: Option<u8>,
}
