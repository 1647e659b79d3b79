//! Least-squares approximation in a basis.

use polyspec_polys::{Basis, Family, Jacobi, PolyError, Series};
use polyspec_scalar::{Real, Scalar};

use crate::adaptive::finite_value;
use crate::{QuadError, Rule, gauss_normalized};

/// A projection costs the degree times the nodes; this keeps it to seconds in `f64`.
const MAX_DEGREE: usize = 1 << 14;
/// The first rule has this many nodes more than the degree, and each further one twice as many as the last.
const SPARE_NODES: usize = 32;
/// The nodes are not doubled beyond this many more than four times the degree.
const MOST_SPARE_NODES: usize = 1 << 13;

/// The best approximation of `f` of the given degree in L²: under its weight for a family, otherwise unweighted.
///
/// Gauss rules are doubled until the coefficients settle to rounding. Costs the degree times the nodes.
///
/// ```
/// use polyspec_polys::{Bernstein, Interval};
///
/// let line = polyspec_quad::project(Bernstein::on(Interval::unit()), 1, |x: f64| x * x)?;
/// assert!((line.eval(0.0) + 1.0 / 6.0).abs() < 1e-15); // x - 1/6
/// # Ok::<(), polyspec_quad::QuadError>(())
/// ```
///
/// # Errors
/// If `f` is not finite at a node, or too rough for the coefficients to settle; [`project_with`] then takes a rule
/// of your choice. If the basis is neither a family nor polynomial on a bounded interval.
pub fn project<T: Real, B: Basis<Real = T> + Clone, S: Scalar<Real = T>>(
    basis: B,
    degree: usize,
    f: impl Fn(T) -> S,
) -> Result<Series<B, S>, QuadError> {
    if let Some(family) = basis.family() {
        let coefficients = settled_coefficients(&basis, family, degree, &f)?;
        return Ok(Series::new(basis, coefficients)?);
    }
    let interval =
        basis.domain().interval().ok_or(PolyError::Unbounded { operation: "projection without a weight" })?;
    let legendre = Jacobi::legendre().on(interval);
    Ok(Series::new(legendre, settled_coefficients(&legendre, &legendre, degree, &f)?)?.convert(basis)?)
}

/// The series with cₖ = Σ wᵢ f(xᵢ) φₖ(xᵢ) / Σ wᵢ φₖ(xᵢ)², for a rule under which the family is orthogonal.
///
/// With a Gauss, Radau or Lobatto rule of `degree + 1` nodes this is the interpolant at those nodes.
///
/// # Errors
/// If the rule has no more nodes than the degree, or `f` is not finite at one.
pub fn project_with<T: Real, F: Family<Real = T> + Clone, S: Scalar<Real = T>>(
    family: F,
    degree: usize,
    rule: &Rule<T>,
    f: impl Fn(T) -> S,
) -> Result<Series<F, S>, QuadError> {
    crate::rule::check_count(rule.nodes().len(), degree.saturating_add(1), crate::MAX_NODES)?;
    let coefficients = InnerProducts::new(&family, degree, rule, &f)?.coefficients();
    Ok(Series::new(family, coefficients)?)
}

/// The sums Σ wᵢ f(xᵢ) φₖ(xᵢ) for k = 0..=`degree`: the load vector of a Galerkin method.
///
/// # Errors
/// If `f` is not finite at a node, or the degree is above 16,384.
pub fn moments<T: Real, S: Scalar<Real = T>>(
    basis: &dyn Basis<Real = T>,
    degree: usize,
    rule: &Rule<T>,
    f: impl Fn(T) -> S,
) -> Result<Vec<S>, QuadError> {
    Ok(InnerProducts::new(basis, degree, rule, &f)?.moments)
}

fn settled_coefficients<T: Real, S: Scalar<Real = T>>(
    basis: &dyn Basis<Real = T>,
    family: &dyn Family<Real = T>,
    degree: usize,
    f: &dyn Fn(T) -> S,
) -> Result<Vec<S>, QuadError> {
    check_degree(degree)?;
    let mut nodes = degree + SPARE_NODES;
    let mut coarse = InnerProducts::new(basis, degree, &gauss_normalized(family, nodes)?, f)?.coefficients();
    while nodes <= 2 * degree + MOST_SPARE_NODES / 2 {
        nodes *= 2;
        let products = InnerProducts::new(basis, degree, &gauss_normalized(family, nodes)?, f)?;
        let fine = products.coefficients();
        let changes = fine.iter().zip(&coarse).zip(&products.squared_norms);
        let change = changes.fold(T::zero(), |sum, ((&a, &b), norm)| sum.hypot((a - b).abs() * norm.sqrt()));
        if change <= T::epsilon() * T::from_usize(32 * nodes) * products.norm {
            return Ok(fine);
        }
        coarse = fine;
    }
    Err(QuadError::ProjectionNotConverged { nodes })
}

fn check_degree(degree: usize) -> Result<(), PolyError> {
    if degree > MAX_DEGREE { Err(PolyError::DegreeTooLarge { degree, limit: MAX_DEGREE }) } else { Ok(()) }
}

/// (f, φₖ), (φₖ, φₖ) and ‖f‖ under a rule.
struct InnerProducts<S: Scalar> {
    moments: Vec<S>,
    squared_norms: Vec<S::Real>,
    norm: S::Real,
}

impl<T: Real, S: Scalar<Real = T>> InnerProducts<S> {
    fn new(
        basis: &dyn Basis<Real = T>,
        degree: usize,
        rule: &Rule<T>,
        f: &dyn Fn(T) -> S,
    ) -> Result<Self, QuadError> {
        check_degree(degree)?;
        let mut values = vec![T::zero(); degree + 1];
        let mut products =
            Self { moments: vec![S::zero(); degree + 1], squared_norms: values.clone(), norm: T::zero() };
        // Far out on an unbounded domain the weights underflow, and there the values may overflow.
        for (x, weight) in rule.iter().filter(|(_, weight)| !weight.is_zero()) {
            let sample = finite_value(f, x)?;
            basis.values(x, 0, &mut values);
            for (k, &value) in values.iter().enumerate() {
                products.moments[k] += sample.scale(weight * value);
                products.squared_norms[k] += weight * value * value;
            }
            products.norm = products.norm.hypot(sample.abs() * weight.abs().sqrt());
        }
        let is_in_range = products.moments.iter().all(|m| m.is_finite())
            && products.squared_norms.iter().all(|n| n.is_finite());
        if is_in_range { Ok(products) } else { Err(QuadError::BasisOutOfRange { degree }) }
    }

    fn coefficients(&self) -> Vec<S> {
        self.moments
            .iter()
            .zip(&self.squared_norms)
            .map(|(moment, norm)| moment.scale(norm.recip()))
            .collect()
    }
}
