mod alloy;
mod cache;
mod contracts;
mod generate;
mod hierarchy_edits;
mod languages;
mod linked_list;
mod operations;
mod scale;
mod soundness;
mod specs;

use heapspec_classes::Program;
use heapspec_summary::{Cache, Limits, Summaries};

/// Summarises every method of the inputs on a pool of its own.
fn summarise<'a>(program: &'a Program, limits: Limits, threads: usize, cache: Option<&dyn Cache>) -> Summaries<'a> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(256 << 20).build().unwrap();
    pool.install(|| Summaries::compute(program, program.input_methods().map(|method| method.id), limits, cache))
}

/// Each input class's name and `.als` file.
fn files(summaries: &Summaries<'_>) -> Vec<(String, String)> {
    let file = |class: &heapspec_classes::Class| {
        let specs: Vec<_> = class
            .methods
            .iter()
            .filter(|method| method.has_code())
            .map(|method| summaries.spec(method.id).unwrap())
            .collect();
        (class.name.to_string(), heapspec_summary::alloy::class_file(summaries, class.name, &specs, &[]))
    };
    summaries.program().input_classes().map(file).collect()
}
