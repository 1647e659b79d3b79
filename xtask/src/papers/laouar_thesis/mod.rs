//! Four spectral methods, a chapter each.

mod chebyshev;
mod diffusion;
mod integral;

use anyhow::Result;

use super::Paper;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "laouar-thesis",
    citation: "Z. Laouar, Numerical study of boundary problems for partial differential equations, doctoral thesis, \
               University Center Abdelhafid Boussouf, Mila (2023/24)",
    method: "Chapter 1 interpolates and differentiates with Chebyshev polynomials. Chapter 2 is Legendre-Galerkin for \
             advection and diffusion: with Robin conditions and Crank-Nicolson steps, where the tables need data fitted \
             by least squares and ten times the printed ε, and then in space and time at once. Chapter 3 is \
             Legendre-Galerkin for Fredholm equations, with a Lobatto rule of 51 nodes. Chapter 4 collocates Caputo \
             equations at the zeros of a Chebyshev polynomial of the third kind; its integrals divide by that family's \
             weight, which leaves the second order that its tables show.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let number = cell.table().trim_start_matches("text-");
    match number.split_once('.') {
        Some(("1", _)) => chebyshev::recipe(cell),
        Some(("2", _)) => diffusion::recipe(cell),
        Some(("3" | "4", _)) => integral::recipe(cell),
        _ => cell.unknown(),
    }
}
