//! Pictures of solutions. A file appears whole or not at all.

mod draw;

use std::io::Write;
use std::path::{Path, PathBuf};

use plotters::prelude::{BitMapBackend, IntoDrawingArea, SVGBackend};
use plotters::style::{FontStyle, register_font};
use polyspec_scalar::{Number, Real, Scalar};

use self::draw::{Curve, Figure, Panel};
use crate::failure::Failure;
use crate::number::{Wide, decimal};
use crate::output::Functions;
use crate::points::Axis;
use crate::signals;

/// About as many samples go to a curve, however many pieces it has.
const SAMPLES: usize = 1500;
const MAX_SAMPLES: usize = 40_000;

pub(crate) struct PlotFile {
    path: PathBuf,
    is_png: bool,
}

/// An axis in `f64`, which is shifted and scaled if its numbers would not fit that type or their labels.
pub(crate) struct Scale {
    origin: Wide,
    unit: Wide,
}

impl Scale {
    fn new(values: impl Iterator<Item = Wide> + Clone) -> Self {
        let (lowest, highest) = (
            values.clone().reduce(Real::min).unwrap_or_default(),
            values.reduce(Real::max).unwrap_or_default(),
        );
        let (size, spread) = (lowest.abs().max(highest.abs()), highest - lowest);
        let is_shifted = spread < size * Wide::from_f64(1e-4) && spread > size * Wide::from_f64(1e-13);
        let decades = (f64::from(if is_shifted { spread } else { size }.exponent())
            * std::f64::consts::LOG10_2)
            .floor() as i32;
        Self {
            origin: if is_shifted { lowest } else { Wide::default() },
            unit: Wide::from_int(10).powi(if decades.abs() > 3 { decades } else { 0 }),
        }
    }

    fn of(&self, x: Wide) -> f64 {
        ((x - self.origin) / self.unit).to_f64()
    }

    fn label(&self, name: &str) -> String {
        let shifted = if self.origin == Wide::default() {
            name.into()
        } else {
            format!("({name} - {})", decimal(self.origin, 17))
        };
        if self.unit == Wide::from_int(1) { shifted } else { format!("{shifted} / {:.0e}", self.unit) }
    }
}

/// Points that show each piece of a mesh.
fn samples(mesh: &[Wide]) -> Vec<Wide> {
    let (pieces, length) = (mesh.len() - 1, mesh[mesh.len() - 1] - mesh[0]);
    let on_piece = |ends: &[Wide]| {
        let (left, width) = (ends[0], ends[1] - ends[0]);
        let count =
            (((width / length).to_f64() * SAMPLES as f64) as usize).max((MAX_SAMPLES / pieces).clamp(1, 16));
        (0..count).map(move |k| left + width * Wide::from_ratio(k as i64, count as i64))
    };
    mesh.windows(2).flat_map(on_piece).chain(mesh.last().copied()).collect()
}

/// The real curves of some functions, each with its name and its values at the `arguments`.
fn real_curves(
    functions: &Functions,
    arguments: impl Iterator<Item = [Wide; 2]>,
) -> Result<Vec<(String, Vec<Wide>)>, Failure> {
    let prefixes: &[&str] = if functions.is_complex { &["Re ", "Im "] } else { &[""] };
    let named = |name| prefixes.iter().map(move |prefix| (format!("{prefix}{name}"), vec![]));
    let mut curves: Vec<(String, Vec<Wide>)> = functions.names.iter().flat_map(named).collect();
    for at in arguments {
        let parts =
            (functions.sampler)(at)?.into_iter().flat_map(|z| [z.re, z.im].into_iter().take(prefixes.len()));
        curves.iter_mut().zip(parts).for_each(|(curve, part)| curve.1.push(part));
    }
    Ok(curves)
}

fn lines(
    variable: &str,
    quantity: &str,
    places: &[Wide],
    curves: &[(String, Vec<Wide>)],
    mesh: &[Wide],
) -> Panel {
    let (across, up) = (
        Scale::new(places.iter().copied()),
        Scale::new(curves.iter().flat_map(|curve| curve.1.iter().copied())),
    );
    let curve = |(name, values): &(String, Vec<Wide>)| Curve {
        name: name.clone(),
        points: places.iter().zip(values).map(|(&x, &y)| (across.of(x), up.of(y))).collect(),
    };
    Panel::Lines {
        labels: [across.label(variable), up.label(quantity)],
        curves: curves.iter().map(curve).collect(),
        mesh: mesh.iter().step_by(1 + mesh.len() / SAMPLES).map(|&node| across.of(node)).collect(),
    }
}

/// An RGB picture of the given width at half its size.
fn halved(pixels: &[u8], width: usize) -> Vec<u8> {
    let mut half = Vec::with_capacity(pixels.len() / 4);
    for rows in pixels.chunks_exact(6 * width) {
        let (upper, lower) = rows.split_at(3 * width);
        for (a, b) in upper.chunks_exact(6).zip(lower.chunks_exact(6)) {
            half.extend((0..3).map(|k| a[k].midpoint(a[k + 3]).midpoint(b[k].midpoint(b[k + 3]))));
        }
    }
    half
}

impl PlotFile {
    /// Checks the name and the folder, so that a long solve does not end in a mistake about them.
    pub(crate) fn new(path: &Path) -> Result<Self, Failure> {
        let is_png = match path.extension().map(|ending| ending.to_ascii_lowercase()) {
            Some(ending) if ending == "png" => true,
            Some(ending) if ending == "svg" => false,
            _ => {
                return Err(Failure::Input(format!(
                    "--plot needs a file that ends in .svg or .png, not `{}`",
                    path.display()
                )));
            }
        };
        let file = Self { path: path.into(), is_png };
        signals::deferred(|| file.draft().map(drop)).map(|()| file)
    }

    fn unwritable(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::Input(format!("cannot write the plot to `{}`: {cause}", self.path.display()))
    }

    /// A file beside the target that vanishes unless it is kept.
    fn draft(&self) -> Result<tempfile::NamedTempFile, Failure> {
        if std::fs::metadata(&self.path).is_ok_and(|old| !old.is_file() || old.permissions().readonly()) {
            return Err(self.unwritable("it is no file that may be written"));
        }
        let folder =
            self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = |path: &Path| std::fs::File::create_new(path);
        tempfile::Builder::new().make_in(folder, create).map_err(|error| self.unwritable(error.kind()))
    }

    /// Draws functions of one variable, with the nodes of their mesh.
    pub(crate) fn curves(&self, variable: &str, functions: &Functions, mesh: &[Wide]) -> Result<(), Failure> {
        let places = samples(mesh);
        let curves = real_curves(functions, places.iter().map(|&x| [x, x]))?;
        let quantity = if functions.names.len() <= 3 { functions.names.join(", ") } else { "value".into() };
        self.save(&Figure { rows: vec![vec![lines(variable, &quantity, &places, &curves, mesh)]] })
    }

    /// Draws each function of space and time as a heat map, beside its profiles at several times.
    pub(crate) fn surfaces(
        &self,
        [space, time]: [(&str, (Wide, Wide)); 2],
        functions: &Functions,
    ) -> Result<(), Failure> {
        const CELLS: [usize; 2] = [200, 120];
        const PROFILES: usize = 5;
        const MAX_ROWS: usize = 6;
        let grid =
            |(name, ends), count| Axis::equispaced(name, 0, ends, count).points().collect::<Vec<Wide>>();
        let over = |places: &[Wide], times: &[Wide]| {
            real_curves(functions, times.iter().flat_map(|&t| places.iter().map(move |&x| [x, t])))
        };
        let (places, times, fine, moments) =
            (grid(space, CELLS[0]), grid(time, CELLS[1]), grid(space, SAMPLES), grid(time, PROFILES));
        let row = |((name, values), (_, profiles)): ((String, Vec<Wide>), (String, Vec<Wide>))| {
            let [across, up, height] =
                [&places, &times, &values].map(|values| Scale::new(values.iter().copied()));
            let map = Panel::Map {
                labels: [across.label(space.0), up.label(time.0), height.label(&name)],
                ranges: [across.of(space.1.0)..across.of(space.1.1), up.of(time.1.0)..up.of(time.1.1)],
                rows: values
                    .chunks(places.len())
                    .map(|row| row.iter().map(|&value| height.of(value)).collect())
                    .collect(),
            };
            let named =
                |(&t, values): (&Wide, &[Wide])| (format!("{} = {}", time.0, decimal(t, 6)), values.to_vec());
            vec![
                map,
                lines(
                    space.0,
                    &name,
                    &fine,
                    &moments.iter().zip(profiles.chunks(fine.len())).map(named).collect::<Vec<_>>(),
                    &[],
                ),
            ]
        };
        self.save(&Figure {
            rows: over(&places, &times)?
                .into_iter()
                .zip(over(&fine, &moments)?)
                .take(MAX_ROWS)
                .map(row)
                .collect(),
        })
    }

    fn render(&self, figure: &Figure) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        register_font(draw::FONT, FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
            .map_err(|_| "the built-in font is damaged")?;
        let mut bytes = vec![];
        if self.is_png {
            // The bitmap has no smoothing, so it is drawn large and then averaged.
            let (large, (width, height)) = (figure.size(4), figure.size(2));
            let mut pixels = vec![0; 3 * large.0 as usize * large.1 as usize];
            figure.draw(&BitMapBackend::with_buffer(&mut pixels, large).into_drawing_area(), 4)?;
            let pixels = halved(&pixels, large.0 as usize);
            let mut encoder = png::Encoder::new(&mut bytes, width, height);
            encoder.set_color(png::ColorType::Rgb);
            encoder.write_header()?.write_image_data(&pixels)?;
        } else {
            // The coordinates are whole numbers, so the picture is drawn large and shown small.
            let mut svg = String::new();
            figure.draw(&SVGBackend::with_string(&mut svg, figure.size(4)).into_drawing_area(), 4)?;
            let [large, small] = [4, 1]
                .map(|zoom| figure.size(zoom))
                .map(|(width, height)| format!("width=\"{width}\" height=\"{height}\""));
            bytes = svg
                .replacen(&large, &small, 1)
                .replace("<rect ", "<rect shape-rendering=\"crispEdges\" ")
                .into_bytes();
        }
        Ok(bytes)
    }

    fn save(&self, figure: &Figure) -> Result<(), Failure> {
        let bytes = self.render(figure).map_err(|error| self.unwritable(error))?;
        signals::deferred(|| {
            let mut draft = self.draft()?;
            let written = draft.write_all(&bytes).and_then(|()| draft.as_file().sync_all());
            written.map_err(|error| self.unwritable(error.kind()))?;
            draft.persist(&self.path).map(drop).map_err(|error| self.unwritable(error.error))
        })
    }
}
