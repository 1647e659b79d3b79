//! The shifted QR iteration on an upper Hessenberg matrix.
//!
//! A complex matrix takes single shifts. A real one takes Francis's double shifts and stays real, so its
//! eigenvalues come out exactly real or in exactly conjugate pairs.

use std::ops::Range;

use ndarray::Array2;
use polyspec_scalar::{Complex, Number, Real, Scalar, Zero};

use crate::LinalgError;
use crate::kernel::{Rotation, divide, largest, ldexp};

/// Sweeps without a deflation after which an arbitrary shift breaks a possible cycle.
const STALLED_SWEEPS: usize = 10;

/// H = QᴴAQ, with entries of moderate size.
pub(super) struct Hessenberg<S> {
    pub(super) h: Array2<S>,
    /// Qᵀ, so that a rotation runs along rows. Without it only the diagonal blocks of H are kept up.
    pub(super) basis: Option<Array2<S>>,
}

impl<S: Scalar> Hessenberg<S> {
    /// Iterates until H is triangular but for blocks of order 2 on the diagonal.
    pub(super) fn reduce_to_blocks(&mut self) -> Result<(), LinalgError> {
        let mut end = self.h.nrows();
        let mut sweeps_left = end * super::sweeps_per_value::<S::Real>();
        let mut stalled = 0;
        // Smaller entries would let a bulge underflow, and the iteration stall.
        let floor = S::Real::epsilon().powi(8).max(S::Real::min_positive().sqrt());
        while end > 0 {
            let start = (1..end).rfind(|&k| self.is_negligible(k, floor)).unwrap_or(0);
            if start > 0 {
                self.h[(start, start - 1)] = S::zero();
            }
            if end - start <= 2 {
                (end, stalled) = (start, 0);
                continue;
            }
            sweeps_left = sweeps_left
                .checked_sub(1)
                .ok_or(LinalgError::NoConvergence { method: "the QR iteration" })?;
            stalled += 1;
            let shift = self.shift(start..end, stalled);
            if S::IS_COMPLEX {
                self.single_sweep(start..end, S::from_parts(shift.re, shift.im));
            } else {
                self.double_sweep(start..end, shift);
            }
        }
        Ok(())
    }

    /// Splits the blocks of order 2, which takes complex numbers.
    pub(super) fn into_triangular(self) -> Hessenberg<Complex<S::Real>> {
        let mut form =
            Hessenberg { h: self.h.mapv(complex), basis: self.basis.map(|basis| basis.mapv(complex)) };
        for k in 1..form.h.nrows() {
            let below = form.h[(k, k - 1)];
            if below.is_zero() {
                continue;
            }
            let [offset, upper, mut lower] = form.block_eigenvalues(k);
            if !S::IS_COMPLEX && !upper.im.is_zero() {
                lower = Scalar::conj(upper);
            }
            form.rotate(k - 1, Rotation::annihilating(offset, below).0, k - 1..k + 1, k - 1);
            (form.h[(k - 1, k - 1)], form.h[(k, k - 1)], form.h[(k, k)]) = (upper, Zero::zero(), lower);
        }
        form
    }

    /// Whether entry (k, k - 1) can be dropped, by the test of Ahues and Tisseur that spares graded matrices.
    fn is_negligible(&self, k: usize, floor: S::Real) -> bool {
        let (h, epsilon) = (&self.h, S::Real::epsilon());
        let size = |i: usize, j: usize| h.get((i, j)).map_or(Zero::zero(), |entry| entry.abs_sum());
        let below = size(k, k - 1);
        if below <= floor {
            return true;
        }
        let mut neighbours = size(k - 1, k - 1) + size(k, k);
        if neighbours.is_zero() {
            neighbours = size(k - 1, k.wrapping_sub(2)) + size(k + 1, k);
        }
        let gap = (h[(k - 1, k - 1)] - h[(k, k)]).abs_sum().max(epsilon * neighbours);
        below <= epsilon * neighbours
            && below * size(k - 1, k) <= epsilon * gap * size(k, k).max(epsilon * neighbours)
    }

    /// For the block [a b; c d] that ends at (k, k): λ₁ - d, λ₁ and λ₂, where λ₂ is the one nearer to d.
    fn block_eigenvalues(&self, k: usize) -> [Complex<S::Real>; 3] {
        let [a, b, c, d] =
            [(k - 1, k - 1), (k - 1, k), (k, k - 1), (k, k)].map(|index| complex(self.h[index]));
        let half_gap = ldexp(a - d, -1);
        let scale = largest(&[half_gap, b, c]).exponent();
        let discriminant = ldexp(half_gap, -scale).square() + ldexp(b, -scale) * ldexp(c, -scale);
        let root = match (discriminant.im.is_zero(), Number::sqrt(Scalar::abs(discriminant.re))) {
            (true, root) if discriminant.re < Zero::zero() => Complex::new(Zero::zero(), root),
            (true, root) => Complex::new(root, Zero::zero()),
            _ => Number::sqrt(discriminant),
        };
        let aligned = (ldexp(half_gap, -scale) * Scalar::conj(root)).re >= Zero::zero();
        let offset = half_gap + ldexp(if aligned { root } else { -root }, scale);
        [offset, d + offset, if offset.is_zero() { d } else { d - divide(b, offset) * c }]
    }

    fn shift(&self, active: Range<usize>, stalled: usize) -> Complex<S::Real> {
        if !stalled.is_multiple_of(STALLED_SWEEPS) {
            return self.block_eigenvalues(active.end - 1)[2];
        }
        let k = if stalled.is_multiple_of(2 * STALLED_SWEEPS) { active.start + 2 } else { active.end - 1 };
        let size = self.h[(k, k - 1)].abs_sum() + self.h[(k - 1, k - 2)].abs_sum();
        let direction = Complex::new(S::Real::from_ratio(3, 4), S::Real::from_ratio(2, 3));
        complex(self.h[(k, k)]) + Number::scale(direction, size)
    }

    fn single_sweep(&mut self, active: Range<usize>, shift: S) {
        let first = active.start;
        let (rotation, _) =
            Rotation::annihilating(self.h[(first, first)] - shift, self.h[(first + 1, first)]);
        self.rotate(first, rotation, active.clone(), first);
        (first..active.end - 2).for_each(|column| self.annihilate(column + 2, column, active.clone()));
    }

    /// A sweep with `shift` and its conjugate.
    fn double_sweep(&mut self, active: Range<usize>, shift: Complex<S::Real>) {
        let first = active.start;
        let h = |i: usize, j: usize| self.h[(first + i, first + j)].re();
        // The first column of (H - σ)(H - σ̄), scaled against underflow.
        let gap = h(0, 0) - shift.re;
        let scale = largest(&[gap, shift.im, h(1, 0)]);
        let below = h(1, 0) / scale;
        let x = below * h(0, 1) + gap * (gap / scale) + shift.im * (shift.im / scale);
        let y = below * (gap + (h(1, 1) - shift.re));
        let (inner, radius) = Rotation::annihilating(S::from_real(y), S::from_real(below * h(2, 1)));
        self.rotate(first + 1, inner, active.clone(), first);
        self.rotate(first, Rotation::annihilating(S::from_real(x), radius).0, active.clone(), first);
        for column in first..active.end - 2 {
            for row in (column + 2..active.end.min(column + 4)).rev() {
                self.annihilate(row, column, active.clone());
            }
        }
    }

    /// Rotates an entry of the bulge into the one above it.
    fn annihilate(&mut self, row: usize, column: usize, active: Range<usize>) {
        let (rotation, radius) = Rotation::annihilating(self.h[(row - 1, column)], self.h[(row, column)]);
        (self.h[(row - 1, column)], self.h[(row, column)]) = (radius, S::zero());
        self.rotate(row - 1, rotation, active, column + 1);
    }

    /// The similarity by a rotation of coordinates k and k + 1, whose rows need it from `first_column` on.
    fn rotate(&mut self, k: usize, rotation: Rotation<S>, active: Range<usize>, first_column: usize) {
        let order = self.h.nrows();
        let kept = if self.basis.is_some() { 0..order } else { active.clone() };
        let entries = self.h.as_slice_mut().expect("H is row-major");
        let (upper, lower) = entries[k * order..].split_at_mut(order);
        rotation.apply(&mut upper[first_column..kept.end], &mut lower[first_column..kept.end]);
        for row in entries[kept.start * order..active.end.min(k + 4) * order].chunks_exact_mut(order) {
            let (left, right) = row[k..k + 2].split_at_mut(1);
            rotation.conj().apply(left, right);
        }
        if let Some(basis) = &mut self.basis {
            rotation.conj().apply_to_rows(basis.as_slice_mut().expect("Qᵀ is row-major"), order, k, k + 1);
        }
    }
}

pub(crate) fn complex<S: Scalar>(z: S) -> Complex<S::Real> {
    Complex::new(z.re(), z.im())
}
