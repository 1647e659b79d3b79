//! The gamma and error functions, by Stirling's series and by series of positive terms.

use std::sync::OnceLock;

use super::{CAPACITY, Guarded};

impl Guarded {
    /// Stirling's series is used from here on: term k is about (k/(πex))^2k, so bits/8 terms suffice.
    fn stirling_from(&self) -> f64 {
        f64::from(self.bits() / 4)
    }

    /// B_2k / 2k for k = 1, 2, ..., from the tangent numbers (Brent and Harvey, 2011), whose recurrence has
    /// no cancellation.
    fn bernoulli_ratios(&self) -> &'static [Self] {
        static BY_LENGTH: [OnceLock<Vec<Guarded>>; CAPACITY + 1] = [const { OnceLock::new() }; CAPACITY + 1];
        BY_LENGTH[self.len].get_or_init(|| {
            let count = self.bits() as usize / 8 + 2;
            let mut tangents = vec![self.constant(1.0); count];
            for k in 1..count {
                tangents[k] = tangents[k - 1] * k as f64;
            }
            for k in 1..count {
                for j in k..count {
                    tangents[j] = tangents[j - 1] * (j - k) as f64 + tangents[j] * (j - k + 2) as f64;
                }
            }
            let ratio = |(tangent, k): (Self, i32)| {
                let power = self.constant(1.0).ldexp(2 * k);
                tangent / (power * (power - 1.0)) * if k % 2 == 1 { 1.0 } else { -1.0 }
            };
            tangents.into_iter().zip(1..).map(ratio).collect()
        })
    }

    /// Σ B_2k / (2k divisor(k) x^(2k-2)).
    fn bernoulli_series(self, divisor: impl Fn(f64) -> f64) -> Self {
        let step = (self * self).recip();
        let terms = self.bernoulli_ratios().iter().enumerate().rev();
        terms.fold(self.constant(0.0), |sum, (i, &ratio)| sum * step + ratio / divisor(i as f64 + 1.0))
    }

    /// sin πx and cos πx, with exact zeros of the sine.
    fn sin_cos_pi(self) -> (Self, Self) {
        let nearest = (self + 0.5).floor();
        let (sin, cos) = ((self - nearest) * self.pi()).sin_cos();
        if nearest.ldexp(-1).is_whole() { (sin, cos) } else { (-sin, -cos) }
    }

    /// ln |Γ(x)| to a small absolute error, and whether Γ(x) is negative.
    fn ln_gamma_with_sign(self) -> (Self, bool) {
        if self.abs() == f64::INFINITY {
            return (self.abs(), false);
        }
        if self <= 0.0 {
            let sin = self.sin_cos_pi().0;
            return ((self.pi() / sin.abs()).ln() - (-self + 1.0).ln_gamma_with_sign().0, sin < 0.0);
        }
        let (mut x, mut product) = (self, self.constant(1.0));
        while x < self.stirling_from() {
            (x, product) = (x + 1.0, product * x);
        }
        let leading = (x - 0.5) * x.ln() - x + (self.pi().ldexp(1).sqrt() / product).ln();
        (leading + x.bernoulli_series(|k| 2.0 * k - 1.0) / x, false)
    }

    /// Repeats `function` with more limbs when its result is small by cancellation.
    fn near_zeros(self, function: impl Fn(Self) -> Self) -> Self {
        let value = function(self);
        if value.abs() < 1e-6 { function(self.with_spare_bits(self.bits())) } else { value }
    }

    fn is_pole(self) -> bool {
        self <= 0.0 && self.is_whole()
    }

    pub(crate) fn ln_gamma(self) -> Self {
        if self == 1.0 || self == 2.0 {
            self.constant(0.0)
        } else {
            self.near_zeros(|x| x.ln_gamma_with_sign().0)
        }
    }

    pub(crate) fn gamma(self) -> Self {
        if self.is_pole() {
            return self.constant(if self == 0.0 { f64::INFINITY } else { f64::NAN });
        }
        let (log, negative) = self.ln_gamma_with_sign();
        if negative { -log.exp() } else { log.exp() }
    }

    /// ln |B(a, b)| and whether B(a, b) is negative.
    pub(crate) fn ln_beta_with_sign(self, b: Self) -> (Self, bool) {
        let spare = self.exponent().max(b.exponent());
        let (a, b) = (self.with_spare_bits(spare), b.with_spare_bits(spare));
        let [first, second, both] = [a, b, a + b].map(Self::ln_gamma_with_sign);
        (first.0 + second.0 - both.0, first.1 ^ second.1 ^ both.1)
    }

    pub(crate) fn digamma(self) -> Self {
        if self.is_pole() { self.constant(f64::NAN) } else { self.near_zeros(Self::digamma_off_poles) }
    }

    fn digamma_off_poles(self) -> Self {
        if self < 0.0 {
            let (sin, cos) = self.sin_cos_pi();
            return (-self + 1.0).digamma_off_poles() - self.pi() * cos / sin;
        }
        let (mut x, mut sum) = (self, self.constant(0.0));
        while x < self.stirling_from() {
            (x, sum) = (x + 1.0, sum + x.recip());
        }
        x.ln() - x.recip().ldexp(-1) - x.bernoulli_series(|_| 1.0) / (x * x) - sum
    }

    /// Whether the least term of erfc's asymptotic series, about exp(-x²), is negligible.
    fn is_far_in_the_tail(self) -> bool {
        self * self > 0.7 * f64::from(self.bits()) + 4.0
    }

    fn gaussian(self) -> Self {
        (-self * self).exp() / self.pi().sqrt()
    }

    pub(crate) fn erf(self) -> Self {
        if self.is_far_in_the_tail() {
            return self.constant(1.0).with_sign_of(self);
        }
        let step = (self * self).ldexp(1);
        (self.gaussian() * Self::series(self, |term, k| term * step / (2.0 * k + 1.0))).ldexp(1)
    }

    pub(crate) fn erfc(self) -> Self {
        if self > 0.0 && self.is_far_in_the_tail() {
            let step = -(self * self).ldexp(1).recip();
            return self.gaussian() * Self::series(self.recip(), |term, k| term * step * (2.0 * k - 1.0));
        }
        let cancelled_bits = if self > 0.0 { 1.45 * self.to_f64().powi(2) } else { 0.0 };
        -self.with_spare_bits(cancelled_bits as i32).erf() + 1.0
    }
}
