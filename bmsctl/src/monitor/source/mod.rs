//! Where readings come from.

mod chain;
mod chip;
mod simulated;
mod tida;

use std::time::Duration;

use anyhow::Result;

use super::Arguments;
use super::reading::Reading;

/// How often a chip is read: as often as a TIDA-00449 reports.
const INTERVAL: Duration = Duration::from_millis(500);

/// What a source has for us.
pub enum Poll {
    Nothing,
    Reading(Box<Reading>),
    /// A failure that may pass.
    Trouble(String),
}

/// A pack, real or simulated.
pub trait Source {
    /// Looks for a new reading, without waiting for one. `now` counts from the start.
    fn poll(&mut self, now: Duration) -> Result<Poll>;

    /// The help for [`press`](Self::press).
    fn keys(&self) -> &'static str {
        ""
    }

    /// Obeys a key, and tells what it did.
    fn press(&mut self, _key: char) -> Result<String> {
        Ok(String::new())
    }

    /// Ends what opening it began.
    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Opens the source that the arguments describe.
pub fn open(arguments: &Arguments) -> Result<Box<dyn Source>> {
    match (arguments.chip.zip(arguments.cells), arguments.chain) {
        (Some((part, cells)), _) => chip::open(arguments, part, cells),
        (_, Some(layout)) => chain::open(arguments, layout),
        _ => tida::open(arguments),
    }
}

/// Paces a source that must be asked.
#[derive(Default)]
struct Schedule {
    due: Duration,
}

impl Schedule {
    fn poll(&mut self, now: Duration, read: impl FnOnce() -> Result<Reading>) -> Poll {
        if now < self.due {
            return Poll::Nothing;
        }
        // Readings missed in a pause are not made up for.
        self.due = (self.due + INTERVAL).max(now + INTERVAL / 2);
        match read() {
            Ok(reading) => Poll::Reading(Box::new(reading)),
            Err(error) => Poll::Trouble(format!("{error:#}")),
        }
    }
}
