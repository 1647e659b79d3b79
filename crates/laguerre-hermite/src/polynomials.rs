//! The two families, scaled as in table 18.3.1 of the DLMF.

use std::marker::PhantomData;

use polyspec_polys::{Domain, Family, PolyError, Recurrence};
use polyspec_scalar::{Real, special};

/// The Laguerre polynomials Lₖ^(α), orthogonal on [0, ∞) under x^α e⁻ˣ. The default is α = 0.
///
/// (k + 1) Lₖ₊₁ = (2k + α + 1 - x) Lₖ - (k + α) Lₖ₋₁. [`gauss`](polyspec_quad::gauss) gives up to 16,384 nodes in
/// O(n²); in `f64` the weights of those beyond about x = 745 are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Laguerre<T> {
    alpha: T,
}

impl<T: Real> Laguerre<T> {
    /// The family for the weight x^α e⁻ˣ.
    ///
    /// # Errors
    /// Unless α is finite and above -1.
    pub fn new(alpha: T) -> Result<Self, PolyError> {
        if !(alpha > -T::one() && alpha.is_finite()) {
            let requirement = "it must be finite and above -1";
            return Err(PolyError::Parameter { name: "α", value: alpha.to_f64(), requirement });
        }
        Ok(Self { alpha })
    }

    /// The exponent α of the weight.
    pub fn alpha(&self) -> T {
        self.alpha
    }
}

impl<T: Real> Family for Laguerre<T> {
    type Real = T;

    fn support(&self) -> Domain<T> {
        Domain::HalfLine(T::zero())
    }

    fn recurrence(&self, k: usize) -> Recurrence<T> {
        let (next, shifted) = (T::from_usize(k + 1), T::from_usize(k) + self.alpha);
        Recurrence { a: -next.recip(), b: (shifted + next) / next, c: shifted / next }
    }

    fn weight(&self, x: T) -> T {
        // Either factor may leave the range where their product does not.
        if x.is_zero() { x.powf(self.alpha) } else { (self.alpha * x.ln() - x).exp() }
    }

    fn mass(&self) -> Option<T> {
        Some(special::gamma(self.alpha + T::one()))
    }

    fn integral_relation(&self, k: usize) -> Option<[T; 3]> {
        Some([-T::one(), if k == 0 { T::zero() } else { T::one() }, T::zero()])
    }
}

/// The Hermite polynomials Hₖ, orthogonal on the whole line under exp(-x²).
///
/// Hₖ₊₁ = 2x Hₖ - 2k Hₖ₋₁. Their norms leave the range of `f64` from degree 151 on, where
/// [`Functions::hermite`](crate::Functions::hermite) still serves. [`gauss`](polyspec_quad::gauss) gives up to 16,384
/// nodes in O(n²); in `f64` the weights of those beyond about ±27 are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hermite<T>(PhantomData<T>);

impl<T: Real> Hermite<T> {
    /// The family.
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

impl<T: Real> Family for Hermite<T> {
    type Real = T;

    fn support(&self) -> Domain<T> {
        Domain::Line
    }

    fn recurrence(&self, k: usize) -> Recurrence<T> {
        Recurrence { a: T::from_int(2), b: T::zero(), c: T::from_usize(2 * k) }
    }

    fn weight(&self, x: T) -> T {
        (-x * x).exp()
    }

    fn mass(&self) -> Option<T> {
        Some(T::pi().sqrt())
    }

    fn integral_relation(&self, k: usize) -> Option<[T; 3]> {
        Some([T::from_usize(2 * k + 2).recip(), T::zero(), T::zero()])
    }
}
