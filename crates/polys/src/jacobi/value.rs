//! One Jacobi polynomial, for parameters that need not give a basis.

use polyspec_scalar::Real;

use super::standard_step;

/// Pₙ^(α,β)(x) for any real α, β and x, in O(n).
///
/// For α + β > -2 this runs the three-term recurrence, and the error on [-1, 1] is a small multiple of
/// epsilon times the largest value. Below that the recurrence can divide by zero: a negative whole parameter
/// is then factored out, and what remains is summed term by term, which loses up to 0.3 n digits.
///
/// ```
/// assert_eq!(polyspec_polys::jacobi_polynomial(5, -2.0, -2.0, 0.5), 27.0 / 512.0);
/// ```
pub fn jacobi_polynomial<T: Real>(n: usize, alpha: T, beta: T, x: T) -> T {
    if let Some(value) = without_negative_whole_alpha(n, alpha, beta, x) {
        value
    } else if let Some(value) = without_negative_whole_alpha(n, beta, alpha, -x) {
        if n.is_multiple_of(2) { value } else { -value }
    } else if (alpha + T::one()) + (beta + T::one()) > T::zero() {
        let advance = |(previous, current): (T, T), k| {
            let step = standard_step(alpha, beta, k);
            (current, (step.a * x + step.b) * current - step.c * previous)
        };
        (0..n).fold((T::zero(), T::one()), advance).1
    } else {
        explicit_sum(n, alpha, beta, x)
    }
}

/// Szegő, Orthogonal Polynomials, (4.22.2): C(n, l) Pₙ^(-l,β) = C(n+β, l) ((x-1)/2)^l Pₙ₋ₗ^(l,β) for 1 ≤ l ≤ n.
fn without_negative_whole_alpha<T: Real>(n: usize, alpha: T, beta: T, x: T) -> Option<T> {
    if !(alpha < T::zero() && alpha == alpha.floor() && -alpha <= T::from_usize(n)) {
        return None;
    }
    let l = (-alpha).to_f64() as usize;
    let factor = |j| (T::from_usize(n - j) + beta) / T::from_usize(n - j) * (x - T::one()).ldexp(-1);
    Some((0..l).map(factor).product::<T>() * jacobi_polynomial(n - l, -alpha, beta, x))
}

/// DLMF 18.5.8: Σ C(n+α, n-j) C(n+β, j) ((x-1)/2)^j ((x+1)/2)^(n-j).
fn explicit_sum<T: Real>(n: usize, alpha: T, beta: T, x: T) -> T {
    let binomial_powers = |parameter: T, base: T| {
        let mut terms = vec![T::one()];
        for j in 0..n {
            terms.push(terms[j] * base * (T::from_usize(n - j) + parameter) / T::from_usize(2 * j + 2));
        }
        terms
    };
    let (left, right) = (binomial_powers(alpha, x + T::one()), binomial_powers(beta, x - T::one()));
    left.into_iter().rev().zip(right).map(|(p, q)| p * q).sum()
}
