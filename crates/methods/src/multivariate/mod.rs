//! Published methods for problems that a [`Model`](crate::Model) cannot state: those in two space variables, and
//! those whose initial condition involves later times.
//!
//! Each problem is stated with closures in one number type and solved at a resolution that the caller fixes, without
//! an error estimate. The solution is a [`TensorSeries`](polyspec_polys::TensorSeries), with time as its last variable.

mod fractional_diffusion;
mod mixed_integral;
mod nonlocal_heat;
mod schrodinger;

pub use fractional_diffusion::{FractionalCollocation, FractionalDiffusionProblem};
pub use mixed_integral::MixedIntegralProblem;
pub use nonlocal_heat::NonlocalHeatProblem;
pub use schrodinger::SchrodingerProblem;

pub use crate::grid::SpaceTimeCollocation;

/// A function of `N` real variables.
type Function<T, const N: usize, V = T> = Box<dyn Fn([T; N]) -> V + Send + Sync>;
