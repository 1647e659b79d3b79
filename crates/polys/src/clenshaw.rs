//! Clenshaw's recurrence, at one point and at many.

use polyspec_scalar::{Real, Scalar, Zero};
use pulp::{Arch, Simd, WithSimd};

use crate::family::variable;
use crate::{Domain, Recurrence};

/// Σ cₖ φₖ(t).
#[inline]
pub(crate) fn sum<S: Scalar>(
    step: impl Fn(usize) -> Recurrence<S::Real>,
    coefficients: &[S],
    t: S::Real,
) -> S {
    let Some((&last, rest)) = coefficients.split_last() else { return S::zero() };
    let (mut newer, mut older, mut c) = (last, S::zero(), S::Real::zero());
    for (k, &coefficient) in rest.iter().enumerate().rev() {
        let step = step(k);
        (newer, older) = (coefficient - older.scale(c) + newer.scale(step.a * t + step.b), newer);
        c = step.c;
    }
    newer
}

/// [`sum`] at each of the points; real `f64` series run in SIMD lanes.
pub(crate) fn sum_many<S: Scalar>(
    steps: &[Recurrence<S::Real>],
    domain: Domain<S::Real>,
    coefficients: &[S],
    points: &[S::Real],
    sums: &mut [S],
) {
    if let (Some(coefficients), Some(sums)) = (S::as_f64_slice(coefficients), S::as_f64_slice_mut(sums)) {
        for (sum, &x) in sums.iter_mut().zip(points) {
            *sum = variable(domain, x).to_f64();
        }
        let narrow =
            |s: &Recurrence<S::Real>| Recurrence { a: s.a.to_f64(), b: s.b.to_f64(), c: s.c.to_f64() };
        return sum_in_place(Arch::new(), &steps.iter().map(narrow).collect::<Vec<_>>(), coefficients, sums);
    }
    for (total, &x) in sums.iter_mut().zip(points) {
        *total = sum(|k| steps[k], coefficients, variable(domain, x));
    }
}

/// Replaces each t in `values` by the sum there.
fn sum_in_place(arch: Arch, steps: &[Recurrence<f64>], coefficients: &[f64], values: &mut [f64]) {
    arch.dispatch(Kernel { steps, coefficients, values });
}

struct Kernel<'a> {
    steps: &'a [Recurrence<f64>],
    coefficients: &'a [f64],
    values: &'a mut [f64],
}

impl WithSimd for Kernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<V: Simd>(self, simd: V) {
        // Enough independent vectors to hide the latency of a multiply-add, and few enough to stay in registers.
        let is_chebyshev =
            self.steps.iter().skip(1).all(|&step| step == Recurrence { a: 2.0, b: 0.0, c: 1.0 });
        match (V::REGISTER_COUNT >= 32, is_chebyshev) {
            (true, _) => self.run::<V, 8>(simd, is_chebyshev),
            (false, true) => self.run::<V, 6>(simd, true),
            (false, false) => self.run::<V, 4>(simd, false),
        }
    }
}

impl Kernel<'_> {
    #[inline(always)]
    fn run<V: Simd, const VECTORS: usize>(self, simd: V, is_chebyshev: bool) {
        let Self { steps, coefficients, values } = self;
        let (vectors, tail) = V::as_mut_simd_f64s(values);
        let (blocks, rest) = vectors.as_chunks_mut::<VECTORS>();
        for block in blocks {
            if is_chebyshev {
                chebyshev_block(simd, steps[0], coefficients, block);
            } else {
                general_block(simd, steps, coefficients, block);
            }
        }
        for vector in rest {
            general_block(simd, steps, coefficients, std::array::from_mut(vector));
        }
        for t in tail {
            *t = sum(|k| steps[k], coefficients, *t);
        }
    }
}

#[inline(always)]
fn general_block<V: Simd, const N: usize>(
    simd: V,
    steps: &[Recurrence<f64>],
    coefficients: &[f64],
    block: &mut [V::f64s; N],
) {
    let t = *block;
    let zero = simd.splat_f64s(0.0);
    let (mut newer, mut older, mut minus_c) = ([zero; N], [zero; N], zero);
    for (step, &coefficient) in steps.iter().zip(coefficients).rev() {
        let (a, b, coefficient) =
            (simd.splat_f64s(step.a), simd.splat_f64s(step.b), simd.splat_f64s(coefficient));
        for i in 0..N {
            let rest = simd.mul_add_e_f64s(minus_c, older[i], coefficient);
            older[i] = newer[i];
            newer[i] = simd.mul_add_e_f64s(simd.mul_add_e_f64s(a, t[i], b), newer[i], rest);
        }
        minus_c = simd.splat_f64s(-step.c);
    }
    *block = newer;
}

/// All four kinds share φₖ₊₁ = 2t φₖ - φₖ₋₁ after the first step: one multiply-add and one subtraction a term.
#[inline(always)]
fn chebyshev_block<V: Simd, const N: usize>(
    simd: V,
    first: Recurrence<f64>,
    coefficients: &[f64],
    block: &mut [V::f64s; N],
) {
    let mut twice = *block;
    for t in &mut twice {
        *t = simd.add_f64s(*t, *t);
    }
    let (mut newer, mut older) = ([simd.splat_f64s(0.0); N], [simd.splat_f64s(0.0); N]);
    // Two terms a turn let the arrays swap roles without being copied.
    let (pairs, unpaired) = coefficients[1..].as_chunks::<2>();
    if let [top] = unpaired {
        newer = [simd.splat_f64s(*top); N];
    }
    for &[low, high] in pairs.iter().rev() {
        let (low, high) = (simd.splat_f64s(low), simd.splat_f64s(high));
        for i in 0..N {
            older[i] = simd.mul_add_e_f64s(twice[i], newer[i], simd.sub_f64s(high, older[i]));
        }
        for i in 0..N {
            newer[i] = simd.mul_add_e_f64s(twice[i], older[i], simd.sub_f64s(low, newer[i]));
        }
    }
    for i in 0..N {
        let degree_one = simd.mul_add_e_f64s(simd.splat_f64s(first.a), block[i], simd.splat_f64s(first.b));
        let rest = simd.sub_f64s(simd.splat_f64s(coefficients[0]), older[i]);
        block[i] = simd.mul_add_e_f64s(degree_one, newer[i], rest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::family::steps;
    use crate::{ChebyshevKind, Interval, Jacobi};

    #[test]
    fn the_portable_and_the_native_kernel_match_the_scalar_sum() {
        let points = Interval::<f64>::reference().equispaced(155);
        let third_kind = Jacobi::chebyshev_of_kind(ChebyshevKind::Third);
        for family in [Jacobi::chebyshev(), third_kind, Jacobi::new(0.3, -0.6).unwrap()] {
            for (arch, count) in
                [Arch::Scalar, Arch::new()].into_iter().flat_map(|a| [1, 2, 3, 20, 21].map(|n| (a, n)))
            {
                let coefficients: Vec<_> = (1..=count).map(|k| 1.0 / k as f64).collect();
                let (steps, mut sums) = (steps(&family, count), points.clone());
                sum_in_place(arch, &steps, &coefficients, &mut sums);
                for (&t, total) in points.iter().zip(sums) {
                    assert!((total - sum(|k| steps[k], &coefficients, t)).abs() < 1e-13, "{family:?} at {t}");
                }
            }
        }
    }
}
