//! Jacobi-Gauss collocation for third-order initial value problems.

use anyhow::Result;
use polyspec_methods::Solution;
use polyspec_methods::ode::Collocation;
use polyspec_polys::{Interval, Series};
use polyspec_problems::by_name;
use polyspec_scalar::{Number, Real, Scalar};

use super::Paper;
use super::measure::{Working, exact_at, max_error};
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "jacobi-collocation-third-order",
    citation: "A. H. Bhrawy and W. M. Abd-Elhameed, New algorithm for the numerical solutions of nonlinear third-order \
               differential equations using Jacobi-Gauss collocation method, Math. Probl. Eng. 2011, 837218",
    method: "A Jacobi series of degree N meets the three initial values, and the equation at the zeros of the Jacobi \
             polynomial of degree N - 2. The error is taken at 1001 equally spaced points.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    match cell.column() {
        "max_error" => collocation_error(cell),
        // The first term that a series of ln(1 + t) on [0, 1] leaves out, at its largest.
        "chebyshev_next_term_bound" => {
            let series = Series::fit(Interval::unit(), Working::ln_1p)?;
            Ok(series.coefficients()[cell.get::<usize>("degree")? + 1].abs().convert())
        }
        "taylor_next_term" => Ok(Value::from_usize(cell.get::<usize>("degree")? + 1).recip()),
        _ => cell.unknown(),
    }
}

fn collocation_error(cell: &Cell) -> Result<Value> {
    let number = match cell.table() {
        "1" => format!("4.1,b={}", cell.text("b")?),
        "2" => format!("4.2,b={}", cell.text("b")?),
        _ => "4.4".into(),
    };
    let shared = cell.share(&number, || {
        let example = by_name(&format!("{}/{number}", PAPER.id))?;
        let (lower, upper) = example.problem().interval();
        let exact = exact_at(&example, &Interval::new(lower, upper)?.equispaced(1001))?;
        Ok((example, exact))
    })?;
    let (example, exact) = &**shared;
    // The rows of Table 3 that are labelled (1, 2) hold the errors of (1, 0).
    let is_mislabelled = cell.table() == "3" && cell.text("beta")? == "2";
    let beta = if is_mislabelled { Working::from_int(0) } else { cell.real("beta")? };
    let method = Collocation::jacobi(cell.get("N")?, cell.real("alpha")?, beta)?;
    let solution: Solution<Working> = example.problem().solve_with(&method)?;
    max_error(exact.iter().map(|&(t, u)| Ok((solution.eval(t)?, u))))
}
