//! Text from word processors, papers and other programs.

use crate::{solved_at, value};

#[test]
fn typeset_problems_give_the_same_numbers() {
    let clean = solved_at("u''' - lambda*u'' = x^2*u'; lambda = pi; u(0) = 1; u'(0) = -1; u(1) = 0", 0.5);
    for text in [
        "u‴ − λ·u″ = x²×u′; λ = π; u(0) = 1; u′(0) = –1; u(1) = 0",
        "u’’’ - lambda*u” = x^2*u‘; λ = Pi; u(0) = 1; u´(0) = -1; u(1) = 0; x ∈ [0, 1]",
        "\u{feff}# Title\r\n\r\n\tu'''\u{a0}- lambda*u\" = x^2*u'\r\nlambda = pi\ru(0) = 1\u{2028}u'(0) = -1;u(1)\u{202f}= 0\r\n",
        "𝑢‴ − 𝜆𝑢″ = 𝑥²𝑢′; lambda = 𝜋; u(0) = 𝑎₁; a1 = 1; u′(0) = −1; u(1) = 0",
    ] {
        assert_eq!(solved_at(text, 0.5), clean, "{text}");
    }
}

#[test]
fn other_spellings_of_formulas() {
    for (pasted, clean) in [
        ("Sin(1) + EXP(1) + arctan(1) + ArcSin(0.5)", "sin(1) + exp(1) + atan(1) + asin(0.5)"),
        ("2.5×10⁻³", "2.5*10^-3"),
        ("1e−3", "1e-3"),
        ("−a²", "-(a^2)"),
        ("a¹⁰", "a^10"),
        ("2πa ÷ 7", "2*pi*a/7"),
        ("Γ(2.5)", "gamma(2.5)"),
    ] {
        assert_eq!(value(pasted), value(clean), "{pasted}");
    }
}
