//! An object that the call made has no earlier state, so reading it gives its state after the call.

use heapspec_classes::{MethodRef, Program};
use heapspec_logic::{Expr, Location, Op, State, Var};
use rustc_hash::FxHashMap;

/// The variable of a relation that stands for `elems` or the like. It ranges over whatever the relation is applied to.
pub const HOLDER: &str = "holder_";

/// Turns each read before the call that may be of a new object into a read in [`State::Earliest`]. A field that stands
/// alone, as in `next' = next`, stays the whole relation before the call.
pub struct NewObjects<'a> {
    program: &'a Program,
    method: MethodRef,
    /// The enclosing variables, each with whether it may be a new object.
    bound: Vec<(Var, bool)>,
    done: FxHashMap<(Expr, bool, Vec<bool>), Expr>,
}

impl<'a> NewObjects<'a> {
    pub fn new(program: &'a Program, method: MethodRef) -> Self {
        Self { program, method, bound: Vec::new(), done: FxHashMap::default() }
    }

    pub fn rewrite(&mut self, formula: &Expr) -> Expr {
        self.part(formula, false)
    }

    fn is_new(&self, var: &Var) -> bool {
        self.bound.iter().rfind(|entry| entry.0 == *var).is_some_and(|entry| entry.1)
    }

    fn may_be_new(&self, set: &Expr) -> bool {
        set.mentions_outcome()
            || set.reads(State::Post)
            || set.free_vars().iter().any(|var| self.is_new(var))
            || self.method.is_constructor() && set.any(|part| part.op() == Op::This)
    }

    /// `is_applied` says that a column of `expr` is matched with something that may be new.
    fn part(&mut self, expr: &Expr, is_applied: bool) -> Expr {
        let key = (expr.clone(), is_applied, expr.free_vars().iter().map(|var| self.is_new(var)).collect());
        if let Some(known) = self.done.get(&key) {
            return known.clone();
        }
        let rewritten = self.translate(expr, is_applied && !expr.is_formula());
        self.done.insert(key, rewritten.clone());
        rewritten
    }

    fn translate(&mut self, expr: &Expr, is_applied: bool) -> Expr {
        let rebuilt = |args: Vec<Expr>| if args == expr.args() { expr.clone() } else { Expr::new(expr.op(), args) };
        match (expr.op(), expr.args()) {
            (Op::Read(location, State::Pre), _) if is_applied => self.read(location),
            (Op::Join, [this, field]) if self.method.is_constructor() && this.op() == Op::This && is_field(field) => {
                this.join(&field.in_state(State::Post))
            }
            (op, [domain, body]) if let Some(var) = op.binder() => {
                let domain = match (domain.op(), domain.args()) {
                    _ if !is_applied || var.name != HOLDER => self.part(domain, false),
                    (Op::Image, [holders]) => Expr::unary(Op::Image, &self.part(holders, true)),
                    _ => domain.in_state(State::Post),
                };
                self.bound.push((var, self.may_be_new(&domain)));
                let body = self.part(body, false);
                self.bound.pop();
                rebuilt(vec![domain, body])
            }
            // `Entry <: next` only says which field is meant.
            (Op::DomainRestrict, [class, field]) if is_applied && matches!(class.op(), Op::Extent(..)) => {
                rebuilt(vec![class.in_state(State::Post), self.part(field, true)])
            }
            (Op::Join, [relation, set]) if set.arity() == 1 && self.may_be_new(set) => {
                rebuilt(vec![self.part(relation, true), self.part(set, false)])
            }
            (Op::Closure | Op::ReflexiveClosure, [step]) if self.may_be_new(step) => {
                rebuilt(vec![self.part(step, true)])
            }
            (Op::Join, [left, right]) => {
                let left = self.part(left, is_applied && left.arity() > 1);
                // Backwards, it is the objects that come out whose fields are read.
                let reads_members = left.arity() > 1 || right.any(|part| part.op() == Op::Transpose);
                let right = self.part(right, is_applied && reads_members || self.may_be_new(&left));
                rebuilt(vec![left, right])
            }
            (op @ (Op::DomainRestrict | Op::In | Op::Eq | Op::Intersection | Op::Difference), [left, right]) => {
                let names_new = |side: &Expr| (side.arity() == 1 || side.op() == Op::Product) && self.may_be_new(side);
                let applied = [op != Op::DomainRestrict && names_new(right), names_new(left)];
                rebuilt(vec![self.part(left, is_applied || applied[0]), self.part(right, is_applied || applied[1])])
            }
            (op, args) => {
                let passes_on = is_applied && (expr.arity() > 1 || KEEP_COLUMN.contains(&op));
                rebuilt(args.iter().map(|arg| self.part(arg, passes_on)).collect())
            }
        }
    }

    fn read(&self, location: Location) -> Expr {
        let earliest = Expr::read(location, State::Earliest);
        let owner = match location {
            Location::Static(_) => return Expr::read(location, State::Pre),
            Location::Elements(_) => return earliest,
            Location::Field(field) => field.owner,
            Location::Model(field) => field.owner,
        };
        // The object under construction is in the heap before the call, but blank.
        if self.method.is_constructor() && self.program.is_subtype(self.method.owner, owner) != Some(false) {
            earliest.overridden(&Expr::binary(Op::DomainRestrict, &Expr::this(), &Expr::read(location, State::Post)))
        } else {
            earliest
        }
    }
}

/// The operators whose set is made of the first columns of their operands.
const KEEP_COLUMN: [Op; 4] = [Op::Domain, Op::Union, Op::ByValue, Op::Ite];

fn is_field(relation: &Expr) -> bool {
    match (relation.op(), relation.args()) {
        (Op::ByValue, [inner]) => is_field(inner),
        (op, _) => matches!(op, Op::Read(..)),
    }
}
