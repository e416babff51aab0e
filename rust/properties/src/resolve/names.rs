//! Names, and what follows them: a dot, or square brackets.

use heapspec_classes::{Class, Name, Type};
use heapspec_logic::{Const, Expr, Op, State};

use super::builtins;
use super::context::Resolver;
use super::terms::{Hint, WHOLE_FIELD};
use super::types::{Sort, Typed};
use crate::syntax::ast::{Ident, Kind, Term};
use crate::text::{Fallible, Fault, Span};

const RESERVED: [&str; 8] = ["this", "result", "null", "true", "false", "none", "univ", "iden"];

/// Whether the word cannot name a parameter or a result.
pub fn is_keyword(word: &str) -> bool {
    let operators = ["in", "and", "or", "not", "implies", "iff", "else", "no", "some", "lone", "one", "let"];
    RESERVED.contains(&word) || operators.contains(&word) || heapspec_verdict::Kind::is_reserved(word)
}

pub fn refuse_reserved(name: &Ident) -> Fallible<()> {
    if RESERVED.contains(&&*name.text) {
        return Err(Fault::new(name.span, format!("`{}` already has a meaning", name.text)).help("choose another name"));
    }
    Ok(())
}

impl<'a> Resolver<'a> {
    fn extent(&self, ty: Type) -> Typed {
        self.by_value(Typed::set(Expr::leaf(Op::Extent(ty, self.state)), ty))
    }

    fn reserved(&self, name: &str, span: Span) -> Option<Fallible<Typed>> {
        Some(Ok(match name {
            "this" => return Some(self.this.clone().map_err(|why| Fault::new(span, why))),
            "result" => return Some(self.result.clone().map_err(|why| Fault::new(span, why))),
            "null" => Typed::one(Expr::null(), Sort::only_null()),
            "true" | "false" => Typed::one(Expr::boolean(name == "true"), Type::Boolean),
            "none" => Typed::set(Expr::empty(1), Sort::default()),
            "univ" => self.extent(Type::object()),
            "iden" => {
                let columns = vec![Type::object().into(); 2];
                self.by_value(Typed { expr: Expr::leaf(Op::Iden(self.state)), columns, single: true })
            }
            _ => return None,
        }))
    }

    pub fn name(&mut self, name: &str, span: Span, hint: Option<Hint>) -> Fallible<Typed> {
        if let Some(reserved) = self.reserved(name, span) {
            return reserved;
        }
        let is_bound = self.local(name).is_some() || self.context.fun(name).is_some();
        if let Some(hint) = hint.filter(|hint| hint.after_dot || !is_bound)
            && let Some(field) = self.field_for(hint.owners, name, span, !is_bound)?
        {
            return Ok(field);
        }
        if let Some(local) = self.local(name).cloned() {
            self.reach(local.depth, span)?;
            return Ok(local.value);
        }
        if let Some(fun) = self.context.fun(name) {
            return self.call(fun, &[], span, None);
        }
        if let Some(class) = self.scope.find(name) {
            return Ok(self.extent(Type::Ref(class.name)));
        }
        self.bare_field(name, span)?.ok_or_else(|| self.unknown(name, span))
    }

    fn unknown(&self, name: &str, span: Span) -> Box<Fault> {
        if name == "Int" || Type::from_keyword(name).is_some() {
            return Fault::new(span, "there are too many numbers to use them all as a set").help("use `range[a, b]`");
        }
        let fault = Fault::new(span, format!("there is no parameter, field, class, `fun` or `pred` named `{name}`"));
        if name.starts_with(char::is_uppercase)
            && let Some(help) = self.scope.no_class(&Ident { text: name.to_owned(), span }).help
        {
            return fault.help(help);
        }
        let locals = self.locals.iter().map(|local| local.name.clone());
        let words = RESERVED.into_iter().chain(builtins::names()).map(str::to_owned);
        fault.suggest(name, locals.chain(self.fun_names()).chain(words).chain(self.all_member_names()))
    }

    fn fun_names(&self) -> impl Iterator<Item = String> {
        self.context.funs.iter().map(|(fun, _)| fun.name.text.clone())
    }

    /// A dotted name that no parameter or `fun` begins.
    fn free_path(&self, term: &Term) -> Option<String> {
        let path = term.path()?;
        let head = path.split('.').next()?;
        (!RESERVED.contains(&head) && self.local(head).is_none() && self.context.fun(head).is_none()).then_some(path)
    }

    /// The type that a term spells, such as `Outer.Inner` or `int[]`.
    pub fn spelled_type(&self, term: &Term) -> Option<Type> {
        match &*term.kind {
            Kind::Index(element, arguments) if arguments.is_empty() => {
                Some(Type::Ref(self.spelled_type(element)?.array_class()))
            }
            _ => self.scope.find_type(&self.free_path(term)?),
        }
    }

    fn primed<T>(&mut self, primed: bool, span: Span, run: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        if primed { self.at(State::Post, span, run) } else { run(self) }
    }

    /// `Config.limit`, `Outer.Inner`, `java.util.List` or `String.class`.
    fn qualified(&self, left: &Term, name: &str) -> Option<Typed> {
        if name == "class" {
            return Some(Typed::one(Expr::constant(Const::Class(self.spelled_type(left)?)), Type::class_object()));
        }
        let path = self.free_path(left)?;
        let field = self.scope.find(&path).and_then(|class| self.static_field(class.name, name));
        field.or_else(|| self.scope.find(&format!("{path}.{name}")).map(|class| self.extent(Type::Ref(class.name))))
    }

    pub fn dot(&mut self, left: &Term, right: &Term, hint: Option<Hint>) -> Fallible<Typed> {
        let span = right.span;
        let named = right.primed_name();
        if let Some((name, primed)) = named
            && let Some(found) = self.primed(primed, span, |resolver| Ok(resolver.qualified(left, name)))?
        {
            return Ok(found);
        }
        let mut owner = self.relation_term(left, hint)?;
        if let [sort] = &mut owner.columns[..]
            && sort.types.is_empty()
        {
            // `null.next` is empty, whichever `next` is meant.
            *sort = Type::object().into();
        }
        if let Some((name, primed)) = named {
            if let Some(found) = self.primed(primed, span, |resolver| resolver.member(&owner, name, span))? {
                return Ok(found);
            }
            match self.context.fun(name).filter(|_| self.local(name).is_none()) {
                Some(fun) if !fun.0.parameters.is_empty() => {
                    return self.call(fun, &[left], span, primed.then_some(span));
                }
                None if self.is_only_a_field(name, &owner) => return Err(self.no_member(&owner, name, span)),
                _ => {}
            }
        }
        let relation = self.relation_term(right, Some(Hint { owners: owner.last(), after_dot: true }))?;
        self.joined(&owner, &relation, left.span.to(span))
    }

    /// Whether the name could mean nothing but a field of `owner`.
    fn is_only_a_field(&self, name: &str, owner: &Typed) -> bool {
        let may_be_set = owner.arity() > 1 && (RESERVED.contains(&name) || self.scope.find(name).is_some());
        let may_be_relation = self.local(name).is_some_and(|it| owner.arity() + it.value.arity() > 2) || name == "iden";
        !may_be_set && !may_be_relation && !owner.last().types.is_empty()
    }

    fn no_member(&self, owner: &Typed, name: &str, span: Span) -> Box<Fault> {
        let fault = Fault::new(span, format!("`{}` has no field `{name}`", owner.last()));
        let classes = || owner.last().types.iter().filter_map(|it| it.ty.class());
        let is_collection = |class: &Class| {
            let supertypes = self.program().supertypes(class.name);
            self.context.declarations.views.iter().any(|it| it.fun.name.text == name && supertypes.contains(&it.owner))
        };
        if let Some(class) = classes().find(|&class| self.static_field(class, name).is_some()) {
            fault.help(format!("it is static: write `{}.{name}`", class.simple_name()))
        } else if classes().filter_map(|class| self.program().try_class(class)).any(is_collection) {
            fault.help("no model stands in for this collection; name its own fields")
        } else if classes().any(|class| class == Name::string()) {
            fault.help("a string is its text, which can only be compared")
        } else {
            fault.suggest(name, self.member_names(owner.last()).into_iter().chain(self.fun_names()))
        }
    }

    fn joined(&self, left: &Typed, right: &Typed, span: Span) -> Fallible<Typed> {
        if left.arity() + right.arity() == 2 {
            return Err(Fault::new(span, format!("cannot join {left} with {right}: neither is a relation")));
        }
        self.needs_overlap(left.last(), right.first(), span)?;
        Ok(left.join(right))
    }

    pub fn index(&mut self, head: &Term, arguments: &[Term], span: Span) -> Fallible<Typed> {
        let listed: Vec<&Term> = arguments.iter().collect();
        if let Some(element) = arguments.is_empty().then(|| self.spelled_type(head)).flatten() {
            return Ok(self.extent(Type::Ref(element.array_class())));
        }
        if let Some((name, primed)) = head.primed_name()
            && !self.local(name).is_some_and(|local| is_indexed(&local.value))
            && let Some(called) = self.callable(name, &listed, span, primed.then_some(head.span))
        {
            return called;
        }
        let mut value = match (self.relation_term(head, None), &*head.kind) {
            (Ok(value), _) => value,
            // Alloy's `a.plus[b]`.
            (Err(fault), Kind::Dot(receiver, right)) => {
                let Some((name, primed)) = right.primed_name() else { return Err(fault) };
                let all = [&[receiver][..], &listed].concat();
                return self.callable(name, &all, span, primed.then_some(right.span)).unwrap_or(Err(fault));
            }
            (Err(fault), _) => return Err(fault),
        };
        if arguments.is_empty() {
            return Err(Fault::new(span, "expected an index between the brackets"));
        }
        for (position, argument) in arguments.iter().enumerate() {
            let index = self.relation_term(argument, None)?;
            if value.arity() == 1 {
                let no_index = || not_indexable(&value, head.span);
                value = self.indexable(&value, span)?.ok_or_else(no_index)?;
            } else if position == 0 && head.primed_name().is_some() {
                let owners = Hint { owners: index.last(), after_dot: false };
                value = self.relation_term(head, Some(owners))?;
            }
            value = self.joined(&index, &value, span).map_err(|fault| match head.primed_name() {
                Some(_) if matches!(value.expr.op(), Op::Read(..)) => fault.help(WHOLE_FIELD),
                _ => fault,
            })?;
        }
        Ok(value)
    }

    fn callable(
        &mut self,
        name: &str,
        arguments: &[&Term],
        span: Span,
        prime: Option<Span>,
    ) -> Option<Fallible<Typed>> {
        match self.context.fun(name) {
            Some((fun, _)) if fun.parameters.is_empty() && !arguments.is_empty() && !fun.is_pred => None,
            Some(fun) => Some(self.call(fun, arguments, span, prime)),
            None => self.builtin(name, arguments, span),
        }
    }
}

/// Whether brackets after this local index it, even if a `fun` or a built-in has its name.
fn is_indexed(value: &Typed) -> bool {
    let may_index = |ty: Type| ty.class().is_some_and(|class| class.is_array() || class.ends_with("List"));
    value.arity() > 1 || value.columns.iter().flat_map(|sort| &sort.types).any(|it| may_index(it.ty))
}

fn not_indexable(value: &Typed, span: Span) -> Box<Fault> {
    let fault = Fault::new(span, format!("{value} is not an array, a list or a relation, so it has no index"));
    let is_map = value.first().types.iter().any(|it| it.ty.class().is_some_and(|class| class.ends_with("Map")));
    if is_map { fault.help("look a key up with `.mapping[key]`") } else { fault }
}
