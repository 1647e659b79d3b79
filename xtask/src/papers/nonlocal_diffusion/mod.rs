//! The method of lines for diffusion with an integral term.

mod replay;

use anyhow::Result;
use polyspec_methods::evolution::MethodOfLines;
use polyspec_polys::Interval;
use polyspec_problems::evolution::{Kernel, NonlocalDiffusion};
use polyspec_scalar::{Number, Real};

use super::Paper;
use super::measure::largest;
use crate::reproduce::{Cell, Value};

pub(super) static PAPER: Paper = Paper {
    id: "nonlocal-diffusion",
    citation: "D. Mezzanotte, D. Occorsio, M. G. Russo and E. Venturino, A discretization method for nonlocal diffusion \
               type equations, Ann. Univ. Ferrara (2022), doi:10.1007/s11565-022-00436-3",
    method: "Differences of order 4 on equally spaced nodes, with the integral by a generalized Bernstein rule, or by its \
             product rule for an oscillating kernel. The differences are exact for the test solutions, so most printed \
             errors are those of an explicit integrator at the tolerance h⁴. We replay that integrator on the coarsest \
             grids, where its error is repeatable, and use a stiff one elsewhere, whose errors under 1e-10 are rounding.",
    recipe,
};

const END: f64 = 10.0;

/// The paper's examples, and how their integrals are summed.
#[derive(Clone, Copy, Debug)]
struct Case {
    radius: u8,
    kernel: Kernel,
    /// The p₀, p₁, q₀ and q₁ in u = p₀ + p₁t + (q₀ + q₁t) x².
    coefficients: [[i32; 2]; 2],
    is_product: bool,
}

impl Case {
    fn of(cell: &Cell) -> Result<Self> {
        let (growing, shifted, arch) = ([[0, 0], [0, 1]], [[0, 1], [1, 0]], [[0, 2], [-3, 0]]);
        let (radius, kernel, coefficients) = match cell.table() {
            "1" => (1, Kernel::Sine(1), growing),
            "2" => (1, Kernel::Exponential, shifted),
            "3" | "4" | "6" => (1, Kernel::Sine(cell.get("omega")?), arch),
            "5" | "7" => (1, Kernel::Cosine(cell.get("omega")?), arch),
            "8" => (2, Kernel::Sine(1), growing),
            "9" => (3, Kernel::Cosine(80), arch),
            _ => return cell.unknown(),
        };
        Ok(Self {
            radius,
            kernel,
            coefficients,
            is_product: coefficients == arch && cell.column() != "standard_max_error",
        })
    }

    fn equation(self) -> NonlocalDiffusion {
        NonlocalDiffusion::new(self.radius, self.kernel, self.coefficients)
    }

    fn exact<T: Real>(self, x: T, t: T) -> T {
        let [p, q] = self.parts(t);
        p + q * x * x
    }

    fn parts<T: Real>(self, t: T) -> [T; 2] {
        self.coefficients.map(|[start, rate]| T::from_int(start.into()) + T::from_int(rate.into()) * t)
    }

    fn interval<T: Real>(self) -> Result<Interval<T>> {
        let radius = T::from_int(self.radius.into());
        Ok(Interval::new(-radius, radius)?)
    }
}

fn recipe(cell: &Cell) -> Result<Value> {
    let case = Case::of(cell)?;
    let order = |coarse, fine| -> Result<Value> {
        Ok((error(cell, case, coarse)? / error(cell, case, fine)?).ln()
            / Value::from_usize(fine / coarse).ln())
    };
    match cell.column() {
        "max_error" | "standard_max_error" | "product_max_error" => error(cell, case, cell.get("n")?),
        "eoc" => order(cell.get::<usize>("n")? / 2, cell.get("n")?),
        "eoc_mean" => order(8, 256),
        _ => cell.unknown(),
    }
}

/// Whether the integrator's error survives perturbations of the size of rounding, and so can be replayed.
fn is_repeatable(cell: &Cell, case: Case, cells: usize) -> bool {
    match (cells, case.kernel) {
        _ if cell.column() == "standard_max_error" => false,
        // No reading of the product rule gives these two, so they are compared with an accurate run.
        (8, Kernel::Cosine(50 | 100)) => false,
        (8, _) | (16, Kernel::Exponential | Kernel::Cosine(20 | 80)) => true,
        _ => cells == 16 && cell.table() == "8",
    }
}

/// The largest error at the nodes and the last time.
fn error(cell: &Cell, case: Case, cells: usize) -> Result<Value> {
    let nodes = case.interval::<f64>()?.equispaced(cells + 1);
    let solve = || {
        let values = if is_repeatable(cell, case, cells) {
            replay::solve(case, cells)?
        } else {
            stiff(cell, case, &nodes)?
        };
        largest(nodes.iter().zip(values).map(|(&x, value)| Ok(value - case.exact(x, END))))
    };
    Ok(**cell.share((case, cells), solve)?)
}

fn stiff(cell: &Cell, case: Case, nodes: &[f64]) -> Result<Vec<f64>> {
    // The steps are exact for a solution linear in time, from which only an aliased kernel departs far.
    let is_aliased = cell.column() == "standard_max_error" && nodes.len() < 100;
    let method = MethodOfLines::new(nodes.len() - 1, if is_aliased { 100 } else { 5 });
    let method = if case.is_product { method } else { method.sampled_kernels() };
    let last = case.equation().example()?.problem().solve_with::<f64>(&method)?.at_time(END)?;
    Ok(nodes.iter().map(|&x| last.eval(x)).collect::<Result<_, _>>()?)
}
