//! A nonlinear problem on the half line: u″ = u + 3u²/2, with u(0) given and u → 0.
//!
//! Every Laguerre function decays, and the equation is collocated at nodes that spread over the half line. A problem
//! states a bounded interval and two conditions, so the second is put at a point where the solution is below rounding.

use polyspec_laguerre_hermite::Functions;
use polyspec_methods::ode::Collocation;
use polyspec_methods::{OdeProblem, Solution};

const FAR: i32 = 40;

fn exact(x: f64) -> f64 {
    (1.0 + x / 2.0).sinh().powi(-2)
}

fn largest_error(degree: usize) -> Result<f64, Box<dyn std::error::Error>> {
    let problem = OdeProblem::scalar(
        (0, FAR),
        |_, u| u.diff(2) - u - 3 * u * u / 2,
        |u| [u.at(0) - exact(0.0), u.at(FAR)],
    )?;
    let solution: Solution<f64> = problem.solve_with(&Collocation::new(Functions::laguerre(4.0)?, degree))?;
    let mut points = (0..=10 * FAR).map(|i| f64::from(i) / 10.0);
    points.try_fold(0.0, |most: f64, x| Ok(most.max((solution.eval(x)? - exact(x)).abs())))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for degree in [10, 20, 30, 40] {
        println!("degree {degree}: error {:.1e}", largest_error(degree)?);
    }
    Ok(())
}

#[test]
fn it_reaches_twelve_digits() {
    assert!(largest_error(40).unwrap() < 1e-12);
}
