//! All that a recipe is told: where a cell stands, and never what it holds.

use std::fmt::{self, Debug, Display};
use std::str::FromStr;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use polyspec_scalar::Real;

use super::shared::{Shared, Store};

/// The place of a cell in its paper.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub(crate) table: String,
    /// `name=value` pairs joined by `;`.
    pub(crate) row: String,
    pub(crate) column: String,
}

impl Key {
    pub(crate) fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.row.split(';').filter_map(|pair| pair.split_once('='))
    }
}

impl Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "table {}, {}, {}", self.table, self.row, self.column)
    }
}

/// A cell to compute.
pub(crate) struct Cell<'a> {
    pub(super) key: &'a Key,
    pub(super) store: &'a Store,
}

impl Cell<'_> {
    /// The table's number as printed, such as `2.1` or `text-3`.
    pub(crate) fn table(&self) -> &str {
        &self.key.table
    }

    /// What is measured, such as `max_error`.
    pub(crate) fn column(&self) -> &str {
        &self.key.column
    }

    /// A parameter of the row as it is written; an error if the row has none of that name.
    pub(crate) fn text(&self, name: &str) -> Result<&str> {
        let found = self.key.parameters().find(|parameter| parameter.0 == name);
        Ok(found.with_context(|| format!("the row has no parameter `{name}`"))?.1)
    }

    /// A whole-number parameter.
    pub(crate) fn get<N: FromStr>(&self, name: &str) -> Result<N> {
        let text = self.text(name)?;
        text.parse().map_err(|_| anyhow!("`{name}={text}` is no {}", std::any::type_name::<N>()))
    }

    /// A parameter such as `0.1` or `1/32`, right to every digit of the type.
    pub(crate) fn real<T: Real>(&self, name: &str) -> Result<T> {
        let text = self.text(name)?;
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        Ok(T::parse(numerator)? / T::parse(denominator)?)
    }

    /// Runs `solve` once for all cells of the paper that ask for the same `key` and type of result.
    ///
    /// The key must hold all that `solve` depends on. Pass an error on with `?`: it may only mean that another
    /// thread is at work on the key, and this cell is then tried again later. Calls may nest.
    pub(crate) fn share<V: Send + Sync + 'static>(
        &self,
        key: impl Debug,
        solve: impl FnOnce() -> Result<V>,
    ) -> Result<Arc<Shared<V>>> {
        self.store.get(format!("{key:?}"), solve)
    }

    /// The error for a cell that the recipe does not know.
    pub(crate) fn unknown<V>(&self) -> Result<V> {
        bail!("the recipe does not cover {}", self.key)
    }
}
