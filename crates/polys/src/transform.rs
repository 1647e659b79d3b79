//! Chebyshev points, and the cosine transform between values there and coefficients.

use polyspec_scalar::{Complex, Real, Scalar};

use crate::Interval;

/// The `count` zeros of a Chebyshev polynomial of the first kind on the interval, ascending.
pub fn chebyshev_zeros<T: Real>(interval: Interval<T>, count: usize) -> Vec<T> {
    sine_points(interval, count, count)
}

/// The `count` points -cos(πj/(count - 1)) on the interval, ascending, both ends among them.
/// A single point is the centre.
pub fn chebyshev_extrema<T: Real>(interval: Interval<T>, count: usize) -> Vec<T> {
    sine_points(interval, count, count.saturating_sub(1).max(1))
}

/// The images of sin(π(2j + 1 - count)/(2 gaps)), a form that is symmetric to the last bit.
fn sine_points<T: Real>(interval: Interval<T>, count: usize, gaps: usize) -> Vec<T> {
    let mut points = vec![interval.center(); count];
    for j in 0..count / 2 {
        let steps = count - 1 - 2 * j;
        let t = if steps == gaps {
            T::one()
        } else {
            (T::pi() * T::from_ratio(steps as i64, 2 * gaps as i64)).sin()
        };
        points[j] = interval.from_reference(-t);
        points[count - 1 - j] = interval.from_reference(t);
    }
    points
}

/// The first-kind Chebyshev coefficients of the interpolant of `values` at the [`chebyshev_extrema`].
///
/// Costs as [`cosine_transform`] does.
pub fn chebyshev_coefficients<S: Scalar>(values: &[S]) -> Vec<S> {
    if values.len() < 2 {
        return values.to_vec();
    }
    let degree = values.len() - 1;
    let descending: Vec<S> = values.iter().rev().copied().collect();
    let (inner, outer) = (S::from_ratio(2, degree as i64).re(), S::from_ratio(1, degree as i64).re());
    let sums = cosine_transform(&descending).into_iter().enumerate();
    sums.map(|(k, sum)| sum.scale(if k % degree == 0 { outer } else { inner })).collect()
}

/// The DCT-I: yₖ = Σⱼ xⱼ cos(πjk/n) for j, k = 0..=n, with the first and last terms halved.
///
/// Costs O(n log n) in `f64`, and in wider types when n is a power of two; otherwise O(n²).
/// Fewer than two values are returned as they are.
pub fn cosine_transform<S: Scalar>(values: &[S]) -> Vec<S> {
    let part = |part: fn(S) -> S::Real| real_transform(values.iter().copied().map(part).collect());
    if values.len() < 2 {
        values.to_vec()
    } else if S::IS_COMPLEX {
        part(S::re).into_iter().zip(part(S::im)).map(|(re, im)| S::from_parts(re, im)).collect()
    } else {
        part(S::re).into_iter().map(S::from_real).collect()
    }
}

/// Below this degree the plain sums are quicker than planning a fast transform.
const FAST_FROM: usize = 32;

fn real_transform<T: Real>(mut values: Vec<T>) -> Vec<T> {
    let n = values.len() - 1;
    if let Some(doubles) = T::as_f64_slice_mut(&mut values).filter(|_| n >= FAST_FROM) {
        transform_f64(doubles);
        return values;
    }
    let mut cosines = chebyshev_extrema(Interval::<T>::reference(), n + 1);
    cosines.reverse();
    let fold = |j: usize| j.min(2 * n - j);
    if n >= FAST_FROM && n.is_power_of_two() {
        let even_extension: Vec<_> = (0..2 * n).map(|j| Complex::new(values[fold(j)], T::zero())).collect();
        let roots: Vec<_> = (0..n).map(|j| Complex::new(cosines[j], cosines[j.abs_diff(n / 2)])).collect();
        return fourier(&even_extension, &roots)[..=n].iter().map(|z| z.re.ldexp(-1)).collect();
    }
    values[0] = values[0].ldexp(-1);
    values[n] = values[n].ldexp(-1);
    (0..=n)
        .map(|k| values.iter().enumerate().map(|(j, &x)| x * cosines[fold(j * k % (2 * n))]).sum())
        .collect()
}

fn transform_f64(values: &mut [f64]) {
    rustdct::DctPlanner::new().plan_dct1(values.len()).process_dct1(values);
}

/// The radix-2 Fourier transform, given the first half of the roots of unity of its length.
fn fourier<T: Real>(values: &[Complex<T>], roots: &[Complex<T>]) -> Vec<Complex<T>> {
    let length = values.len();
    let reversed = |j: usize| j.reverse_bits() >> (usize::BITS - length.ilog2());
    let mut result: Vec<_> = (0..length).map(|j| values[reversed(j)]).collect();
    for half in (0..length.ilog2()).map(|level| 1 << level) {
        for block in result.chunks_mut(2 * half) {
            for j in 0..half {
                let (even, odd) = (block[j], block[j + half] * roots[j * roots.len() / half]);
                (block[j], block[j + half]) = (even + odd, even - odd);
            }
        }
    }
    result
}
