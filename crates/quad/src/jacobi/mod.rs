//! Rules for the Jacobi weight, in O(n).
//!
//! Each node is found as its distance from the nearer end of [0, 1]. The weights depend on that distance, and
//! would lose up to half their digits if it were formed from a rounded node.

mod asymptotic;
mod march;

use polyspec_polys::{End, Interval};
use polyspec_scalar::Real;

use crate::rule::compensated_sum;
use crate::{QuadError, Rule};
use march::{March, Zero};

/// Beyond this, the nodes crowd so closely that `f64` leaves the weights under 11 digits.
const MAX_PARAMETER: f64 = 1e9;

pub(crate) fn check_parameters<T: Real>(alpha: T, beta: T) -> Result<(), QuadError> {
    if !(alpha > -T::one() && beta > -T::one()) {
        Err(QuadError::NotIntegrable { alpha: alpha.to_f64(), beta: beta.to_f64() })
    } else if alpha.max(beta) > T::from_f64(MAX_PARAMETER) {
        Err(QuadError::ParameterTooLarge { alpha: alpha.to_f64(), beta: beta.to_f64(), limit: MAX_PARAMETER })
    } else {
        Ok(())
    }
}

/// A rule for (1 - v)^α v^β on [0, 1], nodes ascending, with weights that sum to 1.
pub(crate) struct UnitRule<T> {
    /// The distances, then the weights. A distance is v for the first `lower_count` nodes, and 1 - v for the rest.
    entries: Vec<T>,
    lower_count: usize,
}

impl<T: Real> UnitRule<T> {
    pub(crate) fn gauss(n: usize, alpha: T, beta: T) -> Result<Self, QuadError> {
        let mut rule = Self { entries: vec![T::zero(); 2 * n], lower_count: 0 };
        if n == 0 {
            return Ok(rule);
        }
        let lower_count = if let Some(entries) = T::as_f64_slice_mut(&mut rule.entries)
            && asymptotic::applies(n, alpha.to_f64(), beta.to_f64())
        {
            let (distances, weights) = entries.split_at_mut(n);
            asymptotic::fill(alpha.to_f64(), beta.to_f64(), distances, weights)
        } else {
            rule.fill_by_marching(alpha, beta)
        };
        rule.lower_count = lower_count.ok_or(QuadError::NodesNotSeparated { count: n })?;
        Ok(rule)
    }

    /// Marches from each end to the middle, where the two solutions are scaled to agree.
    fn fill_by_marching(&mut self, alpha: T, beta: T) -> Option<usize> {
        let n = self.entries.len() / 2;
        let (mut lower, mut upper) = (March::new(n, beta, alpha), March::new(n, alpha, beta));
        let mut zeros: Vec<Zero<T>> = Vec::with_capacity(n);
        let lower_count;
        if alpha == beta {
            lower_count = n.div_ceil(2);
            zeros.extend_from_slice(lower.first_zeros(lower_count)?);
            zeros.extend_from_within(..n / 2);
            if n % 2 == 1 {
                zeros[n / 2].distance = T::from_f64(0.5);
            }
        } else {
            lower.run_to_middle()?;
            lower_count = lower.found();
            zeros.extend_from_slice(lower.first_zeros(lower_count)?);
            zeros.extend_from_slice(upper.first_zeros(n - lower_count)?);
            if 0 < lower_count && lower_count < n {
                let ((size, power), (upper_size, upper_power)) =
                    (lower.run_to_middle()??, upper.run_to_middle()??);
                for zero in &mut zeros[lower_count..] {
                    zero.weight *= upper_size / size;
                    zero.power += upper_power - power;
                }
            }
        }
        zeros[lower_count..].reverse();
        let top = zeros.iter().map(|zero| zero.power + i64::from(zero.weight.exponent())).max()?;
        let (distances, weights) = self.entries.split_at_mut(n);
        for ((distance, weight), zero) in distances.iter_mut().zip(&mut *weights).zip(&zeros) {
            *distance = zero.distance;
            *weight = zero.weight_over(top);
        }
        let scale = compensated_sum(weights.iter().copied()).recip();
        weights.iter_mut().for_each(|weight| *weight *= scale);
        scale.is_finite().then_some(lower_count)
    }

    /// The inner nodes are Gauss's for the weight times the distance from each fixed end.
    pub(crate) fn with_ends(n: usize, alpha: T, beta: T, ends: &[End]) -> Result<Self, QuadError> {
        let one = T::one();
        let (has_lower, has_upper) = (ends.contains(&End::Lower), ends.contains(&End::Upper));
        let inner = n - ends.len();
        let (inner_alpha, inner_beta) =
            (if has_upper { alpha + one } else { alpha }, if has_lower { beta + one } else { beta });
        let excess = (alpha + one) + (beta + one);
        // The means of v and 1 - v, where that end is fixed, and of the product of the two.
        let lower_mean = if has_lower { (beta + one) / excess } else { one };
        let upper_mean = if has_upper { (alpha + one) / excess } else { one };
        let mean =
            lower_mean * upper_mean * if has_lower && has_upper { excess / (excess + one) } else { one };

        let mut rule = Self::gauss(inner, inner_alpha, inner_beta)?;
        let (distances, weights) = rule.entries.split_at_mut(inner);
        for (i, (&near, weight)) in distances.iter().zip(weights).enumerate() {
            let (from_lower, from_upper) =
                if i < rule.lower_count { (near, one - near) } else { (one - near, near) };
            *weight *=
                mean / (if has_lower { from_lower } else { one } * if has_upper { from_upper } else { one });
        }
        if has_lower {
            rule.entries.insert(inner, upper_mean * radau_end_weight(inner, beta, inner_alpha));
            rule.entries.insert(0, T::zero());
            rule.lower_count += 1;
        }
        if has_upper {
            rule.entries.insert(n - 1, T::zero());
            rule.entries.push(lower_mean * radau_end_weight(inner, alpha, inner_beta));
        }
        Ok(rule)
    }

    /// The rule on an interval, with weights that sum to `total`.
    pub(crate) fn place(self, interval: Interval<T>, total: T) -> Rule<T> {
        let (count, Self { mut entries, lower_count }) = (self.entries.len() / 2, self);
        let (nodes, weights) = entries.split_at_mut(count);
        let (lower, upper) = nodes.split_at_mut(lower_count);
        let length = interval.length();
        lower.iter_mut().for_each(|x| *x = interval.lower() + length * *x);
        upper.iter_mut().for_each(|x| *x = interval.upper() - length * *x);
        weights.iter_mut().for_each(|weight| *weight *= total);
        Rule { entries }
    }
}

/// The normalized weight of the fixed node beside m free ones: Π k (k + far) / ((k + near + 1)(k + far + near + 1))
/// over k = 1..=m, where `near` is the exponent at that end.
fn radau_end_weight<T: Real>(m: usize, near: T, far: T) -> T {
    let gap = near + T::one();
    // A factor near 1 is applied as a small decrement; otherwise the rounding of k + gap, which is the same for
    // many k in a row, would add up.
    let shrink =
        |weight: T, k: T| if gap < k { weight - weight * gap / (k + gap) } else { weight * k / (k + gap) };
    (1..=m).map(T::from_usize).fold(T::one(), |weight, k| shrink(shrink(weight, k), k + far))
}
