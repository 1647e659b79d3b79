//! Published methods, each at a resolution that the caller fixes.

mod collocation;
mod integrals;
mod levels;
mod lines;
mod modal;
mod named;
mod nodal;
mod space_time;
mod stepped;

pub use lines::MethodOfLines;
pub use named::NamedMethod;
pub use space_time::SpaceTimeGalerkin;
pub use stepped::SteppedGalerkin;

use polyspec_scalar::Real;

use super::System;
use crate::SolveError;
use crate::error::short;
use crate::form::Slot;

/// The most numbers that a solution may hold for all its times.
const MOST_STORED: usize = 1 << 24;

fn unsupported(method: NamedMethod, reason: impl Into<String>) -> SolveError {
    SolveError::Unsupported {
        method: method.name(),
        reason: reason.into(),
        alternative: "the adaptive solver",
    }
}

/// How many times the work of `f64` a multiplication in `T` takes, roughly.
fn cost_of<T: Real>() -> usize {
    if T::as_f64_slice(&[]).is_some() { 1 } else { size_of::<T>().pow(2) / 16 }
}

fn backward(near: f64) -> SolveError {
    SolveError::IllPosed(format!(
        "the problem is ill-posed: near {}, ever shorter waves grow ever faster, as in a backward heat equation; check \
         the signs of the highest derivatives",
        short(near)
    ))
}

/// Refuses conditions inside the interval, and separated ones unless `lower` of them are at the lower end.
fn check_ends<T: Real>(method: NamedMethod, system: &System<'_, T>, lower: usize) -> Result<(), SolveError> {
    let (conditions, last) = (&system.form.form.conditions, system.form.form.points.len() - 1);
    let is_at = |slot: Slot, end| matches!(slot, Slot::Derivative { point, .. } if point == Some(end));
    if !conditions.slots.iter().all(|&slot| is_at(slot, 0) || is_at(slot, last)) {
        return Err(unsupported(method, "a condition is not at the ends of the interval"));
    }
    let count = conditions.roots.len();
    let [left, right] = [0, last].map(|end| {
        (0..count).filter(|&row| conditions.slots_of(row).all(|(_, slot)| is_at(slot, end))).count()
    });
    if left > lower || right > count - lower {
        return Err(SolveError::IllPosed(format!(
            "the boundary conditions are at the wrong ends: the equation needs {lower} at the left end and {} at the \
             right, and has {left} and {right}",
            count - lower
        )));
    }
    Ok(())
}
