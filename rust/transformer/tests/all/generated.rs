//! Seeded Java programs with aliasing, loops, exceptions, virtual calls and recursion.

use fastrand::Rng;
use heapspec_classes::{FieldRef, MethodRef, Name, Program, Type};
use heapspec_testkit::{Compiled, compile};
use heapspec_transformer::instances::typestate::{Automaton, Move, Typestate};
use heapspec_transformer::{Atom, Limits, Procedures};
use std::sync::LazyLock;

const METHODS: usize = 4;
/// Low enough that typestate gives up soon on the programs that are too tangled for it.
pub const MODEST: Limits = Limits { cases: 200, work: 30_000 };

pub struct Generated {
    pub compiled: Compiled,
    pub methods: Vec<MethodRef>,
    pub procedures: Procedures,
}

/// `HEAPSPEC_PROGRAMS` asks for a larger sweep.
pub static GENERATED: LazyLock<Generated> = LazyLock::new(|| {
    let count = std::env::var("HEAPSPEC_PROGRAMS").map_or(10, |count| count.parse().expect("a number"));
    let mut sources: Vec<(String, String)> = (0..count).map(|seed| (format!("P{seed}.java"), program(seed))).collect();
    sources.push(("Harness.java".to_owned(), include_str!("Harness.java").to_owned()));
    let compiled = compile(&sources);
    let program: Program = compiled.program();
    let generated = program.input_methods().map(|method| method.id).filter(|id| id.name.starts_with("work"));
    let methods: Vec<MethodRef> = generated.collect();
    let procedures = Procedures::reachable(&program, &methods);
    Generated { compiled, methods, procedures }
});

pub fn field(name: &str) -> Atom {
    let ty = if name == "n" { Type::Int } else { Type::Ref("Cell".into()) };
    Atom::Field(FieldRef::new("Cell", name, ty))
}

/// A `Cell` is closed (0) or open (1). `nudge` may or may not close it.
pub fn cell_protocol() -> Typestate {
    let method = |name: &str, moves: &[(Option<u32>, Option<u32>)]| {
        ((Name::new(name), Name::new("()V")), moves.iter().map(|&(from, to)| Move { from, to }).collect())
    };
    let methods = [
        method("<init>", &[(None, Some(0))]),
        method("open", &[(Some(0), Some(1)), (Some(1), None)]),
        method("close", &[(Some(0), None), (Some(1), Some(0))]),
        method("nudge", &[(Some(0), Some(0)), (Some(1), Some(0)), (Some(1), Some(1))]),
    ];
    let class = Name::new("Cell");
    Typestate::new(Automaton { class, types: vec![class], states: 2, methods: methods.into(), factories: [].into() })
}

fn program(seed: u64) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), method: 0, calls: 0 };
    let methods: String = (0..METHODS).map(|index| writer.method(index)).collect();
    format!("class P{seed} {{\n{methods}}}\n")
}

struct Writer {
    rng: Rng,
    method: usize,
    calls: usize,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn cell(&mut self) -> &'static str {
        self.pick(&["a", "a", "b", "b", "c"])
    }

    fn number(&mut self) -> String {
        let (x, constant) = (self.pick(&["x", "y"]), self.rng.i32(-1..3));
        match self.rng.u32(..8) {
            0 | 1 => constant.to_string(),
            2 => format!("{x} + {constant}"),
            3 => format!("{} * {x} - {constant}", self.rng.i32(-2..4)),
            4 => "x ^ y".to_owned(),
            5 | 6 => format!("{}.n", self.cell()),
            _ => x.to_owned(),
        }
    }

    fn call(&mut self, callee: usize) -> String {
        let result = if callee.is_multiple_of(2) { "c" } else { "y" };
        format!("{result} = work{callee}({}, {}, {});", self.cell(), self.cell(), self.number())
    }

    /// The first two methods may be recursive, alone or together; the others call earlier ones.
    fn method(&mut self, index: usize) -> String {
        (self.method, self.calls) = (index, 0);
        let (ty, result) =
            if index.is_multiple_of(2) { ("Cell", self.cell()) } else { ("int", self.pick(&["x", "y"])) };
        let callee = self.rng.usize(..index.max(2));
        let guard = if index < 2 { "if (Dice.flip()) " } else { "" };
        let (before, call, after) = (self.block(2), self.call(callee), self.block(2));
        let start =
            format!("Cell c = {}; int y = {};", self.pick(&["a", "null", "new Cell()"]), self.pick(&["1", "x"]));
        format!(
            "static {ty} work{index}(Cell a, Cell b, int x) {{\n{start}\n{before}{guard}{call}\n{after}return {result};\n}}\n"
        )
    }

    fn block(&mut self, depth: u32) -> String {
        (0..self.rng.u32(1..4)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: u32) -> String {
        let (p, q, f) = (self.cell(), self.cell(), self.pick(&["f", "f", "g"]));
        match self.rng.u32(..if depth == 0 { 16 } else { 21 }) {
            0 => format!("{p} = {q};"),
            1 => format!("c = {};", self.pick(&["null", "new Cell()"])),
            2 | 3 => format!("{p} = {q}.{f};"),
            4 | 5 => format!("{p}.{f} = {q};"),
            6 => format!("{p}.{f} = null;"),
            7 | 8 => format!("{p}.n = {};", self.number()),
            9 | 10 => format!("{} = {};", self.pick(&["x", "y"]), self.number()),
            11 | 12 => format!("{p}.{}();", self.pick(&["open", "close", "nudge"])),
            13 => self
                .pick(&["Cell.shared = c;", "c = Cell.shared;", "Thread.onSpinWait();", "Thread.yield();"])
                .to_owned(),
            14 if self.method >= 2 && self.calls == 0 => {
                self.calls += 1;
                let callee = self.rng.usize(..self.method);
                self.call(callee)
            }
            14 | 15 => format!("Dice.action.act({p}, {q});"),
            16 | 17 => format!("if (Dice.flip()) {{\n{}}} else {{\n{}}}", self.block(depth - 1), self.block(depth - 1)),
            18 => format!("if ({p} != null) {{\n{}}}", self.block(depth - 1)),
            19 => format!("while (Dice.flip()) {{\n{}}}", self.block(depth - 1)),
            _ => format!("try {{\n{}}} catch (RuntimeException e) {{\n{}}}", self.block(depth - 1), self.block(0)),
        }
    }
}
