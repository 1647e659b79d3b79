use ndarray::{Array2, array};
use polyspec_linalg::{LinalgError, Lu, Solve};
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
