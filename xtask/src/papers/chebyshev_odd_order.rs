//! Petrov-Galerkin methods in Chebyshev's third and fourth kinds for odd orders.

use anyhow::{Context, Result};
use ndarray::Array2;
use polyspec_linalg::eigenvalues;
use polyspec_methods::galerkin::{FittedBasis, Functional};
use polyspec_methods::ode::PetrovGalerkin;
use polyspec_polys::operators::JacobiOperator;
use polyspec_polys::{ChebyshevKind, Interval, Jacobi};
use polyspec_scalar::{Number, Real, Scalar};

use super::Paper;
use super::curve::{FINE_GRID, Run};
use super::measure::Working;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "chebyshev-odd-order",
    citation: "E. H. Doha, W. M. Abd-Elhameed and M. M. Alsuyuti, On using third and fourth kinds Chebyshev \
             polynomials for solving the integrated forms of high odd-order linear boundary value problems, J. \
             Egyptian Math. Soc. (2014)",
    method: "The dual Petrov-Galerkin method for the integrated form, with an exact load, in the third kind (SC3) \
             or the fourth (SC4). Tables 5 and 6 come from it. Tables 1, 3 and 4 and half of Table 2 need test \
             functions that meet the conditions unswapped, which the paper does not mention. Its condition number \
             is the ratio of the extreme eigenvalues, which does not measure rounding.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let degree: usize = cell.get("N")?;
    let (number, is_dual) = match cell.table() {
        "1" | "2" => return eigenvalue_ratio(cell, degree),
        "3" | "4" => (format!("1,eps={}", cell.text("eps")?), false),
        _ => ("2".into(), true),
    };
    let alpha = Working::from_ratio(if cell.column().starts_with("sc3") { -1 } else { 1 }, 2);
    let method = if is_dual { PetrovGalerkin::dual } else { PetrovGalerkin::integrated };
    let run = Run::shared(cell, (PAPER.id, &number), (degree, alpha), &|_| {
        Ok(Box::new(method(degree, alpha, -alpha)?))
    })?;
    if cell.table() == "6" { run.error_at(cell.real("x")?) } else { Ok(run.max_error(FINE_GRID)) }
}

/// A is the matrix of the highest derivative in the integrated form, and D adds all the lower ones.
fn eigenvalue_ratio(cell: &Cell, degree: usize) -> Result<Value> {
    let (n, is_fourth_kind): (usize, _) = (cell.get("n")?, cell.table() == "2");
    let (order, count) = (2 * n + 1, degree - 2 * n);
    let family =
        Jacobi::chebyshev_of_kind(if is_fourth_kind { ChebyshevKind::Fourth } else { ChebyshevKind::Third });
    let at_ends = (0..order).map(|k| Functional::derivative(k / 2, if k % 2 == 0 { -1.0 } else { 1.0 }));
    let conditions: Vec<_> = at_ends.collect();
    let mirrored: Vec<_> =
        conditions.iter().map(|condition| condition.mirrored(Interval::reference())).collect();
    let trial = FittedBasis::new(&family, degree, &conditions)?;
    let test = FittedBasis::new(
        &family,
        degree + order,
        if is_fourth_kind && n == 1 { &mirrored } else { &conditions },
    )?;

    let (mut integral, mut matrix) =
        (JacobiOperator::identity(family, degree + 1)?, Array2::zeros((count, count)));
    for times in 0..=if cell.column().starts_with("cond_a") { 0 } else { order } {
        let image = integral.matrix().block(0..degree + order + 1, 0..degree + 1).product(trial.stencil())?;
        let term = test.stencil().transpose().product(&image)?.block(order..degree + 1, 0..count);
        matrix.scaled_add(if times == 0 && n % 2 == 0 { -1.0 } else { 1.0 }, &term.to_dense());
        integral = integral.integral()?;
    }
    if is_fourth_kind {
        matrix
            .indexed_iter_mut()
            .for_each(|((i, j), entry)| *entry /= ((2 * (i + order) + 1) * (2 * j + 1)) as f64);
    }
    let moduli = eigenvalues(&matrix)?.into_iter().map(Scalar::abs);
    let ratio =
        moduli.clone().reduce(f64::max).zip(moduli.reduce(f64::min)).map(|(most, least)| most / least);
    Ok(Value::from_f64(
        ratio.context("the matrix is empty")? / if is_fourth_kind { degree as f64 } else { 1.0 },
    ))
}
