//! Linear equations of orders three and five.

use polyspec_methods::ProblemError;

use crate::example::{Collection, Definition};
use crate::known::{REFERENCE, UNIT, manufactured, stated};

pub(crate) static COLLECTION: Collection = Collection {
    id: "dual-petrov-galerkin",
    source: "E. H. Doha, A. H. Bhrawy and R. M. Hafez, A Jacobi dual-Petrov-Galerkin method for solving some odd-order \
             ordinary differential equations, Abstr. Appl. Anal. 2011, 947230",
    examples: &[
        ("5.1", sine),
        ("5.2,base=1", || powers(1)),
        ("5.2,base=12", || powers(12)),
        ("5.2,base=24", || powers(24)),
        ("5.2,base=36", || powers(36)),
        ("5.3", || fifth_order_exponential([&[0, 1, 3], &[0, 1]])),
        ("5.4", polynomial_coefficients),
    ],
};

fn sine() -> Result<Definition, ProblemError> {
    manufactured(
        REFERENCE,
        |x, u| u.diff(3) + x.model().pi() * (u.diff(2) + 2 * u.diff(1) + 3 * u),
        |x| (x.model().pi() * x / 4).sin(),
        [&[0], &[0, 1]],
    )
}

/// The paper prints u″(1) = -2 and means -2π.
fn powers(base: i32) -> Result<Definition, ProblemError> {
    manufactured(
        REFERENCE,
        |_, u| u.diff(5) - base * u.diff(3) - base.pow(2) * u.diff(1) - base.pow(3) * u,
        |x| x * x * (x.model().pi() * x / 2).cos(),
        [&[0, 1], &[0, 1, 2]],
    )
}

/// Three papers solve this equation, with these orders given at the two ends.
pub(crate) fn fifth_order_exponential(orders: [&[usize]; 2]) -> Result<Definition, ProblemError> {
    stated(UNIT, |x, u| u.diff(5) - u + (15 + 10 * x) * x.exp(), |x| x * (1 - x) * x.exp(), orders)
}

fn polynomial_coefficients() -> Result<Definition, ProblemError> {
    manufactured(
        REFERENCE,
        |x, u| u.diff(3) + (x * x * u).diff(2) + (x.pow(3) * u).diff(1) + x * u,
        |x| (1 - x * x) * (1 - x) * (2 * x).exp(),
        [&[0], &[0, 1]],
    )
}
