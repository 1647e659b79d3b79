//! `num_complex::Complex` over any [`Real`]. Errors are a few units in the last place of the modulus.

use num_complex::Complex;
use num_traits::{One, Zero};

use crate::{Number, Real, Scalar};

fn times_i<T: Real>(z: Complex<T>) -> Complex<T> {
    Complex::new(-z.im, z.re)
}

/// ln(y + √(1 + y²)), without cancellation.
fn asinh<T: Real>(y: T) -> T {
    y.sign() * (y.abs() + y.abs() * (y.abs() / (T::one() + y.hypot(T::one())))).ln_1p()
}

impl<T: Real> Number for Complex<T> {
    type Real = T;

    #[inline(always)]
    fn from_real(x: T) -> Self {
        Self::new(x, T::zero())
    }
    #[inline(always)]
    fn scale(self, factor: T) -> Self {
        self * factor
    }
    #[inline]
    fn is_finite(self) -> bool {
        self.re.is_finite() && self.im.is_finite()
    }
    /// Smith's formula, which unlike the operator `/` does not square the modulus.
    fn recip(self) -> Self {
        if self.re.abs() >= self.im.abs() {
            let ratio = self.im / self.re;
            Self::new(T::one(), -ratio) / (self.re + self.im * ratio)
        } else {
            let ratio = self.re / self.im;
            Self::new(ratio, -T::one()) / (self.im + self.re * ratio)
        }
    }
    fn powf(self, y: Self) -> Self {
        match (self.is_zero(), y.is_zero()) {
            (_, true) => Self::one(),
            (true, _) if y.re > T::zero() => self,
            _ => (self.ln() * y).exp(),
        }
    }
    fn sqrt(self) -> Self {
        if self.is_zero() {
            return self;
        }
        let large = (Scalar::abs(self).ldexp(-1) + self.re.abs().ldexp(-1)).sqrt();
        let small = (self.im / large).ldexp(-1);
        if self.re >= T::zero() {
            Self::new(large, small)
        } else {
            Self::new(small.abs(), if self.im < T::zero() { -large } else { large })
        }
    }
    fn exp(self) -> Self {
        let (sin, cos) = self.im.sin_cos();
        Self::new(cos, sin) * self.re.exp()
    }
    fn ln(self) -> Self {
        Self::new(Scalar::abs(self).ln(), self.im.atan2(self.re))
    }
    fn sin_cos(self) -> (Self, Self) {
        let ((sin, cos), sinh, cosh) = (self.re.sin_cos(), self.im.sinh(), self.im.cosh());
        (Self::new(sin * cosh, cos * sinh), Self::new(cos * cosh, -sin * sinh))
    }
    fn tan(self) -> Self {
        -times_i(times_i(self).tanh())
    }
    fn sinh(self) -> Self {
        -times_i(times_i(self).sin())
    }
    fn cosh(self) -> Self {
        times_i(self).cos()
    }
    fn tanh(self) -> Self {
        let (tanh, tan) = (self.re.tanh(), self.im.tan());
        Self::new(tanh, tan) * Self::new(T::one(), tanh * tan).recip()
    }
    // The inverse sine and cosine follow Kahan, "Branch cuts for complex elementary functions" (1987).
    fn asin(self) -> Self {
        let (minus, plus) = ((Self::one() - self).sqrt(), (Self::one() + self).sqrt());
        Self::new(self.re.atan2((minus * plus).re), asinh((Scalar::conj(minus) * plus).im))
    }
    fn acos(self) -> Self {
        let (minus, plus) = ((Self::one() - self).sqrt(), (Self::one() + self).sqrt());
        Self::new(minus.re.atan2(plus.re).ldexp(1), asinh((Scalar::conj(plus) * minus).im))
    }
    fn atan(self) -> Self {
        let (x, y, one) = (self.re, self.im, T::one());
        let angle = x.ldexp(1).atan2((one - y) * (one + y) - x.square());
        let growth = (y.abs().ldexp(2) / (x.square() + (one - y.abs()).square())).ln_1p();
        Self::new(angle.ldexp(-1), y.sign() * growth.ldexp(-2))
    }
}

impl<T: Real> Scalar for Complex<T> {
    const IS_COMPLEX: bool = true;

    #[inline(always)]
    fn from_parts(re: T, im: T) -> Self {
        Self::new(re, im)
    }
    #[inline(always)]
    fn re(self) -> T {
        self.re
    }
    #[inline(always)]
    fn im(self) -> T {
        self.im
    }
    #[inline(always)]
    fn conj(self) -> Self {
        Self::new(self.re, -self.im)
    }
    #[inline]
    fn abs(self) -> T {
        self.re.hypot(self.im)
    }
    #[inline(always)]
    fn abs_squared(self) -> T {
        self.re.square() + self.im.square()
    }
    #[inline(always)]
    fn abs_sum(self) -> T {
        self.re.abs() + self.im.abs()
    }
}
