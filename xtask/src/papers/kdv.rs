//! The dual Petrov-Galerkin method for the Korteweg-de Vries equation.

use anyhow::{Context, Result};
use ndarray::{Array1, Array2, Axis};
use polyspec_linalg::singular_values;
use polyspec_methods::evolution::SteppedGalerkin;
use polyspec_methods::galerkin::{FittedBasis, Functional};
use polyspec_polys::operators::{derivative, squared_norms};
use polyspec_polys::{Barycentric, Interval, Jacobi, Series};
use polyspec_problems::evolution::Kdv;
use polyspec_quad::{gauss, lobatto};
use polyspec_scalar::Real;

use super::Paper;
use super::measure::largest;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "kdv",
    citation: "A. H. Bhrawy and M. M. Al-Shomrani, A Jacobi dual-Petrov Galerkin-Jacobi collocation method for solving \
               Korteweg-de Vries equations (Hindawi, 2012)",
    method: "Jacobi polynomials that meet the three boundary conditions are tested against those that meet their mirror \
             images. Time advances by Crank-Nicolson, with leap-frog for the nonlinear term. The tables take the whole \
             right side of a step by the Lobatto rule of N + 1 nodes, and the first levels from the exact solution. Their \
             column headed L∞ holds the modulus of the error's weighted integral.",
    recipe,
};

/// Enough for the norms of an error that is as narrow as the solitons.
const NORM_NODES: usize = 400;

fn recipe(cell: &Cell) -> Result<Value> {
    // Table 6 has its two pairs of parameters swapped.
    let [alpha, beta] = if cell.table() == "6" { ["theta", "vartheta"] } else { ["alpha", "beta"] };
    let (family, degree) = (Jacobi::new(cell.real(alpha)?, cell.real(beta)?)?, cell.get("N")?);
    let norm = |k: usize| Ok(norms(cell, family, degree)?[k].convert());
    match cell.column() {
        "cond" => Ok(condition(family, degree, cell.real("dt")?)?.convert()),
        "max_error" => max_error(cell, family, degree),
        "ratio" => Ok(max_error(cell, family, degree - 8)? / max_error(cell, family, degree)?),
        "l2_error" => norm(0),
        "h1_error" => norm(1),
        "weighted_integral_error" => norm(2),
        _ => cell.unknown(),
    }
}

/// Of the matrix of a step, with the functions scaled so that the third derivative has a unit diagonal.
fn condition(family: Jacobi<f64>, degree: usize, step: f64) -> Result<f64> {
    let stencil = |clamped| -> Result<Array2<f64>> {
        let conditions =
            [(0, -1.0), (0, 1.0), (1, clamped)].map(|(order, end)| Functional::derivative(order, end));
        let stencil = FittedBasis::new(&family, degree, &conditions)?.stencil().to_dense();
        Ok(&stencil / &stencil.diag())
    };
    let (trial, slope) = (stencil(1.0)?, derivative(&family, degree + 1)?.to_dense());
    let tests = &stencil(-1.0)?.t() * &Array1::from(squared_norms(&family, degree + 1)?);
    let dispersion = tests.dot(&slope.dot(&slope.dot(&slope.dot(&trial))));
    let scales = dispersion.diag().mapv(f64::sqrt);
    let values = singular_values(
        &((tests.dot(&trial) + dispersion * (step / 2.0)) / &scales / scales.view().insert_axis(Axis(1))),
    )?;
    Ok(values[0] / values.last().context("the matrix is empty")?)
}

/// The error at the last time.
fn error(cell: &Cell, family: Jacobi<f64>, degree: usize) -> Result<Series<Jacobi<f64>>> {
    let (which, end, step) = match (cell.table(), cell.real::<f64>("dt")?) {
        ("5" | "6", step) => (Kdv::Soliton, cell.real("t")?, step),
        ("7", step) => (Kdv::ThreeSolitons, cell.real("t")?, step),
        (_, step) => (Kdv::Linear, 1.0, step),
    };
    let solve = || {
        let example = which.example(end)?;
        let (lower, upper) = example.problem().interval();
        let family = family.on(Interval::new(lower, upper)?);
        let exact = |t: f64| -> Result<Series<Jacobi<f64>>> {
            Ok(Series::clone(
                cell.share((which, t), || {
                    Ok(Series::fit(family.interval(), |x| example.exact::<f64>(0, x, t))?)
                })?
                .as_ref(),
            ))
        };
        let (rule, mut start) = (lobatto(&family, degree + 1)?, vec![exact(0.0)?]);
        if which != Kdv::Linear {
            let (nodes, second) = (Barycentric::new(rule.nodes().to_vec())?, exact(step)?);
            let values = second.eval_many(rule.nodes());
            start.push(Series::interpolate(family, degree, |x| nodes.eval(&values, x).unwrap_or(f64::NAN))?);
        }
        let method =
            SteppedGalerkin::jacobi(degree, (end / step).round() as usize, family.alpha(), family.beta())?;
        let solution = example
            .problem()
            .solve_with::<f64>(&method.load_rule(rule).starting_levels(start))?
            .at_time(end)?;
        let last = exact(end)?;
        Ok(Series::interpolate(*last.basis(), degree, |x| solution.eval(x).unwrap_or(f64::NAN))?
            .minus(&last)?)
    };
    Ok(Series::clone(cell.share((which, family, degree, step, end), solve)?.as_ref()))
}

fn max_error(cell: &Cell, family: Jacobi<f64>, degree: usize) -> Result<Value> {
    largest(error(cell, family, degree)?.eval_many(&Interval::reference().equispaced(21)).into_iter().map(Ok))
}

/// The norms L² and H¹ and the modulus of the integral, all under the weight on [-1, 1].
fn norms(cell: &Cell, family: Jacobi<f64>, degree: usize) -> Result<[f64; 3]> {
    let (error, rule) = (error(cell, family, degree)?, gauss(&family, NORM_NODES)?);
    let at = |series: &Series<Jacobi<f64>>, x| series.eval(series.basis().interval().from_reference(x));
    let [square, slope] =
        [&error, &error.derivative()].map(|series| rule.integrate(|x| at(series, x).powi(2)));
    Ok([square.sqrt(), (square + slope).sqrt(), rule.integrate(|x| at(&error, x)).abs()])
}
