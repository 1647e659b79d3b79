//! Gauss, Radau and Lobatto rules.

use std::any::Any;

use polyspec_polys::{End, Family, Jacobi, PolyError, christoffel};
use polyspec_scalar::Real;

use crate::jacobi::{UnitRule, check_parameters};
use crate::rule::check_count;
use crate::{MAX_NODES, QuadError, Rule};

/// The `n`-point Gauss rule for ∫ f dx on [-1, 1]; see [`gauss`], and [`Rule::mapped_to`] for another interval.
///
/// # Errors
/// If `n` is 0 or above [`MAX_NODES`].
pub fn gauss_legendre<T: Real>(n: usize) -> Result<Rule<T>, QuadError> {
    gauss(&Jacobi::legendre(), n)
}

/// The `n`-point Gauss rule for the weight (1 - x)^α (1 + x)^β on [-1, 1]; see [`gauss`].
///
/// # Errors
/// [`QuadError::NotIntegrable`] unless α > -1 and β > -1, and as for [`gauss`].
pub fn gauss_jacobi<T: Real>(n: usize, alpha: T, beta: T) -> Result<Rule<T>, QuadError> {
    check_parameters(alpha, beta)?;
    gauss(&Jacobi::new(alpha, beta)?, n)
}

/// The `n`-point Gauss rule for the weight of a family, exact through degree 2n - 1.
///
/// For [`Jacobi`] it costs O(n) in every number type. A node's distance from the nearer end is found to a few
/// epsilons, relatively, and so every weight to about (10 + |α| + |β|) √n epsilons at worst. Any other family
/// costs O(n²); see [`christoffel`]. A weight too small for the type, relative to their sum, is zero.
///
/// # Errors
/// If `n` is 0 or too large, or the weight has no integral, or a Jacobi parameter is above 10⁹.
/// If the integral of the weight is outside the range of the type: use [`gauss_normalized`] then.
pub fn gauss<T: Real>(family: &dyn Family<Real = T>, n: usize) -> Result<Rule<T>, QuadError> {
    scaled_gauss(family, n, || mass(family))
}

/// The nodes of [`gauss`], with weights that sum to 1: the rule for the mean under the weight.
///
/// # Errors
/// As for [`gauss`], except that the integral of the weight may have any size.
pub fn gauss_normalized<T: Real>(family: &dyn Family<Real = T>, n: usize) -> Result<Rule<T>, QuadError> {
    scaled_gauss(family, n, || Ok(T::one()))
}

/// The `n`-point Gauss-Radau rule for a Jacobi weight, with a node at one end. Exact through degree 2n - 2.
///
/// # Errors
/// As for [`gauss`], whose cost and accuracy it shares.
pub fn radau<T: Real>(weight: &Jacobi<T>, n: usize, end: End) -> Result<Rule<T>, QuadError> {
    with_ends(weight, n, &[end])
}

/// The `n`-point Gauss-Lobatto rule for a Jacobi weight, with a node at each end. Exact through degree 2n - 3.
///
/// # Errors
/// If `n` is below 2, and as for [`gauss`], whose cost and accuracy it shares.
pub fn lobatto<T: Real>(weight: &Jacobi<T>, n: usize) -> Result<Rule<T>, QuadError> {
    with_ends(weight, n, &[End::Lower, End::Upper])
}

fn with_ends<T: Real>(weight: &Jacobi<T>, n: usize, ends: &[End]) -> Result<Rule<T>, QuadError> {
    check_count(n, ends.len(), MAX_NODES)?;
    check_parameters(weight.alpha(), weight.beta())?;
    let mass = mass(weight)?;
    Ok(UnitRule::with_ends(n, weight.alpha(), weight.beta(), ends)?.place(weight.interval(), mass))
}

fn scaled_gauss<T: Real>(
    family: &dyn Family<Real = T>,
    n: usize,
    total: impl FnOnce() -> Result<T, QuadError>,
) -> Result<Rule<T>, QuadError> {
    check_count(n, 1, MAX_NODES)?;
    if let Some(jacobi) = (family as &dyn Any).downcast_ref::<Jacobi<T>>() {
        check_parameters(jacobi.alpha(), jacobi.beta())?;
        let total = total()?;
        return Ok(UnitRule::gauss(n, jacobi.alpha(), jacobi.beta())?.place(jacobi.interval(), total));
    }
    let total = total()?;
    let (nodes, weights) = christoffel(family, n)?;
    Ok(Rule::joined(nodes, weights.into_iter().map(|weight| weight * total)))
}

fn mass<T: Real>(family: &dyn Family<Real = T>) -> Result<T, QuadError> {
    let mass = family.mass().ok_or(PolyError::NotIntegrable)?;
    // Weights down to epsilon times the sum must keep their digits.
    let is_in_range = mass.is_finite() && mass * T::epsilon() >= T::min_positive();
    if is_in_range { Ok(mass) } else { Err(QuadError::WeightsOutOfRange) }
}
