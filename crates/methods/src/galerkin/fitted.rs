//! Short combinations of a basis that meet linear conditions.

use ndarray::Array2;
use polyspec_linalg::{BandMatrix, Lu, Solve};
use polyspec_polys::Basis;
use polyspec_scalar::Real;

use super::{Functional, check_band, largest};
use crate::SolveError;

/// The lifting moves to functions of a higher degree only if that gains this many bits.
const LIFTING_GAIN: i32 = 10;

/// A basis of the functions of degree N on which m linear conditions vanish, with a lifting for their data.
///
/// Each of its N + 1 - m functions combines at most m + 1 of the given basis, neighbours wherever the conditions
/// allow. Conditions may mix derivatives and points, at the ends or inside. It is built in O(m³N).
///
/// ```
/// use polyspec_methods::galerkin::{FittedBasis, Functional};
/// use polyspec_polys::{Jacobi, Series};
///
/// // u(-1) and u′(1) + 2u(1)
/// let conditions = [Functional::derivative(0, -1.0), Functional::derivative(1, 1.0).plus(2.0, 0, 1.0)];
/// let fitted = FittedBasis::new(&Jacobi::<f64>::legendre(), 20, &conditions)?;
/// assert_eq!(fitted.stencil().dim(), (21, 19));
/// let line = Series::new(Jacobi::<f64>::legendre(), fitted.lifting(&[0.0, 5.0])?)?;
/// assert!((line.eval(0.5) - 1.5).abs() < 1e-15);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct FittedBasis<T: Real> {
    stencil: BandMatrix<T>,
    /// The m functions that carry the data, and the conditions applied to them.
    carriers: Vec<usize>,
    on_carriers: Array2<T>,
}

impl<T: Real> FittedBasis<T> {
    /// Fits the basis of a degree to the conditions.
    ///
    /// # Errors
    /// If the conditions are not finite, leave no function, or are not independent at this degree.
    pub fn new(
        basis: &dyn Basis<Real = T>,
        degree: usize,
        conditions: &[Functional<T>],
    ) -> Result<Self, SolveError> {
        Self::among(basis, 0..degree.saturating_add(1), conditions)
    }

    /// The same among the functions numbered `range` alone, which are then counted from its start.
    pub(crate) fn among(
        basis: &dyn Basis<Real = T>,
        range: std::ops::Range<usize>,
        conditions: &[Functional<T>],
    ) -> Result<Self, SolveError> {
        let (m, count) = (conditions.len(), range.len());
        if count <= m {
            return Err(SolveError::InvalidOption(format!("{m} conditions need a degree of at least {m}")));
        }
        check_band::<T>(count, 2 * m + 1)?;
        let rows: Vec<Vec<T>> = conditions
            .iter()
            .map(|condition| condition.of_basis(basis, range.end - 1).split_off(range.start))
            .collect();
        if !rows.iter().flatten().all(|value| value.is_finite()) {
            return Err(SolveError::ConditionNotFinite);
        }
        let mut window =
            Window { rows: &rows, members: vec![], work: vec![T::zero(); m * (m + 1)], null: vec![] };
        let (mut entries, mut made) = (Vec::with_capacity((m + 1) * count), 0);
        let (mut carriers, mut carriers_pivot, mut full_at) = (vec![], T::zero(), count);
        for newest in 0..count {
            window.members.push(newest);
            let Some(least_pivot) = window.find_null() else {
                if window.members.len() > m {
                    return Err(dependent());
                } else if window.members.len() == m {
                    (carriers, full_at) = (window.members.clone(), newest);
                }
                continue;
            };
            if newest > full_at
                && newest <= full_at + m + 1
                && least_pivot > carriers_pivot.ldexp(LIFTING_GAIN)
            {
                (carriers, carriers_pivot) = (window.members[..m].to_vec(), least_pivot);
            }
            let leaving = window.leaving();
            let scale = window.null[leaving].recip();
            let terms = window.members.iter().zip(&window.null).filter(|(_, value)| !value.is_zero());
            entries.extend(terms.map(|(&i, &value)| (i, made, value * scale)));
            window.members.remove(leaving);
            made += 1;
        }
        if carriers.len() < m {
            return Err(dependent());
        }
        let lower = entries.iter().map(|&(i, j, _)| i.saturating_sub(j)).max().unwrap_or(0);
        let upper = entries.iter().map(|&(i, j, _)| j.saturating_sub(i)).max().unwrap_or(0);
        check_band::<T>(count, lower + upper + 1)?;
        let mut stencil = BandMatrix::zeros(count, made, lower, upper);
        entries.into_iter().for_each(|(i, j, value)| stencil[(i, j)] = value);
        let on_carriers = Array2::from_shape_fn((m, m), |(i, j)| rows[i][carriers[j]]);
        Ok(Self { stencil, carriers, on_carriers })
    }

    /// Column k holds the coefficients of function k in the given basis. Where a function combines m + 1 neighbours,
    /// the lowest normally has the coefficient 1.
    pub fn stencil(&self) -> &BandMatrix<T> {
        &self.stencil
    }

    /// The first coefficients of a function on which the conditions take these values; the others are zero.
    ///
    /// In a family its degree is m - 1, unless the conditions are dependent on such polynomials, or nearly.
    ///
    /// # Errors
    /// Unless there is a finite value for each condition.
    pub fn lifting(&self, data: &[T]) -> Result<Vec<T>, SolveError> {
        if data.len() != self.carriers.len() {
            return Err(SolveError::InvalidOption(format!(
                "{} conditions need as many values, {} given",
                self.carriers.len(),
                data.len()
            )));
        }
        let Some(&last) = self.carriers.last() else { return Ok(vec![T::zero()]) };
        let (mut matrix, mut values) = (self.on_carriers.clone(), data.to_vec());
        for (mut row, value) in matrix.rows_mut().into_iter().zip(&mut values) {
            let size = largest(&row.to_vec());
            row.mapv_inplace(|entry| entry / size);
            *value /= size;
        }
        Lu::new(&matrix)?.solve_in_place(&mut values)?;
        let mut coefficients = vec![T::zero(); last + 1];
        self.carriers.iter().zip(values).for_each(|(&k, value)| coefficients[k] = value);
        Ok(coefficients)
    }
}

fn dependent() -> SolveError {
    SolveError::IllPosed("the conditions are not independent at this degree and precision".into())
}

/// Functions on which the conditions are independent, and after them one more.
///
/// Each combination that is made sends one of its members away for good, so the combinations are independent.
struct Window<'a, T> {
    rows: &'a [Vec<T>],
    members: Vec<usize>,
    work: Vec<T>,
    null: Vec<T>,
}

impl<T: Real> Window<'_, T> {
    /// Sets `null` to the combination of the members that meets the conditions, and returns the least pivot.
    fn find_null(&mut self) -> Option<T> {
        let (m, width) = (self.rows.len(), self.members.len());
        let (last, work) = (width - 1, &mut self.work[..m * width]);
        for (row, values) in work.chunks_exact_mut(width).zip(self.rows) {
            row.iter_mut().zip(&self.members).for_each(|(entry, &k)| *entry = values[k]);
            // The next function shows the size of a row that is only rounding so far.
            let size =
                largest(row).max(values.get(self.members[last] + 1).map_or(T::zero(), |next| next.abs()));
            let scale = if size.is_zero() { size } else { size.recip() };
            row.iter_mut().for_each(|entry| *entry *= scale);
        }
        let mut least_pivot = T::one();
        for j in 0..last {
            let is_larger = |best: usize, i: usize| work[i * width + j].abs() > work[best * width + j].abs();
            let best = (j..m).fold(j, |best, i| if is_larger(best, i) { i } else { best });
            (j..width).for_each(|k| work.swap(j * width + k, best * width + k));
            let (pivot_row, below) = work[j * width..].split_at_mut(width);
            if pivot_row[j].is_zero() {
                pivot_row[j] = T::epsilon();
            }
            least_pivot = least_pivot.min(pivot_row[j].abs());
            pivot_row[j] = pivot_row[j].recip();
            for row in below.chunks_exact_mut(width) {
                let factor = row[j] * pivot_row[j];
                (j + 1..width).for_each(|k| row[k] -= factor * pivot_row[k]);
            }
        }
        if (last..m).any(|i| work[i * width + last].abs() > T::epsilon().ldexp(8)) {
            return None;
        }
        self.null.clear();
        self.null.resize(width, T::one());
        for j in (0..last).rev() {
            let known: T = (j + 1..width).map(|k| work[j * width + k] * self.null[k]).sum();
            self.null[j] = -known * work[j * width + j];
        }
        self.null.iter().all(|value| value.is_finite()).then_some(least_pivot)
    }

    /// The oldest member that has a real part in the combination. A long stay widens the band, and lowers the bar.
    fn leaving(&self) -> usize {
        let (m, size, last) = (self.rows.len(), largest(&self.null), self.members.len() - 1);
        let has_part = |&j: &usize| {
            let overstay = (self.members[last] - self.members[j]).saturating_sub(m);
            let bits = (m + 3 + 2 * overstay).min(T::BITS as usize / 2);
            self.null[j].abs() >= size.ldexp(-(bits as i32))
        };
        (0..last).find(has_part).unwrap_or(last)
    }
}
