//! Galerkin's method in space, with Crank-Nicolson and leap-frog steps in time.

use ndarray::{Array1, Array2, s};
use polyspec_linalg::{BandLu, Solve};
use polyspec_polys::{Jacobi, Series};
use polyspec_quad::Rule;
use polyspec_scalar::Real;

use super::levels::{Levels, Shape};
use super::modal::{Modal, applied};
use super::{MOST_STORED, NamedMethod, cost_of};
use crate::SolveError;
use crate::error::short;
use crate::evolution::{Method, Solution, System};
use crate::galerkin::largest;
use crate::grid::check_range;
use crate::ode::Diagnostics;
use crate::ode::published::orthogonal_jacobi;

/// The most steps times the square of the degree, in `f64`: about a minute.
const MOST_WORK: usize = 1 << 33;
/// A solution is refused if its part that alternates from step to step is over this share of its largest size.
/// Explosive growth shows as an eighth.
const MOST_ALTERNATING: f64 = 1.0 / 32.0;

/// Solves one real equation of any order in space and of first order in time, by equal steps of second order.
///
/// The trial functions are Jacobi polynomials with the linear conditions built in, whose data may vary in time. For an
/// even order they are the test functions too (Laouar, Arar and Talaat, Adv. Theory Nonlinear Anal. Appl. 7, 2023).
/// For an odd order those meet the conditions with the ends swapped (Bhrawy and Al-Shomrani, 2012).
///
/// The terms whose coefficients depend on x alone are implicit, by Crank-Nicolson; the rate and the highest derivative
/// must be among them. Any others, such as a flux, are explicit, by leap-frog, and then limit the step. Degree N
/// costs O(N³) once and O(N²) a step. The factors are banded for Legendre's family, constant coefficients and
/// clamped ends.
///
/// ```
/// use polyspec_methods::evolution::{Solution, SteppedGalerkin};
/// use polyspec_methods::{EvolutionProblem, Model};
///
/// let model = Model::new();
/// let (x, t, u) = (model.variable("x").within(-9, 9), model.time("t").within(0, 1), model.unknown("u"));
/// let soliton = ((x - t) / 2).sech().pow(2) / 2;
/// model.equate(u.diff_time(1) + 6 * u * u.diff(1) + u.diff(3), 0);
/// for given in [(u - soliton).at_time(0), (u - soliton).at(-9), (u - soliton).at(9), (u - soliton).diff(1).at(9)] {
///     model.equate(given, 0);
/// }
/// let wave: Solution<f64> = EvolutionProblem::new(&model)?.solve_with(&SteppedGalerkin::new(64, 1000))?;
/// assert!((wave.eval(1.0, 1.0)? - 0.5).abs() < 1e-6);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct SteppedGalerkin<T: Real> {
    degree: usize,
    steps: usize,
    family: Jacobi<T>,
    load_rule: Option<Rule<T>>,
    start: Vec<Series<Jacobi<T>>>,
}

/// What a step of one length needs: the matrices of the new level, and that of the old.
struct Step<T: Real> {
    length: T,
    new: Array2<T>,
    factors: BandLu<T>,
    old: Array2<T>,
}

impl<T: Real> SteppedGalerkin<T> {
    /// Legendre polynomials of a degree, and a number of steps.
    pub fn new(degree: usize, steps: usize) -> Self {
        Self { degree, steps, family: Jacobi::legendre(), load_rule: None, start: vec![] }
    }

    /// The family (α, β), and inner products under its weight.
    ///
    /// # Errors
    /// Unless α > -1 and β > -1.
    pub fn jacobi(degree: usize, steps: usize, alpha: T, beta: T) -> Result<Self, SolveError> {
        Ok(Self { family: orthogonal_jacobi(alpha, beta)?, ..Self::new(degree, steps) })
    }

    /// Takes the whole right side of a step by this rule, for the family's weight on the problem's interval.
    /// The default is a Gauss rule that is exact for quadratic terms.
    #[must_use]
    pub fn load_rule(self, rule: Rule<T>) -> Self {
        Self { load_rule: Some(rule), ..self }
    }

    /// Takes the solution at the first times from these series, of any degree.
    ///
    /// By default the initial data are projected, and leap-frog starts with one semi-implicit step.
    #[must_use]
    pub fn starting_levels(self, start: Vec<Series<Jacobi<T>>>) -> Self {
        Self { start, ..self }
    }
}

impl<T: Real> Method<T> for SteppedGalerkin<T> {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        let most_degree = if T::DIGITS <= 32 { 1024 } else { 256 };
        let modal =
            Modal::new(NamedMethod::SteppedGalerkin, system, self.family, [self.degree, most_degree])?;
        let most_steps =
            (MOST_STORED / (self.degree + 1)).min(MOST_WORK / cost_of::<T>() / (self.degree + 32).pow(2));
        check_range("at this degree the number of steps", self.steps, self.start.len().max(1), most_steps)?;
        let convert = |given: &Series<Jacobi<T>>| Ok(given.convert(modal.family)?.into_coefficients());
        let mut states = self.start.iter().map(convert).collect::<Result<Vec<_>, SolveError>>()?;
        let degree = self.start.iter().map(Series::degree).fold(self.degree, usize::max);
        let exact = modal.sample(&modal.exact_rule()?, degree)?;
        let own_load = self.load_rule.as_ref().map(|rule| modal.sample(rule, degree)).transpose()?;
        let load = own_load.as_ref().unwrap_or(&exact);
        if states.is_empty() {
            states.push(modal.initial(&exact)?);
        }
        let [mass, stiffness] = modal.operators(&exact);
        let own_operators = own_load.as_ref().map(|load| modal.operators(load));
        let (old_mass, old_stiffness) = own_operators.as_ref().map_or((&mass, &stiffness), |[m, l]| (m, l));
        let step_of = |length: T| -> Result<Step<T>, SolveError> {
            let half = length.ldexp(-1);
            let new = (stiffness.mapv(|entry| entry * half) + &mass).slice(s![.., ..=self.degree]).to_owned();
            let old = old_mass - old_stiffness.mapv(|entry| entry * half);
            Ok(Step { length, factors: modal.on_trial(&new).into_lu()?, new, old })
        };
        let (times, length) = (
            system.time_span().equispaced(self.steps + 1),
            system.time_span().length() / T::from_usize(self.steps),
        );
        let single = step_of(length)?;
        let double = (!modal.is_linear).then(|| step_of(length.ldexp(1))).transpose()?;
        let mut size = T::zero();
        for now in states.len() - 1..self.steps {
            let remainder = |time: T| {
                modal.remainder(load, time, &states[now]).map_err(|error| match error {
                    SolveError::NotFinite { .. } if now > 0 && !modal.is_linear => unstable(time),
                    other => other,
                })
            };
            let (step, old, rest) = match &double {
                Some(double) if now > 0 => (double, &states[now - 1], remainder(times[now])?),
                _ => {
                    let ends = remainder(times[now])? + remainder(times[now + 1])?;
                    (&single, &states[now], ends.mapv(|sum| sum.ldexp(-1)))
                }
            };
            let lifting = modal.lifting(times[now + 1])?;
            let mut right = applied(&step.old, old) - step.new.dot(&lifting);
            right.scaled_add(-step.length, &rest);
            let mut unknowns = right.to_vec();
            step.factors.solve_in_place(&mut unknowns).map_err(|_| unstable(times[now]))?;
            states.push((lifting + Array1::from(modal.trial.apply(&unknowns)?)).to_vec());
            size = size.max(largest(&states[now + 1]));
        }
        if !modal.is_linear
            && let [.., a, b, c, d] = &states[..]
        {
            // The third difference of a smooth sequence is small, and that of leap-frog's spurious mode is 8 times it.
            let third = |k: usize| d[k] - T::from_int(3) * (c[k] - b[k]) - a[k];
            let alternating: Vec<T> =
                (0..[a, b, c, d].map(Vec::len).into_iter().fold(usize::MAX, usize::min)).map(third).collect();
            if !(largest(&alternating).ldexp(-3) <= T::from_f64(MOST_ALTERNATING) * size) {
                return Err(unstable(times[self.steps]));
            }
        }
        let cost = Diagnostics { factorizations: 1 + usize::from(double.is_some()), ..Default::default() };
        let levels =
            Levels { shape: Shape::Coefficients(modal.family), times, states, stride: 1, unknowns: 1 };
        levels.into_solution(system, cost)
    }
}

fn unstable<T: Real>(time: T) -> SolveError {
    SolveError::IllPosed(format!(
        "the steps have become unstable by time {}, or the solution blows up; more steps help with a flux, but a \
         damping nonlinear term over a long span needs method-of-lines or the adaptive solver",
        short(time.to_f64())
    ))
}
