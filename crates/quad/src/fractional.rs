//! Caputo derivatives and Riemann-Liouville integrals of polynomials.

use ndarray::Array2;
use polyspec_polys::operators::squared_norms;
use polyspec_polys::{Basis, Interval, Jacobi, PolyError, Series, tabulate};
use polyspec_scalar::special::gamma;
use polyspec_scalar::{Real, Scalar};

use crate::{QuadError, Rule, gauss, gauss_normalized};

/// Γ of a higher order overflows `f64`.
const MOST_ORDER: f64 = 160.0;
/// A matrix costs the cube of its degree.
const MOST_DEGREE: usize = 1024;

/// A fractional integral or derivative, taken from the lower end a of a basis's interval.
///
/// Both are Iᵘ Dⁿ, where Iᵘ f(x) = ∫ₐˣ (x - s)^(μ-1) f(s) ds / Γ(μ). On a polynomial a Gauss-Jacobi rule gives that
/// exactly and with positive weights, so no digits cancel as they do in the sums over powers of x.
///
/// ```
/// use polyspec_polys::{Interval, Jacobi, Series};
/// use polyspec_quad::Fractional;
///
/// let line = Series::interpolate(Jacobi::legendre().on(Interval::unit()), 1, |x: f64| x)?;
/// let half_derivative = Fractional::caputo(0.5)?.eval(&line, 0.25)?;
/// assert!((half_derivative - 2.0 * (0.25 / std::f64::consts::PI).sqrt()).abs() < 1e-15);
/// # Ok::<(), polyspec_quad::QuadError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fractional<T> {
    derivatives: usize,
    integrals: T,
}

impl<T: Real> Fractional<T> {
    /// The Riemann-Liouville integral Iᵘ of order μ.
    ///
    /// # Errors
    /// Unless 0 < μ ≤ 160.
    pub fn integral(order: T) -> Result<Self, QuadError> {
        if !(order > T::zero() && order.to_f64() <= MOST_ORDER) {
            let requirement = "it must be positive, and at most 160";
            return Err(PolyError::Parameter { name: "the order", value: order.to_f64(), requirement }.into());
        }
        Ok(Self { derivatives: 0, integrals: order })
    }

    /// The Caputo derivative Iⁿ⁻ᵛ Dⁿ of order ν, with n = ⌈ν⌉. A whole order gives the ordinary derivative.
    ///
    /// # Errors
    /// Unless 0 < ν ≤ 160.
    pub fn caputo(order: T) -> Result<Self, QuadError> {
        Self::integral(order)?;
        let whole = -(-order).floor();
        Ok(Self { derivatives: whole.to_f64() as usize, integrals: whole - order })
    }

    /// The rule on [0, 1] for which Iᵘ f(x) = (x - a)ᵘ Σ wᵢ f(a + uᵢ (x - a)), exactly through `degree`.
    ///
    /// For a Caputo derivative f stands for the ordinary derivative of order n.
    ///
    /// # Errors
    /// If the rule would have too many nodes.
    pub fn rule(&self, degree: usize) -> Result<Rule<T>, QuadError> {
        if self.integrals.is_zero() {
            return Rule::new(vec![T::one()], vec![T::one()]);
        }
        let weight = Jacobi::new(self.integrals - T::one(), T::zero())?.on(Interval::unit());
        let (nodes, weights) = gauss_normalized(&weight, degree / 2 + 1)?.into_parts();
        let scale = gamma(self.integrals + T::one());
        Rule::new(nodes, weights.into_iter().map(|weight| weight / scale).collect())
    }

    /// The image of a series at x, in O(N²).
    ///
    /// # Errors
    /// Unless the basis is one of polynomials on a bounded interval that holds x.
    pub fn eval<B: Basis<Real = T> + Clone, S: Scalar<Real = T>>(
        &self,
        series: &Series<B, S>,
        x: T,
    ) -> Result<S, QuadError> {
        let start = start_of(series.basis(), &[x])?;
        let density = (0..self.derivatives).fold(series.clone(), |series, _| series.derivative());
        let mean = self.rule(density.degree())?.integrate(|u| density.eval(start + u * (x - start)));
        Ok(mean.scale(self.power(x - start)))
    }

    /// The matrix whose entry (i, k) is the image of φₖ at `points[i]`, for k = 0..=`degree`. A row costs O(N²).
    ///
    /// # Errors
    /// As for [`eval`](Self::eval), or if the degree is above 1024.
    pub fn tabulate(
        &self,
        basis: &dyn Basis<Real = T>,
        degree: usize,
        points: &[T],
    ) -> Result<Array2<T>, QuadError> {
        let start = start_of(basis, points)?;
        let mut table = self.smooth_factors(basis, degree, start, points)?;
        for (mut row, &x) in table.rows_mut().into_iter().zip(points) {
            let power = self.power(x - start);
            row.mapv_inplace(|entry| entry * power);
        }
        Ok(table)
    }

    /// The operational matrix: column k holds the orthogonal projection of the image of Pₖ on P₀, …, P_N.
    ///
    /// The image is no polynomial, so the projection differs from it by an amount that falls only as a power of N;
    /// [`tabulate`](Self::tabulate) has no such error. Costs O(N³).
    ///
    /// # Errors
    /// Unless the basis is orthogonal and the degree at most 1024.
    pub fn matrix(&self, basis: &Jacobi<T>, degree: usize) -> Result<Array2<T>, QuadError> {
        check_degree(degree)?;
        let norms = squared_norms(basis, degree + 1)?;
        let weight = Jacobi::new(basis.alpha(), basis.beta() + self.integrals)?.on(basis.interval());
        let rule = gauss(&weight, degree + 1)?;
        let images = self.smooth_factors(basis, degree, basis.interval().lower(), rule.nodes())?;
        let mut tests = tabulate(basis, degree, rule.nodes(), 0);
        tests.indexed_iter_mut().for_each(|((i, j), entry)| *entry *= rule.weights()[i] / norms[j]);
        Ok(tests.t().dot(&images))
    }

    fn power(&self, distance: T) -> T {
        if self.integrals.is_zero() { T::one() } else { distance.powf(self.integrals) }
    }

    /// The images divided by (x - a)ᵘ, which are polynomials.
    fn smooth_factors(
        &self,
        basis: &dyn Basis<Real = T>,
        degree: usize,
        start: T,
        points: &[T],
    ) -> Result<Array2<T>, QuadError> {
        check_degree(degree)?;
        let (rule, mut table) = (self.rule(degree)?, Array2::zeros((points.len(), degree + 1)));
        for (mut row, &x) in table.rows_mut().into_iter().zip(points) {
            let nodes: Vec<T> = rule.nodes().iter().map(|&u| start + u * (x - start)).collect();
            let values = tabulate(basis, degree, &nodes, self.derivatives);
            values
                .outer_iter()
                .zip(rule.weights())
                .for_each(|(values, &weight)| row.scaled_add(weight, &values));
        }
        Ok(table)
    }
}

fn check_degree(degree: usize) -> Result<(), PolyError> {
    if degree > MOST_DEGREE { Err(PolyError::DegreeTooLarge { degree, limit: MOST_DEGREE }) } else { Ok(()) }
}

/// The lower end of the basis's interval, which must hold the points.
fn start_of<T: Real>(basis: &dyn Basis<Real = T>, points: &[T]) -> Result<T, PolyError> {
    let operation = "a fractional integral or derivative";
    let interval = basis.domain().interval().ok_or(PolyError::Unbounded { operation })?;
    match points.iter().find(|&&x| !interval.contains(x)) {
        _ if !basis.is_polynomial() => Err(PolyError::NotPolynomial { operation }),
        Some(x) => Err(PolyError::Parameter {
            name: "x",
            value: x.to_f64(),
            requirement: "it must lie in the interval",
        }),
        None => Ok(interval.lower()),
    }
}
