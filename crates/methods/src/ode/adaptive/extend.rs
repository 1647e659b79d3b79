//! Nonlinear initial value problems with memory: a first solution, on ever longer intervals.
//!
//! Newton's method from a constant fails on a long interval, and says nothing of where a solution ends.

use polyspec_scalar::Real;

use super::Setback;
use super::settle::Settled;
use super::solver::Solver;
use crate::SolveError;
use crate::form::Slot;
use crate::piecewise::{Field, Mesh, Space, largest};

/// The accuracy on the way, which need only keep the iteration on its branch.
const ROUGH: f64 = 1e-6;
/// The solution ends where a step of this share of the way so far fails.
const LEAST_STEP: f64 = 1e-6;

impl<T: Real> Solver<'_, T> {
    /// Whether the solution up to any point is independent of the rest.
    pub(super) fn has_only_memory(&self) -> bool {
        let form = self.form;
        let is_initial = |slot: &Slot| !matches!(slot, Slot::Derivative { point: Some(1..), .. });
        !form.integrals.is_empty()
            && form.integrals.iter().all(|term| term.is_memory)
            && form.conditions.slots.iter().all(is_initial)
    }

    /// `known` with one more piece, on which each unknown continues its Taylor polynomial.
    fn lengthened(known: &Field<T>, next: (T, bool)) -> Field<T> {
        let (Field { space, x }, layout) = (known, &known.space.layout);
        let nodes = space.mesh.nodes.iter().copied().zip(space.mesh.anchored.iter().copied()).chain([next]);
        let longer = space.on(Mesh::new(nodes.collect(), &space.mesh.named_points()));
        let (mut x, last) = (x.clone(), space.pieces());
        x.resize(longer.len(), T::zero());
        let (block, end) = x[last * layout.stride..].split_at_mut(layout.stride);
        for unknown in (0..layout.unknowns()).filter(|&unknown| layout.orders[unknown] == 0) {
            block[layout.coefficients_of(unknown).start] = space.top_at(&known.x, last - 1, unknown, 1);
        }
        longer.end_states(block, longer.mesh.half_width(last), end);
        Field { space: longer, x }
    }

    /// Solves on ever longer intervals, which stop at each node of `space`, and settles the whole.
    pub(super) fn extended(&mut self, space: &Space<T>) -> Result<Settled<T>, Setback> {
        let (mesh, start) = (&space.mesh, space.mesh.nodes[0]);
        let (mut known, mut here, mut width) = (None::<Field<T>>, start, mesh.length());
        let mut first_size = None;
        for stop in mesh.nodes.iter().copied().zip(mesh.anchored.iter().copied()).skip(1) {
            while here < stop.0 {
                let next =
                    if width * T::from_f64(1.2) > stop.0 - here { stop } else { (here + width, false) };
                let trial = match &known {
                    Some(known) => Self::lengthened(known, next),
                    None => {
                        let first = Mesh::new(vec![(start, true), next], &vec![start; mesh.points.len()]);
                        self.start(space.on(first), (0.0, 0.0))?
                    }
                };
                let step = next.0 - here;
                match self.settle(trial, Some(T::from_f64(ROUGH))) {
                    Ok(Settled { discrete, .. }) => {
                        first_size.get_or_insert(largest(&discrete.scales));
                        width = if step < width { width } else { step.ldexp(1) };
                        (known, here) = (Some(discrete.field()), next.0);
                    }
                    Err(limit @ Setback::Failed(SolveError::Limit { .. } | SolveError::IllPosed(_))) => {
                        return Err(limit);
                    }
                    Err(failure) if known.is_none() && step < mesh.length().ldexp(-60) => {
                        return Err(failure);
                    }
                    Err(_) if step < (here - start) * T::from_f64(LEAST_STEP) => {
                        let size = known.map(|known| largest(&known.space.sizes(&known.x)));
                        let near = here.to_f64();
                        let has_grown = size > first_size.map(|first| first.ldexp(2));
                        return Err(if has_grown {
                            SolveError::BlowUp { near }
                        } else {
                            SolveError::Unresolved { near }
                        }
                        .into());
                    }
                    Err(_) => width = step.ldexp(-2),
                }
            }
        }
        let Some(Field { space: whole, x }) = known else { return Err(SolveError::Singular.into()) };
        let nodes = whole.mesh.nodes.iter().copied().zip(whole.mesh.anchored.iter().copied()).collect();
        self.settle(Field { space: whole.on(Mesh::new(nodes, &mesh.named_points())), x }, None)
    }
}
