use anyhow::{Result, bail};
use ndarray::{Array2, ArrayRef2, Axis, aview1};
use polyspec_linalg::{Lu, Solve, TotallyNonnegative, singular_values, symmetric_eigenvalues};
use polyspec_scalar::{F512, Real, Scalar};

use super::Paper;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "bernstein-gram",
    citation: "E. Mainar, J. M. Peña, B. Rubio, Total positivity and accurate computations with Gram matrices of \
               Bernstein bases, Numerical Algorithms (2022), doi:10.1007/s11075-022-01284-0.",
    method: "Gram matrices of Bernstein bases have no negative minor, and their bidiagonal factors are known in \
             closed form. Working on those factors without subtraction gives eigenvalues, singular values, inverses \
             and solutions to full relative accuracy in f64 (the tn_ columns), where dense methods lose as many \
             digits as the condition number has. Errors are measured against dense methods in 150 digits. The paper's \
             right-hand side is random and not printed; ours has alternating signs too.",
    recipe,
};

fn matrix<T: Real>(cell: &Cell) -> Result<TotallyNonnegative<T>> {
    let (n, zero): (usize, T) = (cell.get("n")?, T::zero());
    Ok(match cell.text("matrix")? {
        "mass" => TotallyNonnegative::bernstein_gram(n, zero, zero)?,
        "sub" => TotallyNonnegative::bernstein_gram_block(
            n,
            cell.get("r")?..n + 1 - cell.get::<usize>("l")?,
            zero,
            zero,
        )?,
        "negative" => TotallyNonnegative::negative_degree_gram(cell.get("m")?, n + 1)?,
        other => bail!("there is no matrix `{other}`"),
    })
}

fn recipe(cell: &Cell) -> Result<Value> {
    let factored = matrix::<f64>(cell)?;
    if cell.column() == "cond" {
        let values = factored.eigenvalues()?;
        return Ok((values[values.len() - 1] / values[0]).convert());
    }
    let key = (cell.text("matrix")?, cell.text("n")?);
    let exact = cell.share(key, || Ok(matrix::<F512>(cell)?.to_dense()?))?;
    let (rounded, last) = (exact.mapv(F512::to_f64), exact.nrows() - 1);
    let least_error = |found: f64| -> Result<Value> {
        let least = **cell.share(key, || Ok(symmetric_eigenvalues(&exact)?[0]))?;
        Ok(((F512::from_f64(found) - least) / least).abs().convert())
    };
    let alternating: Vec<f64> =
        (0..=last as i32).map(|k| f64::from((1 - k % 2 * 2) * (1 + (37 * k + 11) % 100))).collect();
    let column = aview1(&alternating).insert_axis(Axis(1));
    match cell.column() {
        "eig_rel_error" => least_error(symmetric_eigenvalues(&rounded)?[0]),
        "tn_eig_rel_error" => least_error(factored.eigenvalues()?[0]),
        "svd_rel_error" => least_error(singular_values(&rounded)?[last]),
        "tn_svd_rel_error" => least_error(factored.singular_values()?[last]),
        "inv_rel_error" => solve_error(&Lu::new(&rounded)?, &exact, &Array2::eye(last + 1)),
        "tn_inv_rel_error" => solve_error(&factored, &exact, &Array2::eye(last + 1)),
        "solve_rel_error" => solve_error(&Lu::new(&rounded)?, &exact, &column),
        "tn_solve_rel_error" => solve_error(&factored, &exact, &column),
        _ => cell.unknown(),
    }
}

/// The relative error of A⁻¹B in the spectral norm.
fn solve_error(factors: &dyn Solve<f64>, exact: &Array2<F512>, b: &ArrayRef2<f64>) -> Result<Value> {
    let solution = Lu::new(exact)?.solve_matrix(&b.mapv(F512::from_f64))?;
    let error = factors.solve_matrix(b)?.mapv(F512::from_f64) - &solution;
    let norm = |matrix: &Array2<F512>| singular_values(&matrix.mapv(F512::to_f64)).map(|values| values[0]);
    Ok((norm(&error)? / norm(&solution)?).convert())
}
