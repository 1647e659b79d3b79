//! The constrained dual Bernstein basis on the triangle, by the recurrences of Lewanowicz, Keller and Woźny.

use ndarray::Array2;
use polyspec_scalar::Real;

use super::basis::{TriangleWeight, count, indices, multinomial_terms, position, rising};
use crate::PolyError;
use crate::error::check_degree;

/// Beyond this degree the rising factorials leave the range of `f64`.
const MAX_DUAL_DEGREE: usize = 48;

/// The Bézier coefficients of the constrained dual Bernstein polynomials, in O(n⁴).
///
/// The free indices are those with kᵢ ≥ `fixed_rows[i]`. For a free k, row k holds the polynomial Dₖ, a
/// combination of the free Bₗ, whose weighted mean product with a free Bₗ is 1 for l = k and otherwise 0. The other
/// rows and columns are zero. So the free part is the inverse of the Gram matrix, whose condition grows like 4ⁿ:
/// a projection made with it in `f64` has lost most of its digits at degree 20.
///
/// # Errors
/// If no index is free, the degree is above 48, or the coefficients overflow.
pub fn dual_coefficients<T: Real>(
    degree: usize,
    weight: &TriangleWeight<T>,
    fixed_rows: [usize; 3],
) -> Result<Array2<T>, PolyError> {
    check_degree(degree, MAX_DUAL_DEGREE)?;
    let inner_degree = fixed_rows.iter().try_fold(degree, |rest, &rows| rest.checked_sub(rows));
    let inner_degree = inner_degree.ok_or(PolyError::Empty { what: "free control point" })?;
    let alpha = weight.exponents();
    // A free Bₖ is a fixed monomial times a Bernstein polynomial of lower degree, and the monomial joins the weight.
    let inner = unconstrained(inner_degree, [0, 1, 2].map(|i| alpha[i] + T::from_usize(2 * fixed_rows[i])));
    let mass: T = (0..3).map(|i| rising(alpha[i] + T::one(), 2 * fixed_rows[i])).product();
    let scale = rising(alpha.into_iter().sum::<T>() + T::from_int(3), 2 * (degree - inner_degree)) / mass;
    let outer_multinomials = multinomial_terms(degree, &|_, _| T::one());
    let place = |k: [usize; 3]| position([0, 1, 2].map(|i| k[i] + fixed_rows[i]));
    let free: Vec<(usize, T)> = indices(inner_degree)
        .zip(multinomial_terms(inner_degree, &|_, _| T::one()))
        .map(|(k, multinomial)| (place(k), multinomial / outer_multinomials[place(k)]))
        .collect();
    let mut coefficients = Array2::zeros((count(degree), count(degree)));
    for ((k, l), &entry) in inner.indexed_iter() {
        coefficients[(free[k].0, free[l].0)] = scale * free[k].1 * free[l].1 * entry;
    }
    match coefficients.iter().position(|entry: &T| !entry.is_finite()) {
        Some(index) => Err(PolyError::NotFiniteEntry { what: "dual coefficient", index }),
        None => Ok(coefficients),
    }
}

/// The inverse Gram matrix of degree m for the exponents μ: its first row, and from that each next one.
fn unconstrained<T: Real>(m: usize, mu: [T; 3]) -> Array2<T> {
    let mut e = Array2::zeros((count(m), count(m)));
    for (l, entry) in first_row(m, mu).into_iter().enumerate() {
        (e[(0, l)], e[(l, 0)]) = (entry, entry);
    }
    let mut step = |k: [usize; 3], axis: usize, least_l1: usize| {
        // The coefficient and the place of the neighbour ahead along the axis, and of the one behind.
        let neighbours = |t: [usize; 3]| {
            let (along, rest) = (T::from_usize(t[axis]), T::from_usize(t[2]));
            let moved = |from: usize, to: usize| {
                let mut moved = t;
                if t[from] > 0 {
                    (moved[from], moved[to]) = (t[from] - 1, t[to] + 1);
                }
                position(moved)
            };
            [
                (rest * (along + mu[axis] + T::one()), moved(2, axis)),
                (along * (rest + mu[2] + T::one()), moved(axis, 2)),
            ]
        };
        let (here, [(a, next), (b, previous)]) = (position(k), neighbours(k));
        for (column, l) in indices(m).enumerate().filter(|(_, l)| l[0] >= least_l1) {
            let [(c, ahead), (d, behind)] = neighbours(l);
            let known = (a + b - c - d) * e[(here, column)] - b * e[(previous, column)];
            let entry = (known + c * e[(here, ahead)] + d * e[(here, behind)]) / a;
            (e[(next, column)], e[(column, next)]) = (entry, entry);
        }
    };
    for k1 in 0..m {
        (0..m - k1).for_each(|k2| step([k1, k2, m - k1 - k2], 1, k1));
        step([k1, 0, m - k1], 0, k1 + 1);
    }
    e
}

/// Each entry is a sum of Hahn polynomials in l₂.
fn first_row<T: Real>(m: usize, mu: [T; 3]) -> Vec<T> {
    let (one, int) = (T::one(), T::from_usize);
    let (s, total, lead) = (mu[1] + mu[2] + one, mu[0] + mu[1] + mu[2] + int(3), mu[0] + int(2));
    let sign = |k: usize| if k.is_multiple_of(2) { one } else { -one };
    let entry = |[l1, l2, l3]: [usize; 3]| {
        let (n, t) = (l2 + l3, int(l2));
        let f = |i: usize| (int(i + 1) + mu[1]) * int(n - i);
        let (mut before, mut hahn) = (one, (s + one) * t - f(0));
        let mut sum = rising(lead, m) / rising(s + one, n);
        for i in 1..=n {
            let ratio = rising(lead, m - i) / rising(s + int(i), n + 1) * rising(total + int(m), i)
                / rising(mu[2] + one, i);
            sum += sign(i) * (int(2 * i) + s) * ratio * (hahn / rising(one, i));
            let g = (int(2 * i + 1) + s) / (int(i) + s);
            let d = g / (int(2 * i - 1) + s) * int(i) * (int(i + n) + s) * (int(i) + mu[2]);
            (before, hahn) = (hahn, (g * (int(2 * i) + s) * t - d - f(i)) * hahn - d * f(i - 1) * before);
        }
        sign(l1) * rising(total, m) / (rising(one, m) * rising(lead, l1)) * sum
    };
    indices(m).map(entry).collect()
}
