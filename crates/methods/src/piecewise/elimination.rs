//! Factoring a scaled operator, in time and memory linear in the pieces.
//!
//! Each piece's coefficients are eliminated with row pivoting over its collocation and continuity rows. What is
//! left is a band in the states. A condition that ties several nodes together gets one more state, a running sum
//! of its terms, so it keeps the band too.

use std::sync::Arc;

use polyspec_linalg::{BandLu, BandMatrix, LinalgError, Solve};
use polyspec_scalar::{Number, One, Real, Scalar};

use super::jordan::{Aligned, eliminate};
use super::kernel::{LANES, converted, largest, subtract_multiple, vectorized};
use super::reference::Reference;
use super::space::{Layout, power};
use super::{Lean, Operator};
use crate::form::Slot;
use crate::newton::sign_pattern;
use crate::sort::sort_by;

/// A piece in units of the length on which its solutions vary.
#[derive(Clone, Copy)]
pub(super) struct Shape<T> {
    pub(super) lean: Lean,
    pub(super) half_width: T,
    /// Its unit of length over that of the next node.
    pub(super) unit_ratio: T,
}

/// A scaled operator, in any precision.
pub(super) struct Scaled<S: Scalar> {
    pub(super) layout: Arc<Layout>,
    pub(super) shapes: Vec<Shape<S::Real>>,
    pub(super) operator: Operator<S>,
    /// For each condition, its `(entry, coefficient)` pairs.
    pub(super) conditions: Vec<Vec<(usize, S)>>,
}

impl<S: Scalar> Scaled<S> {
    pub(super) fn converted<N: Scalar>(self) -> Scaled<N> {
        let shape = |s: &Shape<S::Real>| Shape {
            lean: s.lean,
            half_width: s.half_width.convert(),
            unit_ratio: s.unit_ratio.convert(),
        };
        let row =
            |row: &Vec<(usize, S)>| row.iter().map(|&(entry, value)| (entry, converted(value))).collect();
        let all = |values: Vec<S>| values.into_iter().map(converted).collect();
        let blocks = self
            .operator
            .blocks
            .into_iter()
            .map(|(equation, slot, values)| (equation, slot, all(values)))
            .collect();
        let values = all(self.operator.values);
        Scaled {
            layout: self.layout,
            shapes: self.shapes.iter().map(shape).collect(),
            operator: Operator { entries: self.operator.entries, values, blocks, conditions: vec![] },
            conditions: self.conditions.iter().map(row).collect(),
        }
    }

    /// Adds what integral terms do within a piece to the columns that [`fill`](Self::fill) writes.
    #[inline(never)]
    fn fill_blocks(&self, reference: &Reference<S::Real>, piece: usize, height: usize, columns: &mut [S]) {
        let (layout, Shape { lean, half_width, .. }) = (&*self.layout, self.shapes[piece]);
        let (p, nodes, coefficients) = (layout.points, reference.nodes(lean), layout.stride - layout.states);
        for (equation, slot, blocks) in &self.operator.blocks {
            let mut add = |column: usize, samples: &[S::Real], scale: S::Real| {
                for (entries, &sample) in blocks[piece * p * p..].chunks(p).zip(samples) {
                    subtract_multiple(
                        &mut columns[column * height + equation * p..][..p],
                        S::from_real(-sample * scale),
                        entries,
                    );
                }
            };
            let mut powers = vec![S::Real::one(); p];
            match *slot {
                Slot::Derivative { unknown, order, .. } => {
                    let integrations = layout.orders[unknown] - order;
                    (0..p).for_each(|l| {
                        add(
                            unknown * p + l,
                            &nodes.integrals[integrations][l * p..][..p],
                            power(half_width, integrations),
                        )
                    });
                    for (degree, state) in layout.states_of(unknown).skip(order).enumerate() {
                        add(coefficients + state, &powers, S::Real::one());
                        let step = half_width / S::Real::from_usize(degree + 1);
                        powers
                            .iter_mut()
                            .zip(nodes.rule.nodes())
                            .for_each(|(power, &at)| *power *= step * (at + S::Real::one()));
                    }
                }
                Slot::Parameter(index) => {
                    add(coefficients + layout.parameter(index), &powers, S::Real::one())
                }
                Slot::Term(_) => {}
            }
        }
    }

    /// Writes the rows of a piece, collocation then continuity, into `columns` of the given `height`: those of the
    /// coefficients, then from `coefficients` on the left states, and `width` further on the right ones.
    #[inline(always)]
    pub(super) fn fill(
        &self,
        reference: &Reference<S::Real>,
        piece: usize,
        (height, width): (usize, usize),
        columns: &mut [S],
    ) {
        let (layout, Shape { lean, half_width, unit_ratio }) = (&*self.layout, self.shapes[piece]);
        let (p, nodes, coefficients) = (layout.points, reference.nodes(lean), layout.stride - layout.states);
        let state_column = |state: usize| (coefficients + state) * height;
        for ((equation, slot), values) in self.operator.on_piece(piece, p) {
            let first = equation * p;
            match slot {
                Slot::Derivative { unknown, order, .. } => {
                    let integrations = layout.orders[unknown] - order;
                    let scale = power(half_width, integrations);
                    for (chunk, values) in values.as_chunks::<LANES>().0.iter().enumerate() {
                        let mut scaled = *values;
                        for value in &mut scaled {
                            *value = value.scale(scale);
                        }
                        for l in 0..p {
                            let basis = &nodes.integrals[integrations][l * p + chunk * LANES..][..LANES];
                            let target =
                                &mut columns[(unknown * p + l) * height + first + chunk * LANES..][..LANES];
                            let mut sums = scaled;
                            for i in 0..LANES {
                                sums[i] = target[i] + scaled[i].scale(basis[i]);
                            }
                            target.copy_from_slice(&sums);
                            std::hint::black_box(());
                        }
                    }
                    let mut factor = S::Real::one();
                    for (degree, state) in layout.states_of(unknown).skip(order).enumerate() {
                        let targets = columns[state_column(state) + first..]
                            .iter_mut()
                            .zip(values)
                            .zip(nodes.rule.nodes());
                        targets.for_each(|((target, value), &at)| {
                            *target += value.scale(factor * power(at + S::Real::one(), degree))
                        });
                        factor = factor * half_width / S::Real::from_usize(degree + 1);
                    }
                }
                Slot::Parameter(index) => {
                    let targets = columns[state_column(layout.parameter(index)) + first..].iter_mut();
                    targets.zip(values).for_each(|(target, &value)| *target += value);
                }
                Slot::Term(_) => {}
            }
        }
        if !self.operator.blocks.is_empty() {
            self.fill_blocks(reference, piece, height, columns);
        }
        for state in 0..width {
            columns[state_column(state) + coefficients + state] = S::one();
            columns[state_column(width + state) + coefficients + state] = -S::one();
        }
        for unknown in 0..layout.unknowns() {
            let states = layout.states_of(unknown);
            for (order, state) in states.clone().enumerate() {
                let (row, mut term) = (coefficients + state, S::Real::one());
                for higher in state + 1..states.end {
                    term = term * (half_width + half_width) / S::Real::from_usize(higher - state);
                    columns[state_column(higher) + row] = S::from_real(term);
                }
                for (l, &end) in reference.at_end[states.end - state].iter().enumerate() {
                    columns[(unknown * p + l) * height + row] =
                        S::from_real(end * power(half_width, states.end - state));
                }
                columns[state_column(width + state) + row] = S::from_real(-power(unit_ratio, order));
            }
        }
    }
}

pub(super) struct Elimination<S: Scalar> {
    layout: Arc<Layout>,
    pieces: usize,
    /// The states of a node, running sums included.
    width: usize,
    /// The padded number of rows of a piece.
    height: usize,
    /// For each piece, the multipliers of each coefficient's pivot, then the reduced columns of the states.
    columns: Aligned<S>,
    /// For each piece, the pivot row of each coefficient, then the rows that are left.
    rows: Vec<u32>,
    /// For each of those rows, the inverse of its pivot or of its largest entry.
    scales: Vec<S>,
    /// The row of the band for the first row that a piece leaves, and for each condition.
    piece_rows: Vec<usize>,
    condition_rows: Vec<usize>,
    band: BandLu<S>,
    /// Whether a pivot was exactly zero, and was replaced by one the size of a rounding error.
    pub(super) is_singular: bool,
}

impl<S: Scalar> Elimination<S> {
    pub(super) fn new(scaled: &Scaled<S>) -> Result<Self, LinalgError> {
        let (layout, pieces) = (scaled.layout.clone(), scaled.shapes.len());
        let reference = Reference::shared(layout.points, layout.orders.iter().copied().max().unwrap_or(0));
        let (stride, count) = (layout.stride, layout.stride - layout.states);

        // Each row of the band that is no piece's: its node, its condition, and its terms in that node's states.
        let mut node_rows = vec![];
        // Each term of a running sum: its piece, the sum's state, its column in the piece and its value.
        let mut summed = vec![];
        let mut width = layout.states;
        for (condition, terms) in scaled.conditions.iter().enumerate() {
            let node = terms.first().map_or(0, |term| term.0 / stride);
            let is_local =
                terms.iter().all(|term| term.0 / stride == node && term.0 % stride < layout.states);
            let node = if is_local { node } else { pieces };
            let (here, earlier): (Vec<_>, Vec<_>) = terms.iter().partition(|term| term.0 / stride == node);
            let mut here: Vec<(usize, S)> =
                here.into_iter().map(|(entry, value)| (entry % stride, value)).collect();
            if !is_local {
                let column = |entry: usize| (entry % stride + count) % stride;
                summed.extend(
                    earlier
                        .into_iter()
                        .map(|(entry, value): (usize, S)| (entry / stride, width, column(entry), value)),
                );
                node_rows.push((0, None, vec![(width, S::one())]));
                here.push((width, S::one()));
                width += 1;
            }
            node_rows.push((node, Some(condition), here));
        }
        sort_by(&mut node_rows, |row| row.0);
        sort_by(&mut summed, |term| term.0);

        let (rows_each, height) = (count + width, (count + width).next_multiple_of(LANES));
        let size = height * (count + 2 * width);
        let (mut columns, mut keys) = (Aligned::zeros(pieces * size), vec![0; height]);
        let (mut rows, mut scales) = (vec![0; pieces * rows_each], vec![S::zero(); pieces * rows_each]);
        let rows_up_to = |node: usize| node_rows.partition_point(|row| row.0 <= node);
        let piece_rows: Vec<usize> = (0..pieces).map(|piece| piece * width + rows_up_to(piece)).collect();
        let (order, reach) = ((pieces + 1) * width, (2 * width).saturating_sub(1));
        let mut band = BandMatrix::zeros(
            order,
            order,
            (width + rows_up_to(pieces - 1)).saturating_sub(1),
            reach - rows_up_to(0).min(width).min(reach),
        );
        let mut summed = summed.into_iter().peekable();
        let mut is_singular = false;
        vectorized::<S::Real, _>(
            #[inline(always)]
            || {
                for (piece, columns) in columns.chunks_exact_mut(size).enumerate() {
                    let (rows, scales) =
                        (&mut rows[piece * rows_each..][..rows_each], &mut scales[piece * rows_each..]);
                    scaled.fill(&reference, piece, (height, width), columns);
                    while let Some((_, state, column, value)) = summed.next_if(|term| term.0 == piece) {
                        columns[column * height + count + state] += value;
                    }
                    is_singular |= eliminate(columns, count, rows, scales, &mut keys);
                    for left in 0..width {
                        let (row, first) = (piece_rows[piece] + left, piece * width);
                        let start = first - band.row_span(row).start;
                        let target = &mut band.row_mut(row)[start..][..2 * width];
                        let entries =
                            columns[count * height + rows[count + left] as usize..].iter().step_by(height);
                        target.iter_mut().zip(entries).for_each(|(target, &entry)| *target = entry);
                        let scale = largest(target).max(S::Real::min_positive()).recip();
                        target.iter_mut().for_each(|entry| *entry = entry.scale(scale));
                        scales[count + left] = S::from_real(scale);
                    }
                }
            },
        );
        let mut condition_rows = vec![0; layout.states];
        for (before, (node, condition, terms)) in node_rows.into_iter().enumerate() {
            let row = node * width + before;
            terms.into_iter().for_each(|(state, value)| band[(row, node * width + state)] += value);
            condition.into_iter().for_each(|condition| condition_rows[condition] = row);
        }
        let band = match band.lu() {
            Err(LinalgError::Singular { .. }) => {
                is_singular = true;
                perturbed(band).into_lu()?
            }
            factored => factored?,
        };
        Ok(Self {
            layout,
            pieces,
            width,
            height,
            columns,
            rows,
            scales,
            piece_rows,
            condition_rows,
            band,
            is_singular,
        })
    }

    /// Replaces a scaled residual by the scaled solution.
    pub(super) fn solve(&self, vector: &mut [S]) -> Result<(), LinalgError> {
        let Self { pieces, width, height, .. } = *self;
        let (stride, states) = (self.layout.stride, self.layout.states);
        let (count, size) = (stride - states, self.columns.len() / pieces);
        let factors_of = |piece: usize| {
            let rows = piece * (count + width)..(piece + 1) * (count + width);
            (&self.columns[piece * size..][..size], &self.rows[rows.clone()], &self.scales[rows])
        };
        let mut loads = Aligned::zeros(pieces * height + (pieces + 1) * width);
        let (loads, nodes) = loads.split_at_mut(pieces * height);
        self.condition_rows
            .iter()
            .zip(&vector[pieces * stride..])
            .for_each(|(&row, &value)| nodes[row] = value);
        vectorized::<S::Real, _>(
            #[inline(always)]
            || {
                for (load, block) in loads.chunks_exact_mut(height).zip(vector.chunks(stride)) {
                    load[..count].copy_from_slice(&block[states..]);
                    load[count..stride].copy_from_slice(&block[..states]);
                }
                // Each step waits for the last, so two pieces are taken in turn.
                for (pair, loads) in loads.chunks_mut(2 * height).enumerate() {
                    let (first, second) = loads.split_at_mut(height);
                    let [(own, own_rows, _), (next, next_rows, _)] =
                        [2 * pair, (2 * pair + 1).min(pieces - 1)].map(factors_of);
                    let steps = own
                        .chunks_exact(height)
                        .zip(&own_rows[..count])
                        .zip(next.chunks_exact(height).zip(next_rows));
                    for ((own, &own_row), (next, &next_row)) in steps {
                        subtract_multiple(first, first[own_row as usize], own);
                        if let Some(&factor) = second.get(next_row as usize) {
                            subtract_multiple(second, factor, next);
                        }
                    }
                }
                for (piece, load) in loads.chunks_exact(height).enumerate() {
                    let (_, rows, scales) = factors_of(piece);
                    for left in 0..width {
                        nodes[self.piece_rows[piece] + left] =
                            load[rows[count + left] as usize] * scales[count + left];
                    }
                }
                self.band.solve_in_place(nodes)?;
                for (piece, (load, block)) in
                    loads.chunks_exact_mut(height).zip(vector.chunks_mut(stride)).enumerate()
                {
                    let (columns, rows, scales) = factors_of(piece);
                    for (column, &state) in
                        columns[count * height..].chunks_exact(height).zip(&nodes[piece * width..])
                    {
                        subtract_multiple(load, state, column);
                    }
                    block[..states].copy_from_slice(&nodes[piece * width..][..states]);
                    let pivots = block[states..].iter_mut().zip(rows).zip(scales);
                    pivots
                        .for_each(|((coefficient, &row), &scale)| *coefficient = load[row as usize] * scale);
                }
                vector[pieces * stride..].copy_from_slice(&nodes[pieces * width..][..states]);
                Ok(())
            },
        )
    }
}

/// A matrix within rounding of an exactly singular one. Its solutions still show whether a load is consistent.
fn perturbed<S: Scalar>(mut band: BandMatrix<S>) -> BandMatrix<S> {
    for row in 0..band.nrows() {
        for (k, entry) in band.row_mut(row).iter_mut().enumerate() {
            let size = S::Real::epsilon() * S::Real::from_usize(2 + (5 * row + 3 * k) % 7);
            *entry += S::from_real(size * sign_pattern(2, 1009 * row + k));
        }
    }
    band
}
