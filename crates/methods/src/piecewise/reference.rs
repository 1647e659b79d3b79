//! Tables on the reference piece [-1, 1].

use std::any::{Any, TypeId};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use polyspec_quad::Rule;
use polyspec_scalar::Real;

use super::Lean;

/// The collocation points of one [`Lean`].
#[derive(Debug)]
pub(crate) struct Nodes<T> {
    pub(crate) rule: Rule<T>,
    /// `integrals[r][l * p + i]` is the r-fold integral of Pₗ from -1, at point i.
    pub(crate) integrals: Vec<Vec<T>>,
}

/// Everything about p Legendre coefficients that is the same on every piece.
#[derive(Debug)]
pub(crate) struct Reference<T> {
    pub(crate) points: usize,
    /// The most integrations that any unknown needs.
    pub(crate) order: usize,
    nodes: [OnceLock<Nodes<T>>; 3],
    /// `at_end[r][l]` is the r-fold integral of Pₗ at 1. For r > 0 it vanishes from l = r on.
    pub(crate) at_end: Vec<Vec<T>>,
    /// `bounds[r][l]` bounds the size of that integral on the piece.
    pub(crate) bounds: Vec<Vec<T>>,
    halves: OnceLock<[Vec<T>; 2]>,
}

impl<T: Real> Reference<T> {
    /// The tables for `points` coefficients, which are built once in a process.
    pub(crate) fn shared(points: usize, order: usize) -> Arc<Self> {
        type Key = (TypeId, usize, usize);
        static BUILT: Mutex<Vec<(Key, Arc<dyn Any + Send + Sync>)>> = Mutex::new(Vec::new());
        /// Enough for a sweep at one accuracy; the oldest go first.
        const KEPT: usize = 16;
        let key = (TypeId::of::<T>(), points, order);
        let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) =
            built.iter().find(|entry| entry.0 == key).and_then(|entry| entry.1.clone().downcast().ok())
        {
            return found;
        }
        if built.len() == KEPT {
            built.remove(0);
        }
        let reference = Arc::new(Self::new(points, order));
        built.push((key, reference.clone()));
        reference
    }

    fn new(points: usize, order: usize) -> Self {
        let mut at_end = repeated_integrals(vec![T::one(); points + order], &[T::one()], order, -T::one());
        (1..=order).for_each(|r| at_end[r].truncate(r.min(points)));
        let bounds = repeated_integrals(vec![T::one(); points + order], &[T::one()], order, T::one());
        Self { points, order, nodes: Default::default(), at_end, bounds, halves: OnceLock::new() }
    }

    pub(crate) fn nodes(&self, lean: Lean) -> &Nodes<T> {
        self.nodes[lean as usize].get_or_init(|| {
            let p = self.points;
            let rule = super::rules::rule(p, lean).expect("a Legendre rule of a few hundred points exists");
            let values = legendre_table(rule.nodes(), p + self.order);
            Nodes { integrals: repeated_integrals(values, rule.nodes(), self.order, -T::one()), rule }
        })
    }

    /// For the left and the right half, the matrix whose column l is Pₗ in that half's Legendre polynomials.
    pub(crate) fn halves(&self) -> &[Vec<T>; 2] {
        self.halves.get_or_init(|| {
            let p = self.points;
            let ratios = |top: usize| (0..=p).map(move |k| T::from_usize(k + top) / T::from_usize(2 * k + 1));
            let (down, up): (Vec<T>, Vec<T>) = (ratios(0).collect(), ratios(1).collect());
            let mut right = vec![T::zero(); p * p];
            right[0] = T::one();
            for l in 1..p {
                // The three-term recurrence at (ξ + 1)/2, on coefficients.
                let (grow, keep) =
                    (T::from_ratio(2 * l as i64 - 1, 2 * l as i64), T::from_ratio(l as i64 - 1, l as i64));
                for k in 0..=l {
                    let last = |k: usize| if k < l { right[(l - 1) * p + k] } else { T::zero() };
                    let below = if k > 0 { up[k - 1] * last(k - 1) } else { T::zero() };
                    let older = if l > 1 { right[(l - 2) * p + k] } else { T::zero() };
                    right[l * p + k] = grow * (below + last(k) + down[k + 1] * last(k + 1)) - keep * older;
                }
            }
            let mirrored =
                |(at, &entry): (usize, &T)| if (at / p + at % p).is_multiple_of(2) { entry } else { -entry };
            [right.iter().enumerate().map(mirrored).collect(), right]
        })
    }

    /// The Legendre coefficients of the polynomial with these values at the points of `lean`.
    pub(crate) fn coefficients(&self, lean: Lean, values: &[T]) -> Vec<T> {
        let nodes = self.nodes(lean);
        let weighted: Vec<T> =
            values.iter().zip(nodes.rule.weights()).map(|(&value, &weight)| value * weight).collect();
        let moment = |(l, column): (usize, &[T])| {
            column.iter().zip(&weighted).map(|(&a, &b)| a * b).sum::<T>() * T::from_f64(l as f64 + 0.5)
        };
        nodes.integrals[0].chunks(self.points).take(self.points).enumerate().map(moment).collect()
    }
}

/// Pₗ at the points, for l < `count`, a degree at a time.
pub(crate) fn legendre_table<T: Real>(points: &[T], count: usize) -> Vec<T> {
    let n = points.len();
    let mut table = vec![T::one(); n * count];
    for l in 1..count {
        let keep = T::from_ratio(l as i64 - 1, l as i64);
        let (known, new) = table.split_at_mut(l * n);
        let earlier = known[(l - 1) * n..].iter().zip(&known[l.saturating_sub(2) * n..]);
        for ((value, &x), (&last, &older)) in new.iter_mut().zip(points).zip(earlier) {
            *value = x * last + keep * (x * last - older);
        }
    }
    table
}

/// From Pₗ at some points, its integrals from -1 up to `order` times: ∫Pₗ = (Pₗ₊₁ - Pₗ₋₁)/(2l + 1), ∫P₀ = P₁ + P₀.
/// With `sign` = 1 in place of -1 every term adds, which gives bounds.
fn repeated_integrals<T: Real>(values: Vec<T>, points: &[T], order: usize, sign: T) -> Vec<Vec<T>> {
    let n = points.len();
    let mut tables = vec![values];
    for r in 1..=order {
        let last = &tables[r - 1];
        let mut next = vec![T::zero(); last.len() - n];
        for (l, column) in next.chunks_mut(n).enumerate() {
            let scale = T::from_usize(2 * l + 1).recip();
            for (i, entry) in column.iter_mut().enumerate() {
                let lower = if l == 0 { last[i] } else { sign * last[(l - 1) * n + i] };
                *entry = (last[(l + 1) * n + i] + lower) * scale;
            }
        }
        tables.push(next);
    }
    tables
}
