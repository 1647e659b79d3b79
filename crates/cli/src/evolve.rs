//! `polyspec solve` for a problem in space and time.

use polyspec_equations::Text;
use polyspec_methods::EvolutionProblem;
use polyspec_methods::evolution::Solution;
use polyspec_scalar::{Complex, Real};

use crate::arguments::SolveRequest;
use crate::failure::{Failure, tell};
use crate::number::{Value, decimal};
use crate::output::{Functions, Report};
use crate::plot::PlotFile;
use crate::solve::{counted, widened};
use crate::{points, progress};

const DEFAULT_DIGITS: u32 = 8;

/// A solution in any type as the command prints it, with how it was solved.
pub(crate) fn functions<T: Real>(
    problem: &EvolutionProblem,
    solution: Solution<Complex<T>>,
) -> (Functions<'static>, String) {
    let cost = solution.diagnostics();
    let summary = format!(
        "{}, up to {} of degree {}, {} working digits",
        counted(cost.steps, "step"),
        counted(cost.pieces, "piece"),
        cost.degree,
        cost.working_digits
    );
    let functions = Functions {
        names: problem.unknowns().into_iter().map(String::from).collect(),
        is_complex: problem.is_complex(),
        sampler: Box::new(move |[x, t]| Ok(widened(&solution.eval_all(x.convert(), t.convert())?))),
    };
    (functions, summary)
}

pub(crate) fn report<'p>(
    problem: &'p EvolutionProblem,
    text: &Text,
    SolveRequest { request, method }: &SolveRequest,
    plot: Option<PlotFile>,
) -> Result<Report<'p>, Failure> {
    let variables = [(problem.variable(), problem.interval()), (problem.time(), problem.time_span())];
    let axes = points::axes(&request.at, &variables, text)?;
    let digits = request.digits.unwrap_or(DEFAULT_DIGITS);
    if method.method.is_some() {
        return Err(Failure::Input(
            "no published method takes a problem in space and time; leave out --method".into(),
        ));
    }
    let (solution, seconds) =
        progress::timed(digits, request.effort, |accuracy| problem.solve_to::<Value>(accuracy));
    let solution = solution?;
    let (error_estimate, accurate_from) = (solution.error_estimate(), solution.accurate_from());
    if let Some(from) = accurate_from {
        // A time that is too early is refused before anything is printed.
        for time in axes
            .iter()
            .filter(|axis| axis.argument == 1)
            .flat_map(|axis| axis.points())
            .filter(|&time| time < from)
        {
            solution.eval(variables[0].1.0, time)?;
        }
        tell(&format!(
            "note: the initial data jump or disagree with the boundary data; the accuracy holds from {} = {} on",
            problem.time(),
            decimal(from, 8)
        ));
    }
    let (functions, summary) = functions(problem, solution);
    if let Some(plot) = plot {
        plot.surfaces(variables, &functions)?;
    }
    Ok(Report {
        axes,
        functions,
        parameters: vec![],
        error_estimate,
        accurate_from,
        digits,
        seconds,
        summary,
    })
}
