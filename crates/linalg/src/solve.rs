//! What every factorization of a square matrix offers.

use ndarray::{Array2, ArrayRef2};
use polyspec_scalar::{Number, Real, Scalar, Zero};

use crate::LinalgError;
use crate::error::{check_range, check_right_side, check_size};
use crate::kernel::{phase, position_of_largest};

/// A factored square matrix A.
pub trait Solve<S: Scalar> {
    /// The number of rows of A.
    fn order(&self) -> usize;

    /// ‖A‖₁, the largest sum of moduli in a column.
    fn norm_one(&self) -> S::Real;

    /// Overwrites b with the solution of Ax = b. Allocates nothing, unless the type says otherwise.
    ///
    /// # Errors
    /// If b has the wrong length or is not finite, or if x overflows.
    fn solve_in_place(&self, b: &mut [S]) -> Result<(), LinalgError>;

    /// As [`Solve::solve_in_place`] for Aᴴx = b, the conjugate transpose.
    ///
    /// # Errors
    /// As [`Solve::solve_in_place`].
    fn solve_adjoint_in_place(&self, b: &mut [S]) -> Result<(), LinalgError>;

    /// The solution of Ax = b.
    ///
    /// # Errors
    /// As [`Solve::solve_in_place`].
    fn solve(&self, b: &[S]) -> Result<Vec<S>, LinalgError> {
        let mut x = b.to_vec();
        self.solve_in_place(&mut x)?;
        Ok(x)
    }

    /// The solution of AX = B.
    ///
    /// # Errors
    /// As [`Solve::solve_in_place`].
    fn solve_matrix(&self, b: &ArrayRef2<S>) -> Result<Array2<S>, LinalgError> {
        check_size("the number of rows of the right-hand side", self.order(), b.nrows())?;
        let mut x = Array2::zeros(b.dim());
        for (mut x, b) in x.columns_mut().into_iter().zip(b.columns()) {
            let mut column = b.to_vec();
            self.solve_in_place(&mut column)?;
            x.iter_mut().zip(column).for_each(|(x, value)| *x = value);
        }
        Ok(x)
    }

    /// A⁻¹, by n solves.
    ///
    /// # Errors
    /// If an entry overflows.
    fn inverse(&self) -> Result<Array2<S>, LinalgError> {
        self.solve_matrix(&Array2::eye(self.order()))
    }

    /// An estimate of ‖A‖₁‖A⁻¹‖₁ from at most 11 solves, by the method of Hager and Higham.
    ///
    /// It is a lower bound, and seldom off by more than a factor of 3. A solve loses about log₁₀ of it in
    /// digits, so from 1/ε on the matrix is singular at this precision. It is +∞ if a solve overflows.
    fn condition(&self) -> S::Real {
        scaled_inverse_norm(self).unwrap_or_else(|_| S::Real::infinity())
    }
}

/// Runs `substitute` between the checks that [`Solve::solve_in_place`] promises.
#[inline]
pub(crate) fn checked<S: Scalar>(
    order: usize,
    b: &mut [S],
    substitute: impl FnOnce(&mut [S]),
) -> Result<(), LinalgError> {
    check_right_side(order, b)?;
    substitute(b);
    check_range("the solution", &*b)
}

/// As [`checked`] for Aᴴx = b, where `substitute` solves with the plain transpose.
pub(crate) fn checked_adjoint<S: Scalar>(
    order: usize,
    b: &mut [S],
    substitute: impl FnOnce(&mut [S]),
) -> Result<(), LinalgError> {
    checked(order, b, |b| {
        b.iter_mut().for_each(|value| *value = value.conj());
        substitute(b);
        b.iter_mut().for_each(|value| *value = value.conj());
    })
}

/// Climbs from one column of A⁻¹ to a larger one along the gradient of the norm.
fn scaled_inverse_norm<S: Scalar>(factors: &(impl Solve<S> + ?Sized)) -> Result<S::Real, LinalgError> {
    const MAX_STEPS: usize = 5;
    let n = factors.order();
    if n <= 1 {
        return Ok(S::Real::from_int(1));
    }
    // Right-hand sides of size ‖A‖ keep the solutions in range however A is scaled.
    let scale = factors.norm_one();
    let size = |x: &[S]| x.iter().map(|value| value.abs()).sum::<S::Real>();
    let mut x = vec![S::from_real(scale / S::Real::from_usize(n)); n];
    let mut estimate = S::Real::zero();
    for _ in 0..MAX_STEPS {
        factors.solve_in_place(&mut x)?;
        if size(&x) <= estimate {
            break;
        }
        estimate = size(&x);
        x.iter_mut().for_each(|value| *value = phase(*value).scale(scale));
        factors.solve_adjoint_in_place(&mut x)?;
        let (steepest, _) = position_of_largest(x.iter().map(|value| value.abs()));
        x.fill(S::zero());
        x[steepest] = S::from_real(scale);
    }
    // A ramp of alternating signs catches the matrices on which the climb stalls.
    for (i, value) in x.iter_mut().enumerate() {
        let height = S::from_ratio(2 * (n - 1 + i) as i64, 3 * (n * (n - 1)) as i64).scale(scale);
        *value = if i % 2 == 0 { height } else { -height };
    }
    factors.solve_in_place(&mut x)?;
    Ok(estimate.max(size(&x)))
}
