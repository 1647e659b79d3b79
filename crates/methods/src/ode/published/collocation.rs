//! Collocation in one basis across the whole interval.

use polyspec_polys::{Basis, Interval, Jacobi};
use polyspec_scalar::Real;

use super::global::{Equations, default_nodes};
use super::{
    NamedMethod, check_degree, dense_degree_limit, highest_order, orthogonal_jacobi, require_differential,
};
use crate::SolveError;
use crate::ode::{Method, Solution, System};

/// Makes the equations hold at a set of nodes, and the conditions hold too, in any basis.
///
/// It takes systems of any orders, linear or not, with unknown constants and with conditions at any points or on
/// integrals. The default nodes avoid the ends, so an equation may be singular there.
///
/// For degree N and highest order m there are N + 1 - m nodes; an unknown of lower order gets a degree that is lower
/// by as much. The error falls faster than any power of N for a smooth solution. A Newton step costs O(N³).
///
/// With Jacobi polynomials this is the method of Bhrawy and Abd-Elhameed (Math. Probl. Eng. 2011, 837218) and of
/// Maleki Miyane and Abbasbandy (2017).
///
/// ```
/// use polyspec_methods::{OdeProblem, Solution, ode::Collocation};
///
/// let problem = OdeProblem::scalar((0, 1), |_, u| u.diff(2) + u, |u| [u.at(0), u.diff(1).at(0) - 1])?;
/// let sine: Solution<f64> = problem.solve_with(&Collocation::jacobi(14, 0.0, 0.0)?)?;
/// assert!((sine.eval(1.0)? - 1f64.sin()).abs() < 1e-14);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Collocation<B: Basis> {
    basis: B,
    /// Puts the basis on the interval of a problem.
    place: fn(B, Interval<B::Real>) -> B,
    degree: usize,
    nodes: Option<Vec<B::Real>>,
}

impl<T: Real> Collocation<Jacobi<T>> {
    /// Jacobi polynomials on the problem's own interval, with their Gauss nodes. α belongs to the upper end.
    ///
    /// # Errors
    /// Unless α > -1 and β > -1.
    pub fn jacobi(degree: usize, alpha: T, beta: T) -> Result<Self, SolveError> {
        Ok(Self { place: Jacobi::on, ..Self::new(orthogonal_jacobi(alpha, beta)?, degree) })
    }
}

impl<T: Real, B: Basis<Real = T>> Collocation<B> {
    /// A basis as it is, on its own domain.
    ///
    /// The default nodes are those of the basis (for a family, its Gauss nodes), which on an unbounded domain reach
    /// beyond the problem's interval. Polynomials on any other domain than that interval get Chebyshev's nodes in it.
    pub fn new(basis: B, degree: usize) -> Self {
        Self { basis, place: |basis, _| basis, degree, nodes: None }
    }

    /// Collocates at these N + 1 - m distinct points instead.
    #[must_use]
    pub fn nodes(self, nodes: Vec<T>) -> Self {
        Self { nodes: Some(nodes), ..self }
    }
}

impl<T: Real, B: Basis<Real = T> + Clone + 'static> Method<T> for Collocation<B> {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        require_differential(NamedMethod::JacobiCollocation, system)?;
        check_degree(self.degree, highest_order(system), dense_degree_limit(system))?;
        let interval = system.interval();
        let basis = (self.place)(self.basis.clone(), interval);
        let count = self.degree + 1 - highest_order(system);
        let nodes = match &self.nodes {
            Some(nodes) => checked_nodes(nodes, count)?,
            None => default_nodes(&basis, interval, count)?,
        };
        let counts: Vec<usize> = system.orders().iter().map(|order| count + order).collect();
        Equations::new(system, &basis, &counts, nodes, None).solution(&basis)
    }
}

fn checked_nodes<T: Real>(nodes: &[T], count: usize) -> Result<Vec<T>, SolveError> {
    if nodes.len() != count {
        return Err(SolveError::InvalidOption(format!(
            "this degree and order need {count} nodes, {} given",
            nodes.len()
        )));
    }
    match nodes.iter().enumerate().find(|&(i, x)| !x.is_finite() || nodes[..i].contains(x)) {
        Some((_, x)) => Err(SolveError::InvalidOption(format!("the node {x} is repeated or not finite"))),
        None => Ok(nodes.to_vec()),
    }
}
