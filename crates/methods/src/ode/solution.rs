//! What a solver for ordinary equations returns.

use std::fmt::Debug;
use std::sync::Arc;

use polyspec_polys::{Basis, Series};
use polyspec_scalar::{Real, Scalar};

use crate::form::Form;
use crate::{Defect, ProblemError, SolveError};

/// Real functions on one mesh, however a method holds them. Every point lies in the interval.
pub(crate) trait Curves<T>: Debug + Send + Sync {
    /// The ends of the pieces, ascending.
    fn mesh(&self) -> Vec<T>;
    /// A derivative of one of the functions; from the right, where it jumps.
    fn derivative(&self, curve: usize, order: usize, x: T) -> T;
    /// Its integral from the left end to x.
    fn antiderivative(&self, curve: usize, x: T) -> Result<T, SolveError>;
}

/// A series for each function on each piece.
#[derive(Debug)]
struct Pieces<B: Basis> {
    mesh: Vec<B::Real>,
    series: Vec<Vec<Series<B>>>,
}

/// The piece of `mesh` that holds a point, given the test "this node is not beyond the point".
pub(crate) fn piece_of<T>(mesh: &[T], is_passed: impl Fn(&T) -> bool) -> usize {
    mesh[1..mesh.len() - 1].partition_point(is_passed)
}

impl<T: Real, B: Basis<Real = T> + Clone> Curves<T> for Pieces<B> {
    fn mesh(&self) -> Vec<T> {
        self.mesh.clone()
    }

    fn derivative(&self, curve: usize, order: usize, x: T) -> T {
        let series = &self.series[piece_of(&self.mesh, |&node| node <= x)][curve];
        match order {
            0 => series.eval(x),
            _ => (1..order).fold(series.derivative(), |series, _| series.derivative()).eval(x),
        }
    }

    fn antiderivative(&self, curve: usize, x: T) -> Result<T, SolveError> {
        let pieces = self.series.iter().zip(self.mesh.windows(2)).take_while(|(_, ends)| ends[0] < x);
        Ok(pieces
            .map(|(series, ends)| series[curve].integral(ends[0], ends[1].min(x)))
            .sum::<Result<T, _>>()?)
    }
}

/// What a solve cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostics {
    /// Pieces of the final mesh.
    pub pieces: usize,
    /// The highest degree of a polynomial on a piece.
    pub degree: usize,
    /// Steps in time.
    pub steps: usize,
    /// Steps of the nonlinear iteration, in all.
    pub iterations: usize,
    /// Factorizations of one piece, in all.
    pub factorizations: usize,
    /// Decimal digits of the number type that the solve ended in.
    pub working_digits: u32,
}

/// Functions that can be evaluated, differentiated and integrated anywhere on the interval, in the type `S`.
///
/// Unknowns are numbered in the order in which they were declared. A clone is cheap.
#[derive(Clone, Debug)]
pub struct Solution<S: Scalar> {
    curves: Arc<dyn Curves<S::Real>>,
    shown: Shown<S::Real>,
    parameters: Vec<S>,
    error_estimate: Option<S::Real>,
    pub(crate) diagnostics: Diagnostics,
}

impl<T: Real> Solution<T> {
    pub(crate) fn new(
        curves: Arc<dyn Curves<T>>,
        unknowns: usize,
        parameters: Vec<T>,
        degree: usize,
    ) -> Self {
        let mesh = curves.mesh();
        let diagnostics =
            Diagnostics { pieces: mesh.len() - 1, degree, working_digits: T::DIGITS, ..Default::default() };
        let interval = (mesh[0], mesh[mesh.len() - 1]);
        Self { curves, shown: Shown::all(interval, unknowns), parameters, error_estimate: None, diagnostics }
    }

    /// The solution that is `series[k][j]` for unknown j between `mesh[k]` and `mesh[k + 1]`.
    pub(crate) fn from_series<B: Basis<Real = T> + Clone + 'static>(
        mesh: Vec<T>,
        series: Vec<Vec<Series<B>>>,
        parameters: Vec<T>,
    ) -> Self {
        let (unknowns, degree) =
            (series[0].len(), series.iter().flatten().map(Series::degree).max().unwrap_or(0));
        Self::new(Arc::new(Pieces { mesh, series }), unknowns, parameters, degree)
    }

    pub(crate) fn into_curves(self) -> Arc<dyn Curves<T>> {
        self.curves
    }

    pub(crate) fn with_error_estimate(self, estimate: T) -> Self {
        Self { error_estimate: Some(estimate), ..self }
    }

    /// Hides the auxiliary unknowns of `form`, and joins real and imaginary parts.
    pub(crate) fn for_user<S: Scalar<Real = T>>(self, form: &Form) -> Solution<S> {
        self.showing(Shown::first(form, form.user_unknowns), form.user_parameters)
    }

    pub(crate) fn showing<S: Scalar<Real = T>>(self, shown: Shown<T>, parameters: usize) -> Solution<S> {
        let joined = |parts: &[T]| S::from_parts(parts[0], parts.get(1).copied().unwrap_or_default());
        Solution {
            curves: self.curves,
            shown,
            parameters: self.parameters[..parameters].chunks(shown.width).map(joined).collect(),
            error_estimate: self.error_estimate,
            diagnostics: self.diagnostics,
        }
    }
}

/// `x` in `[lower, upper]`, which it may miss by its own rounding.
pub(crate) fn inside<T: Real>(x: T, (lower, upper): (T, T)) -> Result<T, SolveError> {
    let slack = T::epsilon().ldexp(2) * lower.abs().max(upper.abs());
    if x >= lower - slack && x <= upper + slack {
        return Ok(x.max(lower).min(upper));
    }
    let [point, lower, upper] = [x, lower, upper].map(Real::to_f64);
    Err(ProblemError::from(Defect::OutsideInterval { point, lower, upper }).into())
}

/// Which of a solver's real curves users see, and where.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shown<T> {
    pub(crate) interval: (T, T),
    pub(crate) unknowns: usize,
    /// Curves to an unknown: 2 if they hold real and imaginary parts in turn.
    width: usize,
}

impl<T: Real> Shown<T> {
    pub(crate) fn all(interval: (T, T), curves: usize) -> Self {
        Self { interval, unknowns: curves, width: 1 }
    }

    /// Complex `unknowns`, each as two curves.
    pub(crate) fn pairs(interval: (T, T), unknowns: usize) -> Self {
        Self { interval, unknowns, width: 2 }
    }

    /// The unknowns that the first `curves` of a form make up.
    pub(crate) fn first(form: &Form, curves: usize) -> Self {
        let width = 1 + usize::from(form.is_complex);
        Self { interval: form.interval(), unknowns: curves / width, width }
    }

    /// A quantity of an unknown, from that `part` of each of its curves.
    pub(crate) fn joined<S: Scalar<Real = T>>(
        &self,
        unknown: usize,
        part: impl Fn(usize) -> Result<T, SolveError>,
    ) -> Result<S, SolveError> {
        if unknown >= self.unknowns {
            return Err(SolveError::InvalidOption(format!(
                "there is no unknown number {unknown} among {}",
                self.unknowns
            )));
        }
        let first = unknown * self.width;
        Ok(S::from_parts(part(first)?, if self.width == 2 { part(first + 1)? } else { T::zero() }))
    }
}

impl<S: Scalar> Solution<S> {
    /// The first unknown at `x`. It costs O(degree + log pieces).
    ///
    /// # Errors
    /// If `x` is outside the interval.
    pub fn eval(&self, x: S::Real) -> Result<S, SolveError> {
        self.derivative(0, 0, x)
    }

    /// All unknowns at `x`.
    ///
    /// # Errors
    /// If `x` is outside the interval.
    pub fn eval_all(&self, x: S::Real) -> Result<Vec<S>, SolveError> {
        (0..self.shown.unknowns).map(|unknown| self.derivative(unknown, 0, x)).collect()
    }

    /// A derivative of an unknown at `x`; order 0 is its value. The error estimate covers values only.
    ///
    /// # Errors
    /// If `x` is outside the interval, or there is no such unknown.
    pub fn derivative(&self, unknown: usize, order: usize, x: S::Real) -> Result<S, SolveError> {
        let x = inside(x, self.shown.interval)?;
        self.shown.joined(unknown, |curve| Ok(self.curves.derivative(curve, order, x)))
    }

    /// The integral of an unknown from `lower` to `upper`. It costs O(degree × pieces).
    ///
    /// # Errors
    /// If a limit is outside the interval, or there is no such unknown.
    pub fn integral(&self, unknown: usize, lower: S::Real, upper: S::Real) -> Result<S, SolveError> {
        let (lower, upper) = (inside(lower, self.shown.interval)?, inside(upper, self.shown.interval)?);
        self.shown.joined(unknown, |curve| {
            Ok(self.curves.antiderivative(curve, upper)? - self.curves.antiderivative(curve, lower)?)
        })
    }

    /// The unknown constants that were found.
    pub fn parameters(&self) -> &[S] {
        &self.parameters
    }

    /// The estimated largest absolute error over the interval, the unknowns and the constants.
    ///
    /// The adaptive solver always gives one; a method at a fixed resolution does not.
    pub fn error_estimate(&self) -> Option<S::Real> {
        self.error_estimate
    }

    /// The ends of the interval.
    pub fn interval(&self) -> (S::Real, S::Real) {
        self.shown.interval
    }

    /// The ends of the pieces, ascending.
    pub fn mesh(&self) -> Vec<S::Real> {
        self.curves.mesh()
    }

    /// What the solve cost.
    pub fn diagnostics(&self) -> Diagnostics {
        self.diagnostics
    }
}
