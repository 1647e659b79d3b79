//! Solvers for differential, integral and fractional equations.
//!
//! State the equations once in a [`Model`], check them as a problem of some class, and hand that to any
//! method that accepts it.

pub mod bezier;
pub mod eigen;
mod error;
pub mod evolution;
mod form;
pub mod galerkin;
mod grid;
mod model;
pub mod multivariate;
pub mod newton;
pub mod ode;
mod piecewise;
mod precision;
mod sort;

pub use eigen::EigenProblem;
pub use error::{Defect, ProblemError, SolveError};
pub use evolution::EvolutionProblem;
pub use model::{Expr, Model, Operand, limits};
pub use ode::{OdeProblem, Solution};
pub use piecewise::Progress;
pub use polyspec_scalar as scalar;
pub use precision::Accuracy;
