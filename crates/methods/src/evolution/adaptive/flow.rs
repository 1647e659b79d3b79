//! A single equation of first order in space whose flow changes direction.
//!
//! One state at each node cannot carry information both ways, and the discrete problem is then unstable. With a
//! second derivative it is stable, however small that is. So the equation gets a viscosity far below the tolerance.
//! Each run has another, which makes its effect a part of the error estimate.

use polyspec_polys::{Basis, Jacobi};
use polyspec_scalar::Real;

use super::Halt;
use crate::error::short;
use crate::evolution::problem::TimeForm;
use crate::form::check::Checked;
use crate::form::{Integrals, Slot};
use crate::model::graph::{Op, SPACE, TIME};
use crate::piecewise::{Operator, Space, largest};
use crate::{EvolutionProblem, OdeProblem, SolveError};

/// The viscosity of a run over its tolerance, in units of the interval and the time span.
pub(super) const VISCOSITY_SHARE: f64 = 1e-6;

/// The named points at which the user's one boundary condition takes values.
fn condition_points(form: &TimeForm) -> Vec<Option<usize>> {
    let point_of = |(_, slot)| if let Slot::Derivative { point, .. } = slot { point } else { None };
    let mut points: Vec<_> = form.form.conditions.slots_of(0).map(point_of).collect();
    points.sort_unstable();
    points.dedup();
    points
}

impl EvolutionProblem {
    /// The form with a viscosity of 1 in those units, and a second boundary condition that makes no layer in u.
    pub(super) fn with_viscosity(&self) -> Result<TimeForm, SolveError> {
        let Checked { mut parts, equations, conditions, ends } = Checked::clone(&self.space.checked);
        let (graph, form, last) = (&mut parts.graph, &self.form, self.form.form.points.len() - 1);
        let condition = match condition_points(form)[..] {
            _ if !form.form.integrals.is_empty() => None,
            [Some(0)] => Some(graph.unknown(0, 2, ends[1])),
            [Some(end)] if end == last => Some(graph.unknown(0, 2, ends[0])),
            [Some(0), Some(end)] if end == last => {
                let [left, right] = ends.map(|end| graph.unknown(0, 1, end));
                Some(graph.sub(left, right))
            }
            _ => None,
        }
        .ok_or_else(|| {
            SolveError::IllPosed(
                "the flow changes direction, which with this condition or kernel the solver cannot follow; add a small second derivative and its boundary condition".into(),
            )
        })?;
        let length = form.form.points[last].1 - form.form.points[0].1;
        let (viscosity, curvature) =
            (graph.number(length * length / (form.span[1] - form.span[0])), graph.unknown(0, 2, SPACE));
        let (rate, diffusion) = (
            graph.node(Op::Unknown { index: 0, order: 0, time_order: 1 }, &[SPACE, TIME]),
            graph.mul(viscosity, curvature),
        );
        let viscous_rate = graph.sub(rate, diffusion);
        let statements = [graph.substitute(equations[0], rate, viscous_rate), conditions[0], condition];
        let space = OdeProblem::from_checked(Checked::new(parts, &statements.map(|id| (0, id)))?)?;
        let viscous = TimeForm::new(&space, &self.initial, 1, form.span, Integrals::Localize)?;
        Ok(TimeForm { has_added_viscosity: true, ..viscous })
    }
}

/// What a run has seen of its flow.
pub(super) struct Flow<T> {
    /// The least and the greatest speed so far, with 0 among them.
    seen: [T; 2],
    /// The greatest size of a speed at the last check.
    latest: T,
    /// A speed this far below the greatest has no reliable sign.
    noise: T,
}

impl<T: Real> Flow<T> {
    pub(super) fn new(tolerance: T) -> Self {
        Self { seen: [T::zero(); 2], latest: T::zero(), noise: tolerance.max(T::from_f64(1e-6)) }
    }

    /// Whether the whole flow has all but stopped, as it does just before it turns.
    pub(super) fn has_stalled(&self) -> bool {
        self.latest < largest(&self.seen).ldexp(-5)
    }

    /// Halts a run that needs viscosity. With viscosity any condition gives an answer, so it is checked here that
    /// the flow enters where the condition is, and nowhere else.
    pub(super) fn check(
        &mut self,
        form: &TimeForm,
        operator: &Operator<T>,
        space: &Space<T>,
        time: T,
    ) -> Result<(), Halt> {
        if form.form.orders[..form.form.user_unknowns] != [1] && !form.has_added_viscosity {
            return Ok(());
        }
        let (p, speeds) = (space.layout.points, speeds(operator, space));
        self.seen = speeds.iter().fold(self.seen, |[low, high], &speed| [low.min(speed), high.max(speed)]);
        self.latest = largest(&speeds);
        let noise = largest(&self.seen) * self.noise;
        if !form.has_added_viscosity {
            let reverses = self.seen[0] < -noise && self.seen[1] > noise;
            return if reverses { Err(Halt::NeedsViscosity) } else { Ok(()) };
        }
        if speeds.len() != space.pieces() * p {
            return Ok(());
        }
        let outflows = [(0, -T::one()), (space.pieces() - 1, T::one())].map(|(piece, outward)| {
            let series = space.reference.coefficients(space.mesh.leans[piece], &speeds[piece * p..][..p]);
            outward * Jacobi::legendre().sum(&series, outward)
        });
        let (leaves, enters) = (outflows.map(|flow| flow > noise), outflows.map(|flow| flow < -noise));
        let cause = match condition_points(form)[..] {
            [Some(0)] if leaves[0] => "leaves at the left end, so a condition there cannot be met",
            [Some(0)] if enters[1] => "enters at the right end, which has no boundary condition",
            [Some(1..)] if leaves[1] => "leaves at the right end, so a condition there cannot be met",
            [Some(1..)] if enters[0] => "enters at the left end, which has no boundary condition",
            [_, _] if leaves == [true; 2] => "leaves at both ends, so no condition can be met",
            [_, _] if enters == [true; 2] => "enters at both ends, which one condition cannot serve",
            _ => return Ok(()),
        };
        let time = short(time.to_f64());
        Err(SolveError::IllPosed(format!("the flow changes direction, and at time {time} {cause}")).into())
    }
}

/// The speed of the characteristics at each node.
fn speeds<T: Real>(operator: &Operator<T>, space: &Space<T>) -> Vec<T> {
    let coefficients = |order, rate| {
        let wanted = (0, Slot::Derivative { unknown: 0, order, rate, point: None });
        let entries = (0..space.pieces()).flat_map(|piece| operator.on_piece(piece, space.layout.points));
        entries.filter(move |entry| entry.0 == wanted).flat_map(|entry| entry.1)
    };
    coefficients(1, false).zip(coefficients(0, true)).map(|(&a, &b)| a / b).collect()
}

pub(super) fn shock(place: f64, time: f64) -> SolveError {
    SolveError::IllPosed(format!(
        "a shock forms near {} at about time {}, and the equation has no viscosity to resolve it; add a small second derivative, or end earlier",
        short((place * 1e3).round() / 1e3 + 0.0),
        short(format!("{time:.2e}").parse::<f64>().unwrap_or(time))
    ))
}
