//! The eigenvalues nearest a shift, by the block Arnoldi iteration on the resolvent, a vector at a time (Ruhe, 1979).
//!
//! A block of b vectors finds up to b copies of a multiple eigenvalue.

use ndarray::Array2;
use polyspec_linalg::Eigen;
use polyspec_scalar::{Complex, Real, Scalar};

use super::pencil::Resolvent;
use crate::SolveError;
use crate::piecewise::{Budget, orthogonalize};
use crate::sort::sort_by;

/// An eigenvalue μ of the resolvent, and its vector in the basis.
pub(super) struct Ritz<T> {
    pub(super) value: Complex<T>,
    weights: Vec<Complex<T>>,
}

pub(super) struct Arnoldi<'r, T: Real> {
    resolvent: Resolvent<'r, T>,
    /// Each vector after its image, which is `measured` long and orthonormal.
    basis: Vec<Vec<Complex<T>>>,
    measured: usize,
    /// The resolvent of each of the first vectors, in the basis.
    columns: Vec<Vec<Complex<T>>>,
}

impl<'r, T: Real> Arnoldi<'r, T> {
    pub(super) fn new(resolvent: Resolvent<'r, T>, block: usize) -> Result<Self, SolveError> {
        let mut arnoldi = Self { resolvent, basis: vec![], measured: 0, columns: vec![] };
        for seed in 0..block {
            arnoldi.extend(&arnoldi.resolvent.pencil.rough(seed))?;
        }
        Ok(arnoldi)
    }

    /// Adds the resolvent of `x` to the basis, unless it is in the span already. Returns its parts.
    fn extend(&mut self, x: &[Complex<T>]) -> Result<Vec<Complex<T>>, SolveError> {
        let (pencil, product) = (self.resolvent.pencil, self.resolvent.apply(x)?);
        let mut vector = pencil.image(&product);
        self.measured = vector.len();
        vector.extend(product);
        pencil.budget.spend::<T>((24 * self.basis.len() * vector.len()) as f64, pencil.space.pieces())?;
        if self.basis.len() * size_of_val(&vector[..]) > Budget::MEMORY / 2 {
            return Err(SolveError::Limit {
                what: format!("{} MB for the eigenvectors", Budget::MEMORY >> 21),
            });
        }
        let mut parts = orthogonalize(&self.basis, &mut vector, self.measured);
        let (length, whole) =
            (parts[self.basis.len()].re, parts.iter().map(|part| part.abs_sum()).sum::<T>());
        if length > whole * T::epsilon().ldexp(8) {
            let scale = length.recip();
            self.basis.push(vector.into_iter().map(|entry| entry * scale).collect());
        } else {
            parts.pop();
        }
        Ok(parts)
    }

    pub(super) fn steps(&self) -> usize {
        self.columns.len()
    }

    /// Whether the basis spans all that the resolvent can reach.
    pub(super) fn is_exhausted(&self) -> bool {
        self.steps() == self.basis.len()
    }

    pub(super) fn advance_to(&mut self, steps: usize) -> Result<(), SolveError> {
        while self.steps() < steps && !self.is_exhausted() {
            let next = self.basis[self.steps()][self.measured..].to_vec();
            let column = self.extend(&next)?;
            self.columns.push(column);
        }
        Ok(())
    }

    /// The eigenvalues by descending size, and how many of the first have a relative residual below `tolerance`.
    pub(super) fn pairs(&self, tolerance: T) -> Result<(Vec<Ritz<T>>, usize), SolveError> {
        let (steps, pencil) = (self.steps(), self.resolvent.pencil);
        let entry = |(i, j): (usize, usize)| self.columns[j].get(i).copied().unwrap_or_default();
        pencil.budget.spend::<T>(60.0 * (steps as f64).powi(3), pencil.space.pieces())?;
        let projected = Array2::from_shape_fn((steps, steps), entry);
        let eigen = if T::BITS == f64::MANTISSA_DIGITS && projected.iter().all(|entry| entry.im.is_zero()) {
            let real = Eigen::new(&projected.mapv(|entry| entry.re.to_f64()))?;
            let back = crate::piecewise::converted;
            (real.values().iter().copied().map(back).collect(), real.vectors().mapv(back))
        } else {
            Eigen::new(&projected).map(|eigen| (eigen.values().to_vec(), eigen.vectors().clone()))?
        };
        let pair = |(&value, weights): (_, ndarray::ArrayView1<_>)| Ritz { value, weights: weights.to_vec() };
        let mut pairs: Vec<Ritz<T>> = eigen.0.iter().zip(eigen.1.columns()).map(pair).collect();
        sort_by(&mut pairs, |pair| -pair.value.abs());
        // A value that is zero but for rounding stands for an eigenvalue at infinity.
        let least = pairs.first().map_or(T::zero(), |first| first.value.abs() * T::epsilon().ldexp(12));
        let has_converged = |pair: &&Ritz<T>| {
            let row =
                |i| pair.weights.iter().enumerate().map(|(j, &w)| entry((i, j)) * w).sum::<Complex<T>>();
            let residual: T = (steps..self.basis.len()).map(|i| row(i).abs_sum()).sum();
            residual <= tolerance * pair.value.abs() && pair.value.abs() > least
        };
        let converged = pairs.iter().take_while(has_converged).count();
        Ok((pairs, converged))
    }

    pub(super) fn vector(&self, pair: &Ritz<T>) -> Vec<Complex<T>> {
        let mut sum = self.resolvent.pencil.space.zeros();
        for (&weight, vector) in pair.weights.iter().zip(&self.basis) {
            sum.iter_mut().zip(&vector[self.measured..]).for_each(|(sum, &entry)| *sum += weight * entry);
        }
        sum
    }
}
