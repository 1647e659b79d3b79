//! The `polyspec` command.

mod arguments;
mod eigen;
mod evolve;
mod failure;
mod input;
mod number;
mod output;
mod plot;
mod points;
mod progress;
mod published;
mod signals;
mod solve;

use std::io::Write;
use std::process::ExitCode;

use clap::CommandFactory;

use crate::arguments::{Arguments, Command};
use crate::failure::Failure;

fn run(command: Command, out: &mut dyn Write) -> Result<(), Failure> {
    match command {
        Command::Solve(request) => solve::run(&request, out)?,
        Command::Eigen(request) => eigen::run(&request, out)?,
        Command::Methods => published::list(out)?,
        Command::Completions { shell } => {
            // The generator panics on a failed write, so it gets a buffer.
            let mut script = vec![];
            clap_complete::generate(shell, &mut Arguments::command(), "polyspec", &mut script);
            out.write_all(&script)?;
        }
    }
    Ok(out.flush()?)
}

fn main() -> ExitCode {
    // Once it has seen a block of this size, glibc keeps freed memory instead of faulting it in anew for each mesh.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(30 << 20)));
    signals::survive_file_size_limit();
    match run(Arguments::read().command, &mut std::io::BufWriter::new(std::io::stdout().lock())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
