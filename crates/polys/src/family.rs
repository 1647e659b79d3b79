//! Polynomials given by a three-term recurrence, and all that follows from it.

use std::any::Any;
use std::fmt::Debug;

use polyspec_scalar::{Number, Real, Scalar, Zero};

use crate::basis::sample;
use crate::error::check_degree;
use crate::transform::{chebyshev_coefficients, chebyshev_extrema};
use crate::{Basis, Domain, Jacobi, MAX_DENSE_DEGREE, PolyError, clenshaw, zeros};

/// The highest degree for an operation that takes O(n²) time and O(n) memory.
pub(crate) const MAX_QUADRATIC_DEGREE: usize = 1 << 17;
/// The highest degree for an operation that is linear, or nearly.
pub(crate) const MAX_DEGREE: usize = 1 << 26;

/// One step φₖ₊₁ = (a t + b) φₖ - c φₖ₋₁.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Recurrence<T> {
    /// The factor of t φₖ; never zero.
    pub a: T,
    /// The factor of φₖ.
    pub b: T,
    /// The factor of -φₖ₋₁; ignored for k = 0.
    pub c: T,
}

/// Polynomials φ₀ = 1, φ₁, … with a three-term recurrence, orthogonal under a weight.
///
/// Every family is a [`Basis`], and has Gauss rules and projection in `polyspec-quad`.
/// The recurrence is in a variable t: on a bounded domain the image of x in [-1, 1], otherwise x itself.
///
/// ```
/// use polyspec_polys::{Domain, Family, Recurrence, Series, conformance};
///
/// #[derive(Debug, Clone, PartialEq)]
/// struct Hermite;
///
/// impl Family for Hermite {
///     type Real = f64;
///     fn support(&self) -> Domain<f64> { Domain::Line }
///     fn recurrence(&self, k: usize) -> Recurrence<f64> { Recurrence { a: 2.0, b: 0.0, c: 2.0 * k as f64 } }
///     fn weight(&self, x: f64) -> f64 { (-x * x).exp() }
///     fn mass(&self) -> Option<f64> { Some(std::f64::consts::PI.sqrt()) }
/// }
///
/// conformance::check(&Hermite)?;
/// let h3 = Series::new(Hermite, vec![0.0, 0.0, 0.0, 1.0])?;
/// assert_eq!(h3.derivative().coefficients(), [0.0, 0.0, 6.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Family: Any + Debug + Send + Sync {
    /// The number type.
    type Real: Real;

    /// Where the weight is positive.
    fn support(&self) -> Domain<Self::Real>;

    /// The step from degree k to k + 1.
    fn recurrence(&self, k: usize) -> Recurrence<Self::Real>;

    /// The weight w(x).
    fn weight(&self, x: Self::Real) -> Self::Real;

    /// ∫ w(x) dx, which may overflow or underflow; `None` if it diverges, so that nothing is orthogonal.
    fn mass(&self) -> Option<Self::Real>;

    /// The [p, q, r] with φₖ = p φ′ₖ₊₁ + q φ′ₖ + r φ′ₖ₋₁, the primes in t.
    ///
    /// The classical families have such a relation, for every k. With it, derivatives and integrals of a
    /// series cost O(n) instead of O(n²).
    fn integral_relation(&self, _k: usize) -> Option<[Self::Real; 3]> {
        None
    }
}

impl<F: Family> Basis for F {
    type Real = F::Real;

    fn domain(&self) -> Domain<F::Real> {
        self.support()
    }

    fn family(&self) -> Option<&dyn Family<Real = F::Real>> {
        Some(self)
    }

    fn values(&self, x: F::Real, order: usize, values: &mut [F::Real]) {
        values_by_recurrence(self, x, order, values);
    }

    fn sum<S: Scalar<Real = F::Real>>(&self, coefficients: &[S], x: F::Real) -> S {
        clenshaw::sum(|k| self.recurrence(k), coefficients, variable(self.support(), x))
    }

    fn sum_many<S: Scalar<Real = F::Real>>(&self, coefficients: &[S], points: &[F::Real], sums: &mut [S]) {
        clenshaw::sum_many(&steps(self, coefficients.len()), self.support(), coefficients, points, sums);
    }

    fn derivative<S: Scalar<Real = F::Real>>(&self, coefficients: &[S]) -> Vec<S> {
        derivative(self, coefficients)
    }

    fn antiderivative<S: Scalar<Real = F::Real>>(&self, coefficients: &[S]) -> Result<Vec<S>, PolyError> {
        antiderivative(self, coefficients)
    }

    fn interpolate<S: Scalar<Real = F::Real>>(
        &self,
        degree: usize,
        f: &dyn Fn(F::Real) -> S,
    ) -> Result<Vec<S>, PolyError> {
        interpolate(self, degree, f)
    }

    fn raise<S: Scalar<Real = F::Real>>(
        &self,
        coefficients: &[S],
        degree: usize,
    ) -> Result<Vec<S>, PolyError> {
        check_degree(degree, MAX_DEGREE)?;
        let mut raised = coefficients.to_vec();
        raised.resize(degree + 1, S::zero());
        Ok(raised)
    }

    fn product<S: Scalar<Real = F::Real>>(&self, left: &[S], right: &[S]) -> Result<Vec<S>, PolyError> {
        let (short, long) = if left.len() < right.len() { (left, right) } else { (right, left) };
        check_degree(short.len() - 1, MAX_QUADRATIC_DEGREE)?;
        Ok(multiply_into(self, short, self, long))
    }
}

/// The variable t of the recurrence at x.
#[inline]
pub(crate) fn variable<T: Real>(domain: Domain<T>, x: T) -> T {
    domain.interval().map_or(x, |interval| interval.to_reference(x))
}

/// The (center, radius) with x = center + radius t.
pub(crate) fn frame<T: Real>(domain: Domain<T>) -> (T, T) {
    domain.interval().map_or((T::zero(), T::one()), |interval| (interval.center(), interval.radius()))
}

/// The first `count` steps of the recurrence, with c₀ = 0.
pub(crate) fn steps<T: Real>(family: &dyn Family<Real = T>, count: usize) -> Vec<Recurrence<T>> {
    let step =
        |k| if k == 0 { Recurrence { c: T::zero(), ..family.recurrence(0) } } else { family.recurrence(k) };
    (0..count).map(step).collect()
}

/// The coefficients of φₖ₋₁, φₖ and φₖ₊₁ in t φₖ.
pub(crate) fn times_variable<T: Real>(step: Recurrence<T>) -> [T; 3] {
    let inverse = step.a.recip();
    [step.c * inverse, -step.b * inverse, inverse]
}

/// Runs the recurrence once for each order, differentiated by Leibniz's rule.
fn values_by_recurrence<T: Real>(family: &dyn Family<Real = T>, x: T, order: usize, values: &mut [T]) {
    if order >= values.len() {
        return values.fill(T::zero());
    }
    let steps = steps(family, values.len() - 1);
    let t = variable(family.support(), x);
    let radius = frame(family.support()).1;
    values.fill(T::zero());
    for m in 0..=order {
        let factor = T::from_usize(m) / radius;
        let (mut previous, mut current) = (T::zero(), if m == 0 { T::one() } else { T::zero() });
        for (value, step) in values.iter_mut().zip(&steps) {
            let one_order_lower = std::mem::replace(value, current);
            let next =
                (step.a * t + step.b) * current - step.c * previous + factor * step.a * one_order_lower;
            (previous, current) = (current, next);
        }
        values[steps.len()] = current;
    }
}

fn derivative<S: Scalar>(family: &dyn Family<Real = S::Real>, coefficients: &[S]) -> Vec<S> {
    let degree = coefficients.len() - 1;
    let mut result = vec![S::zero(); degree.max(1)];
    if family.integral_relation(0).is_some() {
        // Integration is tridiagonal, and this undoes it from the top.
        let mut rest = coefficients.to_vec();
        for k in (0..degree).rev() {
            let [p, q, r] = relation(family, k);
            result[k] = rest[k + 1].scale(p.recip());
            rest[k] -= result[k].scale(q);
            rest[k.saturating_sub(1)] -= result[k].scale(r);
        }
    } else {
        for_each_derivative(family, degree, &mut |k, expansion| {
            for (entry, &factor) in result.iter_mut().zip(expansion) {
                *entry += coefficients[k].scale(factor);
            }
        });
    }
    let stretch = frame(family.support()).1.recip();
    result.iter().map(|entry| entry.scale(stretch)).collect()
}

fn antiderivative<S: Scalar>(
    family: &dyn Family<Real = S::Real>,
    coefficients: &[S],
) -> Result<Vec<S>, PolyError> {
    let count = coefficients.len();
    let mut result = vec![S::zero(); count + 1];
    if family.integral_relation(0).is_some() {
        for (k, coefficient) in coefficients.iter().enumerate() {
            let [p, q, r] = relation(family, k);
            result[k + 1] += coefficient.scale(p);
            result[k] += coefficient.scale(q);
            result[k.saturating_sub(1)] += coefficient.scale(r);
        }
    } else {
        check_degree(count - 1, MAX_DENSE_DEGREE)?;
        let mut expansions = Vec::with_capacity(count);
        for_each_derivative(family, count, &mut |_, expansion| expansions.push(expansion.to_vec()));
        let mut rest = coefficients.to_vec();
        for (k, expansion) in expansions.iter().enumerate().rev() {
            result[k + 1] = rest[k].scale(expansion[k].recip());
            for (entry, &factor) in rest.iter_mut().zip(expansion) {
                *entry -= result[k + 1].scale(factor);
            }
        }
    }
    let radius = frame(family.support()).1;
    result[0] = S::zero();
    Ok(result.iter().map(|entry| entry.scale(radius)).collect())
}

fn relation<T: Real>(family: &dyn Family<Real = T>, k: usize) -> [T; 3] {
    family.integral_relation(k).expect("a family gives its integral relation for every k or for none")
}

/// Visits k = 1..=degree with the k coefficients of dφₖ/dt, found from the differentiated recurrence.
pub(crate) fn for_each_derivative<T: Real>(
    family: &dyn Family<Real = T>,
    degree: usize,
    visit: &mut dyn FnMut(usize, &[T]),
) {
    let steps = steps(family, degree);
    let shifts: Vec<_> = steps.iter().copied().map(times_variable).collect();
    let (mut previous, mut current) = (Vec::new(), Vec::new());
    for (k, step) in steps.iter().enumerate() {
        previous.resize(k + 1, T::zero());
        advance(&shifts, *step, &current, &mut previous);
        previous[k] += step.a;
        std::mem::swap(&mut previous, &mut current);
        visit(k + 1, &current);
    }
}

/// Replaces the series `older` by (a t + b) `newer` - c `older`; it must be longer than `newer`.
fn advance<S: Scalar>(shifts: &[[S::Real; 3]], step: Recurrence<S::Real>, newer: &[S], older: &mut [S]) {
    for entry in older.iter_mut() {
        *entry = entry.scale(-step.c);
    }
    for (j, (entry, &[down, level, up])) in newer.iter().zip(shifts).enumerate() {
        let scaled = entry.scale(step.a);
        older[j.saturating_sub(1)] += scaled.scale(down);
        older[j] += scaled.scale(level) + entry.scale(step.b);
        older[j + 1] += scaled.scale(up);
    }
}

/// The product of a series in `source` with the series `factor` in `target`, as a series in `target`.
///
/// This is Clenshaw's recurrence with series in place of numbers. With the factor 1 it changes the basis.
pub(crate) fn multiply_into<S: Scalar>(
    source: &dyn Family<Real = S::Real>,
    coefficients: &[S],
    target: &dyn Family<Real = S::Real>,
    factor: &[S],
) -> Vec<S> {
    let length = coefficients.len() + factor.len() - 1;
    let shifts: Vec<_> = steps(target, length).into_iter().map(times_variable).collect();
    let ((source_center, source_radius), (center, radius)) =
        (frame(source.support()), frame(target.support()));
    let (slope, offset) = (radius / source_radius, (center - source_center) / source_radius);
    let (mut newer, mut older) = (Vec::new(), Vec::new());
    let mut c = S::Real::zero();
    for (k, &coefficient) in coefficients.iter().enumerate().rev() {
        let step = source.recurrence(k);
        older.resize(length - k, S::zero());
        advance(
            &shifts,
            Recurrence { a: step.a * slope, b: step.b + step.a * offset, c },
            &newer,
            &mut older,
        );
        for (entry, &part) in older.iter_mut().zip(factor) {
            *entry += coefficient * part;
        }
        std::mem::swap(&mut newer, &mut older);
        c = step.c;
    }
    newer
}

/// At Chebyshev's extrema on a bounded domain, otherwise at the family's own zeros.
fn interpolate<S: Scalar>(
    family: &dyn Family<Real = S::Real>,
    degree: usize,
    f: &dyn Fn(S::Real) -> S,
) -> Result<Vec<S>, PolyError> {
    let Some(interval) = family.support().interval() else {
        return zeros::interpolate(family, degree, f);
    };
    let chebyshev = Jacobi::chebyshev().on(interval);
    let is_chebyshev = (family as &dyn Any).downcast_ref() == Some(&chebyshev);
    check_degree(degree, if is_chebyshev { MAX_DEGREE } else { MAX_QUADRATIC_DEGREE })?;
    let coefficients = chebyshev_coefficients(&sample(&chebyshev_extrema(interval, degree + 1), f)?);
    Ok(if is_chebyshev {
        coefficients
    } else {
        multiply_into(&chebyshev, &coefficients, family, &[S::one()])
    })
}
