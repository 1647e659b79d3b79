//! Draws a rational patch, its best polynomial fit and the error:
//! `cargo run --release -p polyspec-problems --example patch_fit > patch.svg`.

use std::io::Write;

use polyspec_methods::bezier::PatchFit;
use polyspec_polys::bezier::{TriangleWeight, indices};

/// Cells along an edge of the drawing.
const MESH: usize = 40;
const PANEL: f64 = 360.0;

/// One panel. `place` gives right, up and nearness in the unit cube, and `shade` a number in [0, 1].
fn panel(
    index: f64,
    title: &str,
    place: &dyn Fn([f64; 2]) -> [f64; 3],
    shade: &dyn Fn([f64; 2]) -> f64,
) -> String {
    let upright = indices(MESH - 1).map(|[i, j, _]| [[i, j], [i + 1, j], [i, j + 1]]);
    let inverted = indices(MESH - 2).map(|[i, j, _]| [[i + 1, j + 1], [i + 1, j], [i, j + 1]]);
    let mut cells: Vec<_> =
        upright.chain(inverted).map(|cell| cell.map(|node| node.map(|k| k as f64 / MESH as f64))).collect();
    cells.sort_by(|a, b| place(a[0])[2].total_cmp(&place(b[0])[2]));
    let polygon = |cell: [[f64; 2]; 3]| {
        let screen = |[x, y, _]: [f64; 3]| {
            format!("{:.1},{:.1}", PANEL * (index + 0.05 + 0.9 * x), PANEL * (1.0 - 0.85 * y))
        };
        let (points, hue) = (cell.map(place).map(screen).join(" "), 240.0 * (1.0 - shade(cell[0])));
        format!(
            "<polygon points='{points}' fill='hsl({hue:.0},70%,60%)' stroke='#444' stroke-width='0.15'/>\n"
        )
    };
    format!("<text x='{}' y='24'>{title}</text>\n", PANEL * (index + 0.05))
        + &cells.into_iter().map(polygon).collect::<String>()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let patch = polyspec_problems::patches::sextic::<f64>();
    let fit = PatchFit::new(5).weight(TriangleWeight::new([-0.5; 3])?).fit_edges_first().fit(&patch)?;
    let view = |p: Vec<f64>| [(p[0] + 0.5 * p[1]) / 6.5, (p[2] + 0.8 * p[1]) / 8.0, -p[1]];
    let error = |x| patch.eval(x).iter().zip(fit.shape().eval(x)).map(|(a, b)| a - b).fold(0.0, f64::hypot);
    let title = format!("Error over the triangle; red is {:.3}", fit.max_error());
    let panels = [
        panel(0.0, "Rational patch of degree 6", &|x| view(patch.eval(x)), &|x| patch.eval(x)[2] / 5.0),
        panel(1.0, "Polynomial fit of degree 5", &|x| view(fit.shape().eval(x)), &|x| {
            fit.shape().eval(x)[2] / 5.0
        }),
        panel(2.0, &title, &|[x1, x2]| [x1, x2, 0.0], &|x| error(x) / fit.max_error()),
    ];
    let size = format!("viewBox='0 0 {} {}'", 3.0 * PANEL, PANEL + 10.0);
    writeln!(
        std::io::stdout(),
        "<svg xmlns='http://www.w3.org/2000/svg' {size} font-family='sans-serif'>\n{}</svg>",
        panels.concat()
    )?;
    Ok(())
}
