//! `cargo xtask reproduce`: choose the cells, compute them, judge them and print them.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};

mod cell;
pub(crate) mod errata;
mod judge;
mod output;
mod published;
mod report;
mod results;
mod run;
mod select;
mod shared;

pub(crate) use cell::Cell;
use judge::Status;
pub(crate) use shared::Shared;

/// What a recipe returns, by `x.convert()`. Some papers print more digits than `f64` holds.
pub(crate) type Value = polyspec_scalar::F256;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The ids of the papers to show cell by cell; with none, all papers in a line each
    #[arg(value_name = "PAPER")]
    papers: Vec<String>,
    /// Only this table, by its printed number
    #[arg(long, value_name = "T")]
    table: Option<String>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Also write a static site with the tables, plots and errata into this directory
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// For reading
    Text,
    /// A line for every cell
    Csv,
}

pub(crate) fn main(arguments: &Arguments) -> Result<ExitCode> {
    let selection = select::select(crate::papers::PAPERS, &arguments.papers, arguments.table.as_deref())?;
    if let Some(directory) = &arguments.report {
        report::check_destination(directory, selection.iter().map(|chosen| chosen.paper))?;
    }
    let results = run::run(selection);
    if let Some(directory) = &arguments.report {
        report::write(directory, &results)?;
    }
    let text = match arguments.format {
        Format::Csv => output::csv(&results)?,
        Format::Text if arguments.papers.is_empty() => output::summary(&results),
        Format::Text => output::tables(&results),
    };
    let mut stdout = BufWriter::new(io::stdout().lock());
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        // A reader such as `head` may leave early.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => (),
        written => written.context("cannot write the results")?,
    }
    let failed = results.iter().any(|paper| paper.count(Status::Failed) > 0);
    Ok(if failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

#[cfg(test)]
mod tests;
