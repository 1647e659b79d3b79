//! The pieces of an interval.

use polyspec_scalar::Real;

/// Which end of a piece its collocation points include: none for Gauss points, one for Radau points.
///
/// Gauss points pass an unresolved layer on undamped, so it pollutes the whole interval. Radau points that
/// include the end towards which the layer decays keep it local.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lean {
    Neither,
    Left,
    Right,
}

#[derive(Clone, Debug)]
pub(crate) struct Mesh<T> {
    pub(crate) nodes: Vec<T>,
    /// For each node, whether the problem put it there: an end, a named point, a jump or a singularity. Such a
    /// node is never removed and never sampled.
    pub(crate) anchored: Vec<bool>,
    pub(crate) leans: Vec<Lean>,
    /// The node at each of the points that the problem names.
    pub(crate) points: Vec<usize>,
}

impl<T: Real> Mesh<T> {
    /// The mesh of the given nodes, each with whether it is anchored. It holds all of `points`.
    pub(crate) fn new(nodes: Vec<(T, bool)>, points: &[T]) -> Self {
        let (nodes, anchored): (Vec<T>, Vec<bool>) = nodes.into_iter().unzip();
        let points = points.iter().map(|&point| nodes.partition_point(|&node| node < point)).collect();
        Self { leans: vec![Lean::Neither; nodes.len() - 1], nodes, anchored, points }
    }

    pub(crate) fn pieces(&self) -> usize {
        self.leans.len()
    }

    pub(crate) fn length(&self) -> T {
        self.nodes[self.pieces()] - self.nodes[0]
    }

    #[inline(always)]
    pub(crate) fn half_width(&self, piece: usize) -> T {
        (self.nodes[piece + 1] - self.nodes[piece]) * T::from_f64(0.5)
    }

    pub(crate) fn center(&self, piece: usize) -> T {
        self.nodes[piece] + self.half_width(piece)
    }

    /// The places of the reference points on a piece.
    #[inline(always)]
    pub(crate) fn place(&self, piece: usize, reference: &[T], places: &mut [T]) {
        let (left, half) = (self.nodes[piece], self.half_width(piece));
        places
            .iter_mut()
            .zip(reference)
            .for_each(|(place, &point)| *place = left + half * (point + T::one()));
    }

    /// How often the interval was halved to give a piece.
    pub(crate) fn depth(&self, piece: usize) -> i32 {
        self.length().exponent() - self.half_width(piece).exponent() - 1
    }

    /// How often a piece can be halved before the type runs out of points inside it.
    pub(crate) fn room(&self, piece: usize) -> i32 {
        room_between(self.nodes[piece], self.nodes[piece + 1])
    }

    /// `lean`, unless that would sample an anchored node.
    pub(crate) fn allowed(&self, piece: usize, lean: Lean) -> Lean {
        match lean {
            Lean::Left if self.anchored[piece] => Lean::Neither,
            Lean::Right if self.anchored[piece + 1] => Lean::Neither,
            _ => lean,
        }
    }

    pub(crate) fn named_points(&self) -> Vec<T> {
        self.points.iter().map(|&node| self.nodes[node]).collect()
    }
}

/// How often `[left, right]` can be halved before its outermost collocation points merge with its ends.
pub(crate) fn room_between<T: Real>(left: T, right: T) -> i32 {
    let spacing = (left.abs().max(right.abs()) * T::epsilon()).max(T::min_positive() / T::epsilon());
    if right > left { (right - left).exponent() - spacing.exponent() - 12 } else { -1 }
}
