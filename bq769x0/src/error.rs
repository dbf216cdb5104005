//! What can go wrong with a call, a limit or a reading.

use core::fmt;

use crate::{BalanceError, Current, Faults, Micros, Millis, OutOfRange, Voltage, thermistor};

/// Why a call failed. `E` is the bus's error.
///
/// The driver stays usable after each of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
// With at most one byte in each variant, an error is returned in two registers, unpacked.
pub enum Error<E> {
    /// The transfer failed. A chip in SHIP mode, as it is after power-up, does not acknowledge
    /// until it is booted.
    Bus(E),
    /// A read had a bad CRC three times running.
    Crc,
    /// A register does not hold what was written to it, or the trim read differently twice.
    Verify {
        /// Its address.
        register: u8,
    },
    /// The chip has reset and lost its settings. Configure it again.
    Reset,
    /// The call needs a configured chip.
    NotConfigured,
    /// It is too early. Keep taking snapshots, and try again.
    NotReady,
    /// These faults are latched and stand in the way. Clear them first.
    Blocked(Faults),
    /// The overvoltage level is out of this chip's reach.
    /// [`Config::protection`](crate::Config::protection) gives the range for the chip's trim.
    OvervoltageLimit,
    /// The undervoltage level is out of this chip's reach.
    UndervoltageLimit,
    /// See [`BalanceError::Neighbours`].
    Neighbours {
        /// The index of the upper of the two cells.
        upper: u8,
    },
    /// See [`BalanceError::NoSuchCell`].
    NoSuchCell,
    /// The last current sample has not been taken yet.
    SampleWaiting,
    /// This member of the family has no such register.
    NoSuchRegister,
    /// The chip still answers after the SHIP command, as it may with [`Faults::DEVICE`] stuck.
    ShipIgnored,
    /// Probing found no bq769x0.
    NotFound,
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(error) => write!(f, "I2C transfer failed: {error:?}"),
            Self::Crc => f.write_str("bad CRC: a noisy bus, or a part without CRC"),
            Self::Verify { register } => {
                write!(f, "register {register:#04X} did not read back as expected")
            }
            Self::Reset => f.write_str("the chip has reset and must be configured again"),
            Self::NotConfigured => f.write_str("the chip has not been configured"),
            Self::NotReady => f.write_str("the chip has not settled yet"),
            Self::Blocked(faults) => write!(f, "blocked by latched faults: {faults}"),
            Self::OvervoltageLimit => {
                f.write_str("the overvoltage level is out of this chip's reach")
            }
            Self::UndervoltageLimit => {
                f.write_str("the undervoltage level is out of this chip's reach")
            }
            &Self::Neighbours { upper } => BalanceError::Neighbours { upper }.fmt(f),
            Self::NoSuchCell => BalanceError::NoSuchCell.fmt(f),
            Self::SampleWaiting => f.write_str("the last current sample has not been taken"),
            Self::NoSuchRegister => f.write_str("this chip has no such register"),
            Self::ShipIgnored => f.write_str("the chip did not enter SHIP mode"),
            Self::NotFound => f.write_str("no bq769x0 answers: check the wiring, and boot it"),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}

impl<E> From<BalanceError> for Error<E> {
    fn from(error: BalanceError) -> Self {
        match error {
            BalanceError::Neighbours { upper } => Self::Neighbours { upper },
            BalanceError::NoSuchCell => Self::NoSuchCell,
        }
    }
}

/// A limit that the chip cannot be set to, with the range that it can.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LimitError {
    /// The shunt is below [`shunt::SMALLEST`](crate::shunt::SMALLEST).
    ShuntTooSmall,
    /// The short-circuit level, on this shunt.
    ShortCircuit(OutOfRange<Current>),
    /// The short-circuit delay.
    ShortCircuitDelay(OutOfRange<Micros>),
    /// The overcurrent level, on this shunt and beside this short-circuit level.
    Overcurrent(OutOfRange<Current>),
    /// The overcurrent delay.
    OvercurrentDelay(OutOfRange<Millis>),
    /// The overvoltage level, with this chip's trim.
    Overvoltage(OutOfRange<Voltage>),
    /// The overvoltage delay.
    OvervoltageDelay(OutOfRange<Millis>),
    /// The undervoltage level, with this chip's trim.
    Undervoltage(OutOfRange<Voltage>),
    /// The undervoltage delay.
    UndervoltageDelay(OutOfRange<Millis>),
}

impl fmt::Display for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ShuntTooSmall => write!(f, "the shunt is below {}", crate::shunt::SMALLEST),
            Self::ShortCircuit(range) => write!(f, "short-circuit level on this shunt: {range}"),
            Self::ShortCircuitDelay(range) => write!(f, "short-circuit delay: {range}"),
            Self::Overcurrent(range) => {
                write!(f, "overcurrent level with this shunt and short-circuit level: {range}")
            }
            Self::OvercurrentDelay(range) => write!(f, "overcurrent delay: {range}"),
            Self::Overvoltage(range) => write!(f, "overvoltage level: {range}"),
            Self::OvervoltageDelay(range) => write!(f, "overvoltage delay: {range}"),
            Self::Undervoltage(range) => write!(f, "undervoltage level: {range}"),
            Self::UndervoltageDelay(range) => write!(f, "undervoltage delay: {range}"),
        }
    }
}

impl core::error::Error for LimitError {}

/// Why a measurement has no value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Invalid {
    /// The first conversion since start-up or a change of settings may not have ended yet.
    NotReady,
    /// It is not being measured: its converter is off or not configured, or the other
    /// temperature source is selected.
    NotMeasured,
    /// [`Faults::DEVICE`] is set, and voltages must not be used.
    DeviceFault,
    /// Below about 0.5 V: a dead cell, a broken wire, or a group that did not boot.
    ///
    /// The chip takes such an input for shorted and raises **no** undervoltage fault.
    NoVoltage,
    /// The code is beyond what the converter can measure.
    OutOfRange,
    /// The thermistor is open or shorted.
    Thermistor(thermistor::Error),
    /// There is no cell or sensor with this index.
    NoSuchChannel,
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotReady => "no conversion has ended yet",
            Self::NotMeasured => "it is not being measured",
            Self::DeviceFault => "the chip has an internal fault",
            Self::NoVoltage => "no voltage: a dead cell or a broken wire",
            Self::OutOfRange => "the reading is beyond the converter's range",
            Self::Thermistor(error) => return error.fmt(f),
            Self::NoSuchChannel => "there is no such cell or sensor",
        })
    }
}

impl core::error::Error for Invalid {}
