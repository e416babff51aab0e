//! State machines derived from a class's bytecode, after Nanda, Grothoff and Chandra, "Deriving Object Typestates in
//! the Presence of Inter-Object References", OOPSLA 2005. The modules cite its sections.
//!
//! - A *component* is the class under study, the *subject*, with the classes that a client needs beside it.
//! - *Client emulation* makes the calls that a client could, on ever larger heaps. Each such heap is a *world*.
//! - A *guard* is a predicate over fields that chooses between throwing and going on.
//! - Two objects are *buddies* if a predicate compares their fields, as those of an iterator and its collection.
//! - A *typestate* is a truth value for each chosen predicate. A [`Machine`] has them, and the transitions between them.

mod api;
mod automaton;
mod component;
mod coverage;
mod discovery;
mod emulation;
mod heap;
mod machine;
mod predicate;
mod projection;
mod run;
mod show;
mod throws;
mod typestate;
mod witness;

use component::Component;
use emulation::Emulation;
use heapspec_classes::{Class, Name, Program};
pub use machine::{Effect, Machine, OtherThrow, State, Transition, Witness};
use run::Interpreter;
pub use show::Driver;
use throws::has_guarded_throw;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// How many instructions are emulated for one class, about.
    pub steps: u64,
    /// Whether to try an internal class, or one in which no guard shows without running it. If it has no guards, it
    /// then gets the states that it gives the objects it makes, as a collection does to its iterators.
    pub tries_every_class: bool,
}

impl Options {
    /// For a class that the user asks about.
    pub const THOROUGH: Options = Options { steps: 8_000_000, tries_every_class: true };
    /// For every class of a build.
    pub const QUICK: Options = Options { steps: 200_000, tries_every_class: false };
}

/// Why a class has no state machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoProtocol {
    #[error("it is abstract or an interface; ask about a class that implements it")]
    Abstract,
    #[error("none of its methods throws on a test of the object's state")]
    NoGuard,
    #[error("it is a hidden part of a hidden class, and those are derived only on request")]
    Internal,
    #[error("no way was found for a client to make one")]
    CannotBeMade,
    #[error("no emulated client got it both into and out of a state in which a method throws")]
    OneState,
}

pub fn derive<'p>(program: &'p Program, class: &'p Class, options: Options) -> Result<Machine, NoProtocol> {
    if !class.is_concrete() {
        return Err(NoProtocol::Abstract);
    }
    let is_public = |name: Name| program.try_class(name).is_some_and(|own| own.access.is_public());
    if !options.tries_every_class && class.enclosing.is_some_and(|outer| !class.access.is_public() && !is_public(outer))
    {
        return Err(NoProtocol::Internal);
    }
    let is_guarded = has_guarded_throw(program, class);
    if !options.tries_every_class {
        return if is_guarded { emulate(program, class, &[], options) } else { Err(NoProtocol::NoGuard) };
    }
    emulate(program, class, &[], options).or_else(|reason| {
        let reason = if is_guarded { reason } else { NoProtocol::NoGuard };
        let client = api::Client { program, package: (!class.is_jdk).then(|| class.name.package()) };
        let guarded = |name: &Name| program.try_class(*name).is_some_and(|product| has_guarded_throw(program, product));
        let mut products =
            client.products(class).into_iter().filter(guarded).filter(|name| *name != class.name).take(3);
        products.find_map(|product| emulate(program, class, &[product], options).ok()).ok_or(reason)
    })
}

fn emulate<'p>(
    program: &'p Program,
    class: &'p Class,
    products: &[Name],
    options: Options,
) -> Result<Machine, NoProtocol> {
    let mut interpreter = Interpreter::new(program, options.steps);
    let component = Component::around(&mut interpreter, class, products);
    let mut emulation = Emulation::new(interpreter, component);
    let is_complete = emulation.explore(options.steps);
    if emulation.worlds.iter().all(|world| world.subjects().next().is_none()) {
        return Err(NoProtocol::CannotBeMade);
    }
    projection::machine(&emulation, is_complete).ok_or(NoProtocol::OneState)
}
