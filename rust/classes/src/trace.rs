//! Records which parts of the program a computation reads, so that its result can be cached until one changes.

use std::cell::RefCell;
use std::hash::Hash;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use crate::{Class, Name, Program};

/// The JDK's own classes are never listed: [`Program::platform_hash`] stands for them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Dependency {
    /// All of a class and of its supertypes but their code, or that it is absent.
    Declarations(Name),
    Code(Name),
    Subtypes(Name),
    /// The class is needed and absent.
    Missing(Name),
    /// Which classes are inputs.
    Inputs,
}

/// What a computation read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace(Vec<Dependency>);

/// A result with what it was computed from: the form in which every cache stores one.
#[derive(Serialize, Deserialize)]
pub struct Traced<T> {
    trace: Trace,
    fingerprint: u128,
    pub result: T,
}

impl<T> Traced<T> {
    pub fn new(program: &Program, (result, trace): (T, Trace)) -> Self {
        Self { fingerprint: program.fingerprint(&trace), trace, result }
    }

    /// The result, if all that it read is the same in `program`, which must have the same
    /// [`Program::platform_hash`]. The absent classes that it needed are noted, as running it again would.
    pub fn reuse(self, program: &Program) -> Option<T> {
        if program.fingerprint(&self.trace) != self.fingerprint {
            return None;
        }
        for dependency in &self.trace.0 {
            if let Dependency::Missing(name) = dependency {
                program.class(*name);
            }
        }
        self.trace.repeat();
        Some(self.result)
    }
}

thread_local! {
    static RECORDING: RefCell<Option<FxHashSet<Dependency>>> = const { RefCell::new(None) };
}

pub(crate) fn note(dependency: Dependency) {
    RECORDING.with_borrow_mut(|recording| recording.as_mut().map(|read| read.insert(dependency)));
}

/// Puts the enclosing recording back, after a panic too.
struct Enclosing(Option<FxHashSet<Dependency>>);

impl Drop for Enclosing {
    fn drop(&mut self) {
        RECORDING.set(self.0.take());
    }
}

impl Trace {
    /// Records what `compute` reads on this thread. An enclosing recording sees none of it until [`Self::repeat`].
    ///
    /// A result that is kept and shared between computations must keep its trace, and repeat it at each use.
    pub fn record<T>(compute: impl FnOnce() -> T) -> (T, Self) {
        let _enclosing = Enclosing(RECORDING.replace(Some(FxHashSet::default())));
        let result = compute();
        let mut read: Vec<Dependency> = RECORDING.take().into_iter().flatten().collect();
        read.sort_unstable();
        (result, Self(read))
    }

    /// Counts all this as read by the computation that is being recorded.
    pub fn repeat(&self) {
        RECORDING.with_borrow_mut(|recording| recording.as_mut().map(|read| read.extend(&self.0)));
    }
}

impl Program {
    /// Equal in two programs with one [`Self::platform_hash`] only if they agree on all that the trace lists.
    pub fn fingerprint(&self, trace: &Trace) -> u128 {
        let mut hasher = Xxh3Default::new();
        for dependency in &trace.0 {
            match *dependency {
                Dependency::Declarations(name) => {
                    self.try_class(name).map(|class| self.declarations_hash(class)).hash(&mut hasher)
                }
                Dependency::Code(name) => self.try_class(name).map(|class| class.content_hash).hash(&mut hasher),
                Dependency::Subtypes(name) => self.direct_subtypes_outside_jdk(name).hash(&mut hasher),
                Dependency::Missing(name) => self.try_class(name).is_none().hash(&mut hasher),
                Dependency::Inputs => self.input_names().hash(&mut hasher),
            }
        }
        hasher.digest128()
    }

    /// Of the JDK and of the inputs that replace or are its classes. It is the same for copies of one JDK.
    pub fn platform_hash(&self) -> u128 {
        let mut hasher = Xxh3Default::new();
        self.jdk.identity.hash(&mut hasher);
        for &name in &self.shadowed_jdk_classes {
            self.try_class(name).map(|class| class.content_hash).hash(&mut hasher);
        }
        hasher.digest128()
    }

    fn declarations_hash(&self, class: &Class) -> u128 {
        *class.declarations_hash.get_or_init(|| {
            let mut hasher = Xxh3Default::new();
            // Not `supertypes`, which would report as missing what nothing may need any more.
            let (mut types, mut next) = (vec![class.name], 0);
            while let Some(&name) = types.get(next) {
                next += 1;
                let found = self.try_class(name);
                (name, found.is_some(), self.is_input(name)).hash(&mut hasher);
                let Some(class) = found.filter(|class| !class.is_jdk) else { continue };
                class.hash_declarations(&mut hasher);
                for supertype in class.superclass.iter().chain(&class.interfaces) {
                    if !types.contains(supertype) {
                        types.push(*supertype);
                    }
                }
            }
            hasher.digest128()
        })
    }
}

impl Class {
    fn hash_declarations(&self, hasher: &mut Xxh3Default) {
        (self.access, self.superclass, &self.interfaces, self.major_version, self.source_file).hash(hasher);
        (self.generic_signature, &self.permitted_subclasses, self.enclosing, &self.annotations).hash(hasher);
        (&self.fields, self.methods.len()).hash(hasher);
        for method in &self.methods {
            (method.id, method.access, method.generic_signature, &method.declared_exceptions).hash(hasher);
            (&method.annotations, &method.parameter_names).hash(hasher);
        }
        self.linkage.as_ref().map(|_| self.content_hash).hash(hasher);
    }

    /// Counts this class's code as read. Its [`Class::code`] and its sites do so themselves.
    pub fn note_code_read(&self) {
        if !self.is_jdk {
            note(Dependency::Code(self.name));
        }
    }
}
