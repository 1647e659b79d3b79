//! What a solver for evolution equations returns.

use std::fmt::Debug;
use std::sync::Arc;

use polyspec_scalar::{Real, Scalar};

use super::problem::TimeForm;
use crate::SolveError;
use crate::error::short;
use crate::ode::solution::{Shown, inside};
use crate::ode::{self, Diagnostics};

/// Real functions of space and time, however a method holds them. Every point lies in the domain.
pub(crate) trait Surfaces<T: Real>: Debug + Send + Sync {
    /// The functions of space at one time.
    fn snapshot(&self, time: T) -> Result<ode::Solution<T>, SolveError>;

    /// A derivative in space of one of the functions.
    fn derivative(&self, curve: usize, order: usize, x: T, time: T) -> Result<T, SolveError> {
        self.snapshot(time)?.derivative(curve, order, x)
    }
}

/// Functions that can be evaluated anywhere in space and time, in the type `S`.
///
/// Unknowns are numbered in the order in which they were declared. A clone is cheap.
#[derive(Clone, Debug)]
pub struct Solution<S: Scalar> {
    surfaces: Arc<dyn Surfaces<S::Real>>,
    shown: Shown<S::Real>,
    span: (S::Real, S::Real),
    pub(crate) error_estimate: Option<S::Real>,
    pub(crate) accurate_from: Option<S::Real>,
    pub(crate) diagnostics: Diagnostics,
}

impl<T: Real> Solution<T> {
    pub(crate) fn new(surfaces: Arc<dyn Surfaces<T>>, form: &TimeForm, diagnostics: Diagnostics) -> Self {
        let (shown, span) =
            (Shown::all(form.form.interval(), form.shown), form.span.map(Real::convert).into());
        Self { surfaces, shown, span, error_estimate: None, accurate_from: None, diagnostics }
    }

    /// Joins real and imaginary parts.
    pub(crate) fn for_user<S: Scalar<Real = T>>(self, form: &TimeForm) -> Solution<S> {
        let Self { surfaces, span, error_estimate, accurate_from, diagnostics, .. } = self;
        Solution {
            surfaces,
            shown: Shown::first(&form.form, form.shown),
            span,
            error_estimate,
            accurate_from,
            diagnostics,
        }
    }
}

impl<S: Scalar> Solution<S> {
    fn checked_time(&self, time: S::Real) -> Result<S::Real, SolveError> {
        let time = inside(time, self.span)?;
        match self.accurate_from {
            Some(from) if self.span.0 < time && time < from => Err(SolveError::IllPosed(format!(
                "accuracy not reached: the initial data have a jump or disagree with the boundary data, so the solution is known only at the start and from {} after it",
                short((from - self.span.0).to_f64())
            ))),
            _ => Ok(time),
        }
    }

    /// The first unknown at a point.
    ///
    /// # Errors
    /// If the point is outside the domain, or between the start and [`accurate_from`](Self::accurate_from).
    pub fn eval(&self, x: S::Real, time: S::Real) -> Result<S, SolveError> {
        self.derivative(0, 0, x, time)
    }

    /// All unknowns at a point.
    ///
    /// # Errors
    /// As for [`eval`](Self::eval).
    pub fn eval_all(&self, x: S::Real, time: S::Real) -> Result<Vec<S>, SolveError> {
        (0..self.shown.unknowns).map(|unknown| self.derivative(unknown, 0, x, time)).collect()
    }

    /// A derivative in space of an unknown; order 0 is its value. The error estimate covers values only.
    ///
    /// # Errors
    /// As for [`eval`](Self::eval), and if there is no such unknown.
    pub fn derivative(
        &self,
        unknown: usize,
        order: usize,
        x: S::Real,
        time: S::Real,
    ) -> Result<S, SolveError> {
        let (x, time) = (inside(x, self.shown.interval)?, self.checked_time(time)?);
        self.shown.joined(unknown, |curve| self.surfaces.derivative(curve, order, x, time))
    }

    /// The functions of space at one time, which can also be integrated. It costs time linear in the pieces.
    ///
    /// # Errors
    /// As for [`eval`](Self::eval).
    pub fn at_time(&self, time: S::Real) -> Result<ode::Solution<S>, SolveError> {
        let snapshot = self.surfaces.snapshot(self.checked_time(time)?)?;
        Ok(self
            .error_estimate
            .into_iter()
            .fold(snapshot, ode::Solution::with_error_estimate)
            .showing(self.shown, 0))
    }

    /// The estimated largest absolute error over space, time and the unknowns.
    ///
    /// The adaptive solver always gives one; a method at a fixed resolution does not.
    pub fn error_estimate(&self) -> Option<S::Real> {
        self.error_estimate
    }

    /// The time from which the estimate holds, if the initial data jump or disagree with the boundary data.
    ///
    /// At the start itself the solution is then the initial data.
    pub fn accurate_from(&self) -> Option<S::Real> {
        self.accurate_from
    }

    /// The ends of the interval in space.
    pub fn interval(&self) -> (S::Real, S::Real) {
        self.shown.interval
    }

    /// The first and the last time.
    pub fn time_span(&self) -> (S::Real, S::Real) {
        self.span
    }

    /// What the solve cost. The pieces are those of the finest mesh at any time.
    pub fn diagnostics(&self) -> Diagnostics {
        self.diagnostics
    }
}
