//! Newton's method for combinations of residuals.
//!
//! The combinations cancel heavily, so their rounding is that of the residuals before they are combined.

use ndarray::{Array1, Array2, ArrayView1};
use polyspec_linalg::{Lu, Solve};
use polyspec_scalar::Real;

use crate::SolveError;
use crate::galerkin::largest;
use crate::newton::{DenseFunction, Equations, sign_pattern};

/// The equations `tests` × `residuals`(x) = 0.
pub(super) struct Tested<'a, 'f, T: Real> {
    tests: &'a Array2<T>,
    residuals: &'a mut DenseFunction<'f, T>,
    /// The Jacobian of the residuals, and the factors of that of the equations.
    linearized: Option<(Array2<T>, Lu<T>)>,
}

impl<'a, 'f, T: Real> Tested<'a, 'f, T> {
    pub(super) fn new(tests: &'a Array2<T>, residuals: &'a mut DenseFunction<'f, T>) -> Self {
        Self { tests, residuals, linearized: None }
    }

    /// The change in x that makes up for a change in the residuals, with the signs of a pattern.
    fn response(&self, sizes: &[T], pattern: usize) -> Result<Vec<T>, SolveError> {
        let change = Array1::from_shape_fn(sizes.len(), |i| sizes[i] * sign_pattern(pattern, i));
        Ok(self
            .linearized
            .as_ref()
            .ok_or(SolveError::Singular)?
            .1
            .solve(&self.tests.dot(&change).to_vec())?)
    }

    /// The changes in x that one rounding of every term of the residuals causes.
    pub(super) fn rounding_responses(&self, x: &[T]) -> Result<Vec<Vec<T>>, SolveError> {
        let slopes = &self.linearized.as_ref().ok_or(SolveError::Singular)?.0;
        let noise =
            |row: ArrayView1<T>| row.iter().zip(x).map(|(&a, &x)| (a * x).abs()).sum::<T>() * T::epsilon();
        let sizes: Vec<T> = slopes.outer_iter().map(noise).collect();
        (0..4).map(|pattern| self.response(&sizes, pattern)).collect()
    }

    /// The solution for data of no symmetry, which excite a null function if there is one. It is scaled far above 1.
    pub(super) fn probe(&self) -> Result<Vec<T>, SolveError> {
        let probe = self.response(&vec![T::one(); self.tests.ncols()], 2)?;
        let scale = (largest(&probe) * T::epsilon()).recip();
        Ok(probe.into_iter().map(|entry| entry * scale).collect())
    }
}

impl<T: Real> Equations<T> for Tested<'_, '_, T> {
    fn step(&mut self, x: &[T], refresh: bool, step: &mut [T]) -> Result<(), SolveError> {
        let mut slopes = refresh.then(|| Array2::zeros((self.tests.ncols(), x.len())));
        let residuals = Array1::from((self.residuals)(x, slopes.as_mut())?);
        if let Some(slopes) = slopes {
            let factors = Lu::new(&self.tests.dot(&slopes))?;
            self.linearized = Some((slopes, factors));
        }
        step.iter_mut().zip(self.tests.dot(&residuals)).for_each(|(step, value)| *step = -value);
        Ok(self.linearized.as_ref().ok_or(SolveError::Singular)?.1.solve_in_place(step)?)
    }

    fn size(&self, step: &[T]) -> T {
        largest(step)
    }

    fn rounding(&mut self, x: &[T]) -> Result<T, SolveError> {
        Ok(largest(&self.rounding_responses(x)?.concat()).ldexp(4))
    }
}
