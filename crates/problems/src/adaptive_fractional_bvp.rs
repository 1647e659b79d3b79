//! Boundary value problems with several Caputo derivatives.

use polyspec_methods::{Expr, Model, OdeProblem, ProblemError};
use polyspec_scalar::special::gamma;
use polyspec_scalar::{Number, One, Real, Zero};

use crate::example::{Collection, Definition, Wide};

pub(crate) static COLLECTION: Collection = Collection {
    id: "adaptive-fractional-bvp",
    source: "M. Maleki, I. Hashim, M. Tavassoli Kajani and S. Abbasbandy, An adaptive pseudospectral method for \
             fractional order boundary value problems (2012)",
    examples: &[
        ("3.1-case-1", bagley_torvik_square),
        ("3.1-case-2", bagley_torvik_root),
        ("3.1-case-3", || constant_load(3, 0.5, 2.95258388)),
        // Most rows of the paper's table come from a run with this value at the end.
        ("3.1-case-3-rerun", || constant_load(3, 0.5, 2.9525841)),
        ("3.1-case-4", || constant_load(1, 1.0, 3.10190571)),
        ("3.2", three_orders),
        ("3.3", squared_slope),
        ("3.4-order-1.1", || squared_value(1.1)),
        ("3.4-order-1.3", || squared_value(1.3)),
        ("3.4-order-1.5", || squared_value(1.5)),
        ("3.4-order-1.7", || squared_value(1.7)),
        ("3.4-order-1.9", || squared_value(1.9)),
        ("3.4-order-2.0", || squared_value(2.0)),
        ("3.5", mittag_leffler),
        ("3.6-case-1", || cubic([1.0, 1.0], [0.555, 1.455])),
        ("3.6-case-2", || cubic([0.1, 0.5], [0.219, 1.965])),
    ],
};

/// A number, in the model of `like`.
fn number(like: Expr<'_>, value: f64) -> Expr<'_> {
    polyspec_methods::Operand::into_expr(value, like.model())
}

/// Σ cₖ zᵏ.
fn power_series(coefficients: &[Wide], z: Wide) -> Wide {
    coefficients.iter().rev().fold(Wide::zero(), |sum, &c| sum * z + c)
}

fn bagley_torvik_square() -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 5),
        |x, y| y.diff(2) + y.caputo(1.5) + y - x * x - 2 - 4 * (x / x.model().pi()).sqrt(),
        |y| [y.at(0), y.at(5) - 25],
    )?;
    Ok(Definition::scalar(problem, Wide::square))
}

fn bagley_torvik_root() -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 1),
        |x, y| {
            y.diff(2) + y.caputo(1.5) + y
                - 15 * x.sqrt() / 4
                - 15 * x.model().pi().sqrt() * x / 8
                - x.pow(2.5)
                - 1
        },
        |y| [y.at(0) - 1, y.at(1) - 2],
    )?;
    Ok(Definition::scalar(problem, |x| x.square() * x.sqrt() + Wide::one()))
}

/// The order is `halves`/2. The exact solution is that of y(0) = y′(0) = 0, which meets `end` to about seven digits.
fn constant_load(halves: usize, factor: f64, end: f64) -> Result<Definition, ProblemError> {
    /// The last is below 1e-300 on [0, 1].
    const TERMS: usize = 340;
    let problem = OdeProblem::scalar(
        (0, 1),
        |_, y| y.diff(2) + factor * (y.caputo(halves as f64 / 2.0) + y) - 8,
        |y| [y.at(0), y.at(1) - end],
    )?;
    let (mut numerators, mut gammas) =
        (vec![Wide::from_int(8)], vec![Wide::from_int(2), gamma(Wide::from_f64(3.5))]);
    for k in 1..TERMS {
        let back = |steps: usize| k.checked_sub(steps).map_or(Wide::zero(), |j| numerators[j]);
        numerators.push(-Wide::from_f64(factor) * (back(4 - halves) + back(4)));
        gammas.push(gammas[k - 1] * Wide::from_ratio(k as i64 + 5, 2));
    }
    let coefficients: Vec<Wide> = numerators.iter().zip(gammas).map(|(&c, gamma)| c / gamma).collect();
    Ok(Definition::scalar(problem, move |x| x.square() * power_series(&coefficients, x.sqrt())))
}

fn three_orders() -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 1),
        |x, y| {
            let third = number(x, 1.0) / 3;
            (x.model().pi() * x).sqrt() * y.caputo(2.5)
                + 10 * (2 * third).gamma() * x.pow(third) * y.caputo(4 * third)
                + number(x, 0.75).gamma() * x.pow(0.25) * y.caputo(0.25)
                - 40 * y / 77
                - (12 * x + 54 * x * x + 8 * x.pow(3) / 7)
        },
        |y| [y.at(0), y.diff(1).at(0), y.at(1) - 1],
    )?;
    Ok(Definition::scalar(problem, |x| x.powi(3)))
}

fn squared_slope() -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 1),
        |x, y| {
            let sixth = number(x, 1.0) / 6;
            y.diff(2)
                + number(x, 0.8).gamma() * x.pow(1.2) * y.caputo(1.2)
                + 11 * (5 * sixth).gamma() / 9 * x.pow(sixth) * y.caputo(sixth)
                - y.diff(1).pow(2)
                - 2
                - x * x / 10
        },
        |y| [y.at(0) - 1, y.at(1) - 2],
    )?;
    Ok(Definition::scalar(problem, |x| x.square() + Wide::one()))
}

/// The Caputo derivative of a power of x.
fn caputo_of_power(x: Expr<'_>, power: f64, order: f64) -> Expr<'_> {
    let power = number(x, power);
    (power + 1).gamma() / (power + 1 - order).gamma() * x.pow(power - order)
}

fn squared_value(order: f64) -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 1),
        |x, y| {
            y.caputo(order) + (-2 * x.model().pi()).exp() * (y * y - x.pow(7))
                - caputo_of_power(x, 3.5, order)
        },
        |y| [y.at(0), y.at(1) - 1],
    )?;
    Ok(Definition::scalar(problem, |x| x.powi(3) * x.sqrt()))
}

/// The solution is E(-x^α) for Mittag-Leffler's function E of order α = 7/4. Another lies 0.05 from it.
fn mittag_leffler() -> Result<Definition, ProblemError> {
    /// The last is below 1e-300 on [0, 10].
    const TERMS: i64 = 176;
    let coefficients: Vec<Wide> = (0..TERMS).map(|k| gamma(Wide::from_ratio(7 * k + 4, 4)).recip()).collect();
    let model = Model::new();
    let (x, y) = (model.variable("x").within(0, 10), model.unknown("y"));
    let exact =
        coefficients.iter().rev().fold(number(x, 0.0), |sum, &c| model.constant(c) - sum * x.pow(1.75));
    let solution = move |x: Wide| power_series(&coefficients, -x * (x * x.sqrt()).sqrt());
    model.equate(y.caputo(1.75) + y * y, exact * exact - exact);
    model.equate(y.at(0), 1);
    model.equate(y.at(10), model.constant(solution(Wide::from_int(10))));
    model.guess(y, x.cos());
    Ok(Definition::scalar(OdeProblem::new(&model)?, solution))
}

/// In the second case another solution lies 0.04 from the exact one.
fn cubic([leading, other]: [f64; 2], [low, high]: [f64; 2]) -> Result<Definition, ProblemError> {
    let model = Model::new();
    let (x, y) = (model.variable("x").within(0, 2), model.unknown("y"));
    let load = caputo_of_power(x, 3.0, high) / 3 + (caputo_of_power(x, 3.0, low) / 3).pow(2) + x.pow(9) / 27;
    model.equate(
        leading * (y.diff(2) - 2 * x) + other * (y.caputo(high) + y.caputo(low).pow(2) + y.pow(3)),
        other * load,
    );
    model.equate(y.at(0), 0);
    model.equate(3 * y.at(2), 8);
    model.guess(y, 2 * x * x / 3);
    Ok(Definition::scalar(OdeProblem::new(&model)?, |x| x.powi(3) / Wide::from_int(3)))
}
