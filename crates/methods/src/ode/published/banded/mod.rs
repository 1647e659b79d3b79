//! Petrov-Galerkin methods whose matrices are banded.

mod assemble;
mod factors;

pub use factors::BandedFactors;

use polyspec_polys::{Jacobi, Series};
use polyspec_quad::Rule;
use polyspec_scalar::Real;

use super::{
    NamedMethod, check_degree, linear, orthogonal_jacobi, require_differential, unsupported, with_system,
};
use crate::SolveError;
use crate::form::Slot;
use crate::galerkin::{Functional, check_band};
use crate::ode::{Method, OdeProblem, Solution, System};

const MOST_DEGREE: usize = 1 << 22;
/// The highest degree of the series of a coefficient.
const MOST_COEFFICIENT_DEGREE: usize = 512;
/// The most multiplications, about N d² for coefficients of degree d, weighted by the size of a number squared.
const MOST_WORK: usize = 1 << 39;

/// Solves one linear equation of any order m in a Jacobi basis that has the conditions built in.
///
/// The coefficients may be any smooth functions; each is replaced by its Chebyshev series to full precision. If the
/// longest has degree d, the matrix has O(m + d) diagonals and degree N costs O((m + d)² N). The error falls faster
/// than any power of N for a smooth solution. The right side costs O(N log N) in Chebyshev's first kind; in other
/// families add the square of the degree that resolves it.
///
/// ```
/// use polyspec_methods::{OdeProblem, Solution, ode::PetrovGalerkin};
///
/// let problem = OdeProblem::scalar((0, 1), |_, u| u.diff(2) + u, |u| [u.at(0), u.diff(1).at(1) - 1f64.cos()])?;
/// let sine: Solution<f64> = problem.solve_with(&PetrovGalerkin::chebyshev(1000))?;
/// assert!((sine.eval(0.5)? - 0.5f64.sin()).abs() < 1e-15);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct PetrovGalerkin<T> {
    degree: usize,
    family: Jacobi<T>,
    test: Test,
    load_rule: Option<Rule<T>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Test {
    /// The family (α + m, β + m).
    Raised,
    /// The duals of generalized Jacobi polynomials.
    Generalized,
    /// Functions that meet the conditions, or their mirror images, against the m-fold integral of the equation.
    Integrated { mirrored: bool },
}

/// Σ aₖ u⁽ᵏ⁾ = f, with its conditions.
struct Linear<T: Real> {
    coefficients: Vec<Series<Jacobi<T>>>,
    right_side: Series<Jacobi<T>>,
    conditions: Vec<Functional<T>>,
    data: Vec<T>,
}

impl<T: Real> PetrovGalerkin<T> {
    /// Chebyshev polynomials, tested against ultraspherical ones. It takes any linear conditions on point values.
    pub fn chebyshev(degree: usize) -> Self {
        Self { degree, family: Jacobi::chebyshev(), test: Test::Raised, load_rule: None }
    }

    /// The family (α, β), tested against (α + m, β + m). It takes any linear conditions on point values.
    ///
    /// # Errors
    /// Unless α > -1 and β > -1.
    pub fn jacobi(degree: usize, alpha: T, beta: T) -> Result<Self, SolveError> {
        let (method, family) = (Self::chebyshev(degree), orthogonal_jacobi(alpha, beta)?);
        let is_chebyshev = (alpha, beta) == (method.family.alpha(), method.family.beta());
        Ok(if is_chebyshev { method } else { Self { family, ..method } })
    }

    /// Generalized Jacobi polynomials, for conditions that fix consecutive derivatives from order 0 at the ends.
    ///
    /// The test functions meet the conditions with the ends swapped, and the weight is 1. So with as many at each end
    /// it is Galerkin's method (Doha and Abd-Elhameed, Abstr. Appl. Anal. 2012, 749370).
    pub fn generalized_jacobi(degree: usize) -> Self {
        Self { degree, family: Jacobi::legendre(), test: Test::Generalized, load_rule: None }
    }

    /// The dual method for the integrated form of an equation of odd order, with conditions at the ends.
    ///
    /// The equation is integrated m times, and tested under the weight of the family (α, β) with the combinations of
    /// its degrees m to N + m that meet the conditions with the ends swapped (Doha, Bhrawy and Hafez, Abstr. Appl.
    /// Anal. 2011, 947230). Chebyshev's third and fourth kinds are (-1/2, 1/2) and (1/2, -1/2).
    ///
    /// # Errors
    /// Unless α > -1 and β > -1.
    pub fn dual(degree: usize, alpha: T, beta: T) -> Result<Self, SolveError> {
        Ok(Self { test: Test::Integrated { mirrored: true }, ..Self::jacobi(degree, alpha, beta)? })
    }

    /// As [`dual`](Self::dual), but the test functions meet the conditions as they stand, and any order is taken.
    ///
    /// # Errors
    /// Unless α > -1 and β > -1.
    pub fn integrated(degree: usize, alpha: T, beta: T) -> Result<Self, SolveError> {
        Ok(Self { test: Test::Integrated { mirrored: false }, ..Self::jacobi(degree, alpha, beta)? })
    }

    /// Takes the load of an integrated form by this rule, for the family's weight on the problem's interval.
    /// By default the load is exact.
    #[must_use]
    pub fn load_rule(self, rule: Rule<T>) -> Self {
        Self { load_rule: Some(rule), ..self }
    }

    /// Factors the problem's operator and conditions, to solve them for many right sides.
    ///
    /// # Errors
    /// If the problem is outside the method's class, or singular at this precision.
    pub fn factor(&self, problem: &OdeProblem) -> Result<BandedFactors<T>, SolveError> {
        with_system(problem, |system| BandedFactors::new(self, system, &self.read(system)?))
    }

    fn name(&self) -> NamedMethod {
        match self.test {
            Test::Raised => NamedMethod::PetrovGalerkin,
            Test::Generalized => NamedMethod::GeneralizedJacobi,
            Test::Integrated { .. } => NamedMethod::DualPetrovGalerkin,
        }
    }

    fn read(&self, system: &System<'_, T>) -> Result<Linear<T>, SolveError> {
        let refusal = |reason: &str| unsupported(self.name(), system, reason);
        require_differential(self.name(), system)?;
        let (&[order @ (1..)], 0) = (system.orders(), system.form.parameters) else {
            return Err(refusal(
                "it is not one real differential equation with conditions on point values and no unknown constant",
            ));
        };
        if !system.form.is_linear() {
            return Err(refusal("it is nonlinear"));
        }
        check_degree(self.degree, order, MOST_DEGREE)?;
        check_band::<T>(self.degree, 8 * order)?;
        system.conditions(&|_| T::zero())?;
        let (conditions, data): (Vec<_>, _) = linear::conditions(system)
            .into_iter()
            .map(|condition| (condition.functional, condition.value))
            .unzip();
        if conditions.len() != order {
            return Err(SolveError::Singular);
        }
        let slots = &system.form.equations.slots;
        let sample = |x: &[T]| {
            let equation = system.equations(x, &|_, _| T::zero())?;
            let mut samples = vec![vec![T::zero()]; order + 1];
            for (k, &slot) in slots.iter().enumerate() {
                if let Slot::Derivative { order, .. } = slot {
                    let values = equation.derivatives.slice(ndarray::s![0, k, ..]);
                    let is_constant = values.iter().all(|&value| value == values[0]);
                    samples[order] = if is_constant { vec![values[0]] } else { values.to_vec() };
                }
            }
            samples.push(equation.values.iter().map(|&value| -value).collect());
            Ok(samples)
        };
        let mut coefficients =
            linear::expand(system.interval(), self.degree, &sample).map_err(|error| match error {
                SolveError::NotFinite { near }
                    if system.points.iter().any(|point| point.to_f64() == near) =>
                {
                    refusal(&format!(
                        "the equation is infinite or undefined at {}",
                        crate::error::short(near)
                    ))
                }
                other => other,
            })?;
        let right_side = coefficients.remove(order + 1);
        let longest = coefficients.iter().map(Series::degree).max().unwrap_or(0);
        if longest > MOST_COEFFICIENT_DEGREE {
            return Err(refusal(&format!(
                "a coefficient is too rough for a series of degree {MOST_COEFFICIENT_DEGREE}"
            )));
        }
        check_band::<T>(self.degree, 8 * (order + longest))?;
        let most_degree = MOST_WORK / ((longest + order) * size_of::<T>()).pow(2);
        check_degree(self.degree, order, most_degree)?;
        Ok(Linear { coefficients, right_side, conditions, data })
    }
}

impl<T: Real> Method<T> for PetrovGalerkin<T> {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        let linear = self.read(system)?;
        BandedFactors::new(self, system, &linear)?.solve_series(linear.right_side, &linear.data)
    }
}
