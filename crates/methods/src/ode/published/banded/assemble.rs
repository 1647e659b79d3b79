//! The matrices of the banded methods, as products of one- and two-diagonal Jacobi operators.

use polyspec_linalg::BandMatrix;
use polyspec_polys::operators::JacobiOperator;
use polyspec_polys::{Family, Jacobi, Series};
use polyspec_scalar::Real;

use crate::SolveError;
use crate::galerkin::functional::clamping;
use crate::galerkin::{FittedBasis, Functional, WeightedBasis};

/// The family with α and β raised by whole numbers.
fn raised<T: Real>(family: Jacobi<T>, [lower, upper]: [usize; 2]) -> Result<Jacobi<T>, SolveError> {
    let (alpha, beta) = (family.alpha() + T::from_usize(upper), family.beta() + T::from_usize(lower));
    Ok(Jacobi::new(alpha, beta)?.on(family.interval()))
}

/// The combinations of the family's degrees `first` to `first + degree` that meet the conditions, as columns.
pub(super) fn stencil<T: Real>(
    family: Jacobi<T>,
    (first, degree): (usize, usize),
    conditions: &[Functional<T>],
) -> Result<BandMatrix<T>, SolveError> {
    let (end, order) = (first + degree + 1, conditions.len());
    // Many conditions at one end are nearly dependent on neighbouring degrees, so a closed form is better.
    let Some(zeros) = clamping(conditions, family.interval()) else {
        return Ok(FittedBasis::among(&family, first..end, conditions)?.stencil().clone());
    };
    let weighted = WeightedBasis::new(raised(family, zeros)?, zeros[0], zeros[1])?;
    let matrix = weighted.expansion(end - order)?.raise_to(family)?.into_matrix();
    Ok(if first == 0 { matrix } else { matrix.block(first..end, first..end - order) })
}

/// Adds `coefficient` times `term` to a sum, which is then in the family of the term.
pub(super) fn add_term<T: Real>(
    sum: &mut Option<JacobiOperator<T>>,
    coefficient: &Series<Jacobi<T>>,
    term: &JacobiOperator<T>,
) -> Result<(), SolveError> {
    let product = match *coefficient.coefficients() {
        [constant] if constant.is_zero() => return Ok(()),
        [constant] => term.scaled(constant),
        _ => term.times(coefficient)?,
    };
    *sum = Some(match sum.take() {
        Some(sum) => sum.plus(&product)?,
        None => product,
    });
    Ok(())
}

/// The first `rows` coefficients, from degree m on, of the m-fold integral of Σ aₖ Dᵏ applied to each trial function.
///
/// They are multiples of the residual's own coefficients in the family (α + m, β + m).
pub(super) fn integrated<T: Real>(
    family: Jacobi<T>,
    coefficients: &[Series<Jacobi<T>>],
    trial: &BandMatrix<T>,
    rows: usize,
) -> Result<BandMatrix<T>, SolveError> {
    if coefficients.iter().all(|coefficient| coefficient.degree() == 0) {
        let constants: Vec<T> = coefficients.iter().map(|series| series.coefficients()[0]).collect();
        return Ok(integrated_constant(family, &constants, trial, rows));
    }
    let order = coefficients.len() - 1;
    let (mut sum, mut derivative) =
        (None, JacobiOperator::identity(family, trial.nrows().max(rows + order))?);
    for (order, coefficient) in coefficients.iter().enumerate() {
        if order > 0 {
            derivative = derivative.derivative()?;
        }
        add_term(&mut sum, coefficient, &derivative)?;
    }
    let sum = sum.ok_or(SolveError::Singular)?.raise_to(derivative.target())?.into_matrix();
    let mut matrix = sum.block(0..rows, 0..trial.nrows()).product(trial)?;
    for i in 0..rows {
        let scale = derivative.matrix().get(i, i + order).recip();
        matrix.row_mut(i).iter_mut().for_each(|entry| *entry *= scale);
    }
    Ok(matrix)
}

/// For constants that is Σ aₖ Jᵐ⁻ᵏ with the tridiagonal integral J, and Horner's rule gives each row by itself.
fn integrated_constant<T: Real>(
    family: Jacobi<T>,
    constants: &[T],
    trial: &BandMatrix<T>,
    rows: usize,
) -> BandMatrix<T> {
    /// Rows are too short for vector units, so this many are taken side by side.
    const BLOCK: usize = 32;
    let (m, radius) = (constants.len() - 1, family.interval().radius());
    let mut matrix = BandMatrix::zeros(rows, trial.ncols(), trial.lower(), trial.upper() + 2 * m);
    let (width, zeros) = (trial.lower() + trial.upper() + 1, |count| vec![[T::zero(); BLOCK]; count]);
    // Place j holds the entries for degree i + j - 1, with zeros at each end.
    let (mut row, mut next, mut sums) = (zeros(2 * m + 3), zeros(2 * m + 3), zeros(2 * m + width));
    // From the block's first degree on: the three diagonals of J, then those of the trial matrix.
    let mut diagonals = vec![vec![T::zero(); BLOCK + 2 * m]; 3 + width];
    for first in (0..rows).step_by(BLOCK) {
        for (place, degree) in (first..rows.min(first + BLOCK) + 2 * m).enumerate() {
            let relation = family.integral_relation(degree).unwrap_or_default();
            (0..3).for_each(|d| diagonals[d][place] = relation[d] * radius);
            for (d, diagonal) in diagonals[3..].iter_mut().enumerate() {
                let column = (degree + d).checked_sub(trial.lower());
                diagonal[place] = column.map_or(T::zero(), |column| trial.get(degree, column));
            }
        }
        let (lanes, part) =
            (BLOCK.min(rows - first), |d: usize, start: usize| &diagonals[d][start..][..BLOCK]);
        [&mut row, &mut next, &mut sums].into_iter().for_each(|places| places.fill([T::zero(); BLOCK]));
        row[m + 1].fill(constants[0]);
        for (k, &constant) in constants.iter().enumerate().skip(1) {
            for j in m - k..=m + k {
                let (near, entries, [p, q, r]) =
                    (&row[j..j + 3], &mut next[j + 1], [0, 1, 2].map(|d| part(d, j)));
                (0..lanes)
                    .for_each(|i| entries[i] = r[i] * near[0][i] + q[i] * near[1][i] + p[i] * near[2][i]);
            }
            next[m + 1].iter_mut().for_each(|entry| *entry += constant);
            std::mem::swap(&mut row, &mut next);
        }
        for (j, entries) in row[1..=2 * m + 1].iter().enumerate() {
            for (d, sums) in sums[j..j + width].iter_mut().enumerate() {
                let terms = entries[..lanes].iter().zip(part(3 + d, j));
                sums.iter_mut().zip(terms).for_each(|(sum, (&entry, &factor))| *sum += entry * factor);
            }
        }
        for i in first..first + lanes {
            let skipped = (matrix.row_span(i).start + trial.lower()).saturating_sub(i);
            matrix
                .row_mut(i)
                .iter_mut()
                .zip(&sums[skipped..])
                .for_each(|(entry, sums)| *entry = sums[i - first]);
        }
    }
    matrix
}
