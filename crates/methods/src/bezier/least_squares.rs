//! The discrete least-squares problem behind both kinds of fit.

use ndarray::{Array2, Axis, aview1};
use polyspec_linalg::Qr;
use polyspec_scalar::Real;

use crate::SolveError;

/// The most entries in the matrix of a fit: 256 MiB of `f64`.
const MAX_ENTRIES: usize = 1 << 25;
/// The most Gauss points along one parameter.
const MAX_SIDE: usize = 2048;

/// For each control point, its coordinates if it is fixed.
pub(super) type Fixed<T> = Vec<Option<Vec<T>>>;

/// The basis and the target at a node of a rule.
pub(super) struct Sample<T> {
    pub(super) weight: T,
    pub(super) basis: Vec<T>,
    pub(super) target: Vec<T>,
}

pub(super) struct Problem<'a, T> {
    pub(super) fixed: Fixed<T>,
    /// The control points of the target.
    pub(super) target: &'a Array2<T>,
    /// 1 for a curve and 2 for a patch.
    pub(super) parameters: u32,
    /// The samples at a Gauss rule with so many points along each parameter.
    pub(super) sample: &'a dyn Fn(usize) -> Result<Vec<Sample<T>>, SolveError>,
}

impl<T: Real> Problem<'_, T> {
    /// The control points, and the size of the rule at which they settled. `degree` is the higher of the two.
    pub(super) fn solve(&self, degree: usize) -> Result<(Array2<T>, usize), SolveError> {
        let size = largest(self.target.iter().chain(self.fixed.iter().flatten().flatten()));
        // The error falls geometrically, so a rule half as large again takes this change down to rounding.
        let tolerance = T::epsilon().powf(T::from_ratio(3, 4)) * size;
        let (mut side, mut previous) = (degree + 4, None);
        while side <= MAX_SIDE && side.pow(self.parameters) * self.fixed.len() <= MAX_ENTRIES {
            let samples = (self.sample)(side)?;
            let points = self.solve_on(&samples)?;
            if let Some(previous) = &previous {
                let change: Array2<T> = &points - previous;
                let shift =
                    |sample: &Sample<T>| largest(&aview1(&sample.basis).dot(&change)) * sample.weight.sqrt();
                let shifts = samples.iter().map(shift).fold(T::zero(), T::hypot);
                if shifts <= tolerance {
                    return Ok((points, side));
                }
            }
            (side, previous) = (side + side / 2, Some(points));
        }
        Err(SolveError::IllPosed(
            "the fit does not settle on the largest rule: the weights of the control points vary too much, or the \
             degree is too high for this precision; subdivide the shape"
                .into(),
        ))
    }

    fn solve_on(&self, samples: &[Sample<T>]) -> Result<Array2<T>, SolveError> {
        let dimension = self.target.ncols();
        let coordinate =
            |(k, axis): (usize, usize)| self.fixed[k].as_ref().map_or(T::zero(), |point| point[axis]);
        let mut points = Array2::from_shape_fn((self.fixed.len(), dimension), coordinate);
        let free: Vec<usize> = (0..self.fixed.len()).filter(|&k| self.fixed[k].is_none()).collect();
        let (mut matrix, mut rest) =
            (Array2::zeros((samples.len(), free.len())), Array2::zeros((samples.len(), dimension)));
        for (i, sample) in samples.iter().enumerate() {
            let (root, basis) = (sample.weight.sqrt(), aview1(&sample.basis));
            matrix.row_mut(i).assign(&basis.select(Axis(0), &free).mapv(|value| value * root));
            rest.row_mut(i)
                .assign(&(&aview1(&sample.target) - basis.dot(&points)).mapv(|value| value * root));
        }
        let factors = Qr::new(&matrix)?;
        for (axis, column) in rest.columns().into_iter().enumerate() {
            let solution = factors.solve(&column.to_vec())?;
            free.iter().zip(solution).for_each(|(&k, value)| points[(k, axis)] = value);
        }
        Ok(points)
    }
}

pub(super) fn largest<'a, T: Real>(values: impl IntoIterator<Item = &'a T>) -> T {
    values.into_iter().fold(T::zero(), |largest, value| largest.max(value.abs()))
}
