use polyspec_equations::Text;
use polyspec_methods::{Model, OdeProblem, SolveError};
use polyspec_problems::cash::Case;
use polyspec_scalar::{Complex, Dual, F1024, Number, Real, Scalar};
use polyspec_tests::points;
use rayon::prelude::*;

use crate::{accuracy, assert_says, formula, solve};

/// Each problem with its first unknown as a formula.
const CLOSED_FORMS: &[(&str, &str)] = &[
    // What sampling would miss.
    (
        "u'' = exp(-((x-0.3)/1e-3)^2)/1e-3; u(0) = 0; u(1) = 0",
        "sqrt(pi)/2*((x-0.3)*erf((x-0.3)/1e-3) - 0.3 - 0.4*x) + 1e-3/2*exp(-((x-0.3)/1e-3)^2)",
    ),
    ("u'' = sign(x - 1/3); u(0) = 1/18; u(1) = 1/3", "(x-1/3)*abs(x-1/3)/2 + 1/9"),
    // Nearly singular, and ill-conditioned.
    ("u'' + (1.00000000000000000001*pi)^2*u = 0; u(0) = 0; u(1) = 0", "0"),
    ("1e-6*u'' + u' = 0; u(0) = 0; u(1) = 1", "1 - exp(-1e6*x)"),
    // Singular ends.
    ("u'' = -3/16*x^-1.75; u(0) = 0; u(1) = 1", "x^0.25"),
    ("u' = -0.25*(1-x)^-0.75; x in [0, 1]; u(0) = 1", "(1-x)^0.25"),
    ("u'' + 2*u'/x + u^5 = 0; x in [0, 10]; u(0) = 1; u'(0) = 0", "1/sqrt(1 + x^2/3)"),
    ("u*u'' + u'^2 = 0; u(0) = 0; u(1) = 1", "sqrt(x)"),
    ("u*u' = 1; x in [0, 1]; u(0) = 0", "sqrt(2*x)"),
    // Conditions of every kind.
    ("u'' - u = -5*cos(2*x); u(0) = u(pi); u'(0) = u'(pi)", "cos(2*x)"),
    ("u'' = u; x in [0, 1]; u(0.25)^3 = exp(0.75); integral(u(s), s, 0, 1) = e - 1; guess u = 2", "exp(x)"),
    ("u''' = u; u(0) + u(1) = 1 + e; u'(0.25) = exp(0.25); u''(0.5) - u(0.5) = 0", "exp(x)"),
    ("u'' + k*u = 0; u(0) = 0; u(1) = 0; u'(0) = pi; find k = 8; guess u = 4*x*(1-x)", "sin(pi*x)"),
    (
        "diff(u, 5) = 1e5*cos(10*x); u(0) = 0; u(1) = sin(10); u'(1) = 10*cos(10); u''(0) = 0; integral(u(s) - sin(10*s), s, 0, 1) = 0",
        "sin(10*x)",
    ),
    // Systems, stiffness, oscillation, scale and offset.
    (
        "u'''' = v; v' = -sin(x); u(0) = 1; u'(0) = 0; u(2) = cos(2); u''(2) = -cos(2); v(1) = cos(1)",
        "cos(x)",
    ),
    ("u' = -1e8*(u - cos(x)) - sin(x); x in [0, 10]; u(0) = 1", "cos(x)"),
    ("u'' = -u; x in [0, 2e4*pi]; u(0) = 0; u'(0) = 1", "sin(x)"),
    ("u'' = -u; u(1e9) = 0; u(1e9 + 1) = sin(1)", "sin(x - 1e9)"),
    ("u'' = 1e20*u; u(0) = 1e30; u(1e-10) = 1e30*e", "1e30*exp(1e10*x)"),
    ("(x*u')' = 4*x*u^3; u(1e-6) = 0; u(10) = 0; guess u = x", "0"),
];

#[test]
fn closed_forms_are_met_within_the_estimate() {
    CLOSED_FORMS.par_iter().for_each(|(text, exact)| {
        let solution = solve::<F1024>(text, 12).unwrap_or_else(|error| panic!("{text}: {error}"));
        let (lower, upper) = solution.interval();
        let places = points((lower.to_f64(), upper.to_f64()), 13).into_iter();
        let inside = places.filter(|&x| lower <= x.convert() && x.convert::<F1024>() <= upper);
        let pairs: Vec<_> =
            inside.map(|x| (solution.eval(x.convert()).unwrap(), formula(exact, x))).collect();
        let error = pairs.iter().map(|&(u, exact)| (u - exact).abs().to_f64()).fold(0.0, f64::max);
        let size = pairs.iter().map(|pair| pair.1.abs().to_f64()).fold(1.0, f64::max);
        let estimate = solution.error_estimate().unwrap().to_f64();
        assert!(error <= estimate && error <= 1e-12 * size, "{text}: error {error:e}, estimate {estimate:e}");
    });
}

#[test]
fn inputs_that_broke_other_solvers() {
    let electrode =
        "u'' = 0; 1.64*u'(0) = 0.02*sinh(38.9*u(0)); 1.64*u'(0.1) = -0.0002*sinh(38.9*(u(0.1)+0.5))";
    for (text, x, expected, tolerance) in [
        (electrode, 0.0, -0.134264374485372, 1e-12),
        (electrode, 0.1, -0.134264374485372 - 0.113087160606621, 1e-12),
        ("x*u'' + 2*u' + x*u^4.5 = 0; x in [0, 10]; u(0) = 1; u'(0) = 0", 10.0, 0.11894073261, 1e-11),
        ("1e-6*u'' + u' + u = 0; u(0) = 0; u(1) = 1", 0.5, 1.648722095062618, 2e-12),
    ] {
        let value = solve::<f64>(text, 12).unwrap().eval(x).unwrap();
        assert!((value - expected).abs() < tolerance, "{text}: {value}");
    }
    assert_says(Text::new("u' = 0; x in [0, 1]").ode().err(), "one condition is missing");
}

#[test]
fn an_exponentially_ill_conditioned_problem_is_right() {
    // u = 1 + F(x)/F(1.1), where F is the integral of exp(50 s²) from -1.
    let primitive = |x: F1024| {
        let terms = (1..900)
            .scan(x, |term, k| Some(std::mem::replace(term, *term * x * x * F1024::from_ratio(50, k))));
        terms.zip(0..).map(|(term, k)| term / F1024::from_int(2 * k + 1)).sum::<F1024>()
    };
    let solution = solve::<F1024>("0.01*u'' = x*u'; u(-1) = 1; u(1.1) = 2", 12).unwrap();
    let (start, end) = (primitive(F1024::from_int(-1)), primitive(F1024::from_ratio(11, 10)));
    for x in [-0.99, 0.0, 1.09].map(F1024::from_f64) {
        let exact = F1024::from_int(1) + (primitive(x) - start) / (end - start);
        assert!((solution.eval(x).unwrap() - exact).abs().to_f64() < 2e-12);
    }
}

#[test]
fn bratu_is_right_to_200_digits() {
    let case = Case::new(34, "1").unwrap();
    [30, 60, 100, 200].into_par_iter().for_each(|digits| {
        let solution = solve::<F1024>(&case.text(), digits).unwrap();
        for x in [0.1, 0.5, 0.77].map(F1024::from_f64) {
            let error = (solution.eval(x).unwrap() - case.exact(x).unwrap()).abs();
            let estimate = solution.error_estimate().unwrap();
            assert!(
                error <= estimate && estimate <= F1024::from_int(10).powi(-(digits as i32)),
                "{digits} digits"
            );
        }
    });
}

#[test]
fn a_guess_picks_the_branch() {
    let middle = |guess| {
        solve::<f64>(&format!("u'' + exp(u) = 0; u(0) = 0; u(1) = 0; guess u = {guess}"), 12)
            .unwrap()
            .eval(0.5)
            .unwrap()
    };
    for (value, side) in [(middle("0"), -1.0), (middle("16*x*(1-x)"), 1.0)] {
        // Both solutions have u(1/2) = 2 ln cosh t, with cosh t = √8 t.
        let cosh = (value / 2.0).exp();
        assert!((cosh - 8_f64.sqrt() * cosh.acosh()).abs() < 1e-11 && side * (value - 1.0) > 0.0);
    }
}

#[test]
fn complex_moduli_are_not_taken_for_squares() {
    let solution = solve::<Complex<f64>>("u' = i*abs(u)^2*u; x in [0, 3]; u(0) = 2*i", 12).unwrap();
    assert!((solution.eval(3.0).unwrap() - Complex::cis(12.0) * Complex::new(0.0, 2.0)).norm() < 2e-12);
    assert_says(solve::<f64>("u' = i*u; x in [0, 1]; u(0) = 1", 12).err(), "complex");
}

#[test]
fn each_failure_is_named() {
    [
        ("u'' + pi^2*u = 0; u(0) = 0; u(1) = 0", "not unique"),
        ("u'' + pi^2*u = 1; u(0) = 0; u(1) = 0", "no solution"),
        ("u'' = 0; u'(0) = 0; u'(1) = 0", "not unique"),
        ("u'' + 3.6*exp(u) = 0; u(0) = 0; u(1) = 0", "fold"),
        ("u' = sqrt(u); x in [0, 1]; u(0) = 0", "may not be unique"),
        ("u' = u^2; x in [0, 2]; u(0) = 1", "blows up near 1"),
        ("u' = ln(x - 2); x in [0, 1]; u(0) = 0", "undefined"),
    ]
    .into_par_iter()
    .for_each(|(text, words)| assert_says(solve::<f64>(text, 12).err(), words));
}

#[test]
fn the_limit_on_work_ends_a_solve() {
    let endless = Text::new("u'' = -u; x in [0, 1e12]; u(0) = 0; u'(0) = 1").ode().unwrap();
    assert!(matches!(endless.solve_to::<f64>(&accuracy(12).effort(1e-3)), Err(SolveError::Limit { .. })));
}

#[test]
fn a_closure_with_a_jump_is_solved() {
    let model = Model::new();
    let (x, u) = (model.variable("x").within(0, 1), model.unknown("u"));
    let step = model.closure(&[x], |x: &[Dual<f64>]| Dual::constant(f64::from(x[0].value() > 0.3)));
    model.equate(u.diff(1), step);
    model.equate(u.at(0), 0);
    let solution = OdeProblem::new(&model).unwrap().solve_to::<f64>(&accuracy(10)).unwrap();
    assert!((solution.eval(1.0).unwrap() - 0.7).abs() < 1e-10);
    assert!((solution.integral(0, 0.0, 1.0).unwrap() - 0.245).abs() < 1e-10);
}
