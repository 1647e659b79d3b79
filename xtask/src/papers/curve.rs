//! The error of a solution whose exact counterpart is smooth, anywhere on its interval.

use std::fmt::Debug;
use std::sync::Arc;

use anyhow::Result;
use polyspec_methods::Solution;
use polyspec_methods::ode::{Collocation, Method};
use polyspec_polys::transform::{chebyshev_coefficients, chebyshev_extrema};
use polyspec_polys::{Interval, Jacobi, Series};
use polyspec_problems::{Example, by_name};
use polyspec_scalar::{Real, Scalar};

use super::measure::{Working, exact, exact_at};
use crate::reproduce::{Cell, Shared, Value};

/// Enough to interpolate every error in these tables to ten digits.
const SAMPLES: usize = 65;
/// The grid of a maximum, where a paper has no other.
pub(super) const FINE_GRID: usize = 2001;

/// An example, solved.
pub(super) struct Run {
    pub(super) example: Example,
    pub(super) solution: Solution<Working>,
    /// The error on [-1, 1]. Only the difference needs the working type, so a fine grid is cheap.
    error: Series<Jacobi<f64>>,
}

impl Run {
    /// Solves an example of a paper once for all cells with the same `key`, which must tell the methods apart.
    pub(super) fn shared(
        cell: &Cell,
        (paper, number): (&str, &str),
        key: impl Debug,
        method: &dyn Fn(Interval<Working>) -> Result<Box<dyn Method<Working>>>,
    ) -> Result<Arc<Shared<Self>>> {
        let known = cell.share(number, || {
            let example = by_name(&format!("{paper}/{number}"))?;
            let (lower, upper) = example.problem().interval();
            let interval = Interval::new(lower, upper)?;
            let samples = exact_at(&example, &chebyshev_extrema(interval, SAMPLES))?;
            Ok((example, interval, samples))
        })?;
        let (example, interval, samples) = &**known;
        cell.share((number, key), || {
            let solution: Solution<Working> = example.problem().solve_with(&*method(*interval)?)?;
            let errors = samples.iter().map(|&(x, u)| Ok((solution.eval(x)? - u).to_f64()));
            let error = Series::new(
                Jacobi::chebyshev(),
                chebyshev_coefficients(&errors.collect::<Result<Vec<_>>>()?),
            )?;
            Ok(Self { example: example.clone(), solution, error })
        })
    }

    /// The largest error at equally spaced points.
    pub(super) fn max_error(&self, points: usize) -> Value {
        let errors = self.error.eval_many(&Interval::reference().equispaced(points));
        Value::from_f64(errors.into_iter().map(f64::abs).fold(0.0, f64::max))
    }

    pub(super) fn error_at(&self, x: Working) -> Result<Value> {
        Ok((self.solution.eval(x)? - exact(&self.example, x)?).abs().convert())
    }
}

/// Collocation at the zeros of the polynomial of degree `count` that a row names, for an equation of an order.
pub(super) fn collocation_at(
    nodes: &str,
    (count, order): (usize, usize),
    interval: Interval<Working>,
) -> Result<Box<dyn Method<Working>>> {
    let alpha = Working::from_f64(match nodes {
        "legendre" => 0.0,
        "chebyshev1" => -0.5,
        "chebyshev2" => 0.5,
        "jacobi22" => 2.0,
        _ => anyhow::bail!("there are no nodes `{nodes}`"),
    });
    let family = Jacobi::new(alpha, alpha)?.on(interval);
    Ok(Box::new(Collocation::new(family, count + order - 1)))
}
