use heapspec_circuit::backend::{self, Backend};
use heapspec_circuit::{Abstraction, Answer, Bits, Circuit, Lit, Solver, Validation};

fn backends() -> Vec<Box<dyn Backend>> {
    vec![
        Box::new(backend::BatSat::default()),
        #[cfg(feature = "minisat")]
        Box::new(backend::MiniSat::default()),
    ]
}

/// Random gates over four inputs and a choice of four, each with its truth table.
fn random_gates(circuit: &mut Circuit, random: &mut fastrand::Rng) -> Vec<(Lit, u64)> {
    let table = |row: &dyn Fn(usize) -> bool| (0..64).fold(0, |t, r| t | u64::from(row(r)) << r);
    let mut gates = vec![(Lit::TRUE, u64::MAX)];
    gates.extend((0..4).map(|bit| (circuit.input(), table(&|row| row >> bit & 1 == 1))));
    let choice = circuit.choice(4).into_iter().enumerate();
    gates.extend(choice.map(|(index, lit)| (lit, table(&|row| row >> 4 == index))));
    for _ in 0..60 {
        let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| {
            let (lit, table) = gates[random.usize(..gates.len())];
            if random.bool() { (!lit, !table) } else { (lit, table) }
        });
        gates.push(match random.u8(..6) {
            0 => (circuit.xor(a, b), x ^ y),
            1 => (circuit.ite(a, b, c), x & y | !x & z),
            _ => (circuit.and(a, b), x & y),
        });
    }
    gates
}

#[test]
fn every_backend_agrees_with_truth_tables() {
    for seed in 0..300 {
        for backend in backends() {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut circuit = Circuit::new();
            let gates = random_gates(&mut circuit, &mut random);
            let mut solver = Solver::with_backend(backend);
            let (fact, rows) = gates[random.usize(..gates.len())];
            solver.assert(&circuit, !fact);
            let rows_with = |lits: &[Lit]| {
                let tables = gates.iter().filter(|(lit, _)| lits.contains(lit));
                tables.fold(!rows, |rows, (_, table)| rows & table)
            };
            for _ in 0..30 {
                let asked = [(); 2].map(|()| gates[random.usize(..gates.len())].0);
                match solver.solve(&circuit, &asked, u64::MAX) {
                    Answer::Sat(mut model) => {
                        let row = gates.iter().fold(rows_with(&asked), |rows, &(lit, table)| {
                            rows & if model.value(&circuit, lit) { table } else { !table }
                        });
                        assert_eq!(row.count_ones(), 1, "seed {seed}");
                    }
                    Answer::Unsat(core) => assert_eq!(rows_with(&core), 0, "seed {seed}"),
                    Answer::Unknown => panic!("there is no budget"),
                }
            }
        }
    }
}

#[test]
fn a_budget_stops_the_search_and_the_next_question_resumes_it() {
    for backend in backends() {
        let mut circuit = Circuit::new();
        let mut solver = Solver::with_backend(backend);
        let pigeons: Vec<Vec<Lit>> = (0..7).map(|_| circuit.choice(6)).collect();
        for hole in 0..6 {
            let crowded = circuit.more_than(pigeons.iter().map(|holes| holes[hole]), 2)[1];
            solver.assert(&circuit, !crowded);
        }
        assert_eq!(solver.is_satisfiable(&circuit, &[], 5), None);
        assert_eq!(solver.is_satisfiable(&circuit, &[], u64::MAX), Some(false));
    }
}

#[test]
fn a_large_choice_has_exactly_one_member() {
    let mut circuit = Circuit::new();
    let members = circuit.choice(40);
    let mut solver = Solver::new();
    for &a in &members {
        for &b in &members {
            assert_eq!(solver.is_satisfiable(&circuit, &[a, b], 100), Some(a == b));
        }
    }
}

#[test]
fn an_abstraction_is_refined_from_cores_until_it_agrees_with_the_solver() {
    let mut refinements = 0;
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut circuit = Circuit::new();
        let gates = random_gates(&mut circuit, &mut random);
        let mut solver = Solver::new();
        solver.assert(&circuit, gates[random.usize(..gates.len())].0);
        // More parts than a validation has lanes, some of them overlapping.
        let part = |_| (0..random.usize(1..3)).map(|_| gates[random.usize(..gates.len())].0).collect();
        let mut abstraction = Abstraction::new(&circuit, (0..seed % 100).map(part));
        for &(asked, _) in &gates {
            let answer = loop {
                match abstraction.solve(&circuit, &mut solver, &[asked], u64::MAX) {
                    Validation::Answered(answer) => break answer,
                    Validation::Spurious { part, core } => abstraction.release(part, &core),
                }
                refinements += 1;
            };
            assert_eq!(Some(matches!(answer, Answer::Sat(_))), solver.is_satisfiable(&circuit, &[asked], u64::MAX));
        }
    }
    assert!(refinements > 100);
}

#[test]
fn a_way_through_a_hash_is_guessed_with_no_search_and_keeps_to_the_assertions() {
    let mut circuit = Circuit::new();
    let (key, is_allowed) = (Bits((0..64).map(|_| circuit.input()).collect()), circuit.input());
    let hash = circuit.multiply(&key, &Bits::constant(0x5851_f42d_4c95_7f2d, 64));
    let mut solver = Solver::new();
    solver.assert(&circuit, !is_allowed);
    assert!(!solver.is_witnessed(&circuit, &[hash.sign()]));
    assert!(solver.is_guessed(&circuit, &[hash.sign()]) && !solver.knows(hash.sign()));
    assert!(!solver.is_guessed(&circuit, &[hash.sign(), is_allowed]));
    let Answer::Sat(mut model) = solver.solve(&circuit, &[hash.sign()], 0) else { panic!("the guess was lost") };
    assert!(model.number(&circuit, &key).wrapping_mul(0x5851_f42d_4c95_7f2d) < 0);
}
