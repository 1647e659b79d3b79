//! One equation M uₜ + L u + G(x, t, u) = 0, tested against functions that have its conditions built in.
//!
//! M and L gather the terms whose coefficients depend on x alone. A function is its Jacobi coefficients.

use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use polyspec_linalg::BandMatrix;
use polyspec_polys::{Jacobi, tabulate};
use polyspec_quad::{Rule, gauss};
use polyspec_scalar::Real;

use super::{NamedMethod, backward, check_ends, unsupported};
use crate::SolveError;
use crate::evolution::System;
use crate::form::Slot;
use crate::galerkin::functional::clamping;
use crate::galerkin::{FittedBasis, Functional};
use crate::grid::check_range;
use crate::model::graph::{Id, Op, SPACE, TIME, depends};
use crate::ode::published::linear;

/// The lifting is sought among this many degrees for each condition.
const LIFTING_DEGREES: usize = 8;

/// A term of M, if it holds a `rate`, or of L.
#[derive(Clone, Copy)]
struct Fixed {
    order: usize,
    rate: bool,
    coefficient: Id,
}

pub(super) struct Modal<'s, 'p, T: Real> {
    method: NamedMethod,
    system: &'s System<'p, T>,
    /// The problem's form, with the coefficients added to its graph.
    form: crate::form::Form,
    fixed: Vec<Fixed>,
    /// Whether G is free of u.
    pub(super) is_linear: bool,
    pub(super) family: Jacobi<T>,
    conditions: Vec<Functional<T>>,
    lifter: FittedBasis<T>,
    pub(super) trial: BandMatrix<T>,
    test: BandMatrix<T>,
}

/// The equation at the nodes of a rule.
pub(super) struct Sampled<T> {
    nodes: Vec<T>,
    /// From values at the nodes to their products with the test functions.
    tests: Array2<T>,
    /// Each derivative of the family.
    tables: Vec<Array2<T>>,
    /// The coefficient of each fixed term.
    coefficients: Vec<Array1<T>>,
}

impl<'s, 'p, T: Real> Modal<'s, 'p, T> {
    pub(super) fn new(
        method: NamedMethod,
        system: &'s System<'p, T>,
        family: Jacobi<T>,
        [degree, most_degree]: [usize; 2],
    ) -> Result<Self, SolveError> {
        let mut form = system.form.form.clone();
        let (&[order @ (1..)], 0, None) = (system.orders(), form.parameters, form.terms().next()) else {
            return Err(unsupported(
                method,
                "it is not one real differential equation of first order in time",
            ));
        };
        check_range("the degree", degree, order, most_degree)?;
        let (root, mut fixed) = (form.equations.roots[0], vec![]);
        for slot in form.equations.slots.clone() {
            let Slot::Derivative { order: own, rate, .. } = slot else { continue };
            let node = form
                .graph
                .node(Op::Unknown { index: 0, order: own, time_order: rate.into() }, &[SPACE, TIME]);
            let coefficient = form.graph.derivative(root, node, 1);
            if form.graph.fault.take().is_none() && !form.graph.has(coefficient, !depends::SPACE) {
                fixed.push(Fixed { order: own, rate, coefficient });
            } else if rate || own == order {
                let reason = "the coefficient of its rate or of its highest derivative depends on the time or the unknown";
                return Err(unsupported(method, reason));
            }
        }
        let is_linear = form.graph[root].degree <= 1 && fixed.len() == form.equations.slots.len();
        let start = system.at_time(system.time_span().lower());
        start.conditions(&|_| T::zero())?;
        let conditions: Vec<_> =
            linear::conditions(&start).into_iter().map(|known| known.functional).collect();
        let has_rate = |slot: &Slot| matches!(slot, Slot::Derivative { rate: true, .. });
        if conditions.len() != order || form.conditions.slots.iter().any(has_rate) {
            return Err(unsupported(method, "a condition is nonlinear, or holds a derivative in time"));
        }
        let (interval, family) = (system.interval(), family.on(system.interval()));
        let dual: Vec<_> = conditions
            .iter()
            .map(|own| if order % 2 == 1 { own.mirrored(interval) } else { own.clone() })
            .collect();
        let modal = Self {
            lifter: FittedBasis::new(&family, degree.min(LIFTING_DEGREES * order), &conditions)?,
            trial: FittedBasis::new(&family, degree, &conditions)?.stencil().clone(),
            test: FittedBasis::new(&family, degree, &dual)?.stencil().transpose(),
            method,
            system,
            form,
            fixed,
            is_linear,
            family,
            conditions,
        };
        modal.check_posed()?;
        Ok(modal)
    }

    fn degree(&self) -> usize {
        self.trial.nrows() - 1
    }

    /// The sign of the highest term decides whether short waves decay, or which way they travel.
    fn check_posed(&self) -> Result<(), SolveError> {
        let (order, nodes) = (self.conditions.len(), self.exact_rule()?.into_parts().0);
        let highest = |rate| self.fixed.iter().filter(|term| term.rate == rate).max_by_key(|term| term.order);
        if order % 2 == 1 && highest(true).is_some_and(|mass| mass.order == order) {
            return Err(unsupported(
                self.method,
                "its rate holds the highest derivative, whose order is odd",
            ));
        }
        let (Some(mass), Some(top)) = (highest(true), highest(false)) else {
            return check_ends(self.method, self.system, order / 2);
        };
        let mut lower = order / 2;
        if let Some(gap @ 1..) = top.order.checked_sub(mass.order) {
            let sample = |term: &Fixed| self.form.sample(term.coefficient, "a coefficient", &nodes);
            let signs = sample(mass)?.into_iter().zip(sample(top)?);
            let is_reversed: Vec<bool> =
                signs.map(|(m, a)| if gap % 4 < 2 { m * a < T::zero() } else { m * a > T::zero() }).collect();
            match is_reversed.iter().position(|&reversed| reversed) {
                Some(i) if gap % 2 == 0 => return Err(backward(nodes[i].to_f64())),
                Some(_) if is_reversed.contains(&false) => {
                    return Err(unsupported(
                        self.method,
                        "the coefficient of its highest derivative changes sign",
                    ));
                }
                Some(_) => {}
                None => lower = order.div_ceil(2),
            }
        }
        check_ends(self.method, self.system, lower)
    }

    /// Exact for a quadratic term, with nodes to spare for coefficients and data.
    pub(super) fn exact_rule(&self) -> Result<Rule<T>, SolveError> {
        Ok(gauss(&self.family, 3 * self.degree() / 2 + T::DIGITS as usize)?)
    }

    /// For functions of up to `degree`, which may be above that of the method.
    pub(super) fn sample(&self, rule: &Rule<T>, degree: usize) -> Result<Sampled<T>, SolveError> {
        let nodes = rule.nodes().to_vec();
        let tables: Vec<_> =
            (0..=self.conditions.len()).map(|k| tabulate(&self.family, degree, &nodes, k)).collect();
        let tests = self.test.to_dense().dot(&tables[0].slice(s![.., ..=self.degree()]).t())
            * ArrayView1::from(rule.weights());
        let sample =
            |term: &Fixed| self.form.sample(term.coefficient, "a coefficient", &nodes).map(Array1::from);
        let coefficients = self.fixed.iter().map(sample).collect::<Result<_, _>>()?;
        Ok(Sampled { nodes, tests, tables, coefficients })
    }

    /// M and L, from coefficients to the products with the test functions.
    pub(super) fn operators(&self, at: &Sampled<T>) -> [Array2<T>; 2] {
        [true, false].map(|rate| {
            let mut sum = Array2::zeros(at.tables[0].dim());
            for (term, coefficient) in
                self.fixed.iter().zip(&at.coefficients).filter(|pair| pair.0.rate == rate)
            {
                sum = sum + &at.tables[term.order] * &coefficient.view().insert_axis(Axis(1));
            }
            at.tests.dot(&sum)
        })
    }

    /// An operator on the trial functions, in its band.
    ///
    /// With weight 1, constant coefficients and clamped ends, integration by parts leaves no boundary term, so a trial
    /// and a test function meet only if they share a degree.
    pub(super) fn on_trial(&self, operator: &Array2<T>) -> BandMatrix<T> {
        let (count, trial) = (self.trial.ncols(), &self.trial);
        let is_banded = self.family.alpha().is_zero()
            && self.family.beta().is_zero()
            && self.fixed.iter().all(|term| self.form.graph.is_constant(term.coefficient))
            && clamping(&self.conditions, self.family.interval()).is_some();
        let width =
            (trial.lower() + self.test.lower()).max(trial.upper() + self.test.upper()).max(trial.lower());
        let width = if is_banded { width.min(count - 1) } else { count - 1 };
        BandMatrix::from_fn(count, count, width, width, |i, j| {
            trial.column_span(j).map(|k| operator[(i, k)] * trial.get(k, j)).sum()
        })
    }

    /// A function of the method's degree that meets the conditions at a time.
    pub(super) fn lifting(&self, time: T) -> Result<Array1<T>, SolveError> {
        let now = self.system.at_time(time);
        now.conditions(&|_| T::zero())?;
        let (conditions, data): (Vec<_>, Vec<_>) =
            linear::conditions(&now).into_iter().map(|known| (known.functional, known.value)).unzip();
        if conditions != self.conditions {
            return Err(unsupported(self.method, "a coefficient of a condition varies in time"));
        }
        let mut lifting = self.lifter.lifting(&data)?;
        lifting.resize(self.degree() + 1, T::zero());
        Ok(lifting.into())
    }

    /// The function that meets the conditions at the start, and has the initial data's products with the test functions.
    pub(super) fn initial(&self, at: &Sampled<T>) -> Result<Vec<T>, SolveError> {
        let values = Array1::from(self.system.initial(0, &at.nodes)?.ok_or(SolveError::Singular)?);
        let lifting = self.lifting(self.system.time_span().lower())?;
        let mut unknowns = at.tests.dot(&(values - applied(&at.tables[0], &lifting.to_vec()))).to_vec();
        self.on_trial(&at.tests.dot(&at.tables[0])).solve_once(&mut unknowns)?;
        Ok((lifting + Array1::from(self.trial.apply(&unknowns)?)).to_vec())
    }

    /// M times the initial data, tested. A derivative in M acts on their projection.
    pub(super) fn initial_mass(&self, at: &Sampled<T>) -> Result<Array1<T>, SolveError> {
        let values = Array1::from(self.system.initial(0, &at.nodes)?.ok_or(SolveError::Singular)?);
        let (projection, mut sum) = (self.initial(at)?, Array1::zeros(at.nodes.len()));
        for (term, coefficient) in self.fixed.iter().zip(&at.coefficients).filter(|pair| pair.0.rate) {
            let own =
                if term.order == 0 { values.clone() } else { applied(&at.tables[term.order], &projection) };
            sum = sum + own * coefficient;
        }
        Ok(at.tests.dot(&sum))
    }

    /// G at a time and a function, tested.
    pub(super) fn remainder(
        &self,
        at: &Sampled<T>,
        time: T,
        function: &[T],
    ) -> Result<Array1<T>, SolveError> {
        let function = if self.is_linear { &[] } else { function };
        let values: Vec<_> = at.tables.iter().map(|table| applied(table, function)).collect();
        let value = |slot, i: usize| match slot {
            Slot::Derivative { order, rate: false, .. } => values[order][i],
            _ => T::zero(),
        };
        let mut rest = self.system.at_time(time).equations(&at.nodes, &value)?.values.row(0).to_owned();
        for (term, coefficient) in self.fixed.iter().zip(&at.coefficients).filter(|pair| !pair.0.rate) {
            rest = rest - coefficient * &values[term.order];
        }
        Ok(at.tests.dot(&rest))
    }
}

/// A matrix times a vector whose missing last entries are zero.
pub(super) fn applied<T: Real>(matrix: &Array2<T>, vector: &[T]) -> Array1<T> {
    matrix.slice(s![.., ..vector.len()]).dot(&ArrayView1::from(vector))
}
