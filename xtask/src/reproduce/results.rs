//! What a run found, as plain data for any form of output.

use std::time::Duration;

use polyspec_scalar::Real;

use super::Value;
use super::judge::Status;
use super::published::Published;
use crate::papers::Paper;

pub(crate) struct PaperResult {
    pub(crate) paper: &'static Paper,
    /// In the order of the paper's file.
    pub(crate) cells: Vec<CellResult>,
    /// Summed over the threads.
    pub(crate) time: Duration,
}

pub(crate) struct CellResult {
    pub(crate) published: Published,
    pub(crate) computed: Option<Value>,
    pub(crate) status: Status,
    /// Why the value is missing or was rejected.
    pub(crate) failure: Option<String>,
}

impl PaperResult {
    pub(crate) fn count(&self, status: Status) -> usize {
        self.cells.iter().filter(|cell| cell.status == status).count()
    }

    /// Each table's name and cells.
    pub(crate) fn tables(&self) -> Vec<(&str, Vec<&CellResult>)> {
        let names = distinct(self.cells.iter().map(|cell| cell.published.key.table.as_str()));
        let cells_of = |name| self.cells.iter().filter(|cell| cell.published.key.table == name).collect();
        names.into_iter().map(|name| (name, cells_of(name))).collect()
    }
}

impl CellResult {
    /// The computed value in the notation of the print and with one more digit; empty if there is none.
    pub(crate) fn computed_like_print(&self) -> String {
        let Some(value) = self.computed else { return String::new() };
        let plain = !self.published.printed.contains(['e', 'E']);
        if value == value.floor() && value.exponent() < 30 && (plain || value.exponent() == 0) {
            format!("{value:.0}")
        } else if plain && (-6..30).contains(&value.exponent()) {
            format!("{value:.*}", (1 - self.published.last_place()).max(3) as usize)
        } else {
            format!("{value:.*e}", self.published.digits().max(2))
        }
    }

    /// What a reader needs beside the status: why the cell failed, or what is known about the print.
    pub(crate) fn remark(&self) -> &str {
        self.failure.as_deref().unwrap_or(&self.published.note)
    }
}

/// The items in the order of their first appearance.
pub(crate) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}
