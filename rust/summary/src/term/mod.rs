//! Hash-consed terms over the pre-state, simplified as they are built.
//!
//! The analysis works on single values and whole heaps rather than on sets, and names what it does not know with a
//! symbol. Its one invariant: for every real run there is a value of each symbol under which each term on the path
//! taken has the run's value. So replacing any term with a new symbol is sound, and that is how terms are widened.

mod arith;
mod frozen;
mod heap;
mod logic;
mod rows;
mod sets;

use heapspec_classes::{MethodRef, Name, Program, Type};
use heapspec_logic::{BinaryOp, Const, Location, Narrow, Num, Op as Formula};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::Reason;
use crate::contents::has_rows;

pub(crate) use frozen::{Freezer, Frozen, Importer, Scope};
pub(crate) use sets::Generaliser;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Term(u32);

impl Term {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);
    pub const NULL: Self = Self(2);
    pub const ZERO: Self = Self(3);
    pub const ONE: Self = Self(4);
    /// Stands where a location has no object (a static field) or no index (any field).
    pub const UNIT: Self = Self(5);
    pub const ANY: Self = Self(6);
    pub const EMPTY: Self = Self(7);

    pub fn truth(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Symbols are numbered from 1 in the order of their making.
pub(crate) type Symbol = u32;

/// Brackets give the arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Op {
    True,
    False,
    /// `[formula]`
    Not,
    /// `[formula, ...]`
    And,
    /// `[value, value]`
    Equal,
    /// `[integer, integer]`
    Less,
    /// `[value]`: Java's `instanceof`.
    Is(Name),
    /// `[value, set]`
    Member,
    /// `[call]`
    Threw,
    /// A formula of unknown truth.
    Maybe(Symbol, Reason),
    /// `[formula, then, otherwise]`, of formulas, values or heaps.
    Ite,

    Unit,
    Const(Const),
    This(Name),
    Param(u16, Type),
    /// `[length]`, which is `UNIT` unless it is an array. Its fields hold their defaults in the pre-state.
    New(Symbol, Name),
    /// `[set]`: some member of the set.
    Unknown(Symbol, Reason),
    /// `[argument, ...]`: what a named call returns. With symbol 0 it depends on the arguments alone.
    Call(Symbol, MethodRef),
    /// `[term, ...]`: scaled terms in order, then perhaps a constant.
    Sum(Num),
    /// `[term]`
    Scale(Num, i64),
    /// `[left, right]`
    Arith(BinaryOp, Num),
    /// `[left, right]`: -1, 0 or 1, and the given number if either is NaN.
    Cmp(Num, i8),
    /// `[value]`, of floating point.
    Negate(Num),
    /// `[value]`
    Convert(Num, Num),
    /// `[value]`
    Narrow(Narrow),
    /// `[array]`
    Length,
    /// `[object]`
    ClassOf,
    /// `[heap, object, index]`
    Read,
    /// `[start, heap, formula]`: the first node along the chain of which the formula is false. A call in the formula
    /// stands for a function of its arguments. No part of it is unknown; where one would be, it is an `Unknown`.
    Seek(Symbol, Reason),
    /// The node that the formula of the `Seek` with this symbol speaks of.
    Cursor(Symbol),
    /// `[row, key]`
    At,
    /// `[operand, ...]`: a row, a set or a formula, by an operator of the models. A value is a set of one, and an
    /// `Unknown` within `ANY` may be any relation.
    Relational(Formula),

    Initial(Location),
    /// `[initial]`: the location after a call that may have changed all of it.
    Clobbered(Symbol, Reason),
    /// `[heap, guard, object, index, value]`
    Write,
    /// `[heap, set, value]`
    WriteAll,
    /// `[heap, objects, values]`: some of the objects were given some of the values.
    Havoc(Symbol, Reason),
    /// `[heap, source, from, target, to, count]`, as `System.arraycopy`.
    Copy,

    Any,
    /// `[member, ...]`. A value is a set of one.
    Union,
    /// `[heap, set]`
    Image,
    /// `[set, heap, ...]`: the reflexive closure.
    Reach,
    /// `[set]`
    NonNull,
    /// The new objects of a class that no `New` names.
    Fresh(Name),
    /// The integers from 0 up.
    Natural,
}

impl Op {
    fn symbol_mut(&mut self) -> Option<&mut Symbol> {
        match self {
            Self::Call(0, _) => None,
            Self::Maybe(symbol, _)
            | Self::New(symbol, _)
            | Self::Unknown(symbol, _)
            | Self::Call(symbol, _)
            | Self::Seek(symbol, _)
            | Self::Cursor(symbol)
            | Self::Clobbered(symbol, _)
            | Self::Havoc(symbol, _) => Some(symbol),
            _ => None,
        }
    }

    pub fn symbol(mut self) -> Option<Symbol> {
        self.symbol_mut().copied()
    }

    fn allocates(self) -> bool {
        match self {
            Self::Call(_, method) => crate::named::returns_new_object(method),
            _ => matches!(self, Self::New(..)),
        }
    }

    /// Why its value is not known, if it is not.
    pub fn reason(self) -> Option<Reason> {
        match self {
            Self::Maybe(_, reason) | Self::Unknown(_, reason) | Self::Clobbered(_, reason) | Self::Havoc(_, reason) => {
                Some(reason)
            }
            _ => None,
        }
    }
}

pub(crate) type Args = SmallVec<[Term; 5]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Node {
    pub op: Op,
    pub args: Args,
}

#[derive(Clone, Copy)]
struct Facts {
    /// The number of operators when written out.
    size: u32,
    /// The latest symbol in it, or 0.
    newest: Symbol,
    /// It has a part whose value is not known.
    vague: bool,
    /// Its `Not`, once made, or what it negates.
    negation: Option<Term>,
}

pub(crate) struct Terms<'a> {
    pub program: &'a Program,
    nodes: IndexSet<Node, FxBuildHasher>,
    facts: Vec<Facts>,
    next_symbol: Symbol,
    /// Counts every request for a term, so that budgets do not depend on time.
    pub work: u64,
    /// Makes each `Seek` some node of its chain.
    pub bounds_searches: bool,
}

impl<'a> Terms<'a> {
    pub fn new(program: &'a Program) -> Self {
        let nodes = IndexSet::with_capacity_and_hasher(48, FxBuildHasher);
        let mut terms =
            Self { program, nodes, facts: Vec::with_capacity(48), next_symbol: 1, work: 0, bounds_searches: false };
        let constants = [Const::Null, Const::Integer(0), Const::Integer(1)].map(Op::Const);
        for op in [Op::True, Op::False].into_iter().chain(constants).chain([Op::Unit, Op::Any, Op::Union]) {
            terms.intern(op, &[]);
        }
        terms.facts[Term::TRUE.index()].negation = Some(Term::FALSE);
        terms.facts[Term::FALSE.index()].negation = Some(Term::TRUE);
        terms
    }

    /// Exactly this node, with no simplification.
    pub fn intern(&mut self, op: Op, args: &[Term]) -> Term {
        self.work += 1;
        let (index, added) = self.nodes.insert_full(Node { op, args: Args::from_slice(args) });
        if added {
            let size = u32::from(!matches!(op, Op::Unit | Op::True | Op::Not));
            let mut facts =
                Facts { size, newest: op.symbol().unwrap_or(0), vague: op.reason().is_some(), negation: None };
            for arg in args.iter().map(|arg| &self.facts[arg.index()]) {
                facts.size = facts.size.saturating_add(arg.size);
                facts.newest = facts.newest.max(arg.newest);
                facts.vague |= arg.vague;
            }
            self.facts.push(facts);
        }
        Term(index as u32)
    }

    /// The operator applied to the arguments, simplified.
    pub fn make(&mut self, op: Op, args: &[Term]) -> Term {
        match (op, args) {
            (Op::Not, &[formula]) => self.not(formula),
            (Op::And, _) => self.all(args),
            (Op::Equal, &[a, b]) => self.equal(a, b),
            (Op::Less, &[a, b]) => self.less(a, b),
            (Op::Is(class), &[value]) => self.is(value, class),
            (Op::Member, &[value, set]) => self.member(value, set),
            (Op::Ite, &[condition, a, b]) => self.ite(condition, a, b),
            (Op::Call(symbol, method), _) => self.call(symbol, method, args),
            (Op::Sum(num), _) => self.sum(num, args.iter().map(|&arg| (arg, 1))),
            (Op::Scale(num, factor), &[value]) => self.sum(num, [(value, factor)]),
            (Op::Arith(op, num), &[a, b]) => self.arith(op, num, a, b),
            (Op::Cmp(num, unordered), &[a, b]) => self.cmp(num, unordered, a, b),
            (Op::Negate(num), &[value]) => self.negate(num, value),
            (Op::Convert(from, to), &[value]) => self.convert(from, to, value),
            (Op::Narrow(to), &[value]) => self.narrow(to, value),
            (Op::Length, &[array]) => self.length(array),
            (Op::ClassOf, &[object]) => self.class_of(object),
            (Op::Read, &[heap, object, index]) => self.read(heap, object, index),
            (Op::Write, &[heap, guard, object, index, value]) => self.write(heap, guard, object, index, value),
            (Op::WriteAll | Op::Havoc(..), &[heap, Term::EMPTY, _]) => heap,
            (Op::Copy, &[heap, .., Term::ZERO]) => heap,
            (Op::Havoc(..), &[heap, objects, _]) if has_rows(self.location(heap)) => {
                self.intern(op, &[heap, objects, Term::ANY])
            }
            (Op::At, &[row, key]) => self.at(row, key),
            (Op::Relational(op), _) => self.relational(op, args),
            (Op::Union, _) => self.union(args),
            (Op::Image, &[heap, set]) => self.image(heap, set),
            (Op::Reach, &[set, ref steps @ ..]) => self.reach(set, steps),
            (Op::NonNull, &[set]) => self.non_null(set),
            (Op::Seek(..), &[Term::NULL, ..]) => Term::NULL,
            (Op::Seek(symbol, reason), &[start, link, _])
                if self.bounds_searches || args.iter().any(|&arg| self.is_vague(arg)) =>
            {
                let chain = self.reach(start, &[link]);
                self.intern(Op::Unknown(symbol, reason), &[chain])
            }
            _ => self.intern(op, args),
        }
    }

    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    pub fn args(&self, term: Term) -> &[Term] {
        &self.nodes[term.index()].args
    }

    /// A copy, so that more terms can be made while it is matched on.
    pub fn parts(&self, term: Term) -> (Op, Args) {
        let node = &self.nodes[term.index()];
        (node.op, Args::from_slice(&node.args))
    }

    pub fn size(&self, term: Term) -> u32 {
        self.facts[term.index()].size
    }

    pub fn newest(&self, term: Term) -> Symbol {
        self.facts[term.index()].newest
    }

    pub fn is_vague(&self, term: Term) -> bool {
        self.facts[term.index()].vague
    }

    /// Later than every symbol so far.
    pub fn symbol(&mut self) -> Symbol {
        self.next_symbol += 1;
        self.next_symbol - 1
    }

    pub fn constant(&mut self, constant: Const) -> Term {
        self.intern(Op::Const(constant), &[])
    }

    pub fn integer(&mut self, value: i64) -> Term {
        self.constant(Const::Integer(value))
    }

    pub fn as_constant(&self, term: Term) -> Option<Const> {
        if let Op::Const(constant) = self.op(term) { Some(constant) } else { None }
    }

    pub fn as_integer(&self, term: Term) -> Option<i64> {
        if let Op::Const(Const::Integer(value)) = self.op(term) { Some(value) } else { None }
    }

    pub fn unknown(&mut self, reason: Reason, within: Term) -> Term {
        let symbol = self.symbol();
        self.intern(Op::Unknown(symbol, reason), &[within])
    }

    pub fn maybe(&mut self, reason: Reason) -> Term {
        let symbol = self.symbol();
        self.intern(Op::Maybe(symbol, reason), &[])
    }

    pub fn allocate(&mut self, class: Name, length: Term) -> Term {
        let symbol = self.symbol();
        self.intern(Op::New(symbol, class), &[length])
    }

    pub fn call(&mut self, symbol: Symbol, method: MethodRef, args: &[Term]) -> Term {
        if let &[boxed] = args
            && let (Op::Call(_, maker), &[value]) = (self.op(boxed), self.args(boxed))
            && maker.owner == method.owner
            && crate::named::unboxes(maker, method)
        {
            return value;
        }
        self.intern(Op::Call(symbol, method), args)
    }

    /// Calls `enter` once on each term below the roots; it says whether to go on into that term's arguments.
    pub fn visit(&self, roots: impl IntoIterator<Item = Term>, mut enter: impl FnMut(Term) -> bool) {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<Term> = roots.into_iter().collect();
        while let Some(term) = pending.pop() {
            if seen.insert(term) && enter(term) {
                pending.extend(self.args(term));
            }
        }
    }

    /// Rebuilds a term with the replacements in `done`, which also remembers what was rebuilt.
    pub fn rewrite(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if self.args(term).is_empty() || matches!(self.op(term), Op::New(..)) || done.contains_key(&term) {
            return done.get(&term).copied().unwrap_or(term);
        }
        let (op, args) = self.parts(term);
        let rebuilt: Args = args.iter().map(|&arg| self.rewrite(arg, done)).collect();
        let result = if rebuilt == args { term } else { self.make(op, &rebuilt) };
        done.insert(term, result);
        result
    }
}
