//! Equations of order 2 to 4 with derivatives given at the ends.

use polyspec_methods::{OdeProblem, ProblemError};
use polyspec_scalar::special::gamma;
use polyspec_scalar::{Number, Real, Scalar};

use crate::example::{Collection, Definition, Wide};

pub(crate) static COLLECTION: Collection = Collection {
    id: "dual-bernstein-bvp",
    source: "P. Gospodarczyk and P. Woźny, An iterative approximate method of solving boundary value problems using \
             dual Bernstein polynomials (2018)",
    examples: &[
        ("4.1", log_cosine),
        ("4.2", beam),
        ("4.3", exponential),
        ("4.4", airy_products),
        ("4.5", bessel),
    ],
};

fn whole(n: i64) -> Wide {
    Wide::from_int(n)
}

fn log_cosine() -> Result<Definition, ProblemError> {
    let problem =
        OdeProblem::scalar((0, 1), |_, y| y.diff(2) - y.diff(1).pow(2) - 1, |y| [y.at(0), y.at(1)])?;
    let half = Wide::from_ratio(1, 2);
    Ok(Definition::scalar(problem, move |x| -((x - half).cos() / half.cos()).ln()))
}

fn beam() -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 1),
        |_, y| y.diff(4) + 2 * y.diff(2) + y,
        |y| [y.at(0) - 3, y.diff(1).at(0) - 3, y.at(1), y.diff(1).at(1)],
    )?;
    let scale = Wide::from_ratio(3, 2) / whole(1).cos().square();
    Ok(Definition::scalar(problem, move |x| {
        let ((sin, cos), (far_sin, far_cos)) = (x.sin_cos(), (whole(2) - x).sin_cos());
        scale
            * ((whole(4) - whole(3) * x) * sin - x * far_sin - (whole(3) * x - whole(1)) * cos
                + (x + whole(1)) * far_cos)
    }))
}

fn exponential() -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 1),
        |_, y| y.diff(4) - y.diff(3).pow(2) / y.diff(2),
        |y| [y.at(0) - 2, y.diff(1).at(0) + 1, y.diff(2).at(0) - 3, y.diff(3).at(0) - 1],
    )?;
    Ok(Definition::scalar(problem, |x| whole(27) * (x / whole(3)).exp() - whole(10) * x - whole(25)))
}

/// The products of two solutions of Airy's equation solve this one. With f(0) = g′(0) = 1 and f′(0) = g(0) = 0, the
/// conditions at 0 leave f² + c g², which is the paper's combination of Ai and Bi.
fn airy_products() -> Result<Definition, ProblemError> {
    let problem = OdeProblem::scalar(
        (0, 1),
        |x, y| y.diff(3) - 4 * x * y.diff(1) - 2 * y,
        |y| [y.at(0) - 1, y.diff(1).at(0), y.at(1)],
    )?;
    fn f(x: Wide) -> Wide {
        hypergeometric(Wide::from_ratio(2, 3), x.powi(3) / whole(9))
    }
    fn g(x: Wide) -> Wide {
        x * hypergeometric(Wide::from_ratio(4, 3), x.powi(3) / whole(9))
    }
    let ratio = f(whole(1)) / g(whole(1));
    Ok(Definition::scalar(problem, move |x| f(x).square() - (ratio * g(x)).square()))
}

fn bessel() -> Result<Definition, ProblemError> {
    let quarter = j_plus_y(Wide::from_ratio(1, 4));
    let value = whole(2).sqrt() * quarter(whole(2));
    let slope = whole(8).sqrt() * j_plus_y(Wide::from_ratio(-3, 4))(whole(2));
    let problem = OdeProblem::scalar(
        (0, 1),
        |x, y| y.diff(2) + (x + 2).pow(2) * y,
        |y| [y.at(0) - y.model().constant(value), y.diff(1).at(0) - y.model().constant(slope)],
    )?;
    Ok(Definition::scalar(problem, move |x| {
        (x + whole(2)).sqrt() * quarter((x + whole(2)).square().ldexp(-1))
    }))
}

/// J_ν + Y_ν for an order that is not whole, by DLMF 10.2.3 and 10.16.9.
fn j_plus_y(order: Wide) -> impl Fn(Wide) -> Wide {
    let (sin, cos) = (order * Wide::pi()).sin_cos();
    let terms = [(order, whole(1) + cos / sin), (-order, -sin.recip())]
        .map(|(nu, factor)| (nu, factor / gamma(nu + whole(1))));
    move |z| {
        let term = |&(nu, factor): &(Wide, Wide)| {
            factor * z.ldexp(-1).powf(nu) * hypergeometric(nu + whole(1), -z.square().ldexp(-2))
        };
        terms.iter().map(term).sum()
    }
}

/// ₀F₁(; b; z) by its series, for z of moderate size.
pub(crate) fn hypergeometric(b: Wide, z: Wide) -> Wide {
    let terms = (0..)
        .scan(whole(1), |term, k| Some(std::mem::replace(term, *term * z / ((b + whole(k)) * whole(k + 1)))));
    terms.take_while(|term| term.abs() > Wide::epsilon()).sum()
}
