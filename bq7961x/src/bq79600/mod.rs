//! The BQ79600 bridge, with no I/O.

pub mod registers;

use core::fmt;

use self::registers::{FaultSummary, FaultSys, MAP};
use crate::registers::{FaultList, Register};

/// The BQ79600, as the owner of its [`registers`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Bq79600 {}

/// The groups in which the bridge's faults are masked and reset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct FaultGroups(u8);

bitflags::bitflags! {
    impl FaultGroups: u8 {
        /// The supplies.
        const POWER = 1;
        /// Resets, time-outs, heat and INH.
        const SYSTEM = 1 << 1;
        /// Changed or corrupt registers.
        const REGISTERS = 1 << 2;
        /// A missing or fast heartbeat.
        const HEARTBEAT = 1 << 3;
        /// A fault tone from a sleeping monitor.
        const FAULT_TONE = 1 << 4;
        /// A fault that a monitor reported in a response.
        const STACK = 1 << 5;
        /// The UART or SPI.
        const HOST = 1 << 6;
        /// The daisy chain.
        const CHAIN = 1 << 7;
    }
}

/// The bridge's latched faults, masked ones included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Faults(pub(crate) [u8; 6]);

impl Faults {
    /// Whether there is no fault, not even a masked one.
    pub fn is_empty(&self) -> bool {
        self.0 == [0; 6]
    }

    /// The groups that have an unmasked fault.
    pub const fn summary(&self) -> FaultSummary {
        FaultSummary(self.0[0])
    }

    /// Whether the bridge has reset since its system faults were last reset.
    pub fn has_reset(&self) -> bool {
        self.register().is_some_and(|system: FaultSys| system.is_set(FaultSys::DRST))
    }

    /// One of the fault registers. `None` for any other register.
    pub fn register<R: Register<Chip = Bq79600>>(&self) -> Option<R> {
        crate::registers::pick(&self.0, FaultSummary::ADDRESS)
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = FaultList::new(f);
        let registers = MAP.iter().filter(|it| it.address >= FaultSummary::ADDRESS);
        registers
            .zip(self.0)
            .skip(1)
            .try_for_each(|(register, bits)| list.flags(register, bits))?;
        list.finish()
    }
}
