//! One stage: its state, its strategy, and Newton's method on one mesh.

use polyspec_scalar::Real;

use super::{Plan, Setback, Verified};
use crate::SolveError;
use crate::form::{Form, Slot};
use crate::newton::{Equations, Newton, sign_pattern};
use crate::piecewise::{Budget, Collocation, Coupled, Factors, Field, Mesh, Operator, Point, Space, scan};
use crate::precision::tolerance;

/// The tolerance of an iterative solve whose result only needs the right size.
pub(super) const ROUGH_SOLVE: f64 = 1e-5;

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

/// The discrete problem on one mesh, with its current iterate and factors.
pub(super) struct Discrete<T: Real> {
    pub(super) space: Space<T>,
    pub(super) x: Vec<T>,
    pub(super) operator: Operator<T>,
    pub(super) factors: Option<Factors<T>>,
    pub(super) coupled: Option<Coupled<T>>,
    /// What the errors of the unknowns are measured against.
    pub(super) scales: Vec<T>,
    /// A relative bound on what Newton's method has left.
    pub(super) remainder: T,
    /// How far `x` has moved since the factors were made, relative to the scales.
    pub(super) drift: T,
}

impl<T: Real> Discrete<T> {
    pub(super) fn new(Field { space, x }: Field<T>) -> Self {
        let (remainder, drift) = (T::infinity(), T::infinity());
        Self {
            space,
            x,
            operator: Operator::default(),
            factors: None,
            coupled: None,
            scales: vec![],
            remainder,
            drift,
        }
    }

    pub(super) fn field(&self) -> Field<T> {
        Field { space: self.space.clone(), x: self.x.clone() }
    }

    pub(super) fn factors(&self) -> Result<&Factors<T>, SolveError> {
        self.factors.as_ref().ok_or(SolveError::Singular)
    }

    /// Replaces a vector shaped like a residual by the solution for it. With integral terms that is an iteration,
    /// which stops at the relative `tolerance`.
    pub(super) fn solve(
        &self,
        solver: &Solver<T>,
        tolerance: f64,
        vector: &mut [T],
    ) -> Result<(), SolveError> {
        self.factors()?.solve(vector)?;
        let Some(coupled) = &self.coupled else { return Ok(()) };
        let (local, scales) = ((self.factors()?, solver.budget), self.positive_scales());
        if solver.plan.narrow {
            coupled.complete::<f64>(&self.space, local, (&scales, tolerance), vector)
        } else {
            coupled.complete::<T>(&self.space, local, (&scales, tolerance), vector)
        }
    }

    pub(super) fn positive_scales(&self) -> Vec<T> {
        self.scales.iter().map(|&scale| if scale.is_zero() { T::one() } else { scale }).collect()
    }

    /// Raises the scale of each antiderivative to the integral of the sizes of its terms. One that cancels to nothing,
    /// as in a condition ∫ (u - f) = 0, would otherwise pass for a fast mode, and its noise for a tail.
    fn widen_antiderivatives(&mut self, first: usize, x: Option<&[T]>) {
        let (space, x) = (&self.space, x.unwrap_or(&self.x));
        for unknown in first..space.layout.unknowns() {
            let on_piece = |piece| {
                let half = space.mesh.half_width(piece);
                let size_of = |((equation, slot), values): ((usize, Slot), &[T])| match slot {
                    Slot::Derivative { unknown: other, order, .. }
                        if equation == unknown && other != unknown =>
                    {
                        values[values.len() / 2].abs()
                            * space.bound(space.block(x, piece), half, (other, order))
                            * half
                    }
                    _ => T::zero(),
                };
                self.operator.on_piece(piece, space.layout.points).map(size_of).sum::<T>()
            };
            self.scales[unknown] = self.scales[unknown].max((0..space.pieces()).map(on_piece).sum());
        }
    }

    /// By what share of its size the factors miss `x`, when they solve for the load that it makes.
    pub(super) fn defect(&self, x: &[T], scales: &[T]) -> Result<T, SolveError> {
        let (space, layout, mut load) =
            (&self.space, &self.space.layout, self.operator.apply(&self.space, x));
        for (piece, rows) in load.chunks_mut(layout.stride).take(space.pieces()).enumerate() {
            space.end_states(space.block(x, piece), space.mesh.half_width(piece), rows);
            rows[..layout.states]
                .iter_mut()
                .zip(&x[(piece + 1) * layout.stride..])
                .for_each(|(row, &next)| *row -= next);
        }
        self.factors()?.solve(&mut load)?;
        load.iter_mut().zip(x).for_each(|(solved, &x)| *solved -= x);
        Ok(space.relative_size(&load, scales))
    }

    /// Weights under which an iteration that meets `goal` has settled the derivatives to four digits.
    fn state_weights(&self, goal: T) -> Vec<T> {
        let (layout, per_length) = (&self.space.layout, self.space.mesh.length().recip());
        let mut weights = vec![T::zero(); layout.states];
        for (unknown, &scale) in
            self.scales[..layout.unknowns()].iter().enumerate().filter(|pair| !pair.1.is_zero())
        {
            for (order, state) in layout.states_of(unknown).enumerate().skip(1) {
                let least = scale * per_length.powi(order as i32);
                let size = self
                    .x
                    .iter()
                    .skip(state)
                    .step_by(layout.stride)
                    .fold(least, |most, value| most.max(value.abs()));
                weights[state] = (goal * T::from_f64(1e4)).min(T::from_f64(0.1)) / size;
            }
        }
        weights
    }

    /// The sum of the leading terms of each equation, as a vector like a residual. `term` scales the coefficients
    /// of one unknown on one piece.
    pub(super) fn leading_terms(&self, mut term: impl FnMut(usize, usize, &mut [T])) -> Vec<T> {
        let (layout, mut sums) = (&self.space.layout, self.space.zeros());
        let mut factors = vec![T::zero(); layout.points];
        for (piece, rows) in sums.chunks_mut(layout.stride).take(self.space.pieces()).enumerate() {
            for ((equation, slot), values) in self.operator.on_piece(piece, layout.points) {
                if let Slot::Derivative { unknown, order, .. } = slot
                    && order == layout.orders[unknown]
                {
                    term(piece, unknown, &mut factors);
                    let rows = rows[layout.coefficients_of(equation)].iter_mut();
                    rows.zip(values)
                        .zip(&factors)
                        .for_each(|((sum, &value), &factor)| *sum += value * factor);
                }
            }
        }
        sums
    }

    /// The solution for `rounding` under one pattern of signs. Pattern 0 is all plus and pattern 2 random.
    /// Pattern 1 follows the leading terms of `x`, as a rounded coefficient would: that is what resonates.
    pub(super) fn response(
        &self,
        solver: &Solver<T>,
        x: &[T],
        rounding: &[T],
        pattern: usize,
    ) -> Result<Vec<T>, SolveError> {
        let (space, layout) = (&self.space, &self.space.layout);
        let mut response = rounding.to_vec();
        let conditions = response.len() - layout.states;
        if pattern == 1 {
            let leading =
                self.leading_terms(|piece, j, top| space.sample(x, piece, (j, layout.orders[j]), top));
            for (block, leading) in
                response[..conditions].chunks_mut(layout.stride).zip(leading.chunks(layout.stride))
            {
                block
                    .iter_mut()
                    .zip(leading)
                    .for_each(|(entry, &term)| *entry = if term < T::zero() { -*entry } else { *entry });
            }
        }
        let first = if pattern == 2 { 0 } else { conditions };
        response[first..].iter_mut().enumerate().for_each(|(k, entry)| *entry *= sign_pattern(pattern, k));
        self.solve(solver, ROUGH_SOLVE, &mut response)?;
        Ok(response)
    }

    /// For each unknown, the largest response to `rounding` under the patterns of signs; and the random response.
    pub(super) fn rounding_errors(
        &self,
        solver: &Solver<T>,
        x: &[T],
        rounding: &[T],
    ) -> Result<(Vec<T>, Vec<T>), SolveError> {
        (0..3).try_fold((vec![T::zero(); self.scales.len()], vec![]), |(most, _), pattern| {
            let response = self.response(solver, x, rounding, pattern)?;
            Ok((
                most.into_iter()
                    .zip(self.space.sizes(&response))
                    .map(|(most, size)| most.max(size))
                    .collect(),
                response,
            ))
        })
    }
}

/// The largest of `values`, each over its scale.
pub(super) fn relative<T: Real>(values: &[T], scales: &[T]) -> T {
    values.iter().zip(scales).fold(T::zero(), |most, (&value, &scale)| most.max(value / scale))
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
