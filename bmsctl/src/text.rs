//! The one place that reads files: size limit, encoding and line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads a text file of at most `limit_mib` MiB. The path `-` is standard input.
pub fn read(path: &Path, limit_mib: u64) -> anyhow::Result<String> {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { "standard input".into() } else { path.display().to_string() };
    let load = || {
        let source: Box<dyn Read> =
            if is_stdin { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let (limit, mut bytes) = (limit_mib << 20, Vec::new());
        source.take(limit + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= limit, "it is larger than the limit of {limit_mib} MiB");
        decode(&bytes)
    };
    load().with_context(|| format!("cannot read {name}"))
}

/// Takes UTF-8, UTF-16 or Latin-1, and ends each line with `\n`.
pub fn decode(bytes: &[u8]) -> anyhow::Result<String> {
    if bytes.starts_with(b"PK\x03\x04") {
        bail!("it is a workbook or a ZIP archive: save it as CSV, or unpack it");
    }
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        bail!("it is UTF-32: save it as UTF-8");
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{FEFF}', "");
    // DOS ends a file with Ctrl-Z.
    let text = text.trim_end_matches(['\x1A', '\0']);
    if let Some(place) = text.find(|it| it == '\0' || (is_damaged && it == '\u{FFFD}')) {
        let line = text[..place].matches('\n').count() + 1;
        bail!("line {line} is not {} text", encoding.name());
    }
    Ok(text.into())
}
