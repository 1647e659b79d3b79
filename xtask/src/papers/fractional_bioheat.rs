//! Collocation in space and time for the fractional bioheat equation.

use anyhow::Result;
use polyspec_methods::multivariate::FractionalCollocation;
use polyspec_polys::Interval;
use polyspec_problems::multivariate::Bioheat;
use polyspec_quad::gauss_legendre;
use polyspec_scalar::special::gamma;

use super::Paper;
use super::measure::largest;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "fractional-bioheat",
    citation: "H. O. Al-Humedi and F. A. Al-Saadawi, The numerical technique based on shifted Jacobi-Gauss-Lobatto \
               polynomials for solving two dimensional multi-space fractional bioheat equations, Baghdad Sci. J. 17(4) \
               (2020)",
    method: "A polynomial of degree N in x, y and t meets the equation at Gauss nodes, with each Caputo derivative \
             replaced by its Legendre projection. The tables start from the exact solution at the first Gauss time, and \
             measure the error at the interior nodes and the last Gauss time only. In Table 2 a part of the source is \
             divided by Γ(1.0001), which causes its plateau.",
    recipe,
};

fn recipe(cell: &Cell) -> Result<Value> {
    let degree: usize = cell.get("N")?;
    let gauss =
        |count| gauss_legendre::<f64>(count).map(|rule| rule.mapped_to(Interval::unit()).into_parts().0);
    let (inner, times) = (gauss(degree - 1)?, gauss(degree + 1)?);
    let example = if cell.table() == "2" { Bioheat::Cooling } else { Bioheat::Warming };
    let mut problem = example.problem(Interval::new(times[0], 1.0)?);
    if example == Bioheat::Cooling {
        let slip = (1.0 / gamma(3.0 - example.orders::<f64>()[0]) - 1.0) * (Bioheat::decay::<f64>() - 1.0);
        problem = problem.source(move |point| example.source(point) + slip * (example.exact(point) - 37.0));
    }
    let (nodes, last) = ([&[0.0], &inner[..], &[1.0]].concat(), times[degree]);
    let solution = problem
        .solve(&FractionalCollocation::new([degree; 3]).nodes([nodes.clone(), nodes, times]).projected())?;
    let points = inner.iter().flat_map(|&x| inner.iter().map(move |&y| [x, y, last]));
    largest(points.map(|point| Ok(solution.eval(point)? - example.exact(point))))
}
