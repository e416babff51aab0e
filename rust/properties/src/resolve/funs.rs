//! Inlining a `fun` or `pred`, and checking one by itself.

use heapspec_classes::Type;
use heapspec_logic::{Expr, State, Var};

use super::context::{Local, Resolver};
use super::names::refuse_reserved;
use super::scope::Scope;
use super::terms::needs_arity;
use super::types::{Sort, Typed};
use crate::syntax::ast::{Binary, Decl, Fun, Kind, Term};
use crate::text::{Fallible, Fault, Span};

impl<'a> Resolver<'a> {
    /// The columns that a parameter's declaration gives it.
    fn declared_columns(&mut self, domain: &Term) -> Fallible<Vec<Sort>> {
        match &*domain.kind {
            Kind::Name(name) if name == "Int" && self.scope.find(name).is_none() => Ok(vec![Type::Int.into()]),
            Kind::Brackets(inner) => self.declared_columns(inner),
            Kind::Binary(Binary::Product, a, b) => Ok([self.declared_columns(a)?, self.declared_columns(b)?].concat()),
            Kind::Binary(Binary::Plus, a, b) if a.name() == Some("Int") || b.name() == Some("Int") => {
                Ok(vec![self.declared_columns(a)?[0].with(&self.declared_columns(b)?[0])])
            }
            _ => match self.spelled_type(domain) {
                Some(ty) => Ok(vec![ty.into()]),
                None => Ok(self.relation_term(domain, None)?.columns),
            },
        }
    }

    fn body(&mut self, fun: &Fun) -> Fallible<Typed> {
        if fun.is_pred { self.formula(&fun.body).map(Typed::formula) } else { self.term(&fun.body, None) }
    }

    /// Finds the mistakes in a `fun` or `pred`, whether or not anything uses it.
    pub fn check_fun(&mut self, fun: &'a Fun) -> Fallible<()> {
        refuse_reserved(&fun.name)?;
        for decl in &fun.parameters {
            let columns = self.declared_columns(&decl.domain)?;
            if columns.len() > crate::limits::ARITY {
                return Err(Fault::new(
                    decl.domain.span,
                    format!("this is over the limit of {} columns", crate::limits::ARITY),
                ));
            }
            for name in &decl.names {
                refuse_reserved(name)?;
                let var = Var { arity: columns.len() as u8, ..Var::new(&name.text, self.binders) };
                self.binders += 1;
                self.bind(
                    &name.text,
                    Typed { expr: Expr::var(var), single: is_single(decl, &columns), columns: columns.clone() },
                );
            }
        }
        self.body(fun).map(drop)
    }

    /// `prime` is that of `f'[x]`, which covers the body and not the arguments.
    pub fn call(
        &mut self,
        (fun, scope): (&'a Fun, Scope<'a>),
        arguments: &[&Term],
        span: Span,
        prime: Option<Span>,
    ) -> Fallible<Typed> {
        let name = &fun.name.text;
        let wanted: usize = fun.parameters.iter().map(|decl| decl.names.len()).sum();
        if arguments.len() != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(Fault::new(span, format!("`{name}` takes {wanted} argument{plural}, not {}", arguments.len())));
        }
        if self.inlining.iter().any(|outer| std::ptr::eq(*outer, fun)) {
            let help = "follow a field any number of times with `^` or `*`";
            return Err(Fault::new(span, format!("`{name}` is defined in terms of itself")).help(help));
        }
        let names = fun.parameters.iter().flat_map(|decl| &decl.names);
        let passed =
            names.zip(arguments).map(|(name, term)| self.named(&name.text, term)).collect::<Fallible<Vec<_>>>()?;
        let (locals, outer_scope) = (std::mem::take(&mut self.locals), std::mem::replace(&mut self.scope, scope));
        self.inlining.push(fun);
        let resolved = self.pass(fun, passed, arguments).and_then(|()| match prime {
            Some(span) => self.at(State::Post, span, |resolver| resolver.body(fun)),
            None => self.body(fun),
        });
        self.inlining.pop();
        (self.locals, self.scope) = (locals, outer_scope);
        resolved
    }

    fn pass(&mut self, fun: &Fun, passed: Vec<Local>, arguments: &[&Term]) -> Fallible<()> {
        let decls = fun.parameters.iter().flat_map(|decl| decl.names.iter().map(move |_| decl));
        for ((decl, mut local), argument) in decls.zip(passed).zip(arguments) {
            let declared = self.declared_columns(&decl.domain)?;
            needs_arity(&local.value, declared.len(), argument.span)?;
            local.value.single = is_single(decl, &declared);
            for (given, declared) in local.value.columns.iter_mut().zip(declared) {
                let numbers = given.number().and(declared.number());
                if numbers.is_none() && self.inlining.len() == 1 && !given.overlaps(&declared, self.program()) {
                    return Err(Fault::new(
                        argument.span,
                        format!("`{}` takes `{declared}` here, not `{given}`", fun.name.text),
                    ));
                }
                // The argument knows its width and its generic arguments; the declaration decides the rest.
                let same_class =
                    |given: &Sort| given.types.iter().map(|it| it.ty).eq(declared.types.iter().map(|it| it.ty));
                if numbers.is_none() && !same_class(given) {
                    *given = declared;
                }
            }
            self.locals.push(local);
        }
        Ok(())
    }
}

fn is_single(decl: &Decl, columns: &[Sort]) -> bool {
    !decl.is_set && columns.len() == 1
}
