use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Result, bail};
use polyspec_scalar::{Number, Real};
use rayon::prelude::*;

use super::judge::{Status, judge};
use super::published::{self, Expectation, FILES, Verdict};
use super::results::PaperResult;
use super::select::{Selection, select};
use super::{Cell, Value, output, run};
use crate::papers::Paper;

pub(super) const fn paper(recipe: fn(&Cell) -> Result<Value>) -> Paper {
    Paper { id: "kdv", citation: "A citation.", method: "A method.", recipe }
}

pub(super) fn run_on(paper: &'static Paper, lines: &str) -> Vec<PaperResult> {
    let text = format!("table,row,column,kind,published,check,low,high,verdict,note\n{lines}");
    run::run(vec![Selection { paper, cells: published::parse(&text).unwrap() }])
}

#[test]
fn the_independent_checks_get_the_status_of_their_verdict() {
    for (id, text) in FILES {
        let cells = published::load(id).unwrap();
        assert_eq!(cells.iter().map(|cell| &cell.key).collect::<HashSet<_>>().len(), cells.len(), "{id}");
        for (cell, record) in cells.into_iter().zip(csv::Reader::from_reader(text.as_bytes()).records()) {
            let Expectation::InRange { verdict, .. } = cell.expectation else { continue };
            let (check, digits) = (Value::parse(&record.unwrap()[5]).unwrap(), cell.digits());
            let result = judge(cell, Some(Ok(check)));
            let expected = match verdict {
                // The checks have ten digits, too few to agree with a longer print.
                Verdict::Match if digits > 10 && result.status == Status::Close => continue,
                Verdict::Match => Status::Reproduced,
                Verdict::Close => Status::Close,
                Verdict::Floor => Status::BelowNoise,
                Verdict::Misprint | Verdict::Differs => Status::Corrected,
            };
            assert_eq!(result.status, expected, "{id}, {}", result.published.key);
        }
    }
}

#[test]
fn every_status_is_told_apart() {
    static ECHO: Paper = paper(|cell| match cell.column() {
        "refused" => bail!("no convergence"),
        "panics" => panic!("a planted fault"),
        _ => cell.real("x"),
    });
    let results = run_on(
        &ECHO,
        "1,x=1/4,y,computed,0.26,,0.2,0.3,match,
1,x=0.21,y,computed,0.26,,0.2,0.3,match,
1,x=0,error,computed,1e-16,,0,1e-16,floor,rounding
1,x=2,y,computed,20,,1.9,2.1,misprint,a stray zero
1,x=3,y,computed,1,,,,floor,
1,x=4,refused,quoted,1,,,,,
1,x=5,y,timing,1,,,,,
1,x=0.31,y,computed,0.26,,0.2,0.3,match,
1,x=0/0,y,computed,1,,,,floor,
2,x=1,refused,computed,1,,0,2,match,
2,x=1,panics,computed,1,,0,2,match,",
    );
    let statuses: Vec<Status> = results[0].cells.iter().map(|cell| cell.status).collect();
    assert_eq!(statuses, [&Status::ALL[..], &[Status::Failed; 3]].concat());
    assert!(
        output::csv(&results).unwrap().contains("\nkdv,1,x=1/4,y,0.26,2.5000000000000000e-1,reproduced\n")
    );
    assert!(output::tables(&results).contains("[2] a stray zero"));
    assert!(
        output::summary(&results)
            .contains("failed: kdv, table 2, x=1, refused: not computed: no convergence")
    );
}

#[test]
fn a_shared_solve_runs_once_even_if_it_is_parallel_itself() {
    static SOLVES: AtomicUsize = AtomicUsize::new(0);
    static SHARING: Paper = paper(|cell| {
        let n: i64 = cell.get("n")?;
        let solve = || {
            SOLVES.fetch_add(1, Ordering::Relaxed);
            Ok((0..=100_000 * n).into_par_iter().max().unwrap_or(0) / 100_000)
        };
        Ok(Value::from_int(**cell.share(("outer", n), || Ok(**cell.share(n, solve)?))?))
    });
    let lines: String =
        (0..300).map(|i| format!("1,n={0};i={i},y,computed,{0},,{0},{0},match,\n", i % 3)).collect();
    assert_eq!(run_on(&SHARING, &lines)[0].count(Status::Reproduced), 300);
    assert_eq!(SOLVES.load(Ordering::Relaxed), 3);
}

#[test]
fn a_solve_that_needs_itself_fails_and_does_not_hang() {
    static CIRCULAR: Paper =
        paper(|cell| Ok(**cell.share(0, || Ok(**cell.share(0, || cell.real::<Value>("x"))?))?));
    assert_eq!(run_on(&CIRCULAR, "1,x=1,y,computed,1,,0,2,match,")[0].count(Status::Failed), 1);
}

#[test]
fn unknown_names_get_the_nearest_known_ones() {
    static KDV: Paper = paper(|cell| cell.unknown());
    let refusal = |name: &str, table| select(&[&KDV], &[name.into()], table).err().unwrap().to_string();
    assert!(refusal("shroedinger", None).contains("names are schrodinger,"));
    assert!(refusal("Gram", None).contains("names are bernstein-gram,"));
    assert!(refusal("kdv", Some("99")).contains("kdv: 1, 2, 3"));
    let chosen = select(&[&KDV], &["kdv".into(), "kdv".into()], Some("2")).unwrap();
    assert!(chosen.len() == 1 && chosen[0].cells.iter().all(|cell| cell.key.table == "2"));
}
