//! Dense work in `f64` and `Complex<f64>` through `ndarray-linalg`.
//!
//! Each function answers `None` for another type, for a small matrix, or if LAPACK fails or overflows. The
//! generic code then takes over, and it alone words the errors.

use ndarray::{Array2, ArrayRef2, ShapeBuilder};
use ndarray_linalg::layout::MatrixLayout;
use ndarray_linalg::{JobSvd, Lapack, UPLO};
use polyspec_scalar::{Complex, Real, Scalar};

use crate::error::all_finite;

/// Up to this order the copies and workspace queries cost about what LAPACK saves.
const SMALL_ORDER: usize = 32;

/// Evaluates `$body` with `$layout` and `$entries`, a column-major copy of the matrix in LAPACK's own type.
macro_rules! with_copy {
    ($matrix:ident, |$layout:ident, $entries:ident| $body:expr) => {{
        let (rows, columns) = $matrix.dim();
        if S::Real::BITS != f64::MANTISSA_DIGITS || rows.min(columns) <= SMALL_ORDER {
            return None;
        }
        let $layout = MatrixLayout::F { col: columns.try_into().ok()?, lda: rows.try_into().ok()? };
        if S::IS_COMPLEX {
            let $entries: &mut [Complex<f64>] = &mut $matrix.t().iter().map(cast).collect::<Vec<_>>();
            $body
        } else {
            let $entries: &mut [f64] = &mut $matrix.t().iter().map(cast).collect::<Vec<_>>();
            $body
        }
    }};
}

/// Between two names of one type.
fn cast<A: Scalar, B: Scalar>(value: &A) -> B {
    B::from_parts(value.re().convert(), value.im().convert())
}

fn vector<A: Scalar, B: Scalar>(values: &[A]) -> Option<Vec<B>> {
    all_finite(values).then(|| values.iter().map(cast).collect())
}

/// An output that was not asked for gives an empty matrix.
fn matrix_of<A: Scalar, B: Scalar>(shape: (usize, usize), entries: &[A]) -> Option<Array2<B>> {
    Array2::from_shape_vec(if entries.is_empty() { (0, 0) } else { shape }.f(), vector(entries)?).ok()
}

/// OpenBLAS's threaded LU keeps its work queues on the stack, and overflows the 2 MiB of a Rust thread.
fn on_large_stack<R: Send>(work: impl FnOnce() -> Option<R> + Send) -> Option<R> {
    const STACK_BYTES: usize = 64 << 20;
    let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
    std::thread::scope(|scope| builder.spawn_scoped(scope, work).ok()?.join().ok()?)
}

/// L and U in one matrix, and the row that each step exchanges with.
pub(crate) fn lu<S: Scalar>(matrix: &ArrayRef2<S>) -> Option<(Array2<S>, Vec<usize>)> {
    with_copy!(matrix, |layout, entries| {
        let pivots = on_large_stack(|| Lapack::lu(layout, entries).ok())?;
        let exchanges = pivots.into_iter().map(|row| row as usize - 1).collect();
        Some((matrix_of(matrix.dim(), entries)?, exchanges))
    })
}

type ValuesWith<V, Vectors> = Option<(Vec<V>, Vectors)>;

pub(crate) fn symmetric_eigen<S: Scalar>(
    matrix: &ArrayRef2<S>,
    with_vectors: bool,
) -> ValuesWith<S::Real, Array2<S>> {
    with_copy!(matrix, |layout, entries| {
        let values = Lapack::eigh(with_vectors, layout, UPLO::Lower, entries).ok()?;
        Some((vector(&values)?, matrix_of(matrix.dim(), if with_vectors { entries } else { &[] })?))
    })
}

pub(crate) fn eigen<S: Scalar>(
    matrix: &ArrayRef2<S>,
    with_vectors: bool,
) -> ValuesWith<Complex<S::Real>, Array2<Complex<S::Real>>> {
    with_copy!(matrix, |layout, entries| {
        let (values, vectors) = Lapack::eig(with_vectors, layout, entries).ok()?;
        Some((vector(&values)?, matrix_of(matrix.dim(), &vectors)?))
    })
}

/// The singular values, and the thin U and Vᴴ.
pub(crate) fn svd<S: Scalar>(
    matrix: &ArrayRef2<S>,
    with_vectors: bool,
) -> ValuesWith<S::Real, [Array2<S>; 2]> {
    with_copy!(matrix, |layout, entries| {
        let svd =
            Lapack::svddc(layout, if with_vectors { JobSvd::Some } else { JobSvd::None }, entries).ok()?;
        let left = matrix_of((matrix.nrows(), svd.s.len()), &svd.u.unwrap_or_default())?;
        let right = matrix_of((svd.s.len(), matrix.ncols()), &svd.vt.unwrap_or_default())?;
        Some((vector(&svd.s)?, [left, right]))
    })
}
