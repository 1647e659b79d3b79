//! What is known to differ from the papers as printed, and `docs/errata.md`.

use std::io::Write;
use std::process::ExitCode;

use anyhow::{Context, Result};

use super::published::{Published, Verdict, load};
use crate::papers::PAPERS;

pub(super) const COURTESY: &str = "These papers are careful enough that most of their numbers can be recomputed from their \
    text. What follows is meant to save the next reader time. We worked from extracted text, so a slip may be the \
    extraction's or ours, and we welcome corrections. A number that we could not reproduce is not thereby wrong: we may \
    have misread the method.";

/// A list of errata of one kind, as a table of plain text.
pub(super) struct Section {
    pub(super) title: &'static str,
    pub(super) header: &'static [&'static str],
    pub(super) rows: Vec<Vec<String>>,
}

/// The misprints, the unexplained numbers and the corrections to the text of a paper. Any may be empty.
pub(super) fn sections(id: &str, cells: &[&Published]) -> Result<[Section; 3]> {
    let numbers = |title, wanted: Verdict| {
        let is_wanted = |cell: &&&Published| cell.verdict == Some(wanted);
        let row = |cell: &&Published| {
            let place = [cell.key.row.replace(';', ", "), cell.key.column.clone()].join(", ");
            vec![cell.key.table.clone(), place, cell.printed.clone(), cell.check.clone(), cell.note.clone()]
        };
        let rows = cells.iter().filter(is_wanted).map(row).collect();
        Section { title, header: &["table", "cell", "printed", "check", "evidence"], rows }
    };
    let mut rows = vec![];
    for record in
        csv::Reader::from_reader(include_bytes!("../../tables/corrections.csv").as_slice()).records()
    {
        let record = record.context("cannot read xtask/tables/corrections.csv")?;
        if &record[0] == id {
            rows.push(record.iter().skip(1).map(String::from).collect());
        }
    }
    Ok([
        numbers("Misprinted numbers", Verdict::Misprint),
        numbers("Numbers that we could not reproduce", Verdict::Differs),
        Section { title: "Corrections to the text", header: &["place", "correction", "evidence"], rows },
    ])
}

fn markdown() -> Result<String> {
    let line = |cells: &mut dyn Iterator<Item = &str>| {
        let escaped = |text: &str| text.replace('|', "\\|").replace('*', "\\*").replace('<', "&lt;");
        format!("| {} |\n", cells.map(escaped).collect::<Vec<_>>().join(" | "))
    };
    let (mut body, mut totals) = (String::new(), [0; 3]);
    for paper in PAPERS {
        let cells = load(paper.id)?;
        let sections = sections(paper.id, &cells.iter().collect::<Vec<_>>())?;
        if sections.iter().any(|section| !section.rows.is_empty()) {
            body += &format!("\n## {}\n\n{}.\n", paper.id, paper.citation);
        }
        for (section, total) in sections.iter().zip(&mut totals).filter(|pair| !pair.0.rows.is_empty()) {
            *total += section.rows.len();
            body += &format!("\n### {}\n\n{}", section.title, line(&mut section.header.iter().copied()));
            body += &format!("|{}\n", "---|".repeat(section.header.len()));
            body.extend(section.rows.iter().map(|row| line(&mut row.iter().map(String::as_str))));
        }
    }
    let [misprints, unexplained, corrections] = totals;
    Ok(format!(
        "# Errata\n\n<!-- Written by `cargo xtask errata` from xtask/tables. Edit those files, not this one. -->\n\n\
         {COURTESY}\n\nThere are {misprints} misprinted numbers, {unexplained} numbers that we could not reproduce, and \
         {corrections} corrections to formulas, examples and captions. The last are a selection. A `check` is the value \
         from a model's independent computation in Python, with which [our own](reproduce.md) must agree.\n{body}"
    ))
}

pub(crate) fn main() -> Result<ExitCode> {
    let docs = crate::checkout()?.join("docs");
    let write = || {
        let mut file = tempfile::Builder::new().make_in(&docs, |path| std::fs::File::create_new(path))?;
        file.write_all(markdown()?.as_bytes())?;
        anyhow::Ok(file.persist(docs.join("errata.md"))?)
    };
    write().context("cannot write docs/errata.md")?;
    Ok(ExitCode::SUCCESS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_of_errata_is_current() {
        let page = include_str!("../../../docs/errata.md").replace("\r\n", "\n");
        assert!(page == markdown().unwrap(), "docs/errata.md is out of date: run `cargo xtask errata`");
    }

    #[test]
    fn every_erratum_has_a_paper_and_its_evidence() {
        let mut corrections = 0;
        for paper in PAPERS {
            let cells = load(paper.id).unwrap();
            let sections = sections(paper.id, &cells.iter().collect::<Vec<_>>()).unwrap();
            corrections += sections[2].rows.len();
            for row in sections.iter().flat_map(|section| &section.rows) {
                assert!(row.iter().all(|field| !field.is_empty()), "{}: {row:?}", paper.id);
            }
        }
        assert_eq!(corrections + 1, include_str!("../../tables/corrections.csv").lines().count());
    }
}
