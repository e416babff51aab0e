//! What formulas mean, shown on one call of `Shop.sell(5, second, "pear")`.

use heapspec_classes::Name;
use heapspec_logic::{Evaluator, Execution, Expr, Location, Printer};
use heapspec_verdict::{Contents, Exit, Heap, Object, ObjectId, Value};

use crate::fixture::{PROGRAM, ensures, members};

fn at(id: u32) -> Value {
    Value::Ref(ObjectId(id))
}

fn object(class: &str, fields: &[(&str, Value)]) -> Object {
    let declared = |name| PROGRAM.instance_fields(class.into()).find(|field| field.id.name == name).unwrap().id;
    let fields = fields.iter().map(|&(name, value)| (declared(name), value)).collect();
    Object { class: class.into(), fields, contents: Contents::Plain }
}

/// The call puts a new item at the head, raises the first price from 3 to 4, and doubles the first count.
fn heap(is_after: bool) -> Heap {
    let changed = |before, after| if is_after { after } else { before };
    let ints = |values: &[i32]| values.iter().copied().map(Value::Int).collect();
    let boxed = || Object::new("java/lang/Integer".into(), Contents::Boxed(Value::Int(1000)));
    let shop = [
        ("head", changed(at(1), at(12))),
        ("size", changed(Value::Int(2), Value::Int(3))),
        ("total", Value::Long(1 << 40)),
        ("rate", Value::Double(0.5_f64.to_bits())),
        ("open", Value::Boolean(true)),
        ("tag", at(4)),
        ("counts", at(5)),
        ("sales", at(6)),
        ("groups", at(9)),
        ("shelf", at(11)),
    ];
    let mut objects = vec![
        object("demo/Shop", &shop),
        object("demo/Shop$Item", &[("next", at(2)), ("price", changed(Value::Int(3), Value::Int(4))), ("name", at(3))]),
        object("demo/Shop$Gift", &[("price", Value::Int(7)), ("ribbons", Value::Int(2))]),
        Object::string("pear"),
        Object::string("pear"),
        Object::new("[I".into(), Contents::Array(ints(if is_after { &[20, 30, 30] } else { &[10, 30, 30] }))),
        Object::new("java/util/ArrayList".into(), Contents::Collection(vec![at(7), at(8)])),
        boxed(),
        boxed(),
        Object::new("java/util/HashMap".into(), Contents::Map(vec![(at(3), at(10))])),
        Object::new("java/util/HashSet".into(), Contents::Collection(vec![at(1), at(2)])),
        object("demo/Shop$Shelf", &[("top", at(2))]),
    ];
    objects.extend(is_after.then(|| object("demo/Shop$Item", &[("next", at(1)), ("price", Value::Int(5))])));
    let opened = PROGRAM.class("demo/Shop".into()).unwrap().field("opened".into()).unwrap().id;
    Heap { objects, statics: vec![(opened, changed(Value::Int(0), Value::Int(1)))], models: Vec::new() }
}

fn holds(formula: &Expr, exit: &Exit) -> bool {
    let (before, after, arguments) = (heap(false), heap(true), [Value::Int(5), at(2), at(4)]);
    let execution =
        Execution { before: &before, after: &after, receiver: Some(at(0)), arguments: &arguments, exit: Some(exit) };
    Evaluator::new(&PROGRAM, execution).holds(formula).unwrap()
}

pub const TRUE: &[&str] = &[
    // Primes.
    "this.size' = this.size + 1",
    "this.head.price' = 4 && this.head'.price' = 5 && this.head'.price = 5",
    "(this.head.price)' = price && (old[this.head].price)' = 4",
    "stock' = stock + this.head' && #stock' = 3",
    "priceOf[this.head]' = 5 && priceOf'[this.head] = 4 && later[this.head] = 4",
    "let h = this.head | (h.price)' = 4",
    "this.counts[0] = 10 && (this.counts[0])' = 20 && this.counts[0]' = 20",
    "Item' - Item = this.head' && #Gift = 1 && this in univ && null !in univ",
    "Shop.opened' = Shop.opened + 1 && opened = 0 && LIMIT = 9 && Integer.MAX_VALUE + 1 < 0",
    // Fields of one name, and a parameter too.
    "this.head.next = next && next.next = null && no null.next",
    "null in this.head.*next && this.shelf.next = null && this.shelf.*next.top = next",
    "#(Item <: next) = 2 && #(Shelf <: next) = 1 && next.~next = this.head",
    "this.head.next.ribbons = 2 && no this.head.ribbons && (stock & Gift).ribbons = 2",
    "size' = size ++ this -> 3 && size[this] = 2 && this.one = 0 && this.größe = 0",
    "(Item <: price) :> 7 = next -> 7 && next -> next in iden",
    // Numbers.
    "2147483647 + 1 = -2147483648 && 2147483647 + 1L = 2147483648 && this.total + 1 > this.total",
    "1 - 2 - 3 = -4 && -price = 0 - 5 && price.plus[1] = 6 && twice[price] = 10 && twice[this.total] > this.total",
    "mul[65536, 65536] = 0 && div[-7, 2] = -3 && rem[-7, 2] = -1 && no div[1, 0] && 0xFFFFFFFF = -1 && 'a' = 97",
    "shl[1, 33] = 2 && ushr[-1, 28] = 15 && bitAnd[6, 3] = 2 && toByte[200] = -56 && toInt[this.total] = 0",
    "this.rate < 1 && this.rate + this.rate = 1 && this.rate = 0.5f && toInt[2.9] = 2",
    "no plus[null.price, 1] && !(null.price < 1) && !(null.price >= 1)",
    "stock.price + 1 = union[1, 3] + 7 && min[stock.price] = 3 && max[stock.price] = 7 && no min[none]",
    "range[1, 3] = union[1, 2] && no range[3, 3] && 5 in range[0, 2147483647]",
    "(sum i: stock | i.price) = 10 && (sum i: this.counts.inds | this.counts[i]) = 70",
    // Arrays, collections, boxes and strings.
    "this.counts.length = 3 && no this.counts[3] && no this.counts[-1] && #this.counts.elems = 2",
    "this.sales.size = 2 && this.sales.elems = 1000 && this.sales[0] = this.sales[1] && this.sales[1] + 1 = 1001",
    "this.sales.inds = range[0, 2] && no this.queue.size && no this.queue.elems",
    "this.groups.keys = name && this.groups.mapping[\"pear\"].elems = stock && this.groups.values.size = 2",
    "this.head.name = name && this.tag = \"pear\" && this.tag in String && this.tag !in Integer",
    "!same[this.head.name, name] && same[this.tag, name] && equal[this.head.name, name]",
    "classOf[next] = Gift.class && instance[next, Item] && this.counts in int[]",
    // Logic, and precedence.
    "this.open = true && result = 1 && (this.open = false => 1 else 2) = 2",
    "1 = 2 && 1 = 2 || 1 = 1",
    "1 = 2 => 1 = 2 => 1 = 2",
    "not 1 = 2 and next not in this.head implies 1 =< 1 iff true",
    "1 = 1 => { 2 = 2  3 = 3 } else { 1 = 2 }",
    "price > 0\n -1 < price",
    "one disj a, b: stock | cheaper[a, b]",
    "(some a, b: stock | a = b) && (no disj a, b: stock | a = b) && (lone a: stock | a in Gift)",
    "{ a: stock, b: a.^next - null | a.cheaper[b] } = this.head -> next",
    "all a: stock { let p = a.price, q = p + 1 { q > p } }",
    "#stock - 1 = 1 && # stock & Gift = 1 && one stock - next",
];

const FALSE: &[&str] = &[
    "this.size' = this.size",
    "stock' = stock",
    "no this.head'.price",
    "all a, b: stock | a != b",
    "one a, b: stock | a = b",
    "null in stock",
    "1 = 1 => 1 = 2 else 1 = 1",
    "1 = 1  1 = 2",
    "name = \"Pear\"",
    "null.price = 0",
];

#[test]
fn formulas_mean_what_the_manual_says() {
    let exit = Exit::Returned(Some(Value::Int(1)));
    let cases = TRUE.iter().map(|text| (text, true)).chain(FALSE.iter().map(|text| (text, false)));
    let wrong: Vec<String> = cases
        .filter_map(|(text, wanted)| match ensures(text) {
            Ok(found) => {
                (holds(&found.contracts[0].ensures[0].formula, &exit) != wanted).then(|| format!("wrong: {text}"))
            }
            Err(errors) => Some(errors.to_string()),
        })
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_is_printed_reads_back_the_same() {
    let formulas = [
        "this.head'.price' = this.head.price + price - (1 - price)",
        "(this.counts[old[this.size]])' = mul[this.counts[0], 2] && result in this.counts.elems'",
        "this.open' = (price > 0 => true else this.open) || !(price < 0 && result != 0)",
        "all i: stock | some j: i.^next | j !in Gift => (i.price < 1 => no j.next) else Shop.opened' = 1",
        "(price > 0 => price > 1) => plus[toLong[price], price] = this.total",
        "{ a: stock, b: Item' | a.name != \"\\\"\" } in (Item -> Item) ++ next -> next",
    ];
    for text in formulas {
        let contract = ensures(text).unwrap().contracts.remove(0);
        let printed =
            Printer::for_method(contract.method, &contract.parameter_names).print(&contract.ensures[0].formula);
        assert_eq!(
            ensures(&printed).unwrap().contracts[0].ensures[0].formula,
            contract.ensures[0].formula,
            "{printed}"
        );
    }
}

#[test]
fn throws_clauses_are_exact_and_cover_subclasses() {
    let threw = |class: &str| Exit::Threw { class: Name::new(&format!("java/lang/{class}")), object: None, at: None };
    let exits = [Exit::Returned(None), threw("NumberFormatException"), threw("IllegalStateException")];
    for (clauses, allowed) in [
        ("throws IllegalArgumentException when { price = 5 }", [false, true, false]),
        ("throws IllegalArgumentException when { price = 6 }", [true, false, true]),
        ("throws IllegalArgumentException when { price = 6 } throws nothing", [true, false, false]),
    ] {
        let found = members(&format!("method sell(int price, Item i, String s) {{ {clauses} }}")).unwrap();
        assert_eq!(
            exits.each_ref().map(|exit| holds(&found.contracts[0].throws_formula(), exit)),
            allowed,
            "{clauses}"
        );
    }
}

#[test]
fn invariants_bind_the_methods_that_others_can_call() {
    let found = members("invariant sized { this.size >= 0 } method tidy() {} method reset() {}").unwrap();
    let shape = |it: &heapspec_properties::Contract| (it.method.java_name(), it.assumptions().len(), it.checks().len());
    let expected = [("new", 0, 1), ("sell", 1, 1), ("close", 1, 1), ("close", 1, 1), ("tidy", 0, 0), ("reset", 0, 0)];
    assert_eq!(found.contracts.iter().map(shape).collect::<Vec<_>>(), expected);
}

#[test]
fn modifies_and_bounds() {
    let text = "bounds objects 2, Item 5, bits 8
                method close() { modifies next bounds Item 7 } method close(int h) { modifies Item.next, opened }";
    let found = members(text).unwrap().contracts;
    let next = |class: &str| Location::Field(PROGRAM.class(class.into()).unwrap().field("next".into()).unwrap().id);
    let allowed = |at: usize| {
        ["demo/Shop$Item", "demo/Shop$Shelf"].map(|it| found[at].modifies.as_ref().unwrap().allows(next(it)))
    };
    assert_eq!([allowed(0), allowed(1)], [[true, true], [true, false]]);
    let item = heapspec_classes::Type::Ref("demo/Shop$Item".into());
    let bounds = |at: usize| (found[at].bounds.objects_of(item), found[at].bounds.unroll(), found[at].bounds.bits);
    assert_eq!([bounds(0), bounds(1)], [(7, 3, Some(8)), (5, 3, Some(8))]);
}
