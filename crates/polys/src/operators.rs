//! Banded matrices that act on coefficients.
//!
//! Column k holds the image of φₖ. Each matrix takes `count` coefficients and has as many rows as the image needs,
//! so nothing is truncated and products are exact; cut a Galerkin system to size with [`BandMatrix::block`].
//!
//! The functions here work within any [`Family`]. [`JacobiOperator`] also moves between Jacobi parameters, which is
//! what makes derivatives banded.

use polyspec_linalg::BandMatrix;
use polyspec_scalar::{Real, Scalar};

use crate::error::check_degree;
use crate::family::{MAX_DEGREE, for_each_derivative, frame, steps, times_variable};
use crate::{End, Family, Jacobi, MAX_DENSE_DEGREE, PolyError, Series};

/// Multiplication by x: tridiagonal, with `count + 1` rows.
pub fn times_x<T: Real>(family: &dyn Family<Real = T>, count: usize) -> BandMatrix<T> {
    let (center, radius) = frame(family.support());
    let shifts: Vec<_> = steps(family, count).into_iter().map(times_variable).collect();
    let entry = |i: usize, k: usize| radius * shifts[k][i + 1 - k] + if i == k { center } else { T::zero() };
    BandMatrix::from_fn(count + 1, count, 1, 1, entry)
}

/// Multiplication by a series of degree m in any family: m diagonals on each side, and `count + m` rows.
/// Costs O(m² (count + m)).
///
/// # Errors
/// If m is above [`MAX_DENSE_DEGREE`].
pub fn times_series<T: Real, F: Family<Real = T> + Clone, S: Scalar<Real = T>>(
    family: &dyn Family<Real = T>,
    factor: &Series<F, S>,
    count: usize,
) -> Result<BandMatrix<S>, PolyError> {
    check_degree(factor.degree(), MAX_DENSE_DEGREE)?;
    let x = times_x(family, count + factor.degree()).map(S::from_real);
    let (center, radius) = frame(factor.basis().support());
    // Clenshaw's recurrence, with the matrix of x in place of a number.
    let (mut newer, mut older) =
        (BandMatrix::zeros(count, count, 0, 0), BandMatrix::zeros(count, count, 0, 0));
    let mut c = T::zero();
    for (width, (k, &coefficient)) in factor.coefficients().iter().enumerate().rev().enumerate() {
        let step = factor.basis().recurrence(k);
        let shifted = x.block(0..count + width, 0..newer.nrows()).product(&newer)?;
        let (slope, offset) = (step.a / radius, step.b - step.a * center / radius);
        let at = |matrix: &BandMatrix<S>, i, j| if i < matrix.nrows() { matrix.get(i, j) } else { S::zero() };
        let next = BandMatrix::from_fn(count + width, count, width, width, |i, j| {
            let constant = if i == j { coefficient } else { S::zero() };
            constant + shifted.get(i, j).scale(slope) + at(&newer, i, j).scale(offset)
                - at(&older, i, j).scale(c)
        });
        older = std::mem::replace(&mut newer, next);
        c = step.c;
    }
    Ok(newer)
}

/// The antiderivative without a φ₀ term: tridiagonal, with `count + 1` rows.
/// `None` for a family without an [integral relation](Family::integral_relation).
pub fn integral<T: Real>(family: &dyn Family<Real = T>, count: usize) -> Option<BandMatrix<T>> {
    let radius = frame(family.support()).1;
    let relations: Vec<_> = (0..count).map(|k| family.integral_relation(k)).collect::<Option<_>>()?;
    let entry = |i: usize, k: usize| if i == 0 { T::zero() } else { radius * relations[k][k + 1 - i] };
    Some(BandMatrix::from_fn(count + 1, count, 1, 1, entry))
}

/// The derivative within one family, the "operational matrix": square, and full above the diagonal.
///
/// # Errors
/// If `count` is beyond [`MAX_DENSE_DEGREE`].
pub fn derivative<T: Real>(family: &dyn Family<Real = T>, count: usize) -> Result<BandMatrix<T>, PolyError> {
    let degree = count.saturating_sub(1);
    check_degree(degree, MAX_DENSE_DEGREE)?;
    let radius = frame(family.support()).1;
    let mut matrix = BandMatrix::zeros(count, count, 0, degree);
    for_each_derivative(family, degree, &mut |k, expansion| {
        for (i, &entry) in expansion.iter().enumerate() {
            matrix[(i, k)] = entry / radius;
        }
    });
    Ok(matrix)
}

/// ∫ w φₖ² dx for k < `count`: the diagonal of the Gram matrix.
///
/// # Errors
/// If the weight has no integral.
pub fn squared_norms<T: Real>(family: &dyn Family<Real = T>, count: usize) -> Result<Vec<T>, PolyError> {
    let steps = steps(family, count);
    let mut norms = vec![family.mass().ok_or(PolyError::NotIntegrable)?; count];
    for k in 1..count {
        norms[k] = norms[k - 1] * (steps[k].c * steps[k - 1].a / steps[k].a);
    }
    Ok(norms)
}

/// A banded map from one Jacobi basis to another, built up step by step in O(n) each.
///
/// Below, [a, b] is the interval, (α, β) are the parameters of the present [`target`](Self::target), and p is a
/// series in it. A step that changes the parameters lands in the scaling of [`Jacobi::new`], and fails with its
/// error if the new ones give no basis. The formulas are those of DLMF §18.9.
///
/// ```
/// use polyspec_polys::{Jacobi, operators::JacobiOperator};
///
/// // u″ + x u, from 100 Legendre coefficients to those of P^(2,2).
/// let u = JacobiOperator::identity(Jacobi::<f64>::legendre(), 100)?;
/// let operator = u.derivative()?.derivative()?.plus(&u.times_x()?)?;
/// assert_eq!((operator.target().alpha(), operator.matrix().lower(), operator.matrix().upper()), (2.0, 1, 5));
/// # Ok::<(), polyspec_polys::PolyError>(())
/// ```
#[derive(Debug, Clone)]
pub struct JacobiOperator<T> {
    source: Jacobi<T>,
    target: Jacobi<T>,
    matrix: BandMatrix<T>,
}

impl<T: Real> JacobiOperator<T> {
    /// Leaves `count` coefficients as they are.
    ///
    /// # Errors
    /// If `count` is 0 or above 2²⁶.
    pub fn identity(basis: Jacobi<T>, count: usize) -> Result<Self, PolyError> {
        check_degree(count.checked_sub(1).ok_or(PolyError::Empty { what: "coefficient" })?, MAX_DEGREE)?;
        Ok(Self { source: basis, target: basis, matrix: BandMatrix::identity(count) })
    }

    /// The basis of the columns.
    pub fn source(&self) -> Jacobi<T> {
        self.source
    }

    /// The basis of the rows.
    pub fn target(&self) -> Jacobi<T> {
        self.target
    }

    /// The matrix.
    pub fn matrix(&self) -> &BandMatrix<T> {
        &self.matrix
    }

    /// Gives up the matrix.
    pub fn into_matrix(self) -> BandMatrix<T> {
        self.matrix
    }

    /// Then x p, in the same basis.
    pub fn times_x(&self) -> Result<Self, PolyError> {
        self.then(self.target, &times_x(&self.target, self.matrix.nrows()))
    }

    /// Then the product with a series, in the same basis; see [`times_series`].
    pub fn times<F: Family<Real = T> + Clone>(&self, factor: &Series<F, T>) -> Result<Self, PolyError> {
        self.then(self.target, &times_series(&self.target, factor, self.matrix.nrows())?)
    }

    /// Then an antiderivative, in the same basis; see [`integral`].
    pub fn integral(&self) -> Result<Self, PolyError> {
        let step = integral(&self.target, self.matrix.nrows())
            .expect("Jacobi polynomials have an integral relation");
        self.then(self.target, &step)
    }

    /// Then p′, in (α + 1, β + 1).
    pub fn derivative(&self) -> Result<Self, PolyError> {
        let (sum, length) = (self.target.alpha() + self.target.beta(), self.target.interval().length());
        self.shifted([1, 1], -1, &|k| [(k + T::one() + sum) / length])
    }

    /// Then p itself, with the parameter of one end raised by 1.
    pub fn raise(&self, end: End) -> Result<Self, PolyError> {
        let (own, other, sign) = self.seen_from(end);
        self.shifted(if end == End::Upper { [1, 0] } else { [0, 1] }, -1, &|k| {
            let divisor = k + k + T::one() + own + other;
            if k.is_zero() {
                [T::zero(), T::one()]
            } else {
                [sign * (k + other) / divisor, (divisor - k) / divisor]
            }
        })
    }

    /// Then p itself, in a basis on the same interval whose parameters are higher by whole numbers.
    ///
    /// # Errors
    /// [`PolyError::DifferentBases`] for any other basis, which no banded matrix reaches.
    pub fn raise_to(&self, basis: Jacobi<T>) -> Result<Self, PolyError> {
        if basis.interval() != self.target.interval() {
            return Err(PolyError::DifferentBases);
        }
        let mut raised = self.clone();
        let gaps = [
            (End::Upper, self.target.alpha(), basis.alpha()),
            (End::Lower, self.target.beta(), basis.beta()),
        ];
        for (end, from, to) in gaps {
            let gap = (to - from).round();
            let slack = T::epsilon() * (T::one() + from.abs() + to.abs()).ldexp(3);
            if gap < T::zero() || (to - from - gap).abs() > slack {
                return Err(PolyError::DifferentBases);
            }
            check_degree(gap.to_f64() as usize, MAX_DENSE_DEGREE)?;
            for _ in 0..gap.to_f64() as usize {
                raised = raised.raise(end)?;
            }
        }
        Ok(raised.rescaled(basis))
    }

    /// Then (b - x) p in (α - 1, β), or (x - a) p in (α, β - 1): p times the distance from one end.
    pub fn times_distance(&self, end: End) -> Result<Self, PolyError> {
        let (own, other, sign) = self.seen_from(end);
        self.shifted(if end == End::Upper { [-1, 0] } else { [0, -1] }, 0, &|k| {
            let scale = self.target.interval().length() / (k + k + T::one() + own + other);
            [(k + own) * scale, sign * (k + T::one()) * scale]
        })
    }

    /// Then the q in (α - 1, β - 1) with ((b - x)^α (x - a)^β p)′ = (b - x)^(α-1) (x - a)^(β-1) q.
    pub fn weighted_derivative(&self) -> Result<Self, PolyError> {
        self.shifted([-1, -1], 1, &|k| [-(k + T::one()) * self.target.interval().length()])
    }

    /// Then the q in (α - 1, β + 1) with ((b - x)^α p)′ = (b - x)^(α-1) q, or for the lower end the q in
    /// (α + 1, β - 1) with ((x - a)^β p)′ = (x - a)^(β-1) q.
    pub fn derivative_weighted_at(&self, end: End) -> Result<Self, PolyError> {
        let (own, _, sign) = self.seen_from(end);
        self.shifted(if end == End::Upper { [-1, 1] } else { [1, -1] }, 0, &|k| [sign * (k + own)])
    }

    /// Then a constant multiple.
    #[must_use]
    pub fn scaled(&self, factor: T) -> Self {
        Self { matrix: self.matrix.scaled(factor), ..*self }
    }

    /// The sum of two operators on the same coefficients, in whichever target has the higher parameters.
    ///
    /// # Errors
    /// [`PolyError::DifferentBases`] if the sources differ, or neither target can be raised to the other.
    pub fn plus(&self, other: &Self) -> Result<Self, PolyError> {
        if self.source != other.source || self.matrix.ncols() != other.matrix.ncols() {
            return Err(PolyError::DifferentBases);
        }
        let height = |basis: Jacobi<T>| basis.alpha() + basis.beta();
        let (low, high) =
            if height(self.target) < height(other.target) { (self, other) } else { (other, self) };
        let (left, right) = (low.raise_to(high.target)?.matrix, &high.matrix);
        let at = |matrix: &BandMatrix<T>, i, j| if i < matrix.nrows() { matrix.get(i, j) } else { T::zero() };
        let (lower, upper) = (left.lower().max(right.lower()), left.upper().max(right.upper()));
        let rows = left.nrows().max(right.nrows());
        let matrix =
            BandMatrix::from_fn(rows, left.ncols(), lower, upper, |i, j| at(&left, i, j) + at(right, i, j));
        Ok(Self { matrix, ..*high })
    }

    /// The parameter of this end, that of the other, and the slope of the distance from this end.
    fn seen_from(&self, end: End) -> (T, T, T) {
        match end {
            End::Upper => (self.target.alpha(), self.target.beta(), -T::one()),
            End::Lower => (self.target.beta(), self.target.alpha(), T::one()),
        }
    }

    fn then(&self, target: Jacobi<T>, step: &BandMatrix<T>) -> Result<Self, PolyError> {
        Ok(Self { source: self.source, target, matrix: step.product(&self.matrix)? })
    }

    /// The same polynomials in another scaling, by the ratios of their leading coefficients.
    fn rescaled(mut self, basis: Jacobi<T>) -> Self {
        let mut ratio = T::one();
        if basis != self.target {
            for k in 0..self.matrix.nrows() {
                self.matrix.row_mut(k).iter_mut().for_each(|entry| *entry *= ratio);
                ratio *= self.target.recurrence(k).a / basis.recurrence(k).a;
            }
        }
        Self { target: basis, ..self }
    }

    /// Applies the step that adds `shift` to (α, β) and takes Pₖ to the terms `column(k)`, from degree k + `first` up.
    fn shifted<const N: usize>(
        &self,
        shift: [i64; 2],
        first: isize,
        column: &dyn Fn(T) -> [T; N],
    ) -> Result<Self, PolyError> {
        let standard = |[up, down]: [i64; 2]| {
            let (alpha, beta) =
                (self.target.alpha() + T::from_int(up), self.target.beta() + T::from_int(down));
            Jacobi::new(alpha, beta).map(|basis| basis.on(self.target.interval()))
        };
        let (count, last) = (self.matrix.nrows(), first + N as isize - 1);
        let rows = count.saturating_add_signed(last).max(1);
        let mut step = BandMatrix::zeros(rows, count, last.max(0) as usize, (-first).max(0) as usize);
        for k in 0..count {
            for (offset, entry) in (first..).zip(column(T::from_usize(k))) {
                if let Some(i) = k.checked_add_signed(offset) {
                    step[(i, k)] = entry;
                }
            }
        }
        if self.target == standard([0, 0])? {
            return self.then(standard(shift)?, &step);
        }
        self.clone().rescaled(standard([0, 0])?).then(standard(shift)?, &step)
    }
}
