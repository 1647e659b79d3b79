//! The clusters of a mesh, and sums over them.

use std::any::Any;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use polyspec_scalar::Real;

use crate::piecewise::kernel::combine;
use crate::piecewise::reference::legendre_table;
use crate::piecewise::{Lean, Space};

/// A p by p matrix, by columns, that acts on charges.
#[derive(Debug)]
pub(super) struct Block<T> {
    pub(super) entries: Vec<T>,
    narrow: OnceLock<Vec<f64>>,
    /// The quadrature error of an entry.
    pub(super) error: T,
}

impl<T: Real> Block<T> {
    pub(super) fn new(entries: Vec<T>, error: T) -> Arc<Self> {
        Arc::new(Self { entries, narrow: OnceLock::new(), error })
    }

    /// The entries in `N`, which is `T` or `f64`.
    fn entries_in<N: Real>(&self) -> &[N] {
        let narrow = || {
            self.narrow.get_or_init(|| self.entries.iter().map(|entry| entry.to_f64()).collect()) as &dyn Any
        };
        let found = (&self.entries as &dyn Any).downcast_ref::<Vec<N>>().or_else(|| narrow().downcast_ref());
        found.expect("blocks are applied in their own type or in f64")
    }
}

/// The part of a term on a target piece that comes from one cluster.
#[derive(Clone, Debug)]
pub(super) struct Link<T> {
    pub(super) target: usize,
    pub(super) cluster: usize,
    pub(super) block: Arc<Block<T>>,
    pub(super) scale: T,
}

/// Cluster k is piece k, and after the pieces come the larger ones, each before its children.
#[derive(Debug)]
pub(super) struct Tree<T> {
    pub(super) clusters: Vec<Range<usize>>,
    /// For each larger cluster its children, with the matrices that move their charges to it.
    children: Vec<[(usize, Arc<Block<T>>); 2]>,
    /// The quadrature weight of each collocation point.
    pub(super) weights: Vec<T>,
}

/// Finds a block for a geometry, or keeps the one that is made for it.
pub(super) type Lookup<'a, T> = dyn FnMut(Lean, [T; 2], &dyn Fn() -> Arc<Block<T>>) -> Arc<Block<T>> + 'a;

/// The weights that the Legendre `moments` of a kernel on [-1, 1] give to the values at the points of `lean`,
/// each over its quadrature weight.
pub(super) fn from_moments<T: Real>(space: &Space<T>, lean: Lean, moments: &[T]) -> Vec<T> {
    let scaled: Vec<T> =
        moments.iter().enumerate().map(|(l, &moment)| moment * T::from_f64(l as f64 + 0.5)).collect();
    let mut weights = vec![T::zero(); moments.len()];
    combine(&mut weights, &space.reference.nodes(lean).integrals[0], &scaled);
    weights
}

/// Moves the charges of a child, which spans `[start, start + share]` of a parent of width 1, to the parent.
fn transfer<T: Real>(space: &Space<T>, lean: Lean, [start, share]: [T; 2]) -> Arc<Block<T>> {
    let (p, gauss) = (space.layout.points, &space.reference.nodes(Lean::Neither).rule);
    let column = |&node: &T| {
        let values = legendre_table(&[start.ldexp(1) + share * (node + T::one()) - T::one()], p);
        from_moments(space, Lean::Neither, &values)
            .into_iter()
            .zip(gauss.weights())
            .map(|(value, &weight)| value * weight)
    };
    Block::new(space.reference.nodes(lean).rule.nodes().iter().flat_map(column).collect(), T::zero())
}

impl<T: Real> Tree<T> {
    pub(super) fn new(space: &Space<T>, lookup: &mut Lookup<'_, T>) -> Self {
        let (mesh, pieces) = (&space.mesh, space.pieces());
        let mut clusters: Vec<Range<usize>> = (0..pieces).map(|piece| piece..piece + 1).collect();
        clusters.extend((pieces > 1).then_some(0..pieces));
        let mut children = vec![];
        while let Some(parent) = clusters.get(pieces + children.len()).cloned() {
            let (left, width) = (mesh.nodes[parent.start], mesh.nodes[parent.end] - mesh.nodes[parent.start]);
            let before_middle =
                mesh.nodes[parent.clone()].partition_point(|&node| node - left < width * T::from_f64(0.49));
            let split = (parent.start + before_middle).min(parent.end - 1);
            children.push([parent.start..split, split..parent.end].map(|child| {
                let geometry =
                    [mesh.nodes[child.start] - left, mesh.nodes[child.end] - mesh.nodes[child.start]]
                        .map(|length| length / width);
                let (index, lean) = if child.len() == 1 {
                    (child.start, mesh.leans[child.start])
                } else {
                    (clusters.len(), Lean::Neither)
                };
                clusters.extend((child.len() > 1).then_some(child));
                (index, lookup(lean, geometry, &|| transfer(space, lean, geometry)))
            }));
        }
        let weights_on = |piece| {
            space
                .reference
                .nodes(mesh.leans[piece])
                .rule
                .weights()
                .iter()
                .map(move |&weight| weight * mesh.half_width(piece))
        };
        Self { clusters, children, weights: (0..pieces).flat_map(weights_on).collect() }
    }

    pub(super) fn pieces(&self) -> usize {
        self.clusters.len() - self.children.len()
    }

    pub(super) fn root(&self) -> usize {
        if self.children.is_empty() { 0 } else { self.pieces() }
    }

    pub(super) fn children_of(&self, cluster: usize) -> Option<[usize; 2]> {
        let [left, right] = &self.children[cluster.checked_sub(self.pieces())?];
        Some([left.0, right.0])
    }

    /// Extends the charges of the pieces by those of the larger clusters.
    pub(super) fn gather<N: Real>(&self, charges: &mut Vec<N>) {
        let p = charges.len() / self.pieces();
        charges.resize(self.clusters.len() * p, N::zero());
        let mut moved = vec![N::zero(); p];
        for (index, children) in self.children.iter().enumerate().rev() {
            for (child, block) in children {
                combine(&mut moved, block.entries_in(), &charges[child * p..][..p]);
                charges[(self.pieces() + index) * p..]
                    .iter_mut()
                    .zip(&moved)
                    .for_each(|(sum, &charge)| *sum += charge);
            }
        }
    }
}

impl<T: Real> Link<T> {
    /// Adds the link's part to the values of a term.
    pub(super) fn add<N: Real>(&self, charges: &[N], scratch: &mut [N], values: &mut [N]) {
        let (p, scale) = (scratch.len(), self.scale.convert::<N>());
        combine(scratch, self.block.entries_in(), &charges[self.cluster * p..][..p]);
        values[self.target * p..].iter_mut().zip(scratch).for_each(|(sum, part)| *sum += *part * scale);
    }

    /// Adds what rounding and quadrature can do to that part.
    pub(super) fn add_error(&self, charges: &[T], errors: &mut [T]) {
        let p = self.block.entries.len().isqrt();
        let sizes: Vec<f64> = charges[self.cluster * p..][..p]
            .iter()
            .map(|&charge| (charge * self.scale).abs().to_f64())
            .collect();
        let quadrature = self.block.error * T::from_f64(sizes.iter().sum());
        let mut sums = vec![0.0; p];
        for (column, size) in self.block.entries_in::<f64>().chunks(p).zip(sizes) {
            sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry.abs() * size);
        }
        errors[self.target * p..]
            .iter_mut()
            .zip(sums)
            .for_each(|(error, sum)| *error += quadrature + T::from_f64(sum) * T::epsilon());
    }
}
