//! Ordinary equations: differential, integral and fractional, in one variable.

pub(crate) mod adaptive;
mod problem;
mod published;
pub(crate) mod solution;
mod system;

pub use problem::{Method, OdeProblem};
pub use published::{
    BernsteinPiece, Collocation, DualBernsteinIteration, MethodOptions, NamedMethod, PiecewiseBernstein,
};
pub use published::{FredholmGalerkin, PiecewiseCollocation};
pub use solution::{Diagnostics, Solution};
pub use system::System;
