//! The linearized terms.
//!
//! What a piece does to itself goes into the banded factors. Those then precondition GMRES on the whole.

use std::sync::Arc;

use polyspec_scalar::Real;

use super::Integrals;
use super::integrals::Weights;
use super::tree::Link;
use crate::SolveError;
use crate::form::{Form, Slot};
use crate::piecewise::kernel::largest;
use crate::piecewise::krylov::gmres;
use crate::piecewise::{Budget, Factors, Mesh, Operator, Space};

/// The derivative of a term by one slot of its density.
pub(super) struct Coupling<T> {
    pub(super) term: usize,
    pub(super) slot: Slot,
    /// What turns the slot's samples into charges.
    pub(super) factors: Vec<T>,
    pub(super) links: Vec<Link<T>>,
}

/// The part of a linearized problem that ties pieces together.
pub(crate) struct Coupled<T> {
    weights: Arc<Weights<T>>,
    couplings: Vec<Coupling<T>>,
    /// Each equation with a term that it holds, and its derivative by that term at all points.
    outer: Vec<(usize, usize, Vec<T>)>,
}

impl<T: Real> Integrals<'_, T> {
    /// After a linearization: adds to `operator` what each piece does to itself, and returns the rest.
    pub(crate) fn couple(
        &mut self,
        form: &Form,
        space: &Space<T>,
        operator: &mut Operator<T>,
    ) -> Result<Option<Coupled<T>>, SolveError> {
        if form.integrals.is_empty() {
            return Ok(None);
        }
        let (p, pieces) = (space.layout.points, space.pieces());
        let outer_of = |(entry, &(equation, slot)): (usize, &(usize, Slot))| {
            let term = form.integrals.iter().position(|term| Slot::Term(term.id) == slot)?;
            Some((
                equation,
                term,
                operator
                    .values
                    .chunks(p)
                    .skip(entry)
                    .step_by(operator.entries.len())
                    .flatten()
                    .copied()
                    .collect(),
            ))
        };
        let outer: Vec<(usize, usize, Vec<T>)> =
            operator.entries.iter().enumerate().filter_map(outer_of).collect();
        let couplings = std::mem::take(&mut self.couplings);
        for (equation, term, slopes) in &outer {
            for coupling in couplings.iter().filter(|coupling| coupling.term == *term) {
                let mut blocks = vec![T::zero(); pieces * p * p];
                for link in coupling.links.iter().filter(|link| link.cluster == link.target) {
                    let first = link.target * p;
                    for (k, (sum, &entry)) in
                        blocks[first * p..].iter_mut().zip(&link.block.entries).enumerate()
                    {
                        *sum += entry * link.scale * coupling.factors[first + k / p] * slopes[first + k % p];
                    }
                }
                operator.blocks.push((*equation, coupling.slot, blocks));
            }
        }
        Ok(Some(Coupled { weights: self.weights_for(space)?, couplings, outer }))
    }
}

/// What each entry of a vector can add to its unknown over the whole interval.
fn entry_weights<T: Real>(space: &Space<T>, scales: &[T]) -> Vec<T> {
    let (layout, length, mut weights) = (&space.layout, space.mesh.length(), space.zeros::<T>());
    for (piece, block) in weights.chunks_mut(layout.stride).enumerate() {
        for (unknown, scale) in scales[..layout.unknowns()].iter().enumerate() {
            let mut weight = scale.recip();
            for state in layout.states_of(unknown) {
                (block[state], weight) = (weight, weight * length);
            }
            if piece < space.pieces() {
                let share =
                    if layout.orders[unknown] > 0 { space.mesh.half_width(piece) / length } else { T::one() };
                block[layout.coefficients_of(unknown)].fill(weight * share);
            }
        }
        block[layout.parameter(0)..layout.states]
            .iter_mut()
            .zip(&scales[layout.unknowns()..])
            .for_each(|(weight, scale)| *weight = scale.recip());
    }
    weights
}

impl<T: Real> Coupled<T> {
    /// The charges of a coupling for the vector `x`, in the type of the tables in `narrow`.
    fn charges<N: Real>(
        &self,
        (space, narrow): (&Space<T>, &Space<N>),
        coupling: &Coupling<T>,
        x: &[N],
    ) -> Vec<N> {
        let mut charges = vec![N::zero(); coupling.factors.len()];
        for (piece, samples) in charges.chunks_mut(space.layout.points).enumerate() {
            let shape = (space.mesh.half_width(piece).convert(), space.mesh.leans[piece]);
            narrow.sample_block(narrow.block(x, piece), shape, coupling.slot, samples);
        }
        charges.iter_mut().zip(&coupling.factors).for_each(|(charge, factor)| *charge *= factor.convert());
        self.weights.tree.gather(&mut charges);
        charges
    }

    /// Adds values of a term, each passed through `map` with the equation's derivative by it, to a residual.
    fn spread<N: Real>(&self, space: &Space<T>, term: usize, values: &[N], map: fn(T) -> T, rows: &mut [T]) {
        let layout = &space.layout;
        for (equation, _, slopes) in self.outer.iter().filter(|entry| entry.1 == term) {
            let targets = rows
                .chunks_exact_mut(layout.stride)
                .flat_map(|block| &mut block[layout.coefficients_of(*equation)]);
            targets
                .zip(slopes)
                .zip(values)
                .for_each(|((row, &slope), value)| *row += map(slope * value.convert()));
        }
    }

    /// Adds to `rounding` what rounding and quadrature do to the terms of the vector `x`.
    pub(crate) fn add_rounding(&self, space: &Space<T>, x: &[T], rounding: &mut [T]) {
        for coupling in &self.couplings {
            let (charges, mut errors) =
                (self.charges((space, space), coupling, x), vec![T::zero(); coupling.factors.len()]);
            coupling.links.iter().for_each(|link| link.add_error(&charges, &mut errors));
            self.spread(space, coupling.term, &errors, T::abs, rounding);
        }
    }

    /// Turns the solution under the `local` factors into that of the whole, to the relative `tolerance`. Only the
    /// local solves are made in `T`; the rest is in `N`.
    pub(crate) fn complete<N: Real>(
        &self,
        space: &Space<T>,
        local: (&Factors<T>, &Budget),
        (scales, tolerance): (&[T], f64),
        vector: &mut [T],
    ) -> Result<(), SolveError> {
        let (layout, weights) = (&space.layout, entry_weights(space, scales));
        let tables = Space::<N>::new(
            &layout.orders,
            layout.parameters,
            layout.points,
            Mesh::new(vec![(N::zero(), true), (N::one(), true)], &[]),
        );
        vector.iter_mut().zip(&weights).for_each(|(entry, &weight)| *entry *= weight);
        let size = largest(vector);
        if size.is_zero() || space.pieces() == 1 {
            vector.iter_mut().zip(&weights).for_each(|(entry, &weight)| *entry /= weight);
            return Ok(());
        }
        let narrow_weights: Vec<N> = weights.iter().map(|weight| weight.convert()).collect();
        let links: usize =
            self.couplings.iter().map(|coupling| coupling.links.len() + 3 * space.pieces()).sum();
        let mut scratch = vec![N::zero(); layout.points];
        let mut apply = |weighted: &[N], steps: usize| {
            local.1.spend::<N>(
                (links * layout.points.pow(2) + 2 * steps * weighted.len()) as f64,
                space.pieces(),
            )?;
            local.1.spend::<T>(12.0 * weighted.len() as f64, space.pieces())?;
            let x: Vec<N> =
                weighted.iter().zip(&narrow_weights).map(|(&entry, &weight)| entry / weight).collect();
            let mut rows = space.zeros();
            for coupling in &self.couplings {
                let (charges, mut values) =
                    (self.charges((space, &tables), coupling, &x), vec![N::zero(); coupling.factors.len()]);
                coupling
                    .links
                    .iter()
                    .filter(|link| link.cluster != link.target)
                    .for_each(|link| link.add(&charges, &mut scratch, &mut values));
                self.spread(space, coupling.term, &values, |value| value, &mut rows);
            }
            local.0.solve(&mut rows)?;
            Ok(rows
                .iter()
                .zip(&narrow_weights)
                .zip(weighted)
                .map(|((row, &weight), &own)| row.convert::<N>() * weight + own)
                .collect())
        };
        let per_size = size.recip();
        let solution = gmres(
            &mut apply,
            vector.iter().map(|&entry| (entry * per_size).convert()).collect(),
            N::from_f64(tolerance),
        )?;
        vector
            .iter_mut()
            .zip(solution)
            .zip(narrow_weights)
            .for_each(|((entry, solved), weight)| *entry = (solved / weight).convert::<T>() * size);
        Ok(())
    }
}
