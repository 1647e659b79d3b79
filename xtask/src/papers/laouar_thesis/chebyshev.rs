//! Chapter 1: interpolation and differentiation.

use anyhow::Result;
use ndarray::Array1;
use polyspec_polys::transform::chebyshev_zeros;
use polyspec_polys::{Barycentric, Interval};
use polyspec_scalar::{F512, Number, One};

use crate::papers::measure::largest;
use crate::reproduce::{Cell, Value};

pub(super) fn recipe(cell: &Cell) -> Result<Value> {
    let (degree, interval): (usize, _) = (cell.get("N")?, Interval::<F512>::reference());
    if cell.table() == "1.3" {
        let errors = cell.share(degree, || {
            let grid = Barycentric::chebyshev(interval, degree)?;
            let (matrix, nodes) = (grid.differentiation_matrix(1)?, Array1::from(grid.nodes().to_vec()));
            let (sine, cosine) = (nodes.mapv(F512::sin), nodes.mapv(F512::cos));
            let slopes = matrix.dot(&sine);
            Ok([&slopes - &cosine, matrix.dot(&slopes) + sine])
        })?;
        return largest(errors[usize::from(cell.column() == "d2_max_error")].iter().copied().map(Ok));
    }
    // The thesis measures at the nodes themselves, where an interpolant has no error.
    let nodes = match cell.column() {
        "chebyshev_max_error" => chebyshev_zeros(interval, degree + 1),
        "equidistant_max_error" => interval.equispaced(degree + 1),
        _ => return cell.unknown(),
    };
    let function = |&x: &F512| if cell.table() == "1.1" { (F512::one() + x * x).recip() } else { x.sin() };
    let (values, grid): (Vec<F512>, _) =
        (nodes.iter().map(function).collect(), Barycentric::new(nodes.clone())?);
    largest(nodes.iter().zip(&values).map(|(&x, &value)| Ok(grid.eval(&values, x)? - value)))
}
