//! The links of one term on a mesh.

use std::collections::HashMap;
use std::sync::Arc;

use polyspec_scalar::Real;

use super::quadrature::{Cut, Moments, Panel, Quadrature};
use super::tree::{Block, Link, Tree, from_moments};
use crate::error::short;
use crate::form::{Evaluator, Need, Term};
use crate::piecewise::{Budget, Lean, Space};
use crate::{ProblemError, SolveError};

/// The kinds of two sets of points, and the leading bits of a geometry.
type Key = ([u8; 2], [u64; 6]);

/// Blocks by their geometry. Refinement leaves most pieces as they were, and a graded mesh repeats itself at every
/// scale, so most blocks are found here.
pub(super) struct Cache<T, V> {
    entries: HashMap<Key, ([T; 6], V)>,
}

impl<T: Real, V: Clone> Cache<T, V> {
    pub(super) fn new() -> Self {
        Self { entries: HashMap::new() }
    }

    /// The value for a `geometry` whose numbers are known to `slack`, relative to 1 or to themselves.
    pub(super) fn get<E>(
        &mut self,
        kinds: [u8; 2],
        geometry: [T; 6],
        slack: T,
        make: impl FnOnce() -> Result<V, E>,
    ) -> Result<V, E> {
        let key = (kinds, geometry.map(|number| (number.to_f64().to_bits() + (1 << 15)) >> 16));
        let agrees =
            |known: &[T; 6]| known.iter().zip(&geometry).all(|(&a, &b)| (a - b).abs() <= slack * a.abs());
        if let Some((_, value)) = self.entries.get(&key).filter(|entry| agrees(&entry.0)) {
            return Ok(value.clone());
        }
        let value = make()?;
        self.entries.insert(key, (geometry, value.clone()));
        Ok(value)
    }

    /// Forgets everything if the blocks of `points` would take more than a share of the memory.
    pub(super) fn trim(&mut self, points: usize) {
        if self.entries.len() * points * points * size_of::<T>() > Budget::MEMORY / 8 {
            self.entries.clear();
        }
    }
}

/// The collocation points of a piece, and the limits of the integral at each.
struct Targets<T> {
    piece: usize,
    left: T,
    /// From the left end.
    offsets: Vec<T>,
    /// Each limit from the left end too, so that x itself is exact.
    limits: [Vec<T>; 2],
}

/// A block, or `None` where the kernel is no polynomial on a cluster; and the half-width that it was made for.
type Made<T> = (Option<Arc<Block<T>>>, T);

pub(super) struct Linker<'f, T> {
    term: &'f Term,
    quadrature: Quadrature<'f, T>,
    limits: Evaluator<'f, T>,
    cache: Cache<T, Made<T>>,
    /// Powers of ratios of widths, which recur and are slow to compute in a wide type.
    powers: Cache<T, T>,
}

impl<'f, T: Real> Linker<'f, T> {
    pub(super) fn new(term: &'f Term, space: &Space<T>, tolerance: T) -> Self {
        let ends = (space.mesh.nodes[0], space.mesh.nodes[space.pieces()]);
        let quadrature = Quadrature::new(term, space.reference.clone(), ends, tolerance);
        Self {
            term,
            quadrature,
            limits: Evaluator::new(&term.limits, space.layout.points),
            cache: Cache::new(),
            powers: Cache::new(),
        }
    }

    fn targets(&mut self, space: &Space<T>, piece: usize) -> Result<Targets<T>, SolveError> {
        let (mesh, nodes) = (&space.mesh, space.reference.nodes(space.mesh.leans[piece]).rule.nodes());
        let (left, ends) = (mesh.nodes[piece], (mesh.nodes[0], mesh.nodes[space.pieces()]));
        let offsets: Vec<T> = nodes.iter().map(|&node| mesh.half_width(piece) * (node + T::one())).collect();
        mesh.place(piece, nodes, self.limits.input_mut(0));
        self.limits.run(Need::Values);
        let mut limits = [offsets.clone(), offsets.clone()];
        for k in (0..2).filter(|&k| !self.term.ends_at_x[k]) {
            for (offset, &limit) in limits[k].iter_mut().zip(self.limits.output(k)) {
                let outside = |_| {
                    ProblemError::invalid(format!(
                        "a limit of integration reaches {}, outside the interval",
                        short(limit.to_f64())
                    ))
                };
                *offset = crate::ode::solution::inside(limit, ends).map_err(outside)? - left;
            }
        }
        Ok(Targets { piece, left, offsets, limits })
    }

    /// The kernel at the Gauss points of a cluster, if it is a polynomial there for every target.
    fn far_block(
        quadrature: &mut Quadrature<T>,
        targets: &Targets<T>,
        [left, right]: [T; 2],
        level: T,
    ) -> Option<(Vec<T>, T)> {
        let p = targets.offsets.len();
        let [first, last] = [0, p - 1].map(|i| targets.offsets[i]);
        let distances = [(targets.left - right) + first, (targets.left - left) + last];
        if quadrature.may_have_edge(&[
            [targets.left + first, targets.left + last],
            [left, right],
            distances,
            [-distances[1], -distances[0]],
        ]) {
            return None;
        }
        let is_before = right <= targets.left;
        let (s, direction) = if is_before { (right, -T::one()) } else { (left, T::one()) };
        let (mut entries, mut error) = (vec![T::zero(); p * p], T::zero());
        // The nearest target is the likeliest to fail.
        for i in (0..p).map(|k| if is_before { k } else { p - 1 - k }) {
            let cut = Cut { s, distance: (targets.left - s) + targets.offsets[i], offset: T::zero() };
            let panel = Panel {
                x: targets.left + targets.offsets[i],
                cut,
                direction,
                ends: [T::zero(), right - left],
            };
            error = error.max(quadrature.resolve(&panel, level, T::one())?);
            for (j, &sample) in quadrature.samples().iter().enumerate() {
                entries[if is_before { p - 1 - j } else { j } * p + i] = sample;
            }
        }
        Some((entries, error))
    }

    /// Product integration over the part of a source piece that lies between the limits.
    fn near_block(
        quadrature: &mut Quadrature<T>,
        space: &Space<T>,
        targets: &Targets<T>,
        source: usize,
        level: T,
    ) -> Result<(Vec<T>, T), SolveError> {
        let (p, [left, right]) =
            (targets.offsets.len(), [source, source + 1].map(|node| space.mesh.nodes[node]));
        let (width, [start, end]) = (right - left, [left, right].map(|node| node - targets.left));
        let (mut entries, mut error) = (vec![T::zero(); p * p], T::zero());
        for (i, &offset) in targets.offsets.iter().enumerate() {
            let cut = |at: T| match at {
                _ if at <= start => Cut { s: left, distance: offset - start, offset: T::zero() },
                _ if at >= end => Cut { s: right, distance: offset - end, offset: width },
                _ => Cut { s: targets.left + at, distance: offset - at, offset: at - start },
            };
            let (lower, upper) = (targets.limits[0][i], targets.limits[1][i]);
            let (low, high) = (lower.min(upper), lower.max(upper));
            let inner = (source == targets.piece && low < offset && offset < high).then_some(offset);
            let cuts: Vec<Cut<T>> = [Some(low), inner, Some(high)].into_iter().flatten().map(cut).collect();
            let mut moments = Moments::new(p, width, level);
            for pair in cuts.windows(2) {
                quadrature.integrate(targets.left + offset, [pair[0], pair[1]], &mut moments)?;
            }
            let scale = (upper - lower).sign() * width.recip().ldexp(1);
            for (j, weight) in
                from_moments(space, space.mesh.leans[source], &moments.sums).into_iter().enumerate()
            {
                entries[j * p + i] = weight * scale;
            }
            error = error.max(moments.error / width);
        }
        Ok((entries, error))
    }

    /// The link to a cluster that is not outside the limits; `None` if its children must be linked instead.
    fn link(
        &mut self,
        space: &Space<T>,
        tree: &Tree<T>,
        targets: &Targets<T>,
        cluster: usize,
        level: T,
    ) -> Result<Option<Link<T>>, SolveError> {
        let (mesh, pieces) = (&space.mesh, &tree.clusters[cluster]);
        let (ends, half) =
            ([mesh.nodes[pieces.start], mesh.nodes[pieces.end]], mesh.half_width(targets.piece));
        let [start, end] = ends.map(|node| node - targets.left);
        let mut limits = targets.limits[0].iter().zip(&targets.limits[1]);
        let is_forward = limits.clone().all(|(&lower, &upper)| lower <= start && end <= upper);
        let is_whole = is_forward || limits.all(|(&lower, &upper)| upper <= start && end <= lower);
        let (is_piece, width) = (pieces.len() == 1, ends[1] - ends[0]);
        if !(is_piece || is_whole && self.term.is_separable) {
            return Ok(None);
        }
        let lean = if is_piece { mesh.leans[cluster] } else { Lean::Neither };
        let [lower, upper] = [0, 1].map(|k| match targets.limits[k][0] {
            limit if limit <= start => T::zero(),
            limit if limit >= end => T::one(),
            limit => (limit - start) / width,
        });
        let (term, power, quadrature) = (self.term, self.quadrature.power, &mut self.quadrature);
        let size = if power.is_some() { T::zero() } else { half };
        let geometry = [
            start / half,
            width / half,
            lower,
            upper,
            size,
            if term.is_convolution { T::zero() } else { targets.left },
        ];
        let slack = if term.is_convolution {
            T::epsilon().ldexp(2) * (T::one() + targets.left.abs() / half.min(width))
        } else {
            T::zero()
        };
        let kinds = [mesh.leans[targets.piece] as u8, if is_piece { lean as u8 } else { u8::MAX }];
        let (block, made_for) = self.cache.get(kinds, geometry, slack, || {
            let far = (is_whole && lean == Lean::Neither)
                .then(|| Self::far_block(quadrature, targets, ends, level))
                .flatten();
            let made = match far {
                Some((entries, error)) if !is_forward => {
                    Some((entries.into_iter().map(|entry| -entry).collect(), error))
                }
                None if is_piece => Some(Self::near_block(quadrature, space, targets, cluster, level)?),
                far => far,
            };
            Ok::<_, SolveError>((made.map(|(entries, error)| Block::new(entries, error)), half))
        })?;
        let scale = power.filter(|_| half != made_for && block.is_some()).map_or(Ok(T::one()), |power| {
            let ratio = half / made_for;
            self.powers.get([0; 2], [ratio; 6], T::zero(), || Ok::<_, SolveError>(ratio.powf(power)))
        })?;
        Ok(block.map(|block| Link { target: targets.piece, cluster, block, scale }))
    }

    pub(super) fn links(
        &mut self,
        space: &Space<T>,
        tree: &Tree<T>,
        budget: &Budget,
    ) -> Result<Vec<Link<T>>, SolveError> {
        let (mesh, p, mut links) = (&space.mesh, space.layout.points, vec![]);
        self.cache.trim(p);
        let mut bytes = 0;
        for piece in 0..space.pieces() {
            let targets = self.targets(space, piece)?;
            let [low, high] = [T::min, T::max]
                .map(|pick| targets.limits.iter().flatten().copied().fold(targets.limits[0][0], pick));
            // The piece itself comes first: what it weighs tells how small the kernel may be elsewhere.
            let (mut pending, mut level) = (vec![tree.root(), piece], None);
            while let Some(cluster) = pending.pop() {
                let (pieces, is_first) = (&tree.clusters[cluster], level.is_none());
                let known = *level.get_or_insert(T::zero());
                let is_outside = mesh.nodes[pieces.end] - targets.left <= low
                    || mesh.nodes[pieces.start] - targets.left >= high;
                if is_outside || (cluster == piece && !is_first) {
                    continue;
                }
                let holds_target = pieces.contains(&piece) && !is_first;
                match if holds_target { None } else { self.link(space, tree, &targets, cluster, known)? } {
                    Some(link) => {
                        if is_first {
                            let row = link
                                .block
                                .entries
                                .iter()
                                .skip(p / 2)
                                .step_by(p)
                                .zip(&tree.weights[piece * p..]);
                            level = Some(
                                row.map(|(&entry, &weight)| entry * weight).sum::<T>().abs() * link.scale
                                    / mesh.length(),
                            );
                        }
                        bytes += 100
                            + p * p
                                * size_of::<T>()
                                * usize::from(Arc::strong_count(&link.block) <= 2 || !self.term.is_separable);
                        links.push(link);
                    }
                    None => pending.extend(tree.children_of(cluster).into_iter().flatten()),
                }
            }
            let panels = std::mem::take(&mut self.quadrature.panels);
            budget.spend::<T>(
                (panels * p * (60 * self.term.kernel.steps.len() + 8 * p)) as f64,
                space.pieces(),
            )?;
            if bytes > Budget::MEMORY / 4 {
                return Err(SolveError::Limit {
                    what: format!("{} MB for an integral", Budget::MEMORY >> 22),
                });
            }
        }
        Ok(links)
    }
}
