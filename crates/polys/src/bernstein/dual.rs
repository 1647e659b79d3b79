//! The basis dual to Bernstein's.

use polyspec_scalar::{Real, Scalar};

use super::legendre::{from_dual, to_bernstein, to_dual};
use crate::error::check_degree;
use crate::{Basis, Domain, Interval, Jacobi, MAX_DENSE_DEGREE, PolyError};

/// The polynomials Dᵢⁿ of degree n whose mean product with Bⱼⁿ over [a, b] is 1 for i = j and otherwise 0.
///
/// The mean products of f with the Dᵢⁿ are the Bernstein coefficients of its best L² approximation, and the
/// other way round. Every operation goes through Legendre coefficients and costs O(n²). The Dᵢⁿ grow like 2ⁿ,
/// so a series loses about 0.3 n digits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DualBernstein<T> {
    legendre: Jacobi<T>,
}

impl<T: Real> DualBernstein<T> {
    /// The basis on an interval.
    pub fn on(interval: Interval<T>) -> Self {
        Self { legendre: Jacobi::legendre().on(interval) }
    }

    /// [a, b].
    pub fn interval(&self) -> Interval<T> {
        self.legendre.interval()
    }
}

impl<T: Real> Basis for DualBernstein<T> {
    type Real = T;

    fn domain(&self) -> Domain<T> {
        self.legendre.domain()
    }

    fn values(&self, x: T, order: usize, values: &mut [T]) {
        self.legendre.values(x, order, values);
        for (k, value) in values.iter_mut().enumerate() {
            *value *= T::from_usize(2 * k + 1);
        }
        values.copy_from_slice(&to_bernstein(values));
    }

    fn sum<S: Scalar<Real = T>>(&self, coefficients: &[S], x: T) -> S {
        self.legendre.sum(&from_dual(coefficients), x)
    }

    fn sum_many<S: Scalar<Real = T>>(&self, coefficients: &[S], points: &[T], sums: &mut [S]) {
        self.legendre.sum_many(&from_dual(coefficients), points, sums);
    }

    fn derivative<S: Scalar<Real = T>>(&self, coefficients: &[S]) -> Vec<S> {
        to_dual(&self.legendre.derivative(&from_dual(coefficients)))
    }

    fn antiderivative<S: Scalar<Real = T>>(&self, coefficients: &[S]) -> Result<Vec<S>, PolyError> {
        Ok(to_dual(&self.legendre.antiderivative(&from_dual(coefficients))?))
    }

    fn interpolate<S: Scalar<Real = T>>(
        &self,
        degree: usize,
        f: &dyn Fn(T) -> S,
    ) -> Result<Vec<S>, PolyError> {
        check_degree(degree, MAX_DENSE_DEGREE)?;
        Ok(to_dual(&self.legendre.interpolate(degree, f)?))
    }

    fn raise<S: Scalar<Real = T>>(&self, coefficients: &[S], degree: usize) -> Result<Vec<S>, PolyError> {
        check_degree(degree, MAX_DENSE_DEGREE)?;
        Ok(to_dual(&self.legendre.raise(&from_dual(coefficients), degree)?))
    }

    fn product<S: Scalar<Real = T>>(&self, left: &[S], right: &[S]) -> Result<Vec<S>, PolyError> {
        Ok(to_dual(&self.legendre.product(&from_dual(left), &from_dual(right))?))
    }
}
