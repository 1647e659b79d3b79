//! Sixth-order equations with constant coefficients. The example on the square is in [`crate::square`].

use polyspec_methods::ProblemError;

use crate::example::{Collection, Definition};
use crate::known::{REFERENCE, manufactured, stated};

pub(crate) static COLLECTION: Collection = Collection {
    id: "jacobi-sixth-order",
    source: "E. H. Doha and W. M. Abd-Elhameed, Efficient solutions of multidimensional sixth-order boundary value \
             problems using symmetric generalized Jacobi-Galerkin method, Abstr. Appl. Anal. 2012, 749370",
    examples: &[
        ("5.1,base=0", || powers(0)),
        ("5.1,base=1", || powers(1)),
        ("5.1,base=8", || powers(8)),
        ("5.1,base=12", || powers(12)),
        ("5.1,base=16", || powers(16)),
        ("5.1,base=20", || powers(20)),
        ("5.2", sine),
    ],
};

const CLAMPED: [&[usize]; 2] = [&[0, 1, 2]; 2];

/// The derivative of order i has the coefficient `base`^(i + 1), negated for i = 2.
fn powers(base: i32) -> Result<Definition, ProblemError> {
    let coefficient = |i: usize| base.pow(i as u32 + 1) * if i == 2 { -1 } else { 1 };
    manufactured(
        REFERENCE,
        |_, u| (0..6).fold(-u.diff(6), |sum, i| sum + coefficient(i) * u.diff(i)),
        |x| (1 - x * x).pow(3) * x.cos(),
        CLAMPED,
    )
}

fn sine() -> Result<Definition, ProblemError> {
    stated(
        REFERENCE,
        |x, u| u.diff(6) + u - 12 * x * x.cos() - 30 * x.sin(),
        |x| (x * x - 1) * x.sin(),
        CLAMPED,
    )
}
