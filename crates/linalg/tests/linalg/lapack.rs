//! LAPACK as the oracle. Small orders and double-doubles take the generic code even with the feature on.

use ndarray::{Array1, Array2};
use ndarray_linalg::{EigVals, EigValsh, LeastSquaresSvd, SVD, UPLO};
use polyspec_linalg::{LeastSquares, Lu, Solve, eigenvalues, singular_values, symmetric_eigenvalues};
use polyspec_scalar::{Complex, DoubleDouble, Real, Scalar};

use crate::support::*;

#[track_caller]
fn assert_same<S: Scalar, L: Scalar<Real = f64>>(ours: &[S], theirs: &[L]) {
    assert_eq!(ours.len(), theirs.len());
    for (ours, &theirs) in ours.iter().zip(theirs) {
        assert_small(
            (L::from_parts(ours.re().to_f64(), ours.im().to_f64()) - theirs).abs(),
            1.0 + theirs.abs(),
            10_000,
        );
    }
}

fn agrees_with_lapack<S: Scalar, L>(n: usize)
where
    L: Scalar<Real = f64> + ndarray_linalg::Lapack + ndarray_linalg::Scalar<Real = f64, Complex = C64>,
{
    let (ours, theirs): (Array2<S>, Array2<L>) = (random_matrix(n, n, 1), random_matrix(n, n, 1));
    let (our_b, their_b) = (random_vector::<S>(n, 2), Array1::from(random_vector::<L>(n, 2)));
    let solution = ndarray_linalg::Solve::solve(&*theirs, &their_b).unwrap();
    assert_same(&Lu::new(&ours).unwrap().solve(&our_b).unwrap(), &solution.to_vec());
    assert_same(&singular_values(&ours).unwrap(), &theirs.svd(false, false).unwrap().1.to_vec());
    let symmetric = (&theirs + &adjoint(&theirs)).eigvalsh(UPLO::Upper).unwrap();
    assert_same(&symmetric_eigenvalues(&(&ours + &adjoint(&ours))).unwrap(), &symmetric.to_vec());
    let mut values = theirs.eigvals().unwrap().to_vec();
    values.sort_by(|a, b| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    assert_same(&eigenvalues(&ours).unwrap(), &values);
    let fit = random_matrix::<L>(n, n / 2, 3).least_squares(&their_b).unwrap().solution;
    assert_same(
        &LeastSquares::new(&random_matrix::<S>(n, n / 2, 3)).unwrap().solve(&our_b).unwrap(),
        &fit.to_vec(),
    );
}

#[test]
fn the_generic_code_agrees_with_lapack() {
    for n in [2, 11, 32, 33] {
        agrees_with_lapack::<f64, f64>(n);
        agrees_with_lapack::<C64, C64>(n);
    }
    agrees_with_lapack::<DoubleDouble, f64>(60);
    agrees_with_lapack::<Complex<DoubleDouble>, C64>(40);
}
