//! The facts that `facts.txt` can state. A variant `FooBar` is written `foo-bar` there.

use heapspec_classes::Name;
use serde::Deserialize;

/// What a call is taken to do, in place of its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Behaviour {
    /// Nothing: its bytecode says it best.
    Code,
    /// Exactly what its [`Intrinsic`] does.
    Exact,
    /// It changes nothing and throws nothing.
    Function,
    /// It changes nothing, but may throw.
    Partial,
    /// Like a function, but two calls may answer differently.
    Varies,
    /// It changes only the text of its receiver, and throws nothing.
    Builds,
    /// It changes only the text of its receiver, and may throw.
    Edits,
    /// Assumed of every override too: it changes no field that specs describe, and may throw.
    Observes,
    /// Assumed of every override too: it changes only holders and arrays, and may throw.
    Mutates,
    /// It may change any field that is not final.
    Open,
    /// It is reflective, and may change final fields too.
    Anything,
}

/// A method that an interpreter carries out on its own values, since the JVM does its work or its code says little.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Intrinsic {
    NewObject,
    Notify,
    GetClass,
    IdentityHash,
    Clone,
    ObjectText,
    ArrayCopy,
    NewArray,
    RegisterNatives,
    EnumConstants,
    EnumNamed,

    Box,
    /// Of the box's own primitive type.
    Unbox,
    ParseNumber,
    NumberText,
    RawBits,
    FromBits,
    Character,
    Join,

    NewThrowable,
    /// The constructor that takes its message from the cause's `toString`.
    WrapThrowable,
    Message,
    InitCause,
    FillInStackTrace,
    AddSuppressed,
    SetTrace,
    PrintTrace,

    Clock,
    Print,
    /// It reads a system property that is false by default.
    SystemFlag,
    SecurityManager,
    NewThread,
    CurrentThread,
    CurrentCarrier,
    StartThread,
    StartNativeThread,

    /// It gives an object with no state that lets the JDK reach fields by name.
    Capability,
    CollectionAccess,
    /// It finds a member, and changes nothing.
    Lookup,
    FieldHandle,
    FieldOffset,
    ArrayBase,
    ArrayScale,
    Fence,

    /// Written `accesses get`.
    #[serde(skip)]
    Access(Access),
    /// Written `reflects name`.
    #[serde(skip)]
    Reflection(Reflection),
    /// Written `forwards CLASS`: it runs that class's static method of the same name.
    #[serde(skip)]
    Forward(Name),
}

/// What a handle does to the one variable that it is aimed at. Each gives the old value, if it gives one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Access {
    Get,
    Set,
    Add,
    /// It gives whether it has set the variable.
    CompareAndSet,
    CompareAndExchange,
    Other,
}

/// What is asked of a `Class`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reflection {
    AssertionStatus,
    /// Its bytecode needs only [`Self::IsInstance`].
    Cast,
    ComponentType,
    IsArray,
    IsInstance,
    IsPrimitive,
    /// It may run an initialiser or a constructor.
    Load,
    Name,
    PrimitiveClass,
    SimpleName,
    Superclass,
    Other,
}

/// Written `returns new`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Returns {
    Nullable,
    NonNull,
    New,
}

/// The collection that a method returns. Written `gives view`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Gives {
    /// Its first argument.
    Argument,
    /// One that does all that its first argument does, through it.
    Wrapper,
    ReadOnlyWrapper,
    /// One that refuses some changes.
    ReadOnly,
    /// One of another kind, that changes with its receiver or first argument.
    View,
}

/// What is so of a method or is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mark {
    /// It calls no method of the objects that it is given.
    CallsNothing,
    /// Its answer depends on more than the values of its arguments.
    Unsteady,
    /// Its work is done by other code that it calls or returns, so its own is worth running.
    Lazy,
    /// Its code is long even for known arguments.
    Costly,
    /// The JDK calls it on the objects that it is given.
    Callback,
    /// Its class calls it on itself, for a subclass to override.
    Hook,
    /// It goes through the collection, or gives something that does and that a change of the collection spoils.
    Traverses,
    /// It adds one element or entry.
    Inserts,
    /// It counts as a use in a collection that is in access order.
    Reorders,
    /// It takes its receiver, which must be released later.
    Acquires,
    Releases,
}

/// All that the table says of one method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MethodFacts {
    pub behaviour: Option<Behaviour>,
    /// Written `itself code`: the behaviour of its own code, where more is known of that than of its overrides.
    pub itself: Option<Behaviour>,
    pub intrinsic: Option<Intrinsic>,
    pub returns: Option<Returns>,
    /// Written `writes 1` or `writes nothing`: the one argument that it changes itself. A receiver is number 0.
    pub writes: Option<Option<usize>>,
    /// Written `refuses CLASS`: what its intrinsic throws at a bad receiver or argument, other than `null`.
    pub refuses: Option<Name>,
    pub gives: Option<Gives>,
    /// Written `differs-on CLASS`: a class for which the stand-in of its own cannot answer.
    pub differs_on: Option<Name>,
    pub(crate) marks: u32,
}

impl MethodFacts {
    pub fn is(&self, mark: Mark) -> bool {
        self.marks >> mark as u32 & 1 == 1
    }

    pub(crate) fn overlaid(self, top: &Self) -> Self {
        Self {
            behaviour: top.behaviour.or(self.behaviour),
            itself: top.itself.or(self.itself),
            intrinsic: top.intrinsic.or(self.intrinsic),
            returns: top.returns.or(self.returns),
            writes: top.writes.or(self.writes),
            refuses: top.refuses.or(self.refuses),
            gives: top.gives.or(self.gives),
            differs_on: top.differs_on.or(self.differs_on),
            marks: top.marks | self.marks,
        }
    }
}

/// What is so of a class or is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Trait {
    /// No loader but the JDK's may define it.
    Reserved,
    /// Its code is worth summarising, unless it is also [`Self::Unread`].
    Read,
    Unread,
    ConstructorsRead,

    /// Its objects never change, and are described by what they stand for.
    Value,
    /// Two of its objects that are not the same may stand for the same string, number or truth value.
    ComparedByValue,
    /// The objects of its subclasses are constants, and its `equals` and `hashCode` go by identity.
    Enum,
    /// Its objects never change, though their fields cache things.
    Immutable,
    /// `Object.clone` copies its objects.
    Copyable,
    /// Its objects are described by their text.
    Builder,
    /// It has only static functions of numbers.
    Arithmetic,
    /// Specs leave out its fields, but for those that are [`FieldFact::Described`].
    Undescribed,
    /// A method that is handed one runs it, and that may change anything.
    Active,

    /// A collection, a map, an iterator or the like: its state is the objects that it holds.
    Holder,
    /// A collection or a map.
    Collection,
    Entry,
    /// It holds single values, and its code does so through the JVM.
    Cell,
    Atomic,
    /// Its fields may be part of a collection, and a model then leaves them as they were.
    BehindModels,
    /// Its model holds only for keys of certain classes.
    Ordered,
    /// A constructor can ask for the order of use.
    AccessOrdered,
    /// Its model refuses many calls, or describes only some of its objects.
    OftenUnmodelled,
    /// Its bytecode can do what its model leaves out, such as use a comparator.
    PartlyModelled,
    /// Its model does not say in which order it keeps its elements.
    HidesComparator,
    HashesKeys,
    Unchangeable,
    /// Its static methods look into the arrays that they are given.
    ReadsElements,
    /// Its fields can really hold any values of their types.
    Unguarded,

    /// It has to be released.
    Resource,
    /// The class of the standard streams.
    Console,
    /// Its objects are aimed at one variable.
    Handle,
    /// Its methods may answer to every descriptor.
    Polymorphic,
    /// The JVM overwrites its static fields, final ones too.
    SetByVm,

    /// An exception that reports a broken belief of the code that throws it.
    SelfCheck,
    /// An exception that means that something ran out or is missing.
    Exhaustion,
    BadArgument,
    BadState,
    BadThreadState,
    /// An exception that means that a collection changed under its iterator.
    Interference,
    Unsupported,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FieldFact {
    Described,
    Undescribed,
    /// The JVM stores an object of exactly its type as it starts.
    SetAtBoot,
    /// It is in a class that is [`Trait::SetByVm`], and keeps what the initialiser gave it.
    StartsUnset,
    /// Where a model stands in for its object, reading it gives an array of the items.
    ListsItems,
    /// Written `holds message`.
    #[serde(skip)]
    Holds(Role),
    /// Written `mirrors FIELD`: where a model stands in for its object, that model field has its value.
    #[serde(skip)]
    Mirrors(Name),
}

/// What an intrinsic keeps in a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Message,
    Cause,
    ConstantName,
    OptionalValue,
}

/// The other classes that a class has to do with. Written `stand-in CLASS...`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Link {
    /// What an unknown object of this abstract type is taken to be, the likeliest first.
    StandIn,
    /// What else it may be, where code tells that from the stand-ins.
    Also,
    /// Its bytecode works on the insides of these.
    BackedBy,
    /// On one thread and with no capacity, it does nothing that the model of this one does not cover.
    Like,
    /// Pairs: the models give this class to a view of the first, whose class on the JVM is the second.
    Really,
}

/// The contents of a wrapper or view that has no model fields of its own. Written `shows array FIELD`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shows {
    Nothing,
    /// It is a list of the one object in the field.
    Item,
    Member,
    /// Those of the collection in the field.
    Contents,
    Array,
    /// Of the map in the model field.
    Keys,
    Values,
}
