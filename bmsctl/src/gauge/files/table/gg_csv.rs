//! bqStudio's `.gg.csv`: header lines that start with `*`, then a row for each parameter.

use anyhow::{Context, bail, ensure};

use super::{Entry, Table, dump, excerpt, hex, rows, values};

/// Whether the text has the header of a `.gg.csv`.
pub fn is_one(text: &str) -> bool {
    rows::lines(text).take(20).any(|(_, line)| rows::bare(line).starts_with('*'))
}

pub fn parse(text: &str) -> anyhow::Result<Table> {
    let (mut device_type, mut version, mut columns) = (None, None, None);
    for (number, line) in rows::lines(text) {
        let Some(header) = rows::bare(line).strip_prefix('*') else { continue };
        let header = header.trim().to_ascii_lowercase();
        let result = if let Some(rest) = header.strip_prefix("device number") {
            set(&mut device_type, hex(rows::bare(rest).trim_start_matches("0x")), "Device Number")
        } else if let Some(rest) = header.strip_prefix("firmware version") {
            set(&mut version, dotted(rows::bare(rest)), "Firmware Version")
        } else if let Some(rest) = header.strip_prefix("field order:") {
            set(&mut columns, Columns::parse(rest), "Field Order")
        } else {
            Ok(())
        };
        result.with_context(|| format!("line {number}"))?;
    }
    let missing = |name| format!("the header has no \"* {name}\" line");
    let mut table = Table::new(
        device_type.with_context(|| missing("Device Number"))?,
        version.with_context(|| missing("Firmware Version"))?,
    );
    let columns = columns.with_context(|| missing("Field Order"))?;
    for (number, line) in rows::lines(text).filter(|it| !rows::bare(it.1).starts_with('*')) {
        read_row(&mut table, &columns, number, line).with_context(|| format!("line {number}"))?;
    }
    ensure!(table.entries.len() + table.unknown.len() > 0, "it has a header but no parameters");
    Ok(table)
}

fn set<T: PartialEq>(slot: &mut Option<T>, value: Option<T>, name: &str) -> anyhow::Result<()> {
    ensure!(value.is_some(), "the {name} is not as bqStudio writes it");
    ensure!(slot.is_none() || *slot == value, "the {name} differs from an earlier one");
    *slot = value;
    Ok(())
}

/// `0.16` is 0x0016. A build number may follow.
fn dotted(version: &str) -> Option<u16> {
    let mut parts = version.split(['.', ',']).map(hex);
    Some(u16::from_be_bytes([parts.next()??, parts.next()??]))
}

#[derive(PartialEq)]
struct Columns {
    count: usize,
    /// Of class, subclass, name, value and unit.
    places: [usize; 5],
}

impl Columns {
    fn parse(order: &str) -> Option<Self> {
        let names: Vec<_> = order.split(rows::SEPARATORS).map(rows::bare).collect();
        let place = |name| names.iter().position(|it| *it == name);
        let places = [
            place("class name")?,
            place("subclass name")?,
            place("parameter name")?,
            place("parameter value")?,
            place("display units").or(place("units"))?,
        ];
        Some(Self { count: names.len(), places })
    }
}

fn read_row(table: &mut Table, columns: &Columns, line: usize, text: &str) -> anyhow::Result<()> {
    let cells = rows::cells(text)?;
    ensure!(
        cells.get(columns.count..).is_some_and(|rest| rest.iter().all(|it| it.trim().is_empty())),
        "the row has {} fields, but Field Order names {}",
        cells.len(),
        columns.count
    );
    let [class, subclass, name, value, unit] = columns.places.map(|place| cells[place].as_str());
    // Other rows are only skipped: bqStudio may list parameters that TI's table does not.
    ensure!(
        [class, subclass, name].iter().all(|it| !it.trim().is_empty()),
        "the row lacks its class, subclass or parameter name"
    );
    let Some(parameter) = table.find(line, [class, subclass, name]) else { return Ok(()) };
    let change = match (parameter.unit(), value.trim()) {
        ("date", "0" | "1980-0-0") => parameter.parse("0", "")?,
        // A bare number may be a spreadsheet's count of days.
        ("date", date) => match parameter.parse(date, "") {
            Ok(change) if date.contains('-') => change,
            _ => bail!(
                "{} is \"{}\": write it as year-month-day, such as 2017-10-27",
                parameter.name(),
                excerpt(date)
            ),
        },
        _ => values::parse(parameter, value, unit, table.firmware())?,
    };
    values::check(parameter, change, table.firmware())?;
    let value = dump::spell(parameter, change.value());
    table.add(Entry { line, parameter, value, change: Some(change) })
}
