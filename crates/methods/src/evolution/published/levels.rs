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
    /// The degree in time: each step spans this many gaps between the times.
    pub(super) stride: usize,
    pub(super) unknowns: usize,
}

impl<T: Real> Levels<T> {
    pub(super) fn into_solution(self, system: &System<'_, T>, cost: Diagnostics) -> Solution<T> {
        let (pieces, degree) = match &self.shape {
            Shape::Coefficients(_) => (1, self.states[self.states.len() - 1].len() / self.unknowns - 1),
            Shape::Grid(nodes) => (nodes.len() - 1, WINDOW - 1),
        };
        let steps = (self.times.len() - 1) / self.stride;
        let diagnostics = Diagnostics { pieces, degree, steps, working_digits: T::DIGITS, ..cost };
        Solution::new(Arc::new(self), system.form, diagnostics)
    }

    fn state(&self, time: T) -> Result<Vec<T>, SolveError> {
        let first = piece_of(&self.times, |&known| known <= time) / self.stride * self.stride;
        let weights =
            Barycentric::new(self.times[first..=first + self.stride].to_vec())?.cardinal_values(time);
        let mut sum = vec![];
        for (state, weight) in self.states[first..].iter().zip(weights) {
            sum.resize(sum.len().max(state.len()), T::zero());
            sum.iter_mut().zip(state).for_each(|(sum, &entry)| *sum += weight * entry);
        }
        Ok(sum)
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

impl<T: Real> Surfaces<T> for Levels<T> {
    fn snapshot(&self, time: T) -> Result<ode::Solution<T>, SolveError> {
        let (state, mesh) = (self.state(time)?, self.mesh());
        let on_piece =
            |piece| (0..self.unknowns).map(|unknown| self.series(&state, unknown, piece)).collect();
        let series = (0..mesh.len() - 1).map(on_piece).collect::<Result<_, _>>()?;
        Ok(ode::Solution::from_series(mesh, series, vec![]))
    }

    fn derivative(&self, curve: usize, order: usize, x: T, time: T) -> Result<T, SolveError> {
        let series = self.series(&self.state(time)?, curve, piece_of(&self.mesh(), |&node| node <= x))?;
        Ok((0..order).fold(series, |series, _| series.derivative()).eval(x))
    }
}
