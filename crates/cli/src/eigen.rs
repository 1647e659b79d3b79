//! `polyspec eigen`.

use std::io::Write;

use polyspec_equations::Text;
use polyspec_methods::eigen::{Mode, Selection};
use polyspec_scalar::{Real, Zero};

use crate::arguments::{EigenRequest, Format};
use crate::failure::Failure;
use crate::number::{Value, Wide};
use crate::output::{Eigenvalue, Functions, Report};
use crate::plot::PlotFile;
use crate::solve::{DEFAULT_DIGITS, counted};
use crate::{input, points, progress};

/// More eigenfunctions than this would hide each other in a picture.
const MOST_PLOTTED: usize = 8;

fn target(formula: &str, text: &Text) -> Result<Value, Failure> {
    let parts = text
        .values::<Wide>(&[formula])
        .map(|real| vec![real[0], Wide::zero()])
        .or_else(|_| text.values(&[&format!("re({formula})"), &format!("im({formula})")]))
        .map_err(|error| Failure::Input(format!("in --near: {}", error.message())))?;
    Ok(Value::new(parts[0], parts[1]))
}

/// The eigenfunctions as `u_1`, `u_2` and so on.
fn functions<'m>(unknowns: &[&str], modes: &'m [Mode<Wide>], is_complex: bool) -> Functions<'m> {
    let named = |index| unknowns.iter().map(move |name| format!("{name}_{index}"));
    Functions {
        names: (1..=modes.len()).flat_map(named).collect(),
        is_complex: is_complex || modes.iter().any(|mode| !mode.value().im.is_zero()),
        sampler: Box::new(move |[x, _]| {
            Ok(modes.iter().map(|mode| mode.function().eval_all(x)).collect::<Result<Vec<_>, _>>()?.concat())
        }),
    }
}

pub(crate) fn run(
    EigenRequest { request, count, near }: &EigenRequest,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let text = input::text(request)?;
    let problem = text.eigen()?;
    let plot = request.plot.as_deref().map(PlotFile::new).transpose()?;
    let mut axes = points::axes(&request.at, &[(problem.variable(), problem.interval())], &text)?;
    if request.at.is_empty() && request.format != Format::Json {
        axes.clear();
    }
    let selection =
        Selection::nearest(*count, near.as_ref().map_or(Ok(Value::zero()), |near| target(near, &text))?);
    let digits = request.digits.unwrap_or(DEFAULT_DIGITS);
    let (spectrum, seconds) =
        progress::timed(digits, request.effort, |accuracy| problem.solve_to::<Wide>(selection, accuracy));
    let spectrum = spectrum?;
    let (modes, unknowns, is_complex) = (spectrum.modes(), problem.unknowns(), problem.is_complex());
    let costs = || modes.iter().map(|mode| mode.function().diagnostics());
    if let Some(plot) = plot {
        let shown = &modes[..modes.len().min(MOST_PLOTTED)];
        let finest = shown.iter().map(|mode| mode.function().mesh()).max_by_key(Vec::len).unwrap_or_default();
        plot.curves(problem.variable(), &functions(&unknowns, shown, is_complex), &finest)?;
    }
    let eigenvalue = |mode: &Mode<Wide>| Eigenvalue {
        value: mode.value(),
        is_complex: is_complex || !mode.value().im.is_zero(),
        error_estimate: mode.error_estimate(),
        multiplicity: mode.multiplicity(),
    };
    let estimates =
        modes.iter().flat_map(|mode| [Some(mode.error_estimate()), mode.function().error_estimate()]);
    let report = Report {
        axes,
        functions: functions(&unknowns, modes, is_complex),
        parameters: vec![],
        eigenvalues: modes.iter().map(eigenvalue).collect(),
        error_estimate: estimates.flatten().reduce(Real::max),
        accurate_from: None,
        digits,
        seconds,
        summary: format!(
            "up to {}, {} working digits",
            counted(costs().map(|cost| cost.pieces).max().unwrap_or(0), "piece"),
            costs().map(|cost| cost.working_digits).max().unwrap_or(0)
        ),
    };
    report.write(request.format, out)
}
