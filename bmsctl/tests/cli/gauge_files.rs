//! `bmsctl gauge dump`, `restore`, `check` and `flash`.

mod image;

use std::fs;

use crate::{Run, bmsctl, bmsctl_in, saved_forms};

/// Every later release must open this file as it is.
const VERSION_1: &str = include_str!("gauge_files/version-1.csv");

const GG_CSV: &str = r#"* Texas Instruments Data Flash File
* Device Number 100
* Firmware Version 0.16
* Field Order: Class name, Subclass name, Parameter name, Parameter Value, Display Units
"Configuration","Safety","OT Chg","47.5","°C"
"Configuration","Data","Design Capacity","2200","mAh"
"Configuration","Data","Manufacture Date","2017-10-27","date"
"Configuration","Data","Serial Number","0010","hex"
"Calibration","Data","CC Gain","4.768","mOhm"
"#;

/// A folder with a simulated gauge that lasts between runs.
struct Bench(tempfile::TempDir);

impl Bench {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn run(&self, arguments: &str, input: &str) -> Run {
        let line = format!("gauge --sim --sim-state state {arguments}");
        bmsctl_in(self.0.path(), &line.split(' ').collect::<Vec<_>>(), input.as_bytes())
    }

    fn with_file(&self, arguments: &str, content: impl AsRef<[u8]>) -> Run {
        fs::write(self.0.path().join("file"), content).unwrap();
        self.run(&format!("{arguments} file"), "")
    }

    fn dump(&self) -> String {
        self.run("dump", "").output()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn flash_bytes(&self) -> Vec<u8> {
        let state: serde_json::Value = serde_json::from_str(&self.read("state")).unwrap();
        serde_json::from_value(state["flash"].clone()).unwrap()
    }
}

#[track_caller]
fn shows(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|it| text.contains(it)), "{parts:?} in {text}");
}

#[test]
fn restores_version_1_exactly_and_its_backup_undoes_that() {
    let bench = Bench::new();
    let before = bench.dump();
    assert!(before.is_ascii() && !before.contains("Security"));
    shows(&bench.with_file("restore --yes", VERSION_1).output(), &["550 -> 475", "5 changes"]);
    shows(&bench.dump(), &VERSION_1.lines().take(10).collect::<Vec<_>>());
    assert_eq!(bench.read("gauge-backup-001.csv"), before);

    bench.run("restore gauge-backup-001.csv", "y\n").output();
    assert_eq!(bench.dump(), before);
    shows(&bench.read("gauge-backup-002.csv"), &["OT Chg,475"]);
}

#[test]
fn a_whole_dump_changes_nothing_on_its_own_gauge() {
    for options in ["--sim-firmware r2", "--sim-sealed"] {
        let bench = Bench::new();
        bench.run(&format!("dump saved {options}"), "").output();
        let output = bench.run("restore saved", "").output();
        assert!(output.contains("Nothing to change") && !output.contains("Skipped"), "{output}");
    }
}

#[test]
fn overwrites_and_writes_nothing_unasked() {
    let bench = Bench::new();
    let before = bench.dump();
    bench.with_file("dump", "precious").refuses(&["exists"]);
    assert_eq!(bench.read("file"), "precious");
    bench.with_file("restore", GG_CSV).refuses(&["not confirmed"]);
    bench.with_file("restore --yes --backup file", GG_CSV).refuses(&["backup", "exists"]);
    assert_eq!((bench.read("file"), bench.dump()), (GG_CSV.into(), before.clone()));
    bench.run("dump file --yes", "").output();
    assert_eq!(bench.read("file"), before);
}

#[test]
fn takes_files_as_people_save_them() {
    let bench = Bench::new();
    bench.with_file("restore --yes", GG_CSV).output();
    // 27 + 32 × 10 + 512 × 37 is 19291.
    shows(&bench.dump(), &["Chg,475,", "Capacity,2200,", "Date,19291,", "Number,0x10,", "Gain,1,"]);
    for clean in [GG_CSV, VERSION_1] {
        bench.with_file("restore --yes", clean).output();
        let plain = clean.replace('"', "");
        let european = plain.replace(',', ";").replace("7.5", "7,5").replace(".47", ",47");
        let mut forms = saved_forms(clean);
        forms.extend(
            [
                ("lower case", clean.to_lowercase()),
                ("no-break space", clean.replace("OT Chg", "OT\u{A0}Chg")),
                ("tabs", plain.replace(',', "\t")),
                ("padded", clean.replace(',', " , ").replace('\n', ",,\n")),
                ("European", format!("sep=;\n{}", european.replace("4.768", "4,768"))),
                ("one cell", format!("\"{}", clean.replace('"', "\"\"").replace('\n', "\"\n\""))),
            ]
            .map(|(name, text)| (name, text.into())),
        );
        for (name, bytes) in forms {
            let run = bench.with_file("restore", bytes);
            assert!(run.stdout.contains("Nothing to change"), "{name}: {run:#?}");
            assert!(!run.stdout.contains("Skipped"), "{name}: {run:#?}");
        }
    }
    for (_, bytes) in saved_forms(&image::build(&[0; 1024], 0).to_lowercase()) {
        shows(&bench.with_file("check", bytes).output(), &["FlashStream", "bq34z100-G1"]);
    }
}

#[test]
fn names_the_line_and_cause_and_writes_nothing() {
    let bench = Bench::new();
    let before = bench.dump();
    let twice = "mOhm\"\nConfiguration,Safety,OT Chg,50,°C";
    for (clean, from, to, causes) in [
        (GG_CSV, "2200", "1,000", ["line 6", "ambiguous"]),
        (GG_CSV, "2200", "1.000", ["line 6", "ambiguous"]),
        (GG_CSV, "2200", "40000", ["line 6", "0 to 32767"]),
        (GG_CSV, "mAh", "Ah", ["line 6", "unit"]),
        (GG_CSV, "\"47.5\"", "47,5", ["line 5", "6 fields"]),
        (GG_CSV, "2017-10-27", "10/11/2017", ["line 7", "year-month-day"]),
        (GG_CSV, "2017-10-27", "43035", ["line 7", "year-month-day"]),
        (GG_CSV, "0010", "1.00E+03", ["line 8", "spreadsheet"]),
        (GG_CSV, "0010", "+10", ["line 8", "hex digits"]),
        (GG_CSV, "Number 100", "Number +100", ["line 2", "Device Number"]),
        (GG_CSV, "0.16", "0.+16", ["line 3", "Firmware Version"]),
        (VERSION_1, "0x0016", "0x+16", ["line 3", "in hex"]),
        (VERSION_1, "text:", "text:%+5", ["line ", "%25"]),
        (GG_CSV, "mOhm\"", twice, ["line 10", "line 5"]),
        (GG_CSV, "68\",\"mOhm\"\n", "", ["line 9", "cut short"]),
        (GG_CSV, "Number 100", "Number 546", ["0x0546", "not a bq34z100"]),
        (GG_CSV, "0.16", "2.01", ["-R2", "-G1"]),
        (VERSION_1, "dump,1", "dump,2", ["version 2", "update"]),
        (VERSION_1, "end,5\n", "", ["line 10", "cut short"]),
        (VERSION_1, "Calibration,Data,CC Gain,0.47680002,,\n", "", ["line 10", "there are 4"]),
        (VERSION_1, "CC Gain", "CC Gian", ["line 10", "no parameter"]),
        (GG_CSV, "CC Gain", "", ["line 9", "name"]),
        (VERSION_1, "beyond range", "", ["line 7", "0 to 60"]),
    ] {
        bench.with_file("restore --yes", clean.replace(from, to)).refuses(&causes);
    }
    assert_eq!(bench.dump(), before);
    bench.with_file("check", "").refuses(&["empty"]);
    bench.with_file("check", "a,b\n").refuses(&["not a FlashStream"]);
    bench.with_file("check", vec![b' '; (8 << 20) + 1]).refuses(&["8 MiB"]);
}

#[test]
fn skips_hazards_and_says_so() {
    let bench = Bench::new();
    bench.with_file("restore --yes", GG_CSV).output();
    let before = bench.flash_bytes();
    let file = format!(
        "{GG_CSV}Security,Codes,Sealed to Unsealed,12345678,hex\nA,B,\x1B[2J,1,mV\n\
         Configuration,Registers,LED_Comm Configuration,02,hex\nGas Gauging,State,Update Status,06,hex"
    );
    let output = bench.with_file("restore --yes", file).output();
    assert_eq!(output.matches("Skipped").count(), 4, "{output}");
    assert!(!output.contains("12345678") && !output.contains('\x1B'));
    assert_eq!(bench.flash_bytes(), before);
}

#[test]
fn flashes_an_image_and_dumps_its_odd_text_exactly() {
    let bench = Bench::new();
    let before = bench.dump();
    let mut data = bench.flash_bytes();
    let name = data.windows(4).position(|it| it == b"LION").unwrap();
    data[name..name + 4].copy_from_slice(b"=\x1B\xFF\n");
    let file = image::build(&data, image::BLANK_SUM);

    bench.with_file("flash", &file).refuses(&["not confirmed"]);
    bench.with_file("flash --yes", &file[..file.len() - 8]).refuses(&["line", "ends before"]);
    bench.with_file("flash --yes --resume", &file).refuses(&["not in ROM mode"]);
    bench.with_file("flash --yes", file.replace("AA 00 16 00", "AA 00 01 02")).refuses(&["-G1"]);
    bench.with_file("flash --yes", GG_CSV).refuses(&["gauge restore"]);
    bench.with_file("restore --yes", &file).refuses(&["gauge flash"]);
    assert_eq!(bench.dump(), before);

    shows(&bench.with_file("flash --yes --sim-sealed", &file).output(), &["and keys", "is loaded"]);
    assert_eq!(bench.read("gauge-backup-001.csv"), before);
    let after = bench.dump();
    shows(&after, &["Device Chemistry,text:%3D%1B%FF%0A,"]);
    assert!(!bench.with_file("restore", &after).output().contains("Skipped"));
    shows(&Bench::new().with_file("restore", &after).output(), &["cannot be written"]);
}

#[test]
fn a_failed_sum_says_how_to_go_on() {
    let file = image::build(&[0; 1024], 1);
    Bench::new().with_file("flash --yes", file).refuses(&["ROM mode", "--resume"]);
}

#[test]
#[ignore = "needs ../shared"]
fn real_files() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/vectors/bq34z100");
    let check = |name| bmsctl(&["gauge", "check", &format!("{folder}/{name}")]);
    let read = |name| fs::read(format!("{folder}/{name}")).unwrap();
    shows(&check("bq27546-final.gg.csv").output(), &["0x0546", "253 rows"]);
    check("bq27546-earlier.df.fs").refuses(&["version check"]);

    let bench = Bench::new();
    bench.with_file("restore --yes", read("bq27546-final.gg.csv")).refuses(&["0x0546"]);
    bench.with_file("flash --yes", read("bq27546-final.df.fs")).refuses(&["0x0546"]);
    let real = read("bq34z100-r2-fw0201-lifepo4-4s.df.fs");
    bench.with_file("flash --yes --sim-firmware r2", real).output();
    let dump = bench.dump();
    shows(&dump, &["Number of series cell,4,"]);
    shows(&bench.with_file("restore", dump).output(), &["Nothing to change"]);
}
