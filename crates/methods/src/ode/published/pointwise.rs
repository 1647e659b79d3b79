//! The equations at collocation nodes, as functions of the coefficients.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, s};
use polyspec_linalg::Lu;
use polyspec_polys::{Basis, tabulate};
use polyspec_scalar::Real;

use crate::SolveError;
use crate::form::Slot;
use crate::galerkin::guard::{MOST_ROUNDING, singular};
use crate::newton::rounding_responses;
use crate::ode::System;

/// One vector holds the coefficients of each unknown function in turn, and then the unknown constants.
///
/// All equations share the nodes. An unknown of order m has m coefficients more than there are nodes, so equations
/// and conditions come out square without being matched to unknowns.
pub(super) struct Pointwise<T> {
    /// Where the coefficients of each unknown lie.
    pub(super) ranges: Vec<Range<usize>>,
    /// For each unknown and each order up to its own, the basis at the nodes.
    tables: Vec<Vec<Array2<T>>>,
}

impl<T: Real> Pointwise<T> {
    pub(super) fn new(basis: &dyn Basis<Real = T>, orders: &[usize], nodes: &[T]) -> Self {
        Self::with_counts(
            basis,
            orders,
            &orders.iter().map(|order| nodes.len() + order).collect::<Vec<_>>(),
            nodes,
        )
    }

    /// With `counts[j]` coefficients for unknown j, however many the nodes are.
    pub(super) fn with_counts(
        basis: &dyn Basis<Real = T>,
        orders: &[usize],
        counts: &[usize],
        nodes: &[T],
    ) -> Self {
        let (mut ranges, mut tables, mut start) = (Vec::new(), Vec::new(), 0);
        for (&order, &count) in orders.iter().zip(counts) {
            ranges.push(start..start + count);
            tables
                .push((0..=order).map(|derivative| tabulate(basis, count - 1, nodes, derivative)).collect());
            start += count;
        }
        Self { ranges, tables }
    }

    /// Where the unknown constants begin.
    pub(super) fn coefficient_count(&self) -> usize {
        self.ranges.last().map_or(0, |range| range.end)
    }

    /// The basis at the nodes, differentiated as often as the equations differentiate the unknown.
    pub(super) fn highest_table(&self, unknown: usize) -> &Array2<T> {
        &self.tables[unknown][self.tables[unknown].len() - 1]
    }

    fn at_nodes(&self, unknown: usize, order: usize, vector: &[T]) -> Array1<T> {
        self.tables[unknown][order].dot(&ArrayView1::from(&vector[self.ranges[unknown].clone()]))
    }

    /// The residual of each equation at each node from `first` on, where `x` places all the nodes.
    /// Their derivatives are added to the leading rows of `jacobian`.
    pub(super) fn residuals(
        &self,
        system: &System<'_, T>,
        (x, first): (&[T], usize),
        vector: &[T],
        jacobian: Option<&mut Array2<T>>,
    ) -> Result<Vec<T>, SolveError> {
        let slots = &system.form.equations.slots;
        let values_of = |slot: &Slot| match *slot {
            Slot::Derivative { unknown, order, .. } => self.at_nodes(unknown, order, vector),
            Slot::Parameter(index) => Array1::from_elem(x.len(), vector[self.coefficient_count() + index]),
            Slot::Term(_) => Array1::from_elem(x.len(), T::nan()),
        };
        let values: Vec<_> = slots.iter().map(values_of).collect();
        let lookup =
            |slot, i: usize| slots.iter().position(|&s| s == slot).map_or(T::nan(), |k| values[k][first + i]);
        let equations = system.equations(&x[first..], &lookup)?;
        if let Some(jacobian) = jacobian {
            for ((equation, k, i), &slope) in
                equations.derivatives.indexed_iter().filter(|(_, slope)| !slope.is_zero())
            {
                let mut row = jacobian.row_mut(equation * (x.len() - first) + i);
                match slots[k] {
                    Slot::Derivative { unknown, order, .. } => row
                        .slice_mut(s![self.ranges[unknown].clone()])
                        .scaled_add(slope, &self.tables[unknown][order].row(first + i)),
                    Slot::Parameter(index) => row[self.coefficient_count() + index] += slope,
                    Slot::Term(_) => {}
                }
            }
        }
        Ok(equations.values.iter().copied().collect())
    }

    /// Whether a change of the `free` entries moves a function or constant by over a `fraction` of their size, or of 1.
    pub(super) fn is_moved(&self, vector: &[T], free: &[usize], change: &[T], fraction: f64) -> bool {
        let size = |vector: &[T]| {
            let values = (0..self.ranges.len()).flat_map(|unknown| self.at_nodes(unknown, 0, vector));
            let values = values.chain(vector[self.coefficient_count()..].iter().copied());
            values.fold(
                T::zero(),
                |most, value| if value.is_finite() { most.max(value.abs()) } else { T::infinity() },
            )
        };
        let mut spread = vec![T::zero(); vector.len()];
        free.iter().zip(change).for_each(|(&j, &entry)| spread[j] = entry);
        size(&spread) > T::from_f64(fraction) * size(vector).max(T::one())
    }

    /// The factors of the Jacobian at a root, unless its values are mostly rounding error.
    /// Column j belongs to entry `free[j]`.
    pub(super) fn factors_at_root(
        &self,
        jacobian: &Array2<T>,
        vector: &[T],
        free: &[usize],
    ) -> Result<Lu<T>, SolveError> {
        let (factors, root) = (Lu::new(jacobian)?, free.iter().map(|&j| vector[j]).collect::<Vec<_>>());
        self.check_rounding(vector, free, &rounding_responses(jacobian, &factors, &root)?)?;
        Ok(factors)
    }

    /// Fails if any of the `responses` to rounding moves the functions of `vector` too far.
    pub(super) fn check_rounding(
        &self,
        vector: &[T],
        free: &[usize],
        responses: &[Vec<T>],
    ) -> Result<(), SolveError> {
        if responses.iter().any(|response| self.is_moved(vector, free, response, MOST_ROUNDING)) {
            return Err(singular::<T>());
        }
        Ok(())
    }
}
