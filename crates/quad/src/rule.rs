//! Nodes and weights as a value.

use polyspec_polys::Interval;
use polyspec_scalar::{Number, Real};

use crate::QuadError;

/// The most nodes of any rule: 2²⁶, which take a gigabyte in `f64`.
pub const MAX_NODES: usize = 1 << 26;

/// A quadrature rule Σ wᵢ f(xᵢ). The rules of this crate have their nodes ascending.
#[derive(Debug, Clone, PartialEq)]
pub struct Rule<T> {
    /// The nodes, then the weights. The C library keeps one large block for the next rule where it would hand two back
    /// to the system, and fresh pages take longer than the nodes on them.
    pub(crate) entries: Vec<T>,
}

impl<T: Real> Rule<T> {
    /// A rule of your own.
    ///
    /// # Errors
    /// Unless there are equally many nodes and weights, at least one, and all finite.
    pub fn new(nodes: Vec<T>, weights: Vec<T>) -> Result<Self, QuadError> {
        if nodes.is_empty()
            || nodes.len() != weights.len()
            || !nodes.iter().chain(&weights).all(|x| x.is_finite())
        {
            return Err(QuadError::MalformedRule);
        }
        Ok(Self::joined(nodes, weights))
    }

    pub(crate) fn joined(mut nodes: Vec<T>, weights: impl IntoIterator<Item = T>) -> Self {
        nodes.extend(weights);
        Self { entries: nodes }
    }

    /// The nodes xᵢ.
    pub fn nodes(&self) -> &[T] {
        &self.entries[..self.entries.len() / 2]
    }

    /// The weights wᵢ.
    pub fn weights(&self) -> &[T] {
        &self.entries[self.entries.len() / 2..]
    }

    /// The pairs (xᵢ, wᵢ).
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (T, T)> + ExactSizeIterator + '_ {
        self.nodes().iter().copied().zip(self.weights().iter().copied())
    }

    /// Gives up the nodes and the weights.
    pub fn into_parts(mut self) -> (Vec<T>, Vec<T>) {
        let weights = self.entries.split_off(self.entries.len() / 2);
        self.entries.shrink_to_fit();
        (self.entries, weights)
    }

    /// Σ wᵢ f(xᵢ) for a real, complex or dual f, summed so that the rounding error does not grow with the count.
    pub fn integrate<N: Number<Real = T>>(&self, mut f: impl FnMut(T) -> N) -> N {
        compensated_sum(self.iter().map(|(x, weight)| f(x).scale(weight)))
    }

    /// A rule for [-1, 1] carried to `interval` by the affine change of variable.
    ///
    /// A weight function moves along unscaled: it becomes w(t(x)).
    #[must_use]
    pub fn mapped_to(&self, interval: Interval<T>) -> Self {
        let radius = interval.radius();
        let nodes = self.nodes().iter().map(|&t| interval.from_reference(t));
        Self { entries: nodes.chain(self.weights().iter().map(|&weight| weight * radius)).collect() }
    }
}

/// Kahan's sum.
pub(crate) fn compensated_sum<N: Number>(terms: impl Iterator<Item = N>) -> N {
    let add = |(sum, excess): (N, N), term: N| {
        let corrected = term - excess;
        let next = sum + corrected;
        (next, if next.is_finite() { (next - sum) - corrected } else { N::zero() })
    };
    terms.fold((N::zero(), N::zero()), add).0
}

pub(crate) fn check_count(given: usize, least: usize, most: usize) -> Result<(), QuadError> {
    if (least..=most).contains(&given) { Ok(()) } else { Err(QuadError::NodeCount { given, least, most }) }
}
