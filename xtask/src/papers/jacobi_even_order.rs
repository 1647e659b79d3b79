//! Galerkin and collocation in the Jacobi polynomials (α, α + 1) for even orders.

use anyhow::Result;
use polyspec_methods::ode::{Collocation, Galerkin};
use polyspec_polys::Jacobi;
use polyspec_quad::gauss;
use polyspec_scalar::Number;

use super::Paper;
use super::curve::{FINE_GRID, Run};
use super::measure::Working;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "jacobi-even-order",
    citation: "W. M. Abd-Elhameed and A. M. Alkenedri, Spectral solutions of linear and nonlinear BVPs using \
             certain Jacobi polynomials generalizing third- and fourth-kinds of Chebyshev polynomials (2020)",
    method: "Linear equations are solved by Galerkin's method under the Jacobi weight (α, α + 1). Nonlinear ones \
             of order m are collocated at the N + 1 - m smallest zeros of the polynomial of degree N + 1. The \
             paper names other nodes, but these give Table 8; the library's default nodes are far more accurate.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let (degree, alpha): (usize, Working) = (cell.get("N")?, cell.real("alpha")?);
    let (number, collocated_order) = match cell.table() {
        "1" | "2" | "3" => (format!("1,c={}", cell.text("c")?), None),
        "4" | "5" => ("2".into(), None),
        "6" | "7" => ("3".into(), Some(8)),
        _ => ("4".into(), Some(12)),
    };
    let run = Run::shared(cell, (PAPER.id, &number), (degree, alpha), &|interval| {
        let family = Jacobi::new(alpha, alpha + Working::from_int(1))?.on(interval);
        let Some(order) = collocated_order else { return Ok(Box::new(Galerkin::new(family, degree))) };
        let nodes = gauss(&family, degree + 1)?.nodes()[..degree + 1 - order].to_vec();
        Ok(Box::new(Collocation::new(family, degree).nodes(nodes)))
    })?;
    match cell.column() {
        "max_error" => Ok(run.max_error(FINE_GRID)),
        "abs_error" => run.error_at(cell.real("x")?),
        _ => cell.unknown(),
    }
}
