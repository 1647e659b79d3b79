//! A named problem, and finding one.

use std::fmt;
use std::sync::Arc;

use polyspec_methods::{OdeProblem, ProblemError};
use polyspec_scalar::{F1024, Real};

use crate::COLLECTIONS;

/// Exact solutions are written once, in the widest type, and rounded to whichever is asked for.
pub(crate) type Wide = F1024;

type Exact = Arc<dyn Fn(Wide) -> Vec<Wide> + Send + Sync>;
type Define = fn() -> Result<Definition, ProblemError>;

/// The problems of one source.
pub(crate) struct Collection {
    pub(crate) id: &'static str,
    pub(crate) source: &'static str,
    pub(crate) examples: &'static [(&'static str, Define)],
}

/// A problem, and its exact solution if one is known.
#[derive(Clone)]
pub(crate) struct Definition {
    pub(crate) problem: OdeProblem,
    pub(crate) exact: Option<Exact>,
}

impl Definition {
    /// A problem in one unknown.
    pub(crate) fn scalar(problem: OdeProblem, exact: impl Fn(Wide) -> Wide + Send + Sync + 'static) -> Self {
        Self { problem, exact: Some(Arc::new(move |x| vec![exact(x)])) }
    }
}

/// A problem from the literature.
#[derive(Clone)]
pub struct Example {
    name: String,
    source: &'static str,
    definition: Definition,
}

impl Example {
    /// The name that [`by_name`] takes.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where it was published.
    pub fn source(&self) -> &'static str {
        self.source
    }

    /// The equations and conditions.
    pub fn problem(&self) -> &OdeProblem {
        &self.definition.problem
    }

    /// Each unknown of the exact solution at x, if that is known. It is computed in 1024 bits and rounded.
    pub fn exact<T: Real>(&self, x: T) -> Option<Vec<T>> {
        Some(self.definition.exact.as_ref()?(x.convert()).into_iter().map(Real::convert).collect())
    }
}

impl fmt::Debug for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Example").field("name", &self.name).finish_non_exhaustive()
    }
}

/// There is no example of the name that was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no example `{name}`; the nearest are {}", nearest.join(", "))]
pub struct UnknownExample {
    name: String,
    nearest: Vec<String>,
}

/// The name of every example.
pub fn names() -> impl Iterator<Item = String> {
    entries().map(|(name, ..)| name)
}

/// The example of a name such as `"jacobi-gauss-bvp/4.2"`.
///
/// # Errors
/// If there is none; the error gives the nearest names.
pub fn by_name(name: &str) -> Result<Example, UnknownExample> {
    let Some((name, source, define)) = entries().find(|(known, ..)| known == name) else {
        let mut nearest: Vec<String> = names().collect();
        nearest.sort_by_cached_key(|known| strsim::levenshtein(known, name));
        nearest.truncate(3);
        return Err(UnknownExample { name: name.into(), nearest });
    };
    Ok(Example { name, source, definition: define().expect("the tests build every example") })
}

fn entries() -> impl Iterator<Item = (String, &'static str, Define)> {
    COLLECTIONS.iter().flat_map(|Collection { id, source, examples }| {
        examples.iter().map(move |&(number, define)| (format!("{id}/{number}"), *source, define))
    })
}
