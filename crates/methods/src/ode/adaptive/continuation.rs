//! When Newton's method fails: multiply the highest derivatives by σ until the problem is easy, then walk σ down.

use polyspec_scalar::Real;

use super::Setback;
use super::discrete::{Discrete, ROUGH_SOLVE};
use super::settle::Settled;
use super::solver::Solver;
use crate::SolveError;
use crate::piecewise::{Field, Point};

/// The least step in ln σ.
const LEAST_STEP: f64 = 1e-3;
const MAX_STOPS: usize = 600;

impl<T: Real> Solver<'_, T> {
    pub(super) fn continued(&mut self, start: &Field<T>) -> Result<Settled<T>, Setback> {
        let walked = self.walk(start);
        self.collocation.diffusion = T::one();
        self.salvage = None;
        self.settle(walked?, None)
    }

    /// The solution at σ = e^`log`, if Newton's method finds it from `start`.
    fn stop(&mut self, log: f64, start: Field<T>) -> Result<Option<Discrete<T>>, Setback> {
        self.collocation.diffusion = T::from_f64(log.exp());
        match self.settle(start, Some(self.stop_tolerance())) {
            Ok(settled) => Ok(Some(settled.discrete)),
            Err(limit @ Setback::Failed(SolveError::Limit { .. })) => Err(limit),
            Err(_) => Ok(None),
        }
    }

    /// A prediction along the tangent, on a mesh that has dropped the pieces it no longer needs.
    fn predict(&mut self, from: &Discrete<T>, log: f64) -> Option<(Field<T>, f64)> {
        self.collocation.diffusion = T::from_f64(log.exp());
        let mut step = from.space.zeros();
        self.collocation.residual(&from.space, Point::steady(&from.x), &mut step).ok()?;
        from.solve(self, ROUGH_SOLVE, &mut step).ok()?;
        let mut predicted = Field {
            space: from.space.clone(),
            x: from.x.iter().zip(&step).map(|(&x, &step)| x - step).collect(),
        };
        let allowed: Vec<T> =
            from.scales.iter().map(|&scale| scale * self.stop_tolerance() * T::from_f64(1e-2)).collect();
        for _ in 0..3 {
            predicted = predicted
                .space
                .merged(&predicted.x, &predicted.space.mergeable(&predicted.x, &allowed))
                .into();
        }
        Some((predicted, from.space.relative_size(&step, &from.scales).to_f64()))
    }

    /// Whether the errors that a stop may have are magnified so much that Newton's method cannot cope.
    fn is_delicate(&mut self, stop: &Discrete<T>) -> Result<bool, Setback> {
        Ok(self.probe_sensitivity(stop, &stop.probe(self, &stop.scales)?)?
            > T::epsilon().sqrt() * T::from_f64(1e-2))
    }

    /// The accuracy at each stop: modest, unless the problem has proved so delicate that it needs wide factors.
    fn stop_tolerance(&self) -> T {
        if self.plan.narrow || T::BITS == f64::MANTISSA_DIGITS { T::from_f64(1e-7) } else { self.target }
    }

    fn walk(&mut self, start: &Field<T>) -> Result<Field<T>, Setback> {
        let decade = std::f64::consts::LN_10;
        let no_convergence =
            |solver: &Self| SolveError::NoConvergence { steps: solver.budget.iterations.get() };
        let mut easy = None;
        for log in (1..=14).map(|decades| f64::from(decades) * decade) {
            if let Some(discrete) = self.stop(log, start.clone())? {
                easy = Some((log, discrete));
                break;
            }
        }
        let (mut log, mut current) = easy.ok_or_else(|| no_convergence(self))?;
        let mut step = decade;
        for _ in 0..MAX_STOPS {
            if log == 0.0 {
                return Ok(current.field());
            }
            step = if step > log * 0.999 { log } else { step };
            let (predicted, change) =
                self.predict(&current, log - step).ok_or_else(|| no_convergence(self))?;
            if let Some(next) = self.stop(log - step, predicted)? {
                (log, current, step) = (log - step, next, (1.5 * step).min(decade));
            } else if step > LEAST_STEP {
                step /= 2.0;
            } else if self.is_delicate(&current)? {
                return Err(self.singular(&current));
            } else if change > 3.0 * step {
                // The tangent grows without bound at a fold.
                return Err(SolveError::Fold { factor: (log.exp() * 1e4).ceil() / 1e4 }.into());
            } else {
                break;
            }
        }
        Err(no_convergence(self).into())
    }
}
