//! The status of a computed cell.

use anyhow::Result;
use polyspec_scalar::{Number, Real, Scalar};

use super::Value;
use super::published::{Expectation, Published, Verdict};
use super::results::CellResult;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// In range, and agrees with the print.
    Reproduced,
    /// In range, but not as near to the print as that.
    Close,
    /// In range, and the print is rounding noise.
    BelowNoise,
    /// In range, and the print is a misprint or unexplained.
    Corrected,
    Noise,
    Quoted,
    Timing,
    /// Out of range, or not computed.
    Failed,
}

impl Status {
    pub(crate) const ALL: [Self; 8] = [
        Self::Reproduced,
        Self::Close,
        Self::BelowNoise,
        Self::Corrected,
        Self::Noise,
        Self::Quoted,
        Self::Timing,
        Self::Failed,
    ];

    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::Reproduced => {
                "Our value is within a unit of the last printed digit, or within 2% for an error or a condition number."
            }
            Self::Close => "Our value is near the print, and agrees with an independent check.",
            Self::BelowNoise => {
                "The print is noise of the authors' arithmetic or inner solver. Our value is at most about as large."
            }
            Self::Corrected => {
                "Our value agrees with an independent check and not with the print. The errata say what is known."
            }
            Self::Noise => "Both values are noise, such as a ratio of rounding errors. Not judged.",
            Self::Quoted => {
                "The paper quotes the number from other work, or takes it as input. Not computed."
            }
            Self::Timing => "The authors' time beside ours. Not judged.",
            Self::Failed => "Our value is out of range, or could not be computed.",
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Close => "close",
            Self::BelowNoise => "below-noise",
            Self::Corrected => "corrected",
            Self::Noise => "noise",
            Self::Quoted => "quoted",
            Self::Timing => "timing",
            Self::Failed => "failed",
        }
    }
}

/// `outcome` is what the recipe gave, if it was asked.
pub(super) fn judge(published: Published, outcome: Option<Result<Value>>) -> CellResult {
    let (computed, mut failure) = match outcome.transpose() {
        Ok(computed) => (computed, None),
        Err(error) => (None, Some(format!("not computed: {error:#}"))),
    };
    let status = match (published.expectation, computed) {
        (Expectation::Quoted, _) => Status::Quoted,
        (Expectation::Timing, _) => Status::Timing,
        (_, None) => Status::Failed,
        (Expectation::Noise, _) => Status::Noise,
        (Expectation::InRange { verdict, low, high }, Some(value)) if low <= value && value <= high => {
            match verdict {
                Verdict::Match if agrees_with_print(&published, value) => Status::Reproduced,
                Verdict::Match | Verdict::Close => Status::Close,
                Verdict::Floor => Status::BelowNoise,
                Verdict::Misprint | Verdict::Differs => Status::Corrected,
            }
        }
        (Expectation::InRange { low, high, .. }, Some(value)) => {
            failure = Some(format!("{value:.11e} is outside [{:e}, {:e}]", low.to_f64(), high.to_f64()));
            Status::Failed
        }
    };
    CellResult { published, computed, status, failure }
}

/// Within one unit of the last printed digit, or within 2% for an error, a ratio of errors or a condition number.
fn agrees_with_print(published: &Published, value: Value) -> bool {
    let mut tolerance = Value::from_int(10).powi(published.last_place());
    if published.key.column.split('_').any(|word| matches!(word, "error" | "cond" | "ratio")) {
        tolerance = tolerance.max(published.value.abs() * Value::from_ratio(2, 100));
    }
    // Decimals are rounded in binary, which must not decide a difference of exactly one unit.
    (value - published.value).abs() <= tolerance + tolerance * Value::epsilon().sqrt()
}
