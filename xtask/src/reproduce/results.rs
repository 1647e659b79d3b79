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

/// Some columns of a table, row by row.
pub(crate) struct Layout<'a> {
    /// The names of the rows' parameters.
    pub(crate) names: Vec<&'a str>,
    pub(crate) rows: Vec<Row<'a>>,
}

/// The value of each parameter, and the cell in each column.
type Row<'a> = (Vec<&'a str>, Vec<Option<&'a CellResult>>);

impl<'a> Layout<'a> {
    pub(crate) fn new(cells: &[&'a CellResult], columns: &[&str]) -> Self {
        let keys = || {
            cells.iter().map(|cell| &cell.published.key).filter(|key| columns.contains(&key.column.as_str()))
        };
        let names = distinct(keys().flat_map(|key| key.parameters().map(|(name, _)| name)));
        let row = |row: &String| {
            let in_row: Vec<_> =
                cells.iter().copied().filter(|cell| cell.published.key.row == *row).collect();
            let value = |name: &&str| {
                in_row[0].published.key.parameters().find(|pair| pair.0 == *name).map_or("", |pair| pair.1)
            };
            let cell =
                |column: &&str| in_row.iter().copied().find(|cell| cell.published.key.column == *column);
            (names.iter().map(value).collect(), columns.iter().map(cell).collect())
        };
        Self { rows: distinct(keys().map(|key| &key.row)).into_iter().map(row).collect(), names }
    }
}

/// The footnotes of a table.
pub(crate) fn remarks<'a>(cells: &[&'a CellResult]) -> Vec<&'a str> {
    distinct(cells.iter().map(|cell| cell.remark()).filter(|remark| !remark.is_empty()))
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
