//! `gauge status`, `get`, `set`, `calibrate` and `learn`. Defaults are those of TI's SLUUBW5A.

use std::fs;
use std::io::Read;

use tempfile::TempDir;

use crate::{Run, bmsctl, bmsctl_in, command};

const SIM: [&str; 4] = ["gauge", "--sim", "--sim-state", "state"];

/// A simulated gauge that lasts from run to run.
struct Bench(TempDir);

impl Bench {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn answer(&self, arguments: &[&str], input: &str) -> Run {
        bmsctl_in(self.0.path(), &[&SIM, arguments].concat(), input.as_bytes())
    }

    fn run(&self, arguments: &[&str]) -> Run {
        self.answer(arguments, "")
    }

    #[track_caller]
    fn get(&self, name: &str) -> String {
        self.run(&["get", name]).output().trim_end().split_once(" = ").unwrap().1.into()
    }

    fn is_sealed(&self) -> bool {
        self.run(&["status"]).output().contains(", sealed\n")
    }

    fn has(&self, file: &str) -> bool {
        self.0.path().join(file).exists()
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("{part:?} in order in\n{text}")).1;
    }
}

#[test]
fn status_takes_options_on_either_side() {
    let text = bmsctl(&["gauge", "--sim", "status"]).output();
    assert_has(&text, &["bq34z100-G1, in full access", "3.751 V", "Cycles            0"]);
    let text = bmsctl(&["gauge", "--sim-firmware", "r2", "status", "--sim", "--sim-sealed"]);
    assert_has(&text.output(), &["bq34z100-R2, sealed"]);
}

#[test]
fn the_gauge_must_be_named_once() {
    bmsctl(&["gauge", "status"]).refuses(&["--i2c", "--sim"]);
    bmsctl(&["gauge", "--sim", "status", "--i2c", "none"]).refuses(&["not both"]);
    bmsctl(&["gauge", "status", "--i2c", "none"]).refuses(&["cannot open the I2C bus none"]);
    bmsctl(&["gauge", "status", "--i2c", "none", "--sim-sealed"]).refuses(&["need --sim"]);
}

#[test]
fn a_scaled_pack_needs_its_factors() {
    let bench = Bench::new();
    bench.run(&["set", "Pack Configuration", "0x2161", "--yes"]).output();
    bench.run(&["status"]).refuses(&["--scale"]);
    assert_has(&bench.run(&["status", "--scale", "2,1"]).output(), &["7.502 V"]);
    bench.run(&["status", "--scale", "0,1"]).refuses(&["from 1 to 255"]);
}

#[test]
fn get_lists_the_defaults_without_the_keys() {
    let text = Bench::new().run(&["get"]).output();
    let defaults = [
        "Configuration/Safety/OT Chg = 55.0 °C\n",
        "Configuration/Data/Design Capacity = 1000 mAh\n",
        "Configuration/Data/Device Chemistry = \"LION\"\n",
        "Calibration/Data/Voltage Divider = 5000\n",
    ];
    assert_has(&text, &defaults);
    assert!(!text.contains("Security"));
}

#[test]
fn names_may_be_short_but_not_ambiguous() {
    let bench = Bench::new();
    for name in ["CONFIGURATION/Data/design capacity", "design_capacity", "design cap"] {
        assert_eq!(bench.get(name), "1000 mAh");
    }
    assert_eq!(bench.get("ot chg"), "55.0 °C");
    assert_eq!(bench.get("state/cycle count"), "0");
    assert_eq!(bench.get("sealed to unsealed"), "0x36720414");
    bench.run(&["get", "cycle count"]).refuses(&["Data/Cycle Count", "State/Cycle Count"]);
    bench.run(&["get", "desing capacity"]).refuses(&["no parameter", "Data/Design Capacity"]);
    bench.run(&["get", "design voltage"]).refuses(&["no known place in bq34z100-G1"]);
}

#[test]
fn set_shows_asks_and_backs_up() {
    let bench = Bench::new();
    let set = ["set", "design capacity", "2200", "--backup", "before.csv"];
    for answer in ["", "\n", "no\n"] {
        let run = bench.answer(&set, answer);
        run.refuses(&["[y/N]", "nothing was written"]);
        assert_has(&run.stdout, &["1000 mAh -> 2200 mAh"]);
    }
    assert_eq!(bench.get("design capacity"), "1000 mAh");
    assert!(!bench.has("before.csv"));
    bench.answer(&set, "Y\r\n").output();
    assert_eq!(bench.get("design capacity"), "2200 mAh");
    assert!(bench.has("before.csv"));
    assert_has(&bench.run(&set).output(), &["already"]);
}

#[test]
fn nothing_is_written_without_a_backup() {
    let bench = Bench::new();
    let set = ["set", "design capacity", "2200", "--yes", "--backup", "missing/before"];
    bench.run(&set).refuses(&["missing/before"]);
    assert_eq!(bench.get("design capacity"), "1000 mAh");
}

#[test]
fn set_takes_values_as_typed() {
    for (name, typed, stored) in [
        ("ot chg", "45,5 °C", "45.5 °C"),
        ("suspend low temp", "-7.3C", "-7.3 °C"),
        ("cell terminate voltage", "2,8V", "2800 mV"),
        ("design capacity", "2.2 Ah", "2200 mAh"),
        ("min taper capacity", "0.3mAh", "0.30 mAh"),
        ("lifetime max pack voltage", "4.2V", "4200 mV"),
        ("serial number", "0X04aB", "0x04AB"),
        ("manufacture date", "2024-03-01", "2024-03-01"),
        ("device name", "1,5 V", "\"1,5 V\""),
        ("cc gain", "4.768mOhm", "1"),
    ] {
        let bench = Bench::new();
        bench.run(&["set", name, typed, "--yes"]).output();
        assert_eq!(bench.get(name), stored);
    }
}

#[test]
fn set_refuses_with_the_cause() {
    let bench = Bench::new();
    for (name, typed, cause) in [
        ("ot chg", "55", "add °C"),
        ("ot chg", "55.55C", "steps of 0.1 °C"),
        ("ot chg", "121C", "0.0 °C to 120.0 °C"),
        ("design capacity", "2,000", "thousands"),
        ("design capacity", "2.000 mAh", "thousands"),
        ("design capacity", "2V", "its unit is mAh"),
        ("design capacity", "lots", "not a number"),
        ("serial number", "1042", "decimal or hex"),
        ("device chemistry", "LiFePO4", "at most 4"),
        ("device name", "\x1B[2J", "\\u{1b}[2J"),
        ("sealed to unsealed", "0x12345678", "is a key"),
        ("update status", "4", "cannot be undone"),
        ("led_comm configuration", "2", "cannot be undone"),
    ] {
        bench.run(&["set", name, typed, "--yes"]).refuses(&[cause]);
    }
    assert_eq!(bench.run(&["get"]).output(), Bench::new().run(&["get"]).output());
}

#[test]
fn hazards_are_shown() {
    let run = Bench::new().run(&["set", "number of series cell", "4"]);
    assert_has(&run.stdout, &["1 -> 4", "whether flash can be written"]);
}

#[test]
fn a_sealed_gauge_is_sealed_again() {
    let bench = Bench::new();
    bench.run(&["set", "design capacity", "2200", "--yes", "--sim-sealed"]).output();
    assert!(bench.is_sealed());
    bench.run(&["calibrate", "temperature", "90C", "--yes"]).refuses(&["does not fit"]);
    assert!(bench.is_sealed());
    bench.run(&["get", "--unseal-key", "12345678"]).refuses(&["another key", "--unseal-key"]);
    assert_eq!(bench.get("design capacity"), "2200 mAh");
}

#[test]
fn a_closed_pipe_leaves_it_sealed() {
    let bench = Bench::new();
    let mut get = command(&[&SIM[..], &["get", "--sim-sealed"]].concat());
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(get.current_dir(&bench.0).stdout(writer).status().unwrap().code(), Some(141));
    assert!(bench.is_sealed());
}

#[test]
#[cfg(unix)]
fn ctrl_c_at_the_question_leaves_it_sealed() {
    let bench = Bench::new();
    let mut set = command(&[&SIM[..], &["set", "design capacity", "5", "--sim-sealed"]].concat());
    let mut child = set.current_dir(&bench.0).spawn().unwrap();
    let _open_input = child.stdin.take();
    child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(bench.is_sealed());
    assert_eq!(bench.get("design capacity"), "1000 mAh");
}

#[test]
fn a_foreign_state_file_is_kept() {
    let bench = Bench::new();
    bench.run(&["status"]).output();
    bench.run(&["status", "--sim-firmware", "r2"]).refuses(&["firmware g1"]);
    let path = bench.0.path().join("state");
    let newer = fs::read_to_string(&path).unwrap().replace("\"version\":1", "\"version\":2");
    for (text, cause) in [(&*newer, "version 2"), ("notes", "not a simulated gauge")] {
        fs::write(&path, text).unwrap();
        bench.run(&["status"]).refuses(&[cause]);
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
}

#[test]
fn calibration_corrects_the_parameters() {
    let bench = Bench::new();
    bench.run(&["calibrate", "voltage", "3.8V"]).refuses(&["nothing was written"]);
    bench.run(&["calibrate", "voltage", "3,8 V", "--yes", "--backup", "before.csv"]).output();
    assert!(bench.has("before.csv"));
    // 5000 × 3800 ÷ 3751
    assert_eq!(bench.get("voltage divider"), "5065");

    bench.run(&["calibrate", "temperature", "27C", "--yes"]).output();
    assert_eq!(bench.get("ext temp offset"), "2.0 °C");

    bench.run(&["set", "cc offset", "-1000", "--yes"]).output();
    bench.run(&["calibrate", "offsets", "--yes"]).output();
    assert_eq!(bench.get("cc offset"), "-1200");

    bench.run(&["set", "cc gain", "0.6", "--yes"]).output();
    bench.run(&["calibrate", "current", "-1A", "--yes"]).output();
    // 4.768 ÷ 10 mΩ
    assert!((bench.get("cc gain").parse::<f64>().unwrap() - 0.4768).abs() < 0.001);
}

#[test]
fn learn_runs_through_after_a_warning() {
    let bench = Bench::new();
    let refused = bench.run(&["learn"]);
    refused.refuses(&["for good?", "nothing was written"]);
    assert_has(&refused.stdout, &["cannot be undone"]);
    assert_eq!(bench.get("update status"), "0x00");

    let text = bench.answer(&["learn", "--backup", "before.csv"], "y\n").output();
    let steps = ["discharge to 3", "rest for 5 h", "enable", "until full", "rest for 2 h"];
    assert_has(&text, &[&steps[..], &["without a break", "rest for 5 h", "complete"]].concat());
    assert_eq!(bench.get("update status"), "0x06");
    assert!(bench.has("before.csv"));
}

#[test]
fn learn_names_a_setting_that_would_stall_it() {
    let bench = Bench::new();
    bench.run(&["set", "quit current", "55", "--yes"]).output();
    bench.run(&["learn"]).refuses(&["Quit Current must be under C/20"]);
}
