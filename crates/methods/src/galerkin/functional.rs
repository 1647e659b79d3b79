//! The left side of a linear condition.

use polyspec_polys::{Basis, Interval};
use polyspec_scalar::Real;

/// A sum of multiples of derivatives at points, such as u′(1) + 2u(1).
#[derive(Clone, Debug, PartialEq)]
pub struct Functional<T> {
    pub(crate) terms: Vec<Term<T>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Term<T> {
    pub(crate) factor: T,
    pub(crate) order: usize,
    pub(crate) point: T,
}

impl<T: Real> Functional<T> {
    /// The derivative of an order at a point; order 0 is the value.
    pub fn derivative(order: usize, point: T) -> Self {
        Self { terms: vec![Term { factor: T::one(), order, point }] }
    }

    /// Adds `factor` times the derivative of an order at a point.
    #[must_use]
    pub fn plus(mut self, factor: T, order: usize, point: T) -> Self {
        self.terms.push(Term { factor, order, point });
        self
    }

    /// The same functional of the function reflected in the middle of the interval.
    #[must_use]
    pub fn mirrored(&self, interval: Interval<T>) -> Self {
        let (lower, upper) = (interval.lower(), interval.upper());
        let mirror = |&Term { factor, order, point }: &Term<T>| Term {
            factor: if order % 2 == 0 { factor } else { -factor },
            order,
            point: if point == lower { upper } else { lower + (upper - point) },
        };
        Self { terms: self.terms.iter().map(mirror).collect() }
    }

    /// Its value for each function of the basis of a degree. Sums that cancel to rounding are exactly zero.
    pub fn of_basis(&self, basis: &dyn Basis<Real = T>, degree: usize) -> Vec<T> {
        let mut values = vec![T::zero(); degree + 1];
        let (mut sums, mut sizes) = (values.clone(), values.clone());
        for term in &self.terms {
            basis.values(term.point, term.order, &mut values);
            for ((sum, size), &value) in sums.iter_mut().zip(&mut sizes).zip(&values) {
                *sum += term.factor * value;
                *size += (term.factor * value).abs();
            }
        }
        let noise = T::epsilon().ldexp(3);
        sums.iter()
            .zip(sizes)
            .map(|(&sum, size)| if sum.abs() < noise * size { T::zero() } else { sum })
            .collect()
    }
}

/// How many conditions each end has, lower first, if they fix consecutive derivatives from order 0 and nothing else.
pub(crate) fn clamping<T: Real>(conditions: &[Functional<T>], interval: Interval<T>) -> Option<[usize; 2]> {
    let mut counts = [0; 2];
    for term in conditions.iter().flat_map(|condition| &condition.terms) {
        let end = [interval.lower(), interval.upper()].iter().position(|&end| end == term.point)?;
        counts[end] = counts[end].max(term.order + 1);
    }
    (counts[0] + counts[1] == conditions.len()).then_some(counts)
}
