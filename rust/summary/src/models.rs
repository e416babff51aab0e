//! What summaries take from the bundled models: the classes that they are applied to, and the contracts that they imply.

use heapspec_classes::{FieldRef, MethodRef, Name, Program};
use heapspec_logic::{Expr, Location, Op as Formula};
use heapspec_properties::{Effect, Library, Lookup, ModelClass};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::boundary::is_collection;
use crate::contents::is_contents;
use crate::contracts::{Contract, Kind};
use crate::given::{Given, Stored};

/// Their models hold only for keys of certain classes, which a spec cannot test.
const ORDERED: [&str; 3] = ["java/util/SortedSet", "java/util/SortedMap", "java/util/EnumMap"];

/// How the names start of the classes whose models refuse many calls, which a bounded check then runs from bytecode,
/// or describe only some of their objects.
const PARTIAL: [&str; 4] = [
    "java/util/concurrent/ConcurrentHashMap$KeySetView",
    "java/util/PriorityQueue",
    "java/util/concurrent/CopyOnWriteArrayList",
    "java/util/TreeMap$",
];

pub(crate) struct Models<'a> {
    program: &'a Program,
    pub library: &'a Library,
    /// The modelled classes that a program can instantiate, and whose objects are never views of other collections.
    containers: FxHashSet<Name>,
    /// By method name: each public declaration that a model implements, most general first, and what its models do.
    contracts: FxHashMap<Name, Vec<(MethodRef, Kind)>>,
    /// The model fields that are set only in new objects.
    fixed: FxHashSet<Location>,
    given: Given,
}

fn parameters(method: MethodRef) -> &'static str {
    method.descriptor.as_str().split_inclusive(')').next().unwrap_or_default()
}

fn is_fresh(effect: &Effect, object: &Expr) -> bool {
    effect.fresh.iter().any(|&(var, _)| object.op() == Formula::Var(var))
}

/// Whether it runs the `equals`, and so the `hashCode`, of what it is given or holds.
pub(crate) fn calls_back(effect: &Effect) -> bool {
    let conditions = effect.throws.iter().map(|(_, condition)| condition);
    let mut parts = conditions.chain(&effect.result).chain(effect.assignments.iter().map(|it| &it.value));
    parts.any(|part| part.any(|inner| inner.op() == Formula::JavaEquals))
}

/// What the steps let a call change. `None` where they go on into code that is handed a function.
fn kind(class: Option<&ModelClass>, effect: &Effect) -> Option<Kind> {
    let assigns = effect.assignments.iter().any(|assignment| !is_fresh(effect, &assignment.target));
    let then = match &effect.then {
        _ if !effect.is_relational() => return None,
        // What it is called for, such as a larger capacity, is something that the model leaves out.
        None if effect.result.is_none() => Kind::Mutates,
        None => Kind::Observes,
        Some(call) if parameters(call.method).contains("Ljava/util/function/") => return None,
        Some(call) => {
            let mut effects = class.filter(|_| call.dispatch).into_iter().flat_map(ModelClass::effects);
            let next = effects.find(|&(name, own, _)| (name, own) == (call.method.name, parameters(call.method)));
            next.map_or(Some(Kind::Mutates), |(.., next)| kind(class, next))?
        }
    };
    Some(if assigns { Kind::Mutates } else { then })
}

fn implied_contracts(program: &Program, collections: &[&ModelClass]) -> FxHashMap<Name, Vec<(MethodRef, Kind)>> {
    let mut kinds = FxHashMap::<MethodRef, Option<Kind>>::default();
    for class in collections {
        let own: FxHashMap<_, _> = class.effects().map(|(name, params, it)| ((name, params), it)).collect();
        let supertypes = program.supertypes(class.name).iter().filter_map(|&name| program.try_class(name));
        let public = supertypes.filter(|owner| owner.access.is_public() && owner.name != Name::object());
        for method in public.flat_map(|owner| &owner.methods) {
            if method.access.is_public()
                && !method.id.is_constructor()
                && let Some(effect) = own.get(&(method.id.name, parameters(method.id)))
            {
                let known = kinds.entry(method.id).or_insert(Some(Kind::Observes));
                *known = known.zip(kind(Some(class), effect)).map(|(a, b)| if a == b { a } else { Kind::Mutates });
            }
        }
    }
    let mut kinds: Vec<_> = kinds.into_iter().filter_map(|(method, kind)| Some((method, kind?))).collect();
    kinds.sort_by_key(|&(method, _)| (program.supertypes(method.owner).len(), method));
    let mut contracts = FxHashMap::<Name, Vec<_>>::default();
    kinds.into_iter().for_each(|entry| contracts.entry(entry.0.name).or_default().push(entry));
    contracts
}

impl<'a> Models<'a> {
    /// Where `is_summarised` holds of a container, its code is what the specs are about, and none has a model applied.
    pub fn new(program: &'a Program, is_summarised: impl Fn(Name) -> bool) -> Self {
        let library = heapspec_jdk::library(program);
        let is_whole = |class: &&ModelClass| !PARTIAL.iter().any(|start| class.name.starts_with(start));
        let collections: Vec<&ModelClass> =
            library.classes().filter(is_whole).filter(|class| is_collection(program, class.name)).collect();
        let is_container = |class: &&&ModelClass| {
            class.fields.iter().any(|decl| is_contents(Location::Model(decl.field)))
                && class.effects().any(|(name, ..)| name == "<init>")
                && program.try_class(class.name).is_some_and(|class| class.access.is_public())
                && ORDERED.iter().all(|&ordered| program.is_subtype(class.name, Name::new(ordered)) == Some(false))
        };
        let mut containers: FxHashSet<Name> = collections.iter().filter(is_container).map(|it| it.name).collect();
        if containers.iter().any(|&class| program.superclasses(class).any(|class| is_summarised(class.name))) {
            containers.clear();
        }
        let mut fixed: FxHashSet<Location> = library.models().iter().map(|decl| Location::Model(decl.field)).collect();
        for (.., effect) in library.classes().flat_map(ModelClass::effects) {
            let assigned = effect.assignments.iter().filter(|assignment| !is_fresh(effect, &assignment.target));
            assigned.for_each(|assignment| _ = fixed.remove(&assignment.location));
        }
        let contracts = implied_contracts(program, &collections);
        Self { program, library, containers, contracts, fixed, given: Given::default() }
    }

    pub fn is_container(&self, class: Name) -> bool {
        self.containers.contains(&class)
    }

    pub fn is_fixed(&self, location: Location) -> bool {
        self.fixed.contains(&location)
    }

    /// The contract that the models of a collection's method imply for all its overrides.
    pub fn contract(&self, method: MethodRef) -> Option<Contract> {
        let inherited = self.contracts.get(&method.name).into_iter().flatten().find(|(declared, _)| {
            parameters(*declared) == parameters(method)
                && self.program.is_subtype(method.owner, declared.owner) == Some(true)
        });
        let contract = inherited.map(|&(source, kind)| Contract { kind, source, is_assumed: true });
        contract.or_else(|| self.single_contract(method))
    }

    /// The model of a method that is static, or whose class otherwise runs from its bytecode.
    pub fn single(&self, method: MethodRef) -> Option<&Effect> {
        let is_static = self.program.method(method)?.access.is_static();
        match self.library.lookup(self.program, method.owner, method) {
            Lookup::Model(effect) if is_static || self.library.class(self.program, method.owner).is_none() => {
                effect.is_relational().then_some(effect)
            }
            _ => None,
        }
    }

    /// Of a collection's factory or an atomic's update. Other single methods are better read than named.
    pub fn single_contract(&self, method: MethodRef) -> Option<Contract> {
        let is_wanted = method.owner.starts_with("java/util/") && is_collection(self.program, method.owner);
        let effect = is_wanted.then(|| self.single(method))??;
        Some(Contract { kind: kind(None, effect)?, source: method, is_assumed: true })
    }

    /// What a call of the method does on an object of exactly this modelled class.
    pub fn dispatch(&self, class: Name, method: MethodRef) -> Lookup<'_> {
        match self.program.dispatch(class, method).map(|target| self.library.lookup(self.program, class, target.id)) {
            Some(Lookup::Model(effect)) if !effect.is_relational() => Lookup::Unmodelled,
            found => found.unwrap_or(Lookup::Unmodelled),
        }
    }

    /// The container of which a final field is only ever given new objects.
    pub fn held_by(&self, field: FieldRef, consulted: &mut Vec<Name>) -> Option<Name> {
        self.program.field(field).filter(|it| it.access.is_final())?;
        self.stored_in(field, consulted)?.only_class.filter(|&class| self.is_container(class))
    }

    /// What the field's class stores in it, if it is declared as a collection.
    pub fn stored_in(&self, field: FieldRef, consulted: &mut Vec<Name>) -> Option<Stored> {
        let declared = field.ty.class().filter(|class| field.ty.is_ref() && !class.is_array())?;
        let may_be_container = || self.containers.iter().any(|&it| self.program.supertypes(it).contains(&declared));
        let is_wanted = is_collection(self.program, declared) || may_be_container();
        is_wanted.then(|| self.given.to(self.program, field, consulted))
    }
}
