use heapspec_bounded::Strategy;
use heapspec_testkit::Case;

use crate::support::{check_case, unmet};

#[test]
fn the_first_cases_have_their_verdicts() {
    for case in Case::in_group("first") {
        assert_eq!(unmet(&case, &check_case(&case, &case.compile().program(), Strategy::Auto)), [""; 0]);
    }
}
