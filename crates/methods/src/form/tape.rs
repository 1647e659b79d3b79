//! Formulas compiled to a list of steps.

use polyspec_scalar::F1024;

use crate::model::graph::{Closure, Graph, Id, Op};

/// How a step's value changes from one evaluation to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Varies {
    Never,
    /// With the independent variables only.
    Known,
    /// With an input that derivatives are taken by.
    Unknown,
}

/// Step k writes register k.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// `None` for an input.
    pub(crate) op: Option<Op>,
    pub(crate) args: Vec<usize>,
    pub(crate) varies: Varies,
    /// Where the slopes by its arguments are kept, for the operations that store them.
    pub(crate) slopes: usize,
}

impl Step {
    pub(crate) fn is_constant(&self) -> bool {
        self.varies == Varies::Never
    }
}

/// Formulas ready to be evaluated in any type. The first steps are the inputs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tape {
    pub(crate) steps: Vec<Step>,
    pub(crate) inputs: usize,
    pub(crate) slopes: usize,
    /// For each output the steps that it rests on, ascending; the last one holds it.
    pub(crate) outputs: Vec<Vec<usize>>,
    pub(crate) literals: Vec<F1024>,
    pub(crate) closures: Vec<Closure>,
}

impl Tape {
    /// Compiles real formulas of the nodes `known` and `unknown`, which become the inputs in that order.
    pub(crate) fn new(graph: &Graph, outputs: &[Id], known: &[Id], unknown: &[Id]) -> Self {
        let input = |varies| Step { op: None, args: vec![], varies, slopes: 0 };
        let mut steps =
            [vec![input(Varies::Known); known.len()], vec![input(Varies::Unknown); unknown.len()]].concat();
        let inputs = steps.len();
        let mut registers: std::collections::HashMap<Id, usize> =
            known.iter().chain(unknown).copied().zip(0..).collect();
        let mut slopes = 0;
        for id in graph.reach_until(outputs, |id| registers.contains_key(&id)) {
            if !registers.contains_key(&id) {
                let args: Vec<usize> = graph[id].args.iter().map(|arg| registers[arg]).collect();
                let varies = args.iter().map(|&arg| steps[arg].varies).max().unwrap_or(Varies::Never);
                let op = graph[id].op;
                registers.insert(id, steps.len());
                let stored = if matches!(op, Op::Add | Op::Sub | Op::Neg | Op::Mul) { 0 } else { args.len() };
                steps.push(Step { op: Some(op), args, varies, slopes });
                slopes += stored;
            }
        }
        let rests_on = |output: &Id| {
            let mut needed = vec![false; registers[output] + 1];
            needed[registers[output]] = true;
            for k in (0..needed.len()).rev() {
                if needed[k] && steps[k].varies != Varies::Never {
                    steps[k].args.iter().for_each(|&arg| needed[arg] = true);
                }
            }
            (0..needed.len()).filter(|&k| needed[k]).collect()
        };
        let outputs = outputs.iter().map(rests_on).collect();
        Self {
            steps,
            inputs,
            slopes,
            outputs,
            literals: graph.literals.clone(),
            closures: graph.closures.clone(),
        }
    }

    /// The step that holds an output.
    #[inline(always)]
    pub(crate) fn register(&self, output: usize) -> usize {
        self.outputs[output][self.outputs[output].len() - 1]
    }

    /// The inputs that `output` depends on, ascending.
    pub(crate) fn inputs_of(&self, output: usize) -> &[usize] {
        let steps = &self.outputs[output];
        &steps[..steps.partition_point(|&step| step < self.inputs)]
    }
}
