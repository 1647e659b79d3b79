//! What can go wrong with a rule or an integral.

use polyspec_polys::PolyError;

/// Why a rule, an integral or a projection was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum QuadError {
    #[error("the Jacobi weight with α = {alpha} and β = {beta} has no integral: both must be above -1")]
    NotIntegrable { alpha: f64, beta: f64 },
    #[error("α = {alpha} and β = {beta} must both be at most {limit:e}")]
    ParameterTooLarge { alpha: f64, beta: f64, limit: f64 },
    #[error("this rule takes from {least} to {most} nodes, not {given}")]
    NodeCount { given: usize, least: usize, most: usize },
    #[error(
        "the weights are outside the range of the number type; normalized weights or a wider type avoid that"
    )]
    WeightsOutOfRange,
    #[error("the nodes of the {count}-point rule cannot be told apart in this number type")]
    NodesNotSeparated { count: usize },
    #[error("a rule needs finite nodes and weights, equally many and at least one")]
    MalformedRule,
    #[error("the integrand is infinite or NaN at x = {x}")]
    NotFinite { x: f64 },
    #[error("the tolerance {tolerance:e} is not allowed: it must be finite and not negative")]
    Tolerance { tolerance: f64 },
    #[error("the break point {x} is outside the interval")]
    BreakPointOutside { x: f64 },
    #[error(
        "the integral was found only to within {error_estimate:.1e}; the integrand may be singular, noisy or not \
         integrable near x = {near}"
    )]
    NotConverged { error_estimate: f64, near: f64 },
    #[error(
        "the projection does not settle with {nodes} nodes; for a function that is not smooth, choose a rule"
    )]
    ProjectionNotConverged { nodes: usize },
    #[error(
        "at degree {degree} the basis overflows the number type; scale its recurrence or use a wider type"
    )]
    BasisOutOfRange { degree: usize },
    #[error(transparent)]
    Poly(#[from] PolyError),
}
