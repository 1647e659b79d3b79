use ndarray::{Array2, Axis};
use polyspec_scalar::Real;

use super::basis::{barycentric, bernstein_values, count, indices, position};
use super::{Curve, MAX_DEGREE, Net};
use crate::PolyError;
use crate::error::{check_degree, check_entries};

/// The triangular Bézier patch Σ ωₖrₖBₖ / Σ ωₖBₖ. With equal weights it is a polynomial.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch<T> {
    degree: usize,
    net: Net<T>,
}

impl<T: Real> Patch<T> {
    /// The polynomial patch with a control point in each row, in the order of [`indices`].
    ///
    /// # Errors
    /// Unless the points are finite and number (n + 1)(n + 2)/2 for some n up to [`MAX_DEGREE`].
    pub fn new(points: Array2<T>) -> Result<Self, PolyError> {
        let weights = vec![T::one(); points.nrows()];
        Self::rational(points, weights)
    }

    /// The rational patch with a weight for each control point.
    ///
    /// # Errors
    /// As [`Patch::new`], and unless each point has a positive weight.
    pub fn rational(points: Array2<T>, weights: Vec<T>) -> Result<Self, PolyError> {
        let net = Net::new(points, weights)?;
        let degree = (2 * net.weights.len()).isqrt() - 1;
        if count(degree) != net.weights.len() {
            return Err(PolyError::Parameter {
                name: "the number of control points",
                value: net.weights.len() as f64,
                requirement: "a triangular patch of degree n has (n + 1)(n + 2)/2",
            });
        }
        check_degree(degree, MAX_DEGREE)?;
        Ok(Self { degree, net })
    }

    /// The degree n.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The control points rₖ, as rows.
    pub fn points(&self) -> &Array2<T> {
        &self.net.points
    }

    /// The weights ωₖ.
    pub fn weights(&self) -> &[T] {
        &self.net.weights
    }

    /// Whether the weights are equal.
    pub fn is_polynomial(&self) -> bool {
        self.net.is_polynomial()
    }

    /// The point at [x₁, x₂], in O(n²). Outside the triangle a rational patch can have poles.
    pub fn eval(&self, point: [T; 2]) -> Vec<T> {
        self.net.eval(&bernstein_values(self.degree, point))
    }

    /// The derivative ∂ⁱ⁺ʲ/∂x₁ⁱ∂x₂ʲ at a point, for `orders` = [i, j].
    ///
    /// # Errors
    /// If an order is above [`MAX_DEGREE`], or the result is not finite.
    pub fn derivative_at(&self, point: [T; 2], orders: [usize; 2]) -> Result<Vec<T>, PolyError> {
        check_degree(orders[0].max(orders[1]), MAX_DEGREE)?;
        // The Taylor series of the patch is the quotient of those of its numerator and its denominator.
        let width = orders[1] + 1;
        let (mut denominator, mut quotient) = (Vec::new(), Vec::<Vec<T>>::new());
        for (i, j) in (0..=orders[0]).flat_map(|i| (0..width).map(move |j| (i, j))) {
            let (weight, mut rest) = self.net.sums(&self.basis_taylor_coefficients(point, [i, j]));
            denominator.push(weight);
            for (p, q) in (0..=i).flat_map(|p| (0..=j).map(move |q| (p, q))).skip(1) {
                let known = &quotient[(i - p) * width + j - q];
                rest.iter_mut()
                    .zip(known)
                    .for_each(|(rest, &known)| *rest -= denominator[p * width + q] * known);
            }
            quotient.push(rest.into_iter().map(|rest| rest / denominator[0]).collect());
        }
        let factorials: T = orders.into_iter().flat_map(|order| 1..=order).map(T::from_usize).product();
        let derivative: Vec<T> = quotient[quotient.len() - 1].iter().map(|&term| term * factorials).collect();
        check_entries("derivative coordinate", &derivative)?;
        Ok(derivative)
    }

    /// The same surface over the triangle with these corners, which take the places of [1, 0], [0, 1] and [0, 0].
    ///
    /// Corners outside the triangle continue the surface. Costs O(n⁴), by blossoming.
    ///
    /// # Errors
    /// If a corner is not finite, or a rational patch is continued until a weight is no longer positive.
    pub fn restrict(&self, corners: [[T; 2]; 3]) -> Result<Self, PolyError> {
        let n = self.degree;
        let last: Vec<Vec<T>> = (0..=n).map(|k3| bernstein_values(k3, corners[2])).collect();
        let blossom = |mut outer: Vec<T>| {
            let mut result = Vec::with_capacity(count(n));
            for k1 in 0..=n {
                let mut inner = outer.clone();
                for k3 in (0..=n - k1).rev() {
                    result.push(inner.iter().zip(&last[k3]).map(|(&entry, &value)| entry * value).sum());
                    inner = de_casteljau_step(&inner, k3, corners[1]);
                }
                outer = de_casteljau_step(&outer, n - k1, corners[0]);
            }
            result
        };
        Ok(Self { degree: n, net: self.net.transform(&blossom)? })
    }

    /// The three patches that meet at a point. In patch i it takes the place of corner i.
    ///
    /// # Errors
    /// As [`Patch::restrict`].
    pub fn subdivide(&self, point: [T; 2]) -> Result<[Self; 3], PolyError> {
        let (zero, one) = (T::zero(), T::one());
        let [a, b, c] = [[one, zero], [zero, one], [zero, zero]];
        Ok([self.restrict([point, b, c])?, self.restrict([a, point, c])?, self.restrict([a, b, point])?])
    }

    /// The same surface with more control points.
    ///
    /// # Errors
    /// If `degree` is below the present one or above [`MAX_DEGREE`].
    pub fn raise_degree(&self, degree: usize) -> Result<Self, PolyError> {
        check_degree(degree, MAX_DEGREE)?;
        if degree < self.degree {
            return Err(PolyError::DegreeNotRaised { from: self.degree, to: degree });
        }
        let raise = |lower: Vec<T>, to: usize| {
            let term = |k, axis| below(&lower, k, axis) * T::from_ratio(k[axis] as i64, to as i64);
            indices(to).map(|k: [usize; 3]| (0..3).map(|axis| term(k, axis)).sum()).collect()
        };
        Ok(Self { degree, net: self.net.transform(&|list| (self.degree + 1..=degree).fold(list, raise))? })
    }

    /// The three boundary curves. Edge i runs towards the corner where the next coordinate, cyclically, is 1.
    pub fn edges(&self) -> [Curve<T>; 3] {
        [0, 1, 2].map(|edge| {
            let places = Self::edge_positions(self.degree, edge);
            let weights = places.iter().map(|&place| self.net.weights[place]).collect();
            Curve { net: Net { points: self.net.points.select(Axis(0), &places), weights } }
        })
    }

    /// The rows of control points that make up an edge (mod 3), in the order of [`Patch::edges`].
    pub fn edge_positions(degree: usize, edge: usize) -> Vec<usize> {
        let place = |j| {
            let mut k = [0, j, degree - j];
            k.rotate_right(edge % 3);
            position(k)
        };
        (0..=degree).map(place).collect()
    }

    /// ∂ⁱ⁺ʲBₖ / (i! j!) for every k.
    fn basis_taylor_coefficients(&self, point: [T; 2], [i, j]: [usize; 2]) -> Vec<T> {
        let Some(lowest) = self.degree.checked_sub(i + j) else { return vec![T::zero(); count(self.degree)] };
        let steps = (1..=i).map(|order| (0, order)).chain((1..=j).map(|order| (1, order)));
        steps.zip(lowest + 1..).fold(bernstein_values(lowest, point), |lower, ((axis, order), degree)| {
            let factor = T::from_ratio(degree as i64, order as i64);
            indices(degree).map(|k| factor * (below(&lower, k, axis) - below(&lower, k, 2))).collect()
        })
    }
}

/// The entry of a list of one degree less at k with kᵢ lowered, or zero if there is none.
fn below<T: Real>(lower: &[T], mut k: [usize; 3], axis: usize) -> T {
    if k[axis] == 0 {
        return T::zero();
    }
    k[axis] -= 1;
    lower[position(k)]
}

/// From `degree` to one less; a constant is left as it is.
fn de_casteljau_step<T: Real>(list: &[T], degree: usize, point: [T; 2]) -> Vec<T> {
    let [x1, x2, x3] = barycentric(point);
    let blend = |[i, j, k]: [usize; 3]| {
        x1 * list[position([i + 1, j, k])]
            + x2 * list[position([i, j + 1, k])]
            + x3 * list[position([i, j, k + 1])]
    };
    if degree == 0 { list.to_vec() } else { indices(degree - 1).map(blend).collect() }
}
