//! The gamma, beta and error functions of real arguments.
//!
//! In wide types they are computed with 64 guard bits and rounded once, so they are within one unit in the
//! last place. A call costs from microseconds at 31 digits to a fraction of a millisecond at 300. In `f64`,
//! [`gamma`], [`erf`] and [`erfc`] are those of `libm`, within a few units; the rest take the guarded path.

use crate::Real;
use crate::guarded::Guarded;

fn native_or_guarded<T: Real>(x: T, native: fn(f64) -> f64, guarded: fn(Guarded) -> Guarded) -> T {
    if T::BITS == f64::MANTISSA_DIGITS {
        T::from_f64(native(x.to_f64()))
    } else {
        T::narrow(guarded(x.widen()))
    }
}

/// Γ(x) = ∫₀^∞ tˣ⁻¹ e⁻ᵗ dt, continued to negative x. It is ∞ at 0 and NaN at -1, -2, ...
pub fn gamma<T: Real>(x: T) -> T {
    native_or_guarded(x, libm::tgamma, Guarded::gamma)
}

/// ln |Γ(x)|, with relative accuracy near its zeros too. It is ∞ at 0, -1, -2, ...
pub fn ln_gamma<T: Real>(x: T) -> T {
    if x > T::zero() {
        native_or_guarded(x, libm::lgamma, Guarded::ln_gamma)
    } else {
        T::narrow(x.widen().ln_gamma())
    }
}

/// ψ(x) = Γ'(x)/Γ(x). It is NaN at 0, -1, -2, ...
pub fn digamma<T: Real>(x: T) -> T {
    T::narrow(x.widen().digamma())
}

/// B(a, b) = Γ(a) Γ(b) / Γ(a + b), finite even where the three factors overflow.
pub fn beta<T: Real>(a: T, b: T) -> T {
    let (log, negative) = a.widen().ln_beta_with_sign(b.widen());
    T::narrow(if negative { -log.exp() } else { log.exp() })
}

/// ln |B(a, b)|. Near its zeros the error is absolute, about 10⁻¹⁵ units in the last place of 1.
pub fn ln_beta<T: Real>(a: T, b: T) -> T {
    T::narrow(a.widen().ln_beta_with_sign(b.widen()).0)
}

/// erf x = (2/√π) ∫₀ˣ exp(-t²) dt.
pub fn erf<T: Real>(x: T) -> T {
    native_or_guarded(x, libm::erf, Guarded::erf)
}

/// 1 - erf x, with relative accuracy for large x.
pub fn erfc<T: Real>(x: T) -> T {
    native_or_guarded(x, libm::erfc, Guarded::erfc)
}
