//! The chip's state and faults, decoded.

use core::fmt;

use crate::registers::{
    Register, SafetyErrStat, SafetyStat1, SafetyStat2, SafetyStat3, SafetyStat4, SensCtrl,
};

/// Names each bit, with the words that are both its documentation and its `Display`.
macro_rules! flags {
    ($name:ident: $int:ty; $($flag:ident = $bit:literal, $words:literal;)*) => {
        bitflags::bitflags! {
            impl $name: $int {
                $(#[doc = concat!("Fault: ", $words, ".")] const $flag = 1 << $bit;)*
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                list(f, self.bits().into(), &[$(($bit, $words)),*])
            }
        }
    };
}

fn list(f: &mut fmt::Formatter<'_>, bits: u32, names: &[(u8, &str)]) -> fmt::Result {
    let mut set = names.iter().filter(|(bit, _)| bits >> bit & 1 != 0).map(|(_, words)| *words);
    f.write_str(set.next().unwrap_or("no faults"))?;
    set.try_for_each(|words| write!(f, ", {words}"))
}

/// What is wrong with the rails right now. Nothing is latched, so polling misses short events.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct RailFaults(u32);

flags! {
    RailFaults: u32;
    BG_ERR1 = 0, "monitor band gap high";
    BG_ERR2 = 1, "monitor band gap low";
    AVDD_VMON_ERR = 2, "monitor supply error";
    VCP12_UV = 3, "VCP12 undervoltage";
    VCP12_OV = 4, "VCP12 overvoltage";
    VCP17_OV = 5, "VCP17 overvoltage";
    VBATP_UV = 6, "battery undervoltage";
    VBATP_OV = 7, "battery overvoltage";
    VDD1_UV = 8, "VDD1 undervoltage";
    VDD1_OV = 9, "VDD1 overvoltage";
    VDD3_5_UV = 10, "VDD3/5 undervoltage";
    VDD3_5_OV = 11, "VDD3/5 overvoltage";
    VDD5_UV = 12, "VDD5 undervoltage";
    VDD5_OV = 13, "VDD5 overvoltage";
    VDD6_UV = 14, "VDD6 undervoltage";
    VDD6_OV = 15, "VDD6 overvoltage";
    VDD3_5_OT = 16, "VDD3/5 overheated";
    VDD5_OT = 17, "VDD5 overheated";
    VSOUT1_OT = 18, "sensor supply overheated";
    VSOUT1_OV = 20, "sensor supply overvoltage";
    VSOUT1_UV = 21, "sensor supply undervoltage";
    VDD3_5_ILIM = 22, "VDD3/5 at its current limit";
    VDD5_ILIM = 23, "VDD5 at its current limit";
}

impl RailFaults {
    /// From VMON_STAT_1, VMON_STAT_2, SAFETY_STAT_1 and SENS_CTRL. A rail that is off is not low.
    pub(crate) fn decode([vmon1, vmon2, stat1, switches]: [u8; 4]) -> Self {
        let stat1 = SafetyStat1::from_byte(stat1).0;
        let mut faults = Self(u32::from_le_bytes([vmon1, vmon2, stat1, 0]));
        if !SensCtrl(switches).contains(SensCtrl::VSOUT1_EN) {
            faults.remove(Self::VSOUT1_UV);
        }
        if !SensCtrl(switches).contains(SensCtrl::VDD5_EN) {
            faults.remove(Self::VDD5_UV | Self::VDD5_ILIM);
        }
        faults
    }
}

/// What the safety functions have found. A DIAGNOSTIC time-out shows as both `WATCHDOG` and
/// `ERROR_PIN`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Faults(u16);

flags! {
    Faults: u16;
    WATCHDOG = 0, "watchdog failed";
    ERROR_PIN = 1, "error pin tripped";
    CONFIG_CRC = 2, "configuration CRC wrong";
    EEPROM_CRC = 3, "EEPROM CRC wrong";
    ABIST = 4, "analog self-test failed";
    LBIST = 5, "logic self-test failed";
    NRES = 6, "NRES held low";
    ENDRV = 7, "ENDRV differs from its driver";
    CLOCK = 8, "clock lost";
    TRIM = 9, "voltage monitor trim wrong";
}

/// The states in which the chip answers. In STANDBY and RESET it is silent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum State {
    /// After a reset: the only state for configuration.
    Diagnostic,
    /// Normal running.
    Active,
    /// After a failure: ENDRV is low, and no command leaves it.
    Safe,
    /// A code that the chip should not be able to send.
    Unknown(u8),
}

impl State {
    pub(crate) const fn decode(stat5: u8) -> Self {
        match stat5 & 7 {
            7 => Self::Diagnostic,
            5 => Self::Active,
            4 => Self::Safe,
            code => Self::Unknown(code),
        }
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Diagnostic => f.write_str("DIAGNOSTIC"),
            Self::Active => f.write_str("ACTIVE"),
            Self::Safe => f.write_str("SAFE"),
            Self::Unknown(code) => write!(f, "state {code}"),
        }
    }
}

/// The state of the safety functions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Status {
    /// The chip's state.
    pub state: State,
    /// The watchdog's fail counter, 0 to 7. From 5 up, ENDRV is low.
    pub fail_count: u8,
    /// Entries into SAFE since power-on: the only history that survives a reset.
    pub error_count: u8,
    /// What has been found.
    pub faults: Faults,
}

impl Status {
    /// From SAFETY_STAT_2 to SAFETY_STAT_5 and SAFETY_ERR_STAT.
    pub(crate) fn decode([stat2, stat3, stat4, stat5, errors]: [u8; 5]) -> Self {
        let (stat2, stat3, stat4) = (SafetyStat2(stat2), SafetyStat3(stat3), SafetyStat4(stat4));
        let errors = SafetyErrStat(errors);
        let mut faults = Faults::empty();
        faults.set(Faults::WATCHDOG, errors.contains(SafetyErrStat::WD_FAIL));
        faults.set(Faults::ERROR_PIN, errors.contains(SafetyErrStat::ERROR_PIN_FAIL));
        faults.set(Faults::CONFIG_CRC, stat2.contains(SafetyStat2::CFG_CRC_ERR));
        faults.set(Faults::EEPROM_CRC, stat2.contains(SafetyStat2::EE_CRC_ERR));
        faults.set(Faults::ABIST, stat3.contains(SafetyStat3::ABIST_ERR));
        faults.set(Faults::LBIST, stat3.contains(SafetyStat3::LBIST_ERR));
        faults.set(Faults::NRES, stat3.contains(SafetyStat3::NRES_ERR));
        faults.set(Faults::ENDRV, stat4.contains(SafetyStat4::ENDRV_ERR));
        faults.set(Faults::CLOCK, stat4.contains(SafetyStat4::LOCLK));
        faults.set(Faults::TRIM, stat4.contains(SafetyStat4::TRIM_ERR_VMON));
        let (fail_count, error_count) = (stat2.wd_fail_cnt(), errors.dev_err_cnt());
        Self { state: State::decode(stat5), fail_count, error_count, faults }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { state, fail_count, error_count, faults } = self;
        write!(f, "{state}, fail count {fail_count}, error count {error_count}, {faults}")
    }
}

/// How a start-up went. The chip is now in ACTIVE.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Started {
    /// The chip as it was found. If it was in ACTIVE already, only the MCU had restarted.
    pub found: Status,
    /// When the watchdog is next due.
    pub next: crate::Instant,
}
