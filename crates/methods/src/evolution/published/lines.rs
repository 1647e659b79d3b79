//! The method of lines on equally spaced nodes.

use ndarray::{Array2, s};
use polyspec_polys::{Barycentric, End, Interval, Jacobi};
use polyspec_quad::{GeneralizedBernstein, radau};
use polyspec_scalar::Real;

use super::integrals::Integrals;
use super::levels::{Levels, Shape, WINDOW};
use super::nodal::{Nodal, check_class};
use super::{NamedMethod, cost_of};
use crate::evolution::{Method, Solution, System};
use crate::grid::{MOST_REFINED, check_range};
use crate::ode::Diagnostics;
use crate::{SolveError, ode};

const STAGES: usize = 3;
const DEFAULT_ITERATIONS: usize = 256;
/// The most multiplications of all steps, in `f64`: about a minute.
const MOST_WORK: usize = 1 << 40;

/// Differences of order 4 on n equal cells, for systems with integrals over space (Mezzanotte, Occorsio, Russo and
/// Venturino, Ann. Univ. Ferrara, 2022).
///
/// Every unknown has order 2 in space and 1 in time; the equations and the conditions at the ends may be nonlinear or
/// complex. An integral is over the whole interval, and is summed by a [`GeneralizedBernstein`] product rule, so its
/// kernel must be smooth but may oscillate far faster than the nodes resolve. Time advances by equal steps of the
/// stiffly accurate Radau IIA method of order 5. With u unknowns a step costs O((un)³).
///
/// ```
/// use polyspec_methods::evolution::{MethodOfLines, Solution};
/// use polyspec_methods::{EvolutionProblem, Model};
///
/// let model = Model::new();
/// let (x, t, u) = (model.variable("x").within(-1, 1), model.time("t").within(0, 1), model.unknown("u"));
/// let (exact, spread) = ((x - t).exp(), model.integral(-1, 1, |s| (x - s).exp() * u.at(s)));
/// model.equate(u.diff_time(1), u.diff(2) - u * spread + 2 * exact * (exact - 1));
/// for given in [(u - exact).at_time(0), (u - exact).at(-1), (u - exact).at(1)] {
///     model.equate(given, 0);
/// }
/// let solution: Solution<f64> = EvolutionProblem::new(&model)?.solve_with(&MethodOfLines::new(32, 40))?;
/// assert!((solution.eval(0.3, 1.0)? - (-0.7f64).exp()).abs() < 1e-7);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct MethodOfLines {
    cells: usize,
    steps: usize,
    iterations: usize,
    is_product: bool,
}

impl MethodOfLines {
    /// The number of cells, which is the degree of the Bernstein operator, and that of steps.
    pub fn new(cells: usize, steps: usize) -> Self {
        Self { cells, steps, iterations: DEFAULT_ITERATIONS, is_product: true }
    }

    /// The ℓ of the [`GeneralizedBernstein`] operator. The default is 256.
    #[must_use]
    pub fn iterations(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// Samples each kernel at the nodes, which must then resolve it, and does not integrate it beforehand.
    #[must_use]
    pub fn sampled_kernels(self) -> Self {
        Self { is_product: false, ..self }
    }
}

/// Five nodes around each node, or the six nearest an end.
fn differences<T: Real>(nodes: &[T], order: usize) -> Result<Array2<T>, SolveError> {
    let count = nodes.len();
    let scale = (T::from_usize(count - 1) / (nodes[count - 1] - nodes[0])).powi(order as i32);
    let on = |width: usize| {
        Barycentric::new((0..width).map(T::from_usize).collect())?.differentiation_matrix(order)
    };
    let (centered, one_sided, mut matrix) = (on(5)?, on(WINDOW)?, Array2::zeros((count, count)));
    for i in 0..count {
        let (first, stencil) = match i {
            0 | 1 => (0, &one_sided),
            _ if i + 2 >= count => (count - WINDOW, &one_sided),
            _ => (i - 2, &centered),
        };
        matrix.slice_mut(s![i, first..first + stencil.ncols()]).scaled_add(scale, &stencil.row(i - first));
    }
    Ok(matrix)
}

impl<T: Real> Method<T> for MethodOfLines {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        check_class(NamedMethod::MethodOfLines, system)?;
        let (form, unknowns) = (&system.form.form, system.orders().len());
        let most_cells =
            (MOST_REFINED / (STAGES * unknowns) - 1).min(if T::DIGITS <= 32 { 1024 } else { 256 });
        check_range("the degree, which is the number of cells,", self.cells, WINDOW - 1, most_cells)?;
        let size = STAGES * unknowns * (self.cells + 1);
        let step_work = size.pow(3) + 64 * cost_of::<T>() * T::DIGITS as usize * (size + 64).pow(2) / 4;
        check_range("at this degree the number of steps", self.steps, 1, MOST_WORK / step_work)?;

        let nodes = system.interval().equispaced(self.cells + 1);
        let mut integrals = None;
        if form.terms().next().is_some() {
            let operator = GeneralizedBernstein::new(system.interval(), self.cells, self.iterations)?;
            integrals = Some(Integrals::new(form, &operator, self.is_product)?);
        }
        let nodal = Nodal {
            system: ode::System::new(integrals.as_ref().map_or(form, |integrals| &integrals.form))?,
            nodes: &nodes,
            derivatives: [&differences(&nodes, 1)?, &differences(&nodes, 2)?],
            integrals: integrals.as_ref(),
        };
        let span = system.time_span();
        let places =
            [&[T::zero()], radau(&Jacobi::legendre().on(Interval::unit()), STAGES, End::Upper)?.nodes()]
                .concat();
        let scale = T::from_usize(self.steps) / span.length();
        let rates = Barycentric::new(places.clone())?.differentiation_matrix(1)?.mapv(|entry| entry * scale);
        let (mut times, mut states, mut iterations) = (vec![span.lower()], vec![nodal.initial(system)?], 0);
        for ends in span.equispaced(self.steps + 1).windows(2) {
            let now = times.len() - 1;
            times.extend(
                places[1..STAGES].iter().map(|&place| ends[0] + place * (ends[1] - ends[0])).chain([ends[1]]),
            );
            let (start, before) = (&states[now], &states[now.saturating_sub(STAGES)]);
            let ahead = |&place: &T| start.iter().zip(before).map(move |(&a, &b)| a + place * (a - b));
            let root = nodal.collocate(
                &times[now..],
                &rates,
                start,
                places[1..].iter().flat_map(ahead).collect(),
            )?;
            iterations += root.steps;
            states.extend(root.x.chunks(size / STAGES).map(<[T]>::to_vec));
        }
        let levels = Levels { shape: Shape::Grid(nodes.clone()), times, states, stride: STAGES, unknowns };
        levels.into_solution(system, Diagnostics { iterations, ..Default::default() })
    }
}
