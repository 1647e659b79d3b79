//! The linear parts of a problem, read off its formulas.

use polyspec_polys::transform::{chebyshev_coefficients, chebyshev_extrema};
use polyspec_polys::{Interval, Jacobi, Series};
use polyspec_scalar::Real;

use crate::SolveError;
use crate::form::{KNOWN_INPUTS, Slot};
use crate::galerkin::functional::Term;
use crate::galerkin::{Functional, largest};
use crate::ode::System;

/// A condition that is linear in one unknown function and holds nothing else.
pub(crate) struct Condition<T> {
    /// Its place among the problem's conditions.
    pub(crate) index: usize,
    pub(crate) unknown: usize,
    pub(crate) functional: Functional<T>,
    pub(crate) value: T,
}

/// Those of the problem's conditions that are a [`Condition`].
pub(crate) fn conditions<T: Real>(system: &System<'_, T>) -> Vec<Condition<T>> {
    let formulas = &system.form.conditions;
    let Ok(at_zero) = system.conditions(&|_| T::zero()) else { return vec![] };
    let read = |index: usize| {
        let (mut owner, mut terms) = (None, vec![]);
        for (input, slot) in formulas.slots_of(index) {
            let Slot::Derivative { unknown, order, point: Some(point), .. } = slot else { return None };
            if *owner.get_or_insert(unknown) != unknown {
                return None;
            }
            let factor = at_zero.derivatives[(index, input - KNOWN_INPUTS, 0)];
            terms.extend((!factor.is_zero()).then_some(Term { factor, order, point: system.points[point] }));
        }
        let value = -at_zero.values[(index, 0)];
        Some(Condition { index, unknown: owner?, functional: Functional { terms }, value })
    };
    (0..formulas.roots.len())
        .filter(|&i| system.form.graph[formulas.roots[i]].degree <= 1)
        .filter_map(read)
        .collect()
}

/// Functions are sampled at no fewer gaps than this.
const FEWEST_GAPS: usize = 32;
/// Doubling stops at four times the degree, or at this many gaps if that is more.
const LAST_GAPS: usize = 1024;
/// A tail that has stopped falling is rounding if it is within this many bits of the precision.
const PLATEAU_BITS: i32 = 12;

/// The values of some functions at the points. One value may stand for a constant.
pub(super) type Sampler<'a, T> = &'a dyn Fn(&[T]) -> Result<Vec<Vec<T>>, SolveError>;

/// Chebyshev series for functions, each cut where it reaches rounding.
///
/// The samples are at least as dense as a polynomial of the degree can resolve. A function that is still rough when
/// the doubling stops is interpolated.
pub(super) fn expand<T: Real>(
    interval: Interval<T>,
    degree: usize,
    sample: Sampler<'_, T>,
) -> Result<Vec<Series<Jacobi<T>>>, SolveError> {
    let mut gaps = fast_length::<T>(degree.max(FEWEST_GAPS));
    let mut last_tails = vec![];
    loop {
        let samples = sample(&chebyshev_extrema(interval, gaps + 1))?;
        last_tails.resize(samples.len(), T::infinity());
        let (mut series, mut is_resolved) = (vec![], true);
        for (values, last_tail) in samples.iter().zip(&mut last_tails) {
            let mut coefficients = vec![values[0]];
            if values.iter().any(|&value| value != values[0]) {
                coefficients = chebyshev_coefficients(values);
                let (noise, tail) =
                    (T::epsilon() * largest(values), largest(&coefficients[gaps - gaps / 4..]));
                let is_plateau = tail <= noise.ldexp(PLATEAU_BITS) && tail >= last_tail.ldexp(-3);
                if tail <= noise.ldexp(1) || is_plateau {
                    let level = noise.max(tail.ldexp(1));
                    coefficients
                        .truncate(coefficients.iter().rposition(|c| c.abs() > level).unwrap_or(0) + 1);
                } else {
                    is_resolved = false;
                }
                *last_tail = tail;
            }
            series.push(Series::new(Jacobi::chebyshev().on(interval), coefficients)?);
        }
        if is_resolved || gaps >= (4 * degree).max(LAST_GAPS) {
            return Ok(series);
        }
        gaps *= 2;
    }
}

/// The least length from `least` on at which the cosine transform is fast in this type.
fn fast_length<T: Real>(least: usize) -> usize {
    let odd_parts: &[usize] = if T::as_f64_slice(&[]).is_some() { &[1, 3, 5, 15, 25] } else { &[1] };
    odd_parts.iter().map(|&odd| odd * least.div_ceil(odd).next_power_of_two()).min().unwrap_or(least)
}
