//! The decision procedure, on domains of its own.

use heapspec_transformer::*;
use std::cell::Cell;

const RELATION: Part = Part(0);
const VALUES: Part = Part(1);

fn with_theory(properties: &[Property], test: impl FnOnce(&Theory)) {
    let relation = Component::relation("r", Facts::Variables, Facts::Variables, properties, Merge::Immutable);
    let function = [Property::Deterministic];
    let values = Component::relation("value", Facts::Variables, Facts::Integers, &function, Merge::Intersection);
    let domain = Domain::product(vec![relation, values], Vec::new());
    test(&Theory::new(&domain, &|part, key| Answer::Open(Query::Member(part, key)), &Cell::new(u64::MAX)));
}

fn related(a: u32, b: u32) -> Literal {
    Literal::member(RELATION, &[Var::Formal(a).into(), Var::Formal(b).into()])
}

#[test]
fn each_property_of_a_relation_refutes_what_breaks_it() {
    let breaking = [
        (Property::Reflexive, vec![related(0, 0).negated()]),
        (Property::Symmetric, vec![related(0, 1), related(1, 0).negated()]),
        (Property::Transitive, vec![related(0, 1), related(1, 2), related(2, 3), related(0, 3).negated()]),
    ];
    for (property, guard) in breaking {
        with_theory(&[], |theory| assert!(theory.solve(guard.clone()).unwrap().is_some()));
        with_theory(&[property], |theory| assert_eq!(theory.solve(guard), Ok(None)));
    }
}

#[test]
fn a_fact_outside_its_domain_is_never_there() {
    let number = Literal::member(VALUES, &[Term::Const(Atom::Int(1))]);
    with_theory(&[], |theory| assert_eq!(theory.solve(vec![number]), Ok(None)));
}

/// Solving may not change which values satisfy a guard, wrap-around included.
#[test]
fn solved_equations_keep_their_solutions() {
    const NUMBERS: [i32; 9] = [0, 1, -1, 2, 3, 6, i32::MIN, i32::MIN + 1, 1 << 30];
    let mut rng = fastrand::Rng::with_seed(3);
    with_theory(&[], |theory| {
        for _ in 0..3000 {
            let mut side = || {
                let (scale, offset) = (rng.i32(-2..5), rng.choice(NUMBERS).unwrap());
                Term::lookup(VALUES, &[Var::Formal(rng.u32(..2)).into()]).apply(&Function::Linear { scale, offset })
            };
            let equations = [(); 2].map(|()| Query::Equal(side(), side()));
            let guard: Guard = equations.into_iter().map(|query| Literal { query, holds: rng.u32(..4) > 0 }).collect();
            let solved = theory.solve(guard.clone()).unwrap();
            for (x, y) in NUMBERS.iter().flat_map(|x| NUMBERS.iter().map(move |y| (*x, *y))) {
                let mut state = theory.domain.empty();
                state.insert(VALUES, &[Atom::Var(Var::Formal(0))], Some(Atom::Int(x)));
                state.insert(VALUES, &[Atom::Var(Var::Formal(1))], Some(Atom::Int(y)));
                let holds = |guard: &Guard| {
                    let case = Case { guard: guard.clone(), ..Case::generate(&[Var::Result.into()], None) };
                    let after =
                        Transformer::identity(theory.domain).with(VALUES, vec![case]).apply(theory.domain, &state);
                    after.contains(VALUES, &[Atom::Var(Var::Result)])
                };
                assert_eq!(holds(&guard), solved.as_ref().is_some_and(holds), "{guard:?} {solved:?} at {x}, {y}");
            }
        }
    });
}
