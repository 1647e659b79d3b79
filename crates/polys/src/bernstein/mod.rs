//! Bernstein polynomials and their dual basis.

mod dual;
mod legendre;
mod systems;

use polyspec_scalar::{Real, Scalar};

use crate::error::check_degree;
use crate::{Basis, Domain, Interval, Jacobi, MAX_DENSE_DEGREE, PolyError};

pub use dual::DualBernstein;

/// Bᵢⁿ = C(n, i) sⁱ (1 - s)ⁿ⁻ⁱ for i = 0..=n, where s = (x - a)/(b - a).
///
/// A sum costs O(n²), by de Casteljau's algorithm. Going from values or from an orthogonal basis to Bernstein
/// coefficients magnifies errors by up to 2ⁿ, whatever the algorithm, so high degrees need a wide type.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bernstein<T> {
    interval: Interval<T>,
}

impl<T: Real> Bernstein<T> {
    /// The basis on an interval.
    pub fn on(interval: Interval<T>) -> Self {
        Self { interval }
    }

    /// [a, b].
    pub fn interval(&self) -> Interval<T> {
        self.interval
    }

    /// (1 - s, s), each accurate near its own zero.
    fn coordinates(&self, x: T) -> (T, T) {
        let length = self.interval.length();
        ((self.interval.upper() - x) / length, (x - self.interval.lower()) / length)
    }
}

impl<T: Real> Basis for Bernstein<T> {
    type Real = T;

    fn domain(&self) -> Domain<T> {
        self.interval.into()
    }

    fn values(&self, x: T, order: usize, values: &mut [T]) {
        values.fill(T::zero());
        if order >= values.len() {
            return;
        }
        values[0] = T::one();
        let coordinates = self.coordinates(x);
        for degree in 1..values.len() {
            // Each of the last `order` steps differentiates as it raises the degree.
            let (stay, step) = if degree + order < values.len() {
                coordinates
            } else {
                let slope = T::from_usize(degree) / self.interval.length();
                (-slope, slope)
            };
            for i in (1..=degree).rev() {
                values[i] = stay * values[i] + step * values[i - 1];
            }
            values[0] *= stay;
        }
    }

    fn sum<S: Scalar<Real = T>>(&self, coefficients: &[S], x: T) -> S {
        let (stay, step) = self.coordinates(x);
        let mut points = coefficients.to_vec();
        for count in (1..points.len()).rev() {
            for i in 0..count {
                points[i] = points[i].scale(stay) + points[i + 1].scale(step);
            }
        }
        points[0]
    }

    fn derivative<S: Scalar<Real = T>>(&self, coefficients: &[S]) -> Vec<S> {
        if coefficients.len() == 1 {
            return vec![S::zero()];
        }
        let slope = T::from_usize(coefficients.len() - 1) / self.interval.length();
        coefficients.windows(2).map(|pair| (pair[1] - pair[0]).scale(slope)).collect()
    }

    fn antiderivative<S: Scalar<Real = T>>(&self, coefficients: &[S]) -> Result<Vec<S>, PolyError> {
        let width = self.interval.length() / T::from_usize(coefficients.len());
        let mut sums = vec![S::zero()];
        for (i, coefficient) in coefficients.iter().enumerate() {
            sums.push(sums[i] + coefficient.scale(width));
        }
        Ok(sums)
    }

    fn interpolate<S: Scalar<Real = T>>(
        &self,
        degree: usize,
        f: &dyn Fn(T) -> S,
    ) -> Result<Vec<S>, PolyError> {
        check_degree(degree, MAX_DENSE_DEGREE)?;
        Ok(legendre::to_bernstein(&Jacobi::legendre().on(self.interval).interpolate(degree, f)?))
    }

    fn raise<S: Scalar<Real = T>>(&self, coefficients: &[S], degree: usize) -> Result<Vec<S>, PolyError> {
        check_degree(degree, MAX_DENSE_DEGREE)?;
        self.product(coefficients, &vec![S::one(); degree + 2 - coefficients.len()])
    }

    fn product<S: Scalar<Real = T>>(&self, left: &[S], right: &[S]) -> Result<Vec<S>, PolyError> {
        let (m, n) = (left.len() - 1, right.len() - 1);
        check_degree(m + n, MAX_DENSE_DEGREE)?;
        let (of_m, of_n, of_sum) = (binomials::<T>(m), binomials::<T>(n), binomials::<T>(m + n));
        let term = |i: usize, j: usize| {
            let ((p, e), (q, f), (r, g)) = (of_m[i], of_n[j], of_sum[i + j]);
            (left[i] * right[j]).scale((p * q / r).ldexp(e + f - g))
        };
        Ok((0..=m + n).map(|k| (k.saturating_sub(n)..=k.min(m)).map(|i| term(i, k - i)).sum()).collect())
    }
}

/// C(n, i) for i = 0..=n, each as a factor and a power of two, since they overflow `f64` from n = 1030.
fn binomials<T: Real>(n: usize) -> Vec<(T, i32)> {
    let mut row = vec![(T::one(), 0); n + 1];
    for i in 1..=n / 2 {
        let (factor, power) = row[i - 1];
        let next = factor * T::from_usize(n + 1 - i) / T::from_usize(i);
        row[i] = (next.ldexp(-next.exponent()), power + next.exponent());
        row[n - i] = row[i];
    }
    row
}
