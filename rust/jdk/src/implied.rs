//! What follows from the steps of the models.

use heapspec_classes::{MethodRef, Name, Program, Trace};
use heapspec_logic::{Location, Op as Formula};
use heapspec_properties::{Effect, Lookup, ModelClass};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::classes::is_holder;
use crate::contracts::{Contract, parameters};
use crate::facts::{Behaviour, Trait};
use crate::models::{library, resolved};

/// By method name: each public declaration that a model implements, most general first, and what its models do.
pub(crate) type Implied = FxHashMap<Name, Vec<(MethodRef, Behaviour)>>;

/// The holders whose models cover nearly all their objects and calls.
pub fn modelled_holders(program: &Program) -> impl Iterator<Item = &ModelClass> {
    library(program).classes().filter(|class| !Trait::OftenUnmodelled.of(class.name) && is_holder(program, class.name))
}

/// The contract that the models of a holder's method imply for all its overrides.
pub fn by_models(program: &Program, method: MethodRef) -> Option<Contract> {
    let implied = resolved(program).implied.get_or_init(|| Trace::record(|| of_holders(program)).0);
    let inherited = implied.get(&method.name).into_iter().flatten().find(|(declared, _)| {
        parameters(*declared) == parameters(method) && program.is_subtype(method.owner, declared.owner) == Some(true)
    });
    let contract = inherited.map(|&(source, behaviour)| Contract { behaviour, source, is_assumed: true });
    contract.or_else(|| by_single_model(program, method))
}

/// Of a collection's factory or an atomic's update. Other single methods are better read than named.
pub fn by_single_model(program: &Program, method: MethodRef) -> Option<Contract> {
    let is_wanted = Trait::Reserved.of(method.owner) && is_holder(program, method.owner);
    let effect = is_wanted.then(|| single_model(program, method))??;
    Some(Contract { behaviour: behaviour(None, effect)?, source: method, is_assumed: true })
}

/// The relational model of a method that is static, or whose class otherwise runs from its bytecode.
pub fn single_model(program: &Program, method: MethodRef) -> Option<&Effect> {
    let (library, is_static) = (library(program), program.method(method)?.access.is_static());
    match library.lookup(program, method.owner, method) {
        Lookup::Model(effect) if is_static || library.class(program, method.owner).is_none() => {
            effect.is_relational().then_some(effect)
        }
        _ => None,
    }
}

/// The model fields that are set only in new objects.
pub fn fixed_fields(program: &Program) -> FxHashSet<Location> {
    let library = library(program);
    let mut fixed: FxHashSet<Location> = library.models().iter().map(|decl| Location::Model(decl.field)).collect();
    for (.., effect) in library.classes().flat_map(ModelClass::effects) {
        let assigned =
            effect.assignments.iter().filter(|assignment| effect.allocation_of(&assignment.target).is_none());
        assigned.for_each(|assignment| _ = fixed.remove(&assignment.location));
    }
    fixed
}

/// Whether it runs the `equals`, and so the `hashCode`, of what it is given or holds.
pub fn calls_back(effect: &Effect) -> bool {
    let conditions = effect.throws.iter().map(|(_, condition)| condition);
    let mut parts = conditions.chain(&effect.result).chain(effect.assignments.iter().map(|it| &it.value));
    parts.any(|part| part.any(|inner| inner.op() == Formula::JavaEquals))
}

/// What the steps let a call change. `None` where they go on into code that is handed a function.
fn behaviour(class: Option<&ModelClass>, effect: &Effect) -> Option<Behaviour> {
    let then = match &effect.then {
        _ if !effect.is_relational() => return None,
        // What it is called for, such as a larger capacity, is something that the model leaves out.
        None if effect.result.is_none() => Behaviour::Mutates,
        None => Behaviour::Observes,
        Some(call) if takes_function(call.method) => return None,
        Some(call) => {
            let mut effects = class.filter(|_| call.dispatch).into_iter().flat_map(ModelClass::effects);
            let next = effects.find(|&(name, own, _)| (name, own) == (call.method.name, parameters(call.method)));
            next.map_or(Some(Behaviour::Mutates), |(.., next)| behaviour(class, next))?
        }
    };
    Some(if effect.changes_state() { Behaviour::Mutates } else { then })
}

fn of_holders(program: &Program) -> Implied {
    let mut implied = FxHashMap::<MethodRef, Option<Behaviour>>::default();
    for class in modelled_holders(program) {
        let own: FxHashMap<_, _> = class.effects().map(|(name, params, it)| ((name, params), it)).collect();
        let supertypes = program.supertypes(class.name).iter().filter_map(|&name| program.try_class(name));
        let public = supertypes.filter(|owner| owner.access.is_public() && owner.name != Name::object());
        for method in public.flat_map(|owner| &owner.methods) {
            if method.access.is_public()
                && !method.id.is_constructor()
                && let Some(effect) = own.get(&(method.id.name, parameters(method.id)))
            {
                let known = implied.entry(method.id).or_insert(Some(Behaviour::Observes));
                *known =
                    known.zip(behaviour(Some(class), effect)).map(|(a, b)| if a == b { a } else { Behaviour::Mutates });
            }
        }
    }
    let mut implied: Vec<_> = implied.into_iter().filter_map(|(method, known)| Some((method, known?))).collect();
    implied.sort_by_key(|&(method, _)| (program.supertypes(method.owner).len(), method));
    let mut contracts = Implied::default();
    implied.into_iter().for_each(|entry| contracts.entry(entry.0.name).or_default().push(entry));
    contracts
}

fn takes_function(method: MethodRef) -> bool {
    method.signature().params.iter().filter_map(|param| param.class()).any(|class| Trait::Active.of(class))
}
