//! A result as a table, as CSV or as JSON.

use std::io::Write;

use polyspec_methods::SolveError;
use polyspec_scalar::{Number, Real, Scalar, Zero};

use crate::arguments::Format;
use crate::failure::{Failure, tell};
use crate::number::{Value, Wide, decimal, printed_digits, upper_bound};
use crate::points::Axis;

/// The values of all functions at the arguments (x) or (x, t).
pub(crate) type Sampler<'a> = dyn Fn([Wide; 2]) -> Result<Vec<Value>, SolveError> + 'a;

/// Named functions that can be evaluated.
pub(crate) struct Functions<'a> {
    pub(crate) names: Vec<String>,
    pub(crate) is_complex: bool,
    pub(crate) sampler: Box<Sampler<'a>>,
}

pub(crate) struct Eigenvalue {
    pub(crate) value: Value,
    pub(crate) is_complex: bool,
    pub(crate) error_estimate: Wide,
    pub(crate) multiplicity: usize,
}

pub(crate) struct Report<'a> {
    pub(crate) axes: Vec<Axis>,
    pub(crate) functions: Functions<'a>,
    pub(crate) parameters: Vec<(&'a str, Value)>,
    /// Empty unless the command is `eigen`.
    pub(crate) eigenvalues: Vec<Eigenvalue>,
    pub(crate) error_estimate: Option<Wide>,
    /// The time from which the estimate holds, if not from the start.
    pub(crate) accurate_from: Option<Wide>,
    pub(crate) digits: u32,
    pub(crate) seconds: f64,
    /// How it was solved, for people.
    pub(crate) summary: String,
}

/// Writes the points, and remembers the largest value, whose printing rounds most.
struct Printer<'r, 'a> {
    report: &'r Report<'a>,
    digits: usize,
    largest: Wide,
}

impl Printer<'_, '_> {
    /// The real part, and the imaginary part if `is_complex`.
    fn parts(&mut self, value: Value, is_complex: bool) -> Vec<String> {
        self.largest = self.largest.max(value.abs_sum());
        [value.re, value.im][..1 + usize::from(is_complex)]
            .iter()
            .map(|&part| decimal(part, self.digits))
            .collect()
    }

    fn json(&mut self, value: Value, is_complex: bool) -> String {
        let parts = self.parts(value, is_complex).join(", ");
        if is_complex { format!("[{parts}]") } else { parts }
    }

    fn for_people(&mut self, value: Value, is_complex: bool) -> String {
        match &self.parts(value, is_complex)[..] {
            [re, im] => {
                im.strip_prefix('-').map_or_else(|| format!("{re} + {im}i"), |im| format!("{re} - {im}i"))
            }
            parts => parts.concat(),
        }
    }

    /// Calls `row` with the printed coordinates and the values at each point; the last axis runs fastest.
    fn each_point(
        &mut self,
        mut row: impl FnMut(&mut Self, Vec<String>, Vec<Value>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let Report { axes, functions, .. } = self.report;
        let mut visit = |point: &[Wide]| {
            let mut arguments = [Wide::zero(); 2];
            axes.iter().zip(point).for_each(|(axis, &x)| arguments[axis.argument] = x);
            let coordinates = axes
                .iter()
                .zip(point)
                .map(|(axis, &x)| decimal(x, self.digits + axis.extra_digits()))
                .collect();
            row(self, coordinates, (functions.sampler)(arguments)?)
        };
        match &axes[..] {
            [only] => only.points().try_for_each(|x| visit(&[x])),
            [slow, fast] => slow.points().try_for_each(|a| fast.points().try_for_each(|b| visit(&[a, b]))),
            _ => Ok(()),
        }
    }

    fn estimate(&self) -> Option<String> {
        self.report.error_estimate.map(|estimate| self.with_printing(estimate, self.largest))
    }

    fn with_printing(&self, estimate: Wide, size: Wide) -> String {
        upper_bound(estimate + size * Wide::from_int(10).powi(1 - self.digits as i32).ldexp(1))
    }

    fn summary(&self) -> String {
        let estimate = self
            .estimate()
            .map_or("no error estimate".into(), |estimate| format!("error estimate {estimate}"));
        format!("{estimate} ({}, {:.2e} s)", self.report.summary, self.report.seconds)
    }

    fn header(&self, more: &[&str]) -> Vec<String> {
        let Report { axes, functions, .. } = self.report;
        let suffixes: &[&str] = if functions.is_complex { &["_re", "_im"] } else { &[""] };
        let names = functions.names.iter().map(String::as_str).chain(more.iter().copied());
        let columns = names.flat_map(|name| suffixes.iter().map(move |suffix| format!("{name}{suffix}")));
        axes.iter().map(|axis| axis.name.clone()).chain(columns).collect()
    }

    fn cells(&mut self, mut cells: Vec<String>, values: impl IntoIterator<Item = Value>) -> Vec<String> {
        values
            .into_iter()
            .for_each(|value| cells.extend(self.parts(value, self.report.functions.is_complex)));
        cells
    }

    /// An eigenvalue's estimate, with the rounding of its printed digits.
    fn estimate_of(&self, eigenvalue: &Eigenvalue) -> String {
        self.with_printing(eigenvalue.error_estimate, eigenvalue.value.abs_sum())
    }

    fn list_eigenvalues(&mut self, out: &mut dyn Write) -> Result<(), Failure> {
        let eigenvalues = &self.report.eigenvalues;
        let values: Vec<String> =
            eigenvalues.iter().map(|one| self.for_people(one.value, one.is_complex)).collect();
        let (width, places) =
            (values.iter().map(String::len).max().unwrap_or(0), values.len().to_string().len());
        for ((eigenvalue, value), index) in eigenvalues.iter().zip(values).zip(1..) {
            write!(out, "lambda_{index:<places$} = {value:width$}  ± {}", self.estimate_of(eigenvalue))?;
            match eigenvalue.multiplicity {
                1 => writeln!(out)?,
                many => writeln!(out, "  multiplicity {many}")?,
            }
        }
        Ok(())
    }

    fn write_table(&mut self, out: &mut dyn Write) -> Result<(), Failure> {
        let (report, digits) = (self.report, self.digits);
        let axis_width = |axis: &Axis| {
            axis.points().take(1000).map(|x| decimal(x, digits + axis.extra_digits()).len()).max()
        };
        let widths: Vec<usize> =
            report.axes.iter().map(|axis| axis_width(axis).unwrap_or(0).max(axis.name.len())).collect();
        let line = |cells: Vec<String>| {
            let padded = |(k, cell): (usize, &String)| {
                let signed = if cell.starts_with('-') { cell.clone() } else { format!(" {cell}") };
                format!("{signed:width$}", width = widths.get(k).map_or(digits + 7, |width| width + 2))
            };
            cells.iter().enumerate().map(padded).collect::<Vec<_>>().join(" ").trim_end().to_string()
        };
        if !report.axes.is_empty() {
            writeln!(out, "{}", line(self.header(&[])))?;
            self.each_point(|printer, coordinates, values| {
                Ok(writeln!(out, "{}", line(printer.cells(coordinates, values)))?)
            })?;
            writeln!(out)?;
        }
        for &(name, value) in &report.parameters {
            writeln!(out, "{name} = {}", self.for_people(value, report.functions.is_complex))?;
        }
        self.list_eigenvalues(out)?;
        Ok(writeln!(out, "{}", self.summary())?)
    }

    fn write_csv(&mut self, out: &mut dyn Write) -> Result<(), Failure> {
        let (names, constants): (Vec<&str>, Vec<Value>) = self.report.parameters.iter().copied().unzip();
        if self.report.axes.is_empty() {
            writeln!(out, "index,lambda_re,lambda_im,error_estimate,multiplicity")?;
            for (one, index) in self.report.eigenvalues.iter().zip(1..) {
                let value = self.parts(one.value, true).join(",");
                writeln!(out, "{index},{value},{},{}", self.estimate_of(one), one.multiplicity)?;
            }
        } else {
            writeln!(out, "{}", self.header(&names).join(","))?;
            self.each_point(|printer, coordinates, values| {
                Ok(writeln!(
                    out,
                    "{}",
                    printer.cells(coordinates, values.into_iter().chain(constants.clone())).join(",")
                )?)
            })?;
        }
        out.flush()?;
        tell(&self.summary());
        Ok(())
    }

    fn write_json(&mut self, out: &mut dyn Write) -> Result<(), Failure> {
        let Report { axes, functions, parameters, eigenvalues, seconds, .. } = self.report;
        // Names are letters, digits and underscores, so they need no escapes.
        let object = |pairs: Vec<(&str, String)>| {
            format!(
                "{{{}}}",
                pairs
                    .iter()
                    .map(|(name, value)| format!("\"{name}\": {value}"))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        let mut separator = "";
        write!(out, "{{\"points\": [")?;
        self.each_point(|printer, coordinates, values| {
            let names = axes.iter().map(|axis| &axis.name).chain(&functions.names).map(String::as_str);
            let values = values.into_iter().map(|value| printer.json(value, functions.is_complex));
            Ok(write!(
                out,
                "{}{}",
                std::mem::replace(&mut separator, ", "),
                object(names.zip(coordinates.into_iter().chain(values)).collect())
            )?)
        })?;
        let found =
            parameters.iter().map(|&(name, value)| (name, self.json(value, functions.is_complex))).collect();
        if eigenvalues.is_empty() {
            write!(out, "], \"parameters\": {}", object(found))?;
        } else {
            let list = |item: &mut dyn FnMut(&Eigenvalue) -> String| {
                eigenvalues.iter().map(item).collect::<Vec<_>>().join(", ")
            };
            write!(out, "], \"eigenvalues\": [{}]", list(&mut |one| self.json(one.value, one.is_complex)))?;
            write!(out, ", \"eigenvalue_estimates\": [{}]", list(&mut |one| self.estimate_of(one)))?;
            write!(out, ", \"multiplicities\": [{}]", list(&mut |one| one.multiplicity.to_string()))?;
        }
        if let Some(time) = self.report.accurate_from {
            write!(out, ", \"accurate_from\": {}", decimal(time, self.digits))?;
        }
        let estimate = self.estimate().unwrap_or("null".into());
        Ok(writeln!(out, ", \"error_estimate\": {estimate}, \"seconds\": {seconds:.3e}}}")?)
    }
}

impl Report<'_> {
    pub(crate) fn write(&self, format: Format, out: &mut dyn Write) -> Result<(), Failure> {
        let mut printer =
            Printer { report: self, digits: printed_digits(self.digits), largest: Wide::zero() };
        match format {
            Format::Table => printer.write_table(out),
            Format::Csv => printer.write_csv(out),
            Format::Json => printer.write_json(out),
        }
    }
}
