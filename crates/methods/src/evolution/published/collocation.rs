//! [`SpaceTimeCollocation`] on an interval.

use polyspec_linalg::{Lu, Solve};
use polyspec_polys::{Jacobi, tabulate};
use polyspec_scalar::Real;

use super::NamedMethod;
use super::levels::{Levels, Shape};
use super::nodal::{Nodal, check_class};
use crate::SolveError;
use crate::evolution::{Method, Solution, System};
use crate::grid::{MOST_REFINED, SpaceTimeCollocation, check_range};
use crate::ode::Diagnostics;

/// It takes differential systems, real or complex, in which every unknown has order 2 in space and 1 in time, under
/// any conditions at the ends. With u unknowns and the degrees N and K it costs O((uNK)³) a factorization.
///
/// ```
/// use polyspec_methods::evolution::{Solution, SpaceTimeCollocation};
/// use polyspec_methods::scalar::Complex;
/// use polyspec_methods::{EvolutionProblem, Model};
///
/// let model = Model::new();
/// let (x, t, u) = (model.variable("x").within(-1, 1), model.time("t").within(0, 1), model.unknown("u"));
/// let soliton = (model.i() * t).exp() * x.sech();
/// model.equate(model.i() * u.diff_time(1) + u.diff(2) + 2 * u * u * u.conj(), 0);
/// for given in [(u - soliton).at_time(0), (u - soliton).at(-1), (u - soliton).at(1)] {
///     model.equate(given, 0);
/// }
/// let method = SpaceTimeCollocation::new(20).time_degree(10);
/// let psi: Solution<Complex<f64>> = EvolutionProblem::new(&model)?.solve_with(&method)?;
/// assert!((psi.eval(0.0, 1.0)? - Complex::cis(1.0)).norm() < 1e-9);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
impl<T: Real> Method<T> for SpaceTimeCollocation<T> {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        let name = NamedMethod::SpaceTimeCollocation;
        check_class(name, system)?;
        if system.form.form.terms().next().is_some() {
            return Err(super::unsupported(name, "an equation holds an integral or a fractional derivative"));
        }
        let (nodes, matrices) = self.space_axis(system.interval(), 2)?;
        let ((times, rates), unknowns) = (self.time_axis(system.time_span())?, system.orders().len());
        let stride = times.len() - 1;
        check_range(
            "the number of real values in space and time",
            unknowns * nodes.len() * stride,
            1,
            MOST_REFINED,
        )?;
        let derivatives = [&matrices[1], &matrices[2]];
        let nodal = Nodal { system: system.at_time(times[0]), nodes: &nodes, derivatives, integrals: None };
        let start = nodal.initial(system)?;
        let root = nodal.collocate(&times, &rates, &start, start.repeat(stride))?;

        let family = Jacobi::legendre().on(system.interval());
        let transform = Lu::new(&tabulate(&family, nodes.len() - 1, &nodes, 0))?;
        let mut values = [&start[..], &root.x].concat();
        values.chunks_mut(nodes.len()).try_for_each(|own| transform.solve_in_place(own))?;
        let states = values.chunks(start.len()).map(<[T]>::to_vec).collect();
        let levels = Levels { shape: Shape::Coefficients(family), times, states, stride, unknowns };
        levels.into_solution(system, Diagnostics { iterations: root.steps, ..Default::default() })
    }
}
