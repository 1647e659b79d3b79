//! Transformations of a bidiagonal decomposition that never subtract.

use ndarray::ArrayRef2;
use polyspec_scalar::Real;

use super::strict::Strict;

/// A decomposition B being worked on. It can be transposed without moving it.
pub(super) struct Factors<W> {
    order: usize,
    entries: Vec<Strict<W>>,
    strides: (usize, usize),
}

impl<W: Real> Factors<W> {
    pub(super) fn new<T: Real>(b: &ArrayRef2<T>) -> Self {
        let order = b.nrows();
        // A row length that is a multiple of a large power of two would put a whole column in one cache set.
        let stride = order | 1;
        let mut entries = vec![Strict::default(); order * stride];
        b.indexed_iter().for_each(|((i, j), &entry)| entries[i * stride + j] = Strict::from(entry));
        Self { order, entries, strides: (stride, 1) }
    }

    /// For each row of a similar tridiagonal matrix: the pivot, and the multipliers below and beside it.
    pub(super) fn into_tridiagonal(mut self) -> Vec<[W; 3]> {
        for _ in 0..2 {
            for j in 0..self.order {
                // In this order each factor commutes to the far left, from where a similarity takes it to the right.
                for i in (j + 2..self.order).rev() {
                    let x = std::mem::take(self.at(i, j));
                    self.absorb(i, x, Strict::one());
                }
            }
            self.transpose();
        }
        self.central_band()
    }

    /// The same for an upper bidiagonal matrix with the same singular values.
    pub(super) fn into_bidiagonal(mut self) -> Vec<[W; 3]> {
        for j in 0..self.order {
            for first in [j + 1, j + 2] {
                // A rotation removes the leftmost factor, and leaves one on the other side of the diagonal.
                for i in (first..self.order).rev() {
                    let x = std::mem::take(self.at(i, j));
                    let secant = Strict(x.0.hypot(W::one()));
                    self.transpose();
                    self.absorb(i, x / secant, secant);
                    self.transpose();
                }
                self.transpose();
            }
        }
        self.central_band()
    }

    /// The decomposition of the product with L'D'U', row by row.
    pub(super) fn times(mut self, mut right: Self) -> Vec<Strict<W>> {
        let n = self.order;
        self.absorb_lower(&mut right);
        for i in 0..n {
            *self.at(i, i) = *self.at(i, i) * *right.at(i, i);
            for row in 0..i {
                *self.at(row, i) = *self.at(row, i) * (*right.at(i, i) / *right.at(i - 1, i - 1));
            }
        }
        // That leaves LDU U', and (UU')ᵀ is a product of lower factors again.
        (0..n).for_each(|i| *right.at(i, i) = Strict::one());
        self.transpose();
        right.transpose();
        right.absorb_lower(&mut self);
        let entry = |(i, j)| if j > i { *right.at(j, i) } else { *self.at(j, i) };
        (0..n).flat_map(|i| (0..n).map(move |j| (i, j))).map(entry).collect()
    }

    /// Moves the lower factors of `other` to the right of this matrix.
    fn absorb_lower(&mut self, other: &mut Self) {
        for j in 0..self.order {
            (j + 1..self.order)
                .rev()
                .for_each(|i| self.absorb(i, std::mem::take(other.at(i, j)), Strict::one()));
        }
    }

    /// Multiplies from the right by the identity with the block [y 0; x 1/y] at rows i - 1 and i, in O(n).
    /// If x is zero y must be 1.
    fn absorb(&mut self, i: usize, mut x: Strict<W>, mut y: Strict<W>) {
        if x.is_zero() {
            return;
        }
        let has_next = i + 1 < self.order;
        // The block passes the upper factors, which it only rescales.
        for row in 0..i {
            if has_next {
                *self.at(row, i + 1) = *self.at(row, i + 1) * y;
            }
            let z = y + x * *self.at(row, i);
            *self.at(row, i) = *self.at(row, i) / (y * z);
            *self.at(row, i - 1) = *self.at(row, i - 1) * z;
            y = z;
        }
        if has_next {
            *self.at(i, i + 1) = *self.at(i, i + 1) * y;
        }
        // It passes D and becomes Eᵢ(x).
        x = x * (*self.at(i, i) / *self.at(i - 1, i - 1));
        *self.at(i, i) = *self.at(i, i) / y;
        // Eₖ(a) Eₖ₊₁(b) Eₖ(x) = Eₖ₊₁(bx/s) Eₖ(s) Eₖ₊₁(ab/s) with s = a + x sinks it through the lower factors.
        for k in i..self.order {
            let a = *self.at(k, i - 1);
            let sum = a + x;
            *self.at(k, i - 1) = sum;
            if k + 1 == self.order {
                break;
            }
            let share = *self.at(k + 1, i) / sum;
            *self.at(k + 1, i) = a * share;
            x = x * share;
            if x.is_zero() {
                break;
            }
        }
    }

    fn central_band(mut self) -> Vec<[W; 3]> {
        let order = self.order;
        let row = |i: usize| match i + 1 < order {
            true => [self.at(i, i).0, self.at(i + 1, i).0, self.at(i, i + 1).0],
            false => [self.at(i, i).0, W::zero(), W::zero()],
        };
        (0..order).map(row).collect()
    }

    fn transpose(&mut self) {
        self.strides = (self.strides.1, self.strides.0);
    }

    #[inline(always)]
    fn at(&mut self, i: usize, j: usize) -> &mut Strict<W> {
        &mut self.entries[i * self.strides.0 + j * self.strides.1]
    }
}
