//! Checks a recurrence against its weight.
//!
//! A Gauss rule would prove nothing, since it is made from the recurrence. The integrals are taken with the double
//! exponential rules of Takahasi and Mori, which know only the weight and cope with singular ends.

use polyspec_scalar::Real;

use super::{Law, ROUNDING, Violation};
use crate::{Basis, Domain, Family, tabulate};

const DEGREE: usize = 8;
/// The trapezoidal rule has this many steps to the unit, out to ±4.
const STEPS: i64 = 64;

pub(super) fn check<T: Real>(
    basis: &dyn Basis<Real = T>,
    family: &dyn Family<Real = T>,
) -> Result<(), Violation> {
    let Some(mass) = family.mass() else { return Ok(()) };
    let (lower, upper) = family.support().ends();
    let (mut indices, mut points, mut densities) = (Vec::new(), Vec::new(), Vec::new());
    for index in -4 * STEPS..=4 * STEPS {
        let (x, stretch) = substitution(family.support(), T::from_ratio(index, STEPS));
        let density = if lower < x && x < upper { family.weight(x) * stretch } else { T::zero() };
        if density != T::zero() {
            indices.push(index);
            points.push(x);
            densities.push(density);
        }
    }
    let values = tabulate(basis, DEGREE, &points, 0);
    // The integral of w φⱼ φₖ and its error: the change from half as many steps, and the tails left out.
    let integral = |j: usize, k: usize| {
        let terms: Vec<T> =
            densities.iter().enumerate().map(|(i, &d)| d * values[[i, j]] * values[[i, k]]).collect();
        let change: T =
            terms.iter().zip(&indices).map(|(&term, index)| if index % 2 == 0 { term } else { -term }).sum();
        let tails: T = terms.first().into_iter().chain(terms.last()).map(|term| term.abs()).sum();
        let step = T::from_ratio(1, STEPS);
        (terms.into_iter().sum::<T>() * step, (change.abs() * step + tails) * T::from_int(4))
    };
    let rounding = T::epsilon() * T::from_int(ROUNDING);
    let violation = |law, degree, detail| Err(Violation { law, degree, x: None, bits: T::BITS, detail });

    let (total, error) = integral(0, 0);
    if !((total - mass).abs() <= error + rounding * mass) {
        let detail =
            format!("the weight integrates to {total:.6e}, which is {:.1e} from `mass`", total - mass);
        return violation(Law::Mass, 0, detail);
    }
    let norms: Vec<T> = (0..=DEGREE).map(|k| integral(k, k).0.sqrt()).collect();
    for (k, j) in (1..=DEGREE).flat_map(|k| (0..k).map(move |j| (k, j))) {
        let ((product, error), size) = (integral(j, k), norms[j] * norms[k]);
        if !(product.abs() <= error + rounding * size) {
            let detail =
                format!("its inner product with degree {j} is {:.1e} of their norms", product / size);
            return violation(Law::Orthogonality, k, detail);
        }
    }
    Ok(())
}

/// x(s) and dx/ds.
fn substitution<T: Real>(domain: Domain<T>, s: T) -> (T, T) {
    let (inner, slope) = (T::pi().ldexp(-1) * s.sinh(), T::pi().ldexp(-1) * s.cosh());
    match domain {
        Domain::Bounded(interval) => {
            (interval.from_reference(inner.tanh()), interval.radius() * slope / inner.cosh().square())
        }
        Domain::HalfLine(lower) => (lower + inner.exp(), slope * inner.exp()),
        Domain::Line => (inner.sinh(), slope * inner.cosh()),
    }
}
