//! Equations as text, read into the problems of [`polyspec_methods`].
//!
//! ```
//! use polyspec_equations::Text;
//!
//! let bratu = Text::new("u'' + exp(u) = 0; u(0) = 0; u(1) = 0").ode()?;
//! let solution = bratu.solve::<f64>()?;
//! assert!((solution.eval(0.5)? - 0.1405392144004718).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The language is described in `docs/language.md` of the repository.

mod advice;
mod build;
mod error;
mod functions;
mod lexer;
mod names;
mod parser;
mod syntax;

pub use polyspec_methods as methods;
use polyspec_methods::{EigenProblem, EvolutionProblem, Model, OdeProblem, ProblemError};
use polyspec_scalar::Real;

use self::build::Builder;
pub use self::error::TextError;
use self::error::{Mistake, Span, mistake, nearest};
use self::names::Names;
use self::syntax::{Kind, Statement};

/// The longest text that is read, in bytes.
pub const MAX_LENGTH: usize = 1 << 20;
/// The most statements in a text.
pub const MAX_STATEMENTS: usize = 2000;
/// The deepest nesting of parentheses, signs and powers.
pub const MAX_NESTING: usize = 200;
/// The most calls of functions, derivatives and point values in a text.
pub const MAX_CALLS: usize = 10_000;

const EIGENVALUE: &str = "lambda";

/// A problem of whichever class its text states.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Problem {
    /// Equations in one variable.
    Ordinary(OdeProblem),
    /// Equations in space and time.
    Evolution(EvolutionProblem),
}

/// The text of a problem, with any constants that override its own.
#[derive(Clone, Debug)]
pub struct Text {
    /// The problem, and after it a line for each override.
    source: String,
    problem: Span,
    overrides: Vec<Span>,
}

impl Text {
    /// Keeps a text. Nothing is read until a problem is asked for.
    pub fn new(text: impl Into<String>) -> Self {
        let source: String = text.into();
        Self { problem: 0..source.len(), source, overrides: vec![] }
    }

    /// Gives a constant another value, or its first one. The value is a formula, such as `1e-8` or `pi/4`.
    #[must_use]
    pub fn set(mut self, name: &str, value: impl std::fmt::Display) -> Self {
        let start = self.source.len() + 1;
        self.source += &format!("\n{name}={value}");
        self.overrides.push(start..self.source.len());
        self
    }

    /// The problem that the text states.
    ///
    /// # Errors
    /// If the text has a mistake, or its equations and conditions do not fit each other.
    pub fn problem(&self) -> Result<Problem, TextError> {
        self.read(|model, names| match names.time {
            Some(_) => EvolutionProblem::new(model).map(Problem::Evolution),
            None => OdeProblem::new(model).map(Problem::Ordinary),
        })
    }

    /// The problem, which must be in space and time.
    ///
    /// # Errors
    /// As for [`problem`](Self::problem).
    pub fn evolution(&self) -> Result<EvolutionProblem, TextError> {
        self.read(|model, _| EvolutionProblem::new(model))
    }

    /// The problem as one for the eigenvalues `lambda`.
    ///
    /// # Errors
    /// As for [`problem`](Self::problem), and if it is not linear and homogeneous.
    pub fn eigen(&self) -> Result<EigenProblem, TextError> {
        self.read_with(Some(EIGENVALUE), |model, _| EigenProblem::new(model))
    }

    /// The names of the variables, in the order in which an unknown takes them.
    ///
    /// # Errors
    /// If the text has a mistake.
    pub fn variables(&self) -> Result<Vec<String>, TextError> {
        let read = || {
            let statements = self.statements()?;
            let names = Names::new(&statements)?;
            let mut variables: Vec<String> =
                [Some(names.space), names.time].into_iter().flatten().map(String::from).collect();
            variables.rotate_left(names.time_first.into());
            Ok(variables)
        };
        read().map_err(|mistake| TextError::new(mistake, &self.source))
    }

    /// The problem, which must be in one variable.
    ///
    /// # Errors
    /// As for [`problem`](Self::problem).
    pub fn ode(&self) -> Result<OdeProblem, TextError> {
        self.read(|model, _| OdeProblem::new(model))
    }

    /// The values of real, constant formulas, which may use the constants of the text.
    ///
    /// # Errors
    /// If the text or a formula has a mistake, or a formula is no finite real constant.
    pub fn values<T: Real>(&self, formulas: &[&str]) -> Result<Vec<T>, TextError> {
        let source = formulas.iter().fold(self.source.clone(), |source, formula| source + "\n" + formula);
        let evaluate = || {
            let (statements, mut end) = (self.statements()?, self.source.len());
            let mut parsed = vec![];
            for formula in formulas {
                let span = end + 1..end + 1 + formula.len();
                end = span.end;
                parsed.push(parser::formula(&source, span)?);
            }
            let (names, model) = (Names::new(&statements)?, Model::new());
            let mut builder = Builder::new(&model, &names);
            let value = |formula| match builder.constant(formula)?.value() {
                Some(value) => Ok(value),
                None => mistake(formula.span.clone(), "this must be a finite real number"),
            };
            parsed.iter().map(value).collect::<Result<_, Mistake>>()
        };
        evaluate().map_err(|mistake| TextError::new(mistake, &source))
    }

    fn read<P>(&self, check: impl FnOnce(&Model, &Names) -> Result<P, ProblemError>) -> Result<P, TextError> {
        self.read_with(None, check)
    }

    fn read_with<P>(
        &self,
        eigenvalue: Option<&'static str>,
        check: impl FnOnce(&Model, &Names) -> Result<P, ProblemError>,
    ) -> Result<P, TextError> {
        let read = || {
            let statements = self.statements()?;
            let (names, model) = (Names::new(&statements)?, Model::new());
            let mut builder = Builder::new(&model, &names);
            if let Some(name) = eigenvalue {
                if let Some(given) = statements.iter().find(|statement| statement.subject() == name) {
                    return mistake(
                        given.span.clone(),
                        format!(
                            "`{name}` is the eigenvalue, so it takes no value; ask for those near one with `--near`"
                        ),
                    );
                }
                builder.declare(name, model.eigenvalue(name));
            }
            builder.state(&statements)?;
            check(&model, &names).map_err(|error| advice::locate(&error, &names, &statements))
        };
        read().map_err(|mistake| TextError::new(mistake, &self.source))
    }

    /// The statements, with the overrides in place of the definitions that they replace.
    fn statements(&self) -> Result<Vec<Statement>, Mistake> {
        if self.source.len() > MAX_LENGTH {
            return mistake(0..0, format!("the text is limited to {MAX_LENGTH} bytes"));
        }
        let mut statements = parser::statements(&self.source, self.problem.clone())?;
        if let Some(extra) = statements.get(MAX_STATEMENTS) {
            return mistake(
                extra.span.clone(),
                format!("the number of statements is limited to {MAX_STATEMENTS}"),
            );
        }
        if statements.is_empty() {
            return mistake(0..0, "the problem is empty; write one such as `u'' = -u; u(0) = 0; u(1) = 1`");
        }
        for span in &self.overrides {
            let parsed = parser::statements(&self.source, span.clone())?;
            let Ok([new @ Statement { kind: Kind::Equality, .. }]) = <[Statement; 1]>::try_from(parsed)
            else {
                return mistake(span.clone(), "a constant is set as `NAME=VALUE`");
            };
            let (name, names) = (new.subject(), Names::new(&statements)?);
            let is_free =
                !names.is_unknown(name) && names.derivative(name).is_none() && !names.is_variable(name);
            if names.parameters.iter().any(|parameter| parameter.subject() == name)
                || !is_free
                || !names.mentioned.contains(name)
            {
                let advice = nearest(name, names.definitions.keys().copied())
                    .map(|near| format!("; did you mean `{near}`?"));
                return mistake(
                    new.left.span.clone(),
                    format!("the problem has no constant `{name}` to set{}", advice.unwrap_or_default()),
                );
            }
            match statements.iter_mut().find(|old| old.subject() == name) {
                Some(old) => *old = new,
                None => statements.push(new),
            }
        }
        Ok(statements)
    }
}
