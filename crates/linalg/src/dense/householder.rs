//! Householder reflections, from which every orthogonal reduction is built.

use ndarray::{Array2, ArrayRef2, ArrayViewMut2, s};
use polyspec_scalar::{Real, Scalar, Zero};

use crate::kernel::{Divisor, divide, dot, largest, ldexp, norm, subtract_multiple};

/// The unitary H = I - τvvᴴ with v₀ = 1. It acts on the last `v.len()` coordinates.
#[derive(Clone, Debug)]
pub(crate) struct Reflector<S> {
    vector: Vec<S>,
    tau: S,
}

impl<S: Scalar> Reflector<S> {
    /// The H with Hx = (β, 0, …, 0) for a real β, and that β. `x` must not be empty.
    pub(crate) fn annihilating(mut x: Vec<S>) -> (Self, S::Real) {
        if x[0].im().is_zero() && x[1..].iter().all(S::is_zero) {
            let beta = std::mem::replace(&mut x[0], S::one()).re();
            return (Self { vector: x, tau: S::zero() }, beta);
        }
        // Subnormal entries have too few digits to make a unitary H from.
        let size = largest(&x);
        let shift = if size * S::Real::epsilon() < S::Real::min_positive() { size.exponent() } else { 0 };
        if shift != 0 {
            x.iter_mut().for_each(|entry| *entry = ldexp(*entry, -shift));
        }
        let beta = if x[0].re() < Zero::zero() { norm(&x) } else { -norm(&x) };
        let head = x[0] - S::from_real(beta);
        let divisor = Divisor::new(head);
        x[0] = S::one();
        x[1..].iter_mut().for_each(|entry| *entry = divisor.quotient(*entry));
        (Self { vector: x, tau: divide(-head.conj(), S::from_real(beta)) }, beta.ldexp(shift))
    }

    /// A ← HA.
    pub(crate) fn apply_left(&self, matrix: ArrayViewMut2<S>) {
        self.reflect_columns(self.tau, matrix);
    }

    /// x ← Hx, or Hᴴx.
    pub(crate) fn apply_to_vector(&self, x: &mut [S], adjoint: bool) {
        let first = x.len() - self.vector.len();
        let weight: S = self.vector.iter().zip(&x[first..]).map(|(v, &x)| v.conj() * x).sum();
        let tau = if adjoint { self.tau.conj() } else { self.tau };
        subtract_multiple::<S, false>(&mut x[first..], tau * weight, &self.vector);
    }

    /// A ← HᴴA.
    pub(crate) fn apply_adjoint_left(&self, matrix: ArrayViewMut2<S>) {
        self.reflect_columns(self.tau.conj(), matrix);
    }

    /// A ← AHᴴ.
    pub(crate) fn apply_adjoint_right(&self, mut matrix: ArrayViewMut2<S>) {
        if self.tau.is_zero() {
            return;
        }
        let conjugate: Vec<S> = self.vector.iter().map(|entry| entry.conj()).collect();
        let first = matrix.ncols() - self.vector.len();
        for row in matrix.rows_mut() {
            let row = &mut row.into_slice().expect(ROW_MAJOR)[first..];
            subtract_multiple::<S, false>(row, self.tau.conj() * dot(row, &self.vector), &conjugate);
        }
    }

    fn reflect_columns(&self, tau: S, mut matrix: ArrayViewMut2<S>) {
        if tau.is_zero() || matrix.is_empty() {
            return;
        }
        let first = matrix.nrows() - self.vector.len();
        let mut matrix = matrix.slice_mut(s![first.., ..]);
        let mut weights = vec![S::zero(); matrix.ncols()];
        for (row, v) in matrix.rows().into_iter().zip(&self.vector) {
            subtract_multiple::<S, false>(&mut weights, -v.conj(), row.as_slice().expect(ROW_MAJOR));
        }
        for (row, &v) in matrix.rows_mut().into_iter().zip(&self.vector) {
            subtract_multiple::<S, false>(row.into_slice().expect(ROW_MAJOR), tau * v, &weights);
        }
    }
}

const ROW_MAJOR: &str = "working copies are row-major";

/// A row-major copy, as reflections need.
pub(crate) fn working_copy<S: Scalar>(matrix: &ArrayRef2<S>) -> Array2<S> {
    Array2::from_shape_fn(matrix.dim(), |index| matrix[index])
}

/// Aᴴ, row-major.
pub(crate) fn adjoint<S: Scalar>(matrix: &ArrayRef2<S>) -> Array2<S> {
    Array2::from_shape_fn((matrix.ncols(), matrix.nrows()), |(i, j)| matrix[(j, i)].conj())
}

/// Scales by a power of two so that squares of entries stay in range, and returns the exponent taken out.
pub(crate) fn normalize<S: Scalar>(matrix: &mut Array2<S>) -> i32 {
    let exponent = largest(&*matrix).exponent();
    matrix.mapv_inplace(|entry| ldexp(entry, -exponent));
    exponent
}

/// The first `columns` columns of H₀ᴴH₁ᴴ⋯, for reflectors that get shorter.
pub(crate) fn accumulate<S: Scalar>(reflectors: &[Reflector<S>], rows: usize, columns: usize) -> Array2<S> {
    let mut q = Array2::from_shape_fn((rows, columns), |(i, j)| if i == j { S::one() } else { S::zero() });
    for reflector in reflectors.iter().rev() {
        reflector.apply_adjoint_left(q.slice_mut(s![.., columns.min(rows - reflector.vector.len())..]));
    }
    q
}

/// Overwrites A with the upper Hessenberg QᴴAQ, whose subdiagonal is real, and returns Q's reflectors.
pub(crate) fn reduce_to_hessenberg<S: Scalar>(matrix: &mut Array2<S>) -> Vec<Reflector<S>> {
    let order = matrix.nrows();
    let reduce_column = |k: usize| {
        let reflector = annihilate_below(matrix, k, k - 1);
        reflector.apply_adjoint_right(matrix.view_mut());
        reflector
    };
    (1..order).map(reduce_column).collect()
}

/// Reflects the rows from `row` on, so that entry (`row`, `column`) is real with zeros below it.
pub(crate) fn annihilate_below<S: Scalar>(matrix: &mut Array2<S>, row: usize, column: usize) -> Reflector<S> {
    let (reflector, beta) = Reflector::annihilating(matrix.slice(s![row.., column]).to_vec());
    matrix.slice_mut(s![row.., column]).fill(S::zero());
    matrix[(row, column)] = S::from_real(beta);
    reflector.apply_left(matrix.slice_mut(s![.., column + 1..]));
    reflector
}
