//! The three traits that generic code is written against.

use std::fmt::{Debug, Display, LowerExp};
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::{NumAssign, One, Zero};

use crate::ParseRealError;
use crate::guarded::Widen;

/// What a formula can be written in: a real, complex or dual number.
///
/// Outside its domain a function returns NaN, as `f64` does. Complex functions take the principal branch.
pub trait Number:
    Copy
    + Debug
    + Default
    + PartialEq
    + Send
    + Sync
    + 'static
    + Zero
    + One
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + Sum
    + Product
{
    /// The real type underneath.
    type Real: Real;

    /// The real number `x`.
    fn from_real(x: Self::Real) -> Self;

    /// The integer `n`, rounded if the type is too narrow for it.
    #[inline]
    fn from_int(n: i64) -> Self {
        Self::from_real(Self::Real::from_int(n))
    }

    /// The count `n`.
    #[inline]
    fn from_usize(n: usize) -> Self {
        Self::from_int(n as i64)
    }

    /// `numerator / denominator`, to the full precision of the type.
    #[inline]
    fn from_ratio(numerator: i64, denominator: i64) -> Self {
        Self::from_real(Self::Real::from_int(numerator) / Self::Real::from_int(denominator))
    }

    /// The product with a real number.
    fn scale(self, factor: Self::Real) -> Self;

    /// Whether no part is infinite or NaN.
    fn is_finite(self) -> bool;

    /// 1/x.
    #[inline]
    fn recip(self) -> Self {
        Self::one() / self
    }

    /// x².
    #[inline]
    fn square(self) -> Self {
        self * self
    }

    /// xⁿ in O(log n) products, with 0⁰ = 1.
    fn powi(self, n: i32) -> Self {
        // `pow` squares its argument in place, and rustc may share `self` with the caller (rust-lang/rust#155241).
        let power = num_traits::pow(std::hint::black_box(self), n.unsigned_abs() as usize);
        if n < 0 { power.recip() } else { power }
    }

    /// xʸ. A negative real x needs a whole y.
    fn powf(self, y: Self) -> Self;
    /// √x.
    fn sqrt(self) -> Self;
    /// eˣ.
    fn exp(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// The sine and the cosine, for the cost of one.
    fn sin_cos(self) -> (Self, Self);
    /// The sine.
    fn sin(self) -> Self {
        self.sin_cos().0
    }
    /// The cosine.
    fn cos(self) -> Self {
        self.sin_cos().1
    }
    /// The tangent.
    fn tan(self) -> Self;
    /// The hyperbolic sine.
    fn sinh(self) -> Self;
    /// The hyperbolic cosine.
    fn cosh(self) -> Self;
    /// The hyperbolic tangent.
    fn tanh(self) -> Self;
    /// The inverse sine; a real x must lie in [-1, 1].
    fn asin(self) -> Self;
    /// The inverse cosine; a real x must lie in [-1, 1].
    fn acos(self) -> Self;
    /// The inverse tangent.
    fn atan(self) -> Self;
}

/// A real or complex number: what a matrix or a series holds.
pub trait Scalar: Number + Display {
    /// Whether the type has an imaginary part.
    const IS_COMPLEX: bool;

    /// `re + i im`. A real type drops `im`.
    fn from_parts(re: Self::Real, im: Self::Real) -> Self;
    /// The real part.
    fn re(self) -> Self::Real;
    /// The imaginary part.
    fn im(self) -> Self::Real;
    /// The complex conjugate.
    fn conj(self) -> Self;
    /// The modulus |z|, without overflow on the way.
    fn abs(self) -> Self::Real;
    /// |z|², which needs no square root.
    fn abs_squared(self) -> Self::Real;
    /// |re| + |im|: within √2 of the modulus and cheaper, so it suits pivoting.
    fn abs_sum(self) -> Self::Real;

    /// The same slice if the type is `f64`, so that generic code can reach a tuned kernel.
    #[inline]
    fn as_f64_slice(_values: &[Self]) -> Option<&[f64]> {
        None
    }

    /// The mutable twin of [`Scalar::as_f64_slice`].
    #[inline]
    fn as_f64_slice_mut(_values: &mut [Self]) -> Option<&mut [f64]> {
        None
    }
}

/// A binary floating-point number with its precision in the type.
///
/// It is `f64`, [`DoubleDouble`](crate::DoubleDouble) or a [`Float`](crate::Float); the trait is sealed.
/// `{:.40}` and `{:.40e}` print the exactly rounded decimal digits, however many are asked for.
pub trait Real: Scalar<Real = Self> + PartialOrd + NumAssign + LowerExp + Widen {
    /// Bits in the significand.
    const BITS: u32;
    /// Decimal digits that survive a round trip through the type: ⌊(BITS - 1) log₁₀ 2⌋.
    const DIGITS: u32 = (Self::BITS - 1) * 30103 / 100_000;

    /// The gap between 1 and the next number, 2^(1 - BITS).
    #[inline]
    fn epsilon() -> Self {
        Self::one().ldexp(1 - Self::BITS as i32)
    }
    /// The least positive number that has full precision.
    fn min_positive() -> Self;
    /// A finite number within a factor of 2 of the largest.
    fn max_value() -> Self;
    /// +∞.
    fn infinity() -> Self {
        Self::from_f64(f64::INFINITY)
    }
    /// Not a number.
    fn nan() -> Self {
        Self::from_f64(f64::NAN)
    }
    /// π.
    fn pi() -> Self;

    /// The binary value of `x`, exactly. For a decimal such as 0.1 use [`Real::parse`] or
    /// [`Number::from_ratio`], which are right to every digit of the type.
    fn from_f64(x: f64) -> Self;
    /// The nearest `f64`; 0 or ±∞ outside its range.
    fn to_f64(self) -> f64;

    /// The nearest number of another width.
    #[inline]
    fn convert<U: Real>(self) -> U {
        if let Some(same) = (&self as &dyn std::any::Any).downcast_ref::<U>() {
            *same
        } else if Self::BITS == f64::MANTISSA_DIGITS || U::BITS == f64::MANTISSA_DIGITS {
            U::from_f64(self.to_f64())
        } else {
            U::narrow(self.widen())
        }
    }

    /// The number nearest to a decimal such as `-1.25e-3`.
    ///
    /// # Errors
    /// If `text` is no decimal number, or is too large or too small (but not zero) for the type.
    fn parse(text: &str) -> Result<Self, ParseRealError> {
        crate::decimal::parse(text)
    }

    /// Whether this is NaN.
    #[inline]
    fn is_nan(self) -> bool {
        self.partial_cmp(&self).is_none()
    }
    /// The greater of the two; as for `f64`, a NaN loses.
    #[inline]
    fn max(self, other: Self) -> Self {
        if other > self || self.is_nan() { other } else { self }
    }
    /// The lesser of the two; as for `f64`, a NaN loses.
    #[inline]
    fn min(self, other: Self) -> Self {
        if other < self || self.is_nan() { other } else { self }
    }
    /// -1, 0 or 1 by the sign; NaN for NaN.
    #[inline]
    fn sign(self) -> Self {
        match self.partial_cmp(&Self::zero()) {
            Some(order) => Self::from_int(order as i64),
            None => self,
        }
    }
    /// The greatest whole number not above x.
    fn floor(self) -> Self;
    /// The nearest whole number; halves go away from zero.
    fn round(self) -> Self {
        let below = self.abs().floor();
        let nearest = if self.abs() - below >= Self::from_f64(0.5) { below + Self::one() } else { below };
        if self < Self::zero() { -nearest } else { nearest }
    }
    /// x 2ⁿ, exact unless it leaves the range of the type.
    fn ldexp(self, n: i32) -> Self;
    /// The e with 2^(e-1) ≤ |x| < 2^e; 0 for zero, ±∞ and NaN.
    fn exponent(self) -> i32;

    /// Σ aᵢbᵢ, in time linear in the terms. A [`Float`](crate::Float) sums with a guard limb and rounds once, which is
    /// faster than a loop and more accurate.
    #[inline]
    fn sum_of_products(pairs: impl Iterator<Item = (Self, Self)> + Clone) -> Self {
        pairs.map(|(a, b)| a * b).sum()
    }

    /// √(x² + y²), without overflow on the way.
    fn hypot(self, y: Self) -> Self {
        if self.abs() == Self::infinity() || y.abs() == Self::infinity() {
            return Self::infinity();
        }
        let shift = self.abs().max(y.abs()).exponent();
        (self.ldexp(-shift).square() + y.ldexp(-shift).square()).sqrt().ldexp(shift)
    }
    /// The angle of the point (x, y) in [-π, π], where `self` is y.
    fn atan2(self, x: Self) -> Self;
    /// eˣ - 1, accurate near 0.
    fn exp_m1(self) -> Self;
    /// ln(1 + x), accurate near 0.
    fn ln_1p(self) -> Self;
}
