//! Mistakes are refused, at their place, with the way out.

use heapspec_properties::{Properties, PropertyErrors, PropertyFile, class_names, resolve_present};

use crate::fixture::{PROGRAM, ensures, file, members};

fn refused(resolve: impl Fn(&str) -> Result<Properties, PropertyErrors>, cases: &[(&str, &str)]) {
    let shown = |text: &str| resolve(text).map_or_else(|errors| errors.to_string(), |_| "accepted".to_owned());
    let outcomes = cases.iter().map(|&(text, wanted)| (text, wanted, shown(text)));
    let wrong = outcomes.filter(|(_, wanted, shown)| !shown.contains(wanted));
    let wrong: Vec<_> = wrong.map(|(text, wanted, shown)| format!("{text:.80}\nwanted: {wanted}\n{shown}\n")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn an_error_shows_its_line() {
    let expected = "shop.heapspec:2:25: `Item` has no field `nxet`
2 | invariant a { this.head.nxet = null }
  |                         ^^^^
help: did you mean `next`?";
    assert_eq!(members("invariant a { this.head.nxet = null }").unwrap_err().to_string(), expected);
}

#[test]
fn every_clause_with_a_mistake_is_reported() {
    let errors = members("invariant a { x }\ninvariant b { true }\nmethod close() {\nensures c { y } }").unwrap_err();
    assert_eq!(errors.0.iter().map(|error| error.line).collect::<Vec<_>>(), [2, 5]);
}

#[test]
fn formulas() {
    refused(
        ensures,
        &[
            ("prise > 0", "did you mean `price`"),
            ("some stok", "did you mean `stock`"),
            ("some Itme", "did you mean `Item`"),
            ("some HashSet", "`java.util.HashSet`"),
            ("this.shelf.price = 1", "`Shelf` has no field `price`"),
            ("this.groups.mapping[name].elems.top = null", "`Item` has no field `top`"),
            ("some this.head.*top", "leads nowhere"),
            ("this.opened = 1", "write `Shop.opened`"),
            ("some this.weak.keys", "no model stands in"),
            ("some this.queue.elementData", "no field `elementData`"),
            ("some this.sales.version", "no field `version`"),
            ("name.length = 1", "a string is its text"),
            ("some this.groups[name]", ".mapping[key]"),
            ("size = 1", "write `this.`"),
            ("size > 1", "write `this.`"),
            ("this.open", "add `= true`"),
            ("this.open = (price > 0)", "`<=>`"),
            ("this.open = 1", "no value in common"),
            ("this.head = this.shelf", "no value in common"),
            ("this.size != null", "no value in common"),
            ("this.head < 1", "expected a number"),
            ("price in 1 + 2", "`plus[a, b]` for the number, or `union[a, b]`"),
            ("stock.price = price - 1", "`minus[a, b]`"),
            ("some 1 + 2 + stock.price", "could be arithmetic"),
            ("all i: Int | i = i", "range[a, b]"),
            ("cheaper[next]", "takes 2 arguments"),
            ("some priceOf[this.shelf]", "takes `Item` here"),
            ("min[1, 2] = 1", "min[union[a, b]]"),
            ("price == 1", "write `a = b`"),
            ("price * 2 = 1", "mul[a, b]"),
            ("this.sales.size() = 1", "cannot call a Java method"),
            ("price = 99999999999999999999", "not a number"),
            ("name = \"pear", "never closed"),
            ("price = 1 /* ", "never closed"),
            ("price @ 1", "unexpected character `@`"),
        ],
    );
}

#[test]
fn members_and_clauses() {
    refused(
        members,
        &[
            ("method clos() {}", "did you mean `close`"),
            ("method close(long h) {}", "it has `close()` and `close(int)`"),
            ("method toString() {}", "inherited"),
            ("method Shop() {}", "method new"),
            ("method close() {} method close() {}", "already has a block"),
            ("method close() { ensure a { true } }", "did you mean `ensures`"),
            ("method close() { ensures { true } }", "a name for the `ensures`"),
            ("method close() { ensures a { result = 1 } }", "returns nothing"),
            ("method close() { ensures throws { true } }", "already the name"),
            ("invariant a { true } method close() { ensures a { true } }", "already the name"),
            ("method close() { requires { this.size' = 1 } }", "only an `ensures`"),
            ("fun f { this.size' } invariant a { f = 1 }", "only an `ensures`"),
            ("method reset() { requires { some this } }", "static method"),
            ("method close() { throws String when { true } }", "not an exception"),
            ("method close() { throws nothng }", "did you mean `nothing`"),
            ("method close() { modifies siez }", "did you mean `size`"),
            ("method close() { modifies this.size }", "write `size`"),
            ("method close() { modifies Item.top }", "no field `top`"),
            ("method close() { returns 1 }", "expected `requires`"),
            ("fun unused { this.nothing }", "no field `nothing`"),
            ("fun f { g } fun g { f }", "in terms of itself"),
            ("model size: set Item", "already the name"),
            ("bounds object 3", "did you mean `objects`"),
            ("bounds objects 1001", "from 0 to 1000"),
            ("bounds bits 0", "from 1 to 64"),
        ],
    );
}

#[test]
fn files() {
    refused(
        |text| file(text),
        &[
            ("package demo class Shp {}", "did you mean `Shop`"),
            ("class Shop {}", "`demo.Shop`"),
            ("import java.util.Lsit", "did you mean `java.util.List`"),
            ("package demo class Till { invariant a { true } }", "no method or constructor"),
            ("package demo class Shop {", "the end of the file"),
            ("heapspec 2 package demo", "only version 1"),
            ("heapspec 1 package demo; import java.util.*; class Shop { fun f { Set } }", "accepted"),
            ("", "accepted"),
        ],
    );
}

#[test]
fn limits() {
    let doubling: String = (0..17).map(|n| format!("fun f{} {{ f{n} + f{n}.next }}\n", n + 1)).collect();
    let lets: String = (0..100).map(|_| format!("let s = s{} | ", ".next".repeat(100))).collect();
    refused(
        members,
        &[
            (&format!("invariant a {{ {} }}", "(".repeat(100_000)), "limit of 256 levels"),
            (&format!("invariant a {{ some this.head{} }}", ".next".repeat(100_000)), "limit of 256 levels"),
            (&format!("invariant a {{ some this.head{} }}", ".next".repeat(240)), "accepted"),
            (&format!("invariant a {{ let s = this.head | {lets} some s }}"), "limit of 256 levels"),
            (&format!("invariant a {{ true{} }}", " && this.size > 0".repeat(5_000)), "accepted"),
            (&format!("fun f0 {{ this.head }}\n{doubling}"), "limit of 200000 operators"),
            (&format!("invariant a {{ some this{} }}", " -> this".repeat(9)), "limit of 8 columns"),
            (&" ".repeat(5 << 20), "limit of 4 MB"),
        ],
    );
}

#[test]
fn absent_classes_can_be_passed_over() {
    let files = [PropertyFile::new("a", "package demo class Later {} class Shop.Item { method new() {} }")];
    assert_eq!(resolve_present(&PROGRAM, heapspec_jdk::models(), &files).unwrap().contracts.len(), 1);
    let names = class_names(&files).unwrap();
    assert!(names.contains(&"demo/Later".into()) && names.contains(&"demo/Shop$Item".into()));
}
