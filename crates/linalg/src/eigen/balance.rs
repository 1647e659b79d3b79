//! The balancing of Parlett and Reinsch.

use ndarray::Array2;
use polyspec_scalar::{Number, Real, Scalar, Zero};

use crate::kernel::ldexp;

/// Overwrites A with D⁻¹AD, whose rows are about as large as its columns, and returns log₂ of D's diagonal.
///
/// The eigenvalues do not change, and their rounding errors, which go with the norm, shrink. The diagonal
/// counts in the sizes, as James, Langou and Lowery advise, or a nearly triangular matrix would be scaled
/// so far that its eigenvectors suffer.
pub(super) fn balance<S: Scalar>(matrix: &mut Array2<S>) -> Vec<i32> {
    let mut exponents = vec![0; matrix.nrows()];
    let worthwhile = S::Real::from_ratio(19, 20);
    // Stopping early costs only a little accuracy.
    for _ in 0..100 + 4 * exponents.len() {
        let mut changed = false;
        for (i, exponent) in exponents.iter_mut().enumerate() {
            let column: S::Real = matrix.column(i).iter().map(|entry| entry.abs_sum()).sum();
            let row: S::Real = matrix.row(i).iter().map(|entry| entry.abs_sum()).sum();
            let shift = (row.exponent() - column.exponent()) / 2;
            if !column.is_zero()
                && !row.is_zero()
                && column.ldexp(shift) + row.ldexp(-shift) < worthwhile * (column + row)
            {
                let diagonal = matrix[(i, i)];
                matrix.column_mut(i).mapv_inplace(|entry| ldexp(entry, shift));
                matrix.row_mut(i).mapv_inplace(|entry| ldexp(entry, -shift));
                matrix[(i, i)] = diagonal;
                *exponent += shift;
                changed = true;
            }
        }
        if !changed {
            break;
        }
    }
    exponents
}
