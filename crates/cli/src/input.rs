//! The problem's text, from wherever it is and however it was saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use polyspec_equations::{MAX_LENGTH, Text};

use crate::arguments::Request;
use crate::failure::Failure;

/// Decodes by the byte-order mark; without one, UTF-16 shows by its zero bytes, and what is no UTF-8 is taken for
/// Windows-1252.
fn decode(bytes: &[u8]) -> String {
    let zeros_from = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let encoding: &Encoding = match () {
        () if zeros_from(1) > bytes.len() / 4 => UTF_16LE,
        () if zeros_from(0) > bytes.len() / 4 => UTF_16BE,
        () if std::str::from_utf8(bytes).is_ok() => UTF_8,
        () => WINDOWS_1252,
    };
    encoding.decode(bytes).0.into_owned()
}

fn read(source: impl Read) -> io::Result<String> {
    let mut bytes = vec![];
    source.take(MAX_LENGTH as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_LENGTH {
        return Err(io::Error::other(format!("the text is limited to {MAX_LENGTH} bytes")));
    }
    Ok(decode(&bytes))
}

/// Whether an argument that names no file is a wrong name, and not a wrong problem.
fn looks_like_a_file(argument: &Path) -> bool {
    let text = argument.to_string_lossy();
    let has_ending = argument
        .extension()
        .is_some_and(|ending| ending.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic));
    !text.trim().is_empty() && !text.contains('=') && (has_ending || !text.contains(['\'', '(', ';']))
}

fn source(argument: &Path) -> io::Result<String> {
    let bytes = argument.as_os_str().as_encoded_bytes();
    if bytes == b"-" {
        read(io::stdin())
    } else if argument.exists() || looks_like_a_file(argument) {
        read(File::open(argument)?)
    } else {
        read(bytes)
    }
}

pub(crate) fn text(request: &Request) -> Result<Text, Failure> {
    let unreadable = |error| {
        Failure::Input(format!("cannot read the problem from `{}`: {error}", request.problem.display()))
    };
    request.set.iter().try_fold(Text::new(source(&request.problem).map_err(unreadable)?), |text, setting| {
        match setting.split_once('=') {
            Some((name, value)) => Ok(text.set(name, value)),
            None => Err(Failure::Input(format!(
                "--set takes NAME=VALUE, as in `--set eps=1e-8`, not `{setting}`"
            ))),
        }
    })
}
