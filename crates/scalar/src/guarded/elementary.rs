//! Elementary functions, by argument reduction and Taylor series, and their inverses by Newton-like steps
//! from an `f64` value. They lose under 36 of the 64 guard bits.

use std::sync::LazyLock;

use super::{CAPACITY, Guarded, LN_2, PI};
use crate::float::MAX_EXPONENT;
use crate::tabled::{self, MOST_CANCELLED_BITS};

/// Returns what a function of [`tabled`] gives, unless it declines. Only the lengths that the number types
/// usually have are compiled, and each serves those below it.
macro_rules! return_if_tabled {
    ($function:ident($x:expr), $result:pat => $returned:expr) => {
        return_if_tabled!($function($x), $result => $returned, 3 4 5 7 9 13 17)
    };
    ($function:ident($x:expr), $result:pat => $returned:expr, $($limbs:literal)*) => {
        match $x.len {
            $(len if len <= $limbs => {
                if let Some($result) = tabled::$function::<$limbs, CAPACITY>(&$x.value) {
                    return $returned;
                }
            })*
            _ => {}
        }
    };
}

/// 1/k!, as far as any reduced series of this file goes.
static INVERSE_FACTORIALS: LazyLock<Vec<Guarded>> = LazyLock::new(|| {
    let mut term = Guarded::from_f64(1.0, CAPACITY);
    (1..=128)
        .map(|k| {
            let next = term / f64::from(k);
            std::mem::replace(&mut term, next)
        })
        .collect()
});

impl Guarded {
    /// π with the length of `self`.
    pub(crate) fn pi(&self) -> Self {
        PI.with_len(self.len)
    }

    /// The value of `function` at 0, ±∞ or NaN.
    fn at_special(&self, function: fn(f64) -> f64) -> Self {
        self.constant(function(self.value.sign_class()))
    }

    pub(crate) fn sqrt(self) -> Self {
        if !self.is_normal() || self < 0.0 {
            return self.at_special(f64::sqrt);
        }
        return_if_tabled!(sqrt(self), root => Self::from_float(&root, self.len));
        let half_exponent = self.exponent() / 2;
        let scaled = self.ldexp(-2 * half_exponent);
        let mut root = Self::from_f64(scaled.to_f64().sqrt(), 1);
        let mut good_bits = 52;
        while good_bits < self.bits() - 24 {
            good_bits *= 2;
            root = (root + scaled.with_len(self.len.min(good_bits as usize / 64 + 2)) / root).ldexp(-1);
        }
        root.with_len(self.len).ldexp(half_exponent)
    }

    pub(crate) fn powi(self, n: i64) -> Self {
        let mut power = self.constant(1.0);
        for bit in (0..64 - n.unsigned_abs().leading_zeros()).rev() {
            power = power * power;
            if n.unsigned_abs() >> bit & 1 == 1 {
                power = power * self;
            }
        }
        if n < 0 { power.recip() } else { power }
    }

    pub(crate) fn powf(self, y: Self) -> Self {
        if y.is_whole() && y.abs() < 1e9 {
            return self.powi(y.to_f64() as i64);
        }
        if self < 0.0 && y.is_whole() {
            let size = (-self).powf(y);
            return if y.ldexp(-1).is_whole() { size } else { -size };
        }
        if self == 1.0 { self } else { (self.ln() * y).exp() }
    }

    /// How often to halve a small argument: it balances the doublings against the terms saved.
    fn halvings(&self) -> i32 {
        (self.bits().isqrt() * 2 / 3 + self.exponent()).max(0)
    }

    /// Σ xᵏ / (first + step k)! for a small x, by Horner's rule.
    fn factorial_series(self, first: usize, step: usize) -> Self {
        let is_negligible = |k: &usize| {
            INVERSE_FACTORIALS[first + step * k].exponent() + *k as i32 * self.exponent() < 16 - self.bits()
        };
        let terms = if self.is_normal() { (1..).find(is_negligible).unwrap_or(1) } else { 1 };
        (0..terms).rev().fold(self.constant(0.0), |sum, k| {
            sum * self + INVERSE_FACTORIALS[first + step * k].with_len(self.len)
        })
    }

    pub(crate) fn exp_m1(self) -> Self {
        if !self.is_normal() {
            return self.at_special(f64::exp_m1);
        }
        if self.exponent() > -(MOST_CANCELLED_BITS as i32) { self.exp() - 1.0 } else { self.reduced_exp_m1() }
    }

    /// For |x| < 1.
    fn reduced_exp_m1(self) -> Self {
        let halvings = self.halvings();
        let small = self.ldexp(-halvings);
        (0..halvings).fold(small * small.factorial_series(1, 1), |grown, _| grown * (grown + 2.0))
    }

    pub(crate) fn exp(self) -> Self {
        if !self.is_normal() {
            return self.at_special(f64::exp);
        }
        return_if_tabled!(exp(self), power => Self::from_float(&power, self.len));
        let twos = (self.to_f64() / std::f64::consts::LN_2).round();
        if !(twos.abs() < f64::from(2 * MAX_EXPONENT)) {
            return self.constant(twos.exp());
        }
        ((self - LN_2.with_len(self.len) * twos).reduced_exp_m1() + 1.0).ldexp(twos as i32)
    }

    pub(crate) fn ln_1p(self) -> Self {
        if self.abs() < 0.5_f64.powi(MOST_CANCELLED_BITS as i32) {
            self.reduced_ln_1p()
        } else {
            (self + 1.0).ln()
        }
    }

    /// For |x| < 1/2.
    fn reduced_ln_1p(self) -> Self {
        let start = self.constant(self.to_f64().ln_1p());
        let start_m1 = start.reduced_exp_m1();
        // ln(a/b) = 2 atanh((a - b)/(a + b)), and each term gains over 100 bits.
        start + ((self - start_m1) / (self + start_m1 + 2.0)).small_inverse_tangent(1.0).ldexp(1)
    }

    /// atan (`sign` = -1) or atanh (1) of a tiny argument.
    fn small_inverse_tangent(self, sign: f64) -> Self {
        let square = self * self;
        Self::series(self, |term, k| term * square * (sign * (2.0 * k - 1.0)) / (2.0 * k + 1.0))
    }

    pub(crate) fn ln(self) -> Self {
        if !self.is_normal() || self < 0.0 {
            return self.at_special(f64::ln);
        }
        return_if_tabled!(ln(self), logarithm => Self::from_float(&logarithm, self.len));
        let twos = self.exponent() - i32::from(self.ldexp(-self.exponent()) < 0.7);
        (self.ldexp(-twos) - 1.0).reduced_ln_1p() + LN_2.with_len(self.len) * f64::from(twos)
    }

    /// NaN where the stored π is too short to reduce the argument: above about 2^1000 in the widest type.
    pub(crate) fn sin_cos(self) -> (Self, Self) {
        if !self.is_normal() {
            return (self.at_special(f64::sin), self.at_special(f64::cos));
        }
        return_if_tabled!(
            sin_cos(self),
            (sin, cos) => (Self::from_float(&sin, self.len), Self::from_float(&cos, self.len))
        );
        if self.exponent() + self.bits() > 64 * CAPACITY as i32 {
            return (self.constant(f64::NAN), self.constant(f64::NAN));
        }
        // Near a multiple of π/2 the reduction cancels a whole significand.
        let long = self.with_spare_bits(self.exponent() + self.bits());
        let right_angle = long.pi().ldexp(-1);
        let rough = self.with_spare_bits(self.exponent());
        let turns = (rough / rough.pi().ldexp(-1) + 0.5).floor();
        let (sin, cos) = (long - right_angle * turns).with_len(self.len).reduced_sin_cos();
        match (turns - turns.ldexp(-2).floor().ldexp(2)).to_f64() as u8 {
            0 => (sin, cos),
            1 => (cos, -sin),
            2 => (-sin, -cos),
            _ => (-cos, sin),
        }
    }

    /// For |x| ≤ π/4, through the versine v = 1 - cos x, which doubles as 2v(2 - v).
    fn reduced_sin_cos(self) -> (Self, Self) {
        let halvings = (self.halvings() - self.bits().isqrt() / 6).max(0);
        let square = (self * self).ldexp(-2 * halvings);
        let small = square * (-square).factorial_series(2, 2);
        let versine = (0..halvings).fold(small, |versine, _| (versine * (-versine + 2.0)).ldexp(1));
        let sin =
            if versine.is_normal() { (versine * (-versine + 2.0)).sqrt().with_sign_of(self) } else { self };
        (sin, -versine + 1.0)
    }

    pub(crate) fn tan(self) -> Self {
        let (sin, cos) = self.sin_cos();
        sin / cos
    }

    pub(crate) fn sinh(self) -> Self {
        let grown = self.abs().exp_m1();
        (grown + (grown.recip() + 1.0).recip()).ldexp(-1).with_sign_of(self)
    }

    pub(crate) fn cosh(self) -> Self {
        let grown = self.abs().exp();
        (grown + grown.recip()).ldexp(-1)
    }

    pub(crate) fn tanh(self) -> Self {
        let decayed = (self.abs() * -2.0).exp_m1();
        (-decayed / (decayed + 2.0)).with_sign_of(self)
    }

    pub(crate) fn atan(self) -> Self {
        if self.abs() > 1.0 {
            return self.pi().ldexp(-1).with_sign_of(self) - self.recip().atan();
        }
        let start = self.constant(self.to_f64().atan());
        let (sin, cos) = start.sin_cos();
        start + ((self * cos - sin) / (cos + self * sin)).small_inverse_tangent(-1.0)
    }

    pub(crate) fn atan2(self, x: Self) -> Self {
        if self == 0.0 && x == 0.0 {
            return self;
        }
        let both_infinite = self.abs() == f64::INFINITY && x.abs() == f64::INFINITY;
        let slope =
            if both_infinite { self.constant(1.0).with_sign_of(self).with_sign_of(x) } else { self / x };
        if x < 0.0 { slope.atan() + self.pi().with_sign_of(self) } else { slope.atan() }
    }

    /// √(1 - x²).
    fn complement(self) -> Self {
        ((-self + 1.0) * (self + 1.0)).sqrt()
    }

    pub(crate) fn asin(self) -> Self {
        self.atan2(self.complement())
    }

    pub(crate) fn acos(self) -> Self {
        self.complement().atan2(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Σ sign^k / ((2k + 1) n^(2k+1)): atan(1/n) for `sign` = -1, atanh(1/n) for 1.
    fn inverse_tangent_of_reciprocal(n: f64, sign: f64) -> Guarded {
        Guarded::from_f64(n, CAPACITY).recip().small_inverse_tangent(sign)
    }

    #[test]
    fn the_stored_constants_are_the_sums_of_their_series() {
        let machin = inverse_tangent_of_reciprocal(5.0, -1.0) * 16.0
            - inverse_tangent_of_reciprocal(239.0, -1.0) * 4.0;
        for difference in [machin - PI, inverse_tangent_of_reciprocal(3.0, 1.0) * 2.0 - LN_2] {
            assert!(difference.abs().ldexp(PI.bits()) < 256.0);
        }
    }
}
