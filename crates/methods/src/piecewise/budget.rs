//! The caps that make every solve end, and the reports of its progress.

use std::cell::Cell;

use polyspec_scalar::Real;

use super::Space;
use crate::SolveError;

/// How far an adaptive solve has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Pieces of the current mesh.
    pub pieces: usize,
    /// Decimal digits of the current number type.
    pub working_digits: u32,
    /// The share of the limit on work that is used, from 0 to 1.
    pub work: f64,
    /// The time reached, in a time-dependent problem.
    pub time: Option<f64>,
}

/// The work of one solve. It is counted in operations, so the outcome does not depend on the machine.
pub(crate) struct Budget<'a> {
    /// The limit, in units of about a nanosecond.
    limit: Cell<f64>,
    spent: Cell<f64>,
    reported: Cell<f64>,
    pub(crate) factorizations: Cell<usize>,
    pub(crate) iterations: Cell<usize>,
    pub(crate) time: Cell<Option<f64>>,
    observer: Option<&'a (dyn Fn(Progress) + Send + Sync)>,
}

impl<'a> Budget<'a> {
    /// The factors and vectors of one mesh may take this many bytes.
    pub(crate) const MEMORY: usize = 800 << 20;
    /// About a minute.
    const WORK: f64 = 6e10;
    const REPORT_EVERY: f64 = 5e7;

    /// A budget of `effort` times the default.
    pub(crate) fn new(effort: f64, observer: Option<&'a (dyn Fn(Progress) + Send + Sync)>) -> Self {
        let [spent, reported] = [0.0; 2].map(Cell::new);
        let [factorizations, iterations] = [0; 2].map(Cell::new);
        Self {
            limit: Cell::new(effort * Self::WORK),
            spent,
            reported,
            factorizations,
            iterations,
            time: Cell::new(None),
            observer,
        }
    }

    /// The cost of a multiply-add in `T`, with what vector units do for it.
    pub(crate) fn cost<T: Real>() -> f64 {
        match T::BITS {
            0..64 => 0.25,
            64..128 => 3.0,
            bits => 15.0 + f64::from(bits * bits) / 4000.0,
        }
    }

    /// Runs `work` with at most a `share` of the limit, for what is unlikely to succeed.
    pub(crate) fn with_share<R>(&self, share: f64, work: impl FnOnce() -> R) -> R {
        let limit = self.limit.get();
        self.limit.set(limit.min(self.spent.get() + share * limit));
        let result = work();
        self.limit.set(limit);
        result
    }

    /// Books `operations` multiply-adds in `T` on a mesh of `pieces`.
    pub(crate) fn spend<T: Real>(&self, operations: f64, pieces: usize) -> Result<(), SolveError> {
        let spent = self.spent.get() + operations * Self::cost::<T>();
        self.spent.set(spent);
        if spent > self.limit.get() {
            return Err(SolveError::Limit {
                what: format!("{:.0e} operations", self.limit.get() / Self::cost::<f64>()),
            });
        }
        if let Some(observer) = self.observer.filter(|_| spent > self.reported.get() + Self::REPORT_EVERY) {
            self.reported.set(spent);
            observer(Progress {
                pieces,
                working_digits: T::DIGITS,
                work: spent / self.limit.get(),
                time: self.time.get(),
            });
        }
        Ok(())
    }

    /// Books a residual of a tape of `steps`, and a solve.
    pub(crate) fn evaluate<T: Real>(&self, space: &Space<T>, steps: usize) -> Result<(), SolveError> {
        let (p, layout) = (space.layout.points, &space.layout);
        let each = p * p * (layout.states + 2 * layout.unknowns()) + 12 * p * steps;
        self.spend::<T>((space.pieces() * each) as f64, space.pieces())?;
        self.spend::<f64>((space.pieces() * (layout.stride.pow(2) + 1000) + 4000) as f64, space.pieces())
    }

    /// Refuses a mesh of `pieces` like those of `space`, if its factors and vectors would not fit.
    pub(crate) fn check_memory<T: Real>(
        &self,
        space: &Space<T>,
        pieces: usize,
        narrow: bool,
    ) -> Result<(), SolveError> {
        let rows = space.layout.stride + space.layout.states;
        let bytes = (rows + 6) * rows * if narrow { 8 } else { size_of::<T>() } + 14 * rows * size_of::<T>();
        if pieces * bytes > Self::MEMORY {
            return Err(SolveError::Limit { what: format!("{} pieces", Self::MEMORY / bytes) });
        }
        Ok(())
    }

    /// Books a factorization, in `f64` if it is `narrow`.
    pub(crate) fn factor<T: Real>(&self, space: &Space<T>, narrow: bool) -> Result<(), SolveError> {
        let (pieces, rows) = (space.pieces(), space.layout.stride + space.layout.states);
        self.check_memory(space, pieces, narrow)?;
        self.factorizations.set(self.factorizations.get() + pieces);
        let operations = (pieces * rows.pow(3) / 2) as f64;
        if narrow {
            self.spend::<f64>(operations + 4000.0 * pieces as f64, pieces)
        } else {
            self.spend::<T>(operations, pieces)
        }
    }
}
