//! Operators on a tensor grid X, without their n² by n² matrices.
//!
//! With X read row by row, (A ⊗ B) X is AXBᵀ: A acts along the columns and B along the rows.

use ndarray::{Array2, ArrayRef2};
use polyspec_scalar::{Complex, Real, Scalar};

use crate::dense::householder::{adjoint, working_copy};
use crate::eigen::complex;
use crate::error::{check_finite, check_range, check_size, require};
use crate::kernel::{divide, largest, subtract_multiple};
use crate::{LinalgError, Schur, Solve};

/// AXBᵀ, the product of A ⊗ B with the grid X read row by row. Costs two matrix products.
///
/// # Errors
/// Unless X has a row for each column of A and a column for each column of B.
pub fn kronecker_apply<S: Scalar>(
    a: &ArrayRef2<S>,
    b: &ArrayRef2<S>,
    x: &ArrayRef2<S>,
) -> Result<Array2<S>, LinalgError> {
    check_grid(x, a.ncols(), b.ncols())?;
    Ok(a.dot(x).dot(&b.t()))
}

/// The X with AXBᵀ = C, from any factors of A and of B. Costs a solve for each row and column of C.
///
/// # Errors
/// If C has the wrong shape or is not finite, or if X overflows.
pub fn kronecker_solve<S: Scalar>(
    a: &dyn Solve<S>,
    b: &dyn Solve<S>,
    c: &ArrayRef2<S>,
) -> Result<Array2<S>, LinalgError> {
    check_grid(c, a.order(), b.order())?;
    a.solve_matrix(&b.solve_matrix(&c.t())?.t())
}

fn check_grid<S>(grid: &ArrayRef2<S>, rows: usize, columns: usize) -> Result<(), LinalgError> {
    check_size("the number of rows of the grid", rows, grid.nrows())?;
    check_size("the number of columns of the grid", columns, grid.ncols())
}

/// The factors of Sylvester's equation AX + XBᵀ = C, whose matrix is A ⊗ I + I ⊗ B.
///
/// The method is that of Bartels and Stewart. For an m by n grid, factoring costs O(m³ + n³) and each solve
/// O(mn (m + n)).
///
/// ```
/// use polyspec_linalg::{Sylvester, ndarray::array};
///
/// // Poisson's equation on a 2 by 2 grid.
/// let second_difference = array![[2.0, -1.0], [-1.0, 2.0]];
/// let x = Sylvester::<f64>::new(&second_difference, &second_difference)?.solve(&array![[2.0, 2.0], [2.0, 2.0]])?;
/// assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-14));
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sylvester<S: Scalar> {
    a: Schur<S::Real>,
    b: Schur<S::Real>,
}

impl<S: Scalar> Sylvester<S> {
    /// Factors the equation.
    ///
    /// # Errors
    /// As [`Schur::new`], and if an eigenvalue of A and one of B sum to zero within their rounding errors.
    pub fn new(a: &ArrayRef2<S>, b: &ArrayRef2<S>) -> Result<Self, LinalgError> {
        let (a, b) = (Schur::new(a)?, Schur::new(b)?);
        let rounding = S::Real::epsilon() * (largest(a.triangular()) + largest(b.triangular())).ldexp(2);
        let (first, second) = (a.triangular().diag(), b.triangular().diag());
        let mut sums = first.iter().flat_map(|&first| second.iter().map(move |&second| first + second));
        require(
            sums.all(|sum| sum.abs_sum() > rounding),
            "Sylvester's equation is singular at this precision: an eigenvalue of A cancels one of B",
        )?;
        Ok(Self { a, b })
    }

    /// The solution X.
    ///
    /// # Errors
    /// If C has the wrong shape or is not finite, or if X overflows.
    pub fn solve(&self, c: &ArrayRef2<S>) -> Result<Array2<S>, LinalgError> {
        let (first, second) = (self.a.triangular(), self.b.triangular());
        check_grid(c, first.nrows(), second.nrows())?;
        check_finite("the right-hand side", c)?;
        let rotated =
            kronecker_apply(&adjoint(self.a.unitary()), &adjoint(self.b.unitary()), &c.mapv(complex))?;
        let mut y = working_copy(&rotated);
        let (rows, width) = y.dim();
        let entries = y.as_slice_mut().expect("a working copy is row-major");
        for i in (0..rows).rev() {
            let (row, below) = entries[i * width..].split_at_mut(width);
            for k in i + 1..rows {
                subtract_multiple::<_, false>(row, first[(i, k)], &below[(k - i - 1) * width..]);
            }
            for j in (0..width).rev() {
                let known: Complex<S::Real> = (j + 1..width).map(|k| second[(j, k)] * row[k]).sum();
                row[j] = divide(row[j] - known, first[(i, i)] + second[(j, j)]);
            }
        }
        let x = kronecker_apply(self.a.unitary(), self.b.unitary(), &y)?;
        check_range("the solution", &x)?;
        Ok(x.mapv(|entry| S::from_parts(entry.re, entry.im)))
    }
}
