//! Time-dependent equations in one space variable.

mod adaptive;
mod problem;
mod published;
mod solution;
mod system;

pub use problem::{EvolutionProblem, Method};
pub use published::{MethodOfLines, NamedMethod, SpaceTimeGalerkin, SteppedGalerkin};
pub use solution::Solution;
pub use system::System;

pub use crate::grid::SpaceTimeCollocation;
