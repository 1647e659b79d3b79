//! Choosing the degree of a Chebyshev series.

use polyspec_scalar::{Real, Scalar};

use crate::basis::{largest, sample};
use crate::transform::{chebyshev_coefficients, chebyshev_extrema};
use crate::{Basis, Interval, Jacobi, PolyError};

const FIRST_DEGREE: usize = 64;
/// Points of [-1, 1], in thousandths, that lie on none of the grids and so expose aliasing.
const PROBES: [i64; 5] = [-937, -358, 113, 593, 829];
/// Rounding noise is accepted up to this many epsilons, beyond what the rounding of x explains.
const NOISE_CEILING: i64 = 1 << 12;

pub(crate) fn fit<T: Real, S: Scalar<Real = T>>(
    interval: Interval<T>,
    f: &dyn Fn(T) -> S,
) -> Result<Vec<S>, PolyError> {
    let last_degree = if T::DIGITS <= 32 { 1 << 16 } else { 1 << 13 };
    let basis = Jacobi::chebyshev().on(interval);
    let probes = PROBES.map(|t| interval.from_reference(T::from_ratio(t, 1000)));
    let probed = sample(&probes, f)?;
    let mut values = sample(&chebyshev_extrema(interval, FIRST_DEGREE + 1), f)?;
    loop {
        let degree = values.len() - 1;
        let mut coefficients = chebyshev_coefficients(&values);
        // Far from the origin, the rounding of x alone makes the samples noisy.
        let offset = interval.center().abs() / interval.radius();
        let rounding = T::epsilon() * largest(&values);
        if let Some((length, noise)) = plateau(&coefficients, rounding, T::from_int(NOISE_CEILING) + offset) {
            coefficients.truncate(length);
            let allowed = noise * T::from_usize(4 * degree);
            if probes.iter().zip(&probed).all(|(&x, &y)| (basis.sum(&coefficients, x) - y).abs() <= allowed) {
                return Ok(coefficients);
            }
        }
        if degree >= last_degree {
            return Err(PolyError::Unresolved { degree });
        }
        let new_points: Vec<T> =
            chebyshev_extrema(interval, 2 * degree + 1).into_iter().skip(1).step_by(2).collect();
        let new_values = sample(&new_points, f)?;
        values =
            (0..=2 * degree).map(|j| if j % 2 == 0 { values[j / 2] } else { new_values[j / 2] }).collect();
    }
}

/// The number of coefficients above the noise, and the level of the noise, if they have sunk into it.
///
/// They have if the last eighth is below `rounding`, or if it is within `ceiling` times that and the whole second
/// half is flat. Algebraic decay by k⁻² or faster falls by more than the factor 3 allowed. The idea of looking for a
/// plateau is from Aurentz and Trefethen, "Chopping a Chebyshev series" (2017).
fn plateau<T: Real, S: Scalar<Real = T>>(coefficients: &[S], rounding: T, ceiling: T) -> Option<(usize, T)> {
    let count = coefficients.len();
    let (second_half, tail) =
        (largest(&coefficients[count / 2..]), largest(&coefficients[count - count / 8..]));
    let noise = if tail <= rounding.ldexp(-1) {
        rounding.ldexp(-2).max(tail.ldexp(1))
    } else if tail <= rounding * ceiling && second_half <= T::from_int(3) * tail {
        second_half
    } else {
        return None;
    };
    Some((coefficients.iter().rposition(|c| c.abs_sum() > noise).map_or(1, |last| last + 1), noise))
}
