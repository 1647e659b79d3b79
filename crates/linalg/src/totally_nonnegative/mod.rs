//! Totally nonnegative matrices, to high relative accuracy.

mod dqds;
mod factors;
mod families;
mod strict;

use ndarray::{Array2, ArrayRef2};
use polyspec_scalar::Real;

use self::dqds::Spectrum;
use self::factors::Factors;
use self::strict::{Strict, Wide, is_narrow, widening};
use crate::error::{check_finite, check_finite_square, check_limit, check_right_side, check_size};
use crate::kernel::{largest, product};
use crate::{LinalgError, Solve};

/// A nonsingular matrix with no negative minor, held as its bidiagonal decomposition and never formed.
///
/// The decomposition fixes the inverse, the eigenvalues and the singular values to as many digits as it has
/// itself, and the algorithms (after Koev, 2005 and 2007) never subtract numbers of like sign. So each of those
/// results has a small *relative* error, whatever the condition number. Rounding the entries of the matrix
/// would already ruin the small ones.
///
/// **A solve is accurate in every component if the signs of the right-hand side alternate** (zeros are allowed).
/// For other signs nothing is promised beyond |error| ≲ nε |A⁻¹||b|, and an ill-conditioned system can lose
/// every digit. Solves allocate.
///
/// A result outside the exponent range of the type is an error, never a zero or an infinity.
///
/// ```
/// use polyspec_linalg::{Solve, TotallyNonnegative};
///
/// // The condition number is near 10⁴³, and still every eigenvalue has about 15 digits.
/// let hilbert = TotallyNonnegative::<f64>::hilbert(30)?;
/// let product: f64 = hilbert.eigenvalues()?.iter().map(|value| value.sqrt()).product();
/// let pivots: f64 = hilbert.decomposition().diag().iter().map(|pivot| pivot.sqrt()).product();
/// assert!((product / pivots - 1.0).abs() < 1e-14);
/// assert!((hilbert.inverse()?[(0, 0)] - 900.0).abs() < 1e-11);
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct TotallyNonnegative<T> {
    decomposition: Array2<T>,
}

impl<T: Real> TotallyNonnegative<T> {
    /// The largest order that is taken, at which the decomposition holds 128 MiB of `f64`.
    pub const MAX_ORDER: usize = 4096;

    /// The matrix LDU that the square array B stands for, in the layout of Koev's TNTool.
    ///
    /// D is the diagonal of B. Below it are the multipliers of Neville elimination: with Eᵢ(x) the identity but
    /// for x at (i, i - 1), L = K₀K₁⋯ and Kⱼ = Eₙ₋₁(Bₙ₋₁,ⱼ)⋯Eⱼ₊₁(Bⱼ₊₁,ⱼ). Uᵀ comes from Bᵀ in the same way.
    ///
    /// # Errors
    /// Unless B is square and finite, with a positive diagonal and no negative entry.
    pub fn from_decomposition(decomposition: &ArrayRef2<T>) -> Result<Self, LinalgError> {
        check_limit(check_finite_square(decomposition)?, Self::MAX_ORDER)?;
        let is_invalid = |&((i, j), &entry): &(_, &T)| entry < T::zero() || (i == j && entry.is_zero());
        match decomposition.indexed_iter().find(is_invalid) {
            Some(((row, column), _)) => Err(LinalgError::NotTotallyNonnegative { row, column }),
            None => Ok(Self { decomposition: decomposition.to_owned() }),
        }
    }

    /// The array B of [`TotallyNonnegative::from_decomposition`].
    pub fn decomposition(&self) -> &Array2<T> {
        &self.decomposition
    }

    /// Aᵀ.
    pub fn transpose(&self) -> Self {
        Self { decomposition: self.decomposition.t().to_owned() }
    }

    /// Ax in O(n²), accurate in every component if x has one sign.
    ///
    /// # Errors
    /// If x has the wrong length or is not finite, or the product is out of range.
    pub fn apply(&self, x: &[T]) -> Result<Vec<T>, LinalgError> {
        check_size("the length of the vector", self.order(), x.len())?;
        check_finite("the vector", x)?;
        widening!(apply(&self.decomposition, x))
    }

    /// The entries of A, in O(n³).
    ///
    /// # Errors
    /// If one is out of range.
    pub fn to_dense(&self) -> Result<Array2<T>, LinalgError> {
        let identity = Array2::<T>::eye(self.order());
        let mut dense = identity.clone();
        for (mut column, unit) in dense.columns_mut().into_iter().zip(identity.rows()) {
            column.assign(&ndarray::aview1(&self.apply(&unit.to_vec())?));
        }
        Ok(dense)
    }

    /// det A, in O(n).
    ///
    /// # Errors
    /// If it is out of range.
    pub fn determinant(&self) -> Result<T, LinalgError> {
        product(self.decomposition.diag().iter().copied())
            .ok_or(LinalgError::OutOfRange { what: "the determinant" })
    }

    /// The product with another such matrix on the right, in O(n³).
    ///
    /// # Errors
    /// If the orders differ, or the decomposition of the product is out of range.
    pub fn product(&self, right: &Self) -> Result<Self, LinalgError> {
        check_size("the order of the right factor", self.order(), right.order())?;
        Ok(Self { decomposition: widening!(multiply(&self.decomposition, &right.decomposition))? })
    }

    /// The eigenvalues, which are positive, ascending. Costs O(n³) time and O(n²) memory.
    ///
    /// # Errors
    /// If one is out of range.
    pub fn eigenvalues(&self) -> Result<Vec<T>, LinalgError> {
        widening!(eigenvalues(&self.decomposition))
    }

    /// The singular values, descending. Costs O(n³) time and O(n²) memory.
    ///
    /// # Errors
    /// If one is out of range.
    pub fn singular_values(&self) -> Result<Vec<T>, LinalgError> {
        widening!(singular_values(&self.decomposition))
    }
}

impl<T: Real> Solve<T> for TotallyNonnegative<T> {
    fn order(&self) -> usize {
        self.decomposition.nrows()
    }

    fn norm_one(&self) -> T {
        self.transpose().apply(&vec![T::one(); self.order()]).map_or(T::infinity(), |sums| largest(&sums))
    }

    fn solve_in_place(&self, b: &mut [T]) -> Result<(), LinalgError> {
        check_right_side(self.order(), b)?;
        widening!(solve(&self.decomposition, b)).map(|x| b.copy_from_slice(&x))
    }

    fn solve_adjoint_in_place(&self, b: &mut [T]) -> Result<(), LinalgError> {
        check_right_side(self.order(), b)?;
        widening!(solve(&self.decomposition.t(), b)).map(|x| b.copy_from_slice(&x))
    }

    /// Exact and not an estimate: the signs of A⁻¹ are a checkerboard, so one solve sums all its columns.
    fn condition(&self) -> T {
        let mut signs: Vec<T> =
            (0..self.order()).map(|i| if i % 2 == 0 { T::one() } else { -T::one() }).collect();
        let solved = self.solve_adjoint_in_place(&mut signs);
        solved.map_or(T::infinity(), |()| (self.norm_one() * largest(&signs)).max(T::one()))
    }
}

fn start<T: Real, W: Real>(values: &[T]) -> Vec<Strict<W>> {
    values.iter().copied().map(Strict::from).collect()
}

fn finish<T: Real, W: Real>(what: &'static str, values: Vec<Strict<W>>) -> Result<Vec<T>, LinalgError> {
    values.into_iter().map(|value| value.finish(what)).collect()
}

fn apply<T: Real, W: Real>(b: &ArrayRef2<T>, x: &[T]) -> Result<Vec<T>, LinalgError> {
    let (n, mut x) = (x.len(), start::<T, W>(x));
    for j in 0..n {
        (j + 1..n).rev().for_each(|i| x[i - 1] = x[i - 1] + Strict::from(b[(j, i)]) * x[i]);
    }
    (0..n).for_each(|i| x[i] = x[i] * Strict::from(b[(i, i)]));
    for j in (0..n).rev() {
        (j + 1..n).for_each(|i| x[i] = x[i] + Strict::from(b[(i, j)]) * x[i - 1]);
    }
    finish("the product", x)
}

fn solve<T: Real, W: Real>(b: &ArrayRef2<T>, right_side: &[T]) -> Result<Vec<T>, LinalgError> {
    let (n, mut x) = (right_side.len(), start::<T, W>(right_side));
    for j in 0..n {
        (j + 1..n).rev().for_each(|i| x[i] = x[i] - Strict::from(b[(i, j)]) * x[i - 1]);
    }
    (0..n).for_each(|i| x[i] = x[i] / Strict::from(b[(i, i)]));
    for j in (0..n).rev() {
        (j + 1..n).for_each(|i| x[i - 1] = x[i - 1] - Strict::from(b[(j, i)]) * x[i]);
    }
    finish("the solution", x)
}

fn multiply<T: Real, W: Real>(left: &ArrayRef2<T>, right: &ArrayRef2<T>) -> Result<Array2<T>, LinalgError> {
    let entries =
        finish("the decomposition of the product", Factors::<W>::new(left).times(Factors::new(right)))?;
    Ok(Array2::from_shape_vec(left.dim(), entries).expect("the factors have one order"))
}

fn eigenvalues<T: Real, W: Real>(b: &ArrayRef2<T>) -> Result<Vec<T>, LinalgError> {
    widening_dqds(&Factors::<W>::new(b).into_tridiagonal(), Spectrum::Eigenvalues)
}

fn singular_values<T: Real, W: Real>(b: &ArrayRef2<T>) -> Result<Vec<T>, LinalgError> {
    let mut values = widening_dqds(&Factors::<W>::new(b).into_bidiagonal(), Spectrum::SingularValues)?;
    values.reverse();
    Ok(values)
}

/// dqds costs only O(n²), so it alone is repeated when it needs the wider type.
fn widening_dqds<T: Real, W: Real>(rows: &[[W; 3]], spectrum: Spectrum) -> Result<Vec<T>, LinalgError> {
    match dqds::spectrum::<W, W>(rows, spectrum) {
        Err(_) if is_narrow::<W>() => finish(spectrum.name(), dqds::spectrum::<W, Wide>(rows, spectrum)?),
        values => finish(spectrum.name(), values?),
    }
}
