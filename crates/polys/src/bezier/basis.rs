//! The Bernstein basis on the triangle, and the Jacobi weight.

use polyspec_scalar::Real;

use crate::PolyError;

/// The number of Bernstein polynomials of a degree, (n + 1)(n + 2)/2.
pub fn count(degree: usize) -> usize {
    (degree + 1) * (degree + 2) / 2
}

/// Every [k₁, k₂, k₃] with the sum `degree`, running through k₂ for each k₁.
pub fn indices(degree: usize) -> impl Iterator<Item = [usize; 3]> + Clone {
    (0..=degree).flat_map(move |k1| (0..=degree - k1).map(move |k2| [k1, k2, degree - k1 - k2]))
}

/// The place of an index among the [`indices`] of its degree.
pub fn position([k1, k2, k3]: [usize; 3]) -> usize {
    k1 * (2 * (k2 + k3) + k1 + 3) / 2 + k2
}

/// The values of all Bernstein polynomials of a degree at [x₁, x₂], in O(n²).
pub fn bernstein_values<T: Real>(degree: usize, point: [T; 2]) -> Vec<T> {
    let coordinates = barycentric(point);
    multinomial_terms(degree, &|axis, _| coordinates[axis])
}

pub(super) fn barycentric<T: Real>([x1, x2]: [T; 2]) -> [T; 3] {
    [x1, x2, T::one() - x1 - x2]
}

/// n! Πᵢ fᵢ(0) ⋯ fᵢ(kᵢ - 1) / kᵢ! for each index k, where fᵢ(j) is `factor(i, j)`.
pub(super) fn multinomial_terms<T: Real>(degree: usize, factor: &dyn Fn(usize, usize) -> T) -> Vec<T> {
    let tables = [0, 1, 2].map(|axis| {
        let mut table = vec![T::one(); degree + 1];
        (0..degree).for_each(|j| table[j + 1] = table[j] * factor(axis, j) / T::from_usize(j + 1));
        table
    });
    let factorial = rising(T::one(), degree);
    indices(degree).map(|k| factorial * tables[0][k[0]] * tables[1][k[1]] * tables[2][k[2]]).collect()
}

/// a (a + 1) ⋯ (a + n - 1).
pub(super) fn rising<T: Real>(a: T, n: usize) -> T {
    (0..n).map(|j| a + T::from_usize(j)).product()
}

/// The Jacobi weight x₁^α₁ x₂^α₂ x₃^α₃ on the triangle, scaled so that its integral is 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TriangleWeight<T> {
    exponents: [T; 3],
}

impl<T: Real> TriangleWeight<T> {
    /// The weight with the exponents [α₁, α₂, α₃].
    ///
    /// # Errors
    /// Unless each is finite and above -1.
    pub fn new(exponents: [T; 3]) -> Result<Self, PolyError> {
        match exponents.iter().find(|&&exponent| !(exponent > -T::one() && exponent.is_finite())) {
            Some(exponent) => Err(PolyError::Parameter {
                name: "α",
                value: exponent.to_f64(),
                requirement: "the exponents of a weight must be finite and above -1",
            }),
            None => Ok(Self { exponents }),
        }
    }

    /// The constant weight.
    pub fn uniform() -> Self {
        Self { exponents: [T::zero(); 3] }
    }

    /// [α₁, α₂, α₃].
    pub fn exponents(&self) -> [T; 3] {
        self.exponents
    }

    /// The weighted means of all Bernstein polynomials of a degree, in O(n³).
    pub fn bernstein_means(&self, degree: usize) -> Vec<T> {
        let total = self.exponents.into_iter().sum::<T>() + T::from_int(3);
        // Taken a ratio at a time, since the rising factorials overflow long before the mean does.
        let mean = |k: [usize; 3]| {
            let steps = (0..3).flat_map(|axis| (1..=k[axis]).map(move |j| (axis, T::from_usize(j))));
            let ratio = |(done, (axis, j)): (usize, (usize, T))| {
                (self.exponents[axis] + j) / (total + T::from_usize(done)) * (T::from_usize(done + 1) / j)
            };
            steps.enumerate().map(ratio).product()
        };
        indices(degree).map(mean).collect()
    }
}
