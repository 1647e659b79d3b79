//! Solving and refining in turn until the solution, and the response to a generic load, are resolved.

use polyspec_scalar::Real;

use super::Setback;
use super::discrete::{Discrete, ROUGH_SOLVE, relative};
use super::solver::Solver;
use crate::SolveError;
use crate::piecewise::{Field, Refusal, Tails, Trend};

/// A tail is the last coefficients that are kept; those that are dropped are a good deal smaller.
const TAIL_MARGIN: f64 = 2.0;
/// How well the probe is resolved.
const PROBE_TOLERANCE: f64 = 1e-4;
/// From this many pieces on, 32 points a piece are cheaper than 16.
const MANY_PIECES: usize = 1500;
/// A mesh on the way to the real problem may have this many pieces.
const MAX_TRIAL_PIECES: usize = 1000;

/// The solution of the linearized problem for a generic smooth load.
///
/// It shows what the solution alone does not: that the mesh resolves every mode of the operator, and that the
/// operator is not singular. Without it, `u'' + π² u = 0` with zero ends is "solved" by 0.
pub(super) struct Probe<T> {
    pub(super) x: Vec<T>,
    pub(super) scales: Vec<T>,
}

/// A solution whose tails are met.
pub(super) struct Settled<T: Real> {
    pub(super) discrete: Discrete<T>,
    pub(super) probe: Option<Probe<T>>,
}

impl<T: Real> Discrete<T> {
    /// The probe for unknowns of the given `sizes`.
    pub(super) fn probe(&self, solver: &Solver<T>, sizes: &[T]) -> Result<Probe<T>, SolveError> {
        let (space, mesh) = (&self.space, &self.space.mesh);
        let per_length = mesh.length().recip();
        let mut x = self.leading_terms(|piece, unknown, load| {
            mesh.place(piece, space.reference.nodes(mesh.leans[piece]).rule.nodes(), load);
            // A pole outside the interval has a part along every mode.
            let pole = T::from_f64(1.7 + 0.37 * unknown as f64);
            let size = sizes[unknown] * per_length.powi(space.layout.orders[unknown] as i32);
            load.iter_mut().for_each(|load| *load = size / (pole - (*load - mesh.nodes[0]) * per_length));
        });
        // An equation that is led by memory gets a load that starts flat, so as not to add a singularity of its own.
        for (piece, block) in x
            .chunks_exact_mut(space.layout.stride)
            .take(if self.coupled.is_some() { space.pieces() } else { 0 })
            .enumerate()
        {
            for equation in 0..space.layout.unknowns() {
                let load = &mut block[space.layout.coefficients_of(equation)];
                if load.iter().all(T::is_zero) {
                    mesh.place(piece, space.reference.nodes(mesh.leans[piece]).rule.nodes(), load);
                    load.iter_mut().for_each(|load| *load = ((*load - mesh.nodes[0]) * per_length).powi(3));
                }
            }
        }
        self.solve(solver, ROUGH_SOLVE * 1e-2, &mut x)?;
        let own = space.sizes(&x);
        let least = (relative(&own, sizes) * T::from_f64(1e-3)).max(T::min_positive().sqrt());
        Ok(Probe {
            x,
            scales: own.into_iter().zip(sizes).map(|(own, &size)| own.max(least * size)).collect(),
        })
    }
}

impl From<Refusal> for Setback {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::NoRoom(near) => Self::NoRoom(SolveError::Unresolved { near }),
            Refusal::Hopeless(near) => Self::Failed(SolveError::Unresolved { near }),
        }
    }
}

impl<T: Real> Solver<'_, T> {
    /// Refines from `start` to the target; or, on the way to the real problem, only to a `rough` tolerance.
    pub(super) fn settle(&mut self, start: Field<T>, rough: Option<T>) -> Result<Settled<T>, Setback> {
        let target = rough.unwrap_or(self.target);
        let final_goal = (target * T::from_f64(0.1)).max(T::epsilon());
        let mut discrete = Discrete::new(start);
        // A mesh that is about to be refined needs no accurate solution. But what narrow factors leave is not smooth,
        // and would pass for tails.
        let loosest = if self.plan.narrow { final_goal } else { T::from_f64(1e-3).max(final_goal) };
        let mut goal = loosest;
        let (mut pieces_at_last_check, mut trend) = (16, Trend::default());
        loop {
            self.iterate(&mut discrete, goal, |newton| newton.max_damped_steps(12))?;
            self.rescale(&mut discrete);
            discrete.scales.iter_mut().filter(|scale| scale.is_zero()).for_each(|scale| *scale = T::one());
            let pieces = discrete.space.pieces();
            let mut tails = self.tails(&discrete, target, None);

            let near_rounding = T::from_f64(tails.worst()) < T::epsilon().ldexp(16);
            if !tails.are_met() && (near_rounding || pieces >= 2 * pieces_at_last_check) {
                pieces_at_last_check = pieces;
                let rounding = self.rounding(&discrete, &discrete.x)?;
                let noise = discrete.response(self, &discrete.x, &rounding, 2)?;
                let errors = discrete.space.sizes(&noise);
                tails = self.tails(&discrete, target, Some(&noise));
                if !tails.is_polluted() && rough.is_none() {
                    self.raise_floors(&errors);
                    self.check_rounding(&discrete, &errors)?;
                }
            }
            let mut probe = None;
            if !tails.is_polluted() && rough.is_none() {
                if tails.are_met() && discrete.factors()?.is_singular() {
                    return Err(self.singular(&discrete));
                }
                let probe = probe.insert(discrete.probe(self, &discrete.scales)?);
                tails.include(&discrete.space, &probe.x, (&probe.scales, T::from_f64(PROBE_TOLERANCE)), None);
            }
            if tails.are_met() {
                let is_stale = discrete.drift > T::from_f64(1e-3) && rough.is_none();
                if (goal == final_goal || discrete.remainder <= final_goal) && !is_stale || goal.is_zero() {
                    return Ok(Settled { discrete, probe });
                }
                goal = if goal == final_goal && discrete.remainder > final_goal {
                    T::zero()
                } else {
                    final_goal
                };
                continue;
            }
            if rough.is_some() && pieces > MAX_TRIAL_PIECES {
                return Err(SolveError::NoConvergence { steps: self.budget.iterations.get() }.into());
            }
            let mut cuts = tails
                .cuts_with(&discrete.space, &mut trend)
                .inspect_err(|_| self.keep_if(!tails.is_polluted(), &discrete))?;
            for (piece, cuts) in
                cuts.iter_mut().enumerate().filter(|_| self.is_linear && discrete.coupled.is_none())
            {
                if discrete.space.mesh.room(piece) > 2
                    && discrete.operator.misses_waves(&discrete.space, &discrete.scales, piece)
                {
                    *cuts = 1;
                }
            }
            if pieces > MANY_PIECES
                && self.plan.points < 32
                && cuts.iter().filter(|&&cuts| cuts != 0).count() > pieces / 4
            {
                return Err(Setback::ManyPieces);
            }
            goal = T::from_f64(tails.worst() * 1e-4).min(loosest).max(final_goal);
            let scales = std::mem::take(&mut discrete.scales);
            discrete = Discrete::new(discrete.space.refined(&discrete.x, &cuts).into());
            if self.is_linear && tails.worst() > 1e-2 {
                // Correcting a wild iterate would leave its rounding errors behind.
                discrete.x.fill(T::zero());
            } else {
                discrete.scales = scales;
            }
        }
    }

    pub(super) fn keep_if(&mut self, has_digits: bool, discrete: &Discrete<T>) {
        self.salvage = has_digits.then(|| discrete.field());
    }

    pub(super) fn tails(&self, discrete: &Discrete<T>, target: T, noise: Option<&[T]>) -> Tails {
        let (mut tails, goal) =
            (Tails::new(discrete.space.pieces()), (&discrete.scales[..], target * T::from_f64(TAIL_MARGIN)));
        tails.include(&discrete.space, &discrete.x, goal, noise);
        if self.may_hide_jumps {
            tails.include_jumps(
                &discrete.space,
                &discrete.x,
                (&discrete.scales, target * T::from_f64(0.1)),
                noise,
            );
        }
        tails
    }
}
