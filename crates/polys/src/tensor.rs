//! Polynomials in several variables on a box.

use ndarray::{Array2, ArrayD, ArrayView1, Axis, IxDyn};
use polyspec_linalg::{Lu, Solve};
use polyspec_scalar::{Real, Scalar};

use crate::error::check_entries;
use crate::{Interval, Jacobi, PolyError, Series, tabulate};

/// The function Σ cᵢⱼ… Pᵢ(x) Pⱼ(y) … of `D` variables, in Legendre polynomials on a box.
///
/// ```
/// use polyspec_polys::{Interval, TensorSeries};
///
/// let (unit, nodes) = (Interval::unit(), [0.0, 0.5, 1.0]);
/// let values: Vec<f64> = nodes.iter().flat_map(|x| nodes.map(|y| x * x * y)).collect();
/// let f = TensorSeries::interpolate([unit; 2], [&nodes, &nodes], &values)?;
/// assert!((f.derivative(0)?.eval([0.3, 0.5])? - 0.3).abs() < 1e-14);
/// assert!((f.integral() - 1.0 / 6.0).abs() < 1e-14);
/// # Ok::<(), polyspec_polys::PolyError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct TensorSeries<S: Scalar, const D: usize> {
    intervals: [Interval<S::Real>; D],
    coefficients: ArrayD<S>,
}

/// The array with `matrix` applied to each of its lines along an axis.
fn along<T: Real, S: Scalar<Real = T>>(matrix: &Array2<T>, array: &ArrayD<S>, axis: usize) -> ArrayD<S> {
    let mut shape = array.raw_dim();
    shape[axis] = matrix.nrows();
    let mut result = ArrayD::zeros(shape);
    for (mut image, line) in result.lanes_mut(Axis(axis)).into_iter().zip(array.lanes(Axis(axis))) {
        let product = |row: ArrayView1<T>| row.iter().zip(&line).map(|(&a, entry)| entry.scale(a)).sum();
        image.iter_mut().zip(matrix.rows()).for_each(|(entry, row)| *entry = product(row));
    }
    result
}

impl<T: Real, S: Scalar<Real = T>, const D: usize> TensorSeries<S, D> {
    /// The interpolant of `values` on the grid of `nodes`, listed with the last variable running fastest.
    ///
    /// With n nodes a variable it costs O(n³ + D n^(D+1)).
    ///
    /// # Errors
    /// If the values do not fill the grid, something is not finite, or a node is repeated.
    pub fn interpolate(
        intervals: [Interval<T>; D],
        nodes: [&[T]; D],
        values: &[S],
    ) -> Result<Self, PolyError> {
        check_entries("value", values)?;
        let shape = nodes.map(<[T]>::len);
        let mismatch = PolyError::SizeMismatch { needed: shape.iter().product(), given: values.len() };
        let mut coefficients =
            ArrayD::from_shape_vec(IxDyn(&shape), values.to_vec()).map_err(|_| mismatch)?;
        for (axis, nodes) in nodes.into_iter().enumerate() {
            crate::error::check_degree(nodes.len() - 1, crate::MAX_DENSE_DEGREE)?;
            crate::Barycentric::new(nodes.to_vec())?;
            let table = tabulate(&Jacobi::legendre().on(intervals[axis]), nodes.len() - 1, nodes, 0);
            coefficients = along(&Lu::new(&table)?.inverse()?, &coefficients, axis);
        }
        Ok(Self { intervals, coefficients })
    }

    /// The sides of the box.
    pub fn intervals(&self) -> [Interval<T>; D] {
        self.intervals
    }

    /// The Legendre coefficients, with an axis for each variable.
    pub fn coefficients(&self) -> &ArrayD<S> {
        &self.coefficients
    }

    /// The value at a point, at a cost linear in the coefficients.
    ///
    /// # Errors
    /// If the point is outside the box.
    pub fn eval(&self, point: [T; D]) -> Result<S, PolyError> {
        Ok(self.eval_grid(point.each_ref().map(std::slice::from_ref))?.sum())
    }

    /// The values on a grid, far faster than one by one.
    ///
    /// # Errors
    /// If a point is outside the box.
    pub fn eval_grid(&self, points: [&[T]; D]) -> Result<ArrayD<S>, PolyError> {
        let mut values = self.coefficients.clone();
        for (axis, (points, interval)) in points.into_iter().zip(self.intervals).enumerate() {
            let slack = T::epsilon().ldexp(2) * interval.lower().abs().max(interval.upper().abs());
            if let Some(x) =
                points.iter().find(|&&x| !(x >= interval.lower() - slack && x <= interval.upper() + slack))
            {
                let requirement = "the point must lie in the box";
                return Err(PolyError::Parameter { name: "a coordinate", value: x.to_f64(), requirement });
            }
            let degree = values.len_of(Axis(axis)) - 1;
            values = along(&tabulate(&Jacobi::legendre().on(interval), degree, points, 0), &values, axis);
        }
        Ok(values)
    }

    /// The partial derivative by one variable, counted from 0.
    ///
    /// # Errors
    /// If there is no such variable.
    pub fn derivative(&self, axis: usize) -> Result<Self, PolyError> {
        let requirement = "it must be below the number of variables";
        let missing = PolyError::Parameter { name: "axis", value: axis as f64, requirement };
        let basis = Jacobi::legendre().on(*self.intervals.get(axis).ok_or(missing)?);
        let mut coefficients = self.coefficients.clone();
        for mut line in coefficients.lanes_mut(Axis(axis)) {
            let slope = Series::new(basis, line.to_vec())?.derivative();
            line.fill(S::zero());
            line.iter_mut().zip(slope.coefficients()).for_each(|(entry, &c)| *entry = c);
        }
        Ok(Self { intervals: self.intervals, coefficients })
    }

    /// The integral over the box.
    pub fn integral(&self) -> S {
        self.coefficients[&[0; D][..]].scale(self.intervals.iter().map(|side| side.length()).product())
    }
}
