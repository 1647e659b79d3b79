//! The largest distance between two shapes.

use ndarray::{Array2, s};
use polyspec_polys::Interval;
use polyspec_polys::transform::chebyshev_extrema;
use polyspec_scalar::Real;

use crate::sort::sort_by;

/// A near-best fit has many peaks of like height. So many of the highest are climbed.
const PEAKS: usize = 24;
/// Steps in one climb. Each moves or halves the stride.
const CLIMB_STEPS: usize = 200;

pub(super) fn distance<T: Real>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).map(|(&a, &b)| a - b).fold(T::zero(), T::hypot)
}

/// The maximum of `f` on the unit square, from a grid that is densest at the sides, where errors peak.
pub(super) fn maximum<T: Real>(counts: [usize; 2], f: &dyn Fn([T; 2]) -> T) -> T {
    let axes = counts.map(|count| chebyshev_extrema(Interval::<T>::unit(), count));
    let grid = Array2::from_shape_fn(counts, |(i, j)| f([axes[0][i], axes[1][j]]));
    let around = |axis: usize, i: usize| i.saturating_sub(1)..counts[axis].min(i + 2);
    let is_peak = |&((i, j), &height): &((usize, usize), &T)| {
        grid.slice(s![around(0, i), around(1, j)]).iter().all(|&other| other <= height)
    };
    let mut peaks: Vec<_> = grid.indexed_iter().filter(is_peak).collect();
    sort_by(&mut peaks, |peak| -*peak.1);
    // A side of the square that is one corner of a triangle repeats its peak.
    peaks.dedup_by(|a, b| a.1 == b.1);
    let spacing =
        |axis: usize, i: usize| axes[axis][around(axis, i).end - 1] - axes[axis][around(axis, i).start];
    let from_peak = |&((i, j), _): &((usize, usize), &T)| {
        climb([axes[0][i], axes[1][j]], [spacing(0, i), spacing(1, j)], f)
    };
    peaks.iter().take(PEAKS).map(from_peak).fold(T::zero(), T::max)
}

/// Compass search. At a smooth peak the height has twice the digits of the position.
fn climb<T: Real>(mut point: [T; 2], mut stride: [T; 2], f: &dyn Fn([T; 2]) -> T) -> T {
    let (mut height, finest) = (f(point), stride[0].ldexp(-24));
    for _ in 0..CLIMB_STEPS {
        let start = point;
        for (axis, sign) in [(0, T::one()), (0, -T::one()), (1, T::one()), (1, -T::one())] {
            let mut trial = point;
            trial[axis] = (point[axis] + sign * stride[axis]).max(T::zero()).min(T::one());
            let trial_height = f(trial);
            if trial_height > height {
                (point, height) = (trial, trial_height);
            }
        }
        if point == start {
            stride = stride.map(|length| length.ldexp(-1));
        }
        if stride[0] < finest {
            break;
        }
    }
    height
}
