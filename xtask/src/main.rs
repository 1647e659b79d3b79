//! The project's chores, run as `cargo xtask`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;

mod compare;
mod new_basis;
mod papers;
mod reproduce;

/// The chores of the polyspec workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Recompute the tables of published papers and judge every number.
    ///
    /// The exit status is 1 if a cell failed, and 2 if the request could not be carried out.
    Reproduce(reproduce::Arguments),
    /// Rewrite docs/errata.md from the data in xtask/tables.
    Errata,
    /// Write crates/NAME: a small working basis with docs, an example and the conformance test.
    NewBasis(new_basis::Arguments),
    /// Time polyspec beside its peers, check both answers, and print the table.
    ///
    /// The exit status is 1 if a side was missing, failed or was wrong. A missed target does not change it.
    Compare(compare::Arguments),
}

/// The root of the checkout that holds the current folder.
fn checkout() -> Result<PathBuf> {
    let here = std::env::current_dir()?;
    let root = here.ancestors().find(|folder| folder.join("xtask/Cargo.toml").is_file());
    Ok(root.context("run this inside a checkout of polyspec")?.into())
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Reproduce(arguments) => reproduce::main(&arguments),
        Task::NewBasis(arguments) => new_basis::main(&arguments),
        Task::Compare(arguments) => compare::main(&arguments),
        Task::Errata => reproduce::errata::main(),
    };
    outcome.unwrap_or_else(|error| {
        // With standard error closed there is no one left to tell.
        let _ = writeln!(io::stderr(), "error: {error:#}");
        ExitCode::from(2)
    })
}
