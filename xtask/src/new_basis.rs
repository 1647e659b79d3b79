//! `cargo xtask new-basis`: a crate for a basis, from the templates.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};

/// Keeps the lines of the templates within the width that rustfmt allows.
const LONGEST_NAME: usize = 40;

const FILES: [(&str, &str); 4] = [
    ("Cargo.toml", include_str!("../templates/basis/manifest.template")),
    ("src/lib.rs", include_str!("../templates/basis/lib.template")),
    ("tests/conformance.rs", include_str!("../templates/basis/test.template")),
    ("examples/@module@_series.rs", include_str!("../templates/basis/example.template")),
];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Lower-case words joined by hyphens, such as `zernike` or `gram-charlier`.
    name: String,
}

pub(crate) fn main(Arguments { name }: &Arguments) -> Result<ExitCode> {
    create(&crate::checkout()?, name)?;
    writeln!(
        io::stdout(),
        "Wrote crates/{name}. Edit its src/lib.rs, then:\n  cargo test -p polyspec-{name}\n  \
         cargo run -p polyspec-{name} --example {}",
        filled("@module@_series", name)
    )?;
    Ok(ExitCode::SUCCESS)
}

fn create(root: &Path, name: &str) -> Result<()> {
    let is_word =
        |word: &str| !word.is_empty() && word.bytes().all(|c| matches!(c, b'a'..=b'z' | b'0'..=b'9'));
    ensure!(
        name.starts_with(char::is_alphabetic) && name.split('-').all(is_word) && name.len() <= LONGEST_NAME,
        "{name:?} is not a valid name: use up to {LONGEST_NAME} lower-case letters, digits and single hyphens, \
         starting with a letter, as in `gram-charlier`"
    );
    let destination = root.join("crates").join(name);
    ensure!(destination.symlink_metadata().is_err(), "the name is taken: crates/{name} exists");
    let declaration = format!("name = \"polyspec-{name}\"");
    for folder in fs::read_dir(root)?.chain(fs::read_dir(root.join("crates"))?) {
        let manifest = fs::read_to_string(folder?.path().join("Cargo.toml")).unwrap_or_default();
        ensure!(!manifest.contains(&declaration), "the name is taken: there is a package polyspec-{name}");
    }

    // Cargo takes everything in crates/ for a member, so the crate is moved there only when it is whole.
    let write = || -> io::Result<()> {
        let scratch = tempfile::tempdir_in(root)?;
        let draft = scratch.path().join(name);
        for (path, template) in FILES {
            let path = draft.join(filled(path, name));
            fs::create_dir_all(path.parent().unwrap_or(&draft))?;
            fs::write(path, filled(template, name))?;
        }
        fs::rename(draft, &destination)
    };
    write().with_context(|| format!("could not write crates/{name}"))
}

fn filled(template: &str, name: &str) -> String {
    let capitalized: String = name.split('-').map(|word| word[..1].to_uppercase() + &word[1..]).collect();
    template
        .replace("@name@", name)
        .replace("@module@", &name.replace('-', "_"))
        .replace("@Type@", &(capitalized + "Basis"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_is_invalid_or_taken_leaves_nothing_behind() -> Result<()> {
        let root = tempfile::tempdir()?;
        let root = root.path();
        ["crates", "benches"].iter().try_for_each(|folder| fs::create_dir(root.join(folder)))?;
        fs::write(root.join("benches/Cargo.toml"), "[package]\nname = \"polyspec-benches\"\n")?;
        create(root, "gram-2")?;
        assert!(fs::read_to_string(root.join("crates/gram-2/src/lib.rs"))?.contains("pub struct Gram2Basis"));

        for name in ["", "2d", "Upper", "a_b", "a--b", "a-", "../up", "a/b", "é", &"a".repeat(41)] {
            assert!(create(root, name).unwrap_err().to_string().contains("not a valid name"), "{name}");
        }
        for name in ["gram-2", "benches"] {
            assert!(create(root, name).unwrap_err().to_string().contains("taken"), "{name}");
        }
        assert_eq!((fs::read_dir(root)?.count(), fs::read_dir(root.join("crates"))?.count()), (2, 1));
        Ok(())
    }
}
