//! `bmsctl monitor`.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};

use crate::{bmsctl, bmsctl_in, command};

type Row = HashMap<String, String>;

/// The lines and the CSV rows of a simulated run.
fn logged(source: &str, count: usize) -> (Vec<String>, Vec<Row>) {
    let folder = tempfile::tempdir().unwrap();
    let line = format!("monitor --sim {source} --count {count} --csv log.csv");
    let arguments: Vec<_> = line.split_whitespace().collect();
    let output = bmsctl_in(folder.path(), &arguments, b"").output();
    let mut reader = csv::Reader::from_path(folder.path().join("log.csv")).unwrap();
    let rows: Vec<Row> = reader.deserialize().map(Result::unwrap).collect();
    assert_eq!((output.lines().count(), rows.len()), (count, count));
    for row in &rows {
        assert_eq!(row["version"], "1");
        let is_inert =
            |it: &String| !it.starts_with(['=', '+', '-', '@']) || it.parse::<f64>().is_ok();
        assert!(row.values().all(is_inert), "{row:?}");
    }
    (output.lines().map(String::from).collect(), rows)
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_simulated_tida_00449_is_loaded_charged_and_balanced() {
    let (lines, rows) = logged("", 60);
    assert_eq!(rows[0]["cell1_v"], "", "nothing is measured at boot");
    assert!(lines[0].contains("invalid: 10 of 10"), "{}", lines[0]);
    // 30 A for 9 s.
    assert!((number(&rows[28], "charge_ah") + 0.075).abs() < 0.003, "{:?}", rows[28]);
    assert!(number(&rows[59], "charge_ah") > number(&rows[28], "charge_ah"));
    assert_eq!(rows[59]["balancing"], "3 8");
    for text in ["CHG on, DSG on", "(cell 3)", "balancing: 3 8", "faults: none"] {
        assert!(lines[59].contains(text), "{text} in {}", lines[59]);
    }
}

#[test]
fn a_simulated_bq769x0_shows_its_current() {
    for (chip, cells) in [("bq76920", 3), ("bq76930", 10), ("bq76940", 15)] {
        let (lines, rows) = logged(&format!("--chip {chip} --cells {cells} --shunt 1mOhm"), 16);
        let row = &rows[15];
        assert!((number(row, "current_a") + 30.0).abs() < 0.1, "{row:?}");
        assert!((3.0..4.2).contains(&number(row, &format!("cell{cells}_v"))));
        assert_ne!(row["ts1_c"].is_empty(), row["die1_c"].is_empty());
        assert!(lines[15].contains(&format!("{cells} cells: lowest")), "{}", lines[15]);
    }
}

#[test]
fn a_simulated_chain_logs_every_cell() {
    for (chain, cells) in [("16,16,14", 46), ("29x16,6 --bridge", 470), ("64x16", 1024)] {
        let (lines, rows) = logged(&format!("--chain {chain}"), 2);
        let sum: f64 = (1..=cells).map(|k| number(&rows[1], &format!("cell{k}_v"))).sum();
        assert!((sum - number(&rows[1], "pack_v")).abs() < 0.001);
        assert!((3.8..4.2).contains(&(sum / f64::from(cells))));
        assert!(lines[1].contains("(cell 3)") && lines[1].ends_with("faults: none"), "{lines:?}");
    }
    let (lines, _) = logged("--chain 16 --ov 3.8V", 2);
    assert!(lines[1].ends_with("faults: monitor 1: voltage"), "{lines:?}");
}

#[test]
fn what_cannot_work_is_refused_with_its_cause() {
    for (line, cause) in [
        ("", "--sim"),
        ("--serial none --chain 16,16", "--start-chain"),
        ("--serial none", "cannot open the serial port none"),
        ("--serial none --cells 10", "--cells"),
        ("--i2c none", "--chip"),
        ("--i2c none --chip bq76930 --cells 10", "cannot open the I2C bus none"),
        ("--sim --chip bq76920 --cells 10", "cells"),
        ("--sim --chain 16,x", "29x16"),
        ("--sim --chain 17", "cells"),
        ("--sim --chain 65x16", "64"),
        ("--sim --manual-limits 1,2", "five"),
    ] {
        let arguments: Vec<_> = ["monitor"].into_iter().chain(line.split_whitespace()).collect();
        bmsctl(&arguments).refuses(&[cause]);
    }
}

#[test]
fn a_log_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("log.csv"), "mine").unwrap();
    bmsctl_in(folder.path(), &["monitor", "--sim", "--count", "1", "--csv", "log.csv"], b"")
        .refuses(&["log.csv already holds data"]);
    assert_eq!(std::fs::read(folder.path().join("log.csv")).unwrap(), b"mine");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = command(&["monitor", "--sim"]).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(141), Vec::new()));
}

#[cfg(target_os = "linux")]
#[path = "monitor_terminal.rs"]
mod terminal;
