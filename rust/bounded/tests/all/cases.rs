use heapspec_bounded::{Checker, Options, Strategy};
use heapspec_testkit::Case;

use crate::support::{check_all, questions, unmet, with_checker};

/// The end-to-end test runs every case under `auto`.
#[test]
fn cases_have_their_verdicts_under_refinement_and_inlining_and_their_summaries_fit_the_code() {
    let is_quick = |case: &Case| !case.name.contains("jdk-tree-map");
    let mut lemmas = 0;
    for case in ["first", "java", "bounded", "released"].into_iter().flat_map(Case::in_group).filter(is_quick) {
        let program = case.compile().program();
        let (files, entries) = questions(&case, &program);
        with_checker(&program, &files, &entries, Options::default(), |checker| {
            let [inlined, refined] = [Strategy::Inline, Strategy::Refine].map(|strategy| {
                let outcomes =
                    check_all(Checker { options: Options { strategy, ..checker.options }, ..checker }, &entries);
                assert_eq!(unmet(&case, &outcomes), [""; 0], "{} {strategy:?}", case.name);
                outcomes.into_iter().map(|it| (it.method, it.kind, it.verdict)).collect::<Vec<_>>()
            });
            assert_eq!(inlined, refined, "{}", case.name);
            for audit in checker.properties.checked().map(|contract| checker.audit(contract)) {
                assert_eq!(audit.refuted, [""; 0], "{}", case.name);
                lemmas += audit.confirmed;
            }
        });
    }
    assert!(lemmas > 300, "{lemmas}");
}
