//! Laguerre and Hermite bases, for the half line and the whole line, in any precision.
//!
//! | | polynomials, which grow | functions, which decay |
//! |---|---|---|
//! | [0, ∞) | [`Laguerre`] | [`Functions::laguerre`] |
//! | (-∞, ∞) | [`Hermite`] | [`Functions::hermite`] |
//!
//! ```
//! use polyspec_laguerre_hermite::{Functions, Hermite};
//! use polyspec_polys::Series;
//!
//! // ∫ cos x exp(-x²) dx = √π exp(-1/4).
//! let rule = polyspec_quad::gauss(&Hermite::new(), 1000)?;
//! assert!((rule.integrate(f64::cos) - 1.380388447043143).abs() < 1e-13);
//!
//! let pulse = Series::interpolate(Functions::hermite(2.0)?, 300, |x: f64| 1.0 / x.cosh().powi(2))?;
//! assert!((pulse.derivative().eval(1.0) + 2.0 * 1f64.tanh() / 1f64.cosh().powi(2)).abs() < 1e-9);
//! # Ok::<(), polyspec_quad::QuadError>(())
//! ```
//!
//! The crate uses only the public interface of the others, so it also serves as a model for a contributed basis.

mod functions;
mod polynomials;

pub use functions::Functions;
pub use polynomials::{Hermite, Laguerre};
