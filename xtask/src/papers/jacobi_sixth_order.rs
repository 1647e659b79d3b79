//! Galerkin in generalized Jacobi polynomials for sixth-order equations, on an interval and on the square.

use anyhow::Result;
use ndarray::Array2;
use polyspec_linalg::{Lu, Solve, singular_values};
use polyspec_methods::galerkin::{ClampedSquare, WeightedBasis};
use polyspec_methods::ode::PetrovGalerkin;
use polyspec_polys::Interval;
use polyspec_problems::square;
use polyspec_scalar::{DoubleDouble, Number, Real, Scalar};

use super::Paper;
use super::curve::{FINE_GRID, Run};
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "jacobi-sixth-order",
    citation: "E. H. Doha and W. M. Abd-Elhameed, Efficient solutions of multidimensional sixth-order boundary \
             value problems using symmetric generalized Jacobi-Galerkin method, Abstr. Appl. Anal. 2012, 749370",
    method: "Trial and test functions are (1 - x²)³ times the Jacobi polynomials (3, 3), and the loads are exact. \
             Errors are maxima over 2001 points, and on the square over a grid of spacing 0.005. Condition \
             numbers are in the 2-norm, with the Jacobi polynomials scaled to 1 at x = 1.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let degree: usize = cell.get("N")?;
    let number = match cell.table() {
        "1" => return condition(cell, degree),
        "4" => return error_on_square(cell, degree),
        "2" => format!("5.1,base={}", cell.get("eta").unwrap_or(degree)),
        _ => "5.2".into(),
    };
    let method = |_| Ok(Box::new(PetrovGalerkin::generalized_jacobi(degree)) as _);
    Ok(Run::shared(cell, (PAPER.id, &number), degree, &method)?.max_error(FINE_GRID))
}

/// B is the matrix of -D⁶, and D adds each lower derivative with the coefficient 1, or -1 for the second.
fn condition(cell: &Cell, degree: usize) -> Result<Value> {
    let lowest = if cell.column().starts_with("cond_b") { 6 } else { 0 };
    let condition = cell.share((degree, lowest), || {
        let (basis, count) = (WeightedBasis::<f64>::generalized(Interval::reference(), 3, 3)?, degree - 5);
        let mut matrix = Array2::zeros((count, count));
        for order in lowest..=6 {
            let derivative = basis.banded_derivative(order, count)?.matrix().block(0..count, 0..count);
            matrix.scaled_add(if order % 4 == 2 { -1.0 } else { 1.0 }, &derivative.to_dense());
        }
        let at_one = |k: usize| ((k + 1) * (k + 2) * (k + 3)) as f64;
        matrix.indexed_iter_mut().for_each(|((i, j), entry)| *entry *= at_one(i) / at_one(j));
        Ok(singular_values(&matrix)?[0] * singular_values(&Lu::new(&matrix)?.inverse()?)?[0])
    })?;
    let divisor = if cell.column().ends_with("over_n6") { (degree as f64).powi(6) } else { 1.0 };
    Ok(Value::from_f64(**condition / divisor))
}

fn error_on_square(cell: &Cell, degree: usize) -> Result<Value> {
    let side = Interval::<DoubleDouble>::reference();
    let coefficients =
        [cell.real("gamma0")?, cell.real("gamma1")?, cell.real("gamma2")?, DoubleDouble::from_int(1)];
    let solution = ClampedSquare::new(side, &coefficients, degree)?
        .solve(&|x, y| square::right_side(&coefficients, x, y))?;
    // The error is even in each variable, and the solution is a product.
    let (points, peak) = (side.equispaced(401).split_off(200), DoubleDouble::from_ratio(1, 4));
    let section: Vec<_> = points.iter().map(|&x| square::solution(x, peak)).collect();
    let (values, height) = (solution.on_grid(&points, &points, [0, 0])?, square::solution(peak, peak));
    let errors =
        values.indexed_iter().map(|((i, j), &value)| (value - section[i] * section[j] / height).abs());
    Ok(errors.fold(DoubleDouble::default(), Real::max).convert())
}
