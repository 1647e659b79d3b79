//! Singularly perturbed equations of second order with constant coefficients.

use polyspec_methods::{Expr, ProblemError};

use crate::example::{Collection, Definition};
use crate::known::{UNIT, stated};

pub(crate) static COLLECTION: Collection = Collection {
    id: "bernstein-boundary-layers",
    source: "D. Garijo, Bernstein-Galerkin approach for perturbed constant-coefficient differential equations, \
             one-dimensional analysis, Int. J. of Engineering, Mathematical and Physical Sciences 7(11), 2013",
    examples: &[
        ("A,eps=0.1", || convection(10)),
        ("A,eps=0.05", || convection(20)),
        ("A,eps=0.025", || convection(40)),
        ("A,eps=0.005", || convection(200)),
        ("B,eps=0.05", || reaction(20)),
        ("B,eps=0.025", || reaction(40)),
        ("B,eps=0.005", || reaction(200)),
        ("C1,eps=0.0005", || forced(2000, cubic)),
        ("C1,eps=0.00005", || forced(20_000, cubic)),
        ("C2,eps=0.005", || forced(200, cosine)),
        ("C2,eps=0.0005", || forced(2000, cosine)),
    ],
};

const VALUES: [&[usize]; 2] = [&[0]; 2];

/// Each example takes 1/ε.
fn convection(inverse: i32) -> Result<Definition, ProblemError> {
    fn shape(x: Expr<'_>, inverse: i32) -> Expr<'_> {
        (-x).exp() - (-inverse * x).exp()
    }
    stated(
        UNIT,
        |_, u| (u.diff(2) + u.diff(1)) / inverse + u.diff(1) + u,
        move |x| shape(x, inverse) / shape(x.model().constant(1.0), inverse),
        VALUES,
    )
}

fn reaction(inverse: i32) -> Result<Definition, ProblemError> {
    stated(
        UNIT,
        |_, u| u.diff(2) / inverse.pow(2) - u + 1,
        move |x| 1 - ((x - 0.5) * inverse).cosh() / (x.model().constant(0.5) * inverse).cosh(),
        VALUES,
    )
}

/// A right side of εu″ - u, and a solution for it without layers.
type Forcing = for<'m> fn(Expr<'m>, i32) -> [Expr<'m>; 2];

fn cubic(x: Expr<'_>, inverse: i32) -> [Expr<'_>; 2] {
    [x.pow(3), -x.pow(3) - 6 * x / inverse]
}

fn cosine(x: Expr<'_>, inverse: i32) -> [Expr<'_>; 2] {
    [x.cos(), -x.cos() * inverse / (inverse + 1)]
}

fn forced(inverse: i32, forcing: Forcing) -> Result<Definition, ProblemError> {
    stated(
        UNIT,
        |x, u| u.diff(2) / inverse - u - forcing(x, inverse)[0],
        move |x| {
            let rate = x.model().constant(f64::from(inverse)).sqrt();
            let [left, right] = UNIT(x.model()).map(|end| forcing(end, inverse)[1]);
            forcing(x, inverse)[1]
                - (left * ((1 - x) * rate).sinh() + right * (x * rate).sinh()) / rate.sinh()
        },
        VALUES,
    )
}
