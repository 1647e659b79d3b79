//! A solution held as its states at some times, and interpolated between them.

use std::sync::Arc;

use polyspec_polys::{Barycentric, Interval, Jacobi, Series};
use polyspec_scalar::Real;

use crate::SolveError;
use crate::evolution::solution::Surfaces;
use crate::evolution::{Solution, System};
use crate::ode::solution::piece_of;
use crate::ode::{self, Diagnostics};

/// The nodes that a function known on a grid is interpolated from.
pub(super) const WINDOW: usize = 6;

/// What the numbers of a state are, for each unknown in turn.
#[derive(Debug)]
pub(super) enum Shape<T> {
    Coefficients(Jacobi<T>),
    Grid(Vec<T>),
}

#[derive(Debug)]
pub(super) struct Levels<T> {
    pub(super) shape: Shape<T>,
    pub(super) times: Vec<T>,
    pub(super) states: Vec<Vec<T>>,
    /// The degree in time: each step spans this many gaps between the times. The steps are equal.
    pub(super) stride: usize,
    pub(super) unknowns: usize,
}

impl<T: Real> Levels<T> {
    pub(super) fn into_solution(
        self,
        system: &System<'_, T>,
        cost: Diagnostics,
    ) -> Result<Solution<T>, SolveError> {
        let (pieces, degree) = match &self.shape {
            Shape::Coefficients(_) => (1, self.states[self.states.len() - 1].len() / self.unknowns - 1),
            Shape::Grid(nodes) => (nodes.len() - 1, WINDOW - 1),
        };
        let steps = (self.times.len() - 1) / self.stride;
        let diagnostics = Diagnostics { pieces, degree, steps, working_digits: T::DIGITS, ..cost };
        let first_step = Barycentric::new(self.times[..=self.stride].to_vec())?;
        Ok(Solution::new(Arc::new(Interpolated { levels: self, first_step }), system.form, diagnostics))
    }

    fn mesh(&self) -> Vec<T> {
        match &self.shape {
            Shape::Coefficients(family) => vec![family.interval().lower(), family.interval().upper()],
            Shape::Grid(nodes) => nodes.clone(),
        }
    }

    fn series(&self, state: &[T], unknown: usize, piece: usize) -> Result<Series<Jacobi<T>>, SolveError> {
        let count = state.len() / self.unknowns;
        let own = &state[unknown * count..][..count];
        Ok(match &self.shape {
            Shape::Coefficients(family) => Series::new(*family, own.to_vec())?,
            Shape::Grid(nodes) => {
                let first = (piece + 1).saturating_sub(WINDOW / 2).min(count - WINDOW);
                let near = Barycentric::new(nodes[first..][..WINDOW].to_vec())?;
                let basis = Jacobi::chebyshev().on(Interval::new(nodes[piece], nodes[piece + 1])?);
                Series::interpolate(basis, WINDOW - 1, |x| {
                    near.eval(&own[first..][..WINDOW], x).unwrap_or(T::nan())
                })?
            }
        })
    }
}

#[derive(Debug)]
struct Interpolated<T> {
    levels: Levels<T>,
    first_step: Barycentric<T>,
}

impl<T: Real> Interpolated<T> {
    fn state(&self, time: T) -> Vec<T> {
        let Levels { times, states, stride, .. } = &self.levels;
        let first = piece_of(times, |&known| known <= time) / stride * stride;
        let (weights, mut sum) = (self.first_step.cardinal_values(times[0] + (time - times[first])), vec![]);
        for (state, weight) in states[first..].iter().zip(weights) {
            sum.resize(sum.len().max(state.len()), T::zero());
            sum.iter_mut().zip(state).for_each(|(sum, &entry)| *sum += weight * entry);
        }
        sum
    }
}

impl<T: Real> Surfaces<T> for Interpolated<T> {
    fn snapshot(&self, time: T) -> Result<ode::Solution<T>, SolveError> {
        let (state, mesh) = (self.state(time), self.levels.mesh());
        let on_piece = |piece| {
            (0..self.levels.unknowns).map(|unknown| self.levels.series(&state, unknown, piece)).collect()
        };
        let series = (0..mesh.len() - 1).map(on_piece).collect::<Result<_, _>>()?;
        Ok(ode::Solution::from_series(mesh, series, vec![]))
    }

    fn derivative(&self, curve: usize, order: usize, x: T, time: T) -> Result<T, SolveError> {
        let series =
            self.levels.series(&self.state(time), curve, piece_of(&self.levels.mesh(), |&node| node <= x))?;
        Ok((0..order).fold(series, |series, _| series.derivative()).eval(x))
    }
}
