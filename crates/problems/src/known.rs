//! Problems whose conditions, and often whose right side, are made from a known solution.

use polyspec_methods::{Expr, Model, OdeProblem, ProblemError};
use polyspec_scalar::Real;

use crate::example::{Definition, Wide};

type Ends = for<'m> fn(&'m Model) -> [Expr<'m>; 2];

/// [0, 1].
pub(crate) const UNIT: Ends = |model| [model.constant(0.0), model.constant(1.0)];
/// [-1, 1].
pub(crate) const REFERENCE: Ends = |model| [model.constant(-1.0), model.constant(1.0)];

/// The equation `operator(x, u) = operator(x, solution(x))`, where the derivatives of the `orders` at the lower and
/// the upper end are those of the solution.
pub(crate) fn manufactured(
    ends: Ends,
    operator: impl for<'m> Fn(Expr<'m>, Expr<'m>) -> Expr<'m>,
    solution: impl for<'m> Fn(Expr<'m>) -> Expr<'m> + Copy + Send + Sync + 'static,
    orders: [&[usize]; 2],
) -> Result<Definition, ProblemError> {
    stated(ends, |x, u| operator(x, u) - operator(x, solution(x)), solution, orders)
}

/// The equation `equation(x, u) = 0`, with conditions as for [`manufactured`].
pub(crate) fn stated(
    ends: Ends,
    equation: impl for<'m> Fn(Expr<'m>, Expr<'m>) -> Expr<'m>,
    solution: impl for<'m> Fn(Expr<'m>) -> Expr<'m> + Send + Sync + 'static,
    orders: [&[usize]; 2],
) -> Result<Definition, ProblemError> {
    let model = Model::new();
    let ends = ends(&model);
    let (x, u) = (model.variable("x").within(ends[0], ends[1]), model.unknown("u"));
    model.equate(equation(x, u), 0);
    for (end, orders) in ends.into_iter().zip(orders) {
        orders.iter().for_each(|&order| model.equate(u.diff(order).at(end), solution(x).diff(order).at(end)));
    }
    let exact = move |x: Wide| solution(Model::new().constant(x)).value().unwrap_or_else(Wide::nan);
    Ok(Definition::scalar(OdeProblem::new(&model)?, exact))
}
