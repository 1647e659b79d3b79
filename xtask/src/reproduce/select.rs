//! From the names on the command line to the cells to compute.

use anyhow::{Result, anyhow, ensure};

use super::published::{FILES, Published, load};
use crate::papers::Paper;

/// How many names are offered for one that is unknown.
const SUGGESTIONS: usize = 3;

pub(super) struct Selection {
    pub(super) paper: &'static Paper,
    pub(super) cells: Vec<Published>,
}

pub(super) fn select(
    registry: &[&'static Paper],
    names: &[String],
    table: Option<&str>,
) -> Result<Vec<Selection>> {
    let mut papers = if names.is_empty() { registry.to_vec() } else { Vec::new() };
    for name in names {
        if !papers.iter().any(|paper| paper.id == name) {
            papers.push(registry.iter().find(|paper| paper.id == name).ok_or_else(|| unknown_paper(name))?);
        }
    }
    let mut selection = papers
        .into_iter()
        .map(|paper| Ok(Selection { paper, cells: load(paper.id)? }))
        .collect::<Result<Vec<_>>>()?;
    if let Some(table) = table {
        let known: Vec<String> = selection.iter().map(table_names).collect();
        selection.iter_mut().for_each(|chosen| chosen.cells.retain(|cell| cell.key.table == table));
        selection.retain(|chosen| !chosen.cells.is_empty());
        ensure!(!selection.is_empty(), "there is no table `{table}`; the tables are\n{}", known.join("\n"));
    }
    Ok(selection)
}

fn table_names(chosen: &Selection) -> String {
    let tables = super::results::distinct(chosen.cells.iter().map(|cell| cell.key.table.as_str()));
    format!("  {}: {}", chosen.paper.id, tables.join(", "))
}

fn unknown_paper(name: &str) -> anyhow::Error {
    let mut ids: Vec<&str> = FILES.iter().map(|file| file.0).collect();
    if ids.contains(&name) {
        return anyhow!("the tables of `{name}` are on file, but there is no recipe for them");
    }
    let typed = name.to_lowercase().replace(['_', ' '], "-");
    let likeness = |id: &str| {
        f64::from(id.contains(&typed)) + strsim::sorensen_dice(&typed, id) + strsim::jaro(&typed, id)
    };
    ids.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)));
    anyhow!("there is no paper `{name}`; the nearest names are {}", ids[..SUGGESTIONS].join(", "))
}
