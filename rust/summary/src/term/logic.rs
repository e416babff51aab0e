//! Formulas, choices, and what is known of references.

use heapspec_classes::{Name, Type};
use heapspec_logic::{Const, Location, Op as Formula};
use smallvec::SmallVec;

use super::{Op, Symbol, Term, Terms};

impl Terms<'_> {
    pub fn not(&mut self, formula: Term) -> Term {
        if let Some(negation) = self.facts[formula.index()].negation {
            return negation;
        }
        let negation = self.intern(Op::Not, &[formula]);
        self.facts[formula.index()].negation = Some(negation);
        self.facts[negation.index()].negation = Some(formula);
        negation
    }

    pub fn are_opposite(&self, a: Term, b: Term) -> bool {
        self.facts[a.index()].negation == Some(b)
    }

    /// The conjuncts of a formula.
    pub fn conjuncts<'t>(&'t self, formula: &'t Term) -> &'t [Term] {
        match self.op(*formula) {
            Op::And => self.args(*formula),
            Op::True => &[],
            _ => std::slice::from_ref(formula),
        }
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::TRUE, only) | (only, Term::TRUE) => only,
            _ => self.all(&[a, b]),
        }
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        let (a, b) = (self.not(a), self.not(b));
        let neither = self.and(a, b);
        self.not(neither)
    }

    /// Conjuncts keep their order, in which earlier ones guard later ones against `null`.
    pub fn all(&mut self, formulas: &[Term]) -> Term {
        if let &[only] = formulas {
            return only;
        }
        let mut kept: SmallVec<[Term; 8]> = SmallVec::new();
        let mut pending: SmallVec<[Term; 8]> = formulas.iter().rev().copied().collect();
        while let Some(formula) = pending.pop() {
            self.work += kept.len() as u64 / 8;
            let formula = self.given(&kept, formula);
            match self.op(formula) {
                Op::True => {}
                Op::False => return Term::FALSE,
                Op::And => pending.extend(self.args(formula).iter().rev().copied()),
                _ => kept.push(formula),
            }
        }
        match kept[..] {
            [] => Term::TRUE,
            [only] => only,
            _ => self.intern(Op::And, &kept),
        }
    }

    /// The formula, made shorter by knowing that each of `known` holds.
    pub fn given(&mut self, known: &[Term], formula: Term) -> Term {
        if known.is_empty() {
            return formula;
        }
        if let Some(holds) = self.decide(known, formula) {
            return Term::truth(holds);
        }
        let (op, args) = self.parts(formula);
        match op {
            Op::Not if matches!(self.op(args[0]), Op::And | Op::Ite) => {
                let inner = self.given(known, args[0]);
                self.not(inner)
            }
            Op::And => {
                let mut open: SmallVec<[Term; 8]> = SmallVec::new();
                for &conjunct in &args {
                    match self.decide(known, conjunct) {
                        Some(false) => return Term::FALSE,
                        Some(true) => {}
                        None => open.push(conjunct),
                    }
                }
                if open.len() == args.len() { formula } else { self.all(&open) }
            }
            Op::Ite => match self.decide(known, args[0]) {
                Some(holds) => self.given(known, args[if holds { 1 } else { 2 }]),
                None => formula,
            },
            _ => formula,
        }
    }

    /// Whether one of the known formulas settles this one.
    pub fn decide(&self, known: &[Term], formula: Term) -> Option<bool> {
        let (atom, positive) = match self.op(formula) {
            Op::True => return Some(true),
            Op::False => return Some(false),
            Op::Not => (self.args(formula)[0], false),
            _ => (formula, true),
        };
        let settles = |&fact: &Term| {
            if fact == atom {
                Some(true)
            } else if self.are_opposite(atom, fact) {
                Some(false)
            } else {
                self.settles(fact, atom)
            }
        };
        let settled = known.iter().rev().find_map(|fact| match self.op(*fact) {
            Op::And if *fact != atom => self.args(*fact).iter().find_map(settles),
            _ => settles(fact),
        });
        settled.map(|holds| holds == positive)
    }

    fn settles(&self, fact: Term, atom: Term) -> Option<bool> {
        match (self.op(fact), self.args(fact), self.op(atom), self.args(atom)) {
            (Op::Is(_), &[a], Op::Equal, &[b, Term::NULL]) | (Op::Equal, &[b, Term::NULL], Op::Is(_), &[a])
                if a == b =>
            {
                Some(false)
            }
            (Op::Is(sub), &[a], Op::Is(sup), &[b]) if a == b => self.program.is_subtype(sub, sup).filter(|&is| is),
            (Op::Less, &[a, b], Op::Less | Op::Equal, &[c, d]) if (a, b) == (d, c) => Some(false),
            (Op::Less, &[a, b], Op::Equal, &[c, d]) if (a, b) == (c, d) => Some(false),
            (Op::Equal, &[a, b], Op::Less, &[c, d]) if (a, b) == (c, d) || (a, b) == (d, c) => Some(false),
            (Op::Equal, &[a, b], Op::Equal, &[c, d]) if a == c => {
                self.as_constant(b).and(self.as_constant(d)).map(|_| false)
            }
            _ => None,
        }
    }

    /// The value, with the choices at its top that the known formulas settle made.
    pub fn settled(&self, known: &[Term], mut value: Term) -> Term {
        while let (Op::Ite, &[condition, a, b]) = (self.op(value), self.args(value))
            && let Some(holds) = self.decide(known, condition)
        {
            value = if holds { a } else { b };
        }
        value
    }

    pub fn is_formula(&self, term: Term) -> bool {
        match self.op(term) {
            Op::Ite => self.is_formula(self.args(term)[1]),
            Op::True | Op::False | Op::Not | Op::And | Op::Equal | Op::Less | Op::Is(_) | Op::Member | Op::Threw => {
                true
            }
            op => matches!(op, Op::Maybe(..) | Op::Relational(Formula::Mult(_))),
        }
    }

    pub fn ite(&mut self, condition: Term, a: Term, b: Term) -> Term {
        match self.op(condition) {
            _ if a == b => return a,
            Op::True => return a,
            Op::False => return b,
            Op::Not => return self.ite(self.args(condition)[0], b, a),
            _ => {}
        }
        let opposite = self.not(condition);
        if self.is_formula(a) {
            return match (self.given(&[condition], a), self.given(&[opposite], b)) {
                (a, b) if a == b => a,
                (Term::TRUE, b) => self.or(condition, b),
                (Term::FALSE, b) => self.and(opposite, b),
                (a, Term::TRUE) => self.or(opposite, a),
                (a, Term::FALSE) => self.and(condition, a),
                (a, b) => self.intern(Op::Ite, &[condition, a, b]),
            };
        }
        let (a, b) = (self.settled(&[condition], a), self.settled(&[opposite], b));
        if a == b
            || self.op(condition) == Op::Equal
                && matches!(*self.args(condition), [x, y] if (x, y) == (a, b) || (y, x) == (a, b))
        {
            return b;
        }
        if let (Op::Ite, &[inner, x, y]) = (self.op(a), self.args(a))
            && (x == b || y == b)
        {
            let (inner, other) = if y == b { (inner, x) } else { (self.not(inner), y) };
            let both = self.and(condition, inner);
            return self.ite(both, other, b);
        }
        if let (Op::Ite, &[inner, x, y]) = (self.op(b), self.args(b))
            && (x == a || y == a)
        {
            let (inner, other) = if y == a { (inner, x) } else { (self.not(inner), y) };
            let both = self.and(opposite, inner);
            return self.ite(both, other, a);
        }
        self.intern(Op::Ite, &[condition, a, b])
    }

    /// Java's `boolean` value of a formula.
    pub fn flag(&mut self, formula: Term) -> Term {
        self.ite(formula, Term::ONE, Term::ZERO)
    }

    pub fn is_null(&mut self, value: Term) -> Term {
        self.equal(value, Term::NULL)
    }

    /// Whether a test of this choice is likely to fold in one of its branches.
    pub(super) fn has_plain_branch(&self, term: Term) -> bool {
        self.op(term) == Op::Ite
            && self.size(term) < 200
            && self.args(term)[1..].iter().any(|&branch| {
                matches!(self.op(branch), Op::Const(_) | Op::New(..) | Op::This(_))
                    || self.has_plain_branch(branch)
                    || self.exact_class(branch).is_some()
            })
    }

    /// Applies `test` to both branches of a choice.
    pub(super) fn in_branches(&mut self, choice: Term, mut test: impl FnMut(&mut Self, Term) -> Term) -> Term {
        let (_, args) = self.parts(choice);
        let (a, b) = (test(self, args[1]), test(self, args[2]));
        self.ite(args[0], a, b)
    }

    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        if a == b {
            return Term::TRUE;
        }
        let rank =
            |term| (self.as_constant(term).is_some(), matches!(self.op(term), Op::New(..)), std::cmp::Reverse(term));
        let (a, b) = if rank(a) < rank(b) { (a, b) } else { (b, a) };
        if self.are_distinct(a, b) {
            return Term::FALSE;
        }
        if matches!(self.op(b), Op::Const(_) | Op::New(..)) && self.has_plain_branch(a) {
            return self.in_branches(a, |terms, branch| terms.equal(branch, b));
        }
        self.equal_numbers(a, b).unwrap_or_else(|| self.intern(Op::Equal, &[a, b]))
    }

    /// Whether two values differ in every state.
    pub fn are_distinct(&self, a: Term, b: Term) -> bool {
        a != b && (self.is_not(a, b) || self.is_not(b, a))
    }

    fn is_not(&self, a: Term, b: Term) -> bool {
        match (self.op(a), self.op(b)) {
            (Op::Const(_), Op::Const(_)) => true,
            _ if self.allocation(a).is_some_and(|symbol| self.newest(b) < symbol) => true,
            (Op::New(_, class), _) if self.cannot_be(b, class) => true,
            (Op::This(_) | Op::ClassOf, Op::Const(Const::Null)) => true,
            (Op::Call(_, method), Op::Const(Const::Null)) => crate::named::never_returns_null(method),
            (Op::Unknown(..), _) => self.is_outside(b, self.args(a)[0]),
            _ => false,
        }
    }

    /// When the value was allocated, if the method did that.
    pub fn allocation(&self, value: Term) -> Option<Symbol> {
        self.op(value).allocates().then(|| self.op(value).symbol())?
    }

    /// Whether it is an object, or a set of objects, that the method allocated.
    pub fn is_new(&self, value: Term) -> bool {
        match self.op(value) {
            Op::Fresh(_) => true,
            Op::Unknown(..) | Op::Union => self.args(value).iter().all(|&within| self.is_new(within)),
            op => op.allocates(),
        }
    }

    /// Whether the declared class of `value` rules out an object of exactly `class`.
    fn cannot_be(&self, value: Term, class: Name) -> bool {
        self.declared_class(value).is_some_and(|declared| self.program.is_subtype(class, declared) == Some(false))
    }

    /// The class of the value, if it is known and the value is not `null`.
    pub fn exact_class(&self, value: Term) -> Option<Name> {
        match self.op(value) {
            Op::New(_, class) | Op::Fresh(class) => Some(class),
            Op::Const(Const::String(_)) => Some(Name::string()),
            Op::Const(Const::Class(_)) | Op::ClassOf => Some(Name::class()),
            Op::Call(0, method) if method == crate::named::shared_lambda(method.owner) => Some(method.owner),
            Op::Unknown(..) => self.exact_class(self.args(value)[0]),
            Op::Ite => self
                .exact_class(self.args(value)[1])
                .filter(|&class| self.exact_class(self.args(value)[2]) == Some(class)),
            _ => None,
        }
    }

    /// A class of which the value is an instance, unless it is `null`.
    pub fn declared_class(&self, value: Term) -> Option<Name> {
        match self.op(value) {
            Op::This(class) | Op::Param(_, Type::Ref(class)) => Some(class),
            Op::Call(_, method) => self.exact_class(value).or_else(|| crate::named::result_class(method)),
            Op::Read => match self.location(self.args(value)[0]) {
                Location::Field(field) | Location::Static(field) => field.ty.class(),
                Location::Elements(_) => Type::Ref(self.declared_class(self.args(value)[1])?).element()?.class(),
                Location::Model(_) => None,
            },
            _ => self.exact_class(value),
        }
    }

    pub fn is(&mut self, value: Term, class: Name) -> Term {
        if value == Term::NULL {
            return Term::FALSE;
        }
        if let Some(is) = self.exact_class(value).and_then(|exact| self.program.is_subtype(exact, class)) {
            return Term::truth(is);
        }
        let declared = self.declared_class(value).unwrap_or_else(Name::object);
        if self.program.is_subtype(declared, class) == Some(true) {
            let null = self.is_null(value);
            return self.not(null);
        }
        let is_class =
            |name: Name| !name.is_array() && self.program.class(name).is_some_and(|class| !class.access.is_interface());
        if is_class(declared)
            && is_class(class)
            && [(declared, class), (class, declared)]
                .iter()
                .all(|&(sub, sup)| self.program.is_subtype(sub, sup) == Some(false))
        {
            return Term::FALSE;
        }
        if self.has_plain_branch(value) {
            return self.in_branches(value, |terms, branch| terms.is(branch, class));
        }
        self.intern(Op::Is(class), &[value])
    }

    pub fn class_of(&mut self, object: Term) -> Term {
        match self.exact_class(object) {
            Some(class) => self.constant(Const::Class(Type::Ref(class))),
            None => self.intern(Op::ClassOf, &[object]),
        }
    }
}
