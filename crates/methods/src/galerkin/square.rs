//! Polynomials in the Laplacian on a square with clamped edges.

use ndarray::{Array2, s};
use polyspec_linalg::{BandLu, BandMatrix, Solve, kronecker_apply};
use polyspec_polys::{Interval, Jacobi, tabulate};
use polyspec_quad::gauss_normalized;
use polyspec_scalar::Real;

use super::{WeightedBasis, check_band, guard, largest};
use crate::SolveError;
use crate::ode::solution::inside;

/// The load's Gauss rule has this many nodes more than the degree, in each direction.
const SPARE_NODES: usize = 16;

/// The factored Galerkin equations of Σ cᵣ (-Δ)ʳ u = f on a square, for r = 0, …, n, where u and its normal
/// derivatives below order n vanish on the edges.
///
/// The basis is a product of generalized Jacobi polynomials of degree N in each variable (Doha and Abd-Elhameed,
/// Abstr. Appl. Anal. 2012, 749370). The equations split by parity into four banded systems: factoring costs
/// O(n²N⁴), and memory and each solve O(nN³). The error falls faster than any power of N if u is smooth, and like a
/// power if it is singular in the corners, as it is for most f.
///
/// ```
/// use polyspec_methods::galerkin::ClampedSquare;
/// use polyspec_polys::Interval;
///
/// let plate = ClampedSquare::<f64>::new(Interval::unit(), &[0.0, 0.0, 1.0], 24)?; // Δ²u = f
/// let sag = plate.solve(&|_, _| 1.0)?;
/// assert!((sag.eval(0.5, 0.5)? - 0.001_265_319).abs() < 1e-9);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct ClampedSquare<T: Real> {
    side: Interval<T>,
    nodes: Vec<T>,
    /// From values at the nodes to coefficients in the test family.
    analysis: Array2<T>,
    /// From unknowns to Legendre coefficients.
    synthesis: Array2<T>,
    blocks: Vec<Block<T>>,
}

/// The equations of one parity in each variable.
#[derive(Clone, Debug)]
struct Block<T: Real> {
    parities: [usize; 2],
    row_scales: Vec<T>,
    factors: BandLu<T>,
}

impl<T: Real> ClampedSquare<T> {
    /// Factors the operator with the `coefficients` c₀, …, cₙ on `side` × `side`.
    ///
    /// # Errors
    /// Unless n ≥ 1, cₙ ≠ 0 and the degree is above 2n; if the factors would take over 2 GB; or if the operator is
    /// singular at this precision.
    pub fn new(side: Interval<T>, coefficients: &[T], degree: usize) -> Result<Self, SolveError> {
        let n = coefficients.len().saturating_sub(1);
        if n == 0 || coefficients[n].is_zero() || !coefficients.iter().all(|c| c.is_finite()) {
            return Err(SolveError::InvalidOption(
                "the operator needs two or more finite coefficients, of which the last is not zero".into(),
            ));
        }
        if degree <= 2 * n {
            return Err(SolveError::InvalidOption(format!("order {0} needs a degree above {0}", 2 * n)));
        }
        let (basis, count) = (WeightedBasis::generalized(side, n, n)?, degree - 2 * n + 1);
        check_band::<T>(count.saturating_mul(count), (count / 2 + 2).saturating_mul(3 * n))?;
        let even_derivatives = (0..=n).map(|r| Ok(basis.banded_derivative(2 * r, count)?.into_matrix()));
        let even_derivatives = even_derivatives.collect::<Result<Vec<_>, SolveError>>()?;
        let blocks = [[0, 0], [0, 1], [1, 0], [1, 1]]
            .into_iter()
            .map(|parities| Block::new(&even_derivatives, coefficients, parities))
            .collect::<Result<_, _>>()?;

        let (nodes, weights) = gauss_normalized(&basis.family(), degree + SPARE_NODES)?.into_parts();
        let mut analysis = tabulate(&basis.family(), count - 1, &nodes, 0).reversed_axes();
        for mut row in analysis.rows_mut() {
            let norm: T = row.iter().zip(&weights).map(|(&value, &weight)| weight * value * value).sum();
            row.iter_mut().zip(&weights).for_each(|(value, &weight)| *value *= weight / norm);
        }
        Ok(Self { side, nodes, analysis, synthesis: basis.expansion(count)?.matrix().to_dense(), blocks })
    }

    /// The solution for the right side f(x, y).
    ///
    /// # Errors
    /// If f is not finite at a node.
    pub fn solve(&self, f: &dyn Fn(T, T) -> T) -> Result<SquareSolution<T>, SolveError> {
        let count = self.nodes.len();
        let values = Array2::from_shape_fn((count, count), |(i, j)| f(self.nodes[i], self.nodes[j]));
        if let Some(((i, j), _)) = values.indexed_iter().find(|(_, value)| !value.is_finite()) {
            let [x, y] = [i, j].map(|k| crate::error::short(self.nodes[k].to_f64()));
            return Err(SolveError::InvalidOption(format!(
                "the right side is infinite or undefined at ({x}, {y})"
            )));
        }
        let mut grid = kronecker_apply(&self.analysis, &self.analysis, &values)?;
        for Block { parities: [first, second], row_scales, factors } in &self.blocks {
            let mut part = grid.slice_mut(s![*first..;2, *second..;2]);
            let mut load: Vec<T> =
                part.iter().zip(row_scales).map(|(&entry, &scale)| entry * scale).collect();
            factors.solve_in_place(&mut load)?;
            part.iter_mut().zip(load).for_each(|(entry, value)| *entry = value);
        }
        Ok(SquareSolution {
            side: self.side,
            coefficients: kronecker_apply(&self.synthesis, &self.synthesis, &grid)?,
        })
    }
}

impl<T: Real> Block<T> {
    fn new(
        even_derivatives: &[BandMatrix<T>],
        coefficients: &[T],
        parities: [usize; 2],
    ) -> Result<Self, SolveError> {
        let (n, count) = (coefficients.len() - 1, even_derivatives[0].ncols());
        let [rows, width] = parities.map(|parity| (count + 1 - parity) / 2);
        // (-Δ)ʳ = (-1)ʳ Σ C(r, i) ∂ₓ²ⁱ ∂ᵧ²⁽ʳ⁻ⁱ⁾
        let mut terms = vec![];
        for (r, &coefficient) in coefficients.iter().enumerate() {
            let mut factor = if r % 2 == 0 { coefficient } else { -coefficient };
            for i in 0..=r {
                terms.push((factor, [&even_derivatives[i], &even_derivatives[r - i]]));
                factor *= T::from_usize(r - i) / T::from_usize(i + 1);
            }
        }
        let near = |i: usize, count: usize| i.saturating_sub(n)..(i + n + 1).min(count);
        let mut matrix = BandMatrix::<T>::zeros(rows * width, rows * width, n * (width + 1), n * (width + 1));
        let mut row_scales = Vec::with_capacity(rows * width);
        for row in 0..rows * width {
            let place = [row / width, row % width];
            for column in near(place[0], rows).flat_map(|i| near(place[1], width).map(move |j| [i, j])) {
                let entry = |matrices: [&BandMatrix<T>; 2], axis: usize| {
                    matrices[axis].get(2 * place[axis] + parities[axis], 2 * column[axis] + parities[axis])
                };
                matrix[(row, column[0] * width + column[1])] = terms
                    .iter()
                    .map(|&(factor, matrices)| factor * entry(matrices, 0) * entry(matrices, 1))
                    .sum();
            }
            // The rows differ by N²ⁿ in size, and pivoting among them unscaled would lose as much.
            let scale = largest(matrix.row(row)).max(T::min_positive()).recip();
            matrix.row_mut(row).iter_mut().for_each(|entry| *entry *= scale);
            row_scales.push(scale);
        }
        Ok(Self { parities, row_scales, factors: guard::factor(&matrix, &|unknowns| Ok(largest(unknowns)))? })
    }
}

/// A polynomial in two variables on a square.
#[derive(Clone, Debug)]
pub struct SquareSolution<T> {
    side: Interval<T>,
    coefficients: Array2<T>,
}

impl<T: Real> SquareSolution<T> {
    /// The value at a point, in O(N²).
    ///
    /// # Errors
    /// If the point is outside the square.
    pub fn eval(&self, x: T, y: T) -> Result<T, SolveError> {
        Ok(self.on_grid(&[x], &[y], [0, 0])?[(0, 0)])
    }

    /// The derivative of the `orders` in x and y at each point (`x[i]`, `y[j]`).
    ///
    /// # Errors
    /// If a point is outside the square.
    pub fn on_grid(&self, x: &[T], y: &[T], orders: [usize; 2]) -> Result<Array2<T>, SolveError> {
        for &point in x.iter().chain(y) {
            inside(point, (self.side.lower(), self.side.upper()))?;
        }
        let (legendre, degree) = (Jacobi::legendre().on(self.side), self.coefficients.nrows() - 1);
        let [in_x, in_y] = [(x, orders[0]), (y, orders[1])]
            .map(|(points, order)| tabulate(&legendre, degree, points, order));
        Ok(kronecker_apply(&in_x, &in_y, &self.coefficients)?)
    }

    /// The integral over the square.
    pub fn integral(&self) -> T {
        self.coefficients[(0, 0)] * self.side.length().square()
    }

    /// Entry (i, j) multiplies Pᵢ(x) Pⱼ(y), with Legendre's polynomials on the side.
    pub fn coefficients(&self) -> &Array2<T> {
        &self.coefficients
    }
}
