//! Limits, closed pipes, full disks and interrupts.

use std::fs;
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Stdio;

use crate::{BRATU, HEAT, PARABOLA, Run, STRING, polyspec, shell};

#[test]
#[cfg(target_os = "linux")]
fn requests_past_a_limit_are_refused_within_a_gigabyte() {
    for (arguments, cause) in [
        ("solve /dev/zero".into(), "limited to 1048576 bytes"),
        ("solve - < /dev/zero".into(), "limited to 1048576 bytes"),
        (format!("solve \"{PARABOLA}\" --at x=0:1e-300:1"), "limited to 1000000"),
        (format!("solve \"{HEAT}\" --at x=0:1e-4:1 --at t=0:1e-4:1"), "limited to 1000000"),
        (format!("solve \"{PARABOLA}\" --method petrov-galerkin --degree 1000000000"), "degree"),
        (format!("solve \"{PARABOLA}\" --method jacobi-collocation --degree 100000"), "degree"),
        (format!("eigen \"{STRING}\" --count 1000000000"), "400"),
    ] {
        shell(&format!("ulimit -v 1048576; polyspec {arguments}"), Path::new(".")).fails(2, cause);
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    for format in ["table", "csv", "json"] {
        let mut command = polyspec("solve", PARABOLA, &format!("--at x=0:1e-5:1 --format {format}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn output_to_a_full_disk_is_an_error() {
    for arguments in [&format!("solve \"{PARABOLA}\""), "methods", "completions bash"] {
        shell(&format!("polyspec {arguments} > /dev/full"), Path::new("."))
            .fails(1, "cannot write the result");
    }
}

#[test]
fn a_plot_that_does_not_fit_keeps_the_older_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.svg");
    fs::write(&path, "older").unwrap();
    shell(&format!("ulimit -f 1; polyspec solve \"{BRATU}\" --plot p.svg"), folder.path())
        .fails(2, "cannot write the plot");
    assert_eq!(
        (fs::read_to_string(path).unwrap().as_str(), fs::read_dir(&folder).unwrap().count()),
        ("older", 1)
    );
}

#[test]
fn a_signal_ends_the_command_and_leaves_a_whole_plot_or_none() {
    const SIGTERM: i32 = 15;
    for delay in ["0", "0.01", "0.03", "0.1"] {
        let folder = tempfile::tempdir().unwrap();
        // Nobody reads the pipe, so the command is still there whenever the signal comes.
        let mut command = polyspec("solve", BRATU, "--plot p.svg --at x=0:1e-5:1");
        let mut child = command.current_dir(&folder).stdout(Stdio::piped()).spawn().unwrap();
        shell(&format!("sleep {delay}; kill -TERM {}", child.id()), folder.path()).printed();
        assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
        for file in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
            assert!(
                file.ends_with("p.svg") && fs::read_to_string(file).unwrap().trim_end().ends_with("</svg>")
            );
        }
    }
}
