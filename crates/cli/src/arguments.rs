//! The command line.

use std::path::PathBuf;

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use polyspec_methods::limits;

const EXAMPLES: &str = r#"Examples:
  polyspec solve "u'' + exp(u) = 0; u(0) = 0; u(1) = 0"
  polyspec solve "u'' + exp(u) = 0; u(0) = 0; u(1) = 0" --digits 60 --at x=0.5
  polyspec solve "eps*u'' + u*u' = u; u(0) = 1; u(1) = -1/3; eps = 0.01" --set eps=1e-5 --plot layer.svg
  polyspec solve "y' = z; z' = -sin(y); t in [0, 20]; y(0) = 3; z(0) = 0" --at t=0:0.5:20 --format csv
  polyspec solve "caputo(u, 0.6) = u*(1-u); x in [0, 20]; u(0) = 0.1"
  polyspec solve "u_t + u*u_x = 0.01*u_xx; x in [-1, 1]; t in [0, 1]; u(x, 0) = -sin(pi*x); u(-1, t) = 0; u(1, t) = 0" --at t=1
  polyspec eigen "-u'' + x^2*u = lambda*u; u(-10) = 0; u(10) = 0" --count 5

Statements are separated by `;` or line ends:
  equation     eps*u'' + u*u' = u          interval   x in [0, pi]
  condition    u'(1) + 2*u(1) = u(0.5)     constant   eps = 1e-6
  guess        guess u = 4*x*(1-x)         unknown    find lambda = 10

Functions: exp ln log10 sqrt abs sign heaviside min max sin cos tan cot sec csc asin acos atan
  sinh cosh tanh coth sech csch erf gamma re im conj, diff(u, 6), integral(u(s), s, 0, x), caputo(u, 0.5)

Exit status: 0 solved, 1 not solved, 2 wrong input."#;

const EIGEN_EXAMPLES: &str = r#"Examples:
  polyspec eigen "-u'' + x^2*u = lambda*u; u(-10) = 0; u(10) = 0" --count 5
  polyspec eigen "u'' + u'/x = -lambda*u; u'(0) = 0; u(1) = 0" --near 1000 --count 2 --plot modes.svg

The equations and conditions must be linear and homogeneous. A table or CSV shows the eigenfunctions with --at."#;

/// Solves differential, integral and fractional equations to verified digits.
#[derive(Parser)]
#[command(name = "polyspec", version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

impl Arguments {
    /// Reads the command line, or exits with a message.
    pub(crate) fn read() -> Self {
        Self::try_parse().unwrap_or_else(|error| {
            // A problem may start with a minus sign, so a misspelt option passes for one, and what follows is blamed.
            let strict = |command: clap::Command| {
                command.mut_args(|arg| if arg.is_positional() { arg.allow_hyphen_values(false) } else { arg })
            };
            let misspelt = Self::command().mut_subcommands(strict).try_get_matches().err().filter(|strict| {
                strict.kind() == ErrorKind::UnknownArgument
                    && strict
                        .get(ContextKind::InvalidArg)
                        .is_some_and(|arg| arg.to_string().starts_with("--"))
            });
            misspelt.unwrap_or(error).exit()
        })
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Solve equations with their conditions
    #[command(after_help = EXAMPLES)]
    Solve(SolveRequest),
    /// Find eigenvalues `lambda` and their eigenfunctions
    #[command(after_help = EIGEN_EXAMPLES)]
    Eigen(EigenRequest),
    /// List the published methods that `solve --method` offers
    Methods,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Table,
    Csv,
    Json,
}

#[derive(Args)]
pub(crate) struct Request {
    /// The problem itself, a file that holds it, or - for standard input
    #[arg(allow_hyphen_values = true)]
    pub(crate) problem: PathBuf,
    /// Each error is at most 10^-D * max(1, max |u|) [default: 12, or 8 in space and time]
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::DIGITS)))]
    pub(crate) digits: Option<u32>,
    /// Where to print the solution: x=0.25,0.5 or x=0:0.1:1 [default: 11 points]
    #[arg(long, value_name = "x=POINTS", allow_hyphen_values = true)]
    pub(crate) at: Vec<String>,
    /// Override a constant
    #[arg(long, value_name = "NAME=VALUE")]
    pub(crate) set: Vec<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value = "table")]
    pub(crate) format: Format,
    /// Draw the solution, as SVG or PNG by the file's ending
    #[arg(long, value_name = "FILE")]
    pub(crate) plot: Option<PathBuf>,
    /// Multiply the limit on work, which is about a minute's worth
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    pub(crate) effort: f64,
}

#[derive(Args)]
pub(crate) struct SolveRequest {
    #[command(flatten)]
    pub(crate) request: Request,
    #[command(flatten, next_help_heading = "A published method in place of the adaptive solver")]
    pub(crate) method: MethodChoice,
}

#[derive(Args)]
pub(crate) struct EigenRequest {
    #[command(flatten)]
    pub(crate) request: Request,
    /// How many eigenvalues, counted with multiplicity
    #[arg(long, value_name = "K", default_value_t = 6)]
    pub(crate) count: usize,
    /// Take those nearest this value, such as 100 or 0.2+0.01i, and not those of smallest modulus
    #[arg(long, value_name = "Z", allow_hyphen_values = true)]
    pub(crate) near: Option<String>,
}

#[derive(Args)]
pub(crate) struct MethodChoice {
    /// One of those that `polyspec methods` lists
    #[arg(long, value_name = "NAME", requires = "degree")]
    pub(crate) method: Option<String>,
    /// The degree of its polynomials
    #[arg(long, value_name = "N", requires = "method")]
    pub(crate) degree: Option<usize>,
    /// The number of pieces, for a piecewise method
    #[arg(long, value_name = "K", requires = "method")]
    pub(crate) pieces: Option<usize>,
    /// The number of steps in time, for a method that takes steps
    #[arg(long, value_name = "K", requires = "method")]
    pub(crate) steps: Option<usize>,
    /// The Jacobi parameter of the right end
    #[arg(long, requires = "method", allow_hyphen_values = true)]
    pub(crate) alpha: Option<String>,
    /// The Jacobi parameter of the left end
    #[arg(long, requires = "method", allow_hyphen_values = true)]
    pub(crate) beta: Option<String>,
}
