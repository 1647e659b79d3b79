//! Bases, series and operators against closed forms and identities.

mod bases;
mod operators;
mod series;
