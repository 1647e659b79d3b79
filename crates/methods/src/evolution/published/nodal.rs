//! Systems of second order in space as equations for values at nodes, and collocation in time for those.
//!
//! A state holds the values of each unknown in turn. The equations hold at the interior nodes, and the conditions
//! make up the count.

use ndarray::{Array1, Array2, ArrayView1, s};
use polyspec_linalg::{Lu, Solve, eigenvalues};
use polyspec_scalar::Real;

use super::integrals::Integrals;
use super::{NamedMethod, backward, check_ends, unsupported};
use crate::error::short;
use crate::evolution::System;
use crate::form::Slot;
use crate::grid::refine;
use crate::newton::Root;
use crate::{SolveError, ode};

pub(super) struct Nodal<'a, T> {
    pub(super) system: ode::System<'a, T>,
    pub(super) nodes: &'a [T],
    /// The first and the second derivative at the nodes.
    pub(super) derivatives: [&'a Array2<T>; 2],
    pub(super) integrals: Option<&'a Integrals<T>>,
}

/// The derivatives of the residuals by the state, and by its rate.
type Slopes = [Array2<f64>; 2];
/// The derivatives by the state of each integral, at each node.
type Gradients = Vec<(Slot, Array2<f64>)>;

/// Refuses a system that [`Nodal`] cannot take.
pub(super) fn check_class<T: Real>(method: NamedMethod, system: &System<'_, T>) -> Result<(), SolveError> {
    if system.orders().iter().any(|&order| order != 2) || system.form.initial.contains(&None) {
        return Err(unsupported(
            method,
            "not every unknown has order 2 in space and 1 in time, with conditions on point values",
        ));
    }
    if system.form.form.parameters > 0 {
        return Err(unsupported(method, "an equation holds a value at a point"));
    }
    if system
        .form
        .form
        .conditions
        .slots
        .iter()
        .any(|slot| matches!(slot, Slot::Derivative { order: 3.., .. }))
    {
        return Err(unsupported(method, "a condition holds a derivative above the second"));
    }
    check_ends(method, system, system.orders().len())
}

impl<T: Real> Nodal<'_, T> {
    /// The initial state, unless diffusion runs backward in it.
    pub(super) fn initial(&self, system: &System<'_, T>) -> Result<Vec<T>, SolveError> {
        let (count, mut state) = (system.orders().len(), vec![]);
        for unknown in 0..count {
            state.extend(system.initial(unknown, self.nodes)?.ok_or(SolveError::Singular)?);
        }
        let slots = &self.system.form.equations.slots;
        let is_mixed = |slot: &Slot| matches!(slot, Slot::Derivative { rate: true, order: 1.., .. });
        let still = vec![T::zero(); state.len()];
        // An equation may be singular at the start, where the methods do not use it.
        let (Ok(frozen), false) =
            (self.equations(system.time_span().lower(), [&state, &still], false), slots.iter().any(is_mixed))
        else {
            return Ok(state);
        };
        for (i, x) in self.nodes[1..self.nodes.len() - 1].iter().enumerate() {
            let block = |order, rate| {
                Array2::from_shape_fn((count, count), |(equation, unknown)| {
                    let slot = slots
                        .iter()
                        .position(|&slot| slot == Slot::Derivative { unknown, order, rate, point: None });
                    slot.map_or(0.0, |k| frozen.0.derivatives[(equation, k, i)].to_f64())
                })
            };
            let growths =
                Lu::new(&block(0, true)).and_then(|mass| eigenvalues(&mass.solve_matrix(&block(2, false))?));
            let growths = growths.unwrap_or_default();
            let noise = 1e-8 * growths.iter().map(|growth| growth.norm()).fold(0.0, f64::max);
            if growths.iter().any(|growth| growth.re > noise) {
                return Err(backward(x.to_f64()));
            }
        }
        Ok(state)
    }

    /// For a state and its rate, each derivative of each unknown at the nodes.
    fn sampler(&self, states: [&[T]; 2]) -> impl Fn(Slot, usize) -> T + use<T> {
        let [first, second] = self.derivatives;
        let with_derivatives = |own: &[T]| {
            let own = ArrayView1::from(own);
            [own.to_owned(), first.dot(&own), second.dot(&own)]
        };
        let values: [Vec<[Array1<T>; 3]>; 2] =
            states.map(|state| state.chunks(self.nodes.len()).map(with_derivatives).collect());
        move |slot, i| match slot {
            Slot::Derivative { unknown, order: order @ ..=2, rate, .. } => {
                values[usize::from(rate)][unknown][order][i]
            }
            _ => T::nan(),
        }
    }

    /// Adds `factor` times the gradient of what a slot holds at a node to a row.
    fn add_gradient(&self, slopes: &mut Slopes, row: usize, slot: Slot, node: usize, factor: f64) {
        let Slot::Derivative { unknown, order, rate, .. } = slot else { return };
        let mut own = slopes[usize::from(rate)].row_mut(row);
        let first = unknown * self.nodes.len();
        match order {
            _ if factor == 0.0 => {}
            0 => own[first + node] += factor,
            _ => (first..)
                .zip(self.derivatives[order - 1].row(node))
                .for_each(|(j, entry)| own[j] += factor * entry.to_f64()),
        }
    }

    /// The equations at the interior nodes, and if asked, the gradients of their integrals by the state.
    fn equations(
        &self,
        time: T,
        states: [&[T]; 2],
        with_slopes: bool,
    ) -> Result<(ode::Linearized<T>, Gradients), SolveError> {
        let (value, count) = (self.sampler(states), self.nodes.len());
        let (mut sums, mut gradients) = (vec![], vec![]);
        if let Some(integrals) = self.integrals {
            let densities = ode::System { form: &integrals.densities, time, ..self.system.clone() }
                .equations(self.nodes, &value)?;
            for (k, (slot, weights)) in integrals.weights.iter().enumerate() {
                sums.push((*slot, weights.dot(&densities.values.row(k))));
                if with_slopes {
                    let mut slopes = [(); 2].map(|()| Array2::zeros((count, states[0].len())));
                    for ((input, node), slope) in densities.derivatives.slice(s![k, .., ..]).indexed_iter() {
                        self.add_gradient(
                            &mut slopes,
                            node,
                            integrals.densities.equations.slots[input],
                            node,
                            slope.to_f64(),
                        );
                    }
                    gradients.push((*slot, weights.mapv(Real::to_f64).dot(&slopes[0])));
                }
            }
        }
        let inside = |slot, i: usize| {
            sums.iter().find(|sum| sum.0 == slot).map_or_else(|| value(slot, i + 1), |sum| sum.1[i + 1])
        };
        Ok((
            ode::System { time, ..self.system.clone() }.equations(&self.nodes[1..count - 1], &inside)?,
            gradients,
        ))
    }

    fn residuals(
        &self,
        time: T,
        states: [&[T]; 2],
        slopes: Option<&mut Slopes>,
    ) -> Result<Vec<T>, SolveError> {
        let (form, last) = (self.system.form, self.nodes.len() - 1);
        let (equations, gradients) = self.equations(time, states, slopes.is_some())?;
        let node_of = |slot| if matches!(slot, Slot::Derivative { point: Some(0), .. }) { 0 } else { last };
        let value = self.sampler(states);
        let conditions =
            ode::System { time, ..self.system.clone() }.conditions(&|slot| value(slot, node_of(slot)))?;
        if let Some(slopes) = slopes {
            for ((equation, k, i), slope) in equations.derivatives.indexed_iter() {
                let (row, slot) = (equation * (last - 1) + i, form.equations.slots[k]);
                match gradients.iter().find(|gradient| gradient.0 == slot) {
                    Some((_, gradient)) => {
                        slopes[0].row_mut(row).scaled_add(slope.to_f64(), &gradient.row(i + 1))
                    }
                    None => self.add_gradient(slopes, row, slot, i + 1, slope.to_f64()),
                }
            }
            for ((condition, k, _), slope) in conditions.derivatives.indexed_iter() {
                let slot = form.conditions.slots[k];
                self.add_gradient(
                    slopes,
                    equations.values.len() + condition,
                    slot,
                    node_of(slot),
                    slope.to_f64(),
                );
            }
        }
        Ok(equations.values.iter().chain(&conditions.values).copied().collect())
    }

    /// The states at `times[1..]` of the polynomial that is `start` at `times[0]` and meets the equations there.
    /// `rates` differentiates at the times.
    pub(super) fn collocate(
        &self,
        times: &[T],
        rates: &Array2<T>,
        start: &[T],
        guess: Vec<T>,
    ) -> Result<Root<T>, SolveError> {
        let size = start.len();
        let residuals = |vector: &[T], mut jacobian: Option<&mut Array2<f64>>| {
            let mut residuals = vec![];
            for (k, state) in vector.chunks(size).enumerate() {
                let mut rate = vec![T::zero(); size];
                for (other, &weight) in vector.chunks(size).zip(rates.slice(s![k + 1, 1..])) {
                    (0..size).for_each(|j| rate[j] += weight * (other[j] - start[j]));
                }
                let mut slopes = jacobian.is_some().then(|| [(); 2].map(|()| Array2::zeros((size, size))));
                residuals.extend(self.residuals(times[k + 1], [state, &rate], slopes.as_mut())?);
                let (Some(jacobian), Some([by_state, by_rate])) = (&mut jacobian, slopes) else { continue };
                for l in 0..times.len() - 1 {
                    let mut block =
                        jacobian.slice_mut(s![k * size..(k + 1) * size, l * size..(l + 1) * size]);
                    block.scaled_add(rates[(k + 1, l + 1)].to_f64(), &by_rate);
                    if l == k {
                        block += &by_state;
                    }
                }
            }
            Ok(residuals)
        };
        // The general message asks for a guess, which a problem in time does not take.
        refine(&residuals, guess).map_err(|error| match error {
            SolveError::NoConvergence { .. } => SolveError::IllPosed(format!(
                "no convergence in the step from time {}: the solution may blow up, or the step is too long; take more \
                 steps or a shorter span, or use the adaptive solver",
                short(times[0].to_f64())
            )),
            other => other,
        })
    }
}
