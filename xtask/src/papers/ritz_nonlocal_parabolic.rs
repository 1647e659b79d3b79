//! Ritz's method for the heat equation with a nonlocal initial condition.

use anyhow::Result;
use polyspec_polys::{Basis, Bernstein, Interval};
use polyspec_problems::multivariate::NonlocalHeat;
use polyspec_quad::gauss_legendre;
use polyspec_scalar::{DoubleDouble as T, Number, One, Real, Scalar, Zero};

use super::Paper;
use super::measure::largest;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "ritz-nonlocal-parabolic",
    citation: "Z. Barikbin, A new method for exact product form and approximation solutions of a parabolic equation \
               with nonlocal initial condition using Ritz method (2020)",
    method: "The solution is a known function of x times a polynomial of degree n in t, which meets the nonlocal \
             condition and leaves a residual orthogonal to n Bernstein polynomials. The paper does not say which: they \
             are those of degree n - 1, but in Table 5 those of degree n without the last, and for n = 1 in Table 1 \
             without the first.",
    recipe,
};

fn bernstein(degree: usize, index: usize, t: T) -> T {
    let mut values = vec![T::zero(); degree + 1];
    Bernstein::on(Interval::unit()).values(t, 0, &mut values);
    values[index]
}

fn recipe(cell: &Cell) -> Result<Value> {
    let degree: usize = if cell.table() == "2" { 7 } else { cell.get("n")? };
    let (example, test_degree, skipped) = match (cell.table(), degree) {
        ("1", 1) => (NonlocalHeat::TwoTimes, 1, 1),
        ("4", _) => (NonlocalHeat::StrongCoupling, degree - 1, 0),
        ("5", _) => (NonlocalHeat::Growing, degree, 0),
        _ => (NonlocalHeat::TwoTimes, degree - 1, 0),
    };
    let solution = cell.share((example, degree), || {
        let tests = |k, t| bernstein(test_degree, k + skipped, t);
        Ok(example.problem().solve_product(&|x| example.profile(x), degree, Some(&tests))?)
    })?;
    let errors = |xs: &[T], ts: &[T]| -> Result<_> {
        let (profile, factor): (Vec<T>, Vec<T>) = (
            xs.iter().map(|&x| example.profile(x)).collect(),
            ts.iter().map(|&t| example.factor(t)).collect(),
        );
        let mut errors = solution.eval_grid([xs, ts])?;
        errors.indexed_iter_mut().for_each(|(at, value)| *value -= profile[at[0]] * factor[at[1]]);
        Ok(errors)
    };
    match cell.column() {
        "abs_error" => Ok(errors(&[cell.real("x")?], &[cell.real("t")?])?.sum().abs().convert()),
        "max_error" => {
            let points = Interval::unit().equispaced(201);
            largest(errors(&points, &points)?.into_iter().map(Ok))
        }
        "l2_error" => {
            let (nodes, weights) = gauss_legendre::<T>(24)?.mapped_to(Interval::unit()).into_parts();
            let errors = errors(&nodes, &nodes)?;
            Ok(errors
                .indexed_iter()
                .map(|(at, e)| weights[at[0]] * weights[at[1]] * e.square())
                .sum::<T>()
                .sqrt()
                .convert())
        }
        "lambda_n" => Ok(Value::one().ldexp(-2 * degree as i32 - 1)
            / (1..=degree + 1).map(Value::from_usize).product::<Value>()),
        "cpu_seconds" => Ok(solution.seconds()),
        _ => cell.unknown(),
    }
}
