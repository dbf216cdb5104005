//! A monitor's faults, decoded.

use core::fmt;

use super::Bq79606;
use super::registers::{
    FAULTS, FaultSummary, GpioFault, OtFault, OvFault, SysFault1, UtFault, UvFault,
};
use crate::CellSet;
use crate::registers::{FaultList, Register, pick};

/// The kinds of unmasked fault that a monitor has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Summary(u8);

bitflags::bitflags! {
    impl Summary: u8 {
        /// A fault input.
        const GPIO = FaultSummary::GPIO_FAULT.mask();
        /// Overvoltage, undervoltage, or their comparators.
        const VOLTAGE = FaultSummary::CELL_OVUV.mask();
        /// Overtemperature, undertemperature, or their comparators.
        const TEMPERATURE = FaultSummary::GPIO_OTUT.mask();
        /// Communication, the heartbeat, or a fault tone from above.
        const COMMUNICATION = FaultSummary::COMM_FAULT.mask();
        /// A supply, a reset, a time-out, a CRC or the die's heat.
        const SYSTEM = FaultSummary::SYS_FAULT.mask();
        /// Loading the OTP.
        const OTP = FaultSummary::OTP_FAULT.mask();
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        FaultList::new(f).names(self.iter_names().map(|(name, _)| name))
    }
}

/// The groups in which faults are masked and reset. The registers have a bit for each fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct FaultGroups(u16);

bitflags::bitflags! {
    impl FaultGroups: u16 {
        /// The fault inputs.
        const GPIO = 1;
        /// Undervoltage.
        const UNDERVOLTAGE = 1 << 1;
        /// Overvoltage.
        const OVERVOLTAGE = 1 << 2;
        /// Undertemperature.
        const UNDERTEMPERATURE = 1 << 3;
        /// Overtemperature.
        const OVERTEMPERATURE = 1 << 4;
        /// A missing or fast heartbeat.
        const HEARTBEAT = 1 << 5;
        /// A fault tone from the monitor above.
        const FAULT_TONE = 1 << 6;
        /// The UART.
        const HOST = 1 << 7;
        /// The daisy chain.
        const CHAIN = 1 << 8;
        /// Bad bits in the OTP, and errors in loading it, which are raised only once per reset.
        const OTP_DATA = 1 << 9;
        /// The supply rails.
        const POWER = 1 << 10;
        /// Resets, the time-out, the die's heat, grounds, oscillations and the filters' checks.
        const SYSTEM = 1 << 11;
        /// The customer and factory CRCs.
        const OTP_CRC = 1 << 12;
        /// The comparators' self-tests.
        const PROTECTOR = 1 << 13;
    }
}

impl FaultGroups {
    /// The 25 mask registers, or the 25 reset registers, which are laid out alike.
    pub(crate) fn bytes(self) -> [u8; 25] {
        const BITS: [(FaultGroups, usize, &[u8]); 14] = [
            (FaultGroups::GPIO, 0, &[0x3F]),
            (FaultGroups::UNDERVOLTAGE, 1, &[0x3F]),
            (FaultGroups::OVERVOLTAGE, 2, &[0x3F]),
            (FaultGroups::UNDERTEMPERATURE, 3, &[0x3F]),
            (FaultGroups::OVERTEMPERATURE, 4, &[0x3F]),
            (FaultGroups::HEARTBEAT, 5, &[0x03]),
            (FaultGroups::FAULT_TONE, 5, &[0x04]),
            (FaultGroups::HOST, 6, &[0x07, 0x3F, 0x0D, 0x03]),
            (FaultGroups::CHAIN, 10, &[0x3F, 0x3F, 0x1F, 0x01, 0x3F, 0x3F, 0x1F, 0x01]),
            (FaultGroups::OTP_DATA, 18, &[0x07, 0, 0, 0, 0x03]),
            (FaultGroups::POWER, 19, &[0xFF]),
            (FaultGroups::SYSTEM, 20, &[0x5F, 0xFC, 0x74]),
            (FaultGroups::OTP_CRC, 21, &[0x03]),
            (FaultGroups::PROTECTOR, 22, &[0x08, 0x03, 0xFF]),
        ];
        let mut bytes = [0; 25];
        for (_, first, bits) in BITS.iter().filter(|(group, ..)| self.contains(*group)) {
            bytes.iter_mut().skip(*first).zip(*bits).for_each(|(byte, bits)| *byte |= bits);
        }
        bytes
    }
}

/// All latched faults of one monitor, masked ones included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Faults {
    /// SYS_FAULT1 to FAULT_SUMMARY, with two status registers between them.
    pub(crate) system: [u8; 6],
    /// GPIO_FAULT to OTUT_BIST_FAULT.
    pub(crate) others: [u8; 22],
}

impl Faults {
    /// Whether there is no fault, not even a masked one.
    pub fn is_empty(&self) -> bool {
        matches!(self.system, [0, 0, 0, _, _, 0]) && self.others == [0; 22]
    }

    /// The kinds of unmasked fault.
    pub const fn summary(&self) -> Summary {
        Summary(self.system[5])
    }

    /// Whether the monitor has reset since its system faults were last reset.
    pub const fn has_reset(&self) -> bool {
        SysFault1(self.system[0]).is_set(SysFault1::DRST)
    }

    /// The cells above the overvoltage limit.
    pub fn overvoltage(&self) -> CellSet {
        self.set::<OvFault>()
    }

    /// The cells below the undervoltage limit.
    pub fn undervoltage(&self) -> CellSet {
        self.set::<UvFault>()
    }

    /// A bit for each pin that is too hot.
    pub fn overtemperature(&self) -> u8 {
        self.set::<OtFault>().bits() as u8
    }

    /// A bit for each pin that is too cold.
    pub fn undertemperature(&self) -> u8 {
        self.set::<UtFault>().bits() as u8
    }

    /// One of the fault registers, or DEV_STAT or LOOP_STAT. `None` for any other register.
    pub fn register<R: Register<Chip = Bq79606>>(&self) -> Option<R> {
        pick(&self.system, SysFault1::ADDRESS).or(pick(&self.others, GpioFault::ADDRESS))
    }

    fn set<R: Register<Chip = Bq79606>>(&self) -> CellSet {
        CellSet::from_bits(self.register::<R>().map_or(0, |it| it.word().into()))
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = FaultList::new(f);
        list.numbered("overvoltage on cell ", self.overvoltage())?;
        list.numbered("undervoltage on cell ", self.undervoltage())?;
        list.numbered("overtemperature on GPIO", self.set::<OtFault>())?;
        list.numbered("undertemperature on GPIO", self.set::<UtFault>())?;
        for (register, &bits) in FAULTS.iter().zip(self.system.iter().take(3).chain(&self.others)) {
            if !(UvFault::ADDRESS..=OtFault::ADDRESS).contains(&register.address) {
                list.flags(register, bits)?;
            }
        }
        list.finish()
    }
}
