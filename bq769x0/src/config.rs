//! What to set the chip to, and what it was set to.

use crate::encode::voltage::Comparator;
use crate::encode::{self, current, delay};
use crate::registers::{OvTrip, Protect1, Protect2, Protect3, Register, UvTrip};
use crate::{Current, Error, LimitError, Micros, Millis, Rounding, Shunt, Trim, Voltage};

/// A comparator's level, and how long it must be exceeded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Trip<Level, Delay> {
    /// Where it trips.
    pub level: Level,
    /// After how long.
    pub delay: Delay,
}

/// The chip's four protections.
///
/// It has none against heat, cold or charging overcurrent: those are the firmware's job.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Limits {
    /// SCD: the magnitude of a discharge current.
    pub short_circuit: Trip<Current, Micros>,
    /// OCD: the magnitude of a discharge current.
    pub overcurrent: Trip<Current, Millis>,
    /// OV: the voltage of any cell.
    pub overvoltage: Trip<Voltage, Millis>,
    /// UV: the voltage of any cell. The chip passes over a cell below about 0.5 V.
    pub undervoltage: Trip<Voltage, Millis>,
}

/// What the temperature inputs measure. One choice holds for all of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum TemperatureSource {
    /// The thermistors on the TS pins.
    #[default]
    Thermistors,
    /// The chip's own dies.
    Die,
}

impl TemperatureSource {
    /// How long after start-up or a change the registers may still hold the old source.
    pub const SETTLING_TIME: Millis = Millis(2_200);
}

/// When the coulomb counter measures.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CounterMode {
    /// Always: a result every 250 ms.
    #[default]
    Continuous,
    /// Only on [`request_sample`](crate::blocking::Monitor::request_sample). Saves about 70 µA.
    OnRequest,
}

/// Checked settings for [`Monitor::configure`](crate::blocking::Monitor::configure).
///
/// Build it in a `const`: a limit out of reach then fails the build, and the encoders take no
/// flash. Only the voltage levels have to wait for the chip's trim.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    shunt: Shunt,
    overvoltage: Voltage,
    undervoltage: Voltage,
    protect1: Protect1,
    protect2: Protect2,
    protect3: Protect3,
    rounding: Rounding,
    temperature_source: TemperatureSource,
    counter_mode: CounterMode,
}

/// `?` for a `const fn`, naming the limit that failed.
macro_rules! code {
    ($setting:expr, $limit:path) => {
        match $setting {
            Ok(setting) => setting.code,
            Err(range) => return Err($limit(range)),
        }
    };
}

impl Config {
    /// Limits that are never laxer than asked, with thermistors and continuous counting.
    pub const fn new(shunt: Shunt, limits: Limits) -> Result<Self, LimitError> {
        Self::rounded(shunt, limits, Rounding::Safe)
    }

    /// Like [`new`](Self::new), with a choice of rounding for all levels and delays.
    pub const fn rounded(
        shunt: Shunt,
        limits: Limits,
        rounding: Rounding,
    ) -> Result<Self, LimitError> {
        use LimitError::*;
        let Limits { short_circuit: scd, overcurrent: ocd, overvoltage: ov, undervoltage: uv } =
            limits;
        let levels = match encode::current_thresholds(shunt, scd.level, ocd.level, rounding) {
            Ok(levels) => levels,
            Err(error) => return Err(error),
        };
        let scd_delay = code!(encode::short_circuit_delay(scd.delay, rounding), ShortCircuitDelay);
        let ocd_delay = code!(encode::overcurrent_delay(ocd.delay, rounding), OvercurrentDelay);
        let ov_delay = code!(encode::overvoltage_delay(ov.delay, rounding), OvervoltageDelay);
        let uv_delay = code!(encode::undervoltage_delay(uv.delay, rounding), UndervoltageDelay);
        Ok(Self {
            shunt,
            overvoltage: ov.level,
            undervoltage: uv.level,
            protect1: Protect1::join(levels.rsns, scd_delay, levels.short_circuit.code),
            protect2: Protect2::join(ocd_delay, levels.overcurrent.code),
            protect3: Protect3::join(uv_delay, ov_delay),
            rounding,
            temperature_source: TemperatureSource::Thermistors,
            counter_mode: CounterMode::Continuous,
        })
    }

    /// Chooses what the temperature inputs measure.
    #[must_use]
    pub const fn with_temperature_source(self, temperature_source: TemperatureSource) -> Self {
        Self { temperature_source, ..self }
    }

    /// Chooses when the coulomb counter measures.
    #[must_use]
    pub const fn with_counter_mode(self, counter_mode: CounterMode) -> Self {
        Self { counter_mode, ..self }
    }

    /// The shunt.
    pub const fn shunt(&self) -> Shunt {
        self.shunt
    }

    /// What the temperature inputs measure.
    pub const fn temperature_source(&self) -> TemperatureSource {
        self.temperature_source
    }

    /// When the coulomb counter measures.
    pub const fn counter_mode(&self) -> CounterMode {
        self.counter_mode
    }

    /// The protection registers for a chip with this trim.
    pub const fn protection(&self, trim: Trim) -> Result<Protection, LimitError> {
        use LimitError::{Overvoltage, Undervoltage};
        let ov = code!(encode::overvoltage(self.overvoltage, trim, self.rounding), Overvoltage);
        let uv = code!(encode::undervoltage(self.undervoltage, trim, self.rounding), Undervoltage);
        Ok(self.with_trips(ov, uv))
    }

    /// [`protection`](Self::protection) without the code that explains a refusal.
    pub(crate) fn protection_or_error<E>(&self, trim: Trim) -> Result<Protection, Error<E>> {
        let ov = Comparator::Over.code(self.overvoltage, trim, self.rounding);
        let uv = Comparator::Under.code(self.undervoltage, trim, self.rounding);
        Ok(self.with_trips(ov.ok_or(Error::OvervoltageLimit)?, uv.ok_or(Error::UndervoltageLimit)?))
    }

    const fn with_trips(&self, ov: u8, uv: u8) -> Protection {
        let Self { protect1, protect2, protect3, .. } = *self;
        Protection { protect1, protect2, protect3, ov_trip: OvTrip(ov), uv_trip: UvTrip(uv) }
    }
}

/// The five protection registers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Protection {
    /// PROTECT1.
    pub protect1: Protect1,
    /// PROTECT2.
    pub protect2: Protect2,
    /// PROTECT3.
    pub protect3: Protect3,
    /// OV_TRIP.
    pub ov_trip: OvTrip,
    /// UV_TRIP.
    pub uv_trip: UvTrip,
}

impl Protection {
    /// The registers from their bytes, in the chip's order.
    pub fn from_bytes([protect1, protect2, protect3, ov_trip, uv_trip]: [u8; 5]) -> Self {
        Self {
            protect1: Protect1::from_byte(protect1),
            protect2: Protect2::from_byte(protect2),
            protect3: Protect3::from_byte(protect3),
            ov_trip: OvTrip(ov_trip),
            uv_trip: UvTrip(uv_trip),
        }
    }

    /// The registers' bytes, in the chip's order.
    pub fn to_bytes(self) -> [u8; 5] {
        let Self { protect1, protect2, protect3, ov_trip, uv_trip } = self;
        [protect1.to_byte(), protect2.to_byte(), protect3.to_byte(), ov_trip.0, uv_trip.0]
    }

    /// The limits that these registers really set.
    pub const fn limits(self, shunt: Shunt, trim: Trim) -> Limits {
        let Self { protect1, protect2, protect3, ov_trip, uv_trip } = self;
        let scd = current::short_circuit_microamps(protect1.rsns(), shunt);
        let ocd = current::overcurrent_microamps(protect1.rsns(), shunt);
        Limits {
            short_circuit: Trip {
                level: Current::from_microamps(scd.value(protect1.scd_threshold())),
                delay: Micros(delay::SHORT_CIRCUIT_US.value(protect1.scd_delay()) as u32),
            },
            overcurrent: Trip {
                level: Current::from_microamps(ocd.value(protect2.ocd_threshold())),
                delay: Millis(delay::OVERCURRENT_MS.value(protect2.ocd_delay()) as u32),
            },
            overvoltage: Trip {
                level: Comparator::Over.threshold(ov_trip.0, trim),
                delay: Millis(delay::OVERVOLTAGE_MS.value(protect3.ov_delay()) as u32),
            },
            undervoltage: Trip {
                level: Comparator::Under.threshold(uv_trip.0, trim),
                delay: Millis(delay::UNDERVOLTAGE_MS.value(protect3.uv_delay()) as u32),
            },
        }
    }
}
