//! The integrals of an equation as weighted sums over equally spaced nodes.

use ndarray::{Array2, ArrayView1};
use polyspec_polys::Interval;
use polyspec_quad::{GeneralizedBernstein, gauss_legendre};
use polyspec_scalar::Real;

use super::{NamedMethod, cost_of, unsupported};
use crate::SolveError;
use crate::form::check::same_point;
use crate::form::{Evaluator, Form, Need, Slot, Tape, compile, constant_value, features, products};
use crate::grid::largest;
use crate::model::graph::{DUMMY, Id, Op, SPACE, ZERO, depends};

/// The most Gauss nodes for the moments of a kernel, in `f64`.
const MOST_FINE_NODES: usize = 1 << 15;

/// Each integral is ∫ K(x, s) φ(s) ds, with a known kernel K and a density φ.
pub(super) struct Integrals<T> {
    /// The problem, with the integrals in that form.
    pub(super) form: Form,
    /// A form whose equations are the densities.
    pub(super) densities: Form,
    /// The slot of each integral, and the matrix from its density to its values.
    pub(super) weights: Vec<(Slot, Array2<T>)>,
}

fn refusal(reason: &str) -> SolveError {
    unsupported(NamedMethod::MethodOfLines, reason)
}

impl<T: Real> Integrals<T> {
    pub(super) fn new(
        form: &Form,
        operator: &GeneralizedBernstein<T>,
        is_product: bool,
    ) -> Result<Self, SolveError> {
        let (mut form, mut parts) = (form.clone(), vec![]);
        let ends = [form.points[0].1, form.points[form.points.len() - 1].1];
        for (_, id) in form.terms().collect::<Vec<_>>() {
            let limits = [1, 2].map(|k| form.graph[id].args[k]);
            let is_end = |k: usize| {
                constant_value(&mut form.graph, limits[k]).is_some_and(|at| same_point(at, ends[k]))
            };
            if ![0, 1].into_iter().all(is_end) || form.graph[id].op != Op::Integral {
                return Err(refusal(
                    "it has a fractional derivative, or an integral that is not over the whole interval",
                ));
            }
        }
        let roots = form.graph.rewrite(&form.equations.roots, |graph, id| {
            let (Op::Integral, &[integrand, lower, upper]) = (graph[id].op, &graph[id].args[..]) else {
                return None;
            };
            Some(products(graph, integrand).into_iter().fold(ZERO, |sum, [outer, kernel, density]| {
                let integrand = graph.mul(kernel, density);
                let integral = graph.node(Op::Integral, &[integrand, lower, upper]);
                parts.push((integral, kernel, density));
                let part = graph.mul(outer, integral);
                graph.add(sum, part)
            }))
        });
        let (mut densities, mut weights) = (vec![], vec![]);
        for (integral, kernel, density) in parts {
            if form.graph.has(density, depends::SPACE) {
                return Err(refusal(
                    "an integrand is no sum of fixed kernels times functions of the unknown and the time",
                ));
            }
            weights.push((Slot::Term(integral), kernel_weights(&form, kernel, operator, is_product)?));
            densities.push(form.graph.substitute(density, DUMMY, SPACE));
        }
        form.equations = compile(&form.graph, roots, &|_| None);
        let densities = Form { equations: compile(&form.graph, densities, &|_| None), ..form.clone() };
        Ok(Self { form, densities, weights })
    }
}

fn kernel_weights<T: Real>(
    form: &Form,
    kernel: Id,
    operator: &GeneralizedBernstein<T>,
    is_product: bool,
) -> Result<Array2<T>, SolveError> {
    let (nodes, tape) = (operator.nodes(), Tape::new(&form.graph, &[kernel], &[SPACE, DUMMY], &[]));
    let mut evaluator = Evaluator::new(&tape, nodes.len());
    evaluator.input_mut(0).copy_from_slice(nodes);
    let mut column = |s: T, values: &mut [T]| {
        evaluator.input_mut(1).fill(s);
        evaluator.run(Need::Values);
        values.copy_from_slice(evaluator.output(0));
    };
    let rough = || refusal("a kernel is singular, has a kink, or is too sharp to integrate");
    if !is_product {
        let mut transposed = vec![T::zero(); nodes.len().pow(2)];
        transposed.chunks_mut(nodes.len()).zip(nodes).for_each(|(values, &s)| column(s, values));
        let kernel =
            Array2::from_shape_fn((nodes.len(), nodes.len()), |(i, j)| transposed[j * nodes.len() + i]);
        let weights = kernel * ArrayView1::from(operator.rule()?.weights());
        return if weights.iter().all(|weight| weight.is_finite()) { Ok(weights) } else { Err(rough()) };
    }
    // A kernel with an edge may well be smooth, as 1/(1 + d²) is, but gets less patience.
    let has_edge = !features::edges(&form.graph, &[kernel], depends::SPACE | depends::DUMMY).is_empty();
    let mut count = nodes.len() / 2 + T::DIGITS as usize;
    let most = (MOST_FINE_NODES / cost_of::<T>().isqrt() / if has_edge { 8 } else { 1 }).max(4 * count);
    let (interval, mut coarse) = (Interval::new(nodes[0], nodes[nodes.len() - 1])?, None);
    while count <= most {
        let rule = gauss_legendre(count)?.mapped_to(interval);
        let fine = operator.product_weights(&rule, nodes.len(), &mut column).map_err(|_| rough())?;
        // Doubling a Gauss rule squares its error.
        if coarse.is_some_and(|coarse: Array2<T>| {
            largest(&(coarse - &fine)) < T::epsilon().sqrt() * largest(&fine)
        }) {
            return Ok(fine);
        }
        (coarse, count) = (Some(fine), 2 * count);
    }
    Err(rough())
}
