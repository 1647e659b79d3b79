//! A linearized problem: its coefficients at the collocation points.

use polyspec_scalar::{Real, Scalar};

use super::Space;
use crate::form::Slot;

#[derive(Clone, Debug, Default)]
pub(crate) struct Operator<S> {
    /// Each derivative of an equation by a slot that is not always zero, ordered by equation.
    pub(crate) entries: Vec<(usize, Slot)>,
    /// Their values, by piece, entry and point.
    pub(crate) values: Vec<S>,
    /// What integral terms do within a piece: for an equation and a slot, a p by p matrix on each piece, by columns.
    pub(crate) blocks: Vec<(usize, Slot, Vec<S>)>,
    /// Each derivative of a condition by a slot.
    pub(crate) conditions: Vec<(usize, Slot, S)>,
}

fn is_rate(slot: Slot) -> bool {
    matches!(slot, Slot::Derivative { rate: true, .. })
}

impl<T: Real, S: Scalar<Real = T>> Operator<S> {
    /// The entries on a piece, each with its values.
    #[inline(always)]
    pub(crate) fn on_piece(
        &self,
        piece: usize,
        points: usize,
    ) -> impl Iterator<Item = ((usize, Slot), &[S])> + Clone {
        self.entries
            .iter()
            .copied()
            .zip(self.values[piece * self.entries.len() * points..].chunks_exact(points))
    }

    /// The operator with the entries of the rates in time multiplied by `of_rates`, and the others by `of_rest`.
    /// It leaves out the integral terms.
    pub(crate) fn weighted<C: Scalar<Real = T>>(
        &self,
        points: usize,
        of_rest: C,
        of_rates: C,
    ) -> Operator<C> {
        let times = |slot, value: S| {
            C::from_parts(value.re(), value.im()) * if is_rate(slot) { of_rates } else { of_rest }
        };
        let mut values = Vec::with_capacity(self.values.len());
        for (column, &(_, slot)) in self.values.chunks(points).zip(self.entries.iter().cycle()) {
            values.extend(column.iter().map(|&value| times(slot, value)));
        }
        Operator {
            entries: self.entries.clone(),
            blocks: vec![],
            values,
            conditions: self
                .conditions
                .iter()
                .map(|&(row, slot, value)| (row, slot, times(slot, value)))
                .collect(),
        }
    }

    /// The rows of the equations and conditions applied to `x`; those of continuity stay zero.
    pub(crate) fn apply(&self, space: &Space<T>, x: &[S]) -> Vec<S> {
        let layout = &space.layout;
        let (mut product, mut samples) = (space.zeros(), vec![S::zero(); layout.points]);
        for (piece, block) in product.chunks_exact_mut(layout.stride).take(space.pieces()).enumerate() {
            for ((equation, slot), values) in self.on_piece(piece, layout.points) {
                if values.iter().any(|value| !value.is_zero()) {
                    space.sample_slot(x, piece, slot, &mut samples);
                    let terms = block[layout.coefficients_of(equation)].iter_mut().zip(values).zip(&samples);
                    terms.for_each(|((sum, &value), &sample)| *sum += value * sample);
                }
            }
        }
        for &(row, slot, value) in &self.conditions {
            product[space.pieces() * layout.stride + row] += value * space.point_value(x, slot);
        }
        product
    }

    /// Adds to `rounding` what one rounding of each term of `x` does to each row, continuity included.
    pub(crate) fn add_rounding(&self, space: &Space<T>, x: &[S], rounding: &mut [T]) {
        let (layout, unit) = (&space.layout, T::epsilon() * T::from_f64(0.5));
        for (piece, rows) in rounding.chunks_exact_mut(layout.stride).take(space.pieces()).enumerate() {
            let (block, half) = (space.block(x, piece), space.mesh.half_width(piece));
            for unknown in 0..layout.unknowns() {
                for (order, state) in layout.states_of(unknown).enumerate() {
                    rows[state] += unit * space.bound(block, half, (unknown, order));
                }
            }
            for ((equation, slot), values) in self.on_piece(piece, layout.points) {
                let error = unit
                    * match slot {
                        Slot::Derivative { unknown, order, .. } => space.bound(block, half, (unknown, order)),
                        Slot::Parameter(index) => block[layout.parameter(index)].abs_sum(),
                        Slot::Term(_) => continue,
                    };
                let rows = rows[layout.coefficients_of(equation)].iter_mut();
                rows.zip(values).for_each(|(row, value)| *row += value.abs_sum() * error);
            }
        }
        for &(row, slot, value) in &self.conditions {
            rounding[space.pieces() * layout.stride + row] +=
                unit * (value * space.point_value(x, slot)).abs_sum();
        }
    }
}
