//! The problem type that every method for ordinary equations takes.

use std::sync::Arc;

use polyspec_scalar::{Real, Scalar};

use super::{Solution, System};
use crate::form::check::Checked;
use crate::form::{Form, Integrals};
use crate::{Expr, Model, Operand, ProblemError, SolveError};

/// A method at a fixed resolution, in the number type `T`.
pub trait Method<T: Real> {
    /// Solves the real system of a problem. Call it through [`OdeProblem::solve_with`].
    ///
    /// # Errors
    /// [`SolveError::Unsupported`] for a problem outside the method's class, or whatever stops the solve.
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError>;
}

/// Equations in one variable with their conditions, checked to be as many as the unknowns need.
///
/// The equations may form a system of mixed orders, be nonlinear or complex, and hold integrals and Caputo
/// derivatives. A condition is any equation in point values and definite integrals. A clone is cheap.
#[derive(Clone, Debug)]
pub struct OdeProblem {
    pub(crate) checked: Arc<Checked>,
    pub(crate) form: Arc<Form>,
}

impl OdeProblem {
    /// Checks and compiles a model.
    ///
    /// # Errors
    /// If the equations or conditions are too few or too many, the interval is unknown or empty, a point is
    /// outside it, or a formula makes no sense.
    pub fn new(model: &Model) -> Result<Self, ProblemError> {
        let parts = model.checked_parts()?;
        if parts.time.is_some() {
            return Err(ProblemError::invalid(
                "an ordinary problem has one variable, and this has a time too",
            ));
        }
        let statements: Vec<_> = parts.statements.iter().copied().enumerate().collect();
        Self::from_checked(Checked::new(parts, &statements)?)
    }

    pub(crate) fn from_checked(checked: Checked) -> Result<Self, ProblemError> {
        Ok(Self { form: Arc::new(Form::new(&checked, Integrals::Localize)?), checked: Arc::new(checked) })
    }

    /// One equation `equation(x, u) = 0` on an interval, with the conditions `conditions(u) = 0`.
    ///
    /// ```
    /// # use polyspec_methods::OdeProblem;
    /// let bratu = OdeProblem::scalar((0, 1), |_, u| u.diff(2) + u.exp(), |u| [u.at(0), u.at(1)])?;
    /// # Ok::<(), polyspec_methods::ProblemError>(())
    /// ```
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn scalar<const CONDITIONS: usize>(
        (lower, upper): (impl for<'m> Operand<'m>, impl for<'m> Operand<'m>),
        equation: impl for<'m> FnOnce(Expr<'m>, Expr<'m>) -> Expr<'m>,
        conditions: impl for<'m> FnOnce(Expr<'m>) -> [Expr<'m>; CONDITIONS],
    ) -> Result<Self, ProblemError> {
        let model = Model::new();
        let (x, u) = (model.variable("x").within(lower, upper), model.unknown("u"));
        model.equate(equation(x, u), 0);
        conditions(u).into_iter().for_each(|condition| model.equate(condition, 0));
        Self::new(&model)
    }

    /// Solves by a method at a fixed resolution, which gives no error estimate.
    ///
    /// # Errors
    /// If the problem is complex and `S` is not, the method cannot take it, or the solve fails.
    pub fn solve_with<S: Scalar>(&self, method: &dyn Method<S::Real>) -> Result<Solution<S>, SolveError> {
        self.require_scalar::<S>()?;
        let form = Form::new(&self.checked, Integrals::Keep)?;
        Ok(method.solve_system(&System::new(&form)?)?.for_user(&form))
    }

    pub(crate) fn require_scalar<S: Scalar>(&self) -> Result<(), SolveError> {
        if self.is_complex() && !S::IS_COMPLEX {
            return Err(SolveError::InvalidOption(
                "the problem is complex: solve it in a `Complex` type".into(),
            ));
        }
        Ok(())
    }

    /// The name of the independent variable.
    pub fn variable(&self) -> &str {
        self.checked.parts.variable.as_deref().unwrap_or("x")
    }

    /// The names of the unknown functions, in the order that a solution holds them.
    pub fn unknowns(&self) -> Vec<&str> {
        self.checked.parts.unknowns.iter().map(|(name, _)| name.as_str()).collect()
    }

    /// The names of the unknown constants, in the order that a solution holds them.
    pub fn parameters(&self) -> Vec<&str> {
        self.checked.parts.parameters.iter().map(|(name, _)| name.as_str()).collect()
    }

    /// The ends of the interval, rounded to `T`.
    pub fn interval<T: Real>(&self) -> (T, T) {
        self.form.interval()
    }

    /// Whether the problem uses the imaginary unit, which makes its unknowns complex.
    pub fn is_complex(&self) -> bool {
        self.form.is_complex
    }

    /// Whether every equation and condition is written as an affine function of the unknowns.
    pub fn is_linear(&self) -> bool {
        self.form.is_linear()
    }
}
