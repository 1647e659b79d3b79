//! Linear equations of odd order with the extra condition at the lower end.

use polyspec_methods::ProblemError;

use crate::dual_petrov_galerkin::fifth_order_exponential;
use crate::example::{Collection, Definition};
use crate::known::{UNIT, manufactured};

pub(crate) static COLLECTION: Collection = Collection {
    id: "chebyshev-odd-order",
    source: "E. H. Doha, W. M. Abd-Elhameed and M. M. Alsuyuti, On using third and fourth kinds Chebyshev polynomials \
             for solving the integrated forms of high odd-order linear boundary value problems, J. Egyptian Math. \
             Soc. (2014)",
    examples: &[
        ("1,eps=1/16", || perturbed(16)),
        ("1,eps=1/32", || perturbed(32)),
        ("1,eps=1/64", || perturbed(64)),
        ("2", || fifth_order_exponential([&[0, 1, 2], &[0, 1]])),
    ],
};

fn perturbed(inverse: i32) -> Result<Definition, ProblemError> {
    manufactured(UNIT, |_, u| u - u.diff(3) / inverse, move |x| 3 * (3 * x).sin() / inverse, [&[0, 1], &[0]])
}
