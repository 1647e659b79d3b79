//! Known functions of space and time whose features a step could jump over, or a piece could hide.

use polyspec_scalar::Real;

use super::stages::Window;
use crate::form::{Evaluator, Form, Need, SPACE_INPUT, TIME_INPUT, Tape, features};
use crate::model::graph::{SPACE, TIME, depends};
use crate::piecewise::scan::Sharp;
use crate::piecewise::{Lean, Space};

/// The tape of the functions to watch.
pub(super) fn tape_of(form: &Form) -> Tape {
    let roots = [&form.equations.roots[..], &form.conditions.roots].concat();
    Tape::new(
        &form.graph,
        &features::saturating(&form.graph, &roots, depends::SPACE | depends::TIME),
        &[SPACE, TIME],
        &[],
    )
}

pub(super) struct Watch<'t, T> {
    sharp: Sharp<'t, T>,
    evaluator: Evaluator<'t, T>,
}

/// What a step must do before it can see all features.
pub(super) enum Blind {
    /// Halve these pieces.
    InSpace(Vec<i32>),
    /// Be shorter.
    InTime,
}

impl<'t, T: Real> Watch<'t, T> {
    pub(super) fn new(tape: &'t Tape, domain: [[T; 2]; 2], tolerance: T) -> Self {
        Self { sharp: Sharp::new(tape, &domain, tolerance), evaluator: Evaluator::new(tape, 0) }
    }

    /// Whether samples at `times` show all that the functions do on a piece in the range of those times.
    fn sees(&mut self, space: &Space<T>, piece: usize, times: &[T], range: [T; 2]) -> bool {
        let (p, nodes) = (space.layout.points, space.reference.nodes(Lean::Neither).rule.nodes());
        self.evaluator.resize(p * times.len());
        for (k, &time) in times.iter().enumerate() {
            space.mesh.place(piece, nodes, &mut self.evaluator.input_mut(SPACE_INPUT)[k * p..][..p]);
            self.evaluator.input_mut(TIME_INPUT)[k * p..][..p].fill(time);
        }
        self.evaluator.run(Need::Values);
        self.sharp.are_seen(&[[space.mesh.nodes[piece], space.mesh.nodes[piece + 1]], range], &self.evaluator)
    }

    pub(super) fn blind_spot(
        &mut self,
        space: &Space<T>,
        Window { start, length, .. }: Window<T>,
    ) -> Option<Blind> {
        if self.sharp.is_empty() {
            return None;
        }
        let times = [0.02, 0.3, 0.7, 1.0].map(|place| start + length * T::from_f64(place));
        let blind: Vec<usize> = (0..space.pieces())
            .filter(|&piece| !self.sees(space, piece, &times, [start, start + length]))
            .collect();
        let mut cuts = vec![0; space.pieces()];
        for &piece in blind.iter().filter(|&&piece| space.mesh.room(piece) > 4) {
            cuts[piece] = times.iter().any(|&time| !self.sees(space, piece, &[time], [time, time])).into();
        }
        if cuts.contains(&1) {
            Some(Blind::InSpace(cuts))
        } else {
            (!blind.is_empty()).then_some(Blind::InTime)
        }
    }
}
