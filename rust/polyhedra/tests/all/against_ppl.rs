//! Random polyhedra give the same meets, hulls, projections and widenings as in `pplpy`, which the test installs.

use crate::linear;
use fastrand::Rng;
use heapspec_polyhedra::{Domain, Polyhedron, Var};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::process::Command;

const PPLPY: &str = "pplpy==0.8.10";

fn output_of(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// A Python that can import `ppl`.
fn python() -> PathBuf {
    let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join("pplpy");
    let python = home.join("bin/python");
    if !Command::new(&python).args(["-c", "import ppl"]).output().is_ok_and(|output| output.status.success()) {
        output_of(Command::new("python3").args(["-m", "venv"]).arg(&home));
        output_of(Command::new(&python).args(["-m", "pip", "install", "--only-binary", ":all:", PPLPY]));
    }
    python
}

/// One coefficient is 1 or -1, so that rounding to integers does not move the constraint.
fn random_rows(rng: &mut Rng, size: usize, count: usize, largest: i64) -> Vec<Vec<i64>> {
    let mut rows: Vec<Vec<i64>> = Vec::new();
    while rows.len() < count {
        let mut row: Vec<_> = (0..=size).map(|_| rng.i64(-largest..=largest) * i64::from(rng.u8(..3) > 0)).collect();
        row[rng.usize(1..=size)] = if rng.bool() { 1 } else { -1 };
        if rng.u8(..8) == 0 {
            rows.push(row.iter().map(|k| -k).collect());
        }
        rows.push(row);
    }
    rows
}

fn numbers(row: &Value) -> Vec<i64> {
    serde_json::from_value(row.clone()).unwrap()
}

fn build(rows: &Value) -> Polyhedron {
    let mut polyhedron = Polyhedron::top();
    rows.as_array().unwrap().iter().for_each(|row| polyhedron.assume(&linear(&numbers(row))));
    polyhedron
}

#[test]
fn operations_agree_with_the_parma_polyhedra_library() {
    let mut rng = Rng::with_seed(7);
    let cases: Vec<Value> = (0..1500)
        .map(|case| {
            // Every fifth case has coefficients whose products leave 64 bits.
            let (size, largest) = if case % 5 == 0 { (rng.usize(1..4), 1 << 40) } else { (rng.usize(1..5), 3) };
            let (a, b) = (rng.usize(..7), rng.usize(..7));
            let [a, b, probes] = [a, b, 12].map(|count| random_rows(&mut rng, size, count, largest));
            json!({ "size": size, "a": a, "b": b, "probes": probes })
        })
        .collect();
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("polyhedra.json");
    std::fs::write(&file, json!(cases).to_string()).unwrap();
    let oracle = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/all/oracle.py");
    let answers: Vec<Value> = serde_json::from_slice(&output_of(Command::new(python()).arg(oracle).arg(file))).unwrap();
    assert_eq!(answers.len(), cases.len());

    for (case, answer) in cases.iter().zip(&answers) {
        let (a, b) = (build(&case["a"]), build(&case["b"]));
        assert_eq!(Some(a.includes(&b)), answer["includes"].as_bool(), "includes in {case}");
        let mut meet = a.clone();
        meet.meet(&b);
        let join = a.join(&b);
        let widened = a.widen(&join, &[]);
        let projected = a.select(&(1..5).map(|var| (Var(var), Var(var))).collect::<Vec<_>>());
        for (name, ours) in [("a", a), ("meet", meet), ("join", join), ("projected", projected), ("widened", widened)] {
            assert_eq!(ours.is_bottom(), answer[name].is_null(), "emptiness of {name} in {case}");
            for probe in answer[name].as_array().into_iter().flatten() {
                let expected = probe[1].as_str().map(|bound| bound.parse().unwrap());
                assert_eq!(ours.upper(&linear(&numbers(&probe[0]))), expected, "{probe} on {name} in {case}");
            }
        }
    }
}
