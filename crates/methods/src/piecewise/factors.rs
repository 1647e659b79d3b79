//! The factors of a linearized problem, with the scaling that makes pivoting sound.

use polyspec_linalg::LinalgError;
use polyspec_scalar::{Complex, Real, Scalar};

use super::elimination::{Elimination, Scaled, Shape};
use super::kernel::{all_finite, converted, largest};
use super::space::power;
use super::{Operator, Space};
use crate::SolveError;
use crate::form::Slot;

/// Factors in `f64` serve a wide type as long as the problem is not too ill-conditioned for them: each step of an
/// iteration then gains about 13 digits for O(p²) wide operations a piece, where factoring would cost O(p³).
enum Precision<S: Scalar> {
    Full(Elimination<S>),
    NarrowReal(Elimination<f64>),
    NarrowComplex(Elimination<Complex<f64>>),
}

pub(crate) struct Factors<S: Scalar> {
    precision: Precision<S>,
    /// What each entry of a residual is multiplied by, and each entry of the scaled solution.
    row_scales: Vec<S::Real>,
    column_scales: Vec<S::Real>,
    /// An estimate of how many powers of e the fastest mode grows or decays by over the interval.
    pub(crate) growth: f64,
}

/// The binary exponent of the length on which solutions vary on a piece, whether they grow or only oscillate on
/// it, and whether no term damps them within a small part of the interval.
///
/// Scaling derivatives by this length and not by the width keeps a tiny piece from deriving slopes from
/// differences of values.
fn natural_length<T: Real, S: Scalar<Real = T>>(
    space: &Space<T>,
    operator: &Operator<S>,
    sizes: &[T],
    piece: usize,
) -> (i32, bool, bool) {
    let (layout, width) = (&space.layout, space.mesh.half_width(piece).exponent());
    let mut shortest = (space.mesh.length().exponent() - 1, false);
    let (mut is_undamped, short) = (true, shortest.0 - 4);
    let mut entries = operator.on_piece(piece, layout.points);
    for of_equation in operator.entries.chunk_by(|a, b| a.0 == b.0) {
        let terms = entries.clone().take(of_equation.len()).filter_map(|((_, slot), values)| {
            let Slot::Derivative { unknown, order, .. } = slot else { return None };
            let middle = values[values.len() / 2];
            let size = middle.abs_sum().max(values[values.len() / 4].abs_sum()) * sizes[unknown];
            (!size.is_zero()).then(|| {
                (size.exponent(), order as i32, order == layout.orders[unknown], middle.re() > T::zero())
            })
        });
        if let Some(leading) = terms.clone().filter(|term| term.2).max_by_key(|term| term.0 - term.1 * width)
        {
            for (size, order, _, positive) in terms.filter(|term| term.1 < leading.1) {
                let oscillates = leading.1 - order == 2 && positive == leading.3;
                let length = (leading.0 - size) / (leading.1 - order);
                shortest = shortest.min((length, !oscillates));
                is_undamped &= oscillates || length >= short;
            }
        }
        entries.nth(of_equation.len() - 1);
    }
    (shortest.0, shortest.1, is_undamped)
}

impl<T: Real> Operator<T> {
    /// Whether undamped waves are far too short for a piece. Tails need not show that: an uneven mesh reflects such
    /// waves, so they never reach most of it.
    pub(crate) fn misses_waves(&self, space: &Space<T>, sizes: &[T], piece: usize) -> bool {
        let (length, grows, is_undamped) = natural_length(space, self, sizes, piece);
        is_undamped
            && !grows
            && space.mesh.half_width(piece).exponent() - length > space.layout.points.ilog2() as i32
    }
}

/// The exponent of the length on which the iterate varies on a piece, which next to a singularity is the shorter.
fn length_of_iterate<T: Real>(space: &Space<T>, iterate: &[T], sizes: &[T], piece: usize) -> i32 {
    let mut shortest = i32::MAX;
    for (unknown, size) in sizes[..space.layout.unknowns()].iter().enumerate().filter(|_| !iterate.is_empty())
    {
        let states = space.block(iterate, piece)[space.layout.states_of(unknown)].iter();
        for (state, order) in states.zip(0..).skip(1).filter(|(state, _)| !state.is_zero()) {
            shortest = shortest.min((size.exponent() - state.exponent()) / order + 1);
        }
    }
    shortest
}

/// An operator with rows and columns scaled, and those scales.
struct Scaling<S: Scalar> {
    scaled: Scaled<S>,
    rows: Vec<S::Real>,
    columns: Vec<S::Real>,
    growth: f64,
}

impl<T: Real, S: Scalar<Real = T>> Scaling<S> {
    fn new(space: &Space<T>, operator: &Operator<S>, sizes: &[T], iterate: &[T]) -> Self {
        let (layout, mesh, pieces) = (&space.layout, &space.mesh, space.pieces());
        let (p, stride) = (layout.points, layout.stride);
        let (mut rows, mut columns) = (space.zeros::<T>(), space.zeros::<T>());
        let (mut values, mut blocks) = (Vec::with_capacity(operator.values.len()), operator.blocks.clone());
        let (mut shapes, mut growth, mut last_unit) = (Vec::<Shape<T>>::with_capacity(pieces), 0.0, T::one());
        for (piece, (rows, columns)) in
            rows.chunks_mut(stride).zip(columns.chunks_mut(stride)).take(pieces).enumerate()
        {
            let ((length, grows, _), half) =
                (natural_length(space, operator, sizes, piece), mesh.half_width(piece));
            let exponent =
                length.min(length_of_iterate(space, iterate, sizes, piece)).max(half.exponent() - 1);
            let (unit, per_unit) = (T::one().ldexp(exponent), T::one().ldexp(-exponent));
            growth += if grows { half.ldexp(1 - length).to_f64() } else { 0.0 };
            if let Some(previous) = shapes.last_mut() {
                previous.unit_ratio = last_unit * per_unit;
            }
            last_unit = unit;
            shapes.push(Shape { lean: mesh.leans[piece], half_width: half * per_unit, unit_ratio: T::one() });
            for (unknown, &size) in sizes[..layout.unknowns()].iter().enumerate() {
                layout
                    .states_of(unknown)
                    .enumerate()
                    .for_each(|(order, state)| columns[state] = size * power(per_unit, order));
                columns[layout.coefficients_of(unknown)].fill(size * power(per_unit, layout.orders[unknown]));
            }
            columns[layout.parameter(0)..layout.states].copy_from_slice(&sizes[layout.unknowns()..]);
            rows[..layout.states].copy_from_slice(&columns[..layout.states]);
            let scale_of = |slot| match slot {
                Slot::Derivative { unknown, order, .. } => sizes[unknown] * power(per_unit, order),
                Slot::Parameter(index) => sizes[layout.unknowns() + index],
                Slot::Term(_) => T::zero(),
            };
            for ((equation, slot), entries) in operator.on_piece(piece, p) {
                let scale = scale_of(slot);
                for (row, entry) in rows[layout.coefficients_of(equation)].iter_mut().zip(entries) {
                    let size = entry.abs_sum() * scale;
                    *row = if size > *row { size } else { *row };
                }
            }
            for (equation, slot, blocks) in &blocks {
                for column in blocks[piece * p * p..][..p * p].chunks(p) {
                    rows[layout.coefficients_of(*equation)]
                        .iter_mut()
                        .zip(column)
                        .for_each(|(row, entry)| *row = row.max(entry.abs_sum() * scale_of(*slot)));
                }
            }
            rows.iter_mut()
                .for_each(|row| *row = if *row > T::min_positive() { *row } else { T::one() }.recip());
            for (equation, slot, blocks) in &mut blocks {
                let (scale, rows) = (scale_of(*slot), rows[layout.coefficients_of(*equation)].iter().cycle());
                blocks[piece * p * p..][..p * p]
                    .iter_mut()
                    .zip(rows)
                    .for_each(|(entry, &row)| *entry = entry.scale(scale * row));
            }
            for ((equation, slot), entries) in operator.on_piece(piece, p) {
                let scale = scale_of(slot);
                values.extend(
                    entries
                        .iter()
                        .zip(&rows[layout.coefficients_of(equation)])
                        .map(|(entry, &row)| entry.scale(scale * row)),
                );
            }
        }
        columns.copy_within((pieces - 1) * stride..(pieces - 1) * stride + layout.states, pieces * stride);

        let mut conditions = vec![vec![]; layout.states];
        for of_row in operator.conditions.chunk_by(|a, b| a.0 == b.0) {
            let node_of = |slot| {
                if let Slot::Derivative { point: Some(point), .. } = slot {
                    Some(mesh.points[point])
                } else {
                    None
                }
            };
            // A constant is a state of every node; taking it at one that is named keeps the condition local.
            let home = of_row.iter().find_map(|entry| node_of(entry.1)).unwrap_or(0);
            let terms = &mut conditions[of_row[0].0];
            for &(_, slot, value) in of_row {
                let weights = match slot {
                    Slot::Derivative { unknown, order, .. } => {
                        space.functional((unknown, order), node_of(slot).unwrap_or(home))
                    }
                    Slot::Parameter(index) => vec![(home * stride + layout.parameter(index), T::one())],
                    Slot::Term(_) => vec![],
                };
                terms.extend(
                    weights.into_iter().map(|(entry, weight)| (entry, value.scale(weight * columns[entry]))),
                );
            }
        }
        for (terms, row) in conditions.iter_mut().zip(&mut rows[pieces * stride..]) {
            let size = terms.iter().fold(T::zero(), |most, term: &(usize, S)| most.max(term.1.abs_sum()));
            *row = if size > T::min_positive() { size.recip() } else { T::one() };
            terms.iter_mut().for_each(|term| term.1 = term.1.scale(*row));
        }
        let operator = Operator { entries: operator.entries.clone(), values, blocks, conditions: vec![] };
        Self {
            scaled: Scaled { layout: layout.clone(), shapes, operator, conditions },
            rows,
            columns,
            growth,
        }
    }
}

/// Runs a solver of another precision on a vector, which is first brought into its range.
fn solve_in<S: Scalar, N: Scalar>(
    vector: &mut [S],
    solve: impl FnOnce(&mut [N]) -> Result<(), LinalgError>,
) -> Result<(), LinalgError> {
    let exponent = largest(vector).exponent();
    let [down, up] =
        [-exponent, exponent].map(|exponent| <S::Real as polyspec_scalar::One>::one().ldexp(exponent));
    let mut narrow: Vec<N> = vector.iter().map(|value| converted(value.scale(down))).collect();
    solve(&mut narrow)?;
    vector.iter_mut().zip(narrow).for_each(|(value, narrow)| *value = converted::<N, S>(narrow).scale(up));
    Ok(())
}

impl<T: Real, S: Scalar<Real = T>> Factors<S> {
    /// Factors an operator, in `f64` if `narrow` is set. It is scaled by rough, positive `sizes` of the unknown
    /// functions and constants, and by an `iterate`, which may be empty.
    pub(crate) fn new(
        space: &Space<T>,
        operator: &Operator<S>,
        (sizes, iterate): (&[T], &[T]),
        narrow: bool,
    ) -> Result<Self, SolveError> {
        let Scaling { scaled, rows, columns, growth } = Scaling::new(space, operator, sizes, iterate);
        let precision = match (narrow && T::BITS > f64::MANTISSA_DIGITS, S::IS_COMPLEX) {
            (true, false) => Precision::NarrowReal(Elimination::new(&scaled.converted())?),
            (true, true) => Precision::NarrowComplex(Elimination::new(&scaled.converted())?),
            (false, _) => Precision::Full(Elimination::new(&scaled)?),
        };
        Ok(Self { precision, row_scales: rows, column_scales: columns, growth })
    }

    /// Whether a pivot was exactly zero. Solves then use a matrix within rounding of this one.
    pub(crate) fn is_singular(&self) -> bool {
        match &self.precision {
            Precision::Full(factors) => factors.is_singular,
            Precision::NarrowReal(factors) => factors.is_singular,
            Precision::NarrowComplex(factors) => factors.is_singular,
        }
    }

    /// Replaces a vector shaped like a residual by the solution for it.
    pub(crate) fn solve(&self, vector: &mut [S]) -> Result<(), SolveError> {
        vector.iter_mut().zip(&self.row_scales).for_each(|(value, &scale)| *value = value.scale(scale));
        match &self.precision {
            Precision::Full(factors) => factors.solve(vector),
            Precision::NarrowReal(factors) => solve_in(vector, |narrow| factors.solve(narrow)),
            Precision::NarrowComplex(factors) => solve_in(vector, |narrow| factors.solve(narrow)),
        }?;
        vector.iter_mut().zip(&self.column_scales).for_each(|(value, &scale)| *value = value.scale(scale));
        if all_finite(vector) { Ok(()) } else { Err(LinalgError::OutOfRange { what: "the solution" }.into()) }
    }
}
