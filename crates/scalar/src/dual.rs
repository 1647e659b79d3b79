//! Forward-mode differentiation.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_traits::{One, Zero};

use crate::Number;
use crate::wide::derived_operators;

/// a + bε with ε² = 0, so that f(a + ε) = f(a) + f'(a) ε to working precision.
///
/// An operation costs two to three of `N`. Nest it, as `Dual<Dual<N>>`, for second derivatives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dual<N> {
    value: N,
    derivative: N,
}

impl<N: Number> Dual<N> {
    /// `value` + `derivative` ε.
    #[inline]
    pub fn new(value: N, derivative: N) -> Self {
        Self { value, derivative }
    }

    /// The variable to differentiate by, at `value`.
    #[inline]
    pub fn variable(value: N) -> Self {
        Self::new(value, N::one())
    }

    /// A number that does not depend on the variable.
    #[inline]
    pub fn constant(value: N) -> Self {
        Self::new(value, N::zero())
    }

    /// The function's value.
    #[inline]
    pub fn value(self) -> N {
        self.value
    }

    /// Its derivative by the variable.
    #[inline]
    pub fn derivative(self) -> N {
        self.derivative
    }

    /// The chain rule: f(self), given the `value` and `slope` of f at `self.value()`.
    ///
    /// A constant stays constant even where the slope is infinite, as for √0.
    #[inline]
    pub fn chain(self, value: N, slope: N) -> Self {
        Self::new(value, if self.derivative.is_zero() { N::zero() } else { self.derivative * slope })
    }

    /// √(1 - x²) of the value.
    fn complement(self) -> N {
        ((N::one() - self.value) * (N::one() + self.value)).sqrt()
    }
}

impl<N: Number> Add for Dual<N> {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.derivative + other.derivative)
    }
}

impl<N: Number> Sub for Dual<N> {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.value - other.value, self.derivative - other.derivative)
    }
}

impl<N: Number> Mul for Dual<N> {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.value * other.value, self.derivative * other.value + self.value * other.derivative)
    }
}

impl<N: Number> Div for Dual<N> {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        let quotient = self.value / other.value;
        Self::new(quotient, (self.derivative - quotient * other.derivative) / other.value)
    }
}

impl<N: Number> Neg for Dual<N> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.value, -self.derivative)
    }
}

impl<N: Number> Zero for Dual<N> {
    fn zero() -> Self {
        Self::constant(N::zero())
    }
    fn is_zero(&self) -> bool {
        self.value.is_zero() && self.derivative.is_zero()
    }
}

impl<N: Number> One for Dual<N> {
    fn one() -> Self {
        Self::constant(N::one())
    }
}

derived_operators!([N: Number] Dual<N>);

impl<N: Number> Number for Dual<N> {
    type Real = N::Real;

    #[inline]
    fn from_real(x: N::Real) -> Self {
        Self::constant(N::from_real(x))
    }
    #[inline]
    fn scale(self, factor: N::Real) -> Self {
        Self::new(self.value.scale(factor), self.derivative.scale(factor))
    }
    fn is_finite(self) -> bool {
        self.value.is_finite() && self.derivative.is_finite()
    }
    fn powf(self, y: Self) -> Self {
        let power = self.value.powf(y.value);
        let slope = if y.value.is_zero() { N::zero() } else { y.value * self.value.powf(y.value - N::one()) };
        let by_base = self.chain(power, slope);
        if y.derivative.is_zero() || power.is_zero() {
            return by_base;
        }
        by_base + y.chain(N::zero(), power * self.value.ln())
    }
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, (root + root).recip())
    }
    fn exp(self) -> Self {
        let value = self.value.exp();
        self.chain(value, value)
    }
    fn ln(self) -> Self {
        self.chain(self.value.ln(), self.value.recip())
    }
    fn sin_cos(self) -> (Self, Self) {
        let (sin, cos) = self.value.sin_cos();
        (self.chain(sin, cos), self.chain(cos, -sin))
    }
    fn tan(self) -> Self {
        let value = self.value.tan();
        self.chain(value, N::one() + value.square())
    }
    fn sinh(self) -> Self {
        self.chain(self.value.sinh(), self.value.cosh())
    }
    fn cosh(self) -> Self {
        self.chain(self.value.cosh(), self.value.sinh())
    }
    fn tanh(self) -> Self {
        self.chain(self.value.tanh(), self.value.cosh().recip().square())
    }
    fn asin(self) -> Self {
        self.chain(self.value.asin(), self.complement().recip())
    }
    fn acos(self) -> Self {
        self.chain(self.value.acos(), -self.complement().recip())
    }
    fn atan(self) -> Self {
        self.chain(self.value.atan(), (N::one() + self.value.square()).recip())
    }
}
