//! The values and the derivatives of all terms of a form.

use std::convert::Infallible;
use std::sync::Arc;

use polyspec_scalar::Real;

use super::coupling::Coupling;
use super::links::{Cache, Linker};
use super::tree::{Block, Link, Tree};
use crate::SolveError;
use crate::form::{DENSITY_INPUTS, Evaluator, Form, Need, SPACE_INPUT, TIME_INPUT};
use crate::piecewise::kernel::all_finite;
use crate::piecewise::{Budget, Mesh, Point, Space};

const DUMMY_INPUT: usize = 2;

/// What depends on the mesh alone.
pub(super) struct Weights<T> {
    mesh: Mesh<T>,
    places: Vec<T>,
    pub(super) tree: Tree<T>,
    links: Vec<Vec<Link<T>>>,
}

pub(crate) struct Integrals<'f, T> {
    form: &'f Form,
    budget: &'f Budget<'f>,
    pub(crate) tolerance: T,
    linkers: Vec<Linker<'f, T>>,
    densities: Vec<Evaluator<'f, T>>,
    transfers: Cache<T, Arc<Block<T>>>,
    weights: Option<Arc<Weights<T>>>,
    /// After [`evaluate`](Self::evaluate): each term at all collocation points, and its error if that was needed.
    pub(crate) values: Vec<Vec<T>>,
    pub(crate) errors: Vec<Vec<T>>,
    pub(super) couplings: Vec<Coupling<T>>,
}

impl<'f, T: Real> Integrals<'f, T> {
    /// The terms of `form`, for a solve to the relative accuracy `target`.
    pub(crate) fn new(form: &'f Form, target: T, budget: &'f Budget<'f>) -> Self {
        Self {
            form,
            budget,
            tolerance: (target * T::from_f64(1e-3)).max(T::epsilon().ldexp(6)),
            linkers: vec![],
            densities: form.integrals.iter().map(|term| Evaluator::new(&term.density, 0)).collect(),
            transfers: Cache::new(),
            weights: None,
            values: vec![],
            errors: vec![],
            couplings: vec![],
        }
    }

    pub(super) fn weights_for(&mut self, space: &Space<T>) -> Result<Arc<Weights<T>>, SolveError> {
        let is_current = |weights: &Arc<Weights<T>>| {
            weights.mesh.nodes == space.mesh.nodes && weights.mesh.leans == space.mesh.leans
        };
        if let Some(weights) = self.weights.take().filter(is_current) {
            return Ok(self.weights.insert(weights).clone());
        }
        if self.linkers.is_empty() {
            self.linkers =
                self.form.integrals.iter().map(|term| Linker::new(term, space, self.tolerance)).collect();
        }
        self.transfers.trim(space.layout.points);
        let tree = Tree::new(space, &mut |lean, [start, share], make| {
            let geometry = [start, share, T::zero(), T::zero(), T::zero(), T::zero()];
            let Ok(block) = self
                .transfers
                .get([lean as u8, 0], geometry, T::epsilon().ldexp(3), || Ok::<_, Infallible>(make()));
            block
        });
        let links = self
            .linkers
            .iter_mut()
            .map(|linker| linker.links(space, &tree, self.budget))
            .collect::<Result<_, _>>()?;
        Ok(self
            .weights
            .insert(Arc::new(Weights { mesh: space.mesh.clone(), places: space.places(), tree, links }))
            .clone())
    }

    /// Computes the terms; with [`Need::Derivatives`] their couplings too, and with [`Need::Rounding`] their errors.
    pub(crate) fn evaluate(&mut self, space: &Space<T>, at: Point<T>, need: Need) -> Result<(), SolveError> {
        if self.form.integrals.is_empty() {
            return Ok(());
        }
        let (weights, p) = (self.weights_for(space)?, space.layout.points);
        let zeros = vec![vec![T::zero(); weights.places.len()]; self.form.integrals.len()];
        (self.values, self.errors) = (zeros.clone(), zeros);
        self.couplings.clear();
        for (index, term) in self.form.integrals.iter().enumerate() {
            let sampled = |&(slot, _): &(_, bool)| {
                let mut samples = vec![T::zero(); weights.places.len()];
                samples
                    .chunks_mut(p)
                    .enumerate()
                    .for_each(|(piece, samples)| space.sample_slot(at.x, piece, slot, samples));
                samples
            };
            let samples: Vec<Vec<T>> = term.slots.iter().map(sampled).collect();
            let each = if term.is_separable { 1 } else { 12 * term.density.steps.len() };
            self.budget.spend::<T>(
                ((weights.links[index].len() * each + 2 * space.pieces()) * p * p) as f64,
                space.pieces(),
            )?;
            if term.is_separable {
                self.separable(index, &weights, &samples, at.time, need)?;
            } else {
                self.inseparable(index, &weights, &samples, at.time, need)?;
            }
        }
        Ok(())
    }

    /// Runs a density at the pairs of collocation points `pair(k) = (target, source)`, for k below `len`.
    fn run_density(
        &mut self,
        index: usize,
        places: &[T],
        samples: &[Vec<T>],
        (time, need): (T, Need),
        len: usize,
        pair: &dyn Fn(usize) -> (usize, usize),
    ) -> Result<(), SolveError> {
        let (evaluator, slots) = (&mut self.densities[index], &self.form.integrals[index].slots);
        evaluator.resize(len);
        evaluator.input_mut(TIME_INPUT).fill(time);
        let unknowns = samples
            .iter()
            .zip(slots)
            .zip(DENSITY_INPUTS..)
            .map(|((samples, slot), input)| (input, &samples[..], slot.1));
        for (input, values, is_at_x) in
            unknowns.chain([(SPACE_INPUT, places, true), (DUMMY_INPUT, places, false)])
        {
            let points = (0..len).map(pair).map(|(target, source)| if is_at_x { target } else { source });
            evaluator
                .input_mut(input)
                .iter_mut()
                .zip(points)
                .for_each(|(entry, point)| *entry = values[point]);
        }
        evaluator.run(need);
        if need != Need::Values {
            evaluator.sweep_back(0);
        }
        let slopes_are_finite = need != Need::Derivatives
            || (0..slots.len()).all(|slot| all_finite(evaluator.derivative(DENSITY_INPUTS + slot)));
        match evaluator
            .output(0)
            .iter()
            .position(|value| !value.is_finite())
            .or((!slopes_are_finite).then_some(0))
        {
            Some(at) => Err(SolveError::NotFinite { near: places[pair(at).1].to_f64() }),
            None => Ok(()),
        }
    }

    fn separable(
        &mut self,
        index: usize,
        weights: &Weights<T>,
        samples: &[Vec<T>],
        time: T,
        need: Need,
    ) -> Result<(), SolveError> {
        let Weights { places, tree, links, .. } = weights;
        self.run_density(index, places, samples, (time, need), places.len(), &|point| (point, point))?;
        let density = &self.densities[index];
        let weighted = |values: &[T]| {
            values.iter().zip(&tree.weights).map(|(&value, &weight)| value * weight).collect::<Vec<T>>()
        };
        let (mut charges, mut scratch) =
            (weighted(density.output(0)), vec![T::zero(); places.len() / tree.pieces()]);
        tree.gather(&mut charges);
        links[index].iter().for_each(|link| link.add(&charges, &mut scratch, &mut self.values[index]));
        if need == Need::Derivatives {
            for (&(slot, _), input) in self.form.integrals[index].slots.iter().zip(DENSITY_INPUTS..) {
                self.couplings.push(Coupling {
                    term: index,
                    slot,
                    factors: weighted(density.derivative(input)),
                    links: links[index].clone(),
                });
            }
        } else if need == Need::Rounding {
            let sizes = density
                .output(0)
                .iter()
                .zip(density.rounding())
                .map(|(value, &rounding)| value.abs().max(rounding / T::epsilon()));
            let mut charges = weighted(&sizes.collect::<Vec<T>>());
            tree.gather(&mut charges);
            links[index].iter().for_each(|link| link.add_error(&charges, &mut self.errors[index]));
        }
        Ok(())
    }

    /// A density that depends on x is evaluated for every pair of points.
    fn inseparable(
        &mut self,
        index: usize,
        weights: &Weights<T>,
        samples: &[Vec<T>],
        time: T,
        need: Need,
    ) -> Result<(), SolveError> {
        let Weights { places, tree, links, .. } = weights;
        let (p, slots) = (places.len() / tree.pieces(), &self.form.integrals[index].slots);
        let mut slopes: Vec<Vec<Link<T>>> = vec![vec![]; slots.len()];
        for link in &links[index] {
            let pair = |k: usize| (link.target * p + k % p, link.cluster * p + k / p);
            self.run_density(index, places, samples, (time, need), p * p, &pair)?;
            let density = &self.densities[index];
            for (k, (&entry, &value)) in link.block.entries.iter().zip(density.output(0)).enumerate() {
                let ((target, source), rounding) =
                    (pair(k), if need == Need::Rounding { density.rounding()[k] } else { T::zero() });
                let weight = tree.weights[source] * link.scale;
                self.values[index][target] += entry * weight * value;
                self.errors[index][target] += weight
                    * (link.block.error * value.abs()
                        + entry.abs() * (rounding + value.abs() * T::epsilon()));
            }
            for ((&(_, is_at_x), slopes), input) in
                slots.iter().zip(&mut slopes).zip(DENSITY_INPUTS..).filter(|_| need == Need::Derivatives)
            {
                let mut entries: Vec<T> = link
                    .block
                    .entries
                    .iter()
                    .zip(density.derivative(input))
                    .map(|(&entry, &slope)| entry * slope)
                    .collect();
                if is_at_x {
                    // The unknown at x acts on its own point: a diagonal block.
                    let row_sum = |i: usize| {
                        (0..p).map(|j| entries[j * p + i] * tree.weights[link.cluster * p + j]).sum::<T>()
                            / tree.weights[link.target * p + i]
                    };
                    entries =
                        (0..p * p).map(|k| if k / p == k % p { row_sum(k % p) } else { T::zero() }).collect();
                }
                let cluster = if is_at_x { link.target } else { link.cluster };
                slopes.push(Link { cluster, block: Block::new(entries, T::zero()), ..link.clone() });
            }
        }
        let coupling = |(&(slot, _), links): (&(_, bool), _)| Coupling {
            term: index,
            slot,
            factors: tree.weights.clone(),
            links,
        };
        self.couplings.extend(slots.iter().zip(slopes).map(coupling));
        Ok(())
    }
}
