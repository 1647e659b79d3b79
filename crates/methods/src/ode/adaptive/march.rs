//! Initial value problems: a first solution, one piece at a time.

use polyspec_scalar::Real;

use super::Setback;
use super::discrete::Discrete;
use super::settle::Settled;
use super::solver::Solver;
use crate::SolveError;
use crate::form::Slot;
use crate::piecewise::{Field, HOPELESS_DEPTH, Lean, Mesh, Point, Space, room_between};

/// From this many steps on, 32 points a piece are cheaper than 16.
const MANY_STEPS: usize = 1500;
/// After this many failures in a row the solution is taken for singular there, and relative accuracy is dropped.
const PATIENCE: usize = 8;

/// The pieces so far, in the order of the march.
struct Trail<T> {
    nodes: Vec<(T, bool)>,
    leans: Vec<Lean>,
    blocks: Vec<T>,
    /// The states at the first node and at the last.
    states: Option<[Vec<T>; 2]>,
    /// The highest derivative of each unknown at the last node.
    tops: Vec<T>,
    largest: Vec<T>,
}

impl<T: Real> Solver<'_, T> {
    /// The end where all conditions are, 0 or 1, if the problem can be marched from it.
    fn initial_end(&self) -> Option<usize> {
        let form = self.form;
        let point_of = |slot: &Slot| if let Slot::Derivative { point, .. } = slot { *point } else { None };
        let mut points = form.conditions.slots.iter().filter_map(point_of);
        let first = points
            .next()
            .filter(|&first| points.all(|point| point == first) && form.terms().next().is_none())?;
        [0, form.points.len() - 1].iter().position(|&end| end == first)
    }

    pub(super) fn is_marched(&self) -> bool {
        self.initial_end().is_some()
    }

    /// Marches across the mesh of `space`, stopping at each of its nodes, and settles the whole.
    pub(super) fn marched(&mut self, space: &Space<T>) -> Result<Settled<T>, Setback> {
        let field = self.march(space);
        self.collocation.given = None;
        self.floors.fill(T::zero());
        match self.settle(field?, None) {
            // Each piece was solved, so the whole fails only by magnifying their errors.
            Err(Setback::Failed(SolveError::NoConvergence { .. })) => {
                Err(Setback::Rounding { estimate: f64::INFINITY, excess_digits: self.plan.inner_digits })
            }
            outcome => outcome,
        }
    }

    fn march(&mut self, space: &Space<T>) -> Result<Field<T>, Setback> {
        let (layout, backward) = (&space.layout, self.initial_end() == Some(1));
        let mut stops: Vec<(T, bool)> =
            space.mesh.nodes.iter().copied().zip(space.mesh.anchored.iter().copied()).collect();
        if backward {
            stops.reverse();
        }
        let mut trail = Trail {
            nodes: vec![stops[0]],
            leans: vec![],
            blocks: vec![],
            states: None,
            tops: vec![T::zero(); layout.unknowns()],
            largest: vec![T::zero(); layout.quantities()],
        };
        let (mut width, mut failures, mut last_failure) = (space.mesh.length(), 0, None);
        for &stop in &stops[1..] {
            while let Some(&here) = trail.nodes.last().filter(|here| here.0 != stop.0) {
                let rest = stop.0 - here.0;
                width =
                    if width >= rest.abs() { rest.abs() } else { width.min(rest.abs() * T::from_f64(0.75)) };
                let next = if width == rest.abs() { stop } else { (here.0 + width * rest.sign(), false) };
                if room_between(here.0.min(next.0), here.0.max(next.0)) < 1 || failures > 1200 {
                    return Err(self.collapse(&trail, space, last_failure));
                }
                let piece = if backward { vec![next, here] } else { vec![here, next] };
                let mut mesh = Mesh::new(piece, &vec![here.0; self.form.points.len()]);
                mesh.leans[0] = mesh.allowed(0, if backward { Lean::Left } else { Lean::Right });
                let (discrete, excess) = match self.step(space.on(mesh), &trail, failures) {
                    Ok(step) => step,
                    Err(
                        error @ (SolveError::Limit { .. } | SolveError::Problem(_) | SolveError::IllPosed(_)),
                    ) => {
                        return Err(error.into());
                    }
                    Err(error) => {
                        (width, failures, last_failure) =
                            (width * T::from_f64(0.3), failures + 1, Some(error));
                        continue;
                    }
                };
                let ideal = 0.9 * excess.powf(-1.0 / layout.points as f64);
                if excess > 1.0 {
                    width *= T::from_f64(if failures > 2 { 0.25 } else { ideal.max(0.1) });
                    (failures, last_failure) = (failures + 1, None);
                    continue;
                }
                trail.extend(&discrete, next, backward);
                if width < space.mesh.length().ldexp(-HOPELESS_DEPTH)
                    && width < rest.abs()
                    && rest.abs() < width.ldexp(8)
                    && trail.has_grown(space)
                {
                    return Err(SolveError::BlowUp { near: stop.0.to_f64() }.into());
                }
                width *= T::from_f64(ideal.clamp(0.9, if failures > 0 { 1.0 } else { 4.0 }));
                failures = 0;
                if trail.leans.len() > MANY_STEPS && layout.points < 32 {
                    return Err(Setback::ManyPieces);
                }
                self.budget.check_memory(space, 2 * trail.leans.len(), self.plan.narrow)?;
            }
        }
        Ok(trail.into_field(space, backward))
    }

    /// Solves on one piece, and tells by what factor its tails exceed the target.
    fn step(
        &mut self,
        space: Space<T>,
        trail: &Trail<T>,
        failures: usize,
    ) -> Result<(Discrete<T>, f64), SolveError> {
        let layout = space.layout.clone();
        self.collocation.given = trail.states.as_ref().map(|[_, last]| last.clone());
        let start = match &trail.states {
            Some([_, last]) => {
                let mut x = space.zeros();
                x[..layout.states].copy_from_slice(last);
                x[layout.stride..].copy_from_slice(last);
                if space.mesh.points[0] == 0 {
                    trail
                        .tops
                        .iter()
                        .enumerate()
                        .for_each(|(unknown, &top)| x[layout.coefficients_of(unknown).start] = top);
                }
                Field { space, x }
            }
            None if self.is_linear => Field { x: space.zeros(), space },
            // The plain start may be a point where the equation is singular, as u = 0 is for u u' = 1.
            None => self.start_on_piece(
                space,
                if failures.is_multiple_of(2) { 0.0 } else { 0.5_f64.powi(failures as i32 / 2) },
            )?,
        };
        // Errors are measured against the local size: what is small now may grow.
        let (lower, upper) = self.form.interval::<T>();
        let is_at_jump = self.may_hide_jumps && start.space.mesh.length() < (upper - lower).ldexp(-20);
        let loose = failures > PATIENCE || is_at_jump;
        self.floors = trail
            .largest
            .iter()
            .map(|&size| if loose { T::one() } else { (size * T::from_f64(1e-3)).min(T::one()) })
            .collect();
        let mut discrete = Discrete::new(start);
        let goal = (self.target * T::from_f64(0.1)).max(T::epsilon());
        self.iterate(&mut discrete, goal, |newton| newton.max_damped_steps(3).max_steps(40))?;
        self.rescale(&mut discrete);
        discrete.scales.iter_mut().filter(|scale| scale.is_zero()).for_each(|scale| *scale = T::one());
        let target = self.target * T::from_f64(0.5);
        let mut excess = self.tails(&discrete, target, None).worst_excess();
        if excess > 1.0 && failures > 0 {
            let rounding = self.rounding(&discrete, &discrete.x)?;
            excess = self
                .tails(&discrete, target, Some(&discrete.response(self, &discrete.x, &rounding, 2)?))
                .worst_excess();
        }
        if self.may_hide_jumps && trail.states.is_some() {
            excess = excess.max(self.hidden_jump(&discrete, trail));
        }
        Ok((discrete, excess))
    }

    /// By what factor a jump inside a step, or between it and the last, could exceed the target.
    fn hidden_jump(&self, Discrete { space, x, scales, .. }: &Discrete<T>, trail: &Trail<T>) -> f64 {
        let (layout, from) = (&space.layout, space.mesh.points[0]);
        let (lower, upper) = self.form.interval::<T>();
        let excess = |unknown: usize| {
            let (series, order) = (&x[layout.coefficients_of(unknown)], layout.orders[unknown]);
            let at_start = space.top_at(x, 0, unknown, from);
            let last = series[layout.points - 1].abs().max(series[layout.points - 2].abs());
            let jump =
                if space.mesh.anchored[from] { T::zero() } else { (at_start - trail.tops[unknown]).abs() };
            let is_real = jump.max(last) > at_start.abs().max(trail.tops[unknown].abs()) * T::from_f64(1e-7);
            let reach = space.mesh.half_width(0) * (upper - lower).powi(order as i32 - 1)
                / T::from_usize(layout.points);
            let error = (jump / T::from_usize(layout.points)).max(last) * reach;
            if is_real && order > 0 { (error / (scales[unknown] * self.target)).to_f64() } else { 0.0 }
        };
        (0..layout.unknowns()).map(excess).fold(0.0, f64::max)
    }

    fn start_on_piece(&mut self, space: Space<T>, level: f64) -> Result<Field<T>, SolveError> {
        let start = self.start(space.clone(), (level, 0.0))?;
        // A guess that one piece does not resolve calls for a shorter piece.
        if start.space.pieces() > 1 {
            return Err(SolveError::NoConvergence { steps: 0 });
        }
        let (at, mut residual) = (Point::steady(&start.x), space.zeros());
        let is_solution =
            self.collocation.residual(&space, at, &mut residual).is_ok() && residual.iter().all(T::is_zero);
        if is_solution && self.collocation.linearize(&mut space.clone(), at, false, &mut residual).is_err() {
            return Err(SolveError::IllPosed("the solution may not be unique: it starts at rest where the equation has an infinite slope in the unknown, as u' = sqrt(u) does at 0, and may leave at any time".into()));
        }
        Ok(Field { space, x: start.x })
    }

    /// Why the width has collapsed at the end of the trail.
    fn collapse(&self, trail: &Trail<T>, space: &Space<T>, last_failure: Option<SolveError>) -> Setback {
        let near = trail.nodes[trail.nodes.len() - 1].0.to_f64();
        let Some([_, states]) = &trail.states else {
            return last_failure.map_or(Setback::NoRoom(SolveError::Unresolved { near }), Setback::from);
        };
        if states.iter().chain(&trail.tops).any(|value| value.abs() > T::max_value().sqrt()) {
            return Setback::Range(SolveError::BlowUp { near });
        }

        let error = match last_failure {
            _ if trail.has_grown(space) => SolveError::BlowUp { near },
            Some(SolveError::NotFinite { .. }) => SolveError::NotFinite { near },
            _ => SolveError::Unresolved { near },
        };
        // One wider type shows whether it is only a sharp turn. More can help only at a singularity of the equation.
        let at_anchor =
            space.mesh.nodes.iter().any(|node| (node.to_f64() - near).abs() <= 1e-15 * near.abs());
        let may_help =
            T::BITS == f64::MANTISSA_DIGITS || (at_anchor && matches!(error, SolveError::Unresolved { .. }));
        if may_help { Setback::NoRoom(error) } else { Setback::Failed(error) }
    }
}

impl<T: Real> Trail<T> {
    /// Whether the last steps look like a blow-up, and not like a singularity of a slope, which moves nothing.
    fn has_grown(&self, space: &Space<T>) -> bool {
        let (layout, steps) = (&space.layout, self.leans.len());
        (0..layout.unknowns()).filter(|&j| layout.orders[j] > 0).any(|j| {
            let [earlier, last] = [20, 1].map(|back| {
                self.blocks[steps.saturating_sub(back) * layout.stride + layout.offsets[j]].abs()
            });
            last > earlier * T::from_f64(1.05) && last.ldexp(4) > self.largest[j]
        })
    }

    fn extend(&mut self, Discrete { space, x, .. }: &Discrete<T>, next: (T, bool), backward: bool) {
        let layout = &space.layout;
        let [from, to] = if backward { [layout.stride, 0] } else { [0, layout.stride] }
            .map(|at| x[at..][..layout.states].to_vec());
        self.states = Some([self.states.take().map_or(from, |[first, _]| first), to]);
        for (unknown, top) in self.tops.iter_mut().enumerate() {
            *top = space.top_at(x, 0, unknown, usize::from(!backward));
        }
        self.largest.iter_mut().zip(space.sizes(x)).for_each(|(largest, size)| *largest = largest.max(size));
        self.nodes.push(next);
        self.leans.push(space.mesh.leans[0]);
        self.blocks.extend_from_slice(&x[..layout.stride]);
    }

    fn into_field(mut self, space: &Space<T>, backward: bool) -> Field<T> {
        let [first, last] = self.states.unwrap_or_default();
        if backward {
            self.nodes.reverse();
            self.leans.reverse();
            self.blocks = self.blocks.rchunks(space.layout.stride).flatten().copied().collect();
        }
        self.blocks.extend(if backward { first } else { last });
        Field {
            space: space.on(Mesh { leans: self.leans, ..Mesh::new(self.nodes, &space.mesh.named_points()) }),
            x: self.blocks,
        }
    }
}
