//! Factorizations of dense matrices.

mod eliminate;
pub(crate) mod householder;
mod lu;
mod qr;
mod svd;

pub use lu::Lu;
pub use qr::{LeastSquares, Qr};
pub use svd::{Svd, singular_values};
