use ndarray::{Array1, s};
use polyspec_linalg::{BandMatrix, LinalgError, Solve};
use polyspec_scalar::{DoubleDouble, Scalar};

use crate::support::*;

pub(crate) fn random_band<S: Scalar>(
    rows: usize,
    columns: usize,
    lower: usize,
    upper: usize,
) -> BandMatrix<S> {
    let mut rng = fastrand::Rng::with_seed((rows + 100 * lower + 10_000 * upper) as u64);
    BandMatrix::from_fn(rows, columns, lower, upper, |_, _| random(&mut rng))
}

#[test]
fn algebra_agrees_with_dense_matrices() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let [m, n, p, l1, u1, l2, u2] = [9, 9, 9, 5, 5, 5, 5].map(|limit| rng.usize(..limit));
        let (a, b, c) =
            (random_band::<C64>(m, n, l1, u1), random_band(n, p, l2, u2), random_band(m, n, l2, u2));
        let dense = a.to_dense();
        assert_close(&a.product(&b).unwrap().to_dense(), &dense.dot(&b.to_dense()), 8);
        assert_eq!(a.sum(&c).unwrap().to_dense(), &dense + &c.to_dense());
        assert_eq!(a.transpose().to_dense(), dense.t());
        assert_eq!(a.block(m / 2..m, n / 3..n).trimmed().to_dense(), dense.slice(s![m / 2.., n / 3..]));
        let x = random_vector(n, 2);
        for y in [a.apply(&x), a.transpose().apply_transpose(&x)] {
            assert_small(
                size(&(dense.dot(&Array1::from(x.clone())) - Array1::from(y.unwrap()))),
                size(&dense),
                4,
            );
        }
    }
}

#[test]
fn long_narrow_products_agree_with_dense_ones() {
    let mut rng = fastrand::Rng::with_seed(2);
    for trial in 0..200 {
        let [m, n, p] = [(); 3].map(|()| if trial % 20 == 0 { rng.usize(270..280) } else { rng.usize(..12) });
        let [l1, u1, l2, u2] = [(); 4].map(|()| rng.usize(..5));
        let (a, b) = (random_band::<f64>(m, n, l1, u1), random_band(n, p, l2, u2));
        assert_close(&a.product(&b).unwrap().to_dense(), &a.to_dense().dot(&b.to_dense()), 8);
    }
}

#[test]
fn a_load_may_end_in_zeros() {
    for (lower, upper) in [(0, 2), (1, 1), (3, 0), (4, 5)] {
        let matrix = random_band::<f64>(30, 30, lower, upper);
        let factors = matrix.lu().unwrap();
        for place in 0..30 {
            let b: Vec<f64> = (0..30).map(|i| f64::from(i == place)).collect();
            assert_backward_stable(&matrix.to_dense(), &factors.solve(&b).unwrap(), &b);
        }
    }
}

fn lu_is_backward_stable<S: Scalar>() {
    for n in [0, 1, 2, 7, 45] {
        for (lower, upper) in [
            (0, 0),
            (1, 1),
            (0, 3),
            (2, 0),
            (2, 1),
            (2, 2),
            (4, 3),
            (4, 4),
            (6, 6),
            (8, 7),
            (8, 8),
            (20, 11),
            (20, 12),
        ] {
            let matrix = random_band::<S>(n, n, lower, upper);
            assert_factors(&matrix.lu().unwrap(), &matrix.to_dense());
            let b = random_vector(n, 3);
            let mut x = b.clone();
            matrix.clone().solve_once(&mut x).unwrap();
            assert_backward_stable(&matrix.to_dense(), &x, &b);
        }
    }
}

#[test]
fn lu_is_backward_stable_in_every_type() {
    lu_is_backward_stable::<f64>();
    lu_is_backward_stable::<C64>();
    lu_is_backward_stable::<DoubleDouble>();
}

#[test]
fn bad_input_is_named() {
    let hollow = |n| BandMatrix::from_fn(n, n, 1, 1, |i, j| if i == j { 0.0 } else { 1.0 });
    assert_eq!(hollow(4).lu().unwrap().solve(&[1.0, 2.0, 2.0, 1.0]).unwrap(), [1.0; 4]);
    assert_eq!(hollow(5).lu().unwrap_err(), LinalgError::Singular { column: 4 });
    assert!(matches!(
        hollow(4).solve_once(&mut [1.0]),
        Err(LinalgError::SizeMismatch { expected: 4, found: 1, .. })
    ));
    assert!(matches!(hollow(4).product(&hollow(5)), Err(LinalgError::SizeMismatch { .. })));
    assert!(matches!(
        random_band::<f64>(3, 4, 1, 1).lu(),
        Err(LinalgError::NotSquare { rows: 3, columns: 4 })
    ));
    for index in [(0, 0), (2, 3), (3, 2)] {
        let mut spoilt = hollow(4);
        spoilt[index] = f64::NAN;
        assert!(matches!(spoilt.lu(), Err(LinalgError::NotFinite { .. })));
    }
}

fn cholesky_is_backward_stable<S: Scalar>() {
    for (n, width) in [(0, 0), (1, 0), (9, 0), (9, 1), (30, 5), (6, 9)] {
        let mut half = random_band::<S>(n, n, width, 0);
        half.add_scaled(S::from_int(3), &BandMatrix::identity(n)).unwrap();
        let matrix = half.product(&half.transpose().map(S::conj)).unwrap();
        assert_factors(&matrix.cholesky().unwrap(), &matrix.to_dense());
    }
}

#[test]
fn cholesky_takes_positive_definite_matrices_and_no_others() {
    cholesky_is_backward_stable::<f64>();
    cholesky_is_backward_stable::<C64>();
    let indefinite = BandMatrix::from_fn(3, 3, 1, 1, |i, j| if i == j { 1.0 } else { 2.0 });
    assert_eq!(indefinite.cholesky().unwrap_err(), LinalgError::NotPositiveDefinite { column: 1 });
    assert!(matches!(random_band::<f64>(3, 3, 0, 1).cholesky(), Err(LinalgError::NotSymmetric { .. })));
}
