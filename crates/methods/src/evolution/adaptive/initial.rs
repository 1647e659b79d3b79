//! The initial data on a mesh that resolves them.

use polyspec_scalar::Real;

use super::Halt;
use crate::SolveError;
use crate::evolution::problem::TimeForm;
use crate::form::{Slot, features};
use crate::model::graph::{Id, SPACE, TIME, depends};
use crate::piecewise::{Field, Operator, Space, scan};

/// The most pieces that initial data may need.
const MAX_PIECES: usize = 20_000;

impl TimeForm {
    fn no_room(&self) -> Halt {
        Halt::NoRoom(SolveError::Unresolved { near: self.form.points[0].1.to_f64() })
    }

    /// The initial data; an unknown without them is zero.
    pub(super) fn initial_field<T: Real>(&self, points: usize, tolerance: T) -> Result<Field<T>, Halt> {
        let form = &self.form;
        let roots: Vec<Id> = self.initial.iter().flatten().chain(&form.equations.roots).copied().collect();
        let anchors =
            scan::anchors(&form.graph, &form.named_points(), &roots)?.ok_or_else(|| self.no_room())?;
        let mesh = scan::resolving(form, &roots, anchors, tolerance)?;
        let space = Space::new(&form.orders, form.parameters, points, mesh);
        let (field, is_resolved) =
            space.fitted(&|unknown, x| self.initial_at(unknown, x), tolerance, MAX_PIECES)?;
        if is_resolved { Ok(field) } else { Err(self.no_room()) }
    }

    /// The elapsed times at which a coefficient or a boundary value jumps or kinks, and last the end.
    pub(super) fn stops<T: Real>(&self) -> Result<Vec<T>, Halt> {
        let mut graph = self.form.graph.clone();
        let roots = [&self.form.equations.roots[..], &self.form.conditions.roots].concat();
        let in_time = features::edges(&graph, &roots, depends::TIME);
        // The scan knows one variable, and finds the zeros of whatever stands under a sign.
        let as_jumps: Vec<Id> = in_time
            .into_iter()
            .map(|id| {
                let in_space = graph.substitute(id, TIME, SPACE);
                graph.apply(crate::model::function::Function::Sign, in_space)
            })
            .collect();
        let span: [T; 2] = self.span.map(Real::convert);
        let mesh = scan::anchors(&graph, &span, &as_jumps)?.ok_or_else(|| self.no_room())?;
        let inner = mesh.nodes[1..mesh.pieces()].iter().map(|&time| time - span[0]);
        Ok(inner.chain([(self.span[1] - self.span[0]).convert()]).collect())
    }

    /// By how much, relative to the `scales`, the initial data jump or miss a boundary condition on values alone.
    pub(super) fn mismatch<T: Real>(
        &self,
        space: &Space<T>,
        (operator, residual): (&Operator<T>, &[T]),
        scales: &[T],
    ) -> T {
        let (layout, mut worst) = (&space.layout, T::zero());
        let has_data = |unknown: usize| self.initial[unknown].is_some() && layout.orders[unknown] > 0;
        for unknown in (0..layout.unknowns()).filter(|&unknown| has_data(unknown)) {
            let jumps = (1..space.pieces()).filter(|&node| space.mesh.anchored[node]);
            worst = jumps.fold(worst, |worst, node| {
                worst.max(
                    residual[(node - 1) * layout.stride + layout.offsets[unknown]].abs() / scales[unknown],
                )
            });
        }
        for of_row in operator.conditions.chunk_by(|a, b| a.0 == b.0) {
            // A slope that is off leaves a corner, which the mesh can be graded to; a value that is off does not.
            let weight = |&(_, slot, slope): &(usize, Slot, T)| match slot {
                Slot::Derivative { unknown, order: 0, rate: false, .. } if has_data(unknown) => {
                    Some(slope.abs() * scales[unknown])
                }
                _ => None,
            };
            if let Some(size) = of_row.iter().map(weight).sum::<Option<T>>() {
                worst = worst.max(residual[space.pieces() * layout.stride + of_row[0].0].abs() / size);
            }
        }
        worst
    }
}
