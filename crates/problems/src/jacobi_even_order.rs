//! Equations of orders six, eight and twelve. The paper misprints conditions of the first three; these are the
//! values of their solutions.

use polyspec_methods::ProblemError;

use crate::example::{Collection, Definition};
use crate::known::{UNIT, stated};

pub(crate) static COLLECTION: Collection = Collection {
    id: "jacobi-even-order",
    source: "W. M. Abd-Elhameed and A. M. Alkenedri, Spectral solutions of linear and nonlinear BVPs using certain \
             Jacobi polynomials generalizing third- and fourth-kinds of Chebyshev polynomials (2020)",
    examples: &[
        ("1,c=1", || sixth(1)),
        ("1,c=10", || sixth(10)),
        ("1,c=100", || sixth(100)),
        ("1,c=1000", || sixth(1000)),
        ("2", eighth),
        ("3", logarithm),
        ("4", twelfth),
    ],
};

fn sixth(c: i32) -> Result<Definition, ProblemError> {
    stated(
        UNIT,
        |x, u| u.diff(6) - (1 + c) * u.diff(4) + c * u.diff(2) - c * x,
        |x| 1 + x.pow(3) / 6 + x.sinh(),
        [&[0, 1, 2]; 2],
    )
}

fn eighth() -> Result<Definition, ProblemError> {
    stated(UNIT, |x, u| u.diff(8) - u + 8 * x.exp(), |x| (1 - x) * x.exp(), [&[0, 1, 2, 3]; 2])
}

fn logarithm() -> Result<Definition, ProblemError> {
    stated(
        |model| [model.constant(0.0), model.constant(0.5).exp() - 1],
        |x, u| u.diff(8) - 5040 * ((-8 * u).exp() - 2 / (1 + x).pow(8)),
        |x| (1 + x).ln(),
        [&[0, 1, 2, 3]; 2],
    )
}

fn twelfth() -> Result<Definition, ProblemError> {
    stated(UNIT, |x, u| u.diff(12) - (-x).exp() * u * u / 2, |x| 2 * x.exp(), [&[0, 2, 4, 6, 8, 10]; 2])
}
