//! What the writer of a faulty text probably meant.

use polyspec_methods::{Defect, ProblemError};

use crate::error::{Mistake, Span, nearest};
use crate::functions::{function_named, function_names, substitute_for};
use crate::names::Names;
use crate::syntax::{Formula, Kind, Shape, Statement};

pub(crate) const PRIMES: &str = "write a derivative with primes, as in `u''`";
pub(crate) const FINITE: &str = "the interval must be finite, so cut it off where the solution has settled";
pub(crate) const BOTH_INTERVALS: &str = "names both intervals, as in `x in [0, 1]; t in [0, 1]`";

/// `xy` as `x*y`, if both parts have a meaning.
fn as_product(name: &str, meaningful: &[&str]) -> Option<String> {
    let second = |first: &&str| name.strip_prefix(*first).filter(|second| meaningful.contains(second));
    meaningful.iter().filter_map(|first| Some(format!("{first}*{}", second(first)?))).min()
}

/// The message for a name without a meaning, given those that have one.
pub(crate) fn undefined(name: &str, names: &Names, meaningful: &[&str]) -> String {
    if let Some(function) = function_named(name).filter(|function| !["gamma", "re"].contains(function)) {
        return format!(
            "`{function}` is a function, and needs parentheses, as in `{function}(x)` or `{function}(x)^2`"
        );
    }
    let is_function_or_variable = |name| names.is_unknown(name) || names.is_variable(name);
    let advice = match name {
        _ if names.parameters.iter().any(|parameter| parameter.subject() == name) => {
            return format!("`{name}` is an unknown constant, so it cannot be part of a starting value");
        }
        _ if name.rsplit_once('_').is_some_and(|(base, _)| names.is_unknown(base)) => {
            format!("a time-dependent problem {BOTH_INTERVALS}")
        }
        _ if name.strip_prefix('d').is_some_and(is_function_or_variable)
            || (name == "d" && names.mentioned.contains(format!("d{}", names.space).as_str())) =>
        {
            PRIMES.into()
        }
        "inf" | "Inf" | "infinity" | "Infinity" | "oo" => FINITE.into(),
        "t" | "x" if names.time.is_none() => format!(
            "the variable is `{}`; to make it `{name}`, write `{name} in [0, 1]`, and a problem in space and time \
             names both intervals",
            names.space
        ),
        _ if let Some(product) = as_product(name, meaningful) => format!("did you mean `{product}`?"),
        _ if let Some(near) = nearest(name, meaningful.iter().copied()) => format!("did you mean `{near}`?"),
        "lambda" => {
            "give it a value, write `find lambda = 1`, or ask for eigenvalues with `polyspec eigen`".into()
        }
        _ if meaningful.contains(&"lambda") && !names.mentioned.contains("lambda") => {
            "give it a value, or call it `lambda` if it is the eigenvalue".into()
        }
        _ => format!(
            "give it a value, as in `{name} = 1`, or an argument if it is an unknown function; a product is written with `*`"
        ),
    };
    format!("`{name}` is not defined; {advice}")
}

/// The message for a name that is no function and has more arguments than an unknown takes.
pub(crate) fn several_arguments(name: &str) -> String {
    match substitute_for(name) {
        Some(formula) => format!("`{name}` is no built-in function; write `{formula}`"),
        None => format!(
            "`{name}` takes one argument, unless the problem {BOTH_INTERVALS}; functions cannot be defined, so \
             write a kernel's formula in its place"
        ),
    }
}

/// A misspelt function counts as an unknown.
fn misspelt_function(error: &ProblemError, names: &Names) -> Option<Mistake> {
    if names.unknowns.len() < 2
        || matches!(error.defect(), Defect::ConditionCount { .. } | Defect::EmptyInterval { .. })
    {
        return None;
    }
    let is_stated = |name: &str| {
        let left_side = |statement: &&Statement| match &statement.left.shape {
            Shape::Applied(head, _) => head.name() == Some(name),
            _ => statement.subject() == name,
        };
        names.differentiated.contains(name) || names.equalities.iter().any(left_side)
    };
    let (name, place) = names.unknowns.iter().find(|(name, _)| name.len() > 1 && !is_stated(name))?;
    let advice = match (substitute_for(name), nearest(name, function_names())) {
        (Some(formula), _) => format!("write `{formula}`"),
        (None, Some(near)) => format!("did you mean `{near}`?"),
        (None, None) => "as an unknown it needs an equation of its own".into(),
    };
    Some(Mistake { span: place.clone(), message: format!("`{name}` is no built-in function; {advice}") })
}

/// Without an interval for `t`, the equation `u_t = u_xx` counts as the definition of a name.
fn missing_time(error: &ProblemError, names: &Names, statements: &[Statement]) -> Option<Mistake> {
    let is_rate = |name: &str| {
        name.strip_suffix("_t").or(name.strip_suffix("_tt")).is_some_and(|base| names.is_unknown(base))
    };
    let statement = statements.iter().find(|statement| is_rate(statement.subject()))?;
    (names.time.is_none() && *error.defect() == Defect::NoEquation).then(|| Mistake {
        span: statement.left.span.clone(),
        message: format!("a time-dependent problem {BOTH_INTERVALS}"),
    })
}

/// Notation of textbooks that fails here: `y(L)` at an unknown end, `y(1 - y)` for a product, and `y^(4)` for a derivative.
fn misread_notation(formula: &Formula, error: &ProblemError, names: &Names) -> Option<String> {
    let unknown = |formula: &Formula| formula.name().filter(|name| names.is_unknown(name)).map(String::from);
    match (&formula.shape, error.defect()) {
        (Shape::Applied(head, arguments), Defect::Invalid(_)) if let Some(point) = arguments[0].name() => {
            let is_free = names.parameters.iter().any(|parameter| parameter.subject() == point);
            unknown(head).filter(|_| is_free).map(|_| {
                format!("for an unknown end, divide the variable by `{point}` so that the end is at 1")
            })
        }
        (Shape::Applied(head, arguments), Defect::Invalid(_)) => {
            let (name, mut varies) = (unknown(head)?, false);
            arguments[0].visit(&mut |part| {
                varies |= part.name().is_some_and(|name| names.is_variable(name) || names.is_unknown(name));
            });
            varies.then(|| format!("to multiply, write `{name}*(...)`"))
        }
        (Shape::Chain(base, rest), Defect::ConditionCount { .. } | Defect::EquationCount { .. })
            if let [('^', Formula { shape: Shape::Group(exponent), .. })] = &rest[..]
                && let Shape::Number(order) = &exponent.shape
                && order.bytes().all(|digit| digit.is_ascii_digit()) =>
        {
            let name = unknown(base)?;
            Some(format!("`{name}^({order})` is a power, and the derivative is `diff({name}, {order})`"))
        }
        _ => None,
    }
}

/// The place in the text for what a problem's check found.
pub(crate) fn locate(error: &ProblemError, names: &Names, statements: &[Statement]) -> Mistake {
    if let Some(mistake) = missing_time(error, names, statements).or_else(|| misspelt_function(error, names))
    {
        return mistake;
    }
    let faulty = match error.defect() {
        Defect::EmptyInterval { variable, .. } => statements
            .iter()
            .find(|one| matches!(one.kind, Kind::Interval { .. }) && one.subject() == variable),
        _ => error.statement().and_then(|number| names.equalities.get(number).copied()),
    };
    let mut misread: Option<(Span, String)> = None;
    for side in names.equalities.iter().flat_map(|statement| [&statement.left, &statement.right]) {
        side.visit(&mut |part| {
            if misread.is_none() {
                misread = misread_notation(part, error, names).map(|advice| (part.span.clone(), advice));
            }
        });
    }
    if let Some((span, advice)) = misread {
        return Mistake { span, message: format!("{error}; {advice}") };
    }
    let statement = faulty.or(names.equalities.first().copied()).or(statements.first());
    Mistake { span: statement.map_or(0..0, |statement| statement.span.clone()), message: error.to_string() }
}
