//! The inner loops, compiled for the SIMD units found at run time.

use polyspec_scalar::{Real, Scalar};

/// Columns are padded to a multiple of this, so that no loop has a remainder.
pub(super) const LANES: usize = 8;

/// Runs `work`, which must be `#[inline(always)]`, with SIMD if the type is made of `f64`s.
#[inline(always)]
pub(super) fn vectorized<T: Real, R>(work: impl FnOnce() -> R) -> R {
    if const { T::BITS < 128 } { pulp::Arch::new().dispatch(work) } else { work() }
}

/// `sums[i] = Σ_l weights[l] columns[l][i]`, for columns as long as `sums`, a multiple of [`LANES`].
pub(crate) fn combine<T: Real, S: Scalar<Real = T>>(sums: &mut [S], columns: &[T], weights: &[S]) {
    if const { T::BITS >= 128 } {
        let height = sums.len();
        for (i, sum) in sums.iter_mut().enumerate() {
            let terms = weights.iter().enumerate().map(|(l, weight)| (weight, columns[l * height + i]));
            let re = T::sum_of_products(terms.clone().map(|(weight, entry)| (weight.re(), entry)));
            let im =
                S::IS_COMPLEX.then(|| T::sum_of_products(terms.map(|(weight, entry)| (weight.im(), entry))));
            *sum = S::from_parts(re, im.unwrap_or_default());
        }
        return;
    }
    vectorized::<T, _>(
        #[inline(always)]
        || {
            let (sums, columns) = (sums.as_chunks_mut::<LANES>().0, columns.as_chunks::<LANES>().0);
            let height = sums.len();
            for (chunk, sum) in sums.iter_mut().enumerate() {
                let mut total = [S::zero(); LANES];
                // The small terms come first, which keeps their digits.
                for (l, weight) in weights.iter().enumerate().rev() {
                    let column = &columns[l * height + chunk];
                    for lane in 0..LANES {
                        total[lane] += weight.scale(column[lane]);
                    }
                }
                *sum = total;
            }
        },
    );
}

/// `sum += Σ weights[i] vectors[i]`, for vectors of any length.
pub(crate) fn add_blend<T: Real>(
    sum: &mut [T],
    weights: impl Iterator<Item = T>,
    vectors: impl IntoIterator<Item = impl AsRef<[T]>>,
) {
    vectorized::<T, _>(
        #[inline(always)]
        || {
            for (weight, vector) in weights.zip(vectors).filter(|pair| !pair.0.is_zero()) {
                sum.iter_mut().zip(vector.as_ref()).for_each(|(sum, &value)| *sum += weight * value);
            }
        },
    );
}

/// `target -= factor * column`, for slices padded to a multiple of [`LANES`].
#[inline(always)]
pub(super) fn subtract_multiple<S: Scalar>(target: &mut [S], factor: S, column: &[S]) {
    if const { size_of::<S::Real>() > 8 } && factor.is_zero() {
        return;
    }
    for (target, column) in target.as_chunks_mut::<LANES>().0.iter_mut().zip(column.as_chunks::<LANES>().0) {
        let (old, column) = (*target, *column);
        let mut new = old;
        for lane in 0..LANES {
            new[lane] = old[lane] - factor * column[lane];
        }
        // Without this the compiler vectorizes across chunks, with gathers, and short columns never use it.
        std::hint::black_box(());
        *target = new;
    }
}

/// The largest |re| + |im|; NaN is passed over.
#[inline(always)]
pub(crate) fn largest<S: Scalar>(values: &[S]) -> S::Real {
    values
        .iter()
        .fold(S::Real::default(), |most, value| if value.abs_sum() > most { value.abs_sum() } else { most })
}

#[inline(always)]
pub(crate) fn all_finite<S: Scalar>(values: &[S]) -> bool {
    values.iter().fold(true, |finite, value| finite & value.is_finite())
}

/// The same number in another precision.
#[inline(always)]
pub(crate) fn converted<A: Scalar, B: Scalar>(z: A) -> B {
    B::from_parts(z.re().convert(), if A::IS_COMPLEX { z.im().convert() } else { B::Real::default() })
}

/// Σ conj(a[i]) b[i], in [`LANES`] independent sums.
#[inline(always)]
pub(crate) fn dot<S: Scalar>(a: &[S], b: &[S]) -> S {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [S::zero(); LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane].conj() * b[lane];
        }
    }
    a_rest.iter().zip(b_rest).map(|(a, &b)| a.conj() * b).chain(sums).sum()
}
