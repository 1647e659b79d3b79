use ndarray::Array2;
use polyspec_scalar::Real;

use super::{MAX_DEGREE, Net};
use crate::error::check_degree;
use crate::{Basis, Bernstein, Interval, PolyError};

/// The Bézier curve Σ ωₖrₖBₖ(t) / Σ ωₖBₖ(t) on [0, 1]. With equal weights it is a polynomial.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve<T> {
    pub(super) net: Net<T>,
}

impl<T: Real> Curve<T> {
    /// The polynomial curve with a control point in each row.
    ///
    /// # Errors
    /// If there are no points, more than [`MAX_DEGREE`] + 1, or one that is not finite.
    pub fn new(points: Array2<T>) -> Result<Self, PolyError> {
        let weights = vec![T::one(); points.nrows()];
        Self::rational(points, weights)
    }

    /// The rational curve with a weight for each control point.
    ///
    /// # Errors
    /// As [`Curve::new`], and unless each point has a positive weight.
    pub fn rational(points: Array2<T>, weights: Vec<T>) -> Result<Self, PolyError> {
        check_degree(points.nrows().saturating_sub(1), MAX_DEGREE)?;
        Ok(Self { net: Net::new(points, weights)? })
    }

    /// The degree n.
    pub fn degree(&self) -> usize {
        self.net.weights.len() - 1
    }

    /// The control points rₖ, as rows.
    pub fn points(&self) -> &Array2<T> {
        &self.net.points
    }

    /// The weights ωₖ.
    pub fn weights(&self) -> &[T] {
        &self.net.weights
    }

    /// The point at t, in O(n²).
    pub fn eval(&self, t: T) -> Vec<T> {
        let mut basis = vec![T::zero(); self.degree() + 1];
        Bernstein::on(Interval::unit()).values(t, 0, &mut basis);
        self.net.eval(&basis)
    }
}
