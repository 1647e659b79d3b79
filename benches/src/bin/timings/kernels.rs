//! The work of each row that calls the library. `xtask/compare` states the same data for the peers.

use std::f64::consts::PI;
use std::num::NonZeroUsize;

use astro_float::{BigFloat, RoundingMode::ToEven};
use polyspec_linalg::BandMatrix;
use polyspec_methods::ode::PetrovGalerkin;
use polyspec_methods::{OdeProblem, Solution, SolveError};
use polyspec_polys::{Interval, Jacobi, Series};
use polyspec_scalar::{F256, Number, Zero};
use serde_json::json;

use crate::{Outcome, timed, timed_with};

/// u⁗ - 2u″ + 3u = f, clamped on [-1, 1], with the solution sin² πx; the values are at 101 equispaced points.
pub(crate) fn galerkin(degree: usize) -> Outcome {
    let amplitude = 8.0 * PI.powi(4) + 4.0 * PI * PI + 1.5;
    let (seconds, solution) = timed(|| -> Result<Solution<f64>, SolveError> {
        let problem = OdeProblem::scalar(
            (-1, 1),
            |x, u| u.diff(4) - 2 * u.diff(2) + 3 * u - 1.5 + amplitude * (2.0 * PI * x).cos(),
            |u| [u.at(-1), u.at(1), u.diff(1).at(-1), u.diff(1).at(1)],
        )?;
        problem.solve_with(&PetrovGalerkin::chebyshev(degree))
    });
    let (solution, points) = (solution?, Interval::reference().equispaced(101));
    let values: Result<Vec<f64>, _> = points.into_iter().map(|x| solution.eval(x)).collect();
    Ok(json!({"seconds": seconds, "answer": values?}))
}

pub(crate) fn gauss_jacobi(n: usize, alpha: f64, beta: f64) -> Outcome {
    let (seconds, rule) = timed(|| polyspec_quad::gauss_jacobi(n, alpha, beta));
    Ok(json!({"seconds": seconds, "answer": rule?.into_parts()}))
}

pub(crate) fn gauss_legendre(n: usize) -> Outcome {
    let (seconds, rule) = timed(|| polyspec_quad::gauss_legendre::<f64>(n));
    Ok(json!({"seconds": seconds, "answer": rule?.into_parts()}))
}

pub(crate) fn gauss_quad(n: NonZeroUsize) -> Outcome {
    let (seconds, rule) = timed(|| gauss_quad::GaussLegendre::new(n));
    let parts: (Vec<f64>, Vec<f64>) = rule.as_node_weight_pairs().iter().copied().unzip();
    Ok(json!({"seconds": seconds, "answer": parts}))
}

/// Σ Tₖ/(k + 1) at equispaced points.
pub(crate) fn series(degree: u32, count: usize) -> Outcome {
    let points = Interval::reference().equispaced(count);
    let coefficients: Vec<f64> = (0..=degree).map(|k| 1.0 / f64::from(k + 1)).collect();
    let (seconds, sums) = timed(|| {
        Series::new(Jacobi::chebyshev(), coefficients.clone()).map(|series| series.eval_many(&points))
    });
    Ok(json!({"seconds": seconds, "answer": sums?, "points": points}))
}

/// A matrix with scrambled entries in [-1/2, 1/2), which needs pivoting, and a right side of ones.
pub(crate) fn banded(n: usize, width: usize) -> Outcome {
    let entry = |i: usize, j: usize| {
        let mixed = ((i * (2 * width + 1) + width + j - i) as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 11) as f64 / (1_u64 << 53) as f64 - 0.5
    };
    let matrix = BandMatrix::from_fn(n, n, width, width, entry);
    let (seconds, solution) = timed_with(
        || (matrix.clone(), vec![1.0; n]),
        |(matrix, b)| matrix.solve_once(b).map(|()| std::mem::take(b)),
    );
    Ok(json!({"seconds": seconds, "answer": solution?}))
}

/// The numerators and denominators of two vectors, whose products have mixed signs and sizes.
fn ratios(terms: i64) -> impl Iterator<Item = [(i64, i64); 2]> {
    (1..=terms).map(|k| [(k * k % 1009 - 400, 1013), (k * k * k % 997 + 1, 991)])
}

pub(crate) fn multiply_add(terms: i64) -> Outcome {
    let pairs: Vec<_> = ratios(terms).map(|pair| pair.map(|(p, q)| F256::from_ratio(p, q))).collect();
    let (seconds, sum) =
        timed_with(|| &pairs, |pairs| pairs.iter().fold(F256::zero(), |sum, &[a, b]| sum + a * b));
    Ok(json!({"seconds": seconds, "answer": format!("{sum:.80e}")}))
}

pub(crate) fn astro_float(terms: i64) -> Outcome {
    const BITS: usize = 256;
    let whole = |n| BigFloat::from_i64(n, BITS);
    let pairs: Vec<_> =
        ratios(terms).map(|pair| pair.map(|(p, q)| whole(p).div(&whole(q), BITS, ToEven))).collect();
    let (seconds, sum) = timed_with(
        || &pairs,
        |pairs| pairs.iter().fold(whole(0), |sum, [a, b]| sum.add(&a.mul(b, BITS, ToEven), BITS, ToEven)),
    );
    Ok(json!({"seconds": seconds, "answer": sum.to_string()}))
}
