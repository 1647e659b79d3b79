//! Pairs of `f64`, with the algorithms that Joldes, Muller and Popescu (2017) proved error bounds for.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_traits::{One, Zero};

use crate::guarded::{Guarded, Widen};
use crate::wide::{real_scalar_members, wide_number_members, wide_real_members, wide_standard_traits};
use crate::{Float, Number, Real, Scalar, tabled};

/// A number held as the unevaluated sum of two `f64`: 31 digits, at 10 to 20 flops an operation.
///
/// Its range is that of `f64`, but below 10^-291 the second part underflows and digits are lost.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct DoubleDouble {
    high: f64,
    low: f64,
}

/// a + b and its rounding error.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_share = sum - a;
    (sum, (a - (sum - b_share)) + (b - b_share))
}

/// [`two_sum`] for |a| ≥ |b|.
#[inline(always)]
fn ordered_two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    (sum, b - (sum - a))
}

/// ab and its rounding error.
#[inline(always)]
fn two_product(a: f64, b: f64) -> (f64, f64) {
    let product = a * b;
    (product, a.mul_add(b, -product))
}

impl DoubleDouble {
    /// `high + low`, or `plain` if an infinity has turned the error terms into NaN.
    #[inline(always)]
    fn normalized(high: f64, low: f64, plain: f64) -> Self {
        let (high, low) = ordered_two_sum(high, low);
        if high.is_finite() { Self { high, low } } else { Self::overflowed(high, plain) }
    }

    #[inline(always)]
    fn to_limbs(self) -> Float<3> {
        Float::from_double(self.high).add_limbs(&Float::from_double(self.low), 3)
    }

    #[inline(always)]
    fn from_limbs(x: Float<2>) -> Self {
        if x.is_zero() || !x.is_finite() {
            return Self::from_f64(x.sign_class());
        }
        let bits = u128::from(x.limbs[0]) << 64 | u128::from(x.limbs[1]);
        // The first 53 bits rounded, and the next 63 with the sign that this leaves them.
        let (high, low) = ((bits >> 75) as i64 + (bits >> 74 & 1) as i64, (bits >> 11) as i64);
        let (high, low) = ordered_two_sum(high as f64, low as f64 / (1_u128 << 64) as f64);
        let size = Self { high, low }.ldexp(x.exponent - 53);
        if x.negative { -size } else { size }
    }

    #[inline(always)]
    fn overflowed(high: f64, plain: f64) -> Self {
        Self { high: if high.is_nan() { plain } else { high }, low: 0.0 }
    }
}

impl Add for DoubleDouble {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (sum, sum_error) = two_sum(self.high, other.high);
        let (lows, lows_error) = two_sum(self.low, other.low);
        let (high, low) = ordered_two_sum(sum, sum_error + lows);
        Self::normalized(high, low + lows_error, sum)
    }
}

impl Sub for DoubleDouble {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for DoubleDouble {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Mul for DoubleDouble {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (product, error) = two_product(self.high, other.high);
        Self::normalized(product, error + (self.high * other.low + self.low * other.high), product)
    }
}

impl Div for DoubleDouble {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        let first = self.high / other.high;
        let rest = self - other * Self::from_f64(first);
        let second = rest.high / other.high;
        let third = (rest - other * Self::from_f64(second)).high / other.high;
        let (high, low) = ordered_two_sum(first, second);
        Self::normalized(high, low + third, first)
    }
}

impl Zero for DoubleDouble {
    #[inline(always)]
    fn zero() -> Self {
        Self::from_f64(0.0)
    }
    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.high == 0.0
    }
}

impl One for DoubleDouble {
    #[inline(always)]
    fn one() -> Self {
        Self::from_f64(1.0)
    }
}

wide_standard_traits!([] DoubleDouble);

impl Number for DoubleDouble {
    wide_number_members!();

    #[inline]
    fn from_int(n: i64) -> Self {
        let low_bits = n & 0xffff_ffff;
        let (high, low) = two_sum((n - low_bits) as f64, low_bits as f64);
        Self { high, low }
    }
    #[inline(always)]
    fn is_finite(self) -> bool {
        self.high.is_finite()
    }
    fn exp(self) -> Self {
        tabled::exp(&self.to_limbs()).map_or_else(|| Self::narrow(self.widen().exp()), Self::from_limbs)
    }
    fn ln(self) -> Self {
        tabled::ln(&self.to_limbs()).map_or_else(|| Self::narrow(self.widen().ln()), Self::from_limbs)
    }
    fn sin_cos(self) -> (Self, Self) {
        match tabled::sin_cos(&self.to_limbs()) {
            Some((sin, cos)) => (Self::from_limbs(sin), Self::from_limbs(cos)),
            None => self.guarded_sin_cos(),
        }
    }
    fn sqrt(self) -> Self {
        let root = self.high.sqrt();
        Self::normalized(root, (root.mul_add(-root, self.high) + self.low) / (2.0 * root), root)
    }
}

impl Scalar for DoubleDouble {
    real_scalar_members!();

    #[inline(always)]
    fn abs(self) -> Self {
        if self.high < 0.0 { -self } else { self }
    }
}

impl Real for DoubleDouble {
    // 106 bits are stored, but a product may be off in the last of them.
    const BITS: u32 = 105;

    wide_real_members!();

    fn min_positive() -> Self {
        Self::from_f64(f64::MIN_POSITIVE.ldexp(f64::MANTISSA_DIGITS as i32))
    }
    fn max_value() -> Self {
        Self::from_f64(f64::MAX)
    }
    #[inline(always)]
    fn from_f64(x: f64) -> Self {
        Self { high: x, low: 0.0 }
    }
    #[inline(always)]
    fn to_f64(self) -> f64 {
        self.high
    }
    fn floor(self) -> Self {
        let high = self.high.floor();
        Self::normalized(high, if high == self.high { self.low.floor() } else { 0.0 }, high)
    }
    #[inline]
    fn ldexp(self, n: i32) -> Self {
        let high = self.high.ldexp(n);
        Self { high, low: if high.is_finite() { self.low.ldexp(n) } else { 0.0 } }
    }
    fn exponent(self) -> i32 {
        let (fraction, exponent) = libm::frexp(self.high);
        let just_below_a_power_of_two = fraction.abs() == 0.5 && fraction * self.low < 0.0;
        exponent - i32::from(just_below_a_power_of_two)
    }
}

impl Widen for DoubleDouble {
    fn widen(self) -> Guarded {
        Guarded::from_float(&self.to_limbs(), 3)
    }
    fn narrow(x: Guarded) -> Self {
        let x: Float<3> = x.to_float();
        let high = x.to_double();
        Self::normalized(high, x.add_limbs(&Float::from_double(-high), 3).to_double(), high)
    }
}
