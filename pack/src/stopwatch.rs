//! Turns a wrapping clock into short steps, which can be added up without limit.

use bms_units::{Instant, Millis};

#[derive(Debug, Clone)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Stopwatch(Option<Instant>);

impl Stopwatch {
    pub const NEW: Self = Self(None);

    /// The time since the previous lap, or zero for the first.
    pub fn lap(&mut self, now: Instant) -> Millis {
        self.0.replace(now).map_or(Millis::ZERO, |last| now.since(last))
    }
}
