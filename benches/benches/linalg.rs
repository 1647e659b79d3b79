//! Linear algebra beside LAPACK:
//! `OPENBLAS_NUM_THREADS=1 cargo bench -p polyspec-benches --features lapack --bench linalg`.

use std::time::Duration;

use criterion::{BatchSize, BenchmarkId, Criterion};
use ndarray::Array2;
use ndarray_linalg::{EigValsh, Factorize, Inverse, SVD, UPLO};
use polyspec_linalg::{BandMatrix, Lu, Solve, TotallyNonnegative};
use polyspec_scalar::{F512, Real, Scalar};

/// Solves in place. `columns` is in LAPACK's band layout, with room for the fill.
#[expect(unsafe_code, reason = "no safe crate binds dgbsv")]
fn dgbsv(width: usize, columns: &mut [f64], pivots: &mut [i32], b: &mut [f64]) {
    assert!(columns.len() == (3 * width + 1) * b.len() && pivots.len() == b.len());
    let [n, width] = [b.len(), width].map(|size| i32::try_from(size).expect("a size that LAPACK takes"));
    let (mut info, columns, pivots) = (0, columns.as_mut_ptr(), pivots.as_mut_ptr());
    // SAFETY: the assertion above gives each array the length that dgbsv requires.
    unsafe {
        lapack_sys::dgbsv_(
            &n,
            &width,
            &width,
            &1,
            columns,
            &(3 * width + 1),
            pivots,
            b.as_mut_ptr(),
            &n,
            &mut info,
        )
    };
    assert_eq!(info, 0);
}

/// Both sides overwrite a matrix that is ready in memory, and neither pays for freeing it.
fn banded(criterion: &mut Criterion) {
    let (n, width) = (1_000_000, 6);
    for (name, diagonal) in [("band/random", 0.0), ("band/dominant", 7.0)] {
        let mut rng = fastrand::Rng::with_seed(1);
        let matrix = BandMatrix::from_fn(n, n, width, width, |i, j| {
            rng.f64() - 0.5 + if i == j { diagonal } else { 0.0 }
        });
        let mut columns = vec![0.0; (3 * width + 1) * n];
        for j in 0..n {
            matrix.column_span(j).for_each(|i| columns[j * 3 * width + 2 * width + i] = matrix[(i, j)]);
        }
        let mut group = criterion.benchmark_group(name);
        group.bench_function("polyspec", |bencher| {
            let solve = |(matrix, b): &mut (BandMatrix<f64>, Vec<f64>)| {
                matrix.solve_once(b).expect("a regular matrix")
            };
            bencher.iter_batched_ref(|| (matrix.clone(), vec![1.0; n]), solve, BatchSize::PerIteration);
        });
        group.bench_function("dgbsv", |bencher| {
            let input = || (columns.clone(), vec![1; n], vec![1.0; n]);
            bencher.iter_batched_ref(
                input,
                |(a, pivots, b)| dgbsv(width, a, pivots, b),
                BatchSize::PerIteration,
            );
        });
    }
}

fn dense(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("lu");
    let mut rng = fastrand::Rng::with_seed(2);
    for n in [16, 48, 100, 1000] {
        let matrix = Array2::from_shape_simple_fn((n, n), || rng.f64() - 0.5);
        group.bench_function(BenchmarkId::new("polyspec", n), |bencher| bencher.iter(|| Lu::new(&matrix)));
        group.bench_function(BenchmarkId::new("dgetrf", n), |bencher| bencher.iter(|| matrix.factorize()));
    }
}

fn worst_error<'a>(
    found: impl IntoIterator<Item = &'a f64>,
    exact: impl IntoIterator<Item = &'a F512>,
) -> f64 {
    let error = |(&found, &exact): (&f64, &F512)| ((F512::from_f64(found) - exact) / exact).abs().to_f64();
    found.into_iter().zip(exact).map(error).fold(0.0, f64::max)
}

/// The Bernstein mass matrix. Doubling the order should cost 4 times for a solve and 8 times for a spectrum.
fn totally_nonnegative(criterion: &mut Criterion) -> Result<(), Box<dyn std::error::Error>> {
    let mut group = criterion.benchmark_group("mass");
    for n in [40, 80, 160] {
        let matrix = TotallyNonnegative::bernstein_gram(n - 1, 0.0, 0.0)?;
        let exact =
            TotallyNonnegative::<F512>::bernstein_gram(n - 1, F512::from_f64(0.0), F512::from_f64(0.0))?;
        let (dense, values, inverse) = (matrix.to_dense()?, exact.eigenvalues()?, exact.inverse()?);
        println!(
            "order {n}, worst relative errors, ours and LAPACK's: eigenvalues {:.1e} {:.1e}, singular values {:.1e} \
             {:.1e}, inverse {:.1e} {:.1e}",
            worst_error(&matrix.eigenvalues()?, &values),
            worst_error(&dense.eigvalsh(UPLO::Lower)?, &values),
            worst_error(&matrix.singular_values()?, values.iter().rev()),
            worst_error(&dense.svd(false, false)?.1, values.iter().rev()),
            worst_error(&matrix.inverse()?, &inverse),
            worst_error(&dense.inv()?, &inverse),
        );
        let b = ndarray::Array1::from_shape_fn(n, |i| if i % 2 == 0 { 1.0 } else { -1.0 });
        let signs = b.to_vec();
        let id = |name| BenchmarkId::new(name, n);
        group.bench_function(id("solve"), |bencher| bencher.iter(|| matrix.solve(&signs)));
        group.bench_function(id("dgesv"), |bencher| {
            bencher.iter(|| ndarray_linalg::Solve::solve(&*dense, &b))
        });
        group.bench_function(id("eigenvalues"), |bencher| bencher.iter(|| matrix.eigenvalues()));
        group.bench_function(id("dsyev"), |bencher| bencher.iter(|| dense.eigvalsh(UPLO::Lower)));
        group.bench_function(id("singular_values"), |bencher| bencher.iter(|| matrix.singular_values()));
        group.bench_function(id("dgesvd"), |bencher| bencher.iter(|| dense.svd(false, false)));
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let brief =
        Criterion::default().sample_size(10).nresamples(2000).warm_up_time(Duration::from_millis(100));
    let mut criterion = brief.measurement_time(Duration::from_millis(400)).configure_from_args();
    banded(&mut criterion);
    dense(&mut criterion);
    totally_nonnegative(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
