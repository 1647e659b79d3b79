//! Damped Newton iteration for n equations in n unknowns.
//!
//! A step is judged by the size of the next correction under the same factors (Deuflhard's natural monotonicity
//! test), never by the residual, so the scaling of the equations does not matter.

use ndarray::Array2;
use polyspec_linalg::{Lu, Solve};
use polyspec_scalar::{Dual, Real};

use crate::SolveError;

/// What the iteration needs to know of F(x) = 0.
pub(crate) trait Equations<T> {
    /// Sets `step` to -J⁻¹F(x), after factoring J at `x` if `refresh` is set.
    fn step(&mut self, x: &[T], refresh: bool, step: &mut [T]) -> Result<(), SolveError>;

    /// The size of a step, in the units of the tolerance.
    fn size(&self, step: &[T]) -> T;

    /// The size of a step that rounding alone would cause at `x`.
    fn rounding(&mut self, x: &[T]) -> Result<T, SolveError>;
}

/// A step this much smaller than the last needs no new factors.
const KEEP_FACTORS_BELOW: f64 = 0.1;
/// The least fraction of a step that is tried.
const LEAST_DAMPING: f64 = 0.01;

/// The damped Newton iteration, with its settings.
///
/// ```
/// use polyspec_methods::newton::Newton;
/// use polyspec_methods::scalar::{Dual, Number};
///
/// let circle_meets_curve =
///     |v: &[Dual<f64>]| vec![v[0].square() + v[1].square() - Dual::from_int(4), v[0].exp() - v[1]];
/// let root = Newton::new(1e-14).solve(&circle_meets_curve, &[1.0, 1.0])?;
/// assert!((root.x()[0].exp() - root.x()[1]).abs() < 1e-14);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Newton<T> {
    tolerance: T,
    max_steps: usize,
    max_damped_steps: usize,
    keep_factors: bool,
}

/// A converged iteration.
#[derive(Clone, Debug)]
pub struct Root<T> {
    pub(crate) x: Vec<T>,
    pub(crate) steps: usize,
    pub(crate) last_step: T,
}

impl<T: Real> Root<T> {
    /// The solution.
    pub fn x(&self) -> &[T] {
        &self.x
    }

    /// The corrections that were added, the last one included.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The size of the last correction: within the tolerance, or else at the level of rounding.
    pub fn last_step(&self) -> T {
        self.last_step
    }
}

impl<T: Real> Newton<T> {
    /// Iterates until the largest entry of a correction is at most `tolerance`, or is rounding noise.
    pub fn new(tolerance: T) -> Self {
        Self { tolerance, max_steps: 100, max_damped_steps: 30, keep_factors: false }
    }

    /// Gives up after this many steps. The default is 100.
    pub fn max_steps(self, max_steps: usize) -> Self {
        Self { max_steps, ..self }
    }

    /// Gives up after this many shortened steps. The default is 30.
    pub fn max_damped_steps(self, max_damped_steps: usize) -> Self {
        Self { max_damped_steps, ..self }
    }

    /// Keeps the factors of the Jacobian while each step is under a tenth of the last. The default is not to.
    pub fn keep_factors(self, keep_factors: bool) -> Self {
        Self { keep_factors, ..self }
    }

    /// Solves `f(x) = 0` from `start`. A Jacobian costs n calls of `f` and a dense LU, O(n³).
    ///
    /// # Errors
    /// If `f` returns another number of values than it takes or is not finite at the start, if the Jacobian is
    /// singular, or if the iteration does not converge.
    #[expect(clippy::type_complexity, reason = "an alias would hide what the caller must write")]
    pub fn solve(&self, f: &dyn Fn(&[Dual<T>]) -> Vec<Dual<T>>, start: &[T]) -> Result<Root<T>, SolveError> {
        let n = start.len();
        let call = |x: &[T], by: Option<usize>| {
            let seeded = |(k, &x)| if by == Some(k) { Dual::variable(x) } else { Dual::constant(x) };
            let values = f(&x.iter().enumerate().map(seeded).collect::<Vec<_>>());
            if values.len() != n {
                return Err(SolveError::InvalidOption(format!(
                    "{} equations for {n} unknowns",
                    values.len()
                )));
            }
            Ok(values)
        };
        self.solve_dense(start, &mut |x, jacobian| {
            if let Some(jacobian) = jacobian {
                for j in 0..n {
                    call(x, Some(j))?
                        .iter()
                        .enumerate()
                        .for_each(|(i, value)| jacobian[(i, j)] = value.derivative());
                }
            }
            Ok(call(x, None)?.iter().map(|value| value.value()).collect())
        })
    }

    /// Solves `f(x, None) = 0`, where `f(x, Some(zeros))` also fills in the Jacobian.
    pub(crate) fn solve_dense(
        &self,
        start: &[T],
        f: &mut DenseFunction<'_, T>,
    ) -> Result<Root<T>, SolveError> {
        self.iterate(&mut Dense { f, factors: None }, start.to_vec())
    }

    pub(crate) fn iterate(
        &self,
        equations: &mut dyn Equations<T>,
        mut x: Vec<T>,
    ) -> Result<Root<T>, SolveError> {
        let (mut step, mut next, mut trial) = (x.clone(), x.clone(), x.clone());
        equations.step(&x, true, &mut step)?;
        let (mut fresh, mut damping, mut damped_steps) = (true, 1.0_f64, 0);
        let mut size = equations.size(&step);
        for steps in 1..=self.max_steps {
            let mut converged = size <= self.tolerance;
            let (mut ratio, mut next_size) = (f64::INFINITY, T::infinity());
            while !converged && damping >= LEAST_DAMPING {
                let fraction = T::from_f64(damping);
                trial
                    .iter_mut()
                    .zip(&x)
                    .zip(&step)
                    .for_each(|((trial, &x), &step)| *trial = x + fraction * step);
                next_size = match equations.step(&trial, false, &mut next) {
                    Ok(()) => equations.size(&next),
                    Err(error @ SolveError::Limit { .. }) => return Err(error),
                    Err(_) => T::infinity(),
                };
                ratio = (next_size / size).to_f64();
                let stalled = damping == 1.0 && !(ratio < 0.5);
                converged = stalled && size <= equations.rounding(&x)?;
                if ratio < 1.0 - damping / 4.0 || !fresh {
                    break;
                }
                damping /= 2.0;
            }
            if converged {
                x.iter_mut().zip(step).for_each(|(x, step)| *x += step);
                return Ok(Root { x, steps, last_step: size });
            }
            damped_steps += usize::from(damping < 1.0);
            if damping < LEAST_DAMPING || damped_steps > self.max_damped_steps {
                return Err(SolveError::NoConvergence { steps });
            }
            if ratio < 1.0 - damping / 4.0 {
                std::mem::swap(&mut x, &mut trial);
            }
            fresh = !(self.keep_factors && damping == 1.0 && ratio < KEEP_FACTORS_BELOW);
            if fresh {
                equations.step(&x, true, &mut step)?;
                size = equations.size(&step);
            } else {
                std::mem::swap(&mut step, &mut next);
                size = next_size;
            }
            damping = (2.0 * damping).min(1.0);
        }
        Err(SolveError::NoConvergence { steps: self.max_steps })
    }
}

pub(crate) type DenseFunction<'f, T> =
    dyn FnMut(&[T], Option<&mut Array2<T>>) -> Result<Vec<T>, SolveError> + 'f;

struct Dense<'a, 'f, T: Real> {
    f: &'a mut DenseFunction<'f, T>,
    factors: Option<(Array2<T>, Lu<T>)>,
}

impl<T: Real> Equations<T> for Dense<'_, '_, T> {
    fn step(&mut self, x: &[T], refresh: bool, step: &mut [T]) -> Result<(), SolveError> {
        let mut jacobian = refresh.then(|| Array2::zeros((x.len(), x.len())));
        let residual = (self.f)(x, jacobian.as_mut())?;
        if let Some(jacobian) = jacobian {
            self.factors = Some(Lu::new(&jacobian).map(|factors| (jacobian, factors))?);
        }
        step.iter_mut().zip(residual).for_each(|(step, value)| *step = -value);
        Ok(self.factors.as_ref().ok_or(SolveError::Singular)?.1.solve_in_place(step)?)
    }

    fn size(&self, step: &[T]) -> T {
        step.iter().fold(T::zero(), |largest, entry| largest.max(entry.abs()))
    }

    fn rounding(&mut self, x: &[T]) -> Result<T, SolveError> {
        let (jacobian, factors) = self.factors.as_ref().ok_or(SolveError::Singular)?;
        let responses = rounding_responses(jacobian, factors, x)?;
        Ok(responses.iter().fold(T::zero(), |largest, response| largest.max(self.size(response))).ldexp(4))
    }
}

/// The changes in x that one rounding of every term of Jx causes, under a few patterns of signs.
pub(crate) fn rounding_responses<T: Real>(
    jacobian: &Array2<T>,
    factors: &Lu<T>,
    x: &[T],
) -> Result<Vec<Vec<T>>, SolveError> {
    let row_noise = |row: ndarray::ArrayView1<T>| {
        row.iter().zip(x).map(|(&a, &x)| (a * x).abs()).sum::<T>() * T::epsilon()
    };
    let noise: Vec<T> = jacobian.outer_iter().map(row_noise).collect();
    let signed = |pattern| {
        noise.iter().enumerate().map(|(i, &size)| size * sign_pattern(pattern, i)).collect::<Vec<T>>()
    };
    (0..3).map(|pattern| Ok(factors.solve(&signed(pattern))?)).collect()
}

/// ±1 for entry `index`: all plus in pattern 0, alternating in pattern 1, and pseudo-random in the others.
pub(crate) fn sign_pattern<T: Real>(pattern: usize, index: usize) -> T {
    let mixed = ((index + 1) as u64 ^ (pattern as u64) << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let random = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 63;
    if [0, index as u64 & 1, random][pattern.min(2)] == 0 { T::one() } else { -T::one() }
}
