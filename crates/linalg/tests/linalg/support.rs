use ndarray::{Array1, Array2};
use polyspec_linalg::Solve;
use polyspec_scalar::{Complex, Number, Real, Scalar, Zero};

pub(crate) type C64 = Complex<f64>;

pub(crate) fn random<S: Scalar>(rng: &mut fastrand::Rng) -> S {
    let mut part = || S::Real::from_f64(2.0 * rng.f64() - 1.0);
    S::from_parts(part(), part())
}

pub(crate) fn random_matrix<S: Scalar>(rows: usize, columns: usize, seed: u64) -> Array2<S> {
    let mut rng = fastrand::Rng::with_seed(seed);
    Array2::from_shape_simple_fn((rows, columns), || random(&mut rng))
}

pub(crate) fn random_vector<S: Scalar>(length: usize, seed: u64) -> Vec<S> {
    random_matrix(length, 1, seed).into_iter().collect()
}

pub(crate) fn adjoint<S: Scalar>(matrix: &Array2<S>) -> Array2<S> {
    matrix.t().mapv(S::conj)
}

pub(crate) fn norm_one<S: Scalar>(matrix: &Array2<S>) -> S::Real {
    matrix.columns().into_iter().map(|column| size(column)).fold(Zero::zero(), Real::max)
}

/// The sum of the moduli, which a NaN cannot hide in.
pub(crate) fn size<'a, S: Scalar>(values: impl IntoIterator<Item = &'a S>) -> S::Real {
    values.into_iter().map(|value| value.abs()).sum()
}

/// Asserts that `error` is within `units` of rounding at `scale`.
#[track_caller]
pub(crate) fn assert_small<T: Real>(error: T, scale: T, units: usize) {
    assert!(error <= T::epsilon() * T::from_usize(units) * scale, "error {error:.3e} at scale {scale:.3e}");
}

#[track_caller]
pub(crate) fn assert_close<S: Scalar>(found: &Array2<S>, expected: &Array2<S>, units: usize) {
    assert_eq!(found.dim(), expected.dim());
    assert_small(size(&(found - expected)), size(expected), units);
}

#[track_caller]
pub(crate) fn assert_orthonormal<S: Scalar>(columns: &Array2<S>) {
    assert_close(&adjoint(columns).dot(columns), &Array2::eye(columns.ncols()), 10 * columns.nrows());
}

#[track_caller]
pub(crate) fn assert_backward_stable<S: Scalar>(matrix: &Array2<S>, x: &[S], b: &[S]) {
    let residual = matrix.dot(&Array1::from(x.to_vec())) - Array1::from(b.to_vec());
    assert_small(size(&residual), norm_one(matrix) * size(x), 16);
}

/// Checks both solves, the norm and the condition estimate.
#[track_caller]
pub(crate) fn assert_factors<S: Scalar>(factors: &dyn Solve<S>, matrix: &Array2<S>) {
    let b = random_vector(matrix.nrows(), 7);
    assert_backward_stable(matrix, &factors.solve(&b).unwrap(), &b);
    let mut x = b.clone();
    factors.solve_adjoint_in_place(&mut x).unwrap();
    assert_backward_stable(&adjoint(matrix), &x, &b);
    assert_small((factors.norm_one() - norm_one(matrix)).abs(), norm_one(matrix), 16);
    let condition = norm_one(matrix) * norm_one(&factors.inverse().unwrap());
    if !matrix.is_empty() && condition.square() * S::Real::epsilon() < Number::from_int(1) {
        let ratio = (factors.condition() / condition).to_f64();
        assert!((0.2..1.001).contains(&ratio), "the estimate is {ratio} of the condition number");
    }
}
