//! Our side of `cargo xtask compare`, and the peers that are written in Rust.
//!
//! `timings WORK [ARGUMENTS]` prints one JSON object with the time and the answer, which the caller checks.

mod kernels;

use std::hint::black_box;
use std::time::{Duration, Instant};

// With this feature `ndarray` calls BLAS, which is linked only if this crate is named.
#[cfg(feature = "lapack")]
use ndarray_linalg as _;
use polyspec_problems::cash::Case;
use serde_json::{Value, json};

type Outcome = Result<Value, Box<dyn std::error::Error>>;

/// Work is repeated for this long, and at least [`FEWEST_RUNS`] times, as the Python peers are.
const PATIENCE: Duration = Duration::from_secs(3);
const FEWEST_RUNS: usize = 3;

/// Other work on the machine would lengthen the wall time of the slower side more.
fn processor_seconds() -> f64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

/// The seconds of the first run and of the fastest, and the last result. Neither `prepare` nor freeing is timed.
fn timed_with<I, R>(mut prepare: impl FnMut() -> I, mut work: impl FnMut(&mut I) -> R) -> (Value, R) {
    let (begun, mut times) = (Instant::now(), vec![]);
    loop {
        let mut input = prepare();
        let start = processor_seconds();
        let result = black_box(work(black_box(&mut input)));
        times.push(processor_seconds() - start);
        if times.len() >= FEWEST_RUNS && begun.elapsed() > PATIENCE {
            let least = times.iter().copied().fold(f64::INFINITY, f64::min);
            return (json!({"first": times[0], "least": least}), result);
        }
    }
}

fn timed<R>(mut work: impl FnMut() -> R) -> (Value, R) {
    timed_with(|| (), |()| work())
}

/// The text of a Cash problem, and its closed form at points that crowd towards each place where a layer may be.
fn cash(number: usize, parameter: &str) -> Outcome {
    let case = Case::new(number, parameter).ok_or("there is no such problem")?;
    let (lower, upper): (f64, f64) = case.problem()?.interval();
    let mut points: Vec<f64> = (0..=100).map(|i| lower + (upper - lower) * f64::from(i) / 100.0).collect();
    for place in [lower, 0.0, 0.745, upper] {
        points.extend((3..30).map(|k| 0.65_f64.powi(k)).flat_map(|gap| [place - gap, place + gap]));
    }
    points.retain(|&x| lower < x && x < upper);
    points.sort_by(f64::total_cmp);
    points.dedup();
    // The ends come from the text, so the caller may use the first and last value as the conditions.
    points = [vec![lower], points, vec![upper]].concat();
    let exact: Option<Vec<f64>> = points.iter().map(|&x| case.exact(x)).collect();
    Ok(json!({"text": case.text(), "points": points, "exact": exact}))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["cash", number, parameter] => cash(number.parse()?, parameter),
        ["galerkin", degree] => kernels::galerkin(degree.parse()?),
        ["gauss-jacobi", n, alpha, beta] => kernels::gauss_jacobi(n.parse()?, alpha.parse()?, beta.parse()?),
        ["gauss-legendre", n] => kernels::gauss_legendre(n.parse()?),
        ["gauss-quad", n] => kernels::gauss_quad(n.parse()?),
        ["series", degree, points] => kernels::series(degree.parse()?, points.parse()?),
        ["banded", n, width] => kernels::banded(n.parse()?, width.parse()?),
        ["multiply-add", terms] => kernels::multiply_add(terms.parse()?),
        ["astro-float", terms] => kernels::astro_float(terms.parse()?),
        _ => Err("this program is run by `cargo xtask compare`".into()),
    };
    println!("{}", result?);
    Ok(())
}
