//! Formulas. A statement about all members of a set that cannot be listed is a new literal: if it is false there is a
//! witness, and if it is true it holds of the atoms that we try.

use heapspec_circuit::Lit;
use heapspec_logic::{Expr, Multiplicity, Op, Var};

use crate::atoms::Atom;
use crate::encoder::{Encoder, Question, Scope};

/// How many times the statements found so far are tried. Trying one can bring out those nested in it.
const ROUNDS: usize = 2;
const CANDIDATES: usize = 8;

/// What is said of each tuple.
#[derive(Clone)]
enum Claim {
    /// The formula has this truth value.
    Formula(Var, Expr, bool),
    Within(Expr),
    Impossible,
}

#[derive(Clone)]
pub(crate) struct Universal {
    holds: Lit,
    domain: Expr,
    claim: Claim,
    scope: Scope,
}

impl Encoder<'_> {
    pub fn truth(&mut self, formula: &Expr, scope: &Scope) -> Lit {
        self.remembered(scope.question(formula, &[]), |encoder| encoder.encode(formula, scope))
    }

    /// What `encode` gives, or if it cannot, an uninterpreted answer.
    pub fn remembered(&mut self, question: Question, encode: impl FnOnce(&mut Self) -> Option<Lit>) -> Lit {
        if let Some(&known) = self.truths.get(&question) {
            return known;
        }
        if self.atoms.is_exhausted() {
            return self.atoms.circuit.input();
        }
        let holds = encode(self).unwrap_or_else(|| self.atoms.predicate(question.0.clone(), &question.1));
        self.truths.insert(question, holds);
        holds
    }

    fn encode(&mut self, formula: &Expr, scope: &Scope) -> Option<Lit> {
        let each =
            |encoder: &mut Self| formula.args().iter().map(|part| encoder.truth(part, scope)).collect::<Vec<_>>();
        Some(match (formula.op(), formula.args()) {
            (Op::True, _) => Lit::TRUE,
            (Op::False, _) => Lit::FALSE,
            (Op::Not | Op::And | Op::Or | Op::Implies | Op::Iff | Op::Ite, _) => {
                let (parts, circuit) = (each(self), &mut self.atoms.circuit);
                match formula.op() {
                    Op::Not => !parts[0],
                    Op::And => circuit.all(parts),
                    Op::Or => circuit.any(parts),
                    Op::Implies => circuit.implies(parts[0], parts[1]),
                    Op::Iff => circuit.iff(parts[0], parts[1]),
                    _ => circuit.ite(parts[0], parts[1], parts[2]),
                }
            }
            (Op::Let(var), [value, body]) => self.truth(&body.substitute_var(var, value), scope),
            (Op::Compare(comparison), _) => self.compare(formula, comparison, scope)?,
            (Op::Eq, [a, b]) => self.truth(&a.within(b).and(&b.within(a)), scope),
            (Op::In, [a, b]) => self.for_all(a, Claim::Within(b.clone()), scope),
            (Op::All(var), [domain, body]) => self.for_all(domain, Claim::Formula(var, body.clone(), true), scope),
            (Op::Exists(var), [domain, body]) => !self.for_all(domain, Claim::Formula(var, body.clone(), false), scope),
            (Op::Mult(Multiplicity::No), [relation]) => self.is_empty(relation, scope),
            (Op::Mult(Multiplicity::Some), [relation]) => self.truth(&relation.no(), scope).negated_if(true),
            (Op::Mult(multiplicity), [relation]) if relation.arity() == 1 => {
                let set = self.image(relation, &[], scope)?;
                let may_be_empty =
                    if multiplicity == Multiplicity::Lone { self.is_empty(relation, scope) } else { Lit::FALSE };
                let (is_one, _) = self.only(&set);
                self.atoms.circuit.or(is_one, may_be_empty)
            }
            (Op::InstanceOf(ty), [set]) => {
                let set = self.image(set, &[], scope)?;
                self.some(set, |encoder, atom| encoder.is_instance(atom, ty))
            }
            _ => return None,
        })
    }

    fn is_empty(&mut self, relation: &Expr, scope: &Scope) -> Lit {
        match (relation.op(), relation.args()) {
            (Op::Product, [a, b]) => self.truth(&a.no().or(&b.no()), scope),
            (Op::Union | Op::Override, [a, b]) => self.truth(&a.no().and(&b.no()), scope),
            _ => self.for_all(relation, Claim::Impossible, scope),
        }
    }

    fn claim_at(&mut self, claim: &Claim, tuple: &[Atom], scope: &Scope) -> Lit {
        match claim {
            Claim::Formula(var, body, wanted) => self.truth(body, &scope.with(*var, tuple[0])).negated_if(!wanted),
            Claim::Within(relation) => self.member(relation, tuple, scope),
            Claim::Impossible => Lit::FALSE,
        }
    }

    fn for_all(&mut self, domain: &Expr, claim: Claim, scope: &Scope) -> Lit {
        if let Some(members) = (domain.arity() == 1).then(|| self.image(domain, &[], scope)).flatten() {
            return !self.some(members, |encoder, atom| !encoder.claim_at(&claim, &[atom], scope));
        }
        let universal =
            Universal { holds: self.atoms.circuit.input(), domain: domain.clone(), claim, scope: scope.clone() };
        let witness: Vec<Atom> = (0..domain.arity()).map(|_| self.atoms.any(None)).collect();
        let holds_there = self.instance(&universal, &witness);
        self.atoms.imply(holds_there, universal.holds);
        // Goals are encoded last, and their witnesses matter most.
        self.candidates.splice(..0, witness);
        let holds = universal.holds;
        self.universals.push(universal);
        holds
    }

    fn instance(&mut self, universal: &Universal, tuple: &[Atom]) -> Lit {
        let is_member = self.member(&universal.domain, tuple, &universal.scope);
        let holds = self.claim_at(&universal.claim, tuple, &universal.scope);
        self.atoms.circuit.implies(is_member, holds)
    }

    /// States each universal statement about a set at the candidates.
    pub fn instantiate(&mut self) {
        let candidates: Vec<Atom> = self.candidates.iter().copied().take(CANDIDATES).collect();
        for _ in 0..ROUNDS {
            for universal in
                std::mem::take(&mut self.universals).iter().filter(|universal| universal.domain.arity() == 1)
            {
                for &candidate in &candidates {
                    if self.atoms.is_crowded() {
                        return;
                    }
                    let holds_there = self.instance(universal, &[candidate]);
                    self.atoms.imply(universal.holds, holds_there);
                }
            }
        }
    }
}
