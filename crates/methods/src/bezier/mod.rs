//! The best polynomial Bézier curve or triangular patch for a rational one, or for one of higher degree.
//!
//! "Best" is least squares under a Jacobi weight, with control points at the boundary fixed for smooth joins.
//! The problem is solved by QR on a Gauss rule that grows until the fit settles. That avoids the Gram matrix,
//! whose condition is the square of that of the basis.
//!
//! ```
//! use ndarray::array;
//! use polyspec_methods::bezier::CurveFit;
//! use polyspec_polys::bezier::Curve;
//!
//! let quarter_circle = Curve::rational(array![[1.0, 0.0], [1.0, 1.0], [0.0, 1.0]], vec![1.0, 0.5_f64.sqrt(), 1.0])?;
//! let quintic = CurveFit::new(5).fixed_ends([2, 2]).fit(&quarter_circle)?; // C¹ at both ends
//! assert!(quintic.max_error() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod curve;
mod least_squares;
mod maximum;
mod patch;

pub use curve::CurveFit;
pub use patch::{Continuity, PatchFit};

use crate::SolveError;

/// The largest degree of a fit. There the Bernstein basis has lost 12 of the digits of the control points.
pub const MAX_FIT_DEGREE: usize = 40;

/// A fitted curve or patch, and how far it is from the original.
#[derive(Clone, Debug)]
pub struct Fit<Shape, T> {
    shape: Shape,
    max_error: T,
}

impl<Shape, T: Copy> Fit<Shape, T> {
    /// The polynomial curve or patch.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The same, by value.
    pub fn into_shape(self) -> Shape {
        self.shape
    }

    /// The largest distance between points of equal parameter.
    ///
    /// It is found by climbing from the peaks of a grid fine enough to resolve both shapes, so it is a distance that
    /// occurs, and not a proven bound.
    pub fn max_error(&self) -> T {
        self.max_error
    }
}

fn require(holds: bool, otherwise: &str) -> Result<(), SolveError> {
    if holds { Ok(()) } else { Err(SolveError::InvalidOption(otherwise.into())) }
}

fn check_degree(degree: usize) -> Result<(), SolveError> {
    require(degree <= MAX_FIT_DEGREE, &format!("the degree of a fit is limited to {MAX_FIT_DEGREE}"))
}
