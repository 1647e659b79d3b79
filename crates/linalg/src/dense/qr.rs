//! QR factors and least squares.

use ndarray::{Array2, ArrayRef2, s};
use polyspec_scalar::{Number, Real, Scalar, Zero};

use super::householder::{Reflector, accumulate, adjoint, annihilate_below, normalize, working_copy};
use crate::LinalgError;
use crate::error::{check_finite, check_range, check_right_side, require};
use crate::kernel::{divide, dot, ldexp, position_of_largest};

/// AP = QR for an m by n matrix, by Householder reflections with column pivoting. Costs O(mn min(m, n)).
///
/// The diagonal of R falls in modulus, and so reveals the rank.
///
/// ```
/// use polyspec_linalg::{Qr, ndarray::array};
///
/// // The straight line nearest to (0, 0), (1, 2) and (2, 1).
/// let line: Vec<f64> = Qr::new(&array![[1.0, 0.0], [1.0, 1.0], [1.0, 2.0]])?.solve(&[0.0, 2.0, 1.0])?;
/// assert!(line.iter().all(|coefficient| (coefficient - 0.5).abs() < 1e-15));
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Qr<S> {
    rows: usize,
    reflectors: Vec<Reflector<S>>,
    r: Array2<S>,
    permutation: Vec<usize>,
}

impl<S: Scalar> Qr<S> {
    /// Factors a matrix of any shape and rank.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn new(matrix: &ArrayRef2<S>) -> Result<Self, LinalgError> {
        check_finite("the matrix", matrix)?;
        let (rows, columns) = matrix.dim();
        let mut work = working_copy(matrix);
        let exponent = normalize(&mut work);
        let mut permutation: Vec<usize> = (0..columns).collect();
        let mut reflectors = Vec::new();
        for k in 0..rows.min(columns) {
            // Updating the norms would be cheaper, but cancels just when the rank is in question.
            let mut squares = vec![S::Real::zero(); columns - k];
            for row in work.slice(s![k.., k..]).rows() {
                squares.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry.abs_squared());
            }
            let longest = k + position_of_largest(squares).0;
            permutation.swap(k, longest);
            (0..rows).for_each(|i| work.swap((i, k), (i, longest)));
            reflectors.push(annihilate_below(&mut work, k, k));
        }
        let r = work.slice(s![..reflectors.len(), ..]).mapv(|entry| ldexp(entry, exponent));
        check_range("the factor R", &r)?;
        Ok(Self { rows, reflectors, r, permutation })
    }

    /// Q, with min(m, n) orthonormal columns.
    pub fn q(&self) -> Array2<S> {
        accumulate(&self.reflectors, self.rows, self.reflectors.len())
    }

    /// Q completed to an m by m unitary matrix. Its columns past the rank span the null space of Aᴴ.
    pub fn full_q(&self) -> Array2<S> {
        accumulate(&self.reflectors, self.rows, self.rows)
    }

    /// R, upper triangular with min(m, n) rows and a real diagonal.
    pub fn r(&self) -> &Array2<S> {
        &self.r
    }

    /// P: column k of QR is column `permutation()[k]` of A.
    pub fn permutation(&self) -> &[usize] {
        &self.permutation
    }

    /// The number of diagonal entries of R above `tolerance` times the first.
    pub fn rank(&self, tolerance: S::Real) -> usize {
        self.r.diag().iter().take_while(|entry| entry.abs() > tolerance * self.r[(0, 0)].abs()).count()
    }

    /// The first diagonal entry of R over the last, a lower bound of the condition number that is rarely off by
    /// more than a factor of n. It is +∞ if the last is zero.
    pub fn condition(&self) -> S::Real {
        match self.r.diag().last() {
            None => S::Real::from_int(1),
            Some(last) if last.is_zero() => S::Real::infinity(),
            Some(last) => self.r[(0, 0)].abs() / last.abs(),
        }
    }

    /// The x that makes ‖Ax - b‖₂ least, in O(mn). No column is dropped, however ill-conditioned A is.
    ///
    /// # Errors
    /// If b has the wrong length or is not finite, if x overflows, or if the columns are exactly dependent or
    /// outnumber the rows; [`LeastSquares`] takes those.
    pub fn solve(&self, b: &[S]) -> Result<Vec<S>, LinalgError> {
        let mut y = self.project(b)?;
        if let Some(&column) = self.permutation.get(self.rank(Zero::zero())) {
            return Err(LinalgError::Singular { column });
        }
        for (i, row) in self.r.outer_iter().enumerate().rev() {
            let row = row.to_slice().expect("R is row-major");
            y[i] = divide(y[i] - dot(&row[i + 1..], &y[i + 1..]), row[i]);
        }
        self.unpermute(&y)
    }

    /// Qᴴb for the full Q.
    fn project(&self, b: &[S]) -> Result<Vec<S>, LinalgError> {
        check_right_side(self.rows, b)?;
        let mut y = b.to_vec();
        self.reflectors.iter().for_each(|reflector| reflector.apply_to_vector(&mut y, false));
        Ok(y)
    }

    fn unpermute(&self, y: &[S]) -> Result<Vec<S>, LinalgError> {
        let mut x = vec![S::zero(); self.permutation.len()];
        self.permutation.iter().zip(y).for_each(|(&column, &value)| x[column] = value);
        check_range("the solution", &x)?;
        Ok(x)
    }
}

/// The shortest x among those that make ‖Ax - b‖₂ least, for A of any shape and rank.
///
/// It is a complete orthogonal decomposition: a pivoted [`Qr`], cut at the numerical rank, and a second QR of
/// the rows that remain. Factoring costs O(mn min(m, n)) and each solve O(mn).
///
/// ```
/// use polyspec_linalg::{LeastSquares, ndarray::array};
///
/// let factors = LeastSquares::<f64>::new(&array![[1.0, 1.0], [1.0, 1.0]])?;
/// assert_eq!(factors.rank(), 1);
/// assert!(factors.solve(&[1.0, 3.0])?.iter().all(|x| (x - 1.0).abs() < 1e-15));
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct LeastSquares<S> {
    qr: Qr<S>,
    /// The QR factors of the adjoint of the rows of R that are kept.
    reflectors: Vec<Reflector<S>>,
    triangle: Array2<S>,
}

impl<S: Scalar> LeastSquares<S> {
    /// Factors the matrix with the tolerance max(m, n) ε.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn new(matrix: &ArrayRef2<S>) -> Result<Self, LinalgError> {
        Self::with_tolerance(
            matrix,
            S::Real::epsilon() * S::Real::from_usize(matrix.nrows().max(matrix.ncols())),
        )
    }

    /// Factors the matrix, taking for zero what is below `tolerance` times its longest column.
    ///
    /// # Errors
    /// If it is not finite, or the tolerance is outside [0, 1).
    pub fn with_tolerance(matrix: &ArrayRef2<S>, tolerance: S::Real) -> Result<Self, LinalgError> {
        require(
            tolerance >= Zero::zero() && tolerance < Number::from_int(1),
            "the rank tolerance must lie in [0, 1)",
        )?;
        let qr = Qr::new(matrix)?;
        let mut triangle = adjoint(&qr.r.slice(s![..qr.rank(tolerance), ..]));
        let reflectors = (0..triangle.ncols()).map(|k| annihilate_below(&mut triangle, k, k)).collect();
        Ok(Self { qr, reflectors, triangle })
    }

    /// The numerical rank.
    pub fn rank(&self) -> usize {
        self.reflectors.len()
    }

    /// The solution for one right-hand side.
    ///
    /// # Errors
    /// If b has the wrong length or is not finite, or if x overflows.
    pub fn solve(&self, b: &[S]) -> Result<Vec<S>, LinalgError> {
        let projection = self.qr.project(b)?;
        let mut y = vec![S::zero(); self.triangle.nrows()];
        for (i, column) in self.triangle.columns().into_iter().enumerate() {
            let known: S = column.iter().zip(&y[..i]).map(|(entry, &y)| entry.conj() * y).sum();
            y[i] = divide(projection[i] - known, column[i]);
        }
        self.reflectors.iter().rev().for_each(|reflector| reflector.apply_to_vector(&mut y, true));
        self.qr.unpermute(&y)
    }
}
