//! `polyspec solve` for a problem in space and time.

use polyspec_equations::Text;
use polyspec_methods::EvolutionProblem;
use polyspec_methods::evolution::Solution;
use polyspec_scalar::{Complex, Real};

use crate::arguments::SolveRequest;
use crate::failure::{Failure, tell};
use crate::number::{Value, Wide, decimal};
use crate::output::{Functions, Report};
use crate::plot::PlotFile;
use crate::solve::{counted, widened};
use crate::{points, progress, published};

const DEFAULT_DIGITS: u32 = 8;

/// A solution in any type as the command prints it.
pub(crate) struct Evolved {
    pub(crate) functions: Functions<'static>,
    pub(crate) error_estimate: Option<Wide>,
    pub(crate) accurate_from: Option<Wide>,
    summary: String,
}

impl Evolved {
    pub(crate) fn new<T: Real>(problem: &EvolutionProblem, solution: Solution<Complex<T>>) -> Self {
        let [error_estimate, accurate_from] =
            [solution.error_estimate(), solution.accurate_from()].map(|value| value.map(Real::convert));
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
        Self { functions, error_estimate, accurate_from, summary }
    }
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
    let (evolved, seconds) = if method.method.is_some() {
        published::evolve(problem, text, method, digits)?
    } else {
        let (solution, seconds) =
            progress::timed(digits, request.effort, |accuracy| problem.solve_to::<Value>(accuracy));
        (Evolved::new(problem, solution?), seconds)
    };
    let Evolved { functions, error_estimate, accurate_from, summary } = evolved;
    if let Some(from) = accurate_from {
        // A time that is too early is refused before anything is printed.
        for time in axes
            .iter()
            .filter(|axis| axis.argument == 1)
            .flat_map(|axis| axis.points())
            .filter(|&time| time < from)
        {
            (functions.sampler)([variables[0].1.0, time])?;
        }
        tell(&format!(
            "note: the initial data jump or disagree with the boundary data; the accuracy holds from {} = {} on",
            problem.time(),
            decimal(from, 8)
        ));
    }
    if let Some(plot) = plot {
        plot.surfaces(variables, &functions)?;
    }
    Ok(Report {
        axes,
        functions,
        parameters: vec![],
        eigenvalues: vec![],
        error_estimate,
        accurate_from,
        digits,
        seconds,
        summary,
    })
}
