//! Time-dependent equations in one space variable.

mod adaptive;
mod problem;
mod solution;
mod system;

pub use problem::{EvolutionProblem, Method};
pub use solution::Solution;
pub use system::System;
