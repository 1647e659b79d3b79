use anyhow::Result;
use polyspec_methods::bezier::PatchFit;
use polyspec_polys::bezier::{Patch, TriangleWeight, bernstein_values, count};
use polyspec_problems::patches::{quintic, sextic};
use polyspec_quad::{TriangleRule, triangle_moments};
use polyspec_scalar::{Number, Real};

use super::Paper;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "rational-triangular-bezier",
    citation: "S. Lewanowicz, P. Keller, P. Woźny, Constrained approximation of rational triangular Bézier surfaces \
               by polynomial triangular Bézier surfaces (preprint).",
    method: "A rational patch on the triangle is replaced by the polynomial patch nearest to it in least squares under \
             a Jacobi weight, once its three edges have been fitted as curves. The paper applies the dual Bernstein \
             basis to integrals that it gets all at once from Chebyshev interpolation; we reach the same minimizer by \
             QR. In Table 3 our time for those integrals stands beside the method's, and a product Gauss rule, run \
             for one integral at a time, stands beside Maple's.",
    recipe,
};

/// Enough for the denominator of the sextic patch in `f64`.
const GAUSS_POINTS: usize = 48;

fn recipe(cell: &Cell) -> Result<Value> {
    match (cell.table(), cell.column()) {
        ("text-1", "max_error") => max_error(cell, &quintic()),
        ("text-3", "max_error") => max_error(cell, &sextic()),
        ("text-3.2", "integral_count") => Ok(Value::from_usize(all_at_once(cell.get("n_plus_m")?)?.len())),
        ("3", column) => {
            let integrals: usize = cell.get("integrals")?;
            let degree = (0..integrals).find(|&degree| count(degree) >= integrals).unwrap_or(0);
            let compute = if column == "maple_seconds" { one_by_one } else { all_at_once };
            Ok(cell.share((column, degree), || compute(degree))?.seconds())
        }
        _ => cell.unknown(),
    }
}

fn max_error(cell: &Cell, patch: &Patch<f64>) -> Result<Value> {
    let weight = TriangleWeight::new([cell.real("alpha")?; 3])?;
    Ok(PatchFit::new(cell.get("m")?).weight(weight).fit_edges_first().fit(patch)?.max_error().convert())
}

/// 1/ω for the sextic patch.
fn reciprocal_denominator() -> impl Fn([f64; 2]) -> f64 {
    let patch = sextic::<f64>();
    move |point| {
        bernstein_values(patch.degree(), point)
            .iter()
            .zip(patch.weights())
            .map(|(b, w)| b * w)
            .sum::<f64>()
            .recip()
    }
}

fn all_at_once(degree: usize) -> Result<Vec<f64>> {
    Ok(triangle_moments(&TriangleWeight::uniform(), degree, reciprocal_denominator())?)
}

fn one_by_one(degree: usize) -> Result<Vec<f64>> {
    let (rule, f) =
        (TriangleRule::gauss(&TriangleWeight::uniform(), GAUSS_POINTS)?, reciprocal_denominator());
    Ok((0..count(degree)).map(|k| rule.mean(|point| f(point) * bernstein_values(degree, point)[k])).collect())
}
