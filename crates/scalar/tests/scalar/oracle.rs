//! Errors in units of epsilon, against two independent libraries.

use astro_float::{BigFloat, Consts, RoundingMode::ToEven};
use polyspec_scalar::{F1024, Number, Real, Scalar, special};

crate::in_every_type!(
    arithmetic_is_rounded_once,
    elementary_functions_are_within_two_units,
    table_edges_and_random_arguments_are_within_one_unit,
    special_functions_match_mpmath,
    special_values_follow_f64,
    carries_run_through_every_limb
);

/// A number with every bit of its type in use, of size below 2^`exponent`.
fn random<T: Real>(rng: &mut fastrand::Rng, exponent: i32) -> T {
    let chunks = (0..=T::BITS as i32 / 48).map(|k| T::from_f64(rng.f64()).ldexp(-48 * k));
    chunks.sum::<T>().ldexp(exponent) * T::from_int(if rng.bool() { 1 } else { -1 })
}

fn oracle_bits<T: Real>() -> usize {
    T::BITS as usize + 256
}

fn exactly<T: Real>(x: T) -> BigFloat {
    let bits = oracle_bits::<T>();
    let (mut rest, mut sum) = (x, BigFloat::from_f64(0.0, bits));
    while !rest.is_zero() {
        let exponent = rest.exponent();
        let head = rest.ldexp(-exponent).to_f64();
        let mut part = BigFloat::from_f64(head, bits);
        part.set_exponent(part.exponent().unwrap() + exponent);
        sum = sum.add(&part, bits, ToEven);
        rest -= T::from_f64(head).ldexp(exponent);
    }
    sum
}

#[track_caller]
fn assert_within<T: Real>(units: f64, name: &str, x: T, computed: T, truth: &BigFloat) {
    assert!(computed.is_finite(), "{name}({x:e}) is {computed}");
    let error = exactly(computed).sub(truth, oracle_bits::<T>(), ToEven).abs();
    let bound = truth.abs().mul(&exactly(T::epsilon() * T::from_f64(units)), 64, ToEven);
    assert!(
        error.is_zero() || error <= bound,
        "{name}({x:e}) in {} bits: {computed:e}, not {truth}",
        T::BITS
    );
}

fn arithmetic_is_rounded_once<T: Real>() {
    let (mut rng, bits) = (fastrand::Rng::with_seed(1), oracle_bits::<T>());
    let units = if T::BITS == 105 { 1.5 } else { 0.501 };
    for round in 0..2000 {
        let gap = rng.i32(-3..3) * [1, 30, 140][round % 3];
        let (a, b): (T, T) = (random(&mut rng, 0), random(&mut rng, gap));
        let b = if round % 7 == 0 { b.ldexp(-gap - rng.i32(1..T::BITS as i32)) - a } else { b };
        let (x, y) = (exactly(a), exactly(b));
        assert_within(units, "add", a, a + b, &x.add(&y, bits, ToEven));
        assert_within(units, "sub", a, a - b, &x.sub(&y, bits, ToEven));
        assert_within(units, "mul", a, a * b, &x.mul(&y, bits, ToEven));
        assert_within(units, "div", a, a / b, &x.div(&y, bits, ToEven));
        assert_within(units, "sqrt", b, b.abs().sqrt(), &y.abs().sqrt(bits, ToEven));
        assert_within(0.0, "floor", b, b.floor(), &y.floor());
        assert_eq!(a < b, x < y);
    }
}

fn carries_run_through_every_limb<T: Real>() {
    let below_one = T::one() - T::epsilon();
    assert_eq!(below_one + T::epsilon(), T::one());
    assert_eq!(below_one / (T::one() - T::epsilon()), T::one());
    assert!((1..200).map(T::from_int).all(|k| k.square().sqrt() == k));
    assert_eq!(below_one.floor(), T::zero());
    assert_eq!((-below_one).round(), -T::one());
    assert!(((T::one() / below_one) * below_one - T::one()).abs() <= T::epsilon());
    assert!((below_one.square() - (T::one() - T::epsilon().ldexp(1))).abs() <= T::epsilon().square());
}

fn elementary_functions_are_within_two_units<T: Real>() {
    let (mut rng, bits) = (fastrand::Rng::with_seed(2), oracle_bits::<T>());
    let constants = &mut Consts::new().unwrap();
    assert_within(1.0, "pi", T::zero(), T::pi(), &constants.pi(bits, ToEven));
    macro_rules! check {
        ($x:expr, $($name:ident)*) => {$(
            assert_within(2.0, stringify!($name), $x, $x.$name(), &exactly($x).$name(bits, ToEven, constants));
        )*};
    }
    let one = BigFloat::from_f64(1.0, bits);
    for exponent in [-90, -20, -3, -1, 0, 0, 1, 2, 5, 9] {
        let x: T = random(&mut rng, exponent);
        let small: T = random(&mut rng, exponent.min(-1));
        check!(x, exp sin cos tan sinh cosh tanh atan);
        check!(x.abs(), ln);
        check!(T::one() + small, ln);
        check!(small, asin acos);
        let grown = exactly(x).exp(bits, ToEven, constants).sub(&one, bits, ToEven);
        assert_within(2.0, "exp_m1", x, x.exp_m1(), &grown);
        let log = exactly(small).add(&one, bits, ToEven).ln(bits, ToEven, constants);
        assert_within(2.0, "ln_1p", small, small.ln_1p(), &log);
        let y: T = random(&mut rng, 3);
        let power = exactly(x.abs()).pow(&exactly(y), bits, ToEven, constants);
        assert_within(2.0, "powf", x, x.abs().powf(y), &power);
    }
    check!(T::from_f64(1e30), sin cos);
}

/// The fast path counts steps of 2⁻⁸ ln 2, 2⁻⁸ and 2⁻¹⁶, and hands over near the zeros of a function.
fn table_edges_and_random_arguments_are_within_one_unit<T: Real>() {
    let (mut rng, bits) = (fastrand::Rng::with_seed(3), oracle_bits::<T>());
    let constants = &mut Consts::new().unwrap();
    let steps = [T::from_int(2).ln().ldexp(-8), T::one().ldexp(-8), T::one().ldexp(-16), T::pi().ldexp(-2)];
    for round in 0..60_000 / T::BITS as usize {
        let edge = steps[round % 4] * T::from_int(rng.i64(-600..600) >> rng.u32(0..10));
        let depth = rng.i32(0..[4, 24, T::BITS as i32][round % 3]);
        let x = edge + random(&mut rng, -depth);
        let (power, (sin, cos)) = (x.exp(), x.sin_cos());
        assert_within(1.0, "exp", x, power, &exactly(x).exp(bits, ToEven, constants));
        assert_within(1.0, "ln", power, power.ln(), &exactly(power).ln(bits, ToEven, constants));
        assert_within(1.0, "sin", x, sin, &exactly(x).sin(bits, ToEven, constants));
        assert_within(1.0, "cos", x, cos, &exactly(x).cos(bits, ToEven, constants));
    }
}

fn special_functions_match_mpmath<T: Real>() {
    for line in include_str!("reference.txt").lines() {
        let words: Vec<&str> = line.split(' ').collect();
        let argument = |i: usize| T::from_f64(words[2 + i].parse().unwrap());
        let computed = match words[0] {
            "gamma" => special::gamma(argument(0)),
            "ln_gamma" => special::ln_gamma(argument(0)),
            "digamma" => special::digamma(argument(0)),
            "erf" => special::erf(argument(0)),
            "erfc" => special::erfc(argument(0)),
            _ => special::beta(argument(0), argument(1)),
        };
        let error = computed.convert::<F1024>() / F1024::parse(words[1]).unwrap() - F1024::from_int(1);
        let units = (error.abs() / T::epsilon().convert()).to_f64();
        assert!(units <= 3.0, "{}({}) in {} bits: {units} units", words[0], words[2], T::BITS);
    }
}

fn special_values_follow_f64<T: Real>() {
    let values = [0.0, 1.0, -1.0, -2.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let same = |name: &str, x: f64, computed: T, expected: f64| {
        let computed = computed.to_f64();
        let agree = computed == expected || (computed - expected).abs() < 1e-15;
        assert!(agree || computed.is_nan() && expected.is_nan(), "{name} at {x}: {computed}, not {expected}");
    };
    for x in values {
        let wide = T::from_f64(x);
        macro_rules! check {
            ($($name:ident)*) => {$( same(stringify!($name), x, wide.$name(), x.$name()); )*};
        }
        check!(exp ln sqrt sin cos tan sinh cosh tanh asin acos atan exp_m1 ln_1p floor recip);
        same("erf", x, special::erf(wide), special::erf(x));
        same("erfc", x, special::erfc(wide), special::erfc(x));
        same("gamma", x, special::gamma(wide), special::gamma(x));
        for y in values {
            let other = T::from_f64(y);
            same("add", x, wide + other, x + y);
            same("mul", x, wide * other, x * y);
            same("div", x, wide / other, x / y);
            same("atan2", x, wide.atan2(other), x.atan2(y));
            assert_eq!(wide.partial_cmp(&other), x.partial_cmp(&y));
        }
    }
    assert_eq!(T::max_value() * T::from_int(4), T::infinity());
    assert_eq!(T::from_int(1 << 40).exp(), T::infinity());
    assert_eq!(T::from_int(-1 << 40).exp(), T::zero());
}
