use ndarray::Array2;
use polyspec_linalg::{Solve, Toeplitz};
use polyspec_polys::bezier::Curve;
use polyspec_polys::{Basis, Bernstein, Interval, Jacobi};
use polyspec_quad::gauss_normalized;
use polyspec_scalar::Real;

use super::least_squares::{Fixed, Problem, Sample};
use super::maximum::{distance, maximum};
use super::{Fit, check_degree, require};
use crate::SolveError;

/// The best polynomial curve of a degree. For a polynomial curve of higher degree this is degree reduction.
#[derive(Clone, Debug)]
pub struct CurveFit<T> {
    degree: usize,
    exponents: [T; 2],
    fixed_ends: [usize; 2],
}

impl<T: Real> CurveFit<T> {
    /// With the uniform weight and no constraint.
    pub fn new(degree: usize) -> Self {
        Self { degree, exponents: [T::zero(); 2], fixed_ends: [0; 2] }
    }

    /// Measures the error under (1 - t)^α t^β. α = β = -1/2 comes near the least maximum error.
    pub fn weight(self, alpha: T, beta: T) -> Self {
        Self { exponents: [alpha, beta], ..self }
    }

    /// Fixes so many control points at t = 0 and at t = 1: one keeps the end (C⁰), two also its derivative (C¹),
    /// and so on.
    pub fn fixed_ends(self, counts: [usize; 2]) -> Self {
        Self { fixed_ends: counts, ..self }
    }

    /// Fits a curve.
    ///
    /// # Errors
    /// If no control point is left free, an exponent is not above -1, the degree is above the limit, or the
    /// weights of the curve vary too much to be resolved.
    pub fn fit(&self, curve: &Curve<T>) -> Result<Fit<Curve<T>, T>, SolveError> {
        check_degree(self.degree)?;
        let [left, right] = self.fixed_ends;
        require(
            left.saturating_add(right) <= self.degree,
            "the fixed ends leave no control point free; raise the degree",
        )?;
        let mut fixed = vec![None; self.degree + 1];
        for (count, reversed) in [(left, false), (right, true)] {
            for (k, point) in osculating(curve, reversed, self.degree, count)?.rows().into_iter().enumerate()
            {
                fixed[if reversed { self.degree - k } else { k }] = Some(point.to_vec());
            }
        }
        let (points, side) = best_points(curve, self.exponents, fixed)?;
        let shape = Curve::new(points)?;
        let max_error = maximum([4 * side, 1], &|[t, _]| distance(&curve.eval(t), &shape.eval(t)));
        Ok(Fit { shape, max_error })
    }
}

/// The control points under the weight (1 - t)^α t^β, and the size of the rule that gave them.
pub(super) fn best_points<T: Real>(
    curve: &Curve<T>,
    [alpha, beta]: [T; 2],
    fixed: Fixed<T>,
) -> Result<(Array2<T>, usize), SolveError> {
    let (count, jacobi) = (fixed.len(), Jacobi::new(alpha, beta)?.on(Interval::unit()));
    let at = |(t, weight): (T, T)| {
        let mut basis = vec![T::zero(); count];
        Bernstein::on(Interval::unit()).values(t, 0, &mut basis);
        Sample { weight, basis, target: curve.eval(t) }
    };
    let sample = |side| Ok(gauss_normalized(&jacobi, side)?.iter().map(at).collect());
    Problem { fixed, target: curve.points(), parameters: 1, sample: &sample }
        .solve(curve.degree().max(count - 1))
}

/// The first `count` control points of a polynomial of this degree that has the curve's derivatives at an end.
///
/// In s = t/(1 - t), coefficients times binomials are power series, and the polynomial is (1 + s)ᵐ times the
/// quotient of the curve's two.
fn osculating<T: Real>(
    curve: &Curve<T>,
    reversed: bool,
    degree: usize,
    count: usize,
) -> Result<Array2<T>, SolveError> {
    let n = curve.degree();
    let mut points = Array2::zeros((count, curve.points().ncols()));
    if count == 0 {
        return Ok(points);
    }
    let binomial = |n: usize, k: usize| {
        (1..=k).fold(T::one(), |product, j| product * T::from_usize(n + 1 - j) / T::from_usize(j))
    };
    let series = |factor: &dyn Fn(usize) -> T| {
        let term = |k: usize, index: usize| binomial(n, k) * curve.weights()[index] * factor(index);
        (0..count)
            .map(|k| if k > n { T::zero() } else { term(k, if reversed { n - k } else { k }) })
            .collect::<Vec<T>>()
    };
    let binomials: Vec<T> = (0..count).map(|k| binomial(degree, k)).collect();
    let (divide, multiply) =
        (Toeplitz::lower_triangular(&series(&|_| T::one()))?.lu()?, Toeplitz::lower_triangular(&binomials)?);
    for (mut target, source) in points.columns_mut().into_iter().zip(curve.points().columns()) {
        // Measured from the end point, which is then kept to the last bit.
        let end = source[if reversed { n } else { 0 }];
        let scaled = multiply.apply(&divide.solve(&series(&|index| source[index] - end))?)?;
        target.indexed_iter_mut().for_each(|(k, coordinate)| *coordinate = end + scaled[k] / binomials[k]);
    }
    Ok(points)
}
