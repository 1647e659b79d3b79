//! The Jacobi dual Petrov-Galerkin method for orders three and five.

use anyhow::Result;
use polyspec_methods::ode::PetrovGalerkin;
use polyspec_polys::Jacobi;
use polyspec_quad::lobatto;

use super::Paper;
use super::curve::{FINE_GRID, Run};
use super::measure::Working;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "dual-petrov-galerkin",
    citation: "E. H. Doha, A. H. Bhrawy and R. M. Hafez, A Jacobi dual-Petrov-Galerkin method for solving some \
             odd-order ordinary differential equations, Abstr. Appl. Anal. 2011, 947230",
    method: "The equation is integrated as often as its order, and tested with functions that meet the conditions \
             with the ends swapped. Tables 1 to 3 take the load by the Lobatto rule of N + 1 nodes, whose \
             aliasing is nearly all of their error; Table 4 has the exact load, which is the library's default. \
             Errors are maxima over 2001 points, but over 21 where the coefficients grow with N.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let (degree, alpha, beta): (usize, Working, Working) =
        (cell.get("N")?, cell.real("alpha")?, cell.real("beta")?);
    let (number, points) = match cell.table() {
        "2" => (
            format!("5.2,base={}", cell.text("gamma1")?),
            if cell.text("gamma1")? == "1" { FINE_GRID } else { 21 },
        ),
        table => (format!("5.{table}"), FINE_GRID),
    };
    let run = Run::shared(cell, (PAPER.id, &number), (degree, alpha, beta), &|interval| {
        let method = PetrovGalerkin::dual(degree, alpha, beta)?;
        Ok(Box::new(match cell.table() {
            "4" => method,
            _ => method.load_rule(lobatto(&Jacobi::new(alpha, beta)?.on(interval), degree + 1)?),
        }))
    })?;
    Ok(run.max_error(points))
}
