//! The functions of one argument that an expression can apply.

use polyspec_scalar::{Dual, Number, Real, special};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Exp,
    Ln,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Asin,
    Acos,
    Atan,
    Abs,
    Sign,
    Erf,
    Gamma,
}

impl Function {
    /// The function, if it is one that every [`Number`] has.
    fn analytic<N: Number>(self, x: N) -> Option<N> {
        Some(match self {
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Sqrt => x.sqrt(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sech | Self::Abs | Self::Sign | Self::Erf | Self::Gamma => return None,
        })
    }

    pub(crate) fn value<T: Real>(self, x: T) -> T {
        match self {
            Self::Sech => x.cosh().recip(),
            Self::Abs => x.abs(),
            Self::Sign => x.sign(),
            Self::Erf => special::erf(x),
            Self::Gamma => special::gamma(x),
            _ => self.analytic(x).unwrap_or_else(T::nan),
        }
    }

    pub(crate) fn with_slope<T: Real>(self, x: T) -> Dual<T> {
        self.analytic(Dual::variable(x)).unwrap_or_else(|| {
            let value = self.value(x);
            let slope = match self {
                Self::Sech => -value * x.tanh(),
                Self::Abs => x.sign(),
                Self::Erf => (-x.square()).exp().ldexp(1) / T::pi().sqrt(),
                Self::Gamma => value * special::digamma(x),
                _ => T::zero(),
            };
            Dual::new(value, slope)
        })
    }
}
