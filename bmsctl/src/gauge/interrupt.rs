//! Holds Ctrl-C back until the gauge can be left in good order.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};

use crate::output;

const POLL: Duration = Duration::from_millis(50);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C, a hang-up or a request to terminate only makes `check` fail.
pub fn defer() -> anyhow::Result<()> {
    let result = ctrlc::set_handler(|| {
        INTERRUPTED.store(true, Ordering::Relaxed);
        output::note("\nStopping as soon as that is safe for the gauge.");
    });
    match result {
        Err(ctrlc::Error::MultipleHandlers) => Ok(()),
        result => result.context("cannot guard against Ctrl-C"),
    }
}

/// Fails if the user has asked to stop.
pub fn check() -> anyhow::Result<()> {
    ensure!(!INTERRUPTED.load(Ordering::Relaxed), "interrupted");
    Ok(())
}

/// Sleeps, unless interrupted.
pub fn sleep(time: Duration) -> anyhow::Result<()> {
    let start = Instant::now();
    while start.elapsed() < time {
        check()?;
        thread::sleep(POLL);
    }
    Ok(())
}

/// Asks on standard error and reads a line, unless interrupted. The end of input gives no text.
pub fn ask(prompt: &str) -> anyhow::Result<String> {
    write!(io::stderr(), "{}", output::printable(prompt)).context("cannot ask")?;
    let (sender, receiver) = mpsc::channel();
    // A signal does not end a read, so the read gets a thread that can be left behind.
    thread::spawn(move || {
        let mut line = String::new();
        sender.send(io::stdin().read_line(&mut line).map(|_| line))
    });
    loop {
        check()?;
        match receiver.recv_timeout(POLL) {
            Err(RecvTimeoutError::Timeout) => {}
            answer => {
                let answer = answer?.context("cannot read the answer")?;
                if !answer.ends_with('\n') || !io::IsTerminal::is_terminal(&io::stdin()) {
                    output::note("");
                }
                return Ok(answer);
            }
        }
    }
}
