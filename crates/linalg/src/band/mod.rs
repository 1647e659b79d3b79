//! Band matrices: their algebra and their factorizations.

mod eliminate;
mod lu;
mod matrix;

pub use lu::BandLu;
pub use matrix::BandMatrix;
