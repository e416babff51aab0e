//! What a formula is resolved against.

use std::cell::OnceCell;

use heapspec_classes::{Class, Name, Program, Type};
use heapspec_logic::{Expr, Op, State};
use rustc_hash::FxHashSet;

use super::generics::{Generic, method_types};
use super::remarks::{Guard, Notes};
use super::scope::Scope;
use super::types::Typed;
use crate::ModelDecl;
use crate::syntax::ast::{Fun, Term};
use crate::text::Fallible;

/// A `fun` of a bundled model that takes no argument. It is written like a field: `list.elems`.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub owner: Name,
    pub fun: &'a Fun,
}

/// What all the files and the bundled models declare.
#[derive(Default)]
pub struct Declarations<'a> {
    pub models: Vec<ModelDecl>,
    pub views: Vec<View<'a>>,
    /// The JDK classes that models stand in for.
    pub covered: Vec<Name>,
}

/// What is the same for all of one class's formulas.
pub struct ClassContext<'a> {
    pub program: &'a Program,
    pub declarations: &'a Declarations<'a>,
    pub class: &'a Class,
    pub funs: Vec<(&'a Fun, Scope<'a>)>,
    pub is_library: bool,
    pub nearby: OnceCell<Vec<&'a Class>>,
}

impl<'a> ClassContext<'a> {
    pub fn fun(&self, name: &str) -> Option<(&'a Fun, Scope<'a>)> {
        self.funs.iter().copied().find(|(fun, _)| fun.name.text == name)
    }

    /// Whether `class` is the class under check, a supertype of it, or nested in the same top-level class.
    pub fn is_own(&self, class: Name) -> bool {
        let top = |name: Name| name.as_str().split('$').next();
        top(class) == top(self.class.name) || self.program.supertypes(self.class.name).contains(&class)
    }

    /// Whether a model stands in for objects of this class, so that they have none of the JDK's fields.
    pub fn is_modelled(&self, class: Name) -> bool {
        let stands_in = |it: &Name| {
            self.declarations.covered.contains(it) && (self.is_library || !self.class.is_jdk || !self.is_own(*it))
        };
        self.program.supertypes(class).iter().any(stands_in)
    }

    /// The classes whose fields a bare name can mean: those that the class's fields and methods lead to.
    pub fn nearby(&self) -> &[&'a Class] {
        const MOST: usize = 2_000;
        fn mentioned(ty: &Generic, into: &mut Vec<Name>) {
            into.extend(std::iter::successors(Some(ty.ty), |ty| ty.element()).last().and_then(Type::class));
            ty.arguments.iter().for_each(|argument| mentioned(argument, into));
        }
        self.nearby.get_or_init(|| {
            let mut pending = vec![self.class.name];
            for method in &self.class.methods {
                let (parameters, result) = method_types(self.class, method);
                parameters.iter().chain(&result).for_each(|ty| mentioned(ty, &mut pending));
            }
            let prefix = format!("{}$", self.class.name);
            let mut nested: Vec<_> = self.program.class_names().filter(|name| name.starts_with(&prefix)).collect();
            nested.sort();
            pending.extend(nested);
            let (mut seen, mut found, mut next) = (FxHashSet::default(), Vec::new(), 0);
            while let Some(&name) = pending.get(next).filter(|_| found.len() < MOST) {
                next += 1;
                let Some(class) = seen.insert(name).then(|| self.program.try_class(name)).flatten() else { continue };
                if class.is_jdk && !(self.is_own(name) && (self.class.is_jdk || !self.is_modelled(self.class.name))) {
                    continue;
                }
                found.push(class);
                pending.extend(self.program.supertypes(name));
                let owner = Generic::from(Type::Ref(name));
                class.fields.iter().for_each(|field| mentioned(&owner.field_type(self.program, field), &mut pending));
                if !class.is_jdk {
                    pending.extend(self.program.direct_subtypes_outside_jdk(name));
                }
            }
            found
        })
    }
}

#[derive(Clone)]
pub struct Local {
    pub name: String,
    pub value: Typed,
    /// The nesting that it adds where it is used.
    pub depth: u32,
}

/// Resolves the formulas of one clause.
#[derive(Clone)]
pub struct Resolver<'a> {
    pub context: &'a ClassContext<'a>,
    pub scope: Scope<'a>,
    pub this: Result<Typed, &'static str>,
    /// Or why there is none.
    pub result: Result<Typed, &'static str>,
    /// Why primes are refused, if they are.
    pub single_state: Option<&'static str>,
    pub state: State,
    pub locals: Vec<Local>,
    /// The `fun`s being inlined, outermost first.
    pub inlining: Vec<&'a Fun>,
    /// In a bundled model: its private fields are visible, and boxes and strings keep their identity.
    pub in_library: bool,
    /// The number of variables bound around this point, which is the next one's id.
    pub binders: u32,
    /// Those of the enclosing implications and quantifiers.
    pub guards: Vec<Guard>,
    pub notes: Notes,
    /// `this` is new.
    pub is_constructing: bool,
    pub depth: u32,
    pub deepest: u32,
    pub work: u32,
}

impl<'a> Resolver<'a> {
    /// For formulas about the heap at one moment.
    pub fn new(context: &'a ClassContext<'a>, scope: Scope<'a>) -> Self {
        Self {
            context,
            scope,
            this: Ok(Typed::one(Expr::this(), Type::Ref(context.class.name))),
            result: Err("`result` has a value only in an `ensures`"),
            single_state: Some("only an `ensures` can speak of both before and after the call"),
            state: State::Pre,
            locals: Vec::new(),
            inlining: Vec::new(),
            in_library: context.is_library,
            binders: 0,
            guards: Vec::new(),
            notes: Notes::default(),
            is_constructing: false,
            depth: 0,
            deepest: 0,
            work: 0,
        }
    }

    pub fn program(&self) -> &'a Program {
        self.context.program
    }

    pub fn local(&self, name: &str) -> Option<&Local> {
        self.locals.iter().rfind(|local| local.name == name)
    }

    pub fn bind(&mut self, name: &str, value: Typed) {
        self.locals.push(Local { name: name.to_owned(), value, depth: 0 });
    }

    /// Resolves a term that is to get a name, and measures its nesting.
    pub fn named(&mut self, name: &str, term: &Term) -> Fallible<Local> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let value = self.term(term, None)?;
        let depth = self.deepest - self.depth;
        self.deepest = self.deepest.max(outer);
        Ok(Local { name: name.to_owned(), value, depth })
    }

    pub fn in_state<T>(&mut self, state: State, run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.state, state);
        let result = run(self);
        self.state = outer;
        result
    }

    /// What was read from the heap or passed in, with its boxes and strings taken by value.
    pub fn by_value(&self, mut read: Typed) -> Typed {
        if !self.in_library && read.columns.iter().any(|sort| sort.may_hold_values(self.program())) {
            read.expr = Expr::unary(Op::ByValue, &read.expr);
        }
        read
    }
}
