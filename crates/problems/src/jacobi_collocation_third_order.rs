//! Third-order initial value problems.

use polyspec_methods::{OdeProblem, ProblemError};
use polyspec_scalar::{Number, Real};

use crate::example::{Collection, Definition, Wide};

pub(crate) static COLLECTION: Collection = Collection {
    id: "jacobi-collocation-third-order",
    source: "A. H. Bhrawy and W. M. Abd-Elhameed, New algorithm for the numerical solutions of nonlinear third-order \
             differential equations using Jacobi-Gauss collocation method, Math. Probl. Eng. 2011, 837218",
    // The interval is [0, b].
    examples: &[
        ("4.1,b=1", || linear(1)),
        ("4.1,b=4", || linear(4)),
        ("4.2,b=1", || logarithm(1)),
        ("4.2,b=4", || logarithm(4)),
        ("4.4", singular),
    ],
};

fn linear(end: i32) -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, end),
        |t, u| {
            let load = (34 * t - 16) * (-2 * t).exp() - 10 * t * t + 6 * t + 34;
            u.diff(3) - 2 * u.diff(2) - 3 * u.diff(1) + 10 * u - load
        },
        |u| [u.at(0) - 3, u.diff(1).at(0), u.diff(2).at(0)],
    )?;
    Ok(Definition::scalar(problem, |t| t.square() * (-t - t).exp_m1() + Wide::from_int(3)))
}

fn logarithm(end: i32) -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, end),
        |t, u| u.diff(3) + 2 * (-3 * u).exp() - 4 / (1 + t).pow(3),
        |u| [u.at(0), u.diff(1).at(0) - 1, u.diff(2).at(0) + 1],
    )?;
    Ok(Definition::scalar(problem, Wide::ln_1p))
}

fn singular() -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 1),
        |t, u| {
            let k = 4 * t.model().pi();
            u.diff(3) + 2 * u.diff(1) / t
                - u * u.diff(2)
                - (k * u).pow(2)
                - (2 * k / t - k.pow(3)) * (k * t).cos()
        },
        |u| [u.at(0), u.diff(1).at(0) - 4 * u.model().pi(), u.diff(2).at(0)],
    )?;
    Ok(Definition::scalar(problem, |t| (Wide::pi().ldexp(2) * t).sin()))
}
