//! A Picard iteration that gains one degree with each step.

use polyspec_linalg::BandMatrix;
use polyspec_polys::{Bernstein, Jacobi, Series};
use polyspec_quad::{Rule, gauss, project_with};
use polyspec_scalar::Real;

use super::{
    NamedMethod, check_degree, end_coefficients, require_differential, slot_at, solve_conditions,
    unsupported, with_system,
};
use crate::SolveError;
use crate::form::Slot;
use crate::ode::{Method, OdeProblem, Solution, System};

const METHOD: NamedMethod = NamedMethod::DualBernstein;
/// A run costs O(N⁴), which is seconds here in the widest types.
const MAX_DEGREE: usize = 128;
/// The Gauss rule has this many nodes more than the degree, which puts its error far below the method's.
const SPARE_NODES: usize = 20;

/// The least-squares iteration of Gospodarczyk and Woźny (2018) for u⁽ᵐ⁾ = f(x, u, …, u⁽ᵐ⁻¹⁾).
///
/// The conditions give consecutive derivatives from order 0 at one end or both. Starting from their Hermite
/// interpolant, each step takes the best L² approximation of f at the last iterate, one degree higher, and
/// integrates it by a banded Toeplitz solve on Bernstein coefficients. The approximation's coefficients are the
/// moments of f against the dual Bernstein basis; they are summed in Legendre form, which loses no digits to the
/// size of that basis.
///
/// Like any Picard iteration it converges only if f depends mildly on u, and it is refused where its steps do not
/// shrink. The error is that of the iteration, which falls geometrically at best. A run to degree N costs O(N⁴).
///
/// ```
/// use polyspec_methods::{OdeProblem, Solution, ode::DualBernsteinIteration};
///
/// let problem = OdeProblem::scalar((0, 1), |_, u| u.diff(2) - u.diff(1).pow(2) - 1, |u| [u.at(0), u.at(1)])?;
/// let solution: Solution<f64> = problem.solve_with(&DualBernsteinIteration::new(20))?;
/// assert!((solution.eval(0.5)? - 0.5f64.cos().ln()).abs() < 1e-13);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct DualBernsteinIteration {
    degree: usize,
}

impl DualBernsteinIteration {
    /// Iterates up to a degree.
    pub fn new(degree: usize) -> Self {
        Self { degree }
    }

    /// Every iterate, from the Hermite interpolant of degree m - 1 up, whether they converge or not.
    ///
    /// # Errors
    /// If the problem is outside the method's class, or f is not finite at an iterate.
    pub fn iterates<T: Real>(&self, problem: &OdeProblem) -> Result<Vec<Series<Bernstein<T>>>, SolveError> {
        with_system(problem, |system| self.run(system))
    }

    fn run<T: Real>(&self, system: &System<'_, T>) -> Result<Vec<Series<Bernstein<T>>>, SolveError> {
        let ends = EndValues::new(system)?;
        check_degree(self.degree, ends.order(), MAX_DEGREE)?;
        let (legendre, bernstein) =
            (Jacobi::legendre().on(system.interval()), Bernstein::on(system.interval()));
        let rule = gauss(&legendre, self.degree + SPARE_NODES)?;
        let mut iterates = vec![Series::new(bernstein, ends.outer_coefficients(ends.order() - 1))?];
        for degree in 0..=self.degree - ends.order() {
            let values = right_side(system, &rule, &iterates[degree])?;
            let at_node = |x: T| values[rule.nodes().partition_point(|&node| node < x)];
            let best = project_with(legendre, degree, &rule, at_node)?.convert(bernstein)?;
            iterates.push(Series::new(bernstein, ends.integrate(best.coefficients())?)?);
        }
        Ok(iterates)
    }
}

impl<T: Real> Method<T> for DualBernsteinIteration {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        let iterates = self.run(system)?;
        let interval = system.interval();
        let points = interval.equispaced(2 * self.degree + 3);
        let size = |series: &Series<Bernstein<T>>| largest(series.eval_many(&points).iter());
        let changes = iterates.windows(2).map(|pair| Ok(size(&pair[1].minus(&pair[0])?)));
        let changes: Vec<T> = changes.collect::<Result<_, SolveError>>()?;
        let last = &iterates[changes.len()];

        // Steps are taken in pairs, since symmetry can make every other one vanish.
        let (earlier, latest) = changes.split_at(changes.len().saturating_sub(2));
        let change = largest(latest.iter());
        if earlier.len() >= 2
            && change.ldexp(1) > largest(earlier.iter())
            && change > T::epsilon().sqrt() * size(last)
        {
            let reason = format!(
                "its iteration does not settle, and the last steps still change the solution by {change:.1e}"
            );
            return Err(unsupported(METHOD, system, reason));
        }
        let mut solution =
            Solution::from_series(vec![interval.lower(), interval.upper()], vec![vec![last.clone()]], vec![]);
        (solution.diagnostics.iterations, solution.diagnostics.factorizations) =
            (changes.len(), changes.len());
        Ok(solution)
    }
}

fn largest<'a, T: Real>(values: impl Iterator<Item = &'a T>) -> T {
    values.fold(T::zero(), |most, value| most.max(value.abs()))
}

/// f at the nodes: the highest derivative that the equation asks for, given the lower ones of `iterate`.
fn right_side<T: Real>(
    system: &System<'_, T>,
    rule: &Rule<T>,
    iterate: &Series<Bernstein<T>>,
) -> Result<Vec<T>, SolveError> {
    let (order, x) = (system.orders()[0], rule.nodes());
    let chain = std::iter::successors(Some(iterate.clone()), |series| Some(series.derivative()));
    let lower: Vec<Vec<T>> = chain.take(order).map(|series| series.eval_many(x)).collect();
    let is_highest = |slot: &Slot| matches!(*slot, Slot::Derivative { order: own, .. } if own == order);
    // The residuals, and their slopes in the highest derivative.
    let at = |highest: &[T]| -> Result<(Vec<T>, Vec<T>), SolveError> {
        let equation = system.equations(x, &|slot, i| match slot {
            Slot::Derivative { order, .. } if order < lower.len() => lower[order][i],
            _ => highest[i],
        })?;
        let slots = system.form.equations.slots.iter().enumerate().filter(|(_, slot)| is_highest(slot));
        let slopes =
            (0..x.len()).map(|i| slots.clone().map(|(k, _)| equation.derivatives[(0, k, i)]).sum()).collect();
        Ok((equation.values.iter().copied().collect(), slopes))
    };
    let (residuals, slopes) = at(&vec![T::zero(); x.len()])?;
    let values: Vec<T> = residuals.iter().zip(&slopes).map(|(&residual, &slope)| -residual / slope).collect();
    let is_solved = values.iter().all(|value| value.is_finite()) && {
        let (rest, new_slopes) = at(&values)?;
        let slack = T::epsilon().sqrt();
        let is_linear_at = |i: usize| {
            (new_slopes[i] - slopes[i]).abs() <= T::epsilon().ldexp(6) * slopes[i].abs()
                && rest[i].abs() <= slack * (residuals[i].abs() + slopes[i].abs())
        };
        (0..x.len()).all(is_linear_at)
    };
    if !is_solved {
        return Err(unsupported(
            METHOD,
            system,
            "the equation must be linear in its highest derivative, with a factor that is not zero",
        ));
    }
    Ok(values)
}

/// The derivatives that are given at each end, from order 0 up.
struct EndValues<T> {
    lower: Vec<T>,
    upper: Vec<T>,
    length: T,
}

impl<T: Real> EndValues<T> {
    fn new(system: &System<'_, T>) -> Result<Self, SolveError> {
        require_differential(METHOD, system)?;
        let (&[order @ (1..)], 0) = (system.orders(), system.form.parameters) else {
            let reason = "it needs one real differential equation, without unknown constants or conditions on integrals";
            return Err(unsupported(METHOD, system, reason));
        };
        let lower_count =
            (0..order).take_while(|&k| system.form.conditions.slots.contains(&slot_at(0, 0, k))).count();
        let at_upper = (0..order - lower_count).map(|k| slot_at(system.points.len() - 1, 0, k));
        let slots: Vec<_> = (0..lower_count).map(|k| slot_at(0, 0, k)).chain(at_upper).collect();
        let mut lower = solve_conditions(system, &slots)?.ok_or_else(|| {
            unsupported(
                METHOD,
                system,
                "the conditions must give derivatives at the ends, consecutive from order 0",
            )
        })?;
        let upper = lower.split_off(lower_count);
        Ok(Self { lower, upper, length: system.interval().length() })
    }

    fn order(&self) -> usize {
        self.lower.len() + self.upper.len()
    }

    /// The Bernstein coefficients that the conditions fix, with zeros between them.
    fn outer_coefficients(&self, degree: usize) -> Vec<T> {
        let mut coefficients = end_coefficients(&self.lower, degree, self.length);
        coefficients.resize(degree + 1 - self.upper.len(), T::zero());
        coefficients.extend(end_coefficients(&self.upper, degree, -self.length).into_iter().rev());
        coefficients
    }

    /// The Bernstein coefficients of the polynomial that meets the conditions and has this highest derivative.
    fn integrate(&self, highest: &[T]) -> Result<Vec<T>, SolveError> {
        let (order, first, count) = (self.order(), self.lower.len(), highest.len());
        let degree = count - 1 + order;
        let mut stencil = vec![T::from_int(if order % 2 == 0 { 1 } else { -1 })];
        for k in 0..order {
            stencil.push(-stencil[k] * T::from_usize(order - k) / T::from_usize(k + 1));
        }
        let scale: T = (0..order).map(|k| self.length / T::from_usize(degree - k)).product();
        let mut coefficients = self.outer_coefficients(degree);
        let outer =
            |i: usize| stencil.iter().zip(&coefficients[i..]).map(|(&weight, &c)| weight * c).sum::<T>();
        let mut inner: Vec<T> = (0..count).map(|i| highest[i] * scale - outer(i)).collect();
        BandMatrix::from_fn(count, count, first, self.upper.len(), |i, j| stencil[j + first - i])
            .solve_once(&mut inner)?;
        coefficients[first..first + count].copy_from_slice(&inner);
        Ok(coefficients)
    }
}
