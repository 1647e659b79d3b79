//! The zeros of a Jacobi polynomial, found by following its differential equation from one end.
//!
//! In the distance u from that end, y = Pₙ satisfies σ y″ + τ y′ + λ y = 0, with σ = u (1 - u),
//! τ = (near + 1)(1 - u) - (far + 1) u and λ = n (n + near + far + 1), and the weight of a zero is proportional to
//! 1/(σ y′²). Each step sums a Taylor series whose terms obey a three-term recurrence, so a zero costs O(1) in any
//! precision. The idea is from Glaser, Liu and Rokhlin, SIAM J. Sci. Comput. 29 (2007). Here the steps do not land on
//! the zeros: they join numbers of the type exactly, so that no rounding of a node is carried along.

use polyspec_scalar::Real;

/// The phase that a step may cover. It is below π, so a step holds at most one zero, and its terms hardly cancel.
const PHASE_PER_STEP: f64 = 2.0;
/// The most that τ h/σ may be. Large parameters make y decay quickly, and a longer step would cancel.
const DECAY_PER_STEP: f64 = 1.5;
/// The solution is rescaled when its exponent passes this, which keeps its square within the range of `f64`.
const RESCALE_BEYOND: i32 = 100;

/// A zero, with the weight `weight` 2^`power` on a scale that is common to its march.
#[derive(Clone, Copy)]
pub(super) struct Zero<T> {
    pub(super) distance: T,
    pub(super) weight: T,
    pub(super) power: i64,
}

impl<T: Real> Zero<T> {
    /// The weight divided by 2^`power`.
    pub(super) fn weight_over(&self, power: i64) -> T {
        self.weight.ldexp((self.power - power).clamp(-(1 << 30), 1 << 30) as i32)
    }
}

pub(super) struct March<T> {
    n: usize,
    /// near + 1 and far + 1.
    near: T,
    far: T,
    lambda: T,
    u: T,
    /// y and y′ at u, both divided by 2^`power`.
    value: T,
    slope: T,
    power: i64,
    zeros: Vec<Zero<T>>,
    /// The squared amplitude at u = 1/2, as a factor and a power of two, once the march has been there.
    middle: Option<(T, i64)>,
    /// The Taylor coefficients of the last step, in the variable that runs from 0 to 1 across it.
    terms: Vec<T>,
}

impl<T: Real> March<T> {
    /// Starts below the first zero; `near` is the exponent of the weight at the starting end.
    pub(super) fn new(n: usize, near_exponent: T, far_exponent: T) -> Self {
        let (near, far) = (near_exponent + T::one(), far_exponent + T::one());
        let lambda = T::from_usize(n) * (T::from_usize(n - 1) + (near + far));
        // Newton's first step from the end cannot pass a zero, and nor does one lie before the turning point.
        let newton = (near / lambda).to_f64();
        let u =
            T::from_f64((0.75 * newton).max(turning_point(n, near_exponent.to_f64(), far_exponent.to_f64())));
        let (zeros, terms) = (Vec::new(), Vec::with_capacity(32));
        let mut march = Self {
            n,
            near,
            far,
            lambda,
            u,
            value: T::one(),
            slope: T::zero(),
            power: 0,
            zeros,
            middle: None,
            terms,
        };
        march.slope = march.logarithmic_derivative();
        march
    }

    /// How many zeros have been passed.
    pub(super) fn found(&self) -> usize {
        self.zeros.len()
    }

    /// The first `count` zeros, or `None` if the steps fall below the precision of the type.
    pub(super) fn first_zeros(&mut self, count: usize) -> Option<&[Zero<T>]> {
        while self.zeros.len() < count {
            self.step()?;
        }
        Some(&self.zeros[..count])
    }

    /// Marches to u = 1/2 and gives the squared amplitude there, which is `None` if no zero lies beyond it.
    pub(super) fn run_to_middle(&mut self) -> Option<Option<(T, i64)>> {
        while self.u < T::from_f64(0.5) && self.zeros.len() < self.n {
            self.step()?;
        }
        Some(self.middle)
    }

    fn sigma_and_tau(&self, u: T) -> (T, T) {
        let rest = T::one() - u;
        (u * rest, self.near * rest - self.far * u)
    }

    /// y′/y before the first zero, where the recurrence of the derivatives is stable downwards.
    fn logarithmic_derivative(&self) -> T {
        let (sigma, tau) = self.sigma_and_tau(self.u);
        // At the turning point this continued fraction takes O(near^(1/3)) terms, as that for Bessel's J does.
        let depth = f64::from(T::BITS) * (0.5 + self.near.to_f64().cbrt());
        (0..self.n.min(depth as usize)).rev().fold(T::zero(), |ratio, k| {
            let lambda = T::from_usize(self.n - k) * (T::from_usize(self.n + k - 1) + (self.near + self.far));
            -lambda / (sigma * ratio + tau + T::from_usize(k) * (T::one() - self.u - self.u))
        })
    }

    fn step(&mut self) -> Option<()> {
        let half = T::from_f64(0.5);
        let (u, rest) = (self.u.to_f64(), (T::one() - self.u).to_f64());
        // The series must also converge for the second solution, which is singular at both ends.
        let reach = (PHASE_PER_STEP * (u * rest / self.lambda.to_f64()).sqrt()).min(0.5 * u.min(rest));
        let drag = (self.near.to_f64() * rest - self.far.to_f64() * u).abs();
        let mut next = self.u + T::from_f64(reach.min(DECAY_PER_STEP * u * rest / drag));
        if self.u < half && half < next {
            next = half;
        }
        let h = next - self.u;
        if !(h > T::zero()) {
            return None;
        }
        self.expand(h)?;
        let (value, scaled_slope) = self.sum_at_end();
        if (value > T::zero()) != (self.value > T::zero()) {
            let (t, slope) = self.locate_zero(h, value)?;
            let distance = self.u + h * t;
            let weight = (self.sigma_and_tau(distance).0 * (slope / h).square()).recip();
            self.zeros.push(Zero { distance, weight, power: -2 * self.power });
        }
        (self.u, self.value, self.slope) = (next, value, scaled_slope / h);
        let exponent = (value.abs() + scaled_slope.abs()).exponent();
        if exponent.abs() > RESCALE_BEYOND {
            (self.value, self.slope) = (self.value.ldexp(-exponent), self.slope.ldexp(-exponent));
            self.power += i64::from(exponent);
        }
        if next == half {
            let size = self.slope.square() + (self.lambda * self.value.square()).ldexp(2);
            self.middle = Some((size, 2 * self.power));
        }
        Some(())
    }

    /// Fills `terms` with y⁽ᵏ⁾ hᵏ/k!, until they are negligible.
    fn expand(&mut self, h: T) -> Option<()> {
        let (sigma, tau) = self.sigma_and_tau(self.u);
        let ratio = h / sigma;
        let (drag, drag_growth) = (tau * ratio, (T::one() - self.u - self.u) * ratio);
        let area = h * ratio;
        let (stiffness, shift) = (self.lambda * area, self.near + self.far - T::one());
        // The recurrence runs on y⁽ᵏ⁾ hᵏ and divides by k!, which is exact for as long as it matters. Rounded
        // reciprocals would make the same error in every step, and it would add up. The factorial is taken out
        // before it can overflow.
        let (mut older, mut newer) = (self.value, self.slope * h);
        let negligible = (older.abs() + newer.abs()) * T::epsilon() * T::from_f64(1.0 / 64.0);
        let (mut k, mut factorial) = (T::zero(), T::one());
        let mut last_size = newer.abs();
        self.terms.clear();
        self.terms.extend([older, newer]);
        for count in 2..=self.n {
            (older, newer) =
                (newer, (k * (k + shift) * area - stiffness) * older - (drag + k * drag_growth) * newer);
            k += T::one();
            factorial *= k + T::one();
            let term = newer / factorial;
            self.terms.push(term);
            if term.abs() + last_size <= negligible {
                break;
            }
            last_size = term.abs();
            if count % 32 == 0 {
                (older, newer, factorial) = (older / factorial, term, T::one());
                if count > 4 * T::BITS as usize {
                    return None;
                }
            }
        }
        Some(())
    }

    /// The series and its derivative at the end of the step.
    fn sum_at_end(&self) -> (T, T) {
        self.terms
            .iter()
            .rev()
            .fold((T::zero(), T::zero()), |(value, slope), &term| (value + term, slope + value))
    }

    /// The same at `t`. The even and the odd terms are summed apart, so that neither waits for the other.
    fn sum_at(&self, t: T) -> (T, T) {
        let ((pairs, unpaired), square) = (self.terms.as_chunks::<2>(), t * t);
        let mut values = [unpaired.first().copied().unwrap_or(T::zero()), T::zero()];
        let mut slopes = [T::zero(); 2];
        for pair in pairs.iter().rev() {
            slopes = [slopes[0] * square + values[0], slopes[1] * square + values[1]];
            values = [values[0] * square + pair[0], values[1] * square + pair[1]];
        }
        (values[0] + t * values[1], values[1] + (t + t) * (slopes[0] + t * slopes[1]))
    }

    /// The zero in the step, as a fraction of it, and the derivative of the series there.
    ///
    /// Halley's method from the secant's zero, kept within a bracket; the equation gives the higher derivatives.
    fn locate_zero(&self, h: T, end_value: T) -> Option<(T, T)> {
        let half = T::from_f64(0.5);
        // The iteration is cubic, so a correction this small leaves an error below epsilon.
        let settled = T::one().ldexp(-(T::BITS as i32) / 3 - 2);
        let (mut lower, mut upper) = (T::zero(), T::one());
        let mut t = self.value / (self.value - end_value);
        for _ in 0..T::BITS {
            let (value, slope) = self.sum_at(t);
            let u = self.u + h * t;
            let (sigma, tau) = self.sigma_and_tau(u);
            let ratio = h / sigma;
            let second = -ratio * (tau * slope + self.lambda * h * value);
            let change = -value * slope / (slope * slope - half * value * second);
            if change.abs() <= settled {
                let third = -ratio
                    * ((tau + T::one() - u - u) * second + (self.lambda - self.near - self.far) * h * slope);
                return Some((t + change, slope + change * (second + half * change * third)));
            }
            *(if (value > T::zero()) == (self.value > T::zero()) { &mut lower } else { &mut upper }) = t;
            t += change;
            // The margin lets the iteration reach a zero that lies on the edge of the step.
            if !(lower - settled <= t && t <= upper + settled) {
                t = half * (lower + upper);
            }
        }
        None
    }
}

/// The u below which u^(near/2) (1-u)^(far/2) y, as a function of atanh(1 - 2u), is convex and so has no zero: the
/// lesser root of (L² - 1) u (1-u) = near² (1-u) + far² u, where L = 2n + near + far + 1.
fn turning_point(n: usize, near: f64, far: f64) -> f64 {
    if near <= 0.0 {
        return 0.0;
    }
    let n = n as f64;
    let spread = 4.0 * n * (n + near + far + 1.0) + 2.0 * (near + far);
    let middle = spread + 2.0 * near * (near + far);
    let discriminant = spread * (spread + 4.0 * near * far);
    2.0 * near * near / (middle + discriminant.max(0.0).sqrt())
}
