//! Integrals of a kernel against the polynomials of one piece, for one x.
//!
//! The range is cut where the kernel has an edge. From each cut, panels shrink geometrically until the kernel is
//! resolved on them; at a singularity, the rest of their sum is extrapolated.

use std::sync::Arc;

use polyspec_polys::Jacobi;
use polyspec_quad::{Rule, gauss};
use polyspec_scalar::Real;

use crate::SolveError;
use crate::error::short;
use crate::form::{Evaluator, Need, Term};
use crate::piecewise::Lean;
use crate::piecewise::enclosure::{Enclosure, Range, holds_zero};
use crate::piecewise::kernel::{all_finite, largest};
use crate::piecewise::reference::{Reference, legendre_table};
use crate::piecewise::scan::{Sharp, zeros};
use crate::sort::sort_by;

/// Each panel towards a cut is a quarter of the last.
const SHRINK_BITS: i32 = 2;
/// A kernel whose panels still do not shrink after this many is not integrable.
const DIVERGENT_LEVELS: usize = 40;
const MAX_LEVELS: usize = 450;
const MAX_BISECTIONS: usize = 60;

/// A value of s from which panels are measured.
#[derive(Clone, Copy)]
pub(super) struct Cut<T> {
    pub(super) s: T,
    /// x - s, which is exactly zero at x.
    pub(super) distance: T,
    /// From the left end of the source.
    pub(super) offset: T,
}

/// The values of s at `cut + direction * t`, for t between the `ends`.
#[derive(Clone, Copy)]
pub(super) struct Panel<T> {
    pub(super) x: T,
    pub(super) cut: Cut<T>,
    pub(super) direction: T,
    pub(super) ends: [T; 2],
}

impl<T: Real> Panel<T> {
    fn width(&self) -> T {
        self.ends[1] - self.ends[0]
    }

    fn between(self, near: T, far: T) -> Self {
        Self { ends: [near, far], ..self }
    }

    /// The inputs of the kernel's tapes at t.
    fn inputs(&self, t: T) -> [T; 4] {
        let distance = self.cut.distance - self.direction * t;
        [self.x, self.cut.s + self.direction * t, distance, -distance]
    }

    fn ranges(&self) -> [Range<T>; 4] {
        let (near, far) = (self.inputs(self.ends[0]), self.inputs(self.ends[1]));
        [0, 1, 2, 3].map(|k| [near[k].min(far[k]), near[k].max(far[k])])
    }
}

/// The Legendre moments of the kernel on a source piece, while they are summed.
pub(super) struct Moments<T> {
    width: T,
    pub(super) sums: Vec<T>,
    /// The integral of |K| so far, or a guess at it.
    mass: T,
    pub(super) error: T,
}

impl<T: Real> Moments<T> {
    /// A kernel of the size `level` need not be resolved where it is far below that.
    pub(super) fn new(points: usize, width: T, level: T) -> Self {
        Self { width, sums: vec![T::zero(); points], mass: level * width, error: T::zero() }
    }

    fn add(&mut self, offsets: &[T], weights: &[T]) {
        let per_half = self.width.recip().ldexp(1);
        let table = legendre_table(
            &offsets.iter().map(|&offset| offset * per_half - T::one()).collect::<Vec<T>>(),
            self.sums.len(),
        );
        for (sum, values) in self.sums.iter_mut().zip(table.chunks(offsets.len())) {
            *sum += values.iter().zip(weights).map(|(&value, &weight)| value * weight).sum::<T>();
        }
    }
}

pub(super) struct Quadrature<'f, T> {
    term: &'f Term,
    reference: Arc<Reference<T>>,
    evaluator: Evaluator<'f, T>,
    sharp: Sharp<'f, T>,
    edges: Vec<(Enclosure<'f, T>, Evaluator<'f, T>, bool)>,
    pub(super) tolerance: T,
    pub(super) power: Option<T>,
    /// The Gauss rule on [-1, 1] for that power of the distance from -1.
    power_rule: Option<Rule<T>>,
    /// Panels sampled since this was last reset.
    pub(super) panels: usize,
}

impl<'f, T: Real> Quadrature<'f, T> {
    pub(super) fn new(
        term: &'f Term,
        reference: Arc<Reference<T>>,
        (lower, upper): (T, T),
        tolerance: T,
    ) -> Self {
        let (places, distances) = ([lower, upper], [lower - upper, upper - lower]);
        let power = term.power.as_ref().map(|tape| Evaluator::<T>::constants(tape)[0].0);
        Self {
            power_rule: power
                .and_then(|power| gauss(&Jacobi::new(T::zero(), power).ok()?, reference.points).ok()),
            term,
            evaluator: Evaluator::new(&term.kernel, reference.points),
            reference,
            sharp: Sharp::new(&term.kernel, &[places, places, distances, distances], tolerance)
                .but_for_the_last(),
            edges: term
                .edges
                .iter()
                .map(|(tape, is_distance)| (Enclosure::new(tape), Evaluator::new(tape, 1), *is_distance))
                .collect(),
            tolerance,
            power,
            panels: 0,
        }
    }

    pub(super) fn samples(&self) -> &[T] {
        self.evaluator.output(self.term.kernel.outputs.len() - 1)
    }

    fn evaluate(&mut self, panel: &Panel<T>, place: impl Fn(usize) -> T) {
        for j in 0..self.reference.points {
            panel
                .inputs(place(j))
                .into_iter()
                .enumerate()
                .for_each(|(input, value)| self.evaluator.input_mut(input)[j] = value);
        }
        self.evaluator.run(Need::Values);
        self.panels += 1;
    }

    fn place(reference: &Reference<T>, panel: &Panel<T>, j: usize) -> T {
        panel.ends[0]
            + panel.width() * (reference.nodes(Lean::Neither).rule.nodes()[j] + T::one()) * T::from_f64(0.5)
    }

    /// Samples a panel at its Gauss points. If the kernel is resolved there, returns its error as a polynomial.
    ///
    /// `level` is a size of the kernel that needs no relative accuracy. A panel that is the `share` of its piece sees
    /// little of the density's higher degrees, and Gauss's rule then does twice as well as the tail says.
    pub(super) fn resolve(&mut self, panel: &Panel<T>, level: T, share: T) -> Option<T> {
        let (reference, p) = (self.reference.clone(), self.reference.points);
        self.evaluate(panel, |j| Self::place(&reference, panel, j));
        if !all_finite(self.samples()) || !self.sharp.are_seen(&panel.ranges(), &self.evaluator) {
            return None;
        }
        let (nodes, size) = (reference.nodes(Lean::Neither), largest(self.samples()));
        let coefficient = |l: usize| {
            let terms = nodes.integrals[0][l * p..].iter().zip(nodes.rule.weights()).zip(self.samples());
            terms.map(|((&basis, &weight), &sample)| basis * weight * sample).sum::<T>().abs()
                * T::from_usize(l)
        };
        let tail = coefficient(p - 1).max(coefficient(p - 2));
        let error = tail * (tail / size.max(T::min_positive())).max(share.powi(p as i32 / 2)).min(T::one());
        let mut is_resolved = error <= self.tolerance * size.max(level);
        if !is_resolved && tail < size * T::from_f64(1e-5) {
            self.evaluator.run(Need::Rounding);
            self.evaluator.sweep_back(self.term.kernel.outputs.len() - 1);
            is_resolved = tail <= largest(self.evaluator.rounding()).ldexp(3);
        }
        // What is dropped is the coefficient after the tail.
        is_resolved.then(|| error * T::from_f64(0.05))
    }

    /// Whether the kernel can have an edge for the x and s in these ranges.
    pub(super) fn may_have_edge(&mut self, ranges: &[Range<T>; 4]) -> bool {
        self.edges.iter_mut().any(|(enclosure, ..)| {
            enclosure.run(ranges);
            holds_zero(enclosure.output(0))
        })
    }

    /// The t in a panel at which the kernel has an edge other than s = x.
    fn edges_in(&mut self, panel: &Panel<T>) -> Vec<T> {
        let mut found = vec![];
        for (enclosure, evaluator, _) in self.edges.iter_mut().filter(|edge| !edge.2) {
            let mut can_vanish = |[near, far]: [T; 2]| {
                enclosure.run(&panel.between(near, far).ranges());
                holds_zero(enclosure.output(0))
            };
            let mut value = |t: T| {
                panel
                    .inputs(t)
                    .into_iter()
                    .enumerate()
                    .for_each(|(input, value)| evaluator.input_mut(input)[0] = value);
                evaluator.run(Need::Values);
                evaluator.output(0)[0]
            };
            found.extend(zeros(panel.ends, &mut can_vanish, &mut value));
        }
        sort_by(&mut found, |&place| place);
        found
    }

    /// Adds the panel if the kernel is resolved on it, and then returns its integral.
    fn try_panel(&mut self, panel: &Panel<T>, is_bounded: bool, moments: &mut Moments<T>) -> Option<T> {
        let level = if is_bounded { moments.mass / panel.width() } else { T::zero() };
        let error = self.resolve(panel, level * T::from_f64(0.1), panel.width() / moments.width)?;
        let (half, rule) = (panel.width() * T::from_f64(0.5), &self.reference.nodes(Lean::Neither).rule);
        let weights: Vec<T> = self
            .samples()
            .iter()
            .zip(rule.weights())
            .map(|(&sample, &weight)| sample * weight * half)
            .collect();
        let offsets: Vec<T> = (0..weights.len())
            .map(|j| panel.cut.offset + panel.direction * Self::place(&self.reference, panel, j))
            .collect();
        moments.add(&offsets, &weights);
        moments.mass += weights.iter().map(|weight| weight.abs()).sum::<T>();
        moments.error += error * panel.width();
        Some(weights.into_iter().sum())
    }

    /// Adds a panel that starts at s = x, if the kernel is a power of the distance. One Gauss rule is then exact.
    fn try_power(&mut self, panel: &Panel<T>, moments: &mut Moments<T>) -> bool {
        if self.power_rule.is_none() || !panel.cut.distance.is_zero() {
            return false;
        }
        let half = panel.width() * T::from_f64(0.5);
        self.evaluate(panel, |_| half);
        let (scale, Some(rule)) = (self.samples()[0] * half, &self.power_rule) else { return false };
        let offset = |&node: &T| panel.cut.offset + panel.direction * half * (node + T::one());
        let weights: Vec<T> = rule.weights().iter().map(|&weight| weight * scale).collect();
        if scale.is_finite() {
            moments.add(&rule.nodes().iter().map(offset).collect::<Vec<T>>(), &weights);
            moments.mass += weights.into_iter().sum::<T>().abs();
        }
        scale.is_finite()
    }

    fn bisect(&mut self, panel: &Panel<T>, depth: usize, moments: &mut Moments<T>) -> Result<T, SolveError> {
        if let Some(integral) = self.try_panel(panel, true, moments) {
            return Ok(integral);
        }
        if depth == MAX_BISECTIONS || self.panels > 1 << 22 {
            let [x, s, ..] = panel.inputs(panel.ends[0]).map(|value| short(value.to_f64()));
            let fault = if all_finite(self.samples()) {
                "is not integrable, or cannot be resolved,"
            } else {
                "is infinite or undefined"
            };
            return Err(SolveError::IllPosed(format!(
                "the kernel of an integral {fault} near {s}, for the variable at {x}"
            )));
        }
        let middle = panel.ends[0] + panel.width() * T::from_f64(0.5);
        let near = self.bisect(&panel.between(panel.ends[0], middle), depth + 1, moments)?;
        Ok(near + self.bisect(&panel.between(middle, panel.ends[1]), depth + 1, moments)?)
    }

    /// Adds a panel that starts at its cut, where the kernel may be singular or peaked.
    fn towards_cut(&mut self, mut panel: Panel<T>, moments: &mut Moments<T>) -> Result<(), SolveError> {
        let (mut last, mut last_rest) = (T::nan(), T::nan());
        for level in 0..MAX_LEVELS {
            let (length, bound) = (panel.ends[1], self.sharp.bound_of_last(&panel.ranges()));
            if level == 0 && bound.is_finite() {
                // A peak at the cut sets the scale of what is negligible, so it is weighed first.
                let place = |j: usize| length.ldexp(-3 * j as i32);
                self.evaluate(&panel, place);
                moments.mass = self.samples().iter().enumerate().fold(moments.mass, |most, (j, sample)| {
                    most.max((sample.abs() * place(j)).min(bound * length))
                });
            }
            if (bound.is_finite() || level < 3)
                && self.try_panel(&panel, bound.is_finite(), moments).is_some()
            {
                return Ok(());
            }
            let inner = length.ldexp(-SHRINK_BITS);
            let part = self.bisect(&panel.between(inner, length), 0, moments)?;
            panel.ends[1] = inner;
            let ratio =
                self.power.map_or(part / last, |power| T::one().ldexp(-SHRINK_BITS).powf(power + T::one()));
            let rest = part * ratio / (T::one() - ratio);
            if ratio > T::zero() && ratio < T::from_f64(0.9999) && !bound.is_finite() {
                let rounding =
                    if self.term.is_convolution { T::one() } else { T::one().max(panel.cut.s.abs() / inner) };
                let noise = part.abs() * T::epsilon() * rounding / (T::one() - ratio).square();
                let drift = if self.power.is_some() { T::zero() } else { (last_rest - part - rest).abs() };
                let variation = rest.abs() * inner / moments.width * T::from_usize(moments.sums.len().pow(2));
                if drift + variation <= self.tolerance * (moments.mass + rest.abs()) + noise.ldexp(2) {
                    moments.add(&[panel.cut.offset], &[rest]);
                    moments.error += drift + variation * T::from_f64(0.1);
                    return Ok(());
                }
            } else if !bound.is_finite() && !part.is_zero() && level > DIVERGENT_LEVELS {
                break;
            }
            (last, last_rest) = (part, rest);
        }
        Err(SolveError::IllPosed(format!(
            "the kernel of an integral is not integrable at {}: a singularity must be weaker than one over the distance",
            if panel.cut.distance.is_zero() { "zero distance".into() } else { short(panel.cut.s.to_f64()) }
        )))
    }

    /// Adds the moments over the part of a source piece from one cut to a later one.
    pub(super) fn integrate(
        &mut self,
        x: T,
        [first, last]: [Cut<T>; 2],
        moments: &mut Moments<T>,
    ) -> Result<(), SolveError> {
        let from =
            |cut: Cut<T>, direction: T, length: T| Panel { x, cut, direction, ends: [T::zero(), length] };
        let whole = from(first, T::one(), last.offset - first.offset);
        let mut cuts = vec![first];
        for t in self.edges_in(&whole) {
            let ([_, s, distance, _], offset) = (whole.inputs(t), first.offset + t);
            let margin = T::epsilon().ldexp(4) * s.abs().max(whole.width());
            if offset - cuts[cuts.len() - 1].offset > margin && last.offset - offset > margin {
                cuts.push(Cut { s, distance, offset });
            }
        }
        cuts.push(last);
        for pair in cuts.windows(2) {
            let length = pair[1].offset - pair[0].offset;
            // The nearer end knows the distance best.
            let (near, direction) = if pair[1].distance.abs() < pair[0].distance.abs() {
                (pair[1], -T::one())
            } else {
                (pair[0], T::one())
            };
            let panel = from(near, direction, length);
            if length > T::zero()
                && !self.try_power(&panel, moments)
                && self.try_panel(&panel, false, moments).is_none()
            {
                self.towards_cut(from(pair[1], -T::one(), length * T::from_f64(0.5)), moments)?;
                self.towards_cut(from(pair[0], T::one(), length * T::from_f64(0.5)), moments)?;
            }
        }
        Ok(())
    }
}
