//! Texts that are too large, and texts that nobody meant.

use polyspec_equations::{MAX_CALLS, MAX_LENGTH, MAX_NESTING, MAX_STATEMENTS, Text};

use crate::any_text::read_in_every_way;
use crate::{refusal, value};

fn joined(count: usize, separator: &str, item: fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn each_limit_is_named() {
    let many = 100_000;
    for (equation, cause) in [
        (" ".repeat(MAX_LENGTH), "text is limited"),
        ("a = 1;".repeat(MAX_STATEMENTS), "statements is limited"),
        (format!("u'' = {}1", "(".repeat(many)), "nesting is limited"),
        (format!("u'' = {}1", "-".repeat(many)), "nesting is limited"),
        (format!("u'' = {}1", "x^".repeat(many)), "nesting is limited"),
        (
            format!("u'' = a0; {}", joined(1900, ";", |k| format!("a{k} = a{} + 1", k + 1))),
            "nested too deeply",
        ),
        (format!("u'' = {}1", "sin(x) + ".repeat(MAX_CALLS)), "point values is limited"),
        (format!("u'' = {}1", "x + ".repeat(many)), "operations is limited"),
        (format!("u{} = 1", "'".repeat(33)), "order of a derivative is limited"),
        ("diff(u, 1e18) = 1".into(), "order of a derivative is limited"),
        ("caputo(u, 1e18) = 1".into(), "order of a derivative is limited"),
        (joined(65, ";", |k| format!("u{k}' = 1")), "unknowns is limited"),
        (format!("u'' = {}", joined(1001, "+", |k| format!("u({k}/1001)"))), "points is limited"),
        ("u'' = 1e999999999999".into(), "outside the range"),
        (format!("u'' = {}", "a".repeat(many)), "not defined"),
    ] {
        let error = refusal(&format!("{equation}; u(0) = 0; u(1) = 0")).to_string();
        assert!(error.contains(cause) && error.len() < 1000, "{cause}: {error:.1000}");
    }
}

#[test]
fn texts_just_within_the_limits_are_read() {
    let depth = MAX_NESTING - 1;
    assert_eq!(value(&format!("{}a{}", "(".repeat(depth), ")".repeat(depth))), 3.0);
    let system = joined(64, "\n", |k| format!("u{k}' = u{}; u{k}(0) = 1", (k + 1) % 64));
    assert_eq!(Text::new(system + "; x in [0, 1]").ode().unwrap().unknowns().len(), 64);
}

#[test]
fn shuffled_pieces_of_the_language_never_panic() {
    let pieces: Vec<&str> =
        "u|v|x|t|s|a|lambda|i|0|1|0.5|'|_x|_t|²|+|-|*|/|^|=|,|;|(|)| |(0)|(x)|(0,t)|@|exp(|abs(|diff(|\
        caputo(|integral(|,s,0,x)|x in [0,1];|t in [0,1];|find |guess |λ"
            .split('|')
            .collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let mut parts: Vec<&str> = "u|'|'|=|a|*|u|;|a|=|1|;|u|(0)|=|0|;|u|(|1|)|=|1".split('|').collect();
        for _ in 0..random.usize(1..5) {
            let at = random.usize(..parts.len());
            parts.splice(at..at + random.usize(..2), [pieces[random.usize(..pieces.len())]]);
        }
        read_in_every_way(&parts.concat());
    }
}
