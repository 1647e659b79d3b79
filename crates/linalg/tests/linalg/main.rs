//! Tests against identities, closed forms, higher precision and LAPACK.

mod band;
mod dense;
mod eigen;
mod kronecker;
#[cfg(feature = "lapack")]
mod lapack;
mod support;
mod toeplitz;
mod totally_nonnegative;
