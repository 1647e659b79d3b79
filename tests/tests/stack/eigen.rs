use std::f64::consts::PI;

use polyspec_equations::Text;
use polyspec_methods::SolveError;
use polyspec_methods::eigen::{Mode, Selection, Spectrum};
use polyspec_scalar::{Complex, F256, Number, Real, Scalar};
use polyspec_tests::eigen::{CASES, measure};
use rayon::prelude::*;

use crate::{accuracy, assert_honest, assert_says};

fn solve(text: &str, selection: Selection) -> Result<Spectrum<f64>, SolveError> {
    Text::new(text).eigen().unwrap().solve_to(selection, &accuracy(10))
}

#[track_caller]
fn assert_values<S: Into<Complex<f64>>>(
    text: &str,
    target: f64,
    exact: impl IntoIterator<Item = S>,
) -> Spectrum<f64> {
    let exact: Vec<Complex<f64>> = exact.into_iter().map(Into::into).collect();
    let spectrum = solve(text, Selection::nearest(exact.len(), target)).unwrap();
    assert_eq!(spectrum.modes().len(), exact.len());
    for (mode, exact) in spectrum.modes().iter().zip(exact) {
        let (error, size) = ((mode.value() - exact).norm(), exact.norm().max(1.0));
        assert!(error <= mode.error_estimate() + 1e-15 * size, "{text}: {} for {exact}", mode.value());
        assert!(mode.error_estimate() <= 1e-10 * size);
    }
    spectrum
}

#[test]
fn the_cases_are_right_to_ten_digits() {
    CASES.par_iter().for_each(|case| assert_honest(case.name, measure(case, 10).unwrap(), 1e-10));
}

#[test]
fn a_hundred_modes_of_a_string_with_their_functions() {
    let spectrum = assert_values(CASES[0].text, 0.0, (1..=100).map(|k| f64::from(k * k)));
    for (mode, k) in spectrum.modes().iter().zip(1..) {
        let error = (mode.function().eval(1.0).unwrap() - (2.0 / PI).sqrt() * f64::from(k).sin()).norm();
        assert!(error <= mode.function().error_estimate().unwrap() && error < 1e-10, "mode {k}");
    }
}

#[test]
fn the_oscillator_is_right_to_fifty_digits() {
    let problem = Text::new("-u'' + x^2*u = lambda*u; u(-13) = 0; u(13) = 0").eigen().unwrap();
    for (value, k) in
        problem.solve_to::<F256>(Selection::smallest(3), &accuracy(50)).unwrap().values().iter().zip(0..)
    {
        assert!((value - F256::from_int(2 * k + 1)).abs().to_f64() < 1e-50);
    }
}

#[test]
fn multiple_eigenvalues_have_orthonormal_functions() {
    let circle =
        assert_values("-u'' = lambda*u; u(0) = u(2*pi); u'(0) = u'(2*pi)", 0.0, [0.0, 1.0, 1.0, 4.0]);
    assert_eq!(circle.modes().iter().map(Mode::multiplicity).collect::<Vec<_>>(), [1, 2, 2, 2]);
    // Any orthonormal pair is a rotation of the sine and the cosine.
    let squares =
        |x| circle.modes()[1..3].iter().map(|mode| mode.function().eval(x).unwrap().norm_sqr()).sum::<f64>();
    assert!([0.0, 0.7, 2.0].iter().all(|&x| (squares(x) - 1.0 / PI).abs() < 1e-10));
    let three = "-u'' = lambda*u; -v'' = lambda*v; -w'' = lambda*w; u(0) = 0; v(0) = 0; w(0) = 0; u(pi) = 0; v(pi) = 0; w(pi) = 0";
    assert_eq!(assert_values(three, 0.0, [1.0, 1.0, 1.0, 4.0]).modes()[0].multiplicity(), 3);
    let defective = "-u'' = lambda*u + v; -v'' = lambda*v; u(0) = 0; v(0) = 0; u(pi) = 0; v(pi) = 0";
    assert_eq!(assert_values(defective, 0.0, [1.0, 1.0]).modes()[0].multiplicity(), 2);
}

#[test]
fn a_close_pair_has_an_even_and_an_odd_function() {
    // Razavy's double well has the levels ζ² + 3 ∓ 2ζ.
    let well = "-u'' + (1e-7*cosh(2*x) - 2)^2*u = lambda*u; u(-11) = 0; u(11) = 0";
    let pair = assert_values(well, 0.0, [3.0 - 2e-7 + 1e-14, 3.0 + 2e-7 + 1e-14]);
    for (mode, parity) in pair.modes().iter().zip([1.0, -1.0]) {
        let [left, right] = [-8.0, 8.0].map(|x| mode.function().eval(x).unwrap().re);
        assert!(left > 0.1 && (left - parity * right).abs() < 2e-10);
    }
}

#[test]
fn ties_go_by_real_and_then_imaginary_part() {
    assert_values(
        "u' = lambda*u; u(0) = u(2*pi)",
        0.0,
        [0.0, -1.0, 1.0, -2.0].map(|im| Complex::new(0.0, im)),
    );
    assert_values("u' = lambda*v; v' = -lambda*u; u(0) = 0; u(pi) = 0", 0.0, [0.0, -1.0, 1.0, -2.0]);
}

#[test]
fn eigenvalues_far_from_zero_or_hard_to_see() {
    assert_values(CASES[0].text, 25.0, [25.0, 16.0, 36.0]);
    assert_values(
        "-u'' - 1e5*u = lambda*u; u(0) = 0; u(pi) = 0",
        0.0,
        [316.0 * 316.0 - 1e5, 317.0 * 317.0 - 1e5],
    );
    assert_values("-u'' + 1e6*u = lambda*u; u(0) = 0; u(pi) = 0", 0.0, [1e6 + 1.0, 1e6 + 4.0]);
    assert_values("-0.04*u'' + u' = lambda*u; u(0) = 0; u(pi) = 0", 0.0, [6.29, 6.41]);
    assert_values(
        "-u'' + i*x^2*u = lambda*u; u(-12) = 0; u(12) = 0",
        0.0,
        [1.0, 3.0].map(|k| k * Complex::cis(PI / 4.0)),
    );
    assert_values(
        "((1-x^2)*u')' = -lambda*u; 2*u'(1) = lambda*u(1); -2*u'(-1) = lambda*u(-1)",
        0.0,
        [0.0, 2.0, 6.0],
    );
}

#[test]
fn each_failure_is_named() {
    for (text, words) in [
        ("u'' = lambda*u; x in [-1, 1]; u(-1) = 0; u'(-1) = 0", "has no eigenvalues"),
        ("u'' = u; u(0) = 0; u'(1) = lambda*u(1)", "has only 1"),
        ("-u'' = lambda*u; u(0) = u(1); 2*u(0) = 2*u(1)", "every number"),
    ] {
        assert_says(solve(text, Selection::smallest(6)).err(), words);
    }
    assert_says(solve(CASES[0].text, Selection::smallest(0)).err(), "count");
    for (text, words) in [
        ("-u'' = lambda^2*u; u(0) = 0; u(1) = 0", "linear in `lambda`"),
        ("-u'' = lambda*u^2; u(0) = 0; u(1) = 0", "linear in the unknown"),
        ("-u'' = lambda*u; u(0) = 1; u(1) = 0", "homogeneous"),
        ("-u'' = lambda*u + x; u(0) = 0; u(1) = 0", "homogeneous"),
        ("-u'' = u; u(0) = 0; u(1) = 0", "in no equation"),
    ] {
        assert_says(Text::new(text).eigen().err(), words);
    }
}
