//! Bernstein interpolation and Gram systems, whose matrices are totally nonnegative.

use polyspec_linalg::{Solve, TotallyNonnegative};
use polyspec_scalar::Real;

use crate::error::check_entries;
use crate::{Bernstein, PolyError, Series};

/// Both solves cost O(n²) and never form their matrix. Every coefficient is accurate if the signs of the data
/// alternate; otherwise the error is what rounding the data would cause, which can be large at a high degree.
impl<T: Real> Bernstein<T> {
    /// The polynomial with these values at nodes of your choice.
    ///
    /// # Errors
    /// Unless the nodes increase strictly within the interval, and each has a finite value.
    pub fn through(self, nodes: &[T], values: &[T]) -> Result<Series<Self>, PolyError> {
        check_entries("node", nodes)?;
        let unit: Vec<T> = nodes.iter().map(|&x| self.coordinates(x).1).collect();
        Series::new(self, TotallyNonnegative::bernstein_vandermonde(&unit)?.solve(values)?)
    }

    /// The polynomial p with the moments ∫₀¹ p Bᵢ (1 - s)^α s^β ds. Given those of a function, it is the best
    /// approximation under that weight.
    ///
    /// # Errors
    /// Unless α > -1, β > -1, and the moments are finite.
    pub fn with_moments(self, alpha: T, beta: T, moments: &[T]) -> Result<Series<Self>, PolyError> {
        check_entries("moment", moments)?;
        Series::new(self, TotallyNonnegative::bernstein_gram(moments.len() - 1, alpha, beta)?.solve(moments)?)
    }
}
