//! Lines split into cells. The `csv` crate takes neither padding before a quote nor a separator
//! that differs between header and rows, and it reads on past a quote that is never closed.

use anyhow::{Context, ensure};

pub const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// Each line that holds anything, with its number.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| {
        let content = bare(line);
        !content.is_empty() && !content.eq_ignore_ascii_case("sep=")
    })
}

/// A line without the quotes and empty cells around it.
pub fn bare(line: &str) -> &str {
    line.trim_matches(|it: char| it.is_whitespace() || it == '"' || SEPARATORS.contains(&it))
}

pub fn cells(line: &str) -> anyhow::Result<Vec<String>> {
    let cells = split(line)?;
    match cells.as_slice() {
        // A spreadsheet that expected another separator keeps the whole row in one cell.
        [row, rest @ ..] if row.contains(SEPARATORS) && rest.iter().all(String::is_empty) => {
            split(row)
        }
        _ => Ok(cells),
    }
}

fn split(line: &str) -> anyhow::Result<Vec<String>> {
    // No first cell holds a separator, so the first one in the line is the line's.
    let mut is_quoted = false;
    let separator = line.trim_start().chars().find(|it| {
        is_quoted ^= *it == '"';
        !is_quoted && SEPARATORS.contains(it)
    });
    let separator = separator.unwrap_or(',');
    let is_padding = |it: char| it.is_whitespace() && it != separator;
    let (mut cells, mut rest) = (Vec::new(), line.trim_start());
    loop {
        let mut quoted: Option<String> = None;
        rest = rest.trim_start_matches(is_padding);
        while let Some(inside) = rest.strip_prefix('"') {
            let part;
            (part, rest) =
                inside.split_once('"').context("a quote is not closed: is the file cut short?")?;
            match &mut quoted {
                Some(cell) => cell.extend(["\"", part]),
                None => quoted = Some(part.into()),
            }
        }
        let (plain, next) = rest.split_once(separator).unzip();
        let plain = plain.unwrap_or(rest).trim();
        ensure!(quoted.is_none() || plain.is_empty(), "there is text after a closing quote");
        cells.push(quoted.unwrap_or_else(|| plain.into()));
        match next {
            Some(next) => rest = next,
            None => return Ok(cells),
        }
    }
}
