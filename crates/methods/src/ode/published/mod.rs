//! Published methods, each at a resolution that the caller fixes.

mod banded;
mod collocation;
mod dual_bernstein;
mod galerkin;
mod global;
pub(crate) mod linear;
mod named;
mod nonlocal;
mod piecewise_bernstein;
mod pointwise;
mod tested;

pub use banded::{BandedFactors, PetrovGalerkin};
pub use collocation::Collocation;
pub use dual_bernstein::DualBernsteinIteration;
pub use galerkin::{Galerkin, TestSpace};
pub(crate) use named::find_named;
pub use named::{MethodOptions, NamedMethod};
pub use nonlocal::{FredholmGalerkin, PiecewiseCollocation};
pub use piecewise_bernstein::{BernsteinPiece, PiecewiseBernstein};

use polyspec_polys::Jacobi;
use polyspec_scalar::Real;

use super::{OdeProblem, System};
use crate::SolveError;
use crate::form::{Form, Integrals, Slot};
use crate::newton::Newton;

/// Why a method refuses a problem. The method to name instead is the most similar one that takes it.
fn unsupported(method: NamedMethod, system: &System<'_, impl Real>, reason: impl Into<String>) -> SolveError {
    let is_local = system.form.terms().next().is_none();
    let alternative = if is_local { NamedMethod::JacobiCollocation.name() } else { "the adaptive solver" };
    SolveError::Unsupported { method: method.name(), reason: reason.into(), alternative }
}

fn require_differential(method: NamedMethod, system: &System<'_, impl Real>) -> Result<(), SolveError> {
    match system.form.terms().next() {
        Some(_) => {
            Err(unsupported(method, system, "an equation holds an integral or a fractional derivative"))
        }
        None => Ok(()),
    }
}

fn highest_order(system: &System<'_, impl Real>) -> usize {
    system.orders().iter().copied().max().unwrap_or(0)
}

pub(crate) fn orthogonal_jacobi<T: Real>(alpha: T, beta: T) -> Result<Jacobi<T>, SolveError> {
    if !(alpha > -T::one() && beta > -T::one()) {
        return Err(SolveError::InvalidOption(format!("α = {alpha} and β = {beta} must both be above -1")));
    }
    Ok(Jacobi::new(alpha, beta)?)
}

fn check_degree(degree: usize, least: usize, most: usize) -> Result<(), SolveError> {
    if (least..=most).contains(&degree) {
        return Ok(());
    }
    Err(SolveError::InvalidOption(format!(
        "for this problem the degree must be from {least} to {most}, not {degree}"
    )))
}

/// The highest degree at which the dense system for all the unknowns is solved within about a minute.
fn dense_degree_limit<T: Real>(system: &System<'_, T>) -> usize {
    (if T::DIGITS <= 32 { 2048 } else { 512 }) / system.orders().len()
}

/// Newton's method, run to the precision of the type.
fn full_precision<T: Real>() -> Newton<T> {
    Newton::new(T::epsilon().ldexp(6))
}

/// The values of `slots` that the conditions fix, or `None` if they hold any other slot.
fn solve_conditions<T: Real>(system: &System<'_, T>, slots: &[Slot]) -> Result<Option<Vec<T>>, SolveError> {
    let column = |slot: Slot| slots.iter().position(|&known| known == slot);
    let Some(columns) =
        system.form.conditions.slots.iter().map(|&slot| column(slot)).collect::<Option<Vec<_>>>()
    else {
        return Ok(None);
    };
    if slots.len() != system.form.conditions.roots.len() {
        return Ok(None);
    }
    let solve_from = |start: T| {
        full_precision().solve_dense(&vec![start; slots.len()], &mut |values, jacobian| {
            let conditions = system.conditions(&|slot| column(slot).map_or(T::zero(), |j| values[j]))?;
            if let Some(jacobian) = jacobian {
                for ((i, slot, _), &slope) in conditions.derivatives.indexed_iter() {
                    jacobian[(i, columns[slot])] += slope;
                }
            }
            Ok(conditions.values.iter().copied().collect())
        })
    };
    // A nonlinear condition such as u(0)² = 4 or ln u(0) = 1 gives Newton no step from zero.
    Ok(Some(solve_from(T::zero()).or_else(|error| solve_from(T::one()).map_err(|_| error))?.x))
}

/// The slot of a derivative at one of the problem's points.
fn slot_at(point: usize, unknown: usize, order: usize) -> Slot {
    Slot::Derivative { unknown, order, rate: false, point: Some(point) }
}

/// The first Bernstein coefficients of the polynomials of a degree that have these derivatives at one end.
///
/// `reach` is the signed distance from that end to the other, and the coefficients are counted from that end.
fn end_coefficients<T: Real>(derivatives: &[T], degree: usize, reach: T) -> Vec<T> {
    // The forward differences of the coefficients at the end, which are then summed along.
    let mut scale = T::one();
    let mut differences = Vec::with_capacity(derivatives.len());
    for (order, &derivative) in derivatives.iter().enumerate() {
        differences.push(derivative * scale);
        scale *= reach / T::from_usize(degree.saturating_sub(order).max(1));
    }
    for done in 1..differences.len() {
        for i in (done..differences.len()).rev() {
            differences[i] = differences[i] + differences[i - 1];
        }
    }
    differences
}

/// Runs `solve` on the real system of a problem, for results that are more than a solution.
fn with_system<T: Real, R>(
    problem: &OdeProblem,
    solve: impl FnOnce(&System<'_, T>) -> Result<R, SolveError>,
) -> Result<R, SolveError> {
    solve(&System::new(&Form::new(&problem.checked, Integrals::Keep)?)?)
}
