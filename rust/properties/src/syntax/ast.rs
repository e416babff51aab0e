//! The syntax tree of a property file.

use heapspec_logic::{Comparison, Multiplicity};

use crate::text::Span;
use crate::{Openness, Shape};

/// A name as written. That of a class, package or field may have dots in it.
#[derive(Clone, Debug)]
pub struct Ident {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TypeName {
    pub name: Ident,
    pub dimensions: u8,
}

#[derive(Debug, Default)]
pub struct File {
    pub package: Option<Ident>,
    pub imports: Vec<Ident>,
    /// `import a.b.*`
    pub wildcards: Vec<Ident>,
    pub classes: Vec<Class>,
}

#[derive(Debug)]
pub struct Class {
    pub name: Ident,
    pub funs: Vec<Fun>,
    pub invariants: Vec<Named>,
    pub models: Vec<Model>,
    pub bounds: Vec<Bound>,
    pub methods: Vec<Method>,
    pub library: LibraryMembers,
}

/// The members that only bundled models have.
#[derive(Debug, Default)]
pub struct LibraryMembers {
    pub covers: Vec<Ident>,
    pub carries: Vec<Ident>,
    pub stands_for: Vec<Ident>,
    /// The other classes whose own methods the block's are models of.
    pub also: Vec<Ident>,
    pub assumes: Vec<String>,
    /// A class, and the methods to be run from its bytecode.
    pub runs: Vec<(Ident, Vec<Ident>)>,
}

#[derive(Debug)]
pub struct Fun {
    pub name: Ident,
    pub is_pred: bool,
    pub parameters: Vec<Decl>,
    pub body: Term,
}

/// An `invariant`, `ensures` or `requires`.
#[derive(Debug)]
pub struct Named {
    pub name: Ident,
    pub body: Term,
    pub span: Span,
}

#[derive(Debug)]
pub struct Model {
    pub name: Ident,
    pub shape: Shape,
    pub columns: Vec<TypeName>,
    pub hidden: bool,
}

#[derive(Debug)]
pub struct Bound {
    /// `objects`, `unroll`, `bits` or a class.
    pub what: TypeName,
    pub count: i64,
    pub span: Span,
}

#[derive(Debug)]
pub struct Method {
    pub name: Ident,
    /// In a bundled model, more methods that do the same.
    pub other_names: Vec<Ident>,
    pub assumed: bool,
    pub parameters: Vec<(TypeName, Ident)>,
    /// In a bundled model, `...`: any parameters may follow.
    pub is_open: bool,
    pub head: Span,
    pub clauses: Vec<Clause>,
}

#[derive(Debug)]
pub enum Clause {
    Requires(Named),
    Ensures(Named),
    Throws(TypeName, Term, Span),
    ThrowsNothing(Span),
    Modifies(Vec<Ident>, Span),
    Bounds(Vec<Bound>),
    Step(Step, Span),
}

/// The clauses that only bundled models have.
#[derive(Debug)]
pub enum Step {
    Let(Ident, Term),
    Fresh {
        name: Ident,
        ty: TypeName,
        length: Option<Term>,
    },
    FreshLike {
        name: Ident,
        array: Term,
        length: Term,
    },
    Choose(Ident, Term),
    Sets {
        target: Term,
        field: Ident,
        value: Term,
    },
    Returns(Term),
    /// After this method's own `requires` and `throws`, it does what an earlier block says.
    Inherits,
    /// The parameters come any number of times up to ten, and the first one names them all, as `index -> value`.
    Repeats,
    /// One overload for each of the types.
    Each(Ident, Vec<TypeName>),
    When(Term),
    Otherwise,
    Says(Term),
    Assumes(String),
    Any {
        name: Ident,
        ty: TypeName,
        source: Openness,
        what: String,
    },
    Copy(Ident, Term),
    Constants(Ident, Term),
    /// The count, then the source and its index, then the target and its index.
    Moves([Term; 5]),
    Halts,
    Calls {
        method: Ident,
        parameters: Vec<TypeName>,
        arguments: Vec<Term>,
        dispatch: bool,
    },
    Shared(Ident, TypeName),
    Keeps(Ident, Term),
    /// The method, the objects, and when it is not sure to be called.
    Asks(Ident, Term, Option<Term>),
    Fixes(Term, Ident),
    Hides(Term),
    Finally,
    Then,
}

#[derive(Debug)]
pub struct Decl {
    pub disjoint: bool,
    pub names: Vec<Ident>,
    /// Declared with `set`.
    pub is_set: bool,
    pub domain: Term,
}

#[derive(Debug)]
pub struct Term {
    pub kind: Box<Kind>,
    pub span: Span,
    pub depth: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Long(i64),
    Float(f32),
    Double(f64),
    Char(u16),
    String(Vec<u16>),
}

#[derive(Debug)]
pub enum Kind {
    Literal(Literal),
    Name(String),
    Brackets(Term),
    Prime(Term),
    Unary(Unary, Term),
    Binary(Binary, Term, Term),
    Dot(Term, Term),
    Index(Term, Vec<Term>),
    /// `a && b && ...`, or a block.
    And(Vec<Term>),
    Or(Vec<Term>),
    Else(Term, Term, Term),
    Quantified(Quantifier, Vec<Decl>, Term),
    Let(Ident, Term, Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Transpose,
    Closure,
    ReflexiveClosure,
    Negate,
    Count,
    Mult(Multiplicity),
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    DomainRestrict,
    RangeRestrict,
    Product,
    Intersection,
    Override,
    Plus,
    Minus,
    In,
    NotIn,
    Eq,
    NotEq,
    Compare(Comparison),
    And,
    Implies,
    Iff,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    All,
    Mult(Multiplicity),
    Sum,
    Comprehension,
}

impl Term {
    /// The dotted name that this is, if it is nothing more.
    pub fn path(&self) -> Option<String> {
        match &*self.kind {
            Kind::Name(name) => Some(name.clone()),
            Kind::Dot(left, right) => Some(format!("{}.{}", left.path()?, right.name()?)),
            _ => None,
        }
    }

    /// The name that this is, and whether it has a prime.
    pub fn primed_name(&self) -> Option<(&str, bool)> {
        match &*self.kind {
            Kind::Prime(inner) => Some((inner.name()?, true)),
            _ => Some((self.name()?, false)),
        }
    }

    pub fn name(&self) -> Option<&str> {
        if let Kind::Name(name) = &*self.kind { Some(name) } else { None }
    }
}
