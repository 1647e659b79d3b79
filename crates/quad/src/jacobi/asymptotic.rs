//! Large Gauss-Jacobi rules in `f64`, from the phase function, in SIMD lanes.
//!
//! With u = sin²(θ/2), the Liouville form of Jacobi's equation is v″ + (ρ² + q) v = 0, where ρ = n + (near + far + 1)/2
//! and q = A csc²(θ/2) + B sec²(θ/2), A = (1/4 - near²)/4, B = (1/4 - far²)/4. Its phase ψ has the WKB expansion
//! ψ′ = ρ + q/(2ρ) - (q² + q″)/(8ρ³) + …, which integrates in closed form. Zero k lies at ψ = (k + near/2 - 1/4) π and
//! has the weight π u^(near + 1/2) (1 - u)^(far + 1/2)/ψ′. The zeros too near an end for that are marched to.

use std::f64::consts::PI;

use polyspec_polys::{Family, Interval, Jacobi};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::march::March;

/// The first term left out is about (max(1, |near|)/ρθ)⁶, which is below rounding beyond this many zeros.
const EDGE_ZEROS: f64 = 160.0;
/// Up to this, the integral of the weight on [0, 1] is well within range.
const MAX_PARAMETER: f64 = 100.0;
/// The nodes of one task: enough to pay for handing it to another thread, and few enough to stay in its cache.
const NODES_PER_TASK: usize = 1 << 13;

fn edge_count(near: f64) -> usize {
    (EDGE_ZEROS * near.abs().max(1.0)) as usize
}

pub(super) fn applies(n: usize, alpha: f64, beta: f64) -> bool {
    alpha.max(beta) <= MAX_PARAMETER && n / 2 > edge_count(alpha).max(edge_count(beta))
}

/// Fills in a [`UnitRule`](super::UnitRule), and returns how many distances are from the lower end.
pub(super) fn fill(alpha: f64, beta: f64, distances: &mut [f64], weights: &mut [f64]) -> Option<usize> {
    let n = distances.len();
    let lower_count = n.div_ceil(2);
    let scale = PI / Jacobi::new(alpha, beta).ok()?.on(Interval::unit()).mass()?;
    let ((lower_distances, upper_distances), (lower_weights, upper_weights)) =
        (distances.split_at_mut(lower_count), weights.split_at_mut(lower_count));
    Side { n, near: beta, far: alpha, scale }.fill(lower_distances, lower_weights)?;
    for (upper, lower) in [(&mut *upper_distances, lower_distances), (&mut *upper_weights, lower_weights)] {
        if alpha == beta {
            upper.iter_mut().rev().zip(lower).for_each(|(mirrored, entry)| *mirrored = *entry);
        }
    }
    if alpha != beta {
        Side { n, near: alpha, far: beta, scale }.fill(upper_distances, upper_weights)?;
        upper_distances.reverse();
        upper_weights.reverse();
    }
    Some(lower_count)
}

/// The zeros counted from one end.
#[derive(Clone, Copy)]
struct Side {
    n: usize,
    near: f64,
    far: f64,
    /// π over the integral of the weight.
    scale: f64,
}

impl Side {
    fn fill(self, distances: &mut [f64], weights: &mut [f64]) -> Option<()> {
        let edge = edge_count(self.near);
        let run = |(task, (distances, weights)): (usize, (&mut [f64], &mut [f64]))| {
            self.expand(Arch::new(), edge + task * NODES_PER_TASK, distances, weights);
        };
        let (inner_distances, inner_weights) = (&mut distances[edge..], &mut weights[edge..]);
        if inner_distances.len() <= NODES_PER_TASK {
            run((0, (inner_distances, inner_weights)));
        } else {
            let tasks = inner_distances
                .par_chunks_mut(NODES_PER_TASK)
                .zip(inner_weights.par_chunks_mut(NODES_PER_TASK));
            tasks.enumerate().for_each(run);
        }

        // One zero is found both ways, which fixes the scale of the march.
        let mut march = March::new(self.n, self.near, self.far);
        let (shared, zeros) = march.first_zeros(edge + 1)?.split_last()?;
        let scale = weights[edge] / shared.weight;
        for (k, zero) in zeros.iter().enumerate() {
            (distances[k], weights[k]) = (zero.distance, zero.weight_over(shared.power) * scale);
        }
        Some(())
    }

    /// The zeros that follow the first `skipped`.
    fn expand(self, arch: Arch, skipped: usize, distances: &mut [f64], weights: &mut [f64]) {
        arch.dispatch(Kernel { side: self, skipped, distances, weights });
        if self.near != 0.0 || self.far != 0.0 {
            for (weight, &u) in weights.iter_mut().zip(&*distances) {
                *weight *= u.powf(self.near) * (1.0 - u).powf(self.far);
            }
        }
    }
}

struct Kernel<'a> {
    side: Side,
    skipped: usize,
    distances: &'a mut [f64],
    weights: &'a mut [f64],
}

impl WithSimd for Kernel<'_> {
    type Output = ();

    /// The loop has no branch or call, so the compiler spreads it over the lanes of whichever unit is chosen.
    #[inline(always)]
    fn with_simd<V: Simd>(self, _: V) {
        let Side { n, near, far, scale } = self.side;
        let rho = n as f64 + 0.5 * (near + far + 1.0);
        let (a, b) = (0.25 * (0.25 - near * near), 0.25 * (0.25 - far * far));
        let (spacing, second, fourth) = (PI / rho, 0.5 / rho.powi(2), 0.125 / rho.powi(4));
        let (first, middle) = (self.skipped as f64 + 1.0, 0.5 * (n as f64 + 1.0));
        for (i, (distance, weight)) in self.distances.iter_mut().zip(self.weights).enumerate() {
            let k = first + f64::from(i as i32);
            // The leading term of θ, and π/2 minus it.
            let theta = (k + (0.5 * near - 0.25)) * spacing;
            let complement = ((middle - k) + 0.25 * (far - near)) * spacing;

            let (sine, cosine) = (sin(0.5 * theta), sin(0.25 * PI + 0.5 * complement));
            let reciprocal = 1.0 / (sine * cosine);
            let (cot, tan) = (cosine * cosine * reciprocal, sine * sine * reciprocal);
            let (left, right) = (a * (1.0 + cot * cot), b * (1.0 + tan * tan));
            let q = left + right;
            let q_slope = right * tan - left * cot;
            let q_curvature = left * (0.5 + 1.5 * cot * cot) + right * (0.5 + 1.5 * tan * tan);
            let q_integral = 2.0 * (b * tan - a * cot);
            let square_integral = 2.0
                * (b * b * tan * (1.0 + tan * tan * THIRD) - a * a * cot * (1.0 + cot * cot * THIRD))
                + 4.0 * a * b * (tan - cot);
            let shift = fourth * (square_integral + q_slope) - second * q_integral * (1.0 - second * q);
            let frequency = 1.0 + (second * (q + q_slope * shift) - fourth * (q * q + q_curvature));

            // Near the middle, the sine of the complement keeps the digits of a node that is near 0 in [-1, 1].
            let (by_angle, by_complement) = (sin(0.5 * (theta + shift)), 0.5 - 0.5 * sin(complement - shift));
            let u = if theta < 1.0 { by_angle * by_angle } else { by_complement };
            *distance = u;
            *weight = scale * (u * (1.0 - u)).sqrt() / (rho * frequency);
        }
    }
}

const THIRD: f64 = 1.0 / 3.0;

/// (-1)ᵏ/(2k + 1)! for k = 1..=10.
const SINE_TERMS: [f64; 10] = {
    let (mut terms, mut factorial, mut k) = ([0.0; 10], 1.0, 1);
    while k <= terms.len() {
        factorial *= -((2 * k * (2 * k + 1)) as f64);
        terms[k - 1] = 1.0 / factorial;
        k += 1;
    }
    terms
};

/// The sine for |x| ≤ π/2, by its Taylor series.
#[inline(always)]
fn sin(x: f64) -> f64 {
    let square = x * x;
    let mut sum = SINE_TERMS[SINE_TERMS.len() - 1];
    for k in (0..SINE_TERMS.len() - 1).rev() {
        sum = sum * square + SINE_TERMS[k];
    }
    x + x * square * sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_portable_kernel_matches_the_native_one() {
        let side = Side { n: 1001, near: 0.3, far: -0.7, scale: 1.0 };
        let [portable, native] = [Arch::Scalar, Arch::new()].map(|arch| {
            let (mut distances, mut weights) = (vec![0.0; 301], vec![0.0; 301]);
            side.expand(arch, 200, &mut distances, &mut weights);
            (distances, weights)
        });
        assert_eq!(portable, native);
    }
}
