//! Piecewise Bernstein collocation for first-order initial value problems.

use anyhow::{Context, Result};
use polyspec_linalg::symmetric_eigenvalues;
use polyspec_methods::newton::Newton;
use polyspec_methods::ode::{BernsteinPiece, PiecewiseBernstein};
use polyspec_polys::Interval;
use polyspec_problems::{Example, by_name};
use polyspec_scalar::{Number, Real};

use super::Paper;
use super::measure::{Working, exact, max_error};
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "composite-bernstein-ivp",
    citation: "N. Buğurcan Dişibüyük, A composite method for the solution of first-order singular and nonlinear initial \
               value problems",
    method: "On each of N equal pieces a Bernstein polynomial of degree n continues the last one and is collocated at n \
             equally spaced nodes. Newton's method stops at a step of 1e-30. Errors are taken at the nodes; \
             `coef_max_error` compares the control points with the solution there.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let degree: usize = cell.get("n")?;
    let (number, pieces) = match cell.table() {
        "3" | "4" => (1, 1),
        "10" => (3, cell.get("N")?),
        "11" => (4, cell.get("N")?),
        _ => (2, cell.get("N")?),
    };
    let example = cell.share(number, || Ok(by_name(&format!("{}/{number}", PAPER.id))?))?;
    let run = |degree, pieces| {
        cell.share((number, degree, pieces), || solve(&example, number >= 3, degree, pieces))
    };
    let error = |of_coefficients: bool, degree, pieces| -> Result<Value> {
        let run = run(degree, pieces)?;
        Ok(**cell.share((number, degree, pieces, of_coefficients), || {
            node_error(&example, &run, of_coefficients)
        })?)
    };
    let order = |finer_degree, finer_pieces| -> Result<Value> {
        let of_coefficients = cell.table() == "8";
        let ratio =
            error(of_coefficients, degree, pieces)? / error(of_coefficients, finer_degree, finer_pieces)?;
        Ok(ratio.ln() / Value::from_int(2).ln())
    };
    let count = |count: Option<usize>| count.map(Value::from_usize).context("there are no pieces");
    match cell.column() {
        "max_error" => error(false, degree, pieces),
        "coef_max_error" => error(true, degree, pieces),
        "order_in_degree" => order(2 * degree, pieces),
        "order_in_pieces" => order(degree, 2 * pieces),
        "unknowns" => {
            Ok(Value::from_usize(run(degree, pieces)?.iter().map(|piece| piece.jacobian().ncols()).sum()))
        }
        "iterations" | "max_iterations" => {
            count(run(degree, pieces)?.iter().map(BernsteinPiece::iterations).max())
        }
        "min_iterations" => count(run(degree, pieces)?.iter().map(BernsteinPiece::iterations).min()),
        "cpu_seconds" => Ok(run(degree, pieces)?.seconds()),
        // The paper says that this is the Jacobian of the first step, but its digits are those of the last.
        "cond" => condition_number(&run(degree, pieces)?[0]),
        "rk2_max_error" => runge_kutta_error(&example, degree, ralston_step),
        "rk4_max_error" => runge_kutta_error(&example, degree, classical_step),
        _ => cell.unknown(),
    }
}

fn solve(
    example: &Example,
    is_singular: bool,
    degree: usize,
    pieces: usize,
) -> Result<Vec<BernsteinPiece<Working>>> {
    let mut method = PiecewiseBernstein::new(degree, pieces).newton(Newton::new(Working::parse("1e-30")?));
    if is_singular {
        method = method.highest_derivatives_at_start(vec![Working::from_int(0)]);
    }
    let mut solved = Vec::new();
    method.for_each_piece(example.problem(), &mut |piece| solved.push(piece))?;
    Ok(solved)
}

fn node_error(example: &Example, pieces: &[BernsteinPiece<Working>], of_coefficients: bool) -> Result<Value> {
    max_error(pieces.iter().map(|piece| &piece.series()[0]).flat_map(|series| {
        let nodes = series.basis().interval().equispaced(series.degree() + 1);
        let pair = move |(x, &coefficient)| {
            Ok((if of_coefficients { coefficient } else { series.eval(x) }, exact(example, x)?))
        };
        nodes.into_iter().zip(series.coefficients()).skip(1).map(pair)
    }))
}

/// In the 2-norm. Forming JᵀJ squares it, to at most 1e53, which the working type has room for.
fn condition_number(piece: &BernsteinPiece<Working>) -> Result<Value> {
    let squares = symmetric_eigenvalues(&piece.jacobian().t().dot(piece.jacobian()))?;
    Ok((squares[squares.len() - 1] / squares[0]).sqrt().convert())
}

fn runge_kutta_error(
    example: &Example,
    steps: usize,
    step: fn(Working, Working) -> Working,
) -> Result<Value> {
    let mut y = exact(example, Working::from_int(0))?;
    max_error(Interval::unit().equispaced(steps + 1).into_iter().skip(1).map(|x| {
        y = step(y, Working::from_usize(steps).recip());
        Ok((y, exact(example, x)?))
    }))
}

/// The right side of Example 1, which does not depend on x.
fn slope(y: Working) -> Working {
    -y * y.ln()
}

/// The paper does not name its second-order method; Ralston's gives its digits.
fn ralston_step(y: Working, h: Working) -> Working {
    let first = slope(y);
    let second = slope(y + Working::from_ratio(2, 3) * h * first);
    y + h * (first + Working::from_int(3) * second).ldexp(-2)
}

fn classical_step(y: Working, h: Working) -> Working {
    let first = slope(y);
    let second = slope(y + h.ldexp(-1) * first);
    let third = slope(y + h.ldexp(-1) * second);
    let fourth = slope(y + h * third);
    y + h * (first + (second + third).ldexp(1) + fourth) / Working::from_int(6)
}
