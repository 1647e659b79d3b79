//! The Bernstein iteration for mixed Volterra-Fredholm equations.

use anyhow::Result;
use polyspec_problems::multivariate::MixedIntegral;
use polyspec_scalar::{DoubleDouble, Real, Scalar, Zero};

use super::Paper;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "volterra-fredholm",
    citation: "F. Hosseini Shekarabi and R. Ezzati, Numerical solution of mixed Volterra-Fredholm integral equations \
               using iterative method via two-variables Bernstein polynomials, CompAMa 6(2), 21-41 (2018)",
    method: "The kernel is replaced by its Bernstein polynomial of degree m in each variable, and p sweeps of Picard's \
             iteration start from the Bernstein polynomial of the free term. The absolute errors of Table 3 are those \
             of three sweeps, not five. At a zero of the solution the relative error is the absolute one.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let table: usize = cell.table().parse()?;
    let example = if table <= 4 { MixedIntegral::Quadratic } else { MixedIntegral::Cosine };
    let (degree, sweeps) = match (table, cell.column()) {
        (1 | 5, _) => (4, 2),
        (2 | 6, _) => (4, 5),
        (3, "abs_error") => (6, 3),
        (3 | 7, _) => (6, 5),
        _ => (4, 8),
    };
    let solution = cell.share((example, degree, sweeps), || {
        Ok(example.problem::<DoubleDouble>().bernstein_iteration([degree; 2], sweeps)?)
    })?;
    let point: [DoubleDouble; 2] = [cell.real("x")?, cell.real("y")?];
    let exact = example.exact(point);
    let error = (solution.eval(point)? - exact).abs();
    match cell.column() {
        "abs_error" => Ok(error.convert()),
        "rel_error" => Ok(if exact.is_zero() { error } else { error / exact }.convert()),
        _ => cell.unknown(),
    }
}
