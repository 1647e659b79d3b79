//! Gaussian elimination on a row-major matrix.
//!
//! The columns are halved recursively, which leaves most of the work to matrix products. A narrow range of
//! columns is done in panels of four, each followed by one pass over the rows.

use std::ops::Range;

use ndarray::linalg::general_mat_mul;
use ndarray::{ArrayView2, ArrayViewMut2, Axis, ShapeBuilder, s};
use polyspec_scalar::{Real, Scalar};

use crate::LinalgError;
use crate::kernel::{
    Divisor, LANES, is_f64, minus_product, position_of_largest, subtract_multiple, vectorized,
};

/// Columns eliminated in one pass over the rows.
const PANEL: usize = 4;
/// Up to this many columns the packing inside a matrix product costs more than it saves.
const UNBLOCKED_COLUMNS: usize = 128;
/// The same for the rows of a triangular solve.
const UNBLOCKED_ROWS: usize = 16;

/// A square matrix on its way to L and U.
#[derive(Clone, Debug)]
pub(super) struct Factors<S> {
    /// Rows of `stride` entries, padded with zeros.
    pub(super) entries: Vec<S>,
    pub(super) stride: usize,
    /// Step k exchanges rows k and `exchanges[k]`.
    pub(super) exchanges: Vec<usize>,
}

impl<S: Scalar> Factors<S> {
    pub(super) fn zeros(order: usize) -> Self {
        let stride = if is_f64::<S>() { order.next_multiple_of(LANES) } else { order }.max(1);
        Self { entries: vec![S::zero(); order * stride], stride, exchanges: vec![0; order] }
    }

    #[inline(always)]
    pub(super) fn row(&self, i: usize) -> &[S] {
        &self.entries[i * self.stride..][..self.exchanges.len()]
    }

    pub(super) fn factor(&mut self) -> Result<(), LinalgError> {
        #[cfg(feature = "lapack")]
        if self.exchanges.len() > UNBLOCKED_COLUMNS
            && let Some((factors, exchanges)) = crate::lapack::lu(&self.square())
        {
            self.square().assign(&factors);
            self.exchanges = exchanges;
            return Ok(());
        }
        self.eliminate(0..self.exchanges.len())
    }

    fn square(&mut self) -> ArrayViewMut2<'_, S> {
        let order = self.exchanges.len();
        ArrayViewMut2::from_shape((order, order).strides((self.stride, 1)), &mut self.entries)
            .expect("there is a row for each exchange")
    }

    /// Eliminates below the diagonal in these columns, and updates no others except by row exchanges.
    fn eliminate(&mut self, columns: Range<usize>) -> Result<(), LinalgError> {
        // Wide types are bound by arithmetic and not by memory.
        if columns.len() <= UNBLOCKED_COLUMNS || S::Real::BITS > f64::MANTISSA_DIGITS {
            return match S::as_f64_slice_mut(&mut self.entries) {
                Some(entries) => in_panels_f64(entries, self.stride, &mut self.exchanges, columns),
                None => in_panels::<S, false>(&mut self.entries, self.stride, &mut self.exchanges, columns),
            };
        }
        let half = (columns.len() / 2).next_multiple_of(LANES);
        self.eliminate(columns.start..columns.start + half)?;
        let mut whole = self.square();
        let (left, right) = whole.slice_mut(s![columns.start.., columns.clone()]).split_at(Axis(1), half);
        forward_substitute(left.view(), right);
        self.eliminate(columns.start + half..columns.end)
    }
}

/// Applies to `right` the row operations of the tall unit lower triangle `lower`.
fn forward_substitute<S: Scalar>(lower: ArrayView2<S>, mut right: ArrayViewMut2<S>) {
    let steps = lower.ncols();
    if lower.nrows() > steps {
        let (mut top, mut bottom) = right.split_at(Axis(0), steps);
        forward_substitute(lower.slice(s![..steps, ..]), top.view_mut());
        general_mat_mul(-S::one(), &lower.slice(s![steps.., ..]), &top, S::one(), &mut bottom);
    } else if steps > UNBLOCKED_ROWS {
        let half = steps / 2;
        forward_substitute(lower.slice(s![.., ..half]), right.view_mut());
        forward_substitute(lower.slice(s![half.., half..]), right.slice_mut(s![half.., ..]));
    } else {
        for i in 1..steps {
            let (above, mut rest) = right.view_mut().split_at(Axis(0), i);
            (0..i).for_each(|k| rest.row_mut(0).scaled_add(-lower[(i, k)], &above.row(k)));
        }
    }
}

fn in_panels_f64(
    entries: &mut [f64],
    stride: usize,
    exchanges: &mut [usize],
    columns: Range<usize>,
) -> Result<(), LinalgError> {
    vectorized!(in_panels(entries, stride, exchanges, columns))
}

#[inline(always)]
fn in_panels<S: Scalar, const FUSED: bool>(
    entries: &mut [S],
    stride: usize,
    exchanges: &mut [usize],
    columns: Range<usize>,
) -> Result<(), LinalgError> {
    let end = if is_f64::<S>() { columns.end.next_multiple_of(LANES) } else { columns.end };
    for first in columns.clone().step_by(PANEL) {
        let next = (first + PANEL).min(columns.end);
        for k in first..next {
            let active = &mut entries[k * stride..];
            let (distance, _) =
                position_of_largest(active[k..].iter().step_by(stride).map(|entry| entry.abs_sum()));
            exchanges[k] = k + distance;
            let (pivot_row, below) = active.split_at_mut(stride);
            if distance > 0 {
                pivot_row.swap_with_slice(&mut below[(distance - 1) * stride..][..stride]);
            }
            if pivot_row[k].is_zero() {
                return Err(LinalgError::Singular { column: k });
            }
            // Constant lengths let the compiler unroll.
            match next - k {
                1 => eliminate_column::<S, FUSED, 1>(pivot_row, below, k),
                2 => eliminate_column::<S, FUSED, 2>(pivot_row, below, k),
                3 => eliminate_column::<S, FUSED, 3>(pivot_row, below, k),
                _ => eliminate_column::<S, FUSED, PANEL>(pivot_row, below, k),
            }
        }
        if next < columns.end {
            update_beside_panel::<S, FUSED>(&mut entries[first * stride..], stride, first, end);
        }
    }
    Ok(())
}

/// Forms the multipliers of column `k`, and updates the `WIDTH` - 1 columns after it.
#[inline(always)]
fn eliminate_column<S: Scalar, const FUSED: bool, const WIDTH: usize>(
    pivot_row: &[S],
    below: &mut [S],
    k: usize,
) {
    let top: [S; WIDTH] = std::array::from_fn(|j| pivot_row[k + j]);
    let pivot = Divisor::new(top[0]);
    for row in below.chunks_exact_mut(pivot_row.len()) {
        let row = &mut row[k..k + WIDTH];
        let multiplier = pivot.quotient(row[0]);
        row[0] = multiplier;
        subtract_multiple::<S, FUSED>(&mut row[1..], multiplier, &top[1..]);
    }
}

/// Applies the panel that starts at column `first` to the columns from its right up to `end`.
#[inline(always)]
fn update_beside_panel<S: Scalar, const FUSED: bool>(
    rows: &mut [S],
    stride: usize,
    first: usize,
    end: usize,
) {
    let next = first + PANEL;
    for i in 1..PANEL {
        let (above, row) = rows.split_at_mut(i * stride);
        for k in 0..i {
            let multiplier = row[first + k];
            subtract_multiple::<S, FUSED>(&mut row[next..end], multiplier, &above[k * stride + next..]);
        }
    }
    let (top, below) = rows.split_at_mut(PANEL * stride);
    let top: [&[S]; PANEL] = std::array::from_fn(|k| &top[k * stride..][next..end]);
    for row in below.chunks_exact_mut(stride) {
        let multipliers: [S; PANEL] = std::array::from_fn(|k| row[first + k]);
        let row = &mut row[next..end];
        if is_f64::<S>() {
            // The padding makes the length a whole number of half registers.
            let half = row.len() % LANES;
            if half > 0 {
                subtract_combination::<S, FUSED, PANEL>(row, 0, multipliers, top);
            }
            for start in (half..row.len()).step_by(LANES) {
                subtract_combination::<S, FUSED, LANES>(row, start, multipliers, top);
                // Or the compiler vectorizes this loop as well, with slow gathers.
                std::hint::black_box(());
            }
        } else {
            (0..PANEL).for_each(|k| subtract_multiple::<S, FUSED>(row, multipliers[k], top[k]));
        }
    }
}

#[inline(always)]
fn subtract_combination<S: Scalar, const FUSED: bool, const WIDTH: usize>(
    row: &mut [S],
    start: usize,
    multipliers: [S; PANEL],
    top: [&[S]; PANEL],
) {
    let target = &mut row[start..start + WIDTH];
    let mut values: [S; WIDTH] = std::array::from_fn(|lane| target[lane]);
    for k in 0..PANEL {
        let source = &top[k][start..start + WIDTH];
        for lane in 0..WIDTH {
            values[lane] = minus_product::<S, FUSED>(values[lane], multipliers[k], source[lane]);
        }
    }
    target.copy_from_slice(&values);
}
