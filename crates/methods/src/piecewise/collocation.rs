//! The discrete equations: their residual, their Jacobian and their rounding.

use polyspec_scalar::{F1024, Real};

use super::kernel::{all_finite, largest};
use super::nonlocal::Integrals;
use super::{Budget, Lean, Operator, Space};
use crate::SolveError;
use crate::form::{Evaluator, Form, KNOWN_INPUTS, Need, SPACE_INPUT, Slot, TIME_INPUT};

/// Where the equations are evaluated.
#[derive(Clone, Copy)]
pub(crate) struct Point<'x, T> {
    pub(crate) x: &'x [T],
    /// The derivative of `x` in time, in a time-dependent problem.
    pub(crate) rates: &'x [T],
    pub(crate) time: T,
}

impl<'x, T: Real> Point<'x, T> {
    pub(crate) fn steady(x: &'x [T]) -> Self {
        Self { x, rates: x, time: T::zero() }
    }

    fn vector_for(&self, slot: Slot) -> &'x [T] {
        if matches!(slot, Slot::Derivative { rate: true, .. }) { self.rates } else { self.x }
    }
}

/// A form, ready to be evaluated on any mesh.
pub(crate) struct Collocation<'f, T> {
    pub(crate) form: &'f Form,
    equations: Evaluator<'f, T>,
    conditions: Evaluator<'f, T>,
    pub(crate) integrals: Integrals<'f, T>,
    /// A factor on the highest derivatives and a divisor of the integrals: large values make a problem easy.
    pub(crate) diffusion: T,
    /// States at the node of the first named point, which then replace the conditions.
    pub(crate) given: Option<Vec<T>>,
    /// What the conditions take off some point values.
    pub(crate) lifts: Vec<(Slot, T)>,
}

impl<'f, T: Real> Collocation<'f, T> {
    /// Integral terms are computed for a solve to the relative accuracy `target`.
    pub(crate) fn new(form: &'f Form, points: usize, target: T, budget: &'f Budget<'f>) -> Self {
        let (equations, conditions) =
            (Evaluator::new(&form.equations.tape, points), Evaluator::new(&form.conditions.tape, 1));
        Self {
            form,
            equations,
            conditions,
            integrals: Integrals::new(form, target, budget),
            diffusion: T::one(),
            given: None,
            lifts: vec![],
        }
    }

    /// What [`diffusion`](Self::diffusion) multiplies a slot by, if anything.
    fn diffusion_of(&self, slot: Slot) -> Option<T> {
        let Form { orders, user_unknowns, integrals, .. } = self.form;
        match slot {
            _ if self.diffusion == T::one() => None,
            // An antiderivative stands for an integral, which is all that an equation of order 0 can weaken.
            Slot::Derivative { unknown, order, .. } if order == orders[unknown] && order > 0 => {
                (unknown < *user_unknowns || orders[..*user_unknowns].contains(&0)).then_some(self.diffusion)
            }
            Slot::Term(id) if integrals.iter().any(|term| term.id == id && term.is_fractional) => {
                Some(self.diffusion)
            }
            Slot::Term(_) => Some(self.diffusion.recip()),
            _ => None,
        }
    }

    /// Lets each piece lean, before the integral terms are set up on its points.
    fn lean_for_integrals(&mut self, space: &mut Space<T>, at: Point<T>) {
        let leads = |equation| {
            self.form.equations.slots_of(equation).any(|(_, slot)| matches!(slot, Slot::Derivative { unknown, order, .. } if order == self.form.orders[unknown]))
        };
        if (0..space.layout.unknowns()).all(leads) {
            // The terms hardly change the fast modes, and any failure shows again in the real linearization.
            self.integrals.values.clear();
            _ = self.linearize_locally(space, at, true, &mut space.zeros());
        } else {
            // Gauss points are only marginally stable for memory of the first kind.
            (0..space.pieces())
                .for_each(|piece| space.mesh.leans[piece] = space.mesh.allowed(piece, Lean::Right));
        }
    }

    fn lift_of(&self, slot: Slot) -> T {
        self.lifts.iter().find(|lift| lift.0 == slot).map_or(T::zero(), |lift| lift.1)
    }

    fn not_finite(&self, values: &[T]) -> SolveError {
        let at = values.iter().position(|value| !value.is_finite()).unwrap_or(0);
        SolveError::NotFinite { near: self.equations.input(SPACE_INPUT)[at].to_f64() }
    }

    /// Runs the equations on a piece, and writes its rows of the residual.
    fn run_piece(
        &mut self,
        space: &Space<T>,
        at: Point<T>,
        piece: usize,
        need: Need,
        rows: &mut [T],
    ) -> Result<(), SolveError> {
        let layout = &space.layout;
        let nodes = space.reference.nodes(space.mesh.leans[piece]).rule.nodes();
        space.mesh.place(piece, nodes, self.equations.input_mut(SPACE_INPUT));
        self.equations.input_mut(TIME_INPUT).fill(at.time);
        let mut terms = self.integrals.values.iter();
        for (&slot, input) in self.form.equations.slots.iter().zip(KNOWN_INPUTS..) {
            let diffusion = self.diffusion_of(slot);
            let values = self.equations.input_mut(input);
            match slot {
                Slot::Term(_) if let Some(term) = terms.next() => {
                    values.copy_from_slice(&term[piece * layout.points..][..layout.points]);
                }
                _ => space.sample_slot(at.vector_for(slot), piece, slot, values),
            }
            if let Some(diffusion) = diffusion {
                values.iter_mut().for_each(|value| *value *= diffusion);
            }
        }
        self.equations.run(need);
        for equation in 0..layout.unknowns() {
            let values = self.equations.output(equation);
            if !all_finite(values) {
                return Err(self.not_finite(values));
            }
            rows[layout.coefficients_of(equation)].copy_from_slice(values);
        }
        space.end_states(space.block(at.x, piece), space.mesh.half_width(piece), rows);
        let next_states = &at.x[(piece + 1) * layout.stride..][..layout.states];
        rows.iter_mut().zip(next_states).for_each(|(row, &state)| *row -= state);
        Ok(())
    }

    fn run_conditions(
        &mut self,
        space: &Space<T>,
        at: Point<T>,
        need: Need,
        residual: &mut [T],
    ) -> Result<(), SolveError> {
        let rows = &mut residual[space.pieces() * space.layout.stride..];
        if let Some(given) = &self.given {
            let states = &at.x[space.mesh.points[0] * space.layout.stride..];
            rows.iter_mut().zip(states).zip(given).for_each(|((row, &state), &given)| *row = state - given);
            return Ok(());
        }
        self.conditions.input_mut(TIME_INPUT)[0] = at.time;
        for (&slot, input) in self.form.conditions.slots.iter().zip(KNOWN_INPUTS..) {
            self.conditions.input_mut(input)[0] =
                space.point_value(at.vector_for(slot), slot) - self.lift_of(slot);
        }
        self.conditions.run(need);
        rows.iter_mut().enumerate().for_each(|(row, value)| *value = self.conditions.output(row)[0]);
        if all_finite(rows) { Ok(()) } else { Err(SolveError::ConditionNotFinite) }
    }

    pub(crate) fn residual(
        &mut self,
        space: &Space<T>,
        at: Point<T>,
        residual: &mut [T],
    ) -> Result<(), SolveError> {
        self.integrals.evaluate(space, at, Need::Values)?;
        for (piece, rows) in residual.chunks_mut(space.layout.stride).take(space.pieces()).enumerate() {
            self.run_piece(space, at, piece, Need::Values, rows)?;
        }
        self.run_conditions(space, at, Need::Values, residual)
    }

    /// The residual and the Jacobian. With `choose_leans`, it first lets each piece lean with the flow.
    pub(crate) fn linearize(
        &mut self,
        space: &mut Space<T>,
        at: Point<T>,
        choose_leans: bool,
        residual: &mut [T],
    ) -> Result<Operator<T>, SolveError> {
        let is_local = self.form.integrals.is_empty();
        if choose_leans && !is_local {
            self.lean_for_integrals(space, at);
        }
        (0..space.pieces())
            .for_each(|piece| space.mesh.leans[piece] = space.mesh.allowed(piece, space.mesh.leans[piece]));
        self.integrals.evaluate(space, at, Need::Derivatives)?;
        self.linearize_locally(space, at, choose_leans && is_local, residual)
    }

    fn linearize_locally(
        &mut self,
        space: &mut Space<T>,
        at: Point<T>,
        choose_leans: bool,
        residual: &mut [T],
    ) -> Result<Operator<T>, SolveError> {
        let (formulas, layout) = (&self.form.equations, space.layout.clone());
        let entries_of = |equation| formulas.slots_of(equation).map(move |(_, slot)| (equation, slot));
        let entries: Vec<_> = (0..layout.unknowns()).flat_map(entries_of).collect();
        let per_piece = entries.len() * layout.points;
        let mut operator = Operator {
            values: Vec::with_capacity(per_piece * space.pieces()),
            entries,
            ..Operator::default()
        };
        for (piece, rows) in residual.chunks_mut(layout.stride).take(space.pieces()).enumerate() {
            self.linearize_piece(space, at, piece, rows, &mut operator.values)?;
            let lean = if choose_leans { lean_of(&operator, space, piece) } else { space.mesh.leans[piece] };
            if lean != space.mesh.leans[piece] {
                space.mesh.leans[piece] = lean;
                operator.values.truncate(piece * per_piece);
                self.linearize_piece(space, at, piece, rows, &mut operator.values)?;
            }
        }
        self.run_conditions(space, at, Need::Derivatives, residual)?;
        if self.given.is_some() {
            let states = (0..layout.unknowns()).flat_map(|unknown| {
                (0..layout.orders[unknown]).map(move |order| Slot::Derivative {
                    unknown,
                    order,
                    rate: false,
                    point: Some(0),
                })
            });
            let slots = states.chain((0..layout.parameters).map(Slot::Parameter));
            operator.conditions.extend(slots.enumerate().map(|(row, slot)| (row, slot, T::one())));
            return Ok(operator);
        }
        for row in 0..layout.states {
            self.conditions.sweep_back(row);
            let slopes = self.form.conditions.slots_of(row);
            operator
                .conditions
                .extend(slopes.map(|(input, slot)| (row, slot, self.conditions.derivative(input)[0])));
        }
        if operator.conditions.iter().all(|entry| entry.2.is_finite()) {
            Ok(operator)
        } else {
            Err(SolveError::ConditionNotFinite)
        }
    }

    fn linearize_piece(
        &mut self,
        space: &Space<T>,
        at: Point<T>,
        piece: usize,
        rows: &mut [T],
        values: &mut Vec<T>,
    ) -> Result<(), SolveError> {
        self.run_piece(space, at, piece, Need::Derivatives, rows)?;
        for equation in 0..space.layout.unknowns() {
            self.equations.sweep_back(equation);
            for (input, slot) in self.form.equations.slots_of(equation) {
                let slopes = self.equations.derivative(input);
                if !all_finite(slopes) {
                    return Err(self.not_finite(slopes));
                }
                if let Some(diffusion) = self.diffusion_of(slot) {
                    values.extend(slopes.iter().map(|&slope| slope * diffusion));
                } else {
                    values.extend_from_slice(slopes);
                }
            }
        }
        Ok(())
    }

    /// How far rounding can move each row of the residual: in the formulas, in the polynomials, and in the places
    /// of the named points and the jumps.
    pub(crate) fn rounding(
        &mut self,
        space: &Space<T>,
        at: Point<T>,
        operator: &Operator<T>,
    ) -> Result<Vec<T>, SolveError> {
        let (layout, mesh) = (&space.layout, &space.mesh);
        let mut rounding = space.zeros();
        self.integrals.evaluate(space, at, Need::Rounding)?;
        for (piece, rows) in rounding.chunks_mut(layout.stride).take(space.pieces()).enumerate() {
            self.run_piece(space, at, piece, Need::Rounding, rows)?;
            rows[..layout.states].fill(T::zero());
            for unknown in 0..layout.unknowns() {
                self.equations.sweep_back(unknown);
                rows[layout.coefficients_of(unknown)].copy_from_slice(self.equations.rounding());
                for ((input, _), errors) in self.form.terms().zip(&self.integrals.errors) {
                    if self.form.equations.tape.inputs_of(unknown).contains(&input) {
                        let effects =
                            self.equations.derivative(input).iter().zip(&errors[piece * layout.points..]);
                        rows[layout.coefficients_of(unknown)]
                            .iter_mut()
                            .zip(effects)
                            .for_each(|(row, (slope, &error))| *row += slope.abs() * error);
                    }
                }
                if mesh.anchored[piece + 1] && piece + 1 < space.pieces() && layout.orders[unknown] > 0 {
                    let mean = |piece| space.block(at.x, piece)[layout.coefficients_of(unknown).start];
                    let jump = (mean(piece + 1) - mean(piece)).abs();
                    rows[layout.offsets[unknown + 1] - 1] = jump * mesh.nodes[piece + 1].abs() * T::epsilon();
                }
            }
        }
        if self.given.is_none() {
            self.run_conditions(space, at, Need::Rounding, &mut rounding)?;
            let rows = &mut rounding[space.pieces() * layout.stride..];
            for (row, error) in rows.iter_mut().enumerate() {
                self.conditions.sweep_back(row);
                *error = self.conditions.rounding()[0];
            }
            for &(row, slot, slope) in &operator.conditions {
                if let Slot::Derivative { unknown, order, rate, point: Some(point) } = slot {
                    let shift: T = (self.form.points[point].1
                        - mesh.nodes[mesh.points[point]].convert::<F1024>())
                    .convert();
                    let next = Slot::Derivative { unknown, order: order + 1, rate, point: Some(point) };
                    rows[row] += (slope * shift * space.point_value(at.vector_for(slot), next)).abs()
                        + (slope * self.lift_of(slot)).abs();
                }
            }
        }
        operator.add_rounding(space, at.x, &mut rounding);
        Ok(rounding)
    }
}

/// The lean of a piece: towards the end to which the fast modes decay, if they are too fast for its points.
///
/// Their rate is the trace of -F_m⁻¹ F_(m-1), with each equation standing in for its largest leading term.
fn lean_of<T: Real>(operator: &Operator<T>, space: &Space<T>, piece: usize) -> Lean {
    let (orders, p) = (&space.layout.orders, space.layout.points);
    let mut rates = [T::zero(); 3];
    for equation in 0..orders.len() {
        let entries = operator.on_piece(piece, p).filter_map(|((row, slot), values)| match slot {
            Slot::Derivative { unknown, order, rate: false, .. } if row == equation => {
                Some((unknown, orders[unknown] - order, values))
            }
            _ => None,
        });
        let leading = entries.clone().filter(|entry| entry.1 == 0);
        let leading = leading.reduce(|a, b| if largest(b.2) > largest(a.2) { b } else { a });
        let Some((unknown, _, leading)) = leading else { continue };
        if let Some((_, _, next)) = entries.clone().find(|entry| (entry.0, entry.1) == (unknown, 1)) {
            rates.iter_mut().zip([0, p / 2, p - 1]).for_each(|(rate, i)| *rate -= next[i] / leading[i]);
        }
    }
    let resolved = T::from_usize(p / 2) / space.mesh.half_width(piece);
    let fastest = largest(&rates);
    let lean = match rates {
        _ if !(fastest > resolved) => Lean::Neither,
        _ if rates.iter().all(|&rate| rate < T::zero()) => Lean::Right,
        _ if rates.iter().all(|&rate| rate > T::zero()) => Lean::Left,
        _ => Lean::Neither,
    };
    space.mesh.allowed(piece, lean)
}
