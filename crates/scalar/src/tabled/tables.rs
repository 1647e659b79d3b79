//! The tables of one width, made at first use in some microseconds, and the series that bridge their steps.

use std::iter::successors;
use std::sync::OnceLock;

use super::fraction::Fraction;
use crate::constants::LN_2;
use crate::float::MAX_LIMBS;

/// A coarse step is 2 to minus this, and a fine step is its square.
pub(super) const STEP_BITS: u32 = 8;
pub(super) const STEPS: usize = 1 << STEP_BITS;

/// The limbs of each entry follow one another, so that one type serves every width.
pub(super) struct Limbs {
    inverse_factorials: Vec<u64>,
    reciprocals: Vec<u64>,
    powers: Vec<u64>,
    growths: Vec<u64>,
    turns: Vec<u64>,
}

#[derive(Clone, Copy)]
pub(super) struct Tables<'a, const L: usize>(&'a Limbs);

/// The sine and the versine, 1 - cos, of an angle.
pub(super) type Turn<const L: usize> = [Fraction<L>; 2];

/// The last k at which xᵏ/k! can matter in `limbs` limbs, for x below 2^-`bits`.
const fn last_term(limbs: usize, bits: u32) -> usize {
    let (mut k, mut gained) = (0_usize, 0);
    while gained < 64 * limbs as u32 {
        k += 1;
        gained += bits + k.ilog2();
    }
    k - 1
}

fn flattened<const L: usize>(entries: impl Iterator<Item = Fraction<L>>, count: usize) -> Vec<u64> {
    let mut limbs = Vec::with_capacity(L * count);
    entries.take(count).for_each(|entry| limbs.extend(entry.0));
    limbs
}

/// (1 + a)(1 + b) - 1.
#[inline(always)]
pub(super) fn compound<const L: usize>(a: Fraction<L>, b: Fraction<L>) -> Fraction<L> {
    a + b + a * b
}

/// The sum of two angles.
#[inline(always)]
pub(super) fn add_turns<const L: usize>([s, v]: Turn<L>, [t, w]: Turn<L>) -> Turn<L> {
    [s + t - s * w - t * v, v + w - v * w + s * t]
}

impl Limbs {
    /// Each entry is a product away from the last, which costs up to 14 bits in all.
    #[cold]
    fn new<const L: usize>() -> Self {
        let half = Fraction::<L>::power_of_half(1);
        let inverse_factorials = (3..).scan(half, |next, k| Some(std::mem::replace(next, next.over(k))));
        let below_one = Fraction([u64::MAX; L]);
        let series = Self {
            inverse_factorials: flattened(inverse_factorials, last_term(L, STEP_BITS) + 2),
            reciprocals: flattened((2..).map(|k| below_one.over(k)), Tables::<L>::LAST_LOGARITHM_TERM),
            powers: vec![],
            growths: vec![],
            turns: vec![],
        };
        let tables = Tables::<L>(&series);
        let coarse = tables.exp_m1::<STEP_BITS>(Fraction::multiple(&LN_2, 1).1.halved(STEP_BITS));
        let fine = tables.exp_m1::<STEP_BITS>(Fraction::power_of_half(2 * STEP_BITS));
        let turn = tables.small_turn(Fraction::power_of_half(STEP_BITS));
        let turns = successors(Some([Fraction::ZERO; 2]), |&last| Some(add_turns(last, turn)));
        Self {
            powers: flattened(successors(Some(half.halved(1)), |&last| Some(last + last * coarse)), STEPS),
            // Both stop a little beyond ln 2 and π/4.
            growths: flattened(successors(Some(Fraction::ZERO), |&last| Some(compound(last, fine))), 180),
            turns: flattened(turns.flatten(), 2 * 204),
            ..series
        }
    }

    /// Two limbs have no bits to spare for the making, so they are cut from three.
    #[cold]
    fn of_two_limbs() -> Self {
        let cut = |limbs: &[u64]| limbs.chunks(3).flat_map(|entry| [entry[0], entry[1]]).collect();
        let Self { inverse_factorials, reciprocals, powers, growths, turns } = Tables::<3>::get().0;
        Self {
            inverse_factorials: cut(inverse_factorials),
            reciprocals: cut(reciprocals),
            powers: cut(powers),
            growths: cut(growths),
            turns: cut(turns),
        }
    }
}

static BY_WIDTH: [OnceLock<Limbs>; MAX_LIMBS + 2] = [const { OnceLock::new() }; MAX_LIMBS + 2];

impl<const L: usize> Tables<'_, L> {
    const LAST_LOGARITHM_TERM: usize = 64 * L / (2 * STEP_BITS as usize);

    #[inline(always)]
    pub(super) fn get() -> Self {
        Self(BY_WIDTH[L].get_or_init(|| if L == 2 { Limbs::of_two_limbs() } else { Limbs::new::<L>() }))
    }

    #[inline(always)]
    fn entry(limbs: &[u64], index: usize) -> Fraction<L> {
        Fraction(limbs.as_chunks().0[index])
    }

    /// 1/k! for k ≥ 2.
    #[inline(always)]
    fn inverse_factorial(self, k: usize) -> Fraction<L> {
        Self::entry(&self.0.inverse_factorials, k - 2)
    }

    /// A quarter of 2 to the power of some coarse steps.
    #[inline(always)]
    pub(super) fn power(self, steps: usize) -> Fraction<L> {
        Self::entry(&self.0.powers, steps)
    }

    /// eˣ - 1 at some fine steps.
    #[inline(always)]
    pub(super) fn growth(self, steps: usize) -> Fraction<L> {
        Self::entry(&self.0.growths, steps)
    }

    /// The angle of some coarse steps.
    #[inline(always)]
    pub(super) fn turn(self, steps: usize) -> Turn<L> {
        [Self::entry(&self.0.turns, 2 * steps), Self::entry(&self.0.turns, 2 * steps + 1)]
    }

    /// Σ c(k) xᵏ⁻² for k = 2..=`last`, in two independent halves, times x².
    #[inline(always)]
    fn from_square_on(x: Fraction<L>, last: usize, c: impl Fn(usize) -> Fraction<L>) -> Fraction<L> {
        let (square, pairs) = (x * x, last / 2);
        let (mut even, mut odd) = (c(2 * pairs), c(2 * pairs + 1));
        for k in (1..pairs).rev() {
            (even, odd) = (c(2 * k) + even * square, c(2 * k + 1) + odd * square);
        }
        (even + odd * x) * square
    }

    /// eˣ - 1 for x up to 2^-`BITS`.
    #[inline(always)]
    pub(super) fn exp_m1<const BITS: u32>(self, x: Fraction<L>) -> Fraction<L> {
        x + Self::from_square_on(x, const { last_term(L, BITS) }, |k| self.inverse_factorial(k))
    }

    /// -ln(1 - x) for x up to about a fine step.
    #[inline(always)]
    pub(super) fn decay(self, x: Fraction<L>) -> Fraction<L> {
        x + Self::from_square_on(x, Self::LAST_LOGARITHM_TERM - 1, |k| {
            Self::entry(&self.0.reciprocals, k - 2)
        })
    }

    /// An angle of up to a coarse step.
    #[inline(always)]
    pub(super) fn small_turn(self, x: Fraction<L>) -> Turn<L> {
        let (square, pairs) = (x * x, const { last_term(L, STEP_BITS) / 2 });
        let (mut even, mut odd) = (self.inverse_factorial(2 * pairs), self.inverse_factorial(2 * pairs + 1));
        for k in (1..pairs).rev() {
            even = self.inverse_factorial(2 * k) - even * square;
            odd = self.inverse_factorial(2 * k + 1) - odd * square;
        }
        [x - x * square * odd, square * even]
    }
}
