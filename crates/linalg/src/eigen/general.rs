//! Eigenvalues and eigenvectors of any square matrix.

use std::cmp::Ordering;

use ndarray::{Array2, ArrayRef2, Axis};
use polyspec_scalar::{Complex, Number, One, Real, Scalar, Zero};

use super::balance::balance;
use super::schur::triangularize;
use super::symmetric::ascending;
use crate::LinalgError;
use crate::dense::householder::{normalize, working_copy};
use crate::error::check_finite_square;
use crate::kernel::{divide, dot, ldexp, norm, phase, position_of_largest, subtract_multiple};

/// AV = VΛ for a real or complex square matrix, by balancing and the QR iteration. Costs O(n³).
///
/// The values are exact for a matrix within a few ε‖A‖ of the balanced A. One in a Jordan block of order m
/// therefore has only 1/m of the digits, and its m vectors are nearly parallel.
///
/// ```
/// use polyspec_linalg::{Eigen, ndarray::array};
///
/// let eigen = Eigen::<f64>::new(&array![[1.0, 2.0], [0.0, 3.0]])?;
/// assert_eq!(eigen.values()[1].re, 3.0);
/// assert!((eigen.vectors()[(0, 1)].re - 0.5_f64.sqrt()).abs() < 1e-15);
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Eigen<T> {
    values: Vec<Complex<T>>,
    vectors: Array2<Complex<T>>,
}

impl<T: Real> Eigen<T> {
    /// Decomposes the matrix.
    ///
    /// # Errors
    /// If it is not square or not finite, or the iteration fails.
    pub fn new<S: Scalar<Real = T>>(matrix: &ArrayRef2<S>) -> Result<Self, LinalgError> {
        let order = check_finite_square(matrix)?;
        let (values, mut vectors) = unordered_eigenpairs(matrix)?;
        for mut column in vectors.columns_mut() {
            let (peak, _) = position_of_largest(column.iter().map(|&entry| Scalar::abs(entry)));
            let divisor = Number::scale(phase(column[peak]), norm(&column.to_vec()));
            column.mapv_inplace(|entry| divide(entry, divisor));
        }
        let mut ranks: Vec<usize> = (0..order).collect();
        ranks.sort_by(|&i, &j| by_real_part(&values[i], &values[j]));
        Ok(Self {
            values: ranks.iter().map(|&i| values[i]).collect(),
            vectors: vectors.select(Axis(1), &ranks),
        })
    }

    /// The eigenvalues, ordered as by [`eigenvalues`].
    pub fn values(&self) -> &[Complex<T>] {
        &self.values
    }

    /// V: a right eigenvector in each column, of unit length and with its largest entry positive.
    pub fn vectors(&self) -> &Array2<Complex<T>> {
        &self.vectors
    }
}

/// The eigenvalues of a square matrix, ascending by real and then imaginary part; see [`Eigen`].
///
/// Those of a real matrix are exactly real or come in exactly conjugate pairs.
///
/// # Errors
/// As [`Eigen::new`].
pub fn eigenvalues<S: Scalar>(matrix: &ArrayRef2<S>) -> Result<Vec<Complex<S::Real>>, LinalgError> {
    check_finite_square(matrix)?;
    let mut values = unordered_eigenvalues(matrix)?;
    values.sort_by(by_real_part);
    Ok(values)
}

fn unordered_eigenvalues<S: Scalar>(matrix: &ArrayRef2<S>) -> Result<Vec<Complex<S::Real>>, LinalgError> {
    #[cfg(feature = "lapack")]
    if let Some((values, _)) = crate::lapack::eigen(matrix, false) {
        return Ok(values);
    }
    let mut balanced = working_copy(matrix);
    balance(&mut balanced);
    Ok(triangularize(balanced, false)?.h.diag().to_vec())
}

fn by_real_part<T: Real>(a: &Complex<T>, b: &Complex<T>) -> Ordering {
    ascending(&a.re, &b.re).then(ascending(&a.im, &b.im))
}

/// Values, and vectors as columns.
type Eigenpairs<T> = (Vec<Complex<T>>, Array2<Complex<T>>);

fn unordered_eigenpairs<S: Scalar>(matrix: &ArrayRef2<S>) -> Result<Eigenpairs<S::Real>, LinalgError> {
    #[cfg(feature = "lapack")]
    if let Some(pairs) = crate::lapack::eigen(matrix, true) {
        return Ok(pairs);
    }
    let mut balanced = working_copy(matrix);
    let exponents = balance(&mut balanced);
    let mut form = triangularize(balanced, true)?;
    let (values, basis) = (form.h.diag().to_vec(), form.basis.expect("the basis was asked for"));
    normalize(&mut form.h);
    let mut vectors = Array2::zeros(matrix.dim());
    for (k, mut column) in vectors.columns_mut().into_iter().enumerate() {
        let mut vector = vec![Complex::zero(); values.len()];
        for (weight, row) in triangular_eigenvector(&form.h, k).into_iter().zip(basis.rows()) {
            subtract_multiple::<_, false>(&mut vector, -weight, row.as_slice().expect("Qᵀ is row-major"));
        }
        let nonzero = vector.iter().zip(&exponents).filter(|(entry, _)| !entry.is_zero());
        let peak = nonzero.map(|(entry, exponent)| entry.abs_sum().exponent() + exponent).max().unwrap_or(0);
        for (i, entry) in column.iter_mut().enumerate() {
            *entry = ldexp(vector[i], exponents[i] - peak);
        }
    }
    Ok((values, vectors))
}

/// The first k + 1 entries of the eigenvector of a normalized triangular matrix for its k-th diagonal entry.
fn triangular_eigenvector<T: Real>(triangular: &Array2<Complex<T>>, k: usize) -> Vec<Complex<T>> {
    let value = triangular[(k, k)];
    // A repeated eigenvalue is moved by a rounding error, so that there is something to divide by.
    let least_gap = (T::epsilon() * value.abs_sum()).max(T::min_positive().sqrt());
    let mut x = vec![Complex::one(); k + 1];
    for i in (0..k).rev() {
        let row = triangular.row(i).to_slice().expect("T is row-major");
        let gap = Some(value - row[i])
            .filter(|gap| gap.abs_sum() >= least_gap)
            .unwrap_or(Complex::from_real(least_gap));
        x[i] = divide(dot(&row[i + 1..], &x[i + 1..]), gap);
        let growth = x[i].abs_sum().exponent();
        if growth > 1 {
            x[i..].iter_mut().for_each(|entry| *entry = ldexp(*entry, -growth));
        }
    }
    x
}
