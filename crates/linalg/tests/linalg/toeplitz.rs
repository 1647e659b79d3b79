use ndarray::Array1;
use polyspec_linalg::{LinalgError, Toeplitz};
use polyspec_scalar::{DoubleDouble, Scalar};

use crate::support::*;

/// With a zero diagonal, so that the first leading minor is singular.
fn hollow<S: Scalar>(rows: usize, columns: usize) -> Toeplitz<S> {
    let (mut column, mut row) = (random_vector(rows, 1), random_vector(columns, 2));
    (column[0], row[0]) = (S::zero(), S::zero());
    Toeplitz::new(&column, &row).unwrap()
}

fn products_and_solves_agree_with_dense_ones<S: Scalar>() {
    for (rows, columns) in [(1, 1), (3, 8), (8, 3), (250, 250), (300, 421), (513, 280)] {
        let (matrix, x) = (hollow::<S>(rows, columns), random_vector(columns, 3));
        let expected = matrix.to_dense().dot(&Array1::from(x.clone()));
        assert_small(size(&(Array1::from(matrix.apply(&x).unwrap()) - &expected)), size(&expected), 32);
    }
    let mut column = random_vector::<S>(12, 4);
    column[0] = S::from_int(2);
    let triangular = Toeplitz::lower_triangular(&column).unwrap();
    for matrix in
        [hollow(2, 2), hollow(20, 20), hollow(67, 67), hollow(100, 100), triangular.transpose(), triangular]
    {
        assert_factors(&matrix.lu().unwrap(), &matrix.to_dense());
    }
}

#[test]
fn products_and_solves_in_every_type() {
    products_and_solves_agree_with_dense_ones::<f64>();
    products_and_solves_agree_with_dense_ones::<C64>();
    products_and_solves_agree_with_dense_ones::<DoubleDouble>();
}

#[test]
fn ill_conditioned_matrices_are_solved_stably() {
    for width in [2.0, 2.5, 3.0, 3.5, 30.0] {
        let column: Vec<f64> = (0..150).map(|k| (-(f64::from(k) / width).powi(2)).exp() + 1e-200).collect();
        let matrix = Toeplitz::new(&column, &column).unwrap();
        assert_factors(&matrix.lu().unwrap(), &matrix.to_dense());
    }
}

#[test]
fn bad_input_is_named() {
    assert!(matches!(Toeplitz::new(&[1.0; 90], &[1.0; 90]).unwrap().lu(), Err(LinalgError::Singular { .. })));
    assert!(matches!(
        Toeplitz::lower_triangular(&[0.0, 1.0]).unwrap().lu(),
        Err(LinalgError::Singular { .. })
    ));
    assert!(matches!(Toeplitz::new(&[1.0], &[2.0]), Err(LinalgError::InvalidArgument { .. })));
    assert!(matches!(hollow::<f64>(20_000, 20_000).lu(), Err(LinalgError::TooLarge { .. })));
}
