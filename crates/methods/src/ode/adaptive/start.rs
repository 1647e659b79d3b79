//! Where the iteration for a boundary value problem starts.

use ndarray::Array2;
use polyspec_linalg::LeastSquares;
use polyspec_polys::{Basis, Interval, Jacobi};
use polyspec_scalar::Real;

use super::Setback;
use super::settle::Settled;
use super::solver::Solver;
use crate::SolveError;
use crate::form::Slot;
use crate::ode::System;

use crate::piecewise::{Field, Point, Space};

/// What is added to a start that fails, as multiples of 1 and of the bump 4t(1 - t).
const PERTURBATIONS: [(f64, f64); 6] =
    [(0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0), (0.1, 0.1), (3.0, 3.0)];

impl<T: Real> Solver<'_, T> {
    /// Tries ever more costly ways to a solution of a boundary value problem.
    pub(super) fn first_solution(&mut self, space: Space<T>) -> Result<Settled<T>, Setback> {
        if self.is_linear {
            return self.settle(Field { x: space.zeros(), space }, None);
        }
        let mut start = self.start(space, (0.0, 0.0))?;
        let is_final = |setback: &Setback| match setback {
            Setback::Failed(error) => matches!(error, SolveError::Limit { .. } | SolveError::Problem(_)),
            other => !matches!(other, Setback::Range(_)),
        };
        macro_rules! attempt {
            ($attempt:expr) => {{
                self.floors.fill(T::zero());
                match $attempt {
                    Err(setback) if !is_final(&setback) => setback,
                    outcome => return outcome,
                }
            }};
        }
        if self.has_only_memory() && self.form.guesses.iter().all(Option::is_none) {
            let failure = attempt!(self.extended(&start.space));
            if matches!(failure, Setback::Failed(SolveError::BlowUp { .. } | SolveError::IllPosed(_))) {
                return Err(failure);
            }
        }
        let first_failure = attempt!(self.settle(start.clone(), None));
        if self.form.guesses.iter().any(Option::is_some) {
            // Before leaving the branch that the guess points at, rule out a mesh that is too coarse for it.
            let mut finer = start.clone();
            for _ in 0..2 {
                let (space, x) = finer.space.halved(&finer.x);
                finer = space.halved(&x).into();
                attempt!(self.settle(finer.clone(), None));
            }
        }
        let mut continuation_failure = attempt!(self.continued(&start));
        let mut was_defined = !matches!(first_failure, Setback::Range(_));
        for perturbation in PERTURBATIONS {
            start = self.start(start.space, perturbation)?;
            let failure = attempt!(self.settle(start.clone(), None));
            if !was_defined && !matches!(failure, Setback::Range(_)) {
                was_defined = true;
                continuation_failure = attempt!(self.continued(&start));
            }
        }
        Err(match (continuation_failure, first_failure) {
            (fold @ Setback::Failed(SolveError::Fold { .. }), _) => fold,
            (_, failure @ Setback::Failed(SolveError::Unresolved { .. })) => failure,
            (_, failure) if !was_defined => failure,
            _ => SolveError::NoConvergence { steps: self.budget.iterations.get() }.into(),
        })
    }

    /// The guesses on a mesh that resolves them, and for the other unknowns the polynomials of least degree and size
    /// that meet the conditions; all with a perturbation added.
    pub(super) fn start(
        &mut self,
        space: Space<T>,
        (level, bump): (f64, f64),
    ) -> Result<Field<T>, SolveError> {
        let Field { space, mut x } = self.guessed(space)?;
        let mesh = &space.mesh;
        let legendre = Jacobi::legendre().on(Interval::new(mesh.nodes[0], mesh.nodes[mesh.pieces()])?);
        let places = space.places();
        for (unknown, mut series) in self.polynomials(&space, &x, &legendre).into_iter().enumerate() {
            if self.form.guesses[unknown].is_some() && (level, bump) == (0.0, 0.0) {
                continue;
            }
            let size = series.iter().map(|c| c.abs()).sum::<T>().max(T::one());
            series.resize(series.len().max(3), T::zero());
            series[0] += size * T::from_f64(level + bump / 1.5);
            series[2] -= size * T::from_f64(bump / 1.5);
            let mut values =
                self.form.guess_at(unknown, &places)?.unwrap_or_else(|| vec![T::zero(); places.len()]);
            values.iter_mut().zip(&places).for_each(|(value, &place)| *value += legendre.sum(&series, place));
            space.interpolate(&mut x, unknown, &values);
        }
        self.complete(&space, &mut x);
        Ok(Field { space, x })
    }

    fn guessed(&mut self, space: Space<T>) -> Result<Field<T>, SolveError> {
        /// A guess is only a guess: resolving it must not cost more than the solve.
        const MAX_PIECES: usize = 500;
        let Field { space, mut x } = if self.form.guesses.iter().all(Option::is_none) {
            Field { x: space.zeros(), space }
        } else {
            space
                .fitted(
                    &|unknown, places| self.form.guess_at(unknown, places),
                    T::from_f64(1e-4),
                    MAX_PIECES,
                )?
                .0
        };
        self.form
            .starts
            .iter()
            .enumerate()
            .for_each(|(index, start)| space.set_parameter(&mut x, index, start.convert()));
        Ok(Field { space, x })
    }

    /// Gauss-Newton steps on the conditions that take point values only. Each step has the least degree that meets
    /// them to first order.
    fn polynomials(&self, space: &Space<T>, x: &[T], legendre: &Jacobi<T>) -> Vec<Vec<T>> {
        let (form, users) = (self.form, self.form.user_unknowns);
        let most = space.layout.states.clamp(1, space.layout.points - 1);
        let mut series = vec![vec![T::zero(); most]; users];
        let is_users = |slot| {
            !matches!(slot, Slot::Derivative { unknown, .. } if unknown >= users)
                && !matches!(slot, Slot::Parameter(index) if index >= form.user_parameters)
        };
        let rows: Vec<usize> = (0..space.layout.states)
            .filter(|&row| form.conditions.slots_of(row).all(|(_, slot)| is_users(slot)))
            .collect();
        let Ok(system) = System::new(form) else { return series };
        let basis_at = |slot: &Slot| match *slot {
            Slot::Derivative { unknown, order, point: Some(point), .. }
                if unknown < users && form.guesses[unknown].is_none() =>
            {
                let mut values = vec![T::zero(); most];
                legendre.values(system.points[point], order, &mut values);
                Some((unknown, values))
            }
            _ => None,
        };
        let bases: Vec<_> = form.conditions.slots.iter().map(basis_at).collect();
        let is_linear = rows.iter().all(|&row| form.graph[form.conditions.roots[row]].degree <= 1);
        let mut last_good = series.clone();
        for _ in 0..if is_linear { 1 } else { 40 } {
            let value = |slot| match form
                .conditions
                .slots
                .iter()
                .position(|&known| known == slot)
                .and_then(|k| bases[k].as_ref())
            {
                Some((unknown, basis)) => basis.iter().zip(&series[*unknown]).map(|(&b, &c)| b * c).sum(),
                None => space.point_value(x, slot),
            };
            let Ok(conditions) = system.conditions(&value) else { return last_good };
            let mut jacobian = Array2::<T>::zeros((rows.len(), most * users));
            let mut residual = vec![T::zero(); rows.len()];
            for (i, &row) in rows.iter().enumerate() {
                for (k, (unknown, basis)) in
                    bases.iter().enumerate().filter_map(|(k, basis)| Some((k, basis.as_ref()?)))
                {
                    (0..most).for_each(|l| {
                        jacobian[(i, l * users + unknown)] += conditions.derivatives[(row, k, 0)] * basis[l]
                    });
                }
                let size = jacobian.row(i).iter().fold(T::zero(), |most, entry| most.max(entry.abs()));
                if !size.is_zero() {
                    jacobian.row_mut(i).mapv_inplace(|entry| entry / size);
                    residual[i] = conditions.values[(row, 0)] / size;
                }
            }
            let Some(step) = least_degree_solution(&jacobian, &residual, users) else { break };
            last_good = series.clone();
            step.iter().enumerate().for_each(|(k, &step)| series[k % users][k / users] -= step);
            if step
                .iter()
                .enumerate()
                .all(|(k, step)| step.abs() <= series[k % users][k / users].abs() * T::from_f64(1e-6))
            {
                break;
            }
        }
        series
    }

    /// Gives the auxiliary unknowns the values that define them.
    pub(super) fn complete(&mut self, space: &Space<T>, x: &mut [T]) {
        let (form, layout) = (self.form, &space.layout);
        let mut residual = space.zeros();
        let first_value = layout.states - (form.parameters - form.user_parameters);
        for _ in 0..2 {
            for (index, row) in (form.user_parameters..).zip(first_value..layout.states) {
                let slots = form.conditions.slots_of(row).map(|(_, slot)| slot);
                let value = slots
                    .filter(|slot| !matches!(slot, Slot::Parameter(_)))
                    .map(|slot| space.point_value(x, slot))
                    .sum::<T>();
                // Zero may be no value that the equations can take, and they are needed for the integrands.
                space.set_parameter(x, index, if value.is_zero() { T::one() } else { value });
            }
            if form.user_unknowns == layout.unknowns()
                || self.collocation.residual(space, Point::steady(x), &mut residual).is_err()
            {
                return;
            }
            for unknown in form.user_unknowns..layout.unknowns() {
                for piece in 0..space.pieces() {
                    let (block, state) = (piece * layout.stride, layout.offsets[unknown]);
                    let defect = space.reference.coefficients(
                        space.mesh.leans[piece],
                        &residual[block..][layout.coefficients_of(unknown)],
                    );
                    x[block..][layout.coefficients_of(unknown)]
                        .iter_mut()
                        .zip(defect)
                        .for_each(|(c, defect)| *c -= defect);
                    let gained = x[block + layout.coefficients_of(unknown).start]
                        * space.mesh.half_width(piece).ldexp(1);
                    x[block + layout.stride + state] = x[block + state] + gained;
                }
            }
        }
    }
}

/// The least solution of `matrix x = right` in as few leading groups of `group` columns as will do.
fn least_degree_solution<T: Real>(matrix: &Array2<T>, right: &[T], group: usize) -> Option<Vec<T>> {
    let size = right.iter().map(|entry| entry.abs()).sum::<T>();
    let mut solution = None;
    for columns in (group..=matrix.ncols()).step_by(group).filter(|_| !size.is_zero()) {
        let part = matrix.slice(ndarray::s![.., ..columns]);
        let x = LeastSquares::with_tolerance(&part, T::from_f64(1e-10)).ok()?.solve(right).ok()?;
        let miss = |(row, &right): (ndarray::ArrayView1<T>, &T)| {
            (row.iter().zip(&x).map(|(&a, &x)| a * x).sum::<T>() - right).abs()
        };
        let is_met = part.outer_iter().zip(right).map(miss).sum::<T>() <= size * T::from_f64(1e-8);
        solution = Some(x);
        if is_met {
            break;
        }
    }
    solution
}
