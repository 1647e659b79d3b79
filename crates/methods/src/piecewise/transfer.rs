//! Moving a vector to another mesh, degree or precision.

use polyspec_polys::{Basis, Jacobi};
use polyspec_scalar::{Real, Scalar};

use super::kernel::{add_blend, combine, largest};
use super::reference::legendre_table;
use super::{Field, Lean, Mesh, Space, Tails};
use crate::SolveError;

/// The values of a numbered function at some places, if it is given.
pub(crate) type Sampler<'a, T> = dyn Fn(usize, &[T]) -> Result<Option<Vec<T>>, SolveError> + 'a;

/// A mesh and a vector on it, built from left to right.
struct Builder<T, S> {
    nodes: Vec<(T, bool)>,
    leans: Vec<Lean>,
    x: Vec<S>,
}

impl<T: Real, S: Scalar<Real = T>> Builder<T, S> {
    fn new(space: &Space<T>, pieces: usize) -> Self {
        let x = Vec::with_capacity((pieces + 1) * space.layout.stride);
        Self { nodes: Vec::with_capacity(pieces + 1), leans: Vec::with_capacity(pieces), x }
    }

    fn push(&mut self, left: (T, bool), lean: Lean, block: &[S]) {
        self.nodes.push(left);
        self.leans.push(lean);
        self.x.extend_from_slice(block);
    }

    fn finish(mut self, old: &Space<T>, x: &[S]) -> (Space<T>, Vec<S>) {
        self.nodes.push((old.mesh.nodes[old.pieces()], old.mesh.anchored[old.pieces()]));
        self.x.extend_from_slice(&x[x.len() - old.layout.states..]);
        let mesh = Mesh { leans: self.leans, ..Mesh::new(self.nodes, &old.mesh.named_points()) };
        (old.on(mesh), self.x)
    }
}

impl<T: Real> Space<T> {
    /// The same functions on the two halves of a piece, as two blocks.
    fn halve_block<S: Scalar<Real = T>>(&self, block: &[S], half: T, halves: &mut [S]) {
        let layout = &self.layout;
        let (left, right) = halves.split_at_mut(layout.stride);
        for (target, matrix) in [&mut *left, &mut *right].into_iter().zip(self.reference.halves()) {
            for range in (0..layout.unknowns()).map(|unknown| layout.coefficients_of(unknown)) {
                combine(&mut target[range.clone()], matrix, &block[range]);
            }
        }
        left[..layout.states].copy_from_slice(&block[..layout.states]);
        self.end_states(left, half * T::from_f64(0.5), right);
    }

    /// The same functions with piece k halved `|cuts[k]|` times: towards its left end if that is negative, else
    /// towards its right end.
    pub(crate) fn refined<S: Scalar<Real = T>>(&self, x: &[S], cuts: &[i32]) -> (Self, Vec<S>) {
        let (mesh, stride) = (&self.mesh, self.layout.stride);
        let mut built = Builder::new(self, cuts.iter().map(|cuts| 1 + cuts.unsigned_abs() as usize).sum());
        let (mut block, mut halves) = (vec![S::zero(); stride], vec![S::zero(); 2 * stride]);
        let mut deferred: Vec<(T, Vec<S>)> = vec![];
        for (piece, &cuts) in cuts.iter().enumerate() {
            let (mut left, mut right) = ((mesh.nodes[piece], mesh.anchored[piece]), mesh.nodes[piece + 1]);
            block.copy_from_slice(self.block(x, piece));
            for _ in 0..cuts.abs() {
                let half = (right - left.0) * T::from_f64(0.5);
                self.halve_block(&block, half, &mut halves);
                if cuts < 0 {
                    right = left.0 + half;
                    deferred.push((right, halves[stride..].to_vec()));
                    block.copy_from_slice(&halves[..stride]);
                } else {
                    built.push(left, mesh.leans[piece], &halves[..stride]);
                    left = (left.0 + half, false);
                    block.copy_from_slice(&halves[stride..]);
                }
            }
            built.push(left, mesh.leans[piece], &block);
            while let Some((node, block)) = deferred.pop() {
                built.push((node, false), mesh.leans[piece], &block);
            }
        }
        built.finish(self, x)
    }

    pub(crate) fn halved<S: Scalar<Real = T>>(&self, x: &[S]) -> (Self, Vec<S>) {
        self.refined(x, &vec![1; self.pieces()])
    }

    /// The least-squares fit of two halves by one piece. It keeps the moments, and so the states at both ends.
    fn merge_blocks(&self, halves: &[T]) -> Vec<T> {
        let (layout, p) = (&self.layout, self.layout.points);
        let mut merged = halves[..layout.stride].to_vec();
        let norms: Vec<T> = (0..p).map(|k| T::from_usize(2 * k + 1).recip()).collect();
        for range in (0..layout.unknowns()).map(|unknown| layout.coefficients_of(unknown)) {
            for l in 0..p {
                let moment = |(side, matrix): (usize, &Vec<T>)| {
                    let coefficients = &halves[side * layout.stride..][range.clone()];
                    (0..=l).map(|k| matrix[l * p + k] * coefficients[k] * norms[k]).sum::<T>()
                };
                let moments: T = self.reference.halves().iter().enumerate().map(moment).sum();
                merged[range.start + l] = moments * T::from_f64(l as f64 + 0.5);
            }
        }
        merged
    }

    /// The pieces that can be merged with the next, because they are the halves of one piece on which a polynomial
    /// reproduces unknown j to `allowed[j]`.
    pub(crate) fn mergeable(&self, x: &[T], allowed: &[T]) -> Vec<bool> {
        let (mesh, layout) = (&self.mesh, &self.layout);
        let mut merge = vec![false; self.pieces()];
        let (mut anchor, mut difference) = (mesh.nodes[0], vec![T::zero(); 2 * layout.stride]);
        for piece in 0..self.pieces() - 1 {
            anchor = if mesh.anchored[piece] { mesh.nodes[piece] } else { anchor };
            let half = mesh.half_width(piece);
            let is_whole = |ratio: T| (ratio - ratio.round()).abs() < T::from_f64(0.01);
            let is_small = |block: &[T], half: T| {
                (0..layout.unknowns()).all(|j| self.tail(block, half, j) <= allowed[j])
            };
            if mesh.anchored[piece + 1]
                || (mesh.half_width(piece + 1) / half - T::one()).abs() > T::from_f64(1e-3)
                || !is_whole((mesh.nodes[piece] - anchor) / half.ldexp(2))
                || !(is_small(self.block(x, piece), half) && is_small(self.block(x, piece + 1), half))
            {
                continue;
            }
            let halves = &x[piece * layout.stride..][..2 * layout.stride];
            let merged = self.merge_blocks(halves);
            if is_small(&merged, half + half) {
                self.halve_block(&merged, half + half, &mut difference);
                difference.iter_mut().zip(halves).for_each(|(difference, &old)| *difference -= old);
                let mut changes = difference.chunks(layout.stride).flat_map(|block| {
                    (0..layout.unknowns()).map(move |j| self.bound(block, half, (j, 0)) / allowed[j])
                });
                merge[piece] = changes.all(|change| change <= T::from_int(8));
            }
        }
        merge
    }

    /// The functions with each piece k for which `merge[k]` is set joined to the next.
    pub(crate) fn merged(&self, x: &[T], merge: &[bool]) -> (Self, Vec<T>) {
        let (mesh, stride) = (&self.mesh, self.layout.stride);
        let mut built = Builder::new(self, self.pieces());
        let mut piece = 0;
        while piece < self.pieces() {
            let left = (mesh.nodes[piece], mesh.anchored[piece]);
            if merge[piece] {
                built.push(left, mesh.leans[piece], &self.merge_blocks(&x[piece * stride..][..2 * stride]));
            } else {
                built.push(left, mesh.leans[piece], self.block(x, piece));
            }
            piece += 1 + usize::from(merge[piece]);
        }
        built.finish(self, x)
    }

    /// Sets an unknown to the polynomials that take `values` at the [`places`](Self::places). They need not join.
    pub(crate) fn interpolate(&self, x: &mut [T], unknown: usize, values: &[T]) {
        let (layout, legendre) = (&self.layout, Jacobi::legendre());
        for (piece, values) in values.chunks(layout.points).enumerate() {
            let (blocks, half) = (&mut x[piece * layout.stride..], self.mesh.half_width(piece));
            let mut series = self.reference.coefficients(self.mesh.leans[piece], values);
            // Rounding in the last coefficients would swamp the high derivatives.
            let noise = largest(&series) * T::epsilon() * T::from_usize(4 * layout.points);
            series.truncate(series.iter().rposition(|c| c.abs() > noise).map_or(1, |last| last + 1));
            for state in layout.states_of(unknown) {
                blocks[state] = legendre.sum(&series, -T::one());
                blocks[layout.stride + state] = legendre.sum(&series, T::one());
                series = legendre.derivative(&series).into_iter().map(|c| c / half).collect();
            }
            series.resize(layout.points, T::zero());
            blocks[layout.coefficients_of(unknown)].copy_from_slice(&series);
        }
    }

    /// Interpolates `f(unknown, places)`, or zero where that is `None`, on a mesh refined until the relative
    /// `tolerance` is met or there are `max_pieces`. Returns whether it was met.
    pub(crate) fn fitted(
        &self,
        f: &Sampler<'_, T>,
        tolerance: T,
        max_pieces: usize,
    ) -> Result<(Field<T>, bool), SolveError> {
        let mut mesh = self.mesh.clone();
        mesh.leans.fill(Lean::Neither);
        let mut plain = Self::new(&vec![0; self.layout.unknowns()], 0, self.layout.points, mesh);
        loop {
            let places = plain.places();
            let samples = (0..self.layout.unknowns())
                .map(|unknown| f(unknown, &places))
                .collect::<Result<Vec<_>, _>>()?;
            let interpolant = |space: &Self| {
                let mut x = space.zeros();
                samples.iter().enumerate().for_each(|(unknown, values)| {
                    values.iter().for_each(|values| space.interpolate(&mut x, unknown, values))
                });
                x
            };
            let (x, mut tails) = (interpolant(&plain), Tails::new(plain.pieces()));
            // Real and imaginary parts, or parts that are mere rounding, need no relative accuracy of their own.
            let sizes = plain.sizes(&x);
            let floor = largest(&sizes).min(T::one()).max(T::min_positive());
            tails.include(
                &plain,
                &x,
                (&sizes.iter().map(|size| size.max(floor)).collect::<Vec<T>>(), tolerance),
                None,
            );
            match tails.cuts(&plain) {
                Ok(cuts) if !tails.are_met() && plain.pieces() < max_pieces => {
                    plain = plain.refined(&x, &cuts).0
                }
                _ => {
                    let space = self.on(plain.mesh);
                    return Ok((Field { x: interpolant(&space), space }, tails.are_met()));
                }
            }
        }
    }

    /// The largest difference of an unknown from that of another vector on another mesh, across each piece of this one.
    pub(crate) fn distance(&self, x: &[T], (other, y): (&Self, &[T]), unknown: usize) -> T {
        let (mut own, mut samples) = (vec![T::zero(); self.layout.points], vec![]);
        for (piece, places) in self.places().chunks(self.layout.points).enumerate() {
            self.sample(x, piece, (unknown, 0), &mut own);
            samples.extend(
                places.iter().zip(&own).step_by(3).map(|(&place, &value)| (other.locate(place), value)),
            );
        }
        let mut most = T::zero();
        for samples in samples.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
            let series = other.series(y, samples[0].0.0, (unknown, 0));
            let (places, mut differences): (Vec<T>, Vec<T>) =
                samples.iter().map(|&((_, at), value)| (at, value)).unzip();
            let table = legendre_table(&places, series.len());
            add_blend(
                &mut differences,
                series.iter().map(|&coefficient| -coefficient),
                table.chunks(places.len()),
            );
            most = most.max(largest(&differences));
        }
        most
    }

    pub(crate) fn set_parameter(&self, x: &mut [T], index: usize, value: T) {
        x.iter_mut()
            .skip(self.layout.parameter(index))
            .step_by(self.layout.stride)
            .for_each(|entry| *entry = value);
    }
}

impl<T: Real> Field<T> {
    /// The same functions with pieces halved until none is much wider than the pieces of `mesh` that it overlaps.
    pub(crate) fn refined_to(mut self, mesh: &Mesh<T>) -> Self {
        loop {
            let own = &self.space.mesh;
            let is_too_wide = |piece: usize| {
                let after = |x: T| mesh.nodes.partition_point(|&node| node < x).clamp(1, mesh.pieces());
                let (center, half) = (own.center(piece), own.half_width(piece));
                let overlapped =
                    after(center - half * T::from_f64(0.999)) - 1..after(center + half * T::from_f64(0.999));
                own.room(piece) > 2
                    && overlapped.into_iter().any(|other| mesh.half_width(other) * T::from_f64(1.5) < half)
            };
            let cuts: Vec<i32> = (0..own.pieces()).map(|piece| is_too_wide(piece).into()).collect();
            if !cuts.contains(&1) {
                return self;
            }
            self = self.space.refined(&self.x, &cuts).into();
        }
    }

    /// The same functions in the type `U` with `points` coefficients, no fewer than now. The anchored nodes move to
    /// those of `anchors`, which are right to the new precision; `None` if the two do not correspond.
    pub(crate) fn converted<U: Real>(&self, points: usize, anchors: &Mesh<U>) -> Option<Field<U>> {
        let (old, mesh) = (&self.space.layout, &self.space.mesh);
        let mut exact = anchors.nodes.iter().zip(&anchors.anchored).filter(|(_, anchored)| **anchored);
        let moved = |(node, &anchored): (&T, &bool)| {
            Some((if anchored { *exact.next()?.0 } else { node.convert() }, anchored))
        };
        let nodes: Vec<(U, bool)> =
            mesh.nodes.iter().zip(&mesh.anchored).map(moved).collect::<Option<_>>()?;
        if exact.next().is_some() || nodes.windows(2).any(|pair| pair[0].0 >= pair[1].0) {
            return None;
        }
        let mesh = Mesh { leans: mesh.leans.clone(), ..Mesh::new(nodes, &anchors.named_points()) };
        let space = Space::new(&old.orders, old.parameters, points, mesh);
        Some(Field { x: self.space.padded(&self.x, &space), space })
    }
}

impl<T: Real> Space<T> {
    /// `x` as a vector of `target`, which has the same pieces and at least as many coefficients.
    pub(crate) fn padded<A: Scalar, B: Scalar>(&self, x: &[A], target: &Space<B::Real>) -> Vec<B> {
        let (old, new) = (&self.layout, &target.layout);
        let mut padded = target.zeros();
        for (from, to) in x.chunks(old.stride).zip(padded.chunks_mut(new.stride)) {
            for (entry, &value) in from.iter().enumerate() {
                let extra = entry.saturating_sub(old.states) / old.points * (new.points - old.points);
                to[entry + extra] = super::kernel::converted(value);
            }
        }
        padded
    }
}
