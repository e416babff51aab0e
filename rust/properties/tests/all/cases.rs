//! Every property file of the end-to-end cases resolves.

use heapspec_properties::{Properties, PropertyFile, resolve};
use heapspec_testkit::Case;

#[test]
fn every_case_resolves_and_has_the_results_that_it_expects() {
    for case in Case::all() {
        let read = |path: &std::path::PathBuf| PropertyFile::new(path.to_string_lossy(), std::fs::read(path).unwrap());
        let files: Vec<_> = case.files("heapspec").iter().map(read).collect();
        if files.is_empty() {
            continue;
        }
        let properties = resolve(&case.compile().program(), heapspec_jdk::models(), &files).unwrap();
        let stored: Properties = serde_json::from_str(&serde_json::to_string(&properties).unwrap()).unwrap();
        assert_eq!(stored, properties);
        let not_formulas = ["modifies", "assert", "requires", "spec", "null", "protocol"];
        for expected in case.expectations().iter().filter(|it| !not_formulas.contains(&&*it.name)) {
            let found = properties.checked().any(|contract| {
                contract.checks().iter().any(|check| expected.is_about(&contract.method.to_string(), &check.name))
            });
            assert!(found, "{}: nothing checks {expected:?}", case.name);
        }
    }
}
