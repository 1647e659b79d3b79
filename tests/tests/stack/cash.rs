use polyspec_methods::SolveError;
use polyspec_problems::cash::{self, Case};
use polyspec_scalar::{DoubleDouble, Real, Scalar};
use polyspec_tests::points;
use rayon::prelude::*;

use crate::solve;

/// Solves to 12 digits, and panics if the answer is wrong.
fn check(case: &Case) -> Result<(), SolveError> {
    let (text, name) = (case.text(), format!("problem {} at {}", case.number(), case.parameter()));
    let solution = solve::<DoubleDouble>(&text, 12)?;
    let (mesh, (lower, upper)) = (solution.mesh(), solution.interval());
    let middles = mesh.windows(2).step_by(1 + mesh.len() / 25).map(|ends| (ends[0] + ends[1]).to_f64() / 2.0);
    let inside = |x: f64| DoubleDouble::from_f64(x).max(lower).min(upper);
    let places: Vec<_> =
        points((lower.to_f64(), upper.to_f64()), 7).into_iter().chain(middles).map(inside).collect();
    // More digits take a wider type and a higher degree, and so another mesh.
    let finer = case
        .exact(lower)
        .is_none()
        .then(|| solve::<DoubleDouble>(&text, 18).unwrap_or_else(|error| panic!("{name}: {error}")));
    let truth =
        |x| finer.as_ref().map_or_else(|| vec![case.exact(x).unwrap()], |finer| finer.eval_all(x).unwrap());
    let pairs: Vec<_> = places.iter().map(|&x| (solution.eval_all(x).unwrap(), truth(x))).collect();
    for unknown in 0..pairs[0].1.len() {
        let error =
            pairs.iter().map(|(u, truth)| (u[unknown] - truth[unknown]).abs().to_f64()).fold(0.0, f64::max);
        let size = pairs.iter().map(|(_, truth)| truth[unknown].abs().to_f64()).fold(1.0, f64::max);
        let estimate = solution.error_estimate().unwrap().to_f64();
        assert!(
            error <= 1e-12 * size && error <= estimate + 1e-18 * size,
            "{name}: error {error:e}, estimate {estimate:e}"
        );
    }
    Ok(())
}

fn refused(cases: &[Case]) -> Vec<(&Case, SolveError)> {
    cases.par_iter().filter_map(|case| Some((case, check(case).err()?))).collect()
}

#[test]
fn the_listed_cases_are_solved_but_for_the_singular_one() {
    let cases = cash::listed();
    assert_eq!(cases.len(), 100);
    assert_eq!(refused(&cases), [(&Case::new(17, "0.01").unwrap(), SolveError::NotUnique)]);
}

#[test]
fn nearly_all_hard_cases_are_solved_and_none_wrongly() {
    let cases = cash::hard();
    let refused = refused(&cases);
    println!("refused: {refused:?}");
    assert!(cases.len() == 99 && refused.len() <= 4);
}
