//! Integral equations of Volterra's kind in one variable and Fredholm's in the other.

use ndarray::{Array1, Array2, ArrayView1, s};
use polyspec_polys::{Barycentric, Bernstein, Interval, Jacobi, TensorSeries, tabulate};
use polyspec_quad::{Rule, gauss_legendre, lobatto};
use polyspec_scalar::Real;

use super::Function;
use crate::SolveError;
use crate::grid::{check_range, dense_limit, finite, solve_checked};

/// The sampled kernel has the fourth power of the degree as its size.
const MOST_BERNSTEIN_DEGREE: usize = 32;
const MOST_SWEEPS: usize = 1000;

/// u(x, y) = f(x, y) + ∫ₐˣ ∫ k(x, y, s, t) u(s, t) dt ds on [a, b] × [c, d], with t over [c, d].
///
/// ```
/// use polyspec_methods::multivariate::MixedIntegralProblem;
/// use polyspec_polys::Interval;
///
/// let problem = MixedIntegralProblem::new([Interval::unit(); 2], |[_, y, _, _]| 2.0 * y, |[_, y]: [f64; 2]| y);
/// assert!((problem.solve([14, 2])?.eval([1.0, 0.5])? - 0.5 * 1f64.exp()).abs() < 1e-13);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
pub struct MixedIntegralProblem<T> {
    sides: [Interval<T>; 2],
    kernel: Function<T, 4>,
    free_term: Function<T, 2>,
}

impl<T: Real> MixedIntegralProblem<T> {
    /// The equation with the kernel k([x, y, s, t]) and the free term f([x, y]).
    pub fn new(
        sides: [Interval<T>; 2],
        kernel: impl Fn([T; 4]) -> T + Send + Sync + 'static,
        free_term: impl Fn([T; 2]) -> T + Send + Sync + 'static,
    ) -> Self {
        Self { sides, kernel: Box::new(kernel), free_term: Box::new(free_term) }
    }

    fn kernel(&self, point: [T; 4]) -> Result<T, SolveError> {
        finite("the kernel", (self.kernel)(point), &point)
    }

    fn free_terms(&self, xs: &[T], ys: &[T]) -> Result<Array2<T>, SolveError> {
        let mut values = Array2::zeros((xs.len(), ys.len()));
        for ((i, j), value) in values.indexed_iter_mut() {
            *value = finite("the free term", (self.free_term)([xs[i], ys[j]]), &[xs[i], ys[j]])?;
        }
        Ok(values)
    }

    /// Collocation at Gauss nodes with polynomials of these degrees in x and y.
    ///
    /// The error falls faster than any power of the degree N, once it resolves the kernel too. It costs O(N⁶).
    ///
    /// # Errors
    /// If there are more than 2600 coefficients (700 above 32 digits), or a function is not finite.
    pub fn solve(&self, degrees: [usize; 2]) -> Result<TensorSeries<T, 2>, SolveError> {
        let [rows, columns] = degrees.map(|degree| degree.saturating_add(1));
        check_range("the number of coefficients", rows.saturating_mul(columns), 1, dense_limit::<T>())?;
        check_range("the degree in x", degrees[0], 0, 255)?;
        let (gauss, across) = (gauss_legendre(rows)?, gauss_legendre(columns)?.mapped_to(self.sides[1]));
        let (xs, ys) = (Barycentric::new(gauss.mapped_to(self.sides[0]).into_parts().0)?, across.nodes());
        let mut matrix = Array2::eye(rows * columns);
        for (i, &x) in xs.nodes().iter().enumerate() {
            for (s, weight) in gauss.mapped_to(Interval::new(self.sides[0].lower(), x)?).iter() {
                let cardinal = Array1::from(xs.cardinal_values(s));
                for (j, &y) in ys.iter().enumerate() {
                    for (l, (t, other_weight)) in across.iter().enumerate() {
                        let factor = -weight * other_weight * self.kernel([x, y, s, t])?;
                        matrix.slice_mut(s![i * columns + j, l..; columns]).scaled_add(factor, &cardinal);
                    }
                }
            }
        }
        let load: Vec<T> = self.free_terms(xs.nodes(), ys)?.into_iter().collect();
        Ok(TensorSeries::interpolate(self.sides, [xs.nodes(), ys], &solve_checked(&matrix, &load)?)?)
    }

    /// Picard's iteration with the kernel replaced by its Bernstein polynomial, from the Bernstein polynomial of f.
    ///
    /// The error falls only as 1/m with the degree m, so prefer [`solve`](Self::solve). A sweep costs O(m⁵). This is
    /// the method of Hosseini Shekarabi and Ezzati (CompAMa 6(2), 2018).
    ///
    /// # Errors
    /// Unless the degrees are from 1 to 32 and the sweeps at most 1000, or if a function is not finite.
    pub fn bernstein_iteration(
        &self,
        degrees: [usize; 2],
        sweeps: usize,
    ) -> Result<TensorSeries<T, 2>, SolveError> {
        check_range("the number of sweeps", sweeps, 0, MOST_SWEEPS)?;
        let (x, y) =
            (BernsteinAxis::new(self.sides[0], degrees[0])?, BernsteinAxis::new(self.sides[1], degrees[1])?);
        let shape = (x.samples.len(), y.samples.len());
        let mut kernel = Array2::zeros((shape.0 * shape.1, shape.0 * shape.1));
        for ((p, q), entry) in kernel.indexed_iter_mut() {
            let point = [
                x.samples[p / shape.1],
                y.samples[p % shape.1],
                x.samples[q / shape.1],
                y.samples[q % shape.1],
            ];
            *entry = self.kernel(point)?;
        }
        let (grid, partial) = ([x.rule.nodes(), y.rule.nodes()], x.partial_integrals()?);
        let free_terms = self.free_terms(grid[0], grid[1])?;
        let mut u = x.basis.dot(&self.free_terms(&x.samples, &y.samples)?).dot(&y.basis.t());
        for _ in 0..sweeps {
            let across = (u * ArrayView1::from(y.rule.weights())).dot(&y.basis);
            let integrands = Array2::from_shape_fn((grid[0].len(), kernel.ncols()), |(a, q)| {
                x.basis[(a, q / shape.1)] * across[(a, q % shape.1)]
            });
            let mut in_y = Array2::zeros((grid[0].len(), shape.1));
            for ((a, p), &coefficient) in partial.dot(&integrands).dot(&kernel.t()).indexed_iter() {
                in_y[(a, p % shape.1)] += x.basis[(a, p / shape.1)] * coefficient;
            }
            u = in_y.dot(&y.basis.t()) + &free_terms;
        }
        Ok(TensorSeries::interpolate(self.sides, grid, &u.into_iter().collect::<Vec<_>>())?)
    }
}

/// The Bernstein operator in one variable, and a grid fine enough to hold the iterates.
struct BernsteinAxis<T> {
    samples: Vec<T>,
    rule: Rule<T>,
    /// The Bernstein polynomials on the grid.
    basis: Array2<T>,
}

impl<T: Real> BernsteinAxis<T> {
    fn new(side: Interval<T>, degree: usize) -> Result<Self, SolveError> {
        check_range("the degree", degree, 1, MOST_BERNSTEIN_DEGREE)?;
        let rule = lobatto(&Jacobi::legendre().on(side), 2 * degree + T::DIGITS as usize + 12)?;
        let basis = tabulate(&Bernstein::on(side), degree, rule.nodes(), 0);
        Ok(Self { samples: side.equispaced(degree + 1), rule, basis })
    }

    /// The matrix that takes values on the grid to integrals from its start.
    fn partial_integrals(&self) -> Result<Array2<T>, SolveError> {
        let nodes = self.rule.nodes();
        let (grid, gauss) = (Barycentric::new(nodes.to_vec())?, gauss_legendre(nodes.len() / 2 + 1)?);
        let mut matrix = Array2::zeros((nodes.len(), nodes.len()));
        for (mut row, &x) in matrix.rows_mut().into_iter().zip(nodes).skip(1) {
            let rule = gauss.mapped_to(Interval::new(nodes[0], x)?);
            row.assign(&ArrayView1::from(rule.weights()).dot(&grid.resampling_matrix(rule.nodes())));
        }
        Ok(matrix)
    }
}
