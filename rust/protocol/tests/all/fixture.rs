//! The classes that the tests study, and their machines, each derived once.

use heapspec_classes::Program;
use heapspec_protocol::{Effect, Machine, NoProtocol, Options, derive};
use heapspec_testkit::{Case, Compiled, compile};
use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

pub static COMPILED: LazyLock<Compiled> = LazyLock::new(|| {
    let own =
        [("Examples.java", include_str!("java/Examples.java")), ("Idioms.java", include_str!("java/Idioms.java"))];
    let mut sources: Vec<(String, String)> = own.map(|(name, text)| (name.to_owned(), text.to_owned())).into();
    sources.push(("Walks.java".to_owned(), include_str!("java/Walks.java").to_owned()));
    for case in ["own-iterator", "reader", "shared-part"] {
        for file in Case::named(&format!("protocols/{case}")).files("java") {
            let name = file.file_name().unwrap().to_str().unwrap().to_owned();
            sources.extend((name != "Clients.java").then(|| (name, std::fs::read_to_string(&file).unwrap())));
        }
    }
    compile(&sources)
});

pub static PROGRAM: LazyLock<Program> = LazyLock::new(|| COMPILED.program());

pub fn try_machine(class: &str) -> Result<Machine, NoProtocol> {
    type Slot = Arc<OnceLock<Result<Machine, NoProtocol>>>;
    static MACHINES: Mutex<BTreeMap<String, Slot>> = Mutex::new(BTreeMap::new());
    let slot = MACHINES.lock().unwrap().entry(class.to_owned()).or_default().clone();
    slot.get_or_init(|| derive(&PROGRAM, PROGRAM.lookup_class(class).unwrap(), Options::THOROUGH)).clone()
}

pub fn machine(class: &str) -> Machine {
    try_machine(class).unwrap_or_else(|reason| panic!("{class}: {reason}"))
}

/// Each transition as `from | call | to`, with states by name.
pub fn rows(machine: &Machine) -> Vec<String> {
    let row = |transition: &heapspec_protocol::Transition| {
        let to = match transition.effect {
            Effect::Enters(state) => machine.states[state].name(),
            Effect::Throws(exception) => exception.simple_name(),
        };
        format!(
            "{} | {} | {to}",
            transition.from.map_or(String::new(), |state| machine.states[state].name()),
            transition.label()
        )
    };
    machine.transitions.iter().map(row).collect()
}
