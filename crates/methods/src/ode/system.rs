//! A problem as a method at a fixed resolution sees it.

use ndarray::{Array2, Array3};
use polyspec_polys::Interval;
use polyspec_scalar::Real;

use crate::SolveError;
use crate::form::{Evaluator, Form, Formulas, KNOWN_INPUTS, Need, SPACE_INPUT, Slot, TIME_INPUT};

/// The real system of an [`OdeProblem`](super::OdeProblem) in the number type `T`, for a [`Method`](super::Method).
///
/// A complex unknown is two real ones. An integral in a condition adds an unknown function of first order, and a
/// point value in an equation adds an unknown constant, each with its condition.
#[derive(Clone, Debug)]
pub struct System<'p, T> {
    pub(crate) form: &'p Form,
    pub(crate) interval: Interval<T>,
    /// The points that a [`Slot::Derivative`] of a condition refers to, ascending from end to end.
    pub(crate) points: Vec<T>,
    /// The time, in a time-dependent problem.
    pub(crate) time: T,
}

/// Formulas at some points, with their derivatives by the slots.
pub(crate) struct Linearized<T> {
    /// Indexed by formula and point.
    pub(crate) values: Array2<T>,
    /// Indexed by formula, slot and point.
    pub(crate) derivatives: Array3<T>,
}

impl<'p, T: Real> System<'p, T> {
    pub(crate) fn new(form: &'p Form) -> Result<Self, SolveError> {
        let points: Vec<T> = form.named_points();
        Ok(Self {
            form,
            interval: Interval::new(points[0], points[points.len() - 1])?,
            points,
            time: T::zero(),
        })
    }

    /// The interval.
    pub fn interval(&self) -> Interval<T> {
        self.interval
    }

    /// The highest derivative of each unknown function.
    pub fn orders(&self) -> &[usize] {
        &self.form.orders
    }

    /// The equations at the points `x`, where `value(slot, i)` is what a slot holds at point i.
    pub(crate) fn equations(
        &self,
        x: &[T],
        value: &dyn Fn(Slot, usize) -> T,
    ) -> Result<Linearized<T>, SolveError> {
        linearize(&self.form.equations, (x, self.time), value)
            .map_err(|i| SolveError::NotFinite { near: x[i].to_f64() })
    }

    /// The conditions, as formulas at one point.
    pub(crate) fn conditions(&self, value: &dyn Fn(Slot) -> T) -> Result<Linearized<T>, SolveError> {
        linearize(&self.form.conditions, (&[T::zero()], self.time), &|slot, _| value(slot))
            .map_err(|_| SolveError::ConditionNotFinite)
    }

    /// The user's guess for an unknown function at the points `x`, if there is one.
    pub(crate) fn guess(&self, unknown: usize, x: &[T]) -> Result<Option<Vec<T>>, SolveError> {
        self.form.guess_at(unknown, x)
    }

    /// The starting value of each unknown constant; zero for the auxiliary ones.
    pub(crate) fn starts(&self) -> Vec<T> {
        (0..self.form.parameters)
            .map(|j| self.form.starts.get(j).map_or(T::zero(), |start| start.convert()))
            .collect()
    }
}

/// Fails with the index of a point where something is not finite.
fn linearize<T: Real>(
    formulas: &Formulas,
    (x, time): (&[T], T),
    value: &dyn Fn(Slot, usize) -> T,
) -> Result<Linearized<T>, usize> {
    /// Points at a time, so that the registers stay in cache.
    const BATCH: usize = 256;
    let mut values = Array2::zeros((formulas.roots.len(), x.len()));
    let mut derivatives = Array3::zeros((formulas.roots.len(), formulas.slots.len(), x.len()));
    let mut evaluator = Evaluator::new(&formulas.tape, 0);
    for (batch, first) in x.chunks(BATCH).zip((0..).step_by(BATCH)) {
        evaluator.resize(batch.len());
        evaluator.input_mut(SPACE_INPUT).copy_from_slice(batch);
        evaluator.input_mut(TIME_INPUT).fill(time);
        for (&slot, input) in formulas.slots.iter().zip(KNOWN_INPUTS..) {
            evaluator.input_mut(input).iter_mut().zip(first..).for_each(|(entry, i)| *entry = value(slot, i));
        }
        evaluator.run(Need::Derivatives);
        let finite = |entry: T, i: usize| if entry.is_finite() { Ok(entry) } else { Err(i) };
        for output in 0..formulas.roots.len() {
            for (&entry, i) in evaluator.output(output).iter().zip(first..) {
                values[(output, i)] = finite(entry, i)?;
            }
            evaluator.sweep_back(output);
            for (input, _) in formulas.slots_of(output) {
                for (&entry, i) in evaluator.derivative(input).iter().zip(first..) {
                    derivatives[(output, input - KNOWN_INPUTS, i)] = finite(entry, i)?;
                }
            }
        }
    }
    Ok(Linearized { values, derivatives })
}
