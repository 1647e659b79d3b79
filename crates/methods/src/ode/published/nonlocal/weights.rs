//! The nodes and weights that turn an integral or a Caputo derivative at each point into a sum.

use ndarray::Array1;
use polyspec_polys::{Barycentric, Interval};
use polyspec_quad::{Fractional, Rule, gauss_legendre};
use polyspec_scalar::Real;
use polyspec_scalar::special::gamma;

use super::space::Space;
use crate::SolveError;

/// A sum for each point, over a pool of nodes that the points share where they can.
#[derive(Default)]
pub(super) struct Sums<T> {
    /// Each with its piece.
    pub(super) nodes: Vec<(usize, T)>,
    /// For each point, the index of each of its nodes with the weight.
    pub(super) rows: Vec<Vec<(usize, T)>>,
}

impl<T: Real> Sums<T> {
    /// Adds the nodes `start + u length`, and returns the index of the first.
    fn add_nodes(&mut self, piece: usize, unit: &[T], start: T, length: T) -> usize {
        self.nodes.extend(unit.iter().map(|&u| (piece, start + u * length)));
        self.nodes.len() - unit.len()
    }

    /// Integrals between `limits`, by a rule for [0, 1] on each piece.
    ///
    /// With `split` the rule is also applied apart on each side of the point, where kernels have their kinks.
    pub(super) fn integrals(
        space: &Space<T>,
        points: &[(usize, T)],
        limits: [&[T]; 2],
        rule: &Rule<T>,
        split: bool,
    ) -> Self {
        let (mut sums, mut whole_pieces) = (Self::default(), vec![None; space.bases.len()]);
        for (i, &(_, x)) in points.iter().enumerate() {
            let (from, to) = (limits[0][i], limits[1][i]);
            let (lower, upper) = (from.min(to), from.max(to));
            let mut cuts = vec![lower];
            cuts.extend(space.mesh.iter().filter(|&&cut| lower < cut && cut < upper));
            if split && lower < x && x < upper {
                cuts.insert(cuts.partition_point(|&cut| cut < x), x);
            }
            cuts.push(upper);
            let mut row = vec![];
            for ends in cuts.windows(2).filter(|ends| ends[0] < ends[1]) {
                let (piece, length) = (space.piece_of(ends[0]), ends[1] - ends[0]);
                let mut add = || sums.add_nodes(piece, rule.nodes(), ends[0], length);
                let is_whole = *ends == space.mesh[piece..piece + 2];
                let first = if is_whole { *whole_pieces[piece].get_or_insert_with(add) } else { add() };
                let signed = if from < to { length } else { -length };
                row.extend((first..).zip(rule.weights().iter().map(|&weight| weight * signed)));
            }
            sums.rows.push(row);
        }
        sums
    }

    /// The Riemann-Liouville integral of order μ, exact for a density of the space's degree unless a `plain` rule
    /// for [0, 1] is given. Every piece has the same `points`, shifted.
    pub(super) fn fractional(
        space: &Space<T>,
        points: &[(usize, T)],
        mu: T,
        plain: Option<&Rule<T>>,
    ) -> Result<Self, SolveError> {
        let (pieces, length) = (space.bases.len(), space.mesh[1] - space.mesh[0]);
        let carriers = Barycentric::new(unit_gauss(space.degree + 1)?.into_parts().0)?;
        let own = match plain {
            Some(rule) => by_parts(&carriers, rule, mu)?,
            None => Fractional::integral(mu)?.rule(2 * space.degree)?,
        };
        let panel = unit_gauss(space.degree / 2 + 2 * T::DIGITS as usize / 3 + 2)?;
        let (scale, each) = (length.powf(mu) / gamma(mu), points.len() / pieces);
        // Equal pieces make a weight depend only on how far back its piece lies.
        let mut history: Vec<Vec<T>> = vec![];
        for &(_, x) in &points[each..] {
            let reach = (x - space.mesh[0]) / length;
            let weights = match plain {
                Some(rule) => {
                    rule.iter().map(|(u, weight)| weight * (reach - u).powf(mu - T::one())).collect()
                }
                None => graded(&carriers, &panel, reach - T::one(), mu),
            };
            history.push(weights.into_iter().map(|weight: T| weight * scale).collect());
        }
        let (mut sums, past_nodes) = (Self::default(), plain.map_or(carriers.nodes(), Rule::nodes));
        for piece in 0..pieces - 1 {
            sums.add_nodes(piece, past_nodes, space.mesh[piece], length);
        }
        for (i, &(piece, x)) in points.iter().enumerate() {
            let past = (0..piece).flat_map(|earlier| &history[i - (earlier + 1) * each]);
            let mut row: Vec<(usize, T)> = past.copied().enumerate().collect();
            let distance = x - space.mesh[piece];
            let (first, power) =
                (sums.add_nodes(piece, own.nodes(), space.mesh[piece], distance), distance.powf(mu));
            row.extend((first..).zip(own.weights().iter().map(|&weight| weight * power)));
            sums.rows.push(row);
        }
        Ok(sums)
    }
}

pub(super) fn unit_gauss<T: Real>(count: usize) -> Result<Rule<T>, SolveError> {
    Ok(gauss_legendre(count)?.mapped_to(Interval::unit()))
}

/// The weights at the `carriers` for [f(0) + ∫₀¹ (1 - u)ᵘ f′(u) du] / Γ(μ + 1), with the integral taken by `rule`.
fn by_parts<T: Real>(carriers: &Barycentric<T>, rule: &Rule<T>, mu: T) -> Result<Rule<T>, SolveError> {
    let weighted: Array1<T> = rule.iter().map(|(u, weight)| weight * (T::one() - u).powf(mu)).collect();
    let slopes =
        weighted.dot(&carriers.resampling_matrix(rule.nodes())).dot(&carriers.differentiation_matrix(1)?);
    let scale = gamma(mu + T::one());
    let weights = carriers.cardinal_values(T::zero()).into_iter().zip(slopes).map(|(a, b)| (a + b) / scale);
    Ok(Rule::new(carriers.nodes().to_vec(), weights.collect())?)
}

/// The weights at the `carriers` for ∫₀¹ (1 + gap - u)^(μ-1) f(u) du.
///
/// No panel is longer than its distance from the singularity, so each node of `panel` gains 1.5 digits.
fn graded<T: Real>(carriers: &Barycentric<T>, panel: &Rule<T>, gap: T, mu: T) -> Vec<T> {
    let (mut weights, far) = (vec![T::zero(); carriers.nodes().len()], T::one() + gap);
    let mut near = gap.max(T::epsilon().square());
    while near < far {
        let length = near.min(far - near);
        for (u, weight) in panel.iter() {
            let distance = near + u * length;
            let factor = weight * length * distance.powf(mu - T::one());
            weights
                .iter_mut()
                .zip(carriers.cardinal_values(far - distance))
                .for_each(|(sum, l)| *sum += factor * l);
        }
        near = near.ldexp(1);
    }
    weights
}
