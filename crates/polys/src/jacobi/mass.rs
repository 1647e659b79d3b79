//! The integral of the Jacobi weight.

use polyspec_scalar::special::{gamma, ln_beta};
use polyspec_scalar::{F256, Real};

/// Up to this α + β, rounding α + 1 and β + 1 moves the result by a few units in the last place at most.
const DIRECT_UP_TO: i64 = 8;

/// L^(α+β+1) B(α+1, β+1), for α, β > -1. Neither factor need be in range.
pub(super) fn mass<T: Real>(alpha: T, beta: T, length: T) -> T {
    if alpha.is_zero() && beta.is_zero() {
        length
    } else if alpha + beta <= T::from_int(DIRECT_UP_TO) {
        let (a, b) = (alpha + T::one(), beta + T::one());
        length.powf(alpha + b) * (gamma(a) * gamma(b) / gamma(a + b))
    } else if T::BITS < F256::BITS {
        // The two logarithms may be large and cancel, which the guard digits absorb.
        in_guard_digits(alpha.convert(), beta.convert(), length.convert()).convert()
    } else {
        by_logarithms(alpha, beta, length)
    }
}

#[inline(never)]
fn in_guard_digits(alpha: F256, beta: F256, length: F256) -> F256 {
    by_logarithms(alpha, beta, length)
}

fn by_logarithms<T: Real>(alpha: T, beta: T, length: T) -> T {
    ((alpha + beta + T::one()) * length.ln() + ln_beta(alpha + T::one(), beta + T::one())).exp()
}
