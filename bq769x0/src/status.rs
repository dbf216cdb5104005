//! The latched faults, and the FETs that they open.

use core::fmt;

use crate::registers::{SysCtrl2, SysStat};

/// The faults that the chip latches. Each stays set until you clear it.
///
/// SYS_STAT's CC_READY is not among them, so clearing faults cannot lose a current sample.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Faults(u8);

bitflags::bitflags! {
    impl Faults: u8 {
        /// OCD: overcurrent in discharge. Opens the discharge FET.
        const OVERCURRENT = SysStat::OCD.bits();
        /// SCD: short circuit in discharge. Opens the discharge FET.
        const SHORT_CIRCUIT = SysStat::SCD.bits();
        /// OV: a cell is too high. Opens the charge FET.
        const OVERVOLTAGE = SysStat::OV.bits();
        /// UV: a cell is too low. Opens the discharge FET.
        const UNDERVOLTAGE = SysStat::UV.bits();
        /// OVRD_ALERT: something drove the ALERT pin high. Opens both FETs.
        ///
        /// Noise, a pull-up or more than 470 pF on the pin can do that too.
        const ALERT_OVERRIDE = SysStat::OVRD_ALERT.bits();
        /// DEVICE_XREADY: an internal fault, mostly lost contact with an upper group of cells.
        /// Opens both FETs, stops balancing and makes voltages invalid.
        const DEVICE = SysStat::DEVICE_XREADY.bits();
    }
}

impl Faults {
    /// The FETs that these faults leave free to close.
    pub const fn allowed_fets(self) -> Fets {
        let both = Self::ALERT_OVERRIDE.union(Self::DEVICE);
        Fets {
            charge: !self.intersects(both.union(Self::OVERVOLTAGE)),
            discharge: self.difference(Self::OVERVOLTAGE).is_empty(),
        }
    }
}

impl From<SysStat> for Faults {
    fn from(status: SysStat) -> Self {
        Self::from_bits_truncate(status.bits())
    }
}

impl fmt::Debug for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Faults({self})")
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() { f.write_str("none") } else { bitflags::parser::to_writer(self, f) }
    }
}

/// The state of the two FETs. `true` is on: closed and conducting.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Fets {
    /// The FET that lets charging current flow.
    pub charge: bool,
    /// The FET that lets discharging current flow.
    pub discharge: bool,
}

impl Fets {
    /// Both open.
    pub const OFF: Self = Self { charge: false, discharge: false };
    /// Both closed.
    pub const ON: Self = Self { charge: true, discharge: true };
}

impl core::ops::BitAnd for Fets {
    type Output = Self;

    /// The FETs that are on in both.
    fn bitand(self, other: Self) -> Self {
        Self { charge: self.charge & other.charge, discharge: self.discharge & other.discharge }
    }
}

impl From<SysCtrl2> for Fets {
    fn from(control: SysCtrl2) -> Self {
        Self {
            charge: control.contains(SysCtrl2::CHG_ON),
            discharge: control.contains(SysCtrl2::DSG_ON),
        }
    }
}

impl From<Fets> for SysCtrl2 {
    fn from(fets: Fets) -> Self {
        let mut control = Self::empty();
        control.set(Self::CHG_ON, fets.charge);
        control.set(Self::DSG_ON, fets.discharge);
        control
    }
}
