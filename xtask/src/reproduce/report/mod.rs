//! `--report DIR`: a static site that needs no network and no script.

mod html;
mod pages;
mod plot;
#[cfg(test)]
mod tests;

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, bail};
use tempfile::TempDir;

use super::results::PaperResult;
use crate::papers::Paper;

const INDEX: &str = "index.html";
const ERRATA: &str = "errata.html";

fn file_of(paper: &Paper) -> String {
    format!("{}.html", paper.id)
}

/// Fails unless a report can be written here without replacing any file but those of an earlier report.
pub(super) fn check_destination<'a>(directory: &Path, papers: impl Iterator<Item = &'a Paper>) -> Result<()> {
    staging(directory)?;
    for path in papers.map(file_of).chain([INDEX, ERRATA].map(String::from)).map(|name| directory.join(name))
    {
        match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Ok(page) if page.starts_with(html::OPENING.as_bytes()) => {}
            _ => bail!(
                "{} is no page of an earlier report, and is left as it is; choose another directory",
                path.display()
            ),
        }
    }
    Ok(())
}

fn staging(directory: &Path) -> Result<TempDir> {
    fs::create_dir_all(directory)
        .and_then(|()| TempDir::new_in(directory))
        .with_context(|| cannot_write(directory))
}

fn cannot_write(directory: &Path) -> String {
    format!("cannot write a report into {}", directory.display())
}

/// Writes every page aside before it moves any into place, and moves the index last.
pub(super) fn write(directory: &Path, results: &[PaperResult]) -> Result<()> {
    let mut pages = results
        .iter()
        .map(|result| Ok((file_of(result.paper), pages::paper(result)?)))
        .collect::<Result<Vec<_>>>()?;
    pages.extend([(ERRATA.into(), pages::errata(results)?), (INDEX.into(), pages::index(results))]);
    check_destination(directory, results.iter().map(|result| result.paper))?;
    let aside = staging(directory)?;
    let publish = || {
        pages.iter().try_for_each(|(name, page)| fs::write(aside.path().join(name), page))?;
        pages.iter().try_for_each(|(name, _)| fs::rename(aside.path().join(name), directory.join(name)))
    };
    publish().with_context(|| cannot_write(directory))
}
