//! The harmonic oscillator -u″ + x²u = λu on the whole line, whose eigenvalues are the odd numbers.
//!
//! At scale 1 the Hermite functions are its eigenfunctions, which would leave nothing to solve. So this takes another
//! scale, and assembles Galerkin's matrix ∫ ψⱼ′ψₖ′ + x² ψⱼψₖ by the Gauss rule, as it would for any potential.

use polyspec_laguerre_hermite::Functions;
use polyspec_linalg::ndarray::Array2;
use polyspec_linalg::symmetric_eigenvalues;
use polyspec_polys::tabulate;

fn energies(degree: usize) -> Result<Vec<f64>, Box<dyn std::error::Error>> {
    let basis = Functions::hermite(1.3)?;
    let rule = basis.gauss(degree + 2)?;
    let [values, slopes] = [0, 1].map(|order| tabulate(&basis, degree, rule.nodes(), order));
    let entry = |(j, k)| {
        let term = |(i, (x, weight)): (usize, (f64, f64))| {
            weight * (slopes[(i, j)] * slopes[(i, k)] + x * x * values[(i, j)] * values[(i, k)])
        };
        // The mass matrix is the identity over the scale.
        basis.scale() * rule.iter().enumerate().map(term).sum::<f64>()
    };
    Ok(symmetric_eigenvalues(&Array2::from_shape_fn((degree + 1, degree + 1), entry))?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for (k, energy) in energies(80)?.iter().take(10).enumerate() {
        println!("λ{k} = {energy:.12}");
    }
    Ok(())
}

#[test]
fn the_energies_are_the_odd_numbers() {
    for (energy, k) in energies(80).unwrap().iter().zip(0..10) {
        assert!((energy - f64::from(2 * k + 1)).abs() < 1e-11, "{energy}");
    }
}
