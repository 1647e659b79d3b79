//! Bases with boundary conditions built in, and the Galerkin method on a square.
//!
//! The solvers for ordinary equations that rest on them are [`PetrovGalerkin`](crate::ode::PetrovGalerkin), which is
//! banded, and [`Galerkin`](crate::ode::Galerkin), which takes any basis and nonlinear systems.

mod fitted;
pub(crate) mod functional;
pub(crate) mod guard;
mod square;
mod weighted;

pub use fitted::FittedBasis;
pub use functional::Functional;
pub use square::{ClampedSquare, SquareSolution};
pub use weighted::WeightedBasis;

use polyspec_scalar::Real;

/// The most memory that the band matrices of one solve may take.
const MOST_BAND_BYTES: usize = 1 << 31;

/// Refuses a band matrix that is too large, before it is made.
pub(crate) fn check_band<T>(rows: usize, diagonals: usize) -> Result<(), crate::SolveError> {
    if rows.saturating_mul(diagonals).saturating_mul(size_of::<T>()) <= MOST_BAND_BYTES {
        return Ok(());
    }
    Err(crate::SolveError::InvalidOption(format!(
        "a matrix of {rows} rows and {diagonals} diagonals is past the limit of {} GB; lower the degree",
        MOST_BAND_BYTES >> 30
    )))
}

/// The largest modulus.
pub(crate) fn largest<T: Real>(entries: &[T]) -> T {
    entries.iter().fold(T::zero(), |most, entry| if entry.abs() > most { entry.abs() } else { most })
}
