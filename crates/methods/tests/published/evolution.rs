//! The methods for evolution equations, on manufactured solutions.

use polyspec_methods::evolution::{
    Method, MethodOfLines, NamedMethod, Solution, SpaceTimeCollocation, SpaceTimeGalerkin, SteppedGalerkin,
};
use polyspec_methods::ode::MethodOptions;
use polyspec_methods::scalar::{Complex, DoubleDouble, Real, Scalar};
use polyspec_methods::{EvolutionProblem, Expr, Model, SolveError};

type Operator = for<'m> fn(Expr<'m>, Expr<'m>, Expr<'m>) -> Expr<'m>;
type Condition = for<'m> fn(Expr<'m>) -> Expr<'m>;

const DIRICHLET: &[Condition] = &[|u| u.at(1), |u| u.at(3)];
const ROBIN: &[Condition] = &[|u| u.diff(1).at(1), |u| (2 * u + u.diff(1)).at(3)];
const DISPERSIVE: &[Condition] = &[|u| u.at(1), |u| u.at(3), |u| u.diff(1).at(3)];

/// On [1, 3] from t = 1/2 to 1, with the solution sin(x + 2t).
fn manufactured(operator: Operator, conditions: &[Condition]) -> EvolutionProblem {
    let model = Model::new();
    let (x, t, u) = (model.variable("x").within(1, 3), model.time("t").within(0.5, 1), model.unknown("u"));
    let exact = (x + 2 * t).sin();
    model.equate(operator(x, t, u), operator(x, t, exact));
    model.equate((u - exact).at_time(0.5), 0);
    conditions.iter().for_each(|condition| model.equate(condition(u), condition(exact)));
    EvolutionProblem::new(&model).unwrap()
}

/// The largest error, at points that are mostly neither nodes nor steps.
fn error<T: Real>(problem: &EvolutionProblem, method: &dyn Method<T>) -> f64 {
    let solution: Solution<T> = problem.solve_with(method).unwrap();
    let points = (0..=13)
        .flat_map(|i| (0..=7).map(move |k| (T::from_ratio(13 + 2 * i, 13), T::from_ratio(7 + k, 14))));
    points.map(|(x, t)| (solution.eval(x, t).unwrap() - (x + t + t).sin()).abs().to_f64()).fold(0.0, f64::max)
}

#[track_caller]
fn assert_order([coarse, fine]: [f64; 2], least: f64, most: f64) {
    assert!((least..most).contains(&(coarse / fine).log2()), "{coarse:e}, then {fine:e}");
}

#[test]
fn steps_have_second_order_for_any_order_flux_and_family() {
    let fifth: &[Condition] =
        &[|u| u.at(1), |u| u.diff(1).at(1), |u| u.at(3), |u| u.diff(1).at(3), |u| u.diff(2).at(3)];
    let cases: [(Operator, &[Condition]); 8] = [
        (|x, _, u| u.diff_time(1) + x * u.diff(1), &[|u| u.at(1)]),
        (|x, _, u| x * u.diff_time(1) + x.sin() * u.diff(1) - x.exp() * u.diff(2), ROBIN),
        (|_, t, u| u.diff_time(1) + t * u.diff(1) - u.diff(2) + u.pow(3), ROBIN),
        (|_, _, u| (u - u.diff(2)).diff_time(1) + u * u.diff(1), DIRICHLET),
        (|_, _, u| u.diff_time(1) + u.exp().diff(1) + u.diff(3), DISPERSIVE),
        (|_, _, u| u.diff_time(1) - u.diff(3), &[|u| u.at(1), |u| u.at(3), |u| u.diff(1).at(1)]),
        (|_, _, u| u.diff_time(1) + u * u.diff(1) + u.diff(2) + u.diff(4), &fifth[..4]),
        (|_, _, u| u.diff_time(1) + u * u.diff(1) + u.diff(3) - u.diff(5), fifth),
    ];
    for (operator, conditions) in cases {
        let problem = manufactured(operator, conditions);
        for (alpha, beta) in [(0.0, 0.0), (-0.25, 0.25)] {
            let errors = [70, 140]
                .map(|steps| error(&problem, &SteppedGalerkin::jacobi(16, steps, alpha, beta).unwrap()));
            assert_order(errors, 1.8, 2.2);
            assert!(errors[1] < 1e-4, "{errors:?}");
        }
    }
}

#[test]
fn periodic_heat_decays_at_its_rate() {
    let model = Model::new();
    let (x, _, u) = (model.variable("x").within(0, 1), model.time("t").within(0, 0.02), model.unknown("u"));
    model.equate(u.diff_time(1), u.diff(2) - u.diff(1));
    model.equate(u.at_time(0), (2 * model.pi() * x).cos());
    (0..2).for_each(|order| model.equate(u.diff(order).at(0), u.diff(order).at(1)));
    let (problem, k) = (EvolutionProblem::new(&model).unwrap(), std::f64::consts::TAU);
    for name in NamedMethod::ALL {
        let degree = if *name == NamedMethod::MethodOfLines { 48 } else { 16 };
        let u: Solution<f64> =
            problem.solve_with(&*name.build(&MethodOptions::new(degree)).unwrap()).unwrap();
        let error = u.eval(0.1, 0.02).unwrap() - (-0.02 * k * k).exp() * (0.08 * k).cos();
        assert!(error.abs() < 2e-5, "{name}: {error:e}");
        assert!(u.at_time(0.01).unwrap().integral(0, 0.0, 1.0).unwrap().abs() < 2e-5, "{name}");
    }
}

#[test]
fn one_polynomial_in_space_and_time_converges_spectrally_to_any_precision() {
    let linear = manufactured(|x, _, u| x * u.diff_time(1) + u.diff(1) - x.exp() * u.diff(2), ROBIN);
    let dispersive = manufactured(|_, _, u| u.diff_time(1) + u.diff(3), DISPERSIVE);
    let nonlinear = manufactured(
        |_, t, u| u.diff_time(1) - ((1 + t * u * u) * u.diff(1)).diff(1),
        &[|u| (u.diff_time(1) - u.diff(1)).at(1), |u| (u.diff(1) + u.pow(3)).at(3)],
    );
    for (degree, bound) in [(6, 1e-3), (10, 1e-7), (14, 1e-12)] {
        assert!(error::<f64>(&linear, &SpaceTimeGalerkin::new(degree)) < bound);
        assert!(error::<f64>(&dispersive, &SpaceTimeGalerkin::new(degree)) < bound);
        assert!(error::<f64>(&nonlinear, &SpaceTimeCollocation::new(degree)) < 10.0 * bound);
    }
    assert!(error::<DoubleDouble>(&linear, &SpaceTimeGalerkin::new(22).time_degree(16)) < 1e-22);
    assert!(error::<DoubleDouble>(&nonlinear, &SpaceTimeCollocation::new(22).time_degree(16)) < 1e-21);
}

#[test]
fn lines_have_fourth_order_with_integrals_of_any_frequency() {
    let operator: Operator = |x, t, u| {
        let crowding =
            x.model().integral(1, 3, |s| (60 * (s - x)).cos() * u.at(s) + t * u.at(s).pow(2) / (x + s));
        u.diff_time(1) - u.diff(2) + u * u.diff(1) + u * crowding
    };
    let problem = manufactured(operator, ROBIN);
    let errors = [16, 32].map(|cells| error::<f64>(&problem, &MethodOfLines::new(cells, 14)));
    assert_order(errors, 3.5, 5.5);
    assert!(errors[1] < 1e-6, "{errors:?}");
}

#[test]
fn the_stiff_steps_have_fifth_order_on_a_complex_system() {
    let model = Model::new();
    let (_, _, u, v) = (
        model.variable("x").within(0, 1),
        model.time("t").within(0, 2),
        model.unknown("u"),
        model.unknown("v"),
    );
    model.equate(u.diff_time(1), u.diff(2) + model.i() * u * u * u.conj());
    model.equate(v.diff_time(1), v.diff(2) + model.integral(0, 1, |s| u.at(s)));
    for unknown in [u, v] {
        model.equate(unknown.at_time(0), 1);
        (0..2).for_each(|end| model.equate(unknown.diff(1).at(end), 0));
    }
    let (problem, exact) =
        (EvolutionProblem::new(&model).unwrap(), Complex::new(1.0 + 2f64.sin(), 1.0 - 2f64.cos()));
    let error = |steps| {
        let solution: Solution<Complex<f64>> = problem.solve_with(&MethodOfLines::new(6, steps)).unwrap();
        (solution.eval_all(0.4, 2.0).unwrap()[1] - exact).abs()
    };
    assert_order([8, 16].map(error), 4.7, 5.3);
}

#[track_caller]
fn assert_refused(problem: &EvolutionProblem, method: &dyn Method<f64>, words: &str) {
    let message = problem.solve_with::<f64>(method).map(drop).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn ill_posed_problems_and_bad_options_are_refused() {
    let heat: Operator = |_, _, u| u.diff_time(1) - u.diff(2);
    let backward = manufactured(|_, _, u| u.diff_time(1) + u.diff(2), DIRICHLET);
    let one_sided = manufactured(heat, &[|u| u.at(1), |u| u.diff(1).at(1)]);
    for name in NamedMethod::ALL {
        let with = |degree| name.build(&MethodOptions::new(degree)).unwrap();
        assert_refused(&backward, &*with(8), "backward heat");
        assert_refused(&one_sided, &*with(8), "wrong ends");
        assert_refused(&manufactured(heat, &[|u| u.at(1), |u| u.at(2)]), &*with(8), "not at the ends");
        for degree in [0, 1, 100_000, usize::MAX] {
            let refusal = manufactured(heat, DIRICHLET).solve_with::<f64>(&*with(degree));
            assert!(matches!(refusal, Err(SolveError::InvalidOption(_))), "{name}, {degree}");
        }
    }
    for steps in [0, usize::MAX] {
        assert_refused(&manufactured(heat, DIRICHLET), &SteppedGalerkin::new(8, steps), "number of steps");
        assert_refused(&manufactured(heat, DIRICHLET), &MethodOfLines::new(8, steps), "number of steps");
    }
    let reversed = manufactured(|_, _, u| u.diff_time(1) - u.diff(3), DISPERSIVE);
    assert_refused(&reversed, &SteppedGalerkin::new(8, 10), "needs 2 at the left");
    let model = Model::new();
    let (_, _, u) = (model.variable("x").within(0, 1), model.time("t").within(0, 2), model.unknown("u"));
    model.equate(u.diff_time(1), u.diff(2) + u * u);
    model.equate(u.at_time(0), 1);
    (0..2).for_each(|end| model.equate(u.diff(1).at(end), 0));
    let explosion = EvolutionProblem::new(&model).unwrap();
    assert_refused(&explosion, &MethodOfLines::new(8, 50), "blow");
    assert_refused(&explosion, &SpaceTimeCollocation::new(12), "blow");
    assert_refused(&explosion, &SteppedGalerkin::new(8, 100), "blow");
    let fast = manufactured(|_, _, u| u.diff_time(1) + 40 * u * u.diff(1) - u.diff(2) / 100, DIRICHLET);
    [8, 40].iter().for_each(|&steps| assert_refused(&fast, &SteppedGalerkin::new(24, steps), "unstable"));
}

#[test]
fn a_problem_outside_the_class_is_refused_with_the_reason() {
    let (stepped, lines) = (SteppedGalerkin::new(8, 10), MethodOfLines::new(8, 2));
    let cases: [(Operator, &dyn Method<f64>, &str); 6] = [
        (|_, _, u| u.diff_time(1) - u.exp() * u.diff(2), &stepped, "highest derivative"),
        (|_, _, u| u.diff_time(1) - u.diff(2) + u * u, &SpaceTimeGalerkin::new(8), "stepped-galerkin can"),
        (
            |x, _, u| u.diff_time(1) - u.diff(2) + x.model().integral(1, 3, |s| u.at(s)),
            &stepped,
            "differential",
        ),
        (
            |x, _, u| u.diff_time(1) - u.diff(2) + x.model().integral(1, x, |s| u.at(s)),
            &lines,
            "whole interval",
        ),
        (
            |x, _, u| u.diff_time(1) - u.diff(2) + x.model().integral(1, 3, |s| (x * u.at(s)).sin()),
            &lines,
            "kernels times",
        ),
        (
            |x, _, u| u.diff_time(1) - u.diff(2) + x.model().integral(1, 3, |s| (x - s).abs().ln() * u.at(s)),
            &lines,
            "singular",
        ),
    ];
    cases.into_iter().for_each(|(operator, method, words)| {
        assert_refused(&manufactured(operator, DIRICHLET), method, words)
    });
    let dispersive = manufactured(|_, _, u| u.diff_time(1) + u.diff(3), DISPERSIVE);
    assert_refused(&dispersive, &SpaceTimeCollocation::new(8), "order 2 in space");
}
