//! The adaptive solvers from text: time, peak memory and true error, and how they grow with the problem.
//!
//! Name some of `cash`, `integral`, `adams`, `evolution`, `eigen` and `growth` to run only those. Each case runs in a
//! process of its own, so that its peak memory is its own; that figure needs Linux.

use std::process::Command;

use polyspec_benches::peak_megabytes;
use polyspec_problems::cash;
use polyspec_scalar::special::gamma;
use polyspec_tests::{Measured, Outcome, eigen, evolution, integral, timed};

/// Each time is the least of this many.
const REPEATS: usize = 5;

type Run = Box<dyn Fn() -> Outcome<Measured>>;

/// Each case with its section and name.
fn cases() -> Vec<(&'static str, String, Run)> {
    let mut cases: Vec<(_, String, Run)> = vec![];
    for case in integral::CASES {
        cases.push((
            "integral",
            case.name.into(),
            Box::new(|| integral::measure(case.text, &case.exact, 10)),
        ));
    }
    for case in evolution::CASES {
        cases.push((
            "evolution",
            case.name.into(),
            Box::new(|| evolution::measure(case.text, case.exact, 8)),
        ));
    }
    for case in eigen::CASES {
        cases.push(("eigen", case.name.into(), Box::new(|| eigen::measure(case, 10))));
    }
    for span in [100, 1000] {
        let text = format!(
            "u_t + u_x = 0; x in [0, 2*pi]; t in [0, {span}]; u(x, 0) = exp(sin(x)); u(0, t) = exp(sin(-t))"
        );
        let run = move || evolution::measure(&text, |x, t| (x - t).sin().exp().into(), 8);
        cases.push(("growth", format!("advection to t = {span}"), Box::new(run)));
    }
    for length in [5000, 50_000] {
        let text = format!("u'' = -u; u(0) = 0; u({length}) = sin({length})");
        let run = move || integral::measure(&text, &f64::sin, 7);
        cases.push(("growth", format!("u'' = -u on [0, {length}]"), Box::new(run)));
    }
    cases
}

fn least_time<R>(work: impl Fn() -> R) -> f64 {
    (0..REPEATS).map(|_| timed(&work).1).fold(f64::INFINITY, f64::min)
}

fn report(name: &str, run: &Run) -> Outcome<()> {
    let idle = peak_megabytes();
    let Measured { mut seconds, error, estimate } = run()?;
    let peak = peak_megabytes() - idle;
    for _ in 1..REPEATS {
        seconds = seconds.min(run()?.seconds);
    }
    println!(
        "{name:28} {:9.1} ms {peak:7.1} MB   error {error:7.0e}   estimate {estimate:7.0e}",
        seconds * 1e3
    );
    Ok(())
}

fn cash_set(cases: &[cash::Case]) -> Outcome<()> {
    let (mut times, mut factorizations) = (vec![], vec![]);
    for case in cases {
        print!("problem {:2} at {:7}", case.number(), case.parameter());
        match case.problem()?.solve::<f64>() {
            Ok(solution) => {
                let seconds = least_time(|| case.problem().map(|problem| problem.solve::<f64>()));
                let cost = solution.diagnostics();
                println!(
                    "{:9.3} ms {:6} factorizations of a piece, {} working digits",
                    seconds * 1e3,
                    cost.factorizations,
                    cost.working_digits
                );
                times.push(seconds);
                factorizations.push(cost.factorizations);
            }
            Err(error) => println!(" {error}"),
        }
    }
    times.sort_by(f64::total_cmp);
    factorizations.sort_unstable();
    let (solved, middle) = (times.len(), times.len() / 2);
    println!(
        "{solved} of {} solved; medians {:.3} ms and {} factorizations",
        cases.len(),
        times[middle] * 1e3,
        factorizations[middle]
    );
    Ok(())
}

/// D^α u = -u from u(0) = 1 by the predictor-corrector of Diethelm, Ford and Freed (2002): `taken` of the `steps` to 1.
fn adams(alpha: f64, steps: usize, taken: usize) -> Vec<f64> {
    let (power, scale) = (|k: usize, by: f64| (k as f64).powf(by), (steps as f64).powf(-alpha));
    let predictor: Vec<f64> = (0..taken).map(|k| power(k + 1, alpha) - power(k, alpha)).collect();
    let higher = |k| power(k, alpha + 1.0);
    let corrector: Vec<f64> = (0..taken).map(|k| higher(k + 2) - 2.0 * higher(k + 1) + higher(k)).collect();
    let (first_factor, second_factor) = (scale / gamma(alpha + 1.0), scale / gamma(alpha + 2.0));
    let mut u = vec![1.0];
    for n in 0..taken {
        let memory = |weights: &[f64], from: usize| {
            u[from..].iter().rev().zip(weights).map(|(u, w)| u * w).sum::<f64>()
        };
        let predicted = 1.0 - first_factor * memory(&predictor, 0);
        let start = higher(n) - (n as f64 - alpha) * power(n + 1, alpha);
        u.push(1.0 - second_factor * (predicted + start * u[0] + memory(&corrector, 1)));
    }
    u
}

/// Both sides get the least work that keeps their largest error below 1e-6.
fn against_adams() -> Outcome<()> {
    let case = &integral::CASES[1];
    let error = |u: &[f64], steps: usize| {
        let samples = (0..u.len()).filter(|&k| k < 20 || k.is_power_of_two());
        samples.map(|k| (u[k] - (case.exact)(k as f64 / steps as f64)).abs()).fold(0.0, f64::max)
    };
    // The error is largest in the first steps, so the search needs no more than those.
    let steps = std::iter::successors(Some(1000), |steps| Some(steps * 11 / 10))
        .find(|&steps| error(&adams(0.5, steps, 100), steps) <= 1e-6)
        .unwrap_or(0);
    let (u, theirs) = timed(|| adams(0.5, steps, steps));
    let runs =
        (0..REPEATS).map(|_| integral::measure(case.text, &case.exact, 6)).collect::<Outcome<Vec<_>>>()?;
    let ours = runs.iter().map(|run| run.seconds).fold(f64::INFINITY, f64::min);
    println!("Adams, {steps} steps: {:.1} ms, error {:.1e}", theirs * 1e3, error(&u, steps));
    println!("Adams at x = 1 alone: error {:.1e}", (u[steps] - (case.exact)(1.0)).abs());
    println!(
        "polyspec: {:.1} ms, error {:.1e}; {:.0} times as fast",
        ours * 1e3,
        runs[0].error,
        theirs / ours
    );
    Ok(())
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some((_, name, run)) = cases().iter().find(|case| arguments == [case.1.clone()]) {
        return report(name, run);
    }
    let is_wanted = |section: &str| arguments.is_empty() || arguments.iter().any(|wanted| wanted == section);
    if is_wanted("cash") {
        cash_set(&cash::listed())?;
    }
    for (_, name, _) in cases().iter().filter(|case| is_wanted(case.0)) {
        if !Command::new(std::env::current_exe()?).arg(name).status()?.success() {
            return Err(format!("{name} failed").into());
        }
    }
    if is_wanted("adams") { against_adams() } else { Ok(()) }
}
