//! What a register or a field holds on one path.

use heapspec_ir::Const;

/// The number of instructions that the path has run. 0 is before the method starts.
pub type Time = u32;

/// An index into a path's heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(pub u32);

/// An index into [`crate::terms::Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Val {
    Null,
    Int(i32),
    Long(i64),
    Float(u32),
    Double(u64),
    /// An object that the path has not made may still turn out to be null.
    Ref(Id),
    /// An unknown number plus a constant.
    Sym(Term, i32),
}

impl Val {
    /// `None` for a string or a class, which live in the heap.
    pub fn of(constant: Const) -> Option<Self> {
        Some(match constant {
            Const::Null => Self::Null,
            Const::Int(number) => Self::Int(number),
            Const::Long(number) => Self::Long(number),
            Const::Float(bits) => Self::Float(bits),
            Const::Double(bits) => Self::Double(bits),
            Const::String(_) | Const::Class(_) => return None,
        })
    }

    pub fn default_of(ty: heapspec_classes::Type) -> Self {
        use heapspec_classes::Type;
        match ty {
            Type::Ref(_) => Self::Null,
            Type::Long => Self::Long(0),
            Type::Float => Self::Float(0),
            Type::Double => Self::Double(0),
            _ => Self::Int(0),
        }
    }

    pub fn constant(self) -> Option<Const> {
        Some(match self {
            Self::Null => Const::Null,
            Self::Int(number) => Const::Int(number),
            Self::Long(number) => Const::Long(number),
            Self::Float(bits) => Const::Float(bits),
            Self::Double(bits) => Const::Double(bits),
            Self::Ref(_) | Self::Sym(..) => return None,
        })
    }

    pub fn integer(self) -> Option<i64> {
        match self {
            Self::Int(number) => Some(number.into()),
            Self::Long(number) => Some(number),
            _ => None,
        }
    }

    pub fn id(self) -> Option<Id> {
        match self {
            Self::Ref(id) => Some(id),
            _ => None,
        }
    }
}

/// A value, and the state that it was computed from.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub val: Val,
    pub origin: crate::history::OriginId,
}

impl Slot {
    /// A value that is no state itself depends on what it was reached through. That does not explain a null.
    pub fn inheriting(self, through: Self) -> Self {
        Self { origin: self.origin.or(through.origin.filter(|_| self.val != Val::Null)), ..self }
    }
}

impl From<Val> for Slot {
    fn from(val: Val) -> Self {
        Self { val, origin: None }
    }
}
