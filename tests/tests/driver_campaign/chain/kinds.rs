//! What differs between the chips and between the bases. Addresses are the datasheets'.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use bms_sim::chain::{self as model, Base, SpiPort, UartPort, WakeupPin};
use bms_sim::{Delay, block_on};
use bq7961x::asynch::{Bq79606Link, Chain, Link, SpiLink, UartLink};
use bq7961x::bq79616::FaultGroups;
use bq7961x::{Bq79606, Bq79616, Chip, Target};

/// A kind of monitor.
pub trait Monitor: Chip + Sized {
    const MODEL: model::Chip;
    const CELLS: [u8; 3];
    /// CUST_MISC1.
    const STORAGE: u16;
    /// The registers that the calls set, each with the bits that count.
    const STATE: &[(RangeInclusive<u16>, u8)];
    /// The register of the overvoltage faults of the lowest cells.
    const OVERVOLTAGE: u16;

    fn configure(chain: &mut Chain<impl Link<Chip = Self, Error: Debug>, Self, 3>);

    fn clear_link_faults(_: &mut Chain<impl Link<Chip = Self, Error: Debug>, Self, 3>) {}

    /// What the documents ask for after `resume`.
    fn carry_on(_: &mut Chain<impl Link<Chip = Self, Error: Debug>, Self, 3>) {}
}

impl Monitor for Bq79616 {
    const MODEL: model::Chip = model::Chip::Bq79616;
    const CELLS: [u8; 3] = [8, 7, 6];
    const STORAGE: u16 = 0x0021;
    const STATE: &[(RangeInclusive<u16>, u8)] = &[
        (0x0000..=0x0037, 0xFF), // The settings and their CRC.
        (0x0308..=0x0308, 0xFF), // The role.
        (0x030A..=0x030A, 0xFF), // TSREF.
        (0x030D..=0x030F, 0xFF), // The ADCs.
        (0x0318..=0x0330, 0xFF), // Balancing and the protectors.
        (0x0337..=0x033C, 0xFF), // Diagnostics.
        (0x0351..=0x0351, 0xFF), // SPI_EXE.
        (0x051A..=0x051B, 0xFF), // The OTP pages.
        (0x052B..=0x052C, 0xFF), // BAL_STAT and DEV_STAT.
        (0x0535..=0x0535, 0xFF), // FAULT_OTP.
        (0x0536..=0x0536, 0x10), // DRST.
        (0x053A..=0x0550, 0xFF), // The faults of the protectors and the comparisons.
    ];
    const OVERVOLTAGE: u16 = 0x053D;

    fn configure(chain: &mut Chain<impl Link<Chip = Self, Error: Debug>, Self, 3>) {
        block_on(chain.configure(&super::bq79616::config(4250))).unwrap();
    }

    fn clear_link_faults(chain: &mut Chain<impl Link<Chip = Self, Error: Debug>, Self, 3>) {
        let link = FaultGroups::HOST | FaultGroups::CHAIN | FaultGroups::STACK;
        block_on(chain.clear_faults(Target::All, link)).unwrap();
    }
}

impl Monitor for Bq79606 {
    const MODEL: model::Chip = model::Chip::Bq79606;
    const CELLS: [u8; 3] = [6, 4, 5];
    const STORAGE: u16 = 0x00C2;
    const STATE: &[(RangeInclusive<u16>, u8)] = &[
        (0x0001..=0x0034, 0xFF), // The settings.
        (0x00C2..=0x00C7, 0xFF), // CUST_MISC and the CRC.
        // CONTROL2. Stack devices that have no address yet also take the base's enable of its
        // ports, which leaves all of theirs on until they are configured.
        (0x0106..=0x0106, !0x40),
        (0x0107..=0x011C, 0xFF), // The ADCs, balancing and diagnostics.
        (0x0201..=0x0201, 0x01), // DRST.
        // The other system faults, with that of the CRC. Not SHTDWN_REC: a WAKEUP pulse that is
        // dropped lasts long enough to shut the base down before the next one wakes it.
        (0x0202..=0x0202, !0x80),
        (0x0203..=0x0203, 0xFF),
        (0x0291..=0x0294, 0xFF), // The comparators' faults.
    ];
    const OVERVOLTAGE: u16 = 0x0292;

    fn configure(chain: &mut Chain<impl Link<Chip = Self, Error: Debug>, Self, 3>) {
        block_on(chain.configure(&super::bq79606::config(4250))).unwrap();
    }

    fn carry_on(chain: &mut Chain<impl Link<Chip = Self, Error: Debug>, Self, 3>) {
        block_on(chain.start_adc(Target::All)).unwrap();
    }
}

/// A kind of monitor on a kind of base.
pub trait Kind {
    type Chip: Monitor;
    type Link: Link<Chip = Self::Chip, Error: Debug>;
    const BASE: Base;

    fn link(model: &model::Chain, delay: Delay) -> Self::Link;
}

pub struct UartBridge;
pub struct SpiBridge;
pub struct MonitorBase;
pub struct Bq79606Base;

impl Kind for UartBridge {
    type Chip = Bq79616;
    type Link = UartLink<UartPort, Delay>;
    const BASE: Base = Base::BridgeUart;

    fn link(model: &model::Chain, delay: Delay) -> Self::Link {
        UartLink::to_bridge(model.uart(), delay)
    }
}

impl Kind for SpiBridge {
    type Chip = Bq79616;
    type Link = SpiLink<SpiPort, Delay>;
    const BASE: Base = Base::BridgeSpi;

    fn link(model: &model::Chain, delay: Delay) -> Self::Link {
        SpiLink::to_bridge(model.spi(), delay)
    }
}

impl Kind for MonitorBase {
    type Chip = Bq79616;
    type Link = UartLink<UartPort, Delay>;
    const BASE: Base = Base::Monitor;

    fn link(model: &model::Chain, delay: Delay) -> Self::Link {
        UartLink::to_monitor(model.uart(), delay)
    }
}

impl Kind for Bq79606Base {
    type Chip = Bq79606;
    type Link = Bq79606Link<UartPort, WakeupPin, Delay>;
    const BASE: Base = Base::Monitor;

    fn link(model: &model::Chain, delay: Delay) -> Self::Link {
        Bq79606Link::new(model.uart(), model.wakeup_pin(), delay)
    }
}
