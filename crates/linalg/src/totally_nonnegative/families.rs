//! Decompositions in closed form, each in O(n²).
//!
//! For `f64` and double-doubles they are worked out in a wider type, so that every entry is rounded once.

use std::ops::Range;

use ndarray::Array2;
use polyspec_scalar::Real;
use polyspec_scalar::special::beta;

use super::TotallyNonnegative;
use super::strict::{Strict, Wide, is_narrow};
use crate::LinalgError;
use crate::error::{check_finite, check_limit, check_size, require};

/// The matrix whose decomposition `family::<W>(arguments)` gives, with `W` the wider of `T` and [`Wide`].
macro_rules! rounded {
    ($order:expr, $family:ident($($argument:expr),*)) => {{
        check_limit($order, Self::MAX_ORDER)?;
        if is_narrow::<T>() {
            Self::from_wide($family::<T, Wide>($($argument),*))
        } else {
            Self::from_wide($family::<T, T>($($argument),*))
        }
    }};
}

/// Every constructor also fails above [`TotallyNonnegative::MAX_ORDER`], or if an entry of the decomposition is
/// outside the range of the type. Rows i and columns j count from 0.
impl<T: Real> TotallyNonnegative<T> {
    /// The Vandermonde matrix xᵢʲ.
    ///
    /// # Errors
    /// Unless 0 ≤ x₀ < x₁ < ….
    pub fn vandermonde(nodes: &[T]) -> Result<Self, LinalgError> {
        check_nodes(nodes)?;
        require(
            nodes.iter().all(|&x| x >= T::zero()),
            "the nodes of a Vandermonde matrix must not be negative",
        )?;
        rounded!(nodes.len(), vandermonde(nodes))
    }

    /// The Bernstein-Vandermonde matrix C(n, j) xᵢʲ (1 - xᵢ)ⁿ⁻ʲ of n + 1 nodes.
    ///
    /// # Errors
    /// Unless 0 ≤ x₀ < … < xₙ ≤ 1.
    pub fn bernstein_vandermonde(nodes: &[T]) -> Result<Self, LinalgError> {
        check_nodes(nodes)?;
        let inside = nodes.iter().all(|&x| T::zero() <= x && x <= T::one());
        require(inside, "the nodes of a Bernstein-Vandermonde matrix must lie in [0, 1]")?;
        rounded!(nodes.len(), bernstein_vandermonde(nodes))
    }

    /// The Cauchy matrix 1/(xᵢ + yⱼ).
    ///
    /// # Errors
    /// Unless x and y have one length and increase strictly, and x₀ + y₀ > 0.
    pub fn cauchy(x: &[T], y: &[T]) -> Result<Self, LinalgError> {
        check_size("the number of column nodes", x.len(), y.len())?;
        check_nodes(x).and(check_nodes(y))?;
        require(
            x.is_empty() || x[0] + y[0] > T::zero(),
            "the first nodes of a Cauchy matrix must have a positive sum",
        )?;
        rounded!(x.len(), cauchy(x, y))
    }

    /// The Hilbert matrix 1/(i + j + 1).
    ///
    /// # Errors
    /// In `f64` above order 256, where its pivots underflow.
    pub fn hilbert(order: usize) -> Result<Self, LinalgError> {
        check_limit(order, Self::MAX_ORDER)?;
        let integers: Vec<T> = (0..=order).map(T::from_usize).collect();
        Self::cauchy(&integers[..order], &integers[1..])
    }

    /// The symmetric Pascal matrix C(i + j, i).
    ///
    /// # Errors
    /// Only above the largest order.
    pub fn pascal(order: usize) -> Result<Self, LinalgError> {
        check_limit(order, Self::MAX_ORDER)?;
        Ok(Self { decomposition: Array2::ones((order, order)) })
    }

    /// The Gram matrix ∫₀¹ Bᵢ(t) Bⱼ(t) (1 - t)^α t^β dt of the Bernstein polynomials of one degree.
    ///
    /// As for Jacobi polynomials, α belongs to the right end. With α = β = 0 this is the mass matrix. The formulas
    /// are those of Mainar, Peña and Rubio (Numerical Algorithms, 2022).
    ///
    /// # Errors
    /// Unless α > -1 and β > -1.
    pub fn bernstein_gram(degree: usize, alpha: T, beta: T) -> Result<Self, LinalgError> {
        Self::bernstein_gram_block(degree, 0..degree.saturating_add(1), alpha, beta)
    }

    /// The principal submatrix of [`TotallyNonnegative::bernstein_gram`] for the polynomials Bᵢ with i in `indices`.
    ///
    /// # Errors
    /// Unless α > -1 and β > -1 and the indices lie in 0..=degree.
    pub fn bernstein_gram_block(
        degree: usize,
        indices: Range<usize>,
        alpha: T,
        beta: T,
    ) -> Result<Self, LinalgError> {
        check_limit(degree.saturating_add(1), Self::MAX_ORDER)?;
        let integrable = [alpha, beta].iter().all(|&exponent| exponent > -T::one() && exponent.is_finite());
        require(integrable, "the exponents of a Jacobi weight must be finite and above -1")?;
        require(
            indices.start <= indices.end && indices.end <= degree + 1,
            "the indices must lie in 0..=degree",
        )?;
        rounded!(indices.len(), bernstein_gram(degree, indices, alpha, beta))
    }

    /// The Gram matrix on (-∞, 0] of the first `order` Bernstein functions of degree -m,
    /// C(m + k - 1, k) (-t)ᵏ (1 - t)⁻ᵐ⁻ᵏ.
    ///
    /// # Errors
    /// If m is 0.
    pub fn negative_degree_gram(m: usize, order: usize) -> Result<Self, LinalgError> {
        require(m > 0, "the basis of degree -m needs m ≥ 1")?;
        rounded!(order, negative_degree_gram(T::from_f64(m as f64), order))
    }

    fn from_wide<W: Real>(wide: Array2<W>) -> Result<Self, LinalgError> {
        let what = "an entry of the bidiagonal decomposition";
        if wide.diag().iter().any(|pivot| pivot.is_zero()) {
            return Err(LinalgError::OutOfRange { what });
        }
        let entries = wide.iter().map(|&entry| Strict(entry).finish(what)).collect::<Result<_, _>>()?;
        Ok(Self { decomposition: Array2::from_shape_vec(wide.dim(), entries).expect("the shape is kept") })
    }
}

fn check_nodes<T: Real>(nodes: &[T]) -> Result<(), LinalgError> {
    check_finite("the list of nodes", nodes)?;
    match (1..nodes.len()).find(|&i| nodes[i] <= nodes[i - 1]) {
        Some(index) => Err(LinalgError::UnorderedNodes { index }),
        None => Ok(()),
    }
}

fn widen<T: Real, W: Real>(nodes: &[T]) -> Vec<W> {
    nodes.iter().map(|node| node.convert()).collect()
}

/// The lower triangle and the diagonal hold only differences of nodes, so the other families build on them.
fn vandermonde<T: Real, W: Real>(nodes: &[T]) -> Array2<W> {
    let x: Vec<W> = widen(nodes);
    let mut b = Array2::from_shape_fn((x.len(), x.len()), |(i, j)| if j > i { x[i] } else { W::one() });
    for i in 0..x.len() {
        b[(i, i)] = x[..i].iter().map(|&before| x[i] - before).product();
        for j in 1..i {
            b[(i, j)] = b[(i, j - 1)] * (x[i] - x[i - j]) / (x[i - 1] - x[i - 1 - j]);
        }
    }
    b
}

/// A Vandermonde matrix in x/(1 - x), scaled on both sides.
fn bernstein_vandermonde<T: Real, W: Real>(nodes: &[T]) -> Array2<W> {
    let mut b = vandermonde::<T, W>(nodes);
    let rest: Vec<W> = nodes.iter().map(|x| W::one() - x.convert()).collect();
    let n = nodes.len().saturating_sub(1);
    let binomial_ratios: Vec<W> = (1..=n).map(|j| W::from_usize(n + 1 - j) / W::from_usize(j)).collect();
    let mut scale = W::one();
    for i in 0..nodes.len() {
        if i > 0 {
            scale *= binomial_ratios[i - 1] / rest[i - 1];
            let decay = rest[i] / rest[i - 1];
            let mut power = decay.powi((n - i) as i32) / rest[i - 1];
            for j in (0..i).rev() {
                power *= decay;
                b[(i, j)] *= power * rest[i - 1 - j];
            }
        }
        b[(i, i)] *= scale * rest[i].powi((n - i) as i32);
        (i + 1..=n).for_each(|j| b[(i, j)] *= binomial_ratios[j - 1] / rest[i]);
    }
    b
}

fn cauchy<T: Real, W: Real>(x: &[T], y: &[T]) -> Array2<W> {
    let triangle = |x: &[T], y: &[T]| {
        let mut b = vandermonde::<T, W>(x);
        let (x, y): (Vec<W>, Vec<W>) = (widen(x), widen(y));
        for i in 0..x.len() {
            let mut ratio = W::one();
            for j in 0..i {
                ratio /= x[i] + y[j];
                b[(i, j)] *= ratio * (x[i - 1 - j] + y[j]);
                ratio *= x[i - 1] + y[j];
            }
            b[(i, i)] /= y[..i].iter().map(|&y| x[i] + y).product();
        }
        b
    };
    let (lower, upper) = (triangle(x, y), triangle(y, x));
    Array2::from_shape_fn(lower.dim(), |(i, j)| match i.cmp(&j) {
        std::cmp::Ordering::Greater => lower[(i, j)],
        std::cmp::Ordering::Less => upper[(j, i)],
        std::cmp::Ordering::Equal => lower[(i, i)] * upper[(i, i)] / (x[i].convert::<W>() + y[i].convert()),
    })
}

/// A symmetric decomposition from its first pivot, the ratio of pivot i to the one before, and entries i > j.
fn symmetric<W: Real>(
    order: usize,
    first: W,
    growth: &dyn Fn(i64) -> W,
    below: &dyn Fn(i64, i64) -> W,
) -> Array2<W> {
    let mut b = Array2::from_elem((order, order), first);
    for i in 1..order {
        b[(i, i)] = b[(i - 1, i - 1)] * growth(i as i64);
        for j in 0..i {
            b[(i, j)] = below(i as i64, j as i64);
            b[(j, i)] = b[(i, j)];
        }
    }
    b
}

fn bernstein_gram<T: Real, W: Real>(degree: usize, indices: Range<usize>, right: T, left: T) -> Array2<W> {
    let (n, r, int) = (degree as i64, indices.start as i64, W::from_int);
    let s = 2 * (n - r);
    // The exponents are added after the integers are summed, so that one near -1 keeps its digits.
    let (left, right) = (|k: i64| int(k) + left.convert(), |k: i64| int(k) + right.convert());
    let binomial: W = (1..=r).map(|k| W::from_ratio(n + 1 - k, k)).product();
    let growth = |i: i64| {
        let numerator = int(i * (n - r - i + 1).pow(2)) * left(2 * r + i) * (left(2 * n - i + 1) + right(1));
        let k = s - 2 * i;
        numerator * right(s - i + 2)
            / (int((r + i).pow(2)) * right(k + 1) * right(k + 2).square() * right(k + 3))
    };
    let below = |i: i64, j: i64| {
        int(n - r - i + 1) * left(2 * r + i) * right(s - i + 2)
            / (int(r + i) * right(s - i - j + 1) * right(s - i - j + 2))
    };
    symmetric(indices.len(), binomial.square() * beta(left(2 * r + 1), right(s + 1)), &growth, &below)
}

fn negative_degree_gram<T: Real, W: Real>(m: T, order: usize) -> Array2<W> {
    let m: W = m.convert();
    let twice = |k: i64| m + m + W::from_int(k);
    let growth = |i: i64| twice(i - 2).square() / (twice(2 * i - 1) * twice(2 * i - 3)).ldexp(2);
    let below =
        |i: i64, j: i64| (m + W::from_int(i - 1)) * twice(i - 2) / (twice(i + j - 1) * twice(i + j - 2));
    symmetric(order, twice(-1).recip(), &growth, &below)
}
