//! Piecewise Legendre series for all the unknowns, in one vector.

use std::ops::Range;

use ndarray::{Array2, ArrayViewMut1};
use polyspec_polys::{Basis, Interval, Jacobi, Series};
use polyspec_scalar::Real;

use crate::SolveError;
use crate::form::Slot;
use crate::ode::solution::piece_of;
use crate::ode::{Solution, System};

/// The vector holds each unknown on the first piece, then on the second, and so on; the constants come last.
pub(super) struct Space<T> {
    pub(super) mesh: Vec<T>,
    pub(super) bases: Vec<Jacobi<T>>,
    pub(super) degree: usize,
    /// Where each unknown begins within a piece, and then the size of a piece.
    offsets: Vec<usize>,
    pub(super) size: usize,
}

impl<T: Real> Space<T> {
    /// An unknown of lower order than the highest gets a degree that is lower by as much.
    pub(super) fn new(system: &System<'_, T>, degree: usize, pieces: usize) -> Result<Self, SolveError> {
        let mesh = system.interval().equispaced(pieces + 1);
        let basis = |ends: &[T]| Ok(Jacobi::legendre().on(Interval::new(ends[0], ends[1])?));
        let bases = mesh.windows(2).map(basis).collect::<Result<_, SolveError>>()?;
        let (mut offsets, free) = (vec![0], degree + 1 - super::highest_order(system));
        system.orders().iter().for_each(|order| offsets.push(offsets[offsets.len() - 1] + free + order));
        let size = pieces * offsets[offsets.len() - 1] + system.form.parameters;
        Ok(Self { mesh, bases, degree, offsets, size })
    }

    pub(super) fn range(&self, piece: usize, unknown: usize) -> Range<usize> {
        let start = piece * self.offsets[self.offsets.len() - 1];
        start + self.offsets[unknown]..start + self.offsets[unknown + 1]
    }

    /// Where the constants begin.
    pub(super) fn constants(&self) -> usize {
        self.range(self.bases.len(), 0).start
    }

    pub(super) fn piece_of(&self, x: T) -> usize {
        piece_of(&self.mesh, |&node| node <= x)
    }

    pub(super) fn solution(&self, vector: &[T]) -> Result<Solution<T>, SolveError> {
        let on_piece = |(piece, &basis): (usize, &Jacobi<T>)| {
            (0..self.offsets.len() - 1)
                .map(|j| Series::new(basis, vector[self.range(piece, j)].to_vec()))
                .collect()
        };
        let series = self.bases.iter().enumerate().map(on_piece).collect::<Result<_, _>>()?;
        Ok(Solution::from_series(self.mesh.clone(), series, vector[self.constants()..].to_vec()))
    }
}

/// Derivatives and constants at some points, as linear functions of the vector.
pub(super) struct Samples<'s, T> {
    space: &'s Space<T>,
    /// Each with its piece.
    pub(super) points: Vec<(usize, T)>,
    /// The basis at the points for each order; empty for an order that no slot has.
    tables: Vec<Vec<T>>,
}

impl<'s, T: Real> Samples<'s, T> {
    pub(super) fn new(space: &'s Space<T>, points: Vec<(usize, T)>, slots: &[Slot]) -> Self {
        let mut tables: Vec<Vec<T>> = vec![];
        for &slot in slots {
            let Slot::Derivative { order, .. } = slot else { continue };
            tables.resize(tables.len().max(order + 1), vec![]);
            if tables[order].is_empty() {
                tables[order] = vec![T::zero(); points.len() * (space.degree + 1)];
                for (row, &(piece, x)) in tables[order].chunks_mut(space.degree + 1).zip(&points) {
                    space.bases[piece].values(x, order, row);
                }
            }
        }
        Self { space, points, tables }
    }

    fn row(&self, unknown: usize, order: usize, i: usize) -> impl Iterator<Item = (usize, &T)> {
        self.space.range(self.points[i].0, unknown).zip(&self.tables[order][i * (self.space.degree + 1)..])
    }

    /// What a slot that is no term holds at point i.
    pub(super) fn value(&self, slot: Slot, i: usize, vector: &[T]) -> T {
        match slot {
            Slot::Derivative { unknown, order, .. } => {
                self.row(unknown, order, i).map(|(j, &a)| a * vector[j]).sum()
            }
            Slot::Parameter(index) => vector[self.space.constants() + index],
            _ => T::nan(),
        }
    }

    /// Adds `factor` times the gradient of that value to a row.
    pub(super) fn add_gradient(&self, slot: Slot, i: usize, factor: T, row: &mut ArrayViewMut1<'_, T>) {
        match slot {
            Slot::Derivative { unknown, order, .. } => {
                self.row(unknown, order, i).for_each(|(j, &a)| row[j] += factor * a)
            }
            Slot::Parameter(index) => row[self.space.constants() + index] += factor,
            _ => {}
        }
    }
}

/// A row for each jump at a joint, of each derivative below an unknown's order.
pub(super) fn jumps<T: Real>(space: &Space<T>, orders: &[usize]) -> Array2<T> {
    let slot = |unknown, order| Slot::Derivative { unknown, order, rate: false, point: None };
    let slots: Vec<Slot> =
        orders.iter().enumerate().flat_map(|(j, &order)| (0..order).map(move |k| slot(j, k))).collect();
    let mut rows = Array2::zeros(((space.bases.len() - 1) * slots.len(), space.size));
    for joint in 1..space.bases.len() {
        let sides =
            Samples::new(space, vec![(joint - 1, space.mesh[joint]), (joint, space.mesh[joint])], &slots);
        for (k, &slot) in slots.iter().enumerate() {
            let mut row = rows.row_mut((joint - 1) * slots.len() + k);
            sides.add_gradient(slot, 0, -T::one(), &mut row);
            sides.add_gradient(slot, 1, T::one(), &mut row);
        }
    }
    rows
}
