//! Damaged and random files are accepted or refused, and never panic. `HEAPSPEC_FUZZ` sets the number of rounds.

use fastrand::Rng;

use crate::fixture::{ensures, file};
use crate::meaning::TRUE;

const NAMES: &str = "this result null none univ iden price next name size head stock Item Shop.opened this.counts this.tag \
    this.sales this.groups this.rate this.open elems mapping length 1 -1 2L 0.5 \"a\" true Int x int[] cheaper priceOf";
const INFIX: &str = ". . . + - & ++ -> <: :> = != in < && || => <=>";
const PREFIX: &str = "~ ^ * # - ! no one";
const CALLS: &str =
    "plus shl min range old domain union same equal instance toLong classOf priceOf cheaper twice next this.counts";

fn pick(rng: &mut Rng, words: &'static str) -> &'static str {
    rng.choice(words.split_whitespace().collect::<Vec<_>>()).unwrap()
}

/// Grammatical, and mostly ill-typed.
fn term(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return pick(rng, NAMES).to_owned();
    }
    let [a, b, c] = [(); 3].map(|()| {
        let depth = rng.u32(..depth);
        term(rng, depth)
    });
    match rng.u8(..12) {
        0 => format!("({a})'"),
        1 => format!("{}({a})", pick(rng, PREFIX)),
        2 => format!("{}[{a}]", pick(rng, CALLS)),
        3 => format!("{}[{a}, {b}]", pick(rng, CALLS)),
        4 => format!("({} x: {a} | {b})", pick(rng, "all one sum")),
        5 => format!("{{ x, y: {a} | some {b} }}"),
        6 => format!("(some {a} => {b} else {c})"),
        7 => format!("(let x = {a} | {b})"),
        _ => format!("({a} {} {b})", pick(rng, INFIX)),
    }
}

#[test]
fn nothing_panics() {
    let rounds = std::env::var("HEAPSPEC_FUZZ").map_or(1_500, |rounds| rounds.parse().unwrap());
    let mut rng = Rng::with_seed(9);
    let mut accepted = 0;
    for _ in 0..rounds {
        accepted += u32::from(ensures(&format!("some {}", term(&mut rng, 3))).is_ok());
        let formula = rng.choice(TRUE).unwrap();
        let text = format!(
            "package demo class Shop {{ model m: Item -> lone Int fun stock {{ Item }} bounds Item 2
             method sell(int price, Item next, String name) {{ ensures a {{ {formula} }} modifies Item.next, m }} }}"
        );
        let mut bytes = text.into_bytes();
        for _ in 0..rng.u8(1..4) {
            let (at, other) = (rng.usize(..bytes.len()), rng.usize(..bytes.len()));
            match rng.u8(..4) {
                0 => bytes[at] = rng.u8(..),
                1 => bytes.insert(at, bytes[other]),
                2 => bytes.swap(at, other),
                _ => bytes.drain(at..bytes.len().min(at + 6)).for_each(drop),
            }
        }
        if let Err(errors) = file(&bytes) {
            assert!(errors.to_string().starts_with("shop.heapspec:"));
        }
    }
    assert!(accepted > rounds / 20, "only {accepted} terms reached the end of the resolver");
}
