//! A bar for each cell: lying and labelled if there is room, or else one character high.

use ratatui::layout::Rect;
use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Paragraph};

use super::reading::{Reading, extremes};

/// The lowest cell's colour.
pub const LOWEST: Color = Color::Cyan;
/// The highest cell's colour.
pub const HIGHEST: Color = Color::Yellow;

/// The number, the voltage and the balancing mark of a lying bar.
const LABEL_WIDTH: usize = 18;
const NARROWEST_COLUMN: usize = LABEL_WIDTH + 6;
const BORDERS: u16 = 2;

/// Round limits around these voltages, with room for the lowest to show.
pub fn scale(least: f64, most: f64) -> [f64; 2] {
    [((least - 0.02) * 10.0).floor() / 10.0, ((most + 0.001) * 10.0).ceil() / 10.0]
}

/// The panel and its height. It leaves `spare` rows of `area` free if it can.
pub fn panel(reading: &Reading, area: Rect, spare: u16) -> (Paragraph<'static>, u16) {
    let extremes = extremes(&reading.cells);
    let scale = extremes.map(|[low, high]| scale(low.1, high.1));
    let bars = Bars { reading, ends: extremes.map(|both| both.map(|it| it.0)), scale };
    let count = reading.cells.len();
    let width = usize::from(area.width.saturating_sub(BORDERS));
    let room = usize::from(area.height.saturating_sub(BORDERS));
    let columns = count.div_ceil(room.saturating_sub(spare.into()).max(1)).max(1);
    let mut lines = if width / columns >= NARROWEST_COLUMN {
        bars.lying(columns, width / columns - LABEL_WIDTH)
    } else {
        bars.grid(width)
    };
    if lines.len() > room {
        lines.truncate(room.saturating_sub(1));
        lines.push("More cells need a larger window".yellow().into());
    }
    let range = scale.map(|[low, high]| format!(", bars from {low:.1} to {high:.1} V"));
    let (range, balancing) = (range.unwrap_or_default(), reading.balancing_text());
    let title = format!(" {count} cells{range}, balancing: {balancing} ");
    let height = lines.len() as u16 + BORDERS;
    (Paragraph::new(lines).block(Block::bordered().title(title)), height)
}

struct Bars<'a> {
    reading: &'a Reading,
    /// The indices of the lowest and the highest cell.
    ends: Option<[usize; 2]>,
    scale: Option<[f64; 2]>,
}

impl Bars<'_> {
    fn lying(&self, columns: usize, width: usize) -> Vec<Line<'static>> {
        let count = self.reading.cells.len();
        let rows = count.div_ceil(columns);
        let row = |row| (row..count).step_by(rows).flat_map(|cell| self.labelled(cell, width));
        (0..rows).map(|index| row(index).collect()).collect()
    }

    fn labelled(&self, cell: usize, width: usize) -> [Span<'static>; 3] {
        let number = format!("{:4} ", cell + 1).into();
        match &self.reading.cells[cell] {
            Ok(volts) => {
                let mark = if self.reading.balancing.contains(&cell) { "bal" } else { "" };
                let bar = "▆".repeat(self.steps(*volts, width));
                let label = format!("{volts:6.3} V {mark:4}");
                [number, label.into(), format!("{bar:width$}").fg(self.color(cell))]
            }
            Err(cause) => [number, "    --       ".red(), format!("{cause:width$.width$}").red()],
        }
    }

    /// Rows of cells in tens, each row led by its first cell's number.
    fn grid(&self, width: usize) -> Vec<Line<'static>> {
        let count = self.reading.cells.len();
        let per_row = (width.saturating_sub(4) / 11).max(1) * 10;
        let row = |first: usize| {
            let mut line = Line::from(format!("{:4}", first + 1));
            for cell in first..count.min(first + per_row) {
                if cell % 10 == 0 {
                    line.push_span(" ");
                }
                line.push_span(match self.reading.cells[cell] {
                    Ok(volts) => {
                        let levels = ["▁", "▂", "▃", "▄", "▅", "▆", "▇"];
                        levels[self.steps(volts, levels.len()) - 1].fg(self.color(cell))
                    }
                    Err(_) => "?".red(),
                });
            }
            line
        };
        (0..count).step_by(per_row).map(row).collect()
    }

    /// From 1 to `most`.
    fn steps(&self, volts: f64, most: usize) -> usize {
        let part = self.scale.map_or(0.0, |[low, high]| (volts - low) / (high - low));
        ((part * most as f64).ceil() as usize).clamp(1, most)
    }

    fn color(&self, cell: usize) -> Color {
        match self.ends {
            Some([lowest, _]) if cell == lowest => LOWEST,
            Some([_, highest]) if cell == highest => HIGHEST,
            _ => Color::Green,
        }
    }
}
