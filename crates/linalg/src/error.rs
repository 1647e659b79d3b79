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
    /// Cholesky's method met a pivot that is not positive.
    #[error("the matrix is not positive definite: the pivot of column {column} is not positive")]
    NotPositiveDefinite {
        /// The last column of the first leading block that is not positive definite.
        column: usize,
    },
    /// An argument is outside the domain of the routine.
    #[error("{requirement}")]
    InvalidArgument {
        /// What must hold.
        requirement: &'static str,
    },
    /// An array is no bidiagonal decomposition of a nonsingular totally nonnegative matrix.
    #[error(
        "a bidiagonal decomposition needs a positive diagonal and no negative entry, but see ({row}, {column})"
    )]
    NotTotallyNonnegative {
        /// The row of the entry that is negative, or zero on the diagonal.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// Nodes do not increase strictly.
    #[error("the nodes must increase strictly, but node {index} is not above the one before it")]
    UnorderedNodes {
        /// The first node out of order.
        index: usize,
    },
    /// A matrix is larger than the routine takes.
    #[error("the order {order} is above the limit of {limit}")]
    TooLarge {
        /// The order asked for.
        order: usize,
        /// The largest that is taken.
        limit: usize,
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

pub(crate) fn require(holds: bool, requirement: &'static str) -> Result<(), LinalgError> {
    if holds { Ok(()) } else { Err(LinalgError::InvalidArgument { requirement }) }
}

pub(crate) fn check_limit(order: usize, limit: usize) -> Result<(), LinalgError> {
    if order <= limit { Ok(()) } else { Err(LinalgError::TooLarge { order, limit }) }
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
