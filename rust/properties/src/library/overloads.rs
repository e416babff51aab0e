//! Which methods one `assumed method` of a bundled model stands for.

use heapspec_classes::{Class, MethodRef, Name, Signature, Type};

use crate::Effect;
use crate::resolve::context::Resolver;
use crate::resolve::scope::Scope;
use crate::syntax::ast::{Clause, Method, Step};
use crate::text::Fallible;

impl Method {
    fn steps(&self) -> impl Iterator<Item = &Step> {
        self.clauses.iter().filter_map(|clause| if let Clause::Step(step, _) = clause { Some(step) } else { None })
    }

    pub(super) fn has(&self, is_wanted: impl Fn(&Step) -> bool) -> bool {
        self.steps().any(is_wanted)
    }

    /// As a class file has them.
    pub(super) fn names(&self) -> impl Iterator<Item = Name> {
        let written = std::iter::once(&self.name).chain(&self.other_names);
        written.map(|name| Name::new(if name.text == "new" { "<init>" } else { &name.text }))
    }
}

/// One method that is modelled, and the scope in which to read its model.
#[derive(Clone, Copy)]
pub(super) struct Overload<'a> {
    pub method: MethodRef,
    /// Whether the class has it. If not, the descriptor's result is `void`.
    pub is_declared: bool,
    scope: Scope<'a>,
}

impl<'a> Overload<'a> {
    pub fn all(written: &'a Method, scope: Scope<'a>, owner: &Class, name: Name) -> Fallible<Vec<Self>> {
        let mut scopes = vec![scope];
        if let Some(Step::Each(variable, types)) = written.steps().find(|step| matches!(step, Step::Each(..))) {
            let with = |ty| Ok(Scope { alias: Some((&variable.text, scope.ty(ty)?)), ..scope });
            scopes = types.iter().map(with).collect::<Fallible<_>>()?;
        }
        let mut all = Vec::new();
        for scope in scopes {
            let types: Vec<Type> = written.parameters.iter().map(|(ty, _)| scope.ty(ty)).collect::<Fallible<_>>()?;
            for times in if written.has(|step| matches!(step, Step::Repeats)) { 0..=10 } else { 1..=1 } {
                let (params, known) = (types.repeat(times), all.len());
                let fits = |own: &[Type]| if written.is_open { own.starts_with(&params) } else { own == params };
                let declared = owner.methods.iter().filter(|it| it.id.name == name && fits(&it.signature.params));
                all.extend(declared.map(|method| Self { method: method.id, is_declared: true, scope }));
                if all.len() == known && !written.is_open {
                    let descriptor = Signature { params, result: None }.descriptor();
                    all.push(Self {
                        method: MethodRef { owner: owner.name, name, descriptor },
                        is_declared: false,
                        scope,
                    });
                }
            }
        }
        Ok(all)
    }

    pub fn effect(self, resolver: &Resolver<'a>, written: &Method, assumes: &[String]) -> Fallible<Effect> {
        let mut effect = Resolver { scope: self.scope, ..resolver.clone() }.effect(self.method, written)?;
        effect.assumptions.extend_from_slice(assumes);
        Ok(effect)
    }
}
