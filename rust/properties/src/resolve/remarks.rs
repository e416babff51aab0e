//! What a clause may fail to check, noted while it is resolved.

use std::cell::RefCell;
use std::rc::Rc;

use heapspec_classes::Type;
use heapspec_logic::{Expr, Op, State, Var};

use super::context::Resolver;
use super::types::{Typed, is_value_class};
use crate::syntax::ast::{Binary, Kind, Term};
use crate::text::Span;
use crate::{Premise, PropertyFile, Remarks};

/// The most premises of one clause that are looked into.
const MAX_PREMISES: usize = 16;

/// What has to hold for a part of a formula to matter.
#[derive(Clone)]
pub enum Guard {
    Condition(Expr),
    Member(Var, Expr),
}

/// What follows a quotation from the clause.
type Wording = &'static str;

#[derive(Default)]
struct Noted {
    premises: Vec<(Span, Wording, Expr)>,
    cautions: Vec<(Span, Wording)>,
}

/// Shared by the copies of one clause's resolver.
#[derive(Clone, Default)]
pub struct Notes(Rc<RefCell<Noted>>);

impl Notes {
    /// Takes what has been noted. `finish` is what is done to the clause's own formula.
    pub fn take(&self, files: &[PropertyFile], mut finish: impl FnMut(&Expr) -> Expr) -> Remarks {
        let Noted { premises, cautions } = self.0.take();
        let sentence = |span: Span, wording: Wording| {
            let written = files[span.file as usize].source(span).text;
            format!("`{}`{wording}", written.split_whitespace().collect::<Vec<_>>().join(" "))
        };
        let premise =
            |(span, wording, formula)| Premise { formula: finish(&formula), warning: sentence(span, wording) };
        Remarks {
            premises: premises.into_iter().take(MAX_PREMISES).map(premise).collect(),
            cautions: cautions.into_iter().map(|(span, wording)| sentence(span, wording)).collect(),
        }
    }
}

impl Resolver<'_> {
    pub fn guarded<T>(&mut self, guard: Guard, resolve: impl FnOnce(&mut Self) -> T) -> T {
        self.guards.push(guard);
        let resolved = resolve(self);
        self.guards.pop();
        resolved
    }

    pub fn note_condition(&self, condition: &Expr, span: Span) {
        self.note_premise(
            condition.clone(),
            span,
            " is never true within the bounds, so what it implies was not checked",
        );
    }

    pub fn note_range(&self, range: &Expr, span: Span) {
        self.note_premise(
            range.no().not(),
            span,
            " is always empty within the bounds, so nothing was checked of its members",
        );
    }

    /// After the variables of a `disj` are bound.
    pub fn note_distinct(&self, span: Span) {
        let wording = " never has enough members for `disj` within the bounds, so nothing was checked of them";
        self.note_premise(Expr::truth(true), span, wording);
    }

    /// `no result & Entry` says that the result is new, and is meant so.
    pub fn note_denied(&self, term: &Term) {
        match &*term.kind {
            Kind::Brackets(inner) => self.note_denied(inner),
            Kind::Binary(Binary::In | Binary::Intersection, ..) => {
                self.notes.0.borrow_mut().cautions.retain(|it| it.0 != term.span)
            }
            _ => {}
        }
    }

    fn note_premise(&self, premise: Expr, span: Span, wording: Wording) {
        if self.in_library {
            return;
        }
        let premise = self.guards.iter().rfold(premise, |inner, guard| match guard {
            Guard::Condition(condition) => condition.and(&inner),
            Guard::Member(var, set) => Expr::binary(Op::Exists(*var), set, &inner),
        });
        // A `pred` may be used in several places, and one that checks something is enough.
        let premises = &mut self.notes.0.borrow_mut().premises;
        match premises.iter_mut().find(|known| (known.0, known.1) == (span, wording)) {
            Some(known) if known.2 == premise => {}
            Some(known) => known.2 = known.2.or(&premise),
            None => premises.push((span, wording, premise)),
        }
    }

    fn caution(&self, span: Span, wording: Wording) {
        let cautions = &mut self.notes.0.borrow_mut().cautions;
        if !self.in_library && !cautions.contains(&(span, wording)) {
            cautions.push((span, wording));
        }
    }

    /// Of `members in set`, or their intersection.
    pub fn note_membership(&self, members: &Typed, set: &Typed, span: Span) {
        let is_class_before = matches!(set.expr.op(), Op::Extent(_, State::Pre));
        let is_result = |expr: &Expr| expr.op() == Op::Result || expr.op() == Op::This && self.is_constructing;
        if is_class_before && (is_result(&members.expr) || matches!(members.expr.args(), [only] if is_result(only))) {
            let advice = " leaves out every object that the call makes, as a class's name means its objects before the \
                call; to test the class, write `instance[x, T]`";
            self.caution(span, advice);
        }
    }

    /// Of `a + b` or `a - b`, where that is an operation on sets.
    pub fn note_set_operation(&self, operands: [&Typed; 2], span: Span) {
        let is_number = |class| {
            let number = Type::Int.boxed().and_then(|boxed| self.program().try_class(boxed)?.superclass);
            !is_value_class(class)
                && number.is_some_and(|number| self.program().is_subtype(class, number) == Some(true))
        };
        let holds_number = |it: &&Typed| it.first().types.iter().filter_map(|it| it.ty.class()).any(is_number);
        let is_single = |it: &&Typed| it.arity() == 1 && it.single && !it.expr.is_null();
        if operands.iter().all(is_single) && operands.iter().any(holds_number) {
            let advice = " is an operation on sets of objects, not arithmetic, which works on primitives and boxes only; \
                if that is meant, write `union[a, b]` or `except[a, b]`";
            self.caution(span, advice);
        }
    }
}
