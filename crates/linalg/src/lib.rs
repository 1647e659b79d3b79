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
//!
//! | matrix | type or function | cost |
//! |---|---|---|
//! | banded | [`BandMatrix`], [`BandLu`], [`BandCholesky`] | linear in n |
//! | Toeplitz | [`Toeplitz`], [`ToeplitzLu`] | n² |
//! | dense | [`Lu`], [`Qr`], [`LeastSquares`], [`Svd`], [`singular_values`] | n³ |
//! | symmetric or Hermitian | [`SymmetricEigen`], [`symmetric_eigenvalues`], [`tridiagonal_eigenvalues`] | n³, n³, n² |
//! | any square | [`Eigen`], [`eigenvalues`], [`Schur`] | n³ |
//! | on a tensor grid | [`kronecker_apply`], [`kronecker_solve`], [`Sylvester`], [`BandMatrix::kronecker`] | n³ for n² unknowns |
//! | totally nonnegative | [`TotallyNonnegative`] | n² a solve, n³ a spectrum |
//!
//! The feature `lapack` links the system's OpenBLAS. It then does [`Lu`] above order 128, and eigenvalues and
//! singular values above order 32, in `f64` and `Complex<f64>`.

mod band;
mod dense;
mod eigen;
mod error;
mod kernel;
mod kronecker;
#[cfg(feature = "lapack")]
mod lapack;
mod solve;
mod toeplitz;
mod totally_nonnegative;

pub use band::{BandCholesky, BandLu, BandMatrix};
pub use dense::{LeastSquares, Lu, Qr, Svd, singular_values};
pub use eigen::{Eigen, Schur, SymmetricEigen, eigenvalues, symmetric_eigenvalues, tridiagonal_eigenvalues};
pub use error::LinalgError;
pub use kronecker::{Sylvester, kronecker_apply, kronecker_solve};
pub use ndarray;
pub use solve::Solve;
pub use toeplitz::{Toeplitz, ToeplitzLu};
pub use totally_nonnegative::TotallyNonnegative;
