//! Series and Gauss rules beside their peers, on one thread.

use std::hint::black_box;
use std::num::NonZeroUsize;

use criterion::{BenchmarkId, Criterion};
use polyspec_polys::{Interval, Jacobi, Series};
use polyspec_quad::{gauss_jacobi, gauss_legendre};
use polyspec_scalar::F768;

fn plain_clenshaw(coefficients: &[f64], x: f64) -> f64 {
    let step = |(newer, older): (f64, f64), c: &f64| (c - older + 2.0 * x * newer, newer);
    let (newer, older) = coefficients[1..].iter().rev().fold((0.0, 0.0), step);
    coefficients[0] - older + x * newer
}

fn series(criterion: &mut Criterion) {
    let coefficients: Vec<f64> = (1..=101).map(|k| 1.0 / f64::from(k)).collect();
    let points = Interval::reference().equispaced(100_000);
    let mut group = criterion.benchmark_group("degree 100 at 1e5 points");
    for (name, basis) in [("Chebyshev", Jacobi::chebyshev()), ("Legendre", Jacobi::legendre())] {
        let series = Series::new(basis, coefficients.clone()).unwrap();
        group.bench_function(name, |bench| bench.iter(|| series.eval_many(black_box(&points))));
    }
    group.bench_function("plain Clenshaw loop", |bench| {
        bench
            .iter(|| black_box(&points).iter().map(|&x| plain_clenshaw(&coefficients, x)).collect::<Vec<_>>())
    });
}

fn legendre_rules(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("Gauss-Legendre");
    for n in [16, 100_000, 1_000_000] {
        let count = NonZeroUsize::new(n).unwrap();
        group.bench_function(BenchmarkId::new("polyspec", n), |bench| {
            bench.iter(|| gauss_legendre::<f64>(black_box(n)))
        });
        group.bench_function(BenchmarkId::new("gauss-quad", n), |bench| {
            bench.iter(|| gauss_quad::GaussLegendre::new(black_box(count)))
        });
    }
    group.bench_function("768 bits/200", |bench| bench.iter(|| gauss_legendre::<F768>(black_box(200))));
}

fn jacobi_rules(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("Gauss-Jacobi");
    for (n, alpha, beta) in [(100, 0.3, -0.4), (1000, 0.3, -0.4), (1000, 5.0, 3.0)] {
        let case = format!("({n}, {alpha}, {beta})");
        group.bench_function(BenchmarkId::new("polyspec", &case), |bench| {
            bench.iter(|| gauss_jacobi(black_box(n), alpha, beta))
        });
        // The peer takes O(n³).
        if n <= 100 {
            let (n, alpha, beta) =
                (n.try_into().unwrap(), alpha.try_into().unwrap(), beta.try_into().unwrap());
            group.bench_function(BenchmarkId::new("gauss-quad", &case), |bench| {
                bench.iter(|| gauss_quad::GaussJacobi::new(black_box(n), alpha, beta))
            });
        }
    }
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let mut criterion = Criterion::default().configure_from_args();
    series(&mut criterion);
    legendre_rules(&mut criterion);
    jacobi_rules(&mut criterion);
    criterion.final_summary();
}
