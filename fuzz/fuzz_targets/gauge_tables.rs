//! bqStudio's `.gg.csv` and bmsctl's own dump, from the bytes of a file.

#![no_main]

#[path = "../../bmsctl/src/gauge/files/table/mod.rs"]
mod table;
#[expect(dead_code, reason = "no file is opened")]
#[path = "../../bmsctl/src/text.rs"]
mod text;

use bq34z100::flash::{Value, catalog};
use table::{Table, dump, gg_csv};

const HEADER: &str = "* Device Number 100\n* Firmware Version 0.16\n* Field Order: Class name, \
                      Subclass name, Parameter name, Parameter Value, Display Units\n";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // Names are hard to guess, so most inputs are only the rest of a row.
    let file = match *input {
        [choice @ 0x80..0xE0, index, ref rest @ ..] => {
            let all = catalog::all();
            let row = &all[usize::from(u16::from_be_bytes([choice / 2 % 2, index])) % all.len()];
            let names = [row.class(), row.subclass(), row.name(), ""].join(",");
            let unit = if choice & 4 == 0 { format!(",{}", row.unit()) } else { String::new() };
            let empty = dump::write(0x0016, &[]);
            let (head, tail) = match choice % 2 {
                0 => (HEADER, "\n"),
                _ => (empty.strip_suffix("end,0\n").unwrap(), "\nend,1\n"),
            };
            [head.as_bytes(), names.as_bytes(), rest, unit.as_bytes(), tail.as_bytes()].concat()
        }
        _ => input.to_vec(),
    };
    let Ok(text) = text::decode(&file) else { return };
    assert!(!text.contains(['\r', '\0', '\u{FEFF}']));
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let utf16: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(text::decode(&utf16).unwrap(), text);

    match (dump::is_one(&text), gg_csv::is_one(&text)) {
        (true, _) => dump::parse(&text).iter().for_each(|it| check(it, &text, false)),
        (_, true) => gg_csv::parse(&text).iter().for_each(|it| check(it, &text, true)),
        _ => {}
    }
});

fn check(table: &Table, text: &str, must_be_in_range: bool) {
    let lines = 1..=text.lines().count();
    assert!(table.unknown.iter().all(|(line, _)| lines.contains(line)));
    for (index, entry) in table.entries.iter().enumerate() {
        let parameter = entry.parameter;
        assert!(lines.contains(&entry.line));
        assert!(table.entries[..index].iter().all(|it| it.parameter.id() != parameter.id()));
        let Some(change) = entry.change else { continue };
        assert_eq!((change.id(), change.check(table.firmware())), (parameter.id(), Ok(())));
        if must_be_in_range || !text.to_ascii_lowercase().contains("beyond") {
            match (change.value(), parameter.range()) {
                (Value::Integer(it), Some((Value::Integer(low), Value::Integer(high)))) => {
                    assert!((low..=high).contains(&it));
                }
                // A small shunt takes CC Delta above its range.
                (Value::Float(it), Some((Value::Float(low), Value::Float(high)))) => {
                    assert!(low <= it && (it <= high || parameter.name() == "CC Delta"));
                }
                (value, range) => assert!(matches!((value, range), (Value::Text(_), None))),
            }
        }
    }

    // What was accepted can be saved, and comes back the same.
    let stored = (table.entries.iter())
        .map(|it| dump::Stored { parameter: it.parameter, value: it.value.clone() });
    let saved = dump::write(table.version, &stored.collect::<Vec<_>>());
    let again = dump::parse(&saved).unwrap_or_else(|it| panic!("{it:#}\n{saved}"));
    let values = |table: &Table| -> Vec<_> {
        let entries = table.entries.iter();
        entries.map(|it| (it.value.clone(), it.change.map(|it| (it.id(), it.value())))).collect()
    };
    assert_eq!(values(&again), values(table));
    assert!(table.device_type == table::BQ34Z100 || table.entries.is_empty());
}
