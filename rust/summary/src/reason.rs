//! Why a spec is not exact.

use std::fmt;

use heapspec_classes::MethodRef;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Cause {
    Native,
    Missing,
    Undecoded,
    Budget,
    Fault,
    /// A call that is kept by name, and may change things.
    OpenCall,
    /// A call that would run an override that breaks its contract.
    Breach,
    /// A call that changes a collection, by its contract.
    Collection,
    /// A step of a model that specs cannot say, such as finding a key by `equals`.
    Model,
    /// A virtual call with too many targets to tell apart.
    Dispatch,
    Recursion,
    Loop,
    TooLarge,
    Allocations,
    Exception,
    /// A part of a JDK object that specs do not describe.
    Hidden,
}

/// A cause of imprecision, with the method in which it arose or, for a call, the method called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Reason {
    pub cause: Cause,
    pub method: MethodRef,
}

impl Cause {
    pub fn at(self, method: MethodRef) -> Reason {
        Reason { cause: self, method }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let method = self.method;
        match self.cause {
            Cause::Native => write!(f, "{method} is native or reflective"),
            Cause::Missing => write!(f, "{method} is not on the class path"),
            Cause::Undecoded => write!(f, "{method} could not be decoded"),
            Cause::Budget => write!(f, "{method} is too tangled for the work budget"),
            Cause::Fault => write!(f, "heapspec failed on {method}; please report this"),
            Cause::OpenCall => write!(f, "the effect of the call of {method} is not known here"),
            Cause::Breach => {
                write!(f, "{method} may run an override or a lambda that writes to fields, or reorder a map")
            }
            Cause::Collection => write!(f, "{method} changes a collection"),
            Cause::Model => write!(f, "specs cannot say all that the model of {method} does"),
            Cause::Dispatch => write!(f, "the call of {method} has many targets"),
            Cause::Recursion => write!(f, "{method} is recursive"),
            Cause::Loop => write!(f, "{method} has a loop"),
            Cause::TooLarge => write!(f, "an expression in {method} passed the size limit"),
            Cause::Allocations => write!(f, "{method} passes the limit on allocations"),
            Cause::Exception => write!(f, "it is not known when or what a call in {method} throws"),
            Cause::Hidden => write!(f, "{method} uses state of the JDK that specs do not describe"),
        }
    }
}
