//! Eigenvalue problems.

use std::f64::consts::PI;

use polyspec_equations::Text;
use polyspec_linalg::ndarray::Array2;
use polyspec_linalg::symmetric_eigenvalues;
use polyspec_methods::Accuracy;
use polyspec_methods::eigen::Selection;
use polyspec_scalar::{Complex, DoubleDouble, Number, Real};

use crate::{Case, Measured, Outcome, timed};

/// The first eigenvalues, by modulus.
pub type Exact = fn() -> Vec<Complex<f64>>;

fn by_modulus(mut values: Vec<f64>) -> Vec<Complex<f64>> {
    values.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    values.into_iter().take(6).map(Complex::from).collect()
}

/// A power of each zero of `f` between 1 and 30, by bisection.
fn zeros(f: fn(f64) -> f64, power: i32) -> Vec<Complex<f64>> {
    let brackets =
        (10..300).map(|k| [f64::from(k) / 10.0, f64::from(k + 1) / 10.0]).filter(|&[a, b]| f(a) * f(b) < 0.0);
    let halve = |[a, b]: [f64; 2], _| {
        if f(a) * f(a.midpoint(b)) <= 0.0 { [a, a.midpoint(b)] } else { [a.midpoint(b), b] }
    };
    by_modulus(brackets.map(|bracket| (0..60).fold(bracket, halve)[0].powi(power)).collect())
}

/// Bessel's integral, for which the trapezoidal rule is exact to rounding.
fn bessel(order: f64, x: f64) -> f64 {
    (0..128)
        .map(|k| f64::from(k) * PI / 64.0)
        .map(|angle| (order * angle - x * angle.sin()).cos())
        .sum::<f64>()
        / 128.0
}

fn spectrum(matrix: Array2<DoubleDouble>) -> Vec<Complex<f64>> {
    by_modulus(
        symmetric_eigenvalues(&matrix).expect("it is symmetric").iter().map(|value| value.to_f64()).collect(),
    )
}

/// Hill's matrix in the Fourier basis, for q = 5.
fn mathieu() -> Vec<Complex<f64>> {
    spectrum(Array2::from_shape_fn((61, 61), |(i, j)| match i.abs_diff(j) {
        0 => DoubleDouble::from_usize(i.abs_diff(30).pow(2)),
        distance => DoubleDouble::from_int(if distance == 2 { 5 } else { 0 }),
    }))
}

/// The matrix of p² + (x² - 9)² in the states of the oscillator p² + 36x².
fn double_well() -> Vec<Complex<f64>> {
    const STATES: usize = 140;
    let number = DoubleDouble::from_int;
    let x = Array2::from_shape_fn((STATES + 4, STATES + 4), |(i, j)| {
        DoubleDouble::from_ratio(if i.abs_diff(j) == 1 { i.max(j) as i64 } else { 0 }, 12).sqrt()
    });
    let square = x.dot(&x);
    let fourth = square.dot(&square);
    spectrum(Array2::from_shape_fn((STATES, STATES), |(i, j)| {
        fourth[(i, j)] - number(54) * square[(i, j)]
            + number(if i == j { 81 + 6 * (2 * i as i64 + 1) } else { 0 })
    }))
}

/// The cases.
pub const CASES: &[Case<Exact>] = &[
    Case {
        name: "string",
        text: "-u'' = lambda*u; u(0) = 0; u(pi) = 0",
        exact: || (1..=6).map(|k| f64::from(k * k).into()).collect(),
    },
    Case {
        name: "harmonic oscillator",
        text: "-u'' + x^2*u = lambda*u; u(-10) = 0; u(10) = 0",
        exact: || (0..6).map(|k| f64::from(2 * k + 1).into()).collect(),
    },
    Case {
        name: "Mathieu",
        text: "-u'' + 10*cos(2*x)*u = lambda*u; u(0) = u(2*pi); u'(0) = u'(2*pi)",
        exact: mathieu,
    },
    Case {
        name: "Bessel, order 0",
        text: "u'' + u'/x = -lambda*u; u'(0) = 0; u(1) = 0",
        exact: || zeros(|x| bessel(0.0, x), 2),
    },
    Case {
        name: "Bessel, order 2",
        text: "x^2*u'' + x*u' + (lambda*x^2 - 4)*u = 0; u(0) = 0; u(1) = 0",
        exact: || zeros(|x| bessel(2.0, x), 2),
    },
    Case {
        name: "clamped beam",
        text: "u'''' = lambda*u; u(0) = 0; u'(0) = 0; u(1) = 0; u'(1) = 0",
        exact: || zeros(|b| b.cos() - 1.0 / b.cosh(), 4),
    },
    Case {
        name: "buckling",
        text: "u'''' = -lambda*u''; u(0) = 0; u'(0) = 0; u(1) = 0; u''(1) = 0",
        exact: || zeros(|k| k.sin() - k * k.cos(), 2),
    },
    Case {
        name: "double well",
        text: "-u'' + (x^2 - 9)^2*u = lambda*u; u(-8) = 0; u(8) = 0",
        exact: double_well,
    },
    Case {
        name: "Orr-Sommerfeld",
        text: "(u'''' - 2*u'' + u)/(10000*i) = (1 - x^2 - lambda)*(u'' - u) + 2*u; \
               u(-1) = 0; u'(-1) = 0; u(1) = 0; u'(1) = 0",
        // Mode A1 in Table B.1 of Giannakis, Fischer and Rosner, J. Comput. Phys. 228 (2009), 1188-1233.
        exact: || vec![Complex::new(0.237_526_488_820_470_8, 0.003_739_670_622_977_8)],
    },
];

/// Finds six eigenvalues to `digits`, and compares those that are known.
pub fn measure(case: &Case<Exact>, digits: u32) -> Outcome<Measured> {
    let (selection, accuracy) = (Selection::smallest(6), Accuracy::digits(digits));
    let (spectrum, seconds) =
        timed(|| -> Outcome<_> { Ok(Text::new(case.text).eigen()?.solve_to::<f64>(selection, &accuracy)?) });
    let mut measured = Measured { seconds, error: 0.0, estimate: 0.0 };
    for (mode, exact) in spectrum?.modes().iter().zip((case.exact)()) {
        let size = exact.norm().max(1.0);
        measured.error = measured.error.max((mode.value() - exact).norm() / size);
        measured.estimate = measured.estimate.max(mode.error_estimate() / size);
    }
    Ok(measured)
}
