//! A thousand solves of Bratu's problem u'' + λ exp(u) = 0, on one thread and then on all.

use std::time::Instant;

use polyspec_methods::{OdeProblem, SolveError};
use rayon::prelude::*;

/// u(1/2) at the k-th value of λ, up to just below the fold at 3.5138.
fn height(k: u32) -> Result<f64, SolveError> {
    let lambda = 3.5 * f64::from(k) / 1000.0;
    let problem = OdeProblem::scalar((0, 1), |_, u| u.diff(2) + lambda * u.exp(), |u| [u.at(0), u.at(1)])?;
    problem.solve::<f64>()?.eval(0.5)
}

fn main() -> Result<(), SolveError> {
    let start = Instant::now();
    let in_turn: Vec<f64> = (1..=1000).map(height).collect::<Result<_, _>>()?;
    let (one_thread, start) = (start.elapsed(), Instant::now());
    let at_once: Vec<f64> = (1..=1000).into_par_iter().map(height).collect::<Result<_, _>>()?;
    println!(
        "one thread: {one_thread:.0?}; {} threads: {:.0?}",
        rayon::current_num_threads(),
        start.elapsed()
    );
    assert_eq!(in_turn, at_once);
    println!("at λ = 3.5, u(1/2) = {}", at_once[999]);
    Ok(())
}
