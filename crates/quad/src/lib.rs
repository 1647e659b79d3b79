//! Quadrature rules, adaptive integration and projection, in any precision.
//!
//! ```
//! use polyspec_quad::{Interval, Jacobi, gauss, gauss_legendre, integrate};
//!
//! let rule = gauss_legendre::<f64>(20)?;
//! assert!((rule.integrate(f64::exp) - 2.0 * 1f64.sinh()).abs() < 1e-14);
//!
//! // The weight 1/√x on [0, 4] is built into the rule.
//! let weight = Jacobi::new(0.0, -0.5)?.on(Interval::new(0.0, 4.0)?);
//! assert!((gauss(&weight, 5)?.integrate(|x: f64| x) - 16.0 / 3.0).abs() < 1e-14);
//!
//! let integral = integrate(Interval::unit(), 1e-12, f64::ln)?;
//! assert!((integral.value() + 1.0).abs() <= integral.error_estimate());
//! # Ok::<(), polyspec_quad::QuadError>(())
//! ```

mod adaptive;
mod clenshaw_curtis;
mod equispaced;
mod error;
mod fractional;
mod gauss;
mod jacobi;
mod project;
mod rule;
mod triangle;

pub use adaptive::{Integral, Integrator, integrate};
pub use clenshaw_curtis::clenshaw_curtis;
pub use equispaced::GeneralizedBernstein;
pub use error::QuadError;
pub use fractional::Fractional;
pub use gauss::{gauss, gauss_jacobi, gauss_legendre, gauss_normalized, lobatto, radau};
pub use polyspec_polys::{End, Interval, Jacobi};
pub use project::{moments, project, project_with};
pub use rule::{MAX_NODES, Rule};
pub use triangle::{TriangleRule, triangle_moments};
