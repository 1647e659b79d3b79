//! Ordinary equations: differential, integral and fractional, in one variable.

pub(crate) mod adaptive;
mod problem;
pub(crate) mod published;
pub(crate) mod solution;
mod system;

pub use problem::{Method, OdeProblem};
pub use published::{
    BandedFactors, BernsteinPiece, Collocation, DualBernsteinIteration, Galerkin, MethodOptions, NamedMethod,
    PetrovGalerkin, PiecewiseBernstein, TestSpace,
};
pub use published::{FredholmGalerkin, PiecewiseCollocation};
pub use solution::{Diagnostics, Solution};
pub(crate) use system::Linearized;
pub use system::System;
