//! Eigenvalues and eigenvectors.

mod balance;
mod general;
mod hessenberg_qr;
mod schur;
mod symmetric;

pub(crate) use hessenberg_qr::complex;
pub(crate) use symmetric::{ascending, asymmetry_tolerance, wilkinson_shift};

pub use general::{Eigen, eigenvalues};
pub use schur::Schur;
pub use symmetric::{SymmetricEigen, symmetric_eigenvalues, tridiagonal_eigenvalues};

/// The average number of QR sweeps after which an iteration has failed. Two or three are usual, but a
/// defective eigenvalue converges only linearly, so the limit grows with the precision.
pub(crate) fn sweeps_per_value<T: polyspec_scalar::Real>() -> usize {
    30 + T::BITS as usize
}
