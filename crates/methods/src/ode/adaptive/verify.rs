//! The error estimate, and the checks that a solution must pass.

use polyspec_scalar::Real;

use super::discrete::{Discrete, relative};
use super::settle::{Probe, Settled};
use super::solver::Solver;
use super::{Setback, Verified};
use crate::SolveError;
use crate::piecewise::SlowEnds;
use crate::precision::Erased;

/// The operator counts as singular at this precision if rounding moves the probe by more than this.
const SINGULAR_SENSITIVITY: f64 = 1e-3;
/// The probe may move by this much when every piece is halved.
const PROBE_AGREEMENT: f64 = 0.1;
/// How often a failed check leads to a finer mesh before the solver gives up.
const MAX_ROUNDS: usize = 20;

impl<T: Real> Solver<'_, T> {
    /// The errors that the user's unknowns may have; ∞ for the auxiliary ones.
    fn allowances(&self, sizes: &[T]) -> Vec<T> {
        let unknowns = self.form.orders.len();
        let allowance = |(j, scale): (usize, &T)| {
            let is_users =
                j < self.form.user_unknowns || (unknowns..unknowns + self.form.user_parameters).contains(&j);
            let share = T::from_f64(if self.form.is_complex { 0.6 } else { 0.9 });
            if is_users { share * self.tolerance * scale.max(T::one()) } else { T::infinity() }
        };
        sizes.iter().enumerate().map(allowance).collect()
    }

    pub(super) fn singular(&mut self, discrete: &Discrete<T>) -> Setback {
        self.salvage = None;
        // A load outside the range of the operator is magnified by about 1/ε.
        let is_inconsistent = discrete.scales.iter().any(|&scale| scale * T::epsilon().sqrt() > T::one());
        Setback::Singular {
            is_inconsistent,
            growth: discrete.factors.as_ref().map_or(0.0, |factors| factors.growth),
        }
    }

    /// How far rounding moves the probe, relative to its size.
    pub(super) fn probe_sensitivity(
        &self,
        discrete: &Discrete<T>,
        probe: &Probe<T>,
    ) -> Result<T, SolveError> {
        let mut rounding = discrete.space.zeros();
        discrete.operator.add_rounding(&discrete.space, &probe.x, &mut rounding);
        discrete
            .coupled
            .iter()
            .for_each(|coupled| coupled.add_rounding(&discrete.space, &probe.x, &mut rounding));
        Ok(relative(&discrete.rounding_errors(self, &probe.x, &rounding)?.0, &probe.scales).ldexp(2))
    }

    fn check_probe(&mut self, discrete: &Discrete<T>, probe: &Probe<T>) -> Result<(), Setback> {
        let moved = self.probe_sensitivity(discrete, probe)?;
        // In a wide type, quadrature errors far exceed rounding, and say nothing of what `f64` would do.
        let is_quadrature = discrete.coupled.is_some() && T::BITS > f64::MANTISSA_DIGITS;
        let unit = if is_quadrature {
            self.collocation.integrals.tolerance.min(T::from_f64(f64::EPSILON))
        } else {
            T::epsilon()
        };
        self.sensitivity = (moved * T::from_f64(f64::EPSILON) / unit).to_f64();
        let moved = if self.plan.narrow { self.sensitivity } else { moved.to_f64() };
        // Factors that are far off make small corrections, which would pass for convergence.
        let is_stable = discrete.coupled.is_some()
            || discrete.defect(&probe.x, &probe.scales)? < T::from_f64(SINGULAR_SENSITIVITY);
        if moved > SINGULAR_SENSITIVITY || !is_stable || discrete.factors()?.is_singular() {
            Err(self.singular(discrete))
        } else {
            Ok(())
        }
    }

    /// Ends the stage if rounding alone, which leaves these `errors`, takes up most of the tolerance.
    pub(super) fn check_rounding(&mut self, discrete: &Discrete<T>, errors: &[T]) -> Result<(), Setback> {
        let allowances = self.allowances(&discrete.space.sizes(&discrete.x));
        let excess = relative(errors, &allowances) / T::from_f64(0.7);
        if excess <= T::one() {
            return Ok(());
        }
        self.check_probe(discrete, &discrete.probe(self, &discrete.scales)?)?;
        self.keep_if(excess * self.tolerance < T::from_f64(1e-3) || self.is_linear, discrete);
        let estimate = users_largest(errors, &allowances).to_f64();
        Err(Setback::Rounding { estimate, excess_digits: digits_of(excess) + 1 })
    }

    /// Solves again with every piece halved, and returns that solution if all checks pass; else refines.
    pub(super) fn verify(&mut self, mut settled: Settled<T>) -> Result<Verified, Setback> {
        let (mut probe_failures, mut last_graded_excess) = (0, T::infinity());
        for _ in 0..MAX_ROUNDS {
            let Settled { discrete: mut coarse, probe } = settled;
            (coarse.factors, coarse.coupled) = (None, None);
            let (space, mut change) = coarse.space.halved(&coarse.x);
            let mut fine = Discrete::new((space, change.clone()).into());
            fine.scales = coarse.scales.clone();
            let goal = (self.target * T::from_f64(0.1)).max(T::epsilon());
            if let Err(error) = self.iterate(&mut fine, goal, |newton| newton) {
                // The solution has not changed, so a failure here comes from the operator.
                return Err(if matches!(error, SolveError::NoConvergence { .. }) {
                    self.singular(&fine)
                } else {
                    error.into()
                });
            }
            let fine_probe = fine.probe(self, &coarse.scales)?;
            self.check_probe(&fine, &fine_probe)?;

            let rounding = self.rounding(&fine, &fine.x)?;
            let sizes = fine.space.sizes(&fine.x);
            let (responses, noise) = fine.rounding_errors(self, &fine.x, &rounding)?;
            // Evaluating the solution rounds too.
            let rounding: Vec<T> = responses
                .iter()
                .zip(&sizes)
                .map(|(&error, &size)| (error + size * T::epsilon()).ldexp(1))
                .collect();
            self.raise_floors(&responses);
            self.check_rounding(&fine, &rounding)
                .inspect_err(|_| self.keep_if(self.salvage.is_some(), &coarse))?;

            change.iter_mut().zip(&fine.x).for_each(|(change, &x)| *change -= x);
            let slow_ends = SlowEnds::new((&coarse.space, &coarse.x), (&fine.space, &fine.x), &noise);
            let slowness = T::from_f64(slow_ends.factor());
            let changes = fine.space.sizes(&change);
            let error = |j: usize| {
                changes[j] * slowness
                    + rounding[j]
                    + (fine.remainder * fine.scales[j]).min(changes[j].ldexp(1))
            };
            let errors: Vec<T> = (0..sizes.len()).map(error).collect();
            let allowances = self.allowances(&sizes);
            let excess = relative(&errors, &allowances);

            let probe_agrees = probe.is_some_and(|probe| {
                let (_, mut moved) = coarse.space.halved(&probe.x);
                moved.iter_mut().zip(&fine_probe.x).for_each(|(moved, &x)| *moved -= x);
                fine.space.relative_size(&moved, &fine_probe.scales) <= T::from_f64(PROBE_AGREEMENT)
            });
            if excess <= T::one() && probe_agrees {
                let parts = T::from_f64(if self.form.is_complex { 2_f64.sqrt() } else { 1.0 });
                let lost = relative(&rounding, &allowances) * self.tolerance / T::epsilon();
                self.keep_if(true, &coarse);
                return Ok(Verified {
                    estimate: (users_largest(&errors, &allowances) * parts).convert(),
                    size: users_largest(&sizes, &allowances).convert(),
                    lost_digits: digits_of(lost),
                    field: Erased::new::<T>(crate::piecewise::Field { space: fine.space, x: fine.x }),
                });
            }
            probe_failures += usize::from(!probe_agrees);
            if probe_failures > 3 {
                return Err(self.singular(&fine));
            }
            // A singular end is the likely cause, unless grading towards it has stopped helping.
            if probe_agrees && slow_ends.exist() && excess < last_graded_excess * T::from_f64(0.5) {
                last_graded_excess = excess;
                self.keep_if(true, &coarse);
                let cuts = slow_ends.cuts(&coarse.space, excess.to_f64())?;
                settled = self.settle(coarse.space.refined(&coarse.x, &cuts).into(), None)?;
                continue;
            }
            last_graded_excess = T::infinity();
            // If the tails were too hopeful, ask more of them. If they show nothing, halve everything.
            let worst = T::from_f64(self.tails(&coarse, self.target, None).worst_excess()) * self.target;
            let tighter = worst / (excess.ldexp(2)).min(T::from_f64(1e6));
            let can_tighten = probe_agrees && tighter > T::epsilon() * T::from_f64(1e-3);
            if can_tighten {
                self.target = tighter;
            } else if let Some(piece) =
                (0..fine.space.pieces()).find(|&piece| fine.space.mesh.room(piece) < 1)
            {
                self.keep_if(excess * self.tolerance < T::from_f64(1e-3), &fine);
                return Err(Setback::NoRoom(SolveError::Unresolved {
                    near: fine.space.mesh.center(piece).to_f64(),
                }));
            }
            let next = if can_tighten { coarse.field() } else { fine.field() };
            drop((coarse, fine));
            settled = self.settle(next, None)?;
        }
        let space = &settled.discrete.space;
        let narrowest = (0..space.pieces()).max_by_key(|&piece| space.mesh.depth(piece)).unwrap_or(0);
        Err(SolveError::Unresolved { near: space.mesh.center(narrowest).to_f64() }.into())
    }
}

fn users_largest<T: Real>(values: &[T], allowances: &[T]) -> T {
    values
        .iter()
        .zip(allowances)
        .filter(|pair| pair.1.is_finite())
        .fold(T::zero(), |most, (&value, _)| most.max(value))
}

/// ⌈log₁₀ x⌉, at least 0.
fn digits_of<T: Real>(x: T) -> u32 {
    if x.is_finite() { (f64::from(x.exponent()) * std::f64::consts::LOG10_2).ceil() as u32 } else { 400 }
}
