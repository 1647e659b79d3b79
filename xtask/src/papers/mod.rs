//! One module for each paper: its citation, its method and the recipe for its cells.
//!
//! To add a paper, put its numbers in `tables/<id>.csv` and list the file in `reproduce/published.rs`; write a
//! module with a [`Paper`]; and name it in [`PAPERS`]. A recipe reads like this:
//!
//! ```text
//! fn recipe(cell: &Cell) -> Result<Value> {
//!     let degree: usize = cell.get("N")?;
//!     let solution = cell.share((cell.table(), degree), || solve(cell.table(), degree))?;
//!     match cell.column() {
//!         "abs_error" => Ok(error_at(&solution, cell.real::<F256>("x")?).convert()),
//!         "cpu_seconds" => Ok(solution.seconds()),
//!         _ => cell.unknown(),
//!     }
//! }
//! ```

mod adaptive_fractional_bvp;
mod bernstein_boundary_layers;
mod bernstein_galerkin_systems;
mod bernstein_gram;
mod chebyshev_odd_order;
mod composite_bernstein_ivp;
mod curve;
mod dual_bernstein_bvp;
mod dual_petrov_galerkin;
mod fractional_bioheat;
mod generalized_jacobi_fourth_order;
mod harmonic_fifth_order;
mod jacobi_collocation_third_order;
mod jacobi_even_order;
mod jacobi_gauss_bvp;
mod jacobi_sixth_order;
mod kdv;
mod laouar_thesis;
mod measure;
mod nonlocal_diffusion;
mod rational_triangular_bezier;
mod ritz_nonlocal_parabolic;
mod schrodinger;
mod volterra_fredholm;

use anyhow::Result;

use crate::reproduce::{Cell, Value};

/// A paper whose tables can be recomputed.
pub(crate) struct Paper {
    /// The name of its file in `tables/`.
    pub(crate) id: &'static str,
    /// Authors, title, and where it appeared.
    pub(crate) citation: &'static str,
    /// The method, in a paragraph of our own words.
    pub(crate) method: &'static str,
    /// Computes one cell. It is called for every cell but the quoted ones, in parallel.
    pub(crate) recipe: fn(&Cell) -> Result<Value>,
}

/// Every paper that has a recipe, one to a line in the order of their ids.
#[rustfmt::skip]
pub(crate) static PAPERS: &[&Paper] = &[
    &adaptive_fractional_bvp::PAPER,
    &bernstein_boundary_layers::PAPER,
    &bernstein_galerkin_systems::PAPER,
    &bernstein_gram::PAPER,
    &chebyshev_odd_order::PAPER,
    &composite_bernstein_ivp::PAPER,
    &dual_bernstein_bvp::PAPER,
    &dual_petrov_galerkin::PAPER,
    &fractional_bioheat::PAPER,
    &generalized_jacobi_fourth_order::PAPER,
    &harmonic_fifth_order::PAPER,
    &jacobi_collocation_third_order::PAPER,
    &jacobi_even_order::PAPER,
    &jacobi_gauss_bvp::PAPER,
    &jacobi_sixth_order::PAPER,
    &kdv::PAPER,
    &laouar_thesis::PAPER,
    &nonlocal_diffusion::PAPER,
    &rational_triangular_bezier::PAPER,
    &ritz_nonlocal_parabolic::PAPER,
    &schrodinger::PAPER,
    &volterra_fredholm::PAPER,
];
