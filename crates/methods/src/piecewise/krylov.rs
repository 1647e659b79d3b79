//! GMRES (Saad and Schultz, 1986), without restarts.

use polyspec_scalar::{Real, Scalar};

use crate::SolveError;
use crate::piecewise::kernel::{dot, vectorized};

const MAX_STEPS: usize = 600;

/// Makes `vector` orthogonal to a `basis` that is orthonormal in its first `measured` entries. Returns its parts
/// along the basis, and last its length.
pub(crate) fn orthogonalize<T: Real, S: Scalar<Real = T>>(
    basis: &[Vec<S>],
    vector: &mut [S],
    measured: usize,
) -> Vec<S> {
    let mut parts = vec![S::zero(); basis.len() + 1];
    vectorized::<T, _>(
        #[inline(always)]
        || {
            let mut length = dot(&vector[..measured], &vector[..measured]).re();
            // A second pass restores what cancellation took in the first.
            for _ in 0..2 {
                for (part, direction) in parts.iter_mut().zip(basis) {
                    let along = dot(&direction[..measured], &vector[..measured]);
                    vector
                        .iter_mut()
                        .zip(direction)
                        .for_each(|(entry, &direction)| *entry -= along * direction);
                    *part += along;
                }
                let before =
                    std::mem::replace(&mut length, dot(&vector[..measured], &vector[..measured]).re());
                if length > before * T::from_f64(1e-3) {
                    break;
                }
            }
            parts[basis.len()] = S::from_real(length.sqrt());
        },
    );
    parts
}

/// A matrix times a vector, given also how many steps came before.
pub(super) type Product<'a, T> = dyn FnMut(&[T], usize) -> Result<Vec<T>, SolveError> + 'a;

/// Solves `apply(x) = right` to the relative `tolerance`. A singular matrix gives a huge solution, as LU would.
pub(super) fn gmres<T: Real>(
    apply: &mut Product<'_, T>,
    right: Vec<T>,
    tolerance: T,
) -> Result<Vec<T>, SolveError> {
    let (mut basis, mut triangle, mut rotations) =
        (Vec::<Vec<T>>::new(), Vec::<Vec<T>>::new(), Vec::<(T, T)>::new());
    let (len, mut next) = (right.len(), right);
    let mut length = orthogonalize(&[], &mut next, len)[0];
    let (mut residuals, goal) = (vec![length], length * tolerance);
    while residuals[basis.len()].abs() > goal && !length.is_zero() {
        let (step, scale) = (basis.len(), length.recip());
        if step == MAX_STEPS {
            return Err(SolveError::Limit {
                what: format!("{MAX_STEPS} steps for the integral terms of one linear solve"),
            });
        }
        basis.push(next.iter().map(|&entry| entry * scale).collect());
        next = apply(&basis[step], step)?;
        let mut column = orthogonalize(&basis, &mut next, len);
        length = column[step + 1];
        for (k, &(cos, sin)) in rotations.iter().enumerate() {
            (column[k], column[k + 1]) =
                (cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]);
        }
        let diagonal = if column[step].is_zero() { T::epsilon() } else { column[step] };
        column[step] = diagonal.hypot(length);
        let (cos, sin) = (diagonal / column[step], length / column[step]);
        residuals.push(-sin * residuals[step]);
        residuals[step] *= cos;
        rotations.push((cos, sin));
        triangle.push(column);
    }
    let mut solution = vec![T::zero(); next.len()];
    for (step, (column, direction)) in triangle.iter().zip(&basis).enumerate().rev() {
        let weight = residuals[step] / column[step];
        residuals[..step].iter_mut().zip(column).for_each(|(residual, &entry)| *residual -= weight * entry);
        solution.iter_mut().zip(direction).for_each(|(sum, &entry)| *sum += weight * entry);
    }
    Ok(solution)
}
