//! The problem type that every method for evolution equations takes.

use std::sync::Arc;

use polyspec_scalar::{F1024, Real, Scalar};

use super::{Solution, System};
use crate::form::check::{Checked, finite_constant, interval_ends, same_point};
use crate::form::{Form, Integrals};
use crate::model::Parts;
use crate::model::graph::{Graph, Id, Op, SPACE, TIME, ZERO, depends};
use crate::{Defect, Model, OdeProblem, ProblemError, SolveError};

/// A method at a fixed resolution, in the number type `T`.
pub trait Method<T: Real> {
    /// Solves the real system of a problem. Call it through [`EvolutionProblem::solve_with`].
    ///
    /// # Errors
    /// [`SolveError::Unsupported`] for a problem outside the method's class, or whatever stops the solve.
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError>;
}

/// A [`Form`] of first order in time, with its initial data.
///
/// An unknown u of second order in time has an auxiliary unknown for its rate. These come after the user's, and
/// count among [`Form::user_unknowns`].
#[derive(Debug)]
pub(crate) struct TimeForm {
    pub(crate) form: Form,
    /// The unknowns that a solution shows.
    pub(crate) shown: usize,
    /// The initial value of each unknown as a formula in space; `None` for one that has no derivative in time.
    pub(crate) initial: Vec<Option<Id>>,
    pub(crate) span: [F1024; 2],
    /// Whether the second derivative is the solver's own addition to an equation of first order.
    pub(crate) has_added_viscosity: bool,
}

/// Equations in space and time, with initial and boundary conditions.
///
/// They may form a system, be nonlinear or complex, have any order in space and up to the second in time, and hold
/// integrals over space. Boundary conditions may vary in time, and may tie the ends together. A clone is cheap.
///
/// ```
/// use polyspec_methods::{EvolutionProblem, Model};
///
/// let model = Model::new();
/// let (x, _t) = (model.variable("x").within(0, 1), model.time("t").within(0, 0.1));
/// let u = model.unknown("u");
/// model.equate(u.diff_time(1), u.diff(2));
/// model.equate(u.at_time(0), (model.pi() * x).sin());
/// model.equate(u.at(0), 0);
/// model.equate(u.at(1), 0);
/// let heat = EvolutionProblem::new(&model)?.solve::<f64>()?;
/// assert!((heat.eval(0.5, 0.1)? - (-0.1 * std::f64::consts::PI.powi(2)).exp()).abs() < 1e-8);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct EvolutionProblem {
    /// The problem at one time, whose tapes take the time and the rates as inputs too.
    pub(super) space: OdeProblem,
    pub(crate) form: Arc<TimeForm>,
    pub(super) initial: Vec<Option<Id>>,
    unknowns: usize,
}

/// A statement after its number.
type Numbered = (usize, Id);

/// An unknown with an order in time, and its initial value.
type Initial = ((usize, usize), Id);

/// What a statement says of an unknown at a fixed time, if it is such a statement.
fn initial_condition(
    graph: &mut Graph,
    statement: Id,
    start: F1024,
) -> Result<Option<Initial>, ProblemError> {
    let unknowns: Vec<Id> = graph
        .reach(&[statement])
        .into_iter()
        .filter(|&id| matches!(graph[id].op, Op::Unknown { .. }))
        .collect();
    if unknowns.iter().all(|&id| graph[id].args[1] == TIME) {
        return Ok(None);
    }
    let form = "an initial condition gives one unknown, or its derivative in time, as a formula in space: u(x, 0) = sin(x)";
    let &[node] = &unknowns[..] else { return Err(ProblemError::invalid(form)) };
    let (Op::Unknown { index, order: 0, time_order }, &[SPACE, time]) =
        (graph[node].op, &graph[node].args[..])
    else {
        return Err(ProblemError::invalid(form));
    };
    if graph[statement].degree != 1
        || graph.has(statement, depends::TIME | depends::INTEGRAL | depends::DUMMY)
    {
        return Err(ProblemError::invalid(form));
    }
    if !same_point(finite_constant(graph, time, "the time of an initial condition")?, start) {
        let start = crate::error::short(start.to_f64());
        return Err(ProblemError::invalid(format!(
            "an initial condition must be at the start of the time interval, {start}"
        )));
    }
    let (rest, factor) = (graph.substitute(statement, node, ZERO), graph.derivative(statement, node, 1));
    let negated = graph.sub(ZERO, rest);
    Ok(Some(((index, time_order), graph.div(negated, factor))))
}

/// The highest derivative in time of each unknown.
fn time_orders(parts: &Parts, statements: &[(usize, Id)]) -> Result<Vec<usize>, ProblemError> {
    let (graph, mut orders) = (&parts.graph, vec![0; parts.unknowns.len()]);
    for &(number, statement) in statements {
        for id in graph.reach(&[statement]) {
            let Op::Unknown { index, order, time_order } = graph[id].op else { continue };
            let is_local = graph[id].args[0] == SPACE;
            if time_order > 2 || (time_order == 2 && (order > 0 || !is_local)) {
                let cause = "derivatives in time go up to a plain u_tt in an equation; for others, make u_t an unknown of its own";
                return Err(ProblemError::invalid(cause).at(number));
            }
            if time_order > 0 && !is_local && graph.has(statement, depends::SPACE | depends::INTEGRAL) {
                return Err(ProblemError::invalid(
                    "a derivative in time cannot stand under an integral, or at a point in an equation",
                )
                .at(number));
            }
            orders[index] = orders[index].max(if is_local { time_order } else { 0 });
        }
    }
    Ok(orders)
}

/// Sorts out the initial conditions, and replaces each second derivative in time by the rate of a new unknown.
/// Returns the other statements and the initial values.
fn first_order(parts: &mut Parts, start: F1024) -> Result<(Vec<Numbered>, Vec<Option<Id>>), ProblemError> {
    let (mut given, mut statements) = (vec![], vec![]);
    for (number, &statement) in parts.statements.iter().enumerate() {
        match initial_condition(&mut parts.graph, statement, start).map_err(|error| error.at(number))? {
            Some(initial) => given.push((number, initial)),
            None => statements.push((number, statement)),
        }
    }
    let orders = time_orders(parts, &statements)?;
    if orders.iter().all(|&order| order == 0) {
        return Err(ProblemError::invalid(
            "no equation has a derivative in time; a steady problem names one interval only",
        ));
    }
    let mut initial = vec![None; orders.len()];
    for (unknown, &needed) in orders.iter().enumerate() {
        let own: Vec<_> = given.iter().filter(|(_, (of, _))| of.0 == unknown).collect();
        let value =
            |order: usize| own.iter().find(|(_, (of, _))| of.1 == order).map(|(_, (_, value))| *value);
        let name = parts.unknowns[unknown].0.clone();
        let at = own.last().map(|(number, _)| *number);
        if own.len() != needed {
            let orders = format!("the start of `{name}`, of order {needed} in time,");
            return Err(
                ProblemError::from(Defect::ConditionCount { orders, needed, given: own.len() }).at(at)
            );
        } else if (0..needed).any(|order| value(order).is_none()) {
            let wanted = if needed == 1 {
                format!("`{name}`")
            } else {
                format!("`{name}` and its first derivative in time")
            };
            return Err(ProblemError::invalid(format!("the initial conditions must give {wanted}")).at(at));
        }
        initial[unknown] = value(0);
        if needed == 2 {
            let derivative = |graph: &mut Graph, index, time_order| {
                graph.node(Op::Unknown { index, order: 0, time_order }, &[SPACE, TIME])
            };
            let (graph, rate) = (&mut parts.graph, initial.len());
            let [second, first, new, new_rate] =
                [(unknown, 2), (unknown, 1), (rate, 0), (rate, 1)].map(|(j, k)| derivative(graph, j, k));
            statements
                .iter_mut()
                .for_each(|(_, statement)| *statement = graph.substitute(*statement, second, new_rate));
            statements.insert(0, (statements[0].0, graph.sub(first, new)));
            parts.unknowns.push((format!("{name}_t"), None));
            initial.push(value(1));
        }
    }
    Ok((statements, initial))
}

impl TimeForm {
    pub(super) fn new(
        problem: &OdeProblem,
        initial: &[Option<Id>],
        shown: usize,
        span: [F1024; 2],
        integrals: Integrals,
    ) -> Result<Self, ProblemError> {
        let mut form = Form::new(&problem.checked, integrals)?;
        let width = 1 + usize::from(form.is_complex);
        // The checked graph is the start of the form's, so its ids still hold.
        let mut parts = |value: &Option<Id>| {
            value.map_or([None; 2], |value| form.graph.split(&[value], false)[0].map(Some))
        };
        let mut initial: Vec<Option<Id>> =
            initial.iter().flat_map(|value| parts(value).into_iter().take(width)).collect();
        initial.resize(form.orders.len(), None);
        match form.graph.fault.take() {
            Some(fault) => Err(fault.into()),
            None => Ok(Self { form, shown: shown * width, initial, span, has_added_viscosity: false }),
        }
    }
}

impl EvolutionProblem {
    /// Checks and compiles a model that has a [time](Model::time).
    ///
    /// # Errors
    /// If the equations, the initial or the boundary conditions are too few or too many, an interval is unknown or
    /// empty, or a formula makes no sense.
    pub fn new(model: &Model) -> Result<Self, ProblemError> {
        let mut parts = model.checked_parts()?;
        let time = parts.time.clone().unwrap_or_else(|| "t".into());
        let span = parts.time_span.ok_or_else(|| Defect::NoInterval { variable: time.clone() })?;
        let span = interval_ends(&mut parts.graph, &time, span)?;
        if !parts.parameters.is_empty() || parts.unknowns.iter().any(|(_, guess)| guess.is_some()) {
            return Err(ProblemError::invalid(
                "a time-dependent problem takes no guess and no unknown constant",
            ));
        }
        let unknowns = parts.unknowns.len();
        let (statements, initial) = first_order(&mut parts, span[0])?;
        let space = OdeProblem::from_checked(Checked::new(parts, &statements)?)?;
        let form = Arc::new(TimeForm::new(&space, &initial, unknowns, span, Integrals::Localize)?);
        Ok(Self { space, form, initial, unknowns })
    }

    /// Solves by a method at a fixed resolution, which gives no error estimate.
    ///
    /// # Errors
    /// If the problem is complex and `S` is not, the method cannot take it, or the solve fails.
    pub fn solve_with<S: Scalar>(&self, method: &dyn Method<S::Real>) -> Result<Solution<S>, SolveError> {
        self.require_scalar::<S>()?;
        let form = TimeForm::new(&self.space, &self.initial, self.unknowns, self.form.span, Integrals::Keep)?;
        Ok(method.solve_system(&System::new(&form)?)?.for_user(&form))
    }

    pub(crate) fn require_scalar<S: Scalar>(&self) -> Result<(), SolveError> {
        self.space.require_scalar::<S>()
    }

    /// The name of the space variable.
    pub fn variable(&self) -> &str {
        self.space.variable()
    }

    /// The name of the time.
    pub fn time(&self) -> &str {
        self.space.checked.parts.time.as_deref().unwrap_or("t")
    }

    /// The names of the unknown functions, in the order that a solution holds them.
    pub fn unknowns(&self) -> Vec<&str> {
        self.space.unknowns()[..self.unknowns].to_vec()
    }

    /// The ends of the interval in space, rounded to `T`.
    pub fn interval<T: Real>(&self) -> (T, T) {
        self.space.interval()
    }

    /// The first and the last time, rounded to `T`.
    pub fn time_span<T: Real>(&self) -> (T, T) {
        self.form.span.map(Real::convert).into()
    }

    /// Whether the problem uses the imaginary unit, which makes its unknowns complex.
    pub fn is_complex(&self) -> bool {
        self.space.is_complex()
    }

    /// Whether every equation and condition is written as an affine function of the unknowns.
    pub fn is_linear(&self) -> bool {
        self.space.is_linear()
    }
}
