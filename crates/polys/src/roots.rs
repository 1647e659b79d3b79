//! Real roots by subdivision and Rolle's theorem.
//!
//! A Chebyshev series whose constant term outweighs the others has no root. The interval is split until that holds
//! for a low derivative; the roots of each derivative then bracket those of the one before. Unlike the eigenvalues
//! of a colleague matrix this needs no threshold on imaginary parts, and keeps multiple roots.

use polyspec_scalar::Real;

use crate::basis::largest;
use crate::error::check_entries;
use crate::transform::{chebyshev_coefficients, chebyshev_extrema};
use crate::{Basis, Interval, Jacobi, PolyError};

/// A piece is split rather than differentiated more often than this.
const MOST_DERIVATIVES: usize = 4;
/// Pieces are not halved more often than this; a piece so short is then differentiated as often as it takes.
const MOST_SPLITS: usize = 24;

/// The values of the polynomial at some points.
type Sampler<'a, T> = &'a dyn Fn(&[T]) -> Vec<T>;

pub(crate) fn roots<T: Real>(
    interval: Interval<T>,
    degree: usize,
    sampler: Sampler<T>,
) -> Result<Vec<T>, PolyError> {
    let whole = expand(interval, degree, sampler);
    check_entries("coefficient", &whole)?;
    // Rounding errors in the terms, and in x, which the slope of term k magnifies about k times.
    let reach = T::one() + interval.center().abs() / interval.radius();
    let sizes =
        whole.iter().enumerate().map(|(k, c)| c.abs() * (T::from_int(8) + T::from_usize(2 * k) * reach));
    let noise = T::epsilon() * sizes.sum::<T>();
    let mut candidates = Vec::new();
    search(interval, whole, noise, 0, &mut candidates);

    let is_noise = |x: T| sampler(&[x])[0].abs() <= noise.ldexp(2);
    let joined =
        |&left: &T, &right: &T| [3, 5].iter().all(|&n| is_noise(left + (right - left) * T::from_ratio(n, 7)));
    let merge = |cluster: &[T]| {
        let (lower, upper) = (cluster[0], cluster[cluster.len() - 1]);
        if upper - lower > interval.length().ldexp(-4) {
            return Err(PolyError::RootsNotIsolated { lower: lower.to_f64(), upper: upper.to_f64() });
        }
        Ok(lower + (upper - lower).ldexp(-1))
    };
    candidates.chunk_by(joined).map(merge).collect()
}

fn expand<T: Real>(interval: Interval<T>, degree: usize, sampler: Sampler<T>) -> Vec<T> {
    chebyshev_coefficients(&sampler(&chebyshev_extrema(interval, degree + 1)))
}

fn search<T: Real>(piece: Interval<T>, mut series: Vec<T>, noise: T, splits: usize, found: &mut Vec<T>) {
    if largest(&series) <= noise.ldexp(-2) {
        return found.extend([piece.lower(), piece.upper()]);
    }
    if has_no_root(&series, noise) {
        return;
    }
    series.truncate(series.iter().rposition(|c| c.abs() > noise.ldexp(-5)).map_or(1, |last| last + 1));
    let halves = Interval::new(piece.lower(), piece.center())
        .and_then(|lower| Ok([lower, Interval::new(piece.center(), piece.upper())?]));
    let mut chain = vec![series];
    while chain[chain.len() - 1].len() > 1 && !has_no_root(&chain[chain.len() - 1], noise) {
        if let Ok(halves) = halves
            && chain.len() > MOST_DERIVATIVES
            && splits < MOST_SPLITS
        {
            let sampler = |points: &[T]| {
                let mut sums = points.to_vec();
                Jacobi::chebyshev().on(piece).sum_many(&chain[0], points, &mut sums);
                sums
            };
            for half in halves {
                search(half, expand(half, chain[0].len() - 1, &sampler), noise, splits + 1, found);
            }
            return;
        }
        chain.push(Jacobi::chebyshev().derivative(&chain[chain.len() - 1]));
    }
    let mut roots = Vec::new();
    for (order, pair) in chain.windows(2).enumerate().rev() {
        roots =
            between_turning_points(&pair[0], &pair[1], &roots, if order == 0 { noise } else { T::zero() });
    }
    if chain.len() == 1 && !has_no_root(&chain[0], noise) {
        roots = vec![-T::one(), T::one()];
    }
    found.extend(roots.into_iter().map(|t| piece.from_reference(t)));
}

fn has_no_root<T: Real>(series: &[T], noise: T) -> bool {
    series[0].abs() > series[1..].iter().map(|c| c.abs()).sum::<T>() + noise
}

/// The roots in [-1, 1] of a series that is monotone between its turning points.
fn between_turning_points<T: Real>(series: &[T], slope: &[T], turning_points: &[T], noise: T) -> Vec<T> {
    let points = [&[-T::one()], turning_points, &[T::one()]].concat();
    let values: Vec<T> = points.iter().map(|&t| Jacobi::chebyshev().sum(series, t)).collect();
    let sign = |i: usize| if values[i].abs() <= noise { T::zero() } else { values[i].sign() };
    let mut roots = Vec::new();
    for i in 0..points.len() {
        if sign(i).is_zero() {
            roots.push(points[i]);
        } else if i + 1 < points.len() && sign(i + 1) == -sign(i) {
            roots.push(bracketed_newton(series, slope, points[i], points[i + 1], sign(i)));
        }
    }
    roots
}

/// Newton's method, with a bisection whenever a step would leave the bracket or fails to halve.
fn bracketed_newton<T: Real>(series: &[T], slope: &[T], mut lower: T, mut upper: T, sign_at_lower: T) -> T {
    let chebyshev = Jacobi::chebyshev();
    let (mut t, mut last_step) = ((lower + upper).ldexp(-1), upper - lower);
    for _ in 0..4 * T::BITS {
        let value = chebyshev.sum(series, t);
        *(if value.sign() == sign_at_lower { &mut lower } else { &mut upper }) = t;
        let newton = t - value / chebyshev.sum(slope, t);
        let step = (newton - t).abs();
        if value.is_zero() || step <= T::epsilon() || upper - lower <= T::epsilon() {
            break;
        }
        let is_sound = lower < newton && newton < upper && step.ldexp(1) <= last_step;
        let next = if is_sound { newton } else { (lower + upper).ldexp(-1) };
        (t, last_step) = (next, (next - t).abs());
    }
    t
}
