//! Examples for the problem types of [`polyspec_methods::multivariate`], in any number type.
//!
//! Each is posed on the unit square or cube, and comes with its exact solution.

use polyspec_methods::multivariate::{
    FractionalDiffusionProblem, MixedIntegralProblem, NonlocalHeatProblem, SchrodingerProblem,
};
use polyspec_polys::Interval;
use polyspec_scalar::special::gamma;
use polyspec_scalar::{Complex, Real};

/// The examples of Hosseini Shekarabi and Ezzati, CompAMa 6(2), 2018, as their tables were computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MixedIntegral {
    /// Example 1: u = 2x²eʸ. The paper prints twice the kernel and half the solution.
    Quadratic,
    /// Example 2: u = e³ʸ cos x. The paper prints the other sign before the integral.
    Cosine,
}

impl MixedIntegral {
    /// u([x, y]).
    pub fn exact<T: Real>(self, [x, y]: [T; 2]) -> T {
        match self {
            Self::Quadratic => (x * x * y.exp()).ldexp(1),
            Self::Cosine => (T::from_int(3) * y).exp() * x.cos(),
        }
    }

    /// The equation.
    pub fn problem<T: Real>(self) -> MixedIntegralProblem<T> {
        let (sides, three) = ([Interval::unit(); 2], T::from_int(3));
        match self {
            Self::Quadratic => MixedIntegralProblem::new(
                sides,
                |[_, y, _, t]: [T; 4]| (y * y * (-t).exp()).ldexp(-1),
                move |[x, y]| self.exact([x, y]) - x * x * x * y * y / three,
            ),
            Self::Cosine => MixedIntegralProblem::new(
                sides,
                move |[_, y, _, t]| (y * t.sin() * (-three * t).exp()).ldexp(-2),
                move |[x, y]| self.exact([x, y]) - ((T::one() - T::one().cos()) * y * x.sin()).ldexp(-2),
            ),
        }
    }
}

/// The examples of Al-Humedi and Al-Saadawi, Baghdad Sci. J. 17(4), 2020. Diffusion hardly acts in them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bioheat {
    /// Example 1: T = 37 + e⁻ᵗx²y³, with the orders 1.9999 and 1.6.
    Cooling,
    /// Example 2: T = 37 + t⁴(1 - x²y³), with the orders 1.6 and 1.9.
    Warming,
}

impl Bioheat {
    /// The orders of the derivatives in x and y.
    pub fn orders<T: Real>(self) -> [T; 2] {
        let parts = if self == Self::Cooling { [19_999, 16_000] } else { [16_000, 19_000] };
        parts.map(|part| T::from_ratio(part, 10_000))
    }

    /// The rate of perfusion over the heat capacity.
    pub fn decay<T: Real>() -> T {
        T::from_ratio(2000, 4_000_000)
    }

    fn diffusivity<T: Real>() -> T {
        T::from_ratio(1, 8_000_000)
    }

    /// The a and b in T = 37 + a + b x²y³, and their rates.
    fn factors<T: Real>(self, t: T) -> [T; 4] {
        let (decayed, cube) = ((-t).exp(), t * t * t);
        match self {
            Self::Cooling => [T::zero(), decayed, T::zero(), -decayed],
            Self::Warming => [cube * t, -cube * t, cube.ldexp(2), -cube.ldexp(2)],
        }
    }

    /// T([x, y, t]).
    pub fn exact<T: Real>(self, [x, y, t]: [T; 3]) -> T {
        let [a, b, ..] = self.factors(t);
        T::from_int(37) + a + b * x * x * y * y * y
    }

    /// The source at [x, y, t].
    pub fn source<T: Real>(self, [x, y, t]: [T; 3]) -> T {
        let caputo = |x: &T, power: i64, order: T| {
            let power = T::from_int(power);
            gamma(power + T::one()) / gamma(power + T::one() - order) * x.powf(power - order)
        };
        let ([_, b, a_rate, b_rate], [in_x, in_y]) = (self.factors(t), self.orders());
        let spread = b * (caputo(&x, 2, in_x) * y * y * y + x * x * caputo(&y, 3, in_y));
        a_rate + b_rate * x * x * y * y * y + Self::decay::<T>() * self.exact([x, y, t])
            - Self::diffusivity::<T>() * spread
    }

    /// The problem over a span of time, from the exact solution at its start. The paper's span is [0, 1].
    pub fn problem<T: Real>(self, span: Interval<T>) -> FractionalDiffusionProblem<T> {
        let initial = move |[x, y]: [T; 2]| self.exact([x, y, span.lower()]);
        FractionalDiffusionProblem::new(
            [Interval::unit(), Interval::unit(), span],
            self.orders(),
            Self::diffusivity(),
            initial,
        )
        .decay(Self::decay())
        .source(move |point| self.source(point))
        .gradient(move |[x, y, t]| {
            [y.ldexp(1), T::from_int(3) * x].map(|rest| self.factors(t)[1] * x * y * y * rest)
        })
    }
}

/// The examples of Barikbin (2020), whose solutions are products X(x) g(t).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NonlocalHeat {
    /// Example 1: v = e⁻ᵗ sin πx, with v(0) = v(1/2) - v(1) + χ. A sign in the paper's χ is corrected.
    TwoTimes,
    /// Example 2: v = e⁻ᵗ (sin πx + cos πx + 2x - 1), with v(0) = χ - 10 v(0.9).
    StrongCoupling,
    /// Example 3: v = eᵗ⁻¹ sin πx, with v(0) = v(1)/e.
    Growing,
}

impl NonlocalHeat {
    /// X(x).
    pub fn profile<T: Real>(self, x: T) -> T {
        let (sin, cos) = (T::pi() * x).sin_cos();
        if self == Self::StrongCoupling { sin + cos + x.ldexp(1) - T::one() } else { sin }
    }

    /// g(t).
    pub fn factor<T: Real>(self, t: T) -> T {
        if self == Self::Growing { (t - T::one()).exp() } else { (-t).exp() }
    }

    /// The problem.
    pub fn problem<T: Real>(self) -> NonlocalHeatProblem<T> {
        let one = T::one();
        let couplings = match self {
            Self::TwoTimes => vec![(one.ldexp(-1), one), (one, -one)],
            Self::StrongCoupling => vec![(T::from_ratio(9, 10), T::from_int(-10))],
            Self::Growing => vec![(one, (-one).exp())],
        };
        let offset = self.factor(T::zero())
            - couplings.iter().map(|&(time, weight)| weight * self.factor(time)).sum::<T>();
        let growth = if self == Self::Growing { one } else { -one };
        let source = move |[x, t]: [T; 2]| {
            let line = if self == Self::StrongCoupling { x.ldexp(1) - one } else { T::zero() };
            let profile = self.profile(x);
            (growth * profile + T::pi().square() * (profile - line)) * self.factor(t)
        };
        let problem =
            NonlocalHeatProblem::new([Interval::unit(); 2], move |x| offset * self.profile(x)).source(source);
        couplings.into_iter().fold(problem, |problem, (time, weight)| problem.coupling(time, move |_| weight))
    }
}

/// The examples on a rectangle of Bhrawy, Mallawi and Abdelkawy, Adv. Difference Equ., 2016.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schrodinger {
    /// Example 3: ψ = e^(-3it/2) cos(x + y).
    Cubic,
    /// Example 4: ψ = eⁱᵗx²y², in a potential that is singular on two sides.
    SingularPotential,
}

impl Schrodinger {
    /// ψ([x, y, t]).
    pub fn exact<T: Real>(self, [x, y, t]: [T; 3]) -> Complex<T> {
        let (phase, modulus) =
            if self == Self::Cubic { (T::from_f64(-1.5) * t, (x + y).cos()) } else { (t, (x * y).square()) };
        let (sin, cos) = phase.sin_cos();
        Complex::new(modulus * cos, modulus * sin)
    }

    /// The problem.
    pub fn problem<T: Real>(self) -> SchrodingerProblem<T> {
        let half = T::from_f64(0.5);
        let with = |dispersion| {
            SchrodingerProblem::new([Interval::unit(); 3], [dispersion; 2], move |point| self.exact(point))
        };
        match self {
            Self::Cubic => with(half)
                .nonlinearity(|[x, y]| x.sin() * y.sin())
                .potential(move |[x, y]| x.sin() * y.sin() * (x + y).cos().square() + half),
            Self::SingularPotential => {
                with(T::one()).potential(|[x, y]| (x.powi(-2) + y.powi(-2)).ldexp(1) - T::one())
            }
        }
    }
}
