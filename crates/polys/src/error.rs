//! What can go wrong with a basis or a series.

use polyspec_linalg::LinalgError;

/// Why an operation on a basis or a series was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum PolyError {
    #[error("[{lower}, {upper}] is no interval: the ends must be finite, with the lower one first")]
    EmptyInterval { lower: f64, upper: f64 },
    #[error("{name} = {value} is not allowed: {requirement}")]
    Parameter { name: &'static str, value: f64, requirement: &'static str },
    #[error("the weight of this family has no finite integral (a Jacobi weight needs α > -1 and β > -1)")]
    NotIntegrable,
    #[error(
        "the recurrence at degree {degree} belongs to no positive weight: c / (a a_previous) must be positive"
    )]
    NotOrthogonal { degree: usize },
    #[error("the zeros of degree {degree} lie too close together to be told apart")]
    ClusteredZeros { degree: usize },
    #[error("{operation} needs a bounded interval")]
    Unbounded { operation: &'static str },
    #[error("{operation} needs a basis of polynomials")]
    NotPolynomial { operation: &'static str },
    #[error("the two series are in different bases or on different intervals; convert one of them first")]
    DifferentBases,
    #[error("at least one {what} is needed")]
    Empty { what: &'static str },
    #[error("{given} values were given for {needed} nodes")]
    SizeMismatch { needed: usize, given: usize },
    #[error("{what} {index} is infinite or NaN")]
    NotFiniteEntry { what: &'static str, index: usize },
    #[error("the function is infinite or NaN at x = {x}")]
    NotFinite { x: f64 },
    #[error("the node {x} occurs twice")]
    RepeatedNode { x: f64 },
    #[error("the function is not resolved at degree {degree}; split the interval where it is not smooth")]
    Unresolved { degree: usize },
    #[error("the series is zero to rounding on [{lower}, {upper}], so its roots there are not determined")]
    RootsNotIsolated { lower: f64, upper: f64 },
    #[error("degree {degree} is above the limit of {limit} for this operation")]
    DegreeTooLarge { degree: usize, limit: usize },
    #[error("the degree cannot be raised from {from} to {to}")]
    DegreeNotRaised { from: usize, to: usize },
    #[error(transparent)]
    Linalg(#[from] LinalgError),
}

pub(crate) fn check_degree(degree: usize, limit: usize) -> Result<(), PolyError> {
    if degree > limit { Err(PolyError::DegreeTooLarge { degree, limit }) } else { Ok(()) }
}

/// Refuses a list that is empty or holds something not finite.
pub(crate) fn check_entries<S: polyspec_scalar::Number>(
    what: &'static str,
    entries: &[S],
) -> Result<(), PolyError> {
    match entries.iter().position(|entry| !entry.is_finite()) {
        Some(index) => Err(PolyError::NotFiniteEntry { what, index }),
        None if entries.is_empty() => Err(PolyError::Empty { what }),
        None => Ok(()),
    }
}
