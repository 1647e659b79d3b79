//! Fractional integrals and derivatives against their closed forms.

use polyspec_polys::{Bernstein, Series, jacobi_polynomial};
use polyspec_quad::{Fractional, Interval, Jacobi};
use polyspec_scalar::special::gamma;
use polyspec_scalar::{DoubleDouble, Real};

use crate::assert_close;

fn powers_follow_eulers_formula<T: Real>() {
    let (interval, mut random) =
        (Interval::new(T::one(), T::from_int(3)).unwrap(), fastrand::Rng::with_seed(6));
    let power = Series::interpolate(Bernstein::on(interval), 5, |x| (x - T::one()).powi(5)).unwrap();
    for order in [1.0, 2.0].into_iter().chain((0..8).map(|_| 0.01 + 3.0 * random.f64())).map(T::from_f64) {
        for (operator, change) in [(Fractional::caputo(order), -order), (Fractional::integral(order), order)]
        {
            let exponent = T::from_int(5) + change;
            let expected = T::from_int(120) / gamma(exponent + T::one()) * T::from_f64(1.75).powf(exponent);
            assert_close(operator.unwrap().eval(&power, T::from_f64(2.75)).unwrap(), expected, 500);
        }
    }
}

#[test]
fn powers_follow_eulers_formula_in_each_precision() {
    powers_follow_eulers_formula::<f64>();
    powers_follow_eulers_formula::<DoubleDouble>();
}

#[test]
fn legendre_polynomials_of_high_degree_integrate_to_jacobi_polynomials() {
    let table = Fractional::integral(0.3).unwrap().tabulate(&Jacobi::legendre(), 100, &[0.4]).unwrap();
    let expected = 1.4f64.powf(0.3) * gamma(101.0) / gamma(101.3) * jacobi_polynomial(100, -0.3, 0.3, 0.4);
    assert!((table[(0, 100)] - expected).abs() < 1e-14);
}

#[test]
fn the_operational_matrix_keeps_its_digits() {
    fn matrix<T: Real>() -> ndarray::Array2<T> {
        let basis = Jacobi::new(T::from_f64(0.5), T::from_f64(1.25)).unwrap();
        Fractional::caputo(T::from_f64(1.625)).unwrap().matrix(&basis, 30).unwrap()
    }
    let (narrow, wide) = (matrix::<f64>(), matrix::<DoubleDouble>().mapv(Real::to_f64));
    let size = wide.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
    assert!(narrow.iter().zip(&wide).all(|(a, b)| (a - b).abs() < 1e-13 * size));
    // The mean over [0, 1] of the half derivative of 2x - 1.
    let half = Fractional::caputo(0.5).unwrap().matrix(&Jacobi::legendre().on(Interval::unit()), 3).unwrap();
    assert_close(half[(0, 1)], 2.0 / gamma(2.5), 16);
}

#[test]
fn bad_orders_and_points_are_refused() {
    assert!([0.0, -1.0, f64::NAN, 1e9].iter().all(|&order| Fractional::caputo(order).is_err()));
    assert!(Fractional::caputo(0.5).unwrap().tabulate(&Jacobi::legendre(), 3, &[-2.0]).is_err());
}
