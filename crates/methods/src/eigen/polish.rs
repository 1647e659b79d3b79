//! A group of m eigenvalues as a boundary value problem.
//!
//! Its unknowns are m functions X and an m by m matrix Λ with A X + B X Λ = 0. Values of X at m nodes fix the basis.
//! That problem is regular however close the eigenvalues of Λ are, and singular if the group lacks a member.

use ndarray::Array2;
use polyspec_scalar::{Complex, F1024, Number, Real, Scalar};

use super::EigenProblem;
use super::group::Group;
use crate::SolveError;
use crate::form::check::Checked;
use crate::form::{Form, Integrals};
use crate::model::graph::{Graph, Id, Op};
use crate::ode::adaptive::{Seed, Verified, climb};
use crate::piecewise::{Budget, Field, Space, converted, largest};
use crate::precision::Erased;

pub(super) type Wide = Complex<F1024>;

/// A node, an unknown and the order of its derivative.
type State = [usize; 3];

/// A derivative of an unknown at a node, and its value in each function of the group.
struct Pin {
    unknown: usize,
    order: usize,
    place: F1024,
    values: Vec<Wide>,
}

/// A group as the survey found it.
pub(super) struct Start {
    pub(super) form: Form,
    seed: Seed,
    pub(super) size: usize,
    pub(super) center: Wide,
    pub(super) gap: F1024,
    /// The unknown constants are (Λ - center) / unit.
    pub(super) unit: F1024,
}

fn state_of<T: Real>(space: &Space<T>, x: &[Complex<T>], [node, unknown, order]: State) -> Complex<T> {
    space.functional((unknown, order), node).into_iter().map(|(entry, weight)| x[entry] * weight).sum()
}

/// Picks `size` of the `candidates` by elimination with complete pivoting on their states at the inner nodes. Returns
/// them with a largest value of 1, each with its pivot.
fn pivoted<T: Real>(
    space: &Space<T>,
    unknowns: usize,
    mut candidates: Vec<Vec<Complex<T>>>,
    size: usize,
) -> Option<Vec<(Vec<Complex<T>>, State)>> {
    let (layout, mesh, mut chosen) = (&space.layout, &space.mesh, vec![]);

    for _ in 0..size {
        let mut best = (T::zero(), 0, [0; 3]);
        for node in (1..space.pieces()).filter(|&node| !mesh.anchored[node]) {
            // A slope counts for a little less than the change that it makes over a short way.
            let step = mesh.half_width(node).min(mesh.half_width(node - 1)).ldexp(-4);
            for state in
                (0..unknowns).flat_map(|j| (0..layout.orders[j].max(1)).map(move |order| [node, j, order]))
            {
                for (k, x) in candidates.iter().enumerate() {
                    let weight = state_of(space, x, state).abs_sum() * step.powi(state[2] as i32);
                    best = if weight > best.0 { (weight, k, state) } else { best };
                }
            }
        }
        let mut x = candidates.swap_remove(best.1);
        let inverse = Some(state_of(space, &x, best.2)).filter(|_| !best.0.is_zero())?.recip();
        x.iter_mut().for_each(|value| *value *= inverse);
        for other in &mut candidates {
            let factor = state_of(space, other, best.2);
            other.iter_mut().zip(&x).for_each(|(value, &x)| *value -= factor * x);
        }
        let scale = largest(&space.sizes(&x)[..unknowns]).recip();
        chosen.push((x.into_iter().map(|value| value * scale).collect(), best.2));
    }
    Some(chosen)
}

fn number(graph: &mut Graph, value: Wide) -> Id {
    let (re, im, i) = (graph.number(value.re), graph.number(value.im), graph.node(Op::ImaginaryUnit, &[]));
    let im = graph.mul(i, im);
    graph.add(re, im)
}

/// The problem for X and Λ.
fn form_of(problem: &EigenProblem, pins: &[Pin], center: Wide, unit: F1024) -> Result<Form, SolveError> {
    let (checked, size) = (&problem.pencil.checked, pins.len());
    let mut parts = checked.parts.clone();
    let (graph, unknowns, mut statements) = (&mut parts.graph, parts.unknowns.len(), vec![]);
    let (center, unit) = (number(graph, center), graph.number(unit));
    let of_function = |graph: &mut Graph, root: Id, function: usize| {
        graph.rewrite(&[root], |graph, id| match graph[id].op {
            Op::Unknown { index, order, .. } => {
                Some(graph.unknown(function * unknowns + index, order, graph[id].args[0]))
            }
            _ => None,
        })[0]
    };
    for column in 0..size {
        for &[a, b] in problem.statements.iter() {
            let mut statement = of_function(graph, a, column);
            for row in 0..size {
                let constant = graph.node(Op::Parameter(row * size + column), &[]);
                let entry = graph.mul(unit, constant);
                let entry = if row == column { graph.add(center, entry) } else { entry };
                let factor = of_function(graph, b, row);
                let term = graph.mul(entry, factor);
                statement = graph.add(statement, term);
            }
            statements.push(statement);
        }
        for pin in pins {
            let (place, value) = (graph.number(pin.place), number(graph, pin.values[column]));
            let state = graph.unknown(column * unknowns + pin.unknown, pin.order, place);
            statements.push(graph.sub(state, value));
        }
    }
    parts.unknowns = parts.unknowns.iter().cycle().take(size * unknowns).cloned().collect();
    parts.parameters = vec![(problem.eigenvalue().into(), crate::model::graph::ZERO); size * size];
    parts.interval = Some(checked.ends);
    parts.statements.clone_from(&statements);
    let numbered: Vec<_> = statements.into_iter().enumerate().collect();
    Ok(Form::new(&Checked::new(parts, &numbered)?, Integrals::Localize)?)
}

impl Start {
    pub(super) fn new<T: Real>(
        problem: &EigenProblem,
        space: &Space<T>,
        group: &Group<T>,
        vectors: &[Vec<Complex<T>>],
    ) -> Result<Self, SolveError> {
        let (size, unknowns, old) = (group.members.len(), problem.pencil.form.user_unknowns, &space.layout);
        let is_real = !problem.is_complex && group.holds(group.center.conj());
        let mut candidates: Vec<_> = group.members.iter().map(|&member| vectors[member].clone()).collect();
        if is_real {
            let parts = |x: &Vec<Complex<T>>| {
                x.iter().map(|z| (Complex::from(z.re), Complex::from(z.im))).unzip().into()
            };
            candidates = candidates.iter().flat_map::<[_; 2], _>(parts).collect();
        }
        let chosen = pivoted(space, unknowns, candidates, size)
            .ok_or(SolveError::EigenvalueNotVerified { near: converted(group.center) })?;
        let mut mesh = space.mesh.clone();
        let pin = |&(_, [node, unknown, order]): &(_, State)| {
            mesh.anchored[node] = true;
            let values = chosen.iter().map(|(x, _)| converted(state_of(space, x, [node, unknown, order])));
            Pin { unknown, order, place: mesh.nodes[node].convert(), values: values.collect() }
        };
        let pins: Vec<Pin> = chosen.iter().map(pin).collect();
        let center: Wide = converted(if is_real { group.center.re.into() } else { group.center });
        let unit = F1024::from_int(1).ldexp(group.center.abs().max(group.gap.min(T::one())).exponent() - 1);
        let form = form_of(problem, &pins, center, unit)?;

        let whole = Space::new(&form.orders, form.parameters, old.points, mesh);
        let (new, width, mut x) = (&whole.layout, 1 + usize::from(form.is_complex), whole.zeros::<T>());
        for curve in 0..form.user_unknowns {
            let (source, unknown) = (&chosen[curve / width / unknowns].0, curve / width % unknowns);
            let pairs = old.states_of(unknown).zip(new.states_of(curve));
            for (from, to) in pairs.chain(old.coefficients_of(unknown).zip(new.coefficients_of(curve))) {
                let values =
                    source.iter().skip(from).step_by(old.stride).map(|z| [z.re, z.im][curve % width]);
                x.iter_mut()
                    .skip(to)
                    .step_by(new.stride)
                    .zip(values)
                    .for_each(|(entry, value)| *entry = value);
            }
        }
        let seed = Seed { points: old.points, field: Erased::new::<T>(Field { space: whole, x }) };
        Ok(Self { form, seed, size, center, gap: group.gap.convert(), unit })
    }

    /// X, and (Λ - center) / unit, both to `digits`.
    pub(super) fn polish(
        &self,
        digits: u32,
        budget: &Budget,
    ) -> Result<(Verified, Array2<Wide>), SolveError> {
        let verified = climb(&self.form, digits, Some(&self.seed), budget).map_err(|error| match error {
            SolveError::Degenerate | SolveError::NoConvergence { .. } => self.unverified(),
            other => other,
        })?;
        let solution =
            crate::ode::adaptive::solution_of::<F1024>(&verified.field).for_user::<Wide>(&self.form);
        let matrix =
            Array2::from_shape_fn((self.size, self.size), |(i, j)| solution.parameters()[i * self.size + j]);
        Ok((verified, matrix))
    }

    pub(super) fn unverified(&self) -> SolveError {
        SolveError::EigenvalueNotVerified { near: converted(self.center) }
    }
}
