use std::ops::{Index, IndexMut, Range};

use ndarray::Array2;
use polyspec_scalar::Scalar;

use crate::LinalgError;
use crate::error::{check_size, check_square};
use crate::kernel::{dot, is_f64, position_of_largest, subtract_multiple};

/// A rectangular matrix whose entry (i, j) is zero unless -`lower` ≤ j - i ≤ `upper`.
///
/// Rows are stored one after another: entry (i, j) is at i (lower + upper + 1) + lower + j - i.
/// Bandwidths beyond what the shape allows are cut down to it.
///
/// ```
/// use polyspec_linalg::BandMatrix;
///
/// let difference = BandMatrix::from_fn(3, 4, 0, 1, |i, j| if i == j { -1.0 } else { 1.0 });
/// let laplacian = difference.product(&difference.transpose())?;
/// assert_eq!(laplacian.apply(&[1.0, 1.0, 1.0])?, [1.0, 0.0, 1.0]);
/// # Ok::<(), polyspec_linalg::LinalgError>(())
/// ```
#[derive(Clone, Debug)]
pub struct BandMatrix<S> {
    rows: usize,
    columns: usize,
    lower: usize,
    upper: usize,
    /// Places that fall outside the matrix hold zero, which elimination relies on.
    pub(super) entries: Vec<S>,
}

impl<S: Scalar> BandMatrix<S> {
    /// The zero matrix with room for `lower` diagonals below the main one and `upper` above it.
    pub fn zeros(rows: usize, columns: usize, lower: usize, upper: usize) -> Self {
        let (lower, upper) = (lower.min(rows.saturating_sub(1)), upper.min(columns.saturating_sub(1)));
        Self { rows, columns, lower, upper, entries: vec![S::zero(); rows.saturating_mul(lower + upper + 1)] }
    }

    /// The matrix with `entry(i, j)` inside the band, called row by row.
    pub fn from_fn(
        rows: usize,
        columns: usize,
        lower: usize,
        upper: usize,
        mut entry: impl FnMut(usize, usize) -> S,
    ) -> Self {
        let mut matrix = Self::zeros(rows, columns, lower, upper);
        for i in 0..rows {
            matrix.row_span(i).zip(matrix.row_mut(i)).for_each(|(j, place)| *place = entry(i, j));
        }
        matrix
    }

    /// The identity of order `n`.
    pub fn identity(n: usize) -> Self {
        Self::from_fn(n, n, 0, 0, |_, _| S::one())
    }

    /// The square matrix with this diagonal.
    pub fn from_diagonal(diagonal: &[S]) -> Self {
        Self::from_fn(diagonal.len(), diagonal.len(), 0, 0, |i, _| diagonal[i])
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.columns
    }

    /// The numbers of rows and of columns.
    pub fn dim(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    /// The number of stored diagonals below the main one.
    pub fn lower(&self) -> usize {
        self.lower
    }

    /// The number of stored diagonals above the main one.
    pub fn upper(&self) -> usize {
        self.upper
    }

    /// The columns that the band covers in row `i`.
    #[inline]
    pub fn row_span(&self, i: usize) -> Range<usize> {
        i.saturating_sub(self.lower).min(self.columns)..(i + self.upper + 1).min(self.columns)
    }

    /// The rows that the band covers in column `j`.
    #[inline]
    pub fn column_span(&self, j: usize) -> Range<usize> {
        j.saturating_sub(self.upper).min(self.rows)..(j + self.lower + 1).min(self.rows)
    }

    /// The entries of row `i` in the columns [`BandMatrix::row_span`].
    ///
    /// # Panics
    /// If there is no row `i`.
    #[inline]
    #[track_caller]
    pub fn row(&self, i: usize) -> &[S] {
        &self.entries[self.places_of_row(i)]
    }

    /// The mutable twin of [`BandMatrix::row`].
    #[inline]
    #[track_caller]
    pub fn row_mut(&mut self, i: usize) -> &mut [S] {
        let places = self.places_of_row(i);
        &mut self.entries[places]
    }

    /// Entry (i, j): zero outside the band, and outside the matrix.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> S {
        self.place(i, j).map_or(S::zero(), |place| self.entries[place])
    }

    /// The same matrix with its zeros written out.
    pub fn to_dense(&self) -> Array2<S> {
        Array2::from_shape_fn(self.dim(), |(i, j)| self.get(i, j))
    }

    /// The matrix with `f` applied inside the band, for example to make a real matrix complex.
    pub fn map<U: Scalar>(&self, mut f: impl FnMut(S) -> U) -> BandMatrix<U> {
        BandMatrix::from_fn(self.rows, self.columns, self.lower, self.upper, |i, j| f(self[(i, j)]))
    }

    /// The matrix times a number.
    pub fn scaled(&self, factor: S) -> Self {
        self.map(|entry| entry * factor)
    }

    /// Aᵀ, without conjugation.
    pub fn transpose(&self) -> Self {
        Self::from_fn(self.columns, self.rows, self.upper, self.lower, |i, j| self.get(j, i))
    }

    /// The submatrix in these rows and columns. Where they reach past the matrix it is filled with zeros.
    pub fn block(&self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let lower = (self.lower + columns.start).saturating_sub(rows.start);
        let upper = (self.upper + rows.start).saturating_sub(columns.start);
        Self::from_fn(rows.len(), columns.len(), lower, upper, |i, j| {
            self.get(rows.start + i, columns.start + j)
        })
    }

    /// The same matrix without its outer diagonals that are exactly zero.
    pub fn trimmed(&self) -> Self {
        let (mut lower, mut upper) = (0, 0);
        for i in 0..self.rows {
            for (j, _) in self.row_span(i).zip(self.row(i)).filter(|(_, entry)| !entry.is_zero()) {
                (lower, upper) = (lower.max(i.saturating_sub(j)), upper.max(j.saturating_sub(i)));
            }
        }
        Self::from_fn(self.rows, self.columns, lower, upper, |i, j| self.get(i, j))
    }

    /// ‖A‖₁, the largest sum of moduli in a column.
    pub fn norm_one(&self) -> S::Real {
        let column_sum = |j| self.column_span(j).map(|i| self.entries[self.offset(i, j)].abs()).sum();
        position_of_largest((0..self.columns).map(column_sum)).1
    }

    /// Ax.
    ///
    /// # Errors
    /// Unless x has an entry for each column.
    pub fn apply(&self, x: &[S]) -> Result<Vec<S>, LinalgError> {
        check_size("the length of the vector", self.columns, x.len())?;
        Ok((0..self.rows).map(|i| dot(self.row(i), &x[self.row_span(i)])).collect())
    }

    /// Aᵀx, without conjugation.
    ///
    /// # Errors
    /// Unless x has an entry for each row.
    pub fn apply_transpose(&self, x: &[S]) -> Result<Vec<S>, LinalgError> {
        check_size("the length of the vector", self.rows, x.len())?;
        let mut y = vec![S::zero(); self.columns];
        for (i, &x) in x.iter().enumerate() {
            subtract_multiple::<S, false>(&mut y[self.row_span(i)], -x, self.row(i));
        }
        Ok(y)
    }

    /// AB, whose bandwidths are the sums of those of A and B. Costs the rows times both widths.
    ///
    /// # Errors
    /// Unless B has a row for each column of A.
    pub fn product(&self, right: &Self) -> Result<Self, LinalgError> {
        check_size("the number of rows of the right factor", self.columns, right.rows)?;
        let mut product =
            Self::zeros(self.rows, right.columns, self.lower + right.lower, self.upper + right.upper);
        let done = if is_f64::<S>() { product.set_narrow_product(self, right) } else { 0..0 };
        for i in (0..done.start).chain(done.end..self.rows) {
            // A fresh page that is read before it is written faults twice.
            product.row_mut(i).fill(S::zero());
            for (k, &entry) in self.row_span(i).zip(self.row(i)) {
                product.add_to_row(i, entry, right, k);
            }
        }
        Ok(product)
    }

    /// A ⊗ B, which acts on a grid stored row by row. A diagonal of A becomes a band as wide as B's order.
    ///
    /// A sum of such products is the way to an operator that [`Sylvester`](crate::Sylvester) cannot take: for an
    /// n by n grid its LU factors need O(n³) memory, where a dense matrix needs n⁴.
    ///
    /// # Errors
    /// Unless B is square.
    pub fn kronecker(&self, right: &Self) -> Result<Self, LinalgError> {
        let n = check_square(right.dim())?;
        let (lower, upper) = (self.lower * n + right.lower, self.upper * n + right.upper);
        let entry = |i, j| self.get(i / n, j / n) * right.get(i % n, j % n);
        Ok(Self::from_fn(self.rows * n, self.columns * n, lower, upper, entry))
    }

    /// A + B.
    ///
    /// # Errors
    /// Unless the shapes agree.
    pub fn sum(&self, other: &Self) -> Result<Self, LinalgError> {
        let mut sum = self.clone();
        sum.add_scaled(S::one(), other)?;
        Ok(sum)
    }

    /// A ← A + `factor` B, in place unless the band has to grow.
    ///
    /// # Errors
    /// Unless the shapes agree.
    pub fn add_scaled(&mut self, factor: S, other: &Self) -> Result<(), LinalgError> {
        check_size("the number of rows of the second term", self.rows, other.rows)?;
        check_size("the number of columns of the second term", self.columns, other.columns)?;
        if other.lower > self.lower || other.upper > self.upper {
            let (lower, upper) = (self.lower.max(other.lower), self.upper.max(other.upper));
            *self = Self::from_fn(self.rows, self.columns, lower, upper, |i, j| self.get(i, j));
        }
        (0..self.rows).for_each(|i| self.add_to_row(i, factor, other, i));
        Ok(())
    }

    /// Writes the inner rows of a product of narrow bands, and returns them. Such rows are too short to loop over, so
    /// it goes down one pair of diagonals at a time.
    fn set_narrow_product(&mut self, left: &Self, right: &Self) -> Range<usize> {
        const BLOCK: usize = 128;
        let [width, left_width, right_width] = [&*self, left, right].map(|band| band.lower + band.upper + 1);
        let inner = left.lower..left.rows.min(left.columns.saturating_sub(left.upper));
        if right_width > 8 || width + 1 != left_width + right_width || inner.is_empty() {
            return 0..0;
        }
        let blocks = self.entries[inner.start * width..inner.end * width].chunks_mut(BLOCK * width);
        for (block, first) in blocks.zip(inner.clone().step_by(BLOCK)) {
            block.fill(S::zero());
            for (d, e) in (0..left_width).flat_map(|d| (0..right_width).map(move |e| (d, e))) {
                let factors = left.entries[first * left_width..].chunks_exact(left_width);
                let others =
                    right.entries[(first + d - left.lower) * right_width..].chunks_exact(right_width);
                for (row, (a, b)) in block.chunks_exact_mut(width).zip(factors.zip(others)) {
                    row[d + e] += a[d] * b[e];
                }
            }
        }
        inner
    }

    /// Adds `factor` times row `k` of `other` to row `i`, whose band must cover it.
    #[inline]
    fn add_to_row(&mut self, i: usize, factor: S, other: &Self, k: usize) {
        let skipped = other.row_span(k).start - self.row_span(i).start;
        subtract_multiple::<S, false>(&mut self.row_mut(i)[skipped..], -factor, other.row(k));
    }

    #[inline]
    fn offset(&self, i: usize, j: usize) -> usize {
        i * (self.lower + self.upper) + self.lower + j
    }

    #[inline]
    fn place(&self, i: usize, j: usize) -> Option<usize> {
        (i < self.rows && self.row_span(i).contains(&j)).then(|| self.offset(i, j))
    }

    #[inline]
    #[track_caller]
    fn places_of_row(&self, i: usize) -> Range<usize> {
        assert!(i < self.rows, "there is no row {i} in a matrix of {} rows", self.rows);
        let span = self.row_span(i);
        self.offset(i, span.start)..self.offset(i, span.end)
    }

    #[inline]
    #[track_caller]
    fn place_or_panic(&self, i: usize, j: usize) -> usize {
        let Self { rows, columns, lower, upper, .. } = self;
        let Some(place) = self.place(i, j) else {
            panic!("({i}, {j}) is outside the diagonals -{lower}..={upper} of a {rows} by {columns} matrix")
        };
        place
    }
}

/// Panics outside the band; [`BandMatrix::get`] does not.
impl<S: Scalar> Index<(usize, usize)> for BandMatrix<S> {
    type Output = S;

    #[inline]
    #[track_caller]
    fn index(&self, (i, j): (usize, usize)) -> &S {
        &self.entries[self.place_or_panic(i, j)]
    }
}

impl<S: Scalar> IndexMut<(usize, usize)> for BandMatrix<S> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut S {
        let place = self.place_or_panic(i, j);
        &mut self.entries[place]
    }
}
