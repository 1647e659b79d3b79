//! Arithmetic on the first `len` limbs of a [`Float`].
//!
//! `Float<N>` passes the constant `N`, so these loops unroll; guarded numbers pass a run-time length.
//! Each operation carries one guard limb and rounds to nearest on it.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Float, Kind, MAX_EXPONENT};

const TOP_BIT: u64 = 1 << 63;

/// Runs a block for i = `len` - 1 down to 0, where `len` ≤ `capacity`. The compiler will not unroll a triangle of
/// loops by itself, and their branches cost as much as the products.
macro_rules! each_column {
    ($i:ident < $len:expr, $capacity:expr, $body:block) => {
        if const { $capacity <= 17 } {
            each_column!(@unrolled $i < $len, $capacity, $body, 16 15 14 13 12 11 10 9 8 7 6 5 4 3 2 1 0);
        } else {
            for $i in (0..$len).rev() $body
        }
    };
    (@unrolled $i:ident < $len:expr, $capacity:expr, $body:block, $($index:literal)*) => {$(
        if const { $capacity > $index } {
            let $i: usize = std::convert::identity($index);
            if $i < $len $body
        }
    )*};
}

/// The high limb of `(high, low) << shift`, for `shift < 64`.
#[inline(always)]
pub(crate) fn shift_left(high: u64, low: u64, shift: u32) -> u64 {
    ((u128::from(high) << 64 | u128::from(low)) << (shift & 63) >> 64) as u64
}

/// The low limb of `(high, low) >> shift`, for `shift < 64`.
#[inline(always)]
pub(crate) fn shift_right(high: u64, low: u64, shift: u32) -> u64 {
    ((u128::from(high) << 64 | u128::from(low)) >> (shift & 63)) as u64
}

/// The products of a column, with what the columns below have carried: its own limb, and its carry.
#[inline(always)]
fn column_sum(a: &[u64], b: &[u64], rows: Range<usize>, column: usize, carried: u128) -> (u64, u128) {
    let (mut sum, mut overflows) = (carried, 0_u64);
    for i in rows {
        let overflow;
        (sum, overflow) = sum.overflowing_add(u128::from(a[i]) * u128::from(b[column - i]));
        overflows += u64::from(overflow);
    }
    (sum as u64, u128::from(overflows) << 64 | sum >> 64)
}

/// The first `len` limbs of 0.`a` × 0.`b`, and with `GUARD` the next. Lower columns are left out, which nearly halves
/// the work and leaves the last limb up to `len` units too small.
#[inline(always)]
pub(crate) fn upper_product<const N: usize, const GUARD: bool>(
    a: &[u64; N],
    b: &[u64; N],
    len: usize,
) -> ([u64; N], u64) {
    let (a, b, mut limbs) = (&a[..len], &b[..len], [0; N]);
    let (mut carried, mut guard) = (if GUARD { column_sum(a, b, 1..len, len, 0).1 } else { 0 }, 0);
    each_column!(column < len, N, {
        let limb;
        (limb, carried) = column_sum(a, b, 0..column + 1, column, carried);
        *(if column + 1 < len { &mut limbs[column + 1] } else { &mut guard }) = limb;
    });
    limbs[0] = carried as u64;
    (limbs, guard)
}

impl<const N: usize> Float<N> {
    #[inline(always)]
    pub(crate) const fn special(kind: Kind, negative: bool) -> Self {
        Self { limbs: [0; N], exponent: 0, negative: negative && matches!(kind, Kind::Infinite), kind }
    }

    /// ±0.`limbs` `guard` × 2^`exponent` rounded to `len` limbs; the top bit must be set.
    #[inline(always)]
    pub(crate) fn rounded(
        mut limbs: [u64; N],
        guard: u64,
        exponent: i64,
        negative: bool,
        len: usize,
    ) -> Self {
        let mut carry = guard >= TOP_BIT;
        for limb in limbs[..len].iter_mut().rev() {
            (*limb, carry) = limb.overflowing_add(carry.into());
        }
        limbs[0] |= TOP_BIT;
        let exponent = exponent + i64::from(carry);
        if exponent.abs() > MAX_EXPONENT.into() {
            return Self::special(if exponent > 0 { Kind::Infinite } else { Kind::Zero }, negative);
        }
        Self { limbs, exponent: exponent as i32, negative, kind: Kind::Normal }
    }

    /// [`Self::rounded`] for limbs that may start with zero bits.
    #[inline(always)]
    pub(super) fn normalized(
        mut limbs: [u64; N],
        mut guard: u64,
        mut exponent: i64,
        negative: bool,
        len: usize,
    ) -> Self {
        while limbs[0] == 0 {
            if guard == 0 && limbs[..len].iter().all(|&limb| limb == 0) {
                return Self::special(Kind::Zero, false);
            }
            for i in 1..len {
                limbs[i - 1] = limbs[i];
            }
            (limbs[len - 1], guard, exponent) = (guard, 0, exponent - 64);
        }
        let shift = limbs[0].leading_zeros();
        for i in 1..len {
            limbs[i - 1] = shift_left(limbs[i - 1], limbs[i], shift);
        }
        limbs[len - 1] = shift_left(limbs[len - 1], guard, shift);
        Self::rounded(limbs, guard << shift, exponent - i64::from(shift), negative, len)
    }

    /// Orders two normal numbers by size.
    #[inline(always)]
    pub(crate) fn compare_size(&self, other: &Self) -> Ordering {
        self.exponent.cmp(&other.exponent).then_with(|| self.limbs.cmp(&other.limbs))
    }

    #[inline(always)]
    pub(crate) fn add_limbs(&self, other: &Self, len: usize) -> Self {
        match (self.kind, other.kind) {
            (Kind::Normal, Kind::Normal) => {}
            (_, Kind::Zero) | (Kind::Infinite, Kind::Normal) => return *self,
            (Kind::Zero, _) | (Kind::Normal, Kind::Infinite) => return *other,
            _ => return Self::from_double(self.sign_class() + other.sign_class()),
        }
        let (large, small) = if self.compare_size(other).is_ge() { (self, other) } else { (other, self) };
        let gap = (large.exponent - small.exponent) as u32;
        if gap as usize >= 64 * (len + 1) {
            return *large;
        }
        let mut limbs = [0; N];
        limbs[0] = small.limbs[0] >> (gap & 63);
        for i in 1..len {
            limbs[i] = shift_right(small.limbs[i - 1], small.limbs[i], gap);
        }
        let mut guard = shift_right(small.limbs[len - 1], 0, gap);
        for _ in 0..gap / 64 {
            guard = limbs[len - 1];
            for i in (1..len).rev() {
                limbs[i] = limbs[i - 1];
            }
            limbs[0] = 0;
        }
        let exponent = i64::from(large.exponent);
        if large.negative == small.negative {
            let mut carry = false;
            for i in (0..len).rev() {
                (limbs[i], carry) = large.limbs[i].carrying_add(limbs[i], carry);
            }
            let shift = u32::from(carry);
            guard = shift_right(limbs[len - 1], guard, shift);
            for i in (1..len).rev() {
                limbs[i] = shift_right(limbs[i - 1], limbs[i], shift);
            }
            limbs[0] = limbs[0] >> shift | TOP_BIT;
            Self::rounded(limbs, guard, exponent + i64::from(shift), large.negative, len)
        } else {
            let (guard, mut borrow) = 0_u64.overflowing_sub(guard);
            for i in (0..len).rev() {
                (limbs[i], borrow) = large.limbs[i].borrowing_sub(limbs[i], borrow);
            }
            Self::normalized(limbs, guard, exponent, large.negative, len)
        }
    }

    #[inline(always)]
    pub(crate) fn mul_limbs(&self, other: &Self, len: usize) -> Self {
        if self.kind != Kind::Normal || other.kind != Kind::Normal {
            return Self::from_double(self.sign_class() * other.sign_class());
        }
        let (mut limbs, guard) = upper_product::<N, true>(&self.limbs, &other.limbs, len);
        let shift = u32::from(limbs[0] < TOP_BIT);
        for i in 1..len {
            limbs[i - 1] = shift_left(limbs[i - 1], limbs[i], shift);
        }
        limbs[len - 1] = shift_left(limbs[len - 1], guard, shift);
        let exponent = i64::from(self.exponent) + i64::from(other.exponent) - i64::from(shift);
        Self::rounded(limbs, guard << shift, exponent, self.negative != other.negative, len)
    }

    /// Long division (Knuth, algorithm 4.3.1 D).
    #[inline(always)]
    pub(crate) fn div_limbs(&self, other: &Self, len: usize) -> Self {
        if self.kind != Kind::Normal || other.kind != Kind::Normal {
            return Self::from_double(self.sign_class() / other.sign_class());
        }
        let used = other.limbs[..len].iter().rposition(|&limb| limb != 0).map_or(1, |last| last + 1);
        let divisor = &other.limbs[..used];
        // Halving a numerator that is not below the divisor makes the quotient start with a set bit.
        let halve = u32::from(self.limbs >= other.limbs);
        let mut rest = [0; N];
        let mut top = self.limbs[0] >> halve;
        for i in 0..len {
            rest[i] = shift_right(self.limbs[i], if i + 1 < len { self.limbs[i + 1] } else { 0 }, halve);
        }
        let mut next_digit = || {
            let leading = u128::from(top) << 64 | u128::from(rest[0]);
            let mut digit =
                if top >= divisor[0] { u64::MAX } else { (leading / u128::from(divisor[0])) as u64 };
            let (mut carry, mut borrow) = (0, false);
            for i in (0..used).rev() {
                let low;
                (low, carry) = digit.carrying_mul(divisor[i], carry);
                (rest[i], borrow) = rest[i].borrowing_sub(low, borrow);
            }
            (top, borrow) = top.borrowing_sub(carry, borrow);
            while borrow {
                digit -= 1;
                let mut carry = false;
                for i in (0..used).rev() {
                    (rest[i], carry) = rest[i].carrying_add(divisor[i], carry);
                }
                (top, carry) = top.overflowing_add(carry.into());
                borrow = !carry;
            }
            top = rest[0];
            for i in 1..len {
                rest[i - 1] = rest[i];
            }
            rest[len - 1] = 0;
            digit
        };
        let mut limbs = [0; N];
        for limb in &mut limbs[..len] {
            *limb = next_digit();
        }
        let exponent = i64::from(self.exponent) - i64::from(other.exponent) + i64::from(halve);
        Self::rounded(limbs, next_digit(), exponent, self.negative != other.negative, len)
    }

    /// 0, ±1, ±∞ or NaN: a stand-in that lets `f64` decide the special cases.
    #[inline]
    pub(crate) fn sign_class(&self) -> f64 {
        let size = match self.kind {
            Kind::Zero => 0.0,
            Kind::Normal => 1.0,
            Kind::Infinite => f64::INFINITY,
            Kind::Nan => f64::NAN,
        };
        if self.negative { -size } else { size }
    }

    /// ±`size` × 2^`exponent`.
    #[inline]
    pub(crate) fn from_scaled(size: u64, exponent: i32, negative: bool) -> Self {
        if size == 0 {
            return Self::special(Kind::Zero, false);
        }
        let mut limbs = [0; N];
        limbs[0] = size << size.leading_zeros();
        Self { limbs, exponent: exponent + 64 - size.leading_zeros() as i32, negative, kind: Kind::Normal }
    }

    #[inline]
    pub(crate) fn from_double(x: f64) -> Self {
        if !x.is_finite() {
            return Self::special(if x.is_nan() { Kind::Nan } else { Kind::Infinite }, x < 0.0);
        }
        let (size, exponent, sign) = num_traits::Float::integer_decode(x);
        Self::from_scaled(size, exponent.into(), sign < 0)
    }

    #[inline]
    pub(crate) fn to_double(self) -> f64 {
        if self.kind != Kind::Normal {
            return self.sign_class();
        }
        let sticky = self.limbs[1..].iter().any(|&limb| limb != 0);
        self.sign_class() * libm::scalbn((self.limbs[0] | u64::from(sticky)) as f64, self.exponent - 64)
    }

    /// Rounded to the first `len` of `M` limbs.
    #[inline]
    pub(crate) fn resized<const M: usize>(&self, len: usize) -> Float<M> {
        if self.kind != Kind::Normal {
            return Float::special(self.kind, self.negative);
        }
        let mut limbs = [0; M];
        let kept = len.min(N);
        limbs[..kept].copy_from_slice(&self.limbs[..kept]);
        let guard = self.limbs.get(len).copied().unwrap_or(0);
        Float::rounded(limbs, guard, self.exponent.into(), self.negative, len)
    }

    #[inline]
    pub(crate) fn shifted(self, bits: i32) -> Self {
        if self.kind != Kind::Normal {
            return self;
        }
        Self::rounded(self.limbs, 0, i64::from(self.exponent) + i64::from(bits), self.negative, 1)
    }

    pub(crate) fn floor_limbs(&self, len: usize) -> Self {
        if self.kind != Kind::Normal {
            return *self;
        }
        let mut whole = *self;
        for (i, limb) in whole.limbs[..len].iter_mut().enumerate() {
            let kept = (self.exponent - 64 * i as i32).clamp(0, 64) as u32;
            *limb &= !u64::MAX.unbounded_shr(kept);
        }
        let exact = whole.limbs == self.limbs;
        if self.exponent <= 0 {
            whole = Self::special(Kind::Zero, false);
        }
        if self.negative && !exact { whole.add_limbs(&Self::from_double(-1.0), len) } else { whole }
    }
}
