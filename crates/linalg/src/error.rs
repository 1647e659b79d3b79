//! What can go wrong, and the checks of input that every routine shares.

use ndarray::ArrayRef2;
use polyspec_scalar::Scalar;

/// Why a matrix could not be factored or a system solved. Rows and columns count from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinalgError {
    /// The operation needs a square matrix.
    #[error("the matrix must be square, but it is {rows} by {columns}")]
    NotSquare {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        columns: usize,
    },
    /// Two sizes that must agree do not.
    #[error("{what} must be {expected}, but it is {found}")]
    SizeMismatch {
        /// The size that is wrong.
        what: &'static str,
        /// What it must be.
        expected: usize,
        /// What it is.
        found: usize,
    },
    /// The input holds a NaN or an infinity.
    #[error("{what} has an entry that is infinite or not a number")]
    NotFinite {
        /// The argument that holds it.
        what: &'static str,
    },
    /// Elimination met a pivot that is exactly zero.
    #[error("the matrix is singular: column {column} has no pivot")]
    Singular {
        /// The first column that depends on those before it.
        column: usize,
    },
    /// The operation needs a real symmetric or complex Hermitian matrix.
    #[error(
        "the matrix must be symmetric (Hermitian), but entries ({row}, {column}) and ({column}, {row}) disagree"
    )]
    NotSymmetric {
        /// The row of an entry that is not the conjugate of its mirror image.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// A result is too large or too small for the number type.
    #[error("{what} is outside the range of the number type; rescale the problem or use a wider type")]
    OutOfRange {
        /// The result.
        what: &'static str,
    },
    /// An iteration reached its limit.
    #[error("{method} did not converge")]
    NoConvergence {
        /// The iteration.
        method: &'static str,
    },
}

pub(crate) fn check_size(what: &'static str, expected: usize, found: usize) -> Result<(), LinalgError> {
    if expected == found { Ok(()) } else { Err(LinalgError::SizeMismatch { what, expected, found }) }
}

/// Returns the order.
pub(crate) fn check_square((rows, columns): (usize, usize)) -> Result<usize, LinalgError> {
    if rows == columns { Ok(rows) } else { Err(LinalgError::NotSquare { rows, columns }) }
}

/// Has no early exit, so that it vectorizes.
#[inline(always)]
pub(crate) fn all_finite<'a, S: Scalar>(values: impl IntoIterator<Item = &'a S>) -> bool {
    values.into_iter().fold(true, |finite, value| finite & value.is_finite())
}

pub(crate) fn check_finite<'a, S: Scalar>(
    what: &'static str,
    values: impl IntoIterator<Item = &'a S>,
) -> Result<(), LinalgError> {
    if all_finite(values) { Ok(()) } else { Err(LinalgError::NotFinite { what }) }
}

/// For a result of finite input, which only overflow can spoil.
pub(crate) fn check_range<'a, S: Scalar>(
    what: &'static str,
    values: impl IntoIterator<Item = &'a S>,
) -> Result<(), LinalgError> {
    if all_finite(values) { Ok(()) } else { Err(LinalgError::OutOfRange { what }) }
}

/// Returns the order.
pub(crate) fn check_finite_square<S: Scalar>(matrix: &ArrayRef2<S>) -> Result<usize, LinalgError> {
    check_finite("the matrix", matrix)?;
    check_square(matrix.dim())
}

pub(crate) fn check_right_side<S: Scalar>(rows: usize, values: &[S]) -> Result<(), LinalgError> {
    check_size("the length of the right-hand side", rows, values.len())?;
    check_finite("the right-hand side", values)
}
