//! Problems as text, each with an answer that owes nothing to the adaptive solvers.

pub mod eigen;
pub mod evolution;
pub mod integral;

/// The Rust in the manual runs as doctests.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/comparison.md")]
struct Manual;

/// What a case can fail with.
pub type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// A problem and its known answer.
pub struct Case<Answer> {
    /// What it is called in tables.
    pub name: &'static str,
    /// The problem in the equation language.
    pub text: &'static str,
    /// Its answer.
    pub exact: Answer,
}

/// What a solve achieved.
#[derive(Clone, Copy, Debug)]
pub struct Measured {
    /// The time to read and solve it.
    pub seconds: f64,
    /// The largest error found, relative to max(1, size).
    pub error: f64,
    /// The solver's estimate, in the same measure.
    pub estimate: f64,
}

/// The result of `work` and its time in seconds.
pub fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let start = std::time::Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// `count` points across an interval, and more that close in on each end.
pub fn points((lower, upper): (f64, f64), count: usize) -> Vec<f64> {
    let inner = (0..=count).map(|k| k as f64 / count as f64);
    let ends = [1e-12, 1e-8, 3e-6, 1e-4, 1e-3].into_iter().flat_map(|share| [share, 1.0 - share]);
    inner.chain(ends).map(|share| (lower + (upper - lower) * share).min(upper)).collect()
}

/// The largest of `errors` and an `estimate`, both over max(1, largest of `sizes`).
fn measured(seconds: f64, errors_and_sizes: &[(f64, f64)], estimate: Option<f64>) -> Measured {
    let (error, size) = errors_and_sizes.iter().fold((0.0, 1.0_f64), |(error, size), next| {
        (if next.0 <= error { error } else { next.0 }, size.max(next.1))
    });
    Measured { seconds, error: error / size, estimate: estimate.unwrap_or(f64::NAN) / size }
}
