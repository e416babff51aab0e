//! Gates fold on constants, so each circuit can be run as it is built and held against the processor.

use std::hint::black_box;

use heapspec_circuit::{Bits, Circuit, Rounding};

macro_rules! agrees_with_the_processor {
    ($name:ident, $real:ty, $word:ty, $other:ty) => {
        #[test]
        fn $name() {
            let (width, mut random) = (<$word>::BITS as usize, fastrand::Rng::with_seed(11));
            let mut values: Vec<$real> = vec![0.0, 0.5, 1.0, 1.5, 2.5, 3.0, 0.1, 2147483648.0, 9223372036854775808.0];
            values.extend([<$real>::MAX, <$real>::MIN_POSITIVE, <$real>::EPSILON, <$real>::INFINITY, <$real>::NAN]);
            values.extend([1, 3, 77].map(<$real>::from_bits));
            values.extend(values.clone().iter().flat_map(|it| [it.next_up(), it.next_down()]));
            values.extend((0..12).map(|_| <$real>::from_bits(random.u64(..) as $word)));
            values.extend((0..24).map(|_| random.i64(..) as $real / (1u64 << random.u32(..64)) as $real));
            values.extend(values.clone().iter().map(|it| -it));

            let bits = |real: $real| Bits::constant(real.to_bits() as i64, width);
            // The optimiser takes one NaN for as good as another.
            let exact = |real: $real| bits(if black_box(real).is_nan() { <$real>::NAN } else { real });
            let circuit = &mut Circuit::new();
            for &x in &values {
                let a = &bits(x);
                assert_eq!(circuit.real_root(a), exact(x.sqrt()), "{x:e}");
                assert_eq!(circuit.real_whole(a, Rounding::Down), exact(x.floor()), "{x:e}");
                assert_eq!(circuit.real_whole(a, Rounding::Up), exact(x.ceil()), "{x:e}");
                assert_eq!(circuit.real_whole(a, Rounding::Nearest), exact(x.round_ties_even()), "{x:e}");
                assert_eq!(circuit.integer_of_real(a, 32).as_constant(), Some((x as i32).into()), "{x:e}");
                assert_eq!(circuit.integer_of_real(a, 64).as_constant(), Some(x as i64), "{x:e}");
                let other = if x.is_nan() { <$other>::NAN } else { x as $other }.to_bits();
                assert_eq!(circuit.real_resized(a, 96 - width), Bits::constant(other as i64, 96 - width), "{x:e}");
                for whole in [x as i64, x.to_bits() as i64] {
                    assert_eq!(circuit.real_of_integer(&Bits::constant(whole, 64), width), exact(whole as $real));
                    assert_eq!(
                        circuit.real_of_integer(&Bits::constant(whole, 32), width),
                        exact(whole as i32 as $real)
                    );
                }
                for &y in &values {
                    let b = &bits(y);
                    assert_eq!(circuit.real_add(a, b), exact(x + y), "{x:e} + {y:e}");
                    if random.u8(..8) == 0 || [x, y].iter().all(|it| !it.is_normal()) {
                        assert_eq!(circuit.real_subtract(a, b), exact(x - y), "{x:e} - {y:e}");
                        assert_eq!(circuit.real_multiply(a, b), exact(x * y), "{x:e} * {y:e}");
                        assert_eq!(circuit.real_divide(a, b), exact(x / y), "{x:e} / {y:e}");
                        let (remainder, is_right) = circuit.real_remainder(a, b);
                        let is_far = is_right.as_constant() == Some(false) && (x / y).abs() > 1e18;
                        assert!(is_far || remainder == exact(x % y), "{x:e} % {y:e}");
                    }
                }
            }
        }
    };
}

agrees_with_the_processor!(floats, f32, u32, f64);
agrees_with_the_processor!(doubles, f64, u64, f32);
