//! The dqds algorithm of Fernando and Parlett (1994).
//!
//! It finds the eigenvalues of RᵀR, where R is upper bidiagonal with √q on the diagonal and √e above it. Its only
//! subtraction is that of the shift, which is harmless while the matrix stays positive definite.

use polyspec_scalar::Real;

use super::strict::{Strict, is_narrow};
use crate::LinalgError;
use crate::eigen::{ascending, sweeps_per_value};

/// Each sweep rounds every eigenvalue still in its block. Three or four sweeps a value are usual; beyond this
/// many, as in a tight cluster, a narrow type would lose a digit and gives way to the wide one.
const NARROW_SWEEPS_PER_VALUE: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spectrum {
    Eigenvalues,
    SingularValues,
}

impl Spectrum {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Eigenvalues => "an eigenvalue",
            Self::SingularValues => "a singular value",
        }
    }
}

/// The ascending spectrum of the tridiagonal or bidiagonal matrix whose `rows` hold a pivot and the multipliers
/// below and beside it, worked out in the type `W`.
pub(super) fn spectrum<T: Real, W: Real>(
    rows: &[[T; 3]],
    kind: Spectrum,
) -> Result<Vec<Strict<W>>, LinalgError> {
    let out_of_range = LinalgError::OutOfRange { what: kind.name() };
    let pair = |row: &[T; 3]| {
        let [pivot, below, beside] = row.map(Strict::<W>::from);
        match kind {
            Spectrum::Eigenvalues => (pivot.0, (pivot * below * beside).0),
            Spectrum::SingularValues => ((pivot * pivot).0, ((pivot * beside) * (pivot * beside)).0),
        }
    };
    let pairs: Vec<(W, W)> = rows.iter().map(pair).collect();
    // With all values between these bounds, whatever underflows in a sweep is far below the rounding of the least.
    let floor = W::one().ldexp(W::min_positive().exponent() / 5 * 2);
    if !pairs.iter().all(|&(q, e)| q >= floor && (q + e) * floor <= W::one()) {
        return Err(out_of_range);
    }
    let mut values = eigenvalues(pairs)?;
    if !values.iter().all(|&value| value >= floor) {
        return Err(out_of_range);
    }
    values.sort_by(ascending);
    let root = |value: W| if kind == Spectrum::SingularValues { value.sqrt() } else { value };
    Ok(values.into_iter().map(root).map(Strict).collect())
}

/// A diagonal block, less the shifts taken from it so far.
struct Block<W> {
    /// q and e; the last e has no meaning.
    pairs: Vec<(W, W)>,
    shift: W,
    /// What rounding has dropped from `shift`.
    shift_error: W,
}

fn eigenvalues<W: Real>(pairs: Vec<(W, W)>) -> Result<Vec<W>, LinalgError> {
    let per_value = if is_narrow::<W>() { NARROW_SWEEPS_PER_VALUE } else { sweeps_per_value::<W>() };
    let mut sweeps_left = per_value * (pairs.len() + 1);
    let (mut values, mut scratch) = (Vec::new(), Vec::new());
    let mut blocks = vec![Block { pairs, shift: W::zero(), shift_error: W::zero() }];
    while let Some(mut block) = blocks.pop() {
        while block.pairs.len() > 1 {
            match block.survey() {
                Survey::SplitBefore(k) => blocks.push(Block { pairs: block.pairs.split_off(k), ..block }),
                Survey::LeastPivot(pivot) => {
                    sweeps_left =
                        sweeps_left.checked_sub(1).ok_or(LinalgError::NoConvergence { method: "dqds" })?;
                    let bound = block.lower_bound(pivot);
                    // Only rounding can put the bound above the least eigenvalue. No shift at all is always safe.
                    let shifts = [bound, bound.ldexp(-1), W::zero()];
                    if !shifts.into_iter().any(|shift| block.sweep(shift, &mut scratch)) {
                        return Err(LinalgError::NoConvergence { method: "dqds" });
                    }
                }
            }
        }
        values.extend(block.pairs.first().map(|&(q, _)| block.shift + (q + block.shift_error)));
    }
    Ok(values)
}

enum Survey<W> {
    SplitBefore(usize),
    /// Within a factor of the order above the least eigenvalue.
    LeastPivot(W),
}

impl<W: Real> Block<W> {
    /// Looks for an e whose removal changes no eigenvalue by more than a rounding error.
    fn survey(&self) -> Survey<W> {
        let tolerance = W::epsilon().ldexp(-1).square();
        let mut pivot = self.pairs[0].0;
        let mut least = pivot;
        for (k, neighbours) in self.pairs.windows(2).enumerate() {
            let (e, next) = (neighbours[0].1, neighbours[1].0);
            if e <= tolerance * pivot.max(self.shift) {
                return Survey::SplitBefore(k + 1);
            }
            pivot = next * (pivot / (pivot + e));
            least = least.min(pivot);
        }
        Survey::LeastPivot(least)
    }

    /// Laguerre's step from zero towards the least eigenvalue. It never passes it, converges cubically, and in a
    /// cluster of m values gains 1/√m of the distance where Newton's gains 1/m.
    fn lower_bound(&self, scale: W) -> W {
        if scale <= W::epsilon().square() * self.shift {
            return W::zero();
        }
        // The traces of the inverse and of its square, in units of 1/scale, from the derivatives of the pivots.
        let (mut slope, mut curvature, mut previous) = (W::zero(), W::zero(), W::zero());
        let (mut trace, mut trace_of_square) = (W::zero(), W::zero());
        for &(q, e) in &self.pairs {
            let reciprocal = q.recip();
            curvature = previous * (curvature + slope * (slope + slope)) * reciprocal;
            slope = (previous * slope + scale) * reciprocal;
            trace += slope;
            trace_of_square += curvature + slope.square();
            previous = e;
        }
        let order = W::from_usize(self.pairs.len());
        let margin = W::epsilon().ldexp(2) * order;
        let spread = (order * trace_of_square * (W::one() + margin) - trace.square()).abs();
        scale * order * (W::one() - margin) / (trace + ((order - W::one()) * spread).sqrt())
    }

    /// Takes `shift` from the eigenvalues, unless that would make one negative.
    fn sweep(&mut self, shift: W, next: &mut Vec<(W, W)>) -> bool {
        next.clear();
        let mut pivot = self.pairs[0].0 - shift;
        let mut positive = pivot >= W::zero();
        for neighbours in self.pairs.windows(2) {
            let (e, q) = (neighbours[0].1, pivot + neighbours[0].1);
            let ratio = neighbours[1].0 / q;
            next.push((q, e * ratio));
            pivot = pivot * ratio - shift;
            positive &= pivot >= W::zero();
        }
        next.push((pivot, W::zero()));
        if positive {
            std::mem::swap(&mut self.pairs, next);
            let (large, small) = (self.shift.max(shift), self.shift.min(shift));
            self.shift = large + small;
            self.shift_error += small - (self.shift - large);
        }
        positive
    }
}
