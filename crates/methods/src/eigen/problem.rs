//! The problem type, and its checks.

use std::sync::Arc;

use polyspec_scalar::Real;

use crate::form::Slot;
use crate::form::check::Checked;
use crate::model::graph::{Graph, Id, ONE, Op, TIME, ZERO, depends};
use crate::{Model, OdeProblem, ProblemError};

/// Linear, homogeneous equations and conditions A u = λ B u.
///
/// They may form a system of any orders with variable or complex coefficients and singular ends. B may hold
/// derivatives, and the conditions may hold λ or tie the ends together. A clone is cheap.
///
/// ```
/// use polyspec_methods::{EigenProblem, Model};
///
/// let model = Model::new();
/// let (x, u, lambda) = (model.variable("x"), model.unknown("u"), model.eigenvalue("lambda"));
/// model.equate(-u.diff(2) + x * x * u, lambda * u);
/// model.equate(u.at(-10), 0);
/// model.equate(u.at(10), 0);
/// let spectrum = EigenProblem::new(&model)?.solve::<f64>(3)?;
/// assert!((spectrum.values()[2].re - 5.0).abs() < 1e-11);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct EigenProblem {
    /// The real problem (1 - t) Re(A u + B uₜ) + t Im(A u + B uₜ) = 0, whose Jacobians hold both operators.
    pub(super) pencil: OdeProblem,
    /// Each statement as its part without λ and the factor of λ.
    pub(super) statements: Arc<[[Id; 2]]>,
    pub(super) is_complex: bool,
    name: String,
}

/// A statement a + λ b as a and b.
fn separate(graph: &mut Graph, statement: Id, name: &str) -> Result<[Id; 2], ProblemError> {
    let eigenvalue = graph.node(Op::Parameter(0), &[]);
    let frozen = graph.substitute(statement, eigenvalue, TIME);
    let takes_parts = |id: Id| matches!(graph[id].op, Op::Re | Op::Im) && graph.has(id, depends::UNKNOWN);
    if graph[frozen].degree > 1 || graph.reach(&[frozen]).into_iter().any(takes_parts) {
        return Err(ProblemError::invalid(format!(
            "an eigenvalue problem must be linear in the unknown functions; solve a nonlinear one with `find {name} = ...` and one more condition"
        )));
    }
    let factor = graph.derivative(statement, eigenvalue, 1);
    if graph.fault.is_some() || graph.reach(&[factor]).contains(&eigenvalue) {
        return Err(ProblemError::invalid(format!(
            "the problem must be linear in `{name}`; for {name}^2*u, make v = {name}*u an unknown of its own"
        )));
    }
    let parts = [graph.substitute(statement, eigenvalue, ZERO), factor];
    if graph.rewrite(&parts, |graph, id| matches!(graph[id].op, Op::Unknown { .. }).then_some(ZERO))
        != [ZERO; 2]
    {
        return Err(ProblemError::invalid(if graph.has(statement, depends::SPACE) {
            "an eigenvalue problem must be homogeneous: every term of an equation needs an unknown function"
        } else {
            "the conditions of an eigenvalue problem must be homogeneous, as `u(0) = 0` is; eigenfunctions come normalized"
        }));
    }
    Ok(parts)
}

/// The real statement whose Jacobian holds the real and imaginary parts of a and b.
fn as_pencil(graph: &mut Graph, [a, b]: [Id; 2], is_complex: bool) -> Id {
    let rates = graph.rewrite(&[b], |graph, id| match graph[id].op {
        Op::Unknown { index, order, .. } => {
            Some(graph.node(Op::Unknown { index, order, time_order: 1 }, &[graph[id].args[0], TIME]))
        }
        _ => None,
    });
    let whole = graph.add(a, rates[0]);
    let [re, im] = graph.split(&[whole], false)[0];
    if !is_complex {
        return re;
    }
    let rest = graph.sub(ONE, TIME);
    let (re, im) = (graph.mul(rest, re), graph.mul(TIME, im));
    graph.add(re, im)
}

impl EigenProblem {
    /// Checks and compiles a model that has an [eigenvalue](Model::eigenvalue).
    ///
    /// # Errors
    /// If it is not linear in the unknowns or in the eigenvalue, is not homogeneous, has too few or too many
    /// equations or conditions, or holds an integral whose kernel ties x to s.
    pub fn new(model: &Model) -> Result<Self, ProblemError> {
        let mut parts = model.any_parts()?;
        let name = match &parts.parameters[..] {
            [(name, _)] if parts.has_eigenvalue && parts.time.is_none() => name.clone(),
            _ => {
                return Err(ProblemError::invalid(
                    "an eigenvalue problem has one variable and one eigenvalue, and no other unknown constant",
                ));
            }
        };
        if parts.unknowns.iter().any(|(_, guess)| guess.is_some()) {
            return Err(ProblemError::invalid(
                "an eigenvalue problem takes no guess; ask for those near a value",
            ));
        }
        let graph = &mut parts.graph;
        let is_complex = graph.is_complex(&parts.statements);
        let separated =
            |(number, &statement)| separate(graph, statement, &name).map_err(|error| error.at(number));
        let statements: Arc<[[Id; 2]]> =
            parts.statements.iter().enumerate().map(separated).collect::<Result<_, _>>()?;
        if statements.iter().all(|[_, factor]| *factor == ZERO) {
            return Err(ProblemError::invalid(format!(
                "the eigenvalue `{name}` is in no equation; write one such as `-u'' = {name}*u`"
            )));
        }
        parts.statements = statements.iter().map(|&pair| as_pencil(graph, pair, is_complex)).collect();
        parts.parameters.clear();
        let numbered: Vec<_> = parts.statements.iter().copied().enumerate().collect();
        let pencil = OdeProblem::from_checked(Checked::new(parts, &numbered)?)?;
        if !pencil.form.integrals.is_empty() {
            return Err(ProblemError::invalid(
                "an eigenvalue problem cannot hold a Caputo derivative, or an integral whose kernel is no sum of products f(x)*g(s)",
            ));
        }
        Ok(Self { pencil, statements, is_complex, name })
    }

    /// Whether the conditions are initial values, which only u = 0 meets whatever λ is.
    pub(super) fn is_initial(&self) -> bool {
        let form = &self.pencil.form;
        let mut points = form.conditions.slots.iter().map(|slot| match *slot {
            Slot::Derivative { rate: false, point, unknown, order } if order < form.orders[unknown] => point,
            _ => None,
        });
        let leads = |slot: &Slot| matches!(*slot, Slot::Derivative { rate: true, unknown, order, .. } if order == form.orders[unknown]);
        points.next().flatten().is_some_and(|first| points.all(|point| point == Some(first)))
            && !form.equations.slots.iter().any(leads)
    }

    /// The name of the independent variable.
    pub fn variable(&self) -> &str {
        self.pencil.variable()
    }

    /// The name of the eigenvalue.
    pub fn eigenvalue(&self) -> &str {
        &self.name
    }

    /// The names of the unknown functions, in the order that an eigenfunction holds them.
    pub fn unknowns(&self) -> Vec<&str> {
        self.pencil.unknowns()
    }

    /// The ends of the interval, rounded to `T`.
    pub fn interval<T: Real>(&self) -> (T, T) {
        self.pencil.interval()
    }

    /// Whether the problem uses the imaginary unit. A real problem may have complex eigenvalues too.
    pub fn is_complex(&self) -> bool {
        self.is_complex
    }
}
