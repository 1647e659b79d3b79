//! Numbers as they are printed. The command holds all of them in the widest type.

use polyspec_scalar::{Complex, F1024, Number, Real, Scalar};

pub(crate) type Wide = F1024;
pub(crate) type Value = Complex<Wide>;

/// The significant digits printed for an accuracy: enough to keep an `f64`, and to hide their own rounding.
pub(crate) fn printed_digits(accuracy: u32) -> usize {
    (accuracy as usize + 4).max(17)
}

/// `x` to at most `digits` significant digits, as a JSON number.
pub(crate) fn decimal(x: Wide, digits: usize) -> String {
    let scientific = format!("{:.*e}", digits - 1, x.abs());
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return "null".into() };
    let (figures, exponent) = (mantissa.replace('.', ""), exponent.parse::<i64>().unwrap_or(0));
    let figures = &figures[..figures.trim_end_matches('0').len().max(1)];
    let with_point = |after: usize| match figures.split_at(after.min(figures.len())) {
        (whole, "") => format!("{whole:0<after$}"),
        (whole, fraction) => format!("{whole}.{fraction}"),
    };
    let size = match exponent {
        -4..0 => format!("0.{}{figures}", "0".repeat((-1 - exponent) as usize)),
        0..16 => with_point(exponent as usize + 1),
        _ => format!("{}e{exponent}", with_point(1)),
    };
    if x < Wide::from_int(0) { format!("-{size}") } else { size }
}

/// An error estimate to two digits, rounded up.
pub(crate) fn upper_bound(estimate: Wide) -> String {
    format!("{:.1e}", estimate * Wide::from_f64(1.05))
}
