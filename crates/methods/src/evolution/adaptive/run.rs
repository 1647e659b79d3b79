//! One run from the first time to the last, with local control of the errors in space and in time.

use std::sync::Arc;

use polyspec_scalar::Real;

use super::flow::{self, Flow};
use super::history::{History, Step};
use super::radau::{Radau, blend, lagrange};
use super::stages::{Stages, Window};
use super::watch::{Blind, Watch, tape_of};
use super::{Halt, Resolution, symbol};
use crate::SolveError;

use crate::evolution::problem::TimeForm;
use crate::piecewise::{Budget, Collocation, Field, Refusal, Space, Tails};

/// After initial data that jump, the accuracy holds from this share of the time span on.
const SETTLING_SHARE: f64 = 1e-6;
/// What a step's polynomial misses of its start is this much more than its error.
const TIME_MARGIN: f64 = 4.0;
/// A piece is halved ahead of need when its tail reaches this share of the tolerance.
const EARLY_SHARE: f64 = 0.3;
/// Two pieces are merged if the result has a tail below this share.
const MERGE_SHARE: f64 = 0.02;
/// A solution or its slope has become singular when it has grown by this much and cannot be followed further.
const SINGULAR_GROWTH: f64 = 100.0;

/// A finished run.
pub(super) struct Outcome<T> {
    pub(super) history: History<T>,
    /// The elapsed time from which it is accurate.
    pub(super) settled: T,
    /// A relative mismatch in the initial data that was too small to resolve.
    pub(super) neglected: T,
}

struct Run<'a, T: Real> {
    form: &'a TimeForm,
    stages: Stages<'a, T>,
    tolerance: T,
    settled: T,
    space: Arc<Space<T>>,
    /// The last step's vectors on the current mesh, or just the initial one.
    vectors: Vec<Vec<T>>,
    elapsed: T,
    history: History<T>,
    /// The least scale of an unknown, and the size of the largest and of its slope at the start.
    floor: T,
    at_start: [T; 2],
    flow: Flow<T>,
}

/// Moves a vector to a new mesh.
type Transfer<'a, T> = dyn Fn(&Space<T>, &[T]) -> (Space<T>, Vec<T>) + 'a;

/// What to do after an attempt at a step.
enum Verdict<T> {
    Accept(Vec<Vec<T>>, f64),
    Shorten(f64),
    Refine(Vec<i32>),
}

pub(super) fn run<T: Real>(
    form: &TimeForm,
    resolution: Resolution,
    allowed: T,
    budget: &Budget,
) -> Result<Outcome<T>, Halt> {
    let tolerance = allowed * T::from_f64(resolution.share);
    let Field { space, x } = form.initial_field(resolution.points, tolerance * T::from_f64(0.1))?;
    let (radau, mut collocation) =
        (Radau::new(resolution.stages)?, Collocation::new(&form.form, resolution.points, tolerance, budget));
    if form.has_added_viscosity {
        collocation.diffusion = tolerance * T::from_f64(flow::VISCOSITY_SHARE);
    }
    let sizes = space.sizes(&x);
    let largest = sizes.iter().fold(T::zero(), |most, &size| most.max(size));
    let mut run = Run {
        form,
        history: History { origin: form.span[0], nodes: radau.nodes.clone(), steps: vec![], sizes },
        stages: Stages { form: &form.form, budget, radau, collocation, factors: None, contraction: 0.0 },
        tolerance,
        settled: T::zero(),
        space: Arc::new(space),
        vectors: vec![x],
        elapsed: T::zero(),
        floor: if largest.is_zero() { T::one() } else { largest.min(T::one()) },
        at_start: [T::zero(); 2],
        flow: Flow::new(tolerance),
    };
    run.at_start = run.extremes().map(|(size, _)| size.max(run.floor));
    let stops = form.stops::<T>()?;
    let mismatch = run.check_start()?;
    let is_negligible = mismatch <= allowed * T::from_f64(0.1);
    if is_negligible {
        run.tolerance = tolerance.max(mismatch);
    } else {
        run.settled = stops[stops.len() - 1] * T::from_f64(SETTLING_SHARE);
    }
    run.march(&stops).map_err(|halt| run.explain(halt))?;
    Ok(Outcome {
        history: run.history,
        settled: run.settled,
        neglected: if is_negligible { mismatch } else { T::zero() },
    })
}

impl<T: Real> Run<'_, T> {
    fn now(&self) -> &[T] {
        &self.vectors[self.vectors.len() - 1]
    }

    fn time(&self) -> T {
        self.form.span[0].convert::<T>() + self.elapsed
    }

    fn scales(&self) -> Vec<T> {
        self.history.sizes.iter().map(|&size| size.max(self.floor)).collect()
    }

    /// The scales with ∞ for the rates that are no user's unknowns: their errors show in the unknowns themselves.
    fn controlled(&self, mut scales: Vec<T>) -> Vec<T> {
        scales[self.form.shown..self.form.form.user_unknowns].fill(T::infinity());
        scales
    }

    /// The largest value at a node and the largest change across a piece per length of the interval, with places.
    fn extremes(&self) -> [(T, f64); 2] {
        let (space, mut most) = (&self.space, [(T::zero(), 0.0); 2]);
        let mut values = vec![T::zero(); space.layout.points];
        for (piece, unknown) in
            (0..space.pieces()).flat_map(|piece| (0..self.form.shown).map(move |unknown| (piece, unknown)))
        {
            space.sample(self.now(), piece, (unknown, 0), &mut values);
            let [low, high] = [T::min, T::max].map(|pick| values.iter().copied().fold(values[0], pick));
            let found = [
                low.abs().max(high.abs()),
                (high - low) * space.mesh.length() / space.mesh.half_width(piece).ldexp(1),
            ];
            most = [0, 1].map(|k| {
                if found[k] > most[k].0 { (found[k], space.mesh.center(piece).to_f64()) } else { most[k] }
            });
        }
        most
    }

    /// Checks that the problem is well posed at the start, and returns the mismatch of the data.
    fn check_start(&mut self) -> Result<T, Halt> {
        let time = self.time();
        let (operator, residual) =
            self.stages.linearize_at(&self.space, &self.vectors[0], &self.space.zeros(), time)?;
        symbol::check_growth(self.form, &operator, &self.space, time)?;
        self.flow.check(self.form, &operator, &self.space, time)?;
        symbol::check_ends(self.form, &operator, &self.space)?;
        Ok(self.form.mismatch(&self.space, (&operator, &residual), &self.scales()))
    }

    fn check_growth(&mut self) -> Result<(), Halt> {
        let (time, x) = (self.time(), self.now().to_vec());
        let (operator, _) = self.stages.linearize_at(&self.space, &x, &self.space.zeros(), time)?;
        self.flow.check(self.form, &operator, &self.space, time)?;
        Ok(symbol::check_growth(self.form, &operator, &self.space, time)?)
    }

    fn is_inviscid(&self) -> bool {
        self.space.reference.order <= 1 || self.form.has_added_viscosity
    }

    /// The cause behind a run that cannot go on, if the solution shows one.
    fn explain(&mut self, halt: Halt) -> Halt {
        if let Err(cause @ (Halt::Failed(SolveError::IllPosed(_)) | Halt::NeedsViscosity)) =
            self.check_growth()
        {
            return cause;
        }
        if self.flow.has_stalled() && !self.form.has_added_viscosity {
            return Halt::NeedsViscosity;
        }
        let ([(size, _), (slope, place)], near) = (self.extremes(), self.time().to_f64());
        match halt {
            Halt::Failed(SolveError::Limit { .. }) if !self.is_inviscid() => halt,
            _ if size > self.at_start[0] * T::from_f64(SINGULAR_GROWTH) => SolveError::BlowUp { near }.into(),
            _ if slope <= self.at_start[1].max(size) * T::from_f64(SINGULAR_GROWTH)
                || self.elapsed.is_zero() =>
            {
                halt
            }
            // A blow-up like -ln(T - t) ends the steps while the solution is still of modest size.
            _ if !self.is_inviscid() && size > self.at_start[0].ldexp(3) => {
                SolveError::BlowUp { near }.into()
            }
            _ if self.is_inviscid() => flow::shock(place, near).into(),
            _ => halt,
        }
    }

    fn remesh(&mut self, transfer: &Transfer<'_, T>) {
        let mut space = None;
        for vector in &mut self.vectors {
            let (new, x) = transfer(&self.space, vector);
            (space, *vector) = (Some(new), x);
        }
        self.space = space.map_or_else(|| self.space.clone(), Arc::new);
        self.stages.factors = None;
    }

    fn refine(&mut self, cuts: &[i32]) -> Result<(), SolveError> {
        self.stages.budget.check_memory(&self.space, (self.space.pieces() + 1) * self.vectors.len(), true)?;
        self.remesh(&|space, x| space.refined(x, cuts));
        Ok(())
    }

    fn march(&mut self, stops: &[T]) -> Result<(), Halt> {
        let (span, origin) = (stops[stops.len() - 1], self.time());
        let (tape, (lower, upper)) = (tape_of(&self.form.form), self.form.form.interval());
        let mut watch = Watch::new(&tape, [[lower, upper], [origin, origin + span]], self.tolerance);
        let mut length = if self.settled.is_zero() {
            span.ldexp(-5)
        } else {
            self.settled * self.tolerance * T::from_int(100)
        };
        let (mut bytes, mut next_check, mut failures) = (0, span.ldexp(-3), 0);
        for &stop in stops {
            while self.elapsed < stop {
                let rest = stop - self.elapsed;
                length = if length * T::from_f64(1.05) >= rest {
                    rest
                } else {
                    length.min(rest * T::from_f64(0.6))
                };
                // Only the first step may be arbitrarily short: later on, such steps creep up on a singularity.
                if length < self.elapsed * T::from_f64(1e-10) || failures > 150 {
                    return Err(Halt::Failed(SolveError::Stalled { near: self.time().to_f64() }));
                }
                let end = origin + self.elapsed + length;
                let latest =
                    if length == rest && stop < span { end - end.abs() * T::epsilon().ldexp(3) } else { end };
                let window = Window { start: self.time(), length, latest };
                let verdict = match watch.blind_spot(&self.space, window) {
                    Some(Blind::InSpace(cuts)) => Verdict::Refine(cuts),
                    Some(Blind::InTime) => Verdict::Shorten(0.5),
                    None => self.attempt(window)?,
                };
                failures += 1;
                match verdict {
                    Verdict::Shorten(factor) => length *= T::from_f64(factor),
                    Verdict::Refine(cuts) => self.refine(&cuts)?,
                    Verdict::Accept(vectors, factor) => {
                        bytes += vectors.len() * size_of_val(&vectors[0][..]);
                        self.accept(
                            vectors,
                            length,
                            if length == rest { stop } else { self.elapsed + length },
                        )?;
                        // A step of the same length can keep its factors.
                        length *= T::from_f64(if (0.95..1.25).contains(&factor) { 1.0 } else { factor });
                        failures = 0;
                    }
                }
                if bytes > Budget::MEMORY / 2 {
                    return Err(SolveError::Limit {
                        what: format!("{} MB for the steps", Budget::MEMORY >> 21),
                    }
                    .into());
                }
                if self.elapsed > next_check || self.form.has_added_viscosity {
                    next_check = self.elapsed + span.ldexp(-3);
                    self.check_growth()?;
                }
            }
        }
        Ok(())
    }

    /// The tolerance of a step that ends at the elapsed time `end`. What goes wrong right after a jump in the data
    /// decays like 1/t, so it is larger there.
    fn tolerance_at(&self, end: T) -> T {
        (self.tolerance * (self.settled / end).max(T::one())).min(T::from_f64(0.03))
    }

    /// The changes of the stages, extrapolated from every second node of the last step.
    fn prediction(&self, length: T) -> Vec<Vec<T>> {
        let nodes = &self.stages.radau.nodes;
        let Some(last) = self.history.steps.last().filter(|_| self.elapsed >= self.settled) else {
            return vec![self.space.zeros(); nodes.len() - 1];
        };
        let stride = if length > last.length.ldexp(1) { nodes.len() - 1 } else { 2 };
        let few: Vec<T> = nodes.iter().step_by(stride).copied().collect();
        let vectors: Vec<&Vec<T>> = self.vectors.iter().step_by(stride).collect();
        let change = |&node: &T| {
            let mut weights = lagrange(&few, T::one() + node * length / last.length);
            weights[few.len() - 1] -= T::one();
            blend(&weights, &vectors)
        };
        nodes[1..].iter().map(change).collect()
    }

    fn attempt(&mut self, window: Window<T>) -> Result<Verdict<T>, Halt> {
        let (space, start, stages) = (self.space.clone(), self.now().to_vec(), self.stages.radau.stages());
        let (tolerance, mut scales) = (self.tolerance_at(self.elapsed + window.length), self.scales());
        let mut changes = self.prediction(window.length);
        // A rate is known only as well as its unknown, over the step.
        let rate_scale =
            scales[..self.form.shown].iter().fold(T::zero(), |most, &scale| most.max(scale)) / window.length;
        scales[self.form.shown..self.form.form.user_unknowns]
            .iter_mut()
            .for_each(|scale| *scale = scale.max(rate_scale));
        match self.stages.solve(
            &space,
            &start,
            &mut changes,
            window,
            (&scales, tolerance * T::from_f64(0.03)),
        ) {
            Ok(()) => {}
            Err(error @ (SolveError::Limit { .. } | SolveError::IllPosed(_) | SolveError::Problem(_))) => {
                return Err(error.into());
            }
            Err(error @ (SolveError::Singular | SolveError::NotFinite { .. }))
                if window.length < self.form.span_length::<T>().ldexp(-70) =>
            {
                return Err(error.into());
            }
            Err(_) => {
                self.stages.factors = None;
                return Ok(Verdict::Shorten(0.4));
            }
        }
        let mut miss = blend(&lagrange(&self.stages.radau.nodes[1..], T::zero()), &changes);
        let stage_vectors = changes.iter().map(|change| blend(&[T::one(); 2], &[&start, change]));
        let mut vectors: Vec<Vec<T>> = std::iter::once(start.clone()).chain(stage_vectors).collect();
        // An unknown without a rate has no start of its own: the stages say what it is.
        let layout = &space.layout;
        let without_rate = (0..layout.unknowns()).filter(|&unknown| self.form.initial[unknown].is_none());
        let ranges =
            without_rate.flat_map(|unknown| [layout.states_of(unknown), layout.coefficients_of(unknown)]);
        for entry in ranges
            .flatten()
            .chain(layout.parameter(0)..layout.states)
            .filter(|_| self.history.steps.is_empty())
        {
            (entry..start.len())
                .step_by(layout.stride)
                .for_each(|at| vectors[0][at] += std::mem::take(&mut miss[at]));
        }
        scales
            .iter_mut()
            .zip(space.sizes(&vectors[stages]))
            .for_each(|(scale, size)| *scale = scale.max(size));
        let scales = self.controlled(scales);

        let mut tails = Tails::new(space.pieces());
        [stages / 2, stages]
            .iter()
            .for_each(|&stage| tails.include(&space, &vectors[stage], (&scales, tolerance), None));
        let is_jump = self.history.steps.is_empty() && !self.settled.is_zero();
        let excess = if is_jump {
            0.0
        } else {
            (space.relative_size(&miss, &scales) / tolerance).to_f64() / TIME_MARGIN
        };
        let factor = 0.85 * excess.powf(-1.0 / stages as f64);
        // Errors in space look like errors in time, and the other way round; the larger is the cause.
        if tails.worst_excess() > excess.max(1.0) / 30.0 && !tails.are_met() {
            return Ok(Verdict::Refine(tails.cuts(&space).map_err(|refusal| self.no_room(refusal))?));
        }
        if !(excess <= 1.0) {
            return Ok(Verdict::Shorten(factor.clamp(0.1, 0.8).min(if self.history.steps.is_empty() {
                0.25
            } else {
                1.0
            })));
        }
        let slowest_newton = 0.25 / self.stages.contraction.max(1e-9);
        Ok(Verdict::Accept(vectors, factor.min(slowest_newton.max(0.7)).min(3.0)))
    }

    fn no_room(&self, refusal: Refusal) -> Halt {
        match refusal {
            Refusal::NoRoom(near) => Halt::NoRoom(SolveError::Unresolved { near }),
            Refusal::Hopeless(near) => SolveError::Unresolved { near }.into(),
        }
    }

    /// Records a step, and fits the mesh to its end.
    fn accept(&mut self, vectors: Vec<Vec<T>>, length: T, end: T) -> Result<(), Halt> {
        self.history.steps.push(Step {
            space: self.space.clone(),
            start: self.elapsed,
            length,
            vectors: vectors.clone(),
        });
        (self.vectors, self.elapsed) = (vectors, end);
        self.stages.budget.time.set(Some(self.time().to_f64()));
        let sizes = self.space.sizes(self.now());
        self.history.sizes.iter_mut().zip(sizes).for_each(|(most, size)| *most = most.max(size));
        let (scales, tolerance) = (self.controlled(self.scales()), self.tolerance_at(end + length));
        let allowed: Vec<T> =
            scales.iter().map(|&scale| scale * tolerance * T::from_f64(MERGE_SHARE)).collect();
        let merge = self.space.mergeable(self.now(), &allowed);
        if merge.contains(&true) {
            self.remesh(&|space, x| space.merged(x, &merge));
        }
        let mut tails = Tails::new(self.space.pieces());
        tails.include(&self.space, self.now(), (&scales, tolerance * T::from_f64(EARLY_SHARE)), None);
        if let Some(cuts) = tails.cuts(&self.space).ok().filter(|_| !tails.are_met()) {
            self.refine(&cuts)?;
            if self.is_inviscid()
                && !self.form.form.is_linear()
                && self.extremes()[1].0
                    > self.at_start[1].max(self.extremes()[0].0) * T::from_f64(SINGULAR_GROWTH.powi(2))
            {
                return Err(SolveError::Stalled { near: self.time().to_f64() }.into());
            }
        }
        Ok(())
    }
}

impl TimeForm {
    fn span_length<T: Real>(&self) -> T {
        (self.span[1] - self.span[0]).convert()
    }
}
