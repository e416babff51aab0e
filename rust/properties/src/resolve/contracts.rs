//! From `method` blocks and invariants to contracts.

use heapspec_classes::{Class, Method, Name, Type};
use heapspec_logic::{ArrayKind, Expr, Location, ModelField, State};

use super::context::{ClassContext, Resolver};
use super::fields::Member;
use super::generics::method_types;
use super::names::refuse_reserved;
use super::new_objects::NewObjects;
use super::scope::Scope;
use super::types::Typed;
use super::{Block, Faults};
use crate::syntax::ast::{self, Ident, Named, TypeName};
use crate::text::{Fallible, Fault, Span};
use crate::{Bounds, Clause, Contract, Invariant, Modifies, PropertyFile, Source, Throws, limits};

pub struct Contracts<'a> {
    pub context: &'a ClassContext<'a>,
    pub files: &'a [PropertyFile],
    pub faults: &'a mut Faults,
}

impl<'a> Contracts<'a> {
    fn source(&self, span: Span) -> Source {
        self.files[span.file as usize].source(span)
    }

    /// `blocks` are all those of one class.
    pub fn of_class(&mut self, blocks: &[&Block<'a>]) -> Vec<Contract> {
        let class = self.context.class;
        if !self.check_funs() {
            return Vec::new();
        }
        let (mut invariants, mut bounds) = (Vec::<Invariant>::new(), Bounds::default());
        for block in blocks {
            self.faults.note(add_bounds(&mut bounds, &block.syntax.bounds, block.scope));
            for named in &block.syntax.invariants {
                let invariant = self.invariant(named, block.scope, &invariants);
                invariants.extend(self.faults.note(invariant));
            }
        }
        let unwritten = |method: &Method| Contract {
            method: method.id,
            is_static: method.access.is_static(),
            is_constructor: method.id.is_constructor(),
            assumed: false,
            block: None,
            parameter_names: Vec::new(),
            invariants: if keeps_invariants(method) { invariants.clone() } else { Vec::new() },
            requires: Vec::new(),
            ensures: Vec::new(),
            throws: Vec::new(),
            throws_nothing: None,
            modifies: None,
            bounds: bounds.clone(),
        };
        let mut contracts: Vec<Contract> = class.methods.iter().map(unwritten).collect();
        for (written, scope) in blocks.iter().flat_map(|it| it.syntax.methods.iter().map(|method| (method, it.scope))) {
            if let Some(position) = self.faults.note(find_method(class, written, scope)) {
                self.fill(&mut contracts[position], &class.methods[position], written, scope);
            }
        }
        contracts.retain(|contract| contract.block.is_some() || !contract.invariants.is_empty());
        let first_invariant = blocks.iter().flat_map(|block| &block.syntax.invariants).next();
        if let Some(named) = first_invariant.filter(|_| !class.methods.iter().any(keeps_invariants)) {
            let message =
                format!("`{}` has no method or constructor that this could be checked on", class.name.java_name());
            self.faults.add(*Fault::new(named.name.span, message).help("state it on each class that has the code"));
        }
        contracts
    }

    /// A mistake in a `fun` would be reported again at each use, so nothing else is resolved after one.
    fn check_funs(&mut self) -> bool {
        let mut all_good = true;
        for (position, &(fun, scope)) in self.context.funs.iter().enumerate() {
            if self.faults.is_full() {
                return false;
            }
            let mut resolver = Resolver { single_state: None, ..Resolver::new(self.context, scope) };
            resolver.result = Err("a `fun` or `pred` gets `result` only as an argument");
            let checked = if self.context.funs[..position].iter().any(|(other, _)| other.name.text == fun.name.text) {
                Err(twice(&fun.name))
            } else {
                resolver.check_fun(fun)
            };
            all_good &= self.faults.note(checked).is_some();
        }
        all_good
    }

    fn invariant(&self, named: &Named, scope: Scope<'a>, earlier: &[Invariant]) -> Fallible<Invariant> {
        check_result_name(&named.name, earlier.iter().map(|invariant| &invariant.name))?;
        let mut resolver = Resolver::new(self.context, scope);
        let before = resolver.formula(&named.body)?;
        let remarks = resolver.notes.take(self.files, |premise| premise.in_state(State::Post));
        let after = before.in_state(State::Post);
        Ok(Invariant { name: named.name.text.clone(), before, after, source: self.source(named.span), remarks })
    }

    fn fill(&mut self, contract: &mut Contract, method: &Method, written: &ast::Method, scope: Scope<'a>) {
        if let Some(first) = &contract.block {
            let help = format!("the first is at {}:{}", first.file, first.line);
            return self.faults.add(*Fault::new(written.head, "this method already has a block").help(help));
        }
        contract.block = Some(self.source(written.head));
        contract.assumed = written.assumed;
        contract.parameter_names = written.parameters.iter().map(|(_, name)| name.text.clone()).collect();
        if written.assumed {
            contract.invariants.clear();
        }
        let (parameters, result) = method_types(self.context.class, method);
        let mut before = Resolver::new(self.context, scope);
        if contract.is_static {
            before.this = Err("a static method has no `this`");
        }
        for (position, ((_, name), ty)) in written.parameters.iter().zip(parameters).enumerate() {
            self.faults.note(if before.local(&name.text).is_some() { Err(twice(name)) } else { refuse_reserved(name) });
            before.bind(&name.text, before.by_value(Typed::one(Expr::param(position as u16), ty)));
        }
        let result = result.map(|ty| before.by_value(Typed::one(Expr::result(), ty)));
        let result = result.ok_or("this method returns nothing, so it has no `result`");
        let after = Resolver { result, single_state: None, is_constructing: contract.is_constructor, ..before.clone() };
        for clause in &written.clauses {
            let added = self.add_clause(contract, clause, before.clone(), after.clone());
            self.faults.note(added);
        }
    }

    fn add_clause(
        &self,
        contract: &mut Contract,
        clause: &ast::Clause,
        mut before: Resolver,
        mut after: Resolver,
    ) -> Fallible<()> {
        let notes = before.notes.clone();
        let resolved = |named: &Named, formula: Expr, finish: &mut dyn FnMut(&Expr) -> Expr| Clause {
            name: named.name.text.clone(),
            formula: finish(&formula),
            source: self.source(named.span),
            remarks: notes.take(self.files, finish),
        };
        match clause {
            ast::Clause::Requires(named) => {
                contract.requires.push(resolved(named, before.formula(&named.body)?, &mut Expr::clone))
            }
            ast::Clause::Ensures(named) => {
                let invariants = contract.invariants.iter().map(|invariant| &invariant.name);
                check_result_name(&named.name, invariants.chain(contract.ensures.iter().map(|it| &it.name)))?;
                let mut new_objects = NewObjects::new(self.context.program, contract.method);
                contract.ensures.push(resolved(named, after.formula(&named.body)?, &mut |it| new_objects.rewrite(it)));
            }
            ast::Clause::Throws(class, when, span) => {
                let (class, when) = (exception(class, before.scope)?, before.formula(when)?);
                contract.throws.push(Throws {
                    class,
                    when,
                    source: self.source(*span),
                    remarks: notes.take(self.files, Expr::clone),
                });
            }
            ast::Clause::ThrowsNothing(span) => contract.throws_nothing = Some(self.source(*span)),
            ast::Clause::Modifies(fields, span) => {
                let modifies = contract
                    .modifies
                    .get_or_insert_with(|| Modifies { source: self.source(*span), ..Modifies::default() });
                if !contract.assumed {
                    let hidden = self.context.declarations.models.iter().filter(|decl| decl.hidden);
                    add_locations(modifies, hidden.map(|decl| Location::Model(decl.field)));
                }
                fields.iter().try_for_each(|field| before.add_modified(modifies, field))?;
            }
            ast::Clause::Bounds(bounds) => add_bounds(&mut contract.bounds, bounds, before.scope)?,
            ast::Clause::Step(_, span) => return Err(Fault::new(*span, "only a bundled model has this clause")),
        }
        Ok(())
    }
}

impl Resolver<'_> {
    fn add_modified(&self, modifies: &mut Modifies, field: &Ident) -> Fallible<()> {
        if let Some((owner, name)) = field.text.rsplit_once('.') {
            if owner == "this" || self.local(owner).is_some() {
                let fault = Fault::new(field.span, "`modifies` lists fields, of whatever objects");
                return Err(
                    fault.help(format!("write `{name}`, and say in an `ensures` that other objects keep theirs"))
                );
            }
            let class = self.scope.class(&Ident { text: owner.to_owned(), span: field.span })?;
            let own = self.members_of(class.name).into_iter().find(|member| member.name() == name);
            let location = own.and_then(Member::location).ok_or_else(|| {
                let names = self.member_names(&Type::Ref(class.name).into());
                Fault::new(field.span, format!("`{owner}` has no field `{name}`")).suggest(name, names)
            })?;
            add_locations(modifies, [location]);
            return Ok(());
        }
        let contents = [
            ModelField::items(),
            ModelField::members(),
            ModelField::collection_size(),
            ModelField::mapping(),
            ModelField::map_size(),
        ]
        .map(Location::Model);
        let name = &*field.text;
        let is_own = |member: Member| member.location().is_some_and(|location| !contents.contains(&location));
        let mut members = self.members_anywhere(name, is_own);
        members
            .extend(self.members_of(self.context.class.name).into_iter().filter(|it| it.name() == name && is_own(*it)));
        if name == "elems" {
            add_locations(modifies, ArrayKind::ALL.map(Location::Elements).into_iter().chain(contents));
        } else if members.is_empty() {
            let fault = Fault::new(field.span, format!("there is no field `{name}`"));
            let is_contents = !self.members_anywhere(name, |_| true).is_empty();
            let names = self.all_member_names();
            return Err(if is_contents {
                fault.help("`elems` covers a collection's contents")
            } else {
                fault.suggest(name, names)
            });
        }
        add_locations(modifies, members.into_iter().filter_map(Member::location));
        modifies.names.push(Name::new(name));
        Ok(())
    }
}

fn add_locations(modifies: &mut Modifies, locations: impl IntoIterator<Item = Location>) {
    for location in locations {
        if !modifies.locations.contains(&location) {
            modifies.locations.push(location);
        }
    }
}

fn keeps_invariants(method: &Method) -> bool {
    let access = method.access;
    method.has_code() && !(access.is_private() || access.is_static() || access.is_synthetic() || access.is_bridge())
}

pub fn twice(name: &Ident) -> Box<Fault> {
    Fault::new(name.span, format!("`{}` is already the name of something here", name.text)).help("choose another name")
}

fn check_result_name<'n>(name: &Ident, mut taken: impl Iterator<Item = &'n String>) -> Fallible<()> {
    if heapspec_verdict::Kind::is_reserved(&name.text) || taken.any(|taken| *taken == name.text) {
        Err(twice(name))
    } else {
        Ok(())
    }
}

pub fn exception(written: &TypeName, scope: Scope) -> Fallible<Type> {
    let ty = scope.ty(written)?;
    if ty.class().is_some_and(|class| scope.program.is_subtype(class, Name::throwable()) != Some(false)) {
        return Ok(ty);
    }
    Err(Fault::new(written.name.span, format!("`{ty}` is not an exception")))
}

/// The method's position in its class.
fn find_method(class: &Class, written: &ast::Method, scope: Scope) -> Fallible<usize> {
    let types = written.parameters.iter().map(|(ty, _)| scope.ty(ty)).collect::<Fallible<Vec<_>>>()?;
    let name = &*written.name.text;
    let is_named = |method: &&Method| method.id.java_name() == name;
    let fits = |method: &Method| is_named(&method) && method.signature.params == types;
    let found = class.methods.iter().enumerate().filter(|(_, method)| fits(method));
    if let Some((position, _)) = found.min_by_key(|(_, method)| method.access.is_bridge()) {
        return Ok(position);
    }
    let list = |types: &[Type]| types.iter().map(Type::to_string).collect::<Vec<_>>().join(", ");
    let message = format!("`{}` declares no method `{name}({})`", class.name.java_name(), list(&types));
    let fault = Fault::new(written.name.span, message);
    let overloads = class.methods.iter().filter(is_named).filter(|method| !method.access.is_bridge());
    let overloads: Vec<_> = overloads.map(|method| format!("`{name}({})`", list(&method.signature.params))).collect();
    let mut supertypes = scope.program.supertypes(class.name).iter().filter_map(|&it| scope.program.try_class(it));
    Err(if !overloads.is_empty() {
        fault.help(format!("it has {}", overloads.join(" and ")))
    } else if let Some(owner) = supertypes.find(|owner| owner.methods.iter().any(fits)) {
        fault.help(format!("it is inherited: put this block in `class {}`", owner.name.java_name()))
    } else if class.name.simple_name() == name {
        fault.help("a constructor is written `method new(...)`")
    } else {
        fault.suggest(name, class.methods.iter().map(|method| method.id.java_name()))
    })
}

fn add_bounds(bounds: &mut Bounds, written: &[ast::Bound], scope: Scope) -> Fallible<()> {
    for bound in written {
        let within = |least: u32, most: u32| {
            let count = u32::try_from(bound.count).ok().filter(|count| (least..=most).contains(count));
            count.ok_or_else(|| Fault::new(bound.span, format!("this bound must be from {least} to {most}")))
        };
        let name = &*bound.what.name.text;
        match name {
            "objects" => bounds.objects = Some(within(0, limits::OBJECTS)?),
            "unroll" => bounds.unroll = Some(within(0, limits::UNROLL)?),
            "bits" => bounds.bits = Some(within(1, 64)?),
            _ => {
                let class =
                    scope.ty(&bound.what).map_err(|fault| fault.suggest(name, ["objects", "unroll", "bits"]))?;
                if !class.is_ref() {
                    return Err(Fault::new(bound.span, "numbers are not counted").help("limit their width with `bits`"));
                }
                bounds.classes.retain(|(other, _)| *other != class);
                bounds.classes.push((class, within(0, limits::OBJECTS)?));
            }
        }
    }
    Ok(())
}
