//! The polynomials times the square root of their weight.

use polyspec_polys::{Basis, Domain, Family, PolyError, Recurrence, christoffel};
use polyspec_quad::{QuadError, Rule};
use polyspec_scalar::{Real, Scalar};

use crate::{Hermite, Laguerre};

/// The recurrence is rescaled when a value passes 2 to this power.
const RESCALE_BEYOND: i32 = 200;
/// Where the envelope is below 2 to minus this, no degree that fits in memory lifts a value into range.
const VANISHED: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Laguerre,
    Hermite,
}

/// Laguerre or Hermite functions ψₖ(sx), for solutions that decay. The ψₖ are orthonormal with the weight 1.
///
/// They are at most 1 in size, and are evaluated at any degree and point without overflow, in O(n) for all degrees
/// up to n. A series converges fastest when the scale s spreads the [`nodes`](Basis::nodes) just over the region
/// where the function is not negligible. Products and antiderivatives leave the span, and are refused.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Functions<T> {
    kind: Kind,
    scale: T,
}

impl<T: Real> Functions<T> {
    /// ψₖ(t) = exp(-t/2) Lₖ(t) on [0, ∞), at t = `scale` × x. The nodes of degree n reach to about t = 4n.
    ///
    /// # Errors
    /// Unless the scale is finite and positive.
    pub fn laguerre(scale: T) -> Result<Self, PolyError> {
        Self::new(Kind::Laguerre, scale)
    }

    /// ψₖ(t) = exp(-t²/2) Hₖ(t)/√(2ᵏ k! √π), at t = `scale` × x. The nodes of degree n reach to about t = ±√(2n).
    ///
    /// # Errors
    /// Unless the scale is finite and positive.
    pub fn hermite(scale: T) -> Result<Self, PolyError> {
        Self::new(Kind::Hermite, scale)
    }

    fn new(kind: Kind, scale: T) -> Result<Self, PolyError> {
        if !(scale > T::zero() && scale.is_finite()) {
            let requirement = "it must be finite and positive";
            return Err(PolyError::Parameter { name: "the scale", value: scale.to_f64(), requirement });
        }
        Ok(Self { kind, scale })
    }

    /// The scale s.
    pub fn scale(&self) -> T {
        self.scale
    }

    /// The `n`-point Gauss rule for ∫ f dx over the domain, exact for a product of two series of degree n - 1.
    ///
    /// Its weights are those of the polynomials divided by their weight function, so none underflows. Costs O(n²).
    ///
    /// # Errors
    /// If `n` is 0 or above 16,384.
    pub fn gauss(&self, n: usize) -> Result<Rule<T>, QuadError> {
        let nodes = self.nodes(n)?;
        let mut values = vec![T::zero(); n];
        let weights = nodes.iter().map(|&x| self.christoffel_number(x, &mut values) / self.scale).collect();
        Rule::new(nodes, weights)
    }

    /// 1/Σ ψₖ², which at a node is its weight in t. It leaves the ψₖ in `values`.
    fn christoffel_number(&self, x: T, values: &mut [T]) -> T {
        self.fill(self.scale * x, values);
        values.iter().map(|value| value.square()).sum::<T>().recip()
    }

    fn recurrence(&self, k: usize) -> Recurrence<T> {
        match self.kind {
            Kind::Laguerre => Laguerre::default().recurrence(k),
            Kind::Hermite => {
                let a = coupling::<T>(k + 1).recip();
                Recurrence { a, b: T::zero(), c: a * coupling(k) }
            }
        }
    }

    /// The ψₖ(t). The envelope underflows long before the high degrees do, so its power of two is kept apart.
    fn fill(&self, t: T, values: &mut [T]) {
        let logarithm = match self.kind {
            Kind::Laguerre => -t.ldexp(-1),
            Kind::Hermite => -t.square().ldexp(-1) - T::pi().ln().ldexp(-2),
        };
        let twos = (logarithm.to_f64() / std::f64::consts::LN_2).min(0.0);
        if twos < -VANISHED {
            return values.fill(T::zero());
        }
        let mut power = twos as i32;
        let mut pair = [T::zero(), (logarithm - T::from_int(power.into()) * T::from_int(2).ln()).exp()];
        for (k, value) in values.iter_mut().enumerate() {
            *value = pair[1].ldexp(power);
            let Recurrence { a, b, c } = self.recurrence(k);
            pair = [pair[1], (a * t + b) * pair[1] - c * pair[0]];
            if pair[1].exponent() > RESCALE_BEYOND {
                pair = pair.map(|entry| entry.ldexp(-RESCALE_BEYOND));
                power += RESCALE_BEYOND;
            }
        }
    }

    /// Turns ψ₀, …, ψₙ, or any derivative of them, into the next derivative in x. Hermite's lose their last entry.
    fn differentiate(&self, values: &mut Vec<T>) {
        let mut before = T::zero();
        match self.kind {
            // ψₖ′ = -ψₖ/2 - ψₖ₋₁ - … - ψ₀.
            Kind::Laguerre => values.iter_mut().for_each(|value| {
                (*value, before) = (-self.scale * (value.ldexp(-1) + before), before + *value);
            }),
            // ψₖ′ = √(k/2) ψₖ₋₁ - √((k + 1)/2) ψₖ₊₁.
            Kind::Hermite => {
                for k in 0..values.len() - 1 {
                    let slope = coupling::<T>(k) * before - coupling::<T>(k + 1) * values[k + 1];
                    before = std::mem::replace(&mut values[k], self.scale * slope);
                }
                values.pop();
            }
        }
    }
}

/// √(k/2).
fn coupling<T: Real>(k: usize) -> T {
    T::from_usize(k).ldexp(-1).sqrt()
}

impl<T: Real> Basis for Functions<T> {
    type Real = T;

    fn domain(&self) -> Domain<T> {
        match self.kind {
            Kind::Laguerre => Domain::HalfLine(T::zero()),
            Kind::Hermite => Domain::Line,
        }
    }

    fn is_polynomial(&self) -> bool {
        false
    }

    fn values(&self, x: T, order: usize, values: &mut [T]) {
        let mut all = vec![T::zero(); values.len() + if self.kind == Kind::Hermite { order } else { 0 }];
        self.fill(self.scale * x, &mut all);
        (0..order).for_each(|_| self.differentiate(&mut all));
        values.copy_from_slice(&all);
    }

    fn derivative<S: Scalar<Real = T>>(&self, coefficients: &[S]) -> Vec<S> {
        let mut slopes = coefficients.to_vec();
        match self.kind {
            Kind::Laguerre => {
                let mut after = S::zero();
                for slope in slopes.iter_mut().rev() {
                    (*slope, after) = (-slope.scale(T::from_ratio(1, 2)) - after, after + *slope);
                }
            }
            Kind::Hermite => {
                let term =
                    |k: usize, root| coefficients.get(k).map_or(S::zero(), |c| c.scale(coupling(root)));
                slopes =
                    (0..=slopes.len()).map(|k| term(k + 1, k + 1) - term(k.wrapping_sub(1), k)).collect();
            }
        }
        slopes.into_iter().map(|slope| slope.scale(self.scale)).collect()
    }

    fn nodes(&self, count: usize) -> Result<Vec<T>, PolyError> {
        let (zeros, _) = match self.kind {
            Kind::Laguerre => christoffel(&Laguerre::<T>::default(), count)?,
            Kind::Hermite => christoffel(&Hermite::<T>::new(), count)?,
        };
        Ok(zeros.into_iter().map(|t| t / self.scale).collect())
    }

    /// By discrete orthogonality at the nodes, in O(n²).
    fn interpolate<S: Scalar<Real = T>>(
        &self,
        degree: usize,
        f: &dyn Fn(T) -> S,
    ) -> Result<Vec<S>, PolyError> {
        let nodes = self.nodes(degree.saturating_add(1))?;
        let (mut coefficients, mut values) = (vec![S::zero(); nodes.len()], vec![T::zero(); nodes.len()]);
        for x in nodes {
            let sample = f(x).scale(self.christoffel_number(x, &mut values));
            if !sample.is_finite() {
                return Err(PolyError::NotFinite { x: x.to_f64() });
            }
            coefficients.iter_mut().zip(&values).for_each(|(sum, &value)| *sum += sample.scale(value));
        }
        Ok(coefficients)
    }
}
