//! The authors' run: the Dormand-Prince pair under the step control of MATLAB's `ode45`, at the tolerance h⁴.
//!
//! The steps sit at the limit of stability, so the error is a sawtooth that the control keeps near the tolerance.

use anyhow::{Result, ensure};
use ndarray::{Array1, Array2};
use polyspec_problems::evolution::Kernel;
use polyspec_quad::GeneralizedBernstein;
use polyspec_scalar::{DoubleDouble, Number, One, Real, Scalar, Zero};

use super::{Case, END};

/// With 16 cells, the rounding of `f64` moves the error by up to 2%, and so differently on each machine.
type Working = DoubleDouble;
type Vector = Array1<Working>;

const ITERATIONS: usize = 256;
/// Each stage's denominator and numerators. Their sum is its place, and the last stage gives the new value.
const STAGES: [(i64, &[i64]); 6] = [
    (5, &[1]),
    (40, &[3, 9]),
    (45, &[44, -168, 160]),
    (6561, &[19372, -76080, 64448, -1908]),
    (167_904, &[477_901, -1_806_240, 1_495_424, 46746, -45927]),
    (142_464, &[12985, 0, 64000, 92750, -45927, 18656]),
];
const ESTIMATE: (i64, &[i64]) = (21_369_600, &[26341, 0, -90880, 790_230, -1_086_939, 895_488, -534_240]);

fn number(value: f64) -> Working {
    Working::from_f64(value)
}

fn kernel(case: Case, z: Working) -> Working {
    match case.kernel {
        Kernel::Sine(omega) => (number(omega.into()) * z).sin(),
        Kernel::Cosine(omega) => (number(omega.into()) * z).cos(),
        _ => (-z).exp(),
    }
}

/// The values at the nodes at the last time.
pub(super) fn solve(case: Case, cells: usize) -> Result<Vec<f64>> {
    let operator = GeneralizedBernstein::<Working>::new(case.interval()?, cells, ITERATIONS)?;
    let (x, h) = (operator.nodes(), operator.nodes()[1] - operator.nodes()[0]);
    let weights = if let (true, Kernel::Sine(omega) | Kernel::Cosine(omega)) = (case.is_product, case.kernel)
    {
        let mut kernels = |y, values: &mut [Working]| {
            values.iter_mut().zip(x).for_each(|(value, &x)| *value = kernel(case, y - x))
        };
        // Half the nodes that the paper states.
        operator.product_weights(
            &operator.panels(number(omega.into()), cells / 2)?,
            cells + 1,
            &mut kernels,
        )?
    } else {
        let rule = operator.rule()?;
        Array2::from_shape_fn((cells + 1, cells + 1), |(i, j)| kernel(case, x[j] - x[i]) * rule.weights()[j])
    };
    let [plain, second] = case.equation().moments::<Working>();
    let mirrored: Vec<Working> = x.iter().map(|&x| kernel(case, -x)).collect();
    let rates = |t: Working, u: &Vector| {
        let (sums, [p, q]) = (weights.dot(u), case.parts(t));
        Vector::from_shape_fn(cells + 1, |i| {
            let exact_rate = case.exact(x[i], Working::one()) - case.exact(x[i], Working::zero());
            if i == 0 || i == cells {
                return exact_rate;
            }
            let source = exact_rate - q - q + case.exact(x[i], t) * mirrored[i] * (p * plain + q * second);
            second_difference(u, i) / (number(12.0) * h * h) - u[i] * sums[i] + source
        })
    };
    let last = integrate(&rates, x.iter().map(|&x| case.exact(x, Working::zero())).collect(), h.powi(4))?;
    Ok(last.iter().map(|value| value.to_f64()).collect())
}

fn second_difference(u: &Vector, i: usize) -> Working {
    let (last, near_end) =
        (u.len() - 1, [10.0, -15.0, -4.0, 14.0, -6.0, 1.0].map(number).into_iter().enumerate());
    match i {
        1 => near_end.map(|(k, weight)| weight * u[k]).sum(),
        _ if i == last - 1 => near_end.map(|(k, weight)| weight * u[last - k]).sum(),
        _ => number(16.0) * (u[i - 1] + u[i + 1]) - number(30.0) * u[i] - u[i - 2] - u[i + 2],
    }
}

fn relative(change: &Vector, old: &Vector, new: &Vector) -> Working {
    let sizes = (0..old.len()).map(|i| change[i].abs() / old[i].abs().max(new[i].abs()).max(Working::one()));
    sizes.fold(Working::zero(), Real::max)
}

fn combined(slopes: &[Vector], (denominator, numerators): (i64, &[i64]), step: Working) -> Vector {
    let mut sum = Vector::zeros(slopes[0].len());
    slopes
        .iter()
        .zip(numerators)
        .for_each(|(slope, &weight)| sum.scaled_add(Working::from_ratio(weight, denominator) * step, slope));
    sum
}

fn integrate(
    rates: &dyn Fn(Working, &Vector) -> Vector,
    mut u: Vector,
    tolerance: Working,
) -> Result<Vector> {
    let (end, [tenth, fifth, safety]) =
        (number(END), [1, 2, 8].map(|tenths| Working::from_ratio(tenths, 10)));
    let (mut t, mut slope, mut rejections) = (Working::zero(), rates(Working::zero(), &u), 0);
    let mut step = safety * tolerance.powf(fifth) / relative(&slope, &u, &u);
    while t < end {
        step = step.min(tenth * end);
        if rejections == 0 && step + tenth * step >= end - t {
            step = end - t;
        }
        ensure!(t + step > t, "the steps shrink to nothing at t = {t}");
        let (mut slopes, mut new) = (vec![slope.clone()], u.clone());
        for stage in STAGES {
            new = combined(&slopes, stage, step) + &u;
            slopes.push(rates(t + Working::from_ratio(stage.1.iter().sum(), stage.0) * step, &new));
        }
        let excess = relative(&combined(&slopes, ESTIMATE, step), &u, &new) / tolerance;
        if excess > Working::one() {
            step *= if rejections == 0 { (safety / excess.powf(fifth)).max(tenth) } else { number(0.5) };
            rejections += 1;
            continue;
        }
        (t, u, slope) = (if step == end - t { end } else { t + step }, new, slopes.swap_remove(STAGES.len()));
        if std::mem::take(&mut rejections) == 0 {
            step /= (excess.powf(fifth) / safety).max(fifth);
        }
    }
    Ok(u)
}
