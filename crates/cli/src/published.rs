//! `polyspec methods`, and `polyspec solve --method`.

use std::io::Write;
use std::time::Instant;

use polyspec_equations::Text;
use polyspec_methods::ode::{MethodOptions, NamedMethod};
use polyspec_methods::{Accuracy, OdeProblem, SolveError};
use polyspec_scalar::{Complex, F256, Number, Real, Scalar};

use crate::arguments::MethodChoice;
use crate::failure::{Failure, tell};
use crate::number::{Value, Wide};
use crate::points::Axis;
use crate::solve::Solved;

/// The share of the usual work that the adaptive solver gets for judging a method's result.
const REFERENCE_EFFORT: f64 = 0.1;

pub(crate) fn list(out: &mut dyn Write) -> Result<(), Failure> {
    for method in NamedMethod::ALL {
        let options: String = method.options().iter().map(|option| format!(" [--{option}]")).collect();
        writeln!(out, "{method}  --degree{options}\n    {}", method.accepts())?;
    }
    Ok(())
}

fn solve_in<T: Real>(
    problem: &OdeProblem,
    text: &Text,
    choice: &MethodChoice,
) -> Result<(Solved, f64), Failure> {
    let mut options = MethodOptions::<T>::new(choice.degree.unwrap_or_default());
    if let Some(pieces) = choice.pieces {
        options = options.pieces(pieces);
    }
    if let Some(alpha) = &choice.alpha {
        options = options.alpha(text.values(&[alpha])?[0]);
    }
    if let Some(beta) = &choice.beta {
        options = options.beta(text.values(&[beta])?[0]);
    }
    let method = choice.method.as_deref().unwrap_or_default().parse::<NamedMethod>()?.build(&options);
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
    match distance_from_adaptive(problem, &solved, digits) {
        Ok(distance) => solved.error_estimate = Some(distance),
        Err(error) => {
            tell(&format!("warning: this result is not verified, since the adaptive solver says: {error}"))
        }
    }
    Ok((solved, seconds))
}

/// A method at a fixed degree does not know its error, so it is measured against the adaptive solver.
fn distance_from_adaptive(problem: &OdeProblem, solved: &Solved, digits: u32) -> Result<Wide, SolveError> {
    let reference = problem.solve_to::<Value>(&Accuracy::digits(digits).effort(REFERENCE_EFFORT))?;
    let distance = |a: &[Value], b: &[Value]| {
        a.iter().zip(b).fold(Wide::default(), |most, (&a, &b)| most.max((a - b).abs_sum()))
    };
    let mut largest = distance(&solved.parameters, reference.parameters());
    let mesh = reference.mesh();
    let grid = Axis::equispaced("", 0, problem.interval(), 401);
    for x in grid.points().chain(mesh.iter().copied().step_by(1 + mesh.len() / 400)) {
        largest = largest.max(distance(&(solved.functions.sampler)([x, x])?, &reference.eval_all(x)?));
    }
    // The largest difference lies between the samples.
    Ok(largest * Wide::from_ratio(5, 4) + reference.error_estimate().unwrap_or_default())
}
