//! `polyspec methods`, and `polyspec solve --method`.

use std::io::Write;
use std::time::Instant;

use polyspec_equations::Text;
use polyspec_methods::ode::{MethodOptions, NamedMethod};
use polyspec_methods::{Accuracy, EvolutionProblem, OdeProblem, SolveError, evolution, limits};
use polyspec_scalar::{Complex, F256, Number, Real, Scalar};

use crate::arguments::MethodChoice;
use crate::evolve::Evolved;
use crate::failure::{Failure, tell};
use crate::number::{Value, Wide};
use crate::points::Axis;
use crate::solve::Solved;

/// The share of the usual work that the adaptive solver gets for judging a method's result.
const REFERENCE_EFFORT: f64 = 0.1;

pub(crate) fn list(out: &mut dyn Write) -> Result<(), Failure> {
    let entry = |name: &str, options: &[&str], accepts: &str| {
        let options: String = options.iter().map(|option| format!(" [--{option}]")).collect();
        format!("{name}  --degree{options}\n    {accepts}\n")
    };
    let ordinary: String =
        NamedMethod::ALL.iter().map(|m| entry(m.name(), m.options(), m.accepts())).collect();
    let in_time: String =
        evolution::NamedMethod::ALL.iter().map(|m| entry(m.name(), m.options(), m.accepts())).collect();
    Ok(write!(out, "For ordinary problems:\n\n{ordinary}\nFor problems in space and time:\n\n{in_time}")?)
}

fn options<T: Real>(text: &Text, choice: &MethodChoice) -> Result<MethodOptions<T>, Failure> {
    let mut options = MethodOptions::<T>::new(choice.degree.unwrap_or_default());
    if let Some(pieces) = choice.pieces {
        options = options.pieces(pieces);
    }
    if let Some(steps) = choice.steps {
        options = options.steps(steps);
    }
    if let Some(alpha) = &choice.alpha {
        options = options.alpha(text.values(&[alpha])?[0]);
    }
    if let Some(beta) = &choice.beta {
        options = options.beta(text.values(&[beta])?[0]);
    }
    Ok(options)
}

fn solve_in<T: Real>(
    problem: &OdeProblem,
    text: &Text,
    choice: &MethodChoice,
) -> Result<(Solved, f64), Failure> {
    let method = choice
        .method
        .as_deref()
        .unwrap_or_default()
        .parse::<NamedMethod>()?
        .build(&options::<T>(text, choice)?);
    let method = method.map_err(|error| Failure::Input(error.to_string()))?;
    let started = Instant::now();
    let solution = problem.solve_with::<Complex<T>>(&*method)?;
    Ok((Solved::new(problem, solution), started.elapsed().as_secs_f64()))
}

/// Solves by the chosen method, in the number type that follows from `digits`.
pub(crate) fn solve(
    problem: &OdeProblem,
    text: &Text,
    choice: &MethodChoice,
    digits: u32,
) -> Result<(Solved, f64), Failure> {
    let (mut solved, seconds) = match digits {
        ..=13 => solve_in::<f64>(problem, text, choice),
        14..=60 => solve_in::<F256>(problem, text, choice),
        _ => solve_in::<Wide>(problem, text, choice),
    }?;
    solved.error_estimate =
        verified(distance_from_adaptive(problem, &solved, digits)).or(solved.error_estimate);
    Ok((solved, seconds))
}

fn verified(distance: Result<Wide, SolveError>) -> Option<Wide> {
    distance
        .map_err(|error| {
            tell(&format!("warning: this result is not verified, since the adaptive solver says: {error}"))
        })
        .ok()
}

fn distance(a: &[Value], b: &[Value]) -> Wide {
    a.iter().zip(b).fold(Wide::default(), |most, (&a, &b)| most.max((a - b).abs_sum()))
}

/// A method at a fixed degree does not know its error, so it is measured against the adaptive solver.
fn distance_from_adaptive(problem: &OdeProblem, solved: &Solved, digits: u32) -> Result<Wide, SolveError> {
    let reference = problem.solve_to::<Value>(&Accuracy::digits(digits).effort(REFERENCE_EFFORT))?;
    let mut largest = distance(&solved.parameters, reference.parameters());
    let mesh = reference.mesh();
    let grid = Axis::equispaced("", 0, problem.interval(), 401);
    for x in grid.points().chain(mesh.iter().copied().step_by(1 + mesh.len() / 400)) {
        largest = largest.max(distance(&(solved.functions.sampler)([x, x])?, &reference.eval_all(x)?));
    }
    // The largest difference lies between the samples.
    Ok(largest * Wide::from_ratio(5, 4) + reference.error_estimate().unwrap_or_default())
}

fn evolve_in<T: Real>(
    problem: &EvolutionProblem,
    text: &Text,
    choice: &MethodChoice,
) -> Result<(Evolved, f64), Failure> {
    let name: evolution::NamedMethod = choice.method.as_deref().unwrap_or_default().parse()?;
    let (method, started) = (name.build(&options::<T>(text, choice)?)?, Instant::now());
    let solution = problem.solve_with::<Complex<T>>(&*method)?;
    Ok((Evolved::new(problem, solution), started.elapsed().as_secs_f64()))
}

/// As [`solve`], for a problem in space and time.
pub(crate) fn evolve(
    problem: &EvolutionProblem,
    text: &Text,
    choice: &MethodChoice,
    digits: u32,
) -> Result<(Evolved, f64), Failure> {
    let (mut evolved, seconds) = match digits {
        ..=13 => evolve_in::<f64>(problem, text, choice),
        14..=limits::EVOLUTION_DIGITS => evolve_in::<F256>(problem, text, choice),
        _ => {
            Err(Failure::Input(format!("in space and time --digits is at most {}", limits::EVOLUTION_DIGITS)))
        }
    }?;
    evolved.error_estimate = verified(measure_in_time(problem, &mut evolved, digits));
    Ok((evolved, seconds))
}

/// The distance from the adaptive solution, over the times at which that is accurate.
fn measure_in_time(
    problem: &EvolutionProblem,
    evolved: &mut Evolved,
    digits: u32,
) -> Result<Wide, SolveError> {
    let reference = problem.solve_to::<Value>(&Accuracy::digits(digits).effort(REFERENCE_EFFORT))?;
    evolved.accurate_from = reference.accurate_from();
    let (start, end) = problem.time_span();
    let (from, mut largest) = (evolved.accurate_from.unwrap_or(start), Wide::default());
    // Prime counts keep the samples off a method's own nodes and steps. Early times show an error that then decays.
    let early = (3..12).map(|halvings| from + (end - from).ldexp(-2 * halvings + 1));
    for t in Axis::equispaced("", 1, (from, end), 23 + 1).points().chain(early) {
        let now = reference.at_time(t)?;
        for x in Axis::equispaced("", 0, problem.interval(), 199 + 1).points() {
            largest = largest.max(distance(&(evolved.functions.sampler)([x, t])?, &now.eval_all(x)?));
        }
    }
    Ok(largest * Wide::from_ratio(5, 4) + reference.error_estimate().unwrap_or_default())
}
