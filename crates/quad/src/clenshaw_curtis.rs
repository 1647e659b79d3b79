//! The Clenshaw-Curtis rule.

use polyspec_polys::Interval;
use polyspec_polys::transform::{chebyshev_extrema, cosine_transform};
use polyspec_scalar::Real;

use crate::rule::check_count;
use crate::{MAX_NODES, QuadError, Rule};

/// The most nodes where the cosine transform costs O(n²).
const MAX_QUADRATIC_NODES: usize = 1 << 14;

/// The `n`-point rule for ∫ f dx that integrates the interpolant at Chebyshev's extrema, the ends included.
///
/// Exact through degree n - 1. Costs O(n log n) in `f64`, and in wider types when n - 1 is a power of two;
/// otherwise O(n²). The error of each weight is a few epsilons of the largest one.
///
/// # Errors
/// If `n` is below 2 or above [`MAX_NODES`], or above 16,384 where the cost is quadratic.
pub fn clenshaw_curtis<T: Real>(interval: Interval<T>, n: usize) -> Result<Rule<T>, QuadError> {
    let degree = n.saturating_sub(1);
    let is_fast = T::BITS == f64::MANTISSA_DIGITS || degree.is_power_of_two();
    check_count(n, 2, if is_fast { MAX_NODES } else { MAX_QUADRATIC_NODES })?;
    let moment = |k: i64| if k % 2 == 0 { T::from_ratio(2, 1 - k * k) } else { T::zero() };
    let sums = cosine_transform(&(0..n as i64).map(moment).collect::<Vec<_>>());
    let scale = interval.length() / T::from_usize(degree);
    let mut weights: Vec<T> = (0..n).map(|j| sums[j.min(degree - j)] * scale).collect();
    // The end weights are O(n⁻²), which the transform would give only to an absolute accuracy.
    weights[0] = interval.radius() / T::from_usize(degree * degree - n % 2);
    weights[degree] = weights[0];
    Ok(Rule::joined(chebyshev_extrema(interval, n), weights))
}
