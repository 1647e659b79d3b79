//! The collocation points on [-1, 1], with their weights.

use polyspec_polys::{End, Jacobi};
use polyspec_quad::{QuadError, Rule, gauss_legendre, radau};
use polyspec_scalar::Real;

use super::Lean;

/// The lower half of the 16-point Gauss rule. Every solve starts with this or the next rule, and computing them
/// would take a fifth of a short one.
const GAUSS: [(f64, f64); 8] = [
    (-0.9894009349916499, 0.027152459411754096),
    (-0.9445750230732326, 0.062253523938647894),
    (-0.8656312023878318, 0.09515851168249279),
    (-0.755404408355003, 0.12462897125553388),
    (-0.6178762444026438, 0.14959598881657674),
    (-0.45801677765722737, 0.16915651939500254),
    (-0.2816035507792589, 0.18260341504492358),
    (-0.09501250983763744, 0.1894506104550685),
];
/// The 16-point Radau rule that holds -1.
const RADAU: [(f64, f64); 16] = [
    (-1.0, 0.0078125),
    (-0.9714610905263484, 0.04770222694768572),
    (-0.9054008198116666, 0.08398528144496518),
    (-0.8045734013587561, 0.11702035310386005),
    (-0.6728619212112202, 0.14555554522020225),
    (-0.5153294780626855, 0.16849639784992249),
    (-0.33803039005991975, 0.18496178148866535),
    (-0.14777832181337175, 0.19431908971156783),
    (0.04811538307353028, 0.19620878823903168),
    (0.24212262270604393, 0.1905582942553551),
    (0.42678782748494587, 0.1775847927527395),
    (0.5950144898997919, 0.157786921804202),
    (0.7403379488928179, 0.13192569993306813),
    (0.8571740937696823, 0.10099567962178391),
    (0.941035402704115, 0.06618950861013644),
    (0.9887186220549766, 0.02889713901681433),
];

pub(super) fn rule<T: Real>(points: usize, lean: Lean) -> Result<Rule<T>, QuadError> {
    if T::BITS > f64::MANTISSA_DIGITS || points != RADAU.len() {
        return match lean {
            Lean::Neither => gauss_legendre(points),
            Lean::Left => radau(&Jacobi::legendre(), points, End::Lower),
            Lean::Right => radau(&Jacobi::legendre(), points, End::Upper),
        };
    }
    let mirrored = |(node, weight): (f64, f64)| (-node, weight);
    let entry = |i: usize| match lean {
        Lean::Neither => GAUSS.get(i).copied().unwrap_or_else(|| mirrored(GAUSS[points - 1 - i])),
        Lean::Left => RADAU[i],
        Lean::Right => mirrored(RADAU[points - 1 - i]),
    };
    let (nodes, weights) = (0..points).map(entry).map(|(x, w)| (T::from_f64(x), T::from_f64(w))).unzip();
    Rule::new(nodes, weights)
}

#[cfg(test)]
mod tests {
    use polyspec_scalar::DoubleDouble;

    use super::*;

    #[test]
    fn the_stored_rules_are_the_computed_ones_rounded() {
        for lean in [Lean::Neither, Lean::Left, Lean::Right] {
            let computed = rule::<DoubleDouble>(16, lean).unwrap();
            let rounded = computed.iter().map(|(node, weight)| (node.to_f64(), weight.to_f64()));
            assert!(rule::<f64>(16, lean).unwrap().iter().eq(rounded), "{lean:?}");
        }
    }
}
