//! Drawing panels with `plotters`.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(super) const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(153, 153, 153),
];
const GREY: RGBColor = RGBColor(110, 110, 110);

pub(super) struct Curve {
    pub(super) name: String,
    pub(super) points: Vec<(f64, f64)>,
}

pub(super) enum Panel {
    Lines {
        labels: [String; 2],
        curves: Vec<Curve>,
        mesh: Vec<f64>,
    },
    /// Values on an even grid, a row for each time; the third label names them.
    Map {
        labels: [String; 3],
        ranges: [Range<f64>; 2],
        rows: Vec<Vec<f64>>,
    },
}

pub(super) struct Figure {
    pub(super) rows: Vec<Vec<Panel>>,
}

type Drawn<B, R = ()> = Result<R, DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;
type Chart<'a, B> = ChartContext<'a, B, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// The range of some values with a `margin` on both sides; it is never empty.
fn range(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let (low, high) = values
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
    let spread =
        if high - low > 1e-9 * high.abs() { (high - low) * margin } else { 0.5 * high.abs().max(1.0) };
    low - spread..high + spread
}

fn axes<'a, B: DrawingBackend>(
    area: &'a DrawingArea<B, Shift>,
    labels: [&str; 2],
    [across, up]: [Range<f64>; 2],
    zoom: u32,
) -> Drawn<B, Chart<'a, B>> {
    let mut chart = ChartBuilder::on(area)
        .margin(16 * zoom)
        .x_label_area_size(42 * zoom)
        .y_label_area_size(68 * zoom)
        .build_cartesian_2d(across, up)?;
    let tick = |value: &f64| format!("{}", (value * 1e9).round() / 1e9 + 0.0);
    chart
        .configure_mesh()
        .x_labels(if labels[0].is_empty() { 0 } else { 8 })
        .x_desc(labels[0])
        .y_desc(labels[1])
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .label_style((FONT, 16 * zoom))
        .axis_desc_style((FONT, 19 * zoom))
        .set_all_tick_mark_size(4 * zoom)
        .axis_style(BLACK.stroke_width(zoom))
        .bold_line_style(RGBColor(232, 232, 232).stroke_width(zoom))
        .max_light_lines(0)
        .draw()?;
    Ok(chart)
}

/// Draws the names of the curves in rows above a chart, where they hide nothing, and returns the area below.
fn draw_legend<B: DrawingBackend>(
    area: &DrawingArea<B, Shift>,
    curves: &[Curve],
    has_mesh: bool,
    zoom: u32,
) -> Drawn<B, DrawingArea<B, Shift>> {
    const LEFT: i32 = 84;
    const ROW: i32 = 22;
    let scaled = |x: i32, y: i32| (x * zoom as i32, y * zoom as i32);
    let font = TextStyle::from((FONT, 17 * zoom)).pos(Pos::new(HPos::Left, VPos::Center));
    let lines = curves
        .iter()
        .zip(COLOURS)
        .map(|(curve, colour)| (curve.name.as_str(), [(0, 0), (18, 0)], colour.stroke_width(2 * zoom)));
    let mesh = has_mesh.then(|| ("mesh", [(14, -5), (14, 5)], GREY.stroke_width(zoom)));
    let (mut x, mut y) = (LEFT, ROW);
    for (name, stroke, style) in lines.chain(mesh) {
        // An SVG is shown in the reader's font, so the width is a generous guess.
        let width = 40 + 8 * name.chars().count() as i32;
        if x > LEFT && scaled(x + width, 0).0 > area.dim_in_pixel().0 as i32 {
            (x, y) = (LEFT, y + ROW);
        }
        area.draw(&PathElement::new(stroke.map(|(right, down)| scaled(x + right, y + down)), style))?;
        area.draw_text(name, &font, scaled(x + 24, y))?;
        x += width;
    }
    Ok(area.split_vertically(scaled(0, y).1).1)
}

fn draw_lines<B: DrawingBackend>(
    area: &DrawingArea<B, Shift>,
    labels: &[String; 2],
    curves: &[Curve],
    mesh: &[f64],
    zoom: u32,
) -> Drawn<B> {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    // The margin at the sides keeps a thin boundary layer off the axis.
    let (across, up) =
        (range(points().map(|point| point.0), 0.02), range(points().map(|point| point.1), 0.07));
    let area = draw_legend(area, curves, !mesh.is_empty(), zoom)?;
    let mut chart = axes(&area, [&labels[0], &labels[1]], [across, up.clone()], zoom)?;
    for (curve, colour) in curves.iter().zip(COLOURS.iter().cycle()) {
        chart.draw_series(LineSeries::new(curve.points.iter().copied(), colour.stroke_width(2 * zoom)))?;
    }
    let (style, top) = (GREY.stroke_width(zoom), up.start + 0.025 * (up.end - up.start));
    chart.draw_series(mesh.iter().map(|&node| PathElement::new([(node, up.start), (node, top)], style)))?;
    Ok(())
}

/// The colours of a heat map. Neighbouring cells of one colour are drawn as one, which keeps an SVG small.
const SHADES: usize = 64;

/// Fills the chart with `rows` of shades.
fn draw_cells<B: DrawingBackend>(chart: &mut Chart<'_, B>, rows: &[Vec<usize>]) -> Drawn<B> {
    let (across, up) = (chart.x_range(), chart.y_range());
    // A cell is centred on its sample, so the outermost ones are halves.
    let edge = |range: &Range<f64>, k: usize, count: usize| {
        range.start + (range.end - range.start) * ((k as f64 - 0.5) / (count - 1) as f64).clamp(0.0, 1.0)
    };
    for (i, row) in rows.iter().enumerate() {
        let mut first = 0;
        chart.draw_series(row.chunk_by(|a, b| a == b).map(|run| {
            let corner = |j, i| (edge(&across, j, row.len()), edge(&up, i, rows.len()));
            first += run.len();
            Rectangle::new(
                [corner(first - run.len(), i), corner(first, i + 1)],
                ViridisRGB::get_color(run[0] as f64 / (SHADES - 1) as f64).filled(),
            )
        }))?;
    }
    Ok(())
}

fn draw_map<B: DrawingBackend>(
    area: &DrawingArea<B, Shift>,
    labels: &[String; 3],
    ranges: &[Range<f64>; 2],
    rows: &[Vec<f64>],
    zoom: u32,
) -> Drawn<B> {
    let values = range(rows.iter().flatten().copied(), 0.0);
    let shade = |value: &f64| {
        ((value - values.start) / (values.end - values.start) * (SHADES - 1) as f64).round() as usize
    };
    let area = draw_legend(area, &[], false, zoom)?;
    let (map, key) = area.split_horizontally(area.dim_in_pixel().0 - 120 * zoom);
    let shades: Vec<Vec<usize>> = rows.iter().map(|row| row.iter().map(shade).collect()).collect();
    draw_cells(&mut axes(&map, [&labels[0], &labels[1]], ranges.clone(), zoom)?, &shades)?;
    draw_cells(
        &mut axes(&key, ["", &labels[2]], [0.0..1.0, values.clone()], zoom)?,
        &(0..SHADES).map(|shade| vec![shade; 2]).collect::<Vec<_>>(),
    )
}

impl Figure {
    pub(super) fn size(&self, zoom: u32) -> (u32, u32) {
        let width = if self.rows[0].len() > 1 { 1200 } else { 800 };
        (width * zoom, 460 * self.rows.len() as u32 * zoom)
    }

    pub(super) fn draw<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        zoom: u32,
    ) -> Result<(), String> {
        let draw = || {
            area.fill(&WHITE)?;
            for (panel, area) in
                self.rows.iter().flatten().zip(area.split_evenly((self.rows.len(), self.rows[0].len())))
            {
                match panel {
                    Panel::Lines { labels, curves, mesh } => draw_lines(&area, labels, curves, mesh, zoom)?,
                    Panel::Map { labels, ranges, rows } => draw_map(&area, labels, ranges, rows, zoom)?,
                }
            }
            area.present()
        };
        draw().map_err(|error| error.to_string())
    }
}
