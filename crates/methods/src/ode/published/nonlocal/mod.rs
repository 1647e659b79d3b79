//! Collocation and Galerkin methods for equations with integrals and Caputo derivatives.

mod equations;
mod space;
mod term;
mod weights;

use polyspec_polys::{ChebyshevKind, Interval, Jacobi, tabulate};
use polyspec_quad::{Rule, gauss_legendre, gauss_normalized};
use polyspec_scalar::Real;

use self::equations::Equations;
use self::space::Space;
use self::term::Rules;
use self::weights::unit_gauss;
use super::{NamedMethod, check_degree, dense_degree_limit, full_precision, highest_order};
use crate::SolveError;
use crate::newton::Root;
use crate::ode::{Method, Solution, System};

/// The tables of an integral take the cube of the degree in memory.
const MOST_DEGREE: usize = 128;
/// The default rule has this many nodes more than the degree, for the kernel.
const SPARE_NODES: usize = 24;
/// The default rule is refused for an integral that a finer one changes by more than this part.
const MOST_QUADRATURE_ERROR: f64 = 1e-6;

/// Collocation on equal pieces, for equations with Caputo derivatives and Volterra and Fredholm integrals.
///
/// It takes systems of any orders, linear or not, with any conditions. For degree N and highest order m, rounded up,
/// each piece has N + 1 - m nodes, and the derivatives below order m are continuous. The error falls faster than any
/// power of N for a smooth solution, but only as a power for one like x^0.6, which fractional equations often have.
/// Kernels must be smooth on each side of s = x. With K pieces a Newton step costs O(K³N³).
///
/// This is the method of Maleki, Hashim, Tavassoli Kajani and Abbasbandy (2012), and with
/// [`third_kind`](Self::third_kind) that of Laouar, Arar and Ben Makhlouf (Complexity, 2023).
///
/// ```
/// use polyspec_methods::{OdeProblem, Solution, ode::PiecewiseCollocation};
///
/// // Bagley and Torvik's equation, with the solution x².
/// let problem = OdeProblem::scalar(
///     (0, 5),
///     |x, u| u.diff(2) + u.caputo(1.5) + u - x * x - 2 - 4 * (x / u.model().pi()).sqrt(),
///     |u| [u.at(0), u.at(5) - 25],
/// )?;
/// let solution: Solution<f64> = problem.solve_with(&PiecewiseCollocation::new(6, 3))?;
/// assert!((solution.eval(2.0)? - 4.0).abs() < 1e-12);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct PiecewiseCollocation<T> {
    name: NamedMethod,
    degree: usize,
    pieces: usize,
    /// Its zeros are the default nodes.
    family: Jacobi<T>,
    nodes: Option<Vec<T>>,
    integral_rule: Option<Rule<T>>,
    caputo_rule: Option<Rule<T>>,
    accepted_residual: Option<T>,
}

impl<T: Real> PiecewiseCollocation<T> {
    /// Polynomials of a degree on equal pieces, with Gauss-Legendre nodes.
    pub fn new(degree: usize, pieces: usize) -> Self {
        let (name, family) = (NamedMethod::PiecewiseCollocation, Jacobi::legendre());
        Self {
            name,
            degree,
            pieces,
            family,
            nodes: None,
            integral_rule: None,
            caputo_rule: None,
            accepted_residual: None,
        }
    }

    /// One polynomial, with the zeros of a Chebyshev polynomial of the third kind as nodes.
    pub fn third_kind(degree: usize) -> Self {
        let family = Jacobi::chebyshev_of_kind(ChebyshevKind::Third);
        Self { name: NamedMethod::ThirdKindCollocation, family, ..Self::new(degree, 1) }
    }

    /// Collocates at these N + 1 - m ascending points of (-1, 1], carried to each piece.
    #[must_use]
    pub fn nodes(self, nodes: Vec<T>) -> Self {
        Self { nodes: Some(nodes), ..self }
    }

    /// Takes integrals by this rule for [-1, 1] on each piece, unchecked.
    ///
    /// The default is a Gauss rule on each side of s = x, checked against a finer one.
    #[must_use]
    pub fn integral_rule(self, rule: Rule<T>) -> Self {
        Self { integral_rule: Some(rule), ..self }
    }

    /// Takes Caputo derivatives by this rule for [-1, 1], after one integration by parts on the point's own piece.
    ///
    /// The kernel is singular, so the error of such a rule falls only as a power of its size. The default is exact.
    #[must_use]
    pub fn caputo_rule(self, rule: Rule<T>) -> Self {
        Self { caputo_rule: Some(rule), ..self }
    }

    /// If Newton's method fails, seeks the least residual instead, and accepts it if no entry is above `tolerance`.
    ///
    /// Near a fold the discrete equations can lack a real root although the problem has a solution.
    #[must_use]
    pub fn accept_residual(self, tolerance: T) -> Self {
        Self { accepted_residual: Some(tolerance), ..self }
    }
}

impl<T: Real> Method<T> for PiecewiseCollocation<T> {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        let space = checked_space(system, self.degree, self.pieces)?;
        let count = self.degree + 1 - highest_order(system);
        let nodes = match &self.nodes {
            Some(nodes) => nodes.clone(),
            None => gauss_normalized(&self.family, count)?.into_parts().0,
        };
        if nodes.len() != count
            || !nodes.is_sorted_by(|a, b| a < b)
            || !(nodes[0] > -T::one() && nodes[count - 1] <= T::one())
        {
            return Err(SolveError::InvalidOption(format!(
                "this degree and order need {count} ascending nodes in (-1, 1]"
            )));
        }
        let rules = rules(self.degree, self.integral_rule.as_ref(), self.caputo_rule.as_ref())?;
        let equations = Equations::new(system, &space, &nodes, None, &rules)?;
        let root = equations.solve().or_else(|error| {
            self.accepted_residual.map_or(Err(error), |most| equations.least_residual(most))
        })?;
        checked_solution(self.name, &equations, &space, &rules, &root)
    }
}

/// Galerkin's method in Legendre polynomials, for Fredholm integro-differential equations of any order.
///
/// For highest order m the residual is made orthogonal to the polynomials of degree N with an m-fold zero at the
/// lower end. It takes all that [`PiecewiseCollocation`] takes, with the same accuracy; a Newton step costs O(N³).
///
/// This is the method of Laouar, Arar and Ben Makhlouf (Math. Probl. Eng., 2022).
///
/// ```
/// use polyspec_methods::{OdeProblem, Solution, ode::FredholmGalerkin};
///
/// let problem = OdeProblem::scalar(
///     (0, 1),
///     |x, u| u.diff(1) - (1 + x) * x.exp() + x - u.model().integral(0, 1, |s| x * u.at(s)),
///     |u| [u.at(0)],
/// )?;
/// let solution: Solution<f64> = problem.solve_with(&FredholmGalerkin::new(14))?;
/// assert!((solution.eval(1.0)? - 1f64.exp()).abs() < 1e-12);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct FredholmGalerkin<T> {
    degree: usize,
    rule: Option<Rule<T>>,
    newton_steps: Option<u8>,
}

impl<T: Real> FredholmGalerkin<T> {
    /// Polynomials of a degree.
    pub fn new(degree: usize) -> Self {
        Self { degree, rule: None, newton_steps: None }
    }

    /// Takes the inner products and the integrals by this rule for [-1, 1], unchecked.
    #[must_use]
    pub fn rule(self, rule: Rule<T>) -> Self {
        Self { rule: Some(rule), ..self }
    }

    /// Returns the iterate after so many full Newton steps from the guess, whether or not it has converged.
    #[must_use]
    pub fn newton_steps(self, steps: u8) -> Self {
        Self { newton_steps: Some(steps), ..self }
    }
}

impl<T: Real> Method<T> for FredholmGalerkin<T> {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        let (space, order) = (checked_space(system, self.degree, 1)?, highest_order(system));
        let outer = self.rule.clone().map_or_else(|| gauss_legendre(self.degree + SPARE_NODES), Ok)?;
        let family = Jacobi::new(T::zero(), T::from_usize(order))?;
        let mut tests = tabulate(&family, self.degree - order, outer.nodes(), 0).reversed_axes();
        for (mut column, (t, weight)) in tests.columns_mut().into_iter().zip(outer.iter()) {
            let factor = weight * (T::one() + t).ldexp(-1).powi(order as i32);
            column.mapv_inplace(|entry| entry * factor);
        }
        let rules = rules(self.degree, self.rule.as_ref(), None)?;
        let equations = Equations::new(system, &space, outer.nodes(), Some(tests), &rules)?;
        let root =
            self.newton_steps.map_or_else(|| equations.solve(), |steps| equations.iterate(steps.into()))?;
        checked_solution(NamedMethod::FredholmGalerkin, &equations, &space, &rules, &root)
    }
}

fn checked_space<T: Real>(
    system: &System<'_, T>,
    degree: usize,
    pieces: usize,
) -> Result<Space<T>, SolveError> {
    let limit = dense_degree_limit(system);
    check_degree(degree, highest_order(system), MOST_DEGREE.min(limit.saturating_sub(1)))?;
    let most = limit / (degree + 1);
    if !(1..=most).contains(&pieces) {
        return Err(SolveError::InvalidOption(format!(
            "for this problem and degree the pieces must number from 1 to {most}, not {pieces}"
        )));
    }
    Space::new(system, degree, pieces)
}

fn rules<T: Real>(
    degree: usize,
    integrals: Option<&Rule<T>>,
    caputo: Option<&Rule<T>>,
) -> Result<Rules<T>, SolveError> {
    if integrals.iter().chain(&caputo).flat_map(|rule| rule.nodes()).any(|t| t.abs() > T::one()) {
        return Err(SolveError::InvalidOption("a rule must have its nodes in [-1, 1]".into()));
    }
    let on_unit = |rule: &Rule<T>| rule.mapped_to(Interval::unit());
    Ok(Rules {
        split: integrals.is_none(),
        integrals: integrals.map(on_unit).map_or_else(|| unit_gauss(degree + SPARE_NODES), Ok)?,
        caputo: caputo.map(on_unit),
    })
}

fn checked_solution<T: Real>(
    method: NamedMethod,
    equations: &Equations<'_, T>,
    space: &Space<T>,
    rules: &Rules<T>,
    root: &Root<T>,
) -> Result<Solution<T>, SolveError> {
    if rules.split {
        let finer = Rules {
            integrals: unit_gauss(3 * rules.integrals.nodes().len() / 2)?,
            split: true,
            caputo: None,
        };
        let error = equations.quadrature_error(&root.x, &finer)?.to_f64();
        if error > MOST_QUADRATURE_ERROR {
            let reason = format!(
                "a kernel is singular, or too sharp for this degree (its integral is uncertain by {error:.0e} of its size)"
            );
            return Err(SolveError::Unsupported {
                method: method.name(),
                reason,
                alternative: "the adaptive solver",
            });
        }
    }
    let mut solution = space.solution(&root.x)?;
    solution.diagnostics.iterations = root.steps;
    Ok(solution)
}
