//! Any text gives a problem or a mistake that can be shown: no panic, no hang.

#![no_main]

#[path = "../../crates/equations/tests/equations/any_text.rs"]
mod any_text;

libfuzzer_sys::fuzz_target!(|text: &str| any_text::read_in_every_way(text));
