//! Errors against resolution, as inline SVG.

use polyspec_scalar::{Number, Real, Scalar};

use super::html::{Html, plain, tag, text};
use crate::reproduce::Value;
use crate::reproduce::results::{CellResult, distinct};

/// The parameters by which the papers count their resolution.
const RESOLUTIONS: [&str; 8] = ["N", "n", "M", "m", "degree", "polynomials", "K", "J"];
/// Parameters that only follow the resolution, and so tell no two curves apart.
const FOLLOWERS: [(&str, &str); 3] = [("N", "M"), ("N", "degree"), ("n", "m")];
const FEWEST_POINTS: usize = 3;
/// Told apart with any kind of colour vision. A plot has a curve for each.
const COLORS: [&str; 5] = ["#0072b2", "#d55e00", "#007a59", "#a8508a", "#333333"];
const MOST_PLOTS: usize = 4;
const SIZE: [f64; 2] = [420.0, 260.0];
/// The left, right, lower and upper edge of the frame.
const FRAME: [f64; 4] = [58.0, 402.0, 220.0, 10.0];

struct Curve<'a> {
    /// The column, and the other parameters.
    label: Vec<String>,
    points: Vec<(f64, &'a CellResult)>,
}

/// The decimal logarithm of an error, unless that is zero.
fn level(error: Value) -> Option<f64> {
    Some(error.abs().ln().to_f64() / std::f64::consts::LN_10).filter(|level| level.is_finite())
}

fn curves<'a>(cells: &[&'a CellResult], resolution: &str) -> Vec<Curve<'a>> {
    let mut curves: Vec<Curve> = vec![];
    for &cell in
        cells.iter().filter(|cell| cell.computed.is_some() && cell.published.key.column.contains("error"))
    {
        let key = &cell.published.key;
        let Some(x) = key.parameters().find(|pair| pair.0 == resolution).and_then(|pair| pair.1.parse().ok())
        else {
            continue;
        };
        let others = key
            .parameters()
            .filter(|pair| pair.0 != resolution && !FOLLOWERS.contains(&(resolution, pair.0)));
        let label = [key.column.clone()]
            .into_iter()
            .chain(others.map(|(name, value)| format!("{name}={value}")))
            .collect();
        match curves.iter_mut().find(|curve| curve.label == label) {
            Some(curve) => curve.points.push((x, cell)),
            None => curves.push(Curve { label, points: vec![(x, cell)] }),
        }
    }
    curves.iter_mut().for_each(|curve| curve.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
    curves.retain(|curve| curve.points.len() >= FEWEST_POINTS && curve.points.is_sorted_by(|a, b| a.0 < b.0));
    curves
}

/// The plots for a table; none unless it follows an error through several resolutions.
pub(super) fn convergence(cells: &[&CellResult]) -> Vec<Html> {
    let candidates = RESOLUTIONS.iter().rev().map(|&name| (name, curves(cells, name)));
    let Some((name, curves)) =
        candidates.max_by_key(|(_, curves)| curves.iter().map(|curve| curve.points.len()).sum::<usize>())
    else {
        return vec![];
    };
    let each = curves.len().div_ceil(curves.len().div_ceil(COLORS.len()).max(1)).max(1);
    let mut figures: Vec<Html> =
        curves.chunks(each).take(MOST_PLOTS).filter_map(|curves| figure(name, curves)).collect();
    if curves.len() > each * MOST_PLOTS {
        figures.push(plain(
            "p",
            format!("The first {} of {} curves are drawn.", each * MOST_PLOTS, curves.len()),
        ));
    }
    figures
}

fn label(x: f64, y: f64, anchor: &str, content: impl std::fmt::Display) -> Html {
    tag("text", &[("x", &x.round()), ("y", &y.round()), ("text-anchor", &anchor)], [text(content)])
}

fn figure(resolution: &str, curves: &[Curve]) -> Option<Html> {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let levels = || {
        points().flat_map(|(_, cell)| [Some(cell.published.value), cell.computed]).flatten().filter_map(level)
    };
    let (least, most) = (levels().reduce(f64::min)?.floor(), levels().reduce(f64::max)?.floor() + 1.0);
    let mut ticks = distinct(points().map(|point| point.0));
    ticks.sort_by(f64::total_cmp);
    // Resolutions that double are spaced by their logarithms, where an algebraic rate is a straight line.
    let is_doubling = ticks[0] > 0.0
        && ticks.len() > FEWEST_POINTS
        && ticks.windows(2).all(|pair| pair[1] >= 1.5 * pair[0]);
    let scaled = |x: f64| if is_doubling { x.ln() } else { x };
    let ([left, right, bottom, top], first, last) = (FRAME, scaled(ticks[0]), scaled(ticks[ticks.len() - 1]));
    let across = |x: f64| (left + 8.0 + (scaled(x) - first) / (last - first) * (right - left - 16.0)).round();
    let up =
        |level: f64| (10.0 * (bottom + (level - least) / (most - least) * (top - bottom))).round() / 10.0;

    let mut shapes = vec![label((left + right) / 2.0, SIZE[1] - 4.0, "middle", resolution)];
    for decade in (least as i32..=most as i32).rev().step_by(((most - least) as usize).div_ceil(7)) {
        let y = up(decade.into());
        shapes.push(tag("path", &[("d", &format!("M{left} {y}H{right}")), ("stroke", &"#d5d9de")], []));
        shapes.push(label(left - 6.0, y + 4.0, "end", format!("1e{decade}")));
    }
    ticks.dedup_by(|next, kept| across(*next) - across(*kept) < 26.0);
    shapes.extend(ticks.iter().map(|&x| label(across(x), bottom + 18.0, "middle", x)));
    let shared: Vec<&String> =
        curves[0].label.iter().filter(|part| curves.iter().all(|curve| curve.label.contains(part))).collect();
    let joined =
        |parts: &mut dyn Iterator<Item = &String>| parts.map(String::as_str).collect::<Vec<_>>().join(", ");
    let title = joined(&mut shared.iter().copied());
    let mut legend = vec![
        plain("span", "Lines are computed, circles are printed; zeros are left out."),
        plain("span", &title),
    ];
    for (curve, color) in curves.iter().zip(COLORS) {
        let computed = curve
            .points
            .iter()
            .filter_map(|(x, cell)| Some(format!("{},{} ", across(*x), up(level(cell.computed?)?))));
        let line: String = computed.collect();
        shapes.push(tag(
            "polyline",
            &[("points", &line), ("fill", &"none"), ("stroke", &color), ("stroke-width", &1.5)],
            [],
        ));
        shapes.extend(curve.points.iter().filter_map(|(x, cell)| {
            let (x, y) = (across(*x), up(level(cell.published.value)?));
            Some(tag(
                "circle",
                &[("cx", &x), ("cy", &y), ("r", &4), ("fill", &"none"), ("stroke", &color)],
                [],
            ))
        }));
        if curves.len() > 1 {
            let own = joined(&mut curve.label.iter().filter(|part| !shared.contains(part)));
            legend.push(tag("span", &[("style", &format!("color: {color}"))], [text(format!("— {own}"))]));
        }
    }
    let (view, description) =
        (format!("0 0 {} {}", SIZE[0], SIZE[1]), format!("Error against {resolution}: {title}"));
    let picture = tag("svg", &[("viewBox", &view), ("role", &"img"), ("aria-label", &description)], shapes);
    Some(tag("figure", &[], [picture, tag("figcaption", &[], legend)]))
}
