//! Piecewise collocation for boundary value problems with several Caputo derivatives.

use anyhow::Result;
use polyspec_methods::Solution;
use polyspec_methods::ode::PiecewiseCollocation;
use polyspec_polys::Interval;
use polyspec_problems::{Example, by_name};
use polyspec_quad::gauss_legendre;
use polyspec_scalar::{DoubleDouble, Real, Scalar};

use super::Paper;
use super::measure::{exact, largest};
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "adaptive-fractional-bvp",
    citation: "M. Maleki, I. Hashim, M. Tavassoli Kajani and S. Abbasbandy, An adaptive pseudospectral method for \
               fractional order boundary value problems (2012)",
    method: "Polynomials of degree N on K equal pieces meet the equation at the N - 1 Gauss nodes of each piece, or at \
             all but the first for an order above 2. The same Gauss rule takes the Caputo integrals, after one \
             integration by parts on a node's own piece, and the tables mostly show the error of that rule. One cell of \
             Table 9 has no real root, and is the minimiser of the residual.",
    recipe,
};

/// The points at which a maximum is sought.
const SAMPLES: usize = 2001;

fn solve<T: Real>(example: &Example, pieces: usize, degree: usize, order: usize) -> Result<Solution<T>> {
    let rule = gauss_legendre::<T>(degree - 1)?;
    let method =
        PiecewiseCollocation::new(degree, pieces).nodes(rule.nodes()[order - 2..].to_vec()).caputo_rule(rule);
    Ok(example.problem().solve_with(&method.accept_residual(T::from_f64(1e-5)))?)
}

fn recipe(cell: &Cell) -> Result<Value> {
    let number = match cell.table() {
        "text-3.1" => "3.1-case-1".into(),
        "1" => "3.1-case-2".into(),
        "2" if (0.05..0.85).contains(&cell.real::<f64>("x")?) => "3.1-case-3-rerun".into(),
        "2" => "3.1-case-3".into(),
        "3" => "3.1-case-4".into(),
        "4" => "3.2".into(),
        "5" => "3.3".into(),
        "6" => format!("3.4-order-{}", cell.text("alpha")?),
        "7" => "3.5".into(),
        "8" => "3.6-case-1".into(),
        "9" => "3.6-case-2".into(),
        _ => return cell.unknown(),
    };
    let example = cell.share(&number, || Ok(by_name(&format!("{}/{number}", PAPER.id))?))?;
    let (pieces, degree) = match cell.table() {
        "2" | "3" => (2, 40),
        "6" => (4, 40),
        _ => (cell.get("K")?, cell.get("N")?),
    };
    if cell.column() == "max_error" {
        let (lower, upper) = example.problem().interval();
        let points = Interval::new(lower, upper)?.equispaced(SAMPLES);
        let values =
            cell.share(&number, || points.iter().map(|&x| exact(&example, x)).collect::<Result<Vec<f64>>>())?;
        let solution = solve::<f64>(&example, pieces, degree, if number == "3.2" { 3 } else { 2 })?;
        return largest(points.iter().zip(values.iter()).map(|(&x, exact)| Ok(solution.eval(x)? - exact)));
    }
    let x: DoubleDouble = cell.real("x")?;
    let found = cell.share(&number, || solve::<DoubleDouble>(&example, pieces, degree, 2))?.eval(x)?;
    match cell.column() {
        "y" => Ok(found.convert()),
        "exact_y" => Ok(exact(&example, x)?.convert()),
        "abs_error" => Ok((found - exact(&example, x)?).abs().convert()),
        _ => cell.unknown(),
    }
}
