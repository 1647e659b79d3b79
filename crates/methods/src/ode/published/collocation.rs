//! Collocation in one basis across the whole interval.

use ndarray::{Array2, ArrayView1, s};
use polyspec_linalg::{Lu, Solve};
use polyspec_polys::transform::chebyshev_zeros;
use polyspec_polys::{Basis, Interval, Jacobi, Series, tabulate};
use polyspec_quad::gauss_normalized;
use polyspec_scalar::Real;

use super::pointwise::Pointwise;
use super::{
    NamedMethod, check_degree, dense_degree_limit, full_precision, highest_order, require_differential,
};
use crate::SolveError;
use crate::form::Slot;
use crate::newton::Root;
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
        if !(alpha > -T::one() && beta > -T::one()) {
            return Err(SolveError::InvalidOption(format!(
                "α = {alpha} and β = {beta} must both be above -1"
            )));
        }
        Ok(Self { place: Jacobi::on, ..Self::new(Jacobi::new(alpha, beta)?, degree) })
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
        let equations = Equations::new(system, &basis, nodes);
        let root = equations.solve()?;

        let ranges = &equations.pointwise.ranges;
        let series = ranges.iter().map(|range| Series::new(basis.clone(), root.x[range.clone()].to_vec()));
        let parameters = root.x[equations.pointwise.coefficient_count()..].to_vec();
        let mesh = vec![interval.lower(), interval.upper()];
        let mut solution = Solution::from_series(mesh, vec![series.collect::<Result<_, _>>()?], parameters);
        (solution.diagnostics.iterations, solution.diagnostics.factorizations) = (root.steps, root.steps + 1);
        Ok(solution)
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

fn default_nodes<T: Real>(
    basis: &dyn Basis<Real = T>,
    interval: Interval<T>,
    count: usize,
) -> Result<Vec<T>, SolveError> {
    if basis.is_polynomial() && basis.domain() != interval.into() {
        return Ok(chebyshev_zeros(interval, count));
    }
    match basis.family().filter(|family| family.mass().is_some()) {
        Some(family) => Ok(gauss_normalized(family, count)?.into_parts().0),
        None => Ok(basis.nodes(count)?),
    }
}

/// The equations at the nodes, and below them the conditions.
struct Equations<'a, T> {
    system: &'a System<'a, T>,
    basis: &'a dyn Basis<Real = T>,
    nodes: Vec<T>,
    pointwise: Pointwise<T>,
    /// Each slot of the conditions is a linear function of the vector, and this is its row.
    slot_rows: Array2<T>,
}

impl<'a, T: Real> Equations<'a, T> {
    fn new(system: &'a System<'a, T>, basis: &'a dyn Basis<Real = T>, nodes: Vec<T>) -> Self {
        let pointwise = Pointwise::new(basis, system.orders(), &nodes);
        let slots = &system.form.conditions.slots;
        let mut slot_rows =
            Array2::zeros((slots.len(), pointwise.coefficient_count() + system.form.parameters));
        for (mut row, &slot) in slot_rows.rows_mut().into_iter().zip(slots) {
            match slot {
                Slot::Derivative { unknown, order, point: Some(point), .. } => {
                    let range = pointwise.ranges[unknown].clone();
                    let values = tabulate(basis, range.len() - 1, &system.points[point..=point], order);
                    row.slice_mut(s![range]).assign(&values.row(0));
                }
                Slot::Parameter(index) => row[pointwise.coefficient_count() + index] = T::one(),
                _ => row.fill(T::nan()),
            }
        }
        Self { system, basis, nodes, pointwise, slot_rows }
    }

    /// Newton's method from the guess, or from zero. Without a guess, a second try starts from the functions of
    /// least degree that meet the conditions, since an equation is often undefined or degenerate at zero.
    fn solve(&self) -> Result<Root<T>, SolveError> {
        let start = self.start()?;
        let solve_from = |start: &[T]| {
            let root = full_precision()
                .solve_dense(start, &mut |vector, jacobian| self.residuals(vector, jacobian))?;
            let mut jacobian = Array2::zeros((start.len(), start.len()));
            self.residuals(&root.x, Some(&mut jacobian))?;
            self.pointwise.factors_at_root(&jacobian, &root.x, &(0..start.len()).collect::<Vec<_>>())?;
            Ok(root)
        };
        solve_from(&start).or_else(|error: SolveError| {
            if self.system.form.is_linear() || self.system.form.guesses.iter().any(Option::is_some) {
                return Err(error);
            }
            let simplest =
                full_precision().solve_dense(&start, &mut |vector, jacobian| self.simplest(vector, jacobian));
            solve_from(&simplest.map_err(|_| error)?.x)
        })
    }

    fn start(&self) -> Result<Vec<T>, SolveError> {
        let mut start = Vec::new();
        for (unknown, range) in self.pointwise.ranges.iter().enumerate() {
            let points = default_nodes(self.basis, self.system.interval(), range.len())?;
            start.extend(match self.system.guess(unknown, &points)? {
                Some(values) => {
                    Lu::new(&tabulate(self.basis, range.len() - 1, &points, 0))?.solve(&values)?
                }
                None => vec![T::zero(); range.len()],
            });
        }
        Ok([start, self.system.starts()].concat())
    }

    fn residuals(&self, vector: &[T], mut jacobian: Option<&mut Array2<T>>) -> Result<Vec<T>, SolveError> {
        let residuals =
            self.pointwise.residuals(self.system, (&self.nodes, 0), vector, jacobian.as_deref_mut())?;
        self.with_conditions(residuals, vector, jacobian)
    }

    /// The residuals of "each highest derivative is zero", with the problem's conditions.
    fn simplest(&self, vector: &[T], mut jacobian: Option<&mut Array2<T>>) -> Result<Vec<T>, SolveError> {
        let mut residuals = Vec::new();
        for (unknown, range) in self.pointwise.ranges.iter().enumerate() {
            let table = self.pointwise.highest_table(unknown);
            if let Some(jacobian) = &mut jacobian {
                jacobian
                    .slice_mut(s![residuals.len()..residuals.len() + table.nrows(), range.clone()])
                    .assign(table);
            }
            residuals.extend(table.dot(&ArrayView1::from(&vector[range.clone()])));
        }
        self.with_conditions(residuals, vector, jacobian)
    }

    fn with_conditions(
        &self,
        mut residuals: Vec<T>,
        vector: &[T],
        jacobian: Option<&mut Array2<T>>,
    ) -> Result<Vec<T>, SolveError> {
        let (slots, values) =
            (&self.system.form.conditions.slots, self.slot_rows.dot(&ArrayView1::from(vector)));
        let conditions = self
            .system
            .conditions(&|slot| slots.iter().position(|&s| s == slot).map_or(T::nan(), |k| values[k]))?;
        if let Some(jacobian) = jacobian {
            for ((i, k, _), &slope) in conditions.derivatives.indexed_iter() {
                jacobian.row_mut(residuals.len() + i).scaled_add(slope, &self.slot_rows.row(k));
            }
        }
        residuals.extend(conditions.values);
        Ok(residuals)
    }
}
