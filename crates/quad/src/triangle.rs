//! Weighted means over the triangle, through the map x₁ = s, x₂ = (1 - s)t from the unit square.

use polyspec_polys::bezier::{MAX_DEGREE, TriangleWeight};
use polyspec_polys::transform::{chebyshev_coefficients, chebyshev_extrema};
use polyspec_polys::{Interval, Jacobi, PolyError};
use polyspec_scalar::{Number, Real};

use crate::rule::{check_count, compensated_sum};
use crate::{QuadError, gauss_normalized};

/// The most points along a side of the square, less one.
const MAX_SIDE: usize = 2048;
/// The degree of the first interpolant.
const FIRST_DEGREE: usize = 32;
/// So many last coefficients must be small, since symmetry can make some vanish.
const TAIL: usize = 4;

/// Points of the triangle, with positive weights that sum to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct TriangleRule<T> {
    nodes: Vec<([T; 2], T)>,
}

impl<T: Real> TriangleRule<T> {
    /// The product of two `n`-point Gauss-Jacobi rules, exact for the weighted mean through degree 2n - 1.
    ///
    /// ```
    /// use polyspec_polys::bezier::TriangleWeight;
    /// use polyspec_quad::TriangleRule;
    ///
    /// let rule = TriangleRule::<f64>::gauss(&TriangleWeight::uniform(), 2)?;
    /// assert!((rule.mean(|[x, y]| x * y) - 1.0 / 12.0).abs() < 1e-15);
    /// # Ok::<(), polyspec_quad::QuadError>(())
    /// ```
    ///
    /// # Errors
    /// Unless 1 ≤ n ≤ 2048.
    pub fn gauss(weight: &TriangleWeight<T>, n: usize) -> Result<Self, QuadError> {
        check_count(n, 1, MAX_SIDE)?;
        let [a1, a2, a3] = weight.exponents();
        let rule = |right, left| gauss_normalized(&Jacobi::new(right, left)?.on(Interval::unit()), n);
        let (outer, inner) = (rule(a2 + a3 + T::one(), a1)?, rule(a3, a2)?);
        let line = |(s, u): (T, T)| inner.iter().map(move |(t, v)| ([s, (T::one() - s) * t], u * v));
        Ok(Self { nodes: outer.iter().flat_map(line).collect() })
    }

    /// Each point [x₁, x₂] with its weight.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = ([T; 2], T)> + '_ {
        self.nodes.iter().copied()
    }

    /// The weighted mean of `f`. Under the uniform weight it is twice the integral.
    pub fn mean<N: Number<Real = T>>(&self, mut f: impl FnMut([T; 2]) -> N) -> N {
        compensated_sum(self.iter().map(|(point, weight)| f(point).scale(weight)))
    }
}

/// The weighted means of f Bₖ for all Bernstein polynomials of a degree, from one set of samples of a smooth f.
///
/// After Lewanowicz, Keller and Woźny: f is interpolated in Chebyshev polynomials on the square, to a degree K that
/// resolves it, and a recurrence gives the mean of such a series under any Jacobi weight. Costs O(K²(log K + n) + Kn²).
/// The error of each mean is a small multiple of ε max |f| times the mean of Bₖ.
///
/// # Errors
/// If f is not finite, or not resolved at K = 2048, or the degree is above twice [`MAX_DEGREE`].
pub fn triangle_moments<T: Real>(
    weight: &TriangleWeight<T>,
    degree: usize,
    f: impl Fn([T; 2]) -> T,
) -> Result<Vec<T>, QuadError> {
    if degree > 2 * MAX_DEGREE {
        return Err(PolyError::DegreeTooLarge { degree, limit: 2 * MAX_DEGREE }.into());
    }
    let series = interpolate(&f)?;
    let ([a1, a2, a3], int) = (weight.exponents(), T::from_usize);
    let means = (0..=degree).flat_map(|k1| {
        let rest = degree - k1;
        let in_t: Vec<T> =
            series.iter().map(|in_s| jacobi_mean(in_s, a2 + a3 + int(rest + 1), a1 + int(k1))).collect();
        (0..=rest).map(move |k2| jacobi_mean(&in_t, a3 + int(rest - k2), a2 + int(k2)))
    });
    Ok(means.zip(weight.bernstein_means(degree)).map(|(of_f, of_basis)| of_f * of_basis).collect())
}

/// For each Chebyshev polynomial in t, the Chebyshev coefficients in s.
fn interpolate<T: Real>(f: &dyn Fn([T; 2]) -> T) -> Result<Vec<Vec<T>>, QuadError> {
    let mut degree = FIRST_DEGREE;
    while degree <= MAX_SIDE {
        let points = chebyshev_extrema(Interval::<T>::unit(), degree + 1);
        let (mut lines, mut size) = (Vec::new(), T::zero());
        for &s in &points {
            let values: Vec<T> = points.iter().map(|&t| f([s, (T::one() - s) * t])).collect();
            if !values.iter().all(|value| value.is_finite()) {
                return Err(QuadError::NotFinite { x: s.to_f64() });
            }
            size = values.iter().fold(size, |size, value| size.max(value.abs()));
            lines.push(chebyshev_coefficients(&values));
        }
        let across = |j: usize| chebyshev_coefficients(&lines.iter().map(|line| line[j]).collect::<Vec<_>>());
        let series: Vec<Vec<T>> = (0..=degree).map(across).collect();
        let last = degree + 1 - TAIL;
        let mut tails = series[last..].iter().flatten().chain(series.iter().flat_map(|in_s| &in_s[last..]));
        if tails.all(|coefficient| coefficient.abs() <= T::epsilon().ldexp(2) * size) {
            return Ok(series);
        }
        degree *= 2;
    }
    Err(PolyError::Unresolved { degree: MAX_SIDE }.into())
}

/// The mean of a Chebyshev series on [0, 1] under (1 - x)^`right` x^`left`.
fn jacobi_mean<T: Real>(series: &[T], right: T, left: T) -> T {
    let (skew, total) = (left - right, left + right + T::one());
    let (mut near, mut far) = (T::zero(), T::zero());
    for (i, &coefficient) in series.iter().enumerate().skip(1).rev() {
        let i = T::from_usize(i);
        (near, far) = (((skew + skew) * near + (i - total) * far - coefficient) / (i + total), near);
    }
    series[0] - skew * near + total * far
}
