//! Prints state machines: `machines INPUT [CLASS...]`. With no class, it surveys the input as `infer` does.

use heapspec_classes::{Input, Program, Sources};
use heapspec_protocol::{Options, derive};
use std::collections::BTreeMap;
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (input, classes) = arguments.split_first().ok_or("usage: machines INPUT [CLASS...]")?;
    let program = Program::open(Sources { inputs: vec![Input::parse(input)], class_path: Vec::new(), jdk: None })?;
    for class in classes {
        let start = Instant::now();
        match derive(&program, program.lookup_class(class)?, Options::THOROUGH) {
            Ok(machine) => println!("{}", machine.to_text()),
            Err(reason) => println!("{class} has no protocol: {reason}"),
        }
        eprintln!("{class}: {:.2?}", start.elapsed());
    }
    let mut counts = BTreeMap::new();
    for class in program.input_classes().filter(|_| classes.is_empty()) {
        let start = Instant::now();
        let result = derive(&program, class, Options::QUICK);
        let (count, time) =
            counts.entry(result.as_ref().map_or_else(ToString::to_string, |_| "derived".into())).or_insert((0, 0.0));
        (*count, *time) = (*count + 1, *time + start.elapsed().as_secs_f64());
        if let Ok(machine) = result {
            println!("{}: {} states, complete: {}", class.name.java_name(), machine.states.len(), machine.is_complete);
        }
    }
    counts.iter().for_each(|(outcome, (count, time))| println!("{count:6} classes in {time:5.2} s: {outcome}"));
    Ok(())
}
