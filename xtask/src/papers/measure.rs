//! The errors that the papers tabulate.

use anyhow::{Context, Result};
use polyspec_problems::Example;
use polyspec_scalar::{F512, Real};

use crate::reproduce::Value;

/// The type of the solves: 154 digits put rounding below every true error in these tables.
pub(super) type Working = F512;

/// The exact solution of an example in one unknown.
pub(super) fn exact<T: Real>(example: &Example, x: T) -> Result<T> {
    Ok(example.exact(x).with_context(|| format!("{} has no exact solution", example.name()))?[0])
}

/// Each point with the exact solution there.
pub(super) fn exact_at(example: &Example, points: &[Working]) -> Result<Vec<(Working, Working)>> {
    points.iter().map(|&x| Ok((x, exact(example, x)?))).collect()
}

/// The largest difference within pairs of values. A NaN in any pair is the result.
pub(super) fn max_error(pairs: impl IntoIterator<Item = Result<(Working, Working)>>) -> Result<Value> {
    largest(pairs.into_iter().map(|pair| pair.map(|(found, expected)| found - expected)))
}

/// The largest modulus among some errors. A NaN among them is the result.
pub(super) fn largest<T: Real>(errors: impl IntoIterator<Item = Result<T>>) -> Result<Value> {
    let mut largest = T::zero();
    for error in errors {
        let error = error?.abs();
        if error > largest || error.is_nan() {
            largest = error;
        }
    }
    Ok(largest.convert())
}
