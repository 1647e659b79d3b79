//! `polyspec solve`.

use std::io::Write;

use polyspec_equations::{Problem, Text};
use polyspec_methods::{OdeProblem, Solution};
use polyspec_scalar::{Complex, Real};

use crate::arguments::SolveRequest;
use crate::failure::Failure;
use crate::number::{Value, Wide};
use crate::output::{Functions, Report};
use crate::plot::PlotFile;
use crate::{evolve, input, points, progress, published};

pub(crate) const DEFAULT_DIGITS: u32 = 12;

pub(crate) fn run(arguments: &SolveRequest, out: &mut dyn Write) -> Result<(), Failure> {
    let text = input::text(&arguments.request)?;
    let problem = text.problem()?;
    let plot = arguments.request.plot.as_deref().map(PlotFile::new).transpose()?;
    let report = match &problem {
        Problem::Ordinary(problem) => ordinary(problem, &text, arguments, plot)?,
        Problem::Evolution(problem) => evolve::report(problem, &text, arguments, plot)?,
        _ => return Err(Failure::Input("this class of problem is newer than the command".into())),
    };
    report.write(arguments.request.format, out)
}

/// A solution in any type as the command prints it.
pub(crate) struct Solved {
    pub(crate) functions: Functions<'static>,
    pub(crate) parameters: Vec<Value>,
    pub(crate) mesh: Vec<Wide>,
    pub(crate) error_estimate: Option<Wide>,
    pub(crate) summary: String,
}

pub(crate) fn widened<T: Real>(values: &[Complex<T>]) -> Vec<Value> {
    values.iter().map(|z| Value::new(z.re.convert(), z.im.convert())).collect()
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Solved {
    pub(crate) fn new<T: Real>(problem: &OdeProblem, solution: Solution<Complex<T>>) -> Self {
        let diagnostics = solution.diagnostics();
        Self {
            parameters: widened(solution.parameters()),
            mesh: solution.mesh().into_iter().map(Real::convert).collect(),
            error_estimate: solution.error_estimate().map(Real::convert),
            summary: format!(
                "{} of degree {}, {} working digits",
                counted(diagnostics.pieces, "piece"),
                diagnostics.degree,
                diagnostics.working_digits
            ),
            functions: Functions {
                names: problem.unknowns().into_iter().map(String::from).collect(),
                is_complex: problem.is_complex(),
                sampler: Box::new(move |[x, _]| Ok(widened(&solution.eval_all(x.convert())?))),
            },
        }
    }
}

fn ordinary<'p>(
    problem: &'p OdeProblem,
    text: &Text,
    SolveRequest { request, method }: &SolveRequest,
    plot: Option<PlotFile>,
) -> Result<Report<'p>, Failure> {
    let axes = points::axes(&request.at, &[(problem.variable(), problem.interval())], text)?;
    let digits = request.digits.unwrap_or(DEFAULT_DIGITS);
    let (solved, seconds) = if method.method.is_some() {
        published::solve(problem, text, method, digits)?
    } else {
        let (solution, seconds) =
            progress::timed(digits, request.effort, |accuracy| problem.solve_to::<Value>(accuracy));
        (Solved::new(problem, solution?), seconds)
    };
    let Solved { functions, parameters, mesh, error_estimate, summary } = solved;
    if let Some(plot) = plot {
        plot.curves(problem.variable(), &functions, &mesh)?;
    }
    let parameters = problem.parameters().into_iter().zip(parameters).collect();
    Ok(Report {
        axes,
        functions,
        parameters,
        eigenvalues: vec![],
        error_estimate,
        accurate_from: None,
        digits,
        seconds,
        summary,
    })
}
