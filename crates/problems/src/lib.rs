//! Test problems by name, with their exact solutions and sources.
//!
//! A paper's examples are named by its id and their number in it.
//!
//! ```
//! use polyspec_methods::{Solution, ode::Collocation};
//!
//! let example = polyspec_problems::by_name("dual-bernstein-bvp/4.1")?;
//! let solution: Solution<f64> = example.problem().solve_with(&Collocation::jacobi(24, 0.0, 0.0)?)?;
//! let exact = example.exact(0.3).expect("it has a closed form");
//! assert!((solution.eval(0.3)? - exact[0]).abs() < 1e-14);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adaptive_fractional_bvp;
mod bernstein_boundary_layers;
mod bernstein_galerkin_systems;
pub mod cash;
mod chebyshev_odd_order;
mod composite_bernstein_ivp;
mod dual_bernstein_bvp;
mod dual_petrov_galerkin;
pub mod evolution;
mod example;
mod generalized_jacobi_fourth_order;
mod harmonic_fifth_order;
mod jacobi_collocation_third_order;
mod jacobi_even_order;
mod jacobi_gauss_bvp;
mod jacobi_sixth_order;
mod known;
mod laouar_thesis;
pub mod multivariate;
pub mod patches;
pub mod square;

use example::Collection;
pub use example::{Example, UnknownExample, by_name, names};

/// Every collection, one to a line in the order of their ids.
#[rustfmt::skip]
static COLLECTIONS: &[&Collection] = &[
    &adaptive_fractional_bvp::COLLECTION,
    &bernstein_boundary_layers::COLLECTION,
    &bernstein_galerkin_systems::COLLECTION,
    &chebyshev_odd_order::COLLECTION,
    &composite_bernstein_ivp::COLLECTION,
    &dual_bernstein_bvp::COLLECTION,
    &dual_petrov_galerkin::COLLECTION,
    &generalized_jacobi_fourth_order::COLLECTION,
    &harmonic_fifth_order::COLLECTION,
    &jacobi_collocation_third_order::COLLECTION,
    &jacobi_even_order::COLLECTION,
    &jacobi_gauss_bvp::COLLECTION,
    &jacobi_sixth_order::COLLECTION,
    &laouar_thesis::COLLECTION,
];
