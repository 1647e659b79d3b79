//! The first mesh: it holds the jumps of the known functions, and resolves what sampling them would miss.
//!
//! Without it, `u'' = exp(-((x - 0.3)/1e-3)^2)` is "solved" by a straight line.

use polyspec_scalar::Real;

use super::Mesh;
use super::enclosure::{Enclosure, Range, holds_zero};
use super::kernel::largest;
use super::mesh::room_between;
use super::reference::Reference;
use crate::SolveError;
use crate::form::{Evaluator, Form, Need, Tape, features};
use crate::model::function::Function;
use crate::model::graph::{Graph, Id, Op, SPACE, depends};
use crate::sort::sort_by;

/// The most pieces that a first mesh may have.
const MAX_PIECES: usize = 100_000;
/// Two zeros of one function that are closer than the interval over 2 to this power may be missed.
const ROOT_DEPTH: usize = 44;
/// The search for zeros stops halving when it has this many candidates.
const MAX_BOXES: usize = 20_000;

/// The points between the `ends` where a function changes sign. `can_vanish` tells whether it can vanish on a part.
pub(crate) fn zeros<T: Real>(
    ends: [T; 2],
    can_vanish: &mut dyn FnMut([T; 2]) -> bool,
    value: &mut dyn FnMut(T) -> T,
) -> Vec<T> {
    let mut boxes = vec![ends];
    for _ in 0..ROOT_DEPTH {
        boxes.retain(|&part| can_vanish(part));
        if boxes.len() > MAX_BOXES || boxes.iter().all(|&[left, right]| room_between(left, right) < -6) {
            break;
        }
        let halves = |[left, right]: [T; 2]| {
            let middle = left + (right - left) * T::from_f64(0.5);
            [[left, middle], [middle, right]]
        };
        boxes = boxes.into_iter().flat_map(halves).collect();
    }
    boxes.into_iter().filter_map(|part| bracketed_zero(part, value)).collect()
}

/// The Illinois variant of false position.
fn bracketed_zero<T: Real>([mut a, mut b]: [T; 2], value: &mut dyn FnMut(T) -> T) -> Option<T> {
    let (mut at_a, mut at_b) = (value(a), value(b));
    if !(at_a.sign() * at_b.sign() < T::zero()) {
        return (at_a.is_zero() != at_b.is_zero()).then_some(if at_a.is_zero() { a } else { b });
    }
    if a < T::zero() && T::zero() < b && value(T::zero()).is_zero() {
        return Some(T::zero());
    }
    for _ in 0..2 * T::BITS {
        let next = b - (b - a) * (at_b / (at_b - at_a));
        if !(next > a.min(b) && next < a.max(b)) {
            return Some(if (next - a).abs() < (next - b).abs() { a } else { b });
        }
        let at_next = value(next);
        (a, at_a) = if at_next.sign() == at_b.sign() { (a, at_a * T::from_f64(0.5)) } else { (b, at_b) };
        (b, at_b) = (next, at_next);
    }
    Some(b)
}

/// The mesh of the named `points` and the jumps, kinks and singularities of `roots`; `None` if `T` has too few digits
/// to tell them apart.
pub(crate) fn anchors<T: Real>(
    graph: &Graph,
    points: &[T],
    roots: &[Id],
) -> Result<Option<Mesh<T>>, SolveError> {
    let ends = [points[0], points[points.len() - 1]];
    if !(ends[1] - ends[0]).is_finite() {
        return Ok(None);
    }
    let mut nodes = points.to_vec();
    for factor in features::edges(graph, roots, depends::SPACE) {
        let tape = Tape::new(graph, &[factor], &[SPACE], &[]);
        let (mut enclosure, mut evaluator) = (Enclosure::new(&tape), Evaluator::new(&tape, 1));
        let mut can_vanish = |part| {
            enclosure.run(&[part]);
            holds_zero(enclosure.output(0))
        };
        let mut value = |x| {
            evaluator.input_mut(0)[0] = x;
            evaluator.run(Need::Values);
            evaluator.output(0)[0]
        };
        for zero in zeros(ends, &mut can_vanish, &mut value) {
            let after = nodes.partition_point(|&node| node < zero);
            let is_same = |&node: &T| (node - zero).abs() <= T::epsilon().ldexp(3) * node.abs();
            if !nodes[after.saturating_sub(1)..].iter().take(2).any(is_same) {
                nodes.insert(after, zero);
            }
        }
        check_count(nodes.len())?;
    }
    let has_room = nodes.windows(2).all(|pair| room_between(pair[0], pair[1]) > 1);
    Ok(has_room.then(|| Mesh::new(nodes.into_iter().map(|node| (node, true)).collect(), points)))
}

fn check_count(pieces: usize) -> Result<(), SolveError> {
    if pieces > MAX_PIECES {
        return Err(SolveError::Limit { what: format!("{MAX_PIECES} pieces for the coefficients alone") });
    }
    Ok(())
}

/// Whether samples show all that the bounds of a function allow: they span a fair part of its range, and look like
/// a polynomial of modest degree.
fn is_seen<T: Real>([low, high]: [T; 2], samples: &[T], reference: &Reference<T>) -> bool {
    let series = reference.coefficients(super::Lean::Neither, samples);
    let variation: T = series[1..].iter().map(|c| c.abs()).sum();
    let noise = series[0].abs() * T::epsilon().ldexp(8);
    high - low <= (variation + noise) * T::from_int(100)
        && largest(&series[series.len() - 2..]) <= variation * T::from_f64(1e-3) + noise
}

/// `anchors` with pieces halved until no known function in `roots` can hide a feature above `tolerance` of its size.
pub(crate) fn resolving<T: Real>(
    form: &Form,
    roots: &[Id],
    anchors: Mesh<T>,
    tolerance: T,
) -> Result<Mesh<T>, SolveError> {
    const SAMPLES: usize = 16;
    let graph = &form.graph;
    let sharp = features::sharp(graph, roots);
    if sharp.is_empty() {
        return Ok(anchors);
    }
    let tape = Tape::new(graph, &sharp, &[SPACE], &[]);
    let (mut enclosure, mut evaluator) = (Enclosure::new(&tape), Evaluator::new(&tape, SAMPLES));
    let reference = Reference::<T>::shared(SAMPLES, form.orders.iter().copied().max().unwrap_or(0));
    let mut sizes = vec![T::zero(); sharp.len()];
    let mut nodes: Vec<(T, bool)> = anchors.nodes.iter().map(|&node| (node, true)).collect();
    let mut level: Vec<_> =
        nodes.windows(2).map(|pair| ([pair[0], pair[1]], (0..sharp.len()).collect::<Vec<_>>())).collect();
    for depth in 0.. {
        let mut next = vec![];
        for ([left, right], mut unseen) in level {
            let half = (right.0 - left.0) * T::from_f64(0.5);
            let points =
                evaluator.input_mut(0).iter_mut().zip(reference.nodes(super::Lean::Neither).rule.nodes());
            points.for_each(|(x, &at)| *x = left.0 + half * (at + T::one()));
            evaluator.run(Need::Values);
            enclosure.run(&[[left.0, right.0]]);
            unseen.retain(|&k| {
                let (samples, [low, high]) = (evaluator.output(k), enclosure.output(k));
                let is_finite = super::kernel::all_finite(samples);
                sizes[k] = sizes[k].max(if is_finite { largest(samples) } else { T::zero() });
                // Singular ends are the solver's business: it needs no grading for u'/x if u is smooth.
                let is_singular_end = (left.1 || right.1) && is_singular(graph, sharp[k], [low, high], depth);
                is_finite
                    && !is_singular_end
                    && high - low > sizes[k] * tolerance
                    && !is_seen([low, high], samples, &reference)
            });
            if !unseen.is_empty() && room_between(left.0, right.0) > 4 && depth < 200 {
                let middle = (left.0 + half, false);
                nodes.push(middle);
                next.extend([([left, middle], unseen.clone()), ([middle, right], unseen)]);
            }
        }
        check_count(nodes.len())?;
        if next.is_empty() {
            break;
        }
        level = next;
    }
    sort_by(&mut nodes, |node| node.0);
    Ok(Mesh::new(nodes, &anchors.named_points()))
}

/// Whether a node on a piece next to an anchor is a singularity there, and no spike.
fn is_singular<T: Real>(graph: &Graph, id: Id, [low, high]: [T; 2], depth: usize) -> bool {
    let has_no_bound = !(high - low).is_finite();
    let has_edges = || {
        graph
            .reach(&[id])
            .into_iter()
            .any(|id| matches!(graph[id].op, Op::Pow | Op::Apply(Function::Sqrt | Function::Ln)))
    };
    (has_no_bound && depth >= 1) || (depth >= 3 && graph[id].op == Op::Pow) || (depth >= 24 && has_edges())
}

/// Tells whether samples of [saturating](features::saturating) functions show all that their bounds allow.
pub(crate) struct Sharp<'t, T> {
    enclosure: Enclosure<'t, T>,
    /// For each function, a variation that does not matter.
    negligible: Vec<T>,
}

impl<'t, T: Real> Sharp<'t, T> {
    /// The outputs of `tape`, whose inputs range over `domain`.
    pub(crate) fn new(tape: &'t Tape, domain: &[Range<T>], tolerance: T) -> Self {
        let mut enclosure = Enclosure::new(tape);
        enclosure.run(domain);
        // A bound above 1 may be far too high, and the peak of a bell is 1.
        let negligible = (0..tape.outputs.len())
            .map(|output| largest(&enclosure.output(output)).min(T::one()) * tolerance)
            .collect();
        Self { enclosure, negligible }
    }

    /// Leaves out the last output, which is only to be [bounded](Self::bound_of_last).
    pub(crate) fn but_for_the_last(mut self) -> Self {
        self.negligible.pop();
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.negligible.is_empty()
    }

    pub(crate) fn bound_of_last(&mut self, ranges: &[Range<T>]) -> T {
        self.enclosure.run(ranges);
        largest(&self.enclosure.output(self.negligible.len()))
    }

    /// Whether the samples in `evaluator` span a fair part of each function's range on a box.
    pub(crate) fn are_seen(&mut self, ranges: &[Range<T>], evaluator: &Evaluator<T>) -> bool {
        if !self.is_empty() {
            self.enclosure.run(ranges);
        }
        self.negligible.iter().enumerate().all(|(output, &negligible)| {
            let ([low, high], samples) = (self.enclosure.output(output), evaluator.output(output));
            let [least, most] = [T::min, T::max].map(|pick| samples.iter().copied().fold(samples[0], pick));
            !most.is_finite()
                || high - low <= negligible.max((most - least + most.abs() * T::epsilon()) * T::from_int(100))
        })
    }
}
