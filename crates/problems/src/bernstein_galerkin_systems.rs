//! Pairs of third-order equations on [0, 1], each unknown with both end values and its slope at 0.

use std::sync::Arc;

use polyspec_methods::{Expr, Model, OdeProblem, ProblemError};
use polyspec_scalar::Real;

use crate::example::{Collection, Definition, Wide};

pub(crate) static COLLECTION: Collection = Collection {
    id: "bernstein-galerkin-systems",
    source: "S. Dhar and Md. S. Islam, Galerkin-Bernstein approximations for the system of third-order nonlinear \
             boundary value problems",
    examples: &[("1", first), ("2", second), ("3", sixth_order_linear), ("4", sixth_order_nonlinear)],
};

type Operators = for<'m> fn(Expr<'m>, Expr<'m>, Expr<'m>) -> [Expr<'m>; 2];

/// The right sides and the conditions are those of the solution.
fn pair(
    operators: Operators,
    solution: for<'m> fn(Expr<'m>) -> [Expr<'m>; 2],
) -> Result<Definition, ProblemError> {
    let model = Model::new();
    let (x, p, q) = (model.variable("x").within(0, 1), model.unknown("p"), model.unknown("q"));
    let known = solution(x);
    for (left, right) in operators(x, p, q).into_iter().zip(operators(x, known[0], known[1])) {
        model.equate(left, right);
    }
    for (unknown, known) in [p, q].into_iter().zip(known) {
        for (order, end) in [(0, 0), (0, 1), (1, 0)] {
            model.equate(unknown.diff(order).at(end), known.diff(order).at(end));
        }
    }
    let exact = move |x: Wide| {
        solution(Model::new().constant(x)).map(|u| u.value().unwrap_or_else(Wide::nan)).to_vec()
    };
    Ok(Definition { problem: OdeProblem::new(&model)?, exact: Some(Arc::new(exact)) })
}

fn first() -> Result<Definition, ProblemError> {
    pair(
        |x, p, q| [p.diff(3) + 2 * p.diff(1) + x * q, q.diff(3) + p.diff(2) * q.diff(2) / 6],
        |x| [3 * x * x - 3 * x.pow(3), x.pow(4) - x * x],
    )
}

fn second() -> Result<Definition, ProblemError> {
    pair(
        |_, p, q| {
            [
                p.diff(3) - 4 * q.diff(2) + p.diff(2) * q.diff(1),
                q.diff(3) + 4 * q.diff(1) - p.diff(2) + p.diff(1) * q.diff(2),
            ]
        },
        |x| [x.pow(4), x.pow(3)],
    )
}

/// p⁽⁶⁾ - p = -6eˣ, with q = p‴.
fn sixth_order_linear() -> Result<Definition, ProblemError> {
    pair(|_, p, q| [p.diff(3) - q, q.diff(3) - p], |x| [(1 - x) * x.exp(), (-2 - x) * x.exp()])
}

/// p⁽⁶⁾ = e⁻ˣ p², with q = p‴.
fn sixth_order_nonlinear() -> Result<Definition, ProblemError> {
    pair(|x, p, q| [p.diff(3) - q, q.diff(3) - (-x).exp() * p * p], |x| [x.exp(); 2])
}
