//! The options and formats of `eigen`.

use std::f64::consts::PI;

use crate::{Run, STRING, assert_near, cells, polyspec};

#[test]
fn eigenvalues_come_in_the_order_of_their_distance() {
    let periodic = "-u'' = lambda*u; u(0) = u(2*pi); u'(0) = u'(2*pi)";
    let shifted = "-u'' - 5*u = lambda*u; u(0) = 0; u(pi) = 0";
    for (problem, options, exact) in [
        (STRING, "", &[1, 4, 9, 16, 25, 36][..]),
        (STRING, "--near 95 --count 2", &[100, 81]),
        (periodic, "--count 5", &[0, 1, 1, 4, 4]),
        (shifted, "--count 3", &[-1, -4, 4]),
    ] {
        let result = polyspec("eigen", problem, options).json();
        let found = result["eigenvalues"].as_array().unwrap();
        assert!(found.len() == exact.len() && result.get("parameters").is_none(), "{result}");
        found.iter().zip(exact).for_each(|(found, &exact)| assert_near(found, exact.into(), 1e-12));
    }
}

#[test]
fn only_eigenvalues_that_are_not_real_are_pairs() {
    let problem = "u' = lambda*u; u(0) = u(2*pi)";
    let found = &polyspec("eigen", problem, "--count 3").json()["eigenvalues"];
    assert_near(&found[0], 0.0, 1e-12);
    assert_near(&found[1][1], -1.0, 1e-12);
    assert_near(&found[2][1], 1.0, 1e-12);
    let near = polyspec("eigen", problem, "--count 1 --near 0.1+2.9i").json();
    assert_near(&near["eigenvalues"][0][1], 3.0, 1e-12);
}

#[test]
fn eigenfunctions_are_normalized() {
    let result = polyspec("eigen", STRING, "--count 2 --at x=pi/4 --digits 30").json();
    for (name, square) in [("u_1", 1.0 / PI), ("u_2", 2.0 / PI)] {
        assert!((result["points"][0][name].as_f64().unwrap().powi(2) - square).abs() < 1e-15);
    }
    assert!(result["eigenvalue_estimates"][1].as_f64().unwrap() <= 4e-30);
    assert_eq!(result["multiplicities"].to_string(), "[1,1]");
}

#[test]
fn csv_and_the_table_list_the_eigenvalues() {
    let csv = polyspec("eigen", STRING, "--count 2 --format csv").printed();
    assert_eq!(csv.lines().next(), Some("index,lambda_re,lambda_im,error_estimate,multiplicity"));
    assert_near(&cells(&csv)[2][1].parse().unwrap(), 4.0, 1e-12);
    assert!(
        polyspec("eigen", STRING, "--count 2 --format csv --at x=1").printed().starts_with("x,u_1,u_2\n1,")
    );
    let table = polyspec("eigen", STRING, "--count 2").printed();
    assert!(table.lines().nth(1).unwrap().starts_with("lambda_2 = "), "{table}");
}

#[test]
fn refusals() {
    polyspec("eigen", STRING, "--count 0").fails(2, "from 1 to 400");
    polyspec("eigen", STRING, "--near z").fails(2, "--near");
    polyspec("eigen", "-u'' = lambda*u^2; u(0) = 0; u(1) = 0", "").fails(2, "linear");
    polyspec("eigen", "u' = lambda*u; u(0) = 0; x in [0, 1]", "").fails(1, "no eigenvalues");
}
