//! A monitor's faults, decoded.

use core::fmt;

use super::Bq79616;
use super::registers::{
    FAULTS, FaultCompCbfet, FaultCompCbow, FaultCompGpio, FaultCompMisc, FaultCompVccb,
    FaultCompVcow, FaultOt, FaultOv, FaultSummary, FaultSys, FaultUt, FaultUv,
};
use crate::CellSet;
use crate::registers::{FaultList, Register, pick};

/// The kinds of unmasked fault that a monitor has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Summary(u8);

bitflags::bitflags! {
    impl Summary: u8 {
        /// A supply or reference.
        const POWER = FaultSummary::FAULT_PWR.mask();
        /// A reset, a time-out, the die's heat or the fault input.
        const SYSTEM = FaultSummary::FAULT_SYS.mask();
        /// Overvoltage or undervoltage.
        const VOLTAGE = FaultSummary::FAULT_OVUV.mask();
        /// Overtemperature or undertemperature.
        const TEMPERATURE = FaultSummary::FAULT_OTUT.mask();
        /// Communication, or a fault of a monitor further out.
        const COMMUNICATION = FaultSummary::FAULT_COMM.mask();
        /// The OTP or a CRC.
        const OTP = FaultSummary::FAULT_OTP.mask();
        /// An open wire, or another comparison.
        const COMPARISON = FaultSummary::FAULT_COMP_ADC.mask();
        /// A protector itself.
        const PROTECTOR = FaultSummary::FAULT_PROT.mask();
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        FaultList::new(f).names(self.iter_names().map(|(name, _)| name))
    }
}

/// The groups in which a monitor's faults are masked and reset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct FaultGroups(u16);

bitflags::bitflags! {
    impl FaultGroups: u16 {
        /// Supplies and references.
        const POWER = 1;
        /// Resets, time-outs, the die's heat and the fault input.
        const SYSTEM = 1 << 1;
        /// Open wires and the other comparisons.
        const COMPARISON = 1 << 2;
        /// Overvoltage.
        const OVERVOLTAGE = 1 << 3;
        /// Undervoltage.
        const UNDERVOLTAGE = 1 << 4;
        /// Overtemperature.
        const OVERTEMPERATURE = 1 << 5;
        /// Undertemperature.
        const UNDERTEMPERATURE = 1 << 6;
        /// The protectors themselves.
        const PROTECTOR = 1 << 7;
        /// The UART.
        const HOST = 1 << 8;
        /// The daisy chain.
        const CHAIN = 1 << 9;
        /// A missing or fast heartbeat.
        const HEARTBEAT = 1 << 10;
        /// A fault tone from a sleeping monitor.
        const FAULT_TONE = 1 << 11;
        /// A fault that a monitor further out reported in a response.
        const STACK = 1 << 12;
        /// Bad bits in the OTP, and errors in loading it.
        const OTP_DATA = 1 << 13;
        /// The customer and factory CRCs.
        const OTP_CRC = 1 << 14;
    }
}

impl FaultGroups {
    /// FAULT_MSK1 and 2, or FAULT_RST1 and 2.
    pub(crate) const fn bytes(self) -> [u8; 2] {
        self.intersection(Self::all()).0.to_le_bytes()
    }
}

/// All latched faults of one monitor, masked ones included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Faults(pub(crate) [u8; 40]);

impl Faults {
    /// Whether there is no fault, not even a masked one.
    pub fn is_empty(&self) -> bool {
        self.0 == [0; 40]
    }

    /// The kinds of unmasked fault.
    pub const fn summary(&self) -> Summary {
        Summary(self.0[0])
    }

    /// Whether the monitor has reset since its system faults were last reset.
    pub fn has_reset(&self) -> bool {
        self.register().is_some_and(|system: FaultSys| system.is_set(FaultSys::DRST))
    }

    /// The cells above the overvoltage limit.
    pub fn overvoltage(&self) -> CellSet {
        self.set::<FaultOv>()
    }

    /// The cells below the undervoltage limit.
    pub fn undervoltage(&self) -> CellSet {
        self.set::<FaultUv>()
    }

    /// A bit for each pin that is too hot.
    pub fn overtemperature(&self) -> u8 {
        self.set::<FaultOt>().bits() as u8
    }

    /// A bit for each pin that is too cold.
    pub fn undertemperature(&self) -> u8 {
        self.set::<FaultUt>().bits() as u8
    }

    /// The cells with an open sense wire. `None` after an aborted comparison, like the next four.
    pub fn open_sense_wires(&self) -> Option<CellSet> {
        self.compared::<FaultCompVcow>()
    }

    /// The cells with an open balancing wire.
    pub fn open_balance_wires(&self) -> Option<CellSet> {
        self.compared::<FaultCompCbow>()
    }

    /// The cells on which the two ADCs disagree.
    pub fn cell_mismatches(&self) -> Option<CellSet> {
        self.compared::<FaultCompVccb>()
    }

    /// The cells whose balancing FET does not conduct.
    pub fn failed_fets(&self) -> Option<CellSet> {
        self.compared::<FaultCompCbfet>()
    }

    /// A bit for each pin on which the two ADCs disagree.
    pub fn gpio_mismatches(&self) -> Option<u8> {
        self.compared::<FaultCompGpio>().map(|pins| pins.bits() as u8)
    }

    /// One of the fault registers. `None` for any other register.
    pub fn register<R: Register<Chip = Bq79616>>(&self) -> Option<R> {
        pick(&self.0, FaultSummary::ADDRESS)
    }

    fn set<R: Register<Chip = Bq79616>>(&self) -> CellSet {
        CellSet::from_bits(self.register::<R>().map_or(0, |it| it.word().into()))
    }

    fn compared<R: Register<Chip = Bq79616>>(&self) -> Option<CellSet> {
        let is_aborted = self.register::<FaultCompMisc>()?.is_set(FaultCompMisc::COMP_ADC_ABORT);
        (!is_aborted).then(|| self.set::<R>())
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = FaultList::new(f);
        for (text, set) in [
            ("overvoltage on cell ", Some(self.overvoltage())),
            ("undervoltage on cell ", Some(self.undervoltage())),
            ("overtemperature on GPIO", Some(self.set::<FaultOt>())),
            ("undertemperature on GPIO", Some(self.set::<FaultUt>())),
            ("open sense wire at cell ", self.open_sense_wires()),
            ("open balancing wire at cell ", self.open_balance_wires()),
            ("ADCs disagree on cell ", self.cell_mismatches()),
            ("ADCs disagree on GPIO", self.compared::<FaultCompGpio>()),
            ("failed balancing FET at cell ", self.failed_fets()),
        ] {
            list.numbered(text, set.unwrap_or(CellSet::EMPTY))?;
        }
        for register in FAULTS.iter().skip(1) {
            let is_listed = (FaultOv::ADDRESS..FaultCompMisc::ADDRESS).contains(&register.address);
            let bits = self.0.get(usize::from(register.address - FaultSummary::ADDRESS));
            list.flags(register, bits.copied().filter(|_| !is_listed).unwrap_or(0))?;
        }
        list.finish()
    }
}
