//! The Galerkin methods and their bases.

use polyspec_methods::galerkin::{ClampedSquare, FittedBasis, Functional, WeightedBasis};
use polyspec_methods::ode::{Galerkin, Method, MethodOptions, NamedMethod, PetrovGalerkin, TestSpace};
use polyspec_methods::scalar::{DoubleDouble, Number, Real, Scalar};
use polyspec_methods::{Expr, Model, OdeProblem, Solution, SolveError};
use polyspec_polys::{Domain, Family, Interval, Jacobi, Recurrence, Series};

use crate::{error, mixed_orders, solve};

const BANDED: [&str; 3] = ["petrov-galerkin", "generalized-jacobi", "dual-petrov-galerkin"];
const DENSE: [&str; 3] = ["galerkin", "tau", "bernstein-galerkin"];

fn named<T: Real>(name: &str, degree: usize) -> Box<dyn Method<T>> {
    name.parse::<NamedMethod>().unwrap().build(&MethodOptions::new(degree)).unwrap()
}

/// Its pole at -1 makes the error on [0, 2] fall like (2 + √3)⁻ᴺ.
fn pole(x: f64) -> f64 {
    1.0 / (1.0 + x)
}

/// An equation on [0, 2] with variable coefficients and the solution [`pole`], given the derivatives (order, point).
fn with_pole(given: &[(usize, f64)]) -> OdeProblem {
    fn operator<'m>(x: Expr<'m>, u: Expr<'m>, order: usize) -> Expr<'m> {
        (2 + x.sin()) * u.diff(order) + x * u.diff(order - 1) / 4 + (-x).exp() * u / 3
    }
    let model = Model::new();
    let (x, u) = (model.variable("x").within(0, 2), model.unknown("u"));
    let exact = 1 / (1 + x);
    model.equate(operator(x, u, given.len()), operator(x, exact, given.len()));
    given.iter().for_each(|&(k, point)| model.equate(u.diff(k).at(point), exact.diff(k).at(point)));
    OdeProblem::new(&model).unwrap()
}

fn clamped(lower: usize, upper: usize) -> OdeProblem {
    with_pole(&(0..lower).map(|k| (k, 0.0)).chain((0..upper).map(|k| (k, 2.0))).collect::<Vec<_>>())
}

#[test]
fn every_method_converges_at_the_rate_that_a_pole_sets() {
    for (lower, upper) in [(1, 0), (1, 1), (1, 2), (3, 0), (2, 2), (3, 2), (3, 4), (4, 4)] {
        let (problem, order) = (clamped(lower, upper), lower + upper);
        for name in BANDED.into_iter().chain(DENSE).filter(|name| !name.starts_with("dual") || order % 2 == 1)
        {
            let [coarse, fine] = [8, 16].map(|extra| error(&problem, &*named(name, order + extra), pole));
            // A power of N, which depends on the order, still shifts the rate from 3.7 at these degrees.
            let rate = (coarse / fine).powf(1.0 / 8.0);
            assert!((2.0..6.0).contains(&rate), "{name}, ({lower}, {upper}): {coarse:e}, {fine:e}");
            let last = error(&problem, &*named(name, if name.starts_with("bern") { 30 } else { 60 }), pole);
            assert!(
                last < if name.starts_with("bern") { 1e-7 } else { 1e-11 },
                "{name}, ({lower}, {upper}): {last:e}"
            );
        }
    }
}

#[test]
fn any_linear_conditions_keep_full_accuracy_at_a_high_degree() {
    let cases: [&[(usize, f64)]; 7] = [
        &[(0, 1.0)],
        &[(1, 0.0), (1, 2.0)],
        &[(0, 1.0), (1, 1.0)],
        &[(0, 0.0), (0, 0.7), (0, 2.0)],
        &[(0, 0.0), (2, 0.0), (0, 2.0), (2, 2.0)],
        &[(0, 0.0), (1, 0.0), (2, 2.0), (3, 2.0)],
        &[(0, 0.0), (2, 0.0), (4, 0.0), (0, 2.0), (2, 2.0), (4, 2.0)],
    ];
    for given in cases {
        for (name, degree) in [("petrov-galerkin", 50), ("petrov-galerkin", 2000), ("galerkin", 50)] {
            let found = error(&with_pole(given), &*named(name, degree), pole);
            assert!(found < 1e-11, "{name} at degree {degree}, {given:?}: {found:e}");
        }
    }
    let periodic = OdeProblem::scalar(
        (0.0, std::f64::consts::TAU),
        |x, u| u.diff(2) - u + 2 * x.sin(),
        |u| [0, 1].map(|k| u.diff(k).at(0) - u.diff(k).at(std::f64::consts::TAU)),
    );
    assert!(error(&periodic.unwrap(), &*named("petrov-galerkin", 500), f64::sin) < 1e-13);
}

#[test]
fn a_thin_layer_is_resolved_by_a_high_degree() {
    let layer =
        OdeProblem::scalar((0, 1), |_, u| 1e-6 * u.diff(2) + u.diff(1), |u| [u.at(0) - 1, u.at(1)]).unwrap();
    for name in &BANDED[..2] {
        let solution = solve(&layer, &*named(name, 8000)).unwrap();
        assert!((solution.eval(2e-6).unwrap() - (-2.0f64).exp()).abs() < 1e-9, "{name}");
    }
}

#[test]
fn a_wider_type_gives_more_digits() {
    for name in BANDED.into_iter().chain(["galerkin"]) {
        let solution: Solution<DoubleDouble> = clamped(2, 1).solve_with(&*named(name, 64)).unwrap();
        let found = solution.eval(DoubleDouble::from_ratio(1, 2)).unwrap() - DoubleDouble::from_ratio(2, 3);
        assert!(found.abs().to_f64() < 1e-29, "{name}: {found:e}");
    }
}

#[test]
fn polynomial_coefficients_keep_the_band_and_factors_serve_other_loads() {
    let airy = OdeProblem::scalar((0, 1), |x, u| u.diff(2) - x * u, |u| [u.at(0), u.diff(1).at(1) + u.at(1)])
        .unwrap();
    let factors = PetrovGalerkin::<f64>::chebyshev(300).factor(&airy).unwrap();
    assert!(factors.matrix().lower() + factors.matrix().upper() <= 8);
    for k in [1.0, -3.0] {
        let solution = factors.solve(&|x| (k * k - x) * (k * x).exp(), &[1.0, (k + 1.0) * k.exp()]).unwrap();
        assert!((solution.eval(0.3).unwrap() - (0.3 * k).exp()).abs() < 1e-14);
    }
    assert!(factors.solve(&|_| 1.0, &[0.0]).is_err() && factors.solve(&f64::ln, &[0.0; 2]).is_err());
}

#[test]
fn banded_and_dense_galerkin_are_one_method() {
    let [banded, dense] =
        ["generalized-jacobi", "galerkin"].map(|name| solve(&clamped(2, 2), &*named(name, 7)).unwrap());
    assert!((banded.eval(0.6).unwrap() - dense.eval(0.6).unwrap()).abs() < 1e-14);
    assert!((banded.eval(0.6).unwrap() - pole(0.6)).abs() > 1e-6);
}

#[test]
fn nonlinear_systems_agree_with_the_adaptive_solver() {
    let model = Model::new();
    let (x, p, q) = (model.variable("x").within(1, 2), model.unknown("p"), model.unknown("q"));
    model.equate((1 + x) * q.diff(3) + p.diff(1) * q, x.cos());
    model.equate(p.diff(3), p * q.diff(2) + 1);
    [p.at(1), p.at(2) - 1, 2 * p.diff(1).at(2) - 1, q.at(1) - 1, q.at(2), q.diff(1).at(1)]
        .into_iter()
        .for_each(|condition| model.equate(condition, 0));
    let problem = OdeProblem::new(&model).unwrap();
    let reference = problem.solve::<f64>().unwrap().eval_all(1.4).unwrap();
    for space in [TestSpace::Trial, TestSpace::Polynomials, TestSpace::WeakSlopes] {
        let [coarse, fine] = [7, 18].map(|degree| {
            let found = solve(&problem, &Galerkin::bernstein(degree).test_space(space))
                .unwrap()
                .eval_all(1.4)
                .unwrap();
            (found[0] - reference[0]).abs() + (found[1] - reference[1]).abs()
        });
        assert!(fine < 1e-11 && coarse > 1e4 * fine && coarse < 1e-2, "{space:?}: {coarse:e}, {fine:e}");
    }
    assert!(error(&mixed_orders(), &*named("galerkin", 20), f64::sin) < 1e-12);
}

/// Chebyshev's second kind on [0, 2], or Hermite's polynomials, from a recurrence and a weight alone.
#[derive(Clone, Debug)]
struct Contributed {
    is_bounded: bool,
}

impl Family for Contributed {
    type Real = f64;

    fn support(&self) -> Domain<f64> {
        if self.is_bounded { Interval::new(0.0, 2.0).unwrap().into() } else { Domain::Line }
    }

    fn recurrence(&self, k: usize) -> Recurrence<f64> {
        Recurrence { a: 2.0, b: 0.0, c: if self.is_bounded { 1.0 } else { 2.0 * k as f64 } }
    }

    fn weight(&self, x: f64) -> f64 {
        if self.is_bounded { (x * (2.0 - x)).sqrt() } else { (-x * x).exp() }
    }

    fn mass(&self) -> Option<f64> {
        Some(if self.is_bounded { std::f64::consts::FRAC_PI_2 } else { std::f64::consts::PI.sqrt() })
    }
}

#[test]
fn a_contributed_family_works() {
    assert!(error(&clamped(1, 1), &Galerkin::new(Contributed { is_bounded: true }, 30), pole) < 1e-13);
    assert!(error(&clamped(1, 1), &Galerkin::new(Contributed { is_bounded: false }, 10), pole) < 1e-5);
}

#[test]
fn a_singular_problem_is_an_error_even_if_its_data_are_consistent() {
    for load in [0, 1] {
        let resonant = OdeProblem::scalar(
            (0, 1),
            |x, u| u.diff(2) + x.model().pi().pow(2) * u - load,
            |u| [u.at(0), u.at(1)],
        );
        let floating =
            OdeProblem::scalar((0, 1), |_, u| u.diff(2) - load, |u| [0, 1].map(|end| u.diff(1).at(end)));
        let repeated = OdeProblem::scalar(
            (0, 1),
            |_, u| u.diff(2) + u - load,
            |u| [u.at(0) + u.at(1), 3 * u.at(0) + 3 * u.at(1)],
        );
        for problem in [resonant, floating, repeated].map(Result::unwrap) {
            for name in BANDED.into_iter().chain(DENSE) {
                assert!(solve(&problem, &*named(name, 24)).is_err(), "{name} with the load {load}");
            }
        }
    }
    let unstable =
        OdeProblem::scalar((0, 1), |_, u| u.diff(2) - 3600 * u, |u| [u.at(0) - 1, u.diff(1).at(0) + 60])
            .unwrap();
    for name in ["petrov-galerkin", "generalized-jacobi", "galerkin"] {
        assert!(solve(&unstable, &*named(name, 100)).is_err(), "{name}");
    }
}

#[test]
fn a_refusal_names_a_method_that_takes_the_problem() {
    let nonlinear = OdeProblem::scalar((0, 1), |_, u| u.diff(1) + u * u, |u| [u.at(0) - 1]).unwrap();
    let rough = OdeProblem::scalar((0, 1), |x, u| u.diff(1) + x.sqrt() * u, |u| [u.at(0) - 1]).unwrap();
    let singular =
        OdeProblem::scalar((0, 1), |x, u| u.diff(2) + u.diff(1) / x - 1, |u| [u.diff(1).at(0), u.at(1)])
            .unwrap();
    for (name, problem, cause) in [
        ("dual-petrov-galerkin", clamped(2, 2), "even"),
        ("dual-petrov-galerkin", with_pole(&[(0, 1.0)]), "inside"),
        ("generalized-jacobi", with_pole(&[(1, 0.0), (0, 2.0)]), "consecutive"),
        ("petrov-galerkin", nonlinear, "nonlinear"),
        ("petrov-galerkin", rough, "rough"),
        ("petrov-galerkin", singular, "infinite"),
        ("petrov-galerkin", mixed_orders(), "one real"),
    ] {
        let Err(SolveError::Unsupported { reason, alternative, .. }) = solve(&problem, &*named(name, 16))
        else {
            panic!("{name} does not refuse a problem that is {cause}");
        };
        assert!(reason.contains(cause) && solve(&problem, &*named(alternative, 16)).is_ok(), "{reason}");
    }
    for name in BANDED.into_iter().chain(DENSE) {
        for degree in [0, 2, usize::MAX] {
            assert!(
                solve(&clamped(2, 1), &*named(name, degree)).unwrap_err().to_string().contains("from 3 to")
            );
        }
        assert!(error(&clamped(2, 1), &*named(name, 3), pole) < 0.5, "{name}");
    }
}

#[test]
fn a_basis_fitted_to_random_conditions_meets_them() {
    let (mut random, family) = (fastrand::Rng::with_seed(4), Jacobi::new(0.3, -0.6).unwrap());
    for _ in 0..50 {
        let mut term =
            || (random.f64() + 0.5, random.usize(0..3), [-1.0, 1.0, random.f64()][random.usize(0..3)]);
        let conditions: Vec<_> = (0..3)
            .map(|k| {
                let (factor, order, point) = term();
                Functional::derivative(k, -0.5).plus(factor, order, point)
            })
            .collect();
        let fitted = FittedBasis::new(&family, 30, &conditions).unwrap();
        let (stencil, lifting) = (fitted.stencil().to_dense(), fitted.lifting(&[0.0, 1.0, 2.0]).unwrap());
        assert_eq!(polyspec_linalg::Qr::new(&stencil).unwrap().rank(1e-10), 28);
        for (k, condition) in conditions.iter().enumerate() {
            let row = ndarray::Array1::from(condition.of_basis(&family, 30));
            let bounds = row.abs().dot(&stencil.abs());
            assert!(row.dot(&stencil).iter().zip(bounds).all(|(value, bound)| value.abs() <= 1e-11 * bound));
            assert!((row.iter().zip(&lifting).map(|(a, b)| a * b).sum::<f64>() - k as f64).abs() < 1e-10);
        }
    }
}

#[test]
fn operational_matrices_agree_with_direct_differentiation() {
    let (interval, count, x) = (Interval::new(-1.0, 2.0).unwrap(), 7, 0.4);
    for (p, q) in [(2, 2), (3, 2), (0, 3), (1, 4)] {
        let generalized = WeightedBasis::<f64>::generalized(interval, p, q).unwrap();
        for basis in [generalized, WeightedBasis::new(Jacobi::legendre().on(interval), p, q).unwrap()] {
            let slopes =
                basis.derivative_matrix(count).unwrap().dot(&ndarray::Array1::from(basis.values(x, count)));
            for k in 0..count {
                let function = |x| basis.values(x, count)[k];
                let mut direct =
                    Series::interpolate(Jacobi::chebyshev().on(interval), k + p + q, function).unwrap();
                let slope = slopes[k] + basis.derivative_remainder(x, count)[k];
                assert!((slope - direct.derivative().eval(x)).abs() < 1e-10, "({p}, {q}), function {k}");
                for order in (0..=p + q).filter(|_| basis == generalized) {
                    let banded = basis.banded_derivative(order, count).unwrap();
                    let column =
                        Series::new(banded.target(), banded.matrix().to_dense().column(k).to_vec()).unwrap();
                    assert!((column.eval(x) - direct.eval(x)).abs() < 1e-8 * (1.0 + direct.eval(x).abs()));
                    direct = direct.derivative();
                }
            }
        }
    }
}

#[test]
fn the_square_converges_spectrally_and_refuses_resonance() {
    let (side, pi) = (Interval::unit(), std::f64::consts::PI);
    // Neither even nor odd, so that all four parities take part.
    let shape = |x: f64| {
        ((pi * x).sin() * x.exp(), ((1.0 - pi * pi) * (pi * x).sin() + 2.0 * pi * (pi * x).cos()) * x.exp())
    };
    let load = |x, y| 3.0 * shape(x).0 * shape(y).0 - shape(x).1 * shape(y).0 - shape(x).0 * shape(y).1;
    let [coarse, fine] = [8, 19].map(|degree| {
        let solution = ClampedSquare::new(side, &[3.0, 1.0], degree).unwrap().solve(&load).unwrap();
        (solution.eval(0.3, 0.8).unwrap() - shape(0.3).0 * shape(0.8).0).abs()
    });
    assert!(coarse < 1e-5 && coarse > 1e-9 && fine < 1e-14, "{coarse:e}, {fine:e}");
    assert!(ClampedSquare::new(side, &[-2.0 * pi * pi, 1.0], 24).is_err());
    assert!(ClampedSquare::new(side, &[0.0, 1.0], 100_000).is_err());
}
