//! Bernstein-Galerkin for singularly perturbed equations.

use anyhow::Result;
use polyspec_methods::Solution;
use polyspec_methods::ode::Galerkin;
use polyspec_polys::Interval;
use polyspec_problems::by_name;
use polyspec_quad::gauss_legendre;
use polyspec_scalar::{Number, Real};

use super::Paper;
use super::measure::{Working, exact};
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "bernstein-boundary-layers",
    citation: "D. Garijo, Bernstein-Galerkin approach for perturbed constant-coefficient differential equations, \
             one-dimensional analysis, Int. J. of Engineering, Mathematical and Physical Sciences 7(11), 2013",
    method: "Galerkin's method in the n Bernstein polynomials of degree n - 1. The error is the decimal logarithm \
             of the L² error divided by √2. The paper has no table, and says only that the error levels off near \
             -9. That level is the rounding of double precision in this basis.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let number = format!("{},eps={}", cell.table().trim_start_matches("text-"), cell.text("eps")?);
    Ok(log_error(&number, cell.get("n")?)?.convert())
}

fn log_error(number: &str, count: usize) -> Result<Working> {
    let example = by_name(&format!("{}/{number}", PAPER.id))?;
    let solution: Solution<Working> = example.problem().solve_with(&Galerkin::bernstein(count - 1))?;
    let rule = gauss_legendre::<Working>(count + 80)?.mapped_to(Interval::unit());
    let squares =
        rule.iter().map(|(x, weight)| Ok(weight * (solution.eval(x)? - exact(&example, x)?).square()));
    Ok(squares.sum::<Result<Working>>()?.ldexp(-1).sqrt().ln() / Working::from_int(10).ln())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values were computed by a model with a separate program, at 150 digits.
    #[test]
    fn the_errors_of_the_figures_match_an_independent_computation() {
        let table = [
            ("A,eps=0.05", [-2.7938, -8.3271, -24.4098, -67.8213]),
            ("A,eps=0.005", [1.3883, -1.1812, -4.2693, -14.4064]),
            ("B,eps=0.05", [-3.4702, -9.1592, -25.4832, -69.1736]),
            ("B,eps=0.005", [-1.2860, -2.1473, -4.8734, -15.0102]),
            ("C1,eps=0.0005", [-2.1402, -5.0699, -14.8957, -44.7922]),
            ("C1,eps=0.00005", [-1.4814, -2.5755, -6.2871, -19.8250]),
            ("C2,eps=0.005", [-4.3190, -11.2051, -30.2027, -79.5787]),
            ("C2,eps=0.0005", [-2.1936, -5.2054, -15.1323, -45.0953]),
        ];
        for (number, row) in table {
            for (count, expected) in [11, 21, 41, 81].into_iter().zip(row) {
                let found = log_error(number, count).unwrap().to_f64();
                assert!((found - expected).abs() < 1e-4, "{number}, n = {count}: {found}");
            }
        }
    }
}
