//! Ordinary equations: differential, integral and fractional, in one variable.

mod problem;
pub(crate) mod solution;
mod system;

pub use problem::{Method, OdeProblem};
pub use solution::{Diagnostics, Solution};
pub use system::System;
