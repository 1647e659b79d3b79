//! The project's chores, run as `cargo xtask`.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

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
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Reproduce(arguments) => reproduce::main(&arguments),
    };
    outcome.unwrap_or_else(|error| {
        // With standard error closed there is no one left to tell.
        let _ = writeln!(io::stderr(), "error: {error:#}");
        ExitCode::from(2)
    })
}
