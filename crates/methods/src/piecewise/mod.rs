//! The discretization that all adaptive solvers share.
//!
//! On each piece of a mesh, an unknown of order m is held as its m lower derivatives at the left end (its
//! *states*) and the Legendre coefficients of its m-th derivative. The rest follows by integration, which is
//! well conditioned at any order. The equations are collocated on each piece and continuity joins the states, so
//! a linear solve costs time and memory linear in the pieces.

mod budget;
mod collocation;
mod curves;
mod elimination;
mod enclosure;
mod factors;
mod jordan;
mod kernel;
mod krylov;
mod mesh;
mod nonlocal;
mod operator;
mod reference;
mod refine;
mod rules;
pub(crate) mod scan;
mod space;
mod transfer;

pub(crate) use budget::Budget;
pub use budget::Progress;
pub(crate) use collocation::{Collocation, Point};
pub(crate) use curves::Field;
pub(crate) use factors::Factors;
pub(crate) use kernel::{add_blend, converted, largest};
pub(crate) use krylov::orthogonalize;
pub(crate) use mesh::{Lean, Mesh, room_between};
pub(crate) use nonlocal::Coupled;
pub(crate) use operator::Operator;
pub(crate) use refine::{HOPELESS_DEPTH, Refusal, SlowEnds, Tails, Trend};
pub(crate) use space::Space;
