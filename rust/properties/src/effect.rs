//! What a call to a modelled library method does, in a form that can be executed.

use std::sync::Arc;

use heapspec_classes::{MethodRef, Name, Type};
use heapspec_logic::{Expr, Function, Location, ModelField, Op, Var};

/// The steps, in the order of the fields. Every expression reads the heap as it was before the call, where a fresh
/// object has empty model fields; `This` and `Param` are the call's own.
#[derive(Clone, Debug, PartialEq)]
pub struct Effect {
    /// The method that it models, for the list of assumptions.
    pub name: String,
    /// What a result that uses this model rests on, besides the model itself.
    pub assumptions: Vec<String>,
    /// The steps that relations cannot state, in order. A reader that lacks one of them cannot use this model.
    pub primitives: Vec<Primitive>,
    /// Where this is false the model does not say what happens, and the verdict is `unknown`.
    pub supported: Expr,
    /// The first whose condition holds is thrown, as a new exception, and nothing changes.
    pub throws: Vec<(Type, Expr)>,
    /// That exception's message. Without this, it may be any.
    pub message: Option<Expr>,
    /// Made first. The other steps read the heap that these leave.
    pub asks: Vec<Ask>,
    pub fresh: Vec<(Var, Allocation)>,
    /// Each variable is any one member of its set, which is not empty. Every choice stands for a hash order.
    pub choices: Vec<(Var, Expr)>,
    /// All at once. No two assign the same location of one object.
    pub assignments: Vec<Assignment>,
    /// The model is exact while no callback takes a tuple from these fields of these objects.
    pub fixed: Vec<(Expr, ModelField)>,
    /// Likewise, while no call is made on these objects, which the JDK would have left half changed.
    pub hidden: Vec<Expr>,
    /// Made after the assignments. What it throws, the method throws.
    pub then: Option<Call>,
    /// One value (a `boolean` is 0 or 1). Without it, the method returns what `then` does, if it returns anything.
    pub result: Option<Expr>,
}

impl Effect {
    /// The new object that it returns, unless it returns what an earlier call has made.
    pub fn made(&self) -> Option<(Var, Name)> {
        let result = self.result.as_ref()?;
        let last = if result.op() == Op::Ite { result.args().last()? } else { result };
        self.fresh.iter().find_map(|(var, allocation)| match allocation {
            Allocation::Instance(Type::Ref(class)) if last.op() == Op::Var(*var) => Some((*var, *class)),
            _ => None,
        })
    }

    pub fn allocation_of(&self, object: &Expr) -> Option<&Allocation> {
        self.fresh.iter().find(|entry| object.op() == Op::Var(entry.0)).map(|entry| &entry.1)
    }

    /// Whether it assigns more than the fields of its own objects, and one that remembers the object that it makes.
    pub fn changes_state(&self) -> bool {
        let remembers = |it: &Assignment| self.made().is_some() && Some(&it.value) == self.result.as_ref();
        self.assignments.iter().any(|it| self.allocation_of(&it.target).is_none() && !remembers(it))
    }
}

/// A call, such as that of `hashCode`, whose answer the model does not need. The program's code may throw or change things.
#[derive(Clone, Debug, PartialEq)]
pub struct Ask {
    pub method: MethodRef,
    pub receivers: Expr,
    /// Where this is false, the JDK may or may not make the call.
    pub is_sure: Expr,
}

/// A new object. No constructor runs.
#[derive(Clone, Debug, PartialEq)]
pub enum Allocation {
    Instance(Type),
    /// Not new: the one object of the class that goes by this name. Its fields have always had what is assigned to them.
    Shared(Type, Name),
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
    /// Steps that follow however the call ends. They read the heap that it leaves.
    pub finally: Option<Arc<Effect>>,
    /// Steps that follow those if it returns, with a variable for its result.
    pub returned: Option<(Var, Arc<Effect>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Primitive {
    /// The rest of the model is for the calls that meet the condition.
    When { condition: Expr, otherwise: Otherwise },
    /// Any value of a primitive type, or a new string with any text. `what` names it in a message.
    Any { var: Var, ty: Type, source: Openness, what: Name },
    /// A value as it is now, for the steps that follow a call.
    Keep(Var, Expr),
    /// A new object of the same class with the same fields or elements.
    Copy(Var, Expr),
    /// The constants of an enum, given by its `Class` or by one of them.
    Constants(Var, Expr),
    /// Moves a run of elements that lies within both arrays, as if through a third. The first element that the target
    /// cannot hold ends the call with an `ArrayStoreException`.
    CopyElements { count: Expr, source: Expr, from: Expr, target: Expr, to: Expr },
    /// The JVM stops.
    Halt,
}

impl Primitive {
    /// Whether it comes before all other steps. The others come after `fresh`.
    pub fn is_first(&self) -> bool {
        matches!(self, Self::When { .. } | Self::Any { .. })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Otherwise {
    /// It may use the variables of the primitives before the `When`.
    Model(Arc<Effect>),
    /// The method's own code.
    Bytecode(MethodRef),
}

/// Why a value may be any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Openness {
    /// It is not worked out, so some values may never occur.
    Unknown,
    /// Likewise, but equal arguments give equal values.
    Function,
    /// Every value does occur, and no replay can choose which.
    Drawn,
}

/// The functions that only bundled models can call. Each is an [`Op::Apply`] of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelFunction {
    /// An object's identity hash code, and 0 for `null`.
    IdentityHash,
    /// 1 if the reader can list that many things at no risk, else 0. Either answer must leave a model true.
    Listable,
    /// A `long` that orders strings as `compareTo` does. Nothing else is known of it.
    TextRank,
}

impl ModelFunction {
    const NAMES: [(&str, Self); 3] =
        [("identityHash", Self::IdentityHash), ("listable", Self::Listable), ("textRank", Self::TextRank)];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.into_iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    pub fn of(op: Op) -> Option<Self> {
        if let Op::Apply(Function::Named(name)) = op { Self::named(&name) } else { None }
    }
}
