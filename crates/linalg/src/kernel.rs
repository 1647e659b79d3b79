//! Inner loops and safe scalar steps.
//!
//! A hot loop is written once, generic over the scalar and over `FUSED`, and marked `inline(always)`.
//! [`vectorized!`] then compiles its `f64` instance for each instruction set and picks one at run time.

use polyspec_scalar::{Number, One, Real, Scalar, Zero};

/// Calls `kernel::<f64, FUSED>(arguments)` with the widest SIMD that the processor has.
macro_rules! vectorized {
    ($kernel:ident $(::<$size:ident>)? ($($argument:expr),* $(,)?)) => {
        match $crate::kernel::arch() {
            pulp::Arch::Scalar => $kernel::<f64, false $(, $size)?>($($argument),*),
            arch => arch.dispatch(
                #[inline(always)]
                || $kernel::<f64, { cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) } $(, $size)?>($($argument),*),
            ),
        }
    };
}
pub(crate) use vectorized;

pub(crate) fn arch() -> pulp::Arch {
    #[cfg(test)]
    if tests::PORTABLE.get() {
        return pulp::Arch::Scalar;
    }
    pulp::Arch::new()
}

/// Numbers in the widest vector register.
pub(crate) const LANES: usize = 8;

/// Whether arithmetic is so cheap that skipping a zero or avoiding a division does not pay.
#[inline(always)]
pub(crate) const fn is_f64<S: Scalar>() -> bool {
    !S::IS_COMPLEX && S::Real::BITS == f64::MANTISSA_DIGITS
}

/// c - ab, in one instruction if `FUSED` says that there is one.
#[inline(always)]
pub(crate) fn minus_product<S: Scalar, const FUSED: bool>(c: S, a: S, b: S) -> S {
    if FUSED && is_f64::<S>() {
        S::from_real(Real::from_f64((-a.re().to_f64()).mul_add(b.re().to_f64(), c.re().to_f64())))
    } else {
        c - a * b
    }
}

/// y ← y - ax over the shorter length.
#[inline(always)]
pub(crate) fn subtract_multiple<S: Scalar, const FUSED: bool>(y: &mut [S], a: S, x: &[S]) {
    if is_f64::<S>() || !a.is_zero() {
        y.iter_mut().zip(x).for_each(|(y, &x)| *y = minus_product::<S, FUSED>(*y, a, x));
    }
}

/// Σ xᵢyᵢ over the shorter length, without conjugation.
#[inline(always)]
pub(crate) fn dot<S: Scalar>(x: &[S], y: &[S]) -> S {
    const PARTS: usize = 4;
    let length = x.len().min(y.len());
    let ((x_parts, x_rest), (y_parts, y_rest)) =
        (x[..length].as_chunks::<PARTS>(), y[..length].as_chunks::<PARTS>());
    let mut sums = [S::zero(); PARTS];
    for (x, y) in x_parts.iter().zip(y_parts) {
        (0..PARTS).for_each(|part| sums[part] += x[part] * y[part]);
    }
    x_rest.iter().zip(y_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (&x, &y)| sum + x * y)
}

/// z 2ⁿ.
#[inline]
pub(crate) fn ldexp<S: Scalar>(z: S, n: i32) -> S {
    S::from_parts(z.re().ldexp(n), if S::IS_COMPLEX { z.im().ldexp(n) } else { Zero::zero() })
}

/// a/b. The textbook complex quotient forms |b|², which leaves the range long before a/b does.
#[inline(always)]
pub(crate) fn divide<S: Scalar>(a: S, b: S) -> S {
    if S::IS_COMPLEX {
        let shift = -b.abs_sum().exponent();
        ldexp(a, shift) / ldexp(b, shift)
    } else {
        a / b
    }
}

/// A pivot that many entries are divided by.
#[derive(Clone, Copy)]
pub(crate) struct Divisor<S> {
    value: S,
    reciprocal: Option<S>,
}

impl<S: Scalar> Divisor<S> {
    #[inline(always)]
    pub(crate) fn new(value: S) -> Self {
        let reciprocal = if is_f64::<S>() { None } else { Some(divide(S::one(), value)) };
        Self { value, reciprocal: reciprocal.filter(|reciprocal| reciprocal.is_finite()) }
    }

    /// Gives exactly 1 for the pivot itself, so that equal rows cancel and are found singular.
    #[inline(always)]
    pub(crate) fn quotient(self, entry: S) -> S {
        match self.reciprocal {
            Some(_) if entry == self.value => S::one(),
            Some(reciprocal) => entry * reciprocal,
            None => divide(entry, self.value),
        }
    }
}

/// z/|z|, and 1 for zero.
pub(crate) fn phase<S: Scalar>(z: S) -> S {
    let size = z.abs();
    if size.is_zero() { S::one() } else { S::from_parts(z.re() / size, z.im() / size) }
}

/// The position of the first of the largest sizes, and that size.
#[inline(always)]
pub(crate) fn position_of_largest<T: Real>(sizes: impl IntoIterator<Item = T>) -> (usize, T) {
    let keep_larger = |best: (usize, T), next: (usize, T)| if next.1 > best.1 { next } else { best };
    sizes.into_iter().enumerate().fold((0, T::zero()), keep_larger)
}

/// The largest |re| + |im|.
pub(crate) fn largest<'a, S: Scalar>(values: impl IntoIterator<Item = &'a S>) -> S::Real {
    position_of_largest(values.into_iter().map(|value| value.abs_sum())).1
}

/// The Euclidean norm, without overflow or underflow on the way.
pub(crate) fn norm<S: Scalar>(values: &[S]) -> S::Real {
    let squares: S::Real = values.iter().map(|value| value.abs_squared()).sum();
    if squares.is_finite() && squares * S::Real::epsilon() > S::Real::min_positive() {
        return squares.sqrt();
    }
    let shift = largest(values).exponent();
    values.iter().map(|&value| ldexp(value, -shift).abs_squared()).sum::<S::Real>().sqrt().ldexp(shift)
}

/// The product of `factors`, which leaves the range of the type only if the result does.
pub(crate) fn product<S: Scalar>(factors: impl IntoIterator<Item = S>) -> Option<S> {
    let (mut significand, mut exponent) = (S::one(), 0_i64);
    for factor in factors {
        let shift = factor.abs_sum().exponent();
        significand *= ldexp(factor, -shift);
        let carry = significand.abs_sum().exponent();
        significand = ldexp(significand, -carry);
        exponent += i64::from(shift) + i64::from(carry);
    }
    let result = ldexp(significand, i32::try_from(exponent).ok()?);
    let in_range = result.is_finite() && result.abs_sum() >= S::Real::min_positive();
    (in_range || significand.is_zero()).then_some(result)
}

/// The plane rotation [c s; -s̄ c] with a real cosine.
#[derive(Clone, Copy)]
pub(crate) struct Rotation<S: Scalar> {
    pub(crate) cosine: S::Real,
    pub(crate) sine: S,
}

impl<S: Scalar> Rotation<S> {
    /// The rotation that takes (a, b) to (r, 0), and r.
    pub(crate) fn annihilating(a: S, b: S) -> (Self, S) {
        if b.is_zero() {
            return (Self { cosine: One::one(), sine: S::zero() }, a);
        }
        let (radius, direction) = (norm(&[a, b]), phase(a));
        let sine = direction * S::from_parts(b.re() / radius, -b.im() / radius);
        (Self { cosine: a.abs() / radius, sine }, direction.scale(radius))
    }

    /// The rotation that, applied to pairs of columns, multiplies by the adjoint from the right.
    pub(crate) fn conj(self) -> Self {
        Self { sine: self.sine.conj(), ..self }
    }

    #[inline]
    pub(crate) fn apply<'a>(
        self,
        x: impl IntoIterator<Item = &'a mut S>,
        y: impl IntoIterator<Item = &'a mut S>,
    ) {
        for (x, y) in x.into_iter().zip(y) {
            (*x, *y) = (x.scale(self.cosine) + self.sine * *y, y.scale(self.cosine) - self.sine.conj() * *x);
        }
    }

    /// Rotates rows `first` < `second` of a row-major matrix.
    #[inline]
    pub(crate) fn apply_to_rows(self, matrix: &mut [S], width: usize, first: usize, second: usize) {
        let (above, below) = matrix.split_at_mut(second * width);
        self.apply(&mut above[first * width..][..width], &mut below[..width]);
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use crate::{BandMatrix, Lu, Solve};

    thread_local! {
        pub(super) static PORTABLE: Cell<bool> = const { Cell::new(false) };
    }

    #[test]
    fn the_portable_kernels_solve_systems_of_every_width() {
        PORTABLE.set(true);
        let mut rng = fastrand::Rng::with_seed(1);
        for (n, width) in [(7, 1), (40, 3), (60, 6), (90, 12), (120, 30)] {
            let mut matrix = BandMatrix::from_fn(n, n, width, width, |_, _| rng.f64() - 0.5);
            let b = matrix.apply(&vec![1.0; n]).unwrap();
            let dense = Lu::new(&matrix.to_dense()).unwrap().solve(&b).unwrap();
            let (banded, mut once) = (matrix.lu().unwrap().solve(&b).unwrap(), b);
            matrix.solve_once(&mut once).unwrap();
            assert!([dense, banded, once].concat().iter().all(|x| (x - 1.0).abs() < 1e-10), "order {n}");
        }
    }
}
