use ndarray::{Array2, ArrayRef2};
use polyspec_scalar::{Complex, Real, Scalar};

use super::hessenberg_qr::Hessenberg;
use crate::LinalgError;
use crate::dense::householder::{accumulate, normalize, reduce_to_hessenberg, working_copy};
use crate::error::{check_finite_square, check_range};
use crate::kernel::ldexp;

/// The complex Schur form A = QTQᴴ of a real or complex matrix: Q unitary, T upper triangular.
///
/// It is backward stable and costs O(n³). The diagonal of T holds the eigenvalues, in no order.
///
/// ```
/// use polyspec_linalg::{Schur, ndarray::array};
///
/// let schur = Schur::<f64>::new(&array![[0.0, -4.0], [1.0, 0.0]])?;
/// assert_eq!(schur.triangular()[(0, 0)].im.abs(), 2.0);
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Schur<T> {
    triangular: Array2<Complex<T>>,
    unitary: Array2<Complex<T>>,
}

impl<T: Real> Schur<T> {
    /// Decomposes the matrix.
    ///
    /// # Errors
    /// If it is not square or not finite, or the iteration fails.
    pub fn new<S: Scalar<Real = T>>(matrix: &ArrayRef2<S>) -> Result<Self, LinalgError> {
        check_finite_square(matrix)?;
        let Hessenberg { h, basis } = triangularize(working_copy(matrix), true)?;
        Ok(Self { triangular: h, unitary: basis.expect("the basis was asked for").reversed_axes() })
    }

    /// T.
    pub fn triangular(&self) -> &Array2<Complex<T>> {
        &self.triangular
    }

    /// Q.
    pub fn unitary(&self) -> &Array2<Complex<T>> {
        &self.unitary
    }
}

/// Without the basis, only the diagonal of the result has a meaning.
pub(super) fn triangularize<S: Scalar>(
    mut h: Array2<S>,
    with_basis: bool,
) -> Result<Hessenberg<Complex<S::Real>>, LinalgError> {
    let (order, exponent) = (h.nrows(), normalize(&mut h));
    let reflectors = reduce_to_hessenberg(&mut h);
    let basis = with_basis.then(|| working_copy(&accumulate(&reflectors, order, order).t()));
    let mut form = Hessenberg { h, basis };
    form.reduce_to_blocks()?;
    let mut form = form.into_triangular();
    form.h.mapv_inplace(|entry| ldexp(entry, exponent));
    check_range("an eigenvalue", &form.h)?;
    Ok(form)
}
