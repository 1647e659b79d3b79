//! Jacobi-Gauss collocation for fourth-order problems with conditions at several points.

use anyhow::Result;
use polyspec_methods::Solution;
use polyspec_methods::ode::Collocation;
use polyspec_polys::{Interval, Jacobi};
use polyspec_problems::by_name;
use polyspec_quad::gauss;

use super::Paper;
use super::measure::{Working, exact, max_error};
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "jacobi-gauss-bvp",
    citation: "M. Maleki Miyane and S. Abbasbandy, An efficient numerical method for a class of boundary value problems \
               based on shifted Jacobi-Gauss collocation scheme (2017)",
    method: "A Jacobi series of degree N meets the four conditions, and the equation at the N + 1 Gauss-Jacobi nodes of \
             [0, 1] but for the first and the last three. The paper does not say which four go; this choice gives the \
             digits of Table 3. The nodes stay in [0, 1] even where the interval is longer.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let (degree, alpha, beta): (usize, Working, Working) =
        (cell.get("N")?, cell.real("alpha")?, cell.real("beta")?);
    let run = cell.share((cell.table(), degree, alpha, beta), || {
        let example = by_name(&format!("{}/4.{}", PAPER.id, cell.table()))?;
        let basis = Jacobi::new(alpha, beta)?.on(Interval::unit());
        let nodes = gauss(&basis, degree + 1)?.nodes()[1..degree - 2].to_vec();
        let solution: Solution<Working> =
            example.problem().solve_with(&Collocation::new(basis, degree).nodes(nodes))?;
        Ok((example, solution))
    })?;
    let ((example, solution), r) = (&**run, cell.real("r")?);
    match cell.column() {
        "abs_error" => max_error([Ok((solution.eval(r)?, exact(example, r)?))]),
        _ => cell.unknown(),
    }
}
