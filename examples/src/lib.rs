//! What the examples for a PC share.

pub mod candump;
#[path = "../../bmsctl/src/serial.rs"]
pub mod serial;

use std::fmt::Display;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bms_units::{Instant, Millis};

/// Prints one line of a timeline.
pub fn event(since_start: Millis, text: impl Display) {
    let (seconds, millis) = (since_start.0 / 1_000, since_start.0 % 1_000);
    let (hours, minutes) = (seconds / 3_600, seconds / 60 % 60);
    println!("{hours}:{minutes:02}:{:02}.{millis:03}  {text}", seconds % 60);
}

/// Reports a program's error with its causes, and no backtrace.
pub fn exit(result: anyhow::Result<()>) -> ExitCode {
    if let Err(error) = &result {
        eprintln!("error: {error:#}");
    }
    ExitCode::from(u8::from(result.is_err()))
}

/// Real time, and a Ctrl-C that lets the program leave the hardware safe.
pub struct Session {
    start: std::time::Instant,
    is_over: Arc<AtomicBool>,
}

impl Session {
    /// Starts the clock, and takes Ctrl-C over.
    pub fn start() -> anyhow::Result<Self> {
        let is_over = Arc::new(AtomicBool::new(false));
        let flag = is_over.clone();
        ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed))?;
        Ok(Self { start: std::time::Instant::now(), is_over })
    }

    /// Whether the user has asked to stop.
    pub fn is_over(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }

    /// The clock that the drivers take.
    pub fn now(&self) -> Instant {
        Instant::from_millis(self.start.elapsed().as_millis() as u32)
    }

    /// Prints one line of a timeline.
    pub fn event(&self, text: impl Display) {
        event(Millis(self.now().millis()), text);
    }
}
