//! Integration to a tolerance, by halving the panel with the largest error.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use polyspec_polys::{Interval, Jacobi, tabulate};
use polyspec_scalar::{Real, Scalar};

use crate::rule::compensated_sum;
use crate::{QuadError, Rule, gauss_legendre};

/// How many of a panel's last Legendre coefficients measure its error; several, so that none vanishes by chance.
const TAIL: usize = 4;
/// The rounding error of a panel, in epsilons of its ∫ |f|.
const ROUNDING: i64 = 16;

/// ∫ f dx with an error of at most `tolerance` times ∫ |f| dx. [`Integrator`] has the details and more options.
///
/// # Errors
/// As for [`Integrator::integrate`].
pub fn integrate<T: Real, S: Scalar<Real = T>>(
    interval: Interval<T>,
    tolerance: T,
    f: impl Fn(T) -> S,
) -> Result<Integral<S>, QuadError> {
    Integrator::new(tolerance)?.integrate(interval, f)
}

/// The value of an integral, with its diagnostics.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Integral<S: Scalar> {
    value: S,
    error_estimate: S::Real,
    evaluations: usize,
}

impl<S: Scalar> Integral<S> {
    /// The integral.
    pub fn value(&self) -> S {
        self.value
    }

    /// An estimate of the absolute error, meant to lie above it.
    pub fn error_estimate(&self) -> S::Real {
        self.error_estimate
    }

    /// How often the integrand was evaluated.
    pub fn evaluations(&self) -> usize {
        self.evaluations
    }
}

/// Adaptive Gauss-Legendre integration of real or complex functions. Keep one for many integrals.
///
/// It resolves peaks, kinks, jumps and integrable singularities by bisection. A singularity is best put at 0,
/// where numbers are dense enough to approach it: elsewhere 1/√|x - c| yields only half the digits of the type.
/// The ends of panels are sampled too, but may be infinite or NaN. As with any sampling, a spike that falls
/// between the first nodes can be missed; give its place as a break point.
#[derive(Debug, Clone)]
pub struct Integrator<T> {
    tolerance: T,
    absolute_tolerance: T,
    max_evaluations: usize,
    rule: Rule<T>,
    /// The rows that take samples to the last Legendre coefficients, and to the interpolant at the two ends.
    tail_rows: Vec<Vec<T>>,
    end_rows: [Vec<T>; 2],
}

impl<T: Real> Integrator<T> {
    /// Aims at an error of `tolerance` times ∫ |f| dx; anything below 32 epsilons is taken as that.
    ///
    /// # Errors
    /// If the tolerance is negative or not finite.
    pub fn new(tolerance: T) -> Result<Self, QuadError> {
        // The count is even, so that no node falls on the centre, where a panel is split.
        let n = 2 * (6 + T::DIGITS as usize / 3);
        let rule = gauss_legendre::<T>(n)?;
        let legendre = tabulate(&Jacobi::legendre(), n - 1, rule.nodes(), 0);
        let entry =
            |k: usize, i: usize| rule.weights()[i] * legendre[[i, k]] * T::from_ratio(2 * k as i64 + 1, 2);
        let upper_end: Vec<T> = (0..n).map(|i| (0..n).map(|k| entry(k, i)).sum()).collect();
        Ok(Self {
            tolerance: checked(tolerance)?.max(T::epsilon() * T::from_int(2 * ROUNDING)),
            absolute_tolerance: T::zero(),
            max_evaluations: 1_000_000,
            tail_rows: (n - TAIL..n).map(|k| (0..n).map(|i| entry(k, i)).collect()).collect(),
            end_rows: [upper_end.iter().rev().copied().collect(), upper_end],
            rule,
        })
    }

    /// Also accepts an error of this absolute size.
    ///
    /// # Errors
    /// If the tolerance is negative or not finite.
    pub fn absolute_tolerance(self, tolerance: T) -> Result<Self, QuadError> {
        Ok(Self { absolute_tolerance: checked(tolerance)?, ..self })
    }

    /// Gives up after about this many evaluations, instead of a million.
    #[must_use]
    pub fn max_evaluations(self, max_evaluations: usize) -> Self {
        Self { max_evaluations, ..self }
    }

    /// ∫ f dx over the interval.
    ///
    /// # Errors
    /// If `f` is not finite at a node, or the tolerance is not reached.
    pub fn integrate<S: Scalar<Real = T>>(
        &self,
        interval: Interval<T>,
        f: impl Fn(T) -> S,
    ) -> Result<Integral<S>, QuadError> {
        self.integrate_with_breaks(interval, &[], f)
    }

    /// ∫ f dx, starting from panels that meet at the given points: the known jumps, peaks and singularities.
    ///
    /// # Errors
    /// Also if a point lies outside the interval.
    pub fn integrate_with_breaks<S: Scalar<Real = T>>(
        &self,
        interval: Interval<T>,
        breaks: &[T],
        f: impl Fn(T) -> S,
    ) -> Result<Integral<S>, QuadError> {
        if let Some(outside) = breaks.iter().find(|&&x| !interval.contains(x)) {
            return Err(QuadError::BreakPointOutside { x: outside.to_f64() });
        }
        let mut edges = [&[interval.lower(), interval.upper()], breaks].concat();
        edges.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        let spans: Vec<_> =
            edges.windows(2).filter_map(|pair| Interval::new(pair[0], pair[1]).ok()).collect();
        self.refine(&spans, &f)
    }

    fn refine<S: Scalar<Real = T>>(
        &self,
        spans: &[Interval<T>],
        f: &dyn Fn(T) -> S,
    ) -> Result<Integral<S>, QuadError> {
        let mut panels: BinaryHeap<_> =
            spans.iter().map(|&span| self.panel(span, None, f)).collect::<Result<_, _>>()?;
        let per_panel = self.rule.nodes().len() + 2;
        let mut evaluations = panels.len() * per_panel;
        loop {
            let error_estimate: T = panels.iter().map(|panel| panel.error).sum();
            let size: T = panels.iter().map(|panel| panel.size).sum();
            let allowed = (self.tolerance * size).max(self.absolute_tolerance);
            if error_estimate <= allowed && size.is_finite() {
                let value = compensated_sum(panels.iter().map(|panel| panel.value));
                return Ok(Integral { value, error_estimate, evaluations });
            }
            // The totals are taken afresh, since running ones would keep the rounding of early, large errors.
            // Splitting a batch in between keeps that cheap.
            for _ in 0..=panels.len() / 16 {
                let worst = panels.pop().expect("an interval has at least one panel");
                let Some(halves) = self.halves(worst.span).filter(|_| evaluations < self.max_evaluations)
                else {
                    let near = worst.span.center().to_f64();
                    return Err(QuadError::NotConverged { error_estimate: error_estimate.to_f64(), near });
                };
                for half in halves {
                    panels.push(self.panel(half, Some(worst.tail), f)?);
                }
                evaluations += 2 * per_panel;
                if worst.error * T::from_usize(panels.len()) <= allowed {
                    break;
                }
            }
        }
    }

    /// The distance from an end of the span to the nearest node.
    fn gap(&self, span: Interval<T>) -> T {
        span.radius() * (T::one() + self.rule.nodes()[0])
    }

    /// The two halves, unless their nodes would round to their ends.
    fn halves(&self, span: Interval<T>) -> Option<[Interval<T>; 2]> {
        let resolution = (span.center().abs() * T::epsilon()).max(T::min_positive() / T::epsilon());
        if self.gap(span) < resolution.ldexp(1) {
            return None;
        }
        Some([
            Interval::new(span.lower(), span.center()).ok()?,
            Interval::new(span.center(), span.upper()).ok()?,
        ])
    }

    fn panel<S: Scalar<Real = T>>(
        &self,
        span: Interval<T>,
        parent_tail: Option<T>,
        f: &dyn Fn(T) -> S,
    ) -> Result<Panel<S>, QuadError> {
        let samples: Vec<S> = self
            .rule
            .nodes()
            .iter()
            .map(|&t| finite_value(f, span.from_reference(t)))
            .collect::<Result<_, _>>()?;
        let apply =
            |row: &[T]| compensated_sum(samples.iter().zip(row).map(|(sample, &entry)| sample.scale(entry)));
        let size =
            samples.iter().zip(self.rule.weights()).map(|(y, &w)| y.abs_sum() * w).sum::<T>() * span.radius();
        let rounding = T::epsilon() * T::from_int(ROUNDING) * size;
        let noise = rounding * T::from_usize(samples.len());

        let tail = self.tail_rows.iter().map(|row| apply(row).abs_sum()).sum::<T>() * span.length();
        // At a singularity the tail shrinks by a steady ratio with each halving, and the error is the sum of that
        // geometric series. Without a parent to show the ratio, assume a slow one.
        let slowest = T::from_ratio(999, 1000);
        let ratio = parent_tail.map_or(slowest, |parent| (tail / parent).min(slowest));
        let unresolved = if tail <= noise { T::zero() } else { tail / (T::one() - ratio) };
        // A jump between an end and the nearest node shows only as a mismatch at that end.
        let mismatches =
            [span.lower(), span.upper()].into_iter().zip(&self.end_rows).map(|(x, row)| f(x) - apply(row));
        let hidden =
            mismatches.filter(|gap| gap.is_finite()).map(|gap| gap.abs_sum()).sum::<T>() * self.gap(span);

        let error = rounding.max(unresolved + hidden);
        Ok(Panel { span, value: apply(self.rule.weights()).scale(span.radius()), size, tail, error })
    }
}

fn checked<T: Real>(tolerance: T) -> Result<T, QuadError> {
    let is_valid = tolerance >= T::zero() && tolerance.is_finite();
    if is_valid { Ok(tolerance) } else { Err(QuadError::Tolerance { tolerance: tolerance.to_f64() }) }
}

pub(crate) fn finite_value<S: Scalar>(f: &dyn Fn(S::Real) -> S, x: S::Real) -> Result<S, QuadError> {
    Some(f(x)).filter(|value| value.is_finite()).ok_or(QuadError::NotFinite { x: x.to_f64() })
}

/// Panels are ordered by their error.
struct Panel<S: Scalar> {
    span: Interval<S::Real>,
    value: S,
    /// ∫ |f| dx.
    size: S::Real,
    tail: S::Real,
    error: S::Real,
}

impl<S: Scalar> Ord for Panel<S> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.error.partial_cmp(&other.error).unwrap_or(Ordering::Equal)
    }
}

impl<S: Scalar> PartialOrd for Panel<S> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S: Scalar> PartialEq for Panel<S> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<S: Scalar> Eq for Panel<S> {}
