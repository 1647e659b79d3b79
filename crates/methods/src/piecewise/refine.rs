//! Which pieces to halve.

use polyspec_scalar::{Real, Scalar};

use super::kernel::largest;
use super::{Mesh, Space};
use crate::sort::sort_by;

/// Above this tail a mesh is so far off that most large tails are pollution from a few pieces.
const POLLUTED: f64 = 1e-4;
/// A tail that is still [`POLLUTED`] after this many halvings belongs to a singularity that will not go away.
pub(crate) const HOPELESS_DEPTH: i32 = 120;
/// The exception is a tail that shrinks at least like that of x to this power.
const WEAKEST_POWER: f64 = 0.045;
/// Enough for x^(1/4) to 250 digits.
const MAX_DEPTH: i32 = 3400;

/// Why a piece, with this center, cannot be halved.
pub(crate) enum Refusal {
    /// The number type has no room.
    NoRoom(f64),
    /// Halving does not help.
    Hopeless(f64),
}

/// What the last refinements did.
#[derive(Default)]
pub(crate) struct Trend {
    /// The rough pieces at anchors: place and side, depth, and log₂ of the excess.
    ends: Vec<((f64, i32), i32, f64)>,
    /// Refinements in a row that added little to a large, polluted mesh.
    slow_rounds: usize,
}

/// How far each piece is from resolved.
pub(crate) struct Tails {
    /// The largest tail on each piece, relative to the scale of its unknown.
    relative: Vec<f64>,
    /// The same relative to what is allowed; above 1 the piece is to be halved.
    excess: Vec<f64>,
    /// Whether the coefficients behind that tail hardly decay, so that one halving will not do.
    is_rough: Vec<bool>,
}

impl<T: Real> Space<T> {
    /// What the last two coefficients of an unknown add to it on a piece.
    #[inline]
    pub(crate) fn tail<S: Scalar<Real = T>>(&self, block: &[S], half: T, unknown: usize) -> T {
        let (order, last) = (self.layout.orders[unknown], self.layout.points - 1);
        let (coefficients, bounds) =
            (&block[self.layout.coefficients_of(unknown)], &self.reference.bounds[order]);
        (coefficients[last].abs_sum() * bounds[last] + coefficients[last - 1].abs_sum() * bounds[last - 1])
            * super::space::power(half, order)
    }

    /// The highest derivative of an unknown at the left (0) or the right (1) end of a piece.
    pub(crate) fn top_at<S: Scalar<Real = T>>(&self, x: &[S], piece: usize, unknown: usize, end: usize) -> S {
        let series = self.block(x, piece)[self.layout.coefficients_of(unknown)].iter().enumerate();
        series.map(|(l, &c)| if end == 0 && l % 2 == 1 { -c } else { c }).sum()
    }

    /// What a jump or kink that the mesh does not know of, on a piece or hidden at its ends, can do to an unknown.
    ///
    /// Its tail understates that: the error in the highest state is carried over the whole interval.
    fn hidden_error(&self, x: &[T], piece: usize, unknown: usize) -> T {
        let (layout, mesh) = (&self.layout, &self.mesh);
        let series = |piece| &self.block(x, piece)[layout.coefficients_of(unknown)];
        let last_of = |piece| largest(&series(piece)[layout.points - 2..]);
        let mut roughness = if last_of(piece) > largest(&series(piece)[1..]) * T::from_f64(1e-4) {
            last_of(piece)
        } else {
            T::zero()
        };
        for node in [piece, piece + 1]
            .into_iter()
            .filter(|&node| !mesh.anchored[node] && node > 0 && node < self.pieces())
        {
            let ends = [self.top_at(x, node - 1, unknown, 1), self.top_at(x, node, unknown, 0)];
            let jump = (ends[0] - ends[1]).abs();
            if jump
                > (last_of(node - 1) + last_of(node)) * T::from_int(100)
                    + largest(&ends) * T::epsilon().ldexp(12)
            {
                roughness = roughness.max(jump / T::from_usize(layout.points));
            }
        }
        let reach = (0..layout.orders[unknown])
            .map(|k| if k == 0 { mesh.half_width(piece) } else { mesh.length() / T::from_usize(k) });
        roughness * reach.product::<T>() / T::from_usize(layout.points)
    }
}

impl Tails {
    pub(crate) fn new(pieces: usize) -> Self {
        Self { relative: vec![0.0; pieces], excess: vec![0.0; pieces], is_rough: vec![false; pieces] }
    }

    /// Takes in the tails of `x`, which are to be below `tolerance` times their `scales`, or no more than rounding
    /// leaves: `noise` is the response to it.
    pub(crate) fn include<T: Real, S: Scalar<Real = T>>(
        &mut self,
        space: &Space<T>,
        x: &[S],
        (scales, tolerance): (&[T], T),
        noise: Option<&[S]>,
    ) {
        self.include_errors(space, x, (scales, tolerance), &|piece, unknown| {
            let half = space.mesh.half_width(piece);
            let tail = space.tail(space.block(x, piece), half, unknown);
            let floor = noise
                .map_or(T::zero(), |noise| space.tail(space.block(noise, piece), half, unknown).ldexp(2));
            if tail > floor { tail } else { T::zero() }
        });
    }

    /// Takes in what unseen jumps could do, for equations that may have them.
    pub(crate) fn include_jumps<T: Real>(
        &mut self,
        space: &Space<T>,
        x: &[T],
        goal: (&[T], T),
        noise: Option<&[T]>,
    ) {
        self.include_errors(space, x, goal, &|piece, unknown| {
            let error = space.hidden_error(x, piece, unknown);
            if noise.is_none_or(|noise| error > space.hidden_error(noise, piece, unknown).ldexp(2)) {
                error
            } else {
                T::zero()
            }
        });
    }

    fn include_errors<T: Real, S: Scalar<Real = T>>(
        &mut self,
        space: &Space<T>,
        x: &[S],
        (scales, tolerance): (&[T], T),
        error: &dyn Fn(usize, usize) -> T,
    ) {
        let layout = &space.layout;
        for piece in 0..space.pieces() {
            for (unknown, &scale) in scales[..layout.unknowns()].iter().enumerate() {
                let relative = error(piece, unknown) / scale;
                let excess = (relative / tolerance).to_f64();
                if excess > self.excess[piece] {
                    let series = &space.block(x, piece)[layout.coefficients_of(unknown)];
                    self.is_rough[piece] =
                        largest(&series[layout.points - 2..]) > largest(&series[1..]) * T::from_f64(1e-3);
                    (self.relative[piece], self.excess[piece]) = (relative.to_f64(), excess);
                }
            }
        }
    }

    pub(crate) fn worst(&self) -> f64 {
        largest(&self.relative)
    }

    pub(crate) fn worst_excess(&self) -> f64 {
        largest(&self.excess)
    }

    pub(crate) fn is_polluted(&self) -> bool {
        self.worst() > POLLUTED
    }

    pub(crate) fn are_met(&self) -> bool {
        self.worst_excess() <= 1.0
    }

    /// The pieces that are to be halved now.
    fn chosen<T: Real>(&self, space: &Space<T>) -> Vec<usize> {
        let mut unmet: Vec<usize> = (0..space.pieces()).filter(|&piece| self.excess[piece] > 1.0).collect();
        if self.is_polluted() {
            // The source of the pollution is a large tail on a narrow piece.
            let score = |piece: usize| self.relative[piece].log2() + 2.0 * f64::from(space.mesh.depth(piece));
            let mut scored: Vec<(f64, usize)> = unmet.iter().map(|&piece| (score(piece), piece)).collect();
            sort_by(&mut scored, |score| -score.0);
            let near_the_worst = scored.partition_point(|entry| entry.0 >= scored[0].0 - 10_f64.log2());
            // On a large mesh the trouble is everywhere, and small steps would cost quadratic time.
            let least = space.pieces().saturating_sub(40) / 2;
            unmet = scored.into_iter().take(near_the_worst.max(least)).map(|entry| entry.1).collect();
        }
        unmet
    }

    /// The argument of [`Space::refined`] that does most for these tails.
    pub(crate) fn cuts<T: Real>(&self, space: &Space<T>) -> Result<Vec<i32>, Refusal> {
        self.cuts_with(space, &mut Trend::default())
    }

    /// The same, but a singular end is graded at once as far as the `trend` of its tail says that it must be.
    pub(crate) fn cuts_with<T: Real>(
        &self,
        space: &Space<T>,
        trend: &mut Trend,
    ) -> Result<Vec<i32>, Refusal> {
        let (mesh, earlier) = (&space.mesh, std::mem::take(&mut trend.ends));
        let mut cuts = vec![0; space.pieces()];
        for piece in self.chosen(space) {
            let (depth, room) = (mesh.depth(piece), room_to_halve(mesh, piece, self.relative[piece])?);
            let side = i32::from(mesh.anchored[piece + 1]) - i32::from(mesh.anchored[piece]);
            if side == 0 || !self.is_rough[piece] {
                cuts[piece] = 1;
                continue;
            }
            let (end, bits) =
                ((mesh.nodes[piece + usize::from(side > 0)].to_f64(), side), self.excess[piece].log2());
            let rate = earlier
                .iter()
                .find(|old| old.0 == end && old.1 < depth)
                .map(|old| (old.2 - bits) / f64::from(depth - old.1));
            let levels = match rate {
                Some(rate) if rate > WEAKEST_POWER && depth >= 6 && self.relative[piece] < 1e-2 => {
                    // The check on the halved mesh asks for a little more than the tail does.
                    (((bits + 3.0) / rate).ceil() as i32).min(2 * depth)
                }
                _ => (depth / 2).clamp(1, 4).max(depth / 8).min(bits as i32 + 1),
            };
            cuts[piece] = side * levels.min(room);
            trend.ends.push((end, depth, bits));
        }
        let chosen = || (0..space.pieces()).filter(|&piece| cuts[piece] != 0);
        let is_slow = self.is_polluted() && space.pieces() > 400 && 8 * chosen().count() < space.pieces();
        trend.slow_rounds = if is_slow { trend.slow_rounds + 1 } else { 0 };
        if trend.slow_rounds > 3 {
            // Trouble that moves as a front would take quadratic time, so the wide, rough pieces ahead of it are halved too.
            let depth = chosen().map(|piece| mesh.depth(piece)).max().unwrap_or(0);
            (0..space.pieces())
                .filter(|&piece| self.is_rough[piece] && mesh.depth(piece) < depth.min(20))
                .for_each(|piece| cuts[piece] = 1);
        }
        Ok(cuts)
    }
}

/// The pieces next to a singularity, where halving shrinks the error only by a factor q near 1.
pub(crate) struct SlowEnds {
    /// Each piece, with -1 or 1 for the end that is singular, and its q.
    ends: Vec<(usize, i32, f64)>,
}

impl SlowEnds {
    /// A q below this is the mark of a smooth function.
    const SMOOTH: f64 = 0.02;

    /// Compares the tails of a solution with those on the halved mesh, where rounding causes `noise`.
    pub(crate) fn new<T: Real>(
        (coarse, x): (&Space<T>, &[T]),
        (fine, y): (&Space<T>, &[T]),
        noise: &[T],
    ) -> Self {
        let (layout, mut ends) = (&coarse.layout, vec![]);
        let tail = |space: &Space<T>, x: &[T], piece: usize, unknown| {
            space.tail(space.block(x, piece), space.mesh.half_width(piece), unknown)
        };
        for (piece, side) in (0..coarse.pieces()).flat_map(|piece| [(piece, 0), (piece, 1)]) {
            let child = 2 * piece + side;
            let ratio_of = |unknown: usize| {
                let (series, halved) =
                    (&fine.block(y, child)[layout.coefficients_of(unknown)], tail(fine, y, child, unknown));
                let is_noise = halved <= tail(fine, noise, child, unknown).ldexp(4);
                let has_decayed =
                    largest(&series[layout.points - 2..]) <= largest(&series[1..]) * T::from_f64(1e-9);
                let ratio = if is_noise || has_decayed {
                    0.0
                } else {
                    (halved / tail(coarse, x, piece, unknown).max(halved)).to_f64()
                };
                // An error in a derivative is carried over the whole interval, so the highest bounded one decides.
                (1..layout.orders[unknown])
                    .fold(ratio, |ratio, _| if ratio < 0.505 { 2.0 * ratio } else { ratio })
            };
            let ratios = (0..layout.unknowns()).filter(|_| coarse.mesh.anchored[piece + side]).map(ratio_of);
            let ratio = ratios.fold(0.0, f64::max).min(0.98);
            if ratio > Self::SMOOTH {
                ends.push((piece, 2 * side as i32 - 1, ratio));
            }
        }
        Self { ends }
    }

    pub(crate) fn exist(&self) -> bool {
        !self.ends.is_empty()
    }

    /// The error that is left over the change on halving: twice the rest of a geometric series, and at least 1.
    pub(crate) fn factor(&self) -> f64 {
        self.ends.iter().map(|&(_, _, ratio)| 2.0 * ratio / (1.0 - ratio)).fold(1.0, f64::max)
    }

    /// The cuts that shrink the error by the factor `excess`, or go a good part of the way.
    pub(crate) fn cuts<T: Real>(&self, space: &Space<T>, excess: f64) -> Result<Vec<i32>, Refusal> {
        let (mesh, mut cuts) = (&space.mesh, vec![0; space.pieces()]);
        for &(piece, side, ratio) in &self.ends {
            let room = room_to_halve(mesh, piece, 0.0)?;
            let needed = ((2.0 * excess).ln() / -ratio.ln()).ceil() as i32;
            cuts[piece] = side * needed.min(mesh.depth(piece).max(8)).min(room).max(1);
        }
        Ok(cuts)
    }
}

/// How often a piece with this relative tail may still be halved, if at all.
fn room_to_halve<T: Real>(mesh: &Mesh<T>, piece: usize, tail: f64) -> Result<i32, Refusal> {
    let (depth, near) = (mesh.depth(piece), mesh.nodes[piece + usize::from(!mesh.anchored[piece])].to_f64());
    if depth > MAX_DEPTH
        || (depth > HOPELESS_DEPTH && tail > POLLUTED.max((-WEAKEST_POWER * f64::from(depth)).exp2()))
    {
        return Err(Refusal::Hopeless(near));
    }
    // One more halving is kept for the check of the result.
    Some(mesh.room(piece) - 1).filter(|&room| room > 0).ok_or(Refusal::NoRoom(near))
}
