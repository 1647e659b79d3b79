//! Fredholm integro-differential equations, and Volterra-Fredholm equations with a Caputo derivative.

use polyspec_methods::{Expr, Model, OdeProblem, ProblemError};
use polyspec_scalar::{Number, One};

use crate::example::{Collection, Definition, Wide};

pub(crate) static COLLECTION: Collection = Collection {
    id: "laouar-thesis",
    source: "Z. Laouar, Numerical study of boundary problems for partial differential equations, doctoral thesis, \
             Mila (2023/24)",
    examples: &[
        ("3.1", || define(root_of_unknown, |x| Wide::from_int(2) - x.square())),
        ("3.2", || define(hyperbolic_kernel, |x| (x + Wide::one()).sqrt())),
        ("3.3", || define(linear, |x| x * x.exp())),
        ("3.4", || define(singular_at_start, Wide::square)),
        ("3.5", || define(decay, |x| (-x).exp())),
        ("3.6", || define(second_order, Wide::exp)),
        ("4.1", || define(volterra, |x| x * x.sqrt())),
        ("4.2", || define(divergent_kernel, |x| x.powi(3))),
        ("4.3", || define(both_integrals, |x| x)),
        ("4.4", || define(fourth_power, |x| x.square() - x)),
        ("4.5-order-0.75", || {
            Ok(Definition { problem: state(&|m, x, u| squared(m, x, u, 0.75))?, exact: None })
        }),
        ("4.5-order-0.9", || {
            Ok(Definition { problem: state(&|m, x, u| squared(m, x, u, 0.9))?, exact: None })
        }),
        ("4.5-order-1", || define(|m, x, u| squared(m, x, u, 1.0), |x| x)),
        ("4.6", || define(root_in_solution, |x| (Wide::from_int(2) + x) * x.sqrt())),
    ],
};

/// A problem in u(x) on [0, 1].
fn state(statements: &dyn for<'m> Fn(&'m Model, Expr<'m>, Expr<'m>)) -> Result<OdeProblem, ProblemError> {
    let model = Model::new();
    statements(&model, model.variable("x").within(0, 1), model.unknown("u"));
    OdeProblem::new(&model)
}

fn define(
    statements: for<'m> fn(&'m Model, Expr<'m>, Expr<'m>),
    exact: fn(Wide) -> Wide,
) -> Result<Definition, ProblemError> {
    Ok(Definition::scalar(state(&statements)?, exact))
}

fn root_of_unknown<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>) {
    let slope = (m.constant(8.0).sqrt() - 1) / 3;
    m.equate(u, 2 - x * x - slope * x + m.integral(0, 1, |t| x * t * u.at(t).sqrt()));
    m.guess(u, 1);
}

fn hyperbolic_kernel<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>) {
    let factor = (m.constant(2.0).sqrt() * x - 1).sinh();
    let integral = m.integral(0, 1, |t| (t - 1).cosh() * u.at(t).pow(2));
    m.equate(u, (x + 1).sqrt() + factor * (integral + 1 - m.constant(1.0).exp()));
    m.guess(u, 1);
}

fn linear<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>) {
    m.equate(u.diff(1), (1 + x) * x.exp() - x + m.integral(0, 1, |t| x * u.at(t)));
    m.equate(u.at(0), 0);
}

/// 1.0552 x² - 1.6423 x is a second solution.
fn singular_at_start<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>) {
    m.equate(x * u.diff(1) - u, (24 * x * x - 5) / 30 + m.integral(0, 1, |t| (x * x + t) * u.at(t).pow(2)));
    m.equate(u.at(0), 0);
    m.guess(u, x);
}

fn decay<'m>(m: &'m Model, _: Expr<'m>, u: Expr<'m>) {
    m.equate(u.diff(1) + u, (m.constant(-2.0).exp() - 1) / 2 + m.integral(0, 1, |t| u.at(t).pow(2)));
    m.equate(u.at(0), 1);
    m.guess(u, 1);
}

fn second_order<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>) {
    let integral = m.integral(0, 1, |t| (-2 * t).exp() * u.at(t).pow(2));
    m.equate(u.diff(2) + x * u.diff(1) - x * u, x.exp() + x.sin() * (integral - 1));
    m.equate(u.at(0), 1);
    m.equate(u.diff(1).at(0), 1);
    m.guess(u, 1 + x);
}

fn volterra<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>) {
    let sixth = m.constant(1.0) / 6;
    let load = 3 * m.pi().sqrt() * x.pow(7 * sixth) / (4 * (13 * sixth).gamma())
        - 2 * x.pow(4.5) * (9 + 7 * x * x) / 63;
    m.equate(u.caputo(2 * sixth), load + m.integral(0, x, |t| (x * t + (x * t).pow(2)) * u.at(t)));
    m.equate(u.at(0), 0);
}

/// The Fredholm integral exists only for functions that vanish faster than t² at 0.
fn divergent_kernel<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>) {
    let integrals =
        x.exp() * m.integral(0, x, |t| t * u.at(t)) + m.integral(0, 1, |t| (4 - t.pow(-3)) * u.at(t));
    m.equate(
        u.caputo(0.75) + x * x * x.exp() * u / 5,
        6 * x.pow(2.25) / m.constant(3.25).gamma() + integrals,
    );
    m.equate(u.at(0), 0);
}

fn both_integrals<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>) {
    let integrals = x.exp() * m.integral(0, x, |t| t * u.at(t)) + x * x * m.integral(0, 1, |t| u.at(t));
    m.equate(
        u.caputo(0.5) + x * x * x.exp() * u / 3,
        x.sqrt() / m.constant(1.5).gamma() - x * x / 2 + integrals,
    );
    m.equate(u.at(0), 0);
}

/// The load is corrected in two signs and one fraction.
fn fourth_power<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>) {
    let powers = x.pow(11) / 10 - 4 * x.pow(10) / 9 + 3 * x.pow(9) / 4 - 4 * x.pow(8) / 7 + x.pow(7) / 6;
    let load = (32 * x / 5 - 4) * x.pow(0.25) / m.constant(0.25).gamma() - powers;
    m.equate(u.caputo(0.75), load + m.integral(0, x, |t| x * t * u.at(t).pow(4)));
    m.equate(u.at(0), 0);
}

fn squared<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>, order: f64) {
    m.equate(u.caputo(order), 1 - x / 4 + m.integral(0, 1, |t| x * t * u.at(t).pow(2)));
    m.equate(u.at(0), 0);
}

fn root_in_solution<'m>(m: &'m Model, x: Expr<'m>, u: Expr<'m>) {
    let powers = x.pow(1.5) * (630 + 189 * x + 120 * x * x + 28 * x.pow(3)) / 1575;
    let load = m.pi().sqrt() * (1 + 3 * x / 4) - m.constant(215.0) / 288 - 19 * x / 180 - powers;
    let integrals = m.integral(0, x, |t| (3 + x * x - t * t) / 10 * u.at(t))
        + m.integral(0, 1, |t| (5 + x * t) / 24 * u.at(t).pow(2));
    m.equate(u.caputo(0.5), load + integrals);
    m.equate(u.at(0), 0);
}
