//! The options, formats and exit statuses of `solve`.

use std::f64::consts::PI;
use std::process::Command;

use polyspec_scalar::{F1024, Number, Real, Scalar};

use crate::{BRATU, HEAT, PARABOLA, POLYSPEC, Run, assert_near, cells, column, polyspec};

/// Its solution is exp(ix), with k = i.
const COMPLEX: &str = "u' = k*u; u(0) = 1; u'(0) = i; find k = 1; x in [0, 1]";

#[test]
fn json_has_the_documented_fields_and_an_honest_estimate() {
    let result = polyspec("solve", PARABOLA, "").json();
    let fields: Vec<&String> = result.as_object().unwrap().keys().collect();
    assert_eq!(fields, ["error_estimate", "parameters", "points", "seconds"]);
    assert_eq!(result["parameters"].to_string(), "{}");
    assert!(result["seconds"].as_f64().unwrap() > 0.0);
    assert_eq!(column(&result, "x"), (0..=10).map(|k| f64::from(k) / 10.0).collect::<Vec<_>>());
    let estimate = result["error_estimate"].as_f64().unwrap();
    assert!(estimate <= 1e-12);
    for (x, u) in column(&result, "x").into_iter().zip(column(&result, "u")) {
        assert!((u - x * x).abs() <= estimate);
    }
}

#[test]
fn all_the_digits_asked_for_are_printed() {
    for digits in [3, 25, 60, 200] {
        let options = format!("--digits {digits} --at x=0.3");
        let result = polyspec("solve", "u' = 0.1*u; u(0) = 1; x in [0, 1]", &options).json();
        let wide = |text: &str| F1024::parse(text).unwrap();
        let error = (wide(&result["points"][0]["u"].to_string()) - wide("0.03").exp()).abs();
        assert!(error <= wide(&result["error_estimate"].to_string()), "{result}");
        assert!(error.to_f64() <= 10_f64.powi(-digits), "{result}");
    }
}

#[test]
fn points_are_lists_ranges_and_formulas() {
    let problem = "u'' = 2; u(-1) = 1; u(pi) = pi^2; a = 2";
    for (options, points) in [
        ("--at x=0.25,0.5", vec![0.25, 0.5]),
        ("--at x=0:0.1:0.3", vec![0.0, 0.1, 0.2, 0.3]),
        ("--at x=1:-0.75:-1", vec![1.0, 0.25, -0.5]),
        ("--at x=pi,1/a --at x=0", vec![PI, 0.5, 0.0]),
        ("--at -0.5", vec![-0.5]),
    ] {
        assert_eq!(column(&polyspec("solve", problem, options).json(), "x"), points);
    }
}

#[test]
fn the_last_variable_of_a_grid_runs_fastest() {
    let result = polyspec("solve", HEAT, "--at t=0.5,1 --at x=0,0.5,1").json();
    assert_eq!(column(&result, "t"), [0.5, 0.5, 0.5, 1.0, 1.0, 1.0]);
    assert_eq!(column(&result, "x"), [0.0, 0.5, 1.0, 0.0, 0.5, 1.0]);
    assert_near(&result["points"][4]["u"], 2.25, 1e-8);
    assert_eq!(column(&polyspec("solve", HEAT, "").json(), "u").len(), 121);
}

#[test]
fn data_that_disagree_give_a_time_from_which_the_result_holds() {
    let problem = "u_t = u_xx; x in [0, pi]; t in [0, 1]; u(x, 0) = 1; u(0, t) = 0; u(pi, t) = 0";
    let result = polyspec("solve", problem, "--digits 4 --at x=pi/2 --at t=1").json();
    assert!(result["accurate_from"].as_f64().unwrap() < 0.01);
    assert_near(&result["points"][0]["u"], 4.0 / PI * ((-1_f64).exp() - (-9_f64).exp() / 3.0), 1e-4);
}

#[test]
fn set_overrides_constants() {
    let problem = "-u' = a + b; a = 1; b = 1; u(0) = 0; x in [0, 1]";
    let result = polyspec("solve", problem, "--set a=1e-3 --set b=-pi --at x=1").json();
    assert_near(&result["points"][0]["u"], PI - 1e-3, 1e-12);
}

#[test]
fn a_problem_with_i_has_pairs_everywhere() {
    let result = polyspec("solve", COMPLEX, "--at x=1").json();
    assert_near(&result["points"][0]["u"][0], 1_f64.cos(), 1e-12);
    assert_near(&result["points"][0]["u"][1], 1_f64.sin(), 1e-12);
    assert_near(&result["parameters"]["k"][1], 1.0, 1e-12);
}

#[test]
fn csv_holds_only_a_header_and_rows() {
    let csv = polyspec("solve", COMPLEX, "--at x=0,1 --format csv").printed();
    let rows = cells(&csv);
    assert_eq!((rows.len(), &rows[0][..]), (3, &["x", "u_re", "u_im", "k_re", "k_im"][..]));
    for (cell, exact) in rows[2].iter().zip([1.0, 1_f64.cos(), 1_f64.sin(), 0.0, 1.0]) {
        assert_near(&cell.parse().unwrap(), exact, 1e-12);
    }
}

#[test]
fn the_table_shows_values_constants_and_the_estimate() {
    let table = polyspec("solve", "u' = k; u(0) = 0; u(3) = 1; find k = 1", "--at x=2").printed();
    let words: Vec<&str> = table.split_whitespace().collect();
    assert_eq!(
        [&words[..3], &words[4..6], &words[7..9]].concat(),
        ["x", "u", "2", "k", "=", "error", "estimate"]
    );
    assert!(words[3].starts_with("0.666666666666") && words[6].starts_with("0.333333333333"), "{table}");
}

#[test]
fn a_published_method_reports_its_true_error() {
    let result = polyspec("solve", BRATU, "--method jacobi-collocation --degree 6 --at x=0.5").json();
    let error = (column(&result, "u")[0] - 0.140_539_214_400_471_8).abs();
    let estimate = result["error_estimate"].as_f64().unwrap();
    assert!(1e-12 < error && error <= estimate && estimate < 1e-4, "{result}");
}

#[test]
fn every_listed_method_solves_a_problem_or_says_what_it_cannot_take() {
    let list = Command::new(POLYSPEC).arg("methods").printed();
    let (ordinary, in_time) = list.split_once("For problems in space and time").unwrap();
    for (section, problem) in [(ordinary, PARABOLA), (in_time, HEAT)] {
        let names: Vec<&str> =
            section.lines().filter_map(|line| Some(line.split_once("  --degree")?.0)).collect();
        assert!(names.len() >= 4);
        for name in names {
            let mut command = polyspec("solve", problem, &format!("--method {name} --degree 6 --at x=0.5"));
            if command.output().unwrap().status.success() {
                assert!(command.json()["error_estimate"].as_f64().unwrap() < 1e-2, "{name}");
            } else {
                command.fails(2, "cannot take");
            }
        }
    }
}

#[test]
fn what_is_not_solved_has_status_1() {
    for (problem, options, cause) in [
        ("u'' + 4*exp(u) = 0; u(0) = 0; u(1) = 0", "", "no solution"),
        ("u'' + u = 0; u(0) = 0; u(pi) = 1", "--format json", "no solution"),
        ("u'' + u = 0; u(0) = 0; u(pi) = 0", "--format csv", "not unique"),
        ("u' = u^2; u(0) = 1; x in [0, 2]", "", "blows up near 1"),
        ("u'' = -1e8*u; u(0) = 0; u(1) = 1", "--effort 1e-6", "limit"),
    ] {
        polyspec("solve", problem, options).fails(1, cause);
    }
}

#[test]
fn wrong_input_has_status_2() {
    let underlined = "order 2 needs 2 conditions, 1 given: one condition is missing\n 1 | u'' = u; u(0) = 0; x in [0, 1]\n   | ^^^^^^^\n";
    polyspec("solve", "u'' = u; u(0) = 0; x in [0, 1]", "").fails(2, underlined);
    for (options, cause) in [
        ("--digits 0", "1..=280"),
        ("--digits 281", "1..=280"),
        ("--at x=2", "outside the interval"),
        ("--at y=0.5", "points of x"),
        ("--at x=0:1", "first:step:last"),
        ("--at x=0:0:1", "first:step:last"),
        ("--at x=half", "not defined"),
        ("--set a", "NAME=VALUE"),
        ("--set a=1", "no constant `a`"),
        ("--format xml", "table, csv, json"),
        ("--effort 0", "positive"),
        ("--method tau", "--degree"),
        ("--degree 8", "--method"),
        ("--method euler --degree 8", "jacobi-collocation"),
        ("--count 3", "--count"),
    ] {
        polyspec("solve", PARABOLA, options).fails(2, cause);
    }
    polyspec("solve", "--digts", "").arg("5").arg(PARABOLA).fails(2, "'--digits'");
    polyspec("solve", HEAT, "--digits 61").fails(2, "60");
}

#[test]
fn completions_name_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(polyspec("completions", shell, "").printed().contains("digits"), "{shell}");
    }
}
