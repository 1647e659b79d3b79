//! Gaussian elimination in band storage.
//!
//! Row exchanges widen U to lower + upper diagonals above the main one. With the diagonal that is exactly the
//! width of a stored row of A, so U overwrites A, each row shifted to start at its diagonal.

use polyspec_scalar::Scalar;

use crate::LinalgError;
use crate::error::all_finite;
use crate::kernel::{Divisor, divide, minus_product, position_of_largest, subtract_multiple, vectorized};

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) order: usize,
    pub(super) lower: usize,
    /// The length of a stored row.
    pub(super) width: usize,
}

/// What becomes of the row operations.
pub(super) enum Steps<'a, S> {
    /// Step k exchanges rows k and k + `exchanges[k]`, and has `lower` multipliers.
    Keep { exchanges: &'a mut [u32], multipliers: &'a mut [S] },
    /// They are applied to a right-hand side and forgotten.
    ApplyTo(&'a mut [S]),
}

impl<S: Scalar> Steps<'_, S> {
    fn as_f64(&mut self) -> Option<Steps<'_, f64>> {
        Some(match self {
            Self::Keep { exchanges, multipliers } => {
                Steps::Keep { exchanges, multipliers: S::as_f64_slice_mut(multipliers)? }
            }
            Self::ApplyTo(b) => Steps::ApplyTo(S::as_f64_slice_mut(b)?),
        })
    }

    #[inline(always)]
    fn exchange(&mut self, k: usize, distance: usize) {
        match self {
            Self::Keep { exchanges, .. } => exchanges[k] = distance as u32,
            Self::ApplyTo(b) => b.swap(k, k + distance),
        }
    }

    /// Row k + `distance` loses `multiplier` times row k.
    #[inline(always)]
    fn subtract<const FUSED: bool>(&mut self, lower: usize, k: usize, distance: usize, multiplier: S) {
        match self {
            Self::Keep { multipliers, .. } => multipliers[k * lower + distance - 1] = multiplier,
            Self::ApplyTo(b) => {
                b[k + distance] = minus_product::<S, FUSED>(b[k + distance], multiplier, b[k])
            }
        }
    }
}

/// Overwrites the rows of A with those of U.
pub(super) fn eliminate<S: Scalar>(
    shape: Shape,
    rows: &mut [S],
    mut steps: Steps<S>,
) -> Result<(), LinalgError> {
    match (S::as_f64_slice_mut(rows), steps.as_f64()) {
        (Some(rows), Some(steps)) => eliminate_f64(shape, rows, steps),
        _ => eliminate_shifting::<S, false>(shape, rows, steps),
    }
}

fn eliminate_f64(shape: Shape, rows: &mut [f64], steps: Steps<f64>) -> Result<(), LinalgError> {
    match shape.width {
        ..=8 => in_window::<8>(shape, rows, steps),
        9..=16 => in_window::<16>(shape, rows, steps),
        17..=32 => in_window::<32>(shape, rows, steps),
        _ => vectorized!(eliminate_shifting(shape, rows, steps)),
    }
}

/// Apart, so that a narrow band does not touch the stack that a wide one needs.
#[inline(never)]
fn in_window<const WIDTH: usize>(
    shape: Shape,
    rows: &mut [f64],
    steps: Steps<f64>,
) -> Result<(), LinalgError> {
    vectorized!(eliminate_in_window::<WIDTH>(shape, rows, steps))
}

/// A row in the window of [`eliminate_in_window`], on cache lines of its own.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct WindowRow<S, const WIDTH: usize>([S; WIDTH]);

/// For narrow bands. The rows in play live in a small window with column j in lane j mod `WIDTH`, so that an
/// update is a few whole vectors. Shifted rows would make each load straddle two recent stores, and stall.
#[inline(always)]
fn eliminate_in_window<S: Scalar, const FUSED: bool, const WIDTH: usize>(
    shape: Shape,
    rows: &mut [S],
    mut steps: Steps<S>,
) -> Result<(), LinalgError> {
    let Shape { order, lower, width } = shape;
    let all_but_one =
        |hole| WindowRow(std::array::from_fn(|lane| if lane == hole { S::zero() } else { S::one() }));
    let masks: [WindowRow<S, WIDTH>; WIDTH] = std::array::from_fn(all_but_one);
    let mut window = [WindowRow([S::zero(); WIDTH]); WIDTH];
    for i in 0..lower {
        window[i].load(shape, rows, i)?;
    }
    for k in 0..order {
        let (lane, below) = (k % WIDTH, lower.min(order - 1 - k));
        if below == lower {
            window[lower].load(shape, rows, k + lower)?;
        }
        let (distance, _) = position_of_largest(window[..=below].iter().map(|row| row.0[lane].abs_sum()));
        let (pivot, pivot_row) = (window[distance].0[lane], window[distance].0);
        check_pivot(k, pivot)?;
        steps.exchange(k, distance);
        for (j, entry) in rows[k * width..][..width].iter_mut().enumerate() {
            *entry = window[distance].0[(k + j) % WIDTH];
        }
        window[distance] = window[0];
        let mask = masks[lane].0;
        for i in 1..=below {
            let (multiplier, mut row) = (window[i].0[lane] / pivot, window[i].0);
            steps.subtract::<FUSED>(lower, k, i, multiplier);
            for j in 0..WIDTH {
                row[j] = minus_product::<S, FUSED>(row[j], multiplier, pivot_row[j]) * mask[j];
            }
            window[i - 1].0 = row;
        }
    }
    Ok(())
}

impl<S: Scalar, const WIDTH: usize> WindowRow<S, WIDTH> {
    #[inline(always)]
    fn load(&mut self, Shape { lower, width, .. }: Shape, rows: &[S], i: usize) -> Result<(), LinalgError> {
        self.0 = [S::zero(); WIDTH];
        let mut finite = true;
        for (j, &entry) in rows[i * width..][..width].iter().enumerate() {
            self.0[(i + j + WIDTH - lower) % WIDTH] = entry;
            finite &= entry.is_finite();
        }
        if finite { Ok(()) } else { Err(LinalgError::NotFinite { what: "the matrix" }) }
    }
}

/// Each step shifts the rows that it updates by one place, so that all of them start at the next column.
#[inline(always)]
fn eliminate_shifting<S: Scalar, const FUSED: bool>(
    Shape { order, lower, width }: Shape,
    rows: &mut [S],
    mut steps: Steps<S>,
) -> Result<(), LinalgError> {
    if !all_finite(&*rows) {
        return Err(LinalgError::NotFinite { what: "the matrix" });
    }
    for (i, row) in rows.chunks_exact_mut(width).take(lower).enumerate() {
        row.rotate_left(lower - i);
    }
    for k in 0..order {
        let active = &mut rows[k * width..order.min(k + lower + 1) * width];
        let (distance, _) = position_of_largest(active.iter().step_by(width).map(|entry| entry.abs_sum()));
        let (pivot_row, below) = active.split_at_mut(width);
        if distance > 0 {
            pivot_row.swap_with_slice(&mut below[(distance - 1) * width..][..width]);
        }
        check_pivot(k, pivot_row[0])?;
        steps.exchange(k, distance);
        let pivot = Divisor::new(pivot_row[0]);
        // Without exchanges the fill stays zero.
        let reach = pivot_row.iter().rposition(|entry| !entry.is_zero()).unwrap_or(0);
        for (i, row) in below.chunks_exact_mut(width).enumerate() {
            let multiplier = pivot.quotient(row[0]);
            steps.subtract::<FUSED>(lower, k, i + 1, multiplier);
            row.copy_within(1.., 0);
            row[width - 1] = S::zero();
            subtract_multiple::<S, FUSED>(row, multiplier, &pivot_row[1..=reach]);
        }
    }
    Ok(())
}

#[inline(always)]
fn check_pivot<S: Scalar>(column: usize, pivot: S) -> Result<(), LinalgError> {
    if pivot.is_zero() {
        Err(LinalgError::Singular { column })
    } else if pivot.is_finite() {
        Ok(())
    } else {
        Err(LinalgError::OutOfRange { what: "a pivot" })
    }
}

/// One step of solving Ux = b: a row of U and the entries of b, both from the diagonal on.
#[inline(always)]
pub(super) fn back_substitute<S: Scalar>(row: &[S], b: &mut [S]) {
    // The newest unknown comes last, so that the rest of the sum need not wait for it.
    let rest = row[1..].iter().zip(&b[1..]).rfold(b[0], |rest, (&u, &x)| rest - u * x);
    b[0] = divide(rest, row[0]);
}

/// Solves Uᵀx = b.
pub(super) fn forward_substitute_transposed<S: Scalar>(width: usize, upper: &[S], b: &mut [S]) {
    for (i, row) in upper.chunks_exact(width).enumerate() {
        let x = divide(b[i], row[0]);
        b[i] = x;
        subtract_multiple::<S, false>(&mut b[i + 1..], x, &row[1..]);
    }
}
