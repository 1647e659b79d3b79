use std::f64::consts::PI;

use polyspec_equations::Text;
use polyspec_methods::SolveError;
use polyspec_methods::evolution::Solution;
use polyspec_scalar::{DoubleDouble, Number, Real, Scalar};
use polyspec_tests::evolution::{CASES, measure};
use rayon::prelude::*;

use crate::{accuracy, assert_honest, assert_says};

fn solve<S: Scalar>(text: &str, digits: u32) -> Result<Solution<S>, SolveError> {
    Text::new(text).evolution().unwrap().solve_to(&accuracy(digits))
}

#[test]
fn the_cases_are_right_to_eight_digits() {
    CASES
        .par_iter()
        .for_each(|case| assert_honest(case.name, measure(case.text, case.exact, 8).unwrap(), 1e-8));
}

#[test]
fn heat_is_right_to_twenty_digits() {
    let solution = solve::<DoubleDouble>(CASES[0].text, 20).unwrap();
    for [x, t] in [[0.3, 1e-3], [1.0, 0.4], [0.0, 1.0]].map(|point| point.map(DoubleDouble::from_f64)) {
        let error = (solution.eval(x, t).unwrap() - (-t).exp() * x.cos()).abs();
        assert!(error <= solution.error_estimate().unwrap() && error.to_f64() < 1e-20);
    }
}

#[test]
fn data_that_disagree_at_a_corner_are_solved_from_a_stated_time() {
    let rod =
        solve::<f64>("u_t = u_xx; x in [0, 1]; t in [0, 0.1]; u(x, 0) = 1; u(0, t) = 0; u(1, t) = 0", 8)
            .unwrap();
    let from = rod.accurate_from().unwrap();
    assert!(from > 0.0 && from < 1e-6 && rod.eval(0.5, from / 2.0).is_err());
    let early = from.sqrt();
    assert!((rod.eval(early, from).unwrap() - polyspec_scalar::special::erf(0.5)).abs() < 1e-8);
    let series = (1..99)
        .step_by(2)
        .map(|k| f64::from(k) * PI)
        .map(|k| 4.0 / k * (0.3 * k).sin() * (-0.1 * k * k).exp());
    assert!((rod.eval(0.3, 0.1).unwrap() - series.sum::<f64>()).abs() < 1e-8);
}

#[test]
fn a_flow_may_change_direction() {
    let burgers: fn(f64, f64) -> f64 = |x, t| (0..400).fold(0.0, |u, _| (x - t * u).sin());
    let cases = [
        ("u_t + u*u_x = 0; u(x, 0) = sin(x); t in [0, 0.9]; u(0, t) = u(2*pi, t)", burgers),
        ("u_t + u*u_x = 0; u(x, 0) = sin(x); t in [0, 0.9]; u(0, t) = 0", burgers),
        ("u_t + cos(t)*u_x = 0; u(x, 0) = sin(x); t in [0, 6]; u(0, t) = u(2*pi, t)", |x, t| {
            (x - t.sin()).sin()
        }),
    ];
    for ((text, exact), digits) in cases.into_iter().flat_map(|case| [(case, 3), (case, 11)]) {
        let solution = solve::<f64>(&format!("x in [0, 2*pi]; {text}"), digits).unwrap();
        for x in [0.0, 1.0, 3.1, 3.2, 6.0] {
            let error = (solution.eval(x, 0.9).unwrap() - exact(x, 0.9)).abs();
            assert!(error <= solution.error_estimate().unwrap(), "{text}: {error} at {x}");
        }
    }
}

#[test]
fn each_failure_is_named() {
    [
        ("u_t = -u_xx; u(x, 0) = sin(pi*x); u(0, t) = 0; u(1, t) = 0", "backward heat"),
        ("u_t = u_xx + u^2; u(x, 0) = 50*sin(pi*x); u(0, t) = 0; u(1, t) = 0", "blows up near 0.024"),
        (
            "u_t + u*u_x = 0; u(x, 0) = sin(2*pi*x); u(0, t) = u(1, t)",
            "shock forms near 0.5 at about time 0.159",
        ),
        ("u_t + u*u_x = 0; u(x, 0) = 2 + sin(2*pi*x); u(0, t) = u(1, t)", "at about time 0.159"),
        ("u_t = u_xx + 5*exp(u); u(x, 0) = 0; u(0, t) = 0; u(1, t) = 0", "blows up near 0.4"),
        ("u_t + u_x = 0; u(x, 0) = sin(x); u(1, t) = sin(1 - t)", "wrong ends"),
        ("u_t + (x - 0.5)*u_x = 0; u(x, 0) = sin(x); u(0, t) = 0", "leaves at the left end"),
        ("u_t + (0.5 - x)*u_x = 0; u(x, 0) = sin(x); u(0, t) = 0", "enters at the right end"),
        ("u_t + (0.5 - x)*u_x = 0; u(x, 0) = sin(pi*x); u(0, t) = u(1, t)", "enters at both ends"),
    ]
    .into_par_iter()
    .for_each(|(text, words)| {
        assert_says(solve::<f64>(&format!("{text}; x in [0, 1]; t in [0, 1]"), 8).err(), words)
    });
    let too_few = Text::new("u_t = u_xx; x in [0, 1]; t in [0, 1]; u(x, 0) = x; u(0, t) = 0");
    assert_says(too_few.evolution().err(), "one condition is missing");
}
