//! What is known of the result of a named call, and the names under which specs show what the JVM does with no call.

use heapspec_classes::{MethodRef, Name, Type, name};
use heapspec_jdk::{self as jdk, Intrinsic, Question, Returns};

pub(crate) fn never_returns_null(method: MethodRef) -> bool {
    !jdk::may_return_null(method) || method == shallow_copy() || method == shared_lambda(method.owner)
}

pub(crate) fn returns_new_object(method: MethodRef) -> bool {
    jdk::facts(method).returns == Some(Returns::New) || method == shallow_copy()
}

/// Whether its contract has it answer alike for the same two objects, for as long as nothing changes.
pub(crate) fn is_consistent(method: MethodRef) -> bool {
    Question::of(method) == Some(Question::Equals)
}

/// Whether `taker` gives back the number that `maker`, of the same class, boxed.
pub(crate) fn unboxes(maker: MethodRef, taker: MethodRef) -> bool {
    jdk::intrinsic(maker) == Some(Intrinsic::Box) && jdk::intrinsic(taker) == Some(Intrinsic::Unbox)
}

pub(crate) fn result_class(method: MethodRef) -> Option<Name> {
    Type::parse(method.descriptor.rsplit(')').next()?)?.class()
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
