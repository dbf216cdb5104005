//! What can be wrong with a pack, and what each fault stops.

use core::fmt;

/// A set of faults. More may be added; the existing bits keep their values.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Faults(u32);

bitflags::bitflags! {
    impl Faults: u32 {
        /// A cell is too high. Stops charge.
        const OVERVOLTAGE = 1 << 0;
        /// A cell is too low. Stops discharge.
        const UNDERVOLTAGE = 1 << 1;
        /// A cell is too low to charge safely. Stops both at once, and latches after its delay.
        const DEEP_DISCHARGE = 1 << 2;
        /// Stops charge, and uses a retry.
        const CHARGE_OVERCURRENT = 1 << 3;
        /// Stops discharge, and uses a retry.
        const DISCHARGE_OVERCURRENT = 1 << 4;
        /// Stops charge.
        const TOO_HOT_TO_CHARGE = 1 << 5;
        /// Stops charge.
        const TOO_COLD_TO_CHARGE = 1 << 6;
        /// Stops discharge.
        const TOO_HOT_TO_DISCHARGE = 1 << 7;
        /// Stops discharge.
        const TOO_COLD_TO_DISCHARGE = 1 << 8;
        /// The switches are too hot. Stops both.
        const FETS_HOT = 1 << 9;
        /// Reported by a chip. Stops discharge, and uses a retry.
        const SHORT_CIRCUIT = 1 << 10;
        /// A chip reports an internal fault. Stops both, and uses a retry.
        const CHIP_FAULT = 1 << 11;
        /// A chip was overridden from outside. Stops both, and uses a retry.
        const OVERRIDE = 1 << 12;
        /// A chip or its bus does not answer. Stops both, and uses one retry for each outage.
        const CHIP_LOST = 1 << 13;
        /// A cell reads as no live cell can. Stops both, and uses a retry.
        const IMPLAUSIBLE_CELL = 1 << 14;
        /// The cells do not add up to the pack voltage. Stops both, and uses a retry.
        const PACK_MISMATCH = 1 << 15;
        /// Cell voltages, or a required pack voltage, are stale or incomplete. Stops both.
        const NO_CELL_DATA = 1 << 16;
        /// Cell temperatures are stale or incomplete. Stops both.
        const NO_TEMPERATURE_DATA = 1 << 17;
        /// The current is stale. Stops both.
        const NO_CURRENT_DATA = 1 << 18;
        /// The FET temperature is stale. Stops both.
        const NO_FET_DATA = 1 << 19;
    }
}

impl Faults {
    pub(crate) const COUNT: usize = Self::all().0.count_ones() as usize;
    pub(crate) const NO_DATA: Self = Self::NO_CELL_DATA
        .union(Self::NO_TEMPERATURE_DATA)
        .union(Self::NO_CURRENT_DATA)
        .union(Self::NO_FET_DATA);
    pub(crate) const CHIP: Self = Self::CHIP_FAULT.union(Self::OVERRIDE).union(Self::CHIP_LOST);
    pub(crate) const IMPLAUSIBLE: Self = Self::IMPLAUSIBLE_CELL.union(Self::PACK_MISMATCH);
    pub(crate) const CURRENT: Self =
        Self::CHARGE_OVERCURRENT.union(Self::DISCHARGE_OVERCURRENT).union(Self::SHORT_CIRCUIT);
    pub(crate) const VOLTAGE: Self =
        Self::OVERVOLTAGE.union(Self::UNDERVOLTAGE).union(Self::DEEP_DISCHARGE);
    pub(crate) const COLD: Self = Self::TOO_COLD_TO_CHARGE.union(Self::TOO_COLD_TO_DISCHARGE);
    pub(crate) const HOT: Self = Self::TOO_HOT_TO_CHARGE.union(Self::TOO_HOT_TO_DISCHARGE);
    /// The limits that trip on a falling value.
    pub(crate) const FALLING: Self =
        Self::UNDERVOLTAGE.union(Self::DEEP_DISCHARGE).union(Self::COLD);
    pub(crate) const RETRIED: Self = Self::CURRENT.union(Self::CHIP).union(Self::IMPLAUSIBLE);

    /// Whether any of these faults forbids charging.
    pub const fn stops_charge(self) -> bool {
        let others = Self::UNDERVOLTAGE.0
            | Self::DISCHARGE_OVERCURRENT.0
            | Self::SHORT_CIRCUIT.0
            | Self::TOO_HOT_TO_DISCHARGE.0
            | Self::TOO_COLD_TO_DISCHARGE.0;
        self.0 & !others != 0
    }

    /// Whether any of these faults forbids discharging.
    pub const fn stops_discharge(self) -> bool {
        let others = Self::OVERVOLTAGE.0
            | Self::CHARGE_OVERCURRENT.0
            | Self::TOO_HOT_TO_CHARGE.0
            | Self::TOO_COLD_TO_CHARGE.0;
        self.0 & !others != 0
    }

    pub(crate) const fn at(index: usize) -> Self {
        Self(1 << (index % 32))
    }
}

impl fmt::Display for Faults {
    /// Writes, for example, `overvoltage, no cell data`, or `none`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use fmt::Write;
        if self.is_empty() {
            return f.write_str("none");
        }
        let mut names = self.iter_names();
        let mut separator = "";
        for (name, _) in &mut names {
            f.write_str(separator)?;
            for letter in name.chars() {
                f.write_char(if letter == '_' { ' ' } else { letter.to_ascii_lowercase() })?;
            }
            separator = ", ";
        }
        match names.remaining().0 {
            0 => Ok(()),
            unknown => write!(f, "{separator}unknown {unknown:#x}"),
        }
    }
}

impl fmt::Debug for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Faults({self})")
    }
}
