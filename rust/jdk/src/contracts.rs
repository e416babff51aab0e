//! What a call into the JDK is taken to do where its code is not read: what the models imply, or else the table says.

use heapspec_classes::{Method, MethodRef, Name, Program, Type};

use crate::calls::facts;
use crate::classes::is_value;
use crate::facts::{Behaviour, Intrinsic, Mark, Trait};
use crate::implied;
use crate::table::{Classes, TABLE};

#[derive(Clone, Copy, Debug)]
pub struct Contract {
    pub behaviour: Behaviour,
    /// The declaration whose documentation is relied on.
    pub source: MethodRef,
    /// It calls code that a user may have written, such as a `toString`, which is taken only to observe.
    pub is_assumed: bool,
}

/// Its descriptor up to the result, which an override may narrow.
pub(crate) fn parameters(method: MethodRef) -> &'static str {
    method.descriptor.as_str().split_inclusive(')').next().unwrap_or_default()
}

/// The contract for running exactly this method, where a line names its own class.
pub fn of_code(program: &Program, method: MethodRef) -> Option<Contract> {
    let facts = facts(method);
    match facts.itself.or(facts.behaviour)? {
        behaviour @ Behaviour::Exact => Some(Contract { behaviour, source: method, is_assumed: false }),
        behaviour => Some(refined(behaviour, program.resolve_method(method).filter(|it| it.access.is_public())?)),
    }
}

/// The contract that a method and its overrides inherit.
pub fn of_overrides(program: &Program, method: MethodRef) -> Option<Contract> {
    implied::by_models(program, method).or_else(|| listed_for_overrides(program, method))
}

fn listed_for_overrides(program: &Program, method: MethodRef) -> Option<Contract> {
    let inherited = |class: Name| {
        if program.is_subtype(method.owner, class) != Some(true) || method.is_constructor() {
            return None;
        }
        let same = |own: &&Method| own.id.name == method.name && parameters(own.id) == parameters(method);
        let declared = program.class(class)?.methods.iter().find(same).filter(|own| !own.access.is_static())?;
        let behaviour = facts(declared.id).behaviour?;
        matches!(behaviour, Behaviour::Observes | Behaviour::Mutates).then(|| refined(behaviour, declared))
    };
    let mut rows = TABLE.rows_named(method.name).filter(|row| row.facts.behaviour.is_some());
    rows.find_map(|row| if let Classes::One(class) = row.classes { inherited(class) } else { None }).or_else(|| {
        let binds_overrides =
            |it: &Contract| it.behaviour != Behaviour::Code && facts(method).intrinsic != Some(Intrinsic::Clone);
        let contract = of_code(program, method).filter(binds_overrides)?;
        Some(Contract { is_assumed: !matches!(contract.behaviour, Behaviour::Open | Behaviour::Anything), ..contract })
    })
}

/// Overloads differ in whether they can throw or call back, by what they take.
fn refined(behaviour: Behaviour, method: &Method) -> Contract {
    let (id, params) = (method.id, &method.signature.params);
    let calls_nothing = facts(id).is(Mark::CallsNothing);
    let takes_only = |allowed: &[Type]| params.iter().all(|param| !param.is_ref() || allowed.contains(param));
    let behaviour = match behaviour {
        Behaviour::Partial if params.iter().filter_map(|param| param.class()).any(|it| Trait::Active.of(it)) => {
            Behaviour::Open
        }
        Behaviour::Function if !calls_nothing && !takes_only(&[]) => Behaviour::Partial,
        Behaviour::Builds if id.is_constructor() && !params.is_empty() || !takes_only(&[Type::string()]) => {
            Behaviour::Edits
        }
        _ => behaviour,
    };
    let is_assumed = match behaviour {
        Behaviour::Observes | Behaviour::Mutates => true,
        Behaviour::Function | Behaviour::Partial | Behaviour::Builds | Behaviour::Edits => {
            !calls_nothing && params.iter().any(|&param| !is_inert(param))
        }
        Behaviour::Code | Behaviour::Exact | Behaviour::Varies | Behaviour::Open | Behaviour::Anything => false,
    };
    Contract { behaviour, source: id, is_assumed }
}

/// Whether passing it to the JDK runs none of the user's code.
fn is_inert(ty: Type) -> bool {
    ty.element().map_or_else(
        || is_value(ty) || ty.class().is_some_and(|class| Trait::Immutable.of(class) || Trait::Builder.of(class)),
        is_inert,
    )
}
