//! How the banded Galerkin solvers scale, from the stated problem to its solution.
//!
//! Time, peak memory and error are printed together, which criterion does not do. The peer is the dense solver of
//! the same equations. The first solve of a process gets its memory from the system at every size, whereas a repeated
//! one reuses it up to a size that the allocator sets, so both are timed. Peak memory needs Linux.

use std::error::Error;
use std::process::Command;
use std::time::{Duration, Instant};

use polyspec_benches::peak_megabytes;
use polyspec_methods::galerkin::ClampedSquare;
use polyspec_methods::ode::{Galerkin, Method, PetrovGalerkin};
use polyspec_methods::{Expr, OdeProblem, Solution};
use polyspec_polys::Interval;
use polyspec_problems::square;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Each figure is the least from as many processes as start within this time.
const TIME_FOR_A_CASE: Duration = Duration::from_secs(3);

const CASES: &[(&str, &[usize])] = &[
    ("petrov-galerkin", &[1000, 10_000, 100_000, 1_000_000]),
    ("generalized-jacobi", &[1000, 10_000, 100_000, 1_000_000]),
    ("galerkin", &[1000]),
    ("square", &[64, 128, 256]),
];

fn main() -> Outcome<()> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let [name, degree] = &arguments[..] {
        return measure(name, degree.parse()?);
    }
    println!(
        "{:20} {:>8} {:>12} {:>14} {:>10} {:>8}",
        "method", "N", "first (ms)", "repeated (ms)", "peak (MB)", "error"
    );
    for (name, degrees) in CASES.iter().filter(|(name, _)| arguments.iter().all(|wanted| name == wanted)) {
        for degree in *degrees {
            let (mut least, start) = ([f64::INFINITY; 4], Instant::now());
            while start.elapsed() < TIME_FOR_A_CASE {
                let run =
                    Command::new(std::env::current_exe()?).args([name, &*degree.to_string()]).output()?;
                if !run.status.success() {
                    return Err(String::from_utf8(run.stderr)?.into());
                }
                for (least, figure) in least.iter_mut().zip(String::from_utf8(run.stdout)?.split_whitespace())
                {
                    *least = least.min(figure.parse()?);
                }
            }
            let [first, repeated, peak, error] = least;
            println!("{name:20} {degree:8} {first:12.3} {repeated:14.3} {peak:10.1} {error:8.0e}");
        }
    }
    Ok(())
}

/// u⁗ - 2u″ + 3u = f on [-1, 1], clamped, with the solution sin 4x + x².
fn beam() -> Outcome<OdeProblem> {
    fn exact(x: Expr<'_>) -> Expr<'_> {
        (4 * x).sin() + x * x
    }
    Ok(OdeProblem::scalar(
        (-1, 1),
        |x, u| u.diff(4) - 2 * u.diff(2) + 3 * u - (291 * (4 * x).sin() + 3 * x * x - 4),
        |u| {
            [(0, -1), (1, -1), (0, 1), (1, 1)]
                .map(|(k, end)| (u - exact(u.model().variable("x"))).diff(k).at(end))
        },
    )?)
}

fn measure(name: &str, degree: usize) -> Outcome<()> {
    let (points, problem) = (Interval::<f64>::reference().equispaced(24), beam()?);
    let solve = || -> Outcome<(Duration, f64)> {
        let start = Instant::now();
        let method: Box<dyn Method<f64>> = match name {
            "petrov-galerkin" => Box::new(PetrovGalerkin::chebyshev(degree)),
            "generalized-jacobi" => Box::new(PetrovGalerkin::generalized_jacobi(degree)),
            "galerkin" => Box::new(Galerkin::jacobi(degree, 0.0, 0.0)?),
            _ => {
                let coefficients = [3.0, 1.0, 1.0, 1.0];
                let factors = ClampedSquare::new(Interval::reference(), &coefficients, degree)?;
                let solution = factors.solve(&|x, y| square::right_side(&coefficients, x, y))?;
                let (time, values) = (start.elapsed(), solution.on_grid(&points, &points, [0, 0])?);
                let errors = values
                    .indexed_iter()
                    .map(|((i, j), u)| (u - square::solution(points[i], points[j])).abs());
                return Ok((time, errors.fold(0.0, f64::max)));
            }
        };
        let solution: Solution<f64> = problem.solve_with(&*method)?;
        let (time, mut error) = (start.elapsed(), 0.0_f64);
        for &x in &points {
            error = error.max((solution.eval(x)? - (4.0 * x).sin() - x * x).abs());
        }
        Ok((time, error))
    };
    let idle = peak_megabytes();
    let (first, error) = solve()?;
    let (peak, start, mut repeated) = (peak_megabytes() - idle, Instant::now(), Duration::MAX);
    while start.elapsed() < TIME_FOR_A_CASE / 20 {
        repeated = repeated.min(solve()?.0);
    }
    println!("{} {} {peak} {error}", first.as_secs_f64() * 1e3, repeated.as_secs_f64() * 1e3);
    Ok(())
}
