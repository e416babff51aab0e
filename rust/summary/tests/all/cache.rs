//! The same bytes come out with any number of threads, and with or without the cache.

use std::collections::HashMap;
use std::sync::Mutex;

use heapspec_summary::{Cache, Limits, Summaries};
use heapspec_testkit::compile;

use crate::generate::Subject;
use crate::soundness::generated;
use crate::{files, summarise};

#[derive(Default)]
pub struct Memory(Mutex<HashMap<u128, Vec<Vec<u8>>>>);

impl Cache for Memory {
    fn all(&self, key: u128) -> Box<dyn Iterator<Item = Vec<u8>> + '_> {
        Box::new(self.0.lock().unwrap().get(&key).cloned().into_iter().flatten())
    }

    fn put(&self, key: u128, bytes: &[u8]) {
        self.0.lock().unwrap().entry(key).or_default().push(bytes.to_vec());
    }
}

fn analysed(summaries: &Summaries<'_>) -> Vec<&'static str> {
    let methods = summaries.program().input_methods().filter(|method| !summaries.was_reused(method.id));
    methods.map(|method| method.id.java_name()).collect()
}

#[test]
fn threads_and_the_cache_change_nothing() {
    let (program, cache) = (generated(1, Subject::Nodes).program(), Memory::default());
    let plain = files(&summarise(&program, Limits::default(), 1, None));
    assert!(plain == files(&summarise(&program, Limits::default(), 4, Some(&cache))));
    let warm = summarise(&program, Limits::default(), 3, Some(&cache));
    assert_eq!(analysed(&warm), [""; 0]);
    assert!(plain == files(&warm));
}

const SOURCE: &str = "class Edited {
    static int leaf(int x) { return x + 1; }
    static int middle(int x) { leaf(x); return 0; }
    static int top(int x) { return middle(x); }
    static int apart(Object o) { return new Part() instanceof Runnable ? 1 : 0; }
}
class Contexts {
    static void run(Runnable job) { job.run(); }
    static void context() { run(new Job()); }
}
class Part { }
class Job implements Runnable { static int done; public void run() { done = 1; } }";

/// The methods that are analysed again after the edit, which must give what a cold run gives.
fn after_edit(old: &str, new: &str) -> Vec<&'static str> {
    let cache = Memory::default();
    summarise(&compile(&[("Edited.java", SOURCE)]).program(), Limits::default(), 1, Some(&cache));
    let program = compile(&[("Edited.java", SOURCE.replace(old, new))]).program();
    let summaries = summarise(&program, Limits::default(), 1, Some(&cache));
    assert_eq!(files(&summaries), files(&summarise(&program, Limits::default(), 1, None)));
    analysed(&summaries)
}

#[test]
fn callers_are_analysed_again_only_while_summaries_change() {
    assert_eq!(after_edit("x + 1", "x + 2"), ["leaf", "middle"]);
}

#[test]
fn code_read_in_a_context_and_supertypes_count_as_inputs() {
    assert_eq!(after_edit("done = 1", "done = 2"), ["context", "run"]);
    assert!(after_edit("class Part {", "class Part implements Runnable { public void run() {}").contains(&"apart"));
}

#[test]
fn damaged_entries_are_ignored() {
    let (program, cache) = (compile(&[("Edited.java", SOURCE)]).program(), Memory::default());
    let cold = files(&summarise(&program, Limits::default(), 1, Some(&cache)));
    cache.0.lock().unwrap().values_mut().flatten().for_each(|bytes| bytes[5] ^= 1);
    let again = summarise(&program, Limits::default(), 1, Some(&cache));
    assert_eq!(analysed(&again).len(), program.input_methods().count());
    assert_eq!(files(&again), cold);
}
