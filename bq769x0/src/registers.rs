//! The register map of SLUSBK2I, under the datasheet's names.
//!
//! Use it with [`Monitor::read`](crate::blocking::Monitor::read),
//! [`write`](crate::blocking::Monitor::write) and
//! [`read_word`](crate::blocking::Monitor::read_word). Reserved bits are dropped in both directions.

use crate::Chip;

mod sealed {
    pub trait Sealed {}
}

/// A one-byte register.
pub trait Register: Copy + sealed::Sealed {
    /// Its address.
    const ADDRESS: u8;

    /// The bits that are not reserved.
    const BITS: u8;

    /// Its value, from a byte as the chip holds it.
    fn from_byte(byte: u8) -> Self;

    /// Its value as a byte.
    fn to_byte(self) -> u8;
}

/// A register that the host may write.
pub trait Writable: Register {}

/// Ties a one-byte newtype to its address and to the bits that are not reserved.
macro_rules! registers {
    ($($name:ident at $address:literal, bits $mask:literal $(, $writable:ident)?;)*) => {$(
        impl sealed::Sealed for $name {}
        $(impl $writable for $name {})?

        impl Register for $name {
            const ADDRESS: u8 = $address;
            const BITS: u8 = $mask;

            fn from_byte(byte: u8) -> Self {
                Self(byte & $mask)
            }

            fn to_byte(self) -> u8 {
                self.0 & $mask
            }
        }
    )*};
}

registers! {
    SysStat   at 0x00, bits 0xBF, Writable;
    CellBal1  at 0x01, bits 0x1F, Writable;
    CellBal2  at 0x02, bits 0x1F, Writable;
    CellBal3  at 0x03, bits 0x1F, Writable;
    SysCtrl1  at 0x04, bits 0x9B, Writable;
    SysCtrl2  at 0x05, bits 0xE3, Writable;
    Protect1  at 0x06, bits 0x9F, Writable;
    Protect2  at 0x07, bits 0x7F, Writable;
    Protect3  at 0x08, bits 0xF0, Writable;
    OvTrip    at 0x09, bits 0xFF, Writable;
    UvTrip    at 0x0A, bits 0xFF, Writable;
    CcCfg     at 0x0B, bits 0x3F, Writable;
    AdcGain1  at 0x50, bits 0x0C;
    AdcOffset at 0x51, bits 0xFF;
    AdcGain2  at 0x59, bits 0xE0;
}

/// The bits of a writable register that keep what is written: not the reserved ones, and not
/// LOAD_PRESENT or CC_ONESHOT, which the chip changes by itself.
pub(crate) fn settings_bits(address: u8) -> u8 {
    const BITS: [u8; 12] = [
        0,
        CellBal1::BITS,
        CellBal2::BITS,
        CellBal3::BITS,
        SysCtrl1::BITS & !SysCtrl1::LOAD_PRESENT.bits(),
        SysCtrl2::BITS & !SysCtrl2::CC_ONESHOT.bits(),
        Protect1::BITS,
        Protect2::BITS,
        Protect3::BITS,
        OvTrip::BITS,
        UvTrip::BITS,
        CcCfg::BITS,
    ];
    BITS.get(usize::from(address)).copied().unwrap_or(0)
}

pub(crate) const VC1: u8 = 0x0C;
pub(crate) const BAT: u8 = 0x2A;
pub(crate) const TS1: u8 = 0x2C;
pub(crate) const CC: u8 = 0x32;
/// The bits of a cell or temperature result.
pub(crate) const ADC_BITS: u16 = 0x3FFF;

/// A two-byte measurement, which is coherent only when read in one transfer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Word {
    /// VC1 to VC15: an input, whether it has a cell or is shorted. 14 bits.
    Vc(u8),
    /// BAT: the sum of all inputs, divided by 4.
    Bat,
    /// TS1 to TS3. 14 bits.
    Ts(u8),
    /// CC: the coulomb counter, in two's complement.
    Cc,
}

impl Word {
    /// The address of the high byte, or `None` if this chip has no such word.
    pub const fn address(self, chip: Chip) -> Option<u8> {
        let groups = chip.groups() as u8;
        match self {
            Self::Vc(n @ 1..) if n <= 5 * groups => Some(VC1 + 2 * (n - 1)),
            Self::Ts(n @ 1..) if n <= groups => Some(TS1 + 2 * (n - 1)),
            Self::Bat => Some(BAT),
            Self::Cc => Some(CC),
            _ => None,
        }
    }
}

/// SYS_STAT. Writing 1 clears a bit; writing 0 does nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SysStat(u8);

/// SYS_CTRL1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SysCtrl1(u8);

/// SYS_CTRL2. The chip clears the FET bits by itself, so never write back an old copy.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SysCtrl2(u8);

bitflags::bitflags! {
    impl SysStat: u8 {
        /// A new coulomb-counter result is there.
        const CC_READY = 1 << 7;
        /// Internal fault.
        const DEVICE_XREADY = 1 << 5;
        /// ALERT was driven high from outside.
        const OVRD_ALERT = 1 << 4;
        /// Undervoltage.
        const UV = 1 << 3;
        /// Overvoltage.
        const OV = 1 << 2;
        /// Short circuit in discharge.
        const SCD = 1 << 1;
        /// Overcurrent in discharge.
        const OCD = 1 << 0;
    }

    impl SysCtrl1: u8 {
        /// A load pulls the CHG pin up. Read-only, and 0 while CHG_ON is set.
        const LOAD_PRESENT = 1 << 7;
        /// Cells and temperatures are converted. Without it there is no OV or UV protection.
        const ADC_EN = 1 << 4;
        /// The TS registers hold the thermistors, not the die temperatures.
        const TEMP_SEL = 1 << 3;
        /// The second step into SHIP mode.
        const SHUT_A = 1 << 1;
        /// The first step into SHIP mode.
        const SHUT_B = 1 << 0;
    }

    impl SysCtrl2: u8 {
        /// Bypasses the protection delays. For production tests only.
        const DELAY_DIS = 1 << 7;
        /// The coulomb counter runs continuously.
        const CC_EN = 1 << 6;
        /// Starts one conversion if CC_EN and CC_READY are 0, and clears itself after it.
        const CC_ONESHOT = 1 << 5;
        /// The discharge FET is on.
        const DSG_ON = 1 << 1;
        /// The charge FET is on.
        const CHG_ON = 1 << 0;
    }
}

/// Declares a register that is one field.
macro_rules! single_field {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name(pub u8);
    )*};
}

single_field! {
    /// CELLBAL1: bits 0 to 4 balance inputs 1 to 5.
    CellBal1;
    /// CELLBAL2: bits 0 to 4 balance inputs 6 to 10. Not on the bq76920.
    CellBal2;
    /// CELLBAL3: bits 0 to 4 balance inputs 11 to 15. Only on the bq76940.
    CellBal3;
    /// OV_TRIP: the threshold is the ADC code 0x2008 + 16 × this.
    OvTrip;
    /// UV_TRIP: the threshold is the ADC code 0x1000 + 16 × this.
    UvTrip;
    /// CC_CFG: 0 after boot, and must be set to [`CcCfg::REQUIRED`].
    CcCfg;
    /// ADCGAIN1: bits 3 and 2 are bits 4 and 3 of the gain code.
    AdcGain1;
    /// ADCOFFSET: the offset in mV, in two's complement.
    AdcOffset;
    /// ADCGAIN2: bits 7 to 5 are bits 2 to 0 of the gain code.
    AdcGain2;
}

impl CcCfg {
    /// The value that TI prescribes.
    pub const REQUIRED: Self = Self(0x19);
}

/// PROTECT1: the short-circuit comparator, and the range of both current comparators.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Protect1(u8);

impl Protect1 {
    /// Joins the fields. `None` if a code does not fit its field.
    pub const fn new(rsns: bool, scd_delay: u8, scd_threshold: u8) -> Option<Self> {
        if scd_delay > 3 || scd_threshold > 7 {
            return None;
        }
        Some(Self::join(rsns, scd_delay, scd_threshold))
    }

    pub(crate) const fn join(rsns: bool, scd_delay: u8, scd_threshold: u8) -> Self {
        Self((rsns as u8) << 7 | scd_delay << 3 | scd_threshold)
    }

    /// RSNS: doubles the thresholds of both SCD and OCD.
    pub const fn rsns(self) -> bool {
        self.0 >> 7 == 1
    }

    /// SCD_D, 0 to 3.
    pub const fn scd_delay(self) -> u8 {
        self.0 >> 3 & 3
    }

    /// SCD_T, 0 to 7.
    pub const fn scd_threshold(self) -> u8 {
        self.0 & 7
    }
}

/// PROTECT2: the overcurrent comparator.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Protect2(u8);

impl Protect2 {
    /// Joins the fields. `None` if a code does not fit its field.
    pub const fn new(ocd_delay: u8, ocd_threshold: u8) -> Option<Self> {
        if ocd_delay > 7 || ocd_threshold > 15 {
            return None;
        }
        Some(Self::join(ocd_delay, ocd_threshold))
    }

    pub(crate) const fn join(ocd_delay: u8, ocd_threshold: u8) -> Self {
        Self(ocd_delay << 4 | ocd_threshold)
    }

    /// OCD_D, 0 to 7.
    pub const fn ocd_delay(self) -> u8 {
        self.0 >> 4 & 7
    }

    /// OCD_T, 0 to 15.
    pub const fn ocd_threshold(self) -> u8 {
        self.0 & 15
    }
}

/// PROTECT3: the delays of the voltage comparators.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Protect3(u8);

impl Protect3 {
    /// Joins the fields. `None` if a code does not fit its field.
    pub const fn new(uv_delay: u8, ov_delay: u8) -> Option<Self> {
        if uv_delay > 3 || ov_delay > 3 {
            return None;
        }
        Some(Self::join(uv_delay, ov_delay))
    }

    pub(crate) const fn join(uv_delay: u8, ov_delay: u8) -> Self {
        Self(uv_delay << 6 | ov_delay << 4)
    }

    /// UV_D, 0 to 3.
    pub const fn uv_delay(self) -> u8 {
        self.0 >> 6
    }

    /// OV_D, 0 to 3.
    pub const fn ov_delay(self) -> u8 {
        self.0 >> 4 & 3
    }
}
