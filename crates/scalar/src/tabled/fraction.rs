//! Fixed-point numbers in [0, 1). They need no alignment or normalization, which is most of a float's work.

use std::ops::{Add, Mul, Neg, Sub};

use crate::float::{Float, shift_left, shift_right, upper_product};

/// 0.`limbs`, most significant first. Sums wrap around, and a product is up to L units too small.
#[derive(Clone, Copy)]
pub(super) struct Fraction<const L: usize>(pub(super) [u64; L]);

impl<const L: usize> Fraction<L> {
    pub(super) const ZERO: Self = Self([0; L]);

    /// 2^-`bits`, for `bits` from 1 to 64.
    pub(super) fn power_of_half(bits: u32) -> Self {
        Self::from_top_limb(1 << (64 - bits))
    }

    #[inline(always)]
    pub(super) fn from_top_limb(limb: u64) -> Self {
        let mut fraction = Self::ZERO;
        fraction.0[0] = limb;
        fraction
    }

    /// The fractional part of |x| 2^`scale`, for a normal x with that product below 2^64.
    #[inline(always)]
    pub(super) fn of<const M: usize>(x: &Float<M>, scale: i32) -> Self {
        let shift = x.exponent + scale;
        let limb = |i: usize| x.limbs.get(i.wrapping_add_signed(shift as isize >> 6)).copied().unwrap_or(0);
        Self(std::array::from_fn(|i| shift_left(limb(i), limb(i + 1), shift as u32)))
    }

    /// The whole and the fractional part of `factor` × 0.`constant`, which must have over L limbs.
    #[inline(always)]
    pub(super) fn multiple(constant: &[u64], factor: u64) -> (u64, Self) {
        let (mut product, mut carry) = (Self::ZERO, constant[L].carrying_mul(factor, 0).1);
        for i in (0..L).rev() {
            (product.0[i], carry) = constant[i].carrying_mul(factor, carry);
        }
        (carry, product)
    }

    /// The quotient by 2^`bits`, for `bits` below 64.
    #[inline(always)]
    pub(super) fn halved(self, bits: u32) -> Self {
        Self(std::array::from_fn(|i| shift_right(if i > 0 { self.0[i - 1] } else { 0 }, self.0[i], bits)))
    }

    /// The fractional part of the product with 2^`bits`, for `bits` below 64.
    #[inline(always)]
    pub(super) fn doubled(self, bits: u32) -> Self {
        Self(std::array::from_fn(|i| shift_left(self.0[i], if i + 1 < L { self.0[i + 1] } else { 0 }, bits)))
    }

    pub(super) fn over(mut self, divisor: usize) -> Self {
        let mut rest = 0;
        for limb in &mut self.0 {
            let part = rest << 64 | u128::from(*limb);
            (*limb, rest) = ((part / divisor as u128) as u64, part % divisor as u128);
        }
        self
    }

    /// The first `bits` bits as an index, and what they leave.
    #[inline(always)]
    pub(super) fn split(mut self, bits: u32) -> (usize, Self) {
        let index = self.0[0] >> (64 - bits);
        self.0[0] &= u64::MAX >> bits;
        (index as usize, self)
    }

    #[inline(always)]
    pub(super) fn overflowing_add(mut self, other: Self) -> (Self, bool) {
        let mut carry = false;
        for i in (0..L).rev() {
            (self.0[i], carry) = self.0[i].carrying_add(other.0[i], carry);
        }
        (self, carry)
    }

    #[inline(always)]
    pub(super) fn overflowing_sub(mut self, other: Self) -> (Self, bool) {
        let mut borrow = false;
        for i in (0..L).rev() {
            (self.0[i], borrow) = self.0[i].borrowing_sub(other.0[i], borrow);
        }
        (self, borrow)
    }

    /// ±`self` × 2^`exponent`; the top limb must not be zero.
    #[inline(always)]
    pub(super) fn to_float(self, exponent: i64, negative: bool) -> Float<L> {
        let shift = self.0[0].leading_zeros();
        Float::rounded(self.doubled(shift).0, 0, exponent - i64::from(shift), negative, L)
    }

    #[inline(always)]
    fn product(&self, other: &Self) -> Self {
        Self(upper_product::<L, false>(&self.0, &other.0, L).0)
    }

    #[inline(never)]
    fn long_product(&self, other: &Self) -> Self {
        self.product(other)
    }
}

impl<const L: usize> Add for Fraction<L> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.overflowing_add(other).0
    }
}

impl<const L: usize> Sub for Fraction<L> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.overflowing_sub(other).0
    }
}

impl<const L: usize> Neg for Fraction<L> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl<const L: usize> Mul for Fraction<L> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        if L <= 3 { self.product(&other) } else { self.long_product(&other) }
    }
}
