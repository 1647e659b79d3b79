//! Markup that text can enter only by being escaped.

use std::fmt::Display;

/// How every page begins, which tells it from a file that is not ours to replace.
pub(super) const OPENING: &str = "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"generator\" content=\"polyspec reproduce\">";

#[derive(Clone, Default)]
pub(super) struct Html(String);

pub(super) fn text(content: impl Display) -> Html {
    Html(
        content
            .to_string()
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;")
            .replace('"', "&quot;"),
    )
}

pub(super) fn tag(
    name: &'static str,
    attributes: &[(&'static str, &dyn Display)],
    content: impl IntoIterator<Item = Html>,
) -> Html {
    let attributes: String =
        attributes.iter().map(|(name, value)| format!(" {name}=\"{}\"", text(value).0)).collect();
    let content: String = content.into_iter().map(|part| part.0).collect();
    let end = if matches!(name, "tr" | "p" | "li" | "figure") { "\n" } else { "" };
    Html(format!("<{name}{attributes}>{content}</{name}>{end}"))
}

/// An element with no attributes around some text.
pub(super) fn plain(name: &'static str, content: impl Display) -> Html {
    tag(name, &[], [text(content)])
}

pub(super) fn link(target: impl Display, label: impl Display) -> Html {
    tag("a", &[("href", &target)], [text(label)])
}

/// A table that scrolls sideways by itself on a narrow screen.
pub(super) fn table(
    class: &str,
    header: impl IntoIterator<Item = Html>,
    rows: impl IntoIterator<Item = Html>,
) -> Html {
    let table = tag("table", &[("class", &class)], [tag("thead", &[], header), tag("tbody", &[], rows)]);
    tag("div", &[("class", &"scroll"), ("tabindex", &0)], [table])
}

pub(super) fn row(cells: impl IntoIterator<Item = Html>) -> Html {
    tag("tr", &[], cells)
}

pub(super) fn page(title: &str, body: Vec<Html>) -> String {
    let navigation = tag("nav", &[], [link(super::INDEX, "All papers"), link(super::ERRATA, "Errata")]);
    format!(
        "{OPENING}<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">{}<style>{}</style></head>\n{}</html>\n",
        plain("title", format!("{title} | polyspec")).0,
        include_str!("style.css"),
        tag("body", &[], [navigation, tag("main", &[], [plain("h1", title)].into_iter().chain(body))]).0
    )
}
