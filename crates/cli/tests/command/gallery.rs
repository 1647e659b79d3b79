//! The answers to the gallery's problems, from closed forms or from SciPy and mpmath.

use std::f64::consts::PI;

use crate::{Run, assert_near, polyspec, repository};

#[test]
fn every_file_of_the_gallery_gives_its_known_answer() {
    const EIGENVALUE: &str = "/eigenvalues/0";
    let frequency = 0.99_f64.sqrt();
    let damped = (-1_f64).exp() * ((10.0 * frequency).cos() + 0.1 / frequency * (10.0 * frequency).sin());
    let front = (1.0 + (10.0 / 6_f64.sqrt() - 25.0 / 6.0).exp()).powi(-2);
    let cases = [
        ("basset", "--at t=1", "/points/0/v", 0.406_761_200_862_176),
        ("blasius", "", "/parameters/shear", 0.332_057_336_215_196),
        ("cantilever", "--at x=2", "/points/0/w", -41.0 * 1000.0 * 16.0 / (384.0 * 1.6e6)),
        ("catenary", "", "/parameters/a", 0.616_472_939_472_081),
        ("column", "--count 1", EIGENVALUE, 7.837_347_438_943_484),
        ("epidemic", "--at t=160", "/points/0/R", 0.941_189_165_984_949),
        ("fisher", "--at x=10 --at t=5", "/points/0/u", front),
        ("hydrogen", "--set l=1 --near -0.5 --count 1", EIGENVALUE, -0.125),
        ("limit-cycle", "", "/parameters/T", 6.663_286_859_323_13),
        ("love", "", "/parameters/capacitance", 1.820_784_982_832_63),
        ("pellet", "", "/parameters/effectiveness", 0.12 * (5.0 / 5_f64.tanh() - 1.0)),
        ("population", "--at t=1", "/points/0/u", 0.520_042_033_925_064),
        ("tautochrone", "--at y=0.5", "/points/0/v", (2.0 * 9.81_f64).sqrt() / PI),
        ("telegraph", "--at x=pi/2 --at t=10", "/points/0/u", damped),
        ("troesch", "--at x=0.9", "/points/0/u", 0.152_114_076_404_713),
    ];
    let folder = repository().join("docs/gallery");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), cases.len());
    for (name, options, field, known) in cases {
        let subcommand = if field == EIGENVALUE { "eigen" } else { "solve" };
        let result = polyspec(subcommand, folder.join(format!("{name}.txt")), options).json();
        let in_space_and_time = options.matches("--at").count() == 2;
        assert_near(result.pointer(field).unwrap(), known, if in_space_and_time { 1e-8 } else { 1e-12 });
    }
}
