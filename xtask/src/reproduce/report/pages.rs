//! The pages of the report.

use anyhow::Result;

use super::html::{Html, link, page, plain, row, table, tag, text};
use super::{ERRATA, file_of, plot};
use crate::reproduce::errata::{self, COURTESY};
use crate::reproduce::judge::Status;
use crate::reproduce::results::{CellResult, Layout, PaperResult, distinct, remarks};

/// A table with more measured columns than this is continued below.
const COLUMNS_ABREAST: usize = 3;

fn badge(status: Status) -> Html {
    tag("span", &[("class", &format!("status {}", status.name()))], [text(status.name())])
}

fn total(results: &[PaperResult], status: Status) -> usize {
    results.iter().map(|result| result.count(status)).sum()
}

pub(super) fn index(results: &[PaperResult]) -> String {
    let status_row = |status: Status| {
        row([
            tag("td", &[], [badge(status)]),
            plain("td", total(results, status)),
            plain("td", status.meaning()),
        ])
    };
    let paper_row = |result: &PaperResult| {
        let counts = Status::ALL.map(|status| plain("td", result.count(status)));
        row([tag("td", &[], [link(file_of(result.paper), result.paper.id)])].into_iter().chain(counts))
    };
    let cells: usize = results.iter().map(|result| result.cells.len()).sum();
    let introduction = format!(
        "Of these {cells} printed numbers, all but the quoted ones stand beside the value that polyspec computes by the \
         paper's method. The code that computes a number is \
         never shown the print. Where the two disagree, see the "
    );
    let statuses = Status::ALL.map(|status| tag("th", &[], [badge(status)]));
    let body = vec![
        tag("p", &[], [text(introduction), link(ERRATA, "errata"), text(".")]),
        plain("h2", "Totals"),
        table(
            "totals",
            [row(["status", "cells", "meaning"].map(|name| plain("th", name)))],
            Status::ALL.map(status_row),
        ),
        plain("h2", "Papers"),
        table(
            "counts",
            [row([plain("th", "paper")].into_iter().chain(statuses))],
            results.iter().map(paper_row),
        ),
    ];
    page("Published tables, recomputed", body)
}

pub(super) fn paper(result: &PaperResult) -> Result<String> {
    let present = Status::ALL.into_iter().filter(|&status| result.count(status) > 0);
    let counts = present.flat_map(|status| {
        [text(format!("{}\u{a0}", result.count(status))), badge(status), text("\u{2003}")]
    });
    let mut body = vec![
        tag("p", &[], [plain("cite", result.paper.citation)]),
        plain("p", result.paper.method),
        tag("p", &[], counts),
    ];
    for (name, cells) in result.tables() {
        body.push(plain(
            "h2",
            name.strip_prefix("text-")
                .map_or(format!("Table {name}"), |place| format!("In the text: {place}")),
        ));
        body.push(tag("div", &[("class", &"plots")], plot::convergence(&cells)));
        body.extend(numbers(&cells));
    }
    let errata = errata_of(result)?;
    if !errata.is_empty() {
        body.extend([plain("h2", "Errata"), plain("p", COURTESY)].into_iter().chain(errata));
    }
    Ok(page(result.paper.id, body))
}

/// Printed beside computed, with the remarks as footnotes.
fn numbers(cells: &[&CellResult]) -> Vec<Html> {
    let remarks = remarks(cells);
    let entry = |cell: Option<&CellResult>| {
        let Some(cell) = cell else { return [(); 3].map(|()| plain("td", "")) };
        let mark = remarks.iter().position(|&remark| remark == cell.remark());
        let mark = mark.map(|k| tag("sup", &[("title", &remarks[k])], [text(format!(" {}", k + 1))]));
        let status = tag("td", &[], [badge(cell.status)].into_iter().chain(mark));
        [plain("td", &cell.published.printed), plain("td", cell.computed_like_print()), status]
    };
    let part = |columns: &[&str]| {
        let Layout { names, rows } = Layout::new(cells, columns);
        let parameters = names.iter().map(|name| tag("th", &[("rowspan", &2)], [text(name)]));
        let titles = columns.iter().map(|column| tag("th", &[("colspan", &3)], [text(column)]));
        let kinds =
            columns.iter().flat_map(|_| ["printed", "computed", "status"]).map(|kind| plain("th", kind));
        let rows = rows.into_iter().map(|(values, cells)| {
            row(values.into_iter().map(|value| plain("td", value)).chain(cells.into_iter().flat_map(entry)))
        });
        table("numbers", [row(parameters.chain(titles)), row(kinds)], rows)
    };
    let columns = distinct(cells.iter().map(|cell| cell.published.key.column.as_str()));
    let footnotes =
        (!remarks.is_empty()).then(|| tag("ol", &[], remarks.iter().map(|remark| plain("li", remark))));
    columns.chunks(COLUMNS_ABREAST).map(part).chain(footnotes).collect()
}

fn errata_of(result: &PaperResult) -> Result<Vec<Html>> {
    let sections = errata::sections(
        result.paper.id,
        &result.cells.iter().map(|cell| &cell.published).collect::<Vec<_>>(),
    )?;
    let shown = sections.into_iter().filter(|section| !section.rows.is_empty()).flat_map(|section| {
        let header = row(section.header.iter().map(|name| plain("th", name)));
        let labelled = |(field, name): (&String, &&str)| tag("td", &[("data-label", name)], [text(field)]);
        let rows = section.rows.iter().map(|fields| row(fields.iter().zip(section.header).map(labelled)));
        [plain("h3", section.title), table("prose", [header], rows)]
    });
    Ok(shown.collect())
}

pub(super) fn errata(results: &[PaperResult]) -> Result<String> {
    let mut body = vec![
        plain("p", COURTESY),
        plain("p", "A check is the value from a model's independent computation in Python."),
    ];
    for result in results {
        let errata = errata_of(result)?;
        if !errata.is_empty() {
            body.push(tag("h2", &[], [link(file_of(result.paper), result.paper.id)]));
            body.extend([tag("p", &[], [plain("cite", result.paper.citation)])].into_iter().chain(errata));
        }
    }
    Ok(page("Errata", body))
}
