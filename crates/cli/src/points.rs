//! Where the solution is printed.

use polyspec_equations::Text;
use polyspec_scalar::{Number, One, Real, Scalar, Zero};

use crate::failure::Failure;
use crate::number::{Wide, decimal};

/// The most rows that are printed.
const MAX_POINTS: usize = 1_000_000;
const DEFAULT_POINTS: usize = 11;

/// Equally spaced points, which may be just one.
#[derive(Clone, Copy)]
struct Run {
    first: Wide,
    step: Wide,
    count: usize,
}

/// The points of one variable.
pub(crate) struct Axis {
    pub(crate) name: String,
    /// Which argument of the solution the variable is.
    pub(crate) argument: usize,
    ends: (Wide, Wide),
    runs: Vec<Run>,
}

impl Axis {
    pub(crate) fn equispaced(name: &str, argument: usize, ends: (Wide, Wide), count: usize) -> Self {
        let run = Run { first: ends.0, step: (ends.1 - ends.0) / Wide::from_usize(count - 1), count };
        Self { name: name.into(), argument, ends, runs: vec![run] }
    }

    fn len(&self) -> usize {
        self.runs.iter().map(|run| run.count).sum()
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = Wide> + '_ {
        let noise = (self.ends.1 - self.ends.0) * Wide::epsilon().ldexp(30);
        let point = move |run: &Run, k| {
            let x = run.first + run.step * Wide::from_usize(k);
            if k > 0 && x.abs() < noise { Wide::zero() } else { x }.max(self.ends.0).min(self.ends.1)
        };
        self.runs.iter().flat_map(move |run| (0..run.count).map(move |k| point(run, k)))
    }

    /// The digits that an interval far from zero needs on top of the usual ones.
    pub(crate) fn extra_digits(&self) -> usize {
        let (lower, upper) = self.ends;
        (lower.abs().max(upper.abs()) / (upper - lower)).exponent().max(0) as usize * 3 / 10
    }

    /// Adds `0.25,0.5` or `0:0.1:1`. A point may miss the interval by the rounding of an `f64`, as π to 16 digits does.
    fn add(&mut self, list: &str, text: &Text) -> Result<(), Failure> {
        let items: Vec<Vec<&str>> = list.split(',').map(|item| item.split(':').collect()).collect();
        let mut values = text
            .values::<Wide>(&items.concat())
            .map_err(|error| Failure::Input(format!("in --at: {}", error.message())))?
            .into_iter();
        for item in items {
            let run = match values.by_ref().take(item.len()).collect::<Vec<_>>()[..] {
                [first] => Run { first, step: Wide::zero(), count: 1 },
                [first, step, last] if !step.is_zero() && (last - first) * step >= Wide::zero() => {
                    let steps = ((last - first) / step + Wide::from_f64(1e-9)).floor();
                    Run {
                        first,
                        step,
                        count: (steps + Wide::one()).to_f64().min(MAX_POINTS as f64 + 1.0) as usize,
                    }
                }
                _ => {
                    return Err(Failure::Input(format!(
                        "in --at: a range is first:step:last, with a step that leads to the last, not `{}`",
                        item.join(":")
                    )));
                }
            };
            let (lower, upper) = self.ends;
            let slack = (lower.abs().max(upper.abs()) * Wide::from_f64(f64::EPSILON))
                .min((upper - lower) * Wide::from_f64(1e-14));
            let mut extremes =
                [run.first, run.first + run.step * Wide::from_usize(run.count - 1)].into_iter();
            if let Some(outside) = extremes.find(|&x| x < lower - slack || x > upper + slack) {
                let [outside, lower, upper] = [outside, lower, upper].map(|x| decimal(x, 17));
                return Err(Failure::Input(format!(
                    "in --at: {} = {outside} is outside the interval [{lower}, {upper}]",
                    self.name
                )));
            }
            self.runs.push(run);
        }
        Ok(())
    }
}

/// The axes that `--at` asks for, in its order, and then the other `variables` with their default points.
pub(crate) fn axes(
    options: &[String],
    variables: &[(&str, (Wide, Wide))],
    text: &Text,
) -> Result<Vec<Axis>, Failure> {
    let mut axes: Vec<Axis> = vec![];
    for option in options {
        let found = match option.split_once('=') {
            Some((name, list)) => variables
                .iter()
                .position(|variable| variable.0 == name.trim())
                .map(|argument| (argument, list)),
            None => (variables.len() == 1).then_some((0, option.as_str())),
        };
        let Some((argument, list)) = found else {
            let names: Vec<&str> = variables.iter().map(|variable| variable.0).collect();
            return Err(Failure::Input(format!(
                "--at takes points of {}, as in `--at {}=0.25,0.5`, not `{option}`",
                names.join(" or "),
                names[0]
            )));
        };
        let (name, ends) = variables[argument];
        let at = axes.iter().position(|axis| axis.argument == argument).unwrap_or_else(|| {
            axes.push(Axis { name: name.into(), argument, ends, runs: vec![] });
            axes.len() - 1
        });
        axes[at].add(list, text)?;
    }
    let written = text.variables()?;
    for argument in written.iter().filter_map(|name| variables.iter().position(|variable| variable.0 == name))
    {
        let (name, ends) = variables[argument];
        if axes.iter().all(|axis| axis.argument != argument) {
            axes.push(Axis::equispaced(name, argument, ends, DEFAULT_POINTS));
        }
    }
    if axes.iter().fold(1_usize, |rows, axis| rows.saturating_mul(axis.len())) > MAX_POINTS {
        return Err(Failure::Input(format!("in --at: the number of points is limited to {MAX_POINTS}")));
    }
    Ok(axes)
}
