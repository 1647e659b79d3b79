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
pub mod cash;
mod composite_bernstein_ivp;
mod dual_bernstein_bvp;
mod example;
mod jacobi_collocation_third_order;
mod jacobi_gauss_bvp;
mod laouar_thesis;
pub mod multivariate;
pub mod patches;

use example::Collection;
pub use example::{Example, UnknownExample, by_name, names};

/// Every collection, one to a line in the order of their ids.
#[rustfmt::skip]
static COLLECTIONS: &[&Collection] = &[
    &adaptive_fractional_bvp::COLLECTION,
    &composite_bernstein_ivp::COLLECTION,
    &dual_bernstein_bvp::COLLECTION,
    &jacobi_collocation_third_order::COLLECTION,
    &jacobi_gauss_bvp::COLLECTION,
    &laouar_thesis::COLLECTION,
];
