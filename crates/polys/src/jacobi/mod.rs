//! Jacobi polynomials, with Legendre's, Gegenbauer's and Chebyshev's as other scalings of them.

mod mass;
mod value;

use polyspec_scalar::Real;

use crate::{Domain, Family, Interval, PolyError, Recurrence};

pub use value::jacobi_polynomial;

/// The four kinds of Chebyshev polynomial, with t = cos θ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ChebyshevKind {
    /// Tₙ = cos nθ; α = β = -1/2.
    First,
    /// Uₙ = sin (n+1)θ / sin θ; α = β = 1/2.
    Second,
    /// Vₙ = cos (n+½)θ / cos ½θ; α = -1/2, β = 1/2.
    Third,
    /// Wₙ = sin (n+½)θ / sin ½θ; α = 1/2, β = -1/2.
    Fourth,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Scaling {
    Standard,
    Gegenbauer,
    Chebyshev(ChebyshevKind),
}

/// Polynomials orthogonal on [a, b] under the weight (b - x)^α (x - a)^β.
///
/// Each constructor gives the scaling of DLMF §18.3 on [-1, 1]; [`on`](Self::on) moves it to another interval.
///
/// ```
/// use polyspec_polys::{Interval, Jacobi, Series};
///
/// let shifted = Jacobi::legendre().on(Interval::unit());
/// let p2 = Series::new(shifted, vec![0.0, 0.0, 1.0])?; // 6x² - 6x + 1
/// assert_eq!(p2.eval(0.5), -0.5);
/// # Ok::<(), polyspec_polys::PolyError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Jacobi<T> {
    alpha: T,
    beta: T,
    interval: Interval<T>,
    scaling: Scaling,
}

impl<T: Real> Jacobi<T> {
    /// Pₙ^(α,β), with Pₙ(1) = (α+1)ₙ/n!. They are orthogonal if α, β > -1, and a basis more widely.
    ///
    /// # Errors
    /// If a parameter is not finite, or α + β is one of -2, -3, …. Some Pₙ then falls short of degree n and
    /// they are no basis, though [`jacobi_polynomial`] still evaluates them.
    pub fn new(alpha: T, beta: T) -> Result<Self, PolyError> {
        for (name, value) in [("α", alpha), ("β", beta)] {
            if !value.is_finite() {
                return Err(PolyError::Parameter {
                    name,
                    value: value.to_f64(),
                    requirement: "it must be finite",
                });
            }
        }
        let excess = (alpha + T::one()) + (beta + T::one());
        if excess <= T::zero() && excess == excess.floor() {
            let requirement = "at -2, -3, … the Jacobi polynomials are no basis";
            return Err(PolyError::Parameter {
                name: "α + β", value: (alpha + beta).to_f64(), requirement
            });
        }
        Ok(Self::scaled(alpha, beta, Scaling::Standard))
    }

    /// Legendre's Pₙ: α = β = 0.
    pub fn legendre() -> Self {
        Self::scaled(T::zero(), T::zero(), Scaling::Standard)
    }

    /// Gegenbauer's Cₙ^(λ), with Cₙ(1) = (2λ)ₙ/n!: α = β = λ - 1/2.
    ///
    /// # Errors
    /// Unless λ > -1/2 and λ ≠ 0.
    pub fn gegenbauer(lambda: T) -> Result<Self, PolyError> {
        let half = T::from_f64(0.5);
        let alpha = lambda - half;
        if !(alpha > -T::one() && alpha != -half && alpha.is_finite()) {
            let requirement = "it must be finite, above -1/2 and not 0 (where Chebyshev's take over)";
            return Err(PolyError::Parameter { name: "λ", value: lambda.to_f64(), requirement });
        }
        Ok(Self::scaled(alpha, alpha, Scaling::Gegenbauer))
    }

    /// Chebyshev's Tₙ, of the first kind.
    pub fn chebyshev() -> Self {
        Self::chebyshev_of_kind(ChebyshevKind::First)
    }

    /// Chebyshev polynomials of any kind.
    pub fn chebyshev_of_kind(kind: ChebyshevKind) -> Self {
        let (alpha, beta) = match kind {
            ChebyshevKind::First => (-0.5, -0.5),
            ChebyshevKind::Second => (0.5, 0.5),
            ChebyshevKind::Third => (-0.5, 0.5),
            ChebyshevKind::Fourth => (0.5, -0.5),
        };
        Self::scaled(T::from_f64(alpha), T::from_f64(beta), Scaling::Chebyshev(kind))
    }

    fn scaled(alpha: T, beta: T, scaling: Scaling) -> Self {
        Self { alpha, beta, interval: Interval::reference(), scaling }
    }

    /// The same polynomials, shifted and stretched to an interval.
    #[must_use]
    pub fn on(self, interval: Interval<T>) -> Self {
        Self { interval, ..self }
    }

    /// α, the exponent at the upper end.
    pub fn alpha(&self) -> T {
        self.alpha
    }

    /// β, the exponent at the lower end.
    pub fn beta(&self) -> T {
        self.beta
    }

    /// [a, b].
    pub fn interval(&self) -> Interval<T> {
        self.interval
    }

    /// Whether α, β > -1, so that the weight has a finite integral.
    pub fn is_orthogonal(&self) -> bool {
        self.alpha > -T::one() && self.beta > -T::one()
    }
}

/// DLMF 18.9.2. The first step stands apart because the general formula is 0/0 there for α + β = 0 or -1.
fn standard_step<T: Real>(alpha: T, beta: T, k: usize) -> Recurrence<T> {
    let (one, half) = (T::one(), T::from_f64(0.5));
    // α + β + 2, formed so as to keep its digits when both are near -1.
    let excess = (alpha + one) + (beta + one);
    if k == 0 {
        return Recurrence { a: excess * half, b: (alpha - beta) * half, c: T::zero() };
    }
    let n = T::from_usize(k);
    if alpha.is_zero() && beta.is_zero() {
        return Recurrence { a: (n + n + one) / (n + one), b: T::zero(), c: n / (n + one) };
    }
    let middle = T::from_usize(2 * k - 2) + excess;
    let (above, top) = (middle + one, middle + one + one);
    let common = ((n + one) * (n - one + excess) * middle).recip();
    Recurrence {
        a: above * top * middle * common * half,
        b: (alpha - beta) * (alpha + beta) * above * common * half,
        c: (n + alpha) * (n + beta) * top * common,
    }
}

impl<T: Real> Family for Jacobi<T> {
    type Real = T;

    fn support(&self) -> Domain<T> {
        self.interval.into()
    }

    #[inline]
    fn recurrence(&self, k: usize) -> Recurrence<T> {
        let (zero, one, two) = (T::zero(), T::one(), T::from_int(2));
        match self.scaling {
            Scaling::Standard => standard_step(self.alpha, self.beta, k),
            Scaling::Gegenbauer => {
                let (n, twice_lambda) = (T::from_usize(k), two * self.alpha + one);
                Recurrence {
                    a: (two * n + twice_lambda) / (n + one),
                    b: zero,
                    c: (n - one + twice_lambda) / (n + one),
                }
            }
            Scaling::Chebyshev(_) if k > 0 => Recurrence { a: two, b: zero, c: one },
            Scaling::Chebyshev(ChebyshevKind::First) => Recurrence { a: one, b: zero, c: zero },
            Scaling::Chebyshev(_) => Recurrence { a: two, b: self.alpha - self.beta, c: zero },
        }
    }

    fn weight(&self, x: T) -> T {
        (self.interval.upper() - x).powf(self.alpha) * (x - self.interval.lower()).powf(self.beta)
    }

    fn mass(&self) -> Option<T> {
        self.is_orthogonal().then(|| mass::mass(self.alpha, self.beta, self.interval.length()))
    }

    fn integral_relation(&self, k: usize) -> Option<[T; 3]> {
        let Recurrence { a, c, .. } = self.recurrence(k);
        let (n, two) = (T::from_usize(k), T::from_int(2));
        let sum = self.alpha + self.beta;
        let p = (a * (n + T::one())).recip();
        // The terms that would multiply φ′₀ = 0 are left out.
        let q = if k < 1 {
            T::zero()
        } else {
            two * (self.alpha - self.beta) / ((two * n + sum) * (two * n + sum + two))
        };
        let r = if k < 2 { T::zero() } else { -c / (a * (n + sum)) };
        Some([p, q, r])
    }
}
