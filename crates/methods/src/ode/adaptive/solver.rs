//! One stage: its state, its strategy, and Newton's method on one mesh.

use polyspec_scalar::Real;

use super::discrete::{Discrete, relative};
use super::{Plan, Setback, Verified};
use crate::SolveError;
use crate::form::Form;
use crate::newton::{Equations, Newton};
use crate::piecewise::{Budget, Collocation, Factors, Field, Mesh, Point, Space, scan};
use crate::precision::tolerance;

pub(super) struct Solver<'a, T> {
    pub(super) form: &'a Form,
    pub(super) plan: Plan,
    pub(super) budget: &'a Budget<'a>,
    pub(super) collocation: Collocation<'a, T>,
    pub(super) is_linear: bool,
    pub(super) may_hide_jumps: bool,
    /// The error allowed, relative to max(1, size).
    pub(super) tolerance: T,
    /// What tails and Newton steps aim at, relative to the scales.
    pub(super) target: T,
    /// Lower bounds on the scales, at most 1, so that an unknown that is truly zero need not be resolved.
    pub(super) floors: Vec<T>,
    /// The best solution so far, for a wider type to start from.
    pub(super) salvage: Option<Field<T>>,
    pub(super) sensitivity: f64,
}

struct OnMesh<'s, 'a, T: Real> {
    solver: &'s mut Solver<'a, T>,
    discrete: &'s mut Discrete<T>,
    /// What the change of each state at the nodes counts for, besides that of the values. A step that is small in
    /// the values may be large in the slopes of a tiny piece, and a nonlinear equation feels that.
    state_weights: Vec<T>,
    /// The factors may be kept at the start.
    has_factors: bool,
}

impl<T: Real> Equations<T> for OnMesh<'_, '_, T> {
    fn step(&mut self, x: &[T], refresh: bool, step: &mut [T]) -> Result<(), SolveError> {
        let Self { solver, discrete, .. } = self;
        let is_first = discrete.factors.is_none();
        solver.budget.evaluate(&discrete.space, solver.form.equations.tape.steps.len())?;
        solver.budget.iterations.set(solver.budget.iterations.get() + 1);
        if refresh && !std::mem::take(&mut self.has_factors) {
            solver.budget.factor(&discrete.space, solver.plan.narrow)?;
            let may_lean = is_first && !solver.is_marched();
            (discrete.factors, discrete.coupled) = (None, None);
            discrete.operator =
                solver.collocation.linearize(&mut discrete.space, Point::steady(x), may_lean, step)?;
            discrete.coupled =
                solver.collocation.integrals.couple(solver.form, &discrete.space, &mut discrete.operator)?;
            discrete.widen_antiderivatives(solver.form.user_unknowns, Some(x));
            let sizes = discrete.positive_scales();
            discrete.factors =
                Some(Factors::new(&discrete.space, &discrete.operator, (&sizes, x), solver.plan.narrow)?);
            discrete.x.copy_from_slice(x);
        } else {
            solver.collocation.residual(&discrete.space, Point::steady(x), step)?;
        }
        step.iter_mut().for_each(|entry| *entry = -*entry);
        discrete.solve(solver, if solver.is_linear { Solver::<T>::LINEAR_GAIN * 0.1 } else { 1e-7 }, step)?;
        if is_first && (solver.is_linear || discrete.scales.iter().any(|scale| *scale < T::one())) {
            // An unknown that starts at or near zero has no size of its own yet.
            for (scale, size) in discrete.scales.iter_mut().zip(discrete.space.sizes(step)) {
                *scale =
                    scale.max(if solver.is_linear || scale.is_zero() { size } else { size.min(T::one()) });
                *scale = if scale.is_zero() { T::one() } else { *scale };
            }
        }
        Ok(())
    }

    fn size(&self, step: &[T]) -> T {
        let space = &self.discrete.space;
        let nodes = step.chunks(space.layout.stride).flat_map(|block| block.iter().zip(&self.state_weights));
        nodes.fold(space.relative_size(step, &self.discrete.scales), |most, (change, &weight)| {
            most.max(change.abs() * weight)
        })
    }

    fn rounding(&mut self, x: &[T]) -> Result<T, SolveError> {
        let rounding = self.solver.rounding(self.discrete, x)?;
        let (errors, _) = self.discrete.rounding_errors(self.solver, x, &rounding)?;
        self.solver.raise_floors(&errors);
        Ok(relative(&errors, &self.discrete.scales).ldexp(2))
    }
}

impl<'a, T: Real> Solver<'a, T> {
    /// What one step leaves of the error of a linear problem, unless it is ill-conditioned.
    const LINEAR_GAIN: f64 = 1e-10;

    pub(super) fn new(form: &'a Form, plan: Plan, budget: &'a Budget<'a>) -> Self {
        Self {
            form,
            plan,
            budget,
            collocation: Collocation::new(form, plan.points, tolerance(plan.inner_digits), budget),
            is_linear: form.is_linear(),
            may_hide_jumps: form.may_hide_jumps(),
            tolerance: tolerance(plan.digits),
            target: tolerance(plan.inner_digits),
            floors: vec![T::zero(); form.orders.len() + form.parameters],
            salvage: None,
            sensitivity: 0.0,
        }
    }

    pub(super) fn solve(
        &mut self,
        anchors: Mesh<T>,
        inherited: Option<Field<T>>,
        must_lift: bool,
    ) -> Result<Verified, Setback> {
        // More digits can uncover features that were negligible before, so the scan is repeated in every stage.
        let mesh =
            scan::resolving(self.form, &self.form.equations.roots, anchors, self.target * T::from_f64(1e-3))?;
        let settled = match inherited {
            Some(field) => self.settle(field.refined_to(&mesh), None)?,
            None => {
                let space = Space::new(&self.form.orders, self.form.parameters, self.plan.points, mesh);
                let plain = match () {
                    () if must_lift => {
                        Err(SolveError::NoConvergence { steps: self.budget.iterations.get() }.into())
                    }
                    () if self.is_marched() => self.marched(&space),
                    () => self.first_solution(space.clone()),
                };
                match plain {
                    Err(
                        failure @ Setback::Failed(SolveError::NoConvergence { .. } | SolveError::Singular),
                    ) if !self.is_linear => self.lifted(&space).unwrap_or(Err(failure))?,
                    plain => plain?,
                }
            }
        };
        self.verify(settled)
    }

    pub(super) fn rounding(&mut self, discrete: &Discrete<T>, x: &[T]) -> Result<Vec<T>, SolveError> {
        self.budget.evaluate(&discrete.space, 3 * self.form.equations.tape.steps.len())?;
        self.collocation.rounding(&discrete.space, Point::steady(x), &discrete.operator)
    }

    /// Keeps the scales from demanding more than rounding allows, unless the user's tolerance does.
    pub(super) fn raise_floors(&mut self, rounding_errors: &[T]) {
        for (floor, &error) in self.floors.iter_mut().zip(rounding_errors) {
            *floor = floor.max((error.ldexp(4) / self.tolerance).min(T::one()));
        }
    }

    /// Sets the scales to the sizes of the unknowns, so that small solutions get relative accuracy too.
    pub(super) fn rescale(&mut self, discrete: &mut Discrete<T>) {
        discrete.scales = discrete.space.sizes(&discrete.x);
        for (scale, floor) in discrete.scales.iter_mut().zip(&mut self.floors) {
            *floor = floor.max(scale.min(T::one()));
            *scale = scale.max(*floor);
        }
        discrete.widen_antiderivatives(self.form.user_unknowns, None);
    }

    /// Iterates on one mesh until the error is below `goal`, relative to the scales, or is rounding noise.
    pub(super) fn iterate(
        &mut self,
        discrete: &mut Discrete<T>,
        goal: T,
        newton: fn(Newton<T>) -> Newton<T>,
    ) -> Result<(), SolveError> {
        if discrete.scales.is_empty() {
            self.rescale(discrete);
        }
        let mut x = discrete.x.clone();
        let (is_linear, has_factors) = (self.is_linear, self.is_linear && discrete.factors.is_some());
        let state_weights = if is_linear { vec![] } else { discrete.state_weights(goal) };
        let mut on_mesh = OnMesh { solver: self, discrete, state_weights, has_factors };
        if is_linear {
            // Iterative refinement cannot fail; the checks of the result judge where it stalls.
            let (mut step, mut last, mut gain) = (x.clone(), T::infinity(), T::from_f64(Self::LINEAR_GAIN));
            loop {
                on_mesh.step(&x, !last.is_finite(), &mut step)?;
                x.iter_mut().zip(&step).for_each(|(x, &step)| *x += step);
                let size = on_mesh.size(&step);
                gain = gain.max(size / last).min(T::one());
                last = size;
                if size * gain <= goal || !(gain < T::from_f64(0.25)) {
                    break;
                }
            }
            (discrete.remainder, discrete.drift) = (last * gain, T::zero());
        } else {
            let root = newton(Newton::new(goal).keep_factors(true)).iterate(&mut on_mesh, x)?;
            discrete.x.iter_mut().zip(&root.x).for_each(|(factored, &x)| *factored -= x);
            discrete.drift = discrete.space.relative_size(&discrete.x, &discrete.scales);
            (x, discrete.remainder) = (root.x, root.last_step);
        }
        discrete.x = x;
        Ok(())
    }
}
