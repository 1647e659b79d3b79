use polyspec_scalar::Scalar;

use super::cauchy_like::CauchyLike;
use crate::error::{check_limit, check_range, check_right_side, check_square};
use crate::kernel::{divide, dot};
use crate::solve::checked;
use crate::{BandLu, BandMatrix, LinalgError, Lu, Solve, Toeplitz};

/// Elimination in the band is used while it costs at most this many multiply-adds for each entry of the matrix.
const BANDED_WORK: usize = 128;
/// The factors of a full matrix hold n² complex numbers, which at this order is 4 GiB of `f64`.
const MAX_FULL_ORDER: usize = 1 << 14;

/// The factors of a square [`Toeplitz`] matrix, whatever its leading minors are.
///
/// | matrix | method | factoring | solve |
/// |---|---|---|---|
/// | triangular | substitution | O(n) | O(n²), less in a band |
/// | banded or small | [`BandLu`] | see there | see there |
/// | full, to order 16384 | Gohberg, Kailath and Olshevsky's pivoted elimination, refined | O(n²) | O(n²); allocates |
/// | full, and nearly singular at this precision | [`Lu`] | O(n³) | O(n²) |
#[derive(Clone, Debug)]
pub struct ToeplitzLu<S: Scalar> {
    matrix: Toeplitz<S>,
    method: Method<S>,
}

#[derive(Clone, Debug)]
enum Method<S: Scalar> {
    Triangular,
    Banded(BandLu<S>),
    CauchyLike(CauchyLike<S::Real>),
    Dense(Lu<S>),
}

impl<S: Scalar> Toeplitz<S> {
    /// The factors.
    ///
    /// # Errors
    /// If the matrix is not square, exactly singular, or full and of an order above 16384.
    pub fn lu(&self) -> Result<ToeplitzLu<S>, LinalgError> {
        let (n, lower, upper) = (check_square(self.dim())?, self.lower, self.upper);
        let method = if lower == 0 || upper == 0 {
            if self.row(0)[0].is_zero() {
                return Err(LinalgError::Singular { column: 0 });
            }
            Method::Triangular
        } else if lower * (lower + upper) <= BANDED_WORK * n {
            Method::Banded(BandMatrix::from_fn(n, n, lower, upper, |i, j| self.row(i)[j]).into_lu()?)
        } else {
            check_limit(n, MAX_FULL_ORDER)?;
            match CauchyLike::new(self) {
                Some(factors) => Method::CauchyLike(factors),
                None => Method::Dense(Lu::new(&self.to_dense())?),
            }
        };
        Ok(ToeplitzLu { matrix: self.clone(), method })
    }

    fn substitute(&self, b: &mut [S]) {
        let n = b.len();
        for step in 0..n {
            let i = if self.upper == 0 { step } else { n - 1 - step };
            let known = if self.upper == 0 {
                i.saturating_sub(self.lower)..i
            } else {
                i + 1..n.min(i + self.upper + 1)
            };
            b[i] = divide(b[i] - dot(&self.row(i)[known.clone()], &b[known]), self.row(0)[0]);
        }
    }
}

impl<S: Scalar> Solve<S> for ToeplitzLu<S> {
    fn order(&self) -> usize {
        self.matrix.rows
    }

    fn norm_one(&self) -> S::Real {
        self.matrix.norm_one()
    }

    fn solve_in_place(&self, b: &mut [S]) -> Result<(), LinalgError> {
        match &self.method {
            Method::Triangular => checked(self.order(), b, |b| self.matrix.substitute(b)),
            Method::Banded(factors) => factors.solve_in_place(b),
            Method::Dense(factors) => factors.solve_in_place(b),
            Method::CauchyLike(factors) => {
                check_right_side(self.order(), b)?;
                b.copy_from_slice(&factors.solve(&self.matrix, b)?);
                check_range("the solution", &*b)
            }
        }
    }

    /// Tᵀ is T with its rows and columns reversed.
    fn solve_adjoint_in_place(&self, b: &mut [S]) -> Result<(), LinalgError> {
        let mirror = |b: &mut [S]| {
            b.reverse();
            b.iter_mut().for_each(|value| *value = value.conj());
        };
        mirror(b);
        let outcome = self.solve_in_place(b);
        mirror(b);
        outcome
    }
}
