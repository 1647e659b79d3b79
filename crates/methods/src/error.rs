//! Why a problem is refused, or not solved.

use polyspec_linalg::LinalgError;
use polyspec_polys::PolyError;
use polyspec_quad::QuadError;

/// A number as a message shows it: seven digits, in plain notation where that is short.
pub(crate) fn short(x: impl std::borrow::Borrow<f64>) -> String {
    let rounded: f64 = format!("{:.6e}", x.borrow()).parse().unwrap_or(f64::NAN);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

fn count_of_conditions(orders: &str, needed: usize, given: usize) -> String {
    let noun = if needed == 1 { "condition" } else { "conditions" };
    let advice = match (needed.abs_diff(given), given < needed) {
        (1, true) => "one condition is missing".into(),
        (missing, true) => format!("{missing} conditions are missing"),
        (1, false) => "one is too many".into(),
        (extra, false) => format!("{extra} are too many"),
    };
    format!("{orders} needs {needed} {noun}, {given} given: {advice}")
}

fn few_eigenvalues(found: usize, is_certain: bool) -> String {
    const HIDDEN: &str = "move with the mesh and the precision, so they are spurious or too ill-conditioned";
    match (found, is_certain) {
        (0, true) => {
            "the problem has no eigenvalues: only zero meets the conditions, as when all are at one point"
                .into()
        }
        (0, false) => format!("no eigenvalues were found, and there may be none: the candidates {HIDDEN}"),
        (_, true) => format!("the problem has only {found} eigenvalue(s); ask for that many"),
        (_, false) => {
            format!("only {found} eigenvalue(s) could be verified; ask for that many: the others {HIDDEN}")
        }
    }
}

/// What is wrong with the statement of a problem.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Defect {
    /// No statement involves an unknown function throughout the interval.
    #[error("there is no equation for an unknown function")]
    NoEquation,
    /// There must be an equation for each unknown function.
    #[error("{} unknown function(s) ({}) need as many equations, {given} given", unknowns.len(), unknowns.join(", "))]
    #[non_exhaustive]
    EquationCount {
        /// Their names.
        unknowns: Vec<String>,
        /// The number of equations.
        given: usize,
    },
    /// The orders and the unknown constants fix the number of conditions.
    #[error("{}", count_of_conditions(orders, *needed, *given))]
    #[non_exhaustive]
    ConditionCount {
        /// What needs the conditions, such as "order 2".
        orders: String,
        /// How many it needs.
        needed: usize,
        /// How many there are.
        given: usize,
    },
    /// The interval is neither given nor spanned by the conditions.
    #[error("the interval is not known: state it, as in `{variable} in [0, 1]`")]
    #[non_exhaustive]
    NoInterval {
        /// The name of the variable.
        variable: String,
    },
    /// The interval is empty or reversed.
    #[error("the interval [{}, {}] is {}", short(lower), short(upper), if lower > upper { "reversed" } else { "empty" })]
    #[non_exhaustive]
    EmptyInterval {
        /// The name of the variable.
        variable: String,
        /// The left end.
        lower: f64,
        /// The right end.
        upper: f64,
    },
    /// A point lies outside the interval.
    #[error("the point {point} is outside the interval [{}, {}]", short(lower), short(upper))]
    #[non_exhaustive]
    OutsideInterval {
        /// The point.
        point: f64,
        /// The left end.
        lower: f64,
        /// The right end.
        upper: f64,
    },
    /// A size is past one of the [`limits`](crate::limits).
    #[error("{what} is limited to {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// What is too large.
        what: &'static str,
        /// Its limit.
        limit: usize,
    },
    /// Anything else; the text names the cause.
    #[error("{0}")]
    Invalid(String),
}

/// A [`Defect`], and the statement that has it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{defect}")]
pub struct ProblemError {
    defect: Defect,
    statement: Option<usize>,
}

impl ProblemError {
    /// What is wrong.
    pub fn defect(&self) -> &Defect {
        &self.defect
    }

    /// The call of [`Model::equate`](crate::Model::equate) at fault, counted from 0, if there is one.
    pub fn statement(&self) -> Option<usize> {
        self.statement
    }

    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Defect::Invalid(cause.into()).into()
    }

    pub(crate) fn at(self, statement: impl Into<Option<usize>>) -> Self {
        Self { statement: statement.into(), ..self }
    }
}

impl From<Defect> for ProblemError {
    fn from(defect: Defect) -> Self {
        Self { defect, statement: None }
    }
}

/// Why a solver returned no solution. Positions are values of the independent variable.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The problem is stated wrongly.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// The problem is outside the class of the method.
    #[error("{method} cannot take this problem: {reason}; {alternative} can")]
    #[non_exhaustive]
    Unsupported {
        /// The method that was asked.
        method: &'static str,
        /// What it cannot take.
        reason: String,
        /// A method that can.
        alternative: &'static str,
    },
    /// An option or argument is out of range; the text names it.
    #[error("{0}")]
    InvalidOption(String),
    /// An equation gave ∞ or NaN.
    #[error(
        "the equation is infinite or undefined at {}; if that depends on the unknown, give a guess that avoids it",
        short(near)
    )]
    #[non_exhaustive]
    NotFinite {
        /// Where.
        near: f64,
    },
    /// A condition gave ∞ or NaN.
    #[error(
        "a condition is infinite or undefined; if that depends on the unknown, give a guess that avoids it"
    )]
    ConditionNotFinite,
    /// The iteration did not converge.
    #[error(
        "no convergence after {steps} steps of the iteration: there may be no solution, or it needs a closer guess"
    )]
    #[non_exhaustive]
    NoConvergence {
        /// The steps taken.
        steps: usize,
    },
    /// The discrete equations have a singular Jacobian.
    #[error(
        "the linearized problem is singular: the conditions may not fix one solution, or it needs a guess"
    )]
    Singular,
    /// The equations and conditions contradict each other.
    #[error("there is no solution: the problem is singular, and its conditions contradict the equation")]
    NoSolution,
    /// The solution is not isolated.
    #[error(
        "the solution is not unique: the problem is singular, and has a continuum of solutions; change or add a condition to single one out"
    )]
    NotUnique,
    /// A nonlinear problem is singular at the solution that was found.
    #[error(
        "the solution found is not unique, or is a multiple root: the problem is singular when linearized about it; change a condition, or give a guess for another solution"
    )]
    Degenerate,
    /// Modes of the problem grow so fast that rounding decides the answer.
    #[error(
        "accuracy not reached: the problem is exponentially ill-conditioned, or singular; rounding decides its solution even with {digits} working digits"
    )]
    #[non_exhaustive]
    IllConditioned {
        /// The digits of the widest type tried.
        digits: u32,
    },
    /// A branch of solutions turns back before it reaches the problem.
    #[error(
        "no solution found: solutions exist with the highest derivatives multiplied by {} or more, and end there in a fold; there is probably no solution, or else it needs a guess",
        short(factor)
    )]
    #[non_exhaustive]
    Fold {
        /// The least factor on the highest derivatives that was solved.
        factor: f64,
    },
    /// The solution becomes infinite.
    #[error("the solution blows up near {}; solve on an interval that ends before it", short(near))]
    #[non_exhaustive]
    BlowUp {
        /// Where.
        near: f64,
    },
    /// Refinement does not converge at a point.
    #[error(
        "accuracy not reached: the solution is not resolved near {}, and may be singular there",
        short(near)
    )]
    #[non_exhaustive]
    Unresolved {
        /// Where.
        near: f64,
    },
    /// The steps in time shrink to nothing.
    #[error(
        "accuracy not reached: the steps shrink to nothing at time {}, where the solution or its data may be singular",
        short(near)
    )]
    #[non_exhaustive]
    Stalled {
        /// When.
        near: f64,
    },
    /// Rounding stays above the tolerance in every type that can be used.
    #[error(
        "accuracy not reached: rounding leaves an error of about {estimate:.1e} even with {digits} working digits; ask for fewer digits"
    )]
    #[non_exhaustive]
    RoundingLimit {
        /// The error that remains.
        estimate: f64,
        /// The digits of the widest type tried.
        digits: u32,
    },
    /// The solve needs more than a limit allows.
    #[error("accuracy not reached within the limit of {what}; ask for fewer digits, or shorten the interval")]
    #[non_exhaustive]
    Limit {
        /// The limit, with its value.
        what: String,
    },
    /// The problem has fewer eigenvalues than were asked for.
    #[error("{}", few_eigenvalues(*found, *is_certain))]
    #[non_exhaustive]
    FewEigenvalues {
        /// How many were found.
        found: usize,
        /// Whether there are no others; if not, rounding may hide them.
        is_certain: bool,
    },
    /// What looked like an eigenvalue does not converge on finer meshes.
    #[error("accuracy not reached: an eigenvalue near {} + {}i could not be verified", short(near.re), short(near.im))]
    #[non_exhaustive]
    EigenvalueNotVerified {
        /// Its rough value.
        near: polyspec_scalar::Complex<f64>,
    },
    /// The problem is ill-posed in a way that the text names.
    #[error("{0}")]
    IllPosed(String),
    /// A factorization failed.
    #[error(transparent)]
    Linalg(LinalgError),
    /// An operation on polynomials failed.
    #[error(transparent)]
    Poly(#[from] PolyError),
    /// A quadrature failed.
    #[error(transparent)]
    Quad(#[from] QuadError),
}

impl From<LinalgError> for SolveError {
    fn from(error: LinalgError) -> Self {
        match error {
            LinalgError::Singular { .. } => Self::Singular,
            other => Self::Linalg(other),
        }
    }
}
