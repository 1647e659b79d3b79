use ndarray::{Array1, Array2, Axis, array};
use polyspec_linalg::{LeastSquares, LinalgError, Lu, Qr, Solve, Svd, singular_values};
use polyspec_scalar::{F256, Number, Real, Scalar};

use crate::support::*;

fn lu_is_backward_stable<S: Scalar>(orders: impl IntoIterator<Item = usize>) {
    for n in orders {
        let matrix = random_matrix::<S>(n, n, n as u64);
        assert_factors(&Lu::new(&matrix).unwrap(), &matrix);
        assert_factors(&Lu::new(&matrix.t()).unwrap(), &matrix.t().to_owned());
    }
}

#[test]
fn lu_is_backward_stable_in_every_type() {
    lu_is_backward_stable::<f64>((0..20).chain([128, 129, 275]));
    lu_is_backward_stable::<C64>([1, 6, 131]);
    lu_is_backward_stable::<F256>([1, 13]);
}

#[test]
fn an_ill_conditioned_matrix_factors_and_says_so() {
    fn hilbert<T: Real>(n: usize) -> Lu<T> {
        Lu::new(&Array2::from_shape_fn((n, n), |(i, j)| T::from_ratio(1, (i + j + 1) as i64))).unwrap()
    }
    assert!(hilbert::<f64>(16).condition() * f64::EPSILON > 1.0);
    let determinant = F256::from_ratio(1, 266_716_800_000);
    assert_small((hilbert::<F256>(5).determinant().unwrap() - determinant).abs(), determinant, 1_000_000);
}

#[test]
fn scaling_does_not_change_the_condition() {
    let matrix = random_matrix::<C64>(6, 6, 1);
    for scale in [1e-290, 1e290] {
        let factors = Lu::new(&matrix.mapv(|entry| entry * scale)).unwrap();
        assert!((factors.condition() / Lu::new(&matrix).unwrap().condition() - 1.0).abs() < 1e-12);
        assert!(matches!(factors.determinant(), Err(LinalgError::OutOfRange { .. })));
    }
}

#[test]
fn bad_input_is_named() {
    assert_eq!(Lu::new(&array![[49.0, 3.0], [49.0, 3.0]]).unwrap_err(), LinalgError::Singular { column: 1 });
    assert!(matches!(Lu::new(&array![[1.0, f64::NAN], [0.0, 1.0]]), Err(LinalgError::NotFinite { .. })));
    assert!(matches!(Lu::new(&array![[1.0, 2.0]]), Err(LinalgError::NotSquare { .. })));
    let tiny = Lu::new(&array![[1e-200]]).unwrap();
    assert!(matches!(tiny.solve(&[1e200]), Err(LinalgError::OutOfRange { .. })));
    assert!(matches!(tiny.solve(&[f64::NAN]), Err(LinalgError::NotFinite { .. })));
}

/// Rows, columns and rank.
const SHAPES: [[usize; 3]; 9] =
    [[0, 3, 0], [3, 0, 0], [1, 1, 1], [4, 4, 0], [9, 5, 5], [5, 9, 5], [12, 12, 4], [7, 11, 2], [40, 35, 35]];

fn orthogonal_factors_rebuild_the_matrix<S: Scalar>(shapes: &[[usize; 3]]) {
    for &[m, n, rank] in shapes {
        let matrix = random_matrix::<S>(m, rank, 1).dot(&random_matrix(rank, n, 2));
        let qr = Qr::new(&matrix).unwrap();
        assert_orthonormal(&qr.full_q());
        assert_close(&qr.q().dot(qr.r()), &matrix.select(Axis(1), qr.permutation()), 32);
        assert_eq!(qr.rank(S::Real::epsilon().sqrt()), rank);

        let svd = Svd::new(&matrix).unwrap();
        let values: Array1<S> = svd.values().iter().map(|&value| S::from_real(value)).collect();
        assert!(
            svd.values().iter().rev().is_sorted() && svd.values().iter().all(|value| value.to_f64() >= 0.0)
        );
        assert_orthonormal(svd.left());
        assert_orthonormal(svd.right());
        assert_close(&(svd.left() * &values).dot(&adjoint(svd.right())), &matrix, 64);
        let alone: Array1<S> = singular_values(&matrix).unwrap().into_iter().map(S::from_real).collect();
        assert_small(size(&(alone - &values)), size(&values), 32);

        // The pseudoinverse gives the least-squares solution of least norm.
        let b = random_vector::<S>(m, 3);
        let mut weights = adjoint(svd.left()).dot(&Array1::from(b.clone()));
        weights
            .indexed_iter_mut()
            .for_each(|(k, weight)| *weight = if k < rank { *weight / values[k] } else { S::zero() });
        let expected = svd.right().dot(&weights);
        let factors = LeastSquares::new(&matrix).unwrap();
        assert_eq!(factors.rank(), rank);
        for x in factors.solve(&b).into_iter().chain((rank == n).then(|| qr.solve(&b).unwrap())) {
            assert_small(size(&(Array1::from(x) - &expected)), size(&expected), 100 * m * n);
        }
    }
}

#[test]
fn qr_svd_and_least_squares_agree_in_every_shape_and_rank() {
    orthogonal_factors_rebuild_the_matrix::<f64>(&SHAPES);
    orthogonal_factors_rebuild_the_matrix::<C64>(&SHAPES);
    orthogonal_factors_rebuild_the_matrix::<F256>(&SHAPES[..8]);
    assert!(matches!(Qr::new(&array![[1.0, 2.0]]).unwrap().solve(&[1.0]), Err(LinalgError::Singular { .. })));
}

#[test]
fn sparse_and_graded_matrices_have_an_svd() {
    let mut rng = fastrand::Rng::with_seed(6);
    for trial in 0..2000 {
        let grading = if trial % 2 == 0 { 0 } else { 60 };
        let shape = (rng.usize(1..7), rng.usize(1..7));
        let matrix = Array2::from_shape_simple_fn(shape, || {
            f64::from(rng.i32(-2..=2) / 2).ldexp(rng.i32(-grading..=0))
        });
        let svd = Svd::new(&matrix).unwrap();
        assert_close(&(svd.left() * &Array1::from(svd.values().to_vec())).dot(&svd.right().t()), &matrix, 64);
    }
}
