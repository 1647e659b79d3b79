//! Every example solves to its exact solution.

use polyspec_methods::Solution;
use polyspec_methods::ode::{Collocation, Galerkin, PiecewiseBernstein};
use polyspec_problems::{by_name, names};

#[test]
fn the_papers_exact_solutions_solve_their_problems() {
    let papers = [
        "composite-bernstein-ivp/",
        "dual-bernstein-bvp/",
        "jacobi-collocation-third-order/",
        "jacobi-gauss-bvp/",
    ];
    for name in names().filter(|name| papers.iter().any(|paper| name.starts_with(paper))) {
        let example = by_name(&name).unwrap();
        let solution: Result<Solution<f64>, _> = match name.as_str() {
            "composite-bernstein-ivp/3" | "composite-bernstein-ivp/4" => example
                .problem()
                .solve_with(&PiecewiseBernstein::new(8, 8).highest_derivatives_at_start(vec![0.0])),
            "jacobi-gauss-bvp/4.3" => {
                example.problem().solve_with(&Collocation::jacobi(12, 0.0, 0.0).unwrap())
            }
            _ => example.problem().solve_with(&Collocation::jacobi(40, 0.0, 0.0).unwrap()),
        };
        let solution = solution.unwrap_or_else(|error| panic!("{name}: {error}"));
        for x in [0.0, 0.37, 1.0] {
            let error = solution.eval(x).unwrap() - example.exact(x).unwrap()[0];
            assert!(error.abs() < 1e-11, "{name} is off by {error:e} at {x}");
        }
    }
}

#[test]
fn every_name_builds_and_a_wrong_one_gets_the_nearest() {
    assert!(names().all(|name| by_name(&name).unwrap().name() == name));
    assert!(
        by_name("jacobi-gaus-bvp/4.2").unwrap_err().to_string().contains("nearest are jacobi-gauss-bvp/4.2")
    );
}

#[test]
fn the_exact_solutions_solve_the_fractional_and_integral_problems() {
    let papers = ["adaptive-fractional-bvp/", "laouar-thesis/"];
    for name in names().filter(|name| papers.iter().any(|paper| name.starts_with(paper))) {
        let example = by_name(&name).unwrap();
        let Some(exact) = example.exact(0.6) else { continue };
        let method = polyspec_methods::ode::PiecewiseCollocation::new(40, 1);
        let solution: Solution<f64> =
            example.problem().solve_with(&method).unwrap_or_else(|error| panic!("{name}: {error}"));
        // Half of them have a fractional power at 0, which limits the accuracy.
        let error = solution.eval(0.6).unwrap() - exact[0];
        assert!(error.abs() < 1e-2, "{name} is off by {error:e}");
    }
}

#[test]
fn galerkin_finds_the_exact_solutions_of_the_high_order_examples() {
    let papers = [
        "bernstein-galerkin",
        "chebyshev-odd",
        "dual-petrov",
        "generalized",
        "harmonic",
        "jacobi-even",
        "jacobi-sixth",
    ];
    for name in names().filter(|name| papers.iter().any(|paper| name.starts_with(paper))) {
        let example = by_name(&name).unwrap();
        let solution: Result<Solution<f64>, _> =
            example.problem().solve_with(&Galerkin::jacobi(26, 0.0, 0.0).unwrap());
        let found = solution.unwrap_or_else(|error| panic!("{name}: {error}")).eval_all(0.37).unwrap();
        for (found, exact) in found.into_iter().zip(example.exact(0.37).unwrap()) {
            assert!((found - exact).abs() < 1e-11, "{name} is off by {:e}", found - exact);
        }
    }
}

#[test]
fn the_closed_forms_of_the_cash_problems_are_their_solutions() {
    let mut checked = 0;
    for number in 1..=35 {
        // Two values, so that a slip in a power of the parameter cannot hide.
        for case in ["0.3", "0.07"].map(|eps| polyspec_problems::cash::Case::new(number, eps).unwrap()) {
            if case.exact(0.0).is_none() {
                continue;
            }
            let problem = case.problem().unwrap();
            let (solution, (lower, upper)) = (problem.solve::<f64>().unwrap(), problem.interval::<f64>());
            for x in [0.0, 0.13, 0.52, 0.77, 1.0].map(|t| lower * (1.0 - t) + upper * t) {
                let (found, exact) = (solution.eval(x).unwrap(), case.exact(x).unwrap());
                assert!((found - exact).abs() < 1e-10, "{case:?} at {x}: {found}, not {exact}");
            }
            checked += 1;
        }
    }
    assert_eq!(checked, 2 * 22);
}
