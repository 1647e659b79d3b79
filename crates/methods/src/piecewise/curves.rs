//! A vector of a [`Space`] as functions that users can evaluate, in any precision.

use polyspec_polys::{Basis, Jacobi};
use polyspec_scalar::Real;

use super::Space;
use crate::SolveError;
use crate::ode::solution::{Curves, piece_of};

#[derive(Clone, Debug)]
pub(crate) struct Field<T> {
    pub(crate) space: Space<T>,
    pub(crate) x: Vec<T>,
}

impl<T: Real> From<(Space<T>, Vec<T>)> for Field<T> {
    fn from((space, x): (Space<T>, Vec<T>)) -> Self {
        Self { space, x }
    }
}

/// The Legendre series of `start` plus the integral of `series` from the left end of a piece.
fn integrated<T: Real>(series: &[T], half: T, start: T) -> Vec<T> {
    let mut integral = vec![T::zero(); series.len() + 1];
    for (l, &coefficient) in series.iter().enumerate().rev() {
        let share = coefficient * half / T::from_usize(2 * l + 1);
        integral[l + 1] += share;
        if l == 0 { integral[0] += share + start } else { integral[l - 1] -= share }
    }
    integral
}

impl<T: Real> Space<T> {
    /// The Legendre series of any derivative of an unknown on a piece.
    pub(crate) fn series(&self, x: &[T], piece: usize, (unknown, order): (usize, usize)) -> Vec<T> {
        let (block, half) = (self.block(x, piece), self.mesh.half_width(piece));
        let (top, states) =
            (block[self.layout.coefficients_of(unknown)].to_vec(), &block[self.layout.states_of(unknown)]);
        let lower =
            states.iter().skip(order).rev().fold(top, |series, &state| integrated(&series, half, state));
        let differentiated = |series: Vec<T>, _| {
            Jacobi::legendre().derivative(&series).into_iter().map(|c| c / half).collect()
        };
        (states.len()..order.min(states.len() + self.layout.points)).fold(lower, differentiated)
    }

    /// The piece that holds a point and its place on [-1, 1]. A point of a wider type loses no digits on the way,
    /// which matters inside a thin layer.
    pub(crate) fn locate<U: Real>(&self, point: U) -> (usize, T) {
        let high: T = point.convert();
        let low: T = (point - high.convert()).convert();
        let piece = piece_of(&self.mesh.nodes, |&node| (high - node) + low >= T::zero());
        let place = ((high - self.mesh.nodes[piece]) + low) / self.mesh.half_width(piece) - T::one();
        (piece, place.max(-T::one()).min(T::one()))
    }

    pub(crate) fn evaluate(&self, x: &[T], derivative: (usize, usize), (piece, place): (usize, T)) -> T {
        // At a node the state is exact where the series would round, as in u(0) = 0.
        if place.abs() == T::one() && derivative.1 < self.layout.orders[derivative.0] {
            let node = piece + usize::from(place > T::zero());
            return x[node * self.layout.stride + self.layout.offsets[derivative.0] + derivative.1];
        }
        Jacobi::legendre().sum(&self.series(x, piece, derivative), place)
    }

    /// The integral of an unknown from the left end to a point.
    pub(crate) fn integral_to(&self, x: &[T], unknown: usize, (last, place): (usize, T)) -> T {
        let half = |piece| self.mesh.half_width(piece);
        let before =
            (0..last).map(|piece| self.series(x, piece, (unknown, 0))[0] * half(piece).ldexp(1)).sum();
        Jacobi::legendre().sum(&integrated(&self.series(x, last, (unknown, 0)), half(last), before), place)
    }
}

impl<T: Real, U: Real> Curves<U> for Field<T> {
    fn mesh(&self) -> Vec<U> {
        self.space.mesh.nodes.iter().map(|node| node.convert()).collect()
    }

    fn derivative(&self, curve: usize, order: usize, x: U) -> U {
        self.space.evaluate(&self.x, (curve, order), self.space.locate(x)).convert()
    }

    fn antiderivative(&self, curve: usize, x: U) -> Result<U, SolveError> {
        Ok(self.space.integral_to(&self.x, curve, self.space.locate(x)).convert())
    }
}
