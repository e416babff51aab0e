//! Each line of `expected.txt` that allows `proved` is proved here, and no other is.

use heapspec_testkit::Case;

fn check(name: &str) {
    let case = Case::named(name);
    let program = case.compile().program();
    let properties = crate::resolve(&program, &std::fs::read_to_string(&case.files("heapspec")[0]).unwrap());
    let mut proved = Vec::new();
    for contract in properties.checked() {
        let names = crate::proved(&program, &properties, contract);
        proved.extend(names.into_iter().map(|name| (contract.method.to_string(), name)));
    }
    let mut wrong = case.expectations();
    wrong.retain(|line| line.accepts("proved") != proved.iter().any(|(method, name)| line.is_about(method, name)));
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_new_object_is_read_after_the_call() {
    let case = Case::named("java/new-objects");
    let program = case.compile().program();
    let properties = crate::resolve(&program, &std::fs::read_to_string(&case.files("heapspec")[0]).unwrap());
    let is_proved = |method: &str, name: &str| {
        let mut contracts = properties.checked().filter(|it| it.method.to_string().starts_with(&format!("{method}(")));
        contracts.any(|contract| crate::proved(&program, &properties, contract).iter().any(|own| own == name))
    };
    assert!(is_proved("Parcel#append", "deep"));
    for line in case.expectations().iter().filter(|line| line.wanted == "replayed") {
        assert!(!is_proved(&line.method, &line.name), "{line:?}");
    }
}

macro_rules! cases {
    ($($test:ident $name:literal,)*) => {$(
        #[test]
        fn $test() {
            check($name);
        }
    )*};
}

cases! {
    beyond_the_bounds "proofs/beyond-the-bounds",
    built_lists "proofs/built-lists",
    doubly_linked "proofs/doubly-linked",
    search_tree "proofs/search-tree",
    sorted_list "proofs/sorted-list",
    algorithms "shapes/algorithms",
    aliasing "shapes/aliasing",
    arithmetic "shapes/arithmetic",
    containers "shapes/containers",
    graphs "shapes/graphs",
    recursion "shapes/recursion",
    sentinels "shapes/sentinels",
    spellings "shapes/spellings",
    table_doubly_linked "shapes/table-doubly-linked",
    table_search_tree "shapes/table-search-tree",
    table_singly_linked "shapes/table-singly-linked",
    trees "shapes/trees",
}
