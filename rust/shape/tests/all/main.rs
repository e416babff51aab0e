//! The shape analysis on cases of known verdict, and against the JVM on generated programs.

mod cases;
mod facts;
mod generated;
mod limits;

use heapspec_classes::Program;
use heapspec_properties::{Contract, Properties, PropertyFile};

fn resolve(program: &Program, text: &str) -> Properties {
    heapspec_properties::resolve(program, heapspec_jdk::models(), &[PropertyFile::new("test.heapspec", text)])
        .unwrap_or_else(|e| panic!("{e}"))
}

fn proved(program: &Program, properties: &Properties, contract: &Contract) -> Vec<String> {
    heapspec_shape::prove(program, properties, contract, |_| true).names
}
