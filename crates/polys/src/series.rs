//! A function held as its coefficients in a basis.

use std::ops::{Mul, Neg};

use polyspec_scalar::{Real, Scalar};
use rayon::prelude::*;

use crate::basis::require_polynomial;
use crate::error::{check_degree, check_entries};
use crate::family::{MAX_QUADRATIC_DEGREE, multiply_into};
use crate::{Basis, Interval, Jacobi, PolyError};

/// The terms times points that one thread sums at a time; less would not pay for handing the work over.
const TERMS_PER_TASK: usize = 1 << 20;
/// The fewest points of a task, so that tabulating the recurrence is a small part of it.
const POINTS_PER_TASK: usize = 256;

/// The function Σ cₖ φₖ(x), with real or complex coefficients `S`.
///
/// Costs are stated for a [`Family`](crate::Family) of degree n.
#[derive(Debug, Clone, PartialEq)]
pub struct Series<B: Basis, S = <B as Basis>::Real> {
    basis: B,
    coefficients: Vec<S>,
}

impl<T: Real, B: Basis<Real = T> + Clone, S: Scalar<Real = T>> Series<B, S> {
    /// The series with these coefficients, lowest first.
    ///
    /// # Errors
    /// If there are none, or one is not finite.
    pub fn new(basis: B, coefficients: Vec<S>) -> Result<Self, PolyError> {
        check_entries("coefficient", &coefficients)?;
        Ok(Self { basis, coefficients })
    }

    /// An interpolant of `f` of the given degree, at well-conditioned points that the basis chooses.
    ///
    /// Costs O(n log n) for [`Jacobi::chebyshev`] in `f64`, otherwise O(n²).
    ///
    /// # Errors
    /// If `f` is not finite at a point, or the degree is beyond the basis' limit.
    pub fn interpolate(basis: B, degree: usize, f: impl Fn(T) -> S) -> Result<Self, PolyError> {
        let coefficients = basis.interpolate(degree, &f)?;
        Self::new(basis, coefficients)
    }

    /// The basis.
    pub fn basis(&self) -> &B {
        &self.basis
    }

    /// The coefficients, lowest first.
    pub fn coefficients(&self) -> &[S] {
        &self.coefficients
    }

    /// Gives up the coefficients.
    pub fn into_coefficients(self) -> Vec<S> {
        self.coefficients
    }

    /// One less than the number of coefficients, even if the last is zero.
    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The value at x, in O(n). Outside the domain this extrapolates, and errors grow quickly.
    pub fn eval(&self, x: T) -> S {
        self.basis.sum(&self.coefficients, x)
    }

    /// The values at many points: in SIMD lanes for `f64`, and on `rayon`'s threads when the work is long.
    pub fn eval_many(&self, points: &[T]) -> Vec<S> {
        let mut sums = vec![S::zero(); points.len()];
        let task = (TERMS_PER_TASK / self.coefficients.len()).next_power_of_two().max(POINTS_PER_TASK);
        if points.len() <= task {
            self.basis.sum_many(&self.coefficients, points, &mut sums);
        } else {
            let tasks = points.par_chunks(task).zip(sums.par_chunks_mut(task));
            tasks.for_each(|(points, sums)| self.basis.sum_many(&self.coefficients, points, sums));
        }
        sums
    }

    /// The derivative: O(n) for a classical family, otherwise O(n²).
    #[must_use]
    pub fn derivative(&self) -> Self {
        Self { basis: self.basis.clone(), coefficients: self.basis.derivative(&self.coefficients) }
    }

    /// The antiderivative that vanishes at `start`, at the cost of a derivative.
    ///
    /// # Errors
    /// If the basis does not hold it, or `start` is not finite.
    pub fn antiderivative(&self, start: T) -> Result<Self, PolyError> {
        require_polynomial(&self.basis, "an antiderivative")?;
        let integral = self.with(self.basis.antiderivative(&self.coefficients)?)?;
        let offset = integral.eval(finite_limit(start)?);
        integral.add_scaled(-S::one(), &Self::interpolate(self.basis.clone(), 0, |_| offset)?)
    }

    /// The integral from `lower` to `upper`, without any weight.
    ///
    /// # Errors
    /// If the basis holds no antiderivative, or a limit is not finite.
    pub fn integral(&self, lower: T, upper: T) -> Result<S, PolyError> {
        let integral = self.with(self.basis.antiderivative(&self.coefficients)?)?;
        Ok(integral.eval(finite_limit(upper)?) - integral.eval(finite_limit(lower)?))
    }

    /// The same function with more coefficients.
    ///
    /// # Errors
    /// If `degree` is below the present one, or beyond the basis' limit.
    pub fn raise_degree(&self, degree: usize) -> Result<Self, PolyError> {
        match degree.cmp(&self.degree()) {
            std::cmp::Ordering::Less => Err(PolyError::DegreeNotRaised { from: self.degree(), to: degree }),
            std::cmp::Ordering::Equal => Ok(self.clone()),
            std::cmp::Ordering::Greater => self.with(self.basis.raise(&self.coefficients, degree)?),
        }
    }

    /// The best approximation of at most the given degree in L²: under its weight for a family, else unweighted.
    ///
    /// # Errors
    /// If the basis is neither a family nor polynomial on a bounded interval.
    pub fn reduce_degree(&self, degree: usize) -> Result<Self, PolyError> {
        if degree >= self.degree() {
            Ok(self.clone())
        } else if self.basis.family().is_some() {
            self.with(self.coefficients[..=degree].to_vec())
        } else {
            let legendre = Jacobi::legendre().on(self.basis.domain().bounded_for("reducing the degree")?);
            let truncated = self.convert(legendre)?.into_coefficients().drain(..=degree).collect();
            Series::new(legendre, truncated)?.convert(self.basis.clone())
        }
    }

    /// The same polynomial in another basis, which may be on another interval. Costs O(n²).
    ///
    /// # Errors
    /// Unless both bases are polynomial.
    pub fn convert<C: Basis<Real = T> + Clone>(&self, basis: C) -> Result<Series<C, S>, PolyError> {
        require_polynomial(&self.basis, "a change of basis")?;
        require_polynomial(&basis, "a change of basis")?;
        check_degree(self.degree(), MAX_QUADRATIC_DEGREE)?;
        let coefficients = match (self.basis.family(), basis.family()) {
            (Some(source), Some(target)) => multiply_into(source, &self.coefficients, target, &[S::one()]),
            _ => basis.interpolate(self.degree(), &|x| self.eval(x))?,
        };
        Series::new(basis, coefficients)
    }

    /// `self + factor * other`, for two series known to share a basis.
    fn add_scaled(&self, factor: S, other: &Self) -> Result<Self, PolyError> {
        let degree = self.degree().max(other.degree());
        let terms =
            self.raise_degree(degree)?.coefficients.into_iter().zip(other.raise_degree(degree)?.coefficients);
        self.with(terms.map(|(left, right)| left + factor * right).collect())
    }

    fn with(&self, coefficients: Vec<S>) -> Result<Self, PolyError> {
        Self::new(self.basis.clone(), coefficients)
    }
}

/// Arithmetic. Each operation fails with [`PolyError::DifferentBases`] unless the bases are equal.
impl<B: Basis + Clone + PartialEq, S: Scalar<Real = B::Real>> Series<B, S> {
    /// The sum, in O(n).
    pub fn plus(&self, other: &Self) -> Result<Self, PolyError> {
        self.add_scaled(S::one(), self.matching(other)?)
    }

    /// The difference, in O(n).
    pub fn minus(&self, other: &Self) -> Result<Self, PolyError> {
        self.add_scaled(-S::one(), self.matching(other)?)
    }

    /// The product of degrees m and n, in O(mn).
    pub fn times(&self, other: &Self) -> Result<Self, PolyError> {
        self.with(self.basis.product(&self.coefficients, &self.matching(other)?.coefficients)?)
    }

    fn matching<'a>(&self, other: &'a Self) -> Result<&'a Self, PolyError> {
        if self.basis == other.basis { Ok(other) } else { Err(PolyError::DifferentBases) }
    }
}

impl<T: Real, S: Scalar<Real = T>> Series<Jacobi<T>, S> {
    /// The Chebyshev series that matches `f` to about the precision of the type, relative to its largest value.
    ///
    /// The degree doubles until the coefficients level off at rounding noise and the series agrees with `f` at
    /// further points. As with any sampling, a spike narrower than the gaps (about 1/40 of the interval) can be
    /// missed. `f` is evaluated at both ends.
    ///
    /// # Errors
    /// If `f` is not finite at a point, or degree 65,536 (8,192 beyond 32 digits) does not resolve it.
    pub fn fit(interval: Interval<T>, f: impl Fn(T) -> S) -> Result<Self, PolyError> {
        Self::new(Jacobi::chebyshev().on(interval), crate::fit::fit(interval, &f)?)
    }
}

impl<T: Real, B: Basis<Real = T> + Clone> Series<B, T> {
    /// The real roots in the domain; see [`roots_in`](Self::roots_in).
    ///
    /// # Errors
    /// Also if the domain is unbounded.
    pub fn roots(&self) -> Result<Vec<T>, PolyError> {
        self.roots_in(self.basis.domain().bounded_for("finding all roots")?)
    }

    /// The real roots in a closed interval, ascending, in about O(n²).
    ///
    /// A root is a point where the value cannot be told from zero, given the rounding error of the largest value
    /// on the interval. So a multiple root is found, and listed once, as are roots too close to separate.
    ///
    /// # Errors
    /// If the basis is not polynomial, or the series is that small on more than 1/16 of the interval.
    pub fn roots_in(&self, interval: Interval<T>) -> Result<Vec<T>, PolyError> {
        require_polynomial(&self.basis, "finding roots")?;
        check_degree(self.degree(), MAX_QUADRATIC_DEGREE)?;
        crate::roots::roots(interval, self.degree(), &|points| self.eval_many(points))
    }
}

impl<B: Basis, S: Scalar> Mul<S> for Series<B, S> {
    type Output = Self;

    fn mul(mut self, factor: S) -> Self {
        self.coefficients.iter_mut().for_each(|coefficient| *coefficient *= factor);
        self
    }
}

impl<B: Basis, S: Scalar> Neg for Series<B, S> {
    type Output = Self;

    fn neg(self) -> Self {
        self * -S::one()
    }
}

fn finite_limit<T: Real>(limit: T) -> Result<T, PolyError> {
    let requirement = "it must be finite";
    let refusal = PolyError::Parameter { name: "a limit of integration", value: limit.to_f64(), requirement };
    if limit.is_finite() { Ok(limit) } else { Err(refusal) }
}
