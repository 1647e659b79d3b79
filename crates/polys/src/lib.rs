//! Polynomial bases and series in any precision.
//!
//! ```
//! use polyspec_polys::{Bernstein, Interval, Series};
//!
//! let interval = Interval::new(0.0, 10.0)?;
//! let sine = Series::fit(interval, f64::sin)?; // the degree is chosen for you
//! assert!((sine.derivative().eval(2.0) - 2f64.cos()).abs() < 1e-13);
//! assert!((sine.roots()?[1] - std::f64::consts::PI).abs() < 1e-14);
//!
//! let cubic = sine.reduce_degree(3)?.convert(Bernstein::on(interval))?;
//! assert_eq!(cubic.coefficients().len(), 4);
//! # Ok::<(), polyspec_polys::PolyError>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | name a basis | [`Jacobi`] (with Legendre, Gegenbauer and Chebyshev), [`Bernstein`], [`DualBernstein`] |
//! | compute with a function | [`Series`], and in several variables [`TensorSeries`] |
//! | work with values at nodes | [`Barycentric`], [`tabulate`] |
//! | build a Galerkin matrix | [`operators`] |
//! | model curves and triangular patches | [`bezier`] |
//! | add a basis | [`Family`] or [`Basis`], and [`conformance`] to test it |

mod barycentric;
mod basis;
mod bernstein;
pub mod bezier;
mod clenshaw;
pub mod conformance;
mod error;
mod family;
mod fit;
mod interval;
mod jacobi;
pub mod operators;
mod roots;
mod series;
mod tensor;
pub mod transform;
mod zeros;

pub use barycentric::Barycentric;
pub use basis::{Basis, MAX_DENSE_DEGREE, tabulate};
pub use bernstein::{Bernstein, DualBernstein};
pub use error::PolyError;
pub use family::{Family, Recurrence};
pub use interval::{Domain, End, Interval};
pub use jacobi::{ChebyshevKind, Jacobi, jacobi_polynomial};
pub use series::Series;
pub use tensor::TensorSeries;
pub use zeros::christoffel;
