//! Tests against identities, closed forms and higher precision.

mod band;
mod dense;
mod eigen;
mod support;
