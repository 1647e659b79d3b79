//! The dual Bernstein least-squares iteration.

use anyhow::{Context, Result};
use polyspec_methods::ode::DualBernsteinIteration;
use polyspec_polys::Interval;
use polyspec_problems::by_name;

use super::Paper;
use super::measure::{Working, exact_at, max_error};
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "dual-bernstein-bvp",
    citation: "P. Gospodarczyk and P. Woźny, An iterative approximate method of solving boundary value problems using \
               dual Bernstein polynomials (2018)",
    method: "Each step replaces the right side, taken at the last iterate, by its best L² approximation of one degree \
             more, and integrates that under the conditions. The error is that of the iterate of degree n, at 201 \
             equally spaced points.",
    recipe,
};

/// One run gives the iterates of a whole column.
const LAST_DEGREE: usize = 20;

fn recipe(cell: &Cell) -> Result<Value> {
    let (number, degree) = (cell.text("example")?, cell.get::<usize>("n")?);
    let run = cell.share(number, || {
        let example = by_name(&format!("{}/{number}", PAPER.id))?;
        let iterates = DualBernsteinIteration::new(LAST_DEGREE).iterates::<Working>(example.problem())?;
        Ok((iterates, exact_at(&example, &Interval::unit().equispaced(201))?))
    })?;
    let (iterates, exact) = &**run;
    let iterate =
        iterates.iter().find(|iterate| iterate.degree() == degree).context("no iterate has this degree")?;
    match cell.column() {
        "max_error" => max_error(exact.iter().map(|&(x, y)| Ok((iterate.eval(x), y)))),
        _ => cell.unknown(),
    }
}
