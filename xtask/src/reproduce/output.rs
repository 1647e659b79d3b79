//! The results as text and as CSV.

use anyhow::Result;

use super::judge::Status;
use super::results::{CellResult, Layout, PaperResult, distinct, remarks};

const PAGE_WIDTH: usize = 110;
/// A table with more measured columns than this is continued below.
const COLUMNS_ABREAST: usize = 2;
/// Enough to tell any two `f64` apart.
const CSV_DIGITS: usize = 17;

pub(super) fn csv(results: &[PaperResult]) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["paper", "table", "row", "column", "published", "computed", "status"])?;
    for result in results {
        for CellResult { published, computed, status, .. } in &result.cells {
            let decimals = published.digits().max(CSV_DIGITS - 1);
            let computed = computed.map_or(String::new(), |value| format!("{value:.decimals$e}"));
            let key = &published.key;
            let (paper, printed) = (result.paper.id, &published.printed);
            writer.write_record([
                paper,
                &key.table,
                &key.row,
                &key.column,
                printed,
                &computed,
                status.name(),
            ])?;
        }
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// A line for each paper and the totals, then each failed cell.
pub(super) fn summary(results: &[PaperResult]) -> String {
    let mut text = totals(results);
    for result in results {
        for cell in result.cells.iter().filter(|cell| cell.status == Status::Failed) {
            text += &format!("failed: {}, {}: {}\n", result.paper.id, cell.published.key, cell.remark());
        }
    }
    text
}

/// Each table in full, and the totals.
pub(super) fn tables(results: &[PaperResult]) -> String {
    let mut text = String::new();
    for result in results {
        let paper = result.paper;
        text += &format!("{}\n{}\n\n{}\n\n", paper.id, wrap(paper.citation), wrap(paper.method));
        for (name, cells) in result.tables() {
            text += &format!("Table {name}\n{}", table(&cells));
        }
    }
    text + &totals(results)
}

fn totals(results: &[PaperResult]) -> String {
    let line = |name: &str, results: &[PaperResult]| {
        let counts =
            Status::ALL.map(|status| results.iter().map(|result| result.count(status)).sum::<usize>());
        let seconds: f64 = results.iter().map(|result| result.time.as_secs_f64()).sum();
        [
            vec![name.into()],
            counts.map(|count| count.to_string()).into(),
            vec![format!("{:.2}", seconds.abs())],
        ]
        .concat()
    };
    let header = ["paper"].into_iter().chain(Status::ALL.map(Status::name)).chain(["seconds"]);
    let mut lines = vec![header.map(String::from).collect()];
    lines.extend(results.chunks(1).map(|one| line(one[0].paper.id, one)));
    lines.push(line("total", results));
    align(&lines, |column| column > 0)
}

/// The rows' parameters at the left, then printed, computed and status for each column; remarks as footnotes.
fn table(cells: &[&CellResult]) -> String {
    let remarks = remarks(cells);
    let columns = distinct(cells.iter().map(|cell| cell.published.key.column.as_str()));
    let mut text = String::new();
    for columns in columns.chunks(COLUMNS_ABREAST) {
        let Layout { names, rows } = Layout::new(cells, columns);
        let mut titles = vec![String::new(); names.len()];
        titles.extend(columns.iter().flat_map(|column| [column, "", ""]).map(String::from));
        let header =
            names.iter().copied().chain(columns.iter().flat_map(|_| ["printed", "computed", "status"]));
        let mut lines = vec![titles, header.map(String::from).collect()];
        for (values, cells) in rows {
            let entries =
                cells.into_iter().flat_map(|cell| cell.map(|cell| entry(cell, &remarks)).unwrap_or_default());
            lines.push(values.into_iter().map(String::from).chain(entries).collect());
        }
        text += &(align(&lines, |_| false) + "\n");
    }
    for (index, remark) in remarks.iter().enumerate() {
        text += &(wrap(&format!("[{}] {remark}", index + 1)) + "\n");
    }
    if remarks.is_empty() { text } else { text + "\n" }
}

fn entry(cell: &CellResult, remarks: &[&str]) -> [String; 3] {
    let mark = remarks.iter().position(|&remark| remark == cell.remark());
    let mark = mark.map_or(String::new(), |index| format!(" [{}]", index + 1));
    [cell.published.printed.clone(), cell.computed_like_print(), format!("{}{mark}", cell.status.name())]
}

fn align(lines: &[Vec<String>], to_the_right: impl Fn(usize) -> bool) -> String {
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..lines[0].len()).map(width).collect();
    let pad = |(column, text): (usize, &String)| {
        let width = widths[column];
        if to_the_right(column) { format!("{text:>width$}") } else { format!("{text:width$}") }
    };
    let join = |line: &Vec<String>| line.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ");
    lines.iter().map(|line| join(line).trim_end().to_owned() + "\n").collect()
}

fn wrap(paragraph: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in paragraph.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < PAGE_WIDTH => {
                line.extend([" ", word])
            }
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}
