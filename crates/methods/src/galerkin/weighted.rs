//! Jacobi polynomials times a factor that vanishes at the ends.

use ndarray::Array2;
use polyspec_polys::operators::{self, JacobiOperator};
use polyspec_polys::{Basis, End, Interval, Jacobi};
use polyspec_scalar::Real;

use crate::SolveError;
use crate::model::limits;

/// The functions ψₖ = (x - a)^p (b - x)^q Pₖ, with Pₖ from any Jacobi family on [a, b].
///
/// Their derivatives below order p vanish at a, and those below order q at b.
///
/// ```
/// use polyspec_methods::galerkin::WeightedBasis;
/// use polyspec_polys::Jacobi;
///
/// let basis = WeightedBasis::new(Jacobi::<f64>::legendre(), 3, 2)?;
/// assert_eq!(basis.derivative_matrix(4)?[(2, 1)], 10.5);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WeightedBasis<T> {
    family: Jacobi<T>,
    /// p and q.
    zeros: [usize; 2],
}

impl<T: Real> WeightedBasis<T> {
    /// The family, with zeros of order p = `lower` and q = `upper` at the ends of its interval.
    ///
    /// # Errors
    /// If an order is past the [limit](crate::limits) for derivatives.
    pub fn new(family: Jacobi<T>, lower: usize, upper: usize) -> Result<Self, SolveError> {
        if lower.max(upper) > limits::ORDER {
            return Err(SolveError::InvalidOption(format!(
                "the order of a zero is limited to {}",
                limits::ORDER
            )));
        }
        Ok(Self { family, zeros: [lower, upper] })
    }

    /// The generalized Jacobi polynomials, whose family has α = q and β = p. Their derivatives are banded.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn generalized(interval: Interval<T>, lower: usize, upper: usize) -> Result<Self, SolveError> {
        Self::new(Jacobi::new(T::from_usize(upper), T::from_usize(lower))?.on(interval), lower, upper)
    }

    /// ψₖ(x) for k < `count`.
    pub fn values(&self, x: T, count: usize) -> Vec<T> {
        self.family_times(x, count, self.factor(x, self.zeros))
    }

    /// The operational matrix H of Ψ′ = HΨ + η, for the column Ψ of the first `count` functions.
    ///
    /// It is strictly lower triangular, and costs O(count²). With (p, q) = (2, 2) and the family (2, 2) it is that of
    /// Abd-Elhameed, Ahmed and Youssri (2016) but for scaling; with (3, 2) and Legendre's, the matrix of harmonic
    /// numbers of Youssri and Abd-Elhameed.
    ///
    /// # Errors
    /// If `count` is beyond [`MAX_DENSE_DEGREE`](polyspec_polys::MAX_DENSE_DEGREE).
    pub fn derivative_matrix(&self, count: usize) -> Result<Array2<T>, SolveError> {
        let mut matrix = operators::derivative(&self.family, count)?.transpose().to_dense();
        let times_x = operators::times_x(&self.family, count);
        for (end, zeros) in self.ends().into_iter().zip(self.zeros) {
            // The factor's derivative adds (Pₖ(x) - Pₖ(end))/(x - end), which is divided out from the top.
            for k in 1..count {
                let (mut above, mut current) = (T::zero(), T::from_usize(zeros) / times_x.get(k, k - 1));
                for j in (0..k).rev() {
                    matrix[(k, j)] += current;
                    if j > 0 {
                        let known = (times_x.get(j, j) - end) * current + times_x.get(j, j + 1) * above;
                        (above, current) = (current, -known / times_x.get(j, j - 1));
                    }
                }
            }
        }
        Ok(matrix)
    }

    /// η(x) of [`derivative_matrix`](Self::derivative_matrix): the part of Ψ′ that lacks a zero at an end.
    pub fn derivative_remainder(&self, x: T, count: usize) -> Vec<T> {
        let ([a, b], [p, q]) = (self.ends(), self.zeros);
        let lower = self.family_times(a, count, T::from_usize(p) * self.factor(x, [p.saturating_sub(1), q]));
        let upper = self.family_times(b, count, T::from_usize(q) * self.factor(x, [p, q.saturating_sub(1)]));
        lower.into_iter().zip(upper).map(|(lower, upper)| lower - upper).collect()
    }

    /// The first `count` functions in the family (α - q, β - p), as a matrix of p + q + 1 diagonals.
    ///
    /// # Errors
    /// If those parameters give no basis.
    pub fn expansion(&self, count: usize) -> Result<JacobiOperator<T>, SolveError> {
        times_distances(JacobiOperator::identity(self.family, count)?, self.zeros)
    }

    /// A derivative of the first `count` [generalized](Self::generalized) Jacobi polynomials, in the family
    /// (α, β) = (p, q) of their duals. Order d has 2(p + q - d) + 1 diagonals.
    ///
    /// # Errors
    /// For any other family, or an order above p + q.
    pub fn banded_derivative(&self, order: usize, count: usize) -> Result<JacobiOperator<T>, SolveError> {
        let (interval, [p, q]) = (self.family.interval(), self.zeros);
        if *self != Self::generalized(interval, p, q)? || order > p + q {
            return Err(SolveError::InvalidOption(format!(
                "a derivative is banded only for generalized Jacobi polynomials, up to order {}",
                p + q
            )));
        }
        let (mut operator, mut zeros) = (JacobiOperator::identity(self.family, count)?, self.zeros);
        for _ in 0..order {
            operator = match zeros {
                [0, 0] => operator.derivative(),
                [_, 0] => operator.derivative_weighted_at(End::Lower),
                [0, _] => operator.derivative_weighted_at(End::Upper),
                _ => operator.weighted_derivative(),
            }?;
            zeros = zeros.map(|order| order.saturating_sub(1));
        }
        Ok(times_distances(operator, zeros)?.raise_to(Self::generalized(interval, q, p)?.family)?)
    }

    /// The polynomials Pₖ.
    pub fn family(&self) -> Jacobi<T> {
        self.family
    }

    fn ends(&self) -> [T; 2] {
        [self.family.interval().lower(), self.family.interval().upper()]
    }

    fn factor(&self, x: T, [p, q]: [usize; 2]) -> T {
        let [a, b] = self.ends();
        (x - a).powi(p as i32) * (b - x).powi(q as i32)
    }

    fn family_times(&self, x: T, count: usize, factor: T) -> Vec<T> {
        let mut values = vec![T::zero(); count];
        self.family.values(x, 0, &mut values);
        values.into_iter().map(|value| value * factor).collect()
    }
}

fn times_distances<T: Real>(
    mut operator: JacobiOperator<T>,
    zeros: [usize; 2],
) -> Result<JacobiOperator<T>, SolveError> {
    for round in 0..zeros[0].max(zeros[1]) {
        for (end, _) in [End::Lower, End::Upper].into_iter().zip(zeros).filter(|&(_, order)| round < order) {
            operator = operator.times_distance(end)?;
        }
    }
    Ok(operator)
}
