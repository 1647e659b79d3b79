use ndarray::{Array1, Array2, array};
use polyspec_linalg::{
    Eigen, LinalgError, Schur, SymmetricEigen, eigenvalues, symmetric_eigenvalues, tridiagonal_eigenvalues,
};
use polyspec_scalar::{Complex, F256, Number, Real, Scalar};

use crate::support::*;

fn second_difference_has_its_known_spectrum<T: Real>() {
    let n = 30;
    let (diagonal, off_diagonal) = (vec![T::from_int(2); n], vec![-T::one(); n - 1]);
    let eigen = SymmetricEigen::<T>::from_tridiagonal(&diagonal, &off_diagonal).unwrap();
    assert_eq!(eigen.values(), tridiagonal_eigenvalues(&diagonal, &off_diagonal).unwrap());
    for (k, &value) in eigen.values().iter().enumerate() {
        let angle = T::pi() * T::from_ratio(k as i64 + 1, n as i64 + 1);
        assert_small((value - (T::one() - angle.cos()).ldexp(1)).abs(), T::one(), 32);
        let first = angle.sin() * T::from_ratio(2, n as i64 + 1).sqrt();
        assert_small((eigen.vectors()[(0, k)].abs() - first).abs(), T::one(), 64);
    }
}

fn hermitian_matrices_are_rebuilt<S: Scalar>() {
    for n in [0, 1, 2, 3, 21] {
        let half = random_matrix::<S>(n, n, 5);
        for matrix in [&half + &adjoint(&half), Array2::ones((n, n)), Array2::zeros((n, n))] {
            let eigen = SymmetricEigen::new(&matrix).unwrap();
            let values: Array1<S> = eigen.values().iter().map(|&value| S::from_real(value)).collect();
            assert!(eigen.values().is_sorted());
            assert_orthonormal(eigen.vectors());
            assert_close(&(eigen.vectors() * &values).dot(&adjoint(eigen.vectors())), &matrix, 64);
            let gaps =
                symmetric_eigenvalues(&matrix).unwrap().into_iter().map(S::from_real).collect::<Array1<S>>()
                    - values;
            assert_small(size(&gaps), size(&matrix), 8);
        }
    }
}

#[test]
fn symmetric_problems_in_every_type() {
    second_difference_has_its_known_spectrum::<f64>();
    second_difference_has_its_known_spectrum::<F256>();
    hermitian_matrices_are_rebuilt::<f64>();
    hermitian_matrices_are_rebuilt::<C64>();
    hermitian_matrices_are_rebuilt::<F256>();
}

fn assert_decomposes<S: Scalar>(matrix: &Array2<S>) {
    let n = matrix.nrows();
    let complex = matrix.mapv(|entry| Complex::new(entry.re(), entry.im()));
    let schur = Schur::new(matrix).unwrap();
    assert_orthonormal(schur.unitary());
    assert!(schur.triangular().indexed_iter().all(|((i, j), &entry)| i <= j || entry == Number::from_int(0)));
    assert_close(&schur.unitary().dot(schur.triangular()).dot(&adjoint(schur.unitary())), &complex, 40 * n);
    let eigen = Eigen::new(matrix).unwrap();
    let residual = complex.dot(eigen.vectors()) - eigen.vectors() * &Array1::from(eigen.values().to_vec());
    assert_small(size(&residual), size(matrix), 40 * n);
    assert!(size(eigen.vectors()).to_f64() > 0.99 * n as f64 - 0.5);
    let values = eigenvalues(matrix).unwrap();
    assert_small(
        Scalar::abs(values.iter().copied().sum::<Complex<S::Real>>() - complex.diag().sum()),
        size(matrix),
        40,
    );
    assert!(S::IS_COMPLEX || values.iter().all(|&value| values.contains(&Scalar::conj(value))));
}

fn hard_matrices_decompose<S: Scalar>(orders: &[usize]) {
    for &n in orders {
        let pattern = |is_one: &dyn Fn(usize, usize) -> bool| {
            Array2::from_shape_fn((n, n), |(i, j)| S::from_int(is_one(i, j).into()))
        };
        assert_decomposes(&random_matrix::<S>(n, n, 9));
        assert_decomposes(&pattern(&|i, j| i == (j + 1) % n));
        assert_decomposes(&pattern(&|i, j| i == j || i == j + 1));
        assert_decomposes(&pattern(&|i, j| j == i + 1));
        assert_decomposes(&pattern(&|_, _| true));
        assert_decomposes(&pattern(&|_, _| false));
    }
}

#[test]
fn random_cyclic_and_defective_matrices_decompose() {
    hard_matrices_decompose::<f64>(&[0, 1, 2, 3, 4, 9, 60]);
    hard_matrices_decompose::<C64>(&[1, 2, 3, 4, 40]);
    hard_matrices_decompose::<F256>(&[2, 7]);
}

#[test]
fn small_integer_matrices_decompose() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..3000 {
        let n = rng.usize(2..7);
        let matrix = Array2::from_shape_simple_fn((n, n), || f64::from(rng.i32(-2..=2) / 2));
        assert_decomposes(&matrix);
        assert_decomposes(&matrix.mapv(|entry| C64::new(0.0, entry)));
    }
}

#[test]
fn balancing_undoes_a_diagonal_scaling() {
    let matrix = random_matrix::<f64>(8, 8, 2);
    let scaled =
        Array2::from_shape_fn((8, 8), |(i, j)| matrix[(i, j)] * 1e20_f64.powi(i as i32 - j as i32) * 1e-100);
    for (found, expected) in eigenvalues(&scaled).unwrap().into_iter().zip(eigenvalues(&matrix).unwrap()) {
        assert_small(Scalar::abs(found * 1e100 - expected), 1.0, 200);
    }
}

#[test]
fn bad_input_is_named() {
    assert!(matches!(eigenvalues(&array![[f64::NAN]]), Err(LinalgError::NotFinite { .. })));
    assert!(matches!(tridiagonal_eigenvalues(&[1.0], &[1.0]), Err(LinalgError::SizeMismatch { .. })));
    assert_eq!(
        symmetric_eigenvalues(&array![[1.0, 2.0], [3.0, 1.0]]),
        Err(LinalgError::NotSymmetric { row: 0, column: 1 })
    );
}
