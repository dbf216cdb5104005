//! What can go wrong with a call.

use core::fmt;

use crate::frame::FrameError;
use crate::{Millis, OutOfRange, Ratio, Voltage, thermistor};

/// Why a call failed. `E` is the port's error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The port failed. The next call clears the line first.
    Bus(E),
    /// The WAKEUP pin could not be driven.
    WakeupPin,
    /// The link has a baud rate of its own, and the port cannot change its rate.
    FixedBaud,
    /// The base does not answer, or the bridge does not get ready. If that lasts, wake the chain.
    NoBase,
    /// A monitor gave no valid answer. If that lasts, it may have reset: address the chain again.
    NoAnswer {
        /// Its index.
        device: u8,
    },
    /// A monitor is out of the route's reach. Address the chain again once it is mended.
    Unreachable {
        /// Its index.
        device: u8,
    },
    /// A register does not hold what was written to it.
    Verify {
        /// The monitor's index.
        device: u8,
        /// The register's address.
        register: u16,
    },
    /// The chain has more monitors than the layout, or than fit behind a bridge (63).
    TooManyDevices,
    /// The call needs an addressed chain. Address it, or start it if a device has shut down.
    NotAddressed,
    /// The chain is asleep. Resume it.
    Asleep,
    /// The layout has no monitor with this index, or the link no bridge.
    NoSuchDevice,
    /// The write would burn the OTP, which has a call of its own.
    WouldBurnOtp,
    /// The request makes no frame.
    Frame(FrameError),
    /// A monitor has not been configured, or configuring it did not finish.
    NotConfigured {
        /// Its index.
        device: u8,
    },
    /// A monitor has reset and lost its settings. Address and configure the chain again.
    Reset {
        /// Its index.
        device: u8,
    },
    /// A monitor's CRC over its settings is not the host's. Configure it again.
    SettingsChanged {
        /// Its index.
        device: u8,
    },
    /// A monitor's ADC or one of its protectors should run and does not. Configure it again.
    Stopped {
        /// Its index.
        device: u8,
    },
    /// A monitor lacks a cell or pin that the call names.
    NoSuchChannel {
        /// Its index.
        device: u8,
    },
    /// A self-test would erase a latched fault. Read and reset it first.
    FaultPending {
        /// Its index.
        device: u8,
    },
    /// A monitor aborted a diagnostic, so there is no result. Any unmasked fault aborts a
    /// self-test, even that of one spoilt frame: read and reset the faults, and try again.
    Aborted {
        /// Its index.
        device: u8,
    },
    /// A monitor did not finish a diagnostic in time.
    Unfinished {
        /// Its index.
        device: u8,
    },
    /// A self-test failed. The monitor's faults tell which part.
    SelfTest {
        /// Its index.
        device: u8,
    },
    /// The bridge has reset and lost its settings. Configure the chain again.
    BridgeReset,
    /// A register of the bridge does not hold what was written to it.
    BridgeVerify {
        /// The register's address.
        register: u16,
    },
    /// A monitor cannot balance as asked.
    Balance {
        /// Its index.
        device: u8,
        /// Why not.
        cause: BalanceError,
    },
    /// The call does not go with the present settings. Nothing was changed.
    Conflict(Conflict),
    /// A value is out of the chip's reach. Nothing was changed.
    Config(ConfigError),
    /// The OTP was not programmed.
    Otp(OtpError),
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = |device: &u8| u16::from(*device) + 1;
        match self {
            Self::Bus(error) => write!(f, "the port failed: {error:?}"),
            Self::WakeupPin => f.write_str("the WAKEUP pin could not be driven"),
            Self::FixedBaud => f.write_str("the port cannot change its baud rate"),
            Self::NoBase => f.write_str("the chain's base does not answer"),
            Self::NoAnswer { device } => write!(f, "monitor {} does not answer", number(device)),
            Self::Unreachable { device } => write!(f, "monitor {} is out of reach", number(device)),
            Self::Verify { device, register } => write!(
                f,
                "register {register:#06X} of monitor {} does not hold what was written",
                number(device)
            ),
            Self::TooManyDevices => {
                f.write_str("there are more monitors than the layout or the bridge has room for")
            }
            Self::NotAddressed => f.write_str("the chain has not been addressed"),
            Self::Asleep => f.write_str("the chain is asleep"),
            Self::NoSuchDevice => f.write_str("the chain has no such device"),
            Self::WouldBurnOtp => f.write_str("this write would burn the OTP"),
            Self::Frame(error) => error.fmt(f),
            Self::NotConfigured { device } => {
                write!(f, "monitor {} has not been configured", number(device))
            }
            Self::Reset { device } => write!(f, "monitor {} has reset", number(device)),
            Self::SettingsChanged { device } => {
                write!(f, "monitor {} has other settings than it was given", number(device))
            }
            Self::Stopped { device } => {
                write!(f, "monitor {} has a stopped ADC or protector", number(device))
            }
            Self::NoSuchChannel { device } => {
                write!(f, "monitor {} has no such cell or pin", number(device))
            }
            Self::FaultPending { device } => {
                write!(f, "monitor {} has a fault that the self-test would erase", number(device))
            }
            Self::Aborted { device } => {
                write!(f, "monitor {} aborted the diagnostic", number(device))
            }
            Self::Unfinished { device } => {
                write!(f, "monitor {} did not finish the diagnostic", number(device))
            }
            Self::SelfTest { device } => {
                write!(f, "monitor {} failed its self-test", number(device))
            }
            Self::BridgeReset => f.write_str("the bridge has reset"),
            Self::BridgeVerify { register } => {
                write!(f, "register {register:#06X} of the bridge does not hold what was written")
            }
            Self::Balance { device, cause } => write!(f, "monitor {}: {cause}", number(device)),
            Self::Conflict(conflict) => conflict.fmt(f),
            Self::Config(error) => error.fmt(f),
            Self::Otp(error) => error.fmt(f),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}

impl<E> From<FrameError> for Error<E> {
    fn from(error: FrameError) -> Self {
        Self::Frame(error)
    }
}

impl<E> From<ConfigError> for Error<E> {
    fn from(error: ConfigError) -> Self {
        Self::Config(error)
    }
}

impl<E: fmt::Debug> embedded_hal::spi::Error for Error<E> {
    fn kind(&self) -> embedded_hal::spi::ErrorKind {
        embedded_hal::spi::ErrorKind::Other
    }
}

/// Why a measurement has no value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Invalid {
    /// The monitor gave no valid answer, or is out of reach.
    NoAnswer,
    /// The monitor has not been configured since it last reset.
    NotConfigured,
    /// The ADC is stopped, the pin is no ADC input, or the call did not ask for it.
    NotMeasured,
    /// The chip has no result: it has not converted this input yet, or has reset.
    NoResult,
    /// The monitor has made no new conversion, so its result is an old one.
    Stale,
    /// The filter has not settled since the ADC started.
    Unsettled,
    /// A diagnostic or an SPI transaction was cut short, and is yet to be tidied up.
    Disturbed,
    /// Outside −2 to 5 V, which no cell can be: an open or damaged input.
    OutOfRange,
    /// The input spans a bus bar, not a cell.
    BusBar,
    /// TSREF is off, was not read, or is far from its nominal voltage.
    NoReference,
    /// The thermistor is open or shorted.
    Thermistor(thermistor::Error),
    /// There is no monitor, cell or pin with this index.
    NoSuchChannel,
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoAnswer => f.write_str("the monitor does not answer"),
            Self::NotConfigured => f.write_str("the monitor has not been configured"),
            Self::NotMeasured => f.write_str("it is not being measured"),
            Self::NoResult => f.write_str("the monitor has no result"),
            Self::Stale => f.write_str("the monitor has made no new conversion"),
            Self::Unsettled => f.write_str("the filter has not settled"),
            Self::Disturbed => f.write_str("an unfinished call disturbs the reading"),
            Self::OutOfRange => f.write_str("no cell can have this voltage"),
            Self::BusBar => f.write_str("the input spans a bus bar"),
            Self::NoReference => f.write_str("the thermistor reference is missing or implausible"),
            Self::Thermistor(error) => error.fmt(f),
            Self::NoSuchChannel => f.write_str("there is no such monitor, cell or pin"),
        }
    }
}

impl core::error::Error for Invalid {}

/// Why values make no setting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ConfigError {
    /// The overvoltage limit is out of reach.
    Overvoltage(OutOfRange<Voltage>),
    /// The overvoltage limit lies in a gap between the steps. Ask for one of its edges.
    OvervoltageGap {
        /// The nearest limit below.
        below: Voltage,
        /// The nearest limit above.
        above: Voltage,
    },
    /// The undervoltage limit is out of reach.
    Undervoltage(OutOfRange<Voltage>),
    /// The undervoltage limit is not below the overvoltage limit.
    LimitsCross,
    /// The limit for heat is out of reach.
    Overtemperature(OutOfRange<Ratio>),
    /// The limit for cold is out of reach.
    Undertemperature(OutOfRange<Ratio>),
    /// The margin for resuming after heat is out of reach.
    CoolOff(OutOfRange<Ratio>),
    /// The voltage that ends balancing, or that a diagnostic compares with, is out of reach.
    Threshold(OutOfRange<Voltage>),
    /// The balancing time is out of reach.
    Timer(OutOfRange<Millis>),
    /// The length of a balancing turn is out of reach.
    Duty(OutOfRange<Millis>),
    /// There may be two bus bars on cell inputs, not adjacent and not on the lowest.
    BusBars,
    /// A GPIO index is beyond the last pin.
    NoSuchPin,
    /// The time-out that raises a fault is not shorter than the one that shuts down.
    TimeoutsCross,
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Overvoltage(range) => write!(f, "overvoltage limit: {range}"),
            Self::OvervoltageGap { below, above } => {
                write!(f, "the chip has no overvoltage limit between {below} and {above}")
            }
            Self::Undervoltage(range) => write!(f, "undervoltage limit: {range}"),
            Self::LimitsCross => {
                f.write_str("the undervoltage limit is not below the overvoltage limit")
            }
            Self::Overtemperature(range) => write!(f, "overtemperature limit: {range}"),
            Self::Undertemperature(range) => write!(f, "undertemperature limit: {range}"),
            Self::CoolOff(range) => write!(f, "cool-off margin: {range}"),
            Self::Threshold(range) => write!(f, "threshold: {range}"),
            Self::Timer(range) => write!(f, "balancing time: {range}"),
            Self::Duty(range) => write!(f, "balancing turn: {range}"),
            Self::BusBars => f.write_str("a monitor cannot have bus bars in these places"),
            Self::TimeoutsCross => {
                f.write_str("the fault time-out is not below the shutdown time-out")
            }
            Self::NoSuchPin => f.write_str("there is no such GPIO"),
        }
    }
}

impl core::error::Error for ConfigError {}

/// Why a monitor does not balance as asked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BalanceError {
    /// The set has a cell that the monitor lacks, or a bus bar.
    NoSuchCell,
    /// Manual balancing takes eight cells at most.
    TooMany,
    /// Manual balancing takes no neighbours, or two in a row if the configuration allows it.
    Adjacent,
    /// The chip refused the settings, or did not start.
    NotStarted,
    /// A fault ended balancing at once.
    Fault,
    /// The chip still balances.
    NotStopped,
}

impl fmt::Display for BalanceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSuchCell => f.write_str("there is no such cell to balance"),
            Self::TooMany => f.write_str("more than eight cells would balance at once"),
            Self::Adjacent => f.write_str("too many neighbouring cells would balance at once"),
            Self::NotStarted => f.write_str("balancing did not start"),
            Self::Fault => f.write_str("a fault ended balancing"),
            Self::NotStopped => f.write_str("balancing did not stop"),
        }
    }
}

impl core::error::Error for BalanceError {}

/// What a call clashes with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Conflict {
    /// Temperature limits and the thermal pause need TSREF and a protected thermistor input.
    NoProtectedPin,
    /// Balancing relies on the temperature protector, which would stop. Stop balancing first.
    ThermalPause,
    /// Fast GPIO writes need the CRC fault masked.
    CrcFaultUnmasked,
    /// The call would take or change a pin that a protector watches.
    PinInUse,
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoProtectedPin => {
                f.write_str("no thermistor is watched by the temperature protector")
            }
            Self::ThermalPause => f.write_str("balancing relies on the temperature protector"),
            Self::CrcFaultUnmasked => f.write_str("fast GPIO writes need the CRC fault masked"),
            Self::PinInUse => f.write_str("a protector watches a pin that the call would change"),
        }
    }
}

impl core::error::Error for Conflict {}

/// Why the OTP was not programmed. Only `Failed` uses the page up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum OtpError {
    /// The page is used or malformed, or a higher one overrides it.
    PageUsed,
    /// The die is above 55 °C, or its temperature is unknown.
    TooHot,
    /// The module is below 11 V, or its voltage is unknown.
    SupplyLow,
    /// The chip did not accept the unlock codes.
    Locked,
    /// The chip did not report success. The OTP status tells more.
    Failed,
}

impl fmt::Display for OtpError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::PageUsed => f.write_str("the OTP page is not free"),
            Self::TooHot => f.write_str("the die is not known to be at 55 °C or less"),
            Self::SupplyLow => f.write_str("the module is not known to have 11 V or more"),
            Self::Locked => f.write_str("the OTP did not unlock"),
            Self::Failed => f.write_str("programming the OTP failed"),
        }
    }
}

impl core::error::Error for OtpError {}
