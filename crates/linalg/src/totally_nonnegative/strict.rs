//! Arithmetic in which no digit is lost to the limits of the exponent unnoticed.

use std::ops::{Add, Div, Mul, Sub};

use polyspec_scalar::{Float, Real};

use crate::LinalgError;

/// Where `f64` and double-doubles go for more digits and a far wider exponent.
pub(super) type Wide = Float<2>;

/// Whether [`Wide`] has more of both than `T`.
pub(super) const fn is_narrow<T: Real>() -> bool {
    T::BITS < Wide::BITS
}

/// A number that turns into NaN on underflow. NaN and ∞ spread to the result, where they are noticed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Strict<T>(pub(super) T);

impl<T: Real> Strict<T> {
    pub(super) fn one() -> Self {
        Self(T::one())
    }

    #[inline]
    pub(super) fn is_zero(self) -> bool {
        self.0.is_zero()
    }

    pub(super) fn from<U: Real>(x: U) -> Self {
        Self::checked(x.convert(), x.is_zero())
    }

    /// The number in the type `U`, if it has come through and has its full precision there.
    pub(super) fn finish<U: Real>(self, what: &'static str) -> Result<U, LinalgError> {
        Some(Strict::<U>::from(self.0).0).filter(|x| x.is_finite()).ok_or(LinalgError::OutOfRange { what })
    }

    #[inline(always)]
    fn checked(result: T, is_exact_zero: bool) -> Self {
        #[cold]
        fn underflow<T: Real>() -> T {
            T::nan()
        }
        Self(if result.abs() < T::min_positive() && !is_exact_zero { underflow() } else { result })
    }
}

impl<T: Real> Add for Strict<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl<T: Real> Sub for Strict<T> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl<T: Real> Mul for Strict<T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::checked(self.0 * other.0, self.is_zero() || other.is_zero())
    }
}

impl<T: Real> Div for Strict<T> {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self::checked(self.0 / other.0, self.is_zero())
    }
}

/// Calls `function::<T, T>` and, should that fail, `function::<T, Wide>`, where the second type is the one worked
/// in. An error then means that the result itself is out of range, and not merely a number on the way.
macro_rules! widening {
    ($function:ident($($argument:expr),*)) => {
        match $function::<T, T>($($argument),*) {
            Err(_) if is_narrow::<T>() => $function::<T, Wide>($($argument),*),
            result => result,
        }
    };
}
pub(super) use widening;
