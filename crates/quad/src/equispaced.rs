//! Generalized Bernstein rules, for data at equally spaced nodes.

use ndarray::{Array1, Array2};
use polyspec_polys::{Bernstein, Interval, PolyError, tabulate};
use polyspec_scalar::Real;

use crate::{MAX_NODES, QuadError, Rule, gauss_legendre};

/// Setting up costs the cube of the number of nodes.
const MOST_NODES: usize = 1025;

/// The operator I - (I - Bₙ)^ℓ, where Bₙ is Bernstein's, and the quadrature rules that integrate its result.
///
/// It reads a function at n + 1 equally spaced nodes, and unlike interpolation there it converges for every
/// continuous function. With ℓ fixed the error for a smooth one is O(n^-ℓ); the weights grow with ℓ.
/// See Mezzanotte, Occorsio, Russo and Venturino, Ann. Univ. Ferrara (2022), doi:10.1007/s11565-022-00436-3.
///
/// ```
/// use polyspec_quad::{GeneralizedBernstein, Interval};
///
/// let operator = GeneralizedBernstein::new(Interval::unit(), 32, 256)?;
/// assert!((operator.rule()?.integrate(f64::exp) - 1f64.exp_m1()).abs() < 1e-12);
///
/// // The same 33 values give ∫ x² cos(1000 x) dx, though they could never resolve the cosine.
/// let rule = operator.product_rule(&|x| (1000.0 * x).cos(), 1000.0)?;
/// let exact = (1e-3 - 2e-9) * 1000f64.sin() + 2e-6 * 1000f64.cos();
/// assert!((rule.integrate(|x| x * x) - exact).abs() < 1e-13);
/// # Ok::<(), polyspec_quad::QuadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct GeneralizedBernstein<T> {
    interval: Interval<T>,
    nodes: Vec<T>,
    matrix: Array2<T>,
}

impl<T: Real> GeneralizedBernstein<T> {
    /// The operator of degree n with ℓ = `iterations`, in O(n³ log ℓ).
    ///
    /// # Errors
    /// Unless 1 ≤ n ≤ 1024 and ℓ ≥ 1.
    pub fn new(interval: Interval<T>, degree: usize, iterations: usize) -> Result<Self, QuadError> {
        if !(1..MOST_NODES).contains(&degree) {
            return Err(QuadError::NodeCount { given: degree.saturating_add(1), least: 2, most: MOST_NODES });
        }
        if iterations == 0 {
            return Err(PolyError::Empty { what: "iteration" }.into());
        }
        let nodes = interval.equispaced(degree + 1);
        let defect = Array2::eye(degree + 1) - tabulate(&Bernstein::on(interval), degree, &nodes, 0);
        // The sum I + R + … + Rᵏ⁻¹ and the power Rᵏ, with k following the binary digits of ℓ.
        let (mut matrix, mut power) = (Array2::eye(degree + 1), defect.clone());
        for bit in (0..iterations.ilog2()).rev() {
            matrix = power.dot(&matrix) + &matrix;
            power = power.dot(&power);
            if iterations >> bit & 1 == 1 {
                matrix += &power;
                power = power.dot(&defect);
            }
        }
        Ok(Self { interval, nodes, matrix })
    }

    /// The nodes, from end to end.
    pub fn nodes(&self) -> &[T] {
        &self.nodes
    }

    /// The matrix that takes values at the nodes to the Bernstein coefficients of the approximant.
    pub fn matrix(&self) -> &Array2<T> {
        &self.matrix
    }

    /// The rule for ∫ f dx, in O(n²).
    ///
    /// # Errors
    /// If a weight overflows.
    pub fn rule(&self) -> Result<Rule<T>, QuadError> {
        let moments =
            Array1::from_elem(self.nodes.len(), self.interval.length() / T::from_usize(self.nodes.len()));
        Rule::new(self.nodes.clone(), moments.dot(&self.matrix).to_vec())
    }

    /// The rule for ∫ k f dx, where the known kernel k oscillates no faster than sin ωx for ω = `frequency`.
    ///
    /// # Errors
    /// As for [`panels`](Self::panels), or if the kernel is not finite.
    pub fn product_rule(&self, kernel: &dyn Fn(T) -> T, frequency: T) -> Result<Rule<T>, QuadError> {
        let fine = self.panels(frequency, self.nodes.len() / 2 + T::DIGITS as usize)?;
        let weights = self.product_weights(&fine, 1, &mut |x, values| values[0] = kernel(x))?;
        Rule::new(self.nodes.clone(), weights.row(0).to_vec())
    }

    /// Gauss rules of `count` nodes on equal panels, each shorter than a period of sin ωx.
    ///
    /// # Errors
    /// If the frequency is not finite, or that makes more than [`MAX_NODES`] nodes.
    pub fn panels(&self, frequency: T, count: usize) -> Result<Rule<T>, QuadError> {
        let periods = (frequency.abs() * self.interval.radius() / T::pi()).to_f64();
        let panels = if periods.is_nan() { usize::MAX } else { (periods as usize).saturating_add(1) };
        if count == 0 || panels.saturating_mul(count) > MAX_NODES {
            return Err(QuadError::NodeCount {
                given: panels.saturating_mul(count),
                least: 1,
                most: MAX_NODES,
            });
        }
        let (gauss, mut nodes, mut weights) = (gauss_legendre(count)?, vec![], vec![]);
        for ends in self.interval.equispaced(panels + 1).windows(2) {
            let panel = gauss.mapped_to(Interval::new(ends[0], ends[1])?);
            nodes.extend(panel.nodes());
            weights.extend(panel.weights());
        }
        Rule::new(nodes, weights)
    }

    /// Row i holds the weights for ∫ kᵢ f dx, where `kernels(x, values)` sets `values[i]` to kᵢ(x) for i < `count`.
    ///
    /// The rule `fine` must integrate each kernel times a polynomial of degree n. Each of its nodes costs O(n `count`).
    ///
    /// # Errors
    /// If a kernel is not finite at a node of `fine`.
    pub fn product_weights(
        &self,
        fine: &Rule<T>,
        count: usize,
        kernels: &mut dyn FnMut(T, &mut [T]),
    ) -> Result<Array2<T>, QuadError> {
        /// Nodes at a time, which bounds the memory.
        const BATCH: usize = 256;
        let (mut moments, mut values) = (Array2::zeros((count, self.nodes.len())), vec![T::zero(); count]);
        for (nodes, weights) in fine.nodes().chunks(BATCH).zip(fine.weights().chunks(BATCH)) {
            let mut weighted = Array2::zeros((nodes.len(), count));
            for ((mut row, &x), &weight) in weighted.rows_mut().into_iter().zip(nodes).zip(weights) {
                kernels(x, &mut values);
                if !values.iter().all(|value| value.is_finite()) {
                    return Err(QuadError::NotFinite { x: x.to_f64() });
                }
                row.iter_mut().zip(&values).for_each(|(entry, &value)| *entry = weight * value);
            }
            let basis = tabulate(&Bernstein::on(self.interval), self.nodes.len() - 1, nodes, 0);
            moments = moments + weighted.t().dot(&basis);
        }
        Ok(moments.dot(&self.matrix))
    }
}
