//! Chapters 3 and 4: integro-differential equations.

use std::sync::Arc;

use anyhow::Result;
use polyspec_methods::Solution;
use polyspec_methods::ode::{FredholmGalerkin, PiecewiseCollocation};
use polyspec_polys::{ChebyshevKind, Interval, Jacobi};
use polyspec_problems::{Example, by_name};
use polyspec_quad::{Rule, gauss, lobatto};
use polyspec_scalar::{DoubleDouble as T, Number, One, Real, Scalar, Zero};

use super::PAPER;
use crate::papers::measure::{exact, largest};
use crate::reproduce::{Cell, Shared, Value};

type Solved = (Example, Solution<T>);

/// The example of a table, solved for the N that labels a row.
fn run(cell: &Cell, table: &str, label: usize) -> Result<Arc<Shared<Solved>>> {
    let (number, degree) = match table {
        "text-3.1" => ("3.1".into(), label),
        "3.1" => ("3.2".into(), label - 1),
        "3.2" | "3.3" | "3.4" | "3.5" => (format!("3.{}", table[2..].parse::<u8>()? + 1), label),
        "4.5" => (format!("4.5-order-{}", cell.text("alpha")?), label),
        _ => (table.into(), label),
    };
    cell.share((&number, degree), || {
        let example = by_name(&format!("{}/{number}", PAPER.id))?;
        let solution = if number.starts_with('4') {
            let nodes =
                gauss(&Jacobi::<T>::chebyshev_of_kind(ChebyshevKind::Third), degree + 1)?.into_parts().0;
            let step = T::pi() / (T::from_usize(degree) + T::from_f64(1.5));
            let weights = nodes.iter().map(|&t| step * (T::one() - t * t).sqrt()).collect();
            example.problem().solve_with(
                &PiecewiseCollocation::third_kind(degree).integral_rule(Rule::new(nodes, weights)?),
            )?
        } else {
            let method = FredholmGalerkin::new(degree).rule(lobatto(&Jacobi::legendre(), 51)?);
            example.problem().solve_with(&if table == "3.4" { method.newton_steps(5) } else { method })?
        };
        Ok((example, solution))
    })
}

/// The largest error, the root of the mean square, and what the table calls the relative error.
fn norms(cell: &Cell, table: &str, label: usize) -> Result<[Value; 3]> {
    let ((example, solution), steps) =
        (&**run(cell, table, label)?, if table.starts_with('4') { 20 } else { 49 });
    let (mut errors, mut size) = (vec![], T::zero());
    for x in Interval::unit().equispaced(steps + 1) {
        let value = exact(example, x)?;
        errors.push(solution.eval(x)? - value);
        size += if table == "3.5" { value - T::one() - x } else { value }.square();
    }
    let sum = errors.iter().map(|error| error.square()).sum::<T>();
    let mean = sum / T::from_usize(steps);
    let relative = if table.starts_with('4') { mean } else { sum } / size;
    Ok([largest(errors.into_iter().map(Ok))?, mean.sqrt().convert(), relative.sqrt().convert()])
}

/// The slope of the relative error against N, from the row above.
fn slope(cell: &Cell, table: &str, label: usize) -> Result<Value> {
    let above = label - if table.starts_with('3') || table == "4.2" { 2 } else { 4 };
    let ratio = norms(cell, table, label)?[2] / norms(cell, table, above)?[2];
    Ok(ratio.ln() / Value::from_ratio(label as i64, above as i64).ln())
}

pub(super) fn recipe(cell: &Cell) -> Result<Value> {
    let table = cell.table();
    if cell.column() == "mean_nrc" {
        let table = table.trim_start_matches("text-");
        let last = match table {
            "4.1" => 22,
            "4.3" => 26,
            _ => 18,
        };
        let slopes =
            (6..=last).step_by(4).map(|label| slope(cell, table, label)).collect::<Result<Vec<_>>>()?;
        return Ok(slopes.iter().copied().sum::<Value>() / Value::from_usize(slopes.len()));
    }
    let label = cell.get("N")?;
    let run = run(cell, table, label)?;
    let found = || Ok::<T, anyhow::Error>(run.1.eval(cell.real("x")?)?);
    let expected = || match table {
        // Its column of exact values is that of order 1 for every order.
        "4.5" => cell.real::<T>("x"),
        _ => exact(&run.0, cell.real("x")?),
    };
    Ok(match cell.column() {
        "max_error" => norms(cell, table, label)?[0],
        "l2_error" => norms(cell, table, label)?[1],
        "rel_error" => norms(cell, table, label)?[2],
        "nrc" => slope(cell, table, label)?,
        "cpu_seconds" => run.seconds(),
        "approx" => found()?.convert(),
        "approx_minus_one" => (found()? - T::one()).convert(),
        "exact" => expected()?.convert(),
        "exact_minus_one" => (expected()? - T::one()).convert(),
        "abs_error" => (found()? - expected()?).abs().convert(),
        _ => return cell.unknown(),
    })
}
