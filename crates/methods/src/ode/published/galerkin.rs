//! Weighted residuals in one basis across the whole interval.

use ndarray::{Array2, s};
use polyspec_polys::{Basis, Bernstein, Interval, Jacobi, tabulate};
use polyspec_quad::{Rule, gauss_normalized};
use polyspec_scalar::Real;

use super::global::Equations;
use super::linear::{self, Condition};
use super::{
    NamedMethod, check_degree, dense_degree_limit, highest_order, orthogonal_jacobi, require_differential,
};
use crate::SolveError;
use crate::form::{KNOWN_INPUTS, Slot};
use crate::galerkin::{FittedBasis, largest};
use crate::ode::{Method, Solution, System};

/// The rule has 3N/2 nodes, which is exact for quadratic terms, and this many more for the coefficients.
const SPARE_NODES: usize = 24;

/// What the residual is made orthogonal to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TestSpace {
    /// The functions that meet the homogeneous conditions: Galerkin's own method. An unknown of order m needs m
    /// linear conditions of its own, and an equation that holds its highest derivative.
    Trial,
    /// All functions of degree N - m: the tau method. It takes any problem.
    Polynomials,
    /// For third-order unknowns with both end values and one end slope given: the functions that vanish at the ends.
    /// The slope holds weakly, through integration by parts (Dhar and Islam).
    WeakSlopes,
}

/// Makes the residual orthogonal to a [`TestSpace`], and the conditions hold, in any basis.
///
/// It takes what [`Collocation`](super::Collocation) takes. The inner product has the weight of the basis if that is
/// a [`Family`](polyspec_polys::Family) on the problem's interval, and otherwise the weight 1 on that interval.
/// By default the test space is the trial space if each unknown has half its conditions at each end, where that is
/// stable, and otherwise all polynomials.
///
/// The error falls faster than any power of the degree N for a smooth solution. A Newton step costs O(N³); for one
/// linear equation [`PetrovGalerkin`](super::PetrovGalerkin) costs O(N).
///
/// ```
/// use polyspec_methods::{OdeProblem, Solution, ode::Galerkin};
///
/// let problem = OdeProblem::scalar((0, 1), |_, u| u.diff(2) - 2 * u.pow(3), |u| [u.at(0) - 1, u.at(1) - 0.5])?;
/// let solution: Solution<f64> = problem.solve_with(&Galerkin::jacobi(20, 0.0, 0.0)?)?;
/// assert!((solution.eval(0.25)? - 0.8).abs() < 1e-14);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Galerkin<B: Basis> {
    basis: B,
    /// Puts the basis on the interval of a problem.
    place: fn(B, Interval<B::Real>) -> B,
    settings: Settings<B::Real>,
}

/// All that does not depend on the type of the basis, so that its code is made once for a number type.
#[derive(Clone, Debug)]
struct Settings<T> {
    name: NamedMethod,
    degree: usize,
    degrees: Option<Vec<usize>>,
    test_space: Option<TestSpace>,
    rule: Option<Rule<T>>,
}

impl<T: Real> Galerkin<Jacobi<T>> {
    /// Jacobi polynomials and their weight on the problem's own interval. α belongs to the upper end.
    ///
    /// # Errors
    /// Unless α > -1 and β > -1.
    pub fn jacobi(degree: usize, alpha: T, beta: T) -> Result<Self, SolveError> {
        Ok(Self { place: Jacobi::on, ..Self::new(orthogonal_jacobi(alpha, beta)?, degree) })
    }
}

impl<T: Real> Galerkin<Bernstein<T>> {
    /// Bernstein polynomials on the problem's own interval. Their condition grows like 2ᴺ.
    pub fn bernstein(degree: usize) -> Self {
        let mut method = Self::new(Bernstein::on(Interval::unit()), degree);
        (method.place, method.settings.name) =
            (|_, interval| Bernstein::on(interval), NamedMethod::BernsteinGalerkin);
        method
    }
}

impl<T: Real, B: Basis<Real = T>> Galerkin<B> {
    /// A basis as it is, on its own domain.
    pub fn new(basis: B, degree: usize) -> Self {
        let settings =
            Settings { name: NamedMethod::Galerkin, degree, degrees: None, test_space: None, rule: None };
        Self { basis, place: |basis, _| basis, settings }
    }

    /// Tests with this space, whatever the problem.
    #[must_use]
    pub fn test_space(mut self, test_space: TestSpace) -> Self {
        self.settings.test_space = Some(test_space);
        self
    }

    /// Takes inner products by this rule, whose weights hold the weight function.
    #[must_use]
    pub fn rule(mut self, rule: Rule<T>) -> Self {
        self.settings.rule = Some(rule);
        self
    }

    /// Gives each unknown function its own degree. [`TestSpace::Polynomials`] does not allow that.
    #[must_use]
    pub fn degrees(mut self, degrees: Vec<usize>) -> Self {
        self.settings.degrees = Some(degrees);
        self
    }
}

impl<T: Real, B: Basis<Real = T> + Clone + 'static> Method<T> for Galerkin<B> {
    fn solve_system(&self, system: &System<'_, T>) -> Result<Solution<T>, SolveError> {
        let basis = (self.place)(self.basis.clone(), system.interval());
        self.settings.equations(system, &basis)?.solution(&basis)
    }
}

/// An unknown, the equation that is tested for it, and the conditions that are its own.
struct Pairing<'c, T> {
    unknown: usize,
    equation: usize,
    conditions: Vec<&'c Condition<T>>,
}

impl<T: Real> Settings<T> {
    fn equations<'a>(
        &self,
        system: &'a System<'a, T>,
        basis: &'a dyn Basis<Real = T>,
    ) -> Result<Equations<'a, T>, SolveError> {
        require_differential(self.name, system)?;
        let (orders, interval) = (system.orders(), system.interval());
        let conditions = linear::conditions(system);
        let pairings = pair(system, &conditions);
        let is_balanced = |pairing: &Pairing<'_, T>| {
            [interval.lower(), interval.upper()].iter().all(|&end| {
                let is_at_end = |condition: &&&Condition<T>| {
                    condition.functional.terms.iter().all(|term| term.point == end)
                };
                2 * pairing.conditions.iter().filter(is_at_end).count() == pairing.conditions.len()
            })
        };
        let test_space = self.test_space.unwrap_or(match &pairings {
            Some(pairings) if pairings.iter().all(is_balanced) => TestSpace::Trial,
            _ => TestSpace::Polynomials,
        });
        let degrees = self.degrees_for(system, test_space)?;
        let highest = degrees.iter().copied().max().unwrap_or(0);

        // Any basis of the polynomials gives the same test space, and one that is orthogonal here loses the least.
        let legendre = Jacobi::legendre().on(interval);
        let is_weighted = test_space != TestSpace::WeakSlopes && basis.domain() == interval.into();
        let family = basis.family().filter(|family| is_weighted && family.mass().is_some());
        let test_basis = if family.is_none() && basis.is_polynomial() { &legendre } else { basis };
        let (nodes, weights) = match &self.rule {
            Some(rule) => rule.clone().into_parts(),
            None => {
                let (nodes, weights) =
                    gauss_normalized(family.unwrap_or(&legendre), highest * 3 / 2 + SPARE_NODES)?
                        .into_parts();
                (nodes, weights.into_iter().map(|weight| weight * interval.length()).collect())
            }
        };

        let counts: Vec<usize> = degrees.iter().map(|degree| degree + 1).collect();
        let (point_rows, condition_count) = (orders.len() * nodes.len(), system.form.conditions.roots.len());
        let mut tests = Array2::zeros((
            counts.iter().sum::<usize>() + system.form.parameters,
            point_rows + condition_count,
        ));
        let (mut row, mut weak) = (0, vec![]);
        for unknown in 0..orders.len() {
            let (degree, pairing) = (degrees[unknown], pairings.as_ref().map(|pairings| &pairings[unknown]));
            let (equation, values) = if test_space == TestSpace::Polynomials {
                (unknown, tabulate(test_basis, degree - orders[unknown], &nodes, 0))
            } else {
                let pairing = pairing.ok_or_else(|| {
                    self.refusal(
                        "an unknown lacks an equation, or as many linear conditions as its order, of its own",
                    )
                })?;
                let slope = (test_space == TestSpace::WeakSlopes)
                    .then(|| self.weak_slope(system, pairing))
                    .transpose()?;
                let strong = pairing
                    .conditions
                    .iter()
                    .filter(|condition| slope.is_none_or(|(index, ..)| index != condition.index));
                let strong: Vec<_> = strong.map(|condition| condition.functional.clone()).collect();
                let stencil = FittedBasis::new(test_basis, degree, &strong)?.stencil().to_dense();
                if let Some((index, end, factor)) = slope {
                    let slopes = tabulate(test_basis, degree, &[end], 1).dot(&stencil);
                    slopes
                        .iter()
                        .zip(row..)
                        .for_each(|(&slope, i)| tests[(i, point_rows + index)] = factor * slope);
                    weak.push(index);
                }
                (pairing.equation, tabulate(test_basis, degree, &nodes, 0).dot(&stencil))
            };
            let mut block = tests.slice_mut(s![
                row..row + values.ncols(),
                equation * nodes.len()..(equation + 1) * nodes.len()
            ]);
            block.indexed_iter_mut().for_each(|((k, i), entry)| *entry = weights[i] * values[(i, k)]);
            row += values.ncols();
        }
        for (index, i) in (0..condition_count).filter(|index| !weak.contains(index)).zip(row..) {
            tests[(i, point_rows + index)] = T::one();
        }
        for mut test in tests.rows_mut() {
            let scale = largest(&test.to_vec()).max(T::min_positive()).recip();
            test.mapv_inplace(|entry| entry * scale);
        }
        Ok(Equations::new(system, basis, &counts, nodes, Some(tests)))
    }

    fn refusal(&self, reason: &str) -> SolveError {
        SolveError::Unsupported {
            method: self.name.name(),
            reason: reason.into(),
            alternative: NamedMethod::Tau.name(),
        }
    }

    /// The degree of each unknown. Equations that share their tests need no pairing with the unknowns, and then an
    /// unknown of lower order has a degree that is lower by as much.
    fn degrees_for(&self, system: &System<'_, T>, test_space: TestSpace) -> Result<Vec<usize>, SolveError> {
        let (orders, highest, shares_tests) =
            (system.orders(), highest_order(system), test_space == TestSpace::Polynomials);
        let degrees = self.degrees.clone().unwrap_or_else(|| vec![self.degree; orders.len()]);
        if self.degrees.is_some() && (shares_tests || degrees.len() != orders.len()) {
            return Err(SolveError::InvalidOption(format!(
                "separate degrees need a test space other than all polynomials, and one for each of {} unknowns",
                orders.len()
            )));
        }
        degrees
            .iter()
            .try_for_each(|&degree| check_degree(degree, highest, dense_degree_limit(system) / 2))?;
        Ok(if shares_tests {
            orders.iter().map(|order| self.degree - highest + order).collect()
        } else {
            degrees
        })
    }

    /// The index of the condition on a slope, its end, and the factor with which it joins the test function's slope.
    ///
    /// Integrating ∫ a u‴ φ by parts twice leaves a u′ φ′ at the ends, where the given slope replaces u′.
    fn weak_slope(
        &self,
        system: &System<'_, T>,
        pairing: &Pairing<'_, T>,
    ) -> Result<(usize, T, T), SolveError> {
        let ends = [system.interval().lower(), system.interval().upper()];
        let find = |order: usize, end: T| {
            pairing.conditions.iter().find_map(|condition| match condition.functional.terms[..] {
                [term] if (term.order, term.point) == (order, end) => {
                    Some((condition.index, end, term.factor))
                }
                _ => None,
            })
        };
        let (3, Some(_), Some(_), Some((index, end, factor))) = (
            pairing.conditions.len(),
            find(0, ends[0]),
            find(0, ends[1]),
            find(1, ends[0]).or(find(1, ends[1])),
        ) else {
            return Err(
                self.refusal("weak slopes need third-order unknowns, with both end values and one end slope")
            );
        };
        let input = highest_input(system, pairing.equation, pairing.unknown).ok_or(SolveError::Singular)?;
        let leading = system.equations(&[end], &|_, _| T::one())?.derivatives
            [(pairing.equation, input - KNOWN_INPUTS, 0)];
        Ok((index, end, if end == ends[0] { -leading / factor } else { leading / factor }))
    }
}

/// The input through which an equation depends on the highest derivative of an unknown, if it does.
fn highest_input<T: Real>(system: &System<'_, T>, equation: usize, of: usize) -> Option<usize> {
    let is_highest = |slot| matches!(slot, Slot::Derivative { unknown, order, .. } if unknown == of && order == system.orders()[of]);
    system.form.equations.slots_of(equation).find(|&(_, slot)| is_highest(slot)).map(|(input, _)| input)
}

/// Gives each unknown the first free equation that holds its highest derivative, if it has its own conditions.
fn pair<'c, T: Real>(system: &System<'_, T>, conditions: &'c [Condition<T>]) -> Option<Vec<Pairing<'c, T>>> {
    let mut free: Vec<usize> = (0..system.orders().len()).collect();
    let pairing = |(unknown, &order): (usize, &usize)| {
        let place = free.iter().position(|&equation| highest_input(system, equation, unknown).is_some())?;
        let own: Vec<_> = conditions.iter().filter(|condition| condition.unknown == unknown).collect();
        (own.len() == order).then(|| Pairing { unknown, equation: free.remove(place), conditions: own })
    };
    system.orders().iter().enumerate().map(pairing).collect()
}
