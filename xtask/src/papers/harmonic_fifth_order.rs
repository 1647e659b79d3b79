//! Tau and collocation methods for equations of fifth order.

use anyhow::{Context, Result};
use polyspec_methods::galerkin::WeightedBasis;
use polyspec_methods::ode::{Galerkin, TestSpace};
use polyspec_polys::Jacobi;
use polyspec_scalar::Real;

use super::Paper;
use super::curve::{FINE_GRID, Run, collocation_at};
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "harmonic-fifth-order",
    citation: "Y. H. Youssri and W. M. Abd-Elhameed, Harmonic numbers operational matrix for solving fifth-order \
             two point boundary value problems",
    method: "The solution has degree M + 5. For a linear equation the residual is orthogonal to the polynomials \
             of degree M with weight 1; a nonlinear one is collocated at the M + 1 zeros of a Legendre or \
             Chebyshev polynomial. The paper does not name the nodes of Tables 6 and 7; those in the rows give \
             its digits.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let number = match cell.table() {
        "text-matrix" => return matrix_entry(cell),
        "1" | "2" => "1",
        "3" | "4" => "2",
        "5" | "6" => "3",
        _ => "4",
    };
    let (m, nodes): (usize, _) = (cell.get("M")?, cell.text("nodes").ok());
    let run = Run::shared(cell, (PAPER.id, number), (m, nodes), &|interval| match nodes {
        None => Ok(Box::new(
            Galerkin::new(Jacobi::legendre().on(interval), m + 5).test_space(TestSpace::Polynomials),
        )),
        Some(nodes) => collocation_at(nodes, (m + 1, 5), interval),
    })?;
    match cell.column() {
        "max_error" => Ok(run.max_error(FINE_GRID)),
        "abs_error" => run.error_at(cell.real("t")?),
        _ => cell.unknown(),
    }
}

/// The paper displays its matrix for an interval of length 2, as fractions in lowest terms.
fn matrix_entry(cell: &Cell) -> Result<Value> {
    let (i, j): (usize, usize) = (cell.get("i")?, cell.get("j")?);
    let entry = WeightedBasis::new(Jacobi::<f64>::legendre(), 3, 2)?.derivative_matrix(i + 1)?[(i, j)];
    let clears = |factor: &f64| (entry * factor - (entry * factor).round()).abs() < 1e-9;
    let denominator = (1..1000).map(f64::from).find(clears).context("the entry is no short fraction")?;
    Ok(Value::from_f64(if cell.column() == "numerator" { entry * denominator } else { denominator }))
}
