//! The papers' examples of time-dependent equations on an interval, with their exact solutions.
//!
//! ```
//! use polyspec_methods::evolution::{Solution, SpaceTimeGalerkin};
//! use polyspec_problems::evolution::AdvectionDiffusion;
//!
//! let example = AdvectionDiffusion::Front.example();
//! let u: Solution<f64> = example.problem().solve_with(&SpaceTimeGalerkin::new(20))?;
//! assert!((u.eval(0.5, 1.0)? - example.exact::<f64>(0, 0.5, 1.0)).abs() < 1e-12);
//! # Ok::<(), polyspec_methods::SolveError>(())
//! ```

use std::fmt;
use std::sync::Arc;

use polyspec_methods::{EvolutionProblem, Expr, Model, ProblemError};
use polyspec_scalar::{Real, Scalar};

use crate::example::Wide;

const VALID: &str = "the tables are computed from every example";

/// A formula in x and t.
type Formula = dyn for<'m> Fn(Expr<'m>, Expr<'m>) -> Expr<'m> + Send + Sync;

/// A problem in one unknown, and its solution.
#[derive(Clone)]
pub struct EvolutionExample {
    problem: EvolutionProblem,
    solution: Arc<Formula>,
}

impl EvolutionExample {
    /// The equation `equation(x, t, u) = 0` from t = 0, with the solution's initial values and its derivatives of the
    /// `orders` at the lower and the upper end.
    fn new(
        [lower, upper, end]: [f64; 3],
        orders: [&[usize]; 2],
        solution: impl for<'m> Fn(Expr<'m>, Expr<'m>) -> Expr<'m> + Send + Sync + 'static,
        equation: impl for<'m> Fn(Expr<'m>, Expr<'m>, Expr<'m>) -> Expr<'m>,
    ) -> Result<Self, ProblemError> {
        let model = Model::new();
        let (x, t, u) =
            (model.variable("x").within(lower, upper), model.time("t").within(0, end), model.unknown("u"));
        model.equate(equation(x, t, u), 0);
        model.equate(u.at_time(0), solution(x, t).at_time(0));
        for (end, orders) in [lower, upper].into_iter().zip(orders) {
            orders.iter().for_each(|&order| model.equate((u - solution(x, t)).diff(order).at(end), 0));
        }
        Ok(Self { problem: EvolutionProblem::new(&model)?, solution: Arc::new(solution) })
    }

    /// The equation and its conditions.
    pub fn problem(&self) -> &EvolutionProblem {
        &self.problem
    }

    /// A derivative in space of the solution. It is computed in 1024 bits and rounded; a real `S` gets the real part.
    pub fn exact<S: Scalar>(&self, order: usize, x: S::Real, t: S::Real) -> S {
        let model = Model::new();
        let value = (self.solution)(model.variable("x"), model.constant(t)).diff(order).at(model.constant(x));
        let [re, im] = [value.re(), value.im()].map(|part| part.value().unwrap_or_else(Real::nan));
        S::from_parts(re, im)
    }
}

impl fmt::Debug for EvolutionExample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EvolutionExample").finish_non_exhaustive()
    }
}

const DIRICHLET: [&[usize]; 2] = [&[0], &[0]];

/// The examples uₜ + c u uₓ + uₓₓₓ = f of Bhrawy and Al-Shomrani (2012).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kdv {
    /// Example 5.1: u = sin²(πx) sin(12x + 12t) on [-1, 1], with c = 0.
    Linear,
    /// Example 5.2: a soliton of speed 0.14 on [30, 80], with c = 6.
    Soliton,
    /// Example 5.3: the sum of three solitons on [-90, 90], with c = 1. That sum only nearly solves the equation.
    ThreeSolitons,
}

impl Kdv {
    fn solution<'m>(self, x: Expr<'m>, t: Expr<'m>) -> Expr<'m> {
        let number = |text| x.model().decimal(text);
        let soliton =
            |(k, place): (Expr<'m>, i32)| 12 * k * k * (k * (x - 4 * k * k * t - place)).sech().pow(2);
        match self {
            Self::Linear => (x.model().pi() * x).sin().pow(2) * (12 * x + 12 * t).sin(),
            Self::Soliton => 0.07 * (number("0.14").sqrt() * (x - 0.14 * t) / 2 - 10).sech().pow(2),
            Self::ThreeSolitons => {
                soliton((number("0.3"), -60)) + soliton((number("0.25"), -44)) + soliton((number("0.2"), -26))
            }
        }
    }

    /// The problem from t = 0 to `end`.
    ///
    /// # Errors
    /// Unless `end` is positive and finite.
    pub fn example(self, end: f64) -> Result<EvolutionExample, ProblemError> {
        let (domain, flux) = match self {
            Self::Linear => ([-1.0, 1.0, end], 0),
            Self::Soliton => ([30.0, 80.0, end], 6),
            Self::ThreeSolitons => ([-90.0, 90.0, end], 1),
        };
        EvolutionExample::new(
            domain,
            [&[0], &[0, 1]],
            move |x, t| self.solution(x, t),
            |x, t, u| {
                let error = if self == Self::Linear { u - self.solution(x, t) } else { u };
                let linear = error.diff_time(1) + error.diff(3);
                if self == Self::Linear { linear } else { linear + flux * u * u.diff(1) }
            },
        )
    }
}

/// The examples on [0, 1] of Bhrawy, Mallawi and Abdelkawy, Adv. Difference Equ., 2016, with corrected frequencies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schrodinger {
    /// Example 1: ψ = e^(-3it/2) sin 2x, with the nonlinearity tan x.
    Sine,
    /// Example 2: ψ = e^(-2it) sech(x/2), with the nonlinearity ln x.
    Secant,
}

impl Schrodinger {
    /// The problem up to t = 1.
    pub fn example(self) -> EvolutionExample {
        let example = EvolutionExample::new(
            [0.0, 1.0, 1.0],
            DIRICHLET,
            move |x, t| match self {
                Self::Sine => (-1.5 * x.model().i() * t).exp() * (2 * x).sin(),
                Self::Secant => (-2 * x.model().i() * t).exp() * (x / 2).sech(),
            },
            |x, _, u| {
                let (gamma, delta) = match self {
                    Self::Sine => (x.tan(), (2 * (2 * x).sin() - (4 * x).sin() - 1) / 2),
                    Self::Secant => (x.ln(), (16 * x.ln() + 17 * x.cosh() + 13) / (8 * (x.cosh() + 1))),
                };
                x.model().i() * u.diff_time(1)
                    + u.diff(2) / 2
                    + (gamma * (u.re().pow(2) + u.im().pow(2)) - delta) * u
            },
        );
        example.expect(VALID)
    }
}

/// The examples uₜ + a uₓ - b uₓₓ = f on [-1, 1] in section 2.1 of Laouar's thesis (Mila, 2023/24).
///
/// The conditions are u ∓ εuₓ = 0. The stated solutions are those of ε = 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Robin {
    /// Example 2.2: u = e^(-π²t/4) cos(πx/2), with a = 0 and b = 1.
    Heat,
    /// Example 2.3: u = t² cos(πx/2), with a = 0.09 and b = 2.
    Advection,
    /// Example 2.4: u = x eᵗ cos(πx/2), with a = 0 and b = 1 - x².
    VaryingDiffusion,
    /// Example 2.5: u = e^(-π²t/4) (1 - x²) sin(πx/2), with a = 1 - x² and b = 2.
    VaryingAdvection,
}

impl Robin {
    fn solution<'m>(self, x: Expr<'m>, t: Expr<'m>) -> Expr<'m> {
        let quarter = x.model().pi() / 2;
        let (decay, cosine) = ((-quarter * quarter * t).exp(), (quarter * x).cos());
        match self {
            Self::Heat => decay * cosine,
            Self::Advection => t * t * cosine,
            Self::VaryingDiffusion => x * t.exp() * cosine,
            Self::VaryingAdvection => decay * (1 - x * x) * (quarter * x).sin(),
        }
    }

    fn operator<'m>(self, x: Expr<'m>, u: Expr<'m>) -> Expr<'m> {
        u.diff_time(1)
            + match self {
                Self::Heat => -u.diff(2),
                Self::Advection => 0.09 * u.diff(1) - 2 * u.diff(2),
                Self::VaryingDiffusion => (x * x - 1) * u.diff(2),
                Self::VaryingAdvection => (1 - x * x) * u.diff(1) - 2 * u.diff(2),
            }
    }

    /// The problem up to t = 1, with the source and the initial data each passed through `filter(x, data)`.
    ///
    /// # Errors
    /// If ε is not finite, or the filter's formula makes no sense.
    pub fn example(
        self,
        epsilon: f64,
        filter: impl for<'m> Fn(Expr<'m>, Expr<'m>) -> Expr<'m>,
    ) -> Result<EvolutionExample, ProblemError> {
        let model = Model::new();
        let (x, t, u) = (model.variable("x").within(-1, 1), model.time("t").within(0, 1), model.unknown("u"));
        model.equate(self.operator(x, u), filter(x, self.operator(x, self.solution(x, t))));
        model.equate(u.at_time(0), filter(x, self.solution(x, t).at_time(0)));
        model.equate((u - epsilon * u.diff(1)).at(-1), 0);
        model.equate((u + epsilon * u.diff(1)).at(1), 0);
        Ok(EvolutionExample {
            problem: EvolutionProblem::new(&model)?,
            solution: Arc::new(move |x, t| self.solution(x, t)),
        })
    }
}

/// The examples uₜ = αuₓₓ + βuₓ + f on [0, 1] in section 2.2 of Laouar's thesis (Mila, 2023/24).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AdvectionDiffusion {
    /// Example 2.6: u = e⁻ᵗ sin πx, with α = 1/π² and β = 0.
    Decay,
    /// Example 2.7: u = t² sin x, with α = 1 and β = 0.
    Forced,
    /// Example 2.8: u = e^(5x - 5t/2 - π²t/40) (cos(πx/2) + sin(πx/2)/4), with α = 0.1 and β = -1.
    Front,
}

impl AdvectionDiffusion {
    /// The problem up to t = 1.
    pub fn example(self) -> EvolutionExample {
        let example = EvolutionExample::new(
            [0.0, 1.0, 1.0],
            DIRICHLET,
            move |x, t| {
                let pi = x.model().pi();
                match self {
                    Self::Decay => (-t).exp() * (pi * x).sin(),
                    Self::Forced => t * t * x.sin(),
                    Self::Front => {
                        (5 * x - 2.5 * t - pi * pi * t / 40).exp()
                            * ((pi * x / 2).cos() + (pi * x / 2).sin() / 4)
                    }
                }
            },
            |x, t, u| match self {
                Self::Decay => u.diff_time(1) - u.diff(2) / x.model().pi().pow(2),
                Self::Forced => u.diff_time(1) - u.diff(2) - (2 * t + t * t) * x.sin(),
                Self::Front => u.diff_time(1) - 0.1 * u.diff(2) + u.diff(1),
            },
        );
        example.expect(VALID)
    }
}

/// A kernel φ(z) of [`NonlocalDiffusion`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// e⁻ᶻ.
    Exponential,
    /// sin ωz.
    Sine(u16),
    /// cos ωz.
    Cosine(u16),
}

/// uₜ = uₓₓ - u ∫ φ(y - x) u(y, t) dy + f on [-a, a], with the solution u = p₀ + p₁t + (q₀ + q₁t) x².
///
/// The examples of Mezzanotte, Occorsio, Russo and Venturino, Ann. Univ. Ferrara (2022), are of this form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NonlocalDiffusion {
    radius: u8,
    kernel: Kernel,
    coefficients: [[i32; 2]; 2],
}

impl NonlocalDiffusion {
    /// The problem with a = `radius` and [[p₀, p₁], [q₀, q₁]] = `coefficients`.
    pub fn new(radius: u8, kernel: Kernel, coefficients: [[i32; 2]; 2]) -> Self {
        Self { radius, kernel, coefficients }
    }

    /// The m₀ and m₂ with ∫ φ(y - x) yᵏ dy = mₖ φ(-x).
    pub fn moments<T: Real>(self) -> [T; 2] {
        let (a, two) = (T::from_int(self.radius.into()), T::from_int(2));
        let (Kernel::Sine(omega) | Kernel::Cosine(omega)) = self.kernel else {
            return [a.sinh(), (a * a + two) * a.sinh() - two * a * a.cosh()].map(|half| half * two);
        };
        let omega = T::from_int(omega.into());
        let (sin, cos) = (omega * a).sin_cos();
        [sin, (a * a - two / omega.square()) * sin + two * a / omega * cos].map(|part| part * two / omega)
    }

    fn parts<'m>(self, t: Expr<'m>) -> [Expr<'m>; 2] {
        self.coefficients.map(|[start, rate]| start + rate * t)
    }

    fn solution<'m>(self, x: Expr<'m>, t: Expr<'m>) -> Expr<'m> {
        let [p, q] = self.parts(t);
        p + q * x * x
    }

    fn kernel(self, z: Expr<'_>) -> Expr<'_> {
        match self.kernel {
            Kernel::Exponential => (-z).exp(),
            Kernel::Sine(omega) => (i32::from(omega) * z).sin(),
            Kernel::Cosine(omega) => (i32::from(omega) * z).cos(),
        }
    }

    /// The problem up to t = 10.
    ///
    /// # Errors
    /// If a or ω is zero.
    pub fn example(self) -> Result<EvolutionExample, ProblemError> {
        let a = f64::from(self.radius);
        EvolutionExample::new(
            [-a, a, 10.0],
            DIRICHLET,
            move |x, t| self.solution(x, t),
            |x, t, u| {
                let (model, exact, [p, q]) = (x.model(), self.solution(x, t), self.parts(t));
                let [plain, second] = self.moments::<Wide>().map(|moment| model.constant(moment));
                let source =
                    exact.diff_time(1) - exact.diff(2) + exact * self.kernel(-x) * (p * plain + q * second);
                u.diff_time(1) - u.diff(2) + u * model.integral(-a, a, |y| self.kernel(y - x) * u.at(y))
                    - source
            },
        )
    }
}
