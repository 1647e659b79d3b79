//! Marching with Bernstein collocation on equal pieces.

use ndarray::{Array2, Axis};
use polyspec_linalg::Solve;
use polyspec_polys::{Bernstein, Interval, Series};
use polyspec_scalar::Real;

use super::pointwise::Pointwise;
use super::{
    NamedMethod, check_degree, dense_degree_limit, end_coefficients, full_precision, highest_order,
    require_differential, slot_at, solve_conditions, unsupported, with_system,
};
use crate::SolveError;
use crate::newton::Newton;
use crate::ode::{Method, OdeProblem, Solution, System};

const METHOD: NamedMethod = NamedMethod::PiecewiseBernstein;
/// The most coefficients on all the pieces together.
const MAX_COEFFICIENTS: usize = 1 << 23;
/// A piece is refused if the residuals between its nodes are worth more than this part of the solution.
const MOST_DEFECT: f64 = 0.25;

/// Solves an initial value problem piece by piece, collocating a Bernstein polynomial at equally spaced nodes.
///
/// This is the composite method of Buğurcan Dişibüyük, extended from one first-order equation to systems of any
/// orders. The nodes leave out the start of each piece, so an equation may be singular at the initial point.
///
/// For degree n and highest order m there are n + 1 - m nodes on a piece, and the error falls at least like that
/// power of its length. A Newton step costs O(n³). Each degree costs about 0.43 digits to rounding, so in `f64` keep
/// the degree below 20 and add pieces. A piece with hardly a correct digit, as at a pole, ends the solve with
/// [`SolveError::Unresolved`].
///
/// ```
/// use polyspec_methods::{OdeProblem, Solution, ode::PiecewiseBernstein};
///
/// let logistic = OdeProblem::scalar((0, 4), |_, u| u.diff(1) - u * (1 - u), |u| [u.at(0) - 0.5])?;
/// let solution: Solution<f64> = logistic.solve_with(&PiecewiseBernstein::new(8, 16))?;
/// assert!((solution.eval(4.0)? - 1.0 / (1.0 + (-4f64).exp())).abs() < 1e-12);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct PiecewiseBernstein<T> {
    degree: usize,
    pieces: usize,
    newton: Newton<T>,
    highest_derivatives: Option<Vec<T>>,
}

/// The solve of one piece.
#[derive(Clone, Debug)]
pub struct BernsteinPiece<T: Real> {
    series: Vec<Series<Bernstein<T>>>,
    iterations: usize,
    jacobian: Array2<T>,
}

impl<T: Real> BernsteinPiece<T> {
    /// Each real unknown on the piece; a complex one is two.
    pub fn series(&self) -> &[Series<Bernstein<T>>] {
        &self.series
    }

    /// The steps of Newton's method.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The derivatives of the collocation equations by the free coefficients, at the solution.
    pub fn jacobian(&self) -> &Array2<T> {
        &self.jacobian
    }
}

impl<T: Real> PiecewiseBernstein<T> {
    /// Polynomials of a degree on so many equal pieces.
    pub fn new(degree: usize, pieces: usize) -> Self {
        Self { degree, pieces, newton: full_precision(), highest_derivatives: None }
    }

    /// Solves each piece by this iteration, instead of one that runs to the precision of the type.
    #[must_use]
    pub fn newton(self, newton: Newton<T>) -> Self {
        Self { newton, ..self }
    }

    /// Gives the highest derivative of each real unknown at the initial point, in place of the first node.
    ///
    /// A singular equation such as u′ = u/x has many solutions with the same initial values, and this selects one.
    #[must_use]
    pub fn highest_derivatives_at_start(self, derivatives: Vec<T>) -> Self {
        Self { highest_derivatives: Some(derivatives), ..self }
    }

    /// Solves a problem, handing over each piece as it is done.
    ///
    /// # Errors
    /// As for [`OdeProblem::solve_with`].
    pub fn for_each_piece(
        &self,
        problem: &OdeProblem,
        visit: &mut dyn FnMut(BernsteinPiece<T>),
    ) -> Result<(), SolveError> {
        with_system(problem, |system| self.march(system, visit))
    }

    fn march(
        &self,
        system: &System<'_, T>,
        visit: &mut dyn FnMut(BernsteinPiece<T>),
    ) -> Result<(), SolveError> {
        let mut known = self.initial_derivatives(system)?;
        let order = highest_order(system);
        let least = order + usize::from(self.highest_derivatives.is_some());
        check_degree(self.degree, least, dense_degree_limit(system))?;
        let most_pieces = MAX_COEFFICIENTS / ((self.degree + 1) * known.len());
        if !(1..=most_pieces).contains(&self.pieces) {
            let cause =
                format!("at this degree there must be from 1 to {most_pieces} pieces, not {}", self.pieces);
            return Err(SolveError::InvalidOption(cause));
        }

        let count = self.degree + 1 - order;
        let first_piece = Interval::new(T::zero(), system.interval().length() / T::from_usize(self.pieces))?;
        let tables = nodes_and_midpoints(first_piece, count)
            .map(|points| Pointwise::new(&Bernstein::on(first_piece), system.orders(), &points));
        for ends in system.interval().equispaced(self.pieces + 1).windows(2) {
            let span = Interval::new(ends[0], ends[1])?;
            let piece = self.solve_piece(system, &tables, span, first_piece.length(), &known)?;
            for ((derivatives, series), &order) in known.iter_mut().zip(&piece.series).zip(system.orders()) {
                let chain = std::iter::successors(Some(series.clone()), |series| Some(series.derivative()));
                *derivatives =
                    chain.take(order).map(|series| series.coefficients()[series.degree()]).collect();
            }
            visit(piece);
        }
        Ok(())
    }

    /// For each unknown, its derivatives at the initial point from order 0 up.
    fn initial_derivatives(&self, system: &System<'_, T>) -> Result<Vec<Vec<T>>, SolveError> {
        require_differential(METHOD, system)?;
        let orders = system.orders();
        let slots: Vec<_> =
            (0..orders.len()).flat_map(|j| (0..orders[j]).map(move |order| slot_at(0, j, order))).collect();
        let values = solve_conditions(system, &slots)?.ok_or_else(|| {
            let reason = "it needs initial values, all at the left end and below the order of the equation, and no unknown constants";
            unsupported(METHOD, system, reason)
        })?;
        let mut values = values.into_iter();
        let mut known: Vec<Vec<T>> =
            orders.iter().map(|&order| values.by_ref().take(order).collect()).collect();
        if let Some(highest) = &self.highest_derivatives {
            if highest.len() != known.len() || !highest.iter().all(|value| value.is_finite()) {
                let cause = format!("{} finite highest derivative(s) are needed at the start", known.len());
                return Err(SolveError::InvalidOption(cause));
            }
            known.iter_mut().zip(highest).for_each(|(derivatives, &value)| derivatives.push(value));
        }
        Ok(known)
    }

    /// The `known` derivatives fix the first coefficients, and the last of those is where the others start.
    fn solve_piece(
        &self,
        system: &System<'_, T>,
        [pointwise, between]: &[Pointwise<T>; 2],
        span: Interval<T>,
        length: T,
        known: &[Vec<T>],
    ) -> Result<BernsteinPiece<T>, SolveError> {
        let (mut vector, mut free) = (Vec::new(), Vec::new());
        for (unknown, (range, derivatives)) in pointwise.ranges.iter().zip(known).enumerate() {
            let fixed = end_coefficients(derivatives, range.len() - 1, length);
            // An unknown without derivatives has nothing fixed, and starts from its guess.
            let guess = if fixed.is_empty() { system.guess(unknown, &[span.center()])? } else { None };
            vector.extend(&fixed);
            vector.resize(
                range.end,
                fixed.last().or(guess.iter().flatten().next()).copied().unwrap_or_default(),
            );
            free.extend(range.clone().skip(fixed.len()));
        }
        let skipped = known[0].len() - system.orders()[0];
        let [nodes, midpoints] = nodes_and_midpoints(span, pointwise.ranges[0].len() - system.orders()[0]);
        let unresolved = SolveError::Unresolved { near: span.center().to_f64() };
        let start: Vec<T> = free.iter().map(|&j| vector[j]).collect();
        let mut residuals = |values: &[T], jacobian: Option<&mut Array2<T>>| {
            free.iter().zip(values).for_each(|(&j, &value)| vector[j] = value);
            let mut full = jacobian.is_some().then(|| Array2::zeros((free.len(), vector.len())));
            let residuals = pointwise.residuals(system, (&nodes, skipped), &vector, full.as_mut())?;
            if let (Some(jacobian), Some(full)) = (jacobian, full) {
                *jacobian = full.select(Axis(1), &free);
            }
            Ok(residuals)
        };
        let root = self.newton.solve_dense(&start, &mut residuals).map_err(|error| match error {
            SolveError::NoConvergence { .. } => unresolved.clone(),
            other => other,
        })?;
        let mut jacobian = Array2::zeros((0, 0));
        residuals(&root.x, Some(&mut jacobian))?;
        let factors = pointwise.factors_at_root(&jacobian, &vector, &free)?;
        // The equations at the nodes can have a root even across a pole. It is then far from meeting them in between.
        let defects = between.residuals(system, (&midpoints, skipped), &vector, None)?;
        if pointwise.is_moved(&vector, &free, &factors.solve(&defects)?, MOST_DEFECT) {
            return Err(unresolved);
        }
        let series = pointwise
            .ranges
            .iter()
            .map(|range| Series::new(Bernstein::on(span), vector[range.clone()].to_vec()));
        Ok(BernsteinPiece { series: series.collect::<Result<_, _>>()?, iterations: root.steps, jacobian })
    }
}

/// `count` equally spaced nodes after the start of a piece, and the point halfway before each.
fn nodes_and_midpoints<T: Real>(span: Interval<T>, count: usize) -> [Vec<T>; 2] {
    let points = span.equispaced(2 * count + 1);
    [2, 1].map(|first| points[first..].iter().step_by(2).copied().collect())
}

impl<T: Real> Method<T> for PiecewiseBernstein<T> {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        let (mut series, mut iterations) = (Vec::new(), 0);
        self.march(system, &mut |piece| {
            iterations += piece.iterations;
            series.push(piece.series);
        })?;
        let mut solution =
            Solution::from_series(system.interval().equispaced(self.pieces + 1), series, Vec::new());
        (solution.diagnostics.iterations, solution.diagnostics.factorizations) =
            (iterations, iterations + self.pieces);
        Ok(solution)
    }
}
