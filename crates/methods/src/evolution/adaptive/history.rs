//! The steps of a run: a polynomial in time on each, with values in a space of its own.

use std::sync::Arc;

use polyspec_scalar::Real;

use super::radau::{blend, lagrange};
use crate::SolveError;
use crate::evolution::solution::Surfaces;
use crate::ode::{self, adaptive::solution_of};
use crate::piecewise::{Field, Space};
use crate::precision::Erased;

#[derive(Debug)]
pub(super) struct Step<T> {
    pub(super) space: Arc<Space<T>>,
    /// Measured from the start of the problem, so that the first steps can be tiny wherever that is.
    pub(super) start: T,
    pub(super) length: T,
    /// The vector at the start and at each stage.
    pub(super) vectors: Vec<Vec<T>>,
}

#[derive(Debug)]
pub(super) struct History<T> {
    pub(super) origin: polyspec_scalar::F1024,
    pub(super) nodes: Vec<T>,
    pub(super) steps: Vec<Step<T>>,
    /// The largest size of each unknown.
    pub(super) sizes: Vec<T>,
}

impl<T: Real> History<T> {
    /// The step that holds an elapsed time, and the weights of its vectors there.
    fn locate(&self, elapsed: T) -> (&Step<T>, Vec<T>) {
        let step = &self.steps[self.steps[1..].partition_point(|step| step.start < elapsed)];
        (step, lagrange(&self.nodes, ((elapsed - step.start) / step.length).max(T::zero()).min(T::one())))
    }

    fn elapsed<U: Real>(&self, time: U) -> T {
        (time - self.origin.convert()).convert()
    }

    /// The largest difference from another run in each of the first `unknowns`, from the elapsed time `from` on.
    ///
    /// It is sampled where this run's error peaks: between its stages, and across each of its pieces.
    pub(super) fn distance(&self, other: &Self, unknowns: usize, from: T) -> Vec<T> {
        let mut largest = vec![T::zero(); unknowns];
        let last = self.nodes.len() - 1;
        let between = |k: usize| (self.nodes[k] + self.nodes[k + 1]) * T::from_f64(0.5);
        for step in self.steps.iter().filter(|step| step.start + step.length >= from) {
            for place in [between(0), between(last / 2), T::one()] {
                let elapsed = (step.start + place * step.length).max(from);
                let [own, theirs] = [self, other].map(|history| {
                    let (step, weights) = history.locate(elapsed);
                    (&step.space, blend(&weights, &step.vectors))
                });
                for (unknown, largest) in largest.iter_mut().enumerate() {
                    *largest = largest.max(own.0.distance(&own.1, (theirs.0, &theirs.1), unknown));
                }
            }
        }
        largest
    }
}

impl<T: Real, U: Real> Surfaces<U> for History<T> {
    fn snapshot(&self, time: U) -> Result<ode::Solution<U>, SolveError> {
        let (step, weights) = self.locate(self.elapsed(time));
        Ok(solution_of(&Erased::new::<T>(Field {
            space: Space::clone(&step.space),
            x: blend(&weights, &step.vectors),
        })))
    }

    fn derivative(&self, curve: usize, order: usize, x: U, time: U) -> Result<U, SolveError> {
        let (step, weights) = self.locate(self.elapsed(time));
        let place = step.space.locate(x);
        let terms = step.vectors.iter().zip(weights).filter(|term| !term.1.is_zero());
        Ok(terms
            .map(|(vector, weight)| weight * step.space.evaluate(vector, (curve, order), place))
            .sum::<T>()
            .convert())
    }
}
