//! What the methods on tensor grids share: their axes, and the solution of their dense equations.

use ndarray::{Array2, ArrayView1};
use polyspec_linalg::{Lu, Solve};
use polyspec_polys::{Barycentric, Interval, Jacobi, tabulate};
use polyspec_quad::{gauss_normalized, lobatto};
use polyspec_scalar::Real;

use crate::SolveError;
use crate::newton::{Equations, Newton, Root, rounding_responses};

/// A solution is refused if rounding alone moves it by more than this part of its size.
const MOST_ROUNDING: f64 = 1e-3;
const MOST_DEGREE: usize = 256;
/// The most unknowns that [`refine`] is given: their matrix and its factors take 400 MB.
pub(crate) const MOST_REFINED: usize = 5000;

pub(crate) fn check_range(name: &str, value: usize, least: usize, most: usize) -> Result<(), SolveError> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    Err(SolveError::InvalidOption(format!("{name} must be from {least} to {most}, not {value}")))
}

/// The most unknowns whose dense system is solved in the type `T` within about a minute.
pub(crate) fn dense_limit<T: Real>() -> usize {
    if T::DIGITS <= 32 { 2600 } else { 700 }
}

/// A value of one of the user's functions, unless it is infinite or undefined.
pub(crate) fn finite<N: polyspec_scalar::Number>(
    what: &str,
    value: N,
    point: &[N::Real],
) -> Result<N, SolveError> {
    if value.is_finite() {
        return Ok(value);
    }
    let point: Vec<String> = point.iter().map(|x| crate::error::short(x.to_f64())).collect();
    Err(crate::ProblemError::invalid(format!("{what} is infinite or undefined at ({})", point.join(", ")))
        .into())
}

pub(crate) fn largest<'a, T: Real>(values: impl IntoIterator<Item = &'a T>) -> T {
    values.into_iter().fold(T::zero(), |most, value| most.max(value.abs()))
}

/// Jacobi collocation in space and time at once, after Bhrawy, Mallawi and Abdelkawy (Adv. Difference Equ., 2016).
///
/// The solution is one polynomial. The equations hold at the interior Lobatto nodes in space and at Gauss nodes in
/// time. For a smooth solution the error falls faster than any power of the degree. Newton's method factors one dense
/// system for all the nodes, in `f64` whatever the working type.
#[derive(Clone, Debug)]
pub struct SpaceTimeCollocation<T> {
    degree: usize,
    time_degree: usize,
    family: Jacobi<T>,
    time_family: Jacobi<T>,
    by_quadrature: bool,
}

impl<T: Real> SpaceTimeCollocation<T> {
    /// This degree in every variable, with Legendre's nodes.
    pub fn new(degree: usize) -> Self {
        let family = Jacobi::legendre();
        Self { degree, time_degree: degree, family, time_family: family, by_quadrature: false }
    }

    /// Uses another degree in time.
    #[must_use]
    pub fn time_degree(self, time_degree: usize) -> Self {
        Self { time_degree, ..self }
    }

    /// Uses the Lobatto nodes of one family in space, and the zeros of another in time.
    #[must_use]
    pub fn families(self, family: Jacobi<T>, time_family: Jacobi<T>) -> Self {
        Self { family, time_family, ..self }
    }

    /// Differentiates the series whose coefficients the Lobatto rule gives, and not the interpolant.
    ///
    /// That multiplies the last coefficient by 2 + (α + β + 1)/N, and costs one or two digits.
    #[must_use]
    pub fn coefficients_by_quadrature(self) -> Self {
        Self { by_quadrature: true, ..self }
    }

    /// The nodes, and the matrices of the derivatives there through `order`.
    pub(crate) fn space_axis(
        &self,
        side: Interval<T>,
        order: usize,
    ) -> Result<(Vec<T>, Vec<Array2<T>>), SolveError> {
        check_range("the degree", self.degree, order.max(2), MOST_DEGREE)?;
        let (family, degree) = (self.family.on(side), self.degree);
        let nodes = lobatto(&family, degree + 1)?.into_parts().0;
        let mut transform = Lu::new(&tabulate(&family, degree, &nodes, 0))?.inverse()?;
        if self.by_quadrature {
            let factor = T::from_int(2) + (family.alpha() + family.beta() + T::one()) / T::from_usize(degree);
            transform.row_mut(degree).mapv_inplace(|entry| entry * factor);
        }
        let matrices = (0..=order).map(|k| tabulate(&family, degree, &nodes, k).dot(&transform)).collect();
        Ok((nodes, matrices))
    }

    /// The start of the span and the nodes after it, and the matrix of the derivative there.
    pub(crate) fn time_axis(&self, span: Interval<T>) -> Result<(Vec<T>, Array2<T>), SolveError> {
        check_range("the degree in time", self.time_degree, 1, MOST_DEGREE)?;
        let nodes =
            [&[span.lower()], gauss_normalized(&self.time_family.on(span), self.time_degree)?.nodes()]
                .concat();
        Ok((nodes.clone(), Barycentric::new(nodes)?.differentiation_matrix(1)?))
    }
}

fn singular(digits: u32) -> SolveError {
    SolveError::IllPosed(format!(
        "the discrete equations are singular to {digits} digits: the problem may have no solution, or many, or one \
         that grows too fast"
    ))
}

/// The solution of Ax = b, unless it is mostly rounding error.
pub(crate) fn solve_checked<T: Real>(matrix: &Array2<T>, load: &[T]) -> Result<Vec<T>, SolveError> {
    let factors = Lu::new(matrix)?;
    let x = factors.solve(load)?;
    let probe = if x.iter().all(|entry| entry.is_zero()) { vec![T::one(); x.len()] } else { x.clone() };
    let moved = largest(rounding_responses(matrix, &factors, &probe)?.iter().flatten());
    if moved <= T::from_f64(MOST_ROUNDING) * largest(&probe) { Ok(x) } else { Err(singular(T::DIGITS)) }
}

/// Gives F(x), and adds its Jacobian to the matrix if there is one.
pub(crate) type Residuals<'f, T> = dyn Fn(&[T], Option<&mut Array2<f64>>) -> Result<Vec<T>, SolveError> + 'f;

/// Newton's method with residuals in `T` and factors in `f64`, which reaches the precision of `T` at far less cost.
pub(crate) fn refine<T: Real>(f: &Residuals<'_, T>, start: Vec<T>) -> Result<Root<T>, SolveError> {
    let newton = Newton::new(T::epsilon().ldexp(6) * largest(&start).min(T::one()));
    let mut equations = Refinement { f, factors: None };
    let root =
        newton.keep_factors(true).max_steps(100 + T::DIGITS as usize).iterate(&mut equations, start)?;
    let moved = equations.rounding(&root.x)? / T::epsilon() * T::from_f64(f64::EPSILON);
    if moved <= T::from_f64(MOST_ROUNDING) * largest(&root.x) { Ok(root) } else { Err(singular(f64::DIGITS)) }
}

struct Refinement<'a, 'f, T> {
    f: &'a Residuals<'f, T>,
    factors: Option<Equilibrated>,
}

/// The Jacobian with its rows scaled, the scales, and the factors.
type Equilibrated = (Array2<f64>, Vec<f64>, Lu<f64>);

fn equilibrated(mut matrix: Array2<f64>) -> Result<Equilibrated, SolveError> {
    let scale = |row: ArrayView1<f64>| largest(row).max(f64::MIN_POSITIVE).recip();
    let scales: Vec<f64> = matrix.outer_iter().map(scale).collect();
    matrix.outer_iter_mut().zip(&scales).for_each(|(mut row, &scale)| row *= scale);
    let factors = Lu::new(&matrix)?;
    Ok((matrix, scales, factors))
}

impl<T: Real> Equations<T> for Refinement<'_, '_, T> {
    fn step(&mut self, x: &[T], refresh: bool, step: &mut [T]) -> Result<(), SolveError> {
        let mut jacobian = refresh.then(|| Array2::zeros((x.len(), x.len())));
        let residuals = (self.f)(x, jacobian.as_mut())?;
        if let Some(jacobian) = jacobian {
            self.factors = Some(equilibrated(jacobian)?);
        }
        let (_, scales, factors) = self.factors.as_ref().ok_or(SolveError::Singular)?;
        // The residuals of a wide type fall below the range of f64.
        let shift = largest(&residuals).exponent();
        let load: Vec<f64> =
            residuals.iter().zip(scales).map(|(r, scale)| -r.ldexp(-shift).to_f64() * scale).collect();
        step.iter_mut()
            .zip(factors.solve(&load)?)
            .for_each(|(step, entry)| *step = T::from_f64(entry).ldexp(shift));
        Ok(())
    }

    fn size(&self, step: &[T]) -> T {
        largest(step)
    }

    fn rounding(&mut self, x: &[T]) -> Result<T, SolveError> {
        let (jacobian, _, factors) = self.factors.as_ref().ok_or(SolveError::Singular)?;
        let x: Vec<f64> = x.iter().map(|entry| entry.to_f64()).collect();
        let moved = largest(rounding_responses(jacobian, factors, &x)?.iter().flatten());
        Ok(T::from_f64(16.0 * moved / f64::EPSILON) * T::epsilon())
    }
}
