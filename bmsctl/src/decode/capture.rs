//! The bytes in a capture of a serial line: a hex dump, an array or a logic analyser's CSV export.

use anyhow::{Context, Result, anyhow, bail, ensure};

const DATA_COLUMNS: [&str; 8] = ["data", "value", "byte", "hex", "tx", "rx", "mosi", "miso"];
const DIRECTIONS: [&str; 4] = ["tx", "rx", "mosi", "miso"];
const CHANNEL_COLUMNS: [&str; 5] = ["name", "analyzer name", "channel", "direction", "dir"];
const MOST_TITLE_LINES: usize = 100;
const MOST_CHANNELS: usize = 16;
/// How far the `*` lines of a dump may expand it.
const MOST_BYTES: usize = 64 << 20;

/// What travelled on one wire.
#[derive(Default)]
pub struct Channel {
    pub name: String,
    pub bytes: Vec<u8>,
    /// The line of each byte, from 1.
    pub lines: Vec<u32>,
    /// It is clocked, so it carries filler while the other direction speaks.
    pub is_spi: bool,
    /// How often the line was held low. That is no byte, though analysers list it as a zero.
    pub breaks: usize,
}

impl Channel {
    fn push(&mut self, byte: u8, line: u32) {
        self.bytes.push(byte);
        self.lines.push(line);
    }
}

/// Reads a capture of any kind. `columns` are names or numbers from 1, and `radix` is 10 or 16.
pub fn read(text: &str, columns: &[String], radix: Option<u32>) -> Result<Vec<Channel>> {
    match Table::find(text, columns) {
        Some(table) => table.read(columns, radix),
        None => Ok(vec![hex(text, radix)?]),
    }
}

/// Reads a hex dump or an array.
pub fn hex(text: &str, radix: Option<u32>) -> Result<Channel> {
    let code = without_comments(text)?;
    // An array's first line is a declaration or a bracket. In a dump, brackets are ASCII art.
    let first = code.lines().find(|it| !it.trim().is_empty()).unwrap_or_default();
    let is_array = first.contains(['{', '[', '=']) && split_offset(first, None, 0).is_none();
    if is_array { array(&code, radix) } else { dump(&code, radix) }
}

/// Keeps the line ends, and the lines of a dump with offsets, whose ASCII column may hold anything.
fn without_comments(text: &str) -> Result<String> {
    let (mut code, mut opened) = (String::with_capacity(text.len()), None);
    let mut width = None;
    for (number, mut line) in (1..).zip(text.lines()) {
        if let (None, Some((offset, _))) = (opened, split_offset(line, width, 0)) {
            width = Some(offset.len());
            code.push_str(std::mem::take(&mut line));
        }
        while !line.is_empty() {
            if opened.is_some() {
                let Some((_, rest)) = line.split_once("*/") else { break };
                (line, opened) = (rest, None);
            }
            let (kept, comment) = line.split_at(comment_start(line));
            code.extend([kept, " "]);
            let Some(rest) = comment.strip_prefix("/*") else { break };
            (line, opened) = (rest, Some(number));
        }
        code.push('\n');
    }
    opened.map_or(Ok(code), |line| bail!("line {line}: the comment is never closed"))
}

fn comment_start(line: &str) -> usize {
    let starts = |&place: &usize| match line.as_bytes()[place..] {
        [b'#', ..] | [b'/', b'/' | b'*', ..] => true,
        [b';', b' ', ..] => is_remark(&line[place + 1..]),
        _ => false,
    };
    (0..line.len()).find(starts).unwrap_or(line.len())
}

/// A semicolon starts a comment if words follow it. Otherwise it parts values.
fn is_remark(rest: &str) -> bool {
    let mut following = rest.split([';', '#', '/']).next().into_iter().flat_map(words);
    following.any(|it| !is_hex(without_prefix(it).unwrap_or(it)))
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|it: char| it.is_whitespace() || matches!(it, ',' | ';' | ':' | '-' | '"' | '\\'))
        .filter(|it| !it.is_empty())
}

fn is_hex(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|it| it.is_ascii_hexdigit())
}

/// The digits of a value that is marked as hex.
fn without_prefix(word: &str) -> Option<&str> {
    (["0x", "0X", "x", "$"].iter().find_map(|prefix| word.strip_prefix(prefix)))
        .or_else(|| word.strip_suffix(['h', 'H']))
}

fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}

fn array(code: &str, radix: Option<u32>) -> Result<Channel> {
    let (mut values, mut is_inside) = (Vec::new(), false);
    for (number, mut line) in (1..).zip(code.lines()) {
        if !is_inside {
            line = line.rsplit('=').next().unwrap_or(line);
            let Some((_, rest)) = line.split_once('{').or_else(|| line.split_once('[')) else {
                ensure!(
                    !line.contains("0x") || line.contains(';'),
                    "line {number}: these bytes are outside the array"
                );
                continue;
            };
            line = rest;
        }
        let items = line.split(|it: char| it.is_whitespace() || "{}[],;".contains(it));
        let items = items.filter(|it| !it.is_empty());
        values.extend(items.map(|it| (number, it.trim_end_matches(['u', 'U']))));
        is_inside = !line.contains(';') && !line.trim_end().ends_with(['}', ']']);
    }
    let mut evidence = Evidence::default();
    values.iter().for_each(|&(line, value)| evidence.note(value, line));
    let (radix, mut channel) = (evidence.radix(radix)?, Channel::default());
    for (line, value) in values {
        channel.push(byte(value, radix).with_context(|| format!("line {line}"))?, line);
    }
    Ok(channel)
}

/// Splits off a dump's offset. `width` is that of the offsets so far.
fn split_offset(line: &str, width: Option<usize>, position: usize) -> Option<(&str, &str)> {
    let line = line.trim();
    let (first, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    let offset = first.strip_suffix(':').unwrap_or(first);
    let offset = offset.strip_prefix("0x").unwrap_or(offset);
    let starts_dump = || {
        let is_zero = position == 0 && offset.bytes().all(|it| it == b'0');
        let has_bytes = rest.split_whitespace().next().is_some_and(|it| it.len() == 2);
        has_bytes && (line.ends_with('|') || is_zero && (offset.len() > 4 || rest.starts_with(' ')))
    };
    let is_offset = (4..=16).contains(&offset.len())
        && is_hex(offset)
        && (first.ends_with(':') || width == Some(offset.len()) || starts_dump());
    is_offset.then_some((offset, rest))
}

fn dump(code: &str, radix: Option<u32>) -> Result<Channel> {
    let mut dump = Dump { radix, ..Dump::default() };
    for (number, line) in (1..).zip(code.lines()) {
        dump.line(line.trim(), number).with_context(|| format!("line {number}"))?;
    }
    ensure!(!dump.repeats, "the dump ends with *, so its length is unknown");
    Ok(dump.channel)
}

#[derive(Default)]
struct Dump {
    channel: Channel,
    radix: Option<u32>,
    /// The last offset's width and value, and where its bytes are in the channel.
    row: Option<(usize, usize, usize)>,
    /// A `*` said that the last row repeats up to the next offset.
    repeats: bool,
}

impl Dump {
    fn line(&mut self, line: &str, number: u32) -> Result<()> {
        if line == "*" && self.row.is_some() {
            self.repeats = true;
            return Ok(());
        }
        let width = self.row.map(|row| row.0);
        let Some((digits, mut rest)) = split_offset(line, width, self.channel.bytes.len()) else {
            let labelled = line.split_once(':').filter(|(label, _)| {
                DIRECTIONS.iter().any(|it| label.trim().eq_ignore_ascii_case(it))
            });
            return self.values(labelled.map_or(line, |it| it.1), number);
        };
        let offset = usize::from_str_radix(digits, 16)?;
        if let (true, Some((_, last, start))) = (std::mem::take(&mut self.repeats), self.row) {
            let (row, span) = (self.channel.bytes[start..].to_vec(), offset.saturating_sub(last));
            ensure!(start.saturating_add(span) <= MOST_BYTES, "* expands the dump beyond 64 MiB");
            row.iter()
                .cycle()
                .take(span)
                .skip(row.len())
                .for_each(|&it| self.channel.push(it, number));
        }
        let start = self.channel.bytes.len();
        self.row = Some((digits.len(), offset, start));
        // Two spaces part groups of bytes, and also the bytes from their ASCII column.
        loop {
            let (group, after) = rest.trim_start().split_once("  ").unwrap_or((rest, ""));
            let end = group.find('|').unwrap_or(group.len()).min(comment_start(group));
            self.values(&group[..end], number)?;
            rest = after.trim_start();
            if rest.is_empty()
                || end < group.len()
                || is_ascii_column(rest, &self.channel.bytes[start..])
            {
                return Ok(());
            }
        }
    }

    fn values(&mut self, text: &str, line: u32) -> Result<()> {
        for word in words(text) {
            let digits = without_prefix(word).unwrap_or(word);
            ensure!(
                is_hex(digits),
                "{} is not hex (start a comment with #; for a table, give --column)",
                quoted(word)
            );
            let is_marked = digits.len() < word.len();
            if (self.radix == Some(10) && !is_marked)
                || (digits.len() == 1 && (is_marked || self.radix.is_some()))
            {
                self.channel.push(byte(word, self.radix.unwrap_or(16))?, line);
                continue;
            }
            ensure!(
                digits.len().is_multiple_of(2),
                "{} has an odd number of hex digits (for one value a word, give --radix decimal \
                 or --radix hex; for a table, --column)",
                quoted(word)
            );
            for start in (0..digits.len()).step_by(2) {
                self.channel.push(u8::from_str_radix(&digits[start..start + 2], 16)?, line);
            }
        }
        Ok(())
    }
}

fn is_ascii_column(text: &str, bytes: &[u8]) -> bool {
    let shown = |&byte: &u8| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '.' };
    let is_bytes = || text.split_whitespace().all(|it| it.len() == 2 && is_hex(it));
    text.chars().count() <= bytes.len()
        && (!is_bytes() || bytes.iter().map(shown).collect::<String>().trim() == text)
}

/// One value of a table or an array. `radix` is for those with no mark.
fn byte(value: &str, radix: u32) -> Result<u8> {
    // Saleae's "ASCII & Hex" looks like `'128' (0x80)`.
    let bracketed = value.strip_suffix(')').and_then(|it| it.rsplit_once('('));
    let value = bracketed.map_or(value, |it| it.1);
    let parsed = match (without_prefix(value), value.strip_prefix("0b")) {
        (Some(digits), _) => u8::from_str_radix(digits, 16),
        (_, Some(bits)) if bits.len() >= 8 => u8::from_str_radix(&bits.replace(' ', ""), 2),
        _ => u8::from_str_radix(value, radix),
    };
    let kind = if radix == 10 { "decimal" } else { "hex" };
    // `from_str_radix` takes a plus sign, even after `0x`.
    parsed.ok().filter(|_| !value.contains('+')).ok_or_else(|| {
        anyhow!(
            "{} is not a byte in {kind}: export as hex, or see --column and --radix",
            quoted(value)
        )
    })
}

/// The first values with no mark that speak for each radix, with their lines.
#[derive(Default)]
struct Evidence {
    hex: Option<(u32, String)>,
    decimal: Option<(u32, String)>,
    either: Option<(u32, String)>,
}

impl Evidence {
    fn note(&mut self, value: &str, line: u32) {
        let slot = match value.as_bytes() {
            _ if value.len() > 3 || !is_hex(value) => return,
            digits if !digits.iter().all(u8::is_ascii_digit) => &mut self.hex,
            [_] => return,
            [b'0', _] => &mut self.hex,
            [_, _] => &mut self.either,
            _ => &mut self.decimal,
        };
        slot.get_or_insert_with(|| (line, value.into()));
    }

    fn radix(self, given: Option<u32>) -> Result<u32> {
        const FIX: &str = "give --radix hex or --radix decimal";
        match (given, self.hex, self.decimal, self.either) {
            (Some(radix), ..) => Ok(radix),
            (_, Some((line, hex)), Some((other, decimal)), _) => {
                bail!("line {line}: {hex} looks hex, but {decimal} on line {other} decimal: {FIX}")
            }
            (_, None, None, Some((line, value))) => {
                bail!("line {line}: {value} could be hex or decimal: {FIX}")
            }
            (_, _, Some(_), _) => Ok(10),
            _ => Ok(16),
        }
    }
}

/// A CSV export, from its header on.
struct Table<'a> {
    text: &'a str,
    first_line: u32,
    delimiter: u8,
    /// In lower case, without units. Empty names if the file has no header.
    names: Vec<String>,
    has_header: bool,
}

impl<'a> Table<'a> {
    /// The header is the widest early line that has a known name, so that a title is passed over.
    fn find(text: &'a str, columns: &[String]) -> Option<Self> {
        let (mut best, mut start) = (None::<Self>, 0);
        for (first_line, line) in (1..).zip(text.split_inclusive('\n')).take(MOST_TITLE_LINES) {
            let text = &text[start..];
            start += line.len();
            // A word in a comment or in a dump's ASCII column is no header.
            let is_comment = line.contains("/*")
                || line.contains("//")
                || line.trim_start().starts_with(['#', '*']);
            let first = line.split([' ', ':']).next().unwrap_or(line);
            let is_dump = columns.is_empty()
                && first.len() > 1
                && is_hex(without_prefix(first).unwrap_or(first));
            if is_comment || is_dump || line.len() > 4096 || line.contains(['{', '=']) {
                continue;
            }
            for delimiter in *b",;\t" {
                let Some(Ok(record)) = reader(line, delimiter).records().next() else { continue };
                let mut names: Vec<_> = record.iter().map(plain_name).collect();
                let is_known = |name: &String| {
                    DATA_COLUMNS.contains(&name.as_str())
                        || (record.len() > 1
                            && (name.starts_with("time") || name.ends_with("time")))
                        || columns
                            .iter()
                            .any(|it| it.parse::<usize>().is_err() && plain_name(it) == *name)
                };
                let has_values = record.iter().any(|it| byte(it.trim(), 16).is_ok());
                let has_header = names.iter().any(is_known) && !has_values;
                if !has_header {
                    names.fill(String::new());
                }
                let rank = |it: &Self| (it.has_header, it.names.len(), it.delimiter != b',');
                let table = Self { text, first_line, delimiter, names, has_header };
                if (has_header || (has_values && !columns.is_empty()))
                    && best.as_ref().is_none_or(|it| rank(&table) > rank(it))
                {
                    best = Some(table);
                }
            }
        }
        best
    }

    fn data_columns(&self, asked: &[String]) -> Result<Vec<usize>> {
        let (line, names) = (self.first_line, &self.names);
        let named = |wanted: &[&str]| -> Vec<usize> {
            (0..names.len()).filter(|&it| wanted.contains(&names[it].as_str())).collect()
        };
        let choices = || {
            let listed =
                (1..).zip(names).map(|(number, name)| format!("{number} {}", quoted(name)));
            listed.collect::<Vec<_>>().join(", ")
        };
        if asked.is_empty() {
            let found = named(&DATA_COLUMNS);
            ensure!(
                found.len() == 1 || (found.len() == 2 && found == named(&DIRECTIONS)),
                "line {line}: it is unclear which column holds the bytes: give --column with one of {}",
                choices()
            );
            return Ok(found);
        }
        let find = |name: &String| match (name.parse::<usize>(), &named(&[&plain_name(name)])[..]) {
            (Ok(number), _) if (1..=names.len()).contains(&number) => Ok(number - 1),
            (Err(_), &[index]) => Ok(index),
            _ => {
                bail!("line {line}: --column {} is not exactly one of {}", quoted(name), choices())
            }
        };
        asked.iter().map(find).collect()
    }

    fn read(&self, asked: &[String], radix: Option<u32>) -> Result<Vec<Channel>> {
        let (columns, names) = (self.data_columns(asked)?, &self.names);
        let source = names.iter().position(|it| CHANNEL_COLUMNS.contains(&it.as_str()));
        let framing = names.iter().position(|it| it == "framing error" || it == "error");
        let mut evidence = Evidence::default();
        self.each_value(&columns, |line, _, _, value| {
            evidence.note(value, line);
            Ok(())
        })?;
        let radix = evidence.radix(radix)?;
        let mut channels = Vec::<(usize, String, Channel)>::new();
        self.each_value(&columns, |line, record, column, value| {
            let cell =
                |index: Option<usize>| index.and_then(|it| record.get(it)).unwrap_or("").trim();
            let source = cell(source);
            let known = channels.iter().position(|it| it.0 == column && it.1 == source);
            let index = known.unwrap_or(channels.len());
            if known.is_none() {
                ensure!(index < MOST_CHANNELS, "there are more than {MOST_CHANNELS} channels");
                let wire = match names[column].to_uppercase() {
                    _ if columns.len() == 1 => String::new(),
                    name if name.is_empty() => format!("column {}", column + 1),
                    name => name,
                };
                let name = format!("{source} {wire}").trim().into();
                let is_spi = matches!(names[column].as_str(), "mosi" | "miso");
                channels.push((
                    column,
                    source.into(),
                    Channel { name, is_spi, ..Channel::default() },
                ));
            }
            let is_error = ["error", "framing", "true"]
                .iter()
                .any(|it| cell(framing).eq_ignore_ascii_case(it));
            match byte(value, radix)? {
                0 if is_error => channels[index].2.breaks += 1,
                byte => channels[index].2.push(byte, line),
            }
            Ok(())
        })?;
        Ok(channels.into_iter().map(|it| it.2).collect())
    }

    /// Visits the cells of `columns` that are not empty, with their line, row and column.
    fn each_value(
        &self,
        columns: &[usize],
        mut visit: impl FnMut(u32, &csv::StringRecord, usize, &str) -> Result<()>,
    ) -> Result<()> {
        let (mut reader, mut record) =
            (reader(self.text, self.delimiter), csv::StringRecord::new());
        let (mut line, mut counted, mut header) = (self.first_line, 0, None);
        while reader.read_record(&mut record)? {
            // The reader's own position lies before any blank lines.
            let mut start = record.position().map_or(0, |it| it.byte() as usize);
            start += self.text[start..].bytes().take_while(|&it| it == b'\n').count();
            line += self.text[counted..start].bytes().filter(|&it| it == b'\n').count() as u32;
            counted = start;
            let is_header =
                self.has_header && *header.get_or_insert_with(|| record.clone()) == record;
            let is_blank = |cell: &str| cell.trim().is_empty();
            // A spreadsheet's #N/A in the first column is no comment.
            let is_comment = record[0].starts_with("# ")
                || (record.len() == 1 && record[0].starts_with('#') && self.names.len() > 1);
            if is_header || is_comment || record.iter().all(is_blank) {
                continue;
            }
            ensure!(
                !record.as_slice().contains('\n'),
                "line {line}: a quote is not closed on its line"
            );
            let (found, expected) = (record.len(), self.names.len());
            ensure!(
                record.iter().skip(expected).all(is_blank) && columns.iter().any(|&it| it < found),
                "line {line}: it has {found} fields and the table has {expected} columns"
            );
            for &column in columns {
                if let Some(value) = record.get(column).filter(|it| !is_blank(it)) {
                    let value = value.trim().trim_matches('"');
                    visit(line, &record, column, value).with_context(|| format!("line {line}"))?;
                }
            }
        }
        Ok(())
    }
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

/// `Time [s]` gives `time`.
fn plain_name(name: &str) -> String {
    name.split(['[', '(']).next().unwrap_or(name).trim().trim_matches('"').to_lowercase()
}
