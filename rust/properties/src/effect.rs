//! What a call to a modelled library method does, in a form that can be executed.

use heapspec_classes::{MethodRef, Type};
use heapspec_logic::{Expr, Location, Var};

/// The steps, in the order of the fields. Every expression reads the heap as it was before the call, where a fresh
/// object has empty model fields; `This` and `Param` are the call's own.
#[derive(Clone, Debug, PartialEq)]
pub struct Effect {
    /// Such as `java.util.List#add(Object)`, for the list of assumptions.
    pub name: String,
    /// Where this is false the model does not say what happens, and the verdict is `unknown`.
    pub supported: Expr,
    /// The first whose condition holds is thrown, as a new exception, and nothing changes.
    pub throws: Vec<(Type, Expr)>,
    pub fresh: Vec<(Var, Allocation)>,
    /// Each variable is any one member of its set, which is not empty. Every choice stands for a hash order.
    pub choices: Vec<(Var, Expr)>,
    /// All at once. No two assign the same location of one object.
    pub assignments: Vec<Assignment>,
    /// Made after the assignments. What it throws, the method throws.
    pub then: Option<Call>,
    /// One value (a `boolean` is 0 or 1). Without it, the method returns what `then` does, if it returns anything.
    pub result: Option<Expr>,
}

/// A new object. No constructor runs.
#[derive(Clone, Debug, PartialEq)]
pub enum Allocation {
    Instance(Type),
    /// A zeroed array of this array type.
    Array {
        ty: Type,
        length: Expr,
    },
    /// A zeroed array of the same class as another.
    ArrayLike {
        array: Expr,
        length: Expr,
    },
}

/// `target.location = value`
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    /// A field, a model field or array contents.
    pub location: Location,
    /// One object, or none.
    pub target: Expr,
    /// For a field, all of its new tuples. For an array, `index -> value` for just the slots that are written.
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub method: MethodRef,
    /// If true, an ordinary virtual call. If false, run exactly this method's bytecode, with no model looked up.
    pub dispatch: bool,
    /// The receiver, then the arguments.
    pub arguments: Vec<Expr>,
}
