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
    let (m, radius) = (constants.len() - 1, family.interval().radius());
    let relation = |k| family.integral_relation(k).unwrap_or_default().map(|entry| entry * radius);
    let relations: Vec<[T; 3]> = (0..rows + 2 * m).map(relation).collect();
    let mut matrix = BandMatrix::zeros(rows, trial.ncols(), trial.lower(), trial.upper() + 2 * m);
    // Place j holds the entry for degree i + j - 1, with a zero at each end.
    let (mut row, mut next) = (vec![T::zero(); 2 * m + 3], vec![T::zero(); 2 * m + 3]);
    for i in 0..rows {
        row.fill(T::zero());
        next.fill(T::zero());
        row[m + 1] = constants[0];
        for (k, &constant) in constants.iter().enumerate().skip(1) {
            let neighbours = row[m - k..=m + k + 2].windows(3).zip(&relations[i + m - k..]);
            for (entry, (near, &[p, q, r])) in next[m + 1 - k..].iter_mut().zip(neighbours) {
                *entry = r * near[0] + q * near[1] + p * near[2];
            }
            next[m + 1] += constant;
            std::mem::swap(&mut row, &mut next);
        }
        let (first, target) = (matrix.row_span(i).start, matrix.row_mut(i));
        // A fresh page that is read before it is written faults twice.
        target.fill(T::zero());
        for (degree, &entry) in (i..trial.nrows()).zip(&row[1..]).filter(|(_, entry)| !entry.is_zero()) {
            let places = target[trial.row_span(degree).start - first..].iter_mut();
            places.zip(trial.row(degree)).for_each(|(place, &part)| *place += entry * part);
        }
    }
    matrix
}
