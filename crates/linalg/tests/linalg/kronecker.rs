use ndarray::{array, linalg::kron};
use polyspec_linalg::{Lu, Sylvester, kronecker_apply, kronecker_solve};
use polyspec_scalar::Scalar;

use crate::band::random_band;
use crate::support::*;

fn grid_solves_undo_grid_products<S: Scalar>() {
    let (band, b, x) =
        (random_band::<S>(7, 7, 2, 1), random_matrix::<S>(4, 4, 1), random_matrix::<S>(7, 4, 2));
    let a = band.to_dense();
    let c = kronecker_apply(&a, &b, &x).unwrap();
    let flat = |grid: &ndarray::Array2<S>| grid.to_shape((28, 1)).unwrap().to_owned();
    assert_close(&kron(&a, &b).dot(&flat(&x)), &flat(&c), 8);
    assert_close(&kronecker_solve(&band.lu().unwrap(), &Lu::new(&b).unwrap(), &c).unwrap(), &x, 10_000);
    assert_close(&Sylvester::new(&a, &b).unwrap().solve(&(a.dot(&x) + x.dot(&b.t()))).unwrap(), &x, 10_000);
    let small = random_band::<S>(3, 3, 0, 1);
    assert_eq!(band.kronecker(&small).unwrap().to_dense(), kron(&a, &small.to_dense()));
    assert!(kronecker_apply(&b, &a, &x).is_err());
}

#[test]
fn grid_solves_undo_grid_products_real_and_complex() {
    grid_solves_undo_grid_products::<f64>();
    grid_solves_undo_grid_products::<C64>();
}

#[test]
fn a_singular_sylvester_equation_is_refused() {
    let a = array![[2.0, 1.0], [1.0, 3.0]];
    assert!(Sylvester::new(&a, &-&a).unwrap_err().to_string().contains("singular"));
}
