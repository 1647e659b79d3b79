//! Where a formula can jump, kink, peak or be singular, as its graph shows.

use std::collections::HashSet;

use super::Form;
use crate::model::function::Function::{Abs, Atan, Erf, Exp, Ln, Sech, Sign, Sqrt, Tanh};
use crate::model::graph::{Graph, Id, Op, depends};

/// The argument at whose zero a node jumps, kinks or is singular.
pub(crate) fn edge_of(graph: &Graph, id: Id) -> Option<Id> {
    match graph[id].op {
        Op::Apply(Abs | Sign | Sqrt | Ln) | Op::Pow | Op::Powi(..0) => Some(graph[id].args[0]),
        Op::Div => Some(graph[id].args[1]),
        _ => None,
    }
}

/// The simple factors at whose changes of sign `roots` jump, kink or are singular. They depend on `variables` only.
pub(crate) fn edges(graph: &Graph, roots: &[Id], variables: u8) -> Vec<Id> {
    let is_product = |id: Id| {
        matches!(graph[id].op, Op::Mul | Op::Div | Op::Neg | Op::Powi(_) | Op::Pow | Op::Apply(Abs | Sqrt))
    };
    let arguments: Vec<Id> = graph.reach(roots).into_iter().filter_map(|id| edge_of(graph, id)).collect();
    let known = known_functions(graph, &arguments, variables);
    graph
        .reach_until(&arguments, |id| !is_product(id))
        .into_iter()
        .filter(|&id| !is_product(id) && known.binary_search(&id).is_ok())
        .collect()
}

/// The nodes below `roots`, ascending, that depend on some of the `variables`, on nothing else, and on no closure.
pub(crate) fn known_functions(graph: &Graph, roots: &[Id], variables: u8) -> Vec<Id> {
    let mut opaque = HashSet::new();
    let mut reached = graph.reach(roots);
    reached.retain(|&id| {
        let hides =
            matches!(graph[id].op, Op::Closure(_)) || graph[id].args.iter().any(|arg| opaque.contains(arg));
        !(hides && opaque.insert(id)) && graph.has(id, variables) && !graph.has(id, !variables)
    });
    reached
}

/// The known functions that can be flat to all digits right beside a feature, so that samples give no hint of it.
pub(crate) fn saturating(graph: &Graph, roots: &[Id], variables: u8) -> Vec<Id> {
    let saturates = |&id: &Id| matches!(graph[id].op, Op::Apply(Exp | Sech | Tanh | Erf) | Op::Powi(17..));
    known_functions(graph, roots, variables).into_iter().filter(saturates).collect()
}

/// The functions of space that can have a feature far narrower than those of their arguments.
pub(crate) fn sharp(graph: &Graph, roots: &[Id]) -> Vec<Id> {
    let has_poles = |&id: &Id| match graph[id].op {
        Op::Apply(Atan) | Op::Pow | Op::Powi(..0) => true,
        Op::Div => !graph.is_constant(graph[id].args[1]),
        _ => false,
    };
    let with_poles = known_functions(graph, roots, depends::SPACE).into_iter().filter(has_poles);
    with_poles.chain(saturating(graph, roots, depends::SPACE)).collect()
}

impl Form {
    /// Whether the equations can jump or kink at places that are not known in advance.
    pub(crate) fn may_hide_jumps(&self) -> bool {
        let graph = &self.graph;
        graph.reach(&self.equations.roots).into_iter().any(|id| match graph[id].op {
            Op::Closure(_) => true,
            Op::Apply(Abs | Sign) | Op::Atan2 => graph.has(id, depends::UNKNOWN | depends::TIME),
            _ => false,
        })
    }
}
