//! Factorizations of dense matrices.

mod eliminate;
pub(crate) mod householder;
mod lu;

pub use lu::Lu;
