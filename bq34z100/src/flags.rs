//! Status and configuration bits, under TI's names.

use bitflags::bitflags;

use crate::{Access, Firmware};

/// The answer to CONTROL_STATUS.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ControlStatus(u16);

bitflags! {
    impl ControlStatus: u16 {
        /// Full access is locked.
        const FAS = 1 << 14;
        /// Sealed.
        const SS = 1 << 13;
        /// In calibration mode.
        const CALEN = 1 << 12;
        /// The counter offset routine is running.
        const CCA = 1 << 11;
        /// The board offset routine is running.
        const BCA = 1 << 10;
        /// A valid data-flash checksum exists.
        const CSV = 1 << 9;
        /// In FULL SLEEP.
        const FULLSLEEP = 1 << 5;
        /// In SLEEP.
        const SLEEP = 1 << 4;
        /// The load model is constant power.
        const LDMD = 1 << 3;
        /// Resistance updates are off.
        const RUP_DIS = 1 << 2;
        /// The voltage is fit for a Qmax update.
        const VOK = 1 << 1;
        /// Qmax updates are on.
        const QEN = 1 << 0;
    }
}

impl ControlStatus {
    /// The access level that FAS and SS stand for.
    pub const fn access(self) -> Access {
        if self.contains(Self::SS) {
            Access::Sealed
        } else if self.contains(Self::FAS) {
            Access::Unsealed
        } else {
            Access::Full
        }
    }
}

/// The Flags command. Alert Configuration has the same layout.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Flags(u16);

bitflags! {
    impl Flags: u16 {
        /// Too hot while charging.
        const OTC = 1 << 15;
        /// Too hot while discharging.
        const OTD = 1 << 14;
        /// The mean cell voltage is high.
        const BATHI = 1 << 13;
        /// The mean cell voltage is low.
        const BATLOW = 1 << 12;
        /// Too hot or cold to start charging.
        const CHG_INH = 1 << 11;
        /// Too hot or cold to go on charging. Not on the original.
        const XCHG = 1 << 10;
        /// Fully charged.
        const FC = 1 << 9;
        /// Charging is allowed, whether or not it takes place.
        const CHG = 1 << 8;
        /// The open-circuit voltage was measured in this rest. REST on the -R2.
        const OCVTAKEN = 1 << 7;
        /// An internal short was detected. Original only.
        const ISD = 1 << 6;
        /// A tab disconnect was detected. Original only.
        const TDD = 1 << 5;
        /// MaxError is over its limit: a learning cycle is due. Not on the original.
        const CF = 1 << 4;
        /// The remaining capacity is below the first threshold.
        const SOC1 = 1 << 2;
        /// The remaining capacity is below the final threshold.
        const SOCF = 1 << 1;
        /// Discharging.
        const DSG = 1 << 0;
    }
}

impl Flags {
    /// Drops the bits that this firmware reserves, which do read as 1 at times.
    pub(crate) fn decode(raw: u16, firmware: Firmware) -> Self {
        let reserved = if firmware == Firmware::Original {
            Self::XCHG | Self::CF
        } else {
            Self::ISD | Self::TDD
        };
        Self::from_bits_truncate(raw) - reserved
    }
}

/// The FlagsB command.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct FlagsB(u16);

bitflags! {
    impl FlagsB: u16 {
        /// The state of health is being calculated.
        const SOH = 1 << 15;
        /// LiFePO4 relaxation is on.
        const LIFE = 1 << 14;
        /// Resting, with no depth of discharge measured yet.
        const FIRSTDOD = 1 << 13;
        /// The depth of discharge at the end of charge was updated.
        const DODEOC = 1 << 10;
        /// Temperature has changed the remaining capacity.
        const DTRC = 1 << 9;
    }
}

/// The LearnedStatus command. Update Status has the same layout.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct LearnedStatus(u8);

bitflags! {
    impl LearnedStatus: u8 {
        /// Qmax was updated in the field.
        const FIELD_UPDATE = 1 << 3;
        /// Impedance Track is on.
        const ENABLED = 1 << 2;
        /// Qmax and the resistance table are learned.
        const QMAX_AND_RA = 1 << 1;
        /// Qmax alone is learned.
        const QMAX = 1 << 0;
    }
}

/// Pack Configuration. On the original, bits 7 to 1 differ: SLEEP is bit 5 there.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PackConfiguration(u16);

bitflags! {
    impl PackConfiguration: u16 {
        /// Reserve capacity is taken at no load.
        const RESCAP = 1 << 15;
        /// Calibration mode is permitted.
        const CAL_EN = 1 << 14;
        /// A note to the host that the pack is scaled.
        const SCALED = 1 << 13;
        /// The voltage divider is external.
        const VOLTSEL = 1 << 11;
        /// Doubles the wake threshold.
        const IWAKE = 1 << 10;
        /// Wake threshold: 2.5 mV, or 5 mV with RSNS0.
        const RSNS1 = 1 << 9;
        /// Wake threshold: 1.25 mV. With neither bit, a load does not end SLEEP at once.
        const RSNS0 = 1 << 8;
        /// Resistance updates are limited in size.
        const RFACTSTEP = 1 << 7;
        /// SLEEP is allowed.
        const SLEEP = 1 << 6;
        /// The remaining capacity is set to full when charging ends.
        const RMFCC = 1 << 5;
        /// Nickel charging ends on the rise in temperature.
        const NIDT = 1 << 4;
        /// Nickel charging ends on the fall in voltage.
        const NIDV = 1 << 3;
        /// The charge passed for Qmax is cleared after a rest.
        const QPCCLEAR = 1 << 2;
        /// The ADC takes its ground from pin 10.
        const GNDSEL = 1 << 1;
        /// The temperature comes from the thermistor, not the die.
        const TEMPS = 1 << 0;
    }
}

/// Pack Configuration B.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PackConfigurationB(u8);

bitflags! {
    impl PackConfigurationB: u8 {
        /// The end-of-charge depth is updated only while charging.
        const CHG_DOD_EOC = 1 << 7;
        /// Voltages are checked for consistency.
        const VCONS_EN = 1 << 5;
        /// Charge voltage and current follow the temperature band.
        const JEITA = 1 << 3;
        /// LiFePO4 relaxation.
        const LFP_RELAX = 1 << 2;
        /// Depth of discharge is weighted, for chemistry IDs of the 400 series.
        const DOD_WT = 1 << 1;
        /// Fast convergence.
        const FCONV_EN = 1 << 0;
    }
}

/// Pack Configuration C.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PackConfigurationC(u8);

bitflags! {
    impl PackConfigurationC: u8 {
        /// The LEDs show the state of health.
        const SOH_DISP = 1 << 7;
        /// The state of charge cannot rise in discharge. Avoid with SMOOTH.
        const RSOC_HOLD = 1 << 6;
        /// A fast filter is used near empty.
        const FF_NEAR_EDV = 1 << 5;
        /// Faster sampling in SLEEP.
        const SLEEP_WAKE_CHG = 1 << 4;
        /// 0 % is held through a rest.
        const LOCK_0 = 1 << 3;
        /// The state of charge may jump at rest.
        const RELAX_JUMP_OK = 1 << 2;
        /// The state of charge is smoothed at rest.
        const RELAX_SMOOTH_OK = 1 << 1;
        /// The state of charge is smoothed.
        const SMOOTH = 1 << 0;
    }
}
