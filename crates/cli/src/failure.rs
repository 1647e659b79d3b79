//! Failures and their exit statuses.

use std::io::{self, Write};
use std::process::ExitCode;

use polyspec_equations::TextError;
use polyspec_methods::SolveError;

pub(crate) enum Failure {
    /// The problem, an option or a file named by one is wrong.
    Input(String),
    NotSolved(String),
    Output(io::Error),
}

impl From<TextError> for Failure {
    fn from(error: TextError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Problem(_) | SolveError::Unsupported { .. } | SolveError::InvalidOption(_) => {
                Self::Input(error.to_string())
            }
            _ => Self::NotSolved(error.to_string()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// Writes a line to standard error. If that is closed too, there is nobody to tell.
pub(crate) fn tell(line: &str) {
    _ = writeln!(io::stderr(), "{line}");
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        let (status, message) = match self {
            // The reader has all that it wants, as with `| head`.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
            Self::Output(error) => (1, format!("error: cannot write the result: {error}")),
            Self::NotSolved(cause) => (1, format!("not solved: {cause}")),
            Self::Input(cause) => (2, format!("error: {cause}")),
        };
        tell(&message);
        ExitCode::from(status)
    }
}
