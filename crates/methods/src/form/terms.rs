//! Integral terms taken apart: each becomes a sum of a(x, u(x)) ∫ K(x, s) φ ds.
//!
//! The kernel K holds no unknown and may be singular, kinked or peaked; it is integrated once for a mesh. The
//! density φ is taken to be smooth on a piece, and is sampled at the collocation points only.

use super::{Slot, Tape, features};
use crate::model::function::Function;
use crate::model::graph::{DUMMY, Graph, Id, ONE, Op, SPACE, TIME, ZERO, depends};

/// The most products that one integrand is multiplied out to.
const MAX_PRODUCTS: usize = 16;

/// The factors of a product: outside the integral, in the kernel, and in the density.
pub(crate) type Product = [Id; 3];

fn times(graph: &mut Graph, left: &[Product], right: &[Product]) -> Vec<Product> {
    let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
    pairs.map(|(a, b)| [0, 1, 2].map(|k| graph.mul(a[k], b[k]))).collect()
}

/// An integrand as a sum of products, as far as its sums, products and small powers show one.
pub(crate) fn products(graph: &mut Graph, integrand: Id) -> Vec<Product> {
    let minus_one = [[graph.exact(-1.0), ONE, ONE]];
    let mut sums: Vec<Vec<Product>> = vec![];
    // The image of a node is its sum, and whether it holds x or something that belongs in a kernel.
    let whole = graph.transform(&[integrand], |graph, id, args: &[(usize, bool)]| {
        let of = |k: usize| &sums[args[k].0][..];
        let (is_inside, is_known) =
            (graph.has(id, depends::DUMMY), !graph.has(id, depends::UNKNOWN | depends::TIME));
        let has_edge = features::edge_of(graph, id).is_some_and(|edge| graph.has(edge, depends::DUMMY));
        let is_mixed = id == SPACE || (is_known && has_edge) || args.iter().any(|arg| arg.1);
        let sum = match graph[id].op {
            _ if !is_inside => vec![[id, ONE, ONE]],
            Op::Mul => times(graph, of(0), of(1)),
            Op::Neg => times(graph, of(0), &minus_one),
            Op::Div if let &[divisor] = of(1) => {
                let inverse = divisor.map(|factor| graph.div(ONE, factor));
                times(graph, of(0), &[inverse])
            }
            _ if is_known || !is_mixed => vec![],
            Op::Add => [of(0), of(1)].concat(),
            Op::Sub => [of(0), &times(graph, of(1), &minus_one)].concat(),
            Op::Powi(n @ 2..=3) => (1..n).fold(of(0).to_vec(), |power, _| times(graph, &power, of(0))),
            _ => vec![],
        };
        let undivided = if is_known { [ONE, id, ONE] } else { [ONE, ONE, id] };
        sums.push(if (1..=MAX_PRODUCTS).contains(&sum.len()) { sum } else { vec![undivided] });
        (sums.len() - 1, is_mixed)
    });
    sums.swap_remove(whole[0].0)
}

/// The γ with K(cd) = c^γ K(d) for c > 0, if `kernel` is such a function of the `distances`.
fn homogeneity(graph: &mut Graph, kernel: Id, distances: [Id; 2]) -> Option<Id> {
    graph.transform(&[kernel], |graph, id, degrees: &[Option<Id>]| match graph[id].op {
        _ if distances.contains(&id) => Some(ONE),
        _ if graph.is_constant(id) => Some(ZERO),
        Op::Neg | Op::Apply(Function::Abs) => degrees[0],
        Op::Mul => Some(graph.add(degrees[0]?, degrees[1]?)),
        Op::Div => Some(graph.sub(degrees[0]?, degrees[1]?)),
        Op::Pow if graph.is_constant(graph[id].args[1]) => Some(graph.mul(degrees[0]?, graph[id].args[1])),
        op @ (Op::Powi(_) | Op::Apply(Function::Sqrt)) => {
            let power = graph.exact(if let Op::Powi(n) = op { n.into() } else { 0.5 });
            Some(graph.mul(degrees[0]?, power))
        }
        _ => None,
    })[0]
}

/// The known inputs of a density's tape: x, t and s.
pub(crate) const DENSITY_INPUTS: usize = 3;

/// One integral of a kernel times a density.
///
/// The kernel's tapes take x, s, x - s and s - x, so that a distance far below the spacing of x is still exact.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) id: Id,
    /// Whether it is a Caputo derivative.
    pub(crate) is_fractional: bool,
    /// The [saturating](features::saturating) parts of the kernel, and last the kernel.
    pub(crate) kernel: Tape,
    /// The [edges](features::edges) of the kernel, each with whether it is the distance itself.
    pub(crate) edges: Vec<(Tape, bool)>,
    /// Whether kernel and limits depend on x and s through their distance only.
    pub(crate) is_convolution: bool,
    /// The constant γ, if the kernel is a power of the distance.
    pub(crate) power: Option<Tape>,
    /// The two limits as formulas in x, and whether each is x itself.
    pub(crate) limits: Tape,
    pub(crate) ends_at_x: [bool; 2],
    /// Whether it runs from the left end of the interval to x.
    pub(crate) is_memory: bool,
    pub(crate) density: Tape,
    /// The unknown inputs of the density, each with whether it is taken at x and not at s.
    pub(crate) slots: Vec<(Slot, bool)>,
    /// Whether the density is free of x, so that its values serve all x at once.
    pub(crate) is_separable: bool,
}

impl Term {
    pub(super) fn new(
        graph: &mut Graph,
        id: Id,
        [_, kernel, density]: Product,
        is_fractional: bool,
        start: Id,
    ) -> Self {
        let distances = [graph.sub(SPACE, DUMMY), graph.sub(DUMMY, SPACE)];
        let power = homogeneity(graph, kernel, distances);
        let (inputs, variables) =
            ([SPACE, DUMMY, distances[0], distances[1]], depends::SPACE | depends::DUMMY);
        let limits = [graph[id].args[1], graph[id].args[2]];
        let edges = features::edges(graph, &[kernel], variables)
            .into_iter()
            .filter(|&edge| graph.has(edge, depends::DUMMY));
        let kernel = Tape::new(
            graph,
            &[features::saturating(graph, &[kernel], variables), vec![kernel]].concat(),
            &inputs,
            &[],
        );
        let is_convolution = kernel.inputs_of(kernel.outputs.len() - 1).iter().all(|&input| input >= 2)
            && limits.iter().all(|&limit| limit == SPACE || graph.is_constant(limit));
        let slot = |id: Id| match graph[id].op {
            Op::Unknown { index, order, .. } => Some((
                id,
                (
                    Slot::Derivative { unknown: index, order, rate: false, point: None },
                    graph[id].args[0] == SPACE,
                ),
            )),
            Op::Parameter(index) => Some((id, (Slot::Parameter(index), false))),
            _ => None,
        };
        let (unknowns, slots): (Vec<Id>, Vec<_>) =
            graph.reach(&[density]).into_iter().filter_map(slot).unzip();
        Self {
            id,
            is_fractional,
            edges: edges
                .map(|edge| (Tape::new(graph, &[edge], &inputs, &[]), distances.contains(&edge)))
                .collect(),
            kernel,
            is_convolution,
            power: power.filter(|_| is_convolution).map(|power| Tape::new(graph, &[power], &[], &[])),
            limits: Tape::new(graph, &limits, &[SPACE], &[]),
            ends_at_x: limits.map(|limit| limit == SPACE),
            is_memory: limits == [start, SPACE],
            density: Tape::new(graph, &[density], &[SPACE, TIME, DUMMY], &unknowns),
            slots,
            is_separable: !graph.has(density, depends::SPACE),
        }
    }
}
