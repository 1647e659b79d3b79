//! A checked problem in the form that solvers take: real, with its formulas compiled, in no particular precision.

pub(crate) mod check;
mod evaluator;
pub(crate) mod features;
mod tape;
mod terms;

use polyspec_scalar::{F1024, Number, Real};

use self::check::{Checked, finite_constant, same_point};
pub(crate) use self::evaluator::{Evaluator, Need};
pub(crate) use self::tape::Tape;
pub(crate) use self::terms::{DENSITY_INPUTS, Term, products};
use crate::model::function::Function;
use crate::model::graph::{DUMMY, Graph, Id, ONE, Op, SPACE, TIME, ZERO, depends};
use crate::sort::sort_by;
use crate::{ProblemError, SolveError};

/// The value of a real, finite constant.
pub(crate) fn constant_value(graph: &mut Graph, id: Id) -> Option<F1024> {
    let [re, im] = graph.split(&[id], false)[0];
    let value = |graph: &Graph| Evaluator::<F1024>::constants(&Tape::new(graph, &[re], &[], &[]))[0].0;
    (graph.is_constant(id) && im == ZERO).then(|| value(graph)).filter(|value| value.is_finite())
}

/// The input of a tape that holds the space variable.
pub(crate) const SPACE_INPUT: usize = 0;
/// The input that holds the time.
pub(crate) const TIME_INPUT: usize = 1;
/// The inputs before the first unknown one.
pub(crate) const KNOWN_INPUTS: usize = 2;

/// What an unknown input of a tape stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// A derivative of an unknown function, or its `rate` in time: at one of [`Form::points`] in a condition, and
    /// with no point in an equation.
    Derivative {
        unknown: usize,
        order: usize,
        rate: bool,
        point: Option<usize>,
    },
    Parameter(usize),
    /// The [`Op::Integral`] or [`Op::Caputo`] node with this id.
    Term(Id),
}

/// Formulas in the space variable, the time and then the `slots`.
#[derive(Clone, Debug)]
pub(crate) struct Formulas {
    pub(crate) roots: Vec<Id>,
    pub(crate) slots: Vec<Slot>,
    pub(crate) tape: Tape,
}

impl Formulas {
    /// The unknown inputs that formula `output` depends on, with what they stand for.
    pub(crate) fn slots_of(&self, output: usize) -> impl Iterator<Item = (usize, Slot)> + '_ {
        let inputs = self.tape.inputs_of(output).iter().filter(|&&input| input >= KNOWN_INPUTS);
        inputs.map(|&input| (input, self.slots[input - KNOWN_INPUTS]))
    }
}

/// Which integrals in the equations are turned into differential equations of auxiliary unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Integrals {
    /// None: each is a [`Slot::Term`].
    Keep,
    /// Those whose kernel does not depend on the variable, which keeps the cost of a solve linear. The others
    /// become [`Form::integrals`].
    Localize,
}

/// A real system whose equations are local but for their terms, and whose conditions take point values only.
///
/// Complex unknown j is the pair 2j, 2j + 1. After the user's unknowns come auxiliary ones: an antiderivative
/// for each integral that is no term, and a constant for each point value that an equation takes.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    pub(crate) graph: Graph,
    pub(crate) is_complex: bool,
    /// The highest derivative in space of each unknown function.
    pub(crate) orders: Vec<usize>,
    /// How many unknown functions and constants are the user's.
    pub(crate) user_unknowns: usize,
    pub(crate) user_parameters: usize,
    pub(crate) parameters: usize,
    /// Equation j defines unknown j, if that is auxiliary.
    pub(crate) equations: Formulas,
    /// The user's, then for each auxiliary unknown its zero at the left end, then for each auxiliary constant
    /// its value.
    pub(crate) conditions: Formulas,
    /// The terms of the equations, in the order of their slots, if integrals were localized.
    pub(crate) integrals: Vec<Term>,
    /// The points that the problem names, ascending from one end of the interval to the other.
    pub(crate) points: Vec<(Id, F1024)>,
    /// The guess for each of the user's unknown functions.
    pub(crate) guesses: Vec<Option<Id>>,
    /// The starting value of each of the user's constants.
    pub(crate) starts: Vec<F1024>,
}

/// The statements while auxiliary unknowns are added to them.
struct Lowering {
    start: Id,
    unknowns: usize,
    parameters: usize,
    integrands: Vec<Id>,
    values: Vec<Id>,
    terms: Vec<Term>,
}

impl Lowering {
    /// An integral as a difference of its antiderivative, if its integrand and limits allow that.
    fn localize(&mut self, graph: &mut Graph, id: Id) -> Option<Id> {
        let id = match graph[id].op {
            Op::Caputo if graph[id].args[2] != SPACE => caputo_as_integral(graph, id, self.start),
            Op::Integral => id,
            _ => return None,
        };
        let &[integrand, lower, upper] = &graph[id].args[..] else { return None };
        if graph.has(integrand, depends::SPACE)
            || [lower, upper].iter().any(|&end| end != SPACE && !graph.is_constant(end))
        {
            return None;
        }
        let integrand = graph.substitute(integrand, DUMMY, SPACE);
        let index = self.unknowns + position_or_push(&mut self.integrands, integrand);
        let [lower, upper] =
            [lower, upper].map(|end| if end == self.start { ZERO } else { graph.unknown(index, 0, end) });
        Some(graph.sub(upper, lower))
    }

    /// An integral as a sum of outer factors times localized integrals and terms.
    fn separate(&mut self, graph: &mut Graph, id: Id) -> Option<Id> {
        let is_fractional = graph[id].op == Op::Caputo;
        let id = if is_fractional { caputo_as_integral(graph, id, self.start) } else { id };
        let (Op::Integral, &[integrand, lower, upper]) = (graph[id].op, &graph[id].args[..]) else {
            return None;
        };
        self.localize(graph, id).or_else(|| {
            Some(terms::products(graph, integrand).into_iter().fold(
                ZERO,
                |sum, product @ [outer, kernel, density]| {
                    let integrand = graph.mul(kernel, density);
                    let integral = graph.node(Op::Integral, &[integrand, lower, upper]);
                    let integral = self.localize(graph, integral).unwrap_or_else(|| {
                        self.terms.push(Term::new(graph, integral, product, is_fractional, self.start));
                        integral
                    });
                    let part = graph.mul(outer, integral);
                    graph.add(sum, part)
                },
            ))
        })
    }

    /// A point value as an auxiliary constant.
    fn name_value(&mut self, graph: &mut Graph, id: Id) -> Option<Id> {
        let is_value = matches!(graph[id].op, Op::Unknown { .. }) && !graph.has(id, depends::FUNCTION);
        is_value
            .then(|| graph.node(Op::Parameter(self.parameters + position_or_push(&mut self.values, id)), &[]))
    }
}

fn position_or_push(list: &mut Vec<Id>, id: Id) -> usize {
    list.iter().position(|&known| known == id).unwrap_or_else(|| {
        list.push(id);
        list.len() - 1
    })
}

/// The integral that defines a [`Op::Caputo`] node.
pub(crate) fn caputo_as_integral(graph: &mut Graph, id: Id, start: Id) -> Id {
    let [density, order, place] = [0, 1, 2].map(|k| graph[id].args[k]);
    let whole = constant_value(graph, order).map_or(f64::NAN, |order| -(-order).floor().to_f64());
    let whole = graph.exact(whole);
    let (rest, distance) = (graph.sub(whole, order), graph.sub(place, DUMMY));
    let (power, scale) = (graph.sub(rest, ONE), graph.apply(Function::Gamma, rest));
    let (singular, factor) = (graph.node(Op::Pow, &[distance, power]), graph.div(ONE, scale));
    let kernel = graph.mul(factor, singular);
    let integrand = graph.mul(kernel, density);
    graph.node(Op::Integral, &[integrand, start, place])
}

impl Form {
    pub(crate) fn new(checked: &Checked, integrals: Integrals) -> Result<Self, ProblemError> {
        let (parts, mut graph) = (&checked.parts, checked.parts.graph.clone());
        let guesses: Vec<Id> = parts.unknowns.iter().map(|(_, guess)| guess.unwrap_or(ZERO)).collect();
        let starts: Vec<Id> = parts.parameters.iter().map(|(_, start)| *start).collect();
        let is_complex = graph.is_complex(&[&parts.statements[..], &guesses, &starts].concat());
        let width = 1 + usize::from(is_complex);
        let [equations, conditions, guesses, starts] =
            [&checked.equations, &checked.conditions, &guesses, &starts].map(|roots| {
                graph
                    .split(roots, is_complex)
                    .iter()
                    .flat_map(|pair| pair[..width].to_vec())
                    .collect::<Vec<Id>>()
            });
        let ends = graph.split(&checked.ends, false);
        let (user_unknowns, user_parameters) = (guesses.len(), starts.len());
        let mut lowering = Lowering {
            start: ends[0][0],
            unknowns: user_unknowns,
            parameters: user_parameters,
            integrands: vec![],
            values: vec![],
            terms: vec![],
        };

        let mut conditions = graph.rewrite(&conditions, |graph, id| lowering.localize(graph, id));
        let mut equations = match integrals {
            Integrals::Keep => equations,
            Integrals::Localize => {
                // Values are named first, so that naming does not rebuild a term.
                let named = graph.rewrite(&equations, |graph, id| lowering.name_value(graph, id));
                graph.rewrite(&named, |graph, id| lowering.separate(graph, id))
            }
        };
        for (k, &integrand) in lowering.integrands.iter().enumerate() {
            let slope = graph.unknown(user_unknowns + k, 1, SPACE);
            equations.push(graph.sub(slope, integrand));
            conditions.push(graph.unknown(user_unknowns + k, 0, lowering.start));
        }
        let equations = graph.rewrite(&equations, |graph, id| lowering.name_value(graph, id));
        for (k, &value) in lowering.values.iter().enumerate() {
            let constant = graph.node(Op::Parameter(user_parameters + k), &[]);
            conditions.push(graph.sub(constant, value));
        }

        let user_orders = check::orders(&checked.parts.graph, &checked.equations, parts.unknowns.len());
        let mut orders: Vec<usize> =
            user_orders.into_iter().flat_map(|order| vec![order.unwrap_or(0); width]).collect();
        orders.resize(equations.len(), 1);
        let mut named = check::points(&graph, &[&equations[..], &conditions].concat());
        named.extend(ends.iter().chain(&graph.split(&parts.breakpoints, false)).map(|pair| pair[0]));
        let mut points = vec![];
        for id in named {
            points.push((id, finite_constant(&mut graph, id, "a point")?));
        }
        sort_by(&mut points, |point| point.1);
        let all_points = points.clone();
        points.dedup_by(|a, b| same_point(a.1, b.1));
        let point_of = |place: Id| {
            let &(_, value) = all_points.iter().find(|(id, _)| *id == place)?;
            points.iter().position(|&(_, known)| same_point(known, value))
        };
        let [equations, conditions] = [equations, conditions].map(|roots| compile(&graph, roots, &point_of));
        let starts = starts.iter().map(|&start| finite_constant(&mut graph, start, "a starting value"));
        let starts = starts.collect::<Result<_, _>>()?;
        let given = |(j, guess): (usize, Id)| parts.unknowns[j / width].1.and(Some(guess));
        let guesses = guesses.into_iter().enumerate().map(given).collect();
        if let Some(fault) = graph.fault.take() {
            return Err(fault.into());
        }
        let parameters = user_parameters + lowering.values.len();
        let term_of = |slot: &Slot| lowering.terms.iter().find(|term| Slot::Term(term.id) == *slot).cloned();
        Ok(Self {
            integrals: equations.slots.iter().filter_map(term_of).collect(),
            graph,
            is_complex,
            orders,
            user_unknowns,
            user_parameters,
            parameters,
            equations,
            conditions,
            points,
            guesses,
            starts,
        })
    }

    pub(crate) fn interval<T: Real>(&self) -> (T, T) {
        (self.points[0].1.convert(), self.points[self.points.len() - 1].1.convert())
    }

    pub(crate) fn named_points<T: Real>(&self) -> Vec<T> {
        self.points.iter().map(|(_, point)| point.convert()).collect()
    }

    /// A formula in space at the points `x`; `what` names it if it is not finite there.
    pub(crate) fn sample<T: Real>(&self, formula: Id, what: &str, x: &[T]) -> Result<Vec<T>, SolveError> {
        let tape = Tape::new(&self.graph, &[formula], &[SPACE], &[]);
        let mut evaluator = Evaluator::new(&tape, x.len());
        evaluator.input_mut(SPACE_INPUT).copy_from_slice(x);
        evaluator.run(Need::Values);
        match evaluator.output(0).iter().position(|value| !value.is_finite()) {
            Some(i) => Err(ProblemError::invalid(format!(
                "{what} is infinite or undefined at {}",
                crate::error::short(x[i].to_f64())
            ))
            .into()),
            None => Ok(evaluator.output(0).to_vec()),
        }
    }

    /// The user's guess for an unknown function at the points `x`, if there is one.
    pub(crate) fn guess_at<T: Real>(&self, unknown: usize, x: &[T]) -> Result<Option<Vec<T>>, SolveError> {
        self.guesses
            .get(unknown)
            .copied()
            .flatten()
            .map(|guess| self.sample(guess, "the guess", x))
            .transpose()
    }

    /// Whether every equation and condition is affine in the unknowns.
    pub(crate) fn is_linear(&self) -> bool {
        self.equations.roots.iter().chain(&self.conditions.roots).all(|&root| self.graph[root].degree <= 1)
    }

    /// The integral and Caputo nodes of the equations, with their inputs.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (usize, Id)> + '_ {
        let term = |(slot, input)| if let &Slot::Term(id) = slot { Some((input, id)) } else { None };
        self.equations.slots.iter().zip(KNOWN_INPUTS..).filter_map(term)
    }
}

/// Compiles real formulas, with a slot for each unknown and term that they hold.
pub(crate) fn compile(graph: &Graph, roots: Vec<Id>, point_of: &dyn Fn(Id) -> Option<usize>) -> Formulas {
    let slot = |id: Id| match graph[id].op {
        Op::Unknown { index, order, time_order } => Some(Slot::Derivative {
            unknown: index,
            order,
            rate: time_order > 0,
            point: point_of(graph[id].args[0]),
        }),
        Op::Parameter(index) => Some(Slot::Parameter(index)),
        Op::Integral | Op::Caputo => Some(Slot::Term(id)),
        _ => None,
    };
    let leaves = graph.reach_until(&roots, |id| slot(id).is_some());
    let (inputs, slots): (Vec<Id>, Vec<Slot>) =
        leaves.into_iter().filter_map(|id| Some((id, slot(id)?))).unzip();
    Formulas { tape: Tape::new(graph, &roots, &[SPACE, TIME], &inputs), roots, slots }
}
