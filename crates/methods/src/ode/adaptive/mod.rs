//! The default solver for ordinary equations. It chooses the mesh, the degree and the number type, and returns a
//! solution only with an error estimate that meets the tolerance.
//!
//! This file climbs the ladder of number types. A *stage* is one attempt in one type.

mod continuation;
mod discrete;
mod extend;
mod lift;
mod march;
mod settle;
mod solver;
mod start;
mod verify;

use std::sync::Arc;

use polyspec_scalar::{F1024, Real, Scalar};

use self::solver::Solver;
use super::solution::Curves;
use super::{OdeProblem, Solution};
use crate::form::Form;
use crate::piecewise::{Budget, Field, scan};
use crate::precision::{Erased, Width, in_width, points_for, rounded_estimate};
use crate::{Accuracy, SolveError};

/// More digits than this are first solved to [`SCOUTING_DIGITS`] in `f64`, which finds the mesh and the branch.
const MOST_DIGITS_IN_F64: u32 = 13;
const SCOUTING_DIGITS: u32 = 11;
/// Factors in `f64` serve a wide type while rounding in `f64` moves a generic solution by less than this.
const NARROW_SENSITIVITY: f64 = 1e-5;

/// The settings of a stage.
#[derive(Clone, Copy, Debug)]
struct Plan {
    width: Width,
    points: usize,
    /// The accuracy that is verified.
    digits: u32,
    /// The accuracy that the mesh and Newton's method aim at: more, where the problem magnifies their errors.
    inner_digits: u32,
    /// Whether factors are made in `f64`.
    narrow: bool,
}

/// Why a stage ended without a result.
enum Setback {
    Failed(SolveError),
    /// Rounding exceeds the tolerance by `excess_digits`.
    Rounding {
        estimate: f64,
        excess_digits: u32,
    },
    /// The linearized problem is singular at this precision.
    Singular {
        is_inconsistent: bool,
        growth: f64,
    },
    /// The type has too few digits for the mesh; the error is what to report if no type helps.
    NoRoom(SolveError),
    /// Something overflowed, or is undefined.
    Range(SolveError),
    /// So many pieces are needed that a higher degree is cheaper.
    ManyPieces,
}

impl From<SolveError> for Setback {
    fn from(error: SolveError) -> Self {
        use polyspec_linalg::LinalgError::{NotFinite, OutOfRange};
        match error {
            SolveError::NotFinite { .. } | SolveError::ConditionNotFinite => Self::Range(error),
            SolveError::Linalg(NotFinite { .. } | OutOfRange { .. }) => {
                Self::Range(SolveError::NoConvergence { steps: 1 })
            }
            _ => Self::Failed(error),
        }
    }
}

/// A solution that passed its checks.
pub(crate) struct Verified {
    pub(crate) field: Erased,
    pub(crate) estimate: F1024,
    /// The size of the largest unknown.
    pub(crate) size: F1024,
    /// The digits that rounding took.
    lost_digits: u32,
}

/// A close start whose largest value is 1. Errors in all its parts are measured against that.
pub(crate) struct Seed {
    pub(crate) field: Erased,
    pub(crate) points: usize,
}

/// What a stage leaves for the next.
#[derive(Default)]
struct Legacy {
    /// A solution of at least three digits.
    field: Option<Erased>,
    /// How far rounding in `f64` would move a generic solution.
    sensitivity: f64,
    /// Whether the boundary values had to be lifted, which each stage must do anew.
    is_lifted: bool,
}

fn stage<T: Real>(
    form: &Form,
    plan: Plan,
    seed: Option<&Seed>,
    budget: &Budget,
    legacy: &mut Legacy,
) -> Result<Verified, Setback> {
    let Some(anchors) = scan::anchors::<T>(&form.graph, &form.named_points(), &form.equations.roots)? else {
        return Err(Setback::NoRoom(SolveError::Unresolved { near: form.points[0].1.to_f64() }));
    };
    let take_up = |field: &Erased| in_width!(field.width, Old => field.get::<Field<Old>>().converted(plan.points, &anchors));
    let mut inherited = legacy.field.take().as_ref().and_then(take_up);
    let mut solver = Solver::<T>::new(form, plan, budget);
    if let Some(seed) = seed {
        solver.floors.fill(T::one());
        if inherited.is_none() {
            let field = inherited.insert(take_up(&seed.field).ok_or(SolveError::NoConvergence { steps: 0 })?);
            solver.complete(&field.space, &mut field.x);
        }
    }
    let outcome = solver.solve(anchors, inherited, legacy.is_lifted);
    legacy.is_lifted = !solver.collocation.lifts.is_empty();
    legacy.field = solver.salvage.filter(|_| !legacy.is_lifted).map(Erased::new::<T>);
    legacy.sensitivity = solver.sensitivity;
    outcome
}

impl Plan {
    fn first(digits: u32) -> Self {
        let digits = if digits > MOST_DIGITS_IN_F64 { SCOUTING_DIGITS } else { digits };
        // Few digits save little, and the checks are weaker on a mesh that barely resolves the solution.
        Self { width: Width::Double, points: 16, digits, inner_digits: digits.max(7), narrow: false }
    }

    fn widened(self, width: Width, legacy: &Legacy) -> Self {
        Self { width, narrow: legacy.sensitivity < NARROW_SENSITIVITY, ..self }
    }

    fn aiming_at(self, inner_digits: u32, points: usize) -> Self {
        Self { inner_digits: self.inner_digits.max(inner_digits), points: self.points.max(points), ..self }
    }
}

/// The verdict on a problem that is singular in the widest type tried.
fn singular(form: &Form, digits: u32, is_inconsistent: bool, growth: f64) -> SolveError {
    let has_integrals = form.orders[..form.user_unknowns].contains(&0)
        && (!form.integrals.is_empty() || form.orders.len() > form.user_unknowns);
    if growth * std::f64::consts::LOG10_E > f64::from(digits) / 2.0 {
        SolveError::IllConditioned { digits }
    } else if form.is_linear() && has_integrals {
        SolveError::IllPosed(format!(
            "the problem is singular, as an integral equation is at an eigenvalue of its kernel: {}",
            if is_inconsistent { "there is no solution" } else { "the solution is not unique" }
        ))
    } else if !form.is_linear() {
        SolveError::Degenerate
    } else if is_inconsistent {
        SolveError::NoSolution
    } else {
        SolveError::NotUnique
    }
}

pub(crate) fn climb(
    form: &Form,
    digits: u32,
    seed: Option<&Seed>,
    budget: &Budget,
) -> Result<Verified, SolveError> {
    let (mut plan, mut legacy) = (Plan::first(digits), Legacy::default());
    if let Some(Seed { field, points }) = seed {
        // What needed a wide type to be found magnifies the errors of the mesh as much as those of rounding.
        let inner = if field.width > Width::Double { field.width.digits() * 2 / 3 } else { 0 };
        plan = Plan { width: field.width, ..plan }.aiming_at(inner, *points);
    }
    // The verdict of a narrower type, which stands if the wider one only runs out of work.
    let mut verdict = None;
    let mut last_rounding = f64::INFINITY;
    loop {
        let (working_digits, wider) = (plan.width.digits(), plan.width.wider());
        let is_long_shot =
            matches!(verdict, Some(ref error) if !matches!(error, SolveError::Unresolved { .. }));
        let outcome = budget.with_share(
            if is_long_shot { 0.15 } else { 1.0 },
            || in_width!(plan.width, T => stage::<T>(form, plan, seed, budget, &mut legacy)),
        );
        plan = match outcome {
            Ok(verified) if plan.digits == digits => return Ok(verified),
            Ok(verified) => {
                verdict = None;
                let width = Width::holding(digits + verified.lost_digits + 1).max(plan.width);
                Plan { digits, ..plan.widened(width, &legacy) }.aiming_at(digits, points_for(digits))
            }
            Err(Setback::ManyPieces) => plan.aiming_at(0, 32),
            Err(Setback::Failed(error @ SolveError::Limit { .. })) => return Err(verdict.unwrap_or(error)),
            Err(Setback::Failed(SolveError::NoConvergence { .. }) | Setback::Singular { .. })
                if plan.narrow =>
            {
                Plan { narrow: false, ..plan }
            }
            Err(Setback::Failed(error)) => return Err(verdict.unwrap_or(error)),
            Err(Setback::Rounding { estimate, excess_digits }) => {
                let is_stuck = estimate > last_rounding / 10.0 && !form.graph.closures.is_empty();
                if wider.is_none() || is_stuck {
                    return Err(SolveError::RoundingLimit { estimate, digits: working_digits });
                }
                last_rounding = estimate;
                let plan = plan.widened(Width::holding(working_digits + excess_digits + 1), &legacy);
                // With no digit left there is nothing to refine, and the next stage must be accurate at once.
                let inner = (plan.digits + excess_digits).min(plan.width.digits() - 3);
                if legacy.field.is_some() && form.integrals.is_empty() {
                    plan
                } else if legacy.field.is_some() {
                    // Quadrature errors count as rounding, and shrink with the target.
                    plan.aiming_at(plan.inner_digits + excess_digits.min(4), 0)
                } else {
                    plan.aiming_at(inner, points_for(inner))
                }
            }
            Err(Setback::Singular { is_inconsistent, growth }) => {
                let error = singular(form, working_digits, is_inconsistent, growth);
                let Some(wider) = wider.filter(|&wider| wider <= Width::F512) else { return Err(error) };
                verdict = Some(error).filter(|error| {
                    plan.width > Width::Double || matches!(error, SolveError::IllConditioned { .. })
                });
                // Values at the nodes converge twice as fast as the tails, and it is those that conditions see.
                let inner = wider.digits() * if form.is_linear() { 5 } else { 8 } / 10;
                Plan { width: wider, narrow: false, ..plan }.aiming_at(inner, points_for(wider.digits() / 2))
            }
            Err(Setback::NoRoom(error)) => match wider {
                Some(wider) => {
                    verdict = Some(error);
                    plan.widened(wider, &legacy)
                }
                None => return Err(error),
            },
            Err(Setback::Range(error)) if plan.width < Width::F256 => {
                verdict = Some(error);
                Plan { width: Width::F256, narrow: false, ..plan }
            }
            Err(Setback::Range(error)) => return Err(error),
        };
    }
}

impl OdeProblem {
    /// Solves adaptively, to 12 digits in `f64` and to four digits fewer than a wider type holds.
    ///
    /// ```
    /// # use polyspec_methods::OdeProblem;
    /// let layer = OdeProblem::scalar((0, 1), |_, u| 1e-6 * u.diff(2) + u.diff(1) + u, |u| [u.at(0), u.at(1) - 1])?;
    /// let solution = layer.solve::<f64>()?;
    /// assert!((solution.eval(0.5)? - 1.648722095062618).abs() < 1e-12);
    /// # Ok::<(), polyspec_methods::SolveError>(())
    /// ```
    ///
    /// # Errors
    /// As for [`solve_to`](Self::solve_to).
    pub fn solve<S: Scalar>(&self) -> Result<Solution<S>, SolveError> {
        self.solve_to(&Accuracy::default_for::<S::Real>())
    }

    /// Solves adaptively, and verifies the accuracy.
    ///
    /// `S` is the type of the result. The solver works in whichever type the digits and the conditioning need.
    /// Without integral terms, time and memory are linear in the number of pieces.
    ///
    /// # Errors
    /// If there is no solution, no isolated one, or none that can be verified within the limits on work and memory.
    /// The error says which.
    pub fn solve_to<S: Scalar>(&self, accuracy: &Accuracy) -> Result<Solution<S>, SolveError> {
        self.require_scalar::<S>()?;
        let budget = accuracy.budget_for::<S::Real>()?;
        self.checked.refuse_first_kind()?;
        let Verified { field, estimate, size, .. } = climb(&self.form, accuracy.digits, None, &budget)?;
        let mut solution = solution_of(&field).with_error_estimate(rounded_estimate(estimate, size)?);
        solution.diagnostics.iterations = budget.iterations.get();
        solution.diagnostics.factorizations = budget.factorizations.get();
        Ok(solution.for_user(&self.form))
    }
}

/// A [`Field`] of any width as a solution in the type `U`.
pub(crate) fn solution_of<U: Real>(erased: &Erased) -> Solution<U> {
    let mut solution = in_width!(erased.width, T => {
        let field = erased.get::<Field<T>>();
        let layout = field.space.layout.clone();
        let parameters = (0..layout.parameters).map(|index| field.x[layout.parameter(index)].convert()).collect();
        let degree = layout.points - 1 + field.space.reference.order;
        Solution::new(field as Arc<dyn Curves<U>>, layout.unknowns(), parameters, degree)
    });
    solution.diagnostics.working_digits = erased.width.digits();
    solution
}
