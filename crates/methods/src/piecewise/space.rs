//! Piecewise polynomials as vectors.
//!
//! A vector holds a block for each piece, and then the states at the last node. A block is the states of each
//! unknown, the unknown constants (states that stay constant), and the coefficients of each unknown. A residual
//! has the same shape: continuity in place of the states, collocation in place of the coefficients, and last the
//! conditions.

use std::ops::Range;
use std::sync::Arc;

use polyspec_scalar::{Real, Scalar};

use super::kernel::{combine, largest};
use super::reference::Reference;
use super::{Lean, Mesh};
use crate::form::Slot;

/// Where things are in a block.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) orders: Vec<usize>,
    /// The first state of each unknown, and last that of the constants.
    pub(crate) offsets: Vec<usize>,
    pub(crate) parameters: usize,
    pub(crate) states: usize,
    pub(crate) points: usize,
    pub(crate) stride: usize,
}

impl Layout {
    pub(crate) fn unknowns(&self) -> usize {
        self.orders.len()
    }

    /// Unknown functions and then constants: the things that have a size and an error.
    pub(crate) fn quantities(&self) -> usize {
        self.unknowns() + self.parameters
    }

    #[inline(always)]
    pub(crate) fn states_of(&self, unknown: usize) -> Range<usize> {
        self.offsets[unknown]..self.offsets[unknown + 1]
    }

    #[inline(always)]
    pub(crate) fn coefficients_of(&self, unknown: usize) -> Range<usize> {
        let first = self.states + unknown * self.points;
        first..first + self.points
    }

    #[inline(always)]
    pub(crate) fn parameter(&self, index: usize) -> usize {
        self.offsets[self.unknowns()] + index
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Space<T> {
    pub(crate) layout: Arc<Layout>,
    pub(crate) reference: Arc<Reference<T>>,
    pub(crate) mesh: Mesh<T>,
}

/// Σ states[i] distanceⁱ / i!.
#[inline(always)]
fn taylor<T: Real, S: Scalar<Real = T>>(states: &[S], distance: T) -> S {
    let mut sum = states.last().copied().unwrap_or_default();
    for i in (1..states.len()).rev() {
        sum = states[i - 1] + sum.scale(if i == 1 { distance } else { distance / T::from_usize(i) });
    }
    sum
}

/// A small power, without the call that `powi` is.
#[inline(always)]
pub(super) fn power<T: Real>(base: T, exponent: usize) -> T {
    (1..exponent).fold(if exponent == 0 { T::one() } else { base }, |power, _| power * base)
}

impl<T: Real> Space<T> {
    /// `points` must be a multiple of 8.
    pub(crate) fn new(orders: &[usize], parameters: usize, points: usize, mesh: Mesh<T>) -> Self {
        let offsets: Vec<usize> = (0..=orders.len()).map(|j| orders[..j].iter().sum()).collect();
        let states = offsets[orders.len()] + parameters;
        let stride = states + orders.len() * points;
        let reference = Reference::shared(points, orders.iter().copied().max().unwrap_or(0));
        let layout = Layout { orders: orders.to_vec(), offsets, parameters, states, points, stride };
        Self { layout: Arc::new(layout), reference, mesh }
    }

    pub(crate) fn on(&self, mesh: Mesh<T>) -> Self {
        Self { layout: self.layout.clone(), reference: self.reference.clone(), mesh }
    }

    pub(crate) fn pieces(&self) -> usize {
        self.mesh.pieces()
    }

    pub(crate) fn len(&self) -> usize {
        self.pieces() * self.layout.stride + self.layout.states
    }

    pub(crate) fn zeros<S: Scalar>(&self) -> Vec<S> {
        vec![S::zero(); self.len()]
    }

    #[inline(always)]
    pub(crate) fn block<'x, S>(&self, x: &'x [S], piece: usize) -> &'x [S] {
        &x[piece * self.layout.stride..][..self.layout.stride]
    }

    /// A derivative of an unknown, no higher than its order, at the collocation points of a piece.
    #[inline]
    pub(crate) fn sample<S: Scalar<Real = T>>(
        &self,
        x: &[S],
        piece: usize,
        (unknown, order): (usize, usize),
        values: &mut [S],
    ) {
        self.sample_slot(x, piece, Slot::Derivative { unknown, order, rate: false, point: None }, values);
    }

    /// What a slot holds at the collocation points of a block with this half-width and lean.
    pub(crate) fn sample_block<S: Scalar<Real = T>>(
        &self,
        block: &[S],
        (half, lean): (T, Lean),
        slot: Slot,
        values: &mut [S],
    ) {
        let (unknown, order) = match slot {
            Slot::Derivative { unknown, order, .. } => (unknown, order),
            Slot::Parameter(index) => return values.fill(block[self.layout.parameter(index)]),
            Slot::Term(_) => return values.fill(S::zero()),
        };
        let nodes = self.reference.nodes(lean);
        let states = &block[self.layout.states_of(unknown)][order..];
        combine(values, &nodes.integrals[states.len()], &block[self.layout.coefficients_of(unknown)]);
        let scale = power(half, states.len());
        let points = values.iter_mut().zip(nodes.rule.nodes());
        match *states {
            [] => {}
            [value] => points.for_each(|(sum, _)| *sum = sum.scale(scale) + value),
            [value, slope] => {
                points.for_each(|(sum, &at)| {
                    *sum = sum.scale(scale) + slope.scale(half * (at + T::one())) + value
                });
            }
            [value, slope, curvature] => points.for_each(|(sum, &at)| {
                let distance = half * (at + T::one());
                *sum = sum.scale(scale)
                    + (value + (slope + curvature.scale(distance * T::from_f64(0.5))).scale(distance));
            }),
            _ => {
                points.for_each(|(sum, &at)| *sum = sum.scale(scale) + taylor(states, half * (at + T::one())))
            }
        }
    }

    /// What the slot of an equation holds at the collocation points of a piece, if it is local.
    #[inline]
    pub(crate) fn sample_slot<S: Scalar<Real = T>>(
        &self,
        x: &[S],
        piece: usize,
        slot: Slot,
        values: &mut [S],
    ) {
        self.sample_block(
            self.block(x, piece),
            (self.mesh.half_width(piece), self.mesh.leans[piece]),
            slot,
            values,
        );
    }

    /// The states at the right end of a piece of half-width `half`.
    #[inline]
    pub(crate) fn end_states<S: Scalar<Real = T>>(&self, block: &[S], half: T, ends: &mut [S]) {
        let layout = &self.layout;
        for unknown in 0..layout.unknowns() {
            let (range, coefficients) = (layout.states_of(unknown), &block[layout.coefficients_of(unknown)]);
            for state in range.clone() {
                let integrations = range.end - state;
                let gained: S = coefficients
                    .iter()
                    .zip(&self.reference.at_end[integrations])
                    .map(|(c, &e)| c.scale(e))
                    .sum();
                ends[state] =
                    gained.scale(power(half, integrations)) + taylor(&block[state..range.end], half + half);
            }
        }
        let constants = layout.parameter(0)..layout.states;
        ends[constants.clone()].copy_from_slice(&block[constants]);
    }

    /// The sum of the sizes of the terms of a derivative on a piece: a bound on it, and the scale of its rounding.
    #[inline]
    pub(crate) fn bound<S: Scalar<Real = T>>(
        &self,
        block: &[S],
        half: T,
        (unknown, order): (usize, usize),
    ) -> T {
        let states = &block[self.layout.states_of(unknown)][order..];
        let terms =
            block[self.layout.coefficients_of(unknown)].iter().zip(&self.reference.bounds[states.len()]);
        let mut sum = terms.map(|(c, &bound)| c.abs_sum() * bound).sum::<T>() * power(half, states.len());
        let mut factor = T::one();
        for (i, state) in states.iter().enumerate() {
            sum += state.abs_sum() * factor;
            factor = if i == 0 { half + half } else { factor * (half + half) / T::from_usize(i + 1) };
        }
        sum
    }

    /// The largest size of each unknown function at the nodes and collocation points, then that of each constant.
    pub(crate) fn sizes<S: Scalar<Real = T>>(&self, x: &[S]) -> Vec<T> {
        let layout = &self.layout;
        let mut values = vec![S::zero(); layout.points];
        let function_size = |unknown: usize| {
            let inside = (0..self.pieces()).fold(T::zero(), |most, piece| {
                self.sample(x, piece, (unknown, 0), &mut values);
                // An unknown without states may be largest at an end, where no point samples it.
                let ends = [0, 1].into_iter().filter(|_| layout.orders[unknown] == 0);
                ends.fold(most.max(largest(&values)), |most, end| {
                    most.max(self.top_at(x, piece, unknown, end).abs_sum())
                })
            });
            let at_nodes = x.iter().skip(layout.offsets[unknown]).step_by(layout.stride);
            at_nodes
                .filter(|_| layout.orders[unknown] > 0)
                .fold(inside, |most, value| most.max(value.abs_sum()))
        };
        let constant_sizes = (0..layout.parameters).map(|index| x[layout.parameter(index)].abs_sum());
        (0..layout.unknowns()).map(function_size).chain(constant_sizes).collect()
    }

    /// The largest of the [`sizes`](Self::sizes), each over its scale; ∞ if `x` is not finite.
    pub(crate) fn relative_size<S: Scalar<Real = T>>(&self, x: &[S], scales: &[T]) -> T {
        if !super::kernel::all_finite(x) {
            return T::infinity();
        }
        self.sizes(x).iter().zip(scales).fold(T::zero(), |most, (&size, &scale)| most.max(size / scale))
    }

    /// A derivative of an unknown at a node, as `(entry, weight)` pairs. One above the states is taken on the piece
    /// to the right, if there is one.
    pub(crate) fn functional(&self, (unknown, order): (usize, usize), node: usize) -> Vec<(usize, T)> {
        let layout = &self.layout;
        let Some(extra) = order.checked_sub(layout.orders[unknown]) else {
            return vec![(node * layout.stride + layout.offsets[unknown] + order, T::one())];
        };
        let piece = node.min(self.pieces() - 1);
        let width = self.mesh.half_width(piece).ldexp(1);
        let weight = |l: usize| {
            let factor = |k: usize| {
                T::from_int((l as i64 - k as i64) * (l + k + 1) as i64) / (T::from_usize(k + 1) * width)
            };
            let at_right: T = (0..extra).map(factor).product();
            if piece == node && (l + extra) % 2 == 1 { -at_right } else { at_right }
        };
        layout
            .coefficients_of(unknown)
            .enumerate()
            .map(|(l, entry)| (piece * layout.stride + entry, weight(l)))
            .collect()
    }

    /// What the slot of a condition holds.
    pub(crate) fn point_value<S: Scalar<Real = T>>(&self, x: &[S], slot: Slot) -> S {
        match slot {
            Slot::Derivative { unknown, order, point: Some(point), .. } => {
                let terms = self.functional((unknown, order), self.mesh.points[point]);
                terms.into_iter().map(|(entry, weight)| x[entry].scale(weight)).sum()
            }
            Slot::Parameter(index) => x[self.layout.parameter(index)],
            _ => S::zero(),
        }
    }

    /// The collocation points of all pieces.
    pub(crate) fn places(&self) -> Vec<T> {
        let mut places = vec![T::zero(); self.pieces() * self.layout.points];
        for (piece, places) in places.chunks_mut(self.layout.points).enumerate() {
            self.mesh.place(piece, self.reference.nodes(self.mesh.leans[piece]).rule.nodes(), places);
        }
        places
    }
}
