//! Eigenvalues that lie so close together that only their joint subspace is well determined.

use polyspec_scalar::{Complex, Real, Scalar};

use crate::sort::sort_by;
use crate::{SolveError, limits};

/// A group is this much tighter than its distance from all other eigenvalues.
const TIGHTNESS: f64 = 1e-3;

#[derive(Clone, Debug)]
pub(super) struct Group<T> {
    /// Its places in the list of eigenvalues.
    pub(super) members: Vec<usize>,
    pub(super) center: Complex<T>,
    /// From the center to the nearest other eigenvalue.
    pub(super) gap: T,
}

impl<T: Real> Group<T> {
    /// Whether `value` is as near as a member would be on another mesh.
    pub(super) fn holds(&self, value: Complex<T>) -> bool {
        (value - self.center).abs() <= self.gap * T::from_f64(4.0 * TIGHTNESS)
    }
}

/// The groups of the first `wanted` of `values`, which are all the eigenvalues within `radius` of `shift`.
pub(super) fn groups<T: Real>(
    values: &[Complex<T>],
    wanted: usize,
    (shift, radius): (Complex<T>, T),
) -> Result<Vec<Group<T>>, SolveError> {
    let (mut groups, mut is_taken) = (vec![], vec![false; values.len()]);
    for first in 0..wanted {
        if is_taken[first] {
            continue;
        }
        let reach = (values[first] - shift).abs();
        let mut others: Vec<(T, usize)> =
            values.iter().map(|value| (value - values[first]).abs()).zip(0..).collect();
        sort_by(&mut others, |&other| other);
        let gap_after =
            |size: usize| others.get(size).map_or(T::infinity(), |next| next.0).min(radius - reach);
        let is_group = |&size: &usize| {
            others[size - 1].0 <= gap_after(size) * T::from_f64(TIGHTNESS)
                && gap_after(size) > reach * T::epsilon().ldexp(22)
                && others[..size].iter().all(|other| !is_taken[other.1])
        };
        let Some(size) = (1..=limits::CLUSTER.min(values.len())).rev().find(is_group) else {
            return Err(SolveError::IllPosed(format!(
                "more than {} eigenvalues coincide near {}, and they may crowd together there without end; ask for those near another value",
                limits::CLUSTER,
                crate::error::short(values[first].re.to_f64())
            )));
        };
        let members: Vec<usize> = others[..size].iter().map(|other| other.1).collect();
        members.iter().for_each(|&member| is_taken[member] = true);
        let center = members.iter().map(|&member| values[member]).sum::<Complex<T>>() / T::from_usize(size);
        groups.push(Group { members, center, gap: gap_after(size) });
    }
    Ok(groups)
}
