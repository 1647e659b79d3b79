use ndarray::{Array2, array};
use polyspec_linalg::{LinalgError, Lu, Solve, TotallyNonnegative, eigenvalues, singular_values};
use polyspec_scalar::special::beta;
use polyspec_scalar::{DoubleDouble, F768, Number, One, Real, Scalar, Zero};

use crate::support::*;

type Matrix = TotallyNonnegative<f64>;
/// 230 digits, so that a dense method keeps more than 100 at the condition numbers of the named families.
type Exact = F768;

#[track_caller]
fn assert_relative<'a>(found: impl IntoIterator<Item = &'a f64>, exact: impl IntoIterator<Item = &'a Exact>) {
    let (found, exact): (Vec<_>, Vec<_>) = (found.into_iter().collect(), exact.into_iter().collect());
    assert_eq!(found.len(), exact.len());
    for (&found, &exact) in found.into_iter().zip(exact) {
        let error = (Exact::from_f64(found) - exact).abs();
        assert!(error <= exact.abs() * Exact::from_f64(1e-14), "{found:e} should be {exact:.17e}");
    }
}

/// Compares with dense methods, which share no code with the bidiagonal ones.
#[track_caller]
fn assert_accurate(matrix: &Matrix, dense: &Array2<Exact>) {
    assert_relative(&matrix.to_dense().unwrap(), dense);
    let values: Vec<Exact> = eigenvalues(dense).unwrap().iter().map(|value| value.re).collect();
    assert_relative(&matrix.eigenvalues().unwrap(), &values);
    assert_relative(&matrix.singular_values().unwrap(), &singular_values(dense).unwrap());
    let factors = Lu::new(dense).unwrap();
    let mut inverse = factors.inverse().unwrap();
    // Where the inverse has a structural zero, the dense one has its own rounding.
    let rounding = size(&inverse) * factors.condition() * Exact::epsilon();
    inverse.mapv_inplace(|entry| if entry.abs() < rounding { Exact::zero() } else { entry });
    assert_relative(&matrix.inverse().unwrap(), &inverse);
    assert_relative([&matrix.condition()], [&(norm_one(dense) * norm_one(&inverse))]);
    let b: Vec<i64> = (0..dense.nrows() as i64).map(|k| (1 - k % 2 * 2) * (1 + k * k % 7)).collect();
    let exact = factors.solve(&b.iter().map(|&b| Exact::from_int(b)).collect::<Vec<_>>()).unwrap();
    assert_relative(&matrix.solve(&b.iter().map(|&b| b as f64).collect::<Vec<_>>()).unwrap(), &exact);
}

fn binomial(n: usize, k: usize) -> Exact {
    (1..=k).map(|i| Exact::from_ratio((n + 1 - i) as i64, i as i64)).product()
}

fn written_out(n: usize, entry: &dyn Fn(usize, usize) -> Exact) -> Array2<Exact> {
    Array2::from_shape_fn((n, n), |(i, j)| entry(i, j))
}

const ORDERS: [usize; 4] = [1, 2, 9, 40];

#[test]
fn matrices_of_nodes_are_accurate() {
    for n in ORDERS {
        let x: Vec<f64> = (0..n).map(|i| (i as f64 / (n.max(2) - 1) as f64).powf(1.3)).collect();
        let y: Vec<f64> = (0..n).map(|i| 0.1 + (i as f64).sqrt()).collect();
        let (at, other) = (|i: usize| Exact::from_f64(x[i]), |j: usize| Exact::from_f64(y[j]));
        assert_accurate(&Matrix::vandermonde(&y).unwrap(), &written_out(n, &|i, j| other(i).powi(j as i32)));
        let bernstein = |i, j| {
            binomial(n - 1, j) * at(i).powi(j as i32) * (Exact::one() - at(i)).powi((n - 1 - j) as i32)
        };
        assert_accurate(&Matrix::bernstein_vandermonde(&x).unwrap(), &written_out(n, &bernstein));
        assert_accurate(
            &Matrix::cauchy(&x, &y).unwrap(),
            &written_out(n, &|i, j| (at(i) + other(j)).recip()),
        );
    }
}

#[test]
fn hilbert_and_pascal_matrices_are_accurate() {
    for n in ORDERS {
        assert_accurate(
            &Matrix::hilbert(n).unwrap(),
            &written_out(n, &|i, j| Exact::from_usize(i + j + 1).recip()),
        );
        assert_accurate(&Matrix::pascal(n).unwrap(), &written_out(n, &|i, j| binomial(i + j, i)));
    }
}

#[test]
fn gram_matrices_are_accurate() {
    let count = Exact::from_usize;
    for n in ORDERS {
        for (first, last, right, left) in [(0, 0, 0.0, 0.0), (2, 1, -0.999, 3.7)] {
            let degree = n - 1 + first + last;
            let moment = |k| {
                beta(count(k + 1) + Exact::from_f64(left), count(2 * degree - k + 1) + Exact::from_f64(right))
            };
            let moments: Vec<Exact> = (0..=2 * degree).map(moment).collect();
            let entry =
                |i, j| binomial(degree, first + i) * binomial(degree, first + j) * moments[2 * first + i + j];
            let matrix = Matrix::bernstein_gram_block(degree, first..first + n, right, left).unwrap();
            assert_accurate(&matrix, &written_out(n, &entry));
        }
        let m = 1 + n / 4;
        let moments: Vec<Exact> = (1..2 * n).map(|k| beta(count(k), count(2 * m - 1))).collect();
        let entry = |i, j| binomial(m + i - 1, i) * binomial(m + j - 1, j) * moments[i + j];
        assert_accurate(&Matrix::negative_degree_gram(m, n).unwrap(), &written_out(n, &entry));
    }
}

/// Entries spread over `decades` on each side of 1, and the share `zeros` of those off the diagonal zero.
fn random_decomposition(n: usize, decades: f64, zeros: f64, rng: &mut fastrand::Rng) -> Matrix {
    let entry =
        |(i, j)| if i != j && rng.f64() < zeros { 0.0 } else { 10_f64.powf(decades * random::<f64>(rng)) };
    Matrix::from_decomposition(&Array2::from_shape_fn((n, n), entry)).unwrap()
}

fn widened(matrix: &Matrix) -> TotallyNonnegative<Exact> {
    TotallyNonnegative::from_decomposition(&matrix.decomposition().mapv(Exact::from_f64)).unwrap()
}

#[test]
fn random_decompositions_and_their_products_are_accurate() {
    let mut rng = fastrand::Rng::with_seed(3);
    for zeros in [0.0, 0.3, 0.8] {
        for n in [3, 4, 7, 12] {
            let [a, b] = [(); 2].map(|()| random_decomposition(n, 2.0, zeros, &mut rng));
            let [dense_a, dense_b] = [&a, &b].map(|matrix| widened(matrix).to_dense().unwrap());
            assert_accurate(&a, &dense_a);
            assert_relative(&a.product(&b).unwrap().to_dense().unwrap(), &dense_a.dot(&dense_b));
            assert_relative(
                [&a.determinant().unwrap()],
                [&Lu::new(&dense_a).unwrap().determinant().unwrap()],
            );
        }
        // These are too ill-conditioned for a dense reference of 230 digits.
        let matrix = random_decomposition(40, 2.0, zeros, &mut rng);
        assert_spectra_accurate(&matrix);
        assert_relative(&matrix.inverse().unwrap(), &widened(&matrix).inverse().unwrap());
    }
}

#[track_caller]
fn assert_spectra_accurate(matrix: &Matrix) {
    assert_relative(&matrix.eigenvalues().unwrap(), &widened(matrix).eigenvalues().unwrap());
    assert_relative(&matrix.singular_values().unwrap(), &widened(matrix).singular_values().unwrap());
}

#[test]
fn tight_clusters_are_resolved() {
    for coupling in [0.0, 1e-30, 1e-16, 1e-14, 1e-8, 1e-3] {
        for pivots in [[1.0, 1.0], [1.0, 1e-20]] {
            let entry = |(i, j): (usize, usize)| match i.abs_diff(j) {
                0 => pivots[i / 20],
                1 => coupling,
                _ => 0.0,
            };
            let matrix = Matrix::from_decomposition(&Array2::from_shape_fn((40, 40), entry)).unwrap();
            let dense = widened(&matrix).to_dense().unwrap();
            let exact = polyspec_linalg::symmetric_eigenvalues(&dense).unwrap();
            assert_relative(&matrix.eigenvalues().unwrap(), &exact);
            assert_relative(&matrix.singular_values().unwrap(), exact.iter().rev());
        }
    }
}

#[test]
fn the_mass_matrix_has_its_known_eigenvalues_in_every_type() {
    fn check<T: Real>(n: usize) {
        let values =
            TotallyNonnegative::bernstein_gram(n, T::zero(), T::zero()).unwrap().eigenvalues().unwrap();
        let mut exact = T::from_usize(n + 1).recip();
        for (k, &value) in values.iter().rev().enumerate() {
            assert_small((value - exact).abs(), exact, 64);
            exact *= T::from_ratio((n - k) as i64, (n + k + 2) as i64);
        }
    }
    check::<f64>(80);
    check::<DoubleDouble>(30);
    check::<Exact>(20);
}

#[test]
fn the_layout_is_koevs() {
    let matrix =
        Matrix::from_decomposition(&array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]]).unwrap();
    assert_eq!(matrix.to_dense().unwrap(), array![[1.0, 2.0, 6.0], [4.0, 13.0, 69.0], [28.0, 131.0, 852.0]]);
}

#[test]
fn only_results_out_of_range_are_refused() {
    let is_out_of_range = |error: LinalgError| matches!(error, LinalgError::OutOfRange { .. });
    let extreme = Matrix::from_decomposition(&array![[1e-250, 1e200], [1e200, 1e200]]).unwrap();
    assert_spectra_accurate(&extreme);
    let underflowing = Matrix::from_decomposition(&array![[1.0, 1e100], [1e100, 1e-200]]).unwrap();
    assert!(is_out_of_range(underflowing.eigenvalues().unwrap_err()));
    assert!(is_out_of_range(underflowing.singular_values().unwrap_err()));
    assert!(is_out_of_range(underflowing.inverse().unwrap_err()));
    assert!(is_out_of_range(Matrix::hilbert(40).unwrap().determinant().unwrap_err()));
    assert!(Matrix::hilbert(256).is_ok() && is_out_of_range(Matrix::hilbert(257).unwrap_err()));
}

#[test]
fn bad_input_is_named() {
    let negative = Matrix::from_decomposition(&array![[1.0, -1.0], [0.0, 1.0]]);
    assert_eq!(negative, Err(LinalgError::NotTotallyNonnegative { row: 0, column: 1 }));
    assert!(Matrix::from_decomposition(&array![[0.0]]).is_err());
    assert_eq!(Matrix::vandermonde(&[1.0, 2.0, 2.0]), Err(LinalgError::UnorderedNodes { index: 2 }));
    assert!(matches!(Matrix::pascal(usize::MAX), Err(LinalgError::TooLarge { .. })));
    for refused in [
        Matrix::vandermonde(&[-1.0, 2.0]),
        Matrix::bernstein_vandermonde(&[0.5, 1.5]),
        Matrix::cauchy(&[-1.0], &[1.0]),
        Matrix::bernstein_gram(3, -1.0, 0.0),
        Matrix::bernstein_gram_block(3, 2..5, 0.0, 0.0),
        Matrix::negative_degree_gram(0, 3),
    ] {
        assert!(matches!(refused, Err(LinalgError::InvalidArgument { .. })));
    }
    assert!(Matrix::pascal(0).unwrap().eigenvalues().unwrap().is_empty());
}
