//! The default solver for evolution equations: Radau IIA in time over a mesh that follows the solution.
//!
//! Local control does not bound the global error, so the problem is run at least twice. The runs differ in their
//! tolerance, their degree in space and their degree in time, so they share neither mesh nor steps nor rounding.
//! The finer one is returned when the two agree.

mod flow;
mod history;
mod initial;
mod radau;
mod run;
mod stages;
mod symbol;
mod watch;

use std::sync::Arc;

use polyspec_scalar::{F1024, Real, Scalar};

use self::history::History;
use self::run::{Outcome, run};
use super::problem::TimeForm;
use super::solution::Surfaces;
use super::{EvolutionProblem, Solution};

use crate::ode::Diagnostics;
use crate::piecewise::Budget;
use crate::precision::{Erased, Width, in_width, points_for, rounded_estimate, tolerance};
use crate::{Accuracy, SolveError};

const DEFAULT_DIGITS: u32 = 8;
/// The first run's local tolerance, and each later one's, as a share of the one before.
const FIRST_SHARE: f64 = 0.5;
const NEXT_SHARE: f64 = 0.05;
/// Beyond this the eigenvectors of the method are too ill-conditioned for factors in `f64`.
const MAX_STAGES: usize = 20;
const MAX_RUNS: usize = 7;
/// A run's local tolerance must be this many units in the last place.
const ROUNDING_ROOM: f64 = 200.0;

#[derive(Clone, Copy, Debug)]
struct Resolution {
    /// The local tolerance as a share of the global one.
    share: f64,
    points: usize,
    stages: usize,
}

/// Why there is no result in one number type.
enum Halt {
    Failed(SolveError),
    /// A wider type may help; the error is what to report if none does.
    NoRoom(SolveError),
    /// The flow of an equation of first order changes direction.
    NeedsViscosity,
}

impl From<SolveError> for Halt {
    fn from(error: SolveError) -> Self {
        Self::Failed(error)
    }
}

struct Verified {
    history: Erased,
    estimate: F1024,
    size: F1024,
    settled: F1024,
    diagnostics: Diagnostics,
}

/// Runs until two in a row agree. `share` is that of the next run, which a wider type can take up.
fn converge<T: Real>(
    form: &TimeForm,
    digits: u32,
    share: &mut f64,
    budget: &Budget,
) -> Result<Verified, Halt> {
    let allowed = tolerance::<T>(digits);
    let (mut last, mut estimate) = (None::<Outcome<T>>, f64::INFINITY);
    for count in 0..MAX_RUNS {
        let lookahead = if count == 0 { NEXT_SHARE } else { 1.0 };
        if allowed * T::from_f64(*share * lookahead) < T::epsilon() * T::from_f64(ROUNDING_ROOM) {
            break;
        }
        let local_digits = digits + (-share.log10()) as u32;
        let stages = ((2 * local_digits as usize / 3 + 2) / 2 * 2).clamp(6, MAX_STAGES - 2) + 2 * (count % 2);
        let resolution =
            Resolution { share: *share, points: points_for(digits + 2) + 8 * (count % 2), stages };
        let outcome = run(form, resolution, allowed, budget)?;
        let mut excess = 0.0;
        if let Some(last) = last.take() {
            let (history, settled) = (&outcome.history, outcome.settled.max(last.settled));
            let [coarse, fine] = [(&last.history, history), (history, &last.history)]
                .map(|(own, other)| own.distance(other, form.shown, settled));
            let (mut worst, mut size) = (T::zero(), T::zero());
            for (unknown, &own_size) in history.sizes[..form.shown].iter().enumerate() {
                // The samples miss the peak of the difference, and what the iteration leaves in single stages. Both runs
                // start from rounded constants.
                let shared = own_size
                    * (outcome.neglected.ldexp(1)
                        + T::epsilon() * T::from_f64(ROUNDING_ROOM)
                        + allowed * T::from_f64(0.5 * *share));
                let error = coarse[unknown].max(fine[unknown])
                    * T::from_f64(if form.form.is_complex { 2.0 } else { 1.5 })
                    + shared;
                excess = (error / (allowed * own_size.max(T::one()))).to_f64().max(excess);
                (worst, size) = (worst.max(error), size.max(own_size));
            }
            if excess <= 0.9 {
                return Ok(verified(outcome.history, [worst, size, settled], budget));
            }
            estimate = worst.to_f64();
            // The run in hand is about NEXT_SHARE of that difference off. If that is too much, aim lower at once.
            *share /= (excess * NEXT_SHARE * NEXT_SHARE).clamp(1.0, 1e3);
        }
        *share *= if excess > 0.0 { 4.0 * NEXT_SHARE } else { NEXT_SHARE };
        last = Some(outcome);
    }
    *share /= if last.is_some() { NEXT_SHARE } else { 1.0 };
    Err(Halt::NoRoom(SolveError::RoundingLimit { estimate, digits: T::DIGITS }))
}

fn verified<T: Real>(history: History<T>, numbers: [T; 3], budget: &Budget) -> Verified {
    let ([estimate, size, settled], space) = (numbers.map(Real::convert), &history.steps[0].space);
    let diagnostics = Diagnostics {
        pieces: history.steps.iter().map(|step| step.space.pieces()).max().unwrap_or(0),
        degree: space.layout.points - 1 + space.reference.order,
        steps: history.steps.len(),
        iterations: budget.iterations.get(),
        factorizations: budget.factorizations.get(),
        working_digits: T::DIGITS,
    };
    Verified { history: Erased::new::<T>(history), estimate, size, settled, diagnostics }
}

/// The widths that a solve in space and time can afford.
macro_rules! in_affordable_width {
    ($width:expr, $T:ident => $body:expr) => {
        in_width!(@arms $width, $T, $body, Double f64, DoubleDouble polyspec_scalar::DoubleDouble; polyspec_scalar::F256)
    };
}

fn climb(problem: &EvolutionProblem, digits: u32, budget: &Budget) -> Result<Verified, SolveError> {
    let mut form = problem.form.clone();
    if form.form.integrals.iter().any(|term| term.is_fractional) {
        return Err(SolveError::InvalidOption(
            "a time-dependent problem cannot hold a Caputo derivative".into(),
        ));
    }
    if digits > crate::limits::EVOLUTION_DIGITS {
        return Err(SolveError::InvalidOption(format!(
            "in space and time the digits are limited to {}",
            crate::limits::EVOLUTION_DIGITS
        )));
    }
    let (mut width, mut share) = (Width::Double, FIRST_SHARE);
    let mut verdict = None;
    loop {
        match in_affordable_width!(width, T => converge::<T>(&form, digits, &mut share, budget)) {
            Ok(verified) => return Ok(verified),
            Err(Halt::NeedsViscosity) => (form, share) = (Arc::new(problem.with_viscosity()?), FIRST_SHARE),
            Err(Halt::NoRoom(error)) if let Some(wider) = width.wider().filter(|_| width < Width::F256) => {
                (width, verdict) =
                    (wider, Some(error).filter(|error| matches!(error, SolveError::Unresolved { .. })));
            }
            Err(Halt::Failed(error @ SolveError::Limit { .. })) => return Err(verdict.unwrap_or(error)),
            Err(Halt::NoRoom(error) | Halt::Failed(error)) => return Err(error),
        }
    }
}

impl EvolutionProblem {
    /// Solves adaptively to 8 digits.
    ///
    /// # Errors
    /// As for [`solve_to`](Self::solve_to).
    pub fn solve<S: Scalar>(&self) -> Result<Solution<S>, SolveError> {
        self.solve_to(&Accuracy::digits(DEFAULT_DIGITS))
    }

    /// Solves adaptively, and verifies the global error in space and time together.
    ///
    /// `S` is the type of the result. A step costs time linear in the pieces, and every step is kept.
    ///
    /// # Errors
    /// If the problem is ill-posed, its solution blows up or forms a shock, or it cannot be verified within the
    /// limits on work and memory. The error says which.
    pub fn solve_to<S: Scalar>(&self, accuracy: &Accuracy) -> Result<Solution<S>, SolveError> {
        self.require_scalar::<S>()?;
        let budget = accuracy.budget_for::<S::Real>()?;
        let Verified { history, estimate, size, settled, diagnostics } =
            climb(self, accuracy.digits, &budget)?;
        let surfaces = in_affordable_width!(history.width, T => history.get::<History<T>>() as Arc<dyn Surfaces<S::Real>>);
        let mut solution = Solution::new(surfaces, &self.form, diagnostics);
        solution.error_estimate = Some(rounded_estimate(estimate, size)?);
        solution.accurate_from = (settled > F1024::default())
            .then(|| (self.form.span[0] + settled * F1024::from_f64(1.0 - 1e-9)).convert());
        Ok(solution.for_user(&self.form))
    }
}
