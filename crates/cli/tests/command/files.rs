//! Problem files, however they were saved.

use std::fs::{self, File};

use crate::{Run, polyspec};

#[test]
fn every_encoding_gives_the_same_result() {
    let clean = polyspec("solve", "u'' - 2*u = x^2; u(0) = 0; u(1) = 1", "--format csv").printed();
    let text = "# Température\r\n\r\nu’’\u{a0}– 2·u = x²\r\n\tu(0) = 0\r\nu(1) = 1";
    let marked = format!("\u{feff}{text}");
    let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my problem (eps=1).txt");
    for bytes in [
        text.as_bytes().to_vec(),
        marked.as_bytes().to_vec(),
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(text, u16::to_le_bytes),
        utf_16(text, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
    ] {
        fs::write(&path, bytes).unwrap();
        assert_eq!(polyspec("solve", &path, "--format csv").printed(), clean);
        assert_eq!(polyspec("solve", "-", "--format csv").stdin(File::open(&path).unwrap()).printed(), clean);
    }
}

#[test]
fn what_is_no_problem_file_is_named() {
    let folder = tempfile::tempdir().unwrap();
    polyspec("solve", "missing.txt", "").fails(2, "cannot read the problem from `missing.txt`");
    polyspec("solve", "missing (1).txt", "").fails(2, "cannot read the problem");
    polyspec("solve", folder.path(), "").fails(2, "cannot read the problem");
    polyspec("solve", "u'' + u", "").fails(2, "no `=`");
    polyspec("solve", " ", "").fails(2, "empty");
    for (bytes, cause) in [
        (&b""[..], "empty"),
        (b"PK\x03\x04\x14\x00", "has no meaning"),
        (br"{\rtf1\ansi u'' = 1}", "plain text"),
    ] {
        fs::write(folder.path().join("p"), bytes).unwrap();
        polyspec("solve", folder.path().join("p"), "").fails(2, cause);
    }
}
