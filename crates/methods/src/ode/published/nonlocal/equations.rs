//! The discrete equations of a problem with integrals and Caputo derivatives, and their solution.

use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use polyspec_linalg::{Lu, Solve};
use polyspec_polys::tabulate;
use polyspec_polys::transform::chebyshev_zeros;
use polyspec_scalar::Real;

use super::full_precision;
use super::space::{Samples, Space, jumps};
use super::term::{Rules, Term};
use crate::SolveError;
use crate::form::Slot;
use crate::model::graph::{Id, Op};
use crate::newton::{Root, rounding_responses};
use crate::ode::System;

/// A solution is refused if rounding alone moves it by more than this part of its size.
const MOST_ROUNDING: f64 = 1e-3;
/// The most steps of the search for a least residual.
const MOST_DESCENT_STEPS: usize = 500;

/// Each equation at the points or against the tests; then the jumps at the joints; then the conditions.
pub(super) struct Equations<'a, T> {
    system: &'a System<'a, T>,
    space: &'a Space<T>,
    samples: Samples<'a, T>,
    terms: Vec<(Id, Term<'a, T>)>,
    /// Takes an equation's values at the points to its moments.
    tests: Option<Array2<T>>,
    jumps: Array2<T>,
    named_points: Samples<'a, T>,
}

impl<'a, T: Real> Equations<'a, T> {
    pub(super) fn new(
        system: &'a System<'a, T>,
        space: &'a Space<T>,
        reference_points: &[T],
        tests: Option<Array2<T>>,
        rules: &Rules<T>,
    ) -> Result<Self, SolveError> {
        let (form, mut points) = (system.form, vec![]);
        for (piece, basis) in space.bases.iter().enumerate() {
            points.extend(reference_points.iter().map(|&t| (piece, basis.interval().from_reference(t))));
        }
        let terms = form
            .terms()
            .map(|(_, id)| Term::new(&form.graph, id, space, &points, rules).map(|term| (id, term)));
        let named = system.points.iter().map(|&x| (space.piece_of(x), x)).collect();
        Ok(Self {
            system,
            space,
            terms: terms.collect::<Result<_, _>>()?,
            samples: Samples::new(space, points, &form.equations.slots),
            tests,
            jumps: jumps(space, system.orders()),
            named_points: Samples::new(space, named, &form.conditions.slots),
        })
    }

    fn residuals(&self, vector: &[T], mut jacobian: Option<&mut Array2<T>>) -> Result<Vec<T>, SolveError> {
        let x: Vec<T> = self.samples.points.iter().map(|point| point.1).collect();
        let mut terms = vec![];
        for (_, term) in &self.terms {
            let mut gradients = jacobian.is_some().then(|| Array2::zeros((x.len(), vector.len())));
            terms.push((term.values(vector, gradients.as_mut())?, gradients));
        }
        let term = |slot| self.terms.iter().position(|term| Slot::Term(term.0) == slot).map(|k| &terms[k]);
        let value =
            |slot, i| term(slot).map_or_else(|| self.samples.value(slot, i, vector), |term| term.0[i].0);
        let equations = self.system.equations(&x, &value)?;
        let mut residuals = vec![];
        for (values, slopes) in equations.values.outer_iter().zip(equations.derivatives.outer_iter()) {
            let first = residuals.len();
            residuals
                .extend(self.tests.as_ref().map_or_else(|| values.to_owned(), |tests| tests.dot(&values)));
            let Some(jacobian) = &mut jacobian else { continue };
            let mut rows = Array2::zeros((x.len(), vector.len()));
            for ((k, i), &slope) in slopes.indexed_iter().filter(|(_, slope)| !slope.is_zero()) {
                let slot = self.system.form.equations.slots[k];
                match term(slot) {
                    Some((_, Some(gradients))) => rows.row_mut(i).scaled_add(slope, &gradients.row(i)),
                    _ => self.samples.add_gradient(slot, i, slope, &mut rows.row_mut(i)),
                }
            }
            let tested = self.tests.as_ref().map(|tests| tests.dot(&rows));
            jacobian.slice_mut(s![first..residuals.len(), ..]).assign(&tested.unwrap_or(rows));
        }
        self.with_constraints(residuals, vector, jacobian)
    }

    /// The residuals of "each highest derivative is zero", with the problem's conditions.
    fn simplest(&self, vector: &[T], mut jacobian: Option<&mut Array2<T>>) -> Result<Vec<T>, SolveError> {
        let mut residuals = vec![];
        for piece in 0..self.space.bases.len() {
            for (unknown, &order) in self.system.orders().iter().enumerate() {
                for j in self.space.range(piece, unknown).skip(order) {
                    jacobian.iter_mut().for_each(|jacobian| jacobian[(residuals.len(), j)] = T::one());
                    residuals.push(vector[j]);
                }
            }
        }
        self.with_constraints(residuals, vector, jacobian)
    }

    fn with_constraints(
        &self,
        mut residuals: Vec<T>,
        vector: &[T],
        jacobian: Option<&mut Array2<T>>,
    ) -> Result<Vec<T>, SolveError> {
        let point = |slot| if let Slot::Derivative { point: Some(point), .. } = slot { point } else { 0 };
        let conditions =
            self.system.conditions(&|slot| self.named_points.value(slot, point(slot), vector))?;
        let first = residuals.len();
        residuals.extend(self.jumps.dot(&ArrayView1::from(vector)));
        if let Some(jacobian) = jacobian {
            jacobian.slice_mut(s![first..residuals.len(), ..]).assign(&self.jumps);
            for ((i, k, _), &slope) in conditions.derivatives.indexed_iter() {
                let slot = self.system.form.conditions.slots[k];
                self.named_points.add_gradient(
                    slot,
                    point(slot),
                    slope,
                    &mut jacobian.row_mut(residuals.len() + i),
                );
            }
        }
        residuals.extend(conditions.values);
        Ok(residuals)
    }

    fn linearized(&self, vector: &[T]) -> Result<(Array1<T>, Array2<T>), SolveError> {
        let mut jacobian = Array2::zeros((vector.len(), vector.len()));
        Ok((self.residuals(vector, Some(&mut jacobian))?.into(), jacobian))
    }

    /// The user's guesses, and the constant `otherwise` for an unknown that has none.
    fn start(&self, otherwise: T) -> Result<Vec<T>, SolveError> {
        let mut start = vec![];
        for (piece, basis) in self.space.bases.iter().enumerate() {
            for unknown in 0..self.system.orders().len() {
                let points = chebyshev_zeros(basis.interval(), self.space.range(piece, unknown).len());
                match self.system.guess(unknown, &points)? {
                    Some(values) => {
                        start.extend(Lu::new(&tabulate(basis, points.len() - 1, &points, 0))?.solve(&values)?)
                    }
                    None => {
                        start.extend((0..points.len()).map(|k| if k == 0 { otherwise } else { T::zero() }))
                    }
                }
            }
        }
        Ok([start, self.system.starts()].concat())
    }

    fn solve_from(&self, start: &[T]) -> Result<Root<T>, SolveError> {
        let newton = full_precision().keep_factors(true);
        let root = newton.solve_dense(start, &mut |vector, jacobian| self.residuals(vector, jacobian))?;
        let jacobian = self.linearized(&root.x)?.1;
        let limit = T::from_f64(MOST_ROUNDING) * root.x.iter().fold(T::one(), |most, c| most.max(c.abs()));
        // Ones stand in for a root that is zero, which rounding does not move however singular the equations are.
        let sizes: Vec<T> = root.x.iter().map(|c| c.abs().max(T::one())).collect();
        let probe = if root.x.iter().all(|c| c.is_zero()) { &sizes } else { &root.x };
        if rounding_responses(&jacobian, &Lu::new(&jacobian)?, probe)?
            .iter()
            .flatten()
            .any(|c| !(c.abs() <= limit))
        {
            return Err(SolveError::IllPosed(format!(
                "the discrete equations are singular to {} digits: the equation may be of the first kind, or at an \
                 eigenvalue of its kernel, or its conditions may not fix one solution",
                T::DIGITS
            )));
        }
        Ok(root)
    }

    /// Newton's method from the guess, or from zero. A nonlinear equation is often undefined or degenerate there, so
    /// without a guess it also tries the simplest functions that meet the conditions, and then the constant 1.
    pub(super) fn solve(&self) -> Result<Root<T>, SolveError> {
        let (start, form) = (self.start(T::zero())?, self.system.form);
        self.solve_from(&start).or_else(|error| {
            if form.is_linear() || form.guesses.iter().any(Option::is_some) {
                return Err(error);
            }
            let simplest =
                full_precision().solve_dense(&start, &mut |vector, jacobian| self.simplest(vector, jacobian));
            let others = [simplest.map(|root| root.x), self.start(T::one())];
            others
                .iter()
                .flatten()
                .filter(|other| **other != start)
                .find_map(|other| self.solve_from(other).ok())
                .ok_or(error)
        })
    }

    /// The result of so many full Newton steps.
    pub(super) fn iterate(&self, steps: usize) -> Result<Root<T>, SolveError> {
        let mut x = self.start(T::zero())?;
        for _ in 0..steps {
            let (residuals, jacobian) = self.linearized(&x)?;
            x.iter_mut()
                .zip(Lu::new(&jacobian)?.solve(&residuals.to_vec())?)
                .for_each(|(x, step)| *x -= step);
        }
        Ok(Root { x, steps, last_step: T::nan() })
    }

    /// A local minimum of the residual by Levenberg and Marquardt's method, if no entry there is above `tolerance`.
    pub(super) fn least_residual(&self, tolerance: T) -> Result<Root<T>, SolveError> {
        let (mut x, mut damping, mut steps) = (Array1::from(self.start(T::zero())?), T::one(), 0);
        let (mut residuals, mut jacobian) = self.linearized(&x.to_vec())?;
        while steps < MOST_DESCENT_STEPS && damping * T::epsilon() < T::one() {
            steps += 1;
            let mut normal = jacobian.t().dot(&jacobian);
            normal.diag_mut().mapv_inplace(|entry| entry + damping);
            let step = Lu::new(&normal)?.solve_matrix(&jacobian.t().dot(&residuals).insert_axis(Axis(1)))?;
            let trial = &x - &step.column(0);
            match self.linearized(&trial.to_vec()) {
                Ok(next) if next.0.dot(&next.0) < residuals.dot(&residuals) => {
                    (x, (residuals, jacobian), damping) = (trial, next, damping.ldexp(-1));
                }
                _ => damping = damping.ldexp(2),
            }
        }
        if !residuals.iter().all(|entry| entry.abs() <= tolerance) {
            return Err(SolveError::NoConvergence { steps });
        }
        Ok(Root { x: x.to_vec(), steps, last_step: T::nan() })
    }

    /// The largest relative change in an integral when it is summed by `finer` rules.
    pub(super) fn quadrature_error(&self, vector: &[T], finer: &Rules<T>) -> Result<T, SolveError> {
        let (graph, mut worst) = (&self.system.form.graph, T::zero());
        for (id, term) in self.terms.iter().filter(|(id, _)| graph[*id].op == Op::Integral) {
            let refined = Term::new(graph, *id, self.space, &self.samples.points, finer)?;
            // An integrand that cancels at the solution, as u(s) - s may, shows its size only next to it.
            let nearby: Vec<T> = vector.iter().map(|&entry| entry * T::from_f64(1.001)).collect();
            let (fine, beside) =
                (refined.values(vector, None)?, refined.values(&nearby, None).unwrap_or_default());
            let size = fine.iter().chain(&beside).fold(T::min_positive(), |most, sum| most.max(sum.1));
            for (coarse, fine) in term.values(vector, None)?.iter().zip(fine) {
                worst = worst.max((coarse.0 - fine.0).abs() / size);
            }
        }
        Ok(worst)
    }
}
