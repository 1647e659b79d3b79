//! The command, run as a user runs it.

mod eigen;
#[cfg(unix)]
mod faults;
mod files;
mod gallery;
#[cfg(unix)]
mod manual;
mod plots;
mod solve;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

const POLYSPEC: &str = env!("CARGO_BIN_EXE_polyspec");
const BRATU: &str = "u'' + exp(u) = 0; u(0) = 0; u(1) = 0";
/// Its solution is x².
const PARABOLA: &str = "u'' = 2; u(0) = 0; u(1) = 1";
/// Its solution is x² + 2t.
const HEAT: &str = "u_t = u_xx; x in [0, 1]; t in [0, 1]; u(x, 0) = x^2; u(0, t) = 2*t; u_x(1, t) = 2";
/// Its eigenvalues are 1, 4, 9 and so on.
const STRING: &str = "-u'' = lambda*u; u(0) = 0; u(pi) = 0";

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The command with a problem, and options that are separated by spaces.
fn polyspec(subcommand: &str, problem: impl AsRef<std::ffi::OsStr>, options: &str) -> Command {
    let mut command = Command::new(POLYSPEC);
    command.arg(subcommand).arg(problem).args(options.split_whitespace());
    command
}

/// A shell that finds `polyspec`.
#[cfg(unix)]
fn shell(script: &str, folder: &Path) -> Command {
    let path =
        format!("{}:{}", Path::new(POLYSPEC).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    command.args(["-c", script]).current_dir(folder).env("PATH", path);
    command
}

trait Run {
    /// Standard output, which must come with the status 0.
    fn printed(&mut self) -> String;
    fn json(&mut self) -> Value;
    /// Checks the status, that standard error names the cause, and that nothing else is printed.
    fn fails(&mut self, status: i32, cause: &str);
}

impl Run for Command {
    #[track_caller]
    fn printed(&mut self) -> String {
        let Output { status, stdout, stderr } = self.output().unwrap();
        assert!(status.success(), "{self:?}: {status}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    fn json(&mut self) -> Value {
        serde_json::from_str(&self.args(["--format", "json"]).printed()).unwrap()
    }

    #[track_caller]
    fn fails(&mut self, status: i32, cause: &str) {
        let output = self.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status), "{self:?}: {}: {message}", output.status);
        assert!(message.contains(cause) && output.stdout.is_empty(), "{self:?}: {message}");
    }
}

#[track_caller]
fn assert_near(found: &Value, exact: f64, tolerance: f64) {
    assert!(
        (found.as_f64().unwrap() - exact).abs() <= tolerance * exact.abs().max(1.0),
        "{found} is not {exact}"
    );
}

/// The values of one name at all points.
fn column(result: &Value, name: &str) -> Vec<f64> {
    result["points"].as_array().unwrap().iter().map(|point| point[name].as_f64().unwrap()).collect()
}

/// The cells of CSV.
fn cells(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().map(|line| line.split(',').collect()).collect()
}
