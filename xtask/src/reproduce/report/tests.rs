use std::fs;

use super::*;
use crate::reproduce::tests::{paper, run_on};

static ECHO: Paper = Paper { citation: "<script>A & \"B\"", ..paper(|cell| cell.real("N")) };

fn results() -> Vec<PaperResult> {
    run_on(
        &ECHO,
        "1,N=2;<i>=<u>,max_error,computed,2,2,1,3,match,
1,N=4;<i>=<u>,max_error,computed,40,4,3,5,misprint,<img src=x>
1,N=8;<i>=<u>,max_error,computed,0,8,7,9,differs,no cause found",
    )
}

#[test]
fn the_site_is_escaped_linked_and_self_contained() {
    let directory = TempDir::new().unwrap();
    let site = directory.path().join("new/site");
    write(&site, &results()).unwrap();
    write(&site, &results()).unwrap();
    assert_eq!(fs::read_dir(&site).unwrap().count(), 3);
    for name in [INDEX, ERRATA, "kdv.html"] {
        let page = fs::read_to_string(site.join(name)).unwrap();
        for forbidden in ["<script", "<img", "<i>", "<u>", "http", "NaN", "inf,"] {
            assert!(!page.contains(forbidden), "{name} holds {forbidden}");
        }
        assert!(
            page.split("href=\"").skip(1).all(|rest| site.join(rest.split('"').next().unwrap()).is_file())
        );
    }
    let page = fs::read_to_string(site.join("kdv.html")).unwrap();
    assert!(page.contains("&lt;script&gt;A &amp; &quot;B&quot;"));
    assert_eq!((page.matches("<polyline").count(), page.matches("<circle").count()), (1, 2));
    let (misprints, unexplained) =
        page.split_once("Misprinted numbers").unwrap().1.split_once("could not reproduce").unwrap();
    assert!(
        misprints.contains("&lt;img") && !misprints.contains("no cause") && unexplained.contains("no cause")
    );
}

#[test]
fn a_file_that_is_not_ours_is_kept_and_nothing_is_written() {
    let directory = TempDir::new().unwrap();
    let own = directory.path().join(INDEX);
    fs::write(&own, "my page").unwrap();
    assert!(
        write(directory.path(), &results()).unwrap_err().to_string().contains("no page of an earlier report")
    );
    assert!(write(&own, &results()).unwrap_err().to_string().contains("cannot write a report"));
    assert_eq!(fs::read_to_string(&own).unwrap(), "my page");
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
}
