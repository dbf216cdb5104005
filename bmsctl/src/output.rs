//! Printing that survives a closed pipe, and keeps foreign text from acting as commands.

use std::fmt::{self, Display};
use std::io::{self, Write};

use anyhow::Context;

/// Whoever read our standard output has gone. A lost adapter gives the same `io::ErrorKind`.
#[derive(Debug)]
pub struct ClosedPipe;

impl Display for ClosedPipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("standard output is closed")
    }
}

impl std::error::Error for ClosedPipe {}

/// Prints a line, or several, to standard output.
pub fn line(text: impl Display) -> anyhow::Result<()> {
    match writeln!(io::stdout(), "{}", escaped(&text.to_string(), &['\n'])) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
        result => result.context("cannot write to standard output"),
    }
}

/// Prints a line to standard error, if that is still open.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", escaped(&text.to_string(), &['\n']));
}

/// Text from a chip or a file, on one line and with its control characters spelled out.
pub fn printable(text: &str) -> String {
    escaped(text, &[])
}

fn escaped(text: &str, allowed: &[char]) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if (character.is_control() || reorders) && !allowed.contains(&character) {
            result.extend(character.escape_default());
        } else {
            result.push(character);
        }
    }
    result
}
