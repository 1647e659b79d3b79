//! A factored operator, and its solves.

use polyspec_linalg::{BandLu, BandMatrix, Solve};
use polyspec_polys::operators::{JacobiOperator, squared_norms};
use polyspec_polys::{Basis, Jacobi, Series};
use polyspec_quad::{Rule, moments};
use polyspec_scalar::Real;

use super::assemble;
use super::{Linear, PetrovGalerkin, Test};
use crate::SolveError;
use crate::galerkin::functional::clamping;
use crate::galerkin::{FittedBasis, Functional, WeightedBasis, guard, largest};
use crate::ode::published::{NamedMethod, linear};
use crate::ode::{Solution, System};

/// The lifting is sought among this many degrees for each condition.
const LIFTING_DEGREES: usize = 8;

/// The factors of a linear operator with its conditions, from [`PetrovGalerkin::factor`].
///
/// ```
/// use polyspec_methods::{OdeProblem, ode::PetrovGalerkin};
///
/// let string = OdeProblem::scalar((0, 1), |_, u| -u.diff(2), |u| [u.at(0), u.at(1)])?;
/// let factors = PetrovGalerkin::<f64>::chebyshev(40).factor(&string)?;
/// for k in [1.0, 2.0, 3.0] {
///     let u = factors.solve(&|x| k * k * (k * x).sin(), &[0.0, f64::sin(k)])?;
///     assert!((u.eval(0.5)? - (0.5 * k).sin()).abs() < 1e-14);
/// }
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct BandedFactors<T: Real> {
    /// The family of the solution.
    family: Jacobi<T>,
    /// The family in which the residual is expanded, unless its m-fold integral is, in that of the solution.
    residual_family: Option<Jacobi<T>>,
    coefficients: Vec<Series<Jacobi<T>>>,
    lifter: FittedBasis<T>,
    /// From the unknowns to coefficients in the family.
    trial: BandMatrix<T>,
    /// From the residual's coefficients to the equations, unless those are the first coefficients themselves.
    test: Option<BandMatrix<T>>,
    load_rule: Option<Rule<T>>,
    row_scales: Vec<T>,
    matrix: BandMatrix<T>,
    factors: BandLu<T>,
}

impl<T: Real> BandedFactors<T> {
    pub(super) fn new(
        method: &PetrovGalerkin<T>,
        system: &System<'_, T>,
        linear: &Linear<T>,
    ) -> Result<Self, SolveError> {
        let Linear { coefficients, conditions, .. } = linear;
        let (interval, degree, order) = (system.interval(), method.degree, conditions.len());
        let (family, count) = (method.family.on(interval), degree + 1 - order);
        let refusal = |reason: &str| SolveError::Unsupported {
            method: method.name().name(),
            reason: reason.into(),
            alternative: NamedMethod::PetrovGalerkin.name(),
        };
        let test = match method.test {
            Test::Integrated { mirrored } => {
                let mut terms = conditions.iter().flat_map(|condition| &condition.terms);
                if mirrored && order % 2 == 0 {
                    return Err(refusal("its order is even"));
                } else if terms.any(|term| term.point != interval.lower() && term.point != interval.upper()) {
                    return Err(refusal("a condition is inside the interval"));
                }
                let met = |condition: &Functional<T>| {
                    if mirrored { condition.mirrored(interval) } else { condition.clone() }
                };
                let stencil = assemble::stencil(
                    family,
                    (order, degree),
                    &conditions.iter().map(met).collect::<Vec<_>>(),
                )?;
                let norms = squared_norms(&family, degree + order + 1)?.split_off(order);
                Some(stencil.transpose().product(&BandMatrix::from_diagonal(&norms))?)
            }
            _ if method.load_rule.is_some() => {
                return Err(SolveError::InvalidOption(
                    "only an integrated form takes a rule for its load".into(),
                ));
            }
            _ => None,
        };
        let lifter = FittedBasis::new(&family, degree.min(LIFTING_DEGREES * order), conditions)?;
        let (residual_family, trial, mut matrix) = if method.test == Test::Generalized {
            let [lower, upper] = clamping(conditions, interval).ok_or_else(|| {
                refusal("its conditions do not fix consecutive derivatives from order 0 at the ends")
            })?;
            let (basis, mut sum) = (WeightedBasis::generalized(interval, lower, upper)?, None);
            for (order, coefficient) in coefficients.iter().enumerate() {
                assemble::add_term(&mut sum, coefficient, &basis.banded_derivative(order, count)?)?;
            }
            let sum = sum.ok_or(SolveError::Singular)?;
            (
                Some(sum.target()),
                basis.expansion(count)?.into_matrix(),
                sum.matrix().block(0..count, 0..count),
            )
        } else {
            let trial = assemble::stencil(family, (0, degree), conditions)?;
            let matrix = match &test {
                Some(test) => {
                    test.product(&assemble::integrated(family, coefficients, &trial, degree + 1)?)?
                }
                None => assemble::integrated(family, coefficients, &trial, count)?,
            };
            (None, trial, matrix)
        };
        let scale_row = |i| {
            let scale = largest(matrix.row(i)).max(T::min_positive()).recip();
            matrix.row_mut(i).iter_mut().for_each(|entry| *entry *= scale);
            scale
        };
        let row_scales = (0..count).map(scale_row).collect();
        let factors = guard::factor(&matrix, &|unknowns| Ok(largest(&trial.apply(unknowns)?)))?;
        let (coefficients, load_rule) = (coefficients.clone(), method.load_rule.clone());
        Ok(Self {
            family,
            residual_family,
            coefficients,
            lifter,
            trial,
            test,
            load_rule,
            row_scales,
            matrix,
            factors,
        })
    }

    /// Solves Lu = f, with the conditions equal to `data` in the order in which they were stated.
    ///
    /// L and the conditions are the terms in u of the problem's statements, each taken as left side minus right.
    /// The problem's own right side and data play no part.
    ///
    /// # Errors
    /// If f is not finite on the closed interval, the data are not one for each condition, or the result would be
    /// mostly rounding error.
    pub fn solve(&self, f: &dyn Fn(T) -> T, data: &[T]) -> Result<Solution<T>, SolveError> {
        let finite =
            |&x: &T| Some(f(x)).filter(|y| y.is_finite()).ok_or(SolveError::NotFinite { near: x.to_f64() });
        let sample = |x: &[T]| Ok(vec![x.iter().map(finite).collect::<Result<_, _>>()?]);
        self.solve_series(
            linear::expand(self.family.interval(), self.trial.nrows() - 1, &sample)?.remove(0),
            data,
        )
    }

    /// The matrix of the equations, with each row scaled to a largest entry of 1.
    pub fn matrix(&self) -> &BandMatrix<T> {
        &self.matrix
    }

    pub(super) fn solve_series(
        &self,
        mut f: Series<Jacobi<T>>,
        data: &[T],
    ) -> Result<Solution<T>, SolveError> {
        let lifting = self.lifter.lifting(data)?;
        let mut derivative = Series::new(self.family, lifting.clone())?.convert(*f.basis())?;
        for coefficient in &self.coefficients {
            f = f.minus(&coefficient.times(&derivative)?)?;
            derivative = derivative.derivative();
        }
        let mut unknowns = self.load(f)?;
        self.factors.solve_in_place(&mut unknowns)?;
        let mut coefficients = self.trial.apply(&unknowns)?;
        coefficients.iter_mut().zip(lifting).for_each(|(sum, part)| *sum += part);
        let response = guard::rounding_response(&self.matrix, &self.factors, &unknowns)?;
        guard::check(largest(&self.trial.apply(&response)?), largest(&coefficients))?;
        let (interval, series) = (self.family.interval(), Series::new(self.family, coefficients)?);
        let mut solution =
            Solution::from_series(vec![interval.lower(), interval.upper()], vec![vec![series]], vec![]);
        solution.diagnostics.factorizations = 1;
        Ok(solution)
    }

    fn load(&self, f: Series<Jacobi<T>>) -> Result<Vec<T>, SolveError> {
        let f = if *f.basis() == self.family { f } else { f.convert(self.family)? };
        let mut load = match self.residual_family {
            Some(target) => {
                let raise = JacobiOperator::identity(self.family, f.degree() + 1)?.raise_to(target)?;
                raise.matrix().apply(f.coefficients())?
            }
            None => self.integrated(f)?,
        };
        if let Some(test) = &self.test {
            load.resize(test.ncols(), T::zero());
            load = test.apply(&load)?;
        }
        load.resize(self.row_scales.len(), T::zero());
        load.iter_mut().zip(&self.row_scales).for_each(|(entry, &scale)| *entry *= scale);
        Ok(load)
    }

    /// The coefficients of the m-fold integral of f from degree m on, exact or as the load's rule gives them.
    fn integrated(&self, f: Series<Jacobi<T>>) -> Result<Vec<T>, SolveError> {
        let order = self.coefficients.len() - 1;
        let mut integral =
            (0..order).try_fold(f.into_coefficients(), |series, _| self.family.antiderivative(&series))?;
        if let Some(rule) = &self.load_rule {
            let count = self.trial.nrows() + order;
            let products = moments(&self.family, count - 1, rule, |x| self.family.sum(&integral, x))?;
            integral = products
                .into_iter()
                .zip(squared_norms(&self.family, count)?)
                .map(|(product, norm)| product / norm)
                .collect();
        }
        Ok(integral.split_off(order))
    }
}
