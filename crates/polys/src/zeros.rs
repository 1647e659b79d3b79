//! The zeros and Christoffel numbers of any family, from its recurrence.

use polyspec_scalar::{Real, Scalar};

use crate::basis::sample;
use crate::error::check_degree;
use crate::family::{frame, steps, times_variable, variable};
use crate::{Family, PolyError};

const MAX_ZEROS: usize = 1 << 14;
/// Values are rescaled beyond 2 to this power, which keeps their squares within the range of `f64`.
const RESCALE_BEYOND: i32 = 200;

/// The zeros of φₙ, ascending, and their Christoffel numbers scaled to sum to 1: the normalized Gauss rule.
///
/// The eigenvalues of the Jacobi matrix (Golub and Welsch) are refined by Newton's method, and each weight is
/// 1/Σ pₖ² over the orthonormal polynomials, so tiny weights keep their relative accuracy until they underflow.
/// Near a finite end a weight loses up to n² epsilons to the rounding of its node. Costs O(n²).
///
/// # Errors
/// If the family has no positive, integrable weight, or n is above 16,384.
pub fn christoffel<T: Real>(family: &dyn Family<Real = T>, n: usize) -> Result<(Vec<T>, Vec<T>), PolyError> {
    check_degree(n, MAX_ZEROS)?;
    let matrix = JacobiMatrix::new(family, n)?;
    let (center, radius) = frame(family.support());
    let (mut nodes, mut weights) = (Vec::with_capacity(n), Vec::with_capacity(n));
    for guess in matrix.eigenvalues()? {
        let (t, weight) = matrix.refine(guess);
        nodes.push(center + radius * t);
        weights.push(weight);
    }
    // Were a zero found twice, or not converged, the weights would not add up.
    let defect = (weights.iter().copied().sum::<T>() - T::one()).abs();
    if n > 0 && !(nodes.is_sorted_by(|a, b| a < b) && defect <= T::epsilon() * T::from_usize(256 * n * n)) {
        return Err(PolyError::ClusteredZeros { degree: n });
    }
    Ok((nodes, weights))
}

/// The interpolant at the zeros, by discrete orthogonality.
pub(crate) fn interpolate<T: Real, S: Scalar<Real = T>>(
    family: &dyn Family<Real = T>,
    degree: usize,
    f: &dyn Fn(T) -> S,
) -> Result<Vec<S>, PolyError> {
    let (nodes, weights) = christoffel(family, degree.saturating_add(1))?;
    let steps = steps(family, degree + 2);
    let mut coefficients = vec![S::zero(); degree + 1];
    for ((&x, weight), value) in nodes.iter().zip(weights).zip(sample(&nodes, f)?) {
        // The recurrence of w φₖ/‖φₖ‖², which stays in range where φₖ and its norm do not.
        let t = variable(family.support(), x);
        let (mut previous, mut current) = (T::zero(), weight);
        for (k, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient += value.scale(current);
            let (step, next) = (steps[k], steps[k + 1]);
            let back = step.a / steps[k.saturating_sub(1)].a;
            let scaled = ((step.a * t + step.b) * current - back * previous) * next.a / (step.a * next.c);
            (previous, current) = (current, scaled);
        }
    }
    Ok(coefficients)
}

/// The symmetric tridiagonal matrix of multiplication by t among the orthonormal polynomials.
struct JacobiMatrix<T> {
    diagonal: Vec<T>,
    /// Entry k couples degrees k and k + 1. The last is 1, for it only scales pₙ.
    coupling: Vec<T>,
    inverse_coupling: Vec<T>,
}

impl<T: Real> JacobiMatrix<T> {
    fn new(family: &dyn Family<Real = T>, n: usize) -> Result<Self, PolyError> {
        family.mass().ok_or(PolyError::NotIntegrable)?;
        let shifts: Vec<_> = steps(family, n).into_iter().map(times_variable).collect();
        let mut coupling = vec![T::one(); n];
        for k in 0..n {
            let square = if k == 0 { T::one() } else { shifts[k][0] * shifts[k - 1][2] };
            if !(square > T::zero() && square.is_finite() && shifts[k][1].is_finite()) {
                return Err(PolyError::NotOrthogonal { degree: k });
            }
            coupling[k.saturating_sub(1)] = square.sqrt();
        }
        let inverse_coupling = coupling.iter().map(|entry| entry.recip()).collect();
        Ok(Self { diagonal: shifts.iter().map(|shift| shift[1]).collect(), coupling, inverse_coupling })
    }

    fn eigenvalues(&self) -> Result<Vec<T>, PolyError> {
        let Some((_, coupling)) = self.coupling.split_last() else { return Ok(Vec::new()) };
        // The shift keeps the digits of zeros that cluster away from the origin.
        let shift = self.diagonal[0];
        let diagonal: Vec<f64> = self.diagonal.iter().map(|&entry| (entry - shift).to_f64()).collect();
        let coupling: Vec<f64> = coupling.iter().map(|entry| entry.to_f64()).collect();
        let values = polyspec_linalg::tridiagonal_eigenvalues(&diagonal, &coupling)?;
        Ok(values.into_iter().map(|value| shift + T::from_f64(value)).collect())
    }

    /// The zero near `t`, and its weight.
    fn refine(&self, mut t: T) -> (T, T) {
        // Each step doubles the digits, from the 30 bits or more of the guess.
        for _ in 0..(T::BITS / 30).ilog2() + 1 {
            t -= self.newton_step_and_weight(t).0;
        }
        (t, self.newton_step_and_weight(t).1)
    }

    fn newton_step_and_weight(&self, t: T) -> (T, T) {
        let large = T::one().ldexp(RESCALE_BEYOND);
        let (mut value, mut slope) = ([T::zero(), T::one()], [T::zero(); 2]);
        let (mut squares, mut power, mut back) = (T::zero(), 0i32, T::zero());
        for k in 0..self.diagonal.len() {
            squares += value[1].square();
            let gap = t - self.diagonal[k];
            slope = [slope[1], (gap * slope[1] + value[1] - back * slope[0]) * self.inverse_coupling[k]];
            value = [value[1], (gap * value[1] - back * value[0]) * self.inverse_coupling[k]];
            back = self.coupling[k];
            if value[1].abs() > large {
                (value, slope) = (value.map(|v| v / large), slope.map(|v| v / large));
                squares = squares / large / large;
                power += 2 * RESCALE_BEYOND;
            }
        }
        (value[1] / slope[1], squares.recip().ldexp(-power))
    }
}
