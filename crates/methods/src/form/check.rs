//! Sorting a model's statements into equations and conditions, and finding what is wrong with them.

use polyspec_scalar::{F1024, Real, Scalar};

use super::{Evaluator, Tape, constant_value};
use crate::model::graph::{DUMMY, Graph, Id, Op, SPACE, TIME, depends};
use crate::model::{Parts, limits};
use crate::sort::sort_by;
use crate::{Defect, ProblemError};

/// Whether two constants differ by no more than the rounding of their formulas.
pub(crate) fn same_point(a: F1024, b: F1024) -> bool {
    (a - b).abs() <= a.abs().max(b.abs()).ldexp(24 - F1024::BITS as i32)
}

/// A model whose statements make a square problem on an interval.
#[derive(Clone, Debug)]
pub(crate) struct Checked {
    pub(crate) parts: Parts,
    pub(crate) equations: Vec<Id>,
    pub(crate) conditions: Vec<Id>,
    pub(crate) ends: [Id; 2],
}

/// The highest derivative in space that the `equations` take of each unknown function, if they hold it at all.
pub(crate) fn orders(graph: &Graph, equations: &[Id], unknowns: usize) -> Vec<Option<usize>> {
    let mut orders = vec![None; unknowns];
    for id in graph.reach(equations) {
        if let (Op::Unknown { index, order, .. }, true) = (graph[id].op, graph.has(id, depends::FUNCTION)) {
            orders[index] = orders[index].max(Some(order));
        }
    }
    orders
}

/// The constant places at which `roots` take a value or end an integral.
pub(crate) fn points(graph: &Graph, roots: &[Id]) -> Vec<Id> {
    let places = |id: Id| match graph[id].op {
        Op::Unknown { .. } => &graph[id].args[..1],
        Op::Integral => &graph[id].args[1..],
        Op::Caputo => &graph[id].args[2..],
        _ => &[],
    };
    graph
        .reach(roots)
        .into_iter()
        .flat_map(places)
        .copied()
        .filter(|&place| graph.is_constant(place))
        .collect()
}

pub(crate) fn finite_constant(graph: &mut Graph, id: Id, what: &str) -> Result<F1024, ProblemError> {
    constant_value(graph, id)
        .ok_or_else(|| ProblemError::invalid(format!("{what} must be a finite real constant")))
}

/// The values of the ends of an interval, which must not be empty.
pub(crate) fn interval_ends(
    graph: &mut Graph,
    variable: &str,
    ends: [Id; 2],
) -> Result<[F1024; 2], ProblemError> {
    let lower = finite_constant(graph, ends[0], "an end of the interval")?;
    let upper = finite_constant(graph, ends[1], "an end of the interval")?;
    if lower > upper || same_point(lower, upper) {
        return Err(Defect::EmptyInterval {
            variable: variable.into(),
            lower: lower.to_f64(),
            upper: upper.to_f64(),
        }
        .into());
    }
    Ok([lower, upper])
}

impl Checked {
    /// Checks the numbered `statements`, each of which holds at all times if there is a time.
    pub(crate) fn new(mut parts: Parts, statements: &[(usize, Id)]) -> Result<Self, ProblemError> {
        for &(number, statement) in statements {
            check_statement(&mut parts, statement).map_err(|error| error.at(number))?;
        }
        let (equations, conditions): (Vec<_>, Vec<_>) =
            statements.iter().partition(|(_, statement)| parts.graph.has(*statement, depends::SPACE));
        let ids = |numbered: &[(usize, Id)]| numbered.iter().map(|(_, id)| *id).collect::<Vec<Id>>();
        let mut checked =
            Self { parts, equations: ids(&equations), conditions: ids(&conditions), ends: [SPACE; 2] };
        checked.check_counts(&equations, &conditions)?;
        checked.ends = checked.find_interval(statements)?;
        Ok(checked)
    }

    /// Refuses an equation that holds the unknown functions only under integrals with fixed limits.
    pub(crate) fn refuse_first_kind(&self) -> Result<(), crate::SolveError> {
        let graph = &self.parts.graph;
        let is_fredholm = |id: Id| {
            graph[id].op == Op::Integral && graph[id].args[1..].iter().all(|&limit| graph.is_constant(limit))
        };
        let is_function =
            |id: Id| matches!(graph[id].op, Op::Unknown { .. }) && graph.has(id, depends::FUNCTION);
        if self
            .equations
            .iter()
            .all(|&equation| graph.reach_until(&[equation], is_fredholm).into_iter().any(is_function))
        {
            return Ok(());
        }
        Err(crate::SolveError::IllPosed(
            "a Fredholm equation of the first kind is ill-posed: tiny changes of its data change the solution without bound; regularize it with a small multiple of the unknown outside the integral".into(),
        ))
    }

    fn check_counts(
        &self,
        equations: &[(usize, Id)],
        conditions: &[(usize, Id)],
    ) -> Result<(), ProblemError> {
        let Parts { graph, unknowns, parameters, .. } = &self.parts;
        let names: Vec<String> = unknowns.iter().map(|(name, _)| name.clone()).collect();
        let Some(&(first, _)) = equations.first() else { return Err(Defect::NoEquation.into()) };
        let orders = orders(graph, &self.equations, names.len());
        if let Some(absent) = orders.iter().position(Option::is_none) {
            let holds = |id: Id| matches!(graph[id].op, Op::Unknown { index, .. } if index == absent);
            let mention = conditions.iter().find(|(_, id)| graph.reach(&[*id]).into_iter().any(holds));
            let cause = format!("the unknown `{}` is in no equation", names[absent]);
            return Err(ProblemError::invalid(cause).at(mention.map(|(number, _)| *number)));
        }
        if equations.len() != names.len() {
            let defect = Defect::EquationCount { unknowns: names, given: equations.len() };
            return Err(ProblemError::from(defect).at(equations[equations.len() - 1].0));
        }
        let used = graph.reach(&[&self.equations[..], &self.conditions].concat());
        if let Some(idle) =
            (0..parameters.len()).find(|&j| used.iter().all(|&id| graph[id].op != Op::Parameter(j)))
        {
            return Err(ProblemError::invalid(format!(
                "the unknown constant `{}` is not used",
                parameters[idle].0
            )));
        }
        let needed = orders.iter().flatten().sum::<usize>() + parameters.len();
        if conditions.len() == needed {
            return Ok(());
        }
        let each =
            orders.iter().flatten().zip(&names).map(|(order, name)| format!("order {order} in {name}"));
        let mut text = match orders[..] {
            [Some(order)] => format!("order {order}"),
            _ => format!("a system of {}", each.collect::<Vec<_>>().join(", ")),
        };
        if !parameters.is_empty() {
            text += &format!(" with {} unknown constant(s)", parameters.len());
        }
        let defect = Defect::ConditionCount { orders: text, needed, given: conditions.len() };
        Err(ProblemError::from(defect).at(conditions.get(needed).map_or(first, |(number, _)| *number)))
    }

    fn find_interval(&mut self, statements: &[(usize, Id)]) -> Result<[Id; 2], ProblemError> {
        let graph = &mut self.parts.graph;
        let mut named: Vec<_> = self.parts.breakpoints.iter().map(|&point| (None, point)).collect();
        for &(number, statement) in statements {
            named.extend(points(graph, &[statement]).into_iter().map(|point| (Some(number), point)));
        }
        if named.len() > limits::POINTS {
            return Err(Defect::TooLarge { what: "the number of points", limit: limits::POINTS }.into());
        }
        let mut values = vec![];
        for (number, point) in named {
            values.push((
                finite_constant(graph, point, "a point").map_err(|error| error.at(number))?,
                point,
                number,
            ));
        }
        sort_by(&mut values, |value| value.0);
        let variable = self.parts.variable.as_deref().unwrap_or("x");
        let ends = match (self.parts.interval, &values[..]) {
            (Some(ends), _) => ends,
            (None, [first, .., last]) if !same_point(first.0, last.0) => [first.1, last.1],
            _ => return Err(Defect::NoInterval { variable: variable.into() }.into()),
        };
        let [lower, upper] = interval_ends(graph, variable, ends)?;
        for (point, _, number) in values {
            if (point < lower && !same_point(point, lower)) || (point > upper && !same_point(point, upper)) {
                let [point, lower, upper] = [point, lower, upper].map(Real::to_f64);
                return Err(ProblemError::from(Defect::OutsideInterval { point, lower, upper }).at(number));
            }
        }
        Ok(ends)
    }
}

fn check_statement(parts: &mut Parts, statement: Id) -> Result<(), ProblemError> {
    let graph = &mut parts.graph;
    let variable = parts.variable.as_deref().unwrap_or("x");
    let refuse = |cause: String| Err(ProblemError::invalid(cause));
    if !graph.has(statement, depends::UNKNOWN) {
        return refuse("this statement involves no unknown".into());
    }
    if graph.has(statement, depends::DUMMY) {
        return refuse("a variable of integration is used outside its integral".into());
    }
    if graph.has(statement, depends::SPACE) && !graph.has(statement, depends::FUNCTION) {
        return refuse(format!("a condition on values at points cannot depend on {variable}"));
    }
    let reached = graph.reach(&[statement]);
    let mut constants = vec![];
    for id in reached {
        let args = &graph[id].args;
        if !graph.is_constant(id) {
            constants.extend(args.iter().filter(|&&arg| graph.is_constant(arg)));
        }
        if matches!(graph[id].op, Op::Unknown { .. }) {
            if !(args[0] == SPACE || args[0] == DUMMY || graph.is_constant(args[0])) {
                return refuse(format!(
                    "an unknown can be taken at {variable}, at a fixed point or at a variable of integration; \
                     delayed and other arguments are not supported"
                ));
            }
            if args[1] != TIME {
                return refuse("an unknown can be taken at a fixed time only in an initial condition".into());
            }
        }
    }
    let parts = graph.split(&constants, false).concat();
    if let Some(fault) = graph.fault.clone() {
        return Err(fault.into());
    }
    let in_f64 = Evaluator::<f64>::constants(&Tape::new(graph, &parts, &[], &[]));
    if parts
        .iter()
        .zip(in_f64)
        .any(|(&part, (value, _))| !value.is_finite() && constant_value(graph, part).is_none())
    {
        return refuse(
            "a constant in this statement is infinite or undefined, as 1/0 or ln(-1) would be".into(),
        );
    }
    Ok(())
}
