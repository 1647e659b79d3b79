//! Integral and fractional terms on a mesh.
//!
//! The density is sampled at the collocation points; each sample times its quadrature weight is a *charge*. Pieces
//! are grouped in a binary tree of *clusters*, whose charges are those of their children moved to p Gauss points.
//! A target piece is *linked* to the largest clusters on which the kernel is a polynomial, and to the remaining
//! pieces by adaptive product integration. On a graded mesh, that makes the cost of a term nearly linear.

mod coupling;
mod integrals;

mod links;
mod quadrature;
mod tree;

pub(crate) use coupling::Coupled;
pub(crate) use integrals::Integrals;
