//! No operation of either domain loses an integer point, and zones are exact on differences.

use crate::linear;
use fastrand::Rng;
use heapspec_polyhedra::{Domain, Linear, Polyhedron, Var, Zone};

type Point = [i64; 3];

fn value_at(row: &[i64], point: &Point) -> i64 {
    row[0] + row[1..].iter().zip(point).map(|(k, x)| k * x).sum::<i64>()
}

fn any_row(rng: &mut Rng) -> [i64; 4] {
    [rng.i64(-4..=4), rng.i64(-2..=2), rng.i64(-2..=2), rng.i64(-2..=2)]
}

fn difference_row(rng: &mut Rng) -> [i64; 4] {
    let mut row = [0; 4];
    row[rng.usize(..4)] += 1;
    row[rng.usize(..4)] -= 1;
    row[0] = rng.i64(-4..=2);
    row
}

/// A random part of a cube, and its integer points.
fn sample<D: Domain>(rng: &mut Rng, row: fn(&mut Rng) -> [i64; 4]) -> (D, Vec<Point>) {
    let mut value = D::top();
    for (var, sign) in (0..3).flat_map(|var| [(var, 1), (var, -1)]) {
        value.assume(&(Linear::from(Var(var)).scaled(sign) - 3));
    }
    let mut points: Vec<Point> = (0..343).map(|n| [n % 7 - 3, n / 7 % 7 - 3, n / 49 - 3]).collect();
    for _ in 0..rng.usize(..5) {
        let row = row(rng);
        value.assume(&linear(&row));
        points.retain(|point| value_at(&row, point) <= 0);
    }
    (value, points)
}

fn check<D: Domain>(row: fn(&mut Rng) -> [i64; 4], exact: bool) {
    let mut rng = Rng::with_seed(11);
    for round in 0..1500 {
        let ((a, in_a), (b, in_b)) = (sample::<D>(&mut rng, row), sample::<D>(&mut rng, row));
        if exact {
            assert_eq!(a.includes(&b), in_b.iter().all(|point| in_a.contains(point)), "includes in round {round}");
        }
        let mut meet = a.clone();
        meet.meet(&b);
        let join = a.join(&b);
        assert!(join.includes(&a) && join.includes(&b) && a.widen(&join, &[-1, 0, 2]).includes(&join));
        let [x, y, z] = [Var(0), Var(1), Var(2)];
        let shuffled = a.select(&[(x, z), (y, x), (z, x)]);
        let merged = a.substitute(&[(x, y)]).select(&[(x, y), (y, y), (z, z)]);
        let results: [(D, Vec<Point>); 4] = [
            (meet, in_a.iter().filter(|point| in_b.contains(point)).copied().collect()),
            (join, [&in_a[..], &in_b[..]].concat()),
            (shuffled, in_a.iter().map(|p| [p[2], p[0], p[0]]).collect()),
            (merged, in_a.iter().filter(|p| p[0] == p[1]).copied().collect()),
        ];
        for (operation, (value, points)) in results.iter().enumerate() {
            let probe = row(&mut rng);
            let truth = points.iter().map(|point| i128::from(value_at(&probe, point))).max();
            let bound = value.upper(&linear(&probe));
            assert!(if exact { bound == truth } else { bound >= truth }, "operation {operation} in round {round}");
        }
    }
}

#[test]
fn zones_are_exact_on_differences() {
    check::<Zone>(difference_row, true);
}

#[test]
fn zones_keep_every_point_of_any_constraint() {
    check::<Zone>(any_row, false);
}

#[test]
fn polyhedra_keep_every_point() {
    check::<Polyhedron>(any_row, false);
}

#[test]
fn a_zone_weakens_bounds_that_it_cannot_hold() {
    let mut zone = Zone::top();
    for var in 0..40 {
        zone.assume_zero(&(Linear::from(Var(var + 1)) - Var(var) - i128::from(i64::MAX / 40)));
    }
    let (span, truth) = (Linear::from(Var(40)) - Var(0), i128::from(i64::MAX / 40) * 40);
    assert!(!zone.is_bottom());
    assert!(zone.upper(&span).is_none_or(|bound| bound >= truth));
    assert!(zone.lower(&span).is_some_and(|bound| 0 < bound && bound <= truth));
}

#[test]
fn a_polyhedron_with_too_many_vertices_drops_constraints_not_points() {
    let mut cube = Polyhedron::top();
    for (var, sign) in (0..14).flat_map(|var| [(var, 1), (var, -1)]) {
        cube.assume(&(Linear::from(Var(var)).scaled(sign) - 1));
    }
    let bounds: Vec<_> = (0..14).map(|var| cube.lower(&Var(var).into())).collect();
    assert!(bounds.iter().all(|bound| bound.is_none_or(|bound| bound == -1)));
    assert_eq!((bounds[0], bounds[13]), (Some(-1), None));
}
