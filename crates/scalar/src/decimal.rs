//! Exact conversion to and from decimal text.

use std::fmt::{self, Formatter};

use num_bigint::BigUint;

use crate::Real;
use crate::guarded::Guarded;

/// Why a text is no number of the type asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseRealError {
    /// The text is not of the form `-1.25e-3`.
    #[error("`{0}` is not a decimal number such as 1.25 or -3e-8")]
    Malformed(String),
    /// The number would overflow, or underflow to zero.
    #[error("{0} is outside the range of the number type")]
    OutOfRange(String),
    /// Only decimals are read.
    #[error("numbers are read in base 10, not base {0}")]
    Radix(u32),
}

/// No type reaches a decimal exponent this large.
const MAX_DECIMAL_EXPONENT: i64 = 320_000;
/// Later digits are far below the guard limb of the widest type.
const DIGITS_READ: usize = 1000;

fn power_of_ten(exponent: i64) -> BigUint {
    BigUint::from(10_u8).pow(exponent.max(0) as u32)
}

pub(crate) fn parse<T: Real>(text: &str) -> Result<T, ParseRealError> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(&digits) || !is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
        return Err(ParseRealError::Malformed(text.into()));
    }
    let digits = digits.trim_start_matches('0');
    if digits.is_empty() {
        return Ok(T::zero());
    }
    let out_of_range = || ParseRealError::OutOfRange(text.into());
    let (read, unread) = digits.split_at(digits.len().min(DIGITS_READ));
    let exponent = i64::from(exponent.parse::<i32>().map_err(|_| out_of_range())?);
    let exponent = exponent + unread.len() as i64 - fraction.len() as i64;
    if exponent.abs() > MAX_DECIMAL_EXPONENT {
        return Err(out_of_range());
    }
    let size = if T::BITS == f64::MANTISSA_DIGITS {
        T::from_f64(unsigned.parse().map_err(|_| out_of_range())?)
    } else {
        let numerator = read.bytes().fold(BigUint::ZERO, |n, digit| n * 10_u8 + (digit - b'0'));
        let denominator = power_of_ten(-exponent);
        let len = T::BITS as usize / 64 + 2;
        let shift = denominator.bits() + 64 * len as u64;
        let quotient = ((numerator * power_of_ten(exponent)) << shift) / denominator;
        T::narrow(Guarded::from_integer(&quotient, -(shift as i64), len))
    };
    if size.is_zero() || !size.is_finite() {
        return Err(out_of_range());
    }
    Ok(if text.starts_with('-') { -size } else { size })
}

/// The digits of |x| × 10^`places` rounded to a whole number, ties to even.
fn scaled_digits(x: Guarded, places: i64) -> String {
    let (size, twos) = x.to_integer();
    let numerator = (size * power_of_ten(places)) << twos.max(0);
    let denominator = power_of_ten(-places) << (-twos).max(0);
    let quotient = &numerator / &denominator;
    let twice_rest = (numerator - &quotient * &denominator) << 1;
    let up = twice_rest > denominator || (twice_rest == denominator && quotient.bit(0));
    (quotient + u8::from(up)).to_string()
}

/// `count` significant digits of `x`, and the decimal exponent of the first.
fn significant_digits<T: Real>(x: T, count: usize) -> (String, i64) {
    if x.is_zero() {
        return ("0".repeat(count), 0);
    }
    let mut exponent = (f64::from(x.exponent() - 1) * std::f64::consts::LOG10_2).floor() as i64;
    loop {
        let digits = scaled_digits(x.widen(), count as i64 - 1 - exponent);
        if digits.len() <= count {
            return (digits, exponent);
        }
        exponent += 1;
    }
}

/// The type's sure digits without trailing zeros, so that one tenth prints as 0.1.
fn default_digits<T: Real>(x: T) -> (String, i64) {
    let (mut digits, exponent) = significant_digits(x, T::DIGITS as usize);
    digits.truncate(digits.trim_end_matches('0').len().max(1));
    (digits, exponent)
}

/// Sets a point before the last `places` of `digits`.
fn with_point(digits: &str, places: usize) -> String {
    let mut text = "0".repeat((places + 1).saturating_sub(digits.len())) + digits;
    if places > 0 {
        text.insert(text.len() - places, '.');
    }
    text
}

pub(crate) fn write_scientific<T: Real>(x: T, f: &mut Formatter<'_>) -> fmt::Result {
    if !x.is_finite() {
        return fmt::LowerExp::fmt(&x.to_f64(), f);
    }
    let (digits, exponent) =
        f.precision().map_or_else(|| default_digits(x), |p| significant_digits(x, p + 1));
    f.pad_integral(x >= T::zero(), "", &format!("{}e{exponent}", with_point(&digits, digits.len() - 1)))
}

pub(crate) fn write_plain<T: Real>(x: T, f: &mut Formatter<'_>) -> fmt::Result {
    if !x.is_finite() {
        return fmt::Display::fmt(&x.to_f64(), f);
    }
    let text = if let Some(places) = f.precision() {
        with_point(&scaled_digits(x.widen(), places as i64), places)
    } else {
        let (digits, exponent) = default_digits(x);
        let places = digits.len() as i64 - 1 - exponent;
        with_point(&(digits + &"0".repeat((-places).max(0) as usize)), places.max(0) as usize)
    };
    f.pad_integral(x >= T::zero(), "", &text)
}
