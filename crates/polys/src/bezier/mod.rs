//! Bézier curves on [0, 1], and Bézier patches on the triangle x₁, x₂ ≥ 0, x₃ = 1 - x₁ - x₂ ≥ 0.
//!
//! The Bernstein polynomials of degree n on the triangle are Bₖ = n!/(k₁! k₂! k₃!) x₁^k₁ x₂^k₂ x₃^k₃ with
//! k₁ + k₂ + k₃ = n. Lists of them run through k₂ for each k₁, as [`indices`] does. Control points are the rows of
//! an array, in any dimension. Edge i = 0, 1, 2 is where the coordinate xᵢ₊₁ is zero.
//!
//! ```
//! use ndarray::array;
//! use polyspec_polys::bezier::Patch;
//!
//! let plane = Patch::new(array![[0.0, 0.0, 1.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]])?;
//! assert_eq!(plane.raise_degree(2)?.eval([0.5, 0.25]), [0.5, 0.25, 0.25]);
//! # Ok::<(), polyspec_polys::PolyError>(())
//! ```

mod basis;
mod curve;
mod dual;
mod patch;

use ndarray::{Array2, Axis};
use polyspec_scalar::Real;

pub use basis::{TriangleWeight, bernstein_values, count, indices, position};
pub use curve::Curve;
pub use dual::dual_coefficients;
pub use patch::Patch;

use crate::PolyError;
use crate::error::check_entries;

/// The largest degree of a curve or a patch.
pub const MAX_DEGREE: usize = 128;

/// Control points with their weights.
#[derive(Clone, Debug, PartialEq)]
struct Net<T> {
    points: Array2<T>,
    weights: Vec<T>,
}

impl<T: Real> Net<T> {
    fn new(points: Array2<T>, weights: Vec<T>) -> Result<Self, PolyError> {
        check_entries("control coordinate", &points.iter().copied().collect::<Vec<_>>())?;
        if weights.len() != points.nrows() {
            return Err(PolyError::SizeMismatch { needed: points.nrows(), given: weights.len() });
        }
        if let Some(weight) = weights.iter().find(|&&weight| !(weight > T::zero() && weight.is_finite())) {
            let requirement = "the weights of control points must be positive and finite";
            return Err(PolyError::Parameter { name: "weight", value: weight.to_f64(), requirement });
        }
        Ok(Self { points, weights })
    }

    fn is_polynomial(&self) -> bool {
        self.weights.iter().all(|&weight| weight == self.weights[0])
    }

    /// Σ bₖωₖ, and Σ bₖωₖrₖ.
    fn sums(&self, basis: &[T]) -> (T, Vec<T>) {
        let mut sums = (T::zero(), vec![T::zero(); self.points.ncols()]);
        for ((&value, &weight), point) in basis.iter().zip(&self.weights).zip(self.points.rows()) {
            sums.0 += value * weight;
            sums.1.iter_mut().zip(point).for_each(|(sum, &coordinate)| *sum += value * weight * coordinate);
        }
        sums
    }

    fn eval(&self, basis: &[T]) -> Vec<T> {
        let (denominator, numerator) = self.sums(basis);
        numerator.into_iter().map(|coordinate| coordinate / denominator).collect()
    }

    /// The net after a linear map of coefficient lists, applied to the numerator and the denominator.
    fn transform(&self, map: &dyn Fn(Vec<T>) -> Vec<T>) -> Result<Self, PolyError> {
        let polynomial = self.is_polynomial();
        let old = if polynomial { vec![T::one(); self.weights.len()] } else { self.weights.clone() };
        let mut weights = map(old.clone());
        if polynomial {
            weights.fill(T::one());
        }
        let mut points = Array2::zeros((weights.len(), self.points.ncols()));
        for (mut target, source) in points.axis_iter_mut(Axis(1)).zip(self.points.columns()) {
            let numerator =
                map(source.iter().zip(&old).map(|(&coordinate, &weight)| coordinate * weight).collect());
            target.indexed_iter_mut().for_each(|(k, coordinate)| *coordinate = numerator[k] / weights[k]);
        }
        Self::new(points, weights)
    }
}
