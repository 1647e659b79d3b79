//! An integral or a Caputo derivative at the points of a method, as a function of the vector.

use ndarray::Array2;
use polyspec_quad::Rule;
use polyspec_scalar::Real;

use super::space::{Samples, Space};
use super::weights::Sums;
use crate::form::{Evaluator, Need, Slot, Tape};
use crate::model::graph::{DUMMY, Graph, Id, Op, SPACE, depends};
use crate::ode::solution::inside;
use crate::{ProblemError, SolveError};

/// How the terms are summed. The rules are for [0, 1].
pub(super) struct Rules<T> {
    pub(super) integrals: Rule<T>,
    pub(super) split: bool,
    pub(super) caputo: Option<Rule<T>>,
}

pub(super) struct Term<'s, T> {
    /// The integrand, of the point, the node and then the `inputs`.
    tape: Tape,
    /// Each with whether it is taken at the node.
    inputs: Vec<(Slot, bool)>,
    at_points: Samples<'s, T>,
    at_nodes: Samples<'s, T>,
    rows: Vec<Vec<(usize, T)>>,
}

const FIRST_INPUT: usize = 2;

impl<'s, T: Real> Term<'s, T> {
    pub(super) fn new(
        graph: &Graph,
        id: Id,
        space: &'s Space<T>,
        points: &[(usize, T)],
        rules: &Rules<T>,
    ) -> Result<Self, SolveError> {
        let (integrand, args) = (graph[id].args[0], &graph[id].args[1..]);
        let (leaves, inputs) = inputs_of(graph, integrand)?;
        let tape = Tape::new(graph, args, &[SPACE], &[]);
        let mut known = Evaluator::new(&tape, points.len());
        known.input_mut(0).iter_mut().zip(points).for_each(|(entry, point)| *entry = point.1);
        known.run(Need::Values);
        let sums = if graph[id].op == Op::Caputo {
            let order: T = known.output(0)[0];
            Sums::fractional(space, points, order.floor() + T::one() - order, rules.caputo.as_ref())?
        } else {
            let ends = (space.mesh[0], space.mesh[space.mesh.len() - 1]);
            for &limit in known.output(0).iter().chain(known.output(1)) {
                if !limit.is_finite() || inputs.iter().any(|input| input.1) {
                    inside(limit, ends)?;
                }
            }
            let split = rules.split && graph.has(integrand, depends::SPACE);
            Sums::integrals(space, points, [known.output(0), known.output(1)], &rules.integrals, split)
        };
        let slots = |at_node| {
            inputs.iter().filter(|input| input.1 == at_node).map(|input| input.0).collect::<Vec<_>>()
        };
        Ok(Self {
            tape: Tape::new(graph, &[integrand], &[SPACE, DUMMY], &leaves),
            at_points: Samples::new(space, points.to_vec(), &slots(false)),
            at_nodes: Samples::new(space, sums.nodes, &slots(true)),
            inputs,
            rows: sums.rows,
        })
    }

    /// The term at each point, with the sum of the moduli of its parts. Its gradients are added to the rows given.
    pub(super) fn values(
        &self,
        vector: &[T],
        mut gradients: Option<&mut Array2<T>>,
    ) -> Result<Vec<(T, T)>, SolveError> {
        let samples = |at_node| if at_node { &self.at_nodes } else { &self.at_points };
        let sampled = |&(slot, at_node): &(Slot, bool)| -> Vec<T> {
            (0..samples(at_node).points.len()).map(|i| samples(at_node).value(slot, i, vector)).collect()
        };
        let values: Vec<_> = self.inputs.iter().map(sampled).collect();
        let (mut evaluator, mut sums) = (Evaluator::new(&self.tape, 0), vec![]);
        for (i, row) in self.rows.iter().enumerate() {
            let x = self.at_points.points[i].1;
            evaluator.resize(row.len());
            evaluator.input_mut(0).fill(x);
            evaluator
                .input_mut(1)
                .iter_mut()
                .zip(row)
                .for_each(|(s, node)| *s = self.at_nodes.points[node.0].1);
            for (k, &(_, at_node)) in self.inputs.iter().enumerate() {
                let entries = evaluator.input_mut(FIRST_INPUT + k).iter_mut().zip(row);
                entries.for_each(|(entry, node)| *entry = values[k][if at_node { node.0 } else { i }]);
            }
            evaluator.run(if gradients.is_some() { Need::Derivatives } else { Need::Values });
            let parts = evaluator.output(0).iter().zip(row).map(|(&value, node)| value * node.1);
            sums.push(
                parts.fold((T::zero(), T::zero()), |(sum, size), part| (sum + part, size + part.abs())),
            );
            let mut is_finite = sums[i].1.is_finite();
            if let Some(gradients) = &mut gradients {
                evaluator.sweep_back(0);
                let mut gradient = gradients.row_mut(i);
                for (k, &(slot, at_node)) in self.inputs.iter().enumerate() {
                    for (&slope, &(node, weight)) in evaluator.derivative(FIRST_INPUT + k).iter().zip(row) {
                        is_finite &= slope.is_finite();
                        samples(at_node).add_gradient(
                            slot,
                            if at_node { node } else { i },
                            slope * weight,
                            &mut gradient,
                        );
                    }
                }
            }
            if !is_finite {
                return Err(SolveError::NotFinite { near: x.to_f64() });
            }
        }
        Ok(sums)
    }
}

type Inputs = (Vec<Id>, Vec<(Slot, bool)>);

/// The unknowns that an integrand holds.
fn inputs_of(graph: &Graph, integrand: Id) -> Result<Inputs, ProblemError> {
    let mut found: Inputs = (vec![], vec![]);
    for id in graph.reach(&[integrand]) {
        found.1.push(match graph[id].op {
            Op::Unknown { index, order, .. } if [SPACE, DUMMY].contains(&graph[id].args[0]) => (
                Slot::Derivative { unknown: index, order, rate: false, point: None },
                graph[id].args[0] == DUMMY,
            ),
            Op::Unknown { .. } => {
                return Err(ProblemError::invalid(
                    "inside an integral an unknown must be taken at one of the two variables",
                ));
            }
            Op::Parameter(index) => (Slot::Parameter(index), false),
            _ => continue,
        });
        found.0.push(id);
    }
    Ok(found)
}
