//! Real symmetric and complex Hermitian matrices, by the implicit QR iteration on a tridiagonal.

use std::cmp::Ordering;

use ndarray::{Array2, ArrayRef2, Axis};
use polyspec_scalar::{Real, Scalar};

use crate::LinalgError;
use crate::dense::householder::{Reflector, accumulate, normalize, reduce_to_hessenberg, working_copy};
use crate::error::{check_finite, check_finite_square, check_range, check_size};
use crate::kernel::{Rotation, largest};

/// A = VΛVᴴ for a real symmetric or complex Hermitian A.
///
/// Each eigenvalue is within a small multiple of ε‖A‖, so the small ones have only absolute accuracy.
/// Costs O(n³).
///
/// ```
/// use polyspec_linalg::{SymmetricEigen, ndarray::array};
///
/// let eigen = SymmetricEigen::<f64>::new(&array![[2.0, 1.0], [1.0, 2.0]])?;
/// assert!((eigen.values()[1] - 3.0).abs() < 1e-15);
/// assert!((eigen.vectors()[(0, 1)] - eigen.vectors()[(1, 1)]).abs() < 1e-15);
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct SymmetricEigen<S: Scalar> {
    values: Vec<S::Real>,
    vectors: Array2<S>,
}

impl<S: Scalar> SymmetricEigen<S> {
    /// Decomposes a dense matrix.
    ///
    /// # Errors
    /// If it is not square or not finite, or differs from its adjoint by more than rounding.
    pub fn new(matrix: &ArrayRef2<S>) -> Result<Self, LinalgError> {
        let order = check_hermitian(matrix)?;
        #[cfg(feature = "lapack")]
        if let Some((values, vectors)) = crate::lapack::symmetric_eigen(matrix, true) {
            return Ok(Self { values, vectors });
        }
        let (tridiagonal, reflectors) = Tridiagonal::reduce(matrix);
        Self::from_reduced(tridiagonal, &accumulate(&reflectors, order, order))
    }

    /// Decomposes the tridiagonal matrix with `off_diagonal[i]` at (i, i + 1) and (i + 1, i).
    ///
    /// # Errors
    /// Unless the entries are finite and the off-diagonal is shorter by one.
    pub fn from_tridiagonal(diagonal: &[S::Real], off_diagonal: &[S::Real]) -> Result<Self, LinalgError> {
        Self::from_reduced(Tridiagonal::new(diagonal, off_diagonal)?, &Array2::eye(diagonal.len()))
    }

    /// The eigenvalues, ascending.
    pub fn values(&self) -> &[S::Real] {
        &self.values
    }

    /// V: orthonormal eigenvectors as columns, in the order of the values.
    pub fn vectors(&self) -> &Array2<S> {
        &self.vectors
    }

    fn from_reduced(tridiagonal: Tridiagonal<S::Real>, basis: &Array2<S>) -> Result<Self, LinalgError> {
        let order = basis.nrows();
        let mut rows = working_copy(&basis.t());
        let entries = rows.as_slice_mut().expect("a working copy is row-major");
        let values = tridiagonal.diagonalize(&mut |k, Rotation { cosine, sine }| {
            Rotation { cosine, sine: S::from_real(sine) }.apply_to_rows(entries, order, k, k + 1);
        })?;
        let mut ranks: Vec<usize> = (0..order).collect();
        ranks.sort_by(|&i, &j| ascending(&values[i], &values[j]));
        let vectors = rows.select(Axis(0), &ranks).reversed_axes();
        Ok(Self { values: ranks.iter().map(|&i| values[i]).collect(), vectors })
    }
}

/// The ascending eigenvalues of a real symmetric or complex Hermitian matrix, in O(n³).
///
/// # Errors
/// As [`SymmetricEigen::new`].
pub fn symmetric_eigenvalues<S: Scalar>(matrix: &ArrayRef2<S>) -> Result<Vec<S::Real>, LinalgError> {
    check_hermitian(matrix)?;
    #[cfg(feature = "lapack")]
    if let Some((values, _)) = crate::lapack::symmetric_eigen(matrix, false) {
        return Ok(values);
    }
    Tridiagonal::reduce(matrix).0.eigenvalues()
}

/// The ascending eigenvalues of a symmetric tridiagonal matrix, in O(n²) time and O(n) memory.
///
/// # Errors
/// As [`SymmetricEigen::from_tridiagonal`].
pub fn tridiagonal_eigenvalues<T: Real>(diagonal: &[T], off_diagonal: &[T]) -> Result<Vec<T>, LinalgError> {
    Tridiagonal::new(diagonal, off_diagonal)?.eigenvalues()
}

/// For numbers known not to be NaN.
pub(crate) fn ascending<T: Real>(a: &T, b: &T) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// How far a matrix of this order and largest entry may be from its adjoint through rounding alone.
pub(crate) fn asymmetry_tolerance<T: Real>(order: usize, largest: T) -> T {
    T::epsilon() * T::from_usize(64 * order) * largest
}

fn check_hermitian<S: Scalar>(matrix: &ArrayRef2<S>) -> Result<usize, LinalgError> {
    let order = check_finite_square(matrix)?;
    let tolerance = asymmetry_tolerance(order, largest(matrix));
    match matrix
        .indexed_iter()
        .find(|&((i, j), &entry)| (entry - matrix[(j, i)].conj()).abs_sum() > tolerance)
    {
        Some(((row, column), _)) => Err(LinalgError::NotSymmetric { row, column }),
        None => Ok(order),
    }
}

/// 2^`exponent` times a symmetric tridiagonal matrix with entries of moderate size.
struct Tridiagonal<T> {
    diagonal: Vec<T>,
    off_diagonal: Vec<T>,
    exponent: i32,
}

impl<T: Real> Tridiagonal<T> {
    fn new(diagonal: &[T], off_diagonal: &[T]) -> Result<Self, LinalgError> {
        check_size("the length of the off-diagonal", diagonal.len().saturating_sub(1), off_diagonal.len())?;
        check_finite("the matrix", diagonal.iter().chain(off_diagonal))?;
        let exponent = largest(diagonal.iter().chain(off_diagonal)).exponent();
        let scaled = |entries: &[T]| entries.iter().map(|entry| entry.ldexp(-exponent)).collect();
        Ok(Self { diagonal: scaled(diagonal), off_diagonal: scaled(off_diagonal), exponent })
    }

    fn reduce<S: Scalar<Real = T>>(matrix: &ArrayRef2<S>) -> (Self, Vec<Reflector<S>>) {
        let mut work = working_copy(matrix);
        let exponent = normalize(&mut work);
        let reflectors = reduce_to_hessenberg(&mut work);
        let diagonal = work.diag().iter().map(|entry| entry.re()).collect();
        let off_diagonal = (1..work.nrows()).map(|i| work[(i, i - 1)].re()).collect();
        (Self { diagonal, off_diagonal, exponent }, reflectors)
    }

    fn eigenvalues(self) -> Result<Vec<T>, LinalgError> {
        let mut values = self.diagonalize(&mut |_, _| ())?;
        values.sort_by(ascending);
        Ok(values)
    }

    /// The eigenvalues in no order. `rotate(k, rotation)` is told of each rotation of rows k and k + 1.
    fn diagonalize(self, rotate: &mut dyn FnMut(usize, Rotation<T>)) -> Result<Vec<T>, LinalgError> {
        let Self { diagonal: mut d, off_diagonal: mut e, exponent } = self;
        let epsilon = T::epsilon().ldexp(-1);
        // Far below the rounding of the largest entry, yet large enough that a bulge cannot underflow.
        let floor = epsilon.powi(3);
        let mut sweeps_left = d.len() * super::sweeps_per_value::<T>();
        let mut last = d.len().saturating_sub(1);
        while last > 0 {
            let negligible = |k: usize| e[k].abs() <= epsilon * (d[k].abs() + d[k + 1].abs()) + floor;
            let first = (0..last).rfind(|&k| negligible(k)).map_or(0, |k| k + 1);
            if first > 0 {
                e[first - 1] = T::zero();
            }
            if first == last {
                last -= 1;
                continue;
            }
            sweeps_left = sweeps_left
                .checked_sub(1)
                .ok_or(LinalgError::NoConvergence { method: "the tridiagonal QR iteration" })?;
            let shift = wilkinson_shift(d[last - 1], e[last - 1], d[last]);
            let (mut head, mut bulge) = (d[first] - shift, e[first]);
            for k in first..last {
                let (rotation, radius) = Rotation::annihilating(head, bulge);
                let Rotation { cosine, sine } = rotation;
                if k > first {
                    e[k - 1] = radius;
                }
                let mixed = (d[k + 1] - d[k]) * sine + (cosine + cosine) * e[k];
                d[k] += sine * mixed;
                d[k + 1] -= sine * mixed;
                e[k] = cosine * mixed - e[k];
                head = e[k];
                if k + 1 < last {
                    bulge = sine * e[k + 1];
                    e[k + 1] *= cosine;
                }
                rotate(k, rotation);
            }
        }
        d.iter_mut().for_each(|value| *value = value.ldexp(exponent));
        check_range("an eigenvalue", &d)?;
        Ok(d)
    }
}

/// The eigenvalue of [a b; b d] nearer to d.
pub(crate) fn wilkinson_shift<T: Real>(a: T, b: T, d: T) -> T {
    if b.is_zero() {
        return d;
    }
    let half_gap = (a - d).ldexp(-1);
    let radius = half_gap.hypot(b);
    d - b * (b / if half_gap < T::zero() { half_gap - radius } else { half_gap + radius })
}
