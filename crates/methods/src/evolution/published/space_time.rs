//! Legendre-Galerkin in space and time at once.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use polyspec_linalg::{BandMatrix, Solve};
use polyspec_polys::operators::{integral, squared_norms};
use polyspec_polys::{Jacobi, tabulate};
use polyspec_quad::gauss;
use polyspec_scalar::Real;

use super::NamedMethod;
use super::levels::{Levels, Shape};
use super::modal::Modal;
use crate::SolveError;
use crate::evolution::{Method, Solution, System};
use crate::grid::check_range;
use crate::ode::Diagnostics;

/// Solves one real linear equation of any order in space, whose coefficients do not vary in time, by one polynomial
/// in space and time (Laouar, doctoral thesis, Mila, 2023/24).
///
/// The equation is integrated once in time, so the initial condition holds only weakly. The boundary data may vary,
/// and are lifted at a much higher degree in time. Trial and test functions in space are those of
/// [`SteppedGalerkin`](super::SteppedGalerkin). The error falls faster than any power of the degrees N and K for a
/// smooth solution. The matrix is block tridiagonal, and costs O(N³K).
///
/// ```
/// use polyspec_methods::evolution::{Solution, SpaceTimeGalerkin};
/// use polyspec_methods::{EvolutionProblem, Model};
///
/// let model = Model::new();
/// let (x, t, u) = (model.variable("x").within(0, 1), model.time("t").within(0, 1), model.unknown("u"));
/// model.equate(u.diff_time(1), u.diff(2));
/// model.equate(u.at_time(0), x.exp());
/// model.equate(u.at(0), t.exp());
/// model.equate(u.diff(1).at(1), u.at(1));
/// let heat: Solution<f64> = EvolutionProblem::new(&model)?.solve_with(&SpaceTimeGalerkin::new(12))?;
/// assert!((heat.eval(0.5, 0.5)? - 1f64.exp()).abs() < 1e-13);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct SpaceTimeGalerkin {
    degree: usize,
    time_degree: usize,
}

impl SpaceTimeGalerkin {
    /// This degree in space and in time.
    pub fn new(degree: usize) -> Self {
        Self { degree, time_degree: degree }
    }

    /// Uses another degree in time.
    #[must_use]
    pub fn time_degree(self, time_degree: usize) -> Self {
        Self { time_degree, ..self }
    }
}

impl<T: Real> Method<T> for SpaceTimeGalerkin {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        let (name, most) = (NamedMethod::SpaceTimeGalerkin, if T::DIGITS <= 32 { 128 } else { 48 });
        let modal = Modal::new(name, system, Jacobi::legendre(), [self.degree, most])?;
        if !modal.is_linear {
            return Err(SolveError::Unsupported {
                method: name.name(),
                reason: "it is nonlinear, or a coefficient varies in time".into(),
                alternative: NamedMethod::SteppedGalerkin.name(),
            });
        }
        check_range("the degree in time", self.time_degree, 1, most)?;
        let at = modal.sample(&modal.exact_rule()?, self.degree)?;
        let ([mass, stiffness], start) = (modal.operators(&at), modal.initial_mass(&at)?);
        let (in_time, count) = (Jacobi::legendre().on(system.time_span()), self.time_degree + 1);
        let (times, weights) = gauss(&in_time, count + 16 + T::DIGITS as usize)?.into_parts();
        let table = tabulate(&in_time, count, &times, 0);
        let norms = Array1::from(squared_norms(&in_time, count + 1)?).insert_axis(Axis(1));
        let projection = &table.t() * &ArrayView1::from(&weights) / norms;

        let liftings = times.iter().map(|&time| modal.lifting(time)).collect::<Result<Vec<_>, _>>()?;
        let mut plain = Array2::zeros((times.len(), start.len()));
        let mut integrand = plain.clone();
        for (q, lifting) in liftings.iter().enumerate() {
            plain.row_mut(q).assign(&(&start - mass.dot(lifting)));
            integrand.row_mut(q).assign(&(modal.remainder(&at, times[q], &[])? + stiffness.dot(lifting)));
        }
        // The integral from the start differs from the one without a constant term in two entries.
        let mut from_start =
            integral(&in_time, count + 1).ok_or(SolveError::Singular)?.block(0..count + 1, 0..count + 1);
        from_start[(0, 0)] = system.time_span().radius();
        from_start[(0, 1)] = -system.time_span().radius() / T::from_int(3);
        let load = projection.dot(&plain) - from_start.to_dense().dot(&projection.dot(&integrand));
        let mut unknowns: Vec<T> = load.iter().copied().take(count * start.len()).collect();

        let matrix = from_start.block(0..count, 0..count).kronecker(&modal.on_trial(&stiffness))?;
        let matrix = matrix.sum(&BandMatrix::identity(count).kronecker(&modal.on_trial(&mass))?)?;
        matrix.into_lu()?.solve_in_place(&mut unknowns)?;
        let modes = unknowns
            .chunks(start.len())
            .map(|mode| modal.trial.apply(mode))
            .collect::<Result<Vec<_>, _>>()?;
        let state = |(q, mut sum): (usize, Array1<T>)| {
            modes
                .iter()
                .enumerate()
                .for_each(|(k, mode)| sum.scaled_add(table[(q, k)], &ArrayView1::from(mode)));
            sum.to_vec()
        };
        let (states, stride) = (liftings.into_iter().enumerate().map(state).collect(), times.len() - 1);
        let levels = Levels { shape: Shape::Coefficients(modal.family), times, states, stride, unknowns: 1 };
        levels.into_solution(system, Diagnostics { factorizations: 1, ..Default::default() })
    }
}
