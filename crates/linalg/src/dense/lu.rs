use ndarray::ArrayRef2;
use polyspec_scalar::{Scalar, Zero};

use super::eliminate::Factors;
use crate::error::{check_finite, check_range, check_square};
use crate::kernel::{divide, dot, largest, product, subtract_multiple};
use crate::solve::{checked, checked_adjoint};
use crate::{LinalgError, Solve};

/// PA = LU for a dense square matrix, with partial pivoting.
///
/// Factoring costs n³/3 multiply-adds and each solve n².
///
/// ```
/// use polyspec_linalg::{Lu, Solve, ndarray::array};
///
/// let factors = Lu::new(&array![[0.0, 2.0], [4.0, 1.0]])?;
/// assert_eq!(factors.solve(&[2.0, 9.0])?, [2.0, 1.0]);
/// assert_eq!(factors.determinant()?, -8.0);
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lu<S: Scalar> {
    factors: Factors<S>,
    norm_one: S::Real,
}

impl<S: Scalar> Lu<S> {
    /// Factors the matrix.
    ///
    /// # Errors
    /// If it is not square, not finite or exactly singular.
    pub fn new(matrix: &ArrayRef2<S>) -> Result<Self, LinalgError> {
        let order = check_square(matrix.dim())?;
        let mut factors = Factors::zeros(order);
        let mut column_sums = vec![S::Real::zero(); order];
        for (target, row) in factors.entries.chunks_exact_mut(factors.stride).zip(matrix.rows()) {
            match row.as_slice() {
                Some(row) => target[..order].copy_from_slice(row),
                None => target.iter_mut().zip(row).for_each(|(target, &entry)| *target = entry),
            }
            column_sums.iter_mut().zip(&*target).for_each(|(sum, entry)| *sum += entry.abs());
        }
        check_range("the norm of the matrix", &column_sums)
            .or_else(|overflow| check_finite("the matrix", matrix).and(Err(overflow)))?;
        factors.factor()?;
        check_range("a pivot", factors.entries.iter().step_by(factors.stride + 1))?;
        Ok(Self { factors, norm_one: largest(&column_sums) })
    }

    /// det A.
    ///
    /// # Errors
    /// If it overflows or underflows.
    pub fn determinant(&self) -> Result<S, LinalgError> {
        let signed_pivot = |(k, &other): (usize, &usize)| {
            let pivot = self.factors.row(k)[k];
            if other == k { pivot } else { -pivot }
        };
        product(self.factors.exchanges.iter().enumerate().map(signed_pivot))
            .ok_or(LinalgError::OutOfRange { what: "the determinant" })
    }
}

impl<S: Scalar> Solve<S> for Lu<S> {
    fn order(&self) -> usize {
        self.factors.exchanges.len()
    }

    fn norm_one(&self) -> S::Real {
        self.norm_one
    }

    fn solve_in_place(&self, b: &mut [S]) -> Result<(), LinalgError> {
        checked(self.order(), b, |b| {
            for (i, &other) in self.factors.exchanges.iter().enumerate() {
                b.swap(i, other);
                let known = dot(self.factors.row(i), &b[..i]);
                b[i] -= known;
            }
            for i in (0..b.len()).rev() {
                let row = self.factors.row(i);
                b[i] = divide(b[i] - dot(&row[i + 1..], &b[i + 1..]), row[i]);
            }
        })
    }

    fn solve_adjoint_in_place(&self, b: &mut [S]) -> Result<(), LinalgError> {
        checked_adjoint(self.order(), b, |b| {
            for i in 0..b.len() {
                let row = self.factors.row(i);
                let x = divide(b[i], row[i]);
                b[i] = x;
                subtract_multiple::<S, false>(&mut b[i + 1..], x, &row[i + 1..]);
            }
            for (i, &other) in self.factors.exchanges.iter().enumerate().rev() {
                let x = b[i];
                subtract_multiple::<S, false>(&mut b[..i], x, self.factors.row(i));
                b.swap(i, other);
            }
        })
    }
}
