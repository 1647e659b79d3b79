//! The trait that series, projections and solvers are written against.

use std::fmt::Debug;

use ndarray::Array2;
use polyspec_linalg::{Lu, Solve};
use polyspec_scalar::{Real, Scalar, Zero};

use crate::error::check_degree;
use crate::transform::chebyshev_zeros;
use crate::{Domain, Family, Jacobi, PolyError};

/// The highest degree for an operation that forms a dense matrix.
pub const MAX_DENSE_DEGREE: usize = 4096;

/// For each degree n, functions φ₀, …, φₙ that span a space which holds those of all lower degrees.
///
/// The functions may change with n, as Bernstein's do. Every method takes the degree from the length of
/// its slice, which is never empty; [`Series`](crate::Series) is the checked way to call them.
///
/// Polynomials with a three-term recurrence should implement [`Family`], which gives them this trait.
/// Any other basis writes [`domain`](Self::domain), [`values`](Self::values) and
/// [`derivative`](Self::derivative), and overrides the rest where it has something faster.
/// Solvers take a `&dyn Basis<Real = T>`.
pub trait Basis: Debug + Send + Sync {
    /// The number type.
    type Real: Real;

    /// Where the basis is meant to be used. It can be evaluated outside too.
    fn domain(&self) -> Domain<Self::Real>;

    /// Sets `values[k]` to the derivative of φₖ of the given order at x; order 0 gives the values.
    fn values(&self, x: Self::Real, order: usize, values: &mut [Self::Real]);

    /// The coefficients of the derivative, in whatever degree it needs.
    fn derivative<S: Scalar<Real = Self::Real>>(&self, coefficients: &[S]) -> Vec<S>
    where
        Self: Sized;

    /// Whether degree n spans the polynomials of degree n. Hermite functions, for one, do not.
    fn is_polynomial(&self) -> bool {
        true
    }

    /// The recurrence and weight, if the basis has them.
    fn family(&self) -> Option<&dyn Family<Real = Self::Real>> {
        None
    }

    /// `count` ascending points inside the domain at which interpolation and collocation are well
    /// conditioned: Chebyshev's zeros, or on an unbounded domain those of the family.
    ///
    /// # Errors
    /// On an unbounded domain without a family, unless the basis overrides this.
    fn nodes(&self, count: usize) -> Result<Vec<Self::Real>, PolyError> {
        match (self.domain().interval(), self.family()) {
            (None, Some(family)) => Ok(crate::christoffel(family, count)?.0),
            _ => Ok(chebyshev_zeros(self.domain().bounded_for("the default choice of nodes")?, count)),
        }
    }

    /// Σ cₖ φₖ(x).
    fn sum<S: Scalar<Real = Self::Real>>(&self, coefficients: &[S], x: Self::Real) -> S
    where
        Self: Sized,
    {
        let mut values = vec![Self::Real::zero(); coefficients.len()];
        self.values(x, 0, &mut values);
        coefficients.iter().zip(values).map(|(c, value)| c.scale(value)).sum()
    }

    /// Sets `sums[i]` to the [`sum`](Self::sum) at `points[i]`, on one thread.
    fn sum_many<S: Scalar<Real = Self::Real>>(
        &self,
        coefficients: &[S],
        points: &[Self::Real],
        sums: &mut [S],
    ) where
        Self: Sized,
    {
        for (sum, &x) in sums.iter_mut().zip(points) {
            *sum = self.sum(coefficients, x);
        }
    }

    /// The coefficients of an interpolant of `f`, at points that the basis chooses.
    ///
    /// The default solves a dense system at the [`nodes`](Self::nodes), in O(n³).
    ///
    /// # Errors
    /// If `f` is not finite at a point, or the degree is beyond the basis' limit.
    fn interpolate<S: Scalar<Real = Self::Real>>(
        &self,
        degree: usize,
        f: &dyn Fn(Self::Real) -> S,
    ) -> Result<Vec<S>, PolyError>
    where
        Self: Sized,
    {
        check_degree(degree, MAX_DENSE_DEGREE)?;
        let nodes = self.nodes(degree + 1)?;
        let matrix = tabulate(self, degree, &nodes, 0).mapv(S::from_real);
        let mut coefficients = sample(&nodes, f)?;
        Lu::new(&matrix)?.solve_in_place(&mut coefficients)?;
        Ok(coefficients)
    }

    /// The coefficients of some antiderivative, one degree higher.
    ///
    /// # Errors
    /// The default needs polynomials on a bounded interval.
    fn antiderivative<S: Scalar<Real = Self::Real>>(&self, coefficients: &[S]) -> Result<Vec<S>, PolyError>
    where
        Self: Sized,
    {
        require_polynomial(self, "an antiderivative")?;
        let chebyshev = Jacobi::chebyshev().on(self.domain().bounded_for("an antiderivative")?);
        let integrand = chebyshev.interpolate(coefficients.len() - 1, &|x| self.sum(coefficients, x))?;
        let integral = chebyshev.antiderivative(&integrand)?;
        self.interpolate(coefficients.len(), &|x| chebyshev.sum(&integral, x))
    }

    /// The coefficients of the same function in a degree that is no lower.
    ///
    /// # Errors
    /// The default interpolates, and fails as [`interpolate`](Self::interpolate) does.
    fn raise<S: Scalar<Real = Self::Real>>(
        &self,
        coefficients: &[S],
        degree: usize,
    ) -> Result<Vec<S>, PolyError>
    where
        Self: Sized,
    {
        self.interpolate(degree, &|x| self.sum(coefficients, x))
    }

    /// The coefficients of a product, whose degree is the sum of the two.
    ///
    /// # Errors
    /// The default needs polynomials.
    fn product<S: Scalar<Real = Self::Real>>(&self, left: &[S], right: &[S]) -> Result<Vec<S>, PolyError>
    where
        Self: Sized,
    {
        require_polynomial(self, "a product")?;
        self.interpolate(left.len() + right.len() - 2, &|x| self.sum(left, x) * self.sum(right, x))
    }
}

/// The matrix whose entry (i, k) is the derivative of φₖ of the given order at `points[i]`, for k ≤ `degree`.
pub fn tabulate<T: Real>(
    basis: &dyn Basis<Real = T>,
    degree: usize,
    points: &[T],
    order: usize,
) -> Array2<T> {
    let mut entries = vec![T::zero(); points.len() * (degree + 1)];
    for (row, &x) in entries.chunks_mut(degree + 1).zip(points) {
        basis.values(x, order, row);
    }
    Array2::from_shape_vec((points.len(), degree + 1), entries).expect("there is a row for each point")
}

pub(crate) fn require_polynomial(basis: &impl Basis, operation: &'static str) -> Result<(), PolyError> {
    if basis.is_polynomial() { Ok(()) } else { Err(PolyError::NotPolynomial { operation }) }
}

pub(crate) fn sample<S: Scalar>(points: &[S::Real], f: &dyn Fn(S::Real) -> S) -> Result<Vec<S>, PolyError> {
    let finite =
        |&x: &S::Real| Some(f(x)).filter(|y| y.is_finite()).ok_or(PolyError::NotFinite { x: x.to_f64() });
    points.iter().map(finite).collect()
}

/// The largest modulus, within √2 for complex entries.
pub(crate) fn largest<S: Scalar>(entries: &[S]) -> S::Real {
    entries.iter().fold(S::Real::zero(), |most, entry| most.max(entry.abs_sum()))
}
