//! Pictures.

use std::fs;
use std::io::Cursor;

use crate::{BRATU, HEAT, Run, STRING, polyspec};

fn picture(subcommand: &str, problem: &str, name: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), "an older picture").unwrap();
    polyspec(subcommand, problem, &format!("--plot {name}")).current_dir(&folder).printed();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    fs::read(folder.path().join(name)).unwrap()
}

#[test]
fn an_svg_names_its_axes_and_curves() {
    for (subcommand, problem, labels) in [
        ("solve", BRATU, &["x", "u", "mesh"][..]),
        ("solve", "y' = z; z' = -y; t in [0, 9]; y(0) = 1; z(0) = 0", &["t", "y", "z"]),
        ("solve", "u' = i*u; u(0) = 1; x in [0, 1]", &["Re u", "Im u"]),
        ("solve", "u' = 0; u(0) = 0; x in [0, 1]", &["u"]),
        ("solve", "u' = u; u(1e9) = 1e-30; x in [1e9, 1e9 + 1]", &["(x - 1000000000)", "u / 1e-30"]),
        ("solve", HEAT, &["x", "t", "t = 0.25"]),
        ("eigen", STRING, &["u_1", "u_6"]),
    ] {
        let svg = String::from_utf8(picture(subcommand, problem, "p.svg")).unwrap();
        assert!(svg.starts_with("<svg") && svg.trim_end().ends_with("</svg>") && svg.len() < 1 << 20);
        for label in labels {
            assert!(svg.lines().any(|line| line == *label), "{problem}: no `{label}`");
        }
    }
}

#[test]
fn a_png_shows_the_shape_of_the_solution() {
    let mut reader = png::Decoder::new(Cursor::new(picture("solve", BRATU, "p.PNG"))).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let depth_of_curve = |percent: usize| {
        let column = pixels.chunks(3).skip(width * percent / 100).step_by(width);
        column.into_iter().position(|pixel| pixel[0] < 40 && pixel[2] > 150).unwrap()
    };
    assert!(depth_of_curve(54) + 200 < depth_of_curve(25).min(depth_of_curve(85)));
}

#[test]
fn a_plot_that_cannot_be_made_leaves_the_folder_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("folder.svg")).unwrap();
    for (problem, name, status, cause) in [
        (BRATU, "p.pdf", 2, ".svg or .png"),
        (BRATU, "missing/p.svg", 2, "cannot write the plot to `missing/p.svg`"),
        (BRATU, "folder.svg", 2, "cannot write the plot"),
        ("u'' = 0; u'(0) = 0; u'(1) = 1", "p.svg", 1, "no solution"),
    ] {
        polyspec("solve", problem, &format!("--plot {name}")).current_dir(&folder).fails(status, cause);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
