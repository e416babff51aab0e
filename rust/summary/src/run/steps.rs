//! The formulas of a model as terms. What a spec cannot say becomes an unknown: the answers of `equals`, and the
//! models' hidden fields, such as an iterator's place.

use heapspec_classes::{Name, Type};
use heapspec_logic::{Comparison, Const, Expr, Location, Multiplicity, Op as Formula, Var};
use rustc_hash::FxHashMap;

use super::Analysis;
use super::state::State;
use crate::Reason;
use crate::contents::{has_rows, is_contents};
use crate::term::{Op, Term};

/// The variable of a comprehension. No two are nested, so one serves for all.
fn index() -> Formula {
    Formula::Var(Var::new("i_", 3))
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// A formula, or exactly one value.
    One(Term),
    /// Any number of tuples.
    Many(Term),
}

impl Meaning {
    pub fn term(self) -> Term {
        let (Self::One(term) | Self::Many(term)) = self;
        term
    }
}

/// One call of a model, whose formulas all read the state before it.
pub(super) struct Steps<'s, 'a> {
    pub analysis: &'s mut Analysis<'a>,
    state: &'s State,
    receiver: Option<Term>,
    arguments: &'s [Term],
    types: &'s [Type],
    reason: Reason,
    done: FxHashMap<Expr, Meaning>,
    /// The variable of the comprehension that is being translated.
    bound: Option<Var>,
    /// How many unknowns stand in for parts so far.
    guesses: usize,
}

impl<'s, 'a> Steps<'s, 'a> {
    /// `arguments` has the receiver first, if it is longer than the parameters' `types`.
    pub fn new(
        analysis: &'s mut Analysis<'a>,
        state: &'s State,
        (arguments, types): (&'s [Term], &'s [Type]),
        reason: Reason,
    ) -> Self {
        let (receiver, arguments) = arguments.split_at(arguments.len() - types.len());
        let (receiver, done) = (receiver.first().copied(), FxHashMap::default());
        Self { analysis, state, receiver, arguments, types, reason, done, bound: None, guesses: 0 }
    }

    pub fn bind(&mut self, var: Var, value: Term) {
        self.done.insert(Expr::var(var), Meaning::One(value));
    }

    pub fn meaning(&mut self, expr: &Expr) -> Meaning {
        let is_open = self.bound.is_some_and(|var| expr.has_free(var));
        if let Some(&done) = self.done.get(expr).filter(|_| !is_open) {
            return done;
        }
        let meaning = self.translate(expr).unwrap_or_else(|| {
            self.guesses += usize::from(is_open);
            let terms = &mut self.analysis.terms;
            if expr.is_formula() {
                Meaning::One(terms.maybe(self.reason))
            } else {
                Meaning::Many(terms.unknown(self.reason, Term::ANY))
            }
        });
        if !is_open {
            self.done.insert(expr.clone(), meaning);
        }
        meaning
    }

    /// A formula or a row.
    pub fn term(&mut self, expr: &Expr) -> Term {
        self.meaning(expr).term()
    }

    pub fn one(&mut self, expr: &Expr) -> Option<Term> {
        if let Meaning::One(term) = self.meaning(expr) { Some(term) } else { None }
    }

    /// Of an expression that the model promises to be one value.
    pub fn value(&mut self, expr: &Expr) -> Term {
        match self.meaning(expr) {
            Meaning::One(term) => term,
            Meaning::Many(set) => self.only_member(set),
        }
    }

    fn only_member(&mut self, set: Term) -> Term {
        let terms = &mut self.analysis.terms;
        match (terms.op(set), terms.args(set)) {
            (Op::Ite, &[condition, a, b]) => {
                let (a, b) = (self.only_member(a), self.only_member(b));
                self.analysis.terms.ite(condition, a, b)
            }
            (Op::Relational(Formula::Join), &[key, row]) if terms.is_vague(key) && !terms.is_vague(row) => {
                let held = terms.relational(Formula::Image, &[row]);
                terms.unknown(self.reason, held)
            }
            (Op::Relational(Formula::Join), &[key, row]) => terms.at(row, key),
            (Op::Relational(_), _) => terms.unknown(self.reason, Term::ANY),
            (Op::Read, &[heap, ..]) if has_rows(terms.location(heap)) => terms.unknown(self.reason, Term::ANY),
            _ => set,
        }
    }

    fn translate(&mut self, expr: &Expr) -> Option<Meaning> {
        use Meaning::{Many, One};
        Some(match (expr.op(), expr.args()) {
            (Formula::Let(var), [value, body]) => self.meaning(&body.substitute_var(var, value)),
            (Formula::Ite, [condition, a, b]) => match self.term(condition) {
                Term::TRUE => self.meaning(a),
                Term::FALSE => self.meaning(b),
                condition => match (self.meaning(a), self.meaning(b)) {
                    (One(a), One(b)) => One(self.analysis.terms.ite(condition, a, b)),
                    (a, b) => Many(self.analysis.terms.ite(condition, a.term(), b.term())),
                },
            },
            _ if expr.is_formula() => One(self.formula(expr)?),
            (Formula::Const(constant), _) => One(self.analysis.terms.constant(constant)),
            (Formula::This, _) => One(self.receiver?),
            (Formula::Param(position), _) => One(*self.arguments.get(usize::from(position))?),
            (Formula::Var(var), _) if self.bound == Some(var) => One(self.analysis.terms.relational(index(), &[])),
            (Formula::Arith(op, num), [a, b]) => {
                let (a, b) = (self.one(a)?, self.one(b)?);
                One(self.analysis.terms.arith(op, num, a, b))
            }
            (Formula::Cmp(num, unordered), [a, b]) => {
                let (a, b) = (self.one(a)?, self.one(b)?);
                One(self.analysis.terms.cmp(num, unordered, a, b))
            }
            (Formula::Convert(from, to), [value]) => {
                let value = self.one(value)?;
                One(self.analysis.terms.convert(from, to, value))
            }
            (Formula::Count, [set]) if matches!(set.op(), Formula::Min | Formula::Max) => {
                let some = self.term(&set.some());
                One(self.analysis.terms.flag(some))
            }
            (Formula::Join, [object, field]) if let Formula::Read(location, _) = field.op() => {
                let object = self.one(object)?;
                self.read(object, location)?
            }
            _ => Many(self.relation(expr)?),
        })
    }

    fn read(&mut self, object: Term, location: Location) -> Option<Meaning> {
        if matches!(location, Location::Model(_)) && !is_contents(location) {
            return self.analysis.fixed_field(object, location).map(Meaning::One);
        }
        let value = self.has(object, location).then(|| self.analysis.load(self.state, location, object, Term::UNIT))?;
        Some(if has_rows(location) { Meaning::Many(value) } else { Meaning::One(value) })
    }

    /// Whether specs describe this location of the object.
    pub fn has(&mut self, object: Term, location: Location) -> bool {
        let (models, program) = (&self.analysis.setting.boundary.models, self.analysis.terms.program);
        match location {
            Location::Field(_) => Some(object) == self.receiver && self.class(object).is_none(),
            Location::Model(field) if is_contents(location) => self
                .class(object)
                .filter(|&class| models.is_container(class))
                .and_then(|class| models.library.class(program, class))
                .is_some_and(|class| class.fields.iter().any(|decl| decl.field == field)),
            _ => false,
        }
    }

    fn class(&mut self, object: Term) -> Option<Name> {
        self.analysis.modelled(object).map(|known| known.class)
    }

    fn relation(&mut self, expr: &Expr) -> Option<Term> {
        let op = expr.op();
        let args: Vec<Term> = match (op, expr.args()) {
            _ if expr.arity() > 2 || expr.args().iter().any(|arg| arg.arity() > 2) => return None,
            (Formula::Comprehension(var), [domain, body]) => return self.comprehension(var, domain, body),
            (Formula::Join, [key, row]) if key.arity() == 1 => vec![self.key(key), self.term(row)],
            (Formula::Domain | Formula::Image, [row]) if row.arity() == 2 => vec![self.term(row)],
            (
                Formula::Empty(_)
                | Formula::Union
                | Formula::Difference
                | Formula::Intersection
                | Formula::Product
                | Formula::DomainRestrict,
                args,
            ) => args.iter().map(|arg| self.term(arg)).collect(),
            (Formula::Override, args) if expr.arity() == 2 => args.iter().map(|arg| self.term(arg)).collect(),
            _ => return None,
        };
        Some(self.analysis.terms.relational(op, &args))
    }

    /// A row is looked into at one key. Where the model has a set of them, that set is unknown.
    fn key(&mut self, key: &Expr) -> Term {
        self.one(key).unwrap_or_else(|| {
            self.guesses += usize::from(self.bound.is_some());
            self.analysis.terms.unknown(self.reason, Term::ANY)
        })
    }

    fn comprehension(&mut self, var: Var, domain: &Expr, body: &Expr) -> Option<Term> {
        if self.bound.is_some() {
            return None;
        }
        let (domain, guesses) = (self.term(domain), self.guesses);
        self.bound = Some(var);
        let inner = self.term(body);
        self.bound = None;
        let terms = &mut self.analysis.terms;
        // One unknown cannot stand for a part that differs from member to member.
        if self.guesses == guesses && !terms.is_vague(inner) {
            let Formula::Var(index) = index() else { return None };
            return Some(terms.relational(Formula::Comprehension(index), &[domain, inner]));
        }
        let some = terms.unknown(self.reason, Term::ANY);
        body.is_formula().then(|| terms.relational(Formula::Intersection, &[domain, some]))
    }

    fn formula(&mut self, formula: &Expr) -> Option<Term> {
        match (formula.op(), formula.args()) {
            (Formula::True | Formula::False, _) => Some(Term::truth(formula.is_true())),
            (Formula::Not, [inner]) => {
                let inner = self.term(inner);
                Some(self.analysis.terms.not(inner))
            }
            (Formula::And, parts) => {
                let parts: Vec<Term> = parts.iter().map(|part| self.term(part)).collect();
                Some(self.analysis.terms.all(&parts))
            }
            (Formula::Or, parts) => Some(self.term(&Expr::conjunction(parts.iter().map(Expr::not)).not())),
            (Formula::Implies, [a, b]) => Some(self.term(&a.not().or(b))),
            (Formula::Iff, [a, b]) => Some(self.term(&a.ite(b, &b.not()))),
            (Formula::Mult(Multiplicity::No), [set]) => Some(self.term(&set.some().not())),
            (Formula::Mult(Multiplicity::Some), [set]) => match self.meaning(set) {
                Meaning::One(_) => Some(Term::TRUE),
                Meaning::Many(set) if self.analysis.terms.is_vague(set) => None,
                Meaning::Many(set) => Some(self.analysis.terms.relational(formula.op(), &[set])),
            },
            (Formula::In, [value, set]) if set.op() == Formula::Union => {
                self.one(value)?;
                Some(self.term(&Expr::disjunction(set.args().iter().map(|part| value.within(part)))))
            }
            (Formula::Eq | Formula::In, [a, b]) => {
                let (a, b) = (self.exact_operand(a)?, self.exact_operand(b)?);
                Some(self.analysis.terms.equal(a, b))
            }
            (Formula::Compare(comparison), [a, b]) => self.comparison(comparison, a, b),
            (Formula::InstanceOf(Type::Ref(class)), [value]) => {
                let value = self.one(value)?;
                match self.class(value) {
                    Some(own) => self.analysis.terms.program.is_subtype(own, class).map(Term::truth),
                    None => Some(self.analysis.terms.is(value, class)),
                }
            }
            _ => None,
        }
    }

    fn comparison(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> Option<Term> {
        let constants = [a, b].map(|side| self.one(side).and_then(|side| self.analysis.terms.as_constant(side)));
        if let [Some(a), Some(b)] = constants {
            return Some(Term::truth(a.satisfies(comparison, b)));
        }
        let (a, b) = (self.exact_operand(a)?, self.exact_operand(b)?);
        let terms = &mut self.analysis.terms;
        let less =
            if matches!(comparison, Comparison::Lt | Comparison::Ge) { terms.less(a, b) } else { terms.less(b, a) };
        Some(if matches!(comparison, Comparison::Lt | Comparison::Gt) { less } else { terms.not(less) })
    }

    /// Terms compare integers and references, not floating-point numbers.
    fn exact_operand(&mut self, operand: &Expr) -> Option<Term> {
        let is_real = |ty: Type| matches!(ty, Type::Float | Type::Double);
        let has_real = operand.any(|part| match part.op() {
            Formula::Const(Const::Float(_) | Const::Double(_)) => true,
            Formula::Param(position) => self.types.get(usize::from(position)).is_some_and(|&ty| is_real(ty)),
            Formula::Read(Location::Field(field), _) => is_real(field.ty),
            Formula::Convert(_, num) => !num.is_integer(),
            _ => false,
        });
        if has_real { None } else { self.one(operand) }
    }
}
