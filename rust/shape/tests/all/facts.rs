//! What is found with no property given.

use heapspec_classes::Program;
use heapspec_testkit::Case;

const ENDS: &str = "all n: result.*next' - null | n !in n.^next'";
const GIVEN_ENDS: &str = "(all n: arg0.*next - null | n !in n.^next)";

fn ordered(order: &str) -> String {
    format!("all n: result.*next' - null | n.next' != null => n.val' {order} n.next'.val'")
}

fn facts(program: &Program, method: &str) -> Vec<String> {
    heapspec_shape::facts(program, program.lookup_method(method).unwrap()).iter().map(ToString::to_string).collect()
}

#[test]
fn a_built_list_is_acyclic_and_ascending() {
    let program = Case::named("proofs/built-lists").compile().program();
    assert_eq!(facts(&program, "demo.Builders#countUpTo"), [ENDS.to_owned(), ordered("<")]);
}

#[test]
fn a_fact_names_the_weakest_condition_that_it_needs() {
    let program = Case::named("proofs/sorted-list").compile().program();
    let ascending = "(all n: arg0.*next - null | n.next != null => n.val <= n.next.val)";
    let expected = [format!("{GIVEN_ENDS} => ({ENDS})"), format!("{GIVEN_ENDS} && {ascending} => ({})", ordered("<="))];
    assert_eq!(facts(&program, "demo.Sorted#insert"), expected);
    assert_eq!(facts(&program, "demo.Sorted#insertByDifference"), expected[..1]);
}

#[test]
fn back_links_are_found() {
    let program = Case::named("shapes/table-doubly-linked").compile().program();
    let found = facts(&program, "demo.Lists#increasing");
    assert!(found.iter().any(|fact| fact.contains("n.next'.prev' = n")), "{found:#?}");
}

#[test]
fn a_number_that_wraps_gives_no_order() {
    let program = Case::named("proofs/beyond-the-bounds").compile().program();
    assert_eq!(facts(&program, "demo.Late#strides"), [ENDS]);
    assert_eq!(facts(&program, "demo.Late#countDown"), [ENDS]);
}
