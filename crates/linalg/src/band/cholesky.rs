use polyspec_scalar::{Number, Scalar, Zero};

use crate::eigen::asymmetry_tolerance;
use crate::error::{check_finite, check_square};
use crate::kernel::{dot, largest, subtract_multiple};
use crate::solve::checked;
use crate::{BandMatrix, LinalgError, Solve};

/// A = LDLᴴ for a positive definite [`BandMatrix`]: Cholesky's method without the square roots.
///
/// With p diagonals on each side, factoring costs np²/2 multiply-adds, and the memory is n (p + 1).
///
/// ```
/// use polyspec_linalg::{BandMatrix, Solve};
///
/// let matrix = BandMatrix::from_fn(2, 2, 1, 1, |i, j| if i == j { 2.0 } else { 1.0 });
/// assert_eq!(matrix.cholesky()?.solve(&[3.0, 3.0])?, [1.0, 1.0]);
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct BandCholesky<S: Scalar> {
    /// L, with 1/D in the place of its unit diagonal.
    factor: BandMatrix<S>,
    norm_one: S::Real,
}

impl<S: Scalar> BandMatrix<S> {
    /// The Cholesky factors.
    ///
    /// # Errors
    /// Unless the matrix is square, finite, symmetric (Hermitian) up to rounding, and positive definite.
    pub fn cholesky(&self) -> Result<BandCholesky<S>, LinalgError> {
        let order = self.check_hermitian()?;
        let mut factor = Self::zeros(order, order, self.lower(), 0);
        // The conjugate of the current row of LD.
        let mut scaled = vec![S::zero(); self.lower()];
        for i in 0..order {
            let first = self.row_span(i).start;
            for (k, j) in (first..i).enumerate() {
                let (inverse_pivot, above) = factor.row(j).split_last().expect("a row has its diagonal");
                scaled[k] = self.row(i)[k].conj() - dot(&above[above.len() - k..], &scaled);
                factor.row_mut(i)[k] = scaled[k].conj().scale(inverse_pivot.re());
            }
            let pivot = (self[(i, i)] - dot(&factor.row(i)[..i - first], &scaled)).re();
            if !(pivot > Zero::zero()) {
                return Err(LinalgError::NotPositiveDefinite { column: i });
            }
            factor[(i, i)] = S::from_real(pivot.recip());
        }
        Ok(BandCholesky { factor, norm_one: self.norm_one() })
    }

    fn check_hermitian(&self) -> Result<usize, LinalgError> {
        let order = check_square(self.dim())?;
        check_finite("the matrix", &self.entries)?;
        let tolerance = asymmetry_tolerance(self.lower() + 1, largest(&self.entries));
        for row in 0..order {
            for (column, &entry) in self.row_span(row).zip(self.row(row)) {
                if (entry - self.get(column, row).conj()).abs_sum() > tolerance {
                    return Err(LinalgError::NotSymmetric { row, column });
                }
            }
        }
        Ok(order)
    }
}

impl<S: Scalar> Solve<S> for BandCholesky<S> {
    fn order(&self) -> usize {
        self.factor.nrows()
    }

    fn norm_one(&self) -> S::Real {
        self.norm_one
    }

    fn solve_in_place(&self, b: &mut [S]) -> Result<(), LinalgError> {
        checked(self.order(), b, |b| {
            let before = |i| self.factor.row_span(i).start..i;
            for i in 0..b.len() {
                let known = dot(self.factor.row(i), &b[before(i)]);
                b[i] -= known;
            }
            // Lᴴx = y is Lᵀx̄ = ȳ.
            b.iter_mut().enumerate().for_each(|(i, y)| *y = y.conj().scale(self.factor[(i, i)].re()));
            for i in (0..b.len()).rev() {
                let x = b[i];
                subtract_multiple::<S, false>(&mut b[before(i)], x, self.factor.row(i));
                b[i] = x.conj();
            }
        })
    }

    fn solve_adjoint_in_place(&self, b: &mut [S]) -> Result<(), LinalgError> {
        self.solve_in_place(b)
    }
}
