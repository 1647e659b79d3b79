//! Changes of basis among Legendre, Bernstein and dual Bernstein polynomials on [0, 1], each in O(n²).
//!
//! All come from one matrix, the Bernstein coefficients bₖᵢ of the shifted Legendre polynomials Lₖ. Its rows are
//! the eigenvectors of the Bernstein Gram matrix, with the eigenvalues gₖ = n!²/((n-k)! (n+k+1)!).

use polyspec_scalar::{Number, Real, Scalar};

/// bₖ₀, …, bₖₙ. They are values of a Hahn polynomial, whose difference equation (DLMF 18.22.10) is stable from
/// an end to the middle.
fn row<T: Real>(n: usize, k: usize) -> Vec<T> {
    let sign = if k.is_multiple_of(2) { T::one() } else { -T::one() };
    let mut row = vec![sign; n + 1];
    row[n] = T::one();
    let mut difference = T::zero();
    for i in 0..n / 2 {
        difference = (T::from_usize(i * (n + 1 - i)) * difference - T::from_usize(k * (k + 1)) * row[i])
            / T::from_usize((i + 1) * (n - i));
        row[i + 1] = row[i] + difference;
        row[n - 1 - i] = sign * row[i + 1];
    }
    row
}

pub(super) fn to_bernstein<S: Scalar>(legendre: &[S]) -> Vec<S> {
    let mut result = vec![S::zero(); legendre.len()];
    for (k, coefficient) in legendre.iter().enumerate() {
        for (entry, factor) in result.iter_mut().zip(row(legendre.len() - 1, k)) {
            *entry += coefficient.scale(factor);
        }
    }
    result
}

pub(super) fn to_dual<S: Scalar>(legendre: &[S]) -> Vec<S> {
    let n = legendre.len() - 1;
    let mut eigenvalue = S::Real::from_usize(n + 1).recip();
    let mut scaled = Vec::with_capacity(n + 1);
    for (k, coefficient) in legendre.iter().enumerate() {
        scaled.push(coefficient.scale(eigenvalue));
        eigenvalue *= S::Real::from_usize(n - k) / S::Real::from_usize(n + k + 2);
    }
    to_bernstein(&scaled)
}

pub(super) fn from_dual<S: Scalar>(dual: &[S]) -> Vec<S> {
    let moment =
        |k| dual.iter().zip(row(dual.len() - 1, k)).map(|(entry, factor)| entry.scale(factor)).sum::<S>();
    (0..dual.len()).map(|k| moment(k).scale(S::Real::from_usize(2 * k + 1))).collect()
}
