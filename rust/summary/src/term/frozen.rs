//! Terms outside any arena, as a summary keeps them, and their instantiation at a call.

use heapspec_logic::Location;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Args, Node, Op, Symbol, Term, Terms};

/// Arguments come before the nodes that use them. Equal summaries freeze to equal bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Frozen {
    nodes: Vec<Node>,
    symbols: Symbol,
}

impl Frozen {
    /// The number of terms that can refer into it.
    fn len(&self) -> usize {
        SHARED + self.nodes.len()
    }
}

/// The terms that every arena starts with keep their numbers.
const SHARED: usize = Term::EMPTY.0 as usize + 1;

#[derive(Default)]
pub(crate) struct Freezer {
    nodes: Vec<Node>,
    done: FxHashMap<Term, Term>,
}

impl Freezer {
    pub fn add(&mut self, terms: &Terms<'_>, term: Term) -> Term {
        if term.index() < SHARED {
            return term;
        }
        if let Some(&frozen) = self.done.get(&term) {
            return frozen;
        }
        let args = terms.args(term).iter().map(|&arg| self.add(terms, arg)).collect();
        let frozen = Term((SHARED + self.nodes.len()) as u32);
        self.nodes.push(Node { op: terms.op(term), args });
        self.done.insert(term, frozen);
        frozen
    }

    /// Numbers the allocations first: a caller must not conclude from the order of symbols that an unknown value
    /// differs from a new object, because the writes that link them may have been dropped.
    pub fn finish(mut self) -> Frozen {
        let key = |op: Op| op.symbol().map(|symbol| (!op.allocates(), symbol));
        let mut symbols: Vec<_> = self.nodes.iter().filter_map(|node| key(node.op)).collect();
        symbols.sort_unstable();
        symbols.dedup();
        for node in &mut self.nodes {
            let position = key(node.op).and_then(|key| symbols.binary_search(&key).ok());
            if let Some((symbol, position)) = node.op.symbol_mut().zip(position) {
                *symbol = position as Symbol + 1;
            }
        }
        self.nodes.shrink_to_fit();
        Frozen { nodes: self.nodes, symbols: symbols.len() as Symbol }
    }
}

/// What the leaves of a summary stand for.
pub(crate) trait Scope {
    /// `None` leaves the parameter as it is.
    fn argument(&self, parameter: Op) -> Option<Term>;
    fn heap(&self, terms: &mut Terms<'_>, location: Location) -> Term;
    /// Formulas that hold at the call.
    fn known(&self) -> &[Term];
}

/// The scope in which a summary means itself.
impl Scope for () {
    fn argument(&self, _: Op) -> Option<Term> {
        None
    }

    fn heap(&self, terms: &mut Terms<'_>, location: Location) -> Term {
        terms.initial(location)
    }

    fn known(&self) -> &[Term] {
        &[]
    }
}

/// Brings frozen terms into an arena, only as far as they are needed.
pub(crate) struct Importer<'f, S> {
    frozen: &'f Frozen,
    scope: S,
    base: Symbol,
    done: Vec<Option<Term>>,
}

impl<'f, S: Scope> Importer<'f, S> {
    pub fn new(terms: &mut Terms<'_>, frozen: &'f Frozen, scope: S) -> Self {
        let base = terms.next_symbol - 1;
        terms.next_symbol += frozen.symbols;
        Self { frozen, scope, base, done: vec![None; frozen.len()] }
    }

    pub fn import(&mut self, terms: &mut Terms<'_>, term: Term) -> Term {
        if term.index() < SHARED {
            return term;
        }
        if let Some(imported) = self.done[term.index()] {
            return imported;
        }
        let node = &self.frozen.nodes[term.index() - SHARED];
        let imported = match node.op {
            Op::This(_) | Op::Param(..) if let Some(argument) = self.scope.argument(node.op) => argument,
            Op::Initial(location) => self.scope.heap(terms, location),
            Op::Ite => match self.import(terms, node.args[0]) {
                Term::TRUE => self.import(terms, node.args[1]),
                Term::FALSE => self.import(terms, node.args[2]),
                _ => self.rebuild(terms, node),
            },
            Op::And if node.args.iter().any(|&arg| self.import(terms, arg) == Term::FALSE) => Term::FALSE,
            Op::Write if self.import(terms, node.args[1]) == Term::FALSE => self.import(terms, node.args[0]),
            _ => self.rebuild(terms, node),
        };
        self.done[term.index()] = Some(imported);
        imported
    }

    fn rebuild(&mut self, terms: &mut Terms<'_>, node: &Node) -> Term {
        let mut op = node.op;
        if let Some(symbol) = op.symbol_mut() {
            *symbol += self.base;
        }
        let mut args: Args = node.args.iter().map(|&arg| self.import(terms, arg)).collect();
        if let Op::Clobbered(..) = op {
            args[0] = terms.initial(terms.location(args[0]));
        }
        let made = terms.make(op, &args);
        match op {
            Op::Equal | Op::Less | Op::Is(_) => terms.given(self.scope.known(), made),
            Op::Read => terms.settled(self.scope.known(), made),
            _ => made,
        }
    }
}
