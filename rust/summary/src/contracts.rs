//! What calls into the JDK that have no model are taken to do. The table is `contracts.txt`.

use std::sync::LazyLock;

use heapspec_classes::{FieldRef, Method, MethodRef, Name, Program, Type, name};
use rustc_hash::FxHashMap;

pub(crate) const TABLE: &str = include_str!("contracts.txt");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Code,
    Function,
    Partial,
    Varies,
    Builds,
    Edits,
    Observes,
    Mutates,
    Open,
    Anything,
    /// The natives that have a model in `run/natives.rs`.
    GetClass,
    Clone,
    ArrayCopy,
    NewThrowable,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Contract {
    pub kind: Kind,
    /// The declaration whose documentation is relied on.
    pub source: MethodRef,
    /// It calls code that a user may have written.
    pub is_assumed: bool,
}

/// By method name, which is `*` for the rest of a class.
static LINES: LazyLock<FxHashMap<Name, Vec<(Name, Kind)>>> = LazyLock::new(|| {
    let mut lines = FxHashMap::<Name, Vec<(Name, Kind)>>::default();
    for line in TABLE.lines().filter(|line| !line.starts_with('#')) {
        let mut words = line.split_whitespace();
        let Some((kind, class)) = words.next().zip(words.next()) else { continue };
        let kind = match kind {
            "code" => Kind::Code,
            "function" => Kind::Function,
            "partial" => Kind::Partial,
            "varies" => Kind::Varies,
            "builds" => Kind::Builds,
            "edits" => Kind::Edits,
            "observes" => Kind::Observes,
            "mutates" => Kind::Mutates,
            "open" => Kind::Open,
            "anything" => Kind::Anything,
            _ => panic!("contracts.txt has the unknown kind {kind}"),
        };
        let class = Name::new(&class.replace('.', "/"));
        words.for_each(|method| lines.entry(Name::new(method)).or_default().push((class, kind)));
    }
    lines
});

fn lines(method: Name) -> &'static [(Name, Kind)] {
    LINES.get(&method).map_or(&[], Vec::as_slice)
}

fn modelled_native(method: MethodRef) -> Option<Kind> {
    match (method.owner.as_str(), method.name.as_str()) {
        ("java/lang/Object", "getClass") => Some(Kind::GetClass),
        ("java/lang/Object", "clone") => Some(Kind::Clone),
        ("java/lang/System", "arraycopy") => Some(Kind::ArrayCopy),
        ("java/lang/Throwable", "<init>") => Some(Kind::NewThrowable),
        _ => None,
    }
}

/// The contract for running exactly this method, where a line names its own class.
pub(crate) fn of_code(program: &Program, method: MethodRef) -> Option<Contract> {
    if let Some(kind) = modelled_native(method) {
        return Some(Contract { kind, source: method, is_assumed: false });
    }
    let own = |name| lines(name).iter().find(|(class, _)| *class == method.owner).map(|&(_, kind)| kind);
    let kind = own(method.name).or_else(|| own(name!("*")))?;
    let declared = program.resolve_method(method).filter(|declared| declared.access.is_public())?;
    let kind = match kind {
        Kind::Observes if method.owner == Name::object() && method.name == "equals" => Kind::Code,
        Kind::Observes if method.owner == Name::object() && method.name == "hashCode" => Kind::Function,
        _ => kind,
    };
    Some(refined(kind, declared))
}

/// The contract that a method and its overrides inherit.
pub(crate) fn of_overrides(program: &Program, method: MethodRef) -> Option<Contract> {
    let parameters = |descriptor: Name| descriptor.as_str().split(')').next();
    let inherited = |&(class, kind): &(Name, Kind)| {
        if program.is_subtype(method.owner, class) != Some(true) || method.is_constructor() {
            return None;
        }
        let same = |own: &&Method| {
            own.id.name == method.name && parameters(own.id.descriptor) == parameters(method.descriptor)
        };
        let declared = program.class(class)?.methods.iter().find(same).filter(|own| !own.access.is_static())?;
        matches!(kind, Kind::Observes | Kind::Mutates).then(|| refined(kind, declared))
    };
    lines(method.name).iter().find_map(inherited).or_else(|| {
        let contract =
            of_code(program, method).filter(|contract| !matches!(contract.kind, Kind::Code | Kind::Clone))?;
        Some(Contract { is_assumed: !matches!(contract.kind, Kind::Open | Kind::Anything), ..contract })
    })
}

/// Overloads differ in whether they can throw, call back or write to an array.
fn refined(kind: Kind, method: &Method) -> Contract {
    let (id, params) = (method.id, &method.signature.params);
    let calls_back = params.iter().any(|&param| !is_inert(param))
        && !matches!(
            id.name.as_str(),
            "equals" | "identityHashCode" | "isInstance" | "copyOf" | "copyOfRange" | "getLength"
        );
    let takes_only = |allowed: &[Type]| params.iter().all(|param| !param.is_ref() || allowed.contains(param));
    let fills_argument = match id.name.as_str() {
        "toArray" => !params.is_empty(),
        "getBytes" | "toChars" => params.len() > 2,
        _ => false,
    };
    let kind = match kind {
        Kind::Observes | Kind::Partial if fills_argument => Kind::Mutates,
        Kind::Partial
            if params.iter().any(|param| {
                param
                    .class()
                    .is_some_and(|class| class.starts_with("java/util/function/") || class == "java/util/Random")
            }) =>
        {
            Kind::Open
        }
        Kind::Partial if id.owner == Name::string() && id.name == "valueOf" && takes_only(&[]) => Kind::Function,
        Kind::Function
            if id.name != "equals" && id.name != "identityHashCode" && id.name != "isInstance" && !takes_only(&[]) =>
        {
            Kind::Partial
        }
        Kind::Builds if id.is_constructor() && !params.is_empty() || !takes_only(&[Type::string()]) => Kind::Edits,
        _ => kind,
    };
    let compares_elements =
        id.owner == "java/util/Arrays" && id.name == "equals" && params.iter().any(|&param| !is_inert(param));
    let is_assumed = match kind {
        Kind::Observes | Kind::Mutates => true,
        Kind::Function | Kind::Partial | Kind::Builds | Kind::Edits => calls_back || compares_elements,
        _ => false,
    };
    Contract { kind, source: id, is_assumed }
}

/// Whether passing it to the JDK runs none of the user's code.
fn is_inert(ty: Type) -> bool {
    ty.element().map_or_else(
        || is_value(ty) || ty.class().is_some_and(|class| class.starts_with("java/math/") || has_text(class)),
        is_inert,
    )
}

/// Whether it never changes.
pub(crate) fn is_value(ty: Type) -> bool {
    ty.class()
        .is_none_or(|class| class == Name::string() || class == "java/lang/Class" || Type::unboxed(class).is_some())
}

/// Whether its objects are described by their text rather than by their fields.
pub(crate) fn has_text(class: Name) -> bool {
    matches!(class.as_str(), "java/lang/StringBuilder" | "java/lang/StringBuffer" | "java/lang/AbstractStringBuilder")
}

/// Whether specs leave the field out: a stack trace, a cache, or the inside of a string.
pub fn is_undescribed(field: FieldRef) -> bool {
    match field.owner.as_str() {
        "java/lang/Throwable" => field.name != "detailMessage" && field.name != "cause",
        owner => {
            has_text(field.owner)
                || is_value(Type::Ref(field.owner))
                || owner.starts_with("java/math/")
                || owner == "java/lang/Enum" && field.name == "hash"
        }
    }
}

pub(crate) fn never_returns_null(method: MethodRef) -> bool {
    match method.name.as_str() {
        "iterator" | "listIterator" | "keySet" | "values" | "entrySet" | "subList" | "toArray" => {
            method.owner.starts_with("java/util/") || method.owner == "java/lang/Iterable"
        }
        "valueOf" => is_value(Type::Ref(method.owner)) && !method.descriptor.starts_with("(Ljava/lang/Object;"),
        "getName" | "getSimpleName" => method.owner == "java/lang/Class",
        "currentThread" => method.owner == "java/lang/Thread",
        "getLogger" => method.owner == "java/util/logging/Logger",
        "transform" => false,
        "<lambda>" => true,
        _ => method.owner == Name::string() || has_text(method.owner) || returns_new_object(method),
    }
}

/// Whether its contract has it answer alike for the same two objects, for as long as nothing changes.
pub(crate) fn is_consistent(method: MethodRef) -> bool {
    method.name == "equals" && method.descriptor == "(Ljava/lang/Object;)Z"
}

pub(crate) fn returns_new_object(method: MethodRef) -> bool {
    matches!(
        (method.owner.as_str(), method.name.as_str()),
        ("java/util/Arrays", "copyOf" | "copyOfRange")
            | ("java/lang/reflect/Array", "newInstance")
            | ("java/lang/String", "toCharArray")
    ) || method == shallow_copy()
}

pub(crate) fn result_class(method: MethodRef) -> Option<Name> {
    Type::parse(method.descriptor.rsplit(')').next()?)?.class()
}

/// Whether `taker` gives back the number that `maker`, of the same class, boxed.
pub(crate) fn unboxes(maker: MethodRef, taker: MethodRef) -> bool {
    let Some(primitive) = Type::unboxed(maker.owner).filter(|_| maker.name == "valueOf") else { return false };
    maker.signature().params == [primitive] && taker.name.strip_suffix("Value") == Some(&primitive.to_string())
}

/// Stands for what `Object.clone` itself returns, which an override need not.
pub(crate) fn shallow_copy() -> MethodRef {
    MethodRef { owner: Name::object(), name: name!("shallowCopy"), descriptor: name!("()Ljava/lang/Object;") }
}

/// Stands for `+` on strings.
pub(crate) fn concatenation() -> MethodRef {
    MethodRef {
        owner: Name::string(),
        name: name!("plus"),
        descriptor: name!("([Ljava/lang/Object;)Ljava/lang/String;"),
    }
}

/// Stands for the test that the JVM makes when it stores into an array of references.
pub(crate) fn array_accepts() -> MethodRef {
    MethodRef {
        owner: name!("java/lang/reflect/Array"),
        name: name!("accepts"),
        descriptor: name!("(Ljava/lang/Object;Ljava/lang/Object;)Z"),
    }
}

/// Stands for the one object that the JVM makes for a lambda that captures nothing.
pub(crate) fn shared_lambda(class: Name) -> MethodRef {
    MethodRef { owner: class, name: name!("<lambda>"), descriptor: name!("()Ljava/lang/Object;") }
}

#[cfg(test)]
mod tests {
    use heapspec_testkit::Case;

    use super::*;
    use crate::boundary::Boundary;

    #[test]
    fn the_table_repeats_nothing_that_the_models_imply() {
        let program = Case::named("first/jdk-specs").compile().program();
        let models = Boundary::new(&program, &[]).models;
        let mut repeated = Vec::new();
        for (&name, lines) in LINES.iter() {
            for &(class, _) in lines.iter().filter(|(_, kind)| matches!(kind, Kind::Observes | Kind::Mutates)) {
                let declared = program.class(class).unwrap().methods.iter().filter(|it| it.access.is_public());
                let overloads: Vec<MethodRef> = declared.map(|it| it.id).filter(|it| it.name == name).collect();
                if !overloads.is_empty() && overloads.iter().all(|&method| models.contract(method).is_some()) {
                    repeated.push(format!("{} {name}", class.java_name()));
                }
            }
        }
        repeated.sort_unstable();
        assert_eq!(repeated, [""; 0]);
    }
}
