//! Linear algebra for real and complex numbers of any precision, with nothing to install.
//!
//! Factor once, then solve as often as needed through the [`Solve`] trait:
//!
//! ```
//! use polyspec_linalg::{BandMatrix, Solve};
//!
//! let second_difference = BandMatrix::from_fn(4, 4, 1, 1, |i, j| if i == j { 2.0 } else { -1.0 });
//! let factors = second_difference.lu()?;
//! let x: Vec<f64> = factors.solve(&[1.0, 0.0, 0.0, 1.0])?;
//! assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-15));
//! assert!(factors.condition() < 13.0);
//! # Ok::<(), polyspec_linalg::LinalgError>(())
//! ```
//!
//! Dense matrices are [`ndarray`] arrays in any memory layout, and vectors are slices.
//! Only a pivot that is exactly zero stops a factorization. Whether a matrix is singular *at this precision*
//! is told by [`Solve::condition`].

mod band;
mod dense;
mod eigen;
mod error;
mod kernel;
mod solve;

pub use band::{BandLu, BandMatrix};
pub use dense::Lu;
pub use eigen::{Eigen, Schur, SymmetricEigen, eigenvalues, symmetric_eigenvalues, tridiagonal_eigenvalues};
pub use error::LinalgError;
pub use ndarray;
pub use solve::Solve;
