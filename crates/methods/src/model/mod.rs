//! How users state equations.

mod complex;
mod derivative;
mod expr;
pub(crate) mod function;
pub(crate) mod graph;

use std::cell::{Ref, RefCell};
use std::sync::Arc;

use polyspec_scalar::{Dual, F1024, Real};

pub use self::expr::{Expr, Operand};
use self::graph::{Closure, DUMMY, Graph, Id, Op, SPACE, TIME, depends};
use crate::{Defect, ProblemError};

/// The largest problems that are accepted.
pub mod limits {
    /// Digits that an adaptive solver can be asked for.
    pub const DIGITS: u32 = 280;
    /// Digits in space and time.
    pub const EVOLUTION_DIGITS: u32 = 60;
    /// The order of a derivative.
    pub const ORDER: usize = 32;
    /// Unknown functions and constants together.
    pub const UNKNOWNS: usize = 64;
    /// Distinct operations in all formulas, those of their derivatives included.
    pub const OPERATIONS: usize = 50_000;
    /// Points that conditions and breakpoints name.
    pub const POINTS: usize = 1000;
    /// Eigenvalues in one solve.
    pub const EIGENVALUES: usize = 400;
    /// Eigenvalues that coincide, or nearly so.
    pub const CLUSTER: usize = 12;
}

const NESTED_INTEGRALS: &str = "an integral or a Caputo derivative inside another is not supported; make the inner one an unknown of its own";

/// Everything that a [`Model`] was told.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parts {
    pub(crate) graph: Graph,
    pub(crate) variable: Option<String>,
    pub(crate) time: Option<String>,
    pub(crate) interval: Option<[Id; 2]>,
    pub(crate) time_span: Option<[Id; 2]>,
    /// Names, with the guesses that were given.
    pub(crate) unknowns: Vec<(String, Option<Id>)>,
    /// Names, with their starting values.
    pub(crate) parameters: Vec<(String, Id)>,
    /// Whether one of the parameters is an eigenvalue.
    pub(crate) has_eigenvalue: bool,
    /// Left side minus right side.
    pub(crate) statements: Vec<Id>,
    pub(crate) breakpoints: Vec<Id>,
}

/// Variables, unknowns and the statements that tie them, in no particular precision.
///
/// ```
/// use polyspec_methods::{Model, OdeProblem};
///
/// let model = Model::new();
/// let x = model.variable("x").within(0, 1);
/// let u = model.unknown("u");
/// model.equate(1e-3 * u.diff(2) + u * u.diff(1), x.sin());
/// model.equate(u.at(0), 1);
/// model.equate(model.integral(0, 1, |s| u.at(s)), 2);
/// let problem = OdeProblem::new(&model)?;
/// assert!(!problem.is_linear());
/// # Ok::<(), polyspec_methods::ProblemError>(())
/// ```
#[derive(Debug, Default)]
pub struct Model {
    parts: RefCell<Parts>,
}

impl Model {
    /// A model with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    fn graph(&self) -> Ref<'_, Graph> {
        Ref::map(self.parts.borrow(), |parts| &parts.graph)
    }

    fn build(&self, node: impl FnOnce(&mut Graph) -> Id) -> Expr<'_> {
        Expr { model: self, id: node(&mut self.parts.borrow_mut().graph) }
    }

    /// The independent variable of an ordinary problem, or the space variable of a time-dependent one.
    ///
    /// Give it an interval with [`Expr::within`], unless the points of the conditions span it.
    pub fn variable(&self, name: &str) -> Expr<'_> {
        self.parts.borrow_mut().variable = Some(name.into());
        Expr { model: self, id: SPACE }
    }

    /// The time of a problem in space and time.
    pub fn time(&self, name: &str) -> Expr<'_> {
        self.parts.borrow_mut().time = Some(name.into());
        Expr { model: self, id: TIME }
    }

    /// A new unknown function. Solutions hold the unknowns in the order of these calls.
    pub fn unknown(&self, name: &str) -> Expr<'_> {
        let index = self.parts.borrow().unknowns.len();
        self.parts.borrow_mut().unknowns.push((name.into(), None));
        self.build(|graph| graph.unknown(index, 0, SPACE))
    }

    /// A new unknown constant, with a starting value. It takes one more condition.
    pub fn parameter<'m>(&'m self, name: &str, start: impl Operand<'m>) -> Expr<'m> {
        let (start, index) = (start.into_expr(self).id, self.parts.borrow().parameters.len());
        self.parts.borrow_mut().parameters.push((name.into(), start));
        self.build(|graph| graph.node(Op::Parameter(index), &[]))
    }

    /// The eigenvalue of an [`EigenProblem`](crate::EigenProblem).
    pub fn eigenvalue(&self, name: &str) -> Expr<'_> {
        self.parts.borrow_mut().has_eigenvalue = true;
        self.parameter(name, 0)
    }

    /// States that two formulas are equal: an equation if they depend on the variable, else a condition.
    pub fn equate<'m>(&'m self, left: impl Operand<'m>, right: impl Operand<'m>) {
        let difference = left.into_expr(self) - right;
        self.parts.borrow_mut().statements.push(difference.id);
    }

    /// Starts the iteration for an unknown function from a formula, which also picks among several solutions.
    pub fn guess<'m>(&'m self, unknown: Expr<'m>, guess: impl Operand<'m>) {
        let (unknown, guess) = (unknown.into_expr(self).id, guess.into_expr(self).id);
        let parts = &mut *self.parts.borrow_mut();
        match parts.graph[unknown].op {
            _ if parts.graph.has(guess, !depends::SPACE) => {
                parts.graph.refuse("a guess may depend on the variable only");
            }
            Op::Unknown { index, order: 0, time_order: 0 } => parts.unknowns[index].1 = Some(guess),
            _ => _ = parts.graph.refuse("only an unknown function takes a guess"),
        }
    }

    /// Names a point where a [closure](Self::closure) jumps, kinks or peaks. Formulas need no such help.
    pub fn breakpoint<'m>(&'m self, point: impl Operand<'m>) {
        let point = point.into_expr(self).id;
        self.parts.borrow_mut().breakpoints.push(point);
    }

    /// ∫ `integrand(s)` ds. It is of Volterra's kind if a limit depends on the variable.
    pub fn integral<'m>(
        &'m self,
        lower: impl Operand<'m>,
        upper: impl Operand<'m>,
        integrand: impl FnOnce(Expr<'m>) -> Expr<'m>,
    ) -> Expr<'m> {
        let integrand = integrand(Expr { model: self, id: DUMMY }).into_expr(self).id;
        let limits = [lower.into_expr(self).id, upper.into_expr(self).id];
        self.build(|graph| {
            if limits.iter().any(|&limit| graph.has(limit, depends::TIME)) {
                graph.refuse(
                    "an integral cannot run over time, nor to a limit that moves; make a memory term an unknown v \
                     of its own, as in v_t = u",
                )
            } else if limits.iter().any(|&limit| graph.has(limit, !depends::SPACE)) {
                graph.refuse("a limit of integration may depend on the variable only")
            } else if graph.has(integrand, depends::INTEGRAL) {
                graph.refuse(NESTED_INTEGRALS)
            } else {
                graph.node(Op::Integral, &[integrand, limits[0], limits[1]])
            }
        })
    }

    /// Any Rust function of some formulas, written in dual numbers of the type `T`.
    ///
    /// Use it for what formulas cannot say, such as a table or a branch. A solver cannot look inside: it gets no
    /// more digits than `T` has, and sees a narrow feature only if a [`breakpoint`](Self::breakpoint) names it.
    pub fn closure<'m, T: Real>(
        &'m self,
        arguments: &[Expr<'m>],
        function: impl Fn(&[Dual<T>]) -> Dual<T> + Send + Sync + 'static,
    ) -> Expr<'m> {
        fn converted<A: Real, B: Real>(x: &Dual<A>) -> Dual<B> {
            Dual::new(x.value().convert(), x.derivative().convert())
        }
        let wide =
            move |args: &[Dual<F1024>]| converted(&function(&args.iter().map(converted).collect::<Vec<_>>()));
        let args: Vec<Id> = arguments.iter().map(|arg| arg.into_expr(self).id).collect();
        self.build(|graph| {
            graph.closures.push(Closure { function: Arc::new(wide), bits: T::BITS });
            graph.node(Op::Closure(graph.closures.len() - 1), &args)
        })
    }

    /// A decimal such as `"1.25e-3"`, right to every digit of whatever precision is used.
    pub fn decimal(&self, text: &str) -> Expr<'_> {
        self.build(|graph| match F1024::parse(text) {
            Ok(number) => graph.number(number),
            Err(error) => graph.refuse(error.to_string()),
        })
    }

    /// The binary number `value`, taken as exact.
    pub fn constant<T: Real>(&self, value: T) -> Expr<'_> {
        self.build(|graph| graph.number(value.convert()))
    }

    /// π.
    pub fn pi(&self) -> Expr<'_> {
        self.build(|graph| graph.node(Op::Pi, &[]))
    }

    /// The imaginary unit. A problem that uses it has complex unknowns.
    pub fn i(&self) -> Expr<'_> {
        self.build(|graph| graph.node(Op::ImaginaryUnit, &[]))
    }

    /// Reports the first formula that could not be built. Checking a problem does this too.
    ///
    /// # Errors
    /// If an operation made no sense, such as an integral inside an integral, or passed one of the [`limits`].
    pub fn check(&self) -> Result<(), ProblemError> {
        let parts = self.parts.borrow();
        if parts.unknowns.len() + parts.parameters.len() > limits::UNKNOWNS {
            return Err(Defect::TooLarge { what: "the number of unknowns", limit: limits::UNKNOWNS }.into());
        }
        parts.graph.fault.clone().map_or(Ok(()), |fault| Err(fault.into()))
    }

    pub(crate) fn checked_parts(&self) -> Result<Parts, ProblemError> {
        if self.parts.borrow().has_eigenvalue {
            return Err(ProblemError::invalid("a model with an eigenvalue is an `EigenProblem`"));
        }
        self.any_parts()
    }

    pub(crate) fn any_parts(&self) -> Result<Parts, ProblemError> {
        self.check().map(|()| self.parts.borrow().clone())
    }
}
