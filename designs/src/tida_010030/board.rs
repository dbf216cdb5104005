//! The pins around the chips.

use bms_units::Voltage;

/// A pin that the firmware reads. `true` means asserted, whatever the level on your board.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Input {
    /// The monitor's ALERT.
    Alert,
    /// PRES: the system is attached and wants power.
    Present,
    /// Commu_EN: the host has switched communication on.
    Communication,
}

/// A pin that the firmware drives. `true` means asserted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Output {
    /// SYS: keeps the microcontroller's own supply on.
    HoldPower,
    /// Raises the monitor's TS1, to boot it.
    Boot,
    /// The bq76200's CP_EN.
    ChargePump,
    /// The bq76200's PCHG_EN. No fault of the monitor cuts it, so it must fall on a reset.
    PreDischarge,
    /// The bq76200's PMON_EN, which puts the terminals on the ADC's divider.
    TerminalMonitor,
}

/// The pins and the ADC. No method may block.
pub trait Board {
    /// Reads a pin.
    fn get(&mut self, input: Input) -> bool;

    /// Drives a pin.
    fn set(&mut self, output: Output, is_asserted: bool);

    /// The voltage on the terminals, with the divider taken out. `None` if the ADC failed.
    fn terminal_voltage(&mut self) -> Option<Voltage>;
}
