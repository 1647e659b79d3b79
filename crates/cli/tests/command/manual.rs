//! The commands in the manual and in `--help` run, and print what is shown.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::{POLYSPEC, Run, repository, shell};

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    paths
        .chain([repository().join("README.md")])
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

/// The commands of a page's shell blocks, each with the output that a `console` block shows for it.
fn commands(page: &str) -> Vec<(String, Option<String>)> {
    let mut commands = vec![];
    for block in page.replace("\\\n", " ").split("```").skip(1).step_by(2) {
        match block.split_once('\n') {
            Some(("sh", lines)) => commands.extend(lines.lines().map(|line| (line.into(), None))),
            Some(("console", _)) => commands.extend(block.split("\n$ ").skip(1).map(|entry| {
                let (command, shown) = entry.split_once('\n').unwrap_or((entry, ""));
                (command.into(), (!shown.is_empty()).then(|| shown.into()))
            })),
            _ => {}
        }
    }
    commands
}

/// Runs a command in a scratch folder that has the gallery at its usual place.
fn run(command: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("docs")).unwrap();
    std::os::unix::fs::symlink(repository().join("docs/gallery"), folder.path().join("docs/gallery"))
        .unwrap();
    shell(command, folder.path()).printed()
}

/// Times, meshes and last digits may differ between machines.
fn assert_alike(printed: &str, shown: &str) {
    let [found, wanted] = [printed, shown]
        .map(|text| text.split("error estimate").next().unwrap().split_whitespace().collect::<Vec<_>>());
    let agree = |(a, b): (&&str, &&str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => (a - b).abs() <= 2e-12 * b.abs().max(1.0),
        _ => a == b,
    };
    assert!(
        found.len() == wanted.len() && found.iter().zip(&wanted).all(agree),
        "{printed}\nis not\n{shown}"
    );
}

#[test]
fn the_commands_of_the_manual() {
    let mut count = 0;
    for (command, shown) in pages().flat_map(|page| commands(&page.1)) {
        if command.starts_with("polyspec ") {
            let printed = run(&command);
            shown.inspect(|shown| assert_alike(&printed, shown));
            count += 1;
        }
    }
    assert!(count >= 25, "only {count} commands were found");
}

#[test]
fn each_page_with_rust_is_a_doctest() {
    let included = fs::read_to_string(repository().join("tests/src/lib.rs")).unwrap();
    for (path, _) in pages().filter(|page| page.1.contains("```rust")) {
        assert!(included.contains(path.file_name().unwrap().to_str().unwrap()), "{}", path.display());
    }
}

#[test]
fn the_examples_of_the_help() {
    let pages = ["--help", "solve --help", "eigen --help"]
        .map(|arguments| Command::new(POLYSPEC).args(arguments.split(' ')).printed());
    let examples: std::collections::BTreeSet<&str> =
        pages.iter().flat_map(|page| page.lines()).filter(|line| line.starts_with("  polyspec ")).collect();
    assert!(examples.len() >= 8);
    for example in examples {
        assert!(!run(example).is_empty(), "{example}");
    }
}
