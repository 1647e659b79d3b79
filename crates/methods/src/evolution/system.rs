//! A problem as a method at a fixed resolution sees it.

use polyspec_polys::Interval;
use polyspec_scalar::Real;

use super::problem::TimeForm;
use crate::{SolveError, ode};

/// The real system of an [`EvolutionProblem`](super::EvolutionProblem) in the number type `T`, for a
/// [`Method`](super::Method).
///
/// It is of first order in time: a second derivative is the rate of an added unknown. A complex unknown is two
/// real ones.
#[derive(Debug)]
pub struct System<'p, T> {
    pub(crate) form: &'p TimeForm,
    space: ode::System<'p, T>,
    span: Interval<T>,
}

impl<'p, T: Real> System<'p, T> {
    pub(crate) fn new(form: &'p TimeForm) -> Result<Self, SolveError> {
        let span = Interval::new(form.span[0].convert(), form.span[1].convert())?;
        Ok(Self { form, space: ode::System::new(&form.form)?, span })
    }

    /// The interval in space.
    pub fn interval(&self) -> Interval<T> {
        self.space.interval()
    }

    /// The interval in time.
    pub fn time_span(&self) -> Interval<T> {
        self.span
    }

    /// The highest derivative in space of each unknown function.
    pub fn orders(&self) -> &[usize] {
        self.space.orders()
    }

    /// The equations and boundary conditions at one time. Their slots include the rates.
    pub fn at_time(&self, time: T) -> ode::System<'p, T> {
        ode::System { time, ..self.space.clone() }
    }

    /// The initial values of an unknown function at the points `x`; `None` if it has no derivative in time.
    ///
    /// # Errors
    /// If they are not finite.
    pub fn initial(&self, unknown: usize, x: &[T]) -> Result<Option<Vec<T>>, SolveError> {
        self.form.initial_at(unknown, x)
    }
}

impl TimeForm {
    pub(crate) fn initial_at<T: Real>(&self, unknown: usize, x: &[T]) -> Result<Option<Vec<T>>, SolveError> {
        self.initial
            .get(unknown)
            .copied()
            .flatten()
            .map(|value| self.form.sample(value, "an initial value", x))
            .transpose()
    }
}
