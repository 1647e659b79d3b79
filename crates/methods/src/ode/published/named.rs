//! The methods by name, for a command line or a configuration file.

use std::fmt;
use std::str::FromStr;

use polyspec_scalar::Real;

use super::{Collocation, DualBernsteinIteration, Galerkin, PetrovGalerkin, PiecewiseBernstein, TestSpace};
use super::{FredholmGalerkin, PiecewiseCollocation};
use crate::SolveError;
use crate::ode::Method;

const DEFAULT_PIECES: usize = 16;

/// A published method, as `polyspec solve --method` names it.
///
/// ```
/// use polyspec_methods::ode::{MethodOptions, NamedMethod};
/// use polyspec_methods::{OdeProblem, Solution};
///
/// let method = "jacobi-collocation".parse::<NamedMethod>()?.build(&MethodOptions::new(16))?;
/// let growth = OdeProblem::scalar((0, 1), |_, u| u.diff(1) - u, |u| [u.at(0) - 1])?;
/// let solution: Solution<f64> = growth.solve_with(&*method)?;
/// assert!((solution.eval(1.0)? - 1f64.exp()).abs() < 1e-14);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NamedMethod {
    /// [`Collocation::jacobi`].
    JacobiCollocation,
    /// [`PiecewiseCollocation::new`].
    PiecewiseCollocation,
    /// [`PiecewiseCollocation::third_kind`].
    ThirdKindCollocation,
    /// [`FredholmGalerkin`].
    FredholmGalerkin,
    /// [`PiecewiseBernstein`].
    PiecewiseBernstein,
    /// [`DualBernsteinIteration`].
    DualBernstein,
    /// [`Galerkin::jacobi`].
    Galerkin,
    /// [`Galerkin::jacobi`] with [`TestSpace::Polynomials`].
    Tau,
    /// [`Galerkin::bernstein`].
    BernsteinGalerkin,
    /// [`PetrovGalerkin::jacobi`].
    PetrovGalerkin,
    /// [`PetrovGalerkin::generalized_jacobi`].
    GeneralizedJacobi,
    /// [`PetrovGalerkin::dual`].
    DualPetrovGalerkin,
}

impl NamedMethod {
    /// Every method, in the order in which to list them.
    pub const ALL: &[Self] = &[
        Self::JacobiCollocation,
        Self::Galerkin,
        Self::Tau,
        Self::BernsteinGalerkin,
        Self::PetrovGalerkin,
        Self::GeneralizedJacobi,
        Self::DualPetrovGalerkin,
        Self::PiecewiseCollocation,
        Self::ThirdKindCollocation,
        Self::FredholmGalerkin,
        Self::PiecewiseBernstein,
        Self::DualBernstein,
    ];

    /// The name that [`from_str`](Self::from_str) reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::JacobiCollocation => "jacobi-collocation",
            Self::PiecewiseCollocation => "piecewise-collocation",
            Self::ThirdKindCollocation => "third-kind-collocation",
            Self::FredholmGalerkin => "fredholm-galerkin",
            Self::PiecewiseBernstein => "piecewise-bernstein",
            Self::DualBernstein => "dual-bernstein",
            Self::Galerkin => "galerkin",
            Self::Tau => "tau",
            Self::BernsteinGalerkin => "bernstein-galerkin",
            Self::PetrovGalerkin => "petrov-galerkin",
            Self::GeneralizedJacobi => "generalized-jacobi",
            Self::DualPetrovGalerkin => "dual-petrov-galerkin",
        }
    }

    /// The problems that it takes, in a sentence.
    pub fn accepts(self) -> &'static str {
        match self {
            Self::JacobiCollocation | Self::Galerkin | Self::Tau | Self::BernsteinGalerkin => {
                "Differential equations and systems of any order, linear or not, with any conditions."
            }
            Self::PiecewiseCollocation | Self::ThirdKindCollocation | Self::FredholmGalerkin => {
                "Equations and systems with Caputo derivatives and with Volterra and Fredholm integrals of bounded \
                 kernels, linear or not, with any conditions."
            }
            Self::PiecewiseBernstein => {
                "Initial value problems: systems of any order, linear or not, which may be singular at the start."
            }
            Self::DualBernstein => {
                "One real equation of any order that depends mildly on the lower derivatives, with consecutive \
                 derivatives from order 0 given at one end or both."
            }
            Self::PetrovGalerkin => {
                "One real linear equation of any order with smooth coefficients, and any linear conditions on point values."
            }
            Self::GeneralizedJacobi => {
                "One real linear equation of any order with smooth coefficients, with consecutive derivatives from order 0 \
                 given at one end or both."
            }
            Self::DualPetrovGalerkin => {
                "One real linear equation of odd order with smooth coefficients, and linear conditions at the ends."
            }
        }
    }

    /// The options that it takes besides the degree.
    pub fn options(self) -> &'static [&'static str] {
        match self {
            Self::JacobiCollocation
            | Self::Galerkin
            | Self::Tau
            | Self::PetrovGalerkin
            | Self::DualPetrovGalerkin => &["alpha", "beta"],
            Self::PiecewiseCollocation => &["pieces"],
            Self::ThirdKindCollocation | Self::FredholmGalerkin => &[],
            Self::PiecewiseBernstein => &["pieces"],
            Self::DualBernstein | Self::BernsteinGalerkin | Self::GeneralizedJacobi => &[],
        }
    }

    /// The method with these options.
    ///
    /// # Errors
    /// If an option is out of range, or is not one of this method's.
    pub fn build<T: Real>(self, options: &MethodOptions<T>) -> Result<Box<dyn Method<T>>, SolveError> {
        options.require_among(self.name(), self.options())?;
        let &MethodOptions { degree, pieces, alpha, beta, .. } = options;
        let (alpha, beta) = (alpha.unwrap_or_default(), beta.unwrap_or_default());
        Ok(match self {
            Self::JacobiCollocation => Box::new(Collocation::jacobi(degree, alpha, beta)?),
            Self::PiecewiseCollocation => {
                Box::new(PiecewiseCollocation::new(degree, pieces.unwrap_or(DEFAULT_PIECES)))
            }
            Self::ThirdKindCollocation => Box::new(PiecewiseCollocation::third_kind(degree)),
            Self::FredholmGalerkin => Box::new(FredholmGalerkin::new(degree)),
            Self::PiecewiseBernstein => {
                Box::new(PiecewiseBernstein::new(degree, pieces.unwrap_or(DEFAULT_PIECES)))
            }
            Self::DualBernstein => Box::new(DualBernsteinIteration::new(degree)),
            Self::Galerkin => Box::new(Galerkin::jacobi(degree, alpha, beta)?),
            Self::Tau => Box::new(Galerkin::jacobi(degree, alpha, beta)?.test_space(TestSpace::Polynomials)),
            Self::BernsteinGalerkin => Box::new(Galerkin::bernstein(degree)),
            Self::PetrovGalerkin => {
                let [alpha, beta] =
                    [options.alpha, options.beta].map(|given| given.unwrap_or(T::from_ratio(-1, 2)));
                Box::new(PetrovGalerkin::jacobi(degree, alpha, beta)?)
            }
            Self::GeneralizedJacobi => Box::new(PetrovGalerkin::generalized_jacobi(degree)),
            Self::DualPetrovGalerkin => Box::new(PetrovGalerkin::dual(degree, alpha, beta)?),
        })
    }
}

impl fmt::Display for NamedMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for NamedMethod {
    type Err = SolveError;

    fn from_str(name: &str) -> Result<Self, SolveError> {
        find_named(Self::ALL, Self::name, name, "an ordinary problem")
    }
}

/// The one among the methods for a `class` of problems that has a name.
pub(crate) fn find_named<M: Copy>(
    all: &[M],
    name_of: fn(M) -> &'static str,
    name: &str,
    class: &str,
) -> Result<M, SolveError> {
    all.iter().copied().find(|&method| name_of(method) == name).ok_or_else(|| {
        let names: Vec<_> = all.iter().copied().map(name_of).collect();
        SolveError::InvalidOption(format!(
            "there is no method `{name}` for {class}; the methods are {}",
            names.join(", ")
        ))
    })
}

/// The settings of a [`NamedMethod`], or of [one for evolution equations](crate::evolution::NamedMethod).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MethodOptions<T> {
    pub(crate) degree: usize,
    pieces: Option<usize>,
    pub(crate) steps: Option<usize>,
    pub(crate) alpha: Option<T>,
    pub(crate) beta: Option<T>,
}

impl<T: Real> MethodOptions<T> {
    /// The degree of the polynomials, with defaults for the rest.
    pub fn new(degree: usize) -> Self {
        Self { degree, pieces: None, steps: None, alpha: None, beta: None }
    }

    /// The number of equal pieces. The default is 16.
    #[must_use]
    pub fn pieces(self, pieces: usize) -> Self {
        Self { pieces: Some(pieces), ..self }
    }

    /// The number of equal steps in time. The default is 1000 for `stepped-galerkin` and 50 for `method-of-lines`.
    #[must_use]
    pub fn steps(self, steps: usize) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// The Jacobi parameter of the upper end. The default is 0, but -1/2 for `petrov-galerkin`.
    #[must_use]
    pub fn alpha(self, alpha: T) -> Self {
        Self { alpha: Some(alpha), ..self }
    }

    /// The Jacobi parameter of the lower end. The default is 0, but -1/2 for `petrov-galerkin`.
    #[must_use]
    pub fn beta(self, beta: T) -> Self {
        Self { beta: Some(beta), ..self }
    }

    pub(crate) fn require_among(&self, method: &str, options: &[&str]) -> Result<(), SolveError> {
        let given = [self.pieces.is_some(), self.steps.is_some(), self.alpha.is_some(), self.beta.is_some()];
        for (option, is_given) in ["pieces", "steps", "alpha", "beta"].into_iter().zip(given) {
            if is_given && !options.contains(&option) {
                return Err(SolveError::InvalidOption(format!("{method} has no option `{option}`")));
            }
        }
        Ok(())
    }
}
