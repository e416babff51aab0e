//! The exceptions that the language itself throws.

use heapspec_classes::{Name, name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Raised {
    NullPointer,
    ArrayIndex,
    Arithmetic,
    NegativeSize,
    ArrayStore,
    ClassCast,
    Assertion,
    /// It wraps what leaves a class's initialiser.
    Initialiser,
    /// At each later use of a class whose initialiser has failed.
    NoClassDefinition,
}

impl Raised {
    pub fn class(self) -> Name {
        match self {
            Self::NullPointer => name!("java/lang/NullPointerException"),
            Self::ArrayIndex => name!("java/lang/ArrayIndexOutOfBoundsException"),
            Self::Arithmetic => name!("java/lang/ArithmeticException"),
            Self::NegativeSize => name!("java/lang/NegativeArraySizeException"),
            Self::ArrayStore => name!("java/lang/ArrayStoreException"),
            Self::ClassCast => name!("java/lang/ClassCastException"),
            Self::Assertion => name!("java/lang/AssertionError"),
            Self::Initialiser => name!("java/lang/ExceptionInInitializerError"),
            Self::NoClassDefinition => name!("java/lang/NoClassDefFoundError"),
        }
    }
}
