//! The methods for integrals and Caputo derivatives.

use polyspec_methods::ode::{FredholmGalerkin, MethodOptions, NamedMethod, PiecewiseCollocation};
use polyspec_methods::scalar::{Complex, DoubleDouble, Number, Real};
use polyspec_methods::{Model, OdeProblem, Solution, SolveError};

pub(crate) const METHODS: [NamedMethod; 3] =
    [NamedMethod::PiecewiseCollocation, NamedMethod::ThirdKindCollocation, NamedMethod::FredholmGalerkin];

fn solve(problem: &OdeProblem, name: NamedMethod, degree: usize) -> Result<Solution<f64>, SolveError> {
    problem.solve_with(&*name.build(&MethodOptions::new(degree))?)
}

#[test]
fn a_nonlinear_system_with_every_kind_of_term_is_solved() {
    let model = Model::new();
    let (x, u, v) = (model.variable("x").within(1, 2), model.unknown("u"), model.unknown("v"));
    let operators = |u, v| {
        let [u, v]: [polyspec_methods::Expr<'_>; 2] = [u, v];
        [
            u.diff(2) + u.caputo(0.4) * v + model.integral(1, x, |s| (x - s).cos() * u.diff(1).at(s) * v),
            3 * v + model.integral(2, 1, |s| (-(x - s).abs()).exp() * v.at(s).pow(2)) / 10 - u,
        ]
    };
    // With u = (x - 1)² and v = 1, each term has a closed form.
    let (z, [first, second]) = (x - 1, operators(u, v));
    model.equate(first, 2 + 2 * z.pow(1.6) / model.decimal("2.6").gamma() + 2 * (1 - z.cos()));
    model.equate(second, 3 - (2 - (-z).exp() - (x - 2).exp()) / 10 - z * z);
    model.equate(u.at(1), 0);
    model.equate(u.at(1.5) + u.diff(1).at(2), 2.25);
    let problem = OdeProblem::new(&model).unwrap();
    for name in METHODS {
        let values = solve(&problem, name, 6).unwrap().eval_all(1.7).unwrap();
        assert!((values[0] - 0.49).abs() < 1e-12 && (values[1] - 1.0).abs() < 1e-12, "{name}: {values:?}");
    }
}

#[test]
fn caputo_derivatives_on_pieces_are_exact_in_a_wide_type() {
    let problem = OdeProblem::scalar(
        (0, 2),
        |x, u| u.caputo(1.3) + u * u - 6 * x.pow(1.7) / u.model().decimal("2.7").gamma() - x.pow(6),
        |u| [u.at(0), u.diff(1).at(0)],
    );
    let x = DoubleDouble::from_ratio(17, 10);
    let solution: Solution<DoubleDouble> =
        problem.unwrap().solve_with(&PiecewiseCollocation::new(4, 3)).unwrap();
    assert!((solution.eval(x).unwrap() - x.powi(3)).to_f64().abs() < 1e-27);
}

#[test]
fn fractional_relaxation_converges_as_the_pieces_shrink() {
    let problem = OdeProblem::scalar((0, 1), |_, u| u.caputo(0.5) + u, |u| [u.at(0) - 1]).unwrap();
    let exact = 1f64.exp() * polyspec_methods::scalar::special::erfc(1.0);
    let [coarse, fine] = [4, 16].map(|pieces| {
        let solution: Solution<f64> = problem.solve_with(&PiecewiseCollocation::new(8, pieces)).unwrap();
        (solution.eval(1.0).unwrap() - exact).abs()
    });
    assert!(fine < coarse / 2.0 && fine < 1e-3, "{coarse:e}, then {fine:e}");
}

#[test]
fn a_complex_volterra_equation_converges_spectrally() {
    let problem = OdeProblem::scalar(
        (0, 2),
        |x, u| u - 1 - u.model().i() * u.model().integral(0, x, |s| u.at(s)),
        |_| [],
    );
    let solution: Solution<Complex<f64>> = problem.unwrap().solve_with(&FredholmGalerkin::new(16)).unwrap();
    assert!((solution.eval(1.5).unwrap() - Complex::cis(1.5)).norm() < 1e-13);
}

#[test]
fn singular_kernels_and_eigenvalues_are_refused() {
    let abel = OdeProblem::scalar(
        (0, 1),
        |x, u| u - 1 + u.model().integral(0, x, |s| u.at(s) / (x - s).sqrt()),
        |_| [],
    );
    let resonant =
        OdeProblem::scalar((0, 1), |x, u| u - x - u.model().integral(0, 1, |s| 3 * x * s * u.at(s)), |_| []);
    let (abel, resonant) = (abel.unwrap(), resonant.unwrap());
    for name in METHODS {
        assert!(matches!(solve(&abel, name, 8), Err(SolveError::Unsupported { .. })), "{name}");
        assert!(
            matches!(solve(&resonant, name, 8), Err(SolveError::IllPosed(_) | SolveError::Singular)),
            "{name}"
        );
        assert!(matches!(solve(&abel, name, usize::MAX), Err(SolveError::InvalidOption(_))), "{name}");
    }
}

#[test]
fn an_integrand_that_vanishes_at_the_solution_is_no_singular_kernel() {
    let problem = OdeProblem::scalar(
        (0, 1),
        |x, u| u.diff(1) - 1 - u.model().integral(0, x, |s| u.at(s) - s),
        |u| [u.at(0)],
    )
    .unwrap();
    for name in METHODS {
        assert!((solve(&problem, name, 8).unwrap().eval(0.3).unwrap() - 0.3).abs() < 1e-13, "{name}");
    }
}
