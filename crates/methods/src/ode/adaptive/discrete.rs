//! The problem on one mesh: its iterate, its factors, and its responses to loads and to rounding.

use polyspec_scalar::Real;

use super::solver::Solver;
use crate::SolveError;
use crate::form::Slot;
use crate::newton::sign_pattern;
use crate::piecewise::{Coupled, Factors, Field, Operator, Space};

/// The tolerance of an iterative solve whose result only needs the right size.
pub(super) const ROUGH_SOLVE: f64 = 1e-5;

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
    pub(super) fn widen_antiderivatives(&mut self, first: usize, x: Option<&[T]>) {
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
    pub(super) fn state_weights(&self, goal: T) -> Vec<T> {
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
