//! Sums of products in fixed point, which are normalized and rounded only once.

use super::kernel::{shift_right, upper_product};
use super::{Float, Kind};

struct Accumulator<const N: usize> {
    /// No product reaches 2 to this power.
    exponent: i32,
    /// The columns of the positive and of the negative terms, with their carries left in. The first N + 1 count; the
    /// others take what small terms spill.
    columns: [[[u128; N]; 3]; 2],
}

impl<const N: usize> Accumulator<N> {
    #[inline]
    fn below(exponent: i32) -> Self {
        Self { exponent, columns: [[[0; N]; 3]; 2] }
    }

    /// Adds the product of two normal numbers.
    #[inline(never)]
    fn add(&mut self, a: &Float<N>, b: &Float<N>) {
        let gap = (self.exponent - a.exponent - b.exponent) as u32;
        let skipped = gap as usize / 64;
        if skipped > N {
            return;
        }
        // A small term needs fewer limbs, but for short numbers a fixed length is faster still.
        let len = if N > 4 { N.min(N + 1 - skipped) } else { N };
        let (limbs, guard) = upper_product::<N, true>(&a.limbs, &b.limbs, len);
        let columns = self.columns[usize::from(a.negative != b.negative)].as_flattened_mut();
        let (columns, mut above) = (&mut columns[skipped..=skipped + N], 0);
        for i in 0..N {
            columns[i] += u128::from(shift_right(above, limbs[i], gap));
            above = limbs[i];
        }
        columns[N] += u128::from(shift_right(above, guard, gap));
    }

    /// One side minus the other: its whole part, its limbs and its guard limb.
    fn difference(&self, negative: bool) -> (i128, [u64; N], u64) {
        let [plus, minus] = [negative, !negative].map(|side| self.columns[usize::from(side)].as_flattened());
        let mut carry = 0;
        let mut limb = |i: usize| {
            let column = plus[i] as i128 - minus[i] as i128 + carry;
            carry = column >> 64;
            column as u64
        };
        let (guard, mut limbs) = (limb(N), [0; N]);
        (0..N).rev().for_each(|i| limbs[i] = limb(i));
        (carry, limbs, guard)
    }

    #[inline(never)]
    fn rounded(&self) -> Float<N> {
        let positive = self.difference(false);
        let negative = positive.0 < 0;
        let (whole, mut limbs, mut guard) = if negative { self.difference(true) } else { positive };
        let mut exponent = i64::from(self.exponent);
        if whole > 0 {
            limbs.rotate_right(1);
            (guard, limbs[0], exponent) = (limbs[0], whole as u64, exponent + 64);
        }
        Float::normalized(limbs, guard, exponent, negative, N)
    }
}

#[inline]
pub(super) fn sum_of_products<const N: usize>(
    pairs: impl Iterator<Item = (Float<N>, Float<N>)> + Clone,
) -> Float<N> {
    let is_normal = |(a, b): &(Float<N>, Float<N>)| a.kind == Kind::Normal && b.kind == Kind::Normal;
    let (mut exponent, mut special) = (i32::MIN, 0.0);
    for pair in pairs.clone() {
        if is_normal(&pair) {
            exponent = exponent.max(pair.0.exponent + pair.1.exponent);
        } else {
            special += pair.0.sign_class() * pair.1.sign_class();
        }
    }
    if special != 0.0 || exponent == i32::MIN {
        return Float::from_double(special);
    }
    let mut sum = Accumulator::below(exponent);
    pairs.filter(is_normal).for_each(|(a, b)| sum.add(&a, &b));
    sum.rounded()
}
