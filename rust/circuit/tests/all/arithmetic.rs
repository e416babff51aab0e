use heapspec_circuit::{Answer, Bits, Circuit, Solver};

fn operations(circuit: &mut Circuit, a: &Bits, b: &Bits) -> Vec<Bits> {
    let (quotient, remainder) = circuit.divide(a, b);
    let flags = [circuit.equal(a, b), circuit.less(a, b), circuit.less_unsigned(a, b)];
    let mut results = vec![
        circuit.add(a, b),
        circuit.subtract(a, b),
        circuit.multiply(a, b),
        circuit.negate(a),
        circuit.shift_left(a, b),
        circuit.shift_right(a, b),
        circuit.shift_right_unsigned(a, b),
        quotient,
        remainder,
    ];
    results.extend(flags.map(|flag| Bits(vec![flag]).resized_unsigned(2)));
    results
}

macro_rules! agrees_with_wrapping_arithmetic {
    ($name:ident, $signed:ty, $unsigned:ty) => {
        #[test]
        fn $name() {
            let width = <$signed>::BITS as usize;
            let mut random = fastrand::Rng::with_seed(7);
            let mut values = vec![1, -1, 2, 7, -8, <$signed>::MIN, <$signed>::MAX];
            values.extend((0..3).map(|_| random.i64(..) as $signed));
            for &y in &values {
                // Once with a free divisor, and once with a constant one, which takes short cuts.
                let mut circuit = Circuit::new();
                let (a, b) = (circuit.input_bits(width), circuit.input_bits(width));
                let constant = Bits::constant(y.into(), width);
                let results = [&b, &constant].map(|b| operations(&mut circuit, &a, b));
                let mut solver = Solver::new();
                for &x in values.iter().chain(&[0]) {
                    let fixed = circuit.equal(&a, &Bits::constant(x.into(), width));
                    let assumptions = [fixed, circuit.equal(&b, &constant)];
                    let Answer::Sat(mut model) = solver.solve(&circuit, &assumptions, 100) else {
                        panic!("{x} and {y} are values");
                    };
                    let expected = [
                        x.wrapping_add(y),
                        x.wrapping_sub(y),
                        x.wrapping_mul(y),
                        x.wrapping_neg(),
                        x.wrapping_shl(y as u32),
                        x.wrapping_shr(y as u32),
                        (x as $unsigned).wrapping_shr(y as u32) as $signed,
                        x.wrapping_div(y),
                        x.wrapping_rem(y),
                        (x == y).into(),
                        (x < y).into(),
                        ((x as $unsigned) < y as $unsigned).into(),
                    ];
                    for results in &results {
                        let actual: Vec<i64> = results.iter().map(|bits| model.number(&circuit, bits)).collect();
                        assert_eq!(actual, expected.map(i64::from), "{x} and {y}");
                    }
                }
            }
        }
    };
}

agrees_with_wrapping_arithmetic!(ints, i32, u32);
agrees_with_wrapping_arithmetic!(longs, i64, u64);
