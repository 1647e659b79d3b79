//! The equations of one step, solved by a simplified Newton iteration.
//!
//! With one Jacobian for all stages the iteration matrix splits into a complex boundary value problem for each
//! pair of stages, so a step costs time linear in the pieces.

use polyspec_scalar::{Complex, Real};

use super::radau::Radau;
use crate::SolveError;
use crate::form::Form;
use crate::piecewise::{Budget, Collocation, Factors, Operator, Point, Space, add_blend};

/// An iteration that contracts less than this is given up for a shorter step.
const SLOWEST_CONTRACTION: f64 = 0.6;
const MAX_ITERATIONS: usize = 40;

/// The times of a step.
#[derive(Clone, Copy)]
pub(super) struct Window<T> {
    pub(super) start: T,
    pub(super) length: T,
    /// The last time at which the data are read: just short of the end, if they may jump there.
    pub(super) latest: T,
}

pub(super) struct Stages<'a, T: Real> {
    pub(super) form: &'a Form,
    pub(super) budget: &'a Budget<'a>,
    pub(super) radau: Radau<T>,
    pub(super) collocation: Collocation<'a, T>,
    /// The factors of each mode, and the length of step that they are for.
    pub(super) factors: Option<(T, Vec<Factors<Complex<T>>>)>,
    /// How fast the last iteration converged.
    pub(super) contraction: f64,
}

impl<T: Real> Stages<'_, T> {
    /// The Jacobian at a vector that does not change.
    pub(super) fn linearize_at(
        &mut self,
        space: &Space<T>,
        x: &[T],
        rates: &[T],
        time: T,
    ) -> Result<(Operator<T>, Vec<T>), SolveError> {
        let mut residual = space.zeros();
        let operator =
            self.collocation.linearize(&mut space.clone(), Point { x, rates, time }, false, &mut residual)?;
        Ok((operator, residual))
    }

    /// A stage's vector, rates and time. The first two are written to `room`.
    fn stage<'r>(
        &self,
        (start, changes): (&[T], &[Vec<T>]),
        window: Window<T>,
        stage: usize,
        room: &'r mut [Vec<T>; 2],
    ) -> Point<'r, T> {
        let ([x, rates], per_length) = (room, window.length.recip());
        x.iter_mut().zip(start).zip(&changes[stage]).for_each(|((x, &start), &change)| *x = start + change);
        rates.fill(T::zero());
        add_blend(rates, self.radau.derivative.row(stage).iter().map(|&weight| weight * per_length), changes);
        Point {
            x,
            rates,
            time: (window.start + window.length * self.radau.nodes[stage + 1]).min(window.latest),
        }
    }

    fn factor(
        &mut self,
        space: &Space<T>,
        Point { x, rates, time }: Point<T>,
        length: T,
        scales: &[T],
    ) -> Result<(), SolveError> {
        self.factors = None;
        let (operator, _) = self.linearize_at(space, x, rates, time)?;
        self.budget.check_memory(space, space.pieces() * self.radau.stages(), true)?;
        let factor = |mode: &super::radau::Mode<T>| {
            (0..3).try_for_each(|_| self.budget.factor(space, true))?;
            let shifted =
                operator.weighted(space.layout.points, Complex::from(T::one()), mode.eigenvalue / length);
            Some(Factors::new(space, &shifted, (scales, &[]), true)?)
                .filter(|factors| !factors.is_singular())
                .ok_or(SolveError::Singular)
        };
        self.factors = Some((length, self.radau.modes.iter().map(factor).collect::<Result<_, _>>()?));
        Ok(())
    }

    /// Improves the `changes` of the stages from `start` until they are good to `goal`, relative to `scales`.
    pub(super) fn solve(
        &mut self,
        space: &Space<T>,
        start: &[T],
        changes: &mut [Vec<T>],
        window: Window<T>,
        (scales, goal): (&[T], T),
    ) -> Result<(), SolveError> {
        let (stages, mut room) = (self.radau.stages(), [space.zeros(), space.zeros()]);
        if self.factors.as_ref().is_none_or(|(length, _)| *length != window.length) || self.contraction > 1e-2
        {
            self.factor(
                space,
                self.stage((start, changes), window, stages / 2, &mut room),
                window.length,
                scales,
            )?;
        }
        let [mut corrections, mut modes] = [(); 2].map(|()| vec![space.zeros::<T>(); stages]);
        let mut last = T::infinity();
        self.contraction = 0.0;
        for iteration in 0..MAX_ITERATIONS {
            self.budget.iterations.set(self.budget.iterations.get() + 1);
            for (stage, residual) in corrections.iter_mut().enumerate() {
                self.budget.evaluate(space, self.form.equations.tape.steps.len() + stages)?;
                let at = self.stage((start, changes), window, stage, &mut room);
                self.collocation.residual(space, at, residual)?;
            }
            self.correct(&mut corrections, &mut modes)?;
            for (change, correction) in changes.iter_mut().zip(&corrections) {
                change.iter_mut().zip(correction).for_each(|(change, &correction)| *change -= correction);
            }
            let size = space
                .relative_size(&corrections[stages - 1], scales)
                .max(space.relative_size(&corrections[stages / 2], scales));
            let ratio = (size / last).to_f64();
            last = size;
            if size <= goal
                || (iteration > 0 && ratio < 0.5 && size * T::from_f64(ratio.max(self.contraction)) <= goal)
            {
                return Ok(());
            }
            self.contraction = self.contraction.max(ratio);
            if !(ratio < if iteration > 1 { SLOWEST_CONTRACTION } else { 2.0 }) {
                // A stall so close to the goal is rounding.
                return if size <= goal * T::from_int(30) {
                    Ok(())
                } else {
                    Err(SolveError::NoConvergence { steps: iteration })
                };
            }
        }
        Err(SolveError::NoConvergence { steps: MAX_ITERATIONS })
    }

    /// Replaces the residuals of the stages by their corrections. `modes` holds real and imaginary parts on the way.
    fn correct(&self, residuals: &mut [Vec<T>], modes: &mut [Vec<T>]) -> Result<(), SolveError> {
        let (mut vector, all_factors) = (vec![], self.factors.iter().flat_map(|(_, factors)| factors));
        for ((mode, factors), [re, im]) in
            self.radau.modes.iter().zip(all_factors).zip(modes.as_chunks_mut().0)
        {
            re.fill(T::zero());
            im.fill(T::zero());
            add_blend(re, mode.into.iter().map(|weight| weight.re), &*residuals);
            add_blend(im, mode.into.iter().map(|weight| weight.im), &*residuals);
            vector.clear();
            vector.extend(re.iter().zip(&*im).map(|(&re, &im)| Complex::new(re, im)));
            factors.solve(&mut vector)?;
            re.iter_mut().zip(im).zip(&vector).for_each(|((re, im), z)| (*re, *im) = (z.re, z.im));
        }
        for (stage, correction) in residuals.iter_mut().enumerate() {
            let weight = |k: usize| {
                let Complex { re, im } = self.radau.modes[k / 2].out_of[stage];
                if k.is_multiple_of(2) { re } else { -im }
            };
            correction.fill(T::zero());
            add_blend(correction, (0..modes.len()).map(weight), &*modes);
        }
        Ok(())
    }
}
