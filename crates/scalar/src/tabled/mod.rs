//! The fast path of the commonest functions, in fixed point of `L` limbs: mostly table look-up and a short series.
//!
//! The absolute error is below 2^17 units of the last limb, and 2^6 in two limbs. So a result that is too near zero
//! is declined, as is an argument that is special or huge, and the caller takes the slow path.

mod fraction;
mod tables;

use std::f64::consts;

use self::fraction::Fraction;
use self::tables::{STEP_BITS, STEPS, Tables, add_turns, compound};
use crate::constants::{LN_2, QUARTER_PI};
use crate::float::{Float, Kind};

/// A logarithm or sine below 2 to minus this is declined.
pub(crate) const MOST_CANCELLED_BITS: u32 = 16;
/// Arguments go up to 2 to this, where `f64` still finds the right step.
const MOST_EXPONENT: i32 = 20;
/// Steps are counted in `f64` and this much short, so that what remains is never negative.
const MARGIN: f64 = 1.0 / (1 << 20) as f64;
const STEPS_PER_UNIT: f64 = STEPS as f64 / consts::LN_2;

/// |x| to 52 bits, if x is normal and not huge. A tiny x gives a tiny number.
#[inline(always)]
fn rough_size<const M: usize>(x: &Float<M>) -> Option<f64> {
    let biased = (x.exponent.max(-900) + 1022) as u64;
    (x.kind == Kind::Normal && x.exponent <= MOST_EXPONENT)
        .then(|| f64::from_bits(biased << 52 | x.limbs[0] << 1 >> 12))
}

#[inline(always)]
fn keeps_its_digits<const L: usize>(x: &Fraction<L>) -> bool {
    x.0[0].leading_zeros() < MOST_CANCELLED_BITS
}

/// Newton's method for y = 1/(4√m), which needs no division, where m in [1/4, 1) is x over a power of 4.
#[inline]
pub(crate) fn sqrt<const L: usize, const M: usize>(x: &Float<M>) -> Option<Float<L>> {
    if x.kind != Kind::Normal || x.negative {
        return None;
    }
    let fours = (x.exponent + 1) >> 1;
    let m = Fraction::<L>::of(x, -2 * fours);
    let mut y = Fraction::from_top_limb((2.0_f64.powi(94) / (m.0[0] as f64).sqrt()) as u64);
    for _ in 0..=(64 * L / 50).ilog2() {
        let (defect, is_over) = Fraction::power_of_half(4).overflowing_sub(m * y * y);
        y = if is_over { y - y * (-defect).doubled(3) } else { y + y * defect.doubled(3) };
    }
    Some((m * y).to_float((fours + 2).into(), false))
}

#[inline]
pub(crate) fn exp<const L: usize, const M: usize>(x: &Float<M>) -> Option<Float<L>> {
    let steps = rough_size(x)? * STEPS_PER_UNIT;
    // For a tiny x, either count leaves a rest that is not negative.
    let steps = if x.negative { (steps + MARGIN) as u64 + 1 } else { (steps - MARGIN) as u64 };
    let rest = Fraction::<L>::of(x, STEP_BITS as i32) - Fraction::multiple(&LN_2, steps).1;
    let (steps, rest) = if x.negative { (-(steps as i64), -rest) } else { (steps as i64, rest) };
    let (fine_steps, rest) = rest.halved(STEP_BITS).split(2 * STEP_BITS);

    let tables = Tables::get();
    let growth = compound(tables.growth(fine_steps), tables.exp_m1::<{ 2 * STEP_BITS }>(rest));
    let power = tables.power(steps as usize % STEPS);
    Some((power + power * growth).to_float((steps >> STEP_BITS) + 2, false))
}

/// Multiplies the significand by entries of the tables of `exp` until it is just below 1.
#[inline]
pub(crate) fn ln<const L: usize, const M: usize>(x: &Float<M>) -> Option<Float<L>> {
    if x.kind != Kind::Normal || x.negative {
        return None;
    }
    let rough = -((x.limbs[0] >> 11) as f64 / (1_u64 << 53) as f64).ln() * STEPS_PER_UNIT - MARGIN;
    let steps = rough as usize;
    let fine_steps = ((rough - steps as f64) * (STEPS as f64 * consts::LN_2)) as usize;

    let tables = Tables::get();
    let scaled = Fraction::<L>::of(x, -x.exponent) * tables.power(steps);
    let gap = -(scaled + scaled * tables.growth(fine_steps)).doubled(2);
    let beyond_steps =
        Fraction::from_top_limb((fine_steps as u64) << (64 - 2 * STEP_BITS)) + tables.decay(gap);
    let (whole, part) = Fraction::<L>::multiple(&LN_2, steps as u64);
    let below = Fraction::from_top_limb(whole << (64 - STEP_BITS)) + part.halved(STEP_BITS) + beyond_steps;

    // The logarithm is exponent × ln 2 - below.
    let (whole, part) = Fraction::multiple(&LN_2, x.exponent.unsigned_abs().into());
    let negative = x.exponent <= 0;
    let (part, carry) = if negative { part.overflowing_add(below) } else { part.overflowing_sub(below) };
    let whole = if negative { whole + u64::from(carry) } else { whole.checked_sub(carry.into())? };
    if whole == 0 {
        return keeps_its_digits(&part).then(|| part.to_float(0, negative));
    }
    let bits = whole.ilog2() + 1;
    Some((Fraction::from_top_limb(whole << (64 - bits)) + part.halved(bits)).to_float(bits.into(), negative))
}

#[inline]
pub(crate) fn sin_cos<const L: usize, const M: usize>(x: &Float<M>) -> Option<(Float<L>, Float<L>)> {
    let quarters = (rough_size(x)? * consts::FRAC_2_PI + 0.5) as u64;
    // Half the reduced angle is within ±1/2, so the top bit is its sign.
    let half = Fraction::<L>::of(x, -1) - Fraction::multiple(&QUARTER_PI, quarters).1;
    let is_short = half.0[0] >> 63 == 1;
    let angle = if is_short { -half } else { half }.doubled(1);
    if !keeps_its_digits(&angle) {
        return None;
    }
    let ((steps, rest), tables) = (angle.split(STEP_BITS), Tables::get());
    let [sin, versine] = add_turns(tables.turn(steps), tables.small_turn(rest));
    let (sin, cos) = (sin.to_float(0, is_short), (-versine).to_float(0, false));
    let (sin, cos) = match quarters % 4 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    };
    Some((if x.negative { -sin } else { sin }, cos))
}
