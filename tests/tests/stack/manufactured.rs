//! Random problems that are built around a known solution. `POLYSPEC_TRIALS` sets how many of each kind.

use fastrand::Rng;
use polyspec_methods::{EvolutionProblem, Expr, Model, OdeProblem, SolveError};
use polyspec_scalar::{DoubleDouble, Real, Scalar};
use polyspec_tests::points;
use rayon::prelude::*;

use crate::accuracy;

type Wide = DoubleDouble;

/// The true error over the tolerance, and over the estimate.
type Ratios = [f64; 2];

fn run(usual_count: u64, least_solved: f64, trial: fn(&mut Rng) -> Result<Ratios, SolveError>) {
    let count = std::env::var("POLYSPEC_TRIALS").map_or(usual_count, |count| count.parse().unwrap());
    let attempt = |seed| {
        let outcome = trial(&mut Rng::with_seed(seed)).inspect_err(|error| println!("seed {seed}: {error}"));
        Some((seed, outcome.ok()?))
    };
    let solved: Vec<(u64, Ratios)> = (0..count).into_par_iter().filter_map(attempt).collect();
    let [missed, underestimated] =
        [0, 1].map(|k| solved.iter().filter(|trial| !(trial.1[k] <= 1.0)).collect::<Vec<_>>());
    println!("{} of {count} solved; missed {missed:?}; underestimated {underestimated:?}", solved.len());
    assert!(missed.is_empty() && 100 * underestimated.len() < solved.len());
    assert!(solved.len() as f64 >= least_solved * count as f64);
}

fn between(rng: &mut Rng, lower: f64, upper: f64) -> f64 {
    lower + (upper - lower) * rng.f64()
}

fn decades(rng: &mut Rng, lower: f64, upper: f64) -> f64 {
    10_f64.powf(between(rng, lower, upper))
}

fn wave<'m>(rng: &mut Rng, s: Expr<'m>, fastest: f64) -> Expr<'m> {
    between(rng, -1.0, 1.0) * (between(rng, 0.0, fastest) * s + between(rng, 0.0, 6.0)).sin()
}

/// A function on [0, 1] with an oscillation, and a front, a peak or a layer.
fn profile<'m>(rng: &mut Rng, s: Expr<'m>, steepest: f64) -> Expr<'m> {
    let sharp = decades(rng, 0.0, steepest) * (s - rng.f64());
    let feature = match rng.u8(0..4) {
        0 => sharp.tanh(),
        1 => 1 / (1 + sharp * sharp),
        2 => (-decades(rng, 0.0, steepest) * s).exp(),
        _ => s.pow(rng.i32(1..6)),
    };
    feature + wave(rng, s, 20.0)
}

fn ratios(pairs: &[(Wide, Wide)], digits: u32, estimate: Option<Wide>) -> Ratios {
    let error = pairs.iter().map(|&(value, exact)| (value - exact).abs().to_f64()).fold(0.0, f64::max);
    let size = pairs.iter().map(|pair| pair.1.abs().to_f64()).fold(1.0, f64::max);
    [error / size * 10_f64.powi(digits as i32), error / estimate.unwrap().to_f64()]
}

fn judge(model: &Model, exact: Expr, digits: u32) -> Result<Ratios, SolveError> {
    let solution = OdeProblem::new(model)?.solve_to::<Wide>(&accuracy(digits).effort(0.05))?;
    let (mesh, (lower, upper)) = (solution.mesh(), solution.interval());
    let inner = mesh
        .windows(2)
        .step_by(1 + mesh.len() / 12)
        .map(|ends| 0.3 * ends[0].to_f64() + 0.7 * ends[1].to_f64());
    let compare = |x: f64| Ok((solution.eval(x.convert())?, exact.at(model.constant(x)).value().unwrap()));
    let places = points((lower.to_f64(), upper.to_f64()), 9).into_iter().chain(inner);
    let inside = places.filter(|&x| lower <= x.convert() && x.convert::<Wide>() <= upper);
    Ok(ratios(
        &inside.map(compare).collect::<Result<Vec<_>, SolveError>>()?,
        digits,
        solution.error_estimate(),
    ))
}

#[test]
fn ordinary_equations() {
    run(300, 0.97, |rng| {
        let model = Model::new();
        let (length, size) = (decades(rng, -3.0, 3.0), decades(rng, -3.0, 4.0));
        let lower = if rng.bool() { 0.0 } else { length * between(rng, -100.0, 100.0) };
        let (x, u) = (model.variable("x").within(lower, lower + length), model.unknown("u"));
        let (s, order, is_nonlinear) = ((x - lower) / length, rng.usize(1..=5), rng.u8(0..3) == 0);
        let exact = size * profile(rng, s, 3.0 - order as f64 / 3.0);
        let slope = |f, k: usize| Expr::diff(f, k) * (length.powi(k as i32) / size);
        let mut residual = decades(rng, -2.0, 0.0) * (2 + wave(rng, s, 5.0)) * slope(u - exact, order);
        for k in 0..order {
            residual = residual + (wave(rng, s, 5.0) + between(rng, -2.0, 2.0)) * slope(u - exact, k);
        }
        if is_nonlinear {
            residual = residual + between(rng, -0.3, 0.3) * (slope(u, 0).sin() - slope(exact, 0).sin());
            model.guess(u, exact + 1e-4 * size * wave(rng, s, 3.0));
        }
        model.equate(residual, 0);
        let (is_initial, miss) =
            (rng.u8(0..4) == 0, |k, share: f64| slope(u - exact, k).at(lower + length * share));
        for k in 0..order {
            let end = (k % 2) as f64;
            let condition = match rng.u8(0..6) {
                _ if is_initial => miss(k, 0.0),
                0 => miss(k / 2, between(rng, 0.1, 0.9)),
                1 => miss(k / 2, end) + rng.f64() * miss(rng.usize(0..order), end),
                2 => miss(k / 2, end) + rng.f64() * miss(k / 2, 1.0 - end),
                3 => {
                    model.integral(lower, lower + length, |t| (s.pow(k as i32) * slope(u - exact, 0)).at(t))
                        / length
                }
                _ => miss(k / 2, end),
            };
            model.equate(condition, 0);
        }
        judge(&model, exact, rng.u32(4..=14))
    });
}

#[test]
fn integral_and_fractional_equations() {
    run(30, 0.9, |rng| {
        let model = Model::new();
        let (x, u) = (model.variable("x").within(0, 1), model.unknown("u"));
        let (order, weakness) =
            ([0.0, between(rng, 0.3, 0.95), between(rng, 1.1, 1.9)][rng.usize(0..3)], between(rng, 0.1, 0.7));
        let powers =
            [0.0, if rng.bool() { 2.0 } else { order.max(0.4) + rng.f64() }, f64::from(rng.u8(3..7))];
        let terms = powers.map(|power| (between(rng, -1.0, 1.0), model.constant(power)));
        let sum = |each: &dyn Fn(usize) -> _| {
            (0..3).fold(model.constant(0.0), |sum, k| sum + terms[k].0 * Expr::at(each(k), x))
        };
        let (exact, rest) = (sum(&|k| x.pow(terms[k].1)), 1 - model.constant(weakness));
        // The fractional integral of each power, which for a negative order is the derivative.
        let raised =
            |k: usize, by| (terms[k].1 + 1).gamma() / (terms[k].1 + 1 + by).gamma() * x.pow(terms[k].1 + by);
        let lead = match order {
            0.0 => u - exact,
            _ => {
                u.caputo(order)
                    - sum(&|k| if k == 0 { model.constant(0.0) } else { raised(k, model.constant(-order)) })
            }
        };
        let memory = model.integral(0, x, |s| u.at(s) * (x - s).pow(-weakness))
            - rest.gamma() * sum(&|k| raised(k, rest));
        let kinked = model.integral(0, 1, |s| (x - s).abs() * u.at(s))
            - sum(&|k| 2 * raised(k, model.constant(2.0)) - x / (terms[k].1 + 1) + 1 / (terms[k].1 + 2));
        let [a, b, c] = [(); 3].map(|()| if rng.bool() { between(rng, 0.0, 0.4) } else { 0.0 });
        model.equate(lead + a * memory + b * kinked + c * (u.tanh() - exact.tanh()), 0);
        (0..order.ceil() as i32).for_each(|end| model.equate(u.at(end), exact.at(end)));
        judge(&model, exact, rng.u32(5..=11))
    });
}

#[test]
fn evolution_equations() {
    run(30, 0.9, |rng| {
        let (model, start, span) = (Model::new(), between(rng, -2.0, 2.0), decades(rng, -1.0, 0.3));
        let (x, t, u) = (
            model.variable("x").within(0, 1),
            model.time("t").within(start, start + span),
            model.unknown("u"),
        );
        let moving = x + 0.3 * wave(rng, t, 3.0);
        let exact = (2 + wave(rng, t, 6.0)) * (decades(rng, 0.0, 1.5) * (moving - rng.f64())).tanh()
            + wave(rng, moving, 8.0);
        let (miss, in_time) = (u - exact, rng.usize(1..=2));
        let diffusion = decades(rng, -1.5, 0.5) * (2 + wave(rng, x + t, 3.0)) * miss.diff(2);
        let reaction = f64::from(rng.bool()) * (u.pow(3) - exact.pow(3));
        let flow = if in_time == 1 && rng.bool() {
            0.2 * (u * u - exact * exact).diff(1)
        } else {
            wave(rng, x, 3.0) * miss.diff(1)
        };
        model.equate(miss.diff_time(in_time) + flow + reaction, diffusion);
        (0..in_time)
            .for_each(|k| model.equate(u.diff_time(k).at_time(start), exact.diff_time(k).at_time(start)));
        for (end, outward) in [(0, -1.0), (1, 1.0)] {
            let condition = [miss, miss.diff(1), miss + outward * rng.f64() * miss.diff(1)][rng.usize(0..3)];
            model.equate(condition.at(end), 0);
        }
        let digits = rng.u32(4..=9);
        let solution = EvolutionProblem::new(&model)?.solve_to::<Wide>(&accuracy(digits).effort(0.1))?;
        let mut pairs = vec![];
        for k in 0..60 {
            let ((first, last), x) = (solution.time_span(), Wide::from_f64(rng.f64()));
            let t = if k % 4 == 0 { last } else { first + (last - first) * Wide::from_f64(rng.f64()) };
            pairs.push((
                solution.eval(x, t)?,
                exact.at_time(model.constant(t)).at(model.constant(x)).value().unwrap(),
            ));
        }
        Ok(ratios(&pairs, digits, solution.error_estimate()))
    });
}
