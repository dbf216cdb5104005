//! Our own format: CSV, with the stored values in their stored units.
//!
//! ```text
//! bmsctl gauge dump,1
//! device type,0x0100
//! firmware,0x0016
//! keys,not included
//! class,subclass,name,value,unit,note
//! Configuration,Safety,OT Chg,550,0.1degC,
//! Configuration,Data,Device Name,text:pack%201,characters,
//! end,2
//! ```

use anyhow::{Context, bail, ensure};
use bq34z100::Firmware;
use bq34z100::flash::catalog::Description;
use bq34z100::flash::{Kind, Text, Value};

use super::{BQ34Z100, Entry, Table, excerpt, hex, rows, values};

const TITLE: &str = "bmsctl gauge dump";
pub const VERSION: u32 = 1;
const COLUMNS: &str = "class,subclass,name,value,unit,note";
/// Marks what the gauge really held, so that a backup restores while a typing error does not.
const BEYOND_RANGE: &str = "beyond range";
const TEXT: &str = "text:";

/// A parameter as a gauge holds it.
pub struct Stored {
    pub parameter: &'static Description,
    pub value: String,
}

/// A value, exactly. Floats get the shortest digits that give the same bits back.
pub fn spell(parameter: &Description, value: Value) -> String {
    match (parameter.kind(), value) {
        (Kind::Hex, Value::Integer(bits)) => format!("0x{bits:02X}"),
        (_, Value::Text(text)) => spell_text(text.as_str().as_bytes()),
        _ => value.to_string(),
    }
}

/// The prefix and the escapes keep any bytes from being a formula, a number or a separator.
pub fn spell_text(bytes: &[u8]) -> String {
    let characters = bytes.iter().map(|&byte| match byte {
        b'-' | b'_' | b'.' => char::from(byte).into(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    });
    [TEXT.into()].into_iter().chain(characters).collect()
}

fn text_bytes(value: &str) -> Option<Vec<u8>> {
    let (prefix, escaped) = value.trim().split_at_checked(TEXT.len())?;
    let mut parts = escaped.split('%');
    let mut bytes = Vec::from(parts.next()?);
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        bytes.push(hex(digits)?);
        bytes.extend(rest.bytes());
    }
    (prefix.eq_ignore_ascii_case(TEXT) && escaped.is_ascii()).then_some(bytes)
}

/// An ASCII file survives every code page.
fn ascii(unit: &str) -> String {
    unit.replace('Ω', "Ohm").replace('°', "deg")
}

pub fn write(version: u16, parameters: &[Stored]) -> String {
    let firmware = Firmware::from_version(version);
    let mut text = format!(
        "{TITLE},{VERSION}\ndevice type,{BQ34Z100:#06X}\nfirmware,{version:#06X}\n\
         keys,not included\n{COLUMNS}\n"
    );
    for Stored { parameter, value } in parameters {
        let unit = parameter.unit();
        let is_usual = parameter.kind() == Kind::Text
            || parameter
                .parse(value, unit)
                .is_ok_and(|it| values::is_in_range(parameter, it, firmware));
        let note = if is_usual { "" } else { BEYOND_RANGE };
        let unit = ascii(unit);
        let names = [parameter.class(), parameter.subclass(), parameter.name()].join(",");
        text += &format!("{names},{value},{unit},{note}\n");
    }
    text + &format!("end,{}\n", parameters.len())
}

/// Whether the text begins as a dump does.
pub fn is_one(text: &str) -> bool {
    let start = rows::lines(text).next().and_then(|(_, line)| rows::bare(line).get(..TITLE.len()));
    start.is_some_and(|it| it.eq_ignore_ascii_case(TITLE))
}

pub fn parse(text: &str) -> anyhow::Result<Table> {
    let mut lines = rows::lines(text);
    let mut header = |name: &str| {
        let (number, line) = lines.next().context("it is cut short within its header")?;
        let value = labelled(line, name);
        anyhow::Ok((number, value.with_context(|| format!("line {number}: expected \"{name}\""))?))
    };
    let (line, format) = header(TITLE)?;
    match format.parse() {
        Ok(VERSION) => {}
        Ok(newer @ 2..) => bail!(
            "it is a dump of format version {newer}, and this bmsctl reads version {VERSION}: \
             update bmsctl"
        ),
        _ => bail!("line {line}: \"{}\" is no format version", excerpt(&format)),
    }
    let mut word = |name| {
        let (line, value) = header(name)?;
        let word = value.strip_prefix("0x").and_then(hex::<u16>);
        word.with_context(|| format!("line {line}: the {name} must be in hex, such as 0x0100"))
    };
    let mut table = Table::new(word("device type")?, word("firmware")?);
    header("keys")?;
    let (line, columns) = header("class")?;
    ensure!(format!("class,{columns}") == COLUMNS, "line {line}: the columns must be {COLUMNS}");

    let lines: Vec<_> = lines.collect();
    let end = lines.iter().enumerate().find_map(|(index, (number, line))| {
        labelled(line, "end").map(|count| (index, number, count))
    });
    let (end, end_line, count) = end.with_context(|| {
        format!("line {}: it is cut short, with no \"end\" line", text.lines().count())
    })?;
    if let Some((number, _)) = lines.get(end + 1) {
        bail!("line {number}: there is more after the \"end\" line");
    }
    for &(number, line) in &lines[..end] {
        read_row(&mut table, number, line).with_context(|| format!("line {number}"))?;
    }
    let found = table.entries.len();
    ensure!(
        count.parse() == Ok(found),
        "line {end_line}: \"end\" counts {} parameters, but there are {found}: is it cut short?",
        excerpt(&count)
    );
    Ok(table)
}

/// The rest of a line whose first cell is `label`, in lower case and joined by commas.
fn labelled(line: &str, label: &str) -> Option<String> {
    let cells = rows::cells(line).ok()?;
    let mut cells = cells.iter().map(|it| it.trim().to_ascii_lowercase());
    (cells.next()? == label).then(|| rows::bare(&cells.collect::<Vec<_>>().join(",")).into())
}

fn read_row(table: &mut Table, line: usize, text: &str) -> anyhow::Result<()> {
    let cells = rows::cells(text)?;
    let [class, subclass, name, value, unit, notes @ ..] = cells.as_slice() else {
        bail!("the row has {} fields: expected {COLUMNS}", cells.len());
    };
    let note = notes.concat();
    let is_marked = note.trim().eq_ignore_ascii_case(BEYOND_RANGE);
    ensure!(
        is_marked || note.trim().is_empty(),
        "only \"{BEYOND_RANGE}\" may follow the unit: is there a comma in the value?"
    );
    let Some(parameter) = table.find(line, [class, subclass, name]) else {
        let name = excerpt(&format!("{class} / {subclass} / {name}"));
        bail!("the device and firmware of its header have no parameter {name}");
    };
    let is_own = unit.trim().eq_ignore_ascii_case(&ascii(parameter.unit()));
    let unit = if is_own { parameter.unit() } else { unit };
    let firmware = table.firmware();
    if parameter.kind() == Kind::Text {
        let bytes = text_bytes(value).with_context(|| {
            format!("{} must be \"{TEXT}\" and then ASCII, with %25 for %", parameter.name())
        })?;
        let size = parameter.place(firmware).map_or(0, |it| it.size.into());
        ensure!(bytes.len() < size, "the text is too long for {}", parameter.name());
        let text = str::from_utf8(&bytes).ok().and_then(Text::new);
        let change = text.map(|text| parameter.to(Value::Text(text)));
        return table.add(Entry { line, parameter, value: spell_text(&bytes), change });
    }
    let mut change = values::parse(parameter, value, unit, firmware)?;
    if is_marked {
        change = change.beyond_range();
    } else {
        values::check(parameter, change, firmware)?;
    }
    let value = spell(parameter, change.value());
    let change = change.check(firmware).is_ok().then_some(change);
    table.add(Entry { line, parameter, value, change })
}
