use std::f64::consts::PI;

use polyspec_polys::*;
use polyspec_scalar::{Complex, F256, Number, Real, Scalar};

type Function<'a> = &'a dyn Fn(f64) -> f64;

fn fit(lower: f64, upper: f64, f: Function) -> Result<Series<Jacobi<f64>>, PolyError> {
    Series::fit(Interval::new(lower, upper)?, f)
}

#[test]
fn a_fit_reaches_working_precision_at_a_modest_degree() {
    let cases: [(Function, usize, f64); 6] = [
        (&f64::exp, 16, 2e-15),
        (&|x| 1.0 / (1.0 + 25.0 * x * x), 190, 2e-15),
        (&|x| (1000.0 * x).sin(), 1130, 2e-12),
        (&|x| 1e-200 * x * x, 2, 1e-215),
        (&|_| 0.0, 0, 0.0),
        (&|x| (128.0 * x.acos()).cos(), 256, 1e-12), // looks constant on the first grid
    ];
    let points = Interval::reference().equispaced(5001);
    for (f, degree, tolerance) in cases {
        let series = fit(-1.0, 1.0, f).unwrap();
        assert!(series.degree() <= degree, "degree {} for {degree}", series.degree());
        for (&x, value) in points.iter().zip(series.eval_many(&points)) {
            assert!((value - f(x)).abs() <= tolerance, "degree {degree}: off by {:e} at {x}", value - f(x));
        }
    }
}

#[test]
fn wide_and_complex_fits_have_all_their_digits() {
    let (one, tolerance) = (F256::from_int(1), F256::epsilon() * F256::from_int(64));
    let cosine = Series::fit(Interval::new(one, F256::from_int(6)).unwrap(), F256::cos).unwrap();
    assert!((cosine.integral(one, one + one).unwrap() - (one + one).sin() + one.sin()).abs() < tolerance);
    let roots = cosine.roots().unwrap();
    assert!(roots.len() == 2 && (roots[0] + roots[0] - F256::pi()).abs() < tolerance);
    let wave = Series::fit(Interval::unit(), |x| Complex::new(0.0, x).exp()).unwrap();
    assert!((wave.derivative().eval(0.4) - Complex::<f64>::i() * wave.eval(0.4)).norm() < 1e-13);
}

#[test]
fn what_cannot_be_fitted_is_refused() {
    assert!(matches!(fit(-1.0, 1.0, &f64::abs), Err(PolyError::Unresolved { .. })));
    assert!(matches!(fit(-1.0, 1.0, &f64::sqrt), Err(PolyError::NotFinite { .. })));
    assert!(matches!(fit(1.0, 1.0, &f64::exp), Err(PolyError::EmptyInterval { .. })));
    assert!(matches!(
        Series::new(Jacobi::legendre(), vec![1.0, f64::NAN]),
        Err(PolyError::NotFiniteEntry { index: 1, .. })
    ));
    assert_eq!(
        fit(0.0, 1.0, &f64::exp).unwrap().plus(&fit(0.0, 2.0, &f64::exp).unwrap()),
        Err(PolyError::DifferentBases)
    );
}

#[track_caller]
fn assert_roots(series: Series<Jacobi<f64>>, expected: &[f64], tolerance: f64) {
    let roots = series.roots().unwrap();
    assert_eq!(roots.len(), expected.len(), "{roots:?}");
    assert!(roots.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance), "{roots:?}");
}

#[test]
fn simple_multiple_close_and_end_roots_are_each_found_once() {
    let multiples = |count: i32| (0..=count).map(|k| f64::from(k) / f64::from(count)).collect::<Vec<_>>();
    assert_roots(fit(0.0, 1.0, &|x| (400.0 * PI * x).sin()).unwrap(), &multiples(400), 1e-14);
    assert_roots(fit(0.0, 1.0, &|x| (8.0 * PI * x).sin().powi(2)).unwrap(), &multiples(8), 1e-7);
    assert_roots(fit(-1.0, 1.0, &|x| (x - 0.3).powi(5) * x.exp()).unwrap(), &[0.3], 1e-2);
    assert_roots(fit(-1.0, 1.0, &|x| x * x - 1e-12).unwrap(), &[-1e-6, 1e-6], 1e-9);
    assert_roots(fit(-1.0, 1.0, &|x| x * x + 1e-12).unwrap(), &[], 0.0);
    assert_roots(fit(-1.0, 1.0, &|_| 2.0).unwrap(), &[], 0.0);
    for flat in [fit(-1.0, 1.0, &|_| 0.0), fit(-1.0, 1.0, &|x| (-100.0 * x * x).exp())] {
        assert!(matches!(flat.unwrap().roots(), Err(PolyError::RootsNotIsolated { .. })));
    }
}

#[test]
fn random_series_have_a_root_at_each_change_of_sign() {
    let mut random = fastrand::Rng::with_seed(3);
    let points = transform::chebyshev_extrema(Interval::reference(), 50_000);
    for _ in 0..40 {
        let coefficients = (0..random.usize(1..80)).map(|_| random.f64() - 0.5).collect();
        let series = Series::new(Jacobi::legendre(), coefficients).unwrap();
        let changes = series.eval_many(&points).windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
        assert_eq!(series.roots().unwrap().len(), changes);
    }
}

#[test]
fn arithmetic_and_conversion_keep_values_at_high_degree() {
    let series = fit(0.0, 2.0, &|x| (200.0 * x).cos()).unwrap();
    let jacobi = series.convert(Jacobi::new(0.5, -0.25).unwrap().on(series.basis().interval())).unwrap();
    let combined = jacobi.times(&jacobi).unwrap().minus(&(jacobi.clone() * 3.0)).unwrap();
    let value = series.eval(0.77);
    assert!((combined.eval(0.77) - value * (value - 3.0)).abs() < 1e-12);
    assert!((jacobi.antiderivative(0.0).unwrap().eval(0.77) - 154f64.sin() / 200.0).abs() < 1e-14);
    let part = series.convert(Jacobi::legendre().on(Interval::new(0.5, 1.0).unwrap())).unwrap();
    assert!((part.eval(0.77) - value).abs() < 1e-12);
}

#[test]
fn degree_reduction_is_least_squares_and_undoes_raising() {
    let square = Series::new(Bernstein::on(Interval::unit()), vec![0.0, 0.0, 1.0]).unwrap();
    let line = square.raise_degree(9).unwrap().reduce_degree(1).unwrap();
    assert!(
        (line.coefficients()[0] + 1.0 / 6.0).abs() < 1e-15
            && (line.coefficients()[1] - 5.0 / 6.0).abs() < 1e-15
    );
    assert!((square.raise_degree(2000).unwrap().eval(0.5) - 0.25).abs() < 1e-13);
}
