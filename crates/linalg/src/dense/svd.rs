//! The singular value decomposition, by the method of Golub and Kahan.

use ndarray::{Array2, ArrayRef2, Axis, s};
use polyspec_scalar::{Real, Scalar, Zero};

use super::householder::{Reflector, accumulate, adjoint, annihilate_below, normalize, working_copy};
use crate::LinalgError;
use crate::eigen::{ascending, sweeps_per_value, wilkinson_shift};
use crate::error::{check_finite, check_range};
use crate::kernel::{Rotation, largest};

/// A = UΣVᴴ for an m by n matrix, with min(m, n) columns in U and in V. Costs O(mn min(m, n)).
///
/// Each singular value is within a small multiple of ε‖A‖, so the small ones have only absolute accuracy.
///
/// ```
/// use polyspec_linalg::{Svd, ndarray::array};
///
/// let svd = Svd::<f64>::new(&array![[3.0, 0.0], [4.0, 0.0], [0.0, -2.0]])?;
/// assert_eq!(svd.values(), [5.0, 2.0]);
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Svd<S: Scalar> {
    values: Vec<S::Real>,
    left: Array2<S>,
    right: Array2<S>,
}

impl<S: Scalar> Svd<S> {
    /// Decomposes the matrix.
    ///
    /// # Errors
    /// If it is not finite, or the iteration fails.
    pub fn new(matrix: &ArrayRef2<S>) -> Result<Self, LinalgError> {
        Self::decompose(matrix, true)
    }

    /// The singular values, descending.
    pub fn values(&self) -> &[S::Real] {
        &self.values
    }

    /// U, the left singular vectors as columns.
    pub fn left(&self) -> &Array2<S> {
        &self.left
    }

    /// V, the right singular vectors as columns.
    pub fn right(&self) -> &Array2<S> {
        &self.right
    }

    /// Without vectors, U and V have no rows.
    fn decompose(matrix: &ArrayRef2<S>, with_vectors: bool) -> Result<Self, LinalgError> {
        check_finite("the matrix", matrix)?;
        #[cfg(feature = "lapack")]
        if let Some((values, [left, right])) = crate::lapack::svd(matrix, with_vectors) {
            return Ok(Self { values, left, right: adjoint(&right) });
        }
        if matrix.nrows() < matrix.ncols() {
            let Self { values, left, right } = Self::decompose(&adjoint(matrix), with_vectors)?;
            return Ok(Self { values, left: right, right: left });
        }
        let mut work = working_copy(matrix);
        let exponent = normalize(&mut work);
        let mut form = Bidiagonal::reduce(work, with_vectors);
        form.diagonalize()?;
        let Bidiagonal { d, left, mut right, .. } = form;
        for (mut vector, _) in right.outer_iter_mut().zip(&d).filter(|(_, value)| **value < Zero::zero()) {
            vector.mapv_inplace(|entry| -entry);
        }
        let mut ranks: Vec<usize> = (0..d.len()).collect();
        ranks.sort_by(|&i, &j| ascending(&d[j].abs(), &d[i].abs()));
        let values: Vec<_> = ranks.iter().map(|&i| d[i].abs().ldexp(exponent)).collect();
        check_range("a singular value", &values)?;
        let [left, right] = [left, right].map(|rows| rows.select(Axis(0), &ranks).reversed_axes());
        Ok(Self { values, left, right })
    }
}

/// The singular values, descending; see [`Svd`].
///
/// # Errors
/// As [`Svd::new`].
pub fn singular_values<S: Scalar>(matrix: &ArrayRef2<S>) -> Result<Vec<S::Real>, LinalgError> {
    Ok(Svd::decompose(matrix, false)?.values)
}

/// UᴴAV with the diagonal `d` and `e` above it. `left` and `right` hold Uᵀ and Vᵀ.
struct Bidiagonal<S: Scalar> {
    d: Vec<S::Real>,
    e: Vec<S::Real>,
    left: Array2<S>,
    right: Array2<S>,
}

impl<S: Scalar<Real = T>, T: Real> Bidiagonal<S> {
    fn reduce(mut work: Array2<S>, with_vectors: bool) -> Self {
        let (rows, columns) = work.dim();
        let (mut from_left, mut from_right, mut e) = (Vec::new(), Vec::new(), Vec::new());
        for k in 0..columns {
            from_left.push(annihilate_below(&mut work, k, k));
            if k + 1 < columns {
                let row = work.slice(s![k, k + 1..]).iter().map(|entry| entry.conj()).collect();
                let (reflector, beta) = Reflector::annihilating(row);
                reflector.apply_adjoint_right(work.slice_mut(s![k + 1.., ..]));
                from_right.push(reflector);
                e.push(beta);
            }
        }
        let basis = |reflectors: &[Reflector<S>], length| match with_vectors {
            true => working_copy(&accumulate(reflectors, length, columns).t()),
            false => Array2::zeros((columns, 0)),
        };
        let d = work.diag().iter().map(|entry| entry.re()).collect();
        Self { d, e, left: basis(&from_left, rows), right: basis(&from_right, columns) }
    }

    fn diagonalize(&mut self) -> Result<(), LinalgError> {
        let negligible = T::epsilon().ldexp(-1) * largest(self.d.iter().chain(&self.e));
        let mut sweeps_left = self.d.len() * sweeps_per_value::<T>();
        let mut last = self.e.len();
        while last > 0 {
            let first = (0..last).rfind(|&k| self.e[k].abs() <= negligible).map_or(0, |k| k + 1);
            if first == last {
                last -= 1;
                continue;
            }
            sweeps_left = sweeps_left
                .checked_sub(1)
                .ok_or(LinalgError::NoConvergence { method: "the SVD iteration" })?;
            match (first..last).find(|&k| self.d[k].abs() <= negligible) {
                Some(k) => self.clear_row(k, last),
                None => self.sweep(first, last),
            }
        }
        Ok(())
    }

    /// A zero on the diagonal would stop a sweep, but lets its row be rotated away, which splits the matrix.
    fn clear_row(&mut self, k: usize, last: usize) {
        self.d[k] = T::zero();
        let mut stray = std::mem::take(&mut self.e[k]);
        for j in k + 1..=last {
            let (rotation, radius) = Rotation::annihilating(self.d[j], stray);
            self.d[j] = radius;
            if j < last {
                stray = -rotation.sine * self.e[j];
                self.e[j] *= rotation.cosine;
            }
            rotate(&mut self.left, Rotation { sine: -rotation.sine, ..rotation }, k, j);
        }
    }

    /// One implicit QR step on BᵀB.
    fn sweep(&mut self, first: usize, last: usize) {
        let Self { d, e, left, right } = self;
        let above = if last > first + 1 { e[last - 2] } else { T::zero() };
        let (inner, outer) = (d[last - 1].square() + above.square(), d[last].square() + e[last - 1].square());
        let shift = wilkinson_shift(inner, d[last - 1] * e[last - 1], outer);
        let (mut head, mut bulge) = (d[first].square() - shift, d[first] * e[first]);
        for k in first..last {
            let (rotation, radius) = Rotation::annihilating(head, bulge);
            if k > first {
                e[k - 1] = radius;
            }
            (head, bulge) = (d[k], T::zero());
            rotation.apply([&mut head, &mut bulge], [&mut e[k], &mut d[k + 1]]);
            rotate(right, rotation, k, k + 1);

            let (rotation, radius) = Rotation::annihilating(head, bulge);
            (d[k], bulge) = (radius, T::zero());
            rotation.apply([&mut e[k]], [&mut d[k + 1]]);
            rotation.apply([&mut bulge], e[..last].get_mut(k + 1));
            rotate(left, rotation, k, k + 1);
            head = e[k];
        }
    }
}

fn rotate<S: Scalar>(
    rows: &mut Array2<S>,
    Rotation { cosine, sine }: Rotation<S::Real>,
    first: usize,
    second: usize,
) {
    let width = rows.ncols();
    let entries = rows.as_slice_mut().expect("a working copy is row-major");
    Rotation { cosine, sine: S::from_real(sine) }.apply_to_rows(entries, width, first, second);
}
