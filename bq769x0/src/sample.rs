//! One result of the coulomb counter.

use crate::{Charge, Current, Invalid, Millis, Shunt, convert};

/// The mean current over one conversion, handed out once by
/// [`take_sample`](crate::blocking::Monitor::take_sample).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Sample {
    pub(crate) code: u16,
    pub(crate) shunt: Shunt,
    pub(crate) unwatched: Millis,
}

impl Sample {
    /// How long a conversion takes. The chip's time base is typically within 3.5 %.
    pub const PERIOD: Millis = Millis(250);

    /// Ask for a sample at least this often, and none can be lost.
    pub const POLL_INTERVAL: Millis = Millis(225);

    /// The mean current. Charging is positive.
    pub const fn current(self) -> Result<Current, Invalid> {
        convert::current(self.code, self.shunt)
    }

    /// The charge moved in one nominal [`PERIOD`](Self::PERIOD).
    ///
    /// If your clock is better than the chip's, multiply the current by your own time instead.
    pub fn charge(self) -> Result<Charge, Invalid> {
        self.current().map(|current| current.over(Self::PERIOD))
    }

    /// How long the counter went unwatched before this sample, if that was long enough for the
    /// chip to overwrite a result. `None` means that no sample was lost.
    pub const fn gap(self) -> Option<Millis> {
        if self.unwatched.0 > Self::POLL_INTERVAL.0 { Some(self.unwatched) } else { None }
    }

    /// The CC register. Summing these keeps a total free of rounding.
    pub const fn code(self) -> i16 {
        self.code as i16
    }
}
