//! Toeplitz matrices.

mod cauchy_like;
mod lu;

use ndarray::Array2;
use polyspec_scalar::{Complex, Real, Scalar, Zero};
use rustfft::FftPlanner;

pub use lu::ToeplitzLu;

use crate::LinalgError;
use crate::error::{check_finite, check_range, check_size, require};
use crate::kernel::dot;

/// Up to this many multiply-adds for each entry of x and Tx, the plain sum beats three transforms and their plans.
const DIRECT_WORK: usize = 128;

/// A matrix that is constant along each diagonal, held in O(m + n) memory.
///
/// ```
/// use polyspec_linalg::{Solve, Toeplitz};
///
/// // The first leading minor is zero, which would stop Levinson's recursion.
/// let matrix = Toeplitz::new(&[0.0, 1.0, 2.0], &[0.0, 3.0, 4.0])?;
/// let b = matrix.apply(&[1.0, 1.0, 1.0])?;
/// assert_eq!(b, [7.0, 4.0, 3.0]);
/// assert_eq!(matrix.lu()?.solve(&b)?, [1.0, 1.0, 1.0]);
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Toeplitz<S> {
    rows: usize,
    /// From the bottom left corner to the top right one, so that each row is a run of it.
    diagonals: Vec<S>,
    /// The numbers of diagonals below and above the main one, up to the last that is not zero.
    lower: usize,
    upper: usize,
}

impl<S: Scalar> Toeplitz<S> {
    /// The matrix with this first column and first row.
    ///
    /// # Errors
    /// Unless both are finite and start with the same entry.
    pub fn new(column: &[S], row: &[S]) -> Result<Self, LinalgError> {
        check_finite("the matrix", column.iter().chain(row))?;
        require(
            !row.is_empty() && !column.is_empty(),
            "a Toeplitz matrix needs at least one row and column",
        )?;
        require(column[0] == row[0], "the first column and the first row must start with the same entry")?;
        let reach = |entries: &[S]| entries.iter().rposition(|entry| !entry.is_zero()).unwrap_or(0);
        let diagonals = column.iter().rev().chain(&row[1..]).copied().collect();
        Ok(Self { rows: column.len(), diagonals, lower: reach(column), upper: reach(row) })
    }

    /// The square lower triangular matrix with this first column, which multiplies power series.
    ///
    /// # Errors
    /// If the column is empty or not finite.
    pub fn lower_triangular(column: &[S]) -> Result<Self, LinalgError> {
        let row: Vec<S> =
            column.iter().enumerate().map(|(i, &entry)| if i == 0 { entry } else { S::zero() }).collect();
        Self::new(column, &row)
    }

    /// The numbers of rows and of columns.
    pub fn dim(&self) -> (usize, usize) {
        (self.rows, self.diagonals.len() + 1 - self.rows)
    }

    /// Tᵀ, without conjugation.
    pub fn transpose(&self) -> Self {
        let diagonals = self.diagonals.iter().rev().copied().collect();
        Self { rows: self.dim().1, diagonals, lower: self.upper, upper: self.lower }
    }

    /// The same matrix written out.
    pub fn to_dense(&self) -> Array2<S> {
        Array2::from_shape_fn(self.dim(), |(i, j)| self.row(i)[j])
    }

    /// Tx, by a sum over the diagonals that are not zero.
    ///
    /// A large product in `f64` or `Complex<f64>` takes O(n log n) by FFT instead. Its error is then small beside
    /// ‖T‖‖x‖, but not beside each entry.
    ///
    /// # Errors
    /// If x has the wrong length or is not finite, or the product overflows.
    pub fn apply(&self, x: &[S]) -> Result<Vec<S>, LinalgError> {
        let (rows, columns) = self.dim();
        check_size("the length of the vector", columns, x.len())?;
        check_finite("the vector", x)?;
        let work = rows * columns.min(self.lower + self.upper + 1);
        let y = if S::Real::BITS == f64::MANTISSA_DIGITS && work > DIRECT_WORK * (rows + columns) {
            self.convolve(x)
        } else {
            let span = |i: usize| i.saturating_sub(self.lower).min(columns)..columns.min(i + self.upper + 1);
            (0..rows).map(|i| dot(&self.row(i)[span(i)], &x[span(i)])).collect()
        };
        check_range("the product", &y)?;
        Ok(y)
    }

    fn row(&self, i: usize) -> &[S] {
        &self.diagonals[self.rows - 1 - i..self.diagonals.len() - i]
    }

    fn norm_one(&self) -> S::Real {
        let mut sum: S::Real = self.diagonals[..self.rows].iter().map(|entry| entry.abs()).sum();
        let mut norm = sum;
        for (leaving, entering) in self.diagonals.iter().zip(&self.diagonals[self.rows..]) {
            sum += entering.abs() - leaving.abs();
            norm = norm.max(sum);
        }
        norm
    }

    /// Tx as a part of a cyclic convolution.
    fn convolve(&self, x: &[S]) -> Vec<S> {
        let length = self.diagonals.len().next_power_of_two();
        let mut planner = FftPlanner::new();
        let mut spectrum = |values: &mut dyn Iterator<Item = &S>| {
            let mut padded: Vec<_> =
                values.map(|value| Complex::new(value.re().to_f64(), value.im().to_f64())).collect();
            padded.resize(length, Complex::zero());
            planner.plan_fft_forward(length).process(&mut padded);
            padded
        };
        let (mut product, factor) = (spectrum(&mut self.diagonals.iter().rev()), spectrum(&mut x.iter()));
        product.iter_mut().zip(factor).for_each(|(product, factor)| *product *= factor / length as f64);
        planner.plan_fft_inverse(length).process(&mut product);
        let narrow = |y: &Complex<f64>| S::from_parts(Real::from_f64(y.re), Real::from_f64(y.im));
        product[x.len() - 1..][..self.rows].iter().map(narrow).collect()
    }
}
