//! `cargo xtask compare`: prepares both sides, then hands over to the Python package in `xtask/compare`.
//!
//! Our side is the `polyspec` command and the `timings` program of the benchmarks, so none of it is linked in here.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;

/// Each row, with the packages that its peer needs beyond [`COMMON_PACKAGES`].
const ROWS: [(&str, &[&str]); 10] = [
    ("cash", &["matplotlib"]),
    ("dedalus", &["dedalus>=3,<4"]),
    ("galerkin", &["shenfun", "numba", "pyyaml", "sympy"]),
    ("evolution", &[]),
    ("gauss-legendre", &[]),
    ("gauss-jacobi", &[]),
    ("series", &[]),
    ("banded", &[]),
    ("multiply-add", &[]),
    ("ivp", &["gmpy2"]),
];
const COMMON_PACKAGES: &[&str] = &["numpy", "scipy", "mpmath"];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The rows to measure; none means all.
    #[arg(value_parser = PossibleValuesParser::new(ROWS.map(|(row, _)| row)))]
    rows: Vec<String>,
    /// Where the row `cash` draws error against time [default: error-against-time.svg in target/compare].
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Use the peers that are there, and report the others as missing. Dedalus and shenfun take minutes to build.
    #[arg(long)]
    no_install: bool,
    /// Time the programs `polyspec` and `timings` in this folder instead of making a release build.
    #[arg(long, value_name = "DIR")]
    programs: Option<PathBuf>,
}

pub(crate) fn main(arguments: &Arguments) -> Result<ExitCode> {
    let root = crate::checkout()?;
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or(Ok(root.join("target")), std::path::absolute)?;
    let (folder, wanted) = (target.join("compare"), &arguments.rows);
    let rows = ROWS.iter().filter(|(row, _)| wanted.is_empty() || wanted.iter().any(|name| name == row));

    let python = folder.join("venv/bin/python");
    if !python.with_file_name("pip").exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(folder.join("venv")))
            .context("the comparison needs Python 3.10 or later, with its module venv")?;
    }
    if !arguments.no_install {
        std::iter::once(COMMON_PACKAGES)
            .chain(rows.clone().map(|&(_, packages)| packages))
            .for_each(|packages| install(&python, packages));
    }
    if arguments.programs.is_none() {
        run(Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
            .args([
                "build",
                "--release",
                "--package",
                "polyspec-cli",
                "--package",
                "polyspec-benches",
                "--bins",
            ])
            .arg("--target-dir")
            .arg(&target))?;
    }
    let status = Command::new(python)
        .args(["-B", "-m", "compare", "--programs"])
        .arg(arguments.programs.clone().unwrap_or(target.join("release")))
        .arg("--plot")
        .arg(arguments.plot.clone().unwrap_or(folder.join("error-against-time.svg")))
        .args(rows.map(|(row, _)| row))
        .env("PYTHONPATH", root.join("xtask"))
        .status()?;
    Ok(ExitCode::from(status.code().map_or(2, |code| code as u8)))
}

/// A failure is only told, since the table then reports that peer as missing.
fn install(python: &Path, packages: &[&str]) {
    if packages.is_empty() {
        return;
    }
    eprintln!("checking or installing {}", packages.join(" "));
    let mut pip = Command::new(python);
    pip.args(["-m", "pip", "install", "--quiet"]).args(packages);
    // Dedalus and shenfun find the MPI headers through its compiler.
    if Command::new("mpicc").arg("--version").output().is_ok() {
        pip.env("CC", "mpicc");
    }
    if let Err(error) = run(&mut pip) {
        eprintln!("warning: {error:#}; docs/performance.md lists the system packages that the peers need");
    }
}

fn run(command: &mut Command) -> Result<()> {
    let status =
        command.stdin(Stdio::null()).status().with_context(|| format!("could not start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}
