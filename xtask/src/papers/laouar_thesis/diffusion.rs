//! Chapter 2: Legendre-Galerkin for advection and diffusion.

use anyhow::Result;
use polyspec_linalg::Qr;
use polyspec_methods::Expr;
use polyspec_methods::evolution::{SpaceTimeGalerkin, SteppedGalerkin};
use polyspec_methods::galerkin::{FittedBasis, Functional};
use polyspec_polys::{Interval, Jacobi, tabulate};
use polyspec_problems::evolution::{AdvectionDiffusion, Robin};
use polyspec_quad::gauss_legendre;
use polyspec_scalar::{DoubleDouble, Real};

use crate::papers::measure::largest;
use crate::reproduce::{Cell, Value};

const STEPS: usize = 100;

pub(super) fn recipe(cell: &Cell) -> Result<Value> {
    match cell.table() {
        "2.1" => stepped(cell, Robin::Heat),
        "2.2" | "2.3" => stepped(cell, Robin::Advection),
        "2.4" | "2.5" => stepped(cell, Robin::VaryingDiffusion),
        "2.6" => stepped(cell, Robin::VaryingAdvection),
        "2.7" => space_time(cell, AdvectionDiffusion::Decay),
        "2.8" => space_time(cell, AdvectionDiffusion::Forced),
        "2.9" => space_time(cell, AdvectionDiffusion::Front),
        _ => cell.unknown(),
    }
}

fn stepped(cell: &Cell, which: Robin) -> Result<Value> {
    let (degree, epsilon, count): (usize, f64, usize) = (cell.get("N")?, cell.real("eps")?, cell.get("M")?);
    let nodes = gauss_legendre::<f64>(count)?.into_parts().0;
    let solve = || {
        let fit = least_squares(degree, epsilon, &nodes)?;
        let example = which.example(epsilon, |x, data| fitted(&fit, &nodes, x, data))?;
        Ok((
            example.problem().solve_with::<f64>(&SteppedGalerkin::new(degree, STEPS))?.at_time(1.0)?,
            example,
        ))
    };
    let shared = cell.share((which, degree, epsilon, count), solve)?;
    let (solution, example) = &**shared;
    let error = |&x: &f64| Ok(solution.eval(x)? - example.exact::<f64>(0, x, 1.0));
    match cell.column() {
        "max_error" => largest(nodes.iter().map(error)),
        "l2_error" => {
            let squares = nodes.iter().map(|x| Ok(error(x)?.powi(2))).sum::<Result<f64>>()?;
            Ok((2.0 * squares / count as f64).sqrt().convert())
        }
        "rel_error" => {
            let x = cell.real("x")?;
            Ok((error(&x)? / example.exact::<f64>(0, x, 1.0)).abs().convert())
        }
        _ => cell.unknown(),
    }
}

/// For each node, the Legendre coefficients of the trial function nearest to data that are 1 there and else 0.
fn least_squares(degree: usize, epsilon: f64, nodes: &[f64]) -> Result<Vec<Vec<f64>>> {
    let conditions = [-1.0, 1.0].map(|end| Functional::derivative(0, end).plus(end * epsilon, 1, end));
    let basis = FittedBasis::new(&Jacobi::legendre(), degree, &conditions)?;
    let factors = Qr::new(&tabulate(&Jacobi::legendre(), degree, nodes, 0).dot(&basis.stencil().to_dense()))?;
    let unit = |i| (0..nodes.len()).map(|j| f64::from(i == j)).collect::<Vec<_>>();
    (0..nodes.len()).map(|i| Ok(basis.stencil().apply(&factors.solve(&unit(i))?)?)).collect()
}

fn fitted<'m>(fit: &[Vec<f64>], nodes: &[f64], x: Expr<'m>, data: Expr<'m>) -> Expr<'m> {
    let constant = |value: f64| x.model().constant(value);
    let values: Vec<Expr> = nodes.iter().map(|&node| data.at(constant(node))).collect();
    let (mut sum, mut before, mut legendre) = (constant(0.0), constant(0.0), constant(1.0));
    for (k, n) in (0..fit[0].len()).zip(0..) {
        let terms = values.iter().zip(fit).map(|(&value, column)| value * constant(column[k]));
        sum = sum + terms.fold(constant(0.0), |sum, term| sum + term) * legendre;
        (before, legendre) = (legendre, ((2 * n + 1) * x * legendre - n * before) / (n + 1));
    }
    sum
}

fn space_time(cell: &Cell, which: AdvectionDiffusion) -> Result<Value> {
    let (degree, t): (usize, DoubleDouble) = (cell.get("N")?, cell.real("t")?);
    let example = which.example();
    let method = SpaceTimeGalerkin::new(degree + 2).time_degree(degree);
    let solution =
        cell.share((which, degree), || Ok(example.problem().solve_with::<DoubleDouble>(&method)?))?;
    let now = solution.at_time(t)?;
    let exact = cell.share((which, cell.text("t")?), || {
        Ok(Interval::unit()
            .equispaced(101)
            .into_iter()
            .map(|x| (x, example.exact::<DoubleDouble>(0, x, t)))
            .collect::<Vec<_>>())
    })?;
    largest(exact.iter().map(|&(x, exact)| Ok(now.eval(x)? - exact)))
}
