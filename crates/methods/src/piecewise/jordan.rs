//! Gauss-Jordan elimination on the columns of one piece, the hottest loop of the adaptive solvers.
//!
//! Whole columns keep the vector units busy, and leave no back substitution to do.

use polyspec_scalar::{Real, Scalar};

use super::kernel::{LANES, subtract_multiple};

/// Zeros that start on a cache line, so that no vector of [`LANES`] straddles two.
pub(super) struct Aligned<S> {
    entries: Vec<S>,
    start: usize,
}

impl<S: Scalar> Aligned<S> {
    pub(super) fn zeros(len: usize) -> Self {
        let entries = vec![S::zero(); len + LANES];
        Self { start: entries.as_ptr().align_offset(64).min(LANES), entries }
    }
}

impl<S> std::ops::Deref for Aligned<S> {
    type Target = [S];
    #[inline(always)]
    fn deref(&self) -> &[S] {
        &self.entries[self.start..self.entries.len() - LANES + self.start]
    }
}

impl<S> std::ops::DerefMut for Aligned<S> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [S] {
        let end = self.entries.len() - LANES + self.start;
        &mut self.entries[self.start..end]
    }
}

/// The row of the largest entry among those whose key is not zero. A key is all ones above the number of its row.
#[inline(always)]
fn pivot_row<S: Scalar>(column: &[S], keys: &[u64]) -> usize {
    const ROW: u64 = (1 << 20) - 1;
    if const { S::Real::BITS > 128 } {
        let candidates =
            column.iter().zip(keys).filter(|pair| *pair.1 != 0).map(|(entry, key)| (entry.abs_sum(), key));
        return candidates
            .reduce(|best, next| if next.0 > best.0 { next } else { best })
            .map_or(0, |best| best.1 & ROW) as usize;
    }
    // Sizes order as their bits do, and a maximum of integers needs no branch.
    let mut best = [0; LANES];
    for (entries, keys) in column.as_chunks::<LANES>().0.iter().zip(keys.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            best[lane] =
                best[lane].max((entries[lane].abs_sum().to_f64().to_bits() | 1 << 63 | ROW) & keys[lane]);
        }
        std::hint::black_box(());
    }
    (best.into_iter().fold(0, u64::max) & ROW) as usize
}

/// Subtracts from `N` chunks of each column, from chunk `first` on, its entry in `row` times the multipliers.
#[inline(always)]
fn update<S: Scalar, const N: usize>(columns: &mut [S], multipliers: &[S], first: usize, row: usize) {
    let Some(&held) = multipliers.as_chunks::<LANES>().0[first..].first_chunk::<N>() else { return };
    // With i times the multipliers at hand, a complex product is two real ones on the same lanes.
    let mut turned = held;
    if S::IS_COMPLEX {
        turned
            .as_flattened_mut()
            .iter_mut()
            .for_each(|entry| *entry = S::from_parts(-entry.im(), entry.re()));
        // Else the compiler folds the sign back in, at the price of a shuffle.
        turned = std::hint::black_box(turned);
    }
    for column in columns.chunks_exact_mut(multipliers.len()) {
        let factor = column[row];
        if multipliers.len() > 4 * LANES && factor.is_zero() {
            continue;
        }
        let Some(target) = column.as_chunks_mut::<LANES>().0[first..].first_chunk_mut::<N>() else { return };
        for chunk in 0..N {
            let mut new = target[chunk];
            for lane in 0..LANES {
                new[lane] -= held[chunk][lane].scale(factor.re());
                if S::IS_COMPLEX {
                    new[lane] -= turned[chunk][lane].scale(factor.im());
                }
            }
            target[chunk] = new;
        }
        // Without this the compiler vectorizes across columns, with gathers.
        std::hint::black_box(());
    }
}

/// Eliminates the first `count` columns, of the height of `keys`, which is scratch space.
///
/// It leaves the multipliers in those columns, the inverse pivots in `scales`, and in `rows` the pivot rows and then
/// the others. Returns whether a pivot was zero.
#[inline(always)]
pub(super) fn eliminate<S: Scalar>(
    columns: &mut [S],
    count: usize,
    rows: &mut [u32],
    scales: &mut [S],
    keys: &mut [u64],
) -> bool {
    let (height, mut is_singular) = (keys.len(), false);
    keys.iter_mut()
        .enumerate()
        .for_each(|(row, key)| *key = if row < rows.len() { !0 << 20 | row as u64 } else { 0 });
    for step in 0..count {
        let (column, later) = columns[step * height..].split_at_mut(height);
        let row = pivot_row(column, keys);
        let vanishes = column[row].abs_sum() < S::Real::min_positive();
        let inverse = if vanishes { S::from_real(S::Real::epsilon()) } else { column[row] }.recip();
        (rows[step], scales[step], is_singular) = (row as u32, inverse, is_singular | vanishes);
        // Whole vectors are stored, since a load that spans a narrower store has to wait for it.
        for (entries, keys) in
            column.as_chunks_mut::<LANES>().0.iter_mut().zip(keys.as_chunks_mut::<LANES>().0)
        {
            let (mut new, mut new_keys) = (*entries, *keys);
            for lane in 0..LANES {
                let is_pivot = new_keys[lane] == !0 << 20 | row as u64;
                let multiplier = new[lane] * inverse;
                new[lane] = if is_pivot { S::zero() } else { multiplier };
                new_keys[lane] = if is_pivot { 0 } else { new_keys[lane] };
            }
            (*entries, *keys) = (new, new_keys);
            std::hint::black_box(());
        }
        if const { S::Real::BITS > 53 } {
            later.chunks_exact_mut(height).for_each(|target| subtract_multiple(target, target[row], column));
            continue;
        }
        let mut first = 0;
        while first < height / LANES {
            let chunks = match height / LANES - first {
                1 => 1,
                2 | 4 => 2,
                _ => 3,
            };
            match chunks {
                1 => update::<S, 1>(later, column, first, row),
                2 => update::<S, 2>(later, column, first, row),
                _ => update::<S, 3>(later, column, first, row),
            }
            first += chunks;
        }
    }
    let others = keys.iter().zip(0..).filter(|pair| *pair.0 != 0);
    rows[count..].iter_mut().zip(others).for_each(|(slot, (_, row))| *slot = row);
    is_singular
}

#[cfg(test)]
mod tests {
    use polyspec_scalar::Complex;

    use super::*;
    use crate::piecewise::kernel::vectorized;

    /// The solution of a random system whose exact solution is 1, 2, 3 and so on.
    #[inline(always)]
    fn solved<S: Scalar<Real = f64>>(order: usize) -> Vec<S> {
        let (mut rng, height) = (fastrand::Rng::with_seed(7), order.next_multiple_of(LANES));
        let mut columns = Aligned::<S>::zeros(height * (order + 1));
        for (i, j) in (0..order).flat_map(|j| (0..order).map(move |i| (i, j))) {
            let entry = S::from_parts(rng.f64() - 0.5, rng.f64() - 0.5);
            columns[j * height + i] = entry;
            columns[order * height + i] += entry.scale(j as f64 + 1.0);
        }
        let (mut rows, mut scales) = (vec![0; order], vec![S::zero(); order]);
        assert!(!eliminate(&mut columns, order, &mut rows, &mut scales, &mut vec![0; height]));
        rows.iter().zip(scales).map(|(&row, scale)| columns[order * height + row as usize] * scale).collect()
    }

    fn check<S: Scalar<Real = f64>>() {
        for order in [1, 8, 13, 18, 32, 45] {
            let portable = solved::<S>(order);
            assert!(portable.iter().zip(1..).all(|(&x, k)| (x - S::from_int(k)).abs() < 1e-10));
            assert_eq!(
                portable,
                vectorized::<f64, _>(
                    #[inline(always)]
                    || solved::<S>(order)
                )
            );
        }
    }

    #[test]
    fn the_portable_path_solves_and_agrees_with_the_vector_units() {
        check::<f64>();
        check::<Complex<f64>>();
    }
}
