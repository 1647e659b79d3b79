//! Band solves that refuse a result which is mostly rounding error.
//!
//! A condition number would not do. In a fitted basis it grows like a power of the degree, while the function that
//! the coefficients stand for stays accurate. So the test is on what rounding does to that function.

use polyspec_linalg::{BandLu, BandMatrix, Solve};
use polyspec_scalar::Real;

use super::largest;
use crate::SolveError;
use crate::newton::sign_pattern;

/// A solution is refused if rounding alone moves it by more than this part of its size.
pub(crate) const MOST_ROUNDING: f64 = 1e-3;
/// The rows in which the probing load is not zero; few, so that it is smooth.
const PROBED_ROWS: usize = 16;

/// The size of the function that a vector of unknowns stands for.
pub(crate) type Size<'a, T> = &'a dyn Fn(&[T]) -> Result<T, SolveError>;

pub(crate) fn singular<T: Real>() -> SolveError {
    SolveError::IllPosed(format!(
        "the discrete equations are singular to {} digits: the problem may have no solution or many, or the degree \
         is too high for this basis and precision",
        T::DIGITS
    ))
}

/// Factors a matrix whose rows are of one size, unless it is singular at this precision.
pub(crate) fn factor<T: Real>(matrix: &BandMatrix<T>, size: Size<'_, T>) -> Result<BandLu<T>, SolveError> {
    let factors = matrix.lu()?;
    // A load of no symmetry excites a null function, which the caller's own load may leave alone.
    let mut probe = vec![T::zero(); matrix.nrows()];
    for (i, entry) in probe.iter_mut().take(PROBED_ROWS).enumerate() {
        *entry = sign_pattern::<T>(2, i) / T::from_usize(i + 2).sqrt();
    }
    factors.solve_in_place(&mut probe).map_err(|_| singular::<T>())?;
    check(size(&rounding_response(matrix, &factors, &probe)?)?, size(&probe)?)?;
    Ok(factors)
}

/// Fails if the change that rounding makes is too large for a function of this size.
pub(crate) fn check<T: Real>(change: T, size: T) -> Result<(), SolveError> {
    if change <= T::from_f64(MOST_ROUNDING) * size { Ok(()) } else { Err(singular::<T>()) }
}

/// The change in a solution that one rounding of every term of its equations causes.
pub(crate) fn rounding_response<T: Real>(
    matrix: &BandMatrix<T>,
    factors: &BandLu<T>,
    solution: &[T],
) -> Result<Vec<T>, SolveError> {
    // Rows beyond the last unknown that matters add nothing.
    let negligible = largest(solution) * T::epsilon().square();
    let used = solution.iter().rposition(|entry| entry.abs() > negligible).map_or(0, |last| last + 1);
    let mut noise = vec![T::zero(); solution.len()];
    for (i, entry) in noise.iter_mut().enumerate().take(used + matrix.lower()) {
        let terms: T =
            matrix.row(i).iter().zip(&solution[matrix.row_span(i)]).map(|(&a, &x)| (a * x).abs()).sum();
        // Sizes that are unrelated keep the terms of a short null vector from cancelling.
        *entry =
            terms * T::epsilon() * sign_pattern(3, i) * T::from_f64(1.0 + (0.618_034 * i as f64).fract());
    }
    factors.solve_in_place(&mut noise).map_err(|_| singular::<T>())?;
    Ok(noise)
}
