use polyspec_equations::Text;
use polyspec_scalar::{F256, Number, Real, Scalar};
use polyspec_tests::integral::{CASES, Exact, measure, mittag_leffler};
use rayon::prelude::*;

use crate::{assert_honest, assert_says, solve};

#[test]
fn the_cases_are_right_to_ten_digits() {
    CASES
        .par_iter()
        .for_each(|case| assert_honest(case.name, measure(case.text, &case.exact, 10).unwrap(), 1e-10));
}

#[track_caller]
fn assert_thirty_digits(text: &str, exact: fn(F256) -> F256) {
    let solution = solve::<F256>(text, 30).unwrap();
    for x in [0.0, 1e-40, 1e-9, 0.3, 1.0].map(F256::from_f64) {
        let error = (solution.eval(x).unwrap() - exact(x)).abs();
        assert!(error <= solution.error_estimate().unwrap() && error.to_f64() < 1e-30, "{text}: {error:e}");
    }
}

#[test]
fn relaxation_is_right_to_thirty_digits() {
    let text = "caputo(u, 0.5) = -u; x in [0, 1]; u(0) = 1";
    assert_thirty_digits(text, |x| mittag_leffler([5, 10], F256::from_int(1), x));
}

#[test]
fn a_kinked_kernel_is_right_to_thirty_digits() {
    // The equation implies u'' = -3u - 1, and the two constants follow from u' = u - 1 at 0 and the symmetry.
    assert_thirty_digits("u = 1 + 2*integral(exp(-abs(x-s))*u(s), s, 0, 1); x in [0, 1]", |x| {
        let (k, half, third) = (F256::from_int(3).sqrt(), F256::from_ratio(1, 2), F256::from_ratio(1, 3));
        (third + F256::from_int(1)) * (k * (x - half)).cos() / ((k * half).cos() - k * (k * half).sin())
            - third
    });
}

#[test]
fn inputs_that_broke_other_solvers() {
    let volterra = "u = 1 + integral(exp(s-x)*u(s), s, 0, x); x in [0, 2]";
    assert_honest(volterra, measure(volterra, &|x| 1.0 + x, 12).unwrap(), 1e-12);
    let fredholm =
        solve::<f64>("u' + integral(exp(s-x)*u(s), s, -1, 1) = 1; x in [-1, 1]; u(-1) = 1", 12).unwrap();
    assert!((fredholm.eval(0.0).unwrap() - 0.266_570_551_604_231_3).abs() < 1e-12);
}

#[test]
fn other_shapes_of_term() {
    let cases: [(&str, Exact); 5] = [
        ("integral(u(s)/sqrt(x-s), s, 0, x) = pi/2*x; x in [0, 1]", f64::sqrt),
        ("u = x - integral(sin(x*u(s)), s, 0, 1) + (1 - cos(x))/x; x in [0, 1]", |x| x),
        ("u*integral(u(s)*exp(x*s), s, 0, 1) = (exp(x) - 1)/x; x in [0, 1]; guess u = 1.2", |_| 1.0),
        ("caputo(u, 0.7) = v; caputo(v, 1.3) = -u; x in [0, 3]; u(0) = 1; v(0) = 0; v'(0) = 0", f64::cos),
        ("u = 2 - x*ln(x) - (1-x)*ln(1-x) + integral( ln(abs(x-s))*u(s), s, 0, 1); x in [0, 1]", |_| 1.0),
    ];
    cases.par_iter().for_each(|(text, exact)| assert_honest(text, measure(text, exact, 10).unwrap(), 1e-10));
}

#[test]
fn each_failure_is_named() {
    [
        ("integral(exp(x*s)*u(s), s, 0, 1) = x; x in [0, 1]", "first kind is ill-posed"),
        ("u = 1 + integral(u(s), s, 0, 1); x in [0, 1]", "eigenvalue of its kernel"),
        ("u = 1 + integral(u(s)/(x-s), s, 0, x); x in [0, 1]", "not integrable"),
        ("caputo(u, 0.5) = u^2; x in [0, 1]; u(0) = 1", "blows up near 0.176"),
    ]
    .into_par_iter()
    .for_each(|(text, words)| assert_says(solve::<f64>(text, 10).err(), words));
    assert_says(Text::new("caputo(u, -0.5) = u; x in [0, 1]").ode().err(), "must be positive");
}
