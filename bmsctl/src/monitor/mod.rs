//! `bmsctl monitor`: a pack's readings on the screen, as lines and as CSV.

mod arguments;
mod cells;
mod log;
mod reading;
mod screen;
mod source;
mod view;

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

pub use self::arguments::Arguments;
use self::log::Log;
use self::screen::{Input, Screen};
use self::source::{Poll, Source};
use self::view::View;
use crate::output;

const TICK: Duration = Duration::from_millis(50);

static IS_STOPPED: AtomicBool = AtomicBool::new(false);

/// Watches until a key, a signal, the count or an error ends it.
pub fn run(arguments: Arguments) -> Result<()> {
    arguments.check()?;
    // Before the source, so that a refused file leaves a chain untouched.
    let log = arguments.csv.as_deref().map(Log::create).transpose()?;
    ctrlc::set_handler(|| {
        // A second signal gets us out of a write that nobody reads.
        if IS_STOPPED.swap(true, Ordering::Relaxed) {
            screen::restore();
            std::process::exit(130);
        }
    })
    .context("cannot watch for Ctrl-C")?;
    let mut source = source::open(&arguments)?;
    let watched = watch(&arguments, source.as_mut(), log);
    watched.and(source.close())
}

fn watch(arguments: &Arguments, source: &mut dyn Source, mut log: Option<Log>) -> Result<()> {
    let is_terminal = io::stdout().is_terminal();
    let is_paced = is_terminal || !arguments.sim;
    let has_screen = is_terminal && io::stdin().is_terminal() && !arguments.lines;
    let mut screen = has_screen.then(Screen::open).transpose()?;
    let mut view = View::new(arguments.title());
    let (start, mut now, mut heard_at) = (Instant::now(), Duration::ZERO, Duration::ZERO);
    let (mut count, mut trouble) = (0, None);

    while !IS_STOPPED.load(Ordering::Relaxed) && Some(count) != arguments.count {
        now = if is_paced { start.elapsed() } else { now + TICK };
        match source.poll(now)? {
            Poll::Reading(reading) => {
                (count, heard_at, trouble) = (count + 1, now, None);
                if let Some(log) = &mut log {
                    log.write(now, &reading)?;
                }
                if has_screen {
                    view.push(now, *reading);
                } else {
                    output::line(format_args!("{:7.1} s  {reading}", now.as_secs_f64()))?;
                }
            }
            Poll::Trouble(cause) => trouble = Some(cause),
            Poll::Nothing => {}
        }
        let cause = trouble.as_deref().unwrap_or("is the pack awake and wired?");
        if now - heard_at > Duration::from_secs(arguments.timeout) {
            bail!("no reading from {} for {} s: {cause}", arguments.title(), arguments.timeout);
        }
        if let Some(screen) = &mut screen {
            screen.draw(|frame| view.draw(frame, now, cause, source.keys()))?;
            match screen.input(TICK)? {
                Some(Input::Quit) => break,
                Some(Input::Key(key)) => view.notice = source.press(key)?,
                None => {}
            }
        } else if is_paced {
            std::thread::sleep(TICK);
        }
    }
    Ok(())
}
