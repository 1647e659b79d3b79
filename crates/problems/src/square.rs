//! A problem on [-1, 1]² for [`ClampedSquare`](polyspec_methods::galerkin::ClampedSquare).
//!
//! It is Example 5.3 of Doha and Abd-Elhameed (Abstr. Appl. Anal. 2012, 749370), and is clamped for orders up to six.

use polyspec_scalar::Real;

/// u = g(x) g(y), with g = (1 - x²) sin² 2πx.
pub fn solution<T: Real>(x: T, y: T) -> T {
    even_derivatives(x, 1)[0] * even_derivatives(y, 1)[0]
}

/// Σ cᵣ (-Δ)ʳ u for that [`solution`].
pub fn right_side<T: Real>(coefficients: &[T], x: T, y: T) -> T {
    let [in_x, in_y] = [x, y].map(|x| even_derivatives(x, coefficients.len()));
    let mut sum = T::zero();
    for (r, &coefficient) in coefficients.iter().enumerate() {
        let mut factor = if r % 2 == 0 { coefficient } else { -coefficient };
        for i in 0..=r {
            sum += factor * in_x[i] * in_y[r - i];
            factor *= T::from_usize(r - i) / T::from_usize(i + 1);
        }
    }
    sum
}

/// g, g″, … by Leibniz's rule, from g = (1 - x²)(1 - cos 4πx)/2.
fn even_derivatives<T: Real>(x: T, count: usize) -> Vec<T> {
    let frequency = T::pi().ldexp(2);
    let (sin, cos) = (frequency * x).sin_cos();
    let wave = |order: usize| match order {
        0 => T::one() - cos,
        _ => [-cos, sin, cos, -sin][order % 4] * frequency.powi(order as i32),
    };
    let derivative = |n: usize| {
        let lower = match n {
            0 => T::zero(),
            _ => T::from_usize(2 * n) * x * wave(n - 1) + T::from_usize(n * (n - 1)) * wave(n - 2),
        };
        ((T::one() - x * x) * wave(n) - lower).ldexp(-1)
    };
    (0..count).map(|i| derivative(2 * i)).collect()
}
