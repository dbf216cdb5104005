//! The parameter table against TI's, and against a real image.

use bq34z100::Firmware::{self, G1, Original, R2};
use bq34z100::flash::{Kind, Value, catalog};

fn shared(path: &str) -> String {
    std::fs::read_to_string(format!("{}/../../shared/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn every_row_matches_the_manual() {
    let csv = shared("chips/bq34z100-dataflash.csv");
    let rows: Vec<_> = catalog::all().iter().filter(|row| row.place(G1).is_some()).collect();
    assert_eq!(rows.len(), csv.lines().count() - 1);
    for (row, line) in rows.iter().zip(csv.lines().skip(1)) {
        let columns: Vec<_> = line.split(',').collect();
        let place = row.place(G1).unwrap();
        let kinds = [Kind::Signed, Kind::Unsigned, Kind::Hex, Kind::Float, Kind::Text];
        let letter =
            ["I", "U", "H", "F", "S"][kinds.iter().position(|&kind| kind == row.kind()).unwrap()];
        let ours = format!(
            "{},{},{},{},{letter}{},{}",
            row.class(),
            row.subclass(),
            place.subclass,
            place.offset,
            place.size,
            row.name()
        );
        assert_eq!(ours, columns[..6].join(","));

        // Parsing in the manual's unit checks ours.
        let unit = columns[9].replace("0.1degC", "0.1°C");
        let value = |text| row.parse(text, &unit).unwrap().value();
        let range = match row.name() {
            _ if row.kind() == Kind::Text => None,
            "Design Energy Scale" => Some((value("1"), value("10"))),
            "Update Status" => Some((value("0"), value("0E"))),
            "Number of series cell" | "Voltage Divider" => Some((value("1"), value(columns[7]))),
            _ => Some((value(columns[6]), value(columns[7]))),
        };
        assert_eq!(row.range(), range, "{line}");
        assert_eq!(row.to(value(columns[8])).check(G1), Ok(()), "{line}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_r2_image_has_its_values_at_our_places() {
    let file = shared("vectors/bq34z100/bq34z100-r2-fw0201-lifepo4-4s.df.fs");
    let rows = file.lines().filter_map(|line| line.strip_prefix("W: 16 00 0A "));
    let image: Vec<_> = rows
        .flat_map(|row| row.split_whitespace().skip(3))
        .map(|byte| u8::from_str_radix(byte, 16).unwrap())
        .collect();
    let bytes = |name: &str| {
        let place =
            catalog::all().iter().find(|row| row.name() == name).unwrap().place(R2).unwrap();
        let starts = [(104, 0), (82, 0x44), (80, 0x55), (64, 0x1C4), (48, 0x25F)];
        let start = starts.iter().find(|start| start.0 == place.subclass).unwrap().1;
        &image[start + usize::from(place.offset)..][..place.size.into()]
    };
    for (name, value) in [
        ("Design Capacity", 10_000),
        ("Design Energy", 12_800),
        ("Cycle Count", 23),
        ("Update Status", 6),
        ("Number of series cell", 4),
        ("Cell Charge Voltage T2-T3", 3575),
        ("Charge Current T2-T3", 50),
        ("Voltage Divider", 4023),
        ("Pack Configuration", 0x49D9),
        ("Pack Configuration B", 0xAF),
        ("Pack Configuration C", 0x37),
        ("Qmax Cell 0", 13_379),
        ("Cell Terminate Voltage", 2850),
        ("CC Offset", -1502),
    ] {
        assert_eq!(
            bytes(name).iter().fold(0, |word, &byte| word << 8 | i16::from(byte)),
            value,
            "{name}"
        );
    }
    assert_eq!(bytes("Device Name"), b"\x0Bbq34z100-G1");
}

#[test]
fn no_parameters_overlap() {
    for firmware in [Original, G1, R2] {
        let mut taken = std::collections::HashSet::new();
        for place in catalog::all().iter().filter_map(|row| row.place(firmware)) {
            for offset in place.offset..place.offset + place.size {
                assert!(taken.insert((place.subclass, offset)), "{firmware} {place:?}");
            }
        }
    }
    assert!(catalog::all().iter().all(|row| row.place(Firmware::Unknown(0x17)).is_none()));
}

#[test]
fn names_need_their_subclass() {
    let row = |class, subclass| catalog::find(class, subclass, "cycle count").unwrap();
    assert_eq!(row("Configuration", "Data").id().to_string(), "48/6");
    assert_eq!(row("Gas Gauging", "State").id().to_string(), "82/2");
    assert_eq!(
        row("Gas Gauging", "State").range(),
        Some((Value::Integer(0), Value::Integer(65_535)))
    );
}
