//! Pivoted elimination of a Toeplitz matrix in O(n²), after Gohberg, Kailath and Olshevsky (1995).
//!
//! With ζ = exp(iπ/n), F = [ζ^(2jk)] and W = [ζ^(-j(2k+1))], the matrix C = FTW has the entries
//! gᵢ·hⱼ / (ζ^(2i) - ζ^(2j+1)) for pairs gᵢ and hⱼ. Row exchanges and Schur complements keep that form, so a
//! step of elimination updates only the pairs.

use polyspec_scalar::{Complex, Number, One, Real, Scalar, Zero};

use crate::eigen::complex;
use crate::error::check_range;
use crate::kernel::{divide, dot, largest, ldexp, position_of_largest, subtract_multiple};
use crate::{LinalgError, Toeplitz};

/// Each refinement gains the digits that the factors have, which is a third of them or more.
const MAX_REFINEMENTS: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct CauchyLike<T> {
    /// ζᵏ for k < 2n.
    roots: Vec<Complex<T>>,
    steps: Vec<Step<T>>,
    /// The factors are those of T / 2^`exponent`.
    exponent: i32,
}

#[derive(Clone, Debug)]
struct Step<T> {
    exchange: usize,
    multipliers: Vec<Complex<T>>,
    /// The row of U from its diagonal on.
    row: Vec<Complex<T>>,
}

impl<T: Real> CauchyLike<T> {
    /// `None` if a pivot is so small that the rounding in the transforms could hide a singular matrix.
    pub(super) fn new<S: Scalar<Real = T>>(matrix: &Toeplitz<S>) -> Option<Self> {
        let (n, exponent) = (matrix.rows, largest(&matrix.diagonals).exponent());
        let root = |k: usize| (T::pi() * T::from_ratio(k as i64, n as i64)).sin_cos();
        let roots = (0..2 * n).map(root).map(|(sine, cosine)| Complex::new(cosine, sine)).collect();
        let mut factors = Self { roots, steps: Vec::with_capacity(n), exponent };
        let roots = &factors.roots;

        // Shifting T down cyclically and left anticyclically leaves a difference in one row and one column.
        let entry = |i: usize, j: usize| complex(ldexp(matrix.row(i)[j], -exponent));
        let top: Vec<_> = (0..n - 1).map(|j| entry(n - 1, j) - entry(0, j + 1)).collect();
        let side: Vec<_> = (0..n).map(|i| entry((i + n - 1) % n, n - 1) + entry(i, 0)).collect();
        let mut g: Vec<_> =
            (0..n).map(|i| (roots[2 * i], [Complex::one(), factors.evaluate(&side, 2 * i)])).collect();
        let mut h: Vec<_> =
            (0..n).map(|j| [factors.evaluate(&top, 2 * (n - j) - 1), -roots[2 * j + 1]]).collect();

        let least_pivot =
            T::from_usize(n) * T::epsilon().powf(T::from_ratio(2, 3)) * matrix.norm_one().ldexp(-exponent);
        for k in 0..n {
            let entry = |(node, g): &(Complex<T>, [Complex<T>; 2]), j: usize| {
                dot(g, &h[j]) / (*node - roots[2 * j + 1])
            };
            let mut column: Vec<_> = g[k..].iter().map(|g| entry(g, k)).collect();
            let (distance, size) = position_of_largest(column.iter().map(|entry| entry.abs_sum()));
            if !(size > least_pivot) {
                return None;
            }
            g.swap(k, k + distance);
            column.swap(0, distance);
            let row: Vec<_> = (k..n).map(|j| entry(&g[k], j)).collect();
            let (reciprocal, pivot_g, pivot_h) = (Number::recip(row[0]), g[k].1, h[k]);
            let multipliers: Vec<_> = column[1..].iter().map(|&entry| entry * reciprocal).collect();
            for (offset, &multiplier) in multipliers.iter().enumerate() {
                subtract_multiple::<_, false>(&mut g[k + 1 + offset].1, multiplier, &pivot_g);
                subtract_multiple::<_, false>(&mut h[k + 1 + offset], row[offset + 1] * reciprocal, &pivot_h);
            }
            factors.steps.push(Step { exchange: k + distance, multipliers, row });
        }
        // The pairs can grow although the pivots look sound; a trial solve tells.
        let trial: Vec<S> = (0..n).map(|i| S::from_usize(i * i).sin()).collect();
        factors.solve(matrix, &trial).is_ok().then_some(factors)
    }

    /// Solves and refines until the residual is at the level of rounding.
    pub(super) fn solve<S: Scalar<Real = T>>(
        &self,
        matrix: &Toeplitz<S>,
        b: &[S],
    ) -> Result<Vec<S>, LinalgError> {
        let tolerance = T::epsilon().ldexp(2) * matrix.norm_one();
        let (mut x, mut residual) = (vec![S::zero(); b.len()], b.to_vec());
        for _ in 0..=MAX_REFINEMENTS {
            x.iter_mut().zip(self.substitute(&residual)).for_each(|(x, correction)| *x += correction);
            check_range("the solution", &x)?;
            residual = b.iter().zip(matrix.apply(&x)?).map(|(&b, product)| b - product).collect();
            if largest(&residual) <= tolerance * largest(&x) {
                return Ok(x);
            }
        }
        Err(LinalgError::NoConvergence { method: "the refinement of a Toeplitz solve" })
    }

    /// W C⁻¹ F b.
    fn substitute<S: Scalar<Real = T>>(&self, b: &[S]) -> Vec<S> {
        let n = b.len();
        let b: Vec<_> = b.iter().copied().map(complex).collect();
        let mut y: Vec<_> = (0..n).map(|i| self.evaluate(&b, 2 * i)).collect();
        for (k, step) in self.steps.iter().enumerate() {
            y.swap(k, step.exchange);
            let value = y[k];
            subtract_multiple::<_, false>(&mut y[k + 1..], value, &step.multipliers);
        }
        for (k, step) in self.steps.iter().enumerate().rev() {
            y[k] = divide(y[k] - dot(&step.row[1..], &y[k + 1..]), step.row[0]);
        }
        let unknown = |j: usize| self.evaluate(&y, 2 * (n - j) % (2 * n)) * Scalar::conj(self.roots[j]);
        (0..n).map(unknown).map(|x| ldexp(S::from_parts(x.re, x.im), -self.exponent)).collect()
    }

    /// The polynomial with these coefficients at ζ^`power`.
    fn evaluate(&self, coefficients: &[Complex<T>], power: usize) -> Complex<T> {
        let (mut sum, mut index) = (Complex::zero(), 0);
        for &coefficient in coefficients {
            sum += coefficient * self.roots[index];
            index += power;
            index -= if index < self.roots.len() { 0 } else { self.roots.len() };
        }
        sum
    }
}
