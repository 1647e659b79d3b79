//! Bernstein-Galerkin for pairs of third-order equations.

use anyhow::{Context, Result};
use polyspec_methods::ode::{Galerkin, TestSpace};
use polyspec_methods::{Expr, Model, OdeProblem, Solution};
use polyspec_problems::by_name;
use polyspec_scalar::{Number, Real, Scalar};

use super::Paper;
use super::measure::{Working, max_error};
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "bernstein-galerkin-systems",
    citation: "S. Dhar and Md. S. Islam, Galerkin-Bernstein approximations for the system of third-order nonlinear \
             boundary value problems",
    method: "Each unknown takes its end values exactly and its slope weakly. The paper lags the nonlinear terms \
             and stops after a few sweeps, so Tables 1 to 4 and 7 show mostly an unfinished iteration; here each \
             sweep is a linear problem for the library, which by itself would use Newton's method. Table 5 needs \
             degree 7 for q, and Table 7 the slopes at both ends.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let (number, degrees) = match cell.table() {
        "1" | "2" | "text-1" => (1, [cell.get("degree")?; 2]),
        "3" | "4" | "text-2" => (2, [cell.get("degree")?; 2]),
        "5" => (3, [5, 7]),
        "6" => (3, [cell.get::<usize>("polynomials")? + 1; 2]),
        _ => (4, [5, 5]),
    };
    let run = cell.share((number, degrees), || {
        let example = by_name(&format!("{}/{number}", PAPER.id))?;
        let method =
            Galerkin::bernstein(degrees[0]).degrees(degrees.to_vec()).test_space(TestSpace::WeakSlopes);
        let sweeps = match (number, degrees[0]) {
            (3, _) => return Ok((example.problem().solve_with(&method)?, example)),
            (1, 3) => 5,
            (4, _) => 2,
            _ => 4,
        };
        let mut solution: Solution<Working> = sweep(number, None)?.solve_with(&method)?;
        for _ in 0..sweeps {
            solution = sweep(number, Some(&solution))?.solve_with(&method)?;
        }
        Ok((solution, example))
    })?;
    let ((solution, example), unknown) = (&**run, usize::from(cell.column().starts_with("q_")));
    let values = |x: Working| -> Result<_> {
        Ok((
            solution.derivative(unknown, 0, x)?,
            example.exact(x).context("there is no exact solution")?[unknown],
        ))
    };
    let [zero, one] = [0, 1].map(Working::from_int);
    match (cell.table(), cell.column()) {
        // A cubic that vanishes at the ends is u′(0) x(1 - x)² - u′(1) x²(1 - x).
        ("text-1", _) if cell.text("i")? == "1" => Ok(solution.derivative(unknown, 1, zero)?.convert()),
        ("text-1", _) => Ok((-solution.derivative(unknown, 1, one)?).convert()),
        ("text-2", _) => Ok(powers(solution, unknown)?[cell.get::<usize>("power")?].convert()),
        (_, "max_error") => max_error((1..10).map(|tenths| values(Working::from_ratio(tenths, 10)))),
        (_, "approximate") => Ok(values(cell.real("x")?)?.0.convert()),
        (_, "exact") => Ok(values(cell.real("x")?)?.1.convert()),
        _ => Ok(values(cell.real("x")?).map(|(found, exact)| (found - exact).abs())?.convert()),
    }
}

/// The coefficients of the powers of x.
fn powers(solution: &Solution<Working>, unknown: usize) -> Result<Vec<Working>> {
    let coefficient = |k: usize| {
        Ok(solution.derivative(unknown, k, Working::default())? / Working::from_usize((1..=k).product()))
    };
    (0..=solution.diagnostics().degree).map(coefficient).collect()
}

/// The linear problem of one sweep. Each unknown is a lifting θ plus a part v, and products of two such parts take
/// their values w from the last sweep, or are left out of the first.
fn sweep(number: usize, last: Option<&Solution<Working>>) -> Result<OdeProblem> {
    let model = Model::new();
    let (x, p, q) = (model.variable("x").within(0, 1), model.unknown("p"), model.unknown("q"));
    let (zero, e) = (model.constant(0.0), model.constant(1.0).exp());
    let (theta, slope) = match number {
        1 => (zero, 0),
        2 => (x * x, 0),
        _ => (1 + (e - 1) * x, 1),
    };
    let lagged = |unknown: usize| -> Result<Expr<'_>> {
        let Some(last) = last else { return Ok(zero) };
        Ok(powers(last, unknown)?.into_iter().rev().fold(zero, |sum, c| sum * x + model.constant(c)) - theta)
    };
    let (wp, wq) = (lagged(0)?, lagged(1)?);
    let product = |i: usize, j: usize| {
        theta.diff(i) * q.diff(j) + (p - theta).diff(i) * theta.diff(j) + wp.diff(i) * wq.diff(j)
    };
    match number {
        1 => {
            model.equate(p.diff(3) + 2 * p.diff(1) + x * q, x.pow(5) - x.pow(3) - 18 * x * x + 12 * x - 18);
            model.equate(q.diff(3) + product(2, 2) / 6, -36 * x.pow(3) + 12 * x * x + 30 * x - 2);
        }
        2 => {
            model.equate(p.diff(3) - 4 * q.diff(2) + product(2, 1), 36 * x.pow(4));
            model.equate(q.diff(3) + 4 * q.diff(1) - p.diff(2) + product(1, 2), 24 * x.pow(4) + 6);
        }
        _ => {
            // The slopes at 1 are more conditions than a problem may have. They enter the weak form as
            // (u′(1) - e) φ′(1), and φ′(1) is the integral of φ times this kernel for every quintic φ.
            let (mut kernel, mut legendre) = (zero, (zero + 1, 2 * x - 1));
            for k in 1..=5 {
                kernel = kernel + (2 * k + 1) * k * (k + 1) * legendre.1;
                legendre = (legendre.1, ((2 * k + 1) * (2 * x - 1) * legendre.1 - k * legendre.0) / (k + 1));
            }
            let square = theta * theta + (2 * theta + wp) * (p - theta);
            model.equate(p.diff(3) + (p.diff(1).at(1) - e) * kernel, q);
            model.equate(q.diff(3) + (q.diff(1).at(1) - e) * kernel, (-x).exp() * square);
        }
    }
    for u in [p, q] {
        model.equate(u.at(0), theta.at(0));
        model.equate(u.at(1), theta.at(1));
        model.equate(u.diff(1).at(0), slope);
    }
    Ok(OdeProblem::new(&model)?)
}
