//! Band matrices: their algebra and their factorizations.

mod cholesky;
mod eliminate;
mod lu;
mod matrix;

pub use cholesky::BandCholesky;
pub use lu::BandLu;
pub use matrix::BandMatrix;
