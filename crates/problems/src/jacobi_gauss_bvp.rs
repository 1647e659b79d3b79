//! Fourth-order problems with conditions at several points.

use polyspec_methods::{Expr, Model, OdeProblem, ProblemError};
use polyspec_scalar::Number;

use crate::example::{Collection, Definition, Wide};

pub(crate) static COLLECTION: Collection = Collection {
    id: "jacobi-gauss-bvp",
    source: "M. Maleki Miyane and S. Abbasbandy, An efficient numerical method for a class of boundary value problems \
             based on shifted Jacobi-Gauss collocation scheme (2017)",
    examples: &[("4.1", logarithm), ("4.2", quartic), ("4.3", degenerate)],
};

fn logarithm() -> Result<Definition, ProblemError> {
    let model = Model::new();
    let (e, u) = (model.constant(1.0).exp(), model.unknown("u"));
    model.variable("r").within(0, 4 - e);
    model.equate(u.diff(4) + 6 * (-4 * u).exp(), 0);
    model.equate(u.at(0), 1);
    model.equate(u.diff(2).at(0), -1 / (e * e));
    model.equate(u.at(4 - e), model.constant(4.0).ln());
    model.equate(16 * u.diff(2).at(4 - e), -1);
    let e = Wide::from_int(1).exp();
    Ok(Definition::scalar(OdeProblem::new(&model)?, move |r| (e + r).ln()))
}

/// The paper prints u′(1/2) = 3 and means u″.
fn quartic() -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 1),
        |r, u| u.diff(4) + u * u.diff(1) - 4 * r.pow(7) - 24,
        |u| [u.at(0), u.diff(3).at(0.25) - 6, u.diff(2).at(0.5) - 3, u.at(1) - 1],
    )?;
    Ok(Definition::scalar(problem, |r| r.powi(4)))
}

/// The leading coefficient vanishes at 0. The paper's right side belongs to another operator, so this one is made
/// from the solution.
fn degenerate() -> Result<Definition, ProblemError> {
    fn operator<'m>(r: Expr<'m>, u: Expr<'m>) -> Expr<'m> {
        let slope_factor = 300 * (r / 2).exp() + r * r.sinh();
        r.sin() * (r.exp() - 1).pow(2) * u.diff(4)
            + 200 * r.sqrt().sin() * u.diff(2)
            + slope_factor * u.diff(1)
            + r * u.sin()
    }
    let problem = OdeProblem::scalar(
        (0, 1),
        |r, u| operator(r, u) - operator(r, r.sin()),
        |u| [0.0, 1.0, 2.0, 3.0].map(|thirds| u.model().constant(thirds) / 3).map(|r| u.at(r) - r.sin()),
    )?;
    Ok(Definition::scalar(problem, Wide::sin))
}
