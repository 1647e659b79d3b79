//! Binary floating point with a fixed number of limbs.

mod accumulator;
mod kernel;

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_traits::{One, Zero};

pub(crate) use self::kernel::{shift_left, shift_right, upper_product};
use crate::guarded::{Guarded, Widen};
use crate::wide::{
    guarded_functions, real_scalar_members, wide_number_members, wide_real_members, wide_standard_traits,
};
use crate::{Number, Real, Scalar};

/// Past this binary exponent a value is 0 or ∞. It keeps exact printing to milliseconds.
pub(crate) const MAX_EXPONENT: i32 = 1 << 20;
pub(crate) const MAX_LIMBS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Zero,
    Normal,
    Infinite,
    Nan,
}

/// A binary float of `64 * LIMBS` bits, for `LIMBS` from 2 to 16, stored inline.
///
/// Sums cost O(`LIMBS`), products and quotients O(`LIMBS`²); each is within 0.501 units in the last place.
/// There are ±∞ and NaN, but no subnormal numbers and no negative zero. The range is 2^±1048576.
#[derive(Clone, Copy)]
pub struct Float<const LIMBS: usize> {
    /// The fraction, in [1/2, 1), most significant limb first.
    pub(crate) limbs: [u64; LIMBS],
    pub(crate) exponent: i32,
    pub(crate) negative: bool,
    pub(crate) kind: Kind,
}

/// 76 digits.
pub type F256 = Float<4>;
/// 153 digits.
pub type F512 = Float<8>;
/// 230 digits.
pub type F768 = Float<12>;
/// 307 digits, the widest type.
pub type F1024 = Float<16>;

macro_rules! operator {
    ($($trait:ident $method:ident $kernel:ident;)*) => {$(
        impl<const N: usize> $trait for Float<N> {
            type Output = Self;
            // Inlined into every formula, these would multiply the build time.
            #[inline(never)]
            fn $method(self, other: Self) -> Self {
                self.$kernel(&other, N)
            }
        }
    )*};
}
operator! { Add add add_limbs; Mul mul mul_limbs; Div div div_limbs; }

impl<const N: usize> Sub for Float<N> {
    type Output = Self;
    #[inline(never)]
    fn sub(self, other: Self) -> Self {
        self.add_limbs(&-other, N)
    }
}

impl<const N: usize> Neg for Float<N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { negative: !self.negative && matches!(self.kind, Kind::Normal | Kind::Infinite), ..self }
    }
}

impl<const N: usize> PartialEq for Float<N> {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl<const N: usize> PartialOrd for Float<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self.kind != Kind::Normal || other.kind != Kind::Normal || self.negative != other.negative {
            return self.sign_class().partial_cmp(&other.sign_class());
        }
        Some(if self.negative { other.compare_size(self) } else { self.compare_size(other) })
    }
}

impl<const N: usize> Default for Float<N> {
    fn default() -> Self {
        Self::zero()
    }
}

impl<const N: usize> Zero for Float<N> {
    #[inline]
    fn zero() -> Self {
        Self::special(Kind::Zero, false)
    }
    #[inline]
    fn is_zero(&self) -> bool {
        self.kind == Kind::Zero
    }
}

impl<const N: usize> One for Float<N> {
    #[inline]
    fn one() -> Self {
        Self::from_scaled(1, 0, false)
    }
}

wide_standard_traits!([const N: usize] Float<N>);

impl<const N: usize> Number for Float<N> {
    wide_number_members!();
    guarded_functions!(sqrt exp ln);

    fn sin_cos(self) -> (Self, Self) {
        Self::guarded_sin_cos(self)
    }
    #[inline]
    fn from_int(n: i64) -> Self {
        Self::from_scaled(n.unsigned_abs(), 0, n < 0)
    }
    #[inline]
    fn is_finite(self) -> bool {
        matches!(self.kind, Kind::Zero | Kind::Normal)
    }
}

impl<const N: usize> Scalar for Float<N> {
    real_scalar_members!();

    #[inline]
    fn abs(self) -> Self {
        Self { negative: false, ..self }
    }
}

impl<const N: usize> Real for Float<N> {
    const BITS: u32 = 64 * N as u32;

    wide_real_members!();

    fn min_positive() -> Self {
        Self::one().ldexp(-MAX_EXPONENT - 1)
    }
    fn max_value() -> Self {
        Self::one().ldexp(MAX_EXPONENT - 1)
    }
    #[inline]
    fn from_f64(x: f64) -> Self {
        Self::from_double(x)
    }
    #[inline]
    fn to_f64(self) -> f64 {
        self.to_double()
    }
    #[inline]
    fn is_nan(self) -> bool {
        self.kind == Kind::Nan
    }
    fn floor(self) -> Self {
        self.floor_limbs(N)
    }
    #[inline]
    fn ldexp(self, n: i32) -> Self {
        self.shifted(n)
    }
    #[inline]
    fn exponent(self) -> i32 {
        self.exponent
    }
    #[inline]
    fn sum_of_products(pairs: impl Iterator<Item = (Self, Self)> + Clone) -> Self {
        accumulator::sum_of_products(pairs)
    }
}

impl<const N: usize> Widen for Float<N> {
    fn widen(self) -> Guarded {
        const { assert!(2 <= N && N <= MAX_LIMBS, "a Float has 2 to 16 limbs") };
        Guarded::from_float(&self, N + 1)
    }
    fn narrow(x: Guarded) -> Self {
        x.to_float()
    }
}
