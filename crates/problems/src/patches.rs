//! The rational triangular patches of S. Lewanowicz, P. Keller and P. Woźny, *Constrained approximation of
//! rational triangular Bézier surfaces by polynomial triangular Bézier surfaces*.

use ndarray::Array2;
use polyspec_polys::bezier::Patch;
use polyspec_scalar::Real;

/// x, y, z and the weight of each control point, a line for each k₁.
const QUINTIC: &str = "
    5 0 40 1, 25 -2 60 1.5, -15 -3 -5 2, 12 -4 0 1, 16 -5 35 2, 20 -7 15 1,
    25 2 60 1.5, -30 0 5 1, 12 -2 5 2, 16 -3 5 1, 20 -4 -4 0.75,
    -15 3 -5 2, 12 2 0 2, 16 0 10 2, 20 -1 15 1.5,
    12 4 5 1, 16 3 5 1, 20 1 15 1.5,
    16 5 35 2, 20 4 -4 0.75,
    20 7 15 1,";
const SEXTIC: &str = "
    6 0 2 0.8, 5 0 3 0.3, 4 -0.5 3.5 1.8, 3 -0.2 4 1.2, 1.5 0.5 2 0.8, 0.4 0.4 1 0.2, 0 0 0 1.6,
    5.2 1 3 1, 4.5 1 3 0.4, 3 0.6 4 0.8, 2 0.9 3 2.4, 1.2 1 2 1.3, 0.4 0.8 0.6 0.9,
    4.5 2 5 0.5, 4 2.2 4 1, 3 2 3 1, 2 1.2 2 1.8, 0.8 1.5 1.5 0.8,
    4 3 6 0.3, 2.5 2.5 5 2, 1.5 2.8 4 1, 1 2 3 0.9,
    3.5 3.5 4 1.5, 2.5 3 5 0.6, 1.5 3.5 3 1.2,
    3 4.2 2 0.8, 2 4 2 0.5,
    2 5 1 1,";

/// The patch of degree 5 in Table 1, used in Examples 1 and 2.
pub fn quintic<T: Real>() -> Patch<T> {
    parse(QUINTIC)
}

/// The patch of degree 6 in Table 2, used in Example 3.
pub fn sextic<T: Real>() -> Patch<T> {
    parse(SEXTIC)
}

fn parse<T: Real>(text: &str) -> Patch<T> {
    let words = text.split([' ', ',', '\n']).filter(|word| !word.is_empty());
    let numbers: Vec<T> = words.map(|word| T::parse(word).expect("a decimal")).collect();
    let (rows, _) = numbers.as_chunks::<4>();
    let points = Array2::from_shape_fn((rows.len(), 3), |(k, axis)| rows[k][axis]);
    Patch::rational(points, rows.iter().map(|row| row[3]).collect()).expect("a valid control net")
}
