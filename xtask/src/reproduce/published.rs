//! The published numbers and their ranges. `tables/README.md` describes the files.

use anyhow::{Context, Result, bail, ensure};
use polyspec_scalar::Real;

use super::Value;
use super::cell::Key;

macro_rules! tables {
    ($($id:literal,)*) => { &[$(($id, include_str!(concat!("../../tables/", $id, ".csv")))),*] };
}

/// Each paper's id and file.
pub(super) static FILES: &[(&str, &str)] = tables![
    "adaptive-fractional-bvp",
    "bernstein-boundary-layers",
    "bernstein-galerkin-systems",
    "bernstein-gram",
    "chebyshev-odd-order",
    "composite-bernstein-ivp",
    "dual-bernstein-bvp",
    "dual-petrov-galerkin",
    "fractional-bioheat",
    "generalized-jacobi-fourth-order",
    "harmonic-fifth-order",
    "jacobi-collocation-third-order",
    "jacobi-even-order",
    "jacobi-gauss-bvp",
    "jacobi-sixth-order",
    "kdv",
    "laouar-thesis",
    "nonlocal-diffusion",
    "rational-triangular-bezier",
    "ritz-nonlocal-parabolic",
    "schrodinger",
    "volterra-fredholm",
];

const HEADER: [&str; 10] =
    ["table", "row", "column", "kind", "published", "check", "low", "high", "verdict", "note"];

/// One printed number.
#[derive(Clone, Debug)]
pub(crate) struct Published {
    pub(crate) key: Key,
    /// With exactly the digits printed.
    pub(crate) printed: String,
    pub(crate) value: Value,
    /// The independent value, as it is written. It is evidence for the errata, and never judged by.
    pub(crate) check: String,
    /// A cell that is not judged may have one too.
    pub(crate) verdict: Option<Verdict>,
    pub(crate) expectation: Expectation,
    /// Why the print is noise or wrong, or a remark on the recipe.
    pub(crate) note: String,
}

/// What is asked of the computed value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Expectation {
    /// It lies between the two bounds.
    InRange { verdict: Verdict, low: Value, high: Value },
    /// It is computed, but both it and the print are rounding noise.
    Noise,
    /// There is none: the number is another method's, or input.
    Quoted,
    /// It is our own time.
    Timing,
}

/// How the print stands to an independent check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Match,
    Close,
    Floor,
    /// The same digits but for an evident slip.
    Misprint,
    /// No reading of the method that was tried gives the print.
    Differs,
}

pub(super) fn load(id: &str) -> Result<Vec<Published>> {
    let (_, text) =
        FILES.iter().find(|file| file.0 == id).with_context(|| format!("`{id}` has no tables"))?;
    parse(text).with_context(|| format!("cannot read xtask/tables/{id}.csv"))
}

pub(super) fn parse(text: &str) -> Result<Vec<Published>> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    ensure!(reader.headers()? == HEADER.as_slice(), "the header must be {}", HEADER.join(","));
    reader
        .records()
        .zip(2..)
        .map(|(record, line)| parse_line(&record?).with_context(|| format!("line {line}")))
        .collect()
}

fn parse_line(record: &csv::StringRecord) -> Result<Published> {
    let [table, row, column, kind, printed, check, low, high, verdict, note] =
        std::array::from_fn(|i| &record[i]);
    let verdict = match verdict {
        "" => None,
        "match" => Some(Verdict::Match),
        "close" => Some(Verdict::Close),
        "floor" => Some(Verdict::Floor),
        "misprint" => Some(Verdict::Misprint),
        "differs" => Some(Verdict::Differs),
        _ => bail!("`{verdict}` is no verdict"),
    };
    let expectation = match kind {
        "quoted" => Expectation::Quoted,
        "timing" => Expectation::Timing,
        "computed" | "exact" if low.is_empty() && high.is_empty() => Expectation::Noise,
        "computed" | "exact" => {
            let verdict = verdict.context("a cell with a range needs a verdict")?;
            Expectation::InRange { verdict, low: Value::parse(low)?, high: Value::parse(high)? }
        }
        _ => bail!("`{kind}` is no kind of cell"),
    };
    Ok(Published {
        key: Key { table: table.into(), row: row.into(), column: column.into() },
        printed: printed.into(),
        value: Value::parse(printed)?,
        check: check.into(),
        verdict,
        expectation,
        note: note.into(),
    })
}

impl Published {
    /// The printed significand and its power of ten.
    fn parts(&self) -> (&str, i32) {
        let (significand, exponent) = self.printed.split_once(['e', 'E']).unwrap_or((&self.printed, "0"));
        (significand, exponent.parse().unwrap_or(0))
    }

    /// The power of ten of the last printed digit.
    pub(super) fn last_place(&self) -> i32 {
        let (significand, exponent) = self.parts();
        exponent - significand.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32)
    }

    /// The number of significant digits printed.
    pub(super) fn digits(&self) -> usize {
        self.parts().0.chars().filter(char::is_ascii_digit).skip_while(|&digit| digit == '0').count()
    }
}
