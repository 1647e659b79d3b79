//! Eigenvalue problems A u = λ B u.
//!
//! A *survey* finds every eigenvalue in a disc to a few digits, on two meshes, and sorts them into groups that lie
//! close together. Each group is then *polished* by the adaptive solver for ordinary equations, as a nonlinear
//! problem for its invariant subspace, which verifies the digits.

mod arnoldi;
mod group;
mod pencil;
mod polish;
mod problem;
mod search;
mod spectrum;
mod survey;

pub use problem::EigenProblem;
pub use search::Selection;
pub use spectrum::{Mode, Spectrum};
