//! The terminal, taken over and given back.

use std::io;
use std::mem::ManuallyDrop;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use anyhow::{Context, Result};
use ratatui::crossterm::event::{self, Event, KeyCode, KeyModifiers};
use ratatui::crossterm::{cursor, execute};
use ratatui::{DefaultTerminal, Frame};

/// What a key asks for.
pub enum Input {
    Quit,
    Key(char),
}

/// The full screen. Dropping it restores the terminal.
pub struct Screen {
    /// Its own drop panics if the terminal has gone.
    terminal: ManuallyDrop<DefaultTerminal>,
    events: Receiver<io::Result<Event>>,
}

impl Screen {
    /// Switches to the alternate screen and to single keys.
    pub fn open() -> Result<Self> {
        let terminal = ratatui::try_init().inspect_err(|_| restore());
        let terminal = ManuallyDrop::new(terminal.context("cannot set up the terminal")?);
        // Reading a terminal that has hung up may never return, so it gets a thread.
        let (sender, events) = mpsc::sync_channel(0);
        std::thread::spawn(move || while sender.send(event::read()).is_ok() {});
        Ok(Self { terminal, events })
    }

    /// Draws one frame.
    pub fn draw(&mut self, render: impl FnOnce(&mut Frame)) -> Result<()> {
        self.terminal.draw(render).map(drop).context("cannot draw on the terminal")
    }

    /// Waits this long for a key.
    pub fn input(&self, time: Duration) -> Result<Option<Input>> {
        let event = self.events.recv_timeout(time).ok().transpose();
        let event = event.context("cannot read the keyboard")?;
        Ok(event.and_then(|it| it.as_key_press_event()).and_then(|key| {
            match (key.code, key.modifiers - KeyModifiers::SHIFT) {
                (KeyCode::Char('q') | KeyCode::Esc, _)
                | (KeyCode::Char('c'), KeyModifiers::CONTROL) => Some(Input::Quit),
                (KeyCode::Char(key), KeyModifiers::NONE) => Some(Input::Key(key)),
                _ => None,
            }
        }))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

/// Gives the terminal back, if we have it and it is still there.
pub fn restore() {
    if ratatui::crossterm::terminal::is_raw_mode_enabled().unwrap_or(true) {
        let _ = ratatui::try_restore();
        let _ = execute!(io::stdout(), cursor::Show);
    }
}
