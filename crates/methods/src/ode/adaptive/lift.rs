//! Nonlinear equations that degenerate at a boundary value, as u u'' + u'² = 0 does at u = 0.
//!
//! No polynomial on the end piece can carry the flux of a solution like √x, however small the piece. So the boundary
//! values are *lifted* off the singular ones, and lowered again step by step until what is left of the lift is far
//! below the tolerance. The estimate counts that rest as a rounding error of the conditions.

use polyspec_scalar::Real;

use super::Setback;
use super::settle::Settled;
use super::solver::Solver;
use crate::SolveError;
use crate::form::Slot;
use crate::piecewise::{Field, Space, largest};

/// The accuracy on the way.
const ROUGH: f64 = 1e-7;
/// The least and the greatest factor by which a step lowers the lift.
const RATIOS: [f64; 2] = [0.3, 0.9];

/// A value that a condition fixes at an end.
#[derive(Clone, Copy)]
struct End {
    slot: Slot,
    unknown: usize,
    is_right: bool,
}

impl End {
    fn piece<T: Real>(self, space: &Space<T>) -> usize {
        if self.is_right { space.pieces() - 1 } else { 0 }
    }

    /// The change of the unknown from the end to the other side of its piece.
    fn rise<T: Real>(self, Field { space, x }: &Field<T>) -> T {
        let at = |node: usize| x[node * space.layout.stride + space.layout.offsets[self.unknown]];
        let change = at(self.piece(space) + 1) - at(self.piece(space));
        if self.is_right { -change } else { change }
    }
}

impl<T: Real> Solver<'_, T> {
    fn fixed_ends(&self) -> Vec<End> {
        let (form, last) = (self.form, self.form.points.len() - 1);
        let end_of = |row| match form.conditions.slots_of(row).collect::<Vec<_>>()[..] {
            [(_, slot @ Slot::Derivative { unknown, order: 0, point: Some(point), .. })]
                if unknown < form.user_unknowns
                    && form.orders[unknown] > 0
                    && (point == 0 || point == last) =>
            {
                Some(End { slot, unknown, is_right: point == last })
            }
            _ => None,
        };
        (0..form.conditions.roots.len()).filter_map(end_of).collect()
    }

    /// Grades the mesh until the layer at each end is so well resolved that a thinner one would be too.
    fn graded(&mut self, mut field: Field<T>, ends: &[End], lift: T) -> Result<Field<T>, Setback> {
        loop {
            let (space, mut cuts) = (&field.space, vec![0; field.space.pieces()]);
            for end in ends {
                let piece = end.piece(space);
                let series = &space.block(&field.x, piece)[space.layout.coefficients_of(end.unknown)];
                let is_curved = largest(&series[6..]) > largest(series) * T::from_f64(1e-6);
                if is_curved && end.rise(&field).abs() > lift.ldexp(-4) {
                    if space.mesh.room(piece) < 3 {
                        return Err(Setback::NoRoom(SolveError::Unresolved {
                            near: space.mesh.center(piece).to_f64(),
                        }));
                    }
                    cuts[piece] = 1;
                }
            }
            if !cuts.contains(&1) {
                return Ok(field);
            }
            self.budget.evaluate(space, 0)?;
            field = space.refined(&field.x, &cuts).into();
        }
    }

    fn lowered(&mut self, start: Field<T>, ends: &[End]) -> Result<Settled<T>, Setback> {
        let signs: Vec<T> =
            ends.iter().map(|end| if end.rise(&start) < T::zero() { -T::one() } else { T::one() }).collect();
        let solve = |solver: &mut Self, from: Field<T>, lift: T, rough: Option<T>| {
            solver.collocation.lifts =
                ends.iter().zip(&signs).map(|(end, &sign)| (end.slot, sign * lift)).collect();
            solver.settle(from, rough)
        };
        let size =
            Some(largest(&start.space.sizes(&start.x))).filter(|size| !size.is_zero()).unwrap_or(T::one());
        let (mut lift, mut ratio, rough) = (size.ldexp(-2), 0.5, Some(T::from_f64(ROUGH)));
        let mut field = solve(self, start, lift, rough)?.discrete.field();
        while lift > size * self.target * T::from_f64(1e-3) {
            field = self.graded(field, ends, lift)?;
            match solve(self, field.clone(), lift * T::from_f64(ratio), rough) {
                Ok(next) => {
                    (field, lift, ratio) =
                        (next.discrete.field(), lift * T::from_f64(ratio), (0.95 * ratio).max(RATIOS[0]))
                }
                Err(Setback::Failed(SolveError::NoConvergence { .. }) | Setback::Range(_))
                    if ratio < RATIOS[1] =>
                {
                    ratio = ratio.sqrt()
                }
                Err(setback) => return Err(setback),
            }
        }
        let field = self.graded(field, ends, lift)?;
        solve(self, field, lift, None)
    }

    /// A solution by way of lifted boundary values; `None` if that does not help.
    pub(super) fn lifted(&mut self, space: &Space<T>) -> Option<Result<Settled<T>, Setback>> {
        let ends = self.fixed_ends();
        for level in [0.0, 1.0].into_iter().filter(|_| !ends.is_empty()) {
            self.floors.fill(T::zero());
            let start = self.start(space.clone(), (level, 0.0)).ok()?;
            let outcome = self.budget.with_share(0.3, || self.lowered(start, &ends));
            if !matches!(outcome, Err(Setback::Failed(_) | Setback::Range(_))) {
                return Some(outcome);
            }
            self.collocation.lifts.clear();
        }
        None
    }
}
