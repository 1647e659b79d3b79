//! Computes the cells of all chosen papers in parallel.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use polyspec_scalar::Number;
use rayon::prelude::*;

use super::Value;
use super::cell::Cell;
use super::judge::judge;
use super::published::{Expectation, Published};
use super::results::PaperResult;
use super::select::Selection;
use super::shared::{Busy, Store, without_panic};
use crate::papers::Paper;

struct Job<'a> {
    paper: &'static Paper,
    published: &'a Published,
    store: &'a Store,
    outcome: Option<Result<Value>>,
    time: Duration,
}

impl Job<'_> {
    fn is_pending(&self) -> bool {
        let quoted = matches!(self.published.expectation, Expectation::Quoted);
        !quoted
            && self
                .outcome
                .as_ref()
                .is_none_or(|outcome| outcome.as_ref().is_err_and(|error| error.is::<Busy>()))
    }

    fn attempt(&mut self) {
        let start = Instant::now();
        self.outcome = Some(without_panic(|| {
            let value = (self.paper.recipe)(&Cell { key: &self.published.key, store: self.store })?;
            ensure!(value.is_finite(), "the result is {value}");
            Ok(value)
        }));
        self.time += start.elapsed();
    }
}

pub(super) fn run(selection: Vec<Selection>) -> Vec<PaperResult> {
    let stores: Vec<Store> = selection.iter().map(|_| Store::default()).collect();
    let mut jobs = Vec::new();
    for (Selection { paper, cells }, store) in selection.iter().zip(&stores) {
        jobs.extend(cells.iter().map(|published| Job {
            paper,
            published,
            store,
            outcome: None,
            time: Duration::ZERO,
        }));
    }
    complete(&mut jobs);
    let mut jobs = jobs.into_iter();
    let collect = |chosen: &Selection| {
        let jobs: Vec<Job> = jobs.by_ref().take(chosen.cells.len()).collect();
        PaperResult {
            paper: chosen.paper,
            time: jobs.iter().map(|job| job.time).sum(),
            cells: jobs.into_iter().map(|job| judge(job.published.clone(), job.outcome)).collect(),
        }
    };
    selection.iter().map(collect).collect()
}

/// Goes over the jobs until none has had to give way to a solve on another thread.
fn complete(jobs: &mut [Job]) {
    let count_pending = |jobs: &[Job]| jobs.iter().filter(|job| job.is_pending()).count();
    let mut pending = count_pending(jobs);
    // The bar goes to standard error, and only if that is a terminal.
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} cells  {elapsed}  {msg}");
    let bar = ProgressBar::new(pending as u64).with_style(style.expect("the template is valid"));
    let attempt = |job: &mut Job| {
        if job.is_pending() {
            bar.set_message(job.paper.id);
            job.attempt();
            bar.inc(u64::from(!job.is_pending()));
        }
    };
    while pending > 0 {
        // Cells differ in cost by orders of magnitude, so each is a task of its own.
        jobs.par_iter_mut().with_max_len(1).for_each(attempt);
        if std::mem::replace(&mut pending, count_pending(jobs)) == pending {
            // On one thread only a solve that needs itself is busy, and its cells fail.
            jobs.iter_mut().for_each(attempt);
            break;
        }
    }
    bar.finish_and_clear();
}
