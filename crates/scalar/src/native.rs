//! `f64` as a [`Real`].

use crate::guarded::{Guarded, Widen};
use crate::wide::real_scalar_members;
use crate::{Number, Real, Scalar};

macro_rules! inherent {
    ($($name:ident($($other:ident: $type:ty)?) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $other: $type)?) -> $result {
            f64::$name(self $(, $other)?)
        }
    )*};
}

impl Number for f64 {
    type Real = f64;

    #[inline(always)]
    fn from_real(x: f64) -> f64 {
        x
    }
    #[inline(always)]
    fn from_int(n: i64) -> f64 {
        n as f64
    }
    #[inline(always)]
    fn scale(self, factor: f64) -> f64 {
        self * factor
    }
    inherent! {
        is_finite() -> bool; powi(n: i32) -> f64; powf(y: f64) -> f64; sqrt() -> f64; exp() -> f64;
        ln() -> f64; sin_cos() -> (f64, f64); sin() -> f64; cos() -> f64; tan() -> f64; sinh() -> f64;
        cosh() -> f64; tanh() -> f64; asin() -> f64; acos() -> f64; atan() -> f64;
    }
}

impl Scalar for f64 {
    real_scalar_members!();
    inherent! { abs() -> f64; }

    #[inline(always)]
    fn as_f64_slice(values: &[f64]) -> Option<&[f64]> {
        Some(values)
    }
    #[inline(always)]
    fn as_f64_slice_mut(values: &mut [f64]) -> Option<&mut [f64]> {
        Some(values)
    }
}

impl Real for f64 {
    const BITS: u32 = f64::MANTISSA_DIGITS;

    #[inline(always)]
    fn epsilon() -> f64 {
        f64::EPSILON
    }
    #[inline(always)]
    fn min_positive() -> f64 {
        f64::MIN_POSITIVE
    }
    #[inline(always)]
    fn max_value() -> f64 {
        f64::MAX
    }
    #[inline(always)]
    fn pi() -> f64 {
        std::f64::consts::PI
    }
    #[inline(always)]
    fn from_f64(x: f64) -> f64 {
        x
    }
    #[inline(always)]
    fn to_f64(self) -> f64 {
        self
    }
    #[inline]
    fn ldexp(self, n: i32) -> f64 {
        libm::scalbn(self, n)
    }
    #[inline]
    fn exponent(self) -> i32 {
        libm::frexp(self).1
    }
    inherent! {
        is_nan() -> bool; max(other: f64) -> f64; min(other: f64) -> f64; floor() -> f64; round() -> f64;
        hypot(y: f64) -> f64; atan2(x: f64) -> f64; exp_m1() -> f64; ln_1p() -> f64;
    }
}

impl Widen for f64 {
    fn widen(self) -> Guarded {
        Guarded::from_f64(self, 2)
    }
    fn narrow(x: Guarded) -> f64 {
        x.to_f64()
    }
}
