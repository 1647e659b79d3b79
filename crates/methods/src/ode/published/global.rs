//! The dense equations for series across the whole interval, which collocation and Galerkin's method share.

use ndarray::{Array2, ArrayView1, s};
use polyspec_linalg::{Lu, Solve};
use polyspec_polys::transform::chebyshev_zeros;
use polyspec_polys::{Basis, Interval, Series, tabulate};
use polyspec_quad::gauss_normalized;
use polyspec_scalar::Real;

use super::full_precision;
use super::pointwise::Pointwise;
use super::tested::Tested;
use crate::SolveError;
use crate::form::Slot;
use crate::galerkin::guard::singular;
use crate::newton::{DenseFunction, Equations as _, Root};
use crate::ode::{Solution, System};

pub(super) fn default_nodes<T: Real>(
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
pub(super) struct Equations<'a, T> {
    system: &'a System<'a, T>,
    basis: &'a dyn Basis<Real = T>,
    nodes: Vec<T>,
    pointwise: Pointwise<T>,
    /// Each slot of the conditions is a linear function of the vector, and this is its row.
    slot_rows: Array2<T>,
    /// Its rows are the combinations of all these that are to vanish, if not each of them is.
    tests: Option<Array2<T>>,
}

impl<'a, T: Real> Equations<'a, T> {
    /// Unknown j has `counts[j]` coefficients.
    pub(super) fn new(
        system: &'a System<'a, T>,
        basis: &'a dyn Basis<Real = T>,
        counts: &[usize],
        nodes: Vec<T>,
        tests: Option<Array2<T>>,
    ) -> Self {
        let pointwise = Pointwise::with_counts(basis, system.orders(), counts, &nodes);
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
        Self { system, basis, nodes, pointwise, slot_rows, tests }
    }

    /// Solves, and returns the series in `basis`, which is the one that the equations were made with.
    pub(super) fn solution<B: Basis<Real = T> + Clone + 'static>(
        &self,
        basis: &B,
    ) -> Result<Solution<T>, SolveError> {
        let (root, interval) = (self.solve()?, self.system.interval());
        let ranges = &self.pointwise.ranges;
        let series = ranges.iter().map(|range| Series::new(basis.clone(), root.x[range.clone()].to_vec()));
        let parameters = root.x[self.pointwise.coefficient_count()..].to_vec();
        let mesh = vec![interval.lower(), interval.upper()];
        let mut solution = Solution::from_series(mesh, vec![series.collect::<Result<_, _>>()?], parameters);
        (solution.diagnostics.iterations, solution.diagnostics.factorizations) = (root.steps, root.steps + 1);
        Ok(solution)
    }

    fn newton(&self, start: &[T], residuals: &mut DenseFunction<'_, T>) -> Result<Root<T>, SolveError> {
        match &self.tests {
            Some(tests) => full_precision().iterate(&mut Tested::new(tests, residuals), start.to_vec()),
            None => full_precision().solve_dense(start, residuals),
        }
    }

    /// Fails if the root is mostly rounding error, or if a linear problem has other roots that its data leave alone.
    fn check_root(&self, root: &[T]) -> Result<(), SolveError> {
        let all: Vec<usize> = (0..root.len()).collect();
        let Some(tests) = &self.tests else {
            let mut jacobian = Array2::zeros((root.len(), root.len()));
            self.residuals(root, Some(&mut jacobian))?;
            return self.pointwise.factors_at_root(&jacobian, root, &all).map(drop);
        };
        let residuals: &mut DenseFunction<'_, T> = &mut |vector, jacobian| self.residuals(vector, jacobian);
        let mut tested = Tested::new(tests, residuals);
        tested.step(root, true, &mut root.to_vec())?;
        let probe = self.system.form.is_linear().then(|| tested.probe()).transpose()?;
        for vector in [Some(root), probe.as_deref()].into_iter().flatten() {
            self.pointwise.check_rounding(vector, &all, &tested.rounding_responses(vector)?)?;
        }
        Ok(())
    }

    /// Newton's method from the guess, or from zero. Without a guess, a second try starts from the functions of
    /// least degree that meet the conditions, since an equation is often undefined or degenerate at zero.
    fn solve(&self) -> Result<Root<T>, SolveError> {
        let start = self.start()?;
        let solve_from = |start: &[T]| {
            let root = self.newton(start, &mut |vector, jacobian| self.residuals(vector, jacobian))?;
            self.check_root(&root.x)?;
            Ok(root)
        };
        solve_from(&start).or_else(|error: SolveError| {
            if self.system.form.is_linear() {
                // One step solves linear equations, unless rounding swamps it.
                return Err(if matches!(error, SolveError::NoConvergence { .. }) {
                    singular::<T>()
                } else {
                    error
                });
            } else if self.system.form.guesses.iter().any(Option::is_some) {
                return Err(error);
            }
            let simplest = self.newton(&start, &mut |vector, jacobian| self.simplest(vector, jacobian));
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
