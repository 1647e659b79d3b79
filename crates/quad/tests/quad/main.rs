//! Rules, integrals and projections against closed forms and higher precision.

mod adaptive;
mod contributed;
mod equispaced;
mod fractional;
mod regressions;
mod rules;

use polyspec_scalar::Real;

/// Asserts a relative error of at most so many epsilons.
#[track_caller]
fn assert_close<T: Real>(found: T, expected: T, epsilons: usize) {
    let error = ((found - expected) / expected).abs() / T::epsilon();
    assert!(error <= T::from_usize(epsilons), "{found:e} is {error:.1e} epsilons from {expected:e}");
}
