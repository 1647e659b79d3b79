//! From what is asked for to the sorted modes.

use polyspec_scalar::{Complex, DoubleDouble, F256, F1024, Real, Scalar};

use super::polish::{Start, Wide};
use super::spectrum::Resolved;
use super::survey::{Doubt, survey};
use super::{EigenProblem, Spectrum};
use crate::ode::Diagnostics;
use crate::piecewise::{Budget, converted};
use crate::sort::sort_by;
use crate::{Accuracy, SolveError, limits};

/// Which eigenvalues are wanted.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    count: usize,
    target: Wide,
}

impl Selection {
    /// The `count` eigenvalues of smallest modulus.
    pub fn smallest(count: usize) -> Self {
        Self::nearest(count, 0.0)
    }

    /// The `count` eigenvalues nearest a real or complex `target`.
    pub fn nearest<S: Scalar>(count: usize, target: S) -> Self {
        Self { count, target: converted(target) }
    }
}

/// Sorts by `keys` in turn, where keys that agree within the errors count as equal.
fn sort(modes: &mut [Resolved], keys: &[&dyn Fn(Wide) -> F1024]) {
    let Some((key, later)) = keys.split_first() else { return };
    sort_by(modes, |mode| key(mode.value));
    let ties = modes.chunk_by_mut(|a, b| key(b.value) - key(a.value) <= a.error + b.error);
    ties.for_each(|tie| sort(tie, later));
}

impl EigenProblem {
    /// Surveys in ever wider types, for eigenvalues that rounding would move too far.
    fn starts(
        &self,
        Selection { count, target }: Selection,
        budget: &Budget,
    ) -> Result<Vec<Start>, SolveError> {
        let mut verdict = None;
        for width in 0..3 {
            let outcome = budget.with_share([1.0, 0.3, 0.1][width], || match width {
                0 => survey::<f64>(self, (count, target), (16, &[5, 10]), budget),
                1 => survey::<DoubleDouble>(self, (count, target), (24, &[12, 22]), budget),
                _ => survey::<F256>(self, (count, target), (48, &[32, 60]), budget),
            });
            match outcome {
                Ok(starts) => return Ok(starts),
                // Two types that agree on a finite spectrum have not merely run out of range.
                Err(Doubt::NoRoom(error @ SolveError::FewEigenvalues { is_certain: true, .. }))
                    if verdict.as_ref() == Some(&error) =>
                {
                    return Err(error);
                }
                Err(Doubt::NoRoom(error)) => verdict = Some(error),
                Err(Doubt::Failed(error @ SolveError::Limit { .. })) => return Err(verdict.unwrap_or(error)),
                Err(Doubt::Failed(error)) => return Err(error),
            }
        }
        Err(verdict.unwrap_or(SolveError::Singular))
    }

    /// The `count` eigenvalues of smallest modulus, to 12 digits in `f64` and to four fewer than a wider type holds.
    ///
    /// # Errors
    /// As for [`solve_to`](Self::solve_to).
    pub fn solve<T: Real>(&self, count: usize) -> Result<Spectrum<T>, SolveError> {
        self.solve_to(Selection::smallest(count), &Accuracy::default_for::<T>())
    }

    /// The selected eigenvalues and their eigenfunctions, each verified on a finer mesh.
    ///
    /// An eigenvalue λ has an error of at most 10^-digits max(1, |λ|). `T` is the type of the result; the solver works
    /// in whichever type the digits and the conditioning need. For k eigenvalues on n pieces it costs O(k²n + k³).
    ///
    /// # Errors
    /// If the problem has fewer eigenvalues than are asked for, or they cannot be verified within the limits on work
    /// and memory. The error says which.
    pub fn solve_to<T: Real>(
        &self,
        selection: Selection,
        accuracy: &Accuracy,
    ) -> Result<Spectrum<T>, SolveError> {
        let budget = accuracy.budget_for::<T>()?;
        let Selection { count, target } = selection;
        if !(1..=limits::EIGENVALUES).contains(&count) {
            return Err(SolveError::InvalidOption(format!(
                "the count must be from 1 to {}, not {count}; for more, ask for those near several values",
                limits::EIGENVALUES
            )));
        }
        if !converted::<Wide, Complex<f64>>(target).is_finite() {
            return Err(SolveError::InvalidOption(
                "the value that eigenvalues are to be near must be finite".into(),
            ));
        }

        let mut modes = vec![];
        for start in self.starts(selection, &budget)? {
            modes.extend(start.resolve(accuracy.digits, self.is_complex, &budget)?);
        }
        sort(&mut modes, &[&|value| (value - target).abs(), &|value| value.re, &|value| value.im]);
        let cost = Diagnostics {
            iterations: budget.iterations.get(),
            factorizations: budget.factorizations.get(),
            ..Diagnostics::default()
        };
        let modes = modes.into_iter().take(count).map(|mode| mode.into_mode(self.interval(), cost));
        Ok(Spectrum { modes: modes.collect::<Result<_, _>>()? })
    }
}
