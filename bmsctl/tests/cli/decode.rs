//! `bmsctl decode`. Frames are TI's (SLUSF21A, SLUSDQ4, SLVAE86B, SLVA970E) unless noted.

use std::io::Write;

use crate::{Run, bmsctl, bmsctl_in, command, saved_forms};

const READ: &str = "80 02 05 68 1F 5A 6F";
const RESPONSE: &str = "0B 05 02 15 C1 24 45 6F F4 39 71 20 28 61 68 1F AC 33";
const EXPLAINED: &str = "single read, device 2, register 0x0568 VCELL16_HI, 32 bytes, CRC ok";

fn chain(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("capture.txt"), &input).unwrap();
    bmsctl_in(folder.path(), &[&["decode", "chain"], arguments].concat(), input.as_ref())
}

/// The bytes of each frame in a good run.
#[track_caller]
fn frames(run: Run) -> Vec<String> {
    let output = run.output();
    let heads = output.lines().filter(|it| it.starts_with("frame"));
    heads.map(|it| it.rsplit(": ").next().unwrap().into()).collect()
}

fn table(header: &str, frame: &str, row: impl Fn(u8) -> String) -> String {
    let rows = frame.split(' ').map(|it| row(u8::from_str_radix(it, 16).unwrap()) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

#[test]
fn explains_each_kind_of_frame() {
    for (chip, frame, expected) in [
        ("bq79616", READ, EXPLAINED),
        ("bq79616", "93 02 03 00 02 B7 78 BC B8 AE", "single write, device 2, register 0x0300"),
        ("bq79616", "A0 05 68 1F 5C 2D", "stack read, register 0x0568"),
        ("bq79616", "B3 03 00 02 B7 78 BC 0B D7", "stack write, register 0x0300"),
        ("bq79616", "C0 05 68 1F 42 2D", "broadcast read, register 0x0568"),
        ("bq79616", "D0 03 09 01 0F 74", "0x0309 CONTROL1 = 01  ADDR_WR=1"),
        ("bq79616", "E0 03 09 80 C0 14", "reverse broadcast write"),
        ("bq79606", "D0 01 05 08 6B B2", "0x0105 CONTROL1 = 08  GOTO_SHUTDOWN=1"),
        ("bq79606", RESPONSE, "response, device 5, register 0x0215 VCELL1H, 12 bytes, CRC ok"),
        ("bq79606", RESPONSE, "0x021F VCELL6H VCELL6L = 68 1F"),
    ] {
        let output = chain(&["--chip", chip, frame], "").output();
        assert!(output.contains(expected), "{expected} in {output}");
    }
}

#[test]
fn takes_hex_as_typed_and_from_each_source() {
    for arguments in [
        &["800205681f5a6f"][..],
        &["80", "02", "0568", "1f", "5A6F"],
        &["0x80,", "0x2,", "0X05,0x68,0x1f,0x5a,0x6f"],
        &["80:02:05:68:1F:5A:6F"],
        &["--radix", "decimal", "128 2 5 104 31 90 111"],
    ] {
        assert_eq!(frames(chain(arguments, "")), [READ]);
    }
    for arguments in [&[][..], &["-"], &["capture.txt"], &["--file", "capture.txt"]] {
        assert_eq!(frames(chain(arguments, READ)), [READ]);
    }
}

#[test]
fn goes_on_after_bad_frames() {
    // The first is from a forum, addressed to the bridge.
    let run = chain(&["80 00 20 01 00 F1 E4", READ, "FF 7F 00", READ, "80 02"], "");
    run.refuses(&["4 of 6"]);
    assert!(run.stdout.contains("DEV_CONF1, 1 byte, BAD CRC: expected 25 84, found F1 E4"));
    assert!(run.stdout.contains("cut short: the frame has 2 bytes and should have 7"));
    assert_eq!(run.stdout.matches(EXPLAINED).count(), 2);
}

#[test]
fn reads_dumps_and_exports_as_saved() {
    for text in [
        "# 25 °C, time, data\n80 02 05 // read\n68 1F /* 32\nbytes */ 5A 6F ; the CRC\n".into(),
        "00000000: 8002 0568 1f5a 6f                        ...h.Zo\n".into(),
        "00000000  80 02 05 68 1f 5a 6f            |...h.Zo|\n00000007\n".into(),
        "uint8_t data[7] = {\n  0x80, 0x02, 0x05, // read\n  0x68, 0x1F, 0x5A, 0x6F\n};\nint n = 7;\n".into(),
        table("Time [s],Value,Parity Error,Framing Error\n0,0x00,,Error", READ, |it| format!("0.1,{it:#04X},,")),
        table("Time [s],Value", READ, |it| format!("0.1,'{it}' ({it:#04X})")),
        table("name,type,start_time,duration,\"data\"", READ, |it| format!("\"Async Serial\",\"data\",0.1,1e-05,{it:#04x}")),
        table("sep=;\nBench at 25 °C\nTime [µs];Value", READ, |it| format!("0,1;{it}")),
        table("Time,Data\n# a note, with commas, in it", READ, |it| format!("#N/A,{it:#04X}")),
        table("Time\tData", READ, |it| format!("0,1\t\"{it:02X}\"")),
    ] {
        assert_eq!(frames(chain(&[], &text)), [READ], "{text}");
        for (form, bytes) in saved_forms(&text) {
            assert_eq!(frames(chain(&["capture.txt"], bytes)), [READ], "{form} of {text}");
        }
    }
}

#[test]
fn expands_the_repeats_of_a_dump() {
    let dump = "00000000  80 02 05 68 1f 5a 6f  |...h.Zo|\n*\n00000015\n";
    assert_eq!(frames(chain(&[], dump)), [READ; 3]);
    chain(&[], dump.replace("00000015", "ffffffff")).refuses(&["line 3", "64 MiB"]);
}

#[test]
fn keeps_two_channels_apart() {
    let spi = table("Time [s],Packet ID,MOSI,MISO", READ, |it| format!("0.1,0,{it:#04X},0xFF"))
        + &table("", RESPONSE, |it| format!("0.2,1,0xFF,{it:#04X}"));
    assert!(chain(&[], &spi).output().contains("frame 2, line 10, MISO: 0B 05"));
    assert_eq!(frames(chain(&["--column", "mosi"], &spi)), [READ]);
    let echoed = table("name,start_time,data", READ, |it| format!("TX,0,{it}\nRX,0,{it}"));
    assert_eq!(frames(chain(&[], echoed)), [READ, READ]);
}

#[test]
fn asks_when_a_table_is_ambiguous() {
    let digits = "Time,Value\n\n0.1,90\n0.1,0\n0.1,3\n0.1,9\n0.1,20\n0.1,13\n0.1,95\n";
    chain(&[], digits).refuses(&["line 3", "90", "--radix"]);
    assert_eq!(frames(chain(&["--radix", "hex"], digits)), ["90 00 03 09 20 13 95"]);
    for header in ["Time,A1x,Out", "Time,Data,Value", ""] {
        let text = table(header, READ, |it| format!("0.1,1,{it:#04X}"));
        chain(&[], &text).refuses(&["line ", "--column"]);
        assert_eq!(frames(chain(&["--column", "3"], &text)), [READ]);
    }
}

#[test]
fn refuses_what_is_no_capture() {
    chain(&[], "# nothing\n").refuses(&["no frame"]);
    chain(&[], "80 02\n05 6G\n").refuses(&["line 2", "6G"]);
    chain(&[], "Time,Value\n0,0x+8\n").refuses(&["line 2", "not a byte"]);
    chain(&[], "Time,Value\n0,1,0x80\n").refuses(&["line 2", "3 fields"]);
    chain(&["missing.csv"], "").refuses(&["missing.csv", "neither a file nor hex"]);
    chain(&[], vec![b' '; (64 << 20) + 1]).refuses(&["64 MiB"]);
    assert!(chain(&["--help"], "").output().contains("64 MiB"));
}

#[test]
fn ends_quietly_on_a_closed_pipe() {
    let mut child = command(&["decode", "chain"]).spawn().unwrap();
    drop(child.stdout.take());
    // Enough to fill the pipe, should another test's child hold it open for a moment.
    child.stdin.take().unwrap().write_all(format!("{READ}\n").repeat(5000).as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(141), vec![]));
}

#[test]
fn converts_lmt01_counts() {
    let lmt01 = |arguments: &[&str]| bmsctl(&[&["decode", "lmt01"], arguments].concat());
    assert_eq!(lmt01(&["808"]).output(), "0 °C\n");
    assert_eq!(lmt01(&["3221", "--package", "wson"]).output(), "150 °C\n");
    assert_eq!(lmt01(&["1286", "--linear"]).output(), "30.375 °C\n");
    assert_eq!(lmt01(&["1", "--linear"]).output(), "-49.9375 °C\n");
    lmt01(&["4000"]).refuses(&["4000"]);
}

#[test]
fn converts_gauge_floats() {
    let float = |hex| bmsctl(&["decode", "gauge-float", hex]);
    assert_eq!(float("94 08 98 C0").output(), "559500\n");
    assert_eq!(float("0x7b200000").output(), "0.01953125\n");
    float("7F 71 20").refuses(&["4 bytes, not 3"]);
}
