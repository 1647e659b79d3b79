//! The built-in functions.

use polyspec_methods::Expr;

type Unary = for<'m> fn(Expr<'m>) -> Expr<'m>;

macro_rules! unary_functions {
    ($($method:ident)*; $($name:ident = $formula:expr,)*) => {
        &[$((stringify!($method), |x| x.$method()),)* $((stringify!($name), $formula),)*]
    };
}

pub(crate) const UNARY: &[(&str, Unary)] = unary_functions! {
    exp ln sqrt abs sign sin cos tan sec sinh cosh tanh sech asin acos atan erf gamma re im conj;
    cot = |x| x.cos() / x.sin(),
    csc = |x| 1 / x.sin(),
    coth = |x| 1 / x.tanh(),
    csch = |x| 1 / x.sinh(),
    log10 = |x| x.ln() / x.model().constant(10.0).ln(),
    heaviside = |x| (1 + x.sign()) / 2,
};
const OTHERS: [&str; 5] = ["diff", "integral", "caputo", "min", "max"];
const ALIASES: [(&str, &str); 5] =
    [("log", "ln"), ("arcsin", "asin"), ("arccos", "acos"), ("arctan", "atan"), ("sgn", "sign")];

pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    UNARY.iter().map(|entry| entry.0).chain(OTHERS)
}

/// The built-in function that a name means, in whatever case it is written.
pub(crate) fn function_named(name: &str) -> Option<&'static str> {
    let spellings = function_names().map(|name| (name, name)).chain(ALIASES);
    spellings.into_iter().find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
}

/// How to write a function that is not built in. These formulas cancel for some arguments, so the choice is the user's.
pub(crate) fn substitute_for(name: &str) -> Option<&'static str> {
    Some(match name.to_ascii_lowercase().as_str() {
        "asinh" | "arcsinh" | "arsinh" => "ln(x + sqrt(x^2 + 1))",
        "acosh" | "arccosh" | "arcosh" => "ln(x + sqrt(x^2 - 1))",
        "atanh" | "arctanh" | "artanh" => "ln((1 + x)/(1 - x))/2",
        "erfc" => "1 - erf(x)",
        "log2" => "ln(x)/ln(2)",
        "pow" | "power" => "x^y",
        "step" | "unitstep" => "heaviside(x)",
        "int" | "integrate" | "quad" => "integral(u(s), s, 0, x)",
        _ => return None,
    })
}
