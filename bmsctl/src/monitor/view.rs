//! What the full screen shows.

use std::collections::VecDeque;
use std::time::Duration;

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Stylize};
use ratatui::symbols::Marker;
use ratatui::text::Line;
use ratatui::widgets::{Axis, Block, Chart, Dataset, GraphType, Paragraph, Wrap};

use super::cells::{self, HIGHEST, LOWEST};
use super::reading::{Reading, extremes};

/// Four readings missed.
const STALE_AFTER: Duration = Duration::from_secs(2);
const HISTORY_SECONDS: f64 = 120.0;
const SMALLEST_PLOT: u16 = 6;

/// The latest reading and the history.
pub struct View {
    title: String,
    latest: Option<(Duration, Reading)>,
    /// Seconds, and the lowest and the highest cell then.
    history: VecDeque<(f64, [f64; 2])>,
    /// The answer to the latest key.
    pub notice: String,
}

impl View {
    /// A view with no reading yet.
    pub fn new(title: String) -> Self {
        Self { title, latest: None, history: VecDeque::new(), notice: String::new() }
    }

    /// Takes a new reading.
    pub fn push(&mut self, now: Duration, reading: Reading) {
        let seconds = now.as_secs_f64();
        self.history.extend(extremes(&reading.cells).map(|both| (seconds, both.map(|it| it.1))));
        self.history.retain(|&(then, _)| seconds - then <= HISTORY_SECONDS);
        self.latest = Some((now, reading));
    }

    /// Draws everything. `cause` is shown if readings have stopped.
    pub fn draw(&self, frame: &mut Frame, now: Duration, cause: &str, keys: &str) {
        let [head, body, foot] =
            Layout::vertical([Length(1), Fill(1), Length(1)]).areas(frame.area());
        let title = format!(" {}  {} s ", self.title, now.as_secs()).bold().reversed();
        frame.render_widget(Line::from_iter([title, " ".into(), (&*self.notice).yellow()]), head);
        frame.render_widget(format!(" q quit  {keys}").cyan(), foot);

        let message = match &self.latest {
            Some((then, reading)) if now - *then < STALE_AFTER => {
                return self.draw_reading(frame, body, now, reading);
            }
            Some((then, _)) => {
                format!("STALE: no reading for {} s: {cause}", (now - *then).as_secs()).red()
            }
            None if now < STALE_AFTER => "Waiting for the first reading".into(),
            None => format!("No reading yet: {cause}").red(),
        };
        let message = Paragraph::new(message.bold()).wrap(Wrap { trim: true });
        frame.render_widget(message.block(Block::bordered()), body);
    }

    fn draw_reading(&self, frame: &mut Frame, area: Rect, now: Duration, reading: &Reading) {
        let summary = summary(reading);
        let [top, rest] = Layout::vertical([Length(summary.len() as u16), Fill(1)]).areas(area);
        frame.render_widget(Paragraph::new(summary), top);
        let (panel, height) = cells::panel(reading, rest, SMALLEST_PLOT);
        let [middle, bottom] = Layout::vertical([Length(height), Fill(1)]).areas(rest);
        frame.render_widget(panel, middle);
        if bottom.height >= SMALLEST_PLOT && bottom.width >= 30 {
            self.draw_history(frame, bottom, now.as_secs_f64());
        }
    }

    fn draw_history(&self, frame: &mut Frame, area: Rect, now: f64) {
        let volts = || self.history.iter().flat_map(|it| it.1);
        let [low, high] = match volts().reduce(f64::min).zip(volts().reduce(f64::max)) {
            Some((least, most)) => cells::scale(least, most),
            None => return,
        };
        let span = now.clamp(10.0, HISTORY_SECONDS);
        let mut runs: Vec<(Color, Vec<_>)> = Vec::new();
        for (side, color) in [LOWEST, HIGHEST].into_iter().enumerate() {
            let points: Vec<_> = self.history.iter().map(|it| (it.0 - now, it.1[side])).collect();
            // No line is drawn across a time without readings.
            let unbroken = points.chunk_by(|old, new| new.0 - old.0 < STALE_AFTER.as_secs_f64());
            runs.extend(unbroken.map(|run| (color, run.to_vec())));
        }
        let lines = runs.iter().map(|(color, run)| {
            let line = Dataset::default().marker(Marker::Braille).graph_type(GraphType::Line);
            line.data(run).fg(*color)
        });
        let title = [" History: ".into(), "lowest".fg(LOWEST), " and ".into()];
        let title = title.into_iter().chain(["highest".fg(HIGHEST), " cell ".into()]);
        let times = [format!("-{span:.0} s"), "now".into()];
        let levels = [low, high].map(|it| format!("{it:.2} V"));
        let chart = Chart::new(lines.collect())
            .block(Block::bordered().title(Line::from_iter(title)))
            .x_axis(Axis::default().bounds([-span, 0.0]).labels(times))
            .y_axis(Axis::default().bounds([low, high]).labels(levels));
        frame.render_widget(chart, area);
    }
}

fn summary(reading: &Reading) -> Vec<Line<'static>> {
    let faults = reading.faults_text();
    let rows = [
        ("Faults", Some(if reading.faults.is_empty() { faults.green() } else { faults.red() })),
        ("Pack", Some(reading.pack_text().into())),
        ("Cells", Some(reading.cells_text().into())),
        ("Invalid", reading.invalid_text().map(Stylize::red)),
        ("Heat", Some(reading.temperatures_text().into())),
    ];
    let row = |(name, text): (&str, Option<_>)| {
        Some(Line::from_iter([format!(" {name:8}").bold(), text?]))
    };
    rows.into_iter().filter_map(row).collect()
}
