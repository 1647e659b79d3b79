//! First-order initial value problems, two of them singular at the start.

use polyspec_methods::{OdeProblem, ProblemError};
use polyspec_scalar::{Number, Real};

use crate::example::{Collection, Definition, Wide};

pub(crate) static COLLECTION: Collection = Collection {
    id: "composite-bernstein-ivp",
    source: "N. Buğurcan Dişibüyük, A composite method for the solution of first-order singular and nonlinear initial \
             value problems",
    // Examples 1 and 2 differ only in how they are solved.
    examples: &[("1", gompertz), ("2", gompertz), ("3", || singular(2)), ("4", || singular(3))],
};

fn gompertz() -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar((0, 1), |_, y| y.diff(1) + y * y.ln(), |y| [y.at(0) - 0.5])?;
    let ln_half = Wide::from_ratio(1, 2).ln();
    Ok(Definition::scalar(problem, move |x| (ln_half * (-x).exp()).exp()))
}

/// Many solutions start from y(0) = 0. The one given has y′(0) = 0.
fn singular(power: i32) -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 1),
        |x, y| y.diff(1) - (y / x + y.pow(power - 1) * (x.exp() - 1) - y.pow(power) / x + x * x.exp()),
        |y| [y.at(0)],
    )?;
    Ok(Definition::scalar(problem, |x| x * x.exp_m1()))
}
