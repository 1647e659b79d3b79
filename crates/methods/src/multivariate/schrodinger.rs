//! The cubic Schrödinger equation on a rectangle.

use ndarray::{Array2, Array3, Axis};
use polyspec_polys::{Interval, TensorSeries};
use polyspec_scalar::{Complex, Number, Real, Scalar};

use super::Function;
use crate::grid::{SpaceTimeCollocation, check_range, finite, refine};
use crate::{ProblemError, SolveError};

/// i ψₜ + a ψₓₓ + b ψᵧᵧ + γ(x, y) |ψ|² ψ = δ(x, y) ψ on a rectangle, with given initial and boundary values.
///
/// γ and δ are taken inside only, so they may be singular on the boundary. On an interval, state the equation as an
/// [`EvolutionProblem`](crate::evolution::EvolutionProblem).
///
/// ```
/// use polyspec_methods::multivariate::{SchrodingerProblem, SpaceTimeCollocation};
/// use polyspec_methods::scalar::Complex;
/// use polyspec_polys::Interval;
///
/// let wave = |[x, y, t]: [f64; 3]| Complex::cis(x + y - t);
/// let problem = SchrodingerProblem::new([Interval::unit(); 3], [1.0, 1.0], wave).nonlinearity(|_| 1.0);
/// let psi = problem.solve(&SpaceTimeCollocation::new(7))?;
/// assert!((psi.eval([0.3, 0.6, 1.0])? - wave([0.3, 0.6, 1.0])).norm() < 1e-7);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
pub struct SchrodingerProblem<T> {
    sides: [Interval<T>; 3],
    dispersion: [T; 2],
    data: Function<T, 3, Complex<T>>,
    nonlinearity: Function<T, 2>,
    potential: Function<T, 2>,
}

impl<T: Real> SchrodingerProblem<T> {
    /// The problem for x, y and t in `sides` with [a, b] = `dispersion` and γ = δ = 0.
    ///
    /// `data([x, y, t])` is ψ at the start and on the boundary, and is called nowhere else.
    pub fn new(
        sides: [Interval<T>; 3],
        dispersion: [T; 2],
        data: impl Fn([T; 3]) -> Complex<T> + Send + Sync + 'static,
    ) -> Self {
        let (nonlinearity, potential) = (Box::new(|_| T::zero()), Box::new(|_| T::zero()));
        Self { sides, dispersion, data: Box::new(data), nonlinearity, potential }
    }

    /// Sets γ([x, y]).
    #[must_use]
    pub fn nonlinearity(self, nonlinearity: impl Fn([T; 2]) -> T + Send + Sync + 'static) -> Self {
        Self { nonlinearity: Box::new(nonlinearity), ..self }
    }

    /// Sets δ([x, y]).
    #[must_use]
    pub fn potential(self, potential: impl Fn([T; 2]) -> T + Send + Sync + 'static) -> Self {
        Self { potential: Box::new(potential), ..self }
    }

    /// Solves for ψ([x, y, t]). With degree N in space and K in time there are 2K(N - 1)² real unknowns, in a dense system.
    ///
    /// # Errors
    /// If those are more than 5000, a coefficient or function is not finite, or Newton's method fails.
    pub fn solve(&self, method: &SpaceTimeCollocation<T>) -> Result<TensorSeries<Complex<T>, 3>, SolveError> {
        if !self.dispersion.iter().all(|a| a.is_finite() && !a.is_zero()) {
            return Err(ProblemError::invalid("the dispersion must be finite and not zero").into());
        }
        let ((xs, dx), (ys, dy)) =
            (method.space_axis(self.sides[0], 2)?, method.space_axis(self.sides[1], 2)?);
        let (ts, dt) = method.time_axis(self.sides[2])?;
        let (inner, later) = (xs.len() - 2, ts.len() - 1);
        check_range("the number of real unknowns", 2 * inner * inner * later, 1, crate::grid::MOST_REFINED)?;
        let index = |i: usize, j: usize, k: usize| {
            let is_free = (1..=inner).contains(&i) && (1..=inner).contains(&j) && k > 0;
            is_free.then(|| 2 * (((i - 1) * inner + j - 1) * later + k - 1))
        };
        let (mut known, mut free) = (Array3::<Complex<T>>::zeros((xs.len(), ys.len(), ts.len())), vec![]);
        for ((i, j, k), value) in known.indexed_iter_mut() {
            let (place, is_free) = ([xs[i], ys[j]], index(i, j, k).is_some());
            let point = [xs[i], ys[j], ts[if is_free { 0 } else { k }]];
            *value = finite("the initial or boundary value", (self.data)(point), &point)?;
            if is_free {
                let gamma = finite("the nonlinearity", (self.nonlinearity)(place), &place)?;
                free.push(((i, j, k), gamma, finite("the potential", (self.potential)(place), &place)?));
            }
        }
        let mut laplacian = ndarray::linalg::kron(&dx[2], &dy[0]).mapv(|entry| entry * self.dispersion[0]);
        laplacian.scaled_add(self.dispersion[1], &ndarray::linalg::kron(&dx[0], &dy[2]));
        let filled = |vector: &[T]| {
            let mut psi = known.clone();
            free.iter()
                .zip(vector.chunks(2))
                .for_each(|(node, parts)| psi[node.0] = Complex::new(parts[0], parts[1]));
            psi
        };
        let residuals = |vector: &[T], mut jacobian: Option<&mut Array2<f64>>| {
            let (psi, mut residuals) = (filled(vector), vec![]);
            for &((i, j, k), gamma, delta) in &free {
                let (value, row, stencil) =
                    (psi[(i, j, k)], residuals.len(), laplacian.row(i * ys.len() + j));
                let rate: Complex<T> = (0..ts.len()).map(|l| Number::scale(psi[(i, j, l)], dt[(k, l)])).sum();
                let spread: Complex<T> = psi
                    .index_axis(Axis(2), k)
                    .iter()
                    .zip(stencil)
                    .map(|(&psi, &a)| Number::scale(psi, a))
                    .sum();
                let factor = gamma * value.abs_squared() - delta;
                residuals.extend([
                    spread.re + factor * value.re - rate.im,
                    spread.im + factor * value.im + rate.re,
                ]);
                let Some(jacobian) = &mut jacobian else { continue };
                let mut add = |column: Option<usize>, block: [[T; 2]; 2]| {
                    for (column, (a, b)) in
                        column.into_iter().flat_map(|c| [(c, (0, 0)), (c, (0, 1)), (c, (1, 0)), (c, (1, 1))])
                    {
                        jacobian[(row + a, column + b)] += block[a][b].to_f64();
                    }
                };
                let zero = T::zero();
                (1..ts.len()).for_each(|l| add(index(i, j, l), [[zero, -dt[(k, l)]], [dt[(k, l)], zero]]));
                stencil
                    .iter()
                    .enumerate()
                    .for_each(|(p, &a)| add(index(p / ys.len(), p % ys.len(), k), [[a, zero], [zero, a]]));
                let (re, im, twice) = (value.re, value.im, gamma.ldexp(1));
                add(
                    Some(row),
                    [
                        [factor + twice * re * re, twice * re * im],
                        [twice * re * im, factor + twice * im * im],
                    ],
                );
            }
            Ok(residuals)
        };
        let root =
            refine(&residuals, free.iter().flat_map(|node| [known[node.0].re, known[node.0].im]).collect())?;
        Ok(TensorSeries::interpolate(
            self.sides,
            [&xs, &ys, &ts],
            &filled(&root.x).into_iter().collect::<Vec<_>>(),
        )?)
    }
}
