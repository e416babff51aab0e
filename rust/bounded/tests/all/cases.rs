use heapspec_bounded::Strategy;
use heapspec_testkit::Case;

use crate::support::{check_case, unmet};

/// The end-to-end test runs every case under `auto`.
#[test]
fn cases_have_their_verdicts_under_refinement_and_inlining() {
    let named = [
        "bounded/assumed-library",
        "bounded/dispatch",
        "bounded/entry-points",
        "bounded/lru-cache",
        "bounded/everyday-state",
    ];
    for case in Case::in_group("first").into_iter().chain(Case::in_group("java")).chain(named.map(Case::named)) {
        let program = case.compile().program();
        for strategy in [Strategy::Inline, Strategy::Refine] {
            assert_eq!(unmet(&case, &check_case(&case, &program, strategy)), [""; 0], "{} {strategy:?}", case.name);
        }
    }
}
