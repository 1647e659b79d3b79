//! The ladder of number types that adaptive solvers climb, and what users ask of them.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use polyspec_scalar::{F1024, Number, Real};

use crate::piecewise::{Budget, Progress};
use crate::{SolveError, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Width {
    Double,
    DoubleDouble,
    F256,
    F512,
    F1024,
}

/// Evaluates `$body` with `$T` standing for the type of a [`Width`].
macro_rules! in_width {
    ($width:expr, $T:ident => $body:expr) => {
        $crate::precision::in_width!(@arms $width, $T, $body, Double f64, DoubleDouble polyspec_scalar::DoubleDouble,
            F256 polyspec_scalar::F256, F512 polyspec_scalar::F512; polyspec_scalar::F1024)
    };
    (@arms $width:expr, $T:ident, $body:expr, $($name:ident $type:ty),*; $widest:ty) => {
        match $width {
            $($crate::precision::Width::$name => {
                type $T = $type;
                $body
            })*
            _ => {
                type $T = $widest;
                $body
            }
        }
    };
}
pub(crate) use in_width;

impl Width {
    const ALL: [Self; 5] = [Self::Double, Self::DoubleDouble, Self::F256, Self::F512, Self::F1024];

    pub(crate) fn digits(self) -> u32 {
        in_width!(self, T => T::DIGITS)
    }

    /// The narrowest type of at least `digits` digits, or else the widest.
    pub(crate) fn holding(digits: u32) -> Self {
        Self::ALL.into_iter().find(|width| width.digits() >= digits).unwrap_or(Self::F1024)
    }

    pub(crate) fn wider(self) -> Option<Self> {
        Self::ALL.into_iter().find(|&width| width > self)
    }
}

/// A value whose type depends on a [`Width`].
#[derive(Clone)]
pub(crate) struct Erased {
    pub(crate) width: Width,
    value: Arc<dyn Any + Send + Sync>,
}

impl Erased {
    pub(crate) fn new<T: Real>(value: impl Any + Send + Sync) -> Self {
        Self { width: Width::holding(T::DIGITS), value: Arc::new(value) }
    }

    pub(crate) fn get<V: Any + Send + Sync>(&self) -> Arc<V> {
        self.value.clone().downcast().expect("the width names the type")
    }
}

/// 10^-`digits`.
pub(crate) fn tolerance<T: Real>(digits: u32) -> T {
    T::from_int(10).powi(digits as i32).recip()
}

/// Collocation points a piece for an accuracy. Near as many as digits keeps the mesh of an `f64` solve.
pub(crate) fn points_for(digits: u32) -> usize {
    (digits as usize * 11 / 10).next_multiple_of(8).max(16)
}

/// What an adaptive solver is asked for.
///
/// ```
/// # use polyspec_methods::{Accuracy, OdeProblem, scalar::F256};
/// let bratu = OdeProblem::scalar((0, 1), |_, u| u.diff(2) + u.exp(), |u| [u.at(0), u.at(1)])?;
/// let solution = bratu.solve_to::<F256>(&Accuracy::digits(40))?;
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone)]
pub struct Accuracy {
    pub(crate) digits: u32,
    effort: f64,
    observer: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl fmt::Debug for Accuracy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Accuracy")
            .field("digits", &self.digits)
            .field("effort", &self.effort)
            .finish_non_exhaustive()
    }
}

impl Accuracy {
    /// An error in each unknown u of at most 10^-`digits` max(1, max |u|).
    pub fn digits(digits: u32) -> Self {
        Self { digits, effort: 1.0, observer: None }
    }

    /// Multiplies the limit on work, which by default is about a minute's worth of operations.
    pub fn effort(self, factor: f64) -> Self {
        Self { effort: factor, ..self }
    }

    /// Calls `observer` some tens of times a second during a long solve.
    pub fn on_progress(self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// The default for results in `T`: four digits fewer than it holds, and 12 in `f64`.
    pub(crate) fn default_for<T: Real>() -> Self {
        Self::digits((T::DIGITS - 4).clamp(12, limits::DIGITS))
    }

    /// The budget of a solve whose result is to be held in `T`.
    pub(crate) fn budget_for<T: Real>(&self) -> Result<Budget<'_>, SolveError> {
        let most = (T::DIGITS - 1).min(limits::DIGITS);
        if !(1..=most).contains(&self.digits) {
            let limit = if most < limits::DIGITS { "what the type of the result holds" } else { "the limit" };
            let cause = format!("the digits must be from 1 to {most}, which is {limit}, not {}", self.digits);
            return Err(SolveError::InvalidOption(cause));
        }
        if !(self.effort > 0.0 && self.effort.is_finite()) {
            return Err(SolveError::InvalidOption(format!(
                "the effort must be positive, not {}",
                self.effort
            )));
        }
        Ok(Budget::new(self.effort, self.observer.as_deref()))
    }
}

/// An estimate of an error in values of the given size, once they are rounded to `T`.
pub(crate) fn rounded_estimate<T: Real>(estimate: F1024, size: F1024) -> Result<T, SolveError> {
    if !size.convert::<T>().is_finite() {
        let cause =
            format!("the solution reaches {size:.1e}, which is beyond the type of the result; use `F256`");
        return Err(SolveError::InvalidOption(cause));
    }
    Ok((estimate + size * T::epsilon().convert::<F1024>() * F1024::from_ratio(1, 2)).convert())
}
