//! From text or a model to verified digits.

mod cash;
mod eigen;
mod evolution;
mod integral;
mod manufactured;
mod ordinary;

use polyspec_equations::Text;
use polyspec_methods::{Accuracy, Solution, SolveError};
use polyspec_scalar::{F1024, Scalar};
use polyspec_tests::Measured;

/// A share of the usual limit on work, so that a regression fails soon.
fn accuracy(digits: u32) -> Accuracy {
    Accuracy::digits(digits).effort(0.5)
}

fn solve<S: Scalar>(text: &str, digits: u32) -> Result<Solution<S>, SolveError> {
    Text::new(text).ode().unwrap_or_else(|error| panic!("{error}")).solve_to(&accuracy(digits))
}

/// A formula in `x` at a point, in 1024 bits.
fn formula(text: &str, x: f64) -> F1024 {
    Text::new(format!("s in [0, 1]; x = {x:.800e}")).values(&[text]).unwrap_or_else(|error| panic!("{error}"))
        [0]
}

/// The known answers are rounded to `f64` themselves, which an estimate need not cover.
#[track_caller]
fn assert_honest(name: &str, Measured { error, estimate, .. }: Measured, tolerance: f64) {
    assert!(
        error <= tolerance && error <= estimate + 1e-14,
        "{name}: error {error:e}, estimate {estimate:e}"
    );
}

#[track_caller]
fn assert_says(error: Option<impl ToString>, words: &str) {
    let message = error.map_or("no error".into(), |error| error.to_string());
    assert!(message.contains(words), "expected `{words}` in: {message}");
}
