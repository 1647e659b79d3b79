//! The published methods on problems of their classes that are not in their papers.

mod evolution;
mod galerkin;
mod multivariate;
mod nonlocal;

use polyspec_methods::ode::{
    Collocation, DualBernsteinIteration, Method, MethodOptions, NamedMethod, PiecewiseBernstein,
};
use polyspec_methods::scalar::Complex;
use polyspec_methods::{Model, OdeProblem, Solution, SolveError};
use polyspec_polys::{Bernstein, Domain, Family, Interval, Recurrence};

fn solve(problem: &OdeProblem, method: &dyn Method<f64>) -> Result<Solution<f64>, SolveError> {
    problem.solve_with(method)
}

fn legendre(degree: usize) -> impl Method<f64> {
    Collocation::jacobi(degree, 0.0, 0.0).unwrap()
}

/// The largest error of the first unknown.
fn error(problem: &OdeProblem, method: &dyn Method<f64>, exact: fn(f64) -> f64) -> f64 {
    let (solution, (lower, upper)) = (solve(problem, method).unwrap(), problem.interval());
    let points = Interval::new(lower, upper).unwrap().equispaced(101);
    points.into_iter().map(|x| (solution.eval(x).unwrap() - exact(x)).abs()).fold(0.0, f64::max)
}

/// u = sin x, v = cos x and w = u v, from equations of orders 2, 1 and 0.
fn mixed_orders() -> OdeProblem {
    let model = Model::new();
    model.variable("x").within(0, 2);
    let (u, v, w) = (model.unknown("u"), model.unknown("v"), model.unknown("w"));
    model.equate(w, u * v);
    model.equate(u.diff(2), v.diff(1));
    model.equate(v.diff(1) * (1 + v), -u - w);
    model.equate(u.at(0), 0);
    model.equate(u.diff(1).at(0) + v.at(0), 2);
    model.equate(v.at(0), 1);
    OdeProblem::new(&model).unwrap()
}

#[test]
fn collocation_converges_spectrally_on_a_nonlinear_robin_problem() {
    let problem = OdeProblem::scalar(
        (1, 3),
        |_, u| u.diff(2) - 2 * u.pow(3),
        |u| [u.at(1) - u.diff(1).at(1) - 2, 2 * u.at(2) - 1],
    )
    .unwrap();
    let errors = [8, 16, 32]
        .map(|degree| error(&problem, &Collocation::jacobi(degree, 0.5, -0.3).unwrap(), f64::recip));
    assert!(errors[1] < 1e-3 * errors[0] && errors[2] < 1e-13, "{errors:?}");
}

#[test]
fn systems_of_mixed_orders_are_collocated_and_marched() {
    assert!(error(&mixed_orders(), &PiecewiseBernstein::new(9, 16), f64::sin) < 1e-12);
    assert!(error(&mixed_orders(), &legendre(22), f64::sin) < 1e-13);
}

#[test]
fn collocation_finds_constants_and_takes_integral_conditions_and_guesses() {
    let model = Model::new();
    let (x, u, lambda) = (model.variable("x"), model.unknown("u"), model.parameter("lambda", 35));
    model.equate(u.diff(2) + lambda * u, 0);
    model.equate(u.at(0), 0);
    model.equate(u.at(1), 0);
    model.equate(model.integral(0, 1, |s| u.at(s).pow(2)), 1);
    model.guess(u, 12 * x * (1 - x) * (1 - 2 * x));
    let solution = solve(&OdeProblem::new(&model).unwrap(), &legendre(30)).unwrap();
    assert!((solution.parameters()[0] - std::f64::consts::TAU.powi(2)).abs() < 1e-11);
}

#[test]
fn complex_problems_are_solved_as_real_pairs() {
    let wave = OdeProblem::scalar((0, 2), |x, u| u.diff(1) - x.model().i() * u, |u| [u.at(0) - 1]).unwrap();
    for method in [&legendre(18) as &dyn Method<f64>, &PiecewiseBernstein::new(8, 16)] {
        let solution: Solution<Complex<f64>> = wave.solve_with(method).unwrap();
        assert!((solution.eval(2.0).unwrap() - Complex::cis(2.0)).norm() < 1e-12);
    }
}

#[derive(Clone, Debug)]
struct Hermite;

impl Family for Hermite {
    type Real = f64;

    fn support(&self) -> Domain<f64> {
        Domain::Line
    }

    fn recurrence(&self, k: usize) -> Recurrence<f64> {
        Recurrence { a: 2.0, b: 0.0, c: 2.0 * k as f64 }
    }

    fn weight(&self, x: f64) -> f64 {
        (-x * x).exp()
    }

    fn mass(&self) -> Option<f64> {
        Some(std::f64::consts::PI.sqrt())
    }
}

#[test]
fn collocation_takes_any_basis_and_a_singular_end() {
    let lane_emden = OdeProblem::scalar(
        (0, 2),
        |x, u| u.diff(2) + 2 * u.diff(1) / x + u,
        |u| [u.at(0) - 1, u.diff(1).at(0)],
    )
    .unwrap();
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { x.sin() / x };
    assert!(error(&lane_emden, &Collocation::new(Hermite, 14), sinc) < 1e-12);
    assert!(
        error(&lane_emden, &Collocation::new(Bernstein::on(Interval::new(0.0, 2.0).unwrap()), 14), sinc)
            < 1e-12
    );
}

#[test]
fn marching_has_the_order_of_its_node_count() {
    let problem =
        OdeProblem::scalar((0, 1), |_, u| u.diff(2) - 2 * u * u.diff(1), |u| [u.at(0), u.diff(1).at(0) - 1])
            .unwrap();
    for degree in [3, 4, 6] {
        let [coarse, fine] =
            [32, 64].map(|pieces| error(&problem, &PiecewiseBernstein::new(degree, pieces), f64::tan));
        assert!(
            ((coarse / fine).log2() - (degree - 1) as f64).abs() < 0.3,
            "degree {degree}: {coarse:e}, {fine:e}"
        );
    }
}

#[test]
fn the_iteration_takes_any_order_interval_and_split_of_the_conditions() {
    let fifth = OdeProblem::scalar(
        (-1, 0.5),
        |x, u| (2 + x) * u.diff(5) - (2 + x) * u * u * (-x).exp(),
        |u| {
            let (left, right) = (u.model().constant(-1.0).exp(), u.model().constant(0.5).exp());
            [
                u.at(-1) - left,
                u.diff(1).at(-1) - left,
                u.at(0.5) - right,
                u.diff(1).at(0.5) - right,
                u.diff(2).at(0.5) - right,
            ]
        },
    )
    .unwrap();
    for degree in [18, 40] {
        assert!(error(&fifth, &DualBernsteinIteration::new(degree), f64::exp) < 1e-11);
    }
    let backwards = OdeProblem::scalar((-1, 0), |_, u| u.diff(1) - u, |u| [u.at(0) - 1]).unwrap();
    assert!(error(&backwards, &DualBernsteinIteration::new(20), f64::exp) < 1e-14);
}

#[track_caller]
fn assert_refused(problem: &OdeProblem, method: &dyn Method<f64>, words: &str) {
    let message = solve(problem, method).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_problem_outside_the_class_is_refused_with_a_method_that_takes_it() {
    let helmholtz =
        |k: f64| OdeProblem::scalar((0, 1), |_, u| u.diff(2) + k * u - 1, |u| [u.at(0), u.at(1)]).unwrap();
    let neumann =
        OdeProblem::scalar((0, 1), |_, u| u.diff(2) - u - 1, |u| [u.at(0), u.diff(1).at(1)]).unwrap();
    let implicit = OdeProblem::scalar((0, 1), |_, u| u.diff(1).exp() - 2 - u, |u| [u.at(0)]).unwrap();
    let iteration = DualBernsteinIteration::new(16);
    for (problem, words) in [
        (&helmholtz(20.0), "does not settle"),
        (&neumann, "consecutive"),
        (&implicit, "linear in its highest"),
        (&mixed_orders(), "one real"),
    ] {
        assert_refused(problem, &iteration, words);
        assert_refused(problem, &iteration, "jacobi-collocation can");
        assert!(solve(problem, &legendre(16)).is_ok());
    }
    assert_refused(&neumann, &PiecewiseBernstein::new(4, 4), "initial values");
    let fractional = OdeProblem::scalar((0, 1), |_, u| u.caputo(0.5) + u, |u| [u.at(0) - 1]).unwrap();
    for method in NamedMethod::ALL.iter().filter(|method| !nonlocal::METHODS.contains(method)) {
        assert_refused(
            &fractional,
            &*method.build(&MethodOptions::new(8)).unwrap(),
            "the adaptive solver can",
        );
    }
}

#[test]
fn what_has_no_solution_and_bad_options_are_refused() {
    let resonant =
        OdeProblem::scalar((0, 1), |x, u| u.diff(2) + x.model().pi().pow(2) * u - 1, |u| [u.at(0), u.at(1)])
            .unwrap();
    assert_refused(&resonant, &legendre(24), "singular");
    let blow_up = OdeProblem::scalar((0, 2), |_, u| u.diff(1) - u * u, |u| [u.at(0) - 1]).unwrap();
    assert_refused(&blow_up, &PiecewiseBernstein::new(6, 16), "not resolved near");
    assert_refused(&blow_up, &PiecewiseBernstein::new(6, 0), "pieces");
    assert_refused(&resonant, &legendre(1), "from 2 to");
    assert_refused(&resonant, &legendre(usize::MAX), "from 2 to");
    assert_refused(&resonant, &Collocation::jacobi(4, 0.0, 0.0).unwrap().nodes(vec![0.5]), "need 3 nodes");
    assert!("galerkn".parse::<NamedMethod>().unwrap_err().to_string().contains("jacobi-collocation"));
    assert!(NamedMethod::DualBernstein.build(&MethodOptions::<f64>::new(8).pieces(2)).is_err());
}
