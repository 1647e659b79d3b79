//! Collocation in space and time for cubic Schrödinger equations.

use anyhow::Result;
use ndarray::{Array1, Array2};
use polyspec_methods::multivariate::SpaceTimeCollocation;
use polyspec_polys::operators::squared_norms;
use polyspec_polys::{Interval, Jacobi, tabulate};
use polyspec_problems::{evolution, multivariate};
use polyspec_quad::lobatto;
use polyspec_scalar::{Complex, DoubleDouble, Number, One, Scalar};

use super::Paper;
use super::measure::largest;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "schrodinger",
    citation: "A. H. Bhrawy, F. Mallawi and M. A. Abdelkawy, New spectral collocation algorithms for one- and \
               two-dimensional Schrödinger equations with a Kerr law nonlinearity, Adv. Difference Equ. (2016)",
    method: "One polynomial meets the equation at Jacobi-Lobatto nodes in space and Radau nodes in time. The tables take \
             its coefficients by the Lobatto rule with the continuous norms, which multiplies the last by about two, and \
             sample the error on a uniform grid of step 1/N. True interpolation, our default, is more accurate.",
    recipe,
};

/// The least true error is 5e-24.
type Working = DoubleDouble;
type Values = Array2<Complex<Working>>;

fn recipe(cell: &Cell) -> Result<Value> {
    let table = if cell.table() == "5" { "4" } else { cell.table() };
    let degree: usize = cell.get("N")?;
    let in_space = Jacobi::new(cell.real("alpha_x")?, cell.real("beta_x")?)?.on(Interval::unit());
    let mut in_time: [Working; 2] = [cell.real("alpha_t")?, cell.real("beta_t")?];
    // The first columns of Table 2 were computed with Legendre's nodes in time.
    if table == "2" && cell.real::<f64>("alpha_x")? < 0.0 {
        in_time = [Working::default(); 2];
    }
    let in_time = Jacobi::new(in_time[0], in_time[1] + Working::one())?;
    let errors =
        cell.share((table, degree, in_space, in_time), || errors(table, degree, in_space, in_time))?;
    let (part, at_end) = match cell.column().rsplit_once('_') {
        Some((measure @ ("max_error" | "rel_error"), part)) => (part, measure == "rel_error"),
        _ => return cell.unknown(),
    };
    let of = |z: Complex<Working>| {
        if part == "re" {
            z.re
        } else if part == "im" {
            z.im
        } else {
            z.abs()
        }
    };
    let (sin, cos) = Working::one().sin_cos();
    let (first, scale) = if at_end { (degree, of(Complex::new(cos, sin))) } else { (0, Working::one()) };
    largest(errors[first..].iter().flatten().map(|&error| Ok(of(error) / scale)))
}

/// For each time of the uniform grid, the errors at its points.
fn errors(
    table: &str,
    degree: usize,
    in_space: Jacobi<Working>,
    in_time: Jacobi<Working>,
) -> Result<Vec<Values>> {
    let method = SpaceTimeCollocation::new(degree).families(in_space, in_time).coefficients_by_quadrature();
    let (grid, (nodes, weights)) =
        (Interval::unit().equispaced(degree + 1), lobatto(&in_space, degree + 1)?.into_parts());
    let modes = tabulate(&in_space, degree, &nodes, 0) / Array1::from(squared_norms(&in_space, degree + 1)?);
    let to_grid = (tabulate(&in_space, degree, &grid, 0).dot(&modes.t()) * Array1::from(weights))
        .mapv(Complex::from_real);
    let (count, is_end) = (degree + 1, |i: usize| i == 0 || i == degree);
    if let "1" | "2" = table {
        let example =
            if table == "1" { evolution::Schrodinger::Sine } else { evolution::Schrodinger::Secant }
                .example();
        let psi = example.problem().solve_with::<Complex<Working>>(&method)?;
        let at_time = |&t: &Working| {
            let now = psi.at_time(t)?;
            let nodal = |i| if is_end(i) { Ok(example.exact(0, nodes[i], t)) } else { now.eval(nodes[i]) };
            let nodal = Values::from_shape_vec((count, 1), (0..count).map(nodal).collect::<Result<_, _>>()?)?;
            Ok(to_grid.dot(&nodal) - Values::from_shape_fn((count, 1), |(i, _)| example.exact(0, grid[i], t)))
        };
        return grid.iter().map(at_time).collect();
    }
    let example = if table == "3" {
        multivariate::Schrodinger::Cubic
    } else {
        multivariate::Schrodinger::SingularPotential
    };
    let psi = example.problem().solve(&method)?.eval_grid([&nodes, &nodes, &grid])?;
    let at_time = |(k, &t): (usize, &Working)| {
        let nodal = |(i, j)| {
            if is_end(i) || is_end(j) { example.exact([nodes[i], nodes[j], t]) } else { psi[[i, j, k]] }
        };
        to_grid.dot(&Values::from_shape_fn((count, count), nodal)).dot(&to_grid.t())
            - Values::from_shape_fn((count, count), |(i, j)| example.exact([grid[i], grid[j], t]))
    };
    Ok(grid.iter().enumerate().map(at_time).collect())
}
