//! The methods by name, for a command line or a configuration file.

use std::fmt;
use std::str::FromStr;

use polyspec_scalar::Real;

use super::{MethodOfLines, SpaceTimeGalerkin, SteppedGalerkin};
use crate::SolveError;
use crate::evolution::{Method, SpaceTimeCollocation};
use crate::ode::MethodOptions;
use crate::ode::published::{find_named, orthogonal_jacobi};

/// Steps of order 2 and of order 5.
const DEFAULT_STEPS: [usize; 2] = [1000, 50];

/// A published method for evolution equations, as `polyspec solve --method` names it.
///
/// ```
/// use polyspec_methods::evolution::NamedMethod;
/// use polyspec_methods::ode::MethodOptions;
///
/// let name: NamedMethod = "stepped-galerkin".parse()?;
/// assert!(name.build::<f64>(&MethodOptions::new(32).steps(500)).is_ok());
/// assert!(name.build::<f64>(&MethodOptions::new(32).pieces(4)).is_err());
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NamedMethod {
    /// [`SteppedGalerkin`].
    SteppedGalerkin,
    /// [`SpaceTimeGalerkin`].
    SpaceTimeGalerkin,
    /// [`SpaceTimeCollocation`].
    SpaceTimeCollocation,
    /// [`MethodOfLines`], with the degree as its number of cells.
    MethodOfLines,
}

impl NamedMethod {
    /// Every method, in the order in which to list them.
    pub const ALL: &[Self] =
        &[Self::SteppedGalerkin, Self::SpaceTimeGalerkin, Self::SpaceTimeCollocation, Self::MethodOfLines];

    /// The name that [`from_str`](Self::from_str) reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::SteppedGalerkin => "stepped-galerkin",
            Self::SpaceTimeGalerkin => "space-time-galerkin",
            Self::SpaceTimeCollocation => "space-time-collocation",
            Self::MethodOfLines => "method-of-lines",
        }
    }

    /// The problems that it takes, in a sentence.
    pub fn accepts(self) -> &'static str {
        match self {
            Self::SteppedGalerkin => {
                "One real equation of any order in space, linear in its rate and its highest derivative, with linear \
                 conditions at the ends."
            }
            Self::SpaceTimeGalerkin => {
                "One real linear equation of any order in space whose coefficients do not vary in time, with linear \
                 conditions at the ends."
            }
            Self::SpaceTimeCollocation => {
                "Systems of second order in space and first in time, real or complex, linear or not, with any conditions \
                 at the ends."
            }
            Self::MethodOfLines => {
                "Systems of second order in space and first in time, linear or not, with integrals of smooth kernels over \
                 the interval. The degree is the number of cells."
            }
        }
    }

    /// The options that it takes besides the degree.
    pub fn options(self) -> &'static [&'static str] {
        match self {
            Self::SteppedGalerkin => &["steps", "alpha", "beta"],
            Self::SpaceTimeGalerkin => &[],
            Self::SpaceTimeCollocation => &["alpha", "beta"],
            Self::MethodOfLines => &["steps"],
        }
    }

    /// The method with these options.
    ///
    /// # Errors
    /// If an option is out of range, or is not one of this method's.
    pub fn build<T: Real>(self, options: &MethodOptions<T>) -> Result<Box<dyn Method<T>>, SolveError> {
        options.require_among(self.name(), self.options())?;
        let (degree, [second, fifth]) =
            (options.degree, DEFAULT_STEPS.map(|steps| options.steps.unwrap_or(steps)));
        let (alpha, beta) = (options.alpha.unwrap_or_default(), options.beta.unwrap_or_default());
        Ok(match self {
            Self::SteppedGalerkin => Box::new(SteppedGalerkin::jacobi(degree, second, alpha, beta)?),
            Self::SpaceTimeGalerkin => Box::new(SpaceTimeGalerkin::new(degree)),
            Self::SpaceTimeCollocation => {
                let (in_space, in_time) =
                    (orthogonal_jacobi(alpha, beta)?, polyspec_polys::Jacobi::legendre());
                Box::new(SpaceTimeCollocation::new(degree).families(in_space, in_time))
            }
            Self::MethodOfLines => Box::new(MethodOfLines::new(degree, fifth)),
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
        find_named(Self::ALL, Self::name, name, "a problem in space and time")
    }
}
