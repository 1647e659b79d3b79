use polyspec_scalar::Scalar;

use super::eliminate::{Shape, Steps, back_substitute, eliminate, forward_substitute_transposed};
use crate::error::{check_range, check_right_side, check_square};
use crate::kernel::{dot, subtract_multiple};
use crate::solve::{checked, checked_adjoint};
use crate::{BandMatrix, LinalgError, Solve};

/// The LU factors of a [`BandMatrix`], with partial pivoting.
///
/// With l diagonals below the main one and u above, factoring costs O(n l (l + u)), and the memory and each
/// solve n (2l + u + 1). The crate's first page has an example.
#[derive(Clone, Debug)]
pub struct BandLu<S: Scalar> {
    shape: Shape,
    upper: Vec<S>,
    multipliers: Vec<S>,
    exchanges: Vec<u32>,
    norm_one: S::Real,
}

impl<S: Scalar> BandMatrix<S> {
    /// The LU factors.
    ///
    /// # Errors
    /// If the matrix is not square, not finite or exactly singular.
    pub fn lu(&self) -> Result<BandLu<S>, LinalgError> {
        self.clone().into_lu()
    }

    /// As [`BandMatrix::lu`], with U in the memory of the matrix.
    ///
    /// # Errors
    /// As [`BandMatrix::lu`].
    pub fn into_lu(self) -> Result<BandLu<S>, LinalgError> {
        let (shape, norm_one) = (self.shape()?, self.norm_one());
        let mut upper = self.entries;
        let mut multipliers = vec![S::zero(); shape.order * shape.lower];
        let mut exchanges = vec![0; shape.order];
        eliminate(
            shape,
            &mut upper,
            Steps::Keep { exchanges: &mut exchanges, multipliers: &mut multipliers },
        )?;
        Ok(BandLu { shape, upper, multipliers, exchanges, norm_one })
    }

    /// Overwrites b with the solution of Ax = b, using the matrix as workspace and no other memory.
    ///
    /// This is the fastest way to solve one system. It pivots as [`BandMatrix::lu`] does, and leaves the
    /// matrix zero, ready to be filled for the next system.
    ///
    /// # Errors
    /// As [`BandMatrix::lu`] and [`Solve::solve_in_place`]; b is then spoilt.
    pub fn solve_once(&mut self, b: &mut [S]) -> Result<(), LinalgError> {
        let shape = self.shape()?;
        check_right_side(shape.order, b)?;
        eliminate(shape, &mut self.entries, Steps::ApplyTo(b))
            .inspect_err(|_| self.entries.fill(S::zero()))?;
        for (i, row) in self.entries.chunks_exact_mut(shape.width).enumerate().rev() {
            back_substitute(row, &mut b[i..]);
            row.fill(S::zero());
        }
        check_range("the solution", &*b)
    }

    fn shape(&self) -> Result<Shape, LinalgError> {
        Ok(Shape {
            order: check_square(self.dim())?,
            lower: self.lower(),
            width: self.lower() + self.upper() + 1,
        })
    }
}

impl<S: Scalar> BandLu<S> {
    fn multipliers(&self, step: usize) -> &[S] {
        &self.multipliers[step * self.shape.lower..][..self.shape.lower]
    }
}

impl<S: Scalar> Solve<S> for BandLu<S> {
    fn order(&self) -> usize {
        self.shape.order
    }

    fn norm_one(&self) -> S::Real {
        self.norm_one
    }

    fn solve_in_place(&self, b: &mut [S]) -> Result<(), LinalgError> {
        checked(self.order(), b, |b| {
            // The loads of spectral methods end in zeros, and rows that no entry has reached stay zero.
            let (mut end, reach) = (
                b.iter().rposition(|entry| !entry.is_zero()).map_or(0, |last| last + 1),
                self.shape.lower + 1,
            );
            for (k, &distance) in self.exchanges.iter().enumerate() {
                if k >= end {
                    break;
                }
                b.swap(k, k + distance as usize);
                let value = b[k];
                subtract_multiple::<S, false>(&mut b[k + 1..], value, self.multipliers(k));
                if !(value.is_zero() && b[k + distance as usize].is_zero()) {
                    end = end.max(k + reach);
                }
            }
            for (i, row) in self.upper.chunks_exact(self.shape.width).enumerate().take(end).rev() {
                back_substitute(row, &mut b[i..]);
            }
        })
    }

    fn solve_adjoint_in_place(&self, b: &mut [S]) -> Result<(), LinalgError> {
        checked_adjoint(self.order(), b, |b| {
            forward_substitute_transposed(self.shape.width, &self.upper, b);
            for (k, &distance) in self.exchanges.iter().enumerate().rev() {
                let known = dot(self.multipliers(k), &b[k + 1..]);
                b[k] -= known;
                b.swap(k, k + distance as usize);
            }
        })
    }
}
