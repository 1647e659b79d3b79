//! Sums of products against the same sums in a wider type.

use polyspec_scalar::{F256, F512, F1024, Float, Number, Real, Scalar};

/// A number with every bit in use and an exponent within ±`spread`, or sometimes zero.
fn random<T: Real>(rng: &mut fastrand::Rng, spread: i32) -> T {
    let root = T::from_int(rng.i64(0..40)).sqrt().ldexp(rng.i32(-spread..=spread));
    if rng.bool() { root } else { -root }
}

fn rounds_once<T: Real>() {
    let mut rng = fastrand::Rng::with_seed(3);
    for trial in 0..600 {
        let spread = [0, 3, 40, 300][trial % 4];
        let mut pairs: Vec<(T, T)> =
            (0..rng.usize(0..40)).map(|_| (random(&mut rng, spread), random(&mut rng, spread))).collect();
        if trial % 3 == 0 {
            pairs.push((-T::sum_of_products(pairs.iter().copied()), T::one()));
        }
        let terms = pairs.iter().map(|(a, b)| a.convert::<F1024>() * b.convert());
        let (exact, sizes): (F1024, F1024) = (terms.clone().sum(), terms.map(Scalar::abs).sum());
        let error = T::sum_of_products(pairs.iter().copied()).convert::<F1024>() - exact;
        let allowed = (exact.abs().ldexp(-1) + sizes.ldexp(-50)) * T::epsilon().convert();
        assert!(error.abs() <= allowed, "trial {trial}: {error:.2e} against {allowed:.2e}");
    }
}

#[test]
fn a_wide_sum_of_products_is_rounded_once() {
    rounds_once::<Float<2>>();
    rounds_once::<F256>();
    rounds_once::<Float<5>>();
    rounds_once::<F512>();
}

#[test]
fn special_values_add_up_as_in_f64() {
    let values = [0.0, 1.5, -2.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let pairs = || values.into_iter().flat_map(|a| values.map(|b| (a, b)));
    for terms in pairs().flat_map(|first| pairs().map(move |second| [first, second])) {
        let wide = F256::sum_of_products(terms.into_iter().map(|(a, b)| (a.convert(), b.convert()))).to_f64();
        let narrow = f64::sum_of_products(terms.into_iter());
        assert!(wide == narrow || (wide.is_nan() && narrow.is_nan()), "{terms:?} gave {wide}");
    }
    let huge = F256::max_value();
    assert!(!F256::sum_of_products([(huge, huge)].into_iter()).is_finite());
}
