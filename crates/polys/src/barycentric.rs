//! Polynomials held as their values at nodes.

use ndarray::Array2;
use polyspec_scalar::{Real, Scalar};

use crate::error::{check_degree, check_entries};
use crate::family::{MAX_DEGREE, MAX_QUADRATIC_DEGREE};
use crate::transform::chebyshev_extrema;
use crate::{Interval, MAX_DENSE_DEGREE, PolyError};

/// Interpolation at fixed nodes by p(x) = Σ wⱼ yⱼ/(x - xⱼ) / Σ wⱼ/(x - xⱼ).
///
/// It is stable within the span of nodes that cluster at the ends, as Gauss and Chebyshev points do
/// (Berrut and Trefethen, SIAM Review 46, 2004).
///
/// ```
/// use polyspec_polys::Barycentric;
///
/// let grid = Barycentric::new(vec![0.0, 1.0, 2.0])?;
/// assert_eq!(grid.eval(&[0.0, 1.0, 4.0], 0.5)?, 0.25);
/// assert_eq!(grid.differentiation_matrix(2)?.row(1).to_vec(), [1.0, -2.0, 1.0]);
/// # Ok::<(), polyspec_polys::PolyError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Barycentric<T> {
    nodes: Vec<T>,
    weights: Vec<T>,
}

impl<T: Real> Barycentric<T> {
    /// For any distinct nodes, in any order. Costs O(n²).
    ///
    /// # Errors
    /// If there is no node, or one is repeated or not finite.
    pub fn new(nodes: Vec<T>) -> Result<Self, PolyError> {
        check_entries("node", &nodes)?;
        check_degree(nodes.len() - 1, MAX_QUADRATIC_DEGREE)?;
        // Each product is kept as a factor and a power of two, for it soon leaves the range of `f64`.
        let mut products = Vec::with_capacity(nodes.len());
        for (j, &node) in nodes.iter().enumerate() {
            let (mut product, mut power) = (T::one(), 0);
            for &other in nodes[..j].iter().chain(&nodes[j + 1..]) {
                product *= node - other;
                power += product.exponent();
                product = product.ldexp(-product.exponent());
            }
            if product.is_zero() {
                return Err(PolyError::RepeatedNode { x: node.to_f64() });
            }
            products.push((product, power));
        }
        let least = products.iter().map(|&(_, power)| power).min().unwrap_or(0);
        let weights =
            products.into_iter().map(|(product, power)| product.recip().ldexp(least - power)).collect();
        Ok(Self { nodes, weights })
    }

    /// For the `degree + 1` extrema of a Chebyshev polynomial, ascending. Costs O(n).
    ///
    /// # Errors
    /// If the degree is above 2²⁶.
    pub fn chebyshev(interval: Interval<T>, degree: usize) -> Result<Self, PolyError> {
        check_degree(degree, MAX_DEGREE)?;
        let size = |j| if j == 0 || j == degree { 1 } else { 2 };
        let weights =
            (0..=degree).map(|j| T::from_int(if j % 2 == 0 { size(j) } else { -size(j) })).collect();
        Ok(Self { nodes: chebyshev_extrema(interval, degree + 1), weights })
    }

    /// The nodes xⱼ.
    pub fn nodes(&self) -> &[T] {
        &self.nodes
    }

    /// The weights wⱼ, proportional to 1/Πₖ(xⱼ - xₖ).
    pub fn weights(&self) -> &[T] {
        &self.weights
    }

    /// The Lagrange polynomial of each node at x, in O(n).
    pub fn cardinal_values(&self, x: T) -> Vec<T> {
        let terms: Vec<T> =
            self.nodes.iter().zip(&self.weights).map(|(&node, &weight)| weight / (x - node)).collect();
        if let Some(hit) = terms.iter().position(|term| !term.is_finite()).filter(|_| x.is_finite()) {
            return (0..terms.len()).map(|j| if j == hit { T::one() } else { T::zero() }).collect();
        }
        let total: T = terms.iter().copied().sum();
        terms.into_iter().map(|term| term / total).collect()
    }

    /// The interpolant of `values` at x, in O(n).
    ///
    /// # Errors
    /// Unless there is one value for each node.
    pub fn eval<S: Scalar<Real = T>>(&self, values: &[S], x: T) -> Result<S, PolyError> {
        if values.len() != self.nodes.len() {
            return Err(PolyError::SizeMismatch { needed: self.nodes.len(), given: values.len() });
        }
        Ok(values.iter().zip(self.cardinal_values(x)).map(|(value, cardinal)| value.scale(cardinal)).sum())
    }

    /// The matrix that takes values at the nodes to the interpolant's values at `points`.
    pub fn resampling_matrix(&self, points: &[T]) -> Array2<T> {
        let entries = points.iter().flat_map(|&x| self.cardinal_values(x)).collect();
        Array2::from_shape_vec((points.len(), self.nodes.len()), entries)
            .expect("there is a row for each point")
    }

    /// The matrix that takes values at the nodes to the derivative of the given order there, in O(order n²).
    ///
    /// It uses Welfert's recurrence in the order, and diagonal entries that make each row sum to zero.
    ///
    /// # Errors
    /// Beyond [`MAX_DENSE_DEGREE`].
    pub fn differentiation_matrix(&self, order: usize) -> Result<Array2<T>, PolyError> {
        let count = self.nodes.len();
        check_degree(count - 1, MAX_DENSE_DEGREE)?;
        if order >= count {
            return Ok(Array2::zeros((count, count)));
        }
        let mut matrix = Array2::<T>::eye(count);
        for (i, mut row) in matrix.rows_mut().into_iter().enumerate() {
            for m in 1..=order {
                let diagonal = std::mem::replace(&mut row[i], T::zero()) / self.weights[i];
                for j in (0..count).filter(|&j| j != i) {
                    row[j] = T::from_usize(m) * (self.weights[j] * diagonal - row[j])
                        / (self.nodes[i] - self.nodes[j]);
                }
                row[i] = -row.sum();
            }
        }
        Ok(matrix)
    }
}
