//! `bmsctl monitor` on pseudo-terminals: one for the pack's UART, one for the screen.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use bms_designs::tida_00449::{Bench, Config, frame};
use bms_sim::Sim;
use bms_units::{Millis, Voltage};
use serialport::{SerialPort, TTYPort};

use crate::{bmsctl, command};

/// Our end of a pseudo-terminal, and the other end with its path.
fn pair() -> (TTYPort, TTYPort, String) {
    let (inherited, theirs) = TTYPort::pair().unwrap();
    // A clone is closed on exec, so no child keeps an unplugged port open.
    let mut ours = inherited.try_clone_native().unwrap();
    ours.set_timeout(Duration::from_millis(10)).unwrap();
    let path = theirs.name().unwrap();
    (ours, theirs, path)
}

fn drain(port: &mut TTYPort) -> Vec<u8> {
    let mut bytes = vec![0; 65_536];
    let length = port.read(&mut bytes).unwrap_or(0);
    bytes[..length].to_vec()
}

fn wait_until(mut is_done: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while start.elapsed() < Duration::from_secs(20) {
        if is_done() {
            return true;
        }
    }
    false
}

/// A simulated TIDA-00449 behind a serial port.
struct Pack {
    bench: Bench<'static>,
    port: TTYPort,
    _other_end: TTYPort,
    path: String,
    received: Vec<u8>,
}

impl Pack {
    fn new() -> Self {
        let mut bench = Bench::new(&Sim::new(), &Config::REFERENCE).unwrap();
        bench.battery.cell(4).force_voltage(Voltage::from_millivolts(3_500));
        bench.run(Millis::from_secs(5));
        bench.host.receive();
        let (port, _other_end, path) = pair();
        Self { bench, port, _other_end, path, received: Vec::new() }
    }

    fn step(&mut self) {
        let bytes = drain(&mut self.port);
        self.bench.host.send(&bytes);
        self.received.extend(bytes);
        self.bench.run(Millis(100));
        self.port.write_all(&self.bench.host.receive()).unwrap();
    }
}

/// The binary on a terminal.
struct Terminal {
    child: Child,
    port: TTYPort,
    _other_end: TTYPort,
    parser: vt100::Parser,
}

impl Terminal {
    fn open(arguments: &str, columns: u16, rows: u16) -> Self {
        let (port, _other_end, path) = pair();
        let end = || File::options().read(true).write(true).open(&path).unwrap();
        let size = ["cols", &columns.to_string(), "rows", &rows.to_string()];
        assert!(Command::new("stty").args(size).stdin(end()).status().unwrap().success());
        // In a session of its own, it cannot reach the terminal that runs the tests.
        let mut command = Command::new("setsid");
        command.args([env!("CARGO_BIN_EXE_bmsctl"), "monitor"]).args(arguments.split(' '));
        let child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        Self {
            child,
            port,
            _other_end,
            parser: vt100::Parser::new(rows.max(24), columns.max(80), 0),
        }
    }

    fn text(&mut self) -> String {
        self.parser.process(&drain(&mut self.port));
        self.parser.screen().contents()
    }

    #[track_caller]
    fn shows(&mut self, texts: &[&str], mut meanwhile: impl FnMut()) {
        let is_shown = wait_until(|| {
            meanwhile();
            let screen = self.text();
            texts.iter().all(|it| screen.contains(it))
        });
        assert!(is_shown, "{texts:?} in\n{}", self.text());
    }

    fn press(&mut self, keys: &str) {
        self.port.write_all(keys.as_bytes()).unwrap();
    }

    #[track_caller]
    fn ends_restored(&mut self, code: i32) {
        let has_ended = wait_until(|| {
            self.text();
            self.child.try_wait().unwrap().is_some()
        });
        let text = self.text();
        assert!(has_ended, "{text}");
        assert_eq!(self.child.wait().unwrap().code(), Some(code), "{text}");
        assert!(!self.parser.screen().alternate_screen() && !self.parser.screen().hide_cursor());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_serial_pack_is_printed_and_sent_nothing() {
    let mut pack = Pack::new();
    let mut child = command(&["monitor", "--serial", &pack.path, "--count", "3"]).spawn().unwrap();
    assert!(wait_until(|| {
        pack.step();
        child.try_wait().unwrap().is_some()
    }));
    let lines = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(lines.matches("lowest 3.500 V (cell 5)").count(), 3, "{lines}");
    assert_eq!(pack.received, [0_u8; 0]);
}

#[test]
fn a_silent_port_is_named() {
    let (_ours, _theirs, path) = pair();
    bmsctl(&["monitor", "--serial", &path, "--timeout", "1"]).refuses(&["no reading", &path]);
    let (_ours, _theirs, path) = pair();
    bmsctl(&["monitor", "--serial", &path, "--chain", "16", "--start-chain"])
        .refuses(&["cannot start", &path]);
}

#[test]
fn only_keys_command_the_pack() {
    let mut pack = Pack::new();
    let arguments = format!("--serial {} --manual-limits 9B,2F,40,F8,C1", pack.path);
    let mut terminal = Terminal::open(&arguments, 80, 24);
    terminal.shows(&["5  3.500 V", "CHG on, DSG on", "History"], || pack.step());
    terminal.press("1mn");
    terminal.shows(&["cancelled"], || pack.step());
    assert_eq!(pack.received, [0_u8; 0]);

    terminal.press("cz");
    assert!(wait_until(|| {
        pack.step();
        terminal.text();
        pack.received.len() >= 2 * frame::LENGTH
    }));
    let nothing = frame::Command::new();
    let sent = [nothing.with_clear_faults().encode(), nothing.with_clear_total().encode()];
    assert_eq!(pack.received, sent.concat());

    terminal.press("my");
    terminal.shows(&["CHG off, DSG off", "MANUAL"], || pack.step());
    terminal.press("2");
    terminal.shows(&["CHG off, DSG on"], || pack.step());
    assert!(pack.bench.firmware.is_manual() && pack.bench.battery.discharge_switch());
    terminal.press("a");
    terminal.shows(&["CHG on, DSG on"], || pack.step());
    assert!(!pack.bench.firmware.is_manual());
    terminal.press("q");
    terminal.ends_restored(0);
}

#[test]
fn bounds_and_stale_data_are_no_measurements_and_unplugging_is_named() {
    let mut pack = Pack::new();
    pack.bench.battery.cell(6).force_voltage(Voltage::from_millivolts(1_500));
    let mut terminal = Terminal::open(&format!("--serial {} --timeout 60", pack.path), 80, 24);
    terminal.shows(&["cell 7: 2.01 V or less", "undervoltage"], || pack.step());
    terminal.shows(&["STALE"], || ());
    assert!(wait_until(|| !terminal.text().contains(" V")));
    drop(pack);
    terminal.ends_restored(1);
    terminal.shows(&["unplugged"], || ());
}

#[test]
fn all_470_cells_fit_on_80_by_24_and_sigterm_restores_the_terminal() {
    let mut terminal = Terminal::open("--sim --chain 29x16,6", 80, 24);
    terminal.shows(&["470 cells", "lowest", "(cell 3)", "History", "q quit"], || ());
    assert_eq!(terminal.text().chars().filter(|it| ('▁'..='█').contains(it)).count(), 470);
    let signal = format!("kill -TERM {}", terminal.child.id());
    assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    terminal.ends_restored(0);
}

#[test]
fn tiny_terminals_are_no_panic() {
    for (columns, rows) in [(1, 1), (3, 40), (200, 2), (12, 9), (30, 20)] {
        Terminal::open("--sim --chain 16 --count 1", columns, rows).ends_restored(0);
    }
}
