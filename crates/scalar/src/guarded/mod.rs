//! The slow path of every type: a float whose length is chosen at run time.
//!
//! A function is computed here with a guard limb and rounded once. It is written and compiled once for all
//! widths.

mod elementary;
mod special;

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigUint;

use crate::constants;
use crate::float::{Float, Kind, MAX_LIMBS};

/// Twice the widest type and a guard, for the few functions that cancel a whole significand.
pub(crate) const CAPACITY: usize = 2 * MAX_LIMBS + 2;

pub(crate) const PI: Guarded = Guarded::from_limbs(constants::QUARTER_PI, 2);
const LN_2: Guarded = Guarded::from_limbs(constants::LN_2, 0);

mod sealed {
    /// A number of `len` limbs; the limbs after those are zero.
    #[derive(Clone, Copy)]
    pub struct Guarded {
        pub(super) value: super::Float<{ super::CAPACITY }>,
        pub(super) len: usize,
    }

    /// The way into and out of [`Guarded`]. It also seals `Real`.
    pub trait Widen: Sized {
        /// The same value with at least 64 spare bits.
        #[doc(hidden)]
        fn widen(self) -> Guarded;
        /// The nearest value of this type.
        #[doc(hidden)]
        fn narrow(x: Guarded) -> Self;
        /// The sine and the cosine, each rounded once.
        #[doc(hidden)]
        fn guarded_sin_cos(self) -> (Self, Self) {
            let (sin, cos) = self.widen().sin_cos();
            (Self::narrow(sin), Self::narrow(cos))
        }
    }
}
pub(crate) use sealed::{Guarded, Widen};

macro_rules! operator {
    ($($trait:ident $method:ident $kernel:ident;)*) => {$(
        impl $trait for Guarded {
            type Output = Self;
            #[inline(never)]
            fn $method(self, other: Self) -> Self {
                let len = self.len.max(other.len);
                Self { value: self.value.$kernel(&other.value, len), len }
            }
        }
        impl $trait<f64> for Guarded {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    )*};
}
operator! { Add add add_limbs; Mul mul mul_limbs; Div div div_limbs; }

impl Neg for Guarded {
    type Output = Self;
    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

impl<T: Neg> Sub<T> for Guarded
where
    Self: Add<T::Output, Output = Self>,
{
    type Output = Self;
    fn sub(self, other: T) -> Self {
        self + -other
    }
}

impl PartialEq<f64> for Guarded {
    fn eq(&self, other: &f64) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd<f64> for Guarded {
    fn partial_cmp(&self, other: &f64) -> Option<Ordering> {
        self.value.partial_cmp(&Float::from_double(*other))
    }
}

impl Guarded {
    const fn from_limbs(limbs: [u64; CAPACITY], exponent: i32) -> Self {
        Self { value: Float { limbs, exponent, negative: false, kind: Kind::Normal }, len: CAPACITY }
    }

    pub(crate) fn from_f64(x: f64, len: usize) -> Self {
        Self { value: Float::from_double(x), len }
    }

    pub(crate) fn from_float<const N: usize>(x: &Float<N>, len: usize) -> Self {
        Self { value: x.resized(len), len }
    }

    /// `size` × 2^`exponent`, cut to `len` limbs.
    pub(crate) fn from_integer(size: &BigUint, exponent: i64, len: usize) -> Self {
        if size.bits() == 0 {
            return Self::from_f64(0.0, len);
        }
        let aligned = size << (size.bits().wrapping_neg() % 64);
        let mut limbs = [0; CAPACITY];
        for (limb, digit) in limbs[..len].iter_mut().zip(aligned.iter_u64_digits().rev()) {
            *limb = digit;
        }
        Self { value: Float::rounded(limbs, 0, exponent + size.bits() as i64, false, len), len }
    }

    /// The size of a finite value as an integer and a power of two.
    pub(crate) fn to_integer(self) -> (BigUint, i64) {
        let size = self.value.limbs[..self.len].iter().fold(BigUint::ZERO, |size, &limb| (size << 64) + limb);
        (size, i64::from(self.exponent()) - i64::from(self.bits()))
    }

    pub(crate) fn to_f64(self) -> f64 {
        self.value.to_double()
    }

    pub(crate) fn to_float<const N: usize>(self) -> Float<N> {
        self.value.resized(N)
    }

    /// `x` with the length of `self`.
    pub(crate) fn constant(&self, x: f64) -> Self {
        Self::from_f64(x, self.len)
    }

    pub(crate) fn bits(&self) -> i32 {
        64 * self.len as i32
    }

    fn with_len(&self, len: usize) -> Self {
        Self::from_float(&self.value, len.min(CAPACITY))
    }

    /// Lengthened so that it can lose `bits` bits to cancellation.
    fn with_spare_bits(&self, bits: i32) -> Self {
        self.with_len(self.len + (bits.max(0) as usize + 32) / 64)
    }

    fn is_normal(&self) -> bool {
        self.value.kind == Kind::Normal
    }

    fn exponent(&self) -> i32 {
        self.value.exponent
    }

    fn abs(self) -> Self {
        if self.value.negative { -self } else { self }
    }

    fn with_sign_of(self, other: Self) -> Self {
        if other.value.negative { -self } else { self }
    }

    fn ldexp(self, bits: i32) -> Self {
        Self { value: self.value.shifted(bits), ..self }
    }

    fn floor(self) -> Self {
        Self { value: self.value.floor_limbs(self.len), ..self }
    }

    fn recip(self) -> Self {
        self.constant(1.0) / self
    }

    fn is_whole(self) -> bool {
        self.floor().value == self.value
    }

    /// Whether adding `self` to `sum` would change nothing.
    fn is_negligible_beside(&self, sum: &Self) -> bool {
        !self.is_normal() || self.exponent() < sum.exponent() - sum.bits()
    }

    /// The sum of `first` and the terms `next(previous, k)`, k = 1, 2, ..., until they are negligible.
    fn series(first: Self, next: impl Fn(Self, f64) -> Self) -> Self {
        let (mut sum, mut term, mut k) = (first, first, 0.0);
        while !term.is_negligible_beside(&sum) {
            k += 1.0;
            term = next(term, k);
            sum = sum + term;
        }
        sum
    }
}
